"""Combining the probabilities and losses of things that can fail together. Arrays are [modes, ...]."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.engine.probability import copula
from damrisk_nb.model.dependence import as_dependence, check_size, correlation


def union(p: ArrayLike, dependence: Any = "independent") -> Array:
    """The probability that at least one mode fails."""
    return copula.union(*_prepared(p, dependence))


def unimodal_bounds(p: ArrayLike) -> tuple[Array, Array]:
    """The union of positively correlated modes is between the largest and De Morgan's (Appendix P, eq. 19)."""
    return np.max(p, axis=0, initial=0.0), union(p)


def common_cause(p: ArrayLike, dependence: Any = "independent") -> Array:
    """Hill's adjustment: each probability times the union over the sum."""
    return in_proportion(union(p, dependence), np.asarray(p, dtype=float))


def equal_shares(p: ArrayLike, dependence: Any = "independent") -> Array:
    """Each mode's probability, with every intersection divided equally among its members."""
    return copula.average(independent_shares, *_prepared(p, dependence))


def _prepared(p: ArrayLike, dependence: Any) -> tuple[Array, copula.Correlation]:
    p, dependence = np.asarray(p, dtype=float), as_dependence(dependence)
    check_size(dependence, len(p), "modes")
    return p, correlation(dependence, len(p))


def in_proportion(total: Array, parts: Array) -> Array:
    whole = parts.sum(axis=0)
    return parts * (total / np.where(whole > 0, whole, np.inf))


def independent_shares(p: Array) -> Array:
    return p * sole_share(p)


def sole_share(p: Array) -> Array:
    """For each independent mode, the mean of 1 / (number failing), given that it fails: the integral over t in 0 to 1
    of the product of (1 - t p) over the others."""
    total = np.zeros(p.shape)
    for t, weight in zip(*gauss(len(p)), strict=True):
        checkpoint()
        factors = 1 - t * p
        total += weight * factors.prod(axis=0) / factors
    return total


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Exact up to 60 modes; past that, more nodes would change nothing in double precision."""
    t, weights = np.polynomial.legendre.leggauss(max(min((count + 1) // 2, int(3.2 * np.sqrt(count)) + 6), 1))
    return (t + 1) / 2, weights / 2


def expected(rule: str, p: Array, loss: Array, owner: Array) -> Array:
    """The mean loss, when the rule combines the losses of all that happens, and nothing happening costs nothing.

    Each row is a way in which its owner can fail. Owners are independent, and rows with one owner exclude each other
    and stand together.
    """
    checkpoint()
    if rule == "additive":
        return (p * loss).sum(axis=0)
    single = len(owner) == owner[-1] + 1
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    if rule == "average":
        return (p * loss * sole_share(p if single else np.add.reduceat(p, starts, axis=0))[owner]).sum(axis=0)
    p, loss = np.broadcast_arrays(p, loss)
    rank = -loss if rule == "maximum" else loss
    chance = p
    if not single:  # a row's chance, given that none of its owner's rows before it happened
        chance = np.empty(p.shape)
        for rows in map(slice, starts, [*starts[1:], None]):
            order = np.argsort(rank[rows], axis=0, kind="stable")
            own = np.take_along_axis(p[rows], order, axis=0)
            left = np.cumsum(own[::-1], axis=0)[::-1]
            left += np.where(left[0] < 1 - 1e-12, 1 - left[0], 1e-300)  # only rounding is left of a certain owner
            np.put_along_axis(chance[rows], order, own / left, axis=0)
    order = np.argsort(rank, axis=0, kind="stable")
    chance = np.take_along_axis(chance, order, axis=0)
    terms = chance * np.take_along_axis(loss, order, axis=0)
    terms[1:] *= np.cumprod(1 - chance[:-1], axis=0)  # it sets the loss when it happens and none before it does
    return terms.sum(axis=0)
