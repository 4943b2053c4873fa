"""Charts of named bars: contributions to risk, the tornado and contributions to variance."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from damrisk_nb.model.errors import InputError, shown, suggest
from damrisk_nb.model.numbers import format_number

from .axes import Axis
from .guides import measure_of
from .style import (
    ACCENT,
    INK,
    LIMIT,
    MUTED,
    TEXT,
    Entry,
    Rows,
    check_size,
    described,
    down,
    figure,
    footer,
    layer,
    listed,
    own,
    text_width,
    wrap,
)

if TYPE_CHECKING:
    from altair import LayerChart

_GROUPS = ("mode", "component", "loading", "segment", "range")
_QUANTITIES = ("incremental", "failure_probability")
_MOST_BARS = 30
_LINE, _SPACE = 13, 6  # pixels: of a name's line, and between two names
_PALE = "#d5e6f1"


def contributions(
    result: Any,
    by: str = "mode",
    *,
    quantity: str = "incremental",
    title: str = "",
    width: int = 300,
    height: int | None = None,
) -> "LayerChart":
    """Shares of the incremental risk or the failure probability, by mode, component, loading, segment or load range.

    Parameters
    ----------
    result : Result
    by : {"mode", "component", "loading", "segment", "range"}, optional
        How the risk is divided.
    quantity : {"incremental", "failure_probability"}, optional
        What is divided.
    title : str, optional
    width, height : int, optional
        Of the plot, in pixels.

    Returns
    -------
    altair.LayerChart

    Examples
    --------
    >>> chart = dr.charts.contributions(dr.analyze(dr.example()), "component")
    """
    for word, known in ((by, _GROUPS), (quantity, _QUANTITIES)):
        if word not in known:
            raise InputError(f"{shown(word)} is not known here. {suggest(word, known)}")
    if not hasattr(result, "by_mode"):
        raise InputError(f"Expected a result, but found {shown(result)}. Chart what analyze returns.")
    several = len(result.study.components) > 1
    if by in ("mode", "range"):
        table = result.by_mode if by == "mode" else result.by_range
        sums = table.groupby(["component", by], sort=False, observed=True)[quantity].sum()
        parts = [(str(name), component if several else "", value) for (component, name), value in sums.items()]
    else:
        table = result.subtotals(by)
        names = [name if isinstance(name, str) and name else "not stated" for name in table[by]]
        parts = [(name[0].upper() + name[1:], "", value) for name, value in zip(names, table[quantity], strict=True)]
    whole = sum(value for _, _, value in parts)
    notes = [listed("At zero", [", ".join(filter(None, part[:2])) for part in parts if not part[2] > 0])]
    parts = [part for part in parts if part[2] > 0]
    ranked = sorted(parts, key=lambda part: -part[2])
    rest = ranked[_MOST_BARS - 1 :] if len(parts) > _MOST_BARS else []
    parts = [part for part in (parts if by == "range" else ranked) if not rest or part in ranked[: _MOST_BARS - 1]]
    if rest:
        parts.append((f"{len(rest):,} others", "", sum(value for _, _, value in rest)))
    bars = [
        (name, place, value / whole, f"{_percent(value / whole)} ({format_number(value)})")
        for name, place, value in parts
    ]
    measure = measure_of(result).name
    what = (
        f"annualized {measure[0].lower()}{measure[1:]}" if quantity == "incremental" else "annual failure probability"
    )
    total = result.risk.incremental if quantity == "incremental" else result.failure_probability
    if abs(whole - total) > 0.005 * total:
        notes.append(f"These parts sum to {format_number(whole)}; combined, they give {format_number(total)}.")
    return _shares(bars, f"Share of {what}", notes, title, width, height)


def importance(
    frame: Any, *, top: int = 10, title: str = "", width: int = 300, height: int | None = None
) -> "LayerChart":
    """The inputs that drive the variance, from ``damrisk_nb.importance``.

    Parameters
    ----------
    frame : pandas.DataFrame
        What ``importance`` returned.
    top : int, optional
        How many inputs are drawn.
    title : str, optional
    width, height : int, optional
        Of the plot, in pixels.

    Returns
    -------
    altair.LayerChart

    Examples
    --------
    >>> chart = dr.charts.importance(dr.importance(dr.simulate(dr.example(), 200)))
    """
    rows = _first(frame, top, "contribution", "importance")
    bars = [(row["label"], row.get("place", ""), row["contribution"], _percent(row["contribution"])) for row in rows]
    notes = [] if rows else ["No input is uncertain."]
    if len(frame) > len(rows):
        notes.append(f"The other {len(frame) - len(rows):,} inputs add {_percent(frame['contribution'][top:].sum())}.")
    return _shares(bars, "Contribution to variance", notes, title, width, height)


def tornado(
    swings: Any,
    *,
    top: int = 10,
    limit: float | None = None,
    title: str = "",
    width: int = 340,
    height: int | None = None,
) -> "LayerChart":
    """How far the output moves as each input goes from low to high, from ``Sensitivity.swings``.

    Parameters
    ----------
    swings : pandas.DataFrame
        What ``Sensitivity.swings`` returned.
    top : int, optional
        How many inputs are drawn.
    limit : float, optional
        A line to draw, in the unit of the output. The default is the guideline's limit on it.
    title : str, optional
    width, height : int, optional
        Of the plot, in pixels.

    Returns
    -------
    altair.LayerChart

    Examples
    --------
    >>> chart = dr.charts.tornado(dr.Sensitivity(dr.example()).swings(dr.example().what_if))
    """
    check_size(width, height or width)
    rows = _first(swings, top, "at_base", "Sensitivity.swings")
    limit = swings.attrs.get("limit") if limit is None else limit
    outputs = [
        row[column] for row in rows for column in ("at_low", "at_base", "at_high") if not math.isnan(row[column])
    ]
    near = bool(limit and outputs and min(outputs) / 10 <= limit <= max(outputs) * 10)
    x = Axis.close_around(swings.attrs.get("output", "Output"), outputs + [limit] * near, margin=min(48 / width, 0.3))
    bars, values, lost = [], [], []
    for count, row in enumerate(rows):
        y, base = (count + 0.5) / len(rows), x.clip(row["at_base"])
        sides = sorted(("low", "high"), key=lambda side: row[f"at_{side}"])
        for side, align in zip(sides, ("right", "left"), strict=True):
            output, text = row[f"at_{side}"], format_number(row[side], 2 if abs(row[side]) < 1 else 3)
            about = f"{row['label']} at {text}: {format_number(output)}"
            fill = _PALE if side == "low" else ACCENT
            if math.isnan(output):
                lost.append(about)
                continue
            bars.append({"x": base, "x2": x.clip(output), "y": y, "fill": fill, "about": about})
            end = (min if align == "right" else max)(base, x.clip(output))
            if x.holds(output):
                values.append({"x": end, "y": y, "text": text, "align": align})
            else:
                lost.append(about)
    names = [(row["label"] + ("" if row["stated"] else " *"), row["place"]) for row in rows]
    lines = [{"x": row["at_base"], "color": INK, "dash": [1, 0]} for row in rows[:1] if x.holds(row["at_base"])]
    entries = [Entry("Input low", ACCENT, "square", fill=_PALE), Entry("Input high", ACCENT, "square")]
    entries += [Entry(f"Base case {format_number(row['at_base'])}") for row in rows[:1]]
    if limit and x.holds(limit):
        lines.append({"x": limit, "color": LIMIT, "dash": [7, 4]})
        entries.append(Entry(f"Guideline {format_number(limit)}", LIMIT, dash=[7, 4]))
    elif limit:
        lost.append(f"the guideline, {format_number(limit)}")
    notes = [
        "Beside each bar are the input's 5th and 95th percentiles"
        + ("." if all(row["stated"] for row in rows) else ", or (*) an assumed range."),
        f"{len(swings) - len(rows):,} inputs with smaller swings are not drawn." * (len(swings) > len(rows)),
        listed("Off the chart or at zero", lost),
    ]
    place = {"x": x.encode("x")}
    beside: dict[str, Any] = {"y": down(), "align": own("align"), "dx": _ASIDE, "fontSize": 11}
    layers = [
        layer("lines", "rule", place, color=own("color"), strokeDash=own("dash"), strokeWidth=1.5),
        layer(
            "bars", "rect", {**place, "x2": {"field": "x2"}, **described()}, **_THICK, fill=own("fill"), stroke=ACCENT
        ),
        layer(
            "values", "text", {**place, **TEXT}, **beside, stroke="white", strokeWidth=7, strokeJoin="round", aria=False
        ),
        layer("values", "text", {**place, **TEXT}, **beside),
    ]
    data = {"bars": bars, "values": values, "lines": lines}
    return _rows(names, layers, data, x, entries, notes, title, width, height)


_THICK = {"y": down("y", -8), "y2": down("y", 8)}
_ASIDE = {"expr": "datum.align == 'left' ? 4 : -4"}


def _shares(
    bars: Sequence[tuple[str, str, float, str]], what: str, notes: list[str], title: str, width: int, height: int | None
) -> "LayerChart":
    check_size(width, height or width)
    x = Axis.around(what, [0, max((bar[2] for bar in bars), default=0) or 1], percent=True)
    rows = []
    for count, (name, _, share, text) in enumerate(bars):
        inside = (1 - x.share(share)) * width < text_width(text) + 8 < x.share(share) * width
        paint = {"align": "right" if inside else "left", "color": "white" if inside else INK}
        rows.append({"x": share, "y": (count + 0.5) / len(bars), "text": text, "about": f"{name}: {text}", **paint})
    place = {"x": x.encode("x")}
    layers = [
        layer("bars", "rect", {**place, "x2": {"datum": 0}, **described()}, **_THICK, fill=ACCENT),
        layer("bars", "text", {**place, **TEXT}, y=down(), align=own("align"), dx=_ASIDE, color=own("color")),
    ]
    return _rows([bar[:2] for bar in bars], layers, {"bars": rows}, x, [], notes, title, width, height)


def _rows(
    names: Sequence[tuple[str, str]],
    layers: list[dict[str, Any]],
    data: dict[str, Rows],
    x: Axis,
    entries: list[Entry],
    notes: list[str],
    title: str,
    width: int,
    height: int | None,
) -> "LayerChart":
    """A chart with a name to the left of each row, and under the name its place. Long ones make the rows taller."""
    most = 4 if height is None else max(int((height / max(len(names), 1) - 2) // _LINE), 1)
    texts: Rows = []
    tallest = 2
    for count, (name, place) in enumerate(names):
        if place and most == 1:
            name, place = f"{name} ({place})", ""
        name = wrap(name, 38, min(most - bool(place), 3))
        lines = name.count("\n") + 1
        place = wrap(place, 46, min(most - lines, 3))
        total = lines + (place.count("\n") + 1 if place else 0)
        tallest, first, y = max(tallest, total), _LINE * (1 - total) / 2, (count + 0.5) / len(names)
        texts.append({"y": y, "text": name, "dy": first, "size": 12, "color": INK})
        texts += [{"y": y, "text": place, "dy": first + _LINE * lines, "size": 10.5, "color": MUTED}] * bool(place)
    height = height or (_LINE * tallest + _SPACE) * max(len(names), 1)
    font = {"dy": own("dy"), "fontSize": own("size"), "color": own("color"), "lineHeight": _LINE}
    layers = [*layers, layer("names", "text", TEXT, x=-8, y=down(), align="right", **font)]
    margin = max((text_width(text["text"], text["size"]) for text in texts), default=0)
    data = {**data, "names": texts, **footer(entries, notes, width, left=-0.9 * margin)}
    return figure(layers, data, x, None, title=title, width=width, height=height)


def _first(frame: Any, top: int, column: str, source: str) -> list[dict[str, Any]]:
    if column not in getattr(frame, "columns", ()):
        raise InputError(f"Expected the table that {source} returns, but found {shown(frame)}.")
    return frame.head(top).to_dict("records")


def _percent(share: float) -> str:
    if 0 < share < 0.001:
        return "<0.1%"
    return f"{share:.1%}" if 0 < share < 0.0995 or 0.995 <= share < 0.9995 else f"{share:.0%}"
