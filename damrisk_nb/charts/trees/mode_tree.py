"""One response or exposure tree, with its figures at a load."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from damrisk_nb.editing.tree_edits import Rows, rows_of
from damrisk_nb.editing.tree_site import Site
from damrisk_nb.engine.analysis import evaluation
from damrisk_nb.engine.analysis.pathways import Pathways
from damrisk_nb.engine.functions.curves import Curve
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.probability.sampling import Draws
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import LoadFunction, Reference
from damrisk_nb.model.roles import nested
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import Branch, EventTree, descend

from .branches import End, diagram_at, given_as
from .checks import Finding, check_tree
from .layout import Diagram

if TYPE_CHECKING:
    import pandas as pd

_RANKS = {"5th percentile": 5, "Median": 50, "95th percentile": 95}
_MOST_DRIVERS = 60
_CURVE_LOADS = 60
_CHECKED_LOADS = 25  # the most loads at which a tree is checked, beyond its own


class Spread(NamedTuple):
    """How uncertain a tree's total is at one load, and which inputs make it so."""

    realizations: int
    statistics: dict[str, float]
    drivers: pd.DataFrame | None  # None where nothing varies
    warnings: tuple[str, ...]


class ModeTree:
    """The engine's figures for a tree at its site, as a drawing and as tables."""

    def __init__(self, site: Site) -> None:
        self.site, self.tree, self.is_response = site, site.tree, site.role == "response"
        self.branches: dict[Rows, Branch] = {rows_of(path): branch for path, branch in descend(self.tree)}
        self.axis = site.axis  # that the loads are on
        self._function = self.tree if self.tree.axis == site.axis else self.tree.replace(axis=site.axis)
        self.has_intervention = any(branch.intervention for branch in self.branches.values())
        self.has_losses = any(branch.consequence is not None for branch in self.branches.values())
        self._last: tuple[float, tuple[Diagram, list[End]]] | None = None
        self._curves: dict[tuple[bool, bool], Curve] = {}
        try:
            self.pathways = Pathways(self._function, site.role, self.context)
        except InputError:
            if not (site.component and site.axis):
                raise
            self.axis = ""  # part of the tree is read on another axis, so only the load itself will do
            self.pathways = Pathways(self._function, site.role, self.context)

    @property
    def context(self) -> evaluation.Surroundings:
        site = self.site
        if not isinstance(site.model, Study):
            return {}
        measure = site.model.measures[0].name
        return {"component": site.component, "mode": site.mode, "axis": self.axis, "measure": measure}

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
        curve = evaluation.curve(self._function, self.site.role, realizations=2, **self.context)["load"].to_numpy()
        picked = curve[np.unique(np.linspace(0, len(curve) - 1, _CHECKED_LOADS).round().astype(int))]
        varies = own or any(np.ptp(np.nan_to_num(part), axis=1).any() for part in self.pathways.at(picked))
        return sorted({*own, *picked.tolist()}) if varies else []

    @property
    def typical_load(self) -> float:
        """A load to open on, high enough for every event to have a chance."""
        own = [load for load in self.loads if load - self.tree.shift in self.tree.x]
        loads = own or [float(f"{load:.5g}") for load in self.loads] or [0.0]
        return loads[len(loads) * 2 // 3]

    def usual_loads(self, count: int = 4) -> list[float]:
        """Loads for a new table: the tree's own, or round ones across those that the component's hazard brings."""
        component = self.site.component
        if len(self.tree.x) == count:
            return list(self.tree.x)
        loads = np.array(self.tree.x or [0.0, count - 1.0])
        if component and not self.tree.x:
            loads = evaluation.curve(component.hazard, "hazard", realizations=2)["load"].to_numpy()
            for transform in component.transforms:
                if transform.name == self.site.axis:
                    loads = evaluation.evaluate(transform.function, "transform", loads, component=component)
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
            where: evaluation.Surroundings = {**self.context, "intervention": intervention}
            frames[name] = evaluation.curve(self._function, self.site.role, loads, **where)
        return frames

    def spread(self, load: float) -> Spread:
        count = 10_000 if len(self.branches) <= 300 else 2_000
        sample = evaluation.sample(self._function, self.site.role, [load], count, **self.context)
        values = sample.values[0]
        ranks = {name: np.percentile(values, rank) for name, rank in _RANKS.items()}
        statistics = {"Mean": values.mean(), "Standard deviation": values.std(ddof=1), **ranks}
        varies = np.ptp(values) > 1e-12 * abs(values.mean())
        return Spread(count, statistics, _drivers(sample) if varies else None, tuple(sample.warnings))

    @cached_property
    def findings(self) -> list[Finding]:
        loads = self.loads or [0.0]
        p = dict(zip(self.branches, self.pathways.given(loads), strict=True))
        return check_tree(self.tree, self.is_response, loads, p, self._totals(loads))

    def total(self, load: float, best: bool = False, intervention: bool = True) -> float:
        """The probability of breach, or an exposure tree's mean loss."""
        return float(self._totals([load], best, intervention)[0])

    def _totals(self, loads: Sequence[float], best: bool = False, intervention: bool = True) -> Array:
        if (best, intervention) not in self._curves:
            where: evaluation.Surroundings = {**self.context, "intervention": intervention}
            self._curves[best, intervention] = evaluation.builder(self._function, self.site.role, where)(Draws(best))
        x = np.array(loads, dtype=float)[:, None]
        return np.broadcast_to(self._curves[best, intervention].at(x), x.shape)[:, 0]

    def conditional(self, rows: Rows, loads: Sequence[float]) -> list[float]:
        """A branch's mean probability at some loads."""
        return self.pathways.given(loads)[list(self.branches).index(rows)].tolist()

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
        means = zip(loads, self.pathways.at(loads).p.T, strict=True)
        branches = {
            "Branch": self.pathways.names,
            "Given as": [given_as(branch.p) or "number" for branch in self.branches.values()],
            **{f"Mean at {at:.10g}" if self.loads else "Mean": p for at, p in means},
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
            self._last = load, diagram_at(self, load)
        return self._last[1]


def _drivers(sample: evaluation.Sample) -> pd.DataFrame:
    """Of very many inputs, only those that go most closely with the total are regressed on."""
    from damrisk_nb.methods.sensitivity import importance

    inputs = sample.inputs
    if inputs.shape[1] > _MOST_DRIVERS:
        varying = inputs.loc[:, np.ptp(inputs.to_numpy(), axis=0) > 0]
        x, y = varying.to_numpy(), sample.values[0]
        closeness = np.abs((y - y.mean()) @ x) / x.std(axis=0)
        inputs = varying.iloc[:, np.argsort(-closeness)[:_MOST_DRIVERS]]
    return importance(SimpleNamespace(values=sample.values, inputs=inputs))


def _is_plain(part: EventTree | Reference) -> bool:
    """Whether a part of a tree brings no loads of its own."""
    return not part.x if isinstance(part, EventTree) else not (part.mode or part.shift)
