"""The one visual style, and the frame that every chart shares: axes, a key and notes beneath."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from damrisk_nb.model.errors import InputError, shown

from . import lettering
from .axes import Axis

if TYPE_CHECKING:
    from altair import LayerChart

Rows = list[dict[str, Any]]

INK, MUTED, GRID, ACCENT, LIMIT = "#1c2733", "#556371", "#dde3e9", "#17608f", "#b3261e"
# A series always differs in shape or dash as well as in colour.
COLORS = (ACCENT, "#c8650a", "#1d7f5c", "#8a4fa0", "#7a6a00", "#3d9bd1", "#a8456b", MUTED)
SHAPES = ("circle", "square", "triangle-up", "triangle-down", "cross", "triangle-right", "triangle-left")
DASHES = ([1, 0], [7, 4], [2, 3], [9, 3, 2, 3], [13, 5], [4, 2], [9, 3, 2, 3, 2, 3])
FONT_SIZE, LINE_HEIGHT = 12, 14
TEXT = {"text": {"field": "text", "type": "nominal"}}
_NOTE_SIZE, _NOTE_HEIGHT = 11, 13

CONFIG: dict[str, Any] = {
    "font": "Arial, Helvetica, Liberation Sans, sans-serif",
    "background": "white",
    "padding": 6,
    "view": {"stroke": "#aab4be"},
    "title": {"anchor": "start", "color": "#12344d", "fontSize": 14, "offset": 8},
    "text": {"color": INK, "fontSize": FONT_SIZE, "lineBreak": "\n", "lineHeight": LINE_HEIGHT},
    "range": {"category": list(COLORS)},
    "axis": {
        "domain": False,
        "ticks": False,
        "gridColor": GRID,
        "labelColor": MUTED,
        "labelFontSize": FONT_SIZE,
        "labelPadding": 6,
        "labelFlush": False,
        "labelOverlap": False,
        "titleColor": INK,
        "titleFontSize": FONT_SIZE,
        "titlePadding": 8,
    },
}


@dataclass(frozen=True)
class Entry:
    """One item of a key: a point of a ``shape``, or else a line with a ``dash``."""

    text: str
    color: str = INK
    shape: str = ""
    dash: Sequence[int] = (1, 0)
    fill: str = ""


def nth(choices: Sequence[Any], row: int) -> Any:
    return choices[row % len(choices)]


def text_width(text: str, size: float = FONT_SIZE) -> float:
    return lettering.text_width(text, size)


@lru_cache(maxsize=2000)
def wrap(text: str, letters: int, most: int | None = None) -> str:
    """Text broken into lines. Past the ``most``, its middle is left out: names often differ only at their ends."""
    lines = textwrap.wrap(text, letters, break_on_hyphens=False)
    if most and len(lines) > most:
        rest, half = " ".join(lines[most - 1 :]), letters // 2
        lines[most - 1 :] = [f"{rest[: half - 1].rstrip()}…{rest[-half:].lstrip()}"]
    return "\n".join(lines)


def own(field: str) -> dict[str, str]:
    """A mark's property that each row of data gives for itself."""
    return {"expr": f"datum.{field}"}


def across(field: str = "x") -> dict[str, str]:
    """A position given as a share of the plot's width."""
    return {"expr": f"datum.{field} * width"}


def down(field: str = "y", pixels: float = 0) -> dict[str, str]:
    """A position given as a share of the plot's height, from the top."""
    return {"expr": f"datum.{field} * height + {pixels}"}


def layer(dataset: str, mark: str, encoding: Mapping[str, Any] | None = None, **properties: Any) -> dict[str, Any]:
    """Marks for the rows of a named dataset. Screen readers hear only those with a ``description``."""
    encoding = dict(encoding or {})
    if mark == "rule":  # Vega-Lite draws no rule that is placed by properties alone
        encoding |= {side: {"value": properties.pop(side)} for side in ("x", "y", "x2", "y2") if side in properties}
    if mark != "text" and "description" not in encoding:
        properties["aria"] = False
    return {"data": {"name": dataset}, "mark": {"type": mark, **properties}, "encoding": encoding}


def described(field: str = "about") -> dict[str, Any]:
    """Channels that give a row's text to the pointer and to screen readers."""
    return {"tooltip": {"field": field, "type": "nominal"}, "description": {"field": field, "type": "nominal"}}


def polylines(dataset: str, x: Axis, y: Axis, **properties: Any) -> dict[str, Any]:
    """One line for each ``series`` of the dataset, through its rows in the order of their ``step``."""
    encoding = {
        "x": x.encode("x"),
        "y": y.encode("y"),
        "detail": {"field": "series", "type": "nominal"},
        "order": {"field": "step", "type": "quantitative"},
    }
    return layer(dataset, "line", encoding, **{"clip": True, **properties})


def polyline(series: Any, points: Sequence[tuple[float, float]], **properties: Any) -> Rows:
    return [{"series": str(series), "step": i, "x": x, "y": y, **properties} for i, (x, y) in enumerate(points)]


def footer(
    entries: Sequence[Entry],
    notes: Sequence[str],
    width: float,
    left: float = -40,
    numbered: Mapping[int, str] | None = None,
) -> dict[str, Rows]:
    """The datasets of the key, the ``numbered`` names and the notes, in pixels from the plot's lower left corner."""
    key: Rows = []
    x, y, below = left, 55.0, 0  # below: what the row's longest entry adds to its height
    for entry in entries:
        text = wrap(entry.text, int((width - left - 30) / 6.4))
        sample = 14 if entry.shape else 30
        if x > left and x + sample + text_width(text) > width:
            x, y, below = left, y + below + 17, 0
        below = max(below, LINE_HEIGHT * text.count("\n"))
        paint = {"color": entry.color, "fill": entry.fill or entry.color, "dash": list(entry.dash)}
        key.append({"x": x, "y": y, "text": text, "shape": entry.shape or "circle", "sample": sample, **paint})
        x += sample + text_width(text) + 12
    lines = [line for note in notes if note for line in wrap(note, int((width - left) / 5.8)).split("\n")]
    columns, top = _columns(numbered or {}, left, y + below + 18 if key else y, width)
    written = [{"x": left, "y": top, "text": "\n".join(lines), "color": MUTED}] if lines else []
    return {"key": key, "notes": columns + written}


def _columns(names: Mapping[int, str], left: float, top: float, right: float) -> tuple[Rows, float]:
    """Names after their numbers, in as many columns as suit most of them; and the height at which they end."""
    if not names:
        return [], top
    usual = sorted(text_width(name, _NOTE_SIZE) for name in names.values())[len(names) // 2]
    count = max(int((right - left) / (usual + 36)), 1)
    pitch, rows = (right - left) / count, -(-len(names) // count)
    texts: Rows = []
    y = bottom = top
    indent = 5 + 6 * max(len(str(max(names))), 2)
    for row, (number, name) in enumerate(names.items()):
        x, y = left + pitch * (row // rows), y if row % rows else top
        text = name if text_width(name, _NOTE_SIZE) <= pitch - 25 else wrap(name, max(int((pitch - 25) / 6.2), 8))
        texts += [{"x": at, "y": y, "text": its, "color": INK} for at, its in ((x, str(number)), (x + indent, text))]
        y += _NOTE_HEIGHT * (text.count("\n") + 1)
        bottom = max(bottom, y + 4)
    return texts, bottom


def listed(heading: str, items: Sequence[str], most: int = 12) -> str:
    """A note that names what a chart cannot show."""
    more = f"; and {len(items) - most:,} more" if len(items) > most else ""
    return f"{heading}: {'; '.join(items[:most])}{more}." if items else ""


def figure(*parts: Any, **options: Any) -> "LayerChart":
    """The Altair chart of a ``specification``."""
    from .figure import figure_of

    return figure_of(specification(*parts, **options))


def specification(
    layers: Sequence[dict[str, Any]],
    datasets: Mapping[str, Rows],
    x: Axis,
    y: Axis | None,
    *,
    title: str,
    width: int,
    height: int,
) -> dict[str, Any]:
    """Vega-Lite for layers over fixed axes. Its datasets may include a ``footer``'s."""
    axes = {"x": x.channel("x", width, 62), **({"y": y.channel("y", height, 30)} if y else {})}
    beneath = {"y": {"expr": "height + datum.y"}}
    parts = [
        layer("axes", "point", axes),
        *layers,
        layer(
            "key", "point", x={"expr": "datum.x + 5"}, **beneath, shape=own("shape"), fill=own("fill"),
            stroke=own("color"), strokeWidth=1.5, size=70, opacity={"expr": "datum.sample < 20 ? 1 : 0"},
        ),
        layer(
            "key", "rule", x=own("x"), x2={"expr": "datum.x + 25"}, **beneath, y2=beneath["y"], color=own("color"),
            strokeDash=own("dash"), strokeWidth=2, opacity={"expr": "datum.sample < 20 ? 0 : 1"},
        ),
        layer("key", "text", TEXT, x={"expr": "datum.x + datum.sample"}, **beneath, align="left"),
        layer(
            "notes", "text", TEXT, x=own("x"), **beneath, align="left", color=own("color"),
            fontSize=_NOTE_SIZE, lineHeight=_NOTE_HEIGHT,
        ),
    ]  # fmt: skip
    data = {"axes": [], "key": [], "notes": [], **datasets}
    spec = {"layer": parts, "datasets": data, "config": CONFIG, "width": width, "height": height}
    return spec | ({"title": title} if title else {})


def check_size(width: Any, height: Any) -> None:
    for size in (width, height):
        if not isinstance(size, int | float) or not size >= 20:
            raise InputError(f"{shown(size)} is not a size for a chart. Give a number of pixels, such as 400.")
