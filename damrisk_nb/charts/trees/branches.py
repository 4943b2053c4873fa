"""What is written on the branches and at the ends of a response or exposure tree."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from damrisk_nb.editing.tree_edits import Rows
from damrisk_nb.model.functions import SUM_TOLERANCE, LoadFunction, Reference
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.trees import REMAINDER, Branch
from damrisk_nb.model.values import Distribution

from .layout import Diagram, Node

if TYPE_CHECKING:
    from .mode_tree import ModeTree


class End(NamedTuple):
    """A whole pathway."""

    pathway: str
    probability: float
    breach: bool
    loss: float  # NaN where it has none of its own

    @property
    def outcome(self) -> str:
        return "Breach" if self.breach else "No breach"


def key_of(rows: Rows) -> str:
    return ".".join(["tree", *map(str, rows)])


def rows_in(key: str) -> Rows:
    return tuple(map(int, key.split(".")[1:]))


def diagram_at(view: "ModeTree", load: float) -> tuple[Diagram, list[End]]:
    """The drawing of a tree at a load, and its ends, among them those that are only implied."""
    columns = (view.pathways.names, *(column[:, 0].tolist() for column in view.pathways.at([load])))
    figures = dict(zip(view.branches, zip(*columns, strict=True), strict=True))
    figures[()] = ("", 1.0, 1.0, math.nan)
    flags: dict[Rows, list[tuple[str, str]]] = {}
    for finding in view.findings:
        flags.setdefault(finding.rows, []).append((finding.kind, finding.text))
    ends: list[End] = []

    def grow(rows: Rows, node: Node, branches: Sequence[Branch]) -> Node:
        pathway, _, probability, loss = figures[rows]
        first, left = len(ends), 1.0
        for row, branch in enumerate(branches):
            at = (*rows, row)
            child = Node(key_of(at), branch.name, format_number(figures[at][1]), given_as(branch.p))
            child.breach, child.intervention = branch.breach, branch.intervention
            node.children.append(grow(at, child, branch.branches))
            left -= figures[at][1]
        if node.children and view.is_response and not _exhaustive(branches):
            left, name = left if left > 1e-15 else 0.0, "No" if len(node.children) == 1 else "None of these"
            words = f"Not: {node.children[0].name}" if len(node.children) == 1 else name
            ends.append(End(f"{pathway} > {words}" if rows else words, probability * left, False, math.nan))
            cells = _cells(view, ends[-1])
            node.children.append(Node(f"{node.key}.no", name, format_number(left), cells=cells, implied=True))
        if node.children:
            node.breach = any(child.breach for child in node.children)
            node.cells = _folded_cells(view, ends[first:])
        elif rows:
            ends.append(End(pathway, probability, node.breach, loss))
            node.cells = _cells(view, ends[-1])
        node.flags = tuple(flags.get(rows, ()))
        return node

    root = grow((), Node(key_of(()), view.title), view.tree.branches)
    total = format_number(view.total(load), 4)
    headings = [("Pathway", 66.0), *[("Outcome", 72.0)] * view.is_response, *[("Loss", 56.0)] * view.has_losses]
    scaled = "" if view.tree.factor == 1 else f", with the factor of {format_number(view.tree.factor)}"
    where = f"at {'' if view.unit else 'a load of '}{format_number(load, 6)} {view.unit}".strip() if view.loads else ""
    note = "? marks an invented placeholder" * any(finding.kind == "info" for finding in view.findings)
    note = note if view.branches else "Nothing here yet: add the first event."
    totals = (total,) if view.is_response else ("", total)
    return Diagram(view.title, root, tuple(headings), view.quantity + scaled, totals, where, note), ends


def _cells(view: "ModeTree", end: End) -> tuple[str, ...]:
    outcome = [end.outcome] * view.is_response
    loss = ["" if math.isnan(end.loss) else format_number(end.loss)] * view.has_losses
    return (format_number(end.probability), *outcome, *loss)


def _folded_cells(view: "ModeTree", ends: list[End]) -> tuple[str, ...]:
    """A fold stands for its pathways to breach, where it has any."""
    counted = [end for end in ends if end.breach] or ends
    outcome = ["Σ breach" if counted[0].breach else "No breach"] * view.is_response
    return (format_number(math.fsum(end.probability for end in counted)), *outcome, *[""] * view.has_losses)


def given_as(p: Any) -> str:
    """How a probability was given, in a few words; nothing for a plain number."""
    if isinstance(p, str):
        return p
    if isinstance(p, Reference):
        factor = "" if p.factor == 1 else f"{format_number(p.factor)} × "
        return f"= {factor}{': '.join(filter(None, (p.mode, p.branch)))}"
    if isinstance(p, tuple | LoadFunction):
        return "by load"
    if not isinstance(p, Distribution):
        return ""
    if p.kind == "triangular":
        return " / ".join(format_number(number) for number in sorted(p.stated()))
    return p.kind.replace("_", " ")


def _exhaustive(branches: Iterable[Branch]) -> bool:
    given: list[Any] = [branch.p for branch in branches]
    if REMAINDER in given:
        return True
    return len(given) > 1 and all(isinstance(p, float) for p in given) and abs(1 - math.fsum(given)) <= SUM_TOLERANCE
