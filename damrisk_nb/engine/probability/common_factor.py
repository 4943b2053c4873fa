"""One correlation for all pairs, as a common factor given which everything is independent.

A positive correlation has a real, normal factor. A negative one has an imaginary loading, which makes the integral over
the factor a Fourier integral; its complex "probabilities" are scaled by ``one`` to keep them finite.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.special import ndtr, wofz

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint

_TERMS = 32


def sharpness_of(count: int, counted: bool = False) -> float:
    """How steeply the chance that any of so many things fails turns with the factor; or that a ``counted`` few do."""
    return max(1.5 + 3 * np.log(max(count, 1)), 0.7 * count * counted)


@lru_cache(maxsize=64)
def factor_rule(rho: float, sharpness: float, rough: bool = False) -> tuple[Array, Array]:
    """Nodes and weights for a real factor: the trapezoid rule, which converges exponentially."""
    if not rho:
        return np.zeros(1), np.ones(1)
    step = (1.45 if rough else 0.9) / np.sqrt(1 + sharpness * abs(rho) / (1 - abs(rho)))
    low, high = (-7.5, 4.2 if rho > 0 else 8) if rough else (-10.5, 6.8 if rho > 0 else 10.5)
    t = np.arange(low, high, max(min(step, 1.0 if rough else 0.7), 1e-3))
    return t, np.exp(-t * t / 2) / np.exp(-t * t / 2).sum()


@lru_cache(maxsize=16)
def factor_of(rho: float, count: int, rough: bool = False, counted: bool = False) -> "Factor":
    return Factor(rho, count, rough, counted)


class Factor:
    def __init__(self, rho: float, count: int, rough: bool, counted: bool) -> None:
        self.rho, self.real = rho, rho >= 0 or count == 2
        if self.real:
            t, self.weights = factor_rule(rho, sharpness_of(count, counted), rough)
            self.shift, self.one = np.sqrt(abs(rho) / (1 - abs(rho))) * t, np.ones(len(t))
        else:
            ratio = -rho / (1 - rho)
            decay = max(1 - count * ratio, 0)  # 0 at the lowest correlation, where the tail is only algebraic
            t = np.arange(0.25, min(9 / np.sqrt(decay + 1e-12), 15 + 1500 / (count - 1) ** 3), 0.5)
            self.weights, self.shift = np.exp(-decay * t * t / 2) / np.sqrt(2 * np.pi), np.sqrt(ratio) * t
            self.one = np.exp(-(self.shift**2) / 2)

    def below(self, z: Array, member: int = 0) -> Array:
        """The probability of a deviate below z, given each value of the factor (a new last axis)."""
        checkpoint()
        if self.real:  # of two members with a negative correlation, the second turns the other way
            shift = -self.shift if member and self.rho < 0 else self.shift
            return ndtr(z[..., None] / np.sqrt(1 - abs(self.rho)) - shift)
        a, b = z / np.sqrt(1 - self.rho), self.shift
        size = np.abs(a).ravel()
        tail = np.empty(
            (len(size), len(b)), dtype=complex
        )  # exp(i a b - a a / 2), where b goes 1, 3, 5, ... times b[0]
        turn = np.exp(1j * b[0] * size)
        tail[:, 0], tail[:, 1:] = turn * np.exp(-size * size / 2), (turn * turn)[:, None]
        np.cumprod(tail, axis=1, out=tail)
        tail *= (chebvander(2.5 * size / (size + 10) - 1, _TERMS - 1) @ self._faddeeva).view(complex)
        tail.imag *= -1
        high = np.flatnonzero(a >= 0)
        tail.real[high] = self.one - tail.real[high]
        return tail.reshape(*a.shape, -1)

    @cached_property
    def _faddeeva(self) -> Array:
        """Half of w((b + i a) / sqrt(2)) for a from 0 to 40, as Chebyshev series: to 1e-13, and many times faster."""
        u = chebpts1(_TERMS)
        a = 10 * (u + 1) / (1.5 - u)
        values = wofz((self.shift + 1j * a[:, None]) / np.sqrt(2)) / 2
        return np.linalg.solve(chebvander(u, _TERMS - 1), values.view(float))

    def mean(self, terms: Iterable[tuple[Array, Array, Array]]) -> Array:
        """The mean of a sum of terms, each times the ``before`` of earlier members and the ``after`` of later ones.

        Each member gives (term, before, after). A difference of two products, written so, loses no digits.
        """
        total: Any = 0.0
        product: Any = 1.0
        for term, before, after in terms:
            total, product = total * after + term * product, product * before
        return np.real(total) @ self.weights

    def union(self, p: Iterable[Array]) -> Array:
        return self.mean((each, self.one - each, self.one) for each in p)
