"""Curves with their bands: hazards, responses, consequences, transforms and one-way sweeps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING, Any

from damrisk_nb.model.components import Component
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.numbers import format_number

from .axes import Axis, Domain
from .labels import Labels, Name, text_layers, under_points
from .room import Point
from .style import (
    COLORS,
    DASHES,
    INK,
    LIMIT,
    MUTED,
    Entry,
    Rows,
    check_size,
    described,
    figure,
    footer,
    layer,
    listed,
    nth,
    own,
    polyline,
    polylines,
    wrap,
)

if TYPE_CHECKING:
    from altair import LayerChart

BAND = "5th to 95th percentile"


@dataclass
class PlottedCurve:
    name: str
    line: list[Point]
    low: list[Point] = field(default_factory=list)
    high: list[Point] = field(default_factory=list)


def curves(
    frames: Any,
    *,
    x_title: str = "Load",
    y_title: str = "",
    x_scale: str = "linear",
    y_scale: str = "linear",
    band: str = BAND,
    at: float | None = None,
    edges: Sequence[float] = (),
    domain: Domain | None = None,
    title: str = "",
    width: int = 440,
    height: int = 260,
) -> "LayerChart":
    """Responses, consequences or transforms: a table from ``curve``, or several by name.

    Parameters
    ----------
    frames : table, or dict of tables by name
        Each has the columns load and mean, and may have low and high.
    x_title, y_title : str, optional
    x_scale, y_scale : {"linear", "log", "normal"}, optional
    band : str, optional
        What the columns low and high mean, for the key.
    at : float, optional
        One load to mark.
    edges : sequence of float, optional
        The edges of load ranges to mark, in the unit of the load.
    domain : pair of pairs, optional
        Fixes the axes, as ((lowest x, highest x), (lowest y, highest y)).
    title : str, optional
    width, height : int, optional
        Of the plot, in pixels.

    Returns
    -------
    altair.LayerChart

    Examples
    --------
    >>> chart = dr.charts.curves(dr.curve(dr.Table(x=[10, 20], y=[0, 0.5]), "response"))
    """
    check_size(width, height)
    series = [_series(name, frame, "load") for name, frame in _named(frames).items()]
    x_ends, y_ends = domain or (None, None)
    x = Axis.around(x_title, (x for one in series for x, _ in one.line), x_scale, x_ends)
    heights = [y for one in series for _, y in (*one.line, *one.high, *one.low)]
    if y_scale == "linear" and 0 < min(heights, default=0) < max(heights) / 2:
        heights.append(0)
    y = Axis.around(y_title, heights, y_scale, y_ends)
    layers, data, entries, notes = draw(series, x, y, band)
    data["edges"] = [{"x": x.place(edge)} for edge in edges if x.holds(edge)]
    data["at"] = [{"x": x.place(at)}] if at is not None and x.holds(at) else []
    layers.append(layer("edges", "rule", {"x": x.encode("x")}, color=MUTED, strokeDash=[2, 3]))
    layers.append(layer("at", "rule", {"x": x.encode("x")}, color=INK, strokeWidth=1.5, clip=True))
    entries += [Entry("Edges of load ranges", MUTED, dash=[2, 3])] * bool(data["edges"])
    return figure(layers, data | footer(entries, notes, width), x, y, title=title, width=width, height=height)


def hazard(
    frames: Any,
    *,
    load_title: str = "Load",
    load_scale: str = "linear",
    band: str = BAND,
    edges: Sequence[float] = (),
    title: str = "",
    width: int = 440,
    height: int = 260,
) -> "LayerChart":
    """Load against annual exceedance probability on a probability scale, rarer to the right.

    Parameters
    ----------
    frames : function, Component, table, or dict of them by name
        A table is from ``hazard_curve``, or from ``curve`` for a hazard.
    load_title : str, optional
    load_scale : {"linear", "log"}, optional
    band : str, optional
        What the columns low and high mean, for the key.
    edges : sequence of float, optional
        The edges of load ranges to mark, in the unit of the load.
    title : str, optional
    width, height : int, optional
        Of the plot, in pixels.

    Returns
    -------
    altair.LayerChart

    Examples
    --------
    >>> chart = dr.charts.hazard(dr.Table(x=[10, 20], y=[0.5, 1e-4]))
    """
    check_size(width, height)
    series = []
    for name, frame in _named(frames, as_hazard=True).items():
        one = _series(name, frame, "aep" if "aep" in frame else "load")
        if "aep" not in frame:
            one = PlottedCurve(name, *([(p, load) for load, p in line] for line in (one.line, one.low, one.high)))
        series.append(one)
    x = Axis.around("Annual exceedance probability", (p for one in series for p, _ in one.line), "normal", reverse=True)
    y = Axis.around(load_title, (load for one in series for _, load in (*one.line, *one.low, *one.high)), load_scale)
    layers, data, entries, notes = draw(series, x, y, band)
    data["edges"] = [{"y": y.place(edge)} for edge in edges if y.holds(edge)]
    layers.append(layer("edges", "rule", {"y": y.encode("y")}, color=MUTED, strokeDash=[2, 3]))
    entries += [Entry("Edges of load ranges", MUTED, dash=[2, 3])] * bool(data["edges"])
    return figure(layers, data | footer(entries, notes, width), x, y, title=title, width=width, height=height)


def sweep(frame: Any, *, at: float | None = None, title: str = "", width: int = 440, height: int = 260) -> "LayerChart":
    """The output against one input, from ``Sensitivity.sweep``, with the base case and the tipping point.

    Parameters
    ----------
    frame : pandas.DataFrame
        What ``Sensitivity.sweep`` returned.
    at : float, optional
        A value of the input to mark.
    title : str, optional
    width, height : int, optional
        Of the plot, in pixels.

    Returns
    -------
    altair.LayerChart

    Examples
    --------
    >>> chart = dr.charts.sweep(dr.Sensitivity(dr.example()).sweep("Flood/hazard/factor"))
    """
    check_size(width, height)
    if not hasattr(frame, "attrs") or not len(frame):
        raise InputError(f"Expected the table that Sensitivity.sweep returns, but found {shown(frame)}.")
    about = frame.attrs
    line = _pairs(frame, "value", "output")
    x_title, values = wrap(about.get("input", "Input"), int(width / 6.2), 1), [value for value, _ in line]
    x = Axis.close_around(x_title, values) if about.get("log") and min(values) > 0 else Axis.around(x_title, values)
    limit, outputs = about.get("limit"), [output for _, output in line]
    y = Axis.close_around(about.get("output", "Output"), outputs + [limit] * bool(limit), margin=0.1)
    layers, data, _, notes = draw([PlottedCurve("", line)], x, y, "")
    labels = Labels(x, y, width, height)
    named = {"Base case": about.get("base"), "Tipping point": about.get("tipping_point")}
    points = {name: point for name, point in named.items() if point and x.holds(point[0]) and y.holds(point[1])}
    lost = [f"{name} {format_number(point[0])}" for name, point in named.items() if point and name not in points]
    notes.append(listed("Off the chart or at zero", lost))
    for point in points.values():
        labels.reserve(point, 6)
    keep_off(labels, [PlottedCurve("", line)])
    data["limit"] = [{"y": limit}] if limit and y.holds(limit) else []
    if data["limit"]:
        labels.avoid([(x.low, limit), (x.high, limit)])
    names = [Name(point, f"{name} {format_number(point[0])}", 5) for name, point in points.items()]
    shapes = ["circle" if name == "Base case" else "diamond" for name in points]
    key, bare = labels.name(names)
    notes.append(listed("No room to label", [names[row].text for row in bare]))
    if data["limit"]:
        caption = f"Guideline {format_number(limit)}"
        if not labels.along((x.low, limit), (x.high, limit), caption, LIMIT, bold=True):
            notes.append(f"Level line: {caption}.")
    data["points"] = [
        {"x": name.point[0], "y": name.point[1], "shape": shape, "about": name.text}
        for name, shape in zip(names, shapes, strict=True)
    ]
    data["at"] = [{"x": at}] if at is not None and x.holds(at) else []
    place = {"x": x.encode("x"), "y": y.encode("y")}
    layers += [
        layer("limit", "rule", {"y": place["y"]}, color=LIMIT, strokeWidth=2),
        layer("at", "rule", {"x": place["x"]}, color=INK, strokeDash=[3, 3], clip=True),
        *under_points(),
        layer(
            "points", "point", {**place, **described()}, shape=own("shape"), fill=INK, stroke=INK, size=80, opacity=1
        ),
        *text_layers(),
    ]
    if limit and about.get("tipping_point") is None:
        notes.append("No value of this input alone turns the verdict.")
    data |= labels.datasets | footer([], notes, width, numbered=key)
    return figure(layers, data, x, y, title=title, width=width, height=height)


def draw(
    series: Sequence[PlottedCurve], x: Axis, y: Axis, band: str
) -> tuple[list[dict[str, Any]], dict[str, Rows], list[Entry], list[str]]:
    """The layers, datasets, key and notes of some curves. A curve breaks where its scale has no place for it."""
    data: dict[str, Rows] = {"bands": [], "lines": [], "dots": []}
    entries, notes = [], []
    for row, one in enumerate(series):
        color, dash = nth(COLORS, row), nth(DASHES, row)
        runs = groupby(one.line, lambda point: x.admits(point[0]) and y.admits(point[1]))
        for count, run in enumerate(list(points) for drawn, points in runs if drawn):
            placed = [(x.place(a), y.place(b)) for a, b in run]
            data["dots" if len(set(run)) == 1 else "lines"] += polyline((row, count), placed, color=color, dash=dash)
        if one.low != one.high:
            edge = [(a, b) for a, b in (*one.low, *reversed(one.high)) if a == a and b == b]
            data["bands"] += polyline(row, [(_pinned(x, a), _pinned(y, b)) for a, b in edge], color=color)
        if one.name:
            entries.append(Entry(one.name, color, dash=dash))
        notes.append(_lost(one, x, y))
    if data["bands"]:
        entries = (entries or [Entry("Mean", COLORS[0])]) + [Entry(band, "#b9cfdd", "square")] * bool(band)
    layers = [
        polylines("bands", x, y, fill=own("color"), fillOpacity=0.16, strokeWidth=0, interpolate="linear-closed"),
        polylines("lines", x, y, color=own("color"), strokeDash=own("dash"), strokeWidth=2.2),
        layer("dots", "circle", {"x": x.encode("x"), "y": y.encode("y")}, color=own("color"), size=60, clip=True),
    ]
    return layers, data, entries, notes


def keep_off(labels: Labels, series: Sequence[PlottedCurve]) -> None:
    """Keep labels off some curves."""
    x, y = labels.x, labels.y
    for one in series:
        labels.avoid([(x.clip(a), y.clip(b)) for a, b in one.line if x.admits(a) and y.admits(b)])


def _pinned(axis: Axis, value: float) -> float:
    return axis.place(value if axis.admits(value) else axis.clip(value))


def _lost(one: PlottedCurve, x: Axis, y: Axis) -> str:
    lost = [(a, b) for a, b in one.line if not (x.holds(a) and y.holds(b))]
    if not lost:
        return ""
    why = "at zero" if all(0 in point for point in lost) else "off the chart or at zero"
    ends = dict.fromkeys(format_number(pick(a for a, _ in lost), 5) for pick in (min, max))
    return f"{one.name or 'The curve'} is {why} at {len(lost):,} of {len(one.line):,} points ({' to '.join(ends)})."


def _named(frames: Any, as_hazard: bool = False) -> dict[str, Any]:
    lone = not isinstance(frames, Mapping) or ("mean" in frames and ("load" in frames or "aep" in frames))
    named = {"": frames} if lone else {str(name): frame for name, frame in frames.items()}
    for name, frame in named.items():
        if isinstance(frame, LoadFunction | Component) and as_hazard:
            from damrisk_nb.engine.analysis.evaluation import hazard_curve

            named[name] = hazard_curve(frame.hazard if isinstance(frame, Component) else frame)
        elif isinstance(frame, LoadFunction):
            raise InputError(
                f'A function ({frame.label.lower()}) needs its role to be drawn. Chart curve(function, "response"), or '
                'the same with "consequence" or "transform".'
            )
        elif not hasattr(frame, "keys"):
            raise InputError(f"Expected a table, but found {shown(frame)}. Chart what curve or hazard_curve returns.")
    return named


def _series(name: str, frame: Any, along: str) -> PlottedCurve:
    sides = [_pairs(frame, along, side) for side in ("low", "high")] if "low" in frame and "high" in frame else []
    return PlottedCurve(name, _pairs(frame, along, "mean"), *sides)


def _pairs(frame: Any, x: str, y: str) -> list[Point]:
    if x not in frame or y not in frame:
        raise InputError(f'The table has the columns {", ".join(map(str, frame))}. Give it "{x}" and "{y}".')
    return [(float(a), float(b)) for a, b in zip(frame[x], frame[y], strict=True)]
