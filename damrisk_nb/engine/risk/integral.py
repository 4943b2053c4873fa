"""A component's totals by each method of integration. Every method is a choice of nodes for the same integrand."""

from dataclasses import dataclass, replace

import numpy as np

from damrisk_nb.engine.functions.curves import NO_KNOTS
from damrisk_nb.engine.functions.hazards import Nodes
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.numerics.quadrature import SIMPSON, Panels, adapt, distinct, lobatto
from damrisk_nb.engine.probability.sampling import Draws

from .cascade import Cascade
from .component import BACKGROUND, BLOCKS, FAILURE, INCREMENTAL, Component
from .load_ranges import Ranges, ranges_of

MAIN = [FAILURE, INCREMENTAL, BACKGROUND]
PARTITIONED = ("ranges", "trapezoid")


@dataclass
class Solved:
    """One component at one set of inputs."""

    component: Component
    method: str

    def __post_init__(self) -> None:
        if self.method in PARTITIONED:
            self.component.candidates = self.ranges.index if self.method == "ranges" else self.ranges.edges

    @cached_property
    def ranges(self) -> Ranges:
        return ranges_of(self.component.model, self.component.hazard)

    @cached_property
    def panels(self) -> Panels:
        """The converged panels; for Simpson's rule too, they are what tables and F-N curves are drawn from."""
        return self.component.integrate(self.component.precision, self.component.edges())

    @cached_property
    def integral(self) -> tuple[Array, float]:
        """The totals, and the largest relative error of the main ones."""
        if self.method in PARTITIONED:
            return self.component.totals(self.nodes())[:, 0, 0], 0.0
        simpson = self.method == "simpson" and not self.component.hazard.discrete
        panels = self._simpson() if simpson else self.panels
        totals = panels.values.sum(axis=-1)[:, 0]
        return np.maximum(totals, 0), relative(panels.errors[MAIN].sum(axis=-1)[:, 0], totals[MAIN])

    @cached_property
    def copula_error(self) -> float:
        """A correlation matrix is integrated on Sobol points, so try others."""
        component = self.component
        if isinstance(component.rho, float) or component.method == "exclusive":
            return 0.0
        settings = replace(component.settings, seed=1)
        again = Component(component.model, component.address, Draws(component.draws.best), settings)
        again.candidates = component.candidates
        totals = self.integral[0][MAIN]
        return relative(again.totals(self.nodes())[MAIN, 0, 0] - totals, totals)

    @cached_property
    def chain(self) -> list["Solved"]:
        """This component, and then each dam upstream of it."""
        hazard = self.component.hazard
        return [self, *(Solved(hazard.upstream, "gauss").chain if isinstance(hazard, Cascade) else ())]

    @cached_property
    def sampling_error(self) -> float:
        """The relative standard error that is left by mean curves that were sampled, as a bootstrap's is."""
        if not (noise := self.component.context.noise):
            return 0.0
        x, weights = self.nodes()
        at, worst = self.component.at(x), 0.0
        for rows in (at.adjusted, at.incremental):  # at loads that each stand for an equal part of the total
            total = np.cumsum(np.abs(weights * rows.sum(axis=0)))
            loads = x[np.searchsorted(total, total[-1] * (np.arange(16) + 0.5) / 16)]
            worst = max(worst, float(np.hypot.reduce([each.at(loads).mean() for each in noise if total[-1]])))
        return worst

    def _simpson(self) -> Panels:
        """Adaptive Simpson's rule over probability, as in the verification report, from a panel a decade of AEP."""
        component, (t, weights, _) = self.component, lobatto(SIMPSON.points)

        def estimate(low: Array, high: Array) -> Array:
            width = (high - low)[:, None]
            aep = np.clip(low[:, None] + width * t, 1e-16, 1 - 1e-16).reshape(-1, 1)
            return component.totals((component.hazard.load(aep), (width * weights).reshape(-1, 1)), len(low))

        return adapt(estimate, np.r_[0, 10.0 ** np.arange(-16, 1)], SIMPSON, component.scale)

    def nodes(self, count: int = 0, knots: Array = NO_KNOTS) -> Nodes:
        """Loads with their probabilities: about `count` close ones, where that is more than the integral needed."""
        hazard = self.component.hazard
        if self.method in PARTITIONED:
            return self.ranges.nodes(hazard, self.method)
        if hazard.discrete:
            edges = self.component.edges()
            return hazard.nodes(edges[:-1], edges[1:], 2)
        if not count:
            edges = distinct(np.concatenate([self.component.edges(knots), self.panels.halves]))
            return hazard.nodes(edges[:-1], edges[1:], self.component.precision.points)
        edges = divided(self.panels, count // 4)
        return needed(hazard.nodes(edges[:-1], edges[1:], 4))

    def shares_at_ends(self) -> tuple[float, float]:
        """How much of the failure probability or risk comes from the lumps at the hazard's first and last loads."""
        if self.method in PARTITIONED or self.component.hazard.discrete:
            return 0.0, 0.0
        values = self.panels.values[: INCREMENTAL + 1, 0]
        bottom, top = (relative(values[:, end], values.sum(axis=1)) for end in (0, -1))
        if bottom > 0.5:  # the first panel holds more than its lump
            x, weights = self.component.hazard.nodes(self.panels.low[:1], self.panels.high[:1], 2)
            lumps = slice(len(x) // 3)  # a cascade has one for each of its routes
            bottom = relative(
                self.component.totals((x[lumps], weights[lumps]))[: INCREMENTAL + 1, 0, 0], values.sum(axis=1)
            )
        return bottom, top

    def modes(self) -> Array:
        return self.integral[0][BLOCKS:].reshape(4, -1)


def divided(panels: Panels, count: int) -> Array:
    """About `count` panels, most of them where most of the risk is."""
    values = np.abs(panels.values[MAIN]).sum(axis=1)
    weight = np.cbrt((values / (values.sum(axis=1, keepdims=True) + 1e-300)).max(axis=0)) + 1e-300
    parts = np.where(weight > 1e-7, np.maximum(np.ceil(count * weight / weight.sum()), 2), 1).astype(int)
    steps = np.concatenate([[0], np.cumsum(parts)])
    return distinct(np.interp(np.arange(steps[-1] + 1), steps, panels.edges))


def needed(nodes: Nodes) -> Nodes:
    """Without the nodes that carry nothing, as most lumps do."""
    x, weights = nodes
    size = np.abs(weights).max(axis=1)
    keep = size > 1e-9 * np.append(size[1:], 0)
    keep[0] |= not keep.any()
    return x[keep], weights[keep]


def relative(errors: Array, totals: Array) -> float:
    return float((np.abs(errors) / (np.abs(totals) + 1e-300)).max(initial=0))
