"""The families of distributions, worked in the normal deviate so that both tails keep their digits.

Parameters may be arrays.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import special
from scipy.special import ndtr, ndtri

from damrisk_nb.engine.numerics.arrays import Array, quiet

Map = Callable[[Any], Any]
_LN10 = np.log(10)


class Law:
    """A distribution. A subclass gives ``quantile``, and either ``deviate`` or both ``cdf`` and ``sf``."""

    kinks: tuple[Any, ...] = ()  # values at which the density is not smooth

    def quantile(self, z: Any) -> Array:
        """The value that is not exceeded with the probability of the normal deviate z."""
        raise NotImplementedError

    def draw(self, z: Any) -> Array:
        """Quantiles for a simulation, which needs them quickly and only to about 1e-7."""
        return self.quantile(z)

    def mean_within(self, low: float, high: float) -> float | None:
        """The mean, if it has a closed form and next to no probability lies beyond these bounds."""
        return None

    def deviate(self, x: Any) -> Array:
        below = self.cdf(x)
        return np.where(below < 0.5, ndtri(below), -ndtri(self.sf(x)))

    def cdf(self, x: Any) -> Array:
        return ndtr(self.deviate(x))

    def sf(self, x: Any) -> Array:
        return ndtr(-self.deviate(x))


class Normal(Law):
    def __init__(self, mean: Any, sd: Any) -> None:
        self.mean, self.sd = mean, sd
        self._certain = not np.all(sd)
        self.kinks = (mean, mean) if self._certain else ()

    def quantile(self, z: Any) -> Array:
        return self.mean + self.sd * (np.clip(z, -1e9, 1e9) if self._certain else z)

    def mean_within(self, low: float, high: float) -> float | None:
        return self.mean if low <= self.mean - 9 * self.sd and self.mean + 9 * self.sd <= high else None

    @quiet
    def deviate(self, x: Any) -> Array:
        z = np.subtract(x, self.mean) / self.sd
        return np.where(np.isnan(z), np.inf, z) if self._certain else z


class Mapped(Law):
    """A rising function of another law."""

    def __init__(self, inner: Law, outward: Map, inward: Map, mean: Any = None) -> None:
        self.mean = mean
        self.inner, self.outward, self.inward = inner, quiet(outward), quiet(inward)
        self.kinks = tuple(self.outward(kink) for kink in inner.kinks)

    def quantile(self, z: Any) -> Array:
        return self.outward(self.inner.quantile(z))

    def draw(self, z: Any) -> Array:
        return self.outward(self.inner.draw(z))

    def mean_within(self, low: float, high: float) -> float | None:
        if self.mean is None or low > self.outward(-np.inf) or high < self.outward(np.inf):
            return None
        return self.mean

    def deviate(self, x: Any) -> Array:
        return self.inner.deviate(self.inward(x))

    def cdf(self, x: Any) -> Array:
        return self.inner.cdf(self.inward(x))

    def sf(self, x: Any) -> Array:
        return self.inner.sf(self.inward(x))


def exponential_of(inner: Law, unit: float = 1.0, mean: Any = None) -> Law:
    return Mapped(inner, lambda t: np.exp(unit * t), lambda x: np.log(np.maximum(x, 0)) / unit, mean)


def probability_of(inner: Law, mean: Any = None) -> Law:
    return Mapped(inner, lambda t: ndtr(t), lambda x: ndtri(np.clip(x, 0, 1)), mean)


def _grow(t: Any, k: Any) -> Array:
    """(exp(k t) - 1) / k, which is t at k = 0."""
    return np.where(k == 0, t, np.expm1(k * t) / k)


def _shrink(u: Any, k: Any) -> Array:
    """The inverse of _grow, infinite beyond its range."""
    return np.where(k == 0, u, np.log1p(np.maximum(k * u, -1)) / k)


class Reduced(Law):
    """Hosking's F = (1 - h exp(-y)) ** (1 / h): Gumbel at h = 0, exponential at 1, logistic at -1."""

    def __init__(self, h: Any) -> None:
        self.h = h
        self.kinks = (np.log(h),) if np.all(h > 0) else ()

    @quiet
    def quantile(self, z: Any) -> Array:
        return -np.log(-_grow(special.log_ndtr(z), self.h))

    @quiet
    def cdf(self, x: Any) -> Array:
        return np.exp(_shrink(-np.exp(-x), self.h))

    @quiet
    def sf(self, x: Any) -> Array:
        return -np.expm1(_shrink(-np.exp(-x), self.h))


def hosking(reduced: Law, location: Any, scale: Any, k: Any) -> Law:
    """Hosking and Wallis, Regional Frequency Analysis (1997), appendix: x = location + scale (1 - exp(-k y)) / k."""
    law = Mapped(reduced, lambda y: location + scale * _grow(y, -k), lambda x: _shrink((x - location) / scale, -k))
    if np.all(k):
        law.kinks += (location + scale / k,)
    return law


class Pearson3(Law):
    """Below a skew of 0.005 the incomplete gamma function loses digits, so a corrected Wilson-Hilferty form serves."""

    def __init__(self, mean: Any, sd: Any, skew: Any) -> None:
        self.normal, self.skew = Normal(mean, sd), skew
        self.slight = np.abs(skew) < 0.005
        self.root = 2 / np.where(self.slight, 1.0, skew)  # the signed square root of the gamma shape
        self.kinks = self.normal.kinks if np.any(self.slight) else (mean - sd * self.root,)

    @quiet
    def quantile(self, z: Any) -> Array:
        shape, k = self.root**2, self.skew / 6
        toward = np.sign(self.root) * z
        tail = ndtr(-np.abs(z))
        gamma = _either(toward < 0, special.gammaincinv, special.gammainccinv, shape, tail)
        u = z - k * k * (z**3 - 3 * z) / 12 - k
        return self.normal.quantile(
            np.where(self.slight, u + k * u * u + k * k * u**3 / 3, gamma / self.root - self.root)
        )

    def cdf(self, x: Any) -> Array:
        return self._tail(x, 1)

    def sf(self, x: Any) -> Array:
        return self._tail(x, -1)

    @quiet
    def _tail(self, x: Any, side: int) -> Array:
        t, k = self.normal.deviate(x), self.skew / 6
        gamma = np.maximum(self.root * (t + self.root), 0)
        tail = _either(side * self.root > 0, special.gammainc, special.gammaincc, self.root**2, gamma)
        if not np.any(self.slight):
            return tail
        u = _grow(_shrink(np.clip(t, -50, 50), 3 * k), k) + k
        return np.where(self.slight, ndtr(side * (u + k * k * (u**3 - 3 * u) / 12)), tail)


def _either(first: Any, one: np.ufunc, other: np.ufunc, *arguments: Any) -> Array:
    """Like `where`, but each costly function runs only where it is chosen."""
    chosen, *arrays = np.broadcast_arrays(first, *arguments)
    result = np.empty(chosen.shape)
    result[chosen] = one(*(array[chosen] for array in arrays))
    result[~chosen] = other(*(array[~chosen] for array in arrays))
    return result


class Bounded(Law):
    """A law between two bounds, which may meet. ``_tail`` and ``_reach`` work inward from one side, on 0 to 1."""

    def __init__(self, low: Any, high: Any) -> None:
        self.low, self.high, self.width = low, high, np.subtract(high, low)
        self.kinks = (low, high)

    def _tail(self, u: Any, upper: Any) -> Array:
        return u

    def _reach(self, p: Any, upper: Any) -> Array:
        return p

    @quiet
    def quantile(self, z: Any) -> Array:
        upper = np.greater(z, 0)
        inward = self.width * self._reach(ndtr(-np.abs(z)), upper)
        return np.where(upper, self.high - inward, self.low + inward)

    @quiet
    def cdf(self, x: Any) -> Array:
        return np.where(
            x >= self.high, 1.0, np.where(x <= self.low, 0.0, self._tail((x - self.low) / self.width, False))
        )

    @quiet
    def sf(self, x: Any) -> Array:
        return np.where(
            x >= self.high, 0.0, np.where(x <= self.low, 1.0, self._tail((self.high - x) / self.width, True))
        )


class Triangular(Bounded):
    def __init__(self, low: Any, mode: Any, high: Any) -> None:
        super().__init__(low, high)
        self.peak = (mode - low) / np.where(self.width > 0, self.width, 1)
        self.kinks = (low, mode, high)

    def draw(self, z: Any) -> Array:
        below, above = ndtr(z), ndtr(-z)
        rising = self.width * np.sqrt(self.peak) * np.sqrt(below)
        rising += self.low
        return np.where(below <= self.peak, rising, self.high - self.width * np.sqrt(1 - self.peak) * np.sqrt(above))

    def _tail(self, u: Any, upper: Any) -> Array:
        peak = np.where(upper, 1 - self.peak, self.peak)
        return np.where(u < peak, u * u / peak, (u * (2 - u) - peak) / (1 - peak))

    def _reach(self, p: Any, upper: Any) -> Array:
        peak = np.where(upper, 1 - self.peak, self.peak)
        return np.where(p <= peak, np.sqrt(p * peak), (p + peak - p * peak) / (1 + np.sqrt((1 - p) * (1 - peak))))


class Beta(Bounded):
    def __init__(self, alpha: Any, beta: Any, low: Any, high: Any) -> None:
        super().__init__(low, high)
        self.alpha, self.beta = alpha, beta

    def _shapes(self, upper: Any) -> tuple[Array, Array]:
        return np.where(upper, self.beta, self.alpha), np.where(upper, self.alpha, self.beta)

    def _tail(self, u: Any, upper: Any) -> Array:
        return special.betainc(*self._shapes(upper), u)

    def _reach(self, p: Any, upper: Any) -> Array:
        return np.nan_to_num(special.betaincinv(*self._shapes(upper), p))


class Pert(Beta):
    def __init__(self, low: Any, mode: Any, high: Any) -> None:
        self.mode, self.peak = mode, (mode - low) / np.where(high > low, high - low, 1)
        super().__init__(1 + 4 * self.peak, 5 - 4 * self.peak, low, high)

    def draw(self, z: Any) -> Array:
        """Cubics in the logit of the quantile, for parameters [rows, 1]: far quicker than the inverse beta function."""
        peaks, rows = np.unique(np.round(self.peak, 12), return_inverse=True)
        position = 8 * (np.clip(z, -8.5, 8.5) + 8.75)
        cell = position.astype(int)
        cubics = _logit_cubics() @ np.polynomial.chebyshev.chebvander(2 * peaks - 1, _PEAK_TERMS - 1).T
        a, b, c, d = cubics.swapaxes(1, 2)[..., cell - 1]
        t = position - cell
        return self.low + self.width * special.expit(a + t * (b + t * (c + t * d)))[rows.ravel()]

    def mean_within(self, low: float, high: float) -> float | None:
        mean = min(max((self.low + 4 * self.mode + self.high) / 6, self.low), self.high)
        return mean if low <= self.low and self.high <= high else None


_PEAK_TERMS = 24


@cache
def _logit_cubics() -> Array:
    """Coefficients [powers, cells of the deviate, Chebyshev terms in the PERT's peak]."""
    z, nodes = np.arange(142)[:, None] / 8 - 8.75, np.polynomial.chebyshev.chebpts1(_PEAK_TERMS)
    logits = np.log(Pert(0, (1 + nodes) / 2, 1).quantile(z) / Pert(0, (1 - nodes) / 2, 1).quantile(-z))
    y = np.polynomial.chebyshev.chebfit(nodes, logits.T, _PEAK_TERMS - 1).T
    neighbours = np.array([y[:-3], y[1:-2], y[2:-1], y[3:]])
    return np.tensordot(np.linalg.inv(np.vander([-1, 0, 1, 2], increasing=True)), neighbours, 1)


class TruncatedNormal(Law):
    def __init__(self, mean: Any, sd: Any, low: Any, high: Any) -> None:
        self.normal, self.low, self.high, self.kinks = Normal(mean, sd), low, high, (low, high)
        self.a, self.b = (low - mean) / sd, (high - mean) / sd
        self.mass = normal_between(self.a, self.b)

    def quantile(self, z: Any) -> Array:
        below, above = ndtr(self.a) + ndtr(z) * self.mass, ndtr(-self.b) + ndtr(-z) * self.mass
        return np.clip(self.normal.quantile(np.where(below < 0.5, ndtri(below), -ndtri(above))), self.low, self.high)

    @quiet
    def cdf(self, x: Any) -> Array:
        part = normal_between(self.a, self.normal.deviate(x)) / self.mass
        return np.where(x >= self.high, 1.0, np.where(x <= self.low, 0.0, part))

    @quiet
    def sf(self, x: Any) -> Array:
        part = normal_between(self.normal.deviate(x), self.b) / self.mass
        return np.where(x >= self.high, 0.0, np.where(x <= self.low, 1.0, part))


def normal_between(a: Any, b: Any) -> Array:
    """The standard normal probability between two deviates, taken from the nearer tail."""
    side = np.where(a > 0, -1, 1)
    return side * (ndtr(side * b) - ndtr(side * a))


class Interpolated(Law):
    """Straight between points against the normal deviate, and extended; or, with both bounds, against probability."""

    def __init__(self, p: Array, values: Array) -> None:
        self.closed, self.values, self.kinks = p[0] == 0, values, tuple(values)
        self.at = p if self.closed else ndtri(p)
        if not self.closed:
            ends = values[[0, -1]] + 50 * (values[[0, -1]] - values[[1, -2]]) / np.diff(self.at)[[0, -1]]
            self.values = np.r_[ends[0], values, ends[1]]
            self.at = np.r_[self.at[0] - 50, self.at, self.at[-1] + 50]

    def quantile(self, z: Any) -> Array:
        return np.interp(ndtr(z) if self.closed else z, self.at, self.values)

    def deviate(self, x: Any) -> Array:
        at = np.interp(x, self.values, self.at)
        return ndtri(at) if self.closed else at


def _ln_normal(mean: Any, sd: Any) -> Law:
    variance = np.log1p((sd / np.maximum(mean, 1e-150 * sd)) ** 2)
    return exponential_of(Normal(np.log(mean) - variance / 2, np.sqrt(variance)), mean=mean)


def _weibull(scale: Any, shape: Any) -> Law:
    law = Mapped(Reduced(1), lambda y: scale * y ** (1 / shape), lambda x: (np.maximum(x, 0) / scale) ** shape)
    law.cdf = lambda x: -np.expm1(-law.inward(x))  # type: ignore[method-assign]  # keeps the digits of the lower tail
    return law


# One line for each kind of distribution in the model, which takes that kind's fields.
FAMILIES: dict[str, Callable[..., Law]] = {
    "normal": Normal,
    "ln_normal": _ln_normal,
    "log_normal": lambda mean_log, sd_log: exponential_of(Normal(mean_log, sd_log), _LN10),
    "probit_normal": lambda mean, sd_z: probability_of(Normal(ndtri(mean) * np.hypot(1, sd_z), sd_z), mean),
    "pearson3": Pearson3,
    "log_pearson3": lambda mean_log, sd_log, skew_log: exponential_of(Pearson3(mean_log, sd_log, skew_log), _LN10),
    "gamma": lambda scale, shape: Pearson3(scale * shape, scale * np.sqrt(shape), 2 / np.sqrt(shape)),
    "weibull": _weibull,
    "uniform": lambda min, max: Bounded(min, max),
    "triangular": lambda min, mode, max: Triangular(min, mode, max),
    "pert": lambda min, mode, max: Pert(min, mode, max),
    "generalized_beta": lambda alpha, beta, min, max: Beta(alpha, beta, min, max),
    "truncated_normal": lambda mean, sd, min, max: TruncatedNormal(mean, sd, min, max),
    "exponential": lambda location, scale: hosking(Reduced(1), location, scale, 0),
    "gumbel": lambda location, scale: hosking(Reduced(0), location, scale, 0),
    "logistic": lambda location, scale: hosking(Reduced(-1), location, scale, 0),
    "gev": lambda location, scale, shape: hosking(Reduced(0), location, scale, shape),
    "generalized_logistic": lambda location, scale, shape: hosking(Reduced(-1), location, scale, shape),
    "generalized_normal": lambda location, scale, shape: hosking(Normal(0, 1), location, scale, shape),
    "generalized_pareto": lambda location, scale, shape: hosking(Reduced(1), location, scale, shape),
    "kappa4": lambda location, scale, shape, shape2: hosking(Reduced(shape2), location, scale, shape),
}
