"""One response or exposure tree, with its figures at a load."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from damrisk_nb.editing.placement import Placement
from damrisk_nb.editing.tree_checks import Finding, check_tree
from damrisk_nb.editing.tree_grid import Grid
from damrisk_nb.editing.tree_site import Site
from damrisk_nb.methods.recasting import rounded
from damrisk_nb.methods.tree_figures import Rows, TreeFigures, round_loads
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import EventTree

from .branches import Columns, End, given_as, grown
from .layout import Diagram

if TYPE_CHECKING:
    import pandas as pd


class ModeTree:
    """The engine's figures for a tree at its site, as a drawing and as tables."""

    def __init__(self, site: Site) -> None:
        self.site, self.tree, self.is_response = site, site.tree, site.role == "response"
        in_study = isinstance(site.model, Study)
        self.placement = replace(
            Placement.of(site.model, site.path) if isinstance(site.model, Study) else Placement(), axis=site.axis
        )
        function = self.tree if self.tree.axis == site.axis else self.tree.replace(axis=site.axis)
        self.axis = site.axis  # that the loads are on
        try:
            self.figures = TreeFigures(function, site.role, self.placement.surroundings(self.axis) if in_study else {})
        except InputError:
            if not (site.component and site.axis):
                raise
            self.axis = ""  # part of the tree is read on another axis, so only the load itself will do
            self.figures = TreeFigures(function, site.role, self.placement.surroundings(""))
        self.branches = self.figures.branches
        self.has_intervention = any(branch.intervention for branch in self.branches.values())
        self.has_losses = any(branch.consequence is not None for branch in self.branches.values())
        self.loads = self.figures.loads(whole_response=not site.within)
        checked = self.loads or [0.0]
        self.findings: list[Finding] = check_tree(
            self.tree, self.is_response, checked, self.figures.given(checked), self.figures.totals(checked)
        )
        self._last: tuple[float, tuple[Diagram, list[End]]] | None = None

    @property
    def unit(self) -> str:
        return self.unit_of(self.axis)

    def unit_of(self, axis: str) -> str:
        component = self.site.component
        return self.placement.axes().get(axis, component.load_unit) if component else ""

    @property
    def title(self) -> str:
        return self.tree.name or self.site.mode or "Event tree"

    @property
    def quantity(self) -> str:
        return "Probability of breach" if self.is_response else "Mean loss"

    @property
    def typical_load(self) -> float:
        """A load to open on, high enough for every event to have a chance."""
        own = [load for load in self.loads if load - self.tree.shift in self.tree.x]
        loads = own or [rounded(load, 5) for load in self.loads] or [0.0]
        return loads[len(loads) * 2 // 3]

    def usual_loads(self, count: int = 4) -> list[float]:
        """Loads for a new table: the tree's own, or round ones across those that the component's hazard brings."""
        if len(self.tree.x) == count:
            return list(self.tree.x)
        loads = self.tree.x or (self.placement.typical_loads(self.site.axis) if self.site.component else [0, count - 1])
        return round_loads(max(loads[0], 0) if loads[-1] > 0 else loads[0], loads[-1], count)

    def fitted(self, template: EventTree) -> EventTree:
        """A template on this tree's axis, spread over its loads."""
        x = self.usual_loads(len(template.x)) if template.x else ()
        return template.replace(x=x, axis=self.tree.axis, name=self.tree.name, notes=self.tree.notes)

    def curves(self, progress: Callable[[float], None] = lambda _: None) -> dict[str, pd.DataFrame]:
        """The mean and the band by load, with intervention and without it."""
        return self.figures.curves(self.loads, progress)

    def total(self, load: float, best: bool = False, intervention: bool = True) -> float:
        """The probability of breach, or an exposure tree's mean loss."""
        return float(self.figures.totals([load], best, intervention)[0])

    def conditional(self, rows: Rows, loads: Sequence[float]) -> list[float]:
        """A branch's mean probability at some loads."""
        return self.figures.given(loads)[rows].tolist()

    def ends(self, load: float) -> list[End]:
        return self._at(load)[1]

    def diagram(self, load: float | None = None) -> Diagram:
        return self._at(max(self.loads, default=0.0) if load is None else load)[0]

    def estimates(self) -> pd.DataFrame:
        """Each node's low, likely and high at each load, in a form that can be pasted back."""
        import pandas as pd

        headings, *rows = Grid.of(self.tree).block()
        return pd.DataFrame(rows, columns=headings, dtype=object)

    def sheets(self, load: float | None = None) -> dict[str, pd.DataFrame]:
        """The estimates, the pathways at a load and at each of the tree's own, and the branches with their reasons."""
        import pandas as pd

        loads = sorted({*self.loads, *([] if load is None else [load])}) if self.loads else [0.0]
        ends = [(at, *end[:4]) for at in loads for end in self.ends(at)]
        pathways = pd.DataFrame(ends, columns=["Load", "Pathway", "Probability", "Breach", "Loss"])
        unused = {"Load": not self.loads, "Breach": not self.is_response, "Loss": not self.has_losses}
        means = zip(loads, self.figures.pathways.at(loads).p.T, strict=True)
        branches = {
            "Branch": self.figures.pathways.names,
            "Given as": [given_as(branch.p) or "number" for branch in self.branches.values()],
            **{f"Mean at {at:.10g}" if self.loads else "Mean": p for at, p in means},
            "More likely": ["; ".join(branch.more_likely) for branch in self.branches.values()],
            "Less likely": ["; ".join(branch.less_likely) for branch in self.branches.values()],
            "Rationale": [branch.notes for branch in self.branches.values()],
        }
        totals = pd.DataFrame({"Load": loads, self.quantity: self.figures.totals(loads)})
        if self.has_intervention:
            totals["Without intervention"] = self.figures.totals(loads, intervention=False)
        return {
            "Low, likely, high": self.estimates(),
            "Pathways": pathways.drop(columns=[name for name, drop in unused.items() if drop]),
            "Branches": pd.DataFrame(branches),
            "Total": totals if self.loads else totals.drop(columns="Load"),
        }

    def _at(self, load: float) -> tuple[Diagram, list[End]]:
        if self._last is None or self._last[0] != load:
            self._last = load, self._drawn_at(load)
        return self._last[1]

    def _drawn_at(self, load: float) -> tuple[Diagram, list[End]]:
        columns = Columns(self.is_response, self.has_losses)
        root, ends = grown(self.title, self.tree.branches, *self.figures.at(load), self.findings, columns)
        total, factor = format_number(self.total(load), 4), self.tree.factor
        scaled = "" if factor == 1 else f", with the factor of {format_number(factor)}"
        where = f"at {'' if self.unit else 'a load of '}{format_number(load, 6)} {self.unit}".strip() * bool(self.loads)
        note = "? marks an invented placeholder" * any(finding.kind == "info" for finding in self.findings)
        note = note if self.branches else "Nothing here yet: add the first event."
        totals = (total,) if self.is_response else ("", total)
        return Diagram(self.title, root, columns.headings(), self.quantity + scaled, totals, where, note), ends
