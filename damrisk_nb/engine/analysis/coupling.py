"""A system's totals in many realizations at once, on points that are chosen in a pilot."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from damrisk_nb.engine.functions.hazards import Nodes
from damrisk_nb.engine.numerics.arrays import Array, added, joined, ratio, stack
from damrisk_nb.engine.probability.sampling import Sampled
from damrisk_nb.engine.risk.component import Component
from damrisk_nb.engine.risk.integral import Integral
from damrisk_nb.engine.risk.load_ranges import Ranges
from damrisk_nb.engine.risk.system import System, failing_deviate
from damrisk_nb.engine.risk.system_member import Member
from damrisk_nb.engine.risk.totals import Totals, totals_in

from .grids import Grid, refined

_CELLS = 2**21  # ways times points times columns at once
_MOST_WORK = 2**18  # the same in one realization, past which it is refined no further
_STEP = 0.08  # of the deviate, over which a kink's sharpness is measured


@dataclass(frozen=True, eq=False)
class Coupling:
    """``level`` counts how many times its points were doubled."""

    system: System
    grids: Sequence[Grid]
    kinks: Sequence[tuple[Array, Array]] = ()  # each component's loads at which it has one, and their sharpness
    reach: tuple[float, float] = (-3, 7)  # the deviates between which the risk lies
    failing_at: Sequence[float] = ()
    level: int = 0

    def members(self, components: Sequence[Component], finer: Sequence[int] = ()) -> list[Member]:
        """With each panel of each component's grid in so many parts."""
        return [
            Member(component, grid.nodes(component, parts), not isinstance(grid.edges, Ranges), budget=100_000)
            for grid, component, parts in zip(self.grids, components, finer or [1] * len(components), strict=True)
        ]

    def totals(self, components: Sequence[Component], own: Totals) -> Totals:
        """From the components' own totals, [components, columns]."""
        coupled = self.system.coupled(own) if len(components) > 1 else {}
        names = list(dict.fromkeys(coupled.values()))
        found = self._sums(components, names) if names else np.empty((0, 2))
        ratios = np.where(found[:, 1] > 0, ratio(found[:, 0], found[:, 1]), 1)
        return self.system.totals(own, {name: ratios[names.index(same)] for name, same in coupled.items()})

    def _sums(self, components: Sequence[Component], names: Sequence[str]) -> Array:
        system, members = (
            self.system,
            self.members(components, [2**self.level * (1 if self.system.factor(True) else 2)] * len(components)),
        )
        if factor := system.factor(rough=True):
            return system.by_factor(members, factor, names, 100 * 2**self.level)
        step = max(_CELLS // (members[0].columns * self._ways(components)), 1)
        if system.signs:
            edges = self._deviates(members)
            low, high, step = edges[:-1], edges[1:], max(step // 3, 1)
            found = (
                system.along_one_deviate(members, low[at : at + step], high[at : at + step], 3, names)
                for at in range(0, len(low), step)
            )
            return added(each.sum(axis=2) for each in found)
        z, weights = system.sobol_points(self.failing_at, 256 * 2**self.level)
        pieces = (slice(at, at + step) for at in range(0, len(weights), step))
        return added(weights[some] @ system.at_points(members, z[:, some], names, False) for some in pieces)

    def _deviates(self, members: Sequence[Member]) -> Array:
        """Even panels, split at each realization's own sharp kinks."""
        low, high = self.reach
        edges = [np.r_[-9, np.linspace(low, high, int(np.ceil((high - low) * 1.5**self.level)) + 1), 9][:, None]]
        for sign, member, grid, (loads, sharpness) in zip(
            self.system.signs or (), members, self.grids, self.kinks, strict=True
        ):
            sharp = grid.edges_of(member.component) if grid.moving else loads[sharpness > 4e-3 * 0.4**self.level, None]
            if len(sharp) or not member.exact:
                edges.append(sign * np.clip(member.knots(sharp, both_sides=False), -9, 9))
        return np.sort(joined(edges), axis=0)

    def _ways(self, components: Sequence[Component]) -> int:
        return sum(1 if self.system.rule == "additive" else 2 * each.width for each in components) + 4 * len(components)

    def work(self, components: Sequence[Component]) -> int:
        """About how many numbers one realization holds at once."""
        if len(components) < 2 or (self.system.independent and self.system.rule == "additive"):
            return 0
        factor = self.system.factor(rough=True)
        loads = sum(
            len(grid.nodes(each).load) * (2 * each.width + (len(factor.weights) if factor else 0))
            for grid, each in zip(self.grids, components, strict=True)
        )
        return self._ways(components) * 30 if self.system.signs else loads * 2**self.level


def coupling_for(system: System, integrals: Sequence[Integral], grids: Sequence[Grid]) -> tuple[Coupling, float]:
    """The fewest points that give a pilot's totals, and their worst relative error."""
    coupling = first_coupling(system, integrals, grids)
    if len(integrals) < 2 or (system.independent and system.rule == "additive"):
        return coupling, 0.0
    pilot = [
        grid.component(each.at_means.with_draws(Sampled.pilot(12, 1, 1.5)))
        for grid, each in zip(grids, integrals, strict=True)
    ]
    own = Totals(*np.stack([totals_in(grid.totals(each)) for grid, each in zip(grids, pilot, strict=True)], axis=1))
    if system.signs:
        coupling = replace(coupling, **_along_deviate(system, coupling.members(pilot), integrals, own))

    def finer(each: Coupling) -> Coupling | None:
        if system.signs or system.factor(rough=True):
            return replace(each, level=each.level + 1) if each.level < 7 and each.work(pilot) < _MOST_WORK * 4 else None
        return replace(each, level=each.level + 2) if 256 * 2**each.level * len(pilot) < _MOST_WORK / 4 else None

    return refined(coupling, [finer], lambda each: np.array(each.totals(pilot, own)))


def first_coupling(system: System, integrals: Sequence[Integral], grids: Sequence[Grid]) -> Coupling:
    """With the fewest points of all."""
    coupling = Coupling(system, grids, [(np.empty(0), np.empty(0))] * len(grids))
    if len(grids) < 2 or system.signs or system.factor(rough=True):
        return coupling
    members = [Member(each.component, each.nodes(), False, own_columns=True) for each in integrals]
    return replace(coupling, failing_at=[failing_deviate(member) for member in members])


def _along_deviate(
    system: System, members: Sequence[Member], integrals: Sequence[Integral], own: Totals
) -> dict[str, Any]:
    """Where along one deviate the risk lies, and how much each kink of each component could matter."""
    whole, kinks, reach = np.array(own).sum(axis=1)[:, None], [], []

    def shares(member: Member, z: Array) -> Array:
        """Of each of the system's totals, for each unit of the deviate: [totals, points, columns]."""
        at = member.component.at(Nodes(member.component.hazard.load(ndtr(-z)), np.ones((1, 1))))
        return ratio(stack([at.mean(each) for each in at.totals], z.shape), whole)

    for sign, member, integral in zip(system.signs or (), members, integrals, strict=True):
        loads = np.empty(0)
        if member.exact:
            loads = Component(integral.central).edges()[:-1, 0]
            z = np.clip(member.knots(loads[:, None], both_sides=False), -9, 9)
            bend = shares(member, z - _STEP) - 2 * shares(member, z + 1e-9) + shares(member, z + _STEP)
            even = np.arange(-9, 9.01, 0.25)[:, None]
            mass = np.cumsum((shares(member, even) * np.exp(-even * even / 2)).max(axis=(0, 2))) / 10
            reach += list(sign * even[(mass > 1e-4) & (mass < mass[-1] - 1e-4), 0])
        kinks.append(
            (loads, (np.abs(bend) * np.exp(-z * z / 2) * _STEP / 2.5).max(axis=(0, 2)) if member.exact else loads)
        )
    low, high = (max(min(reach) - 0.25, -8), min(max(reach) + 0.5, 8)) if reach else (-3, 7)
    return {"kinks": kinks, "reach": (low, high)}
