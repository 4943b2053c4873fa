"""Conditioning on states: the cases that they can take at some loads, and the chance of each."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np

from damrisk_nb.engine.functions.curves import LOAD, ONE, Conditions, Curve
from damrisk_nb.engine.functions.hazards import Hazard
from damrisk_nb.engine.numerics.arrays import Array, joined, stack, with_dimensions
from damrisk_nb.engine.numerics.quadrature import subdivide, thinned

from .axes import Axes

# From rough to fine: the points in a panel of a continuous state, the parts of each panel, and its most edges.
LEVEL_RULES = ((4, 1, 8), (5, 1, 16), (7, 1, 400), (9, 1, 400), (9, 2, 400), (9, 4, 400), (9, 8, 400), (9, 16, 400))


@dataclass(frozen=True)
class Cases:
    """Conditions with a leading axis for each of some states, and the ``chance`` of each case, given the load.

    The cases of states that one mode alone reads lie ``within`` those that all the modes share.
    """

    conditions: Conditions
    chance: Array = field(default_factory=lambda: ONE.value)
    shape: tuple[int, ...] = ()
    within: tuple[int, ...] = ()

    def flat(self, array: Array) -> Array:
        """As [own cases, shared cases, loads, columns], with a length of 1 where it does not vary."""
        if array.ndim == 2:
            return array[None, None]
        count = len(self.shape)
        lead = (1,) * (count + len(self.within) + 2 - array.ndim) + array.shape[:-2]
        own, shared = (
            full if prod(has) > 1 else has for has, full in ((lead[:count], self.shape), (lead[count:], self.within))
        )
        return np.broadcast_to(array, (*own, *shared, *array.shape[-2:])).reshape(
            prod(own), prod(shared), *array.shape[-2:]
        )

    def of(self, curve: Curve) -> Array:
        return self.flat(curve.at(self.conditions))

    def mean(self, curve: Curve) -> Array:
        """A curve's mean over its own cases, [shared cases, loads, columns]."""
        return (self.flat(self.chance) * self.of(curve)).sum(axis=0) if self.shape else self.of(curve)[0]

    def inner(self) -> "Cases":
        """These as the shared cases, with none of its own yet."""
        return Cases(self.conditions, within=self.shape + self.within)

    def at_load(self, load: Array) -> "Cases":
        given = self.conditions
        moved = Conditions({**given.values, LOAD: load}, given.transforms, lenient=given.lenient)
        return Cases(moved, self.chance, self.shape, self.within)


@dataclass(frozen=True)
class States:
    """A component's states, compiled: the probabilities of each one's outcomes, or the exceedance of its levels."""

    outcomes: Mapping[str, Sequence[Curve]]
    levels: Mapping[str, Hazard]
    axes: Axes

    def samples(self) -> dict[str, Array]:
        """Every outcome, and the lowest and the highest level."""
        rows = {name: np.arange(len(p)) for name, p in self.outcomes.items()}
        return rows | {name: levels.loads[[0, -1]] for name, levels in self.levels.items()}

    def add(self, cases: Cases, names: Iterable[str], curves: Sequence[Curve], rule: int, fixed: bool = False) -> Cases:
        """With the cases of more states. A continuous one is split wherever the curves have a kink; or, if ``fixed``,
        only where they have one at every load."""
        for name in sorted(names, key=lambda name: (name in self.levels, name)):
            dimensions = 3 + len(cases.shape) + len(cases.within)
            if name in self.levels:
                values, p = self._levels(name, cases.conditions, curves, LEVEL_RULES[rule], fixed, dimensions)
            else:
                p = stack([each.at(cases.conditions) for each in self.outcomes[name]])
                values, p = with_dimensions(np.arange(len(p)), dimensions), with_dimensions(p, dimensions)
            cases = Cases(
                cases.conditions.adding({name: values}), cases.chance * p, (len(p), *cases.shape), cases.within
            )
        return cases

    def _levels(
        self,
        name: str,
        at: Conditions,
        curves: Sequence[Curve],
        rule: tuple[int, int, int],
        fixed: bool,
        dimensions: int,
    ) -> tuple[Array, Array]:
        def others(needed: frozenset[str]) -> Mapping[str, Array] | None:
            return at.values if needed <= at.values.keys() and not (fixed and LOAD in needed) else None

        levels, (points, parts, most) = self.levels[name], rule
        own = thinned(levels.loads, most)
        knots = self.axes.knots_along(name, curves, subdivide(thinned(own, 8), 2), others, dimensions)
        if all(each[0].size == 1 for each in knots):
            edges = levels.edges(joined([np.empty((0, 1)), *(each.reshape(-1, 1) for each in knots)]), own)
        else:
            start = with_dimensions(levels.edges(np.empty((0, 1)), own), dimensions)
            edges = np.sort(joined([start, *(np.clip(each, own[0], own[-1]) for each in knots)]), axis=0)
        edges = with_dimensions(np.concatenate([subdivide(edges[:-1], parts), edges[-1:]]), dimensions)
        return levels.nodes(edges[:-1], edges[1:], points).needed()[:2]
