"""One function on its own: its values and its band. ``surroundings`` says what its keywords mean."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Unpack

import numpy as np
from numpy.typing import ArrayLike

from damrisk_nb import model
from damrisk_nb.engine.functions.log import Log, counted
from damrisk_nb.engine.functions.states import Outcomes, drawn_outcomes
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint
from damrisk_nb.engine.numerics.quadrature import nudge
from damrisk_nb.engine.probability import distributions
from damrisk_nb.engine.probability.sampling import Draws, Estimate, Sampling, Streams
from damrisk_nb.model.errors import InputError, check_percentiles, one_of, shown
from damrisk_nb.model.functions import FunctionOrValue, LoadFunction, Role
from damrisk_nb.model.values import VERBAL, Distribution, as_value

from .surroundings import Alone, Values
from .surroundings import Surroundings as Surroundings

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_VALUES = 50_000_000
_AEPS = np.array([0.99, 0.9, 0.7, *(step * 10.0**-power for power in range(1, 9) for step in (5, 2, 1))])


@dataclass(frozen=True, eq=False)
class Sample:
    """A function's ``values`` [loads, realizations], and the ``inputs`` that were drawn for them."""

    values: Array
    warnings: tuple[str, ...]
    _drawn: list[dict[str, Array]] = field(repr=False)

    @cached_property
    def inputs(self) -> DataFrame:
        from pandas import DataFrame, concat

        return concat([DataFrame(each).set_index("row") for each in self._drawn]).sort_index().rename_axis(None)


def evaluate(
    function: FunctionOrValue,
    role: Role,
    loads: ArrayLike,
    *,
    estimate: Estimate = "mean",
    **where: Unpack[Surroundings],
) -> Array:
    """A function's mean, or its best estimate, at some loads.

    Parameters
    ----------
    function : function or value
        What to read.
    role : {"hazard", "transform", "response", "consequence"}
        What the function serves as.
    loads : float or array
        In the unit of the function's axis, or of the component's load if ``component`` is given.
    estimate : {"mean", "mean_inputs", "best"}
        The mean, the value at the mean inputs, or the value at the most likely ones.
    **where
        The function's surroundings. ``component`` and ``mode`` say where it belongs, so that it can read transforms,
        states and other modes. ``axis`` names the transform that the loads are on. ``hypotheses`` are the study's.
        ``given`` holds the outcome or the level of some states and hypotheses, by name, and the function is averaged
        over the others. ``intervention`` and ``measure`` are as in `analyze`.

    Returns
    -------
    float or array
        With the shape of the loads. A hazard gives annual exceedance probabilities, a response probabilities of breach,
        and a consequence mean losses.

    Examples
    --------
    >>> dr.evaluate(dr.Table(x=[120, 124], y=[0, 1]), "response", [119, 121]).tolist()
    [0.0, 0.25]
    """
    x = finite_loads(loads)
    alone = Alone(function, role, where)
    return alone.central(estimate, partial(alone.values, x.reshape(-1, 1))).reshape(x.shape).copy()[()]


def mean(value: float | str | Distribution) -> float:
    """The mean of a distribution.

    Parameters
    ----------
    value : float, str or distribution
        A number is its own mean, and a verbal descriptor such as ``"unlikely"`` gives its probability.

    Returns
    -------
    float
        In the value's own unit. A tail that is too heavy to have a mean raises `InputError`.

    Examples
    --------
    >>> dr.mean(dr.Triangular(1, 2, 6))
    3.0
    """
    if isinstance(value, LoadFunction):
        raise InputError("A function has a mean at each load. Use evaluate for it.")
    return distributions.mean(one_of("verbal descriptor", value, VERBAL) if isinstance(value, str) else as_value(value))


def sample(
    function: FunctionOrValue,
    role: Role,
    loads: ArrayLike,
    realizations: int = 10_000,
    seed: int = 0,
    *,
    sampling: Sampling = "latin_hypercube",
    **where: Unpack[Surroundings],
) -> Sample:
    """Realizations of a function at some loads. Each takes one part of a ``Mixture`` of losses.

    Parameters
    ----------
    function : function or value
        What to read.
    role : {"hazard", "transform", "response", "consequence"}
        What the function serves as.
    loads : float or array
        In the unit of the function's axis, or of the component's load if ``component`` is given.
    realizations, seed : int
        How many realizations to draw, and which.
    sampling : {"latin_hypercube", "monte_carlo"}
        How the percentiles are drawn.
    **where
        The function's surroundings, as in `evaluate`.

    Returns
    -------
    Sample
        Its ``values`` have a row for each load and a column for each realization. Its ``inputs`` are a DataFrame of
        what was drawn.

    Examples
    --------
    >>> loss = dr.Table(x=[100, 110], y=[0, dr.Uniform(10, 30)])
    >>> dr.sample(loss, "consequence", [105, 110], realizations=100).values.shape
    (2, 100)
    """
    alone, x = Alone(function, role, where), finite_loads(loads).reshape(-1, 1)
    return _sample(alone, partial(alone.values, x), len(x), Streams(realizations, seed, sampling))


def curve(
    function: FunctionOrValue,
    role: Role,
    loads: ArrayLike | None = None,
    *,
    realizations: int = 500,
    seed: int = 0,
    low: float = 5,
    high: float = 95,
    **where: Unpack[Surroundings],
) -> DataFrame:
    """A function's mean, best estimate and percentiles, at the loads given or at enough to draw it.

    Parameters
    ----------
    function : function or value
        What to read.
    role : {"hazard", "transform", "response", "consequence"}
        What the function serves as.
    loads : float or array, optional
        In the unit of the function's axis, or of the component's load if ``component`` is given.
    realizations, seed : int
        How many realizations to draw, and which.
    low, high : float
        The percentiles of the band, in percent.
    **where
        The function's surroundings, as in `evaluate`.

    Returns
    -------
    pandas.DataFrame
        The columns are load, mean, best, low, median and high. ``charts.curves`` draws it.

    Examples
    --------
    >>> loss = dr.Table(x=[100, 110], y=[0, dr.Uniform(10, 30)])
    >>> dr.curve(loss, "consequence", [110])[["low", "mean", "high"]].round().to_numpy().tolist()
    [[11.0, 20.0, 29.0]]
    """
    alone = Alone(function, role, where)
    x = (_drawing_loads(alone) if loads is None else finite_loads(loads)).reshape(-1, 1)
    return _banded(
        "load", x, alone, partial(alone.values, x), Streams(realizations, seed, "latin_hypercube"), low, high
    )


def hazard_curve(
    function: FunctionOrValue,
    aeps: ArrayLike | None = None,
    *,
    realizations: int = 500,
    seed: int = 0,
    low: float = 5,
    high: float = 95,
    **where: Unpack[Surroundings],
) -> DataFrame:
    """The load at each AEP: on the mean curve, on the best estimate, and its percentiles.

    Parameters
    ----------
    function : function
        A hazard.
    aeps : float or array, optional
        Annual exceedance probabilities. The default is enough to draw the curve.
    realizations, seed : int
        How many realizations to draw, and which.
    low, high : float
        The percentiles of the band, in percent.
    **where
        The function's surroundings, as in `evaluate`.

    Returns
    -------
    pandas.DataFrame
        The columns are aep, and then mean, best, low, median and high in the unit of the load.

    Examples
    --------
    >>> dr.hazard_curve(dr.Table(x=[100, 120], y=[0.5, 0.01]), [0.01])["mean"].round(3).tolist()
    [120.0]
    """
    alone = Alone(function, "hazard", where)
    function, mean = alone.function, alone.mean_hazard()
    if aeps is None:
        own = np.array([value for value in getattr(function, "y", ()) if isinstance(value, float)])
        first, last = mean.aep(mean.loads[[0, -1], None])[:, 0]
        p = np.unique(np.r_[_AEPS, own, [first, last] if isinstance(function, model.Table | model.Loads) else []])[::-1]
        aeps = p[(p <= first) & (p >= last) & (p > 0) & (p < 1)]
    p = np.asarray(aeps, dtype=float).reshape(-1, 1)
    if not ((p > 0) & (p <= 1)).all():
        raise InputError(f"{shown(float(p[~((p > 0) & (p <= 1))][0]))} is not an AEP. Give numbers above 0, up to 1.")

    def loads(draws: Draws, outcomes: Outcomes, log: Log) -> Array:
        at_mean = draws == Draws()  # with hypotheses, the mean curve is not the mean of their curves' loads
        return (mean if at_mean else alone.hazard(alone.scope(draws, outcomes, log))).load(p)

    return _banded("aep", p, alone, loads, Streams(realizations, seed, "latin_hypercube"), low, high)


def finite_loads(loads: ArrayLike) -> Array:
    x = np.asarray(loads, dtype=float)
    if not np.isfinite(x).all():
        raise InputError(f"A load is {x[~np.isfinite(x)][0]}. Give finite numbers.")
    return x


def _drawing_loads(alone: Alone) -> Array:
    known = alone.kinks()
    if len(known) < 2:
        start = known[0] if len(known) else 0.0
        return np.unique(
            np.r_[np.linspace(start - 0.1 * max(abs(start), 1) * len(known), start + max(abs(start), 1), 61), known]
        )
    logarithmic = getattr(alone.function, "x_scale", "") == "log" and known[0] > 0
    between = (np.geomspace if logarithmic else np.linspace)(known[0], known[-1], 101)[1:-1]
    sides = np.concatenate([known - nudge(known), known + nudge(known)])
    before, after = alone.central("mean", partial(alone.values, sides[:, None])).reshape(2, -1)
    jumps = np.abs(after - before) > 1e-6 * np.abs(np.r_[before, after]).max()
    jumps[0] &= alone.role != "hazard"
    return np.unique(np.r_[between, known, sides[: len(known)][jumps]])


def _sample(alone: Alone, values: Values, rows: int, streams: Streams) -> Sample:
    if rows * streams.realizations > _MOST_VALUES:
        raise InputError(
            f"{streams.realizations:,} realizations are too many at {rows:,} loads. "
            f"Ask for at most {_MOST_VALUES // rows:,}."
        )
    found, events, drawn = np.empty((rows, streams.realizations)), Counter[str](), []
    for batch in streams.batches(500_000 // max(rows * alone.width, 1)):
        for outcomes, columns in drawn_outcomes(alone.hypotheses, batch):
            checkpoint()
            draws, log = replace(batch, rows=batch.rows[columns]), Log()
            found[:, draws.rows] = values(draws, outcomes, log)
            events += log.counts(draws.size)
            drawn.append({"row": draws.rows, **log.inputs})
    return Sample(found, counted(events, streams.realizations), drawn)


def _banded(name: str, at: Array, alone: Alone, values: Values, streams: Streams, low: float, high: float) -> DataFrame:
    from pandas import DataFrame

    check_percentiles(low, high)
    mean, best = (alone.central(estimate, values)[:, 0] for estimate in ("mean", "best"))
    spread = np.percentile(_sample(alone, values, len(at), streams).values, [low, 50, high], axis=1).reshape(3, -1)
    return DataFrame(
        {name: at[:, 0], "mean": mean, "best": best, "low": spread[0], "median": spread[1], "high": spread[2]}
    )
