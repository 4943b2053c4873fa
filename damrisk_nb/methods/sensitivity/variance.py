"""Correlations and contributions to variance (Verification of the RMC-TotalRisk Software, Tables 42 and 43)."""

from typing import TYPE_CHECKING, Any

import numpy as np

from damrisk_nb.engine.numerics.calculus import regress
from damrisk_nb.methods.input_names import names_of
from damrisk_nb.model.errors import InputError, shown, suggest

if TYPE_CHECKING:
    import pandas as pd


def importance(runs: Any, output: str | int | None = None) -> "pd.DataFrame":
    """How each uncertain input bears on the output of a simulation, the largest first.

    Parameters
    ----------
    runs : Simulation or Sample
        What ``simulate`` or ``sample`` returned.
    output : str or int, optional
        For a Simulation, ``"failure_probability"`` or one of the five risks; the default is the incremental risk. For
        a Sample, the row of a load; the default is the last.

    Returns
    -------
    pandas.DataFrame
        A row for each ``address``, with its ``pearson`` and ``spearman`` correlations. ``contribution`` is the squared
        standardized regression coefficient: the share of the variance that the input explains in a straight line.
        What the shares leave is interaction and curvature.

    References
    ----------
    Verification of the RMC-TotalRisk Software, Tables 42 and 43.

    Examples
    --------
    >>> table = dr.importance(dr.simulate(dr.example(), 1000))
    >>> table["place"][0]
    'Normal operation, Erosion along the conduit'
    """
    import pandas as pd

    values = _output(runs, output)
    inputs = runs.inputs
    x = inputs.to_numpy(float)
    ranks, ranked = inputs.rank().to_numpy(float), pd.Series(values).rank().to_numpy(float)
    names = names_of(list(inputs.columns))
    frame = pd.DataFrame(
        {
            "address": list(inputs.columns),
            "label": [label for label, _ in names],
            "place": [place for _, place in names],
            "pearson": _correlations(x, values) if names else [],
            "spearman": _correlations(ranks, ranked) if names else [],
            "contribution": regress(x, values).standardized ** 2 if names else [],
        }
    )
    return frame.sort_values("contribution", ascending=False, kind="stable", ignore_index=True)


def _output(runs: Any, output: str | int | None) -> np.ndarray:
    if not (hasattr(runs, "inputs") and (hasattr(runs, "risk") or hasattr(runs, "values"))):
        raise InputError(f"Expected a simulation, but found {shown(runs)}. Give what simulate or sample returns.")
    if hasattr(runs, "risk"):
        arrays = {"failure_probability": runs.failure_probability, **runs.risk._asdict()}
        if output is not None and output not in arrays:
            raise InputError(f"{shown(output)} is not an output here. {suggest(output, arrays)}")
        return arrays[output or "incremental"]
    row, count = -1 if output is None else output, len(runs.values)
    if not isinstance(row, int | np.integer) or not -count <= row < count:
        raise InputError(f"{shown(output)} is not a row of the sample's loads. Give a number from 0 to {count - 1}.")
    return runs.values[row]


def _correlations(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Pearson's correlation of each column with y, and 0 where either never varies."""
    varies = (np.ptp(x, axis=0) > 0) & (np.ptp(y) > 0)
    x, y = x - x.mean(axis=0), y - y.mean()
    lengths = np.linalg.norm(x, axis=0) * np.linalg.norm(y)
    return np.divide(y @ x, lengths, out=np.zeros(len(lengths)), where=varies)
