"""A Gaussian copula on the capacities, as weighted states within each of which the modes are independent.

A correlation is one number for all pairs, or a matrix. Probabilities p are arrays [modes, ...].
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.engine.numerics.integrators import sobol

from .common_factor import factor_of, spacing

Correlation = float | Array
_CHUNK = 2**19  # array elements worked on at once
MATRIX_POINTS = 1024


def deviates(p: Array) -> Array:
    return np.clip(ndtri(p), -38, 38)


def average(
    function: Callable[[Array], Array], p: Array, rho: Correlation, seed: int = 0, points: int = MATRIX_POINTS
) -> Array:
    """The mean of a function that is right for independent modes. It takes [modes, states, ...], and keeps those states
    on the second axis of its result."""
    if isinstance(rho, float) and rho == 0:
        return function(p[:, None])[:, 0]
    return sum((function(q) * weights).sum(axis=1) for weights, q in states(p, rho, seed, points))  # type: ignore[return-value]


def states(p: Array, rho: Correlation, seed: int = 0, points: int = MATRIX_POINTS) -> Iterator[tuple[Array, Array]]:
    """Weights [states, ...] and probabilities [modes, states, ...], a few at a time. The state in which nothing can
    fail may be left out."""
    count, step = len(p), max(_CHUNK // p.size, 1)
    if isinstance(rho, float) and rho == 0:
        yield np.ones((1,) * p.ndim), p[:, None]
    elif isinstance(rho, float) and rho == 1:  # one chance decides them all
        levels = np.sort(p, axis=0)
        weights = np.diff(levels, axis=0, prepend=0)
        for at in range(0, count, step):
            checkpoint()
            yield weights[at : at + step], (p[:, None] >= levels[at : at + step]).astype(float)
    elif isinstance(rho, float) and (rho > 0 or (count == 2 and rho > -1)):  # independent, given one common factor
        loading = np.sqrt(abs(rho)) * np.where(np.arange(count) > 0, np.sign(rho), 1).reshape(-1, *[1] * (p.ndim - 1))
        z, rest = deviates(p), np.sqrt(1 - abs(rho))
        factor, weights = _factor_nodes(z / loading, rest / np.sqrt(abs(rho)))
        for at in range(0, len(factor), step):
            checkpoint()
            yield weights[at : at + step], ndtr((z[:, None] - loading[:, None] * factor[at : at + step]) / rest)
    else:
        flat = p.reshape(count, -1)
        weights = _negative(flat, rho, True) if isinstance(rho, float) else _sequential(flat, rho, True, seed, points)
        failed = (np.arange(2**count) >> np.arange(count)[:, None] & 1).astype(float)
        for at in range(1, 2**count, step):
            checkpoint()
            yield (
                weights[at : at + step].reshape(-1, *p.shape[1:]),
                failed[:, at : at + step].reshape(count, -1, *[1] * (p.ndim - 1)),
            )


def union(p: Array, rho: Correlation, seed: int = 0, points: int = MATRIX_POINTS) -> Array:
    """The probability that at least one mode fails."""
    if isinstance(rho, float) and rho == 0:
        return independent_union(p)
    if isinstance(rho, float) and rho == 1:
        return p.max(axis=0)
    if isinstance(rho, float) and (rho > 0 or (len(p) == 2 and rho > -1)):
        found = average(lambda q: independent_union(q)[None], p, rho)[0]
    else:
        flat = p.reshape(len(p), -1)
        found = (
            _negative(flat, rho, False) if isinstance(rho, float) else _sequential(flat, rho, False, seed, points)
        ).reshape(p.shape[1:])
    return np.clip(found, p.max(axis=0), np.minimum(p.sum(axis=0), 1))


def independent_union(p: Array) -> Array:
    """De Morgan's rule, summed so that small probabilities keep their digits."""
    total = np.zeros(p.shape[1:])
    for each in p:
        total += each * (1 - total)
    return total


def _factor_nodes(centres: Array, width: float) -> tuple[Array, Array]:
    """Nodes and weights for a normal factor, on which each mode is a step of that width at its centre."""
    count, shape = len(centres), [1] * (centres.ndim - 1)
    size: Any = spacing(1 / (1 + width**2), count)
    if 22 / size < 8 * (22 + 7 * count):
        t = np.arange(-11, 11, size).reshape(-1, *shape)
    else:  # steps too sharp for the trapezoid rule get panels of their own
        near = (centres[:, None] + width * np.array([-8, -4, -2, 0, 2, 4, 8]).reshape(-1, *shape)).reshape(
            -1, *centres.shape[1:]
        )
        base = np.broadcast_to(np.arange(-11.0, 12).reshape(-1, *shape), (23, *centres.shape[1:]))
        edges = np.sort(np.concatenate([base, np.clip(near, -11, 11)]), axis=0)
        nodes, weights = (array.reshape(-1, *shape) for array in np.polynomial.legendre.leggauss(8))
        half = np.diff(edges, axis=0)[:, None] / 2
        t, size = (
            (edges[:-1, None] + half * (1 + nodes)).reshape(-1, *centres.shape[1:]),
            (half * weights).reshape(-1, *centres.shape[1:]),
        )
    return t, size * np.exp(-t * t / 2) / np.sqrt(2 * np.pi)


def _negative(p: Array, rho: float, subsets: bool) -> Array:
    """The union, or the probability of every subset, under one negative correlation."""
    count = len(p)
    if count == 2:  # rho = -1
        both = np.maximum(p[0] + p[1] - 1, 0)
        return (
            np.stack([np.maximum(1 - p[0] - p[1], 0), p[0] - both, p[1] - both, both])
            if subsets
            else p[0] + p[1] - both
        )
    factor = factor_of(rho, count)

    def piece(part: Array) -> Array:
        checkpoint()
        fail = factor.below(deviates(part))
        if not subsets:
            return factor.union(fail)
        halves = []
        for group in (fail[: count // 2], fail[count // 2 :]):
            products = np.ones((1, *fail.shape[1:]), dtype=complex)
            for each in group:
                products = np.concatenate([products * (factor.one - each), products * each])
            halves.append(products)
        joint = (halves[1] * factor.weights).transpose(1, 0, 2) @ halves[0].transpose(1, 2, 0)
        return _with_exact_margins(joint.real.reshape(-1, 2**count).T, part)

    return _in_pieces(piece, p, count * len(factor.weights))


def _with_exact_margins(joint: Array, p: Array) -> Array:
    """Give each mode, alone, what its own probability leaves after the subsets that it shares."""
    count = len(p)
    member = np.arange(2**count) >> np.arange(count)[:, None] & 1
    joint[2 ** np.arange(count)] += p - member @ joint
    return joint


def _sequential(p: Array, matrix: Array, subsets: bool, seed: int, points: int) -> Array:
    """The union, or the probability of every subset, by Genz's separation of variables (1992) on Sobol points.

    Each term starts from the first mode that fails, so rare failures are sampled as well as common ones.
    """
    count = len(p)
    u = sobol(count, points, seed, 1)[0]

    def piece(part: Array) -> Array:
        z = deviates(part)
        found = np.zeros((2**count if subsets else 1, part.shape[1]))
        for first in range(count):
            order = [first, *range(first), *(range(first + 1, count) if subsets else ())]
            root = np.linalg.cholesky((matrix[np.ix_(order, order)] + 1e-8 * np.eye(len(order))) / (1 + 1e-8))
            stack: list[tuple[int, int, Any, Array]] = [(0, 0, 1.0, z[order][..., None])]
            while stack:
                checkpoint()
                depth, code, weight, room = stack.pop()
                mode = order[depth]
                for sign in (1,) if mode == first else (-1,) if mode < first else (1, -1):  # 1 fails, -1 survives
                    chance = ndtr(sign * room[0] / root[depth, depth])
                    its_code = code | (sign > 0) << mode
                    if depth + 1 == len(order):
                        found[its_code if subsets else 0] += (weight * chance).mean(axis=-1)
                    else:
                        drawn = sign * deviates(u[depth] * chance)
                        stack.append(
                            (
                                depth + 1,
                                its_code,
                                weight * chance,
                                room[1:] - root[depth + 1 :, depth, None, None] * drawn,
                            )
                        )
        return found if subsets else found[0]

    return _in_pieces(piece, p, count * points)


def _in_pieces(function: Callable[[Array], Array], p: Array, cost: int) -> Array:
    step = max(_CHUNK // 4 // cost, 1)
    return np.concatenate([function(p[:, at : at + step]) for at in range(0, p.shape[1], step)], axis=-1)


def survival_given(p: Array, rho: Correlation, seed: int = 0, points: int = MATRIX_POINTS) -> Array:
    """For each mode, the chance that no other has failed, given that its own capacity is just reached."""
    if isinstance(rho, float) and rho == 0:
        before, after = np.ones_like(p), np.ones_like(p)
        before[1:], after[:-1] = np.cumprod(1 - p[:-1], axis=0), np.cumprod(1 - p[:0:-1], axis=0)[::-1]
        return before * after
    if isinstance(rho, float) and rho == 1:
        leading = p == p.max(axis=0)
        return leading / leading.sum(axis=0)
    count, z = len(p), deviates(p)
    result = np.empty_like(p)
    for mode in range(count):
        checkpoint()
        others = np.arange(count) != mode
        link = np.full(count - 1, rho) if isinstance(rho, float) else rho[mode, others]
        rest = np.sqrt(np.maximum(1 - link**2, 1e-14))
        given = ndtr((z[others] - np.multiply.outer(link, z[mode])) / rest.reshape(-1, *[1] * (p.ndim - 1)))
        partial: Correlation
        if count == 2:
            partial = 0.0
        elif isinstance(rho, float):
            partial = -1 / (count - 2) if rho == -1 / (count - 1) else rho / (1 + rho)
        else:
            partial = np.clip((rho[np.ix_(others, others)] - np.outer(link, link)) / np.outer(rest, rest), -1, 1)
            np.fill_diagonal(partial, 1)
        result[mode] = 1 - union(given, partial, seed, points)
    return result
