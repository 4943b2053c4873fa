"""A Gaussian copula on the capacities of things that can fail. Probabilities p are arrays [things, ...].

Each kind of dependence is a list of weighted cases, within each of which the things are independent.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import ndtr, ndtri

from damrisk_nb.engine.numerics.arrays import Array, added, with_dimensions
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.engine.numerics.quadrature import legendre_rule
from damrisk_nb.engine.numerics.sobol import sobol
from damrisk_nb.model.dependence import Correlation

from .common_factor import factor_of, factor_rule, sharpness_of

MATRIX_POINTS = 1024
_CHUNK = 2**18  # array elements worked on at once

Cases = Iterator[tuple[Array, Array]]  # weights [cases, ...] and probabilities [things, cases, ...], a few at a time


def deviates(p: Array) -> Array:
    return np.clip(ndtri(p), -38, 38)


def independent_union(p: Array) -> Array:
    """De Morgan's rule, summed so that small probabilities keep their digits."""
    total = np.zeros(p.shape[1:])
    for each in p:
        total += each * (1 - total)
    return total


def _others(holds: Array) -> Array:
    """For each independent thing, the chance that all the others hold."""
    found, after = np.empty_like(holds), holds[-1].copy()
    found[0] = 1
    for row in range(1, len(holds)):
        np.multiply(found[row - 1], holds[row - 1], out=found[row])
    for row in range(len(holds) - 2, -1, -1):
        found[row] *= after
        after *= holds[row]
    return found


def copula_of(correlation: Correlation, rough: bool = False, seed: int = 0, points: int = MATRIX_POINTS) -> "Copula":
    """A ``rough`` one is good to about 1E-3. ``seed`` and ``points`` choose the Sobol points that a matrix needs."""
    rho, count = correlation.common, correlation.count
    if rho is None:
        return Matrix(correlation.matrix, seed, points)
    if rho in (0, 1):
        return Perfect() if rho else Independent()
    if rho > 0 or (count == 2 and rho > -1):
        return CommonFactor(rho, sharpness_of(count), rough)
    return Opposed(rho) if count == 2 else Negative(rho)


class Copula:
    tolerance: ClassVar[float] = 1e-8  # asking more of an integral over it would only chase its noise
    cases_about: ClassVar[int] = 30  # how many cases it takes, for estimates of work

    def cases(self, p: Array) -> Cases:
        """The case in which nothing can fail may be left out."""
        raise NotImplementedError

    def average(self, function: Callable[[Array], Array], p: Array) -> Array:
        """The mean of a function that is right for independent things. It takes [things, cases, ...], and keeps the
        cases on the second axis of its result."""
        return added((function(q) * weights).sum(axis=1) for weights, q in self.cases(p))

    def union(self, p: Array) -> Array:
        """The probability that at least one fails."""
        return np.clip(self._union(p), p.max(axis=0), np.minimum(p.sum(axis=0), 1))

    def _union(self, p: Array) -> Array:
        return self.average(lambda q: independent_union(q)[None], p)[0]

    def survival_given(self, p: Array) -> Array:
        """For each thing, the chance that no other has failed, given that its own capacity is just reached."""
        z, result = deviates(p), np.empty_like(p)
        for row in range(len(p)):
            checkpoint()
            link, others = self._given(row, len(p))
            rest = with_dimensions(np.sqrt(np.maximum(1 - link**2, 1e-14)), p.ndim)
            result[row] = 1 - others.union(ndtr((np.delete(z, row, axis=0) - np.multiply.outer(link, z[row])) / rest))
        return result

    def _given(self, row: int, count: int) -> tuple[Array, "Copula"]:
        """One thing's correlations with the others, and their copula once its capacity is known."""
        raise NotImplementedError


class Independent(Copula):
    cases_about = 1

    def cases(self, p: Array) -> Cases:
        yield np.ones((1,) * p.ndim), p[:, None]

    def average(self, function: Callable[[Array], Array], p: Array) -> Array:
        return function(p[:, None])[:, 0]

    def union(self, p: Array) -> Array:
        return independent_union(p)

    def survival_given(self, p: Array) -> Array:
        return _others(1 - p)


class Perfect(Copula):
    """A correlation of 1: one chance decides them all."""

    def cases(self, p: Array) -> Cases:
        levels = np.sort(p, axis=0)
        weights = np.diff(levels, axis=0, prepend=0)
        for some in _chunks(len(p), p.size):
            yield weights[some], (p[:, None] >= levels[some]).astype(float)

    def union(self, p: Array) -> Array:
        return p.max(axis=0)

    def survival_given(self, p: Array) -> Array:
        leading = p == p.max(axis=0)
        return leading / leading.sum(axis=0)


@dataclass(frozen=True)
class _OneCorrelation(Copula):
    rho: float

    def _given(self, row: int, count: int) -> tuple[Array, Copula]:
        partial = max(self.rho / (1 + self.rho), -1 / (count - 2)) if count > 2 else 0.0
        return np.full(count - 1, self.rho), copula_of(Correlation.of(partial, count - 1))


@dataclass(frozen=True)
class CommonFactor(_OneCorrelation):
    """Independent, given one normal factor. Two things may load on it with opposite signs."""

    sharpness: float
    rough: bool = False

    def _loading(self, p: Array) -> Array:
        return with_dimensions(np.sqrt(abs(self.rho)) * np.where(np.arange(len(p)) > 0, np.sign(self.rho), 1), p.ndim)

    def cases(self, p: Array) -> Cases:
        rest, loading, z = np.sqrt(1 - abs(self.rho)), self._loading(p), deviates(p)
        factor, weights = (with_dimensions(each, p.ndim) for each in factor_rule(self.rho, self.sharpness, self.rough))
        if len(factor) > 8 * (22 + 7 * len(p)) and self.sharpness <= sharpness_of(len(p)):
            factor, weights = _panels_at_steps(z / loading, rest / np.sqrt(abs(self.rho)))
        z, loading = z[:, None] / rest, loading[:, None] / rest
        for some in _chunks(len(factor), p.size):
            yield weights[some], ndtr(z - loading * factor[some])

    def survival_given(self, p: Array) -> Array:
        factor, weights = factor_rule(self.rho, self.sharpness, self.rough)
        if len(p) == 2 or len(factor) > 60 * len(p):
            return super().survival_given(p)
        kind, rest = np.float32 if self.rough else np.float64, np.sqrt(1 - self.rho)
        z = (np.clip(ndtri(p), -8.5, 8.5) / rest).astype(kind)[:, None]
        shift, weights = (
            with_dimensions(each.astype(kind), p.ndim) for each in (np.sqrt(self.rho) / rest * factor, weights)
        )
        total, mass = np.zeros(p.shape, kind), np.zeros(p.shape, kind)
        for some in _chunks(len(factor), 4 * p.size):
            margin = np.clip(z - shift[some], -10, 10)
            square = margin * margin
            likelihood = np.exp(-0.5 * square) * weights[some] + 1e-36  # of the factor, given this capacity
            if self.rough:  # Page (1977): good to 1.4E-4, which is all that shares need, and several times quicker
                holds = 1 / (1 + np.exp(np.clip(margin * (1.5976 + 0.070566 * square), -40, 12)))
            else:
                holds = ndtr(-margin)
            total += (likelihood * _others(holds)).sum(axis=1)
            mass += likelihood.sum(axis=1)
        return total / mass


def _panels_at_steps(centres: Array, width: float) -> tuple[Array, Array]:
    """Nodes and weights for a normal factor, on which each thing is a step too sharp for evenly spaced nodes."""
    rest = centres.shape[1:]
    near = centres[:, None] + width * with_dimensions(np.array([-8, -4, -2, 0, 2, 4, 8]), centres.ndim)
    base = np.broadcast_to(with_dimensions(np.arange(-11.0, 12), centres.ndim), (23, *rest))
    edges = np.sort(np.concatenate([base, np.clip(near.reshape(-1, *rest), -11, 11)]), axis=0)
    nodes, weights = (with_dimensions(each, centres.ndim) for each in legendre_rule(8))
    widths = np.diff(edges, axis=0)[:, None]
    t = (edges[:-1, None] + widths * nodes).reshape(-1, *rest)
    return t, (widths * weights).reshape(-1, *rest) * np.exp(-t * t / 2) / np.sqrt(2 * np.pi)


class _BySets(Copula):
    """A copula with no real common factor. Its cases are the sets of things that fail."""

    def _sets(self, p: Array, every: bool) -> Array:
        """For p [things, points]: the probability of every set, or else their union."""
        raise NotImplementedError

    def cases(self, p: Array) -> Cases:
        count = len(p)
        weights = self._sets(p.reshape(count, -1), True)[1:].reshape(-1, *p.shape[1:])
        failed = (np.arange(1, 2**count) >> np.arange(count)[:, None] & 1).astype(float)
        for some in _chunks(len(weights), p.size):
            yield weights[some], failed[:, some].reshape(count, -1, *[1] * (p.ndim - 1))

    def _union(self, p: Array) -> Array:
        return self._sets(p.reshape(len(p), -1), False).reshape(p.shape[1:])


class Opposed(_OneCorrelation, _BySets):
    """Two things with a correlation of -1."""

    def _sets(self, p: Array, every: bool) -> Array:
        both = np.maximum(p[0] + p[1] - 1, 0)
        if not every:
            return p[0] + p[1] - both
        return np.stack([np.maximum(1 - p[0] - p[1], 0), p[0] - both, p[1] - both, both])


class Negative(_OneCorrelation, _BySets):
    """One negative correlation among three things or more, as a Fourier integral."""

    tolerance = 1e-7

    def _sets(self, p: Array, every: bool) -> Array:
        count = len(p)
        factor = factor_of(self.rho, count)

        def piece(part: Array) -> Array:
            checkpoint()
            fail = factor.below(deviates(part))
            if not every:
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


@dataclass(frozen=True, eq=False)
class Matrix(_BySets):
    """A correlation matrix, integrated on Sobol points."""

    matrix: Array
    seed: int
    points: int
    tolerance = 1e-5
    cases_about = 1000

    def _sets(self, p: Array, every: bool) -> Array:
        return _sequential(p, self.matrix, every, self.seed, self.points)

    def _given(self, row: int, count: int) -> tuple[Array, Copula]:
        others = np.arange(count) != row
        link = self.matrix[row, others]
        rest = np.sqrt(np.maximum(1 - link**2, 1e-14))
        partial = np.clip((self.matrix[np.ix_(others, others)] - np.outer(link, link)) / np.outer(rest, rest), -1, 1)
        np.fill_diagonal(partial, 1)
        return link, Matrix(partial, self.seed, self.points)


def _chunks(count: int, size: int) -> Iterator[slice]:
    step = max(_CHUNK // max(size, 1), 1)
    for start in range(0, count, step):
        checkpoint()
        yield slice(start, start + step)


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
    step = max(_CHUNK // 2 // cost, 1)
    return np.concatenate([function(p[:, at : at + step]) for at in range(0, p.shape[1], step)], axis=-1)
