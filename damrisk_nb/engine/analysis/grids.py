"""The loads on which realizations are integrated: as few as give each one to 0.5%.

They are chosen on fixed pilot realizations, so that no seed, batch or worker changes them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from damrisk_nb.engine.functions.hazards import NO_KNOTS, Nodes
from damrisk_nb.engine.functions.log import Log
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.quadrature import Quadrature, adapt, subdivide, thinned
from damrisk_nb.engine.probability.copula import Matrix
from damrisk_nb.engine.probability.sampling import Sampled
from damrisk_nb.engine.risk.combination import Competing
from damrisk_nb.engine.risk.compiled import Compiled
from damrisk_nb.engine.risk.component import Component, Resolution
from damrisk_nb.engine.risk.integral import Integral
from damrisk_nb.engine.risk.load_ranges import Ranges
from damrisk_nb.engine.risk.state_cases import LEVEL_RULES
from damrisk_nb.engine.risk.totals import Totals, parents

TOLERANCE = 1e-3  # for each thing that can be refined; together they stay within 0.5%
CLOSE = 1e-4  # for a study so small that it can afford more
_T = TypeVar("_T")
_POINTS = 5
_REFERENCE = Quadrature(points=_POINTS, split=2, added_panels=300)
_PILOT_WORK = 3e7  # numbers in one pilot


@dataclass(frozen=True, eq=False)
class Grid:
    """One component's loads. It holds no functions, so any executor can send it.

    ``edges`` serve every realization. If they are ``moving``, each realization adds the kinks of its own.
    """

    method: str
    edges: Array | Ranges
    moving: bool = False
    hazard_edges: int = 24  # how many of the edges are used, if they are moving
    parts: int = 1  # of each panel
    levels: int = 0
    path_parts: int = 1
    matrix_points: int = 64

    @property
    def size(self) -> int:
        """About how many loads it has."""
        if isinstance(self.edges, Ranges):
            return len(self.edges.index)
        return _POINTS * self.parts * (min(len(self.edges), self.hazard_edges) + 8 if self.moving else len(self.edges))

    def component(self, compiled: Compiled) -> Component:
        listed = self.edges.loads(self.method) if isinstance(self.edges, Ranges) else None
        return Component(compiled, Resolution(self.levels, self.path_parts, self.matrix_points, 0, listed))

    def edges_of(self, component: Component) -> Array:
        if isinstance(self.edges, Ranges) or component.hazard.discrete:
            return component.hazard.edges(NO_KNOTS)
        return component.edges(thinned(self.edges, self.hazard_edges)) if self.moving else self.edges[:, None]

    def nodes(self, component: Component, finer: int = 1) -> Nodes:
        if isinstance(self.edges, Ranges):
            return self.edges.nodes(component.hazard, self.method)
        edges = self.edges_of(component)
        if not component.hazard.discrete:
            edges = np.concatenate([subdivide(edges[:-1], self.parts * finer), edges[-1:]])
        return component.hazard.nodes(edges[:-1], edges[1:], _POINTS).needed()

    def totals(self, component: Component, log: Log | None = None) -> Array:
        """[rows, columns]."""
        return np.maximum(component.totals(self.nodes(component), log=log)[..., 0], 0)


def grid_for(integral: Integral, tolerance: float) -> tuple[Grid, float]:
    """A component's grid, and its worst relative error in a wide pilot."""
    mean = Component(integral.central, integral.resolution(levels=0))
    work = mean.width * len(mean.hazard.panel_edges) * _POINTS * mean.combination.cost
    size = int(np.clip(_PILOT_WORK / 10 / work, 4, 24))
    first, second = (integral.at_means.with_draws(Sampled.pilot(size, *each)) for each in ((0, 1.2), (1, 1.7)))
    grid = Grid(integral.method, integral.ranges if integral.partitioned else mean.hazard.panel_edges)
    pilot, continuous = grid.component(first), not integral.partitioned and not mean.hazard.discrete
    finer: list[Callable[[Grid], Grid | None]] = []
    if continuous and pilot.moving:
        grid = replace(grid, moving=True)
        count = len(mean.hazard.panel_edges)
        finer.append(
            lambda each: replace(each, hazard_edges=3 * each.hazard_edges) if each.hazard_edges < count else None
        )
    elif continuous:
        coarse, fine = _edges(pilot, tolerance)
        grid = replace(grid, edges=coarse)
        finer.append(lambda each: None if each.edges is fine else replace(each, edges=fine))
    if continuous:
        finer.append(lambda each: replace(each, parts=2 * each.parts) if each.parts < 32 else None)
    if mean.compiled.states.levels:
        finer.append(lambda each: replace(each, levels=each.levels + 1) if each.levels + 2 < len(LEVEL_RULES) else None)
    if isinstance(mean.combination, Competing):
        finer.append(lambda each: replace(each, path_parts=2 * each.path_parts) if each.path_parts < 32 else None)
    if isinstance(mean.combination.copula, Matrix) and mean.combination.dependent:
        finer.append(
            lambda each: replace(each, matrix_points=4 * each.matrix_points) if each.matrix_points < 1024 else None
        )
    return refined(grid, finer, lambda each: each.totals(each.component(second)), finer[:continuous])


def refined(
    start: _T,
    finer: Sequence[Callable[[_T], _T | None]],
    totals: Callable[[_T], Array],
    exhaustive: Sequence[object] = (),
) -> tuple[_T, float]:
    """Take each way of refining in turn, for as long as it changes the totals [rows, columns] and can go on.

    One that cannot go on leaves about half its last change as an error, unless it is ``exhaustive``.
    """
    if not finer:
        return start, 0.0
    chosen, found, error = start, totals(start), 0.0
    for step in finer:
        change = 0.0
        while (next_one := step(chosen)) is not None:
            better = totals(next_one)
            change = float((np.abs(better - found) / _scale(better)).max(initial=0))
            if change < 1.5 * TOLERANCE:
                break
            chosen, found = next_one, better
        error += change if next_one else change / 2 * (step not in exhaustive)
    return chosen, error


def _scale(totals: Array) -> Array:
    """Each realization's own total, unless it is minute. A mode's part may be further off than its component."""
    totals = np.abs(totals)
    scale = totals + 1e-4 * totals.mean(axis=1, keepdims=True) + 1e-290
    count, whole = len(Totals._fields), parents(totals)
    scale[count:] = 3 * scale[count:] + 0.02 * whole[count:]
    scale[:count] += 1e-3 * whole[:count]
    return scale


def _edges(pilot: Component, tolerance: float) -> tuple[Array, Array]:
    """The fewest edges that give the pilot's totals, and those on which it has converged."""

    def estimate(low: Array, high: Array) -> Array:
        return pilot.totals(pilot.hazard.nodes(low[:, None], high[:, None], _POINTS), len(low))

    panels = adapt(
        estimate,
        pilot.edges()[:, 0],
        replace(_REFERENCE, tolerance=tolerance / 30),
        lambda values: _scale(values.sum(axis=-1))[..., None],
    )
    edges, scale = panels.edges, _scale(panels.values.sum(axis=-1))[..., None]
    beyond = np.concatenate([np.cumsum(panels.values[..., ::-1], axis=-1)[..., ::-1], 0 * scale], axis=-1)
    last = len(edges) - 2  # the last panel is the lump at the top
    kept, spans = [0, last, last + 1], [(0, last)]
    while spans := [(low, high) for low, high in spans if high - low > 1]:  # split until each agrees with its parts
        low, high = np.array(spans).T
        errors = np.abs(estimate(edges[low], edges[high]) - (beyond[..., low] - beyond[..., high])) / scale
        rough = errors.max(axis=(0, 1)) > tolerance / 3
        middle = (low + high)[rough] // 2
        kept += middle.tolist()
        spans = [*zip(low[rough], middle, strict=True), *zip(middle, high[rough], strict=True)]
    return edges[np.unique(kept)], edges
