"""Combining the probabilities and losses of things that can fail together. Arrays are [modes, ...]."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damrisk_nb.engine.numerics.arrays import Array, ratio, reordered, running
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint
from damrisk_nb.engine.numerics.quadrature import legendre_rule
from damrisk_nb.engine.probability.copula import Copula, copula_of
from damrisk_nb.model.components import LossRule
from damrisk_nb.model.dependence import Correlation, as_dependence, check_size


def union(p: ArrayLike, dependence: Any = "independent") -> Array:
    """The probability that at least one mode fails."""
    p = np.asarray(p, dtype=float)
    return _copula(dependence, len(p)).union(p)


def unimodal_bounds(p: ArrayLike) -> tuple[Array, Array]:
    """The union of positively correlated modes is between the largest and De Morgan's (Appendix P, eq. 19)."""
    return np.max(p, axis=0, initial=0.0), union(p)


def common_cause(p: ArrayLike, dependence: Any = "independent") -> Array:
    """Hill's adjustment: each probability times the union over the sum."""
    return in_proportion(union(p, dependence), np.asarray(p, dtype=float))


def equal_shares(p: ArrayLike, dependence: Any = "independent") -> Array:
    """Each mode's probability, with every intersection divided equally among its members."""
    p = np.asarray(p, dtype=float)
    return _copula(dependence, len(p)).average(independent_shares, p)


def _copula(dependence: Any, count: int) -> Copula:
    check_size(dependence := as_dependence(dependence), count, "modes")
    return copula_of(Correlation.of(dependence, count))


def in_proportion(total: Array, parts: Array) -> Array:
    return parts * ratio(total, parts.sum(axis=0))


def independent_shares(p: Array) -> Array:
    return p * sole_share(p)


def sole_share(p: Array) -> Array:
    """For each independent mode, the mean of 1 / (number failing), given that it fails: the integral over t in 0 to 1
    of the product of (1 - t p) over the others."""
    total = np.zeros(p.shape)
    for t, weight in zip(*share_rule(len(p)), strict=True):
        checkpoint()
        factors = 1 - t * p
        total += np.divide(weight * factors.prod(axis=0), factors, out=factors)
    return total


@cache
def share_rule(count: int) -> tuple[Array, Array]:
    """Exact up to 60 modes; past that, more nodes would change nothing in double precision."""
    return legendre_rule(max(min((count + 1) // 2, int(3.2 * np.sqrt(count)) + 6), 1))


class Losses:
    """The losses [ways, ...] of things that can fail together, and the rule that combines them.

    Each row is a way in which its ``owner`` can fail. Owners are independent, and rows with one owner exclude each
    other and stand together. Probabilities have as many axes as the losses.
    """

    def __init__(self, rule: LossRule, loss: Array, owner: Array) -> None:
        self.rule, self.loss, self.owner = rule, loss, owner
        self._starts = np.flatnonzero(np.diff(owner, prepend=-1))

    def mean(self, p: Array) -> Array:
        """The mean loss. Nothing happening costs nothing."""
        checkpoint()
        if self.rule == "additive":
            return (p * self.loss).sum(axis=0)
        if self.rule == "average":
            return (p * self.loss * sole_share(np.add.reduceat(p, self._starts, axis=0))[self.owner]).sum(axis=0)
        return np.einsum("w...,w...->...", self.deciding(p), self.ranked)

    def deciding(self, p: Array) -> Array:
        """Under the maximum or the minimum: the chance that each of the ``ranked`` losses is the one."""
        if self._within_owners is not None:  # a row's chance, given that none of its owner's rows before it happened
            p = reordered(p, self._within_owners)
            for rows in map(slice, self._starts, [*self._starts[1:], None]):
                left = running(np.add, p[rows][::-1].copy())[::-1]
                left += np.where(left[0] < 1 - 1e-12, 1 - left[0], 1e-300)  # only rounding is left of a certain owner
                p[rows] /= left
        chance = reordered(p, self._order[0])
        chance[1:] *= running(np.multiply, 1 - chance[:-1])  # it sets the loss when it happens and none before it does
        return chance

    @property
    def ranked(self) -> Array:
        return self._order[1]

    def _sorting(self, loss: Array) -> Array:
        """Equal losses keep their order."""
        lanes = np.ascontiguousarray(np.moveaxis(-loss if self.rule == "maximum" else loss, 0, -1))
        return np.ascontiguousarray(np.moveaxis(np.argsort(lanes, kind="stable"), -1, 0))

    @cached_property
    def _within_owners(self) -> Array | None:
        if len(self._starts) == len(self.owner):
            return None
        ends = [*self._starts[1:], None]
        return np.concatenate([a + self._sorting(self.loss[a:b]) for a, b in zip(self._starts, ends, strict=True)])

    @cached_property
    def _order(self) -> tuple[Array, Array]:
        loss = self.loss if self._within_owners is None else reordered(self.loss, self._within_owners)
        order = self._sorting(loss)
        return order, reordered(loss, order)
