"""A fault tree as SVG: the top event above, and each gate's parts in a row beneath it."""

from collections.abc import Sequence
from typing import NamedTuple

from damrisk_nb.editing.gate_edits import FaultNode
from damrisk_nb.editing.notation import describe
from damrisk_nb.model.addresses import Path
from damrisk_nb.model.gates import AtLeast, Parallel
from damrisk_nb.model.numbers import format_number

from .layout import FONT, LINE, SMALL, shorten, wrap
from .svg import ACCENT, INK, MUTED, TEXT, WASH, escape

_BOX, _GAP, _MARGIN = 112.0, 8.0, 4.0  # the width of a box, between boxes, and round the drawing
_CHOSEN = "#e3edf4"
_MOST_LINES = 3
_SYMBOL = 28.0  # the height of a gate
_OR = "M-17 28Q0 19 17 28Q17 7 0 0Q-17 7 -17 28Z"
_AND = "M-17 28H17V16A17 16 0 0 0 -17 16Z"


class _Box(NamedTuple):
    x: float  # of its centre
    y: float
    height: float


def title_of(node: FaultNode) -> str:
    """A node's name, or what stands for one."""
    if node.name or not node.is_gate:
        return node.name or describe(node.function, 3)
    return "Unnamed gate" if node.path else "Failure"


def fault_tree_svg(nodes: Sequence[FaultNode], figures: Sequence[float | None], selected: Path | None = None) -> str:
    """Draw what ``fault_nodes`` gives, with each node's probability. A page can pick a node by its ``data-row``."""
    lines = {node.path: _lines(title_of(node)) for node in nodes}
    boxes = _boxes(nodes, {path: len(texts) for path, texts in lines.items()})
    wires, parts = [], []
    for row, (node, p) in enumerate(zip(nodes, figures, strict=True)):
        box = boxes[node.path]
        if node.path:
            above = boxes[node.path[:-2]]
            wires.append(f"M{box.x:g} {box.y:g}v-9H{above.x:g}V{above.y + above.height:g}")
        shapes = _node(node, lines[node.path], p, box.height, node.path == selected)
        parts.append(f'<g data-row="{row}" transform="translate({box.x:g} {box.y:g})">{shapes}</g>')
    width = max(box.x for box in boxes.values()) + _BOX / 2 + _MARGIN
    height = max(box.y + box.height for box in boxes.values()) + _MARGIN
    size = f'width="{width:g}" height="{height:g}" viewBox="0 0 {width:g} {height:g}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="img" aria-label="Fault tree">'
        f'<path d="{"".join(wires)}" fill="none" stroke="{MUTED}" stroke-width="1.3"/>'
        f'<g {TEXT} text-anchor="middle">{"".join(parts)}</g></svg>'
    )


def _node(node: FaultNode, lines: Sequence[str], p: float | None, height: float, chosen: bool) -> str:
    """A gate's box is square, and an event's is round."""
    fill = _CHOSEN if chosen else WASH if node.is_gate else "#fff"
    style = f'fill="{fill}" stroke="{ACCENT if chosen else MUTED}" stroke-width="{2.5 if chosen else 1}"'
    figure = "n/a" if p is None else format_number(p)
    return (
        f"<title>{escape(title_of(node))}</title>"
        f'<rect x="{-_BOX / 2:g}" width="{_BOX:g}" height="{height:g}" rx="{2 if node.is_gate else 12}" {style}/>'
        + "".join(f'<text y="{16 + row * LINE:g}">{escape(text)}</text>' for row, text in enumerate(lines))
        + f'<text class="figure" y="{height - 6:g}" font-weight="bold" fill="{ACCENT}">{figure}</text>'
        + (_gate(node, height + 5) if node.is_gate else "")
    )


def _lines(title: str) -> tuple[str, ...]:
    lines = wrap(title, _BOX - 10)
    if len(lines) <= _MOST_LINES:
        return lines
    return (*lines[: _MOST_LINES - 1], shorten(" ".join(lines[_MOST_LINES - 1 :]), _BOX - 10, FONT))


def _boxes(nodes: Sequence[FaultNode], lines: dict[Path, int]) -> dict[Path, _Box]:
    """Each event has a column of its own, and a gate stands over the middle of its parts."""
    depths = range(1 + max(len(node.path) // 2 for node in nodes))
    heights = [26 + LINE * max(count for path, count in lines.items() if len(path) == 2 * depth) for depth in depths]
    tops = [_MARGIN + sum(height + _SYMBOL + 22 for height in heights[:depth]) for depth in depths]
    events = [node.path for node in nodes if not node.is_gate]
    centres = {path: _MARGIN + _BOX / 2 + column * (_BOX + _GAP) for column, path in enumerate(events)}
    for node in reversed(nodes):
        if node.is_gate:
            first, last = (centres[*node.path, "functions", row] for row in (0, len(node.function.functions) - 1))
            centres[node.path] = (first + last) / 2
    return {path: _Box(x, tops[len(path) // 2], heights[len(path) // 2]) for path, x in centres.items()}


def _gate(node: FaultNode, y: float) -> str:
    """The usual symbol with its name in it, and beside it whatever else changes the gate's probability."""
    gate = node.function
    count = getattr(gate, "count", 1)
    word = "AND" if isinstance(gate, Parallel) else f"≥ {gate.k}" if isinstance(gate, AtLeast) else "OR"
    left = [f"ρ {format_number(gate.correlation, 2)}"] * bool(gate.correlation)
    right = [f"× {format_number(count)}"] * (count != 1) + [f"by {format_number(gate.factor)}"] * (gate.factor != 1)
    small = f'font-size="{SMALL:g}" fill="{MUTED}"'
    return (
        f'<g transform="translate(0 {y:g})"><path d="{_AND if isinstance(gate, Parallel) else _OR}" fill="#fff" '
        f'stroke="{INK}" stroke-width="1.3"/>'
        f'<text y="{22 if word == "AND" else 19}" font-size="10" font-weight="bold">{word}</text>'
        + "".join(f'<text x="-20" y="18" text-anchor="end" {small}>{text}</text>' for text in left)
        + "".join(f'<text x="20" y="{18 - 11 * n}" text-anchor="start" {small}>{t}</text>' for n, t in enumerate(right))
        + "</g>"
    )
