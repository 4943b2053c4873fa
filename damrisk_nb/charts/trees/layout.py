"""Where each branch of a drawn tree goes: one column a node, one row an end, and no label over another."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from .. import lettering

FONT = 13.0
SMALL = 11.0
LINE = 14.0
FAN = 16.0  # the slanted start of a branch
PAD = 12.0  # between a label and the next node
_NARROWEST, _USUAL, _WIDEST = 64.0, 88.0, 200.0  # of a label
_PAGE = 660.0  # the width that branches can take without zooming
_MOST_LINES = 6
_OPEN_BRANCHES = 300  # a larger tree opens partly folded


@dataclass
class Node:
    """A branch as it is drawn. ``p`` and ``cells`` are the figures, which can change without moving anything."""

    key: str
    name: str
    p: str = ""
    detail: str = ""
    children: list["Node"] = field(default_factory=list)
    cells: tuple[str, ...] = ()  # one for each column, shown at an end or a fold
    breach: bool = False
    implied: bool = False  # what the stated outcomes leave over
    intervention: bool = False
    exclusive: bool = True  # whether its children are outcomes of one chance node
    dormant: bool = False  # opens folded
    flags: tuple[tuple[str, str], ...] = ()  # kind and text

    def walk(self) -> Iterator["Node"]:
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack.extend(reversed(node.children))


class Diagram(NamedTuple):
    """What a drawing shows."""

    title: str
    root: Node
    columns: tuple[tuple[str, float], ...]  # heading and width
    total_label: str
    totals: tuple[str, ...]
    load: str = ""  # at which the figures hold
    note: str = ""  # what a reader of the picture alone must know


@dataclass
class Placed:
    node: Node
    depth: int
    lines: tuple[str, ...]
    detail: str
    folded: bool
    children: list["Placed"]
    x: float = 0.0  # where its parent's node is
    end: float = 0.0  # where its own is
    y: float = 0.0

    @property
    def above(self) -> float:
        return len(self.lines) * LINE + 4

    @property
    def below(self) -> float:
        return 16.0 + (12 if self.detail else 0)


def first_folds(root: Node) -> set[str]:
    """The folds that a tree opens with: what carries no risk, and whatever lies too deep in a large tree."""
    folds = {node.key for node in root.walk() if node.dormant}
    level, count = root.children, len(root.children)
    while level:
        below = [child for node in level if node.key not in folds for child in node.children]
        count += sum(not child.implied for child in below)
        if count > _OPEN_BRANCHES:
            return folds | {node.key for node in level if node.children}
        level = below
    return folds


def place(root: Node, folds: Collection[str] = ()) -> tuple[list[Placed], float, float]:
    """The visible branches, parents first, with the width and height that they take."""
    placed: list[Placed] = []

    def gather(node: Node, depth: int) -> Placed:
        item = Placed(node, depth, (), "", bool(node.children) and node.key in folds, [])
        placed.append(item)
        if not item.folded:
            item.children = [gather(child, depth + 1) for child in node.children]
        return item

    gather(root, 0)
    widths = [0.0] * (1 + max(item.depth for item in placed))
    room = min(_PAGE / max(len(widths) - 1, 1) - FAN - PAD, _WIDEST)  # a shallow tree can afford longer lines
    for item in placed[1:]:
        wanted = max(_label_width(item.node.name, room), min(text_width(item.node.detail, SMALL), 150))
        widths[item.depth] = max(widths[item.depth], wanted)
    nodes = [16.0]
    for width in widths[1:]:
        nodes.append(nodes[-1] + FAN + width + PAD)
    placed[0].end = nodes[0]
    for item in placed[1:]:
        item.x, item.end = nodes[item.depth - 1], nodes[item.depth]
        item.lines = wrap(item.node.name, widths[item.depth])
        item.detail = shorten(item.node.detail, widths[item.depth], SMALL)
    bottom = _stack(placed[0], [4.0] * (len(nodes) + 1), 0.0)
    return placed, nodes[-1], max(bottom, *(item.y + item.below for item in placed)) + 6


def _stack(item: Placed, free: list[float], last_end: float) -> float:
    """Set each y from the top down, and give the last end's. `free` is the first clear height in each column."""
    if not item.children:
        # An end's leader line runs through all the columns to its right.
        item.y = max(free[item.depth] + item.above, last_end + 22, *(top + 4 for top in free[item.depth + 1 :]))
        free[item.depth + 1 :] = [item.y + 4] * (len(free) - item.depth - 1)
        last_end = item.y
    else:
        # Start the outcomes low enough for this label to clear the one above it.
        lowest = free[item.depth] + item.above
        free[item.depth + 1] = max(free[item.depth + 1], lowest - item.children[0].above)
        for child in item.children:
            last_end = _stack(child, free, last_end)
        item.y = (item.children[0].y + item.children[-1].y) / 2
    free[item.depth] = item.y + item.below + 6
    return last_end


def text_width(text: str, size: float = FONT) -> float:
    return lettering.text_width(text.replace("\n", " "), size)


@lru_cache(maxsize=20_000)
def _label_width(name: str, room: float) -> float:
    """Wide enough for the longest word, and for the name to take at most about three lines."""
    whole, word = text_width(name), max(map(text_width, name.split()), default=0)
    return min(max(_NARROWEST, min(room, _USUAL), min(whole, max(room, _USUAL)), word, whole / 2.6), _WIDEST) + 0.5


@lru_cache(maxsize=20_000)
def wrap(text: str, width: float) -> tuple[str, ...]:
    """Lines that fit a width. A word that is too long is broken, and a text that is too long is cut short."""
    lines: list[str] = []
    for word in text[:1000].split():
        if lines and text_width(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for character in word:
            if text_width(lines[-1] + character) > width:
                lines.append("")
            lines[-1] += character
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [shorten(" ".join(lines[_MOST_LINES - 1 :]), width)]
    return tuple(lines)


def shorten(text: str, width: float, size: float = FONT) -> str:
    if text_width(text, size) <= width:
        return text
    text = text[: int(width)]
    while text and text_width(f"{text}…", size) > width:
        text = text[:-1]
    return f"{text.rstrip()}…"
