"""Combining the probabilities and losses of things that can fail together. Arrays are [modes, ...]."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damrisk_nb.engine.numerics.arrays import Array, ratio, running
from damrisk_nb.engine.numerics.cancellation import checkpoint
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
        total += weight * factors.prod(axis=0) / factors
    return total


@cache
def share_rule(count: int) -> tuple[Array, Array]:
    """Exact up to 60 modes; past that, more nodes would change nothing in double precision."""
    return legendre_rule(max(min((count + 1) // 2, int(3.2 * np.sqrt(count)) + 6), 1))


def expected(rule: LossRule, p: Array, loss: Array, owner: Array) -> Array:
    """The mean loss, when the rule combines the losses of all that happens, and nothing happening costs nothing.

    Each row is a way in which its owner can fail. Owners are independent, and rows with one owner exclude each other
    and stand together. ``p`` and ``loss`` have as many axes as each other.
    """
    checkpoint()
    if rule == "additive":
        return (p * loss).sum(axis=0)
    if rule == "average":
        return (p * loss * sole_share(np.add.reduceat(p, _starts(owner), axis=0))[owner]).sum(axis=0)
    chance, ranked = deciding(rule, p, loss, owner)
    return (chance * ranked).sum(axis=0)


def deciding(rule: LossRule, p: Array, loss: Array, owner: Array) -> tuple[Array, Array]:
    """Under the maximum or the minimum: the chance that each way sets the loss, and its loss, in order of rank."""
    rank, chance, starts = -loss if rule == "maximum" else loss, p, _starts(owner)
    if len(starts) < len(owner):  # a row's chance, given that none of its owner's rows before it happened
        chance = np.empty(np.broadcast_shapes(p.shape, loss.shape))
        for rows in map(slice, starts, [*starts[1:], None]):
            order = np.argsort(rank[rows], axis=0, kind="stable")
            own = np.take_along_axis(p[rows], order, axis=0)
            left = running(np.add, own[::-1].copy())[::-1]
            left += np.where(left[0] < 1 - 1e-12, 1 - left[0], 1e-300)  # only rounding is left of a certain owner
            np.put_along_axis(chance[rows], order, own / left, axis=0)
    order = np.argsort(rank, axis=0, kind="stable" if len(starts) < len(owner) else None)
    chance = np.take_along_axis(chance, order, axis=0)
    chance[1:] *= running(np.multiply, 1 - chance[:-1])  # it sets the loss when it happens and none before it does
    return chance, np.take_along_axis(loss, order, axis=0)


def _starts(owner: Array) -> Array:
    return np.flatnonzero(np.diff(owner, prepend=-1))
