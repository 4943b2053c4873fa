"""What is written on the branches and at the ends of a response or exposure tree."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from damrisk_nb.editing.tree_checks import Finding
from damrisk_nb.methods.tree_figures import BranchFigures, Rows
from damrisk_nb.model.functions import LoadFunction, Reference
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.trees import Branch
from damrisk_nb.model.values import Distribution, Triangular

from .layout import Node


class End(NamedTuple):
    """A whole pathway."""

    pathway: str
    probability: float
    breach: bool
    loss: float  # NaN where it has none of its own
    release: bool = False

    @property
    def outcome(self) -> str:
        return "Breach" if self.breach else "Release" if self.release else "No breach"


class Columns(NamedTuple):
    """Which columns follow an end's probability."""

    outcome: bool
    loss: bool

    def headings(self) -> tuple[tuple[str, float], ...]:
        return (("Pathway", 76.0), *[("Outcome", 80.0)] * self.outcome, *[("Loss", 62.0)] * self.loss)

    def of_end(self, end: End) -> tuple[str, ...]:
        loss = "" if math.isnan(end.loss) else format_number(end.loss)
        return (format_number(end.probability), *[end.outcome] * self.outcome, *[loss] * self.loss)

    def of_fold(self, ends: Sequence[End]) -> tuple[str, ...]:
        """A fold stands for its pathways to breach, where it has any."""
        counted = [end for end in ends if end.breach] or ends
        outcome = ["Σ breach" if counted[0].breach else "No breach"] * self.outcome
        return (format_number(math.fsum(end.probability for end in counted)), *outcome, *[""] * self.loss)


def key_of(rows: Rows) -> str:
    return ".".join(["tree", *map(str, rows)])


def rows_in(key: str) -> Rows:
    return tuple(map(int, key.split(".")[1:]))


def grown(
    title: str,
    first: Sequence[Branch],
    stated: Mapping[Rows, BranchFigures],
    implied: Mapping[Rows, BranchFigures],
    findings: Sequence[Finding],
    columns: Columns,
) -> tuple[Node, list[End]]:
    """The root of a tree's drawing, and its ends, among them those that are only implied."""
    flags: dict[Rows, list[tuple[str, str]]] = {}
    for finding in findings:
        flags.setdefault(finding.rows, []).append((finding.kind, finding.text))
    ends: list[End] = []

    def end_at(figures: BranchFigures, breach: bool, release: bool = False) -> tuple[str, ...]:
        ends.append(End(figures.pathway, figures.probability, breach, figures.loss, release))
        return columns.of_end(ends[-1])

    def grow(rows: Rows, node: Node, branches: Sequence[Branch], release: bool = False) -> Node:
        start = len(ends)
        for row, branch in enumerate(branches):
            at = (*rows, row)
            child = Node(key_of(at), branch.name, format_number(stated[at].p), given_as(branch.p))
            child.breach, child.intervention = branch.breach, branch.intervention
            node.children.append(grow(at, child, branch.branches, branch.release))
        if rest := implied.get(rows):
            name, cells = "No" if len(branches) == 1 else "None of these", end_at(rest, False)
            node.children.append(Node(f"{node.key}.no", name, format_number(rest.p), cells=cells, implied=True))
        if node.children:
            node.breach = any(child.breach for child in node.children)
            node.cells = columns.of_fold(ends[start:])
        elif rows:
            node.cells = end_at(stated[rows], node.breach, release)
        node.flags = tuple(flags.get(rows, ()))
        return node

    return grow((), Node(key_of(()), title), first), ends


def given_as(p: Any) -> str:
    """How a probability was given, in a few words; nothing for a plain number."""
    if isinstance(p, str):
        return p
    if isinstance(p, Reference):
        factor = "" if p.factor == 1 else f"{format_number(p.factor)} × "
        return f"= {factor}{': '.join(filter(None, (p.mode, p.branch)))}"
    if isinstance(p, tuple | LoadFunction):
        return f"by {getattr(p, 'state', 'load')}"
    if isinstance(p, Triangular):
        return " / ".join(format_number(number) for number in (p.min, p.mode, p.max))
    return p.label if isinstance(p, Distribution) else ""
