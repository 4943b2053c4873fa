"""A laid-out tree as SVG. Colours are attributes, so that the picture stands alone."""

import html
import math
import re
from collections.abc import Collection
from typing import NamedTuple

from .layout import FAN, FONT, LINE, SMALL, Diagram, Placed, place, shorten, text_width

INK, MUTED, _RULE, WASH, ACCENT, _BREACH = "#1c2733", "#556371", "#b4bec8", "#f3f6f9", "#17608f", "#b3261e"
_FLAGS = {"warning": ("#8a5a00", "!"), "info": (MUTED, "?")}
_STRIP = 26  # the height of the headings, and of the totals
_SLOT = "\0"  # stands for a figure
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
TEXT = f'font-family="Arial, Helvetica, \'Liberation Sans\', sans-serif" font-size="{FONT:g}" fill="{INK}"'


class Picture(NamedTuple):
    """Headings, body and totals, each with its height. The figures are apart, so that a page can change them alone."""

    width: int
    parts: tuple[tuple[str, int], ...]
    figures: list[str]

    def filled(self) -> list[str]:
        """The parts with the figures in them."""
        figures = iter(self.figures)
        return [f"<g {TEXT}>{re.sub(_SLOT, lambda _: escape(next(figures)), markup)}</g>" for markup, _ in self.parts]

    def svg(self) -> str:
        groups, top = [], 0
        for markup, (_, height) in zip(self.filled(), self.parts, strict=True):
            groups.append(f'<g transform="translate(0 {top})">{markup}</g>')
            top += height
        size = f'width="{self.width}" height="{top}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {self.width} {top}" role="img">'
            f'<rect {size} fill="#fff"/>{"".join(groups)}</svg>'
        )

    def png(self) -> bytes:
        """At three times the size, or less where the picture would be too large for other programs to open."""
        import vl_convert

        height = sum(height for _, height in self.parts)
        scale = min(3, (4e7 / (self.width * height)) ** 0.5, 3e4 / max(self.width, height))
        return vl_convert.svg_to_png(self.svg(), scale=scale)


def draw(diagram: Diagram, folds: Collection[str] = ()) -> Picture:
    placed, last_node, height = place(diagram.root, folds)
    margin = 150 if diagram.load else 20
    left = max(
        last_node + 14,
        text_width(diagram.total_label + diagram.note) + 30,
        min(text_width(diagram.title) * 1.1 + margin, 480),
    )
    edges = [left]
    for _, width in diagram.columns:
        edges.append(edges[-1] + width)
    width = round(edges[-1] + 10)
    figures: list[str] = []

    def cells(texts: tuple[str, ...], y: float, style: str) -> str:
        figures.extend(texts)
        row = (f'<text class="figure" x="{x:.0f}" y="{y:.0f}">{_SLOT}</text>' for x in edges[1 : len(texts) + 1])
        return f'<g text-anchor="end" {style}>{"".join(row)}</g>'

    strip = f'<rect width="{width}" height="{_STRIP}" fill="{WASH}"/>'
    head = f'{strip}<text x="10" y="17" font-weight="bold">{escape(shorten(diagram.title, (left + 1 - margin) / 1.1))}'
    head += f'<tspan class="figure" dx="6" font-weight="normal">{_SLOT}</tspan></text>'
    figures.append(diagram.load)
    head += cells(tuple(name for name, _ in diagram.columns), 17, f'font-weight="bold" font-size="12" fill="{MUTED}"')
    lines: list[str] = []
    branches = []
    for item in placed:
        node = item.node
        lines.extend(_line(item, child) for child in sorted(item.children, key=_weight))
        figures.append(node.p)
        markup = _label(item)
        if item.depth and not item.children:
            lines.append(f'<path d="M{item.end + 10:.0f} {item.y:.0f}H{left + 6:.0f}" stroke-dasharray="1 4"/>')
            style = f'fill="{_BREACH}" font-weight="bold"' if node.breach else f'fill="{MUTED}"' * node.implied
            markup += cells(node.cells, item.y + 4, style)
        branches.append(f"<g {_attributes(item)}>{markup}</g>")
    body = f'<g fill="none" stroke="{MUTED}" stroke-linejoin="round">{"".join(lines)}</g>{"".join(branches)}'
    foot = f'{strip}<text x="{left:.0f}" y="17" text-anchor="end">{escape(diagram.total_label)}</text>'
    foot += f'<text x="10" y="17" font-size="12" fill="{MUTED}">{escape(diagram.note)}</text>' * bool(diagram.note)
    foot += cells(diagram.totals, 17, 'font-weight="bold"')
    return Picture(width, ((head, _STRIP), (body, round(height)), (foot, _STRIP)), figures)


def _weight(item: Placed) -> tuple[bool, bool]:
    """Where lines share a stretch, the heavier is drawn last."""
    return not item.node.implied, item.node.breach


def _line(parent: Placed, item: Placed) -> str:
    """A branch is heavy where it leads to breach, and dashed where it is implied."""
    if item.node.implied:
        style = f'stroke="{_RULE}" stroke-width="1.3" stroke-dasharray="5 3"'
    else:
        style = f'stroke="{INK}" stroke-width="2"' if item.node.breach else 'stroke-width="1.2"'
    rise = item.y - parent.y
    slant = rise / 2 if abs(rise) < 70 else math.copysign(18, rise)  # a long way is upright in the middle
    fan = f"M{item.x:.0f} {parent.y:.0f}l6.5 {slant:.1f}V{item.y - slant:.1f}L{item.x + 13:.0f} {item.y:.0f}"
    return f'<path d="{fan}H{item.end:.0f}" {style}/>'


def _attributes(item: Placed) -> str:
    node = item.node
    if node.implied:
        return 'class="implied" aria-hidden="true"'
    expanded = f' aria-expanded="{str(not item.folded).lower()}"' if node.children and item.depth else ""
    name = escape(node.name)
    return f'role="treeitem" data-key="{escape(node.key)}" aria-level="{item.depth + 1}" aria-label="{name}"{expanded}'


def _label(item: Placed) -> str:
    """The name above the line, the probability below it, and the node at its end."""
    node, x, y = item.node, item.x + FAN, item.y
    colour = MUTED if node.implied else ACCENT
    box = (x - 4, y - item.above, item.end - x - 3, item.above + item.below + 1) if item.depth else (3, y - 13, 26, 26)
    parts = ['<rect class="box" x="{:.0f}" y="{:.0f}" width="{:.0f}" height="{:.0f}" rx="4" fill="none"/>'.format(*box)]
    if not node.implied:
        about = [node.name, node.detail, "Unsuccessful intervention" * node.intervention]
        parts.append(f"<title>{'&#10;'.join(map(escape, filter(None, about + [t for _, t in node.flags])))}</title>")
    faint = f' fill="{MUTED}"' * node.implied
    for row, line in enumerate(item.lines, 1 - len(item.lines)):
        parts.append(f'<text x="{x:.0f}" y="{y - 5 + row * LINE:.0f}"{faint}>{escape(line)}</text>')
    weight = "" if node.implied else ' font-weight="bold"'
    parts.append(f'<text class="figure" x="{x:.0f}" y="{y + 14:.0f}" fill="{colour}"{weight}>{_SLOT}</text>')
    if item.detail:
        small = f'font-size="{SMALL:g}" fill="{MUTED}"'
        parts.append(f'<text x="{x:.0f}" y="{y + 26:.0f}" {small}>{escape(item.detail)}</text>')
    parts.append(_marker(item))
    if node.flags:
        kind = next(kind for kind in _FLAGS if any(kind == flag for flag, _ in node.flags))
        parts.append(_flag(kind, *((item.end - 16, y + 10) if item.depth else (item.end, y - 20))))
    return "".join(parts)


def _marker(item: Placed) -> str:
    """A circle for a chance node, a diamond after an intervention, and a triangle for an end, filled for breach."""
    node = item.node
    at = f'transform="translate({item.end:.0f} {item.y:.0f})"'
    if item.depth and not node.children:
        fill, stroke = (_BREACH, _BREACH) if node.breach else ("#fff", _RULE if node.implied else MUTED)
        shape = "M-7 0L0 -7L7 0L0 7Z" if node.intervention else "M-4 0L6 -5.5V5.5Z"
        return f'<path {at} d="{shape}" fill="{fill}" stroke="{stroke}" stroke-width="1.3"/>'
    if node.intervention or not node.exclusive:
        shape = f'<path d="{"M-8 0L0 -8L8 0L0 8Z" if node.exclusive else "M-6 -6H6V6H-6Z"}"/>'
    else:
        shape = '<circle r="6"/>'
    plus = '<path d="M-3.5 0H3.5M0 -3.5V3.5" stroke="#fff"/>' * item.folded
    style = f'fill="{ACCENT if item.folded else "#fff"}" stroke="{ACCENT}" stroke-width="1.6"'
    return f'<g class="node" {at} {style}><circle r="10" fill="none" stroke="none"/>{shape}{plus}</g>'


def _flag(kind: str, x: float, y: float) -> str:
    colour, sign = _FLAGS[kind]
    fill, ink = ("#fff", colour) if kind == "info" else (colour, "#fff")
    return (
        f'<g class="flag {kind}" transform="translate({x:.0f} {y:.0f})">'
        f'<circle r="6.5" fill="{fill}" stroke="{colour}"/>'
        f'<text y="4" text-anchor="middle" font-size="11" font-weight="bold" fill="{ink}">{sign}</text></g>'
    )


def escape(text: str) -> str:
    return html.escape(_NOT_XML.sub(" ", text))
