"""All of a tree's nodes and loads as one grid of low, likely and high, as teams keep them in a spreadsheet."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from damrisk_nb.methods.table_rows import values_at
from damrisk_nb.model.components import is_placeholder
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import LoadFunction, check_loads, check_probability
from damrisk_nb.model.trees import REMAINDER, Branch, EventTree, descend
from damrisk_nb.model.values import Distribution, Triangular, stated

from .notation import describe, value_text
from .placeholders import estimated, own_notes
from .tree_edits import Edit, Rows, at_loads, branch_at, own_table, rows_of, update_all

ESTIMATES = ("Low", "Likely", "High")
EVERY_LOAD = "Every load"


class GridNode(NamedTuple):
    rows: Rows
    label: str  # its name, after those of its parents where another has the same
    values: tuple[Any, ...]  # one for each column; none if the branch is given in a way that a grid cannot hold
    given_as: str = ""


class Grid(NamedTuple):
    """A tree without probabilities by load has no ``loads``, and one value for each node."""

    loads: tuple[float, ...]
    nodes: tuple[GridNode, ...]

    @classmethod
    def of(cls, tree: EventTree) -> "Grid":
        branches = {rows_of(path): branch for path, branch in descend(tree)}
        counts = Counter(branch.name for branch in branches.values())
        nodes = []
        for rows, branch in branches.items():
            names = [branches[rows[:depth]].name for depth in range(1, len(rows) + 1)]
            label, p = branch.name if counts[branch.name] == 1 else " > ".join(names), branch.p
            if p == REMAINDER or isinstance(p, LoadFunction):
                nodes.append(GridNode(rows, label, (), "The remainder" if p == REMAINDER else describe(p)))
            else:
                nodes.append(GridNode(rows, label, p if isinstance(p, tuple) else (p,) * max(len(tree.x), 1)))
        return cls(tuple(tree.x), tuple(nodes))

    def block(self) -> list[list[Any]]:
        """The headings, and three rows for each node. A certain value stands in its Likely row alone."""
        lines: list[list[Any]] = [["Node", "Estimate", *(self.loads or [EVERY_LOAD])]]
        for node in self.nodes:
            if node.values:
                cells = zip(*map(three_cells, node.values), strict=True)
                lines += [[node.label, name, *row] for name, row in zip(ESTIMATES, cells, strict=True)]
            else:
                lines.append([node.label, node.given_as, *[None] * max(len(self.loads), 1)])
        return lines


def three_cells(value: Any) -> tuple[Any, Any, Any]:
    """A probability as its low, likely and high. Any distribution but a triangular one is written out."""
    if isinstance(value, Triangular):
        return value.min, value.mode, value.max
    return None, value_text(value) if isinstance(value, Distribution) else value, None


def from_cells(low: Any, likely: Any, high: Any) -> Any:
    """The probability in three cells, or None if they are all empty."""
    if low is None and high is None:
        return likely
    if None in (low, likely, high) or any(isinstance(cell, Distribution) for cell in (low, likely, high)):
        raise InputError("Give three numbers, or leave both the low and the high empty.")
    value = Triangular(min=stated(low)[0], mode=stated(likely)[0], max=stated(high)[0])
    check_probability(value)
    return value


def with_grid(
    tree: EventTree, loads: Sequence[float], values: Mapping[Rows, Sequence[Any]], ours: bool = False
) -> Edit:
    """Give some branches a value at each load, where None is interpolated. The others are read at the new loads.

    With ``ours`` the values are all the team's own, so their branches are placeholders no longer.
    """
    check_loads(loads, tree.x_scale)
    new_tree, read = tree.replace(x=loads, branches=()), []
    changes: dict[Rows, dict[str, Any]] = {}
    for node in Grid.of(tree).nodes:
        branch, given = branch_at(tree, node.rows), values.get(node.rows)
        if given is None and isinstance(branch.p, tuple) and tuple(loads) != tree.x:
            if not loads:
                raise InputError(f'"{node.label}" is given by load. Give it one value too, or keep the loads.')
            changes[node.rows] = {"p": at_loads(tree, branch, loads)}
            read += [node.label] * (not is_placeholder(branch))
        elif given is not None:
            if is_placeholder(branch) and not ours and len(loads) > len(tree.x) and isinstance(branch.p, tuple):
                given = [
                    near if value is None else value
                    for value, near in zip(given, at_loads(tree, branch, loads), strict=True)
                ]
            p: Any = _filled(new_tree, given, node.label)
            p = p[0] if len(set(p)) == 1 and not (loads and isinstance(branch.p, tuple)) else tuple(p)
            changes[node.rows] = {"p": p, "notes": own_notes(branch.notes) if ours else estimated(branch, p)}
    note = f"The tree's other nodes were read at the new loads. Check {', '.join(read)}."
    return update_all(tree, {(): {"x": loads}, **changes})._replace(notes=(note,) * bool(read))


def sequence_of(names: Sequence[str]) -> list[Branch]:
    """Events that must all happen, in order, for the dam to breach."""
    branches: list[Branch] = []
    for name in reversed(names):
        branches = [Branch(name=name, p=1, branches=branches, breach=not branches)]
    return branches


def _filled(tree: EventTree, given: Sequence[Any], label: str) -> list[Any]:
    known = [column for column, value in enumerate(given) if value is not None]
    if not known:
        raise InputError(f'"{label}" has no value. Fill in at least one of its Likely cells.')
    if len(known) == len(given):
        return list(given)
    entries = [given[column] for column in known]
    return values_at(own_table(tree.replace(x=[tree.x[column] for column in known]), entries), tree.x, entries)
