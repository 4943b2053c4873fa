"""One response or exposure tree, with its figures at a load."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from damrisk_nb.engine import views
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import SUM_TOLERANCE, LoadFunction, Reference
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.roles import nested
from damrisk_nb.model.tree_edits import Rows, rows_of
from damrisk_nb.model.tree_site import Site
from damrisk_nb.model.trees import REMAINDER, Branch, EventTree, descend
from damrisk_nb.model.values import Distribution

from .checks import Finding, check_tree
from .layout import Diagram, Node

if TYPE_CHECKING:
    import pandas as pd

_CURVE_LOADS = 60
_CHECKED_LOADS = 25  # the most loads at which a tree is checked, beyond its own


class End(NamedTuple):
    """A whole pathway."""

    pathway: str
    probability: float
    breach: bool
    loss: float  # NaN where it has none of its own

    @property
    def outcome(self) -> str:
        return "Breach" if self.breach else "No breach"


class Spread(NamedTuple):
    """How uncertain a tree's total is at one load, and which inputs make it so."""

    realizations: int
    statistics: dict[str, float]
    drivers: pd.DataFrame | None  # None where nothing varies
    warnings: tuple[str, ...]


def key_of(rows: Rows) -> str:
    return ".".join(["tree", *map(str, rows)])


def rows_in(key: str) -> Rows:
    return tuple(map(int, key.split(".")[1:]))


class ModeTree:
    """The engine's figures for a tree at its site, as a drawing and as tables."""

    def __init__(self, site: Site) -> None:
        self.site, self.tree, self.is_response = site, site.tree, site.role == "response"
        self.branches: dict[Rows, Branch] = {rows_of(path): branch for path, branch in descend(self.tree)}
        self.axis = site.axis  # that the loads are on
        self._function = self.tree if self.tree.axis == site.axis else self.tree.replace(axis=site.axis)
        self._tables: dict[float, pd.DataFrame] = {}
        self.has_intervention = any(branch.intervention for branch in self.branches.values())
        self.has_losses = any(branch.consequence is not None for branch in self.branches.values())
        self._last: tuple[float, tuple[Diagram, list[End]]] | None = None
        if site.component and site.axis:
            try:
                self.pathways(0.0)
            except InputError:  # part of the tree is read on another axis, so only the load itself will do
                self.axis = ""

    @property
    def context(self) -> dict[str, Any]:
        site = self.site
        return {"component": site.component, "mode": site.mode, "axis": self.axis} if site.component else {}

    @property
    def unit(self) -> str:
        return self.unit_of(self.axis)

    def unit_of(self, axis: str) -> str:
        component = self.site.component
        return next((t.unit for t in component.transforms if t.name == axis), component.load_unit) if component else ""

    @property
    def title(self) -> str:
        return self.tree.name or self.site.mode or "Event tree"

    @property
    def quantity(self) -> str:
        return "Probability of breach" if self.is_response else "Mean loss"

    @cached_property
    def loads(self) -> list[float]:
        """The loads at which to look at the tree: none if nothing in it depends on load."""
        parts = [part for _, part, _ in nested(self.tree, self.site.role) if isinstance(part, LoadFunction)][1:]
        by_load = any(isinstance(branch.p, tuple) for branch in self.branches.values())
        own = [load + self.tree.shift for load in self.tree.x] if by_load and self.axis == self.site.axis else []
        local = not self.site.within  # so that a reference without a mode names a branch of this tree
        if all(isinstance(part, EventTree | Reference) and local and _is_plain(part) for part in parts):
            return sorted(set(own))
        curve = views.curve(self._function, self.site.role, realizations=2, **self.context)["load"].to_numpy()
        picked = curve[np.unique(np.linspace(0, len(curve) - 1, _CHECKED_LOADS).round().astype(int))]
        return sorted({*own, *picked.tolist()})

    @property
    def typical_load(self) -> float:
        """A load to open on, high enough for every event to have a chance."""
        own = [load for load in self.loads if load - self.tree.shift in self.tree.x]
        loads = own or [float(f"{load:.5g}") for load in self.loads] or [0.0]
        return loads[len(loads) * 2 // 3]

    def usual_loads(self, count: int = 4) -> list[float]:
        """Loads for a new table: the tree's own, or round ones across those that the component's hazard brings."""
        component = self.site.component
        if len(self.tree.x) == count or component is None:
            return list(self.tree.x) or [float(row) for row in range(count)]
        loads = views.curve(component.hazard, "hazard", realizations=2)["load"].to_numpy()
        for transform in component.transforms:
            if transform.name == self.site.axis:
                loads = views.evaluate(transform.function, "transform", loads, component=component)
        low, high = max(loads.min(), 0) if loads.max() > 0 else loads.min(), loads.max()
        high = high if high > low else low + (abs(low) / 100 or 1)
        return np.linspace(low, high, count).round(1 - math.floor(math.log10((high - low) / count))).tolist()

    def fitted(self, template: EventTree) -> EventTree:
        """A template on this tree's axis, spread over its loads."""
        x = self.usual_loads(len(template.x)) if template.x else ()
        return template.replace(x=x, axis=self.tree.axis, name=self.tree.name, notes=self.tree.notes)

    def curves(self, progress: Callable[[float], None] = lambda _: None) -> dict[str, pd.DataFrame]:
        """The mean and the band by load, with intervention and without it."""
        cases = {"With intervention": True, "Without intervention": False} if self.has_intervention else {"Mean": True}
        loads = np.unique([*np.linspace(self.loads[0], self.loads[-1], _CURVE_LOADS), *self.loads])
        frames = {}
        for done, (name, intervention) in enumerate(cases.items()):
            progress(done / len(cases))
            frames[name] = views.curve(self._function, self.site.role, loads, intervention=intervention, **self.context)
        return frames

    def spread(self, load: float) -> Spread:
        from damrisk_nb.engine.sensitivity import importance

        count = 10_000 if len(self.branches) <= 300 else 2_000
        sample = views.sample(self._function, self.site.role, [load], count, **self.context)
        values = sample.values[0]
        ranks = dict(
            zip(("5th percentile", "Median", "95th percentile"), np.percentile(values, [5, 50, 95]), strict=True)
        )
        statistics = {"Mean": values.mean(), "Standard deviation": values.std(ddof=1), **ranks}
        varies = np.ptp(values) > 1e-12 * abs(values.mean())
        return Spread(count, statistics, importance(sample) if varies else None, tuple(sample.warnings))

    @cached_property
    def findings(self) -> list[Finding]:
        loads = self.loads or [0.0]
        p = np.column_stack([self.pathways(load)["p"].to_numpy() for load in loads])
        total = views.evaluate(self._function, self.site.role, loads, **self.context)
        return check_tree(self.tree, self.is_response, loads, dict(zip(self.branches, p, strict=True)), total)

    def pathways(self, load: float) -> pd.DataFrame:
        if load not in self._tables:
            if len(self._tables) > 2 * _CHECKED_LOADS:
                self._tables.clear()
            role: Any = self.site.role
            self._tables[load] = views.pathways(self._function, load, role=role, **self.context)
        return self._tables[load]

    def total(self, load: float, **options: Any) -> float:
        return float(views.evaluate(self._function, self.site.role, [load], **self.context, **options)[0])

    def ends(self, load: float) -> list[End]:
        return self._at(load)[1]

    def diagram(self, load: float | None = None) -> Diagram:
        return self._at(max(self.loads, default=0.0) if load is None else load)[0]

    def sheets(self, load: float | None = None) -> dict[str, pd.DataFrame]:
        """The pathways at a load and at each of the tree's own, and the branches with their reasons."""
        import pandas as pd

        loads = sorted({*self.loads, *([] if load is None else [load])}) if self.loads else [0.0]
        ends = [(at, *end) for at in loads for end in self.ends(at)]
        pathways = pd.DataFrame(ends, columns=["Load", "Pathway", "Probability", "Breach", "Loss"])
        unused = {"Load": not self.loads, "Breach": not self.is_response, "Loss": not self.has_losses}
        tables = {at: self.pathways(at) for at in loads}
        branches = {
            "Branch": tables[loads[0]]["pathway"],
            "Given as": [given_as(branch.p) or "number" for branch in self.branches.values()],
            **{f"Mean at {at:.10g}" if self.loads else "Mean": table["p"] for at, table in tables.items()},
            "More likely": ["; ".join(branch.more_likely) for branch in self.branches.values()],
            "Less likely": ["; ".join(branch.less_likely) for branch in self.branches.values()],
            "Rationale": [branch.notes for branch in self.branches.values()],
        }
        totals = pd.DataFrame({"Load": loads, self.quantity: [self.total(at) for at in loads]})
        if self.has_intervention:
            totals["Without intervention"] = [self.total(at, intervention=False) for at in loads]
        return {
            "Pathways": pathways.drop(columns=[name for name, drop in unused.items() if drop]),
            "Branches": pd.DataFrame(branches),
            "Total": totals if self.loads else totals.drop(columns="Load"),
        }

    def _at(self, load: float) -> tuple[Diagram, list[End]]:
        if self._last is None or self._last[0] != load:
            self._last = load, self._build(load)
        return self._last[1]

    def _build(self, load: float) -> tuple[Diagram, list[End]]:
        table = self.pathways(load)
        columns = (table[name].tolist() for name in ("pathway", "p", "probability", "loss"))
        figures = dict(zip(self.branches, zip(*columns, strict=True), strict=True))
        figures[()] = ("", 1.0, 1.0, math.nan)
        flags: dict[Rows, list[tuple[str, str]]] = {}
        for finding in self.findings:
            flags.setdefault(finding.rows, []).append((finding.kind, finding.text))
        ends: list[End] = []

        def grow(rows: Rows, node: Node, branches: Iterable[Branch]) -> Node:
            pathway, _, probability, loss = figures[rows]
            first, left = len(ends), 1.0
            for row, branch in enumerate(branches):
                at = (*rows, row)
                child = Node(key_of(at), branch.name, format_number(figures[at][1]), given_as(branch.p))
                child.breach, child.intervention = branch.breach, branch.intervention
                node.children.append(grow(at, child, branch.branches))
                left -= figures[at][1]
            if node.children and rows in self._open_nodes:
                left, name = left if left > 1e-15 else 0.0, "No" if len(node.children) == 1 else "None of these"
                words = f"Not: {node.children[0].name}" if len(node.children) == 1 else name
                ends.append(End(f"{pathway} > {words}" if rows else words, probability * left, False, math.nan))
                cells = self._cells(ends[-1])
                node.children.append(Node(f"{node.key}.no", name, format_number(left), cells=cells, implied=True))
            if node.children:
                node.breach = any(child.breach for child in node.children)
                node.cells = self._folded_cells(ends[first:])
            elif rows:
                ends.append(End(pathway, probability, node.breach, loss))
                node.cells = self._cells(ends[-1])
            node.flags = tuple(flags.get(rows, ()))
            return node

        root = grow((), Node(key_of(()), self.title), self.tree.branches)
        total = format_number(self.total(load), 4)
        headings = [("Pathway", 66.0), *[("Outcome", 72.0)] * self.is_response, *[("Loss", 56.0)] * self.has_losses]
        scaled = "" if self.tree.factor == 1 else f", with the factor of {format_number(self.tree.factor)}"
        where = f"at {format_number(load, 6)} {self.unit}".strip() if self.loads else ""
        note = "? marks an invented placeholder" * any(finding.kind == "info" for finding in self.findings)
        totals = (total,) if self.is_response else ("", total)
        return Diagram(self.title, root, tuple(headings), self.quantity + scaled, totals, where, note), ends

    @cached_property
    def _open_nodes(self) -> set[Rows]:
        """Nodes whose stated outcomes may leave something over."""
        nodes: dict[Rows, Any] = {(): self.tree, **self.branches}
        return {rows for rows, node in nodes.items() if self.is_response and not _exhaustive(node.branches)}

    def _cells(self, end: End) -> tuple[str, ...]:
        outcome = [end.outcome] * self.is_response
        loss = ["" if math.isnan(end.loss) else format_number(end.loss)] * self.has_losses
        return (format_number(end.probability), *outcome, *loss)

    def _folded_cells(self, ends: list[End]) -> tuple[str, ...]:
        """A fold stands for its pathways to breach, where it has any."""
        counted = [end for end in ends if end.breach] or ends
        outcome = ["Σ breach" if counted[0].breach else "No breach"] * self.is_response
        return (format_number(math.fsum(end.probability for end in counted)), *outcome, *[""] * self.has_losses)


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


def _is_plain(part: EventTree | Reference) -> bool:
    """Whether a part of a tree brings no loads of its own."""
    return not part.x if isinstance(part, EventTree) else not (part.mode or part.shift)


def _exhaustive(branches: Iterable[Branch]) -> bool:
    given: list[Any] = [branch.p for branch in branches]
    if REMAINDER in given:
        return True
    return len(given) > 1 and all(isinstance(p, float) for p in given) and abs(1 - math.fsum(given)) <= SUM_TOLERANCE
