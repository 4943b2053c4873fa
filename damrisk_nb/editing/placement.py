"""What surrounds a function that is being edited."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from damrisk_nb.engine.analysis.evaluation import Surroundings, evaluate
from damrisk_nb.engine.probability.distributions import quantile
from damrisk_nb.methods.recasting import rounded
from damrisk_nb.model.addresses import Path, at, join
from damrisk_nb.model.components import Cascade, Component, Mode, Transform
from damrisk_nb.model.functions import LoadFunction, Parametric
from damrisk_nb.model.roles import nested
from damrisk_nb.model.states import Hypothesis, State
from damrisk_nb.model.study import Measure, Study
from damrisk_nb.model.trees import EventTree, descend
from damrisk_nb.model.values import stated

TABLE_AEPS = (0.5, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6)  # at which a hazard's distribution is tabulated


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


@dataclass(frozen=True)
class Placement:
    """The component and the mode that hold a function, and the study's measures and hypotheses."""

    component: Component | None = None
    mode: str = ""
    measures: Sequence[Measure] = ()
    axis: str = ""  # the axis of the function that this one is a part of
    transform: str = ""  # the transform that the function defines, which can read only those before it
    hypotheses: Sequence[Hypothesis] = ()
    level: str = ""  # the continuous state whose exceedance the function gives
    variable: str = ""  # the formula's variable that the function gives
    subject: str = ""  # where all this is, in the words of the page

    @classmethod
    def of(cls, study: Study, path: Path) -> "Placement":
        """The placement of the part at a path."""
        found = {type(part): part for part in (at(study, path[:depth]) for depth in range(len(path) + 1))}
        mode, transform = (getattr(found.get(kind), "name", "") for kind in (Mode, Transform))
        return cls(found.get(Component), mode, study.measures, transform=transform, hypotheses=study.hypotheses)

    def axes(self) -> dict[str, str]:
        """The unit of each axis, other than the load, that the function may be read against."""
        units = {state.name: state.unit for state in self.continuous_states()}
        for transform in self.component.transforms if self.component else ():
            if transform.name == self.transform:
                break
            units[transform.name] = transform.unit
        return units

    def continuous_states(self) -> list[State]:
        return [state for state in (self.component.states if self.component else ()) if state.continuous]

    def outcomes(self) -> dict[str, Sequence[str]]:
        """The outcomes of each discrete state and each hypothesis, by its name."""
        states = self.component.states if self.component else ()
        owners: list[State | Hypothesis] = [*states, *self.hypotheses]
        return {owner.name: owner.outcomes for owner in owners if owner.outcomes}

    def axis_title(self, axis: str = "") -> str:
        """The name and unit of an axis, or without one of the load."""
        if self.component is None:
            return axis or "Load"
        if axis := axis or self.level:
            return with_unit(axis, Placement(self.component).axes().get(axis, ""))
        return with_unit(self.component.load_name or "Load", self.component.load_unit)

    def surroundings(self, axis: str) -> Surroundings:
        """The keywords with which the engine reads the function against an axis."""
        measure = self.measures[0].name if self.measures else None
        where: Any = {"component": self.component, "mode": self.mode, "axis": axis, "measure": measure}
        return where | ({"hypotheses": self.hypotheses} if self.hypotheses else {})

    def typical_loads(self, axis: str = "") -> list[float]:
        """A low, a middling and a high load of the component, on an axis."""
        if self.component is None:
            return [0.0, 5.0, 10.0]
        loads = loads_of(self.component.hazard)
        if levels := [state.exceedance for state in self.continuous_states() if state.name == axis]:
            loads = loads_of(levels[0])
        elif axis:
            transform = next(t.function for t in self.component.transforms if t.name == axis)
            loads = sorted(evaluate(transform, "transform", loads, **self.surroundings("")).tolist())
        low, high = rounded(loads[0], 6), rounded(loads[-1], 6)
        high = high if high > low else low + 1
        return [low, rounded((low + high) / 2, 6), high]

    def referable(self) -> dict[str, tuple[str, str]]:
        """What a reference can name, as (mode, branch): other modes' whole responses first, and then every branch."""
        modes = self.component.modes if self.component else ()
        sources = {f"All of {mode.name}": (mode.name, "") for mode in modes if mode.name != self.mode}
        for mode in modes:
            for start, tree, role in nested(mode.response, "response"):
                if isinstance(tree, EventTree) and role == "response":
                    names: dict[Path, list[str]] = {(): [tree.name] if start and tree.name else []}
                    for path, branch in descend(tree):
                        names[path] = [*names[path[:-2]], branch.name]
                    pathways = list(names.values())[1:]
                    last_names = Counter(steps[-1] for steps in pathways)
                    for steps in pathways:
                        alone = last_names[steps[-1]] == 1 and not start
                        label = f"{mode.name}: {steps[-1] if alone else ' > '.join(steps)}"
                        own = "" if mode.name == self.mode else mode.name
                        sources[label] = own, steps[-1] if alone else join("", *steps)
        return sources


def loads_of(hazard: Any) -> list[float]:
    """The loads at which a hazard is given, in rising order."""
    if isinstance(hazard, Cascade):
        return loads_of(hazard.upstream.hazard)
    loads: set[float] = set()
    for _, part, _ in nested(hazard, "hazard"):
        if isinstance(part, Parametric):
            loads |= {rounded(float(quantile(part.distribution, 1 - aep)), 6) for aep in TABLE_AEPS}
        elif isinstance(part, LoadFunction):
            loads |= {stated(load)[0] for load in getattr(part, "x", ())}
    return sorted(loads)
