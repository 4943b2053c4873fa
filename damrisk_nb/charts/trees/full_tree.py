"""The full event tree of a study: load ranges, states, adjusted modes, exposure and consequences."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any

from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.methods.tree_figures import left_over
from damrisk_nb.model.numbers import format_number

from .layout import Diagram, Node

if TYPE_CHECKING:
    import pandas as pd


_HEADINGS = {
    "component": "Component",
    "range": "Load range",
    "index": "Index load",
    "load_probability": "Probability of the range",
    "state": "States",
    "state_probability": "Probability of the states",
    "mode": "Failure mode",
    "response": "Unadjusted probability",
    "adjusted": "Adjusted probability",
    "exposure": "Exposure",
    "exposure_probability": "Probability of the exposure",
}


class FullTree:
    """``Result.ends`` as a drawing and as a table. A fold shows the sums of the ends within it."""

    def __init__(self, result: Result) -> None:
        self.result = result
        life_loss = result.measure == result.study.measures[0]
        self._columns = {"f": "f", "n": "N" if life_loss else "Loss", "incremental": "ALL" if life_loss else "Risk"}

    def diagram(self, load: float | None = None) -> Diagram:
        """The drawing, which holds every load at once."""
        ends = list(self.result.ends.rename(columns={"index": "load"}).itertuples(index=False))
        units = {component.name: component.load_unit for component in self.result.study.components}
        root = Node("study", self.result.study.name, exclusive=False)
        for key, name, rows in _groups(root.key, ends, "component"):
            ranges = [_range(*group, units.get(name, "")) for group in _groups(key, rows, "range")]
            if (left := left_over([group[0].load_probability for *_, group in _groups(key, rows, "range")])) > 1e-9:
                ranges.append(Node(f"{key}.no", "No load", format_number(left), implied=True))
            root.children.append(_summed(Node(key, name, children=ranges), rows))
        if len(root.children) == 1:
            root.children, root.exclusive = root.children[0].children, True
        columns = tuple(zip(self._columns.values(), (80.0, 62.0, 82.0), strict=True))
        return Diagram(root.name, root, columns, "Sum of the ends", _summed(root, ends).cells)

    def sheets(self, load: float | None = None) -> dict[str, pd.DataFrame]:
        return {"Pathways": self.result.ends.rename(columns=_HEADINGS | self._columns)}


def _groups(key: str, ends: list[Any], column: str) -> Iterator[tuple[str, str, list[Any]]]:
    def identity(end: Any) -> tuple[Any, ...]:
        return (end.range, end.load) if column == "range" else (getattr(end, column),)

    for number, ((name, *_), rows) in enumerate(groupby(ends, identity)):
        yield f"{key}.{number}", name, list(rows)


def _range(key: str, name: str, ends: list[Any], unit: str) -> Node:
    index = f"at {format_number(ends[0].load, 5)} {unit}".strip()
    node = _summed(Node(key, name, format_number(ends[0].load_probability), index), ends)
    node.dormant = not node.breach
    if not ends[0].state:
        return _with_modes(node, ends)
    for state_key, outcomes, rows in _groups(key, ends, "state"):
        state = _summed(Node(state_key, outcomes, format_number(rows[0].state_probability), "state"), rows)
        state.dormant = not state.breach
        node.children.append(_with_modes(state, rows))
    return node


def _with_modes(node: Node, ends: list[Any]) -> Node:
    key, shares = node.key, []
    for mode_key, mode, rows in _groups(key, ends, "mode"):
        adjusted, response = (format_number(p) for p in (rows[0].adjusted, rows[0].response))
        branch = _summed(Node(mode_key, mode, adjusted, f"unadjusted {response}" * (adjusted != response)), rows)
        for number, end in enumerate(rows if len(rows) > 1 or rows[0].exposure else ()):
            exposure = Node(f"{mode_key}.{number}", end.exposure, format_number(end.exposure_probability))
            branch.children.append(_summed(exposure, [end]))
        branch.dormant = not branch.breach
        node.children.append(branch)
        shares.append(rows[0].adjusted)
    node.children.append(Node(f"{key}.no", "No breach", format_number(left_over(shares)), implied=True))
    return node


def _summed(node: Node, ends: list[Any]) -> Node:
    f, risk = math.fsum(end.f for end in ends), math.fsum(end.incremental for end in ends)
    n = ends[0].n if len(ends) == 1 else risk / f if f else math.nan
    node.cells = (format_number(f), "" if math.isnan(n) else format_number(n), format_number(risk))
    node.breach = f > 0
    return node
