"""A function drawn on the axes that suit its role, with its band."""

from dataclasses import replace
from typing import Any

from numpy import linspace

from damrisk_nb.editing.placement import Placement
from damrisk_nb.engine.analysis.evaluation import curve, hazard_curve
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.formulas import Arithmetic
from damrisk_nb.model.functions import LoadFunction, Loads, Parametric, Reference, SharedLoss, Table
from damrisk_nb.model.numbers import format_exact, format_number
from damrisk_nb.model.roles import Role, nested
from damrisk_nb.model.states import ByState, TwoWay

from ..base import Tile, tiles
from .drawing import Drawn

_MOST_CURVES = 6
_SIZE: dict[str, Any] = {"width": 250, "height": 230}


def has_curve(function: Any) -> bool:
    """A constant has none, nor has a single load. A shared loss is drawn where it is edited."""
    single = isinstance(function, Loads) and len(function.x) == 1
    return isinstance(function, LoadFunction) and not single and not isinstance(function, SharedLoss)


def hazard_chart(hazard: Any, placement: Placement, **options: Any) -> Any:
    """Load against AEP on a probability scale, or nothing where there is no curve."""
    from damrisk_nb import charts

    if not has_curve(hazard):
        return None
    scale = getattr(hazard, "x_scale", "linear")
    where: Any = {"component": placement.component, "hypotheses": placement.hypotheses}
    outcomes = placement.outcomes()[hazard.state][:_MOST_CURVES] if isinstance(hazard, ByState) else ()
    by_outcome = {name: hazard_curve(hazard, **where, given={hazard.state: name}) for name in outcomes}
    frames = by_outcome or hazard_curve(hazard, **where)
    return charts.hazard(frames, load_title=placement.axis_title(), load_scale=scale, **_SIZE | options)


def preview(function: Any, role: Role, placement: Placement, title: str) -> Drawn:
    """The curve on the scales of its own table. A tree that takes no notice of the load is one figure instead."""
    from damrisk_nb import charts

    if not has_curve(function):
        return Drawn()
    if role == "hazard" and placement.level:
        frame = curve(function, role, **replace(placement, component=None).surroundings(""))
        return Drawn(charts.curves(frame, x_title=placement.axis_title(), y_title="Probability of exceedance", **_SIZE))
    if role == "hazard":
        return Drawn(hazard_chart(function, placement))
    axis = function.axis or placement.axis
    scales = {scale: getattr(function, scale, None) or "linear" for scale in ("x_scale", "y_scale")}
    options: dict[str, Any] = {"y_title": title, **scales, **_SIZE}
    if isinstance(function, TwoWay):
        options |= {"x_title": placement.axis_title(axis), "width": 440}
        return Drawn(charts.curves(_by_level(function, role, placement), **options))
    try:
        frame = _curve(function, role, placement, axis)
    except InputError:  # a part of it may be read on another axis
        frame, axis = _curve(function, role, placement, ""), ""
    if isinstance(function, ByState) and any(isinstance(part, LoadFunction) for part in function.functions):
        where: Any = placement.surroundings(axis)
        outcomes = placement.outcomes()[function.state][:_MOST_CURVES]
        frame = {name: curve(function, role, frame["load"], **where, given={function.state: name}) for name in outcomes}
    elif not isinstance(function, Table) and len(frame[["mean", "low", "high"]].drop_duplicates()) == 1:
        mean, low, high = (format_number(frame[column].iloc[0]) for column in ("mean", "low", "high"))
        note = f"mean; 5th to 95th percentile {low} to {high}" if low != high else ""
        return Drawn(None, tiles(Tile(f"{title} at every load", mean, note)))
    return Drawn(charts.curves(frame, x_title=placement.axis_title(axis), **options))


def _by_level(function: TwoWay, role: Role, placement: Placement) -> dict[str, Any]:
    """A curve for each of a few levels, spread from the first to the last."""
    count, unit = len(function.levels), placement.axes().get(function.state, "")
    columns = sorted({round(step * (count - 1) / (_MOST_CURVES - 1)) for step in range(_MOST_CURVES)})
    shared = {field: getattr(function, field) for field in ("x", "x_scale", "y_scale", "factor", "shift")}
    tables = {function.levels[c]: Table(**shared, y=[row[c] for row in function.y]) for c in columns}
    return {f"{function.state} {format_exact(level)} {unit}".strip(): curve(t, role) for level, t in tables.items()}


def _curve(function: Any, role: Role, placement: Placement, axis: str) -> Any:
    """Over the function's own loads, or over the hazard's where it has none or holds a formula."""
    where = placement.surroundings(axis)
    parts = [part for _, part, _ in nested(function, role)]
    if not any(isinstance(part, Arithmetic) for part in parts) and any(
        getattr(part, "x", ()) or isinstance(part, Parametric | Reference) for part in parts
    ):
        return curve(function, role, **where)
    low, _, high = placement.typical_loads(axis)
    return curve(function, role, linspace(low, high, 61), **where)
