"""A component's totals by each method of integration. Every method is a choice of nodes for the same integrand."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.functions.hazards import Nodes
from damrisk_nb.engine.functions.log import Log
from damrisk_nb.engine.functions.scope import Settings
from damrisk_nb.engine.numerics.arrays import Array, joined
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.numerics.quadrature import (
    SIMPSON,
    Panels,
    adapt,
    at_positions,
    lobatto,
    relative,
    thinned,
)
from damrisk_nb.engine.probability.copula import Matrix
from damrisk_nb.engine.probability.sampling import Draws, Estimate, Weighted, replicate_error

from .compiled import Compiled, Same, compile_component
from .component import Component, Resolution
from .knowledge import nonlinear_keys, points_for
from .load_ranges import PARTITIONED, Ranges, ranges_of
from .state_cases import LEVEL_RULES
from .totals import ModeTotals, Totals, modes_in, parents, totals_in

_LEVELS_TOLERANCE = 1e-6
_MOST_WORK = 2e7  # numbers in one rough pass, past which the states and the knowledge are refined no further


def integral_of(
    component: model.Component, address: str, estimate: Estimate, settings: Settings, method: str
) -> "Integral":
    """A component's risk. It is kept, so that a changed study redoes only its changed components."""
    return _integral_of(Same(component), address, estimate, settings, method)


@lru_cache(maxsize=128)
def _integral_of(
    component: Same[model.Component], address: str, estimate: Estimate, settings: Settings, method: str
) -> "Integral":
    return Integral(compile_component(component.value, address, Draws(estimate), settings), method)


class Integral:
    """One component, from its curves ``at_means``. Its columns are the ``draws``, or those that its mean needs."""

    def __init__(self, at_means: Compiled, method: str, draws: Weighted | None = None) -> None:
        self.at_means, self.method, self.model, self._given = at_means, method, at_means.model, draws
        self.partitioned = method in PARTITIONED

    @cached_property
    def ranges(self) -> Ranges:
        return ranges_of(self.model, self.at_means.hazard)

    @cached_property
    def keys(self) -> frozenset[str]:
        """Those that the risk is averaged over."""
        return nonlinear_keys(self.at_means) if self.at_means.scope.draws.estimate == "mean" else frozenset()

    @cached_property
    def central(self) -> Compiled:
        """One column, with those keys at their medians and the others at their means."""
        return (
            self.at_means.with_draws(Weighted("mean", dict.fromkeys(self.keys, np.zeros(1))))
            if self.keys
            else self.at_means
        )

    def resolution(self, **changes: Any) -> Resolution:
        return Resolution(freezing_loads=self.ranges.loads(self.method) if self.partitioned else None, **changes)

    def sketch(self, compiled: Compiled | None = None) -> Component:
        """A quick stand-in for the component, for checks."""
        return Component(compiled or self.central, Resolution(levels=0, matrix_points=16, sketch=True))

    def rough_nodes(self, component: Component, points: int = 5) -> Nodes:
        if self.partitioned:
            return self.ranges.nodes(component.hazard, self.method)
        edges = component.edges(None if component.hazard.discrete else thinned(self.at_means.hazard.panel_edges, 24))
        return component.hazard.nodes(edges[:-1], edges[1:], points).needed()

    def rough_totals(self, draws: Draws) -> Totals:
        """In each column, to about 1%."""
        component = Component(
            self.at_means.with_draws(draws), self.resolution(levels=0, path_parts=1, matrix_points=64)
        )
        return totals_in(component.totals(self.rough_nodes(component))[..., 0])

    @cached_property
    def affordable_columns(self) -> int:
        component = Component(self.central, self.resolution(levels=1))
        work = (
            (4 if component.freezes else 1)
            * component.width
            * len(self.rough_nodes(component).load)
            * component.combination.cost
        )
        return 2 ** int(np.clip(np.log2(_MOST_WORK / 4 / work), 7, 14))

    @cached_property
    def _knowledge(self) -> tuple[Compiled, float]:
        if self._given or not self.keys:
            return self.at_means.with_draws(self._given) if self._given else self.at_means, 0.0

        def totals(draws: Weighted) -> Array:
            found = self.rough_totals(draws)
            return np.array([*found.main, found.inundation_probability])

        draws, error = points_for(self.keys, totals, self.affordable_columns)
        return self.at_means.with_draws(draws), error

    @cached_property
    def _resolved(self) -> tuple[Component, float]:
        """With enough levels for its continuous states, and the error that they leave."""
        compiled = self._knowledge[0]
        component = Component(compiled, self.resolution(levels=1 if compiled.scope.draws.size > 1 else 2))
        if not (component.shared.union(*component.private) & compiled.states.levels.keys()):
            return component, 0.0
        nodes, error = self.rough_nodes(component), np.inf
        found = totals_in(self._mean(component.totals(nodes))).main
        for rule in range(component.resolution.levels + 1, len(LEVEL_RULES)):
            finer = Component(compiled, self.resolution(levels=rule))
            better = totals_in(self._mean(finer.totals(nodes))).main
            if (error := relative(better - found, better)) < _LEVELS_TOLERANCE:
                break
            component, found = finer, better
            if finer.width * len(nodes.load) * compiled.scope.draws.size * finer.combination.cost > _MOST_WORK / 10:
                break
        return component, error

    @property
    def component(self) -> Component:
        return self._resolved[0]

    @property
    def draws(self) -> Draws:
        return self._knowledge[0].scope.draws

    def _mean(self, totals: Array) -> Array:
        """[rows, columns, groups] as [rows, groups]."""
        return self.draws.mean(totals.swapaxes(1, 2))[..., 0]

    @cached_property
    def edges(self) -> Array:
        """[edges, columns]. Panels are positions along them, so that each column keeps its own kinks."""
        return self.component.edges()

    @cached_property
    def _refined(self) -> tuple[Panels, Log]:
        component, log = self.component, Log()
        rule = component.quadrature

        def estimate(low: Array, high: Array) -> Array:
            nodes = component.hazard.nodes(at_positions(self.edges, low), at_positions(self.edges, high), rule.points)
            return self._mean(component.totals(nodes, len(low), log))

        positions = np.arange(float(len(self.edges)))
        if not component.hazard.discrete:
            return adapt(estimate, positions, rule, _scale), log
        values = estimate(positions[:-1], positions[1:])
        return Panels(positions[:-1], positions[1:], values, np.zeros_like(values)), log

    @property
    def panels(self) -> Panels:
        """The converged panels; for Simpson's rule too, they are what tables and F-N curves are drawn from."""
        return self._refined[0]

    @cached_property
    def _result(self) -> tuple[Array, float, Log]:
        if self.partitioned:
            log = Log()
            return self._mean(self.component.totals(self.nodes(), log=log))[:, 0], 0.0, log
        panels, log = self._refined
        if self.method == "simpson" and not self.component.hazard.discrete and not self.component.hazard.cases:
            panels = self._simpson()
        totals = panels.values.sum(axis=-1)
        return np.maximum(totals, 0), relative(totals_in(panels.errors.sum(axis=-1)).main, totals_in(totals).main), log

    @property
    def totals(self) -> Totals:
        return totals_in(self._result[0])

    @property
    def modes(self) -> ModeTotals:
        return modes_in(self._result[0])

    @property
    def log(self) -> Log:
        """What was noticed at the loads."""
        return self._result[2]

    @property
    def error(self) -> float:
        """The relative error of integration, over the load, the states and the copula."""
        return self._result[1] + self._resolved[1] + self._copula_error

    @property
    def knowledge_error(self) -> float:
        """The relative error of the mean over the uncertain inputs."""
        return self._knowledge[1]

    @cached_property
    def _copula_error(self) -> float:
        """A correlation matrix is integrated on Sobol points, so its error is the spread of smaller sets."""
        component = self.component
        if not isinstance(component.combination.copula, Matrix) or not component.combination.dependent:
            return 0.0
        points = component.resolution.matrix_points // 4
        others = (
            Component(self.central, replace(component.resolution, matrix_seed=seed, matrix_points=points, path_parts=1))
            for seed in range(1, 5)
        )
        found = np.concatenate(
            [totals_in(other.totals(self.rough_nodes(other, 3))).main[..., 0] for other in others], axis=1
        )
        return float(replicate_error(found).max())

    def _simpson(self) -> Panels:
        """Adaptive Simpson's rule over probability, as in the verification report, from a panel a decade of AEP."""
        component, (t, weights, _) = self.component, lobatto(SIMPSON.points)

        def estimate(low: Array, high: Array) -> Array:
            width = (high - low)[:, None]
            aep = np.clip(low[:, None] + width * t, 1e-16, 1 - 1e-16).reshape(-1, 1)
            return self._mean(
                component.totals(Nodes(component.hazard.load(aep), (width * weights).reshape(-1, 1)), len(low))
            )

        rule = SIMPSON if self.draws.size == 1 else replace(SIMPSON, tolerance=1e-5, added_panels=300)
        return adapt(estimate, np.r_[0, 10.0 ** np.arange(-16, 1)], rule, _scale)

    def nodes(self, count: int = 0, knots: Array | None = None) -> Nodes:
        """Loads with their probabilities: about ``count`` close ones, or those of the integral, split at more knots."""
        hazard = self.component.hazard
        if self.partitioned:
            return self.ranges.nodes(hazard, self.method)
        if hazard.discrete:
            return hazard.nodes(self.edges[:-1], self.edges[1:], 2)
        edges = at_positions(self.edges, divided(self.panels, count // 4) if count else self.panels.halves)
        if knots is not None:
            edges = np.sort(joined([edges, np.clip(hazard.knots_below(knots[:, None]), edges[0], edges[-1])]), axis=0)
        return hazard.nodes(edges[:-1], edges[1:], 4 if count else self.component.quadrature.points).needed()

    def on(self, draws: Weighted) -> "Integral":
        return Integral(self.at_means, self.method, draws)

    def with_settings(self, **changes: Any) -> "Integral":
        scope = self.at_means.scope
        return integral_of(
            self.model, scope.address, scope.draws.estimate, replace(scope.settings, **changes), self.method
        )


def _scale(values: Array) -> Array:
    """What errors are measured against: each total, or for a negligible mode a millionth of its component's."""
    totals = np.abs(values).sum(axis=-1, keepdims=True)
    return totals + 1e-6 * parents(totals)


def divided(panels: Panels, count: int) -> Array:
    """The edges of about ``count`` panels, most of them where most of the risk is."""
    values = np.abs(totals_in(panels.values).main)
    weight = np.cbrt((values / (values.sum(axis=1, keepdims=True) + 1e-300)).max(axis=0)) + 1e-300
    least = 2 if count > len(weight) else 1
    parts = np.where(weight > 1e-7, np.maximum(np.ceil(count * weight / weight.sum()), least), 1).astype(int)
    if count >= 500:  # enough for an F-N curve, whose steps should stay near 1% until F is 1E-9
        beyond = np.cumsum(values[0, ::-1])[::-1]
        fall = np.minimum(-np.diff(np.log(np.append(beyond, 0) + 1e-300)), 6) * (beyond > 2e-10)
        parts = np.maximum(parts, np.ceil(fall / 0.03).astype(int))
    steps = np.concatenate([[0], np.cumsum(parts)])
    return np.interp(np.arange(steps[-1] + 1), steps, panels.edges)
