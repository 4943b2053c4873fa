"""One function on its own: its values and its band.

These keywords give a function its surroundings. ``component`` and ``mode`` say where it belongs, so that transforms
and references to other modes work; loads are then on ``axis`` (the load itself by default). Without a component,
loads are on the function's own axis. ``intervention`` and ``measure`` are as in ``analyze``.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from damrisk_nb import model
from damrisk_nb.engine.functions.consequences import loss, loss_place
from damrisk_nb.engine.functions.context import Context, Place, transform
from damrisk_nb.engine.functions.curves import Curve
from damrisk_nb.engine.functions.hazards import hazard
from damrisk_nb.engine.functions.responses import response
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint
from damrisk_nb.engine.numerics.quadrature import nudge
from damrisk_nb.engine.probability.sampling import Draws, Sampled, Sampling, Streams, counted
from damrisk_nb.engine.risk.component import Settings, context_of
from damrisk_nb.model.errors import FieldError, InputError, one_of, shown
from damrisk_nb.model.functions import LoadFunction, as_function
from damrisk_nb.model.references import References
from damrisk_nb.model.roles import KINDS, Role, check_role, nested

from .simulation import check_percentiles, inputs_of

if TYPE_CHECKING:
    from pandas import DataFrame

Estimate = Literal["mean", "best"]
_MOST_VALUES = 50_000_000
_AEPS = np.array([0.99, 0.9, 0.7, *(step * 10.0**-power for power in range(1, 9) for step in (5, 2, 1))])


class Surroundings(TypedDict, total=False):
    component: model.Component | None
    mode: str
    axis: str
    intervention: bool
    measure: str | None


@dataclass(frozen=True, eq=False)
class Sample:
    """A function's ``values`` [loads, realizations], and the ``inputs`` that were drawn for them."""

    values: Array
    warnings: tuple[str, ...]
    _batches: list[Sampled] = field(repr=False)

    @cached_property
    def inputs(self) -> "DataFrame":
        return inputs_of(self._batches)


def evaluate(
    function: Any, role: Role, loads: ArrayLike, *, estimate: Estimate = "mean", **where: Unpack[Surroundings]
) -> Array:
    """A function's mean (or best estimate) at some loads. A hazard gives AEP, and a consequence its mean loss."""
    x = finite_loads(loads)
    curve = builder(function, role, where)(central(estimate))
    return np.broadcast_to(curve.at(x.reshape(-1, 1)), (x.size, 1)).reshape(x.shape).copy()[()]


def sample(
    function: Any,
    role: Role,
    loads: ArrayLike,
    realizations: int = 10_000,
    seed: int = 0,
    *,
    sampling: Sampling = "latin_hypercube",
    **where: Unpack[Surroundings],
) -> Sample:
    """Realizations of a function at some loads. Each takes one part of a ``Mixture`` of losses."""
    build, x = builder(function, role, where), finite_loads(loads).reshape(-1, 1)
    return _sample(lambda draws: build(draws).at(x), len(x), Streams(realizations, seed, sampling))


def curve(
    function: Any,
    role: Role,
    loads: ArrayLike | None = None,
    *,
    realizations: int = 500,
    seed: int = 0,
    low: float = 5,
    high: float = 95,
    **where: Unpack[Surroundings],
) -> "DataFrame":
    """A function's mean, best estimate and percentiles, at the loads given or at enough to draw it."""
    build = builder(function, role, where)
    x = (_drawing_loads(build(Draws()), function, role) if loads is None else finite_loads(loads)).reshape(-1, 1)
    return _banded(
        "load", x, lambda draws: build(draws).at(x), Streams(realizations, seed, "latin_hypercube"), low, high
    )


def hazard_curve(
    function: Any,
    aeps: ArrayLike | None = None,
    *,
    realizations: int = 500,
    seed: int = 0,
    low: float = 5,
    high: float = 95,
) -> "DataFrame":
    """The load at each AEP: on the mean curve, on the best estimate, and its percentiles."""
    function = checked(function, "hazard")

    def build(draws: Draws) -> Any:
        return hazard(function, Place("", "hazard"), Context(draws))

    if aeps is None:
        own = np.array([value for value in getattr(function, "y", ()) if isinstance(value, float)])
        ends = build(Draws())
        first, last = ends.aep(ends.loads[[0, -1], None])[:, 0]
        p = np.unique(np.r_[_AEPS, own, [first, last] if isinstance(function, model.Table | model.Loads) else []])[::-1]
        aeps = p[(p <= first) & (p >= last) & (p > 0) & (p < 1)]
    p = np.asarray(aeps, dtype=float).reshape(-1, 1)
    if not ((p > 0) & (p <= 1)).all():
        raise InputError(f"{shown(float(p[~((p > 0) & (p <= 1))][0]))} is not an AEP. Give numbers above 0, up to 1.")
    return _banded(
        "aep", p, lambda draws: build(draws).load(p), Streams(realizations, seed, "latin_hypercube"), low, high
    )


def central(estimate: str) -> Draws:
    return Draws(one_of("estimate", estimate, ("mean", "best")) == "best")


def finite_loads(loads: ArrayLike) -> Array:
    x = np.asarray(loads, dtype=float)
    if not np.isfinite(x).all():
        raise InputError(f"A load is {x[~np.isfinite(x)][0]}. Give finite numbers.")
    return x


def checked(function: Any, role: Role) -> Any:
    function = as_function(function)
    check_role(function, one_of("role", role, KINDS))
    return function


def surroundings(function: Any, role: Role, where: Surroundings, draws: Draws) -> tuple[Context, Place]:
    for keyword in where:
        one_of("keyword", keyword, Surroundings.__annotations__)
    component, mode, measure = where.get("component"), where.get("mode", ""), where.get("measure")
    named = [part.measures[0] for _, part, _ in nested(function, role) if isinstance(part, model.ByMeasure)]
    settings = Settings(where.get("intervention", True), measure or next(iter(named), ""))
    context = (
        context_of(component, "component", draws, settings)
        if component
        else Context(draws, intervention=settings.intervention, measure=settings.measure)
    )
    context.load_axis, context.one_year = where.get("axis", ""), True
    whole = context.responses.get(mode, (None,))[0]
    if role == "response" and not any(path and part == function for path, part, _ in nested(whole, role)):
        context.responses[mode] = function, ""
    if any(isinstance(part, model.Reference) for _, part, _ in nested(function, role)):
        try:
            References({name: each for name, (each, _) in context.responses.items()}).check()
        except FieldError as error:
            raise FieldError(error.reason) from None
    return context, loss_place("", "") if role == "consequence" else Place("", role, mode=mode)


def builder(function: Any, role: Role, where: Surroundings) -> Callable[[Draws], Curve]:
    function = checked(function, role)

    def build(draws: Draws) -> Curve:
        context, place = surroundings(function, role, where, draws)
        if role == "response":
            return response(function, place, context).curve
        if role == "transform":
            return transform(function, place, context)
        if role == "consequence":
            its = loss(function, place, context)
            return Curve(its.mean, its.knots)
        annual = hazard(function, place, context)
        ends = (
            annual.loads[[0, -1]]
            if annual.discrete or isinstance(function, model.Table)
            else annual.load(np.array([[0.999], [1e-8]]))[:, 0]
        )
        return Curve(
            annual.aep, annual.curve.knots[(annual.curve.knots >= ends[0]) & (annual.curve.knots <= ends[1])], span=ends
        )

    return build


def _drawing_loads(built: Curve, function: Any, role: Role) -> Array:
    known = np.concatenate([built.knots, built.span])
    known = np.unique(known[np.isfinite(known)])
    if len(known) < 2:
        start = known[0] if len(known) else 0.0
        return np.unique(
            np.r_[np.linspace(start - 0.1 * max(abs(start), 1) * len(known), start + max(abs(start), 1), 61), known]
        )
    logarithmic = isinstance(function, LoadFunction) and getattr(function, "x_scale", "") == "log" and known[0] > 0
    between = (np.geomspace if logarithmic else np.linspace)(known[0], known[-1], 101)[1:-1]
    sides = [(known + side * nudge(known))[:, None] for side in (-1, 1)]
    before, after = (np.broadcast_to(built.at(x), x.shape)[:, 0] for x in sides)
    jumps = np.abs(after - before) > 1e-6 * np.abs(np.r_[before, after]).max()
    jumps[0] &= role != "hazard"
    return np.unique(np.r_[between, known, sides[0][jumps, 0]])


def _sample(values: Callable[[Draws], Array], rows: int, streams: Streams) -> Sample:
    if rows * streams.realizations > _MOST_VALUES:
        raise InputError(
            f"{streams.realizations:,} realizations are too many at {rows:,} loads. "
            f"Ask for at most {_MOST_VALUES // rows:,}."
        )
    found, batches = np.empty((rows, streams.realizations)), list(streams.batches(500_000 // max(rows, 1)))
    for draws in batches:
        checkpoint()
        found[:, draws.start : draws.start + draws.size] = values(draws)
    events = sum((draws.counts() for draws in batches), Counter[str]())
    return Sample(found, counted(events, streams.realizations), batches)


def _banded(
    name: str, at: Array, values: Callable[[Draws], Array], streams: Streams, low: float, high: float
) -> "DataFrame":
    from pandas import DataFrame

    check_percentiles(low, high)
    mean, best = (np.broadcast_to(values(Draws(best)), at.shape)[:, 0] for best in (False, True))
    spread = np.percentile(_sample(values, len(at), streams).values, [low, 50, high], axis=1).reshape(3, -1)
    return DataFrame(
        {name: at[:, 0], "mean": mean, "best": best, "low": spread[0], "median": spread[1], "high": spread[2]}
    )
