"""A component as a member of a system: a list of loads, and the losses that each can bring."""

from collections.abc import Callable
from functools import reduce

import numpy as np
from scipy.special import ndtr

from damrisk_nb.engine.functions.hazards import Nodes, panel_weights
from damrisk_nb.engine.numerics.arrays import Array, joined, running, search
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.numerics.quadrature import nudge
from damrisk_nb.engine.probability.common_factor import Factor
from damrisk_nb.engine.probability.copula import deviates

from .combining import Losses
from .component import AtLoads, Component
from .loss_distribution import BUDGET, Ways, fold, loss_list, together
from .totals import PROBABILITIES


def ways_at(component: Component, at: AtLoads, quantity: str, budget: int = BUDGET) -> Ways:
    """The ways [ways, loads, columns] in which a component adds to one of the totals, or to the ``"total"`` loss."""
    modes, size = at.overlap, (at.p.shape[-2], component.draws.size)

    def listed(p: Array, loss: Array) -> Ways:
        """From arrays [..., cases, loads, columns]."""
        p = np.maximum(p * at.chance, 0)
        p = p.sum(axis=-3, keepdims=True) if loss.shape[-3] == 1 else p
        shape = np.broadcast_shapes(p.shape, loss.shape, size)
        return Ways(*(np.broadcast_to(each, shape).reshape(-1, *size) for each in (p, loss)))

    if quantity == "total":
        failed, held = (ways_at(component, at, each, budget) for each in ("failure", "non_failure"))
        slot = np.repeat([0, 1], [len(failed.p), len(held.p)])
        return Ways(np.concatenate([failed.p, held.p]), np.concatenate([failed.loss, held.loss]), slot)
    if quantity in PROBABILITIES or (not len(at.p) and quantity in ("failure", "incremental")):
        return listed(getattr(at.totals, quantity), np.ones((1, 1, 1)))
    if quantity in ("background", "non_failure"):
        return listed(
            modes.weights * (1 if quantity == "background" else 1 - at.totals.failure_probability), modes.non_failure
        )
    owner, share, extra = modes.all_ends
    combination, floor = component.combination, modes.non_failure * (quantity == "failure")
    if not combination.together:
        return listed((at.adjusted[owner] * share)[:, None] * modes.weights, extra + floor)
    cases = ((weights, (q[owner] * share[:, None])[:, :, None]) for weights, q in combination.copula.cases(modes.p))
    if combination.rule in ("maximum", "minimum"):
        losses = Losses(combination.rule, extra[:, None], owner)
        p = reduce(np.add, ((losses.deciding(ends) * weights[:, None]).sum(axis=1) for weights, ends in cases))
        return listed(p * modes.weights, losses.ranked[:, 0] + floor)
    found, count = [], size[0] * size[1]
    for weights, ends in cases:  # every set of modes that can fail together, load by load
        weights = np.maximum(weights[:, None] * modes.weights * at.chance, 0)
        shape = np.broadcast_shapes(weights.shape, ends.shape[1:], extra.shape[1:], floor.shape, size)
        p, loss, weights, replaced = (
            np.broadcast_to(each, (len(each), *shape)).reshape(len(each), -1)
            for each in (
                ends,
                (extra + modes.non_failure)[:, None],
                weights[None],
                (modes.non_failure - floor)[None, None],
            )
        )
        parts = [Ways(p[owner == mode], loss[owner == mode]) for mode in range(len(at.p))]
        sets = fold(combination.rule, parts, weights[0], budget)
        loss = np.maximum(sets.loss[0] - replaced[0, sets.group], 0)
        found.append(loss_list(sets.group % count, sets.p, loss).merged(np.inf))
    padded = together(found).merged(300 * count).padded(count)
    return Ways(padded.p.reshape(-1, *size), padded.loss.reshape(-1, *size))


class Member:
    """A component as cells of load, rising from the years with none.

    With ``own_columns``, its columns are weighted points of its own knowledge, and are summed into one.
    With ``exact``, it can be read at any load, and not only at its nodes.
    """

    def __init__(
        self, component: Component, nodes: Nodes, exact: bool, own_columns: bool = False, budget: int = BUDGET
    ) -> None:
        self.component, self.nodes, self.budget = component, nodes, budget
        self.exact = exact and component.hazard.direct
        self.mix = getattr(component.draws, "weights", None) if own_columns else None
        self.columns = component.draws.size if self.mix is None else 1
        self._size = len(nodes.load), component.draws.size
        self._ways: dict[str, Ways] = {}

    @cached_property
    def _order(self) -> Array:
        if self.nodes.panels:
            return np.arange(self._size[0])[:, None]
        return np.argsort(self.nodes.load, axis=0, kind="stable")

    @cached_property
    def _at(self) -> AtLoads:
        return self.component.at(self.nodes)

    @cached_property
    def _beyond(self) -> Array:
        """The AEP at which each cell begins, [cells, columns]. A coarse panel's weights can dip below 0."""
        weights = np.take_along_axis(np.broadcast_to(self.nodes.weight, self._size), self._order[::-1], axis=0)
        beyond = np.cumsum(weights, axis=0)
        beyond = np.clip(np.maximum.accumulate(beyond, axis=0), 0, np.clip(beyond[-1], 0, 1))[::-1]
        beyond[0] = np.where(beyond[0] > 1 - 1e-14 if self.component.hazard.discrete else True, 1, beyond[0])
        return joined([np.ones((1, 1)), beyond])

    @cached_property
    def thresholds(self) -> Array:
        """The hazard's normal deviate at which each cell begins."""
        return -deviates(self._beyond)

    def _by_cell(self, quantity: str) -> Ways:
        if quantity not in self._ways:
            ways = ways_at(self.component, self._at, quantity, self.budget)
            none = np.zeros((len(ways.p), 1, self._size[1]))
            p, loss = (
                np.concatenate([none, np.take_along_axis(each, self._order[None], axis=1)], axis=1)
                for each in (ways.p, ways.loss)
            )
            if quantity in ("background", "non_failure", "total"):  # with no load, it holds and loses nothing
                p[-1, 0] = 1
            self._ways[quantity] = Ways(p, loss, ways.slot)
        return self._ways[quantity]

    def ways(self, quantity: str) -> Ways:
        """[ways, cells, columns]."""
        ways = self._by_cell(quantity)
        return ways.changed(lambda each: each.reshape(len(each), -1, self.columns))

    def masses(self, factor: Factor, row: int, signed: bool = False) -> Array:
        """The probability of each cell, given each value of a common factor: [cells, columns, values].

        If ``signed``, some may be a little below 0, which does no harm to a plain mean.
        """
        if factor.rho and self.nodes.panels:  # the same rule as without the factor, and so as accurate
            aep, kept = self.nodes.panels
            weights = panel_weights(factor.below(deviates(np.clip(aep, 0, 1)), row))[kept]
            masses = np.concatenate([np.zeros_like(weights[:1]), weights])
            if factor.real and not signed:
                beyond = running(np.maximum, running(np.add, masses[::-1].copy()))
                masses = np.diff(np.clip(beyond, 0, 1), axis=0, prepend=0)[::-1]
        else:
            beyond = factor.below(-self.thresholds, row) if factor.rho else self._beyond[..., None]
            masses = -np.diff(beyond, axis=0, append=0)
        masses = np.broadcast_to(masses, (len(masses), self._size[1], masses.shape[-1]))
        return masses if self.mix is None else (masses * self.mix[:, None]).reshape(-1, 1, masses.shape[-1])

    def knots(self, loads: Array, both_sides: bool = True) -> Array:
        """The deviates [knots, columns] at which it passes some loads, or else passes from cell to cell."""
        if not self.exact:
            return self.thresholds
        sides = joined([loads - nudge(loads), loads + nudge(loads)]) if both_sides else loads
        return -deviates(np.clip(self.component.hazard.aep(sides), 0, 1))

    def at_deviates(self, z: Array, exactly: bool) -> Callable[[str], Ways]:
        """Each quantity's ways [ways, points, columns], where its hazard has the given deviates."""
        if exactly and self.exact:
            at = self.component.at(Nodes(self.component.hazard.load(ndtr(-z)), np.ones((1, 1))))
            return lambda quantity: self._mixed(ways_at(self.component, at, quantity, self.budget))
        cells = np.maximum(search(self.thresholds, z) - 1, 0)[None]
        return lambda quantity: self._mixed(
            self._by_cell(quantity).changed(lambda each: np.take_along_axis(each, cells, axis=1))
        )

    def _mixed(self, ways: Ways) -> Ways:
        if self.mix is None:
            return ways
        p, loss = (each.swapaxes(1, 2).reshape(-1, each.shape[1], 1) for each in (ways.p * self.mix, ways.loss))
        return Ways(p, loss, np.repeat(np.broadcast_to(ways.slot, len(ways.p)), len(self.mix)))
