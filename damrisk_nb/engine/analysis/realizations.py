"""The work of a simulation: one set of loads for each component, and batches of realizations evaluated on it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.functions.curves import NO_KNOTS
from damrisk_nb.engine.functions.hazards import Hazard, Nodes
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.quadrature import Panels, Rule, distinct, spread
from damrisk_nb.engine.probability.sampling import Sampled, Sampling, Streams
from damrisk_nb.engine.risk import system
from damrisk_nb.engine.risk.component import BLOCKS, INUNDATION, Component, Settings
from damrisk_nb.engine.risk.integral import MAIN, PARTITIONED, divided, needed
from damrisk_nb.engine.risk.load_ranges import Ranges
from damrisk_nb.engine.risk.study_risk import Solution, components_of
from damrisk_nb.engine.risk.system_member import Member
from damrisk_nb.model.dependence import correlation

from .diagnostics import refuse_endless

_RULE = Rule(points=5, tolerance=1e-4, split=2, added_panels=150)
_PILOT = 25  # realizations on which the loads are chosen
_CHECKED = [*MAIN, INUNDATION]
_MOVING = 0.005  # a relative error in the second pilot that calls for close loads
_CLOSE = 500  # how many of them
_CELLS = 400_000  # loads times modes times realizations in a batch; more would not stay in the processor's cache


@dataclass
class Batch:
    totals: Array  # [system.QUANTITIES, realizations]
    modes: Array  # [modes, 4, realizations]
    events: Counter[str]


@dataclass
class Plan:
    """All that a worker needs. It holds no functions, so any executor can send it."""

    study: model.Study
    settings: Settings
    realizations: int
    seed: int
    sampling: Sampling
    grids: list[Array | Ranges]
    guides: list[Array]
    error: float  # relative, of the integration in the worst of a pilot's realizations
    warnings: tuple[str, ...]  # those that hold whatever is drawn

    def streams(self) -> Streams:
        return Streams(self.realizations, self.seed, self.sampling)

    def batches(self, start: int, stop: int) -> Iterator[Batch]:
        sizes = [
            max(len(grid.index) if isinstance(grid, Ranges) else _RULE.points * len(grid), _RULE.points * len(guide))
            * (len(component.modes) + 1)
            for grid, guide, component in zip(self.grids, self.guides, self.study.components, strict=True)
        ]
        return map(self._batch, self.streams().batches(_CELLS // max(sizes, default=1), start, stop))

    def run(self, start: int, stop: int) -> list[Batch]:
        return list(self.batches(start, stop))

    def _nodes(self, component: Component, grid: Array | Ranges) -> Nodes:
        if isinstance(grid, Ranges):
            component.candidates = grid.index if self.study.method == "ranges" else grid.edges
            return grid.nodes(component.hazard, self.study.method)
        return needed(component.hazard.nodes(grid[:-1], grid[1:], _RULE.points))

    def _batch(self, draws: Sampled) -> Batch:
        count, rule = len(self.grids), self.study.system.consequences
        rho = correlation(self.study.system.dependence, count)
        simple = system.is_simple(count, rho, rule)
        own, modes, coupled = np.zeros((count, 6, draws.size)), [np.zeros((0, 4, draws.size))], []
        for row, component in enumerate(components_of(self.study, draws, self.settings)):
            component.guide = self.guides[row]
            x, weights = self._nodes(component, self.grids[row])
            totals = np.maximum(component.totals((x, weights))[..., 0], 0)
            own[row] = system.own_totals(totals)
            modes.append(totals[BLOCKS:].reshape(4, -1, draws.size).swapaxes(0, 1))
            if not simple:
                coupled.append((component, x, weights, component.at(x)))
        totals = system.simple_totals(own)
        for column in range(0 if simple else draws.size):
            members = [
                Member(
                    component,
                    x[:, [column % x.shape[1]]],
                    weights[:, [column % weights.shape[1]]],
                    at.column(column),
                    20_000,
                )
                for component, x, weights, at in coupled
            ]
            totals[:, column] = system.corrected(
                totals[:, column], own[..., column], system.totals(members, rho, rule, sampled=True)[0]
            )
        return Batch(totals, np.concatenate(modes), draws.counts())


def plan(at_means: Solution, streams: Streams) -> Plan:
    """Choose each component's loads, by refining on a few fixed realizations. No seed changes them."""
    study, count = at_means.study, len(at_means.solved)
    simple = system.is_simple(count, correlation(study.system.dependence, count), study.system.consequences)
    grids: list[Array | Ranges] = []
    error, guides, notes = 0.0, [], dict[str, str]()
    for solved in at_means.solved:
        mean = solved.component
        refuse_endless(solved)
        if mean.method == "competing":
            mean.at(mean.hazard.loads[:1, None])  # refuses a response that falls
        guide = _guide(mean)
        grid, its_error = (solved.ranges, 0.0) if study.method in PARTITIONED else _grid(mean, guide, simple)
        guides.append(guide if isinstance(grid, Ranges) else np.r_[guide, grid[:-1]])
        grids.append(grid)
        error, notes = max(error, its_error), notes | mean.draws.warnings
    run = streams.realizations, streams.seed, streams.sampling
    return Plan(
        study, at_means.settings, *run, grids, guides, error, tuple(key for key, text in notes.items() if key == text)
    )


class _Pilot(Sampled):
    """Fixed realizations, with their deviates stretched by `width`."""

    def __init__(self, size: int, seed: int, width: float) -> None:
        super().__init__(Streams(size, seed, "latin_hypercube"), 0, size)
        self.width = width

    def deviates(self, key: str) -> Array:
        return self.width * super().deviates(key)


def _guide(mean: Component) -> Array:
    """Loads that follow competing modes all the way up, since who fails first is decided below the peak load too."""
    if mean.method != "competing" or len(mean.responses) < 2:
        return NO_KNOTS
    size = int(np.clip(_CELLS // (10 * len(mean.incidence.edges) * len(mean.responses)), 1, _PILOT))
    pilot = Component(mean.model, mean.address, _Pilot(size, 0, 1.3), mean.settings)
    moving = any(axis.keys for axis in pilot.context.axes.values())
    return spread(distinct(pilot.incidence.loads), 3 if moving else 1)


def _grid(mean: Component, guide: Array, simple: bool) -> tuple[Array, float]:
    """Edges that suit one pilot, and their worst relative error in a second, wider one."""
    start, cascade = mean.edges(), isinstance(mean.model.hazard, model.Cascade)
    if mean.hazard.discrete:
        return start, 0.0
    size = int(np.clip(_CELLS // (len(start) * (len(mean.responses) + 2)), 1, _PILOT))

    def pilot(seed: int, width: float, edges: Array) -> Component:
        component = Component(mean.model, mean.address, _Pilot(size, seed, width), mean.settings)
        component.guide = np.r_[guide, edges[:-1]]
        return component

    def errors(edges: Array) -> Array:
        panels = pilot(1, 1.7, edges).integrate(replace(_RULE, added_panels=0), edges, _scale)
        totals = np.abs(panels.values[:BLOCKS]).sum(axis=-1, keepdims=True)
        return (panels.errors[:BLOCKS] / (totals + 0.1 * np.median(totals, axis=1, keepdims=True) + 1e-290))[_CHECKED]

    first = pilot(0, 1, start)
    if not cascade:
        start = distinct(np.r_[start, first.edges()[[0, -1]]])
    panels = first.integrate(_RULE if simple else replace(_RULE, tolerance=1e-5), start, _scale)
    edges = _trimmed(panels, mean.hazard) if simple and not cascade else panels.edges
    found = errors(edges)
    if found.sum(axis=-1).max() > _MOVING:  # a step that moves with the realization needs close loads all along its way
        rough = np.flatnonzero(found.max(axis=(0, 1)) > _MOVING / 10)
        low, high = np.searchsorted(start, [edges[rough[0]], edges[rough[-1] + 1]] if len(rough) else edges[[0, -1]])
        way = start[max(low - 2, 0) : high + 2]
        edges = distinct(np.r_[edges, spread(way, max(_CLOSE // len(way), 1))])
        found = errors(edges)
    if not simple and not cascade:
        edges = distinct(np.r_[edges, divided(panels, 100)])
    return edges, float(found.sum(axis=-1).max())


def _trimmed(panels: Panels, hazard: Hazard) -> Array:
    """The edges, with one panel for the loads too low to occur, and one for those too rare to matter."""
    values = np.abs(panels.values[MAIN])
    beyond = np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
    aep = hazard.aep(panels.low[:, None])[:, 0]
    rare = (beyond <= 1e-6 * beyond[..., :1]).all(axis=(0, 1)) & (aep < 1e-6 * beyond[0, :, 0].mean())
    inner = (np.append(aep[1:], 0) > 1 - 1e-6) | np.append(False, rare[:-1])
    inner[[0, -1]] = False
    return panels.edges[np.append(~inner, True)]


def _scale(values: Array) -> Array:
    """Each realization's total, but not far below their mean, nor a mode's far below its component's."""
    totals = np.abs(values).sum(axis=-1, keepdims=True)
    totals = totals + 0.1 * totals.mean(axis=1, keepdims=True)
    count = (len(totals) - BLOCKS) // 4
    totals[BLOCKS:] += 0.1 * totals[np.repeat([0, 1, 0, 1], count)]
    totals[3:5] += totals[2]
    return totals
