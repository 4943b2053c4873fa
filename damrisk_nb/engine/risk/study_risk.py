"""A whole study at one set of inputs."""

from collections.abc import Iterator

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.probability.sampling import Draws
from damrisk_nb.model.addresses import item_address
from damrisk_nb.model.dependence import correlation
from damrisk_nb.model.errors import InputError, one_of, shown

from . import system
from .component import Component, Settings
from .integral import Solved, relative
from .loss_distribution import BUDGET, work
from .system_member import Member


def as_study(study: model.Study | model.Component) -> model.Study:
    if isinstance(study, model.Component):
        named = [
            name for _, part, _ in study.functions() if isinstance(part, model.ByMeasure) for name in part.measures
        ]
        measures = [model.Measure(name=name) for name in dict.fromkeys(named)]
        return model.Study.from_data(
            {"name": study.name, "components": [study]} | ({"measures": measures} if named else {})
        )
    if not isinstance(study, model.Study):
        raise InputError(f"Expected a Study or a Component, but found {shown(study)}. Open a file with load().")
    return study


def settings_of(study: model.Study, measure: str | None, intervention: bool | None) -> Settings:
    names = [each.name for each in study.measures]
    name = names[0] if measure is None else one_of("measure", measure, names)
    if intervention not in (None, True, False):
        raise InputError(f"intervention is {shown(intervention)}. Give True or False.")
    return Settings(study.intervention if intervention is None else bool(intervention), name, name == names[0])


def components_of(study: model.Study, draws: Draws, settings: Settings) -> Iterator[Component]:
    for row, component in enumerate(study.components):
        yield Component(component, item_address("", study, "components", row), draws, settings)


def _ways(component: Component) -> int:
    """At most how many different losses a failure can bring at one load."""
    scenarios = max((len(each.labels) for each in component.losses), default=1)
    ends = 2 ** min(len(component.losses), 9) if component.method == "joint" else len(component.losses)
    return min(max(ends, 1) * scenarios, 300)


def _cost(component: Component, with_losses: bool) -> int:
    """Roughly how many operations it takes to list what can happen at one load."""
    modes, rho = max(len(component.responses), 1), component.rho
    states = 1 if component.method == "exclusive" or not np.any(rho) else 30 if isinstance(rho, float) else 1000
    if component.method == "joint" and with_losses:
        return modes * (states + min(states, 30) * _ways(component))
    return modes * states * (5 * modes if component.method == "competing" else 1)


class Solution:
    """``solved`` are the study's components, where some have been solved before."""

    def __init__(
        self,
        study: model.Study,
        draws: Draws,
        settings: Settings,
        method: str,
        budget: int = BUDGET,
        solved: list[Solved] | None = None,
    ) -> None:
        self.study, self.settings, self.budget = study, settings, budget
        self.solved = solved or [Solved(component, method) for component in components_of(study, draws, settings)]
        self.rho = correlation(study.system.dependence, len(self.solved))
        self._losses: dict[str, tuple[Array, Array]] = {}

    @cached_property
    def integral(self) -> tuple[Array, float]:
        """The system's totals (``system.QUANTITIES``), and the relative error of integration."""
        own = np.array([system.own_totals(solved.integral[0]) for solved in self.solved]).reshape(-1, 6)
        error = max(
            (max(each.integral[1], each.copula_error) for solved in self.solved for each in solved.chain), default=0.0
        )
        totals, rule = system.simple_totals(own), self.study.system.consequences
        if not system.is_simple(len(own), self.rho, rule):
            count = 1200 if isinstance(self.rho, float) and 0 < abs(self.rho) < 1 else max(20_000 // len(own), 1200)
            found, errors = system.totals(self.members(count, rule != "additive"), self.rho, rule)
            if not errors.any():  # the error falls as the square of the spacing
                coarse = system.totals(self.members(count, rule != "additive", 3), self.rho, rule, thinning=3)[0]
                errors = (coarse - found) / 4
            totals = system.corrected(totals, own, found)
            error = max(error, relative(errors, found))
        return totals, error

    def members(self, count: int, with_losses: bool = True, thinning: int = 1) -> list[Member]:
        """The components at about `count` loads each, or fewer where a load costs much to work out."""
        affordable = [2 * self.budget // _cost(each.component, with_losses) for each in self.solved]
        counts = [max(min(count, most), 400) // thinning for most in affordable]
        nodes = [solved.nodes(its_count) for solved, its_count in zip(self.solved, counts, strict=True)]
        if system.one_dimensional(self.rho):
            nodes = system.matched(self.solved, nodes, float(self.rho), min(counts))
        return [
            Member(solved.component, x, weights, solved.component.at(x), self.budget)
            for solved, (x, weights) in zip(self.solved, nodes, strict=True)
        ]

    @cached_property
    def _close_members(self) -> list[Member]:
        count = self.budget // (25 if len(self.solved) == 1 else 100 * len(self.solved))
        if system.one_dimensional(self.rho):
            count = min(count, 5 * self.budget // work([_ways(each.component) for each in self.solved]))
        return self.members(count)

    def annual_losses(self, risk: str) -> tuple[Array, Array]:
        """The rising losses that a year can bring, above 0, and the probability of each."""
        if risk not in self._losses:
            loss, p = np.empty(0), np.empty(0)
            if self.solved:
                found = system.annual_losses(
                    self._close_members, self.rho, self.study.system.consequences, risk, self.budget
                )
                order = np.argsort(found.loss[0])
                loss, p = found.loss[0, order], found.p[order]
            self._losses[risk] = loss[loss > 0], p[loss > 0]
        return self._losses[risk]


def exceedance(loss: Array, p: Array, n: Array) -> Array:
    """The annual probability of a loss of n or more, from ``annual_losses``. A loss within rounding of n reaches it."""
    return np.append(np.minimum(np.cumsum(p[::-1])[::-1], 1), 0)[np.searchsorted(loss, n * (1 - 1e-12))]
