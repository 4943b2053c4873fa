"""Correlations and contributions to variance (Verification of the RMC-TotalRisk Software, Tables 42 and 43)."""

from typing import TYPE_CHECKING, Any

import numpy as np

from damrisk_nb.engine.numerics.calculus import regress
from damrisk_nb.model.addresses import split
from damrisk_nb.model.errors import InputError, shown, suggest

from .inputs import distinct

if TYPE_CHECKING:
    import pandas as pd

_UNSAID = ("p", "response", "functions", "function", "branches", "modes", "components", "transforms")


def importance(runs: Any, output: str | int | None = None) -> "pd.DataFrame":
    """How each uncertain input of a Simulation, or of a Sample of one function, bears on the output; largest first.

    ``output`` is the failure probability or one of the five risks, by default the incremental; for a Sample it is the
    row of a load, by default the last. ``contribution`` is the squared standardized regression coefficient: the share
    of the variance that the input explains in a straight line. What the shares leave is interaction and curvature.
    """
    import pandas as pd

    values = _output(runs, output)
    inputs = runs.inputs
    x = inputs.to_numpy(float)
    ranks, ranked = inputs.rank().to_numpy(float), pd.Series(values).rank().to_numpy(float)
    names = [_words(address) for address in inputs.columns]
    frame = pd.DataFrame(
        {
            "address": list(inputs.columns),
            "label": distinct(names, list(inputs.columns)),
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


def _words(address: str) -> tuple[str, str]:
    """A label from an address's last name, and a place from its first."""
    parts = split(address)
    if parts[:1] == ["link"] and len(parts) == 2:
        return parts[1], "Linked inputs"
    names = [part.replace("non_failure", "non-failure loss") for part in parts if part not in _UNSAID] or ["Response"]
    if names[-1].isdigit() and len(names) > 1:
        names[-2:] = [f"{names[-2]} {names[-1]}"]
    if parts[-1:] == ["response"]:
        names.append("Response")
    label = names[-1]
    # A place is a component and its mode. A lone tree's addresses have neither.
    depth = 2 if {"response", "consequence"} & set(parts) else 0 if parts[-1:] == ["p"] else 1
    return label[0].upper() + label[1:], ", ".join(names[:-1][:depth])
