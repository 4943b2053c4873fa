"""A component as a member of a system: a list of loads, and the losses that each can bring."""

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.probability import copula

from .component import Component, Outcome
from .loss_distribution import BUDGET, Part, fold, joined, outcomes


class Member:
    """A component as a list of loads, rising from the years with none, and what can happen at each."""

    def __init__(self, component: Component, x: Array, weights: Array, outcome: Outcome, budget: int = BUDGET) -> None:
        self.component, self.outcome, self.budget = component, outcome, budget
        self.order = np.argsort(x[:, 0], kind="stable")
        beyond = np.cumsum(weights[self.order[::-1], 0])  # a coarse panel's weights can dip below 0; keep their sum
        weights = np.diff(np.clip(np.maximum.accumulate(beyond), 0, max(beyond[-1], 0)), prepend=0)[::-1]
        rest = 1 - weights.sum()  # for a continuous hazard, only rounding
        some = component.hazard.discrete and rest > 1e-14
        self.weights = np.append(rest, weights) if some else np.append(0, weights / weights.sum())
        self._parts: dict[str, Part] = {}

    @cached_property
    def thresholds(self) -> Array:
        """The hazard's normal deviate at which each load after the first begins."""
        return -copula.deviates(np.minimum(np.cumsum(self.weights[:0:-1])[::-1], 1))

    def part(self, quantity: str) -> Part:
        """The ways in which it adds to a quantity, by load."""
        if quantity not in self._parts:
            self._parts[quantity] = self._part(quantity)
        return self._parts[quantity]

    def _part(self, quantity: str) -> Part:
        at = self.outcome
        if quantity == "total":
            failed, held = self.part("failure"), self.part("non_failure")
            slot = np.repeat([0, 1], [len(failed.p), len(held.p)])
            return Part(np.concatenate([failed.p, held.p]), np.concatenate([failed.loss, held.loss]), slot)
        failure = np.minimum(at.adjusted.sum(axis=0), 1)
        if quantity in ("background", "non_failure"):
            part = self._listed(at.weights * (1 if quantity == "background" else 1 - failure), at.non_failure)
            part.p[0, 0] = 1
            return part
        if quantity.endswith("probability") or not len(at.p):
            return self._listed(
                np.where(at.flooded & (quantity == "inundation_probability"), 1.0, failure),
                np.array(float(bool(len(at.p)) or quantity.endswith("probability"))),
            )
        replaced = at.non_failure * (quantity == "incremental")
        if self.component.method == "joint" and len(at.p) > 1:
            ways = self._joint(replaced)
            return self._listed(ways.p[..., None], ways.loss[..., None])
        return self._listed((at.adjusted[self.component.owner] * at.share)[:, None] * at.weights, at.loss - replaced)

    def _listed(self, p: Array, loss: Array) -> Part:
        shape = np.broadcast_shapes(p.shape, loss.shape, (len(self.order), 1))
        p, loss = (np.broadcast_to(array, shape).reshape(-1, len(self.order))[:, self.order] for array in (p, loss))
        none = np.zeros((len(p), 1))
        return Part(np.concatenate([none, p], axis=1), np.concatenate([none, loss], axis=1))

    def _joint(self, replaced: Array) -> Part:
        """The losses of every set of modes that can fail together, load by load."""
        at, owner, count = self.outcome, self.component.owner, len(self.order)
        found = []
        for weights, q in copula.states(at.frozen, self.component.rho, *self.component.sobol):
            shape = (len(weights), len(at.weights), count, 1)

            def by_group(array: Array, shape: tuple[int, ...] = shape) -> Array:
                return np.broadcast_to(array, (len(array), *shape)).reshape(len(array), -1)

            p, loss = by_group((q[owner] * at.share[:, None])[:, :, None]), by_group(at.loss[:, None])
            parts = [Part(p[owner == mode], loss[owner == mode]) for mode in range(len(q))]
            sets = fold(
                self.component.rule,
                parts,
                by_group((np.maximum(weights, 0)[:, None] * at.weights)[None])[0],
                self.budget,
            )
            less = by_group(replaced[None, None])[0, sets.group]
            found.append(outcomes(sets.group % count, sets.p, np.maximum(sets.loss[0] - less, 0)).merged(np.inf))
        return joined(found).merged(300 * count).padded(count)

    def marginal(self, quantity: str, most: float) -> Part:
        """The ways in which it adds to a quantity in a year, whatever the load."""
        part = self.part(quantity)
        slots = np.broadcast_to(part.slot, len(part.p))[:, None]
        merged = outcomes(slots, part.p * self.weights, part.loss).merged(most)
        if not len(merged.p):
            return Part(np.zeros((1, 1)), np.zeros((1, 1)))
        return Part(merged.p[:, None], merged.loss.T, merged.group)
