"""A whole study at its mean: a system of components under each joint outcome of its hypotheses."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.functions.curves import NONE, keys_of, shared_keys
from damrisk_nb.engine.functions.scope import Settings
from damrisk_nb.engine.functions.states import Outcomes, joint_outcomes
from damrisk_nb.engine.numerics.arrays import Array, added, ratio
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.numerics.quadrature import Quadrature, adapt, relative, thinned
from damrisk_nb.engine.numerics.sobol import REPLICATES, replicated
from damrisk_nb.engine.probability.sampling import Estimate, Weighted
from damrisk_nb.model.addresses import item_address
from damrisk_nb.model.components import all_functions
from damrisk_nb.model.errors import FieldError, InputError, one_of, shown, study_remedy
from damrisk_nb.model.study import Intervention, as_intervention

from .annual_losses import AnnualLosses, annual_losses
from .compiled import Same
from .integral import Integral, integral_of
from .knowledge import points_for
from .loss_distribution import BUDGET
from .system import LEVELS, System, failing_deviate, kink_deviates
from .system_member import Member
from .totals import ModeTotals, Totals

_ONE_DEVIATE = Quadrature(points=3, tolerance=1e-6, split=2, added_panels=1500)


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
        raise InputError(f"Expected a Study or a Component, but found {shown(study)}. {study_remedy(study)}")
    return study


def settings_of(study: model.Study, measure: str | None, intervention: Intervention | None) -> Settings:
    names = [each.name for each in study.measures]
    name = names[0] if measure is None else one_of("measure", measure, names)
    return Settings(
        study.intervention if intervention is None else checked_intervention(intervention), name, name == names[0]
    )


def checked_intervention(intervention: object) -> Intervention:
    try:
        return bool(intervention) if intervention in (True, False) else as_intervention(intervention)
    except FieldError:
        raise InputError(
            f'intervention is {shown(intervention)}. Give True or False, or "first_phase" or "second_phase".'
        ) from None


@lru_cache(maxsize=2048)
def _states_named(component: Same[model.Component]) -> frozenset[str]:
    return frozenset(part.state for _, part, _ in all_functions(component.value) if isinstance(part, model.ByState))


def settings_for(component: model.Component, settings: Settings, outcomes: Outcomes) -> Settings:
    """With only the hypotheses that the component reads, so that the others do not repeat its work."""
    read = _states_named(Same(component)) if outcomes else NONE
    return replace(settings, given=tuple(each for each in outcomes if each[0] in read))


class StudyRisk:
    def __init__(self, study: model.Study, estimate: Estimate, settings: Settings, method: str) -> None:
        self.study, self.estimate, self.settings, self.method = study, estimate, settings, method
        self.cases = [
            SystemRisk(System.of(study), self._integrals(outcomes), weight, outcomes)
            for weight, outcomes in joint_outcomes(study.hypotheses, estimate == "best")
        ]
        self._losses: dict[tuple[str, bool], AnnualLosses] = {}

    def _integrals(self, outcomes: Outcomes) -> list[Integral]:
        addresses = (item_address("", self.study, "components", row) for row in range(len(self.study.components)))
        return [
            integral_of(
                component, address, self.estimate, settings_for(component, self.settings, outcomes), self.method
            )
            for component, address in zip(self.study.components, addresses, strict=True)
        ]

    def by_component(self) -> Iterator[dict[Integral, float]]:
        """For each component, its integral under each outcome of the hypotheses that it reads, with the probability."""
        for row in range(len(self.study.components)):
            weights: dict[Integral, float] = {}
            for case in self.cases:
                weights[case.integrals[row]] = weights.get(case.integrals[row], 0.0) + case.weight
            yield weights

    @cached_property
    def integrals(self) -> dict[Integral, float]:
        return {integral: weight for each in self.by_component() for integral, weight in each.items()}

    @cached_property
    def totals(self) -> Totals:
        return Totals(*added(case.weight * np.array(case.totals) for case in self.cases))

    @cached_property
    def modes(self) -> list[ModeTotals]:
        """For each component."""
        return [ModeTotals(*added(w * np.array(each.modes) for each, w in its.items())) for its in self.by_component()]

    def weighted_error(self, error_of: Callable[[Integral], float]) -> float:
        """Each component's relative error counts by the most that it can be of a total."""
        return relative(
            sum((w * error_of(each) * each.totals.main for each, w in self.integrals.items()), np.zeros(3)),
            self.own_sum,
        )

    @cached_property
    def own_sum(self) -> Array:
        """The plain sum of the components' main totals."""
        return sum((weight * each.totals.main for each, weight in self.integrals.items()), np.zeros(3))

    @cached_property
    def error(self) -> float:
        """The relative error of integration."""
        coupling = sum(case.weight * case.error * case.totals.main for case in self.cases)
        return self.weighted_error(lambda each: each.error) + relative(np.asarray(coupling), self.totals.main)

    def annual_losses(self, risk: str, losses_vary: bool = False) -> AnnualLosses:
        """``losses_vary`` spreads each uncertain loss over its distribution, in place of putting it at its mean."""
        if (risk, losses_vary) not in self._losses:
            found = [(case.weight, case.annual_losses(risk, losses_vary)) for case in self.cases]
            self._losses[risk, losses_vary] = found[0][1] if len(found) == 1 else _mixture(found)
        return self._losses[risk, losses_vary]


def _mixture(parts: Sequence[tuple[float, AnnualLosses]], error: float = 0.0) -> AnnualLosses:
    loss, p = np.concatenate([[each.loss, weight * each.p] for weight, each in parts], axis=1)
    return AnnualLosses.of(loss, p, max(error, *(each.error for _, each in parts)))


class SystemRisk:
    """A study's components under one joint outcome of its hypotheses, which has the probability ``weight``."""

    def __init__(self, system: System, integrals: Sequence[Integral], weight: float, outcomes: Outcomes) -> None:
        self.system, self.integrals, self.weight, self.outcomes = system, integrals, weight, outcomes

    @cached_property
    def own(self) -> Totals:
        """The components' own totals, [components]."""
        return Totals(*np.reshape([each.totals for each in self.integrals], (-1, len(Totals._fields))).T)

    @property
    def totals(self) -> Totals:
        return self._coupled[0]

    @property
    def error(self) -> float:
        """The relative error of joining the components."""
        return self._coupled[1]

    @cached_property
    def _shared_knowledge(self) -> Weighted | None:
        """Columns for all the components together, where more than one is not linear in the same key."""
        if not shared_keys(each.keys for each in self.integrals):
            return None

        def totals(draws: Weighted) -> Array:
            own = Totals(*np.stack([each.rough_totals(draws) for each in self.integrals], axis=1))
            return self.system.totals(own, {}).main

        keys = NONE.union(*(each.keys for each in self.integrals))
        return points_for(keys, totals, min(each.affordable_columns for each in self.integrals))[0]

    @cached_property
    def _coupled(self) -> tuple[Totals, float]:
        coupled = self.system.coupled(self.own, bool(self._shared_knowledge)) if len(self.integrals) > 1 else {}
        if not coupled:
            return self.system.totals(self.own, {}), 0.0
        names = list(dict.fromkeys(coupled.values()))
        ratios, error = self._ratios(names, 1)
        if error is None or any(each.keys for each in self.integrals):  # the error falls as the square of the spacing
            error = (error or 0.0) + relative(self._ratios(names, 3)[0] - ratios, ratios) / 3
        return self.system.totals(self.own, {name: ratios[names.index(same)] for name, same in coupled.items()}), error

    def members(
        self, loads: int, columns: int, integrals: Sequence[Integral] = (), budget: int = BUDGET
    ) -> list[Member]:
        """The components at about so many loads each, or fewer where a load costs much, and at most so many columns."""
        shared = None if integrals else self._shared_knowledge
        if shared:
            shared = _fewer_columns(shared, self.integrals, columns)
        found = []
        for each in integrals or self.integrals:
            if shared or each.draws.size > columns:
                each = each.on(shared or _fewer_columns(each.draws, [each], columns))  # type: ignore[arg-type]
            cost = each.component.width * each.draws.size * each.component.combination.cost
            nodes = each.nodes(int(min(loads, max(4 * budget / cost, loads / 10, 100))))
            found.append(Member(each.component, nodes, not each.partitioned, own_columns=not shared, budget=budget))
        return found

    def _ratios(self, names: Sequence[str], thinning: int) -> tuple[Array, float | None]:
        """Each total over the plain sum, and its relative error if the method gives one."""
        system, factor = self.system, self.system.factor(rough=False)
        loads = 1200 if factor and factor.rho else max(20_000 // len(self.integrals), 1200)
        members = self.members(loads // thinning, (192 if factor else 48) // thinning)
        mean = members[0].component.draws.mean if members[0].columns > 1 else lambda values: values
        if factor:
            found = mean(system.by_factor(members, factor, names, LEVELS // thinning))[..., 0]
            return ratio(found[:, 0], found[:, 1]), None
        if system.signs:
            single = all(member.component.draws.size == 1 for member in members)
            edges = thinned(kink_deviates(system.signs, members), 5000 if single else 100)
            rule = _ONE_DEVIATE if single else replace(_ONE_DEVIATE, tolerance=1e-4, added_panels=100)

            def estimate(low: Array, high: Array) -> Array:
                pieces = (slice(at, at + 200) for at in range(0, len(low), 200))
                found = (
                    system.along_one_deviate(members, low[s, None], high[s, None], rule.points, names) for s in pieces
                )
                return np.concatenate([mean(each)[..., 0] for each in found], axis=-1)

            panels = adapt(estimate, np.union1d(edges, np.arange(-9, 9.1, 0.75)), rule)
            found, exact = panels.values.sum(axis=-1), all(m.exact or m.component.hazard.discrete for m in members)
            return ratio(found[:, 0], found[:, 1]), relative(panels.errors.sum(axis=-1), found) if exact else None
        failing = [failing_deviate(member) for member in members]

        def replicates(points: int) -> Array:
            z, weights = system.sobol_points(failing, points, REPLICATES)
            pieces = (z[:, at : at + 4096] for at in range(0, len(weights), 4096))
            found = np.concatenate(
                [mean(system.at_points(members, each, names, False))[..., 0] for each in pieces], axis=-1
            )
            found = (found * weights).reshape(len(names), 2, REPLICATES, -1).sum(axis=-1)
            return ratio(found[:, 0], found[:, 1]).T

        ways = sum(len(member.ways(names[-1]).p) * member.component.draws.size for member in members)
        ratios, errors = replicated(replicates, 5e-5, 2**9, 2 ** int(np.clip(np.log2(2.5e5 / ways), 9, 17)))
        return ratios, relative(2 * errors, ratios) + 1e-5

    def annual_losses(self, risk: str, losses_vary: bool) -> AnnualLosses:
        if not self.integrals:
            return AnnualLosses(np.empty(0), np.empty(0))
        count, by_points = len(self.integrals), not self.system.factor(rough=True, counted=True, most=1000)
        alone = count == 1 and not self.integrals[0].component.combination.together  # sets of modes cost far more
        loads = 40_000 if alone else max(10_000 // max(count, 2), 2_000)
        if losses_vary:
            varied = [_with_uncertain_losses(each, 64 if by_points else 1024) for each in self.integrals]
            if varied != list(self.integrals):  # a loss's own spread smooths the steps between fewer loads
                few = max(400 // count, 60)
                members = [self.members(loads if each in self.integrals else few, 1024, [each])[0] for each in varied]
                return annual_losses(self.system, members, risk)
        if count > 1 and (shared := self._shared_knowledge):
            shared = _fewer_columns(shared, self.integrals, 32)
            columns = ((w, shared.columns(np.array([row]), np.ones(1))) for row, w in enumerate(shared.weights))
            each = [(w, self.members(loads // 4, 1, [i.on(draws) for i in self.integrals])) for w, draws in columns]
            return _mixture([(weight, annual_losses(self.system, members, risk)) for weight, members in each], 0.1)
        most = 32 if by_points else 2048
        found = annual_losses(self.system, self.members(loads, most), risk)
        rough = max(0.1 if each.draws.size > most else 3 * each.knowledge_error for each in self.integrals)
        return found._replace(error=max(found.error, rough * (rough > 0.02)))


def _with_uncertain_losses(integral: Integral, points: int) -> Integral:
    compiled = integral.at_means
    keys = keys_of([*compiled.non_failure.curves, *(curve for mode in compiled.modes for curve in mode.of_loss)])
    return integral.on(Weighted.over(keys | integral.keys, points)) if keys else integral


def _fewer_columns(draws: Weighted, integrals: Sequence[Integral], most: int) -> Weighted:
    """At most so many of the columns, chosen evenly by their shares of the probability and of the risk."""
    if draws.size <= most:
        return draws
    totals = added(each.rough_totals(draws).main for each in integrals)
    share = draws.weights * (1 + ratio(totals, draws.mean(totals)).sum(axis=0))
    order = np.argsort(totals[0], kind="stable")
    picks = order[np.searchsorted(np.cumsum(share[order]), (np.arange(most) + 0.5) / most * share.sum())]
    chosen, times = np.unique(picks, return_counts=True)
    weights = times * draws.weights[chosen] / share[chosen]
    return draws.columns(chosen, weights / weights.sum())
