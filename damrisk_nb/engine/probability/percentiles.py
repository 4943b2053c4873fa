"""A distribution from some of its percentiles."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri

from damrisk_nb.engine.numerics.arrays import Array, from_scale, to_scale
from damrisk_nb.engine.numerics.quadrature import legendre_rule
from damrisk_nb.model import values
from damrisk_nb.model.values import Distribution, Percentiles

from . import families
from .families import Law

_PEAKS = np.polynomial.chebyshev.chebpts2(33) / 2 + 0.5


@lru_cache(maxsize=50_000)
def from_percentiles(value: Percentiles) -> Law:
    """The distribution that passes through the percentiles, or that was fitted to them."""
    p, x = np.array(value.percentiles) / 100, np.array(value.values)
    if x[0] == x[-1]:
        return families.Normal(x[0], 0.0)
    if not (fit := fitted(value)):
        inner = families.Interpolated(p, to_scale(x, value.scale))
        return families.Mapped(inner, lambda t: from_scale(t, value.scale), lambda y: to_scale(y, value.scale))
    law = families.FAMILIES[fit.kind](**fit.__dict__)
    return families.probability_of(law, _mean_probability(law)) if value.fit == "pert_z" else law


@lru_cache(maxsize=50_000)
def fitted(value: Percentiles) -> Distribution | None:
    """The distribution that was fitted (to the deviate, for ``pert_z``), if the value asks for a fit."""
    if value.fit == "interpolate" or value.values[0] == value.values[-1]:
        return None
    p = np.array(value.percentiles) / 100
    t = to_scale(np.array(value.values), {"ln_normal": "log", "pert_z": "normal"}.get(value.fit, "linear"))
    if value.fit.startswith("pert"):
        return _fit_pert(p, t)
    fit = _fit_normal(p, t)
    if value.fit != "ln_normal":
        return fit
    mean = np.exp(fit.mean + fit.sd**2 / 2)
    return values.LnNormal(mean=mean, sd=mean * np.sqrt(np.expm1(fit.sd**2)))


def _mean_probability(deviate: Any) -> float:
    """The mean probability whose deviate is a PERT. The substitution smooths the density's ends."""
    t, weights = legendre_rule(64)
    u = t**3 * (10 - 15 * t + 6 * t * t)
    weights = weights * (t * (1 - t)) ** 2 * u ** (deviate.alpha - 1) * u[::-1] ** (deviate.beta - 1)
    return weights @ ndtr(deviate.low + deviate.width * u) / weights.sum()


def _fit_normal(p: Array, x: Array) -> values.Normal:
    """Least squares on the cumulative probabilities, as in Best Practices, Table I-5-3."""
    from scipy.optimize import least_squares

    sd, centre = np.polyfit(ndtri(p), x, 1)
    u = (x - centre) / sd
    a, b = least_squares(lambda v: ndtr((u - v[0]) / np.exp(v[1])) - p, [0, 0], xtol=1e-14, ftol=1e-14, gtol=1e-14).x
    return values.Normal(mean=centre + a * sd, sd=sd * np.exp(b))


def _fit_pert(p: Array, x: Array) -> values.Pert:
    """Through three percentiles exactly, where a PERT can be that skewed; otherwise the nearest on probability."""
    u = (x - x[0]) / (x[-1] - x[0])
    low, peak, high = (len(p) == 3 and _through_three(p, u[1])) or _least_squares(p, u)
    low, mode, high = np.sort(x[0] + (x[-1] - x[0]) * np.array([low, low + peak * (high - low), high]))
    return values.Pert(min=low, mode=mode, max=high)


def _through_three(p: Array, middle: float) -> tuple[float, float, float] | None:
    """The bounds and peak of a PERT whose three percentiles are 0, ``middle`` and 1, or as near as its skew allows."""
    skews = _skews(*p)
    if not skews[0] <= middle <= skews[-1]:
        if middle > skews[-1]:
            return _most_skewed(p, middle)
        mirrored = _most_skewed(1 - p[::-1], 1 - middle)
        return mirrored and (1 - mirrored[2], 0.0, 1 - mirrored[0])
    peak = float(np.interp(middle, skews, _PEAKS))
    slope = np.interp(middle, skews, np.gradient(_PEAKS, skews))
    for _ in range(8):
        q = betaincinv(1 + 4 * peak, 5 - 4 * peak, p)
        miss = (q[1] - q[0]) / (q[2] - q[0]) - middle
        if abs(miss) < 1e-13:
            break
        peak = min(max(peak - slope * miss, 0.0), 1.0)
    return -q[0] / (q[2] - q[0]), peak, (1 - q[0]) / (q[2] - q[0])


@lru_cache(maxsize=64)
def _skews(*p: float) -> Array:
    """Where the middle percentile lies between the outer two, for each of some peaks."""
    q = betaincinv(1 + 4 * _PEAKS, 5 - 4 * _PEAKS, np.array(p)[:, None])
    return (q[1] - q[0]) / (q[2] - q[0])


def _most_skewed(p: Array, middle: float) -> tuple[float, float, float] | None:
    """Least squares with the peak at the top, where the probability is (a + b x) ** 5: by Gauss and Newton."""
    x = np.array([0, middle, 1])
    a, b = p[0] ** 0.2, p[2] ** 0.2 - p[0] ** 0.2
    for _ in range(60):
        root = a + b * x
        slope = 5 * root**4
        weight, pull = slope * slope, slope * (p - root**5)
        (w0, w1, w2), (g0, g1) = (weight.sum(), weight @ x, weight @ (x * x)), (pull.sum(), pull @ x)
        step = (w2 * g0 - w1 * g1) / (w0 * w2 - w1 * w1), (w0 * g1 - w1 * g0) / (w0 * w2 - w1 * w1)
        a, b = a + step[0], b + step[1]
        if not (a > 0 and b > 0 and a + b < 1):
            return None
        if abs(step[0]) + abs(step[1]) < 1e-11:
            return -a / b, 1.0, (1 - a) / b
    return None


def _least_squares(p: Array, u: Array) -> tuple[float, float, float]:
    from scipy.optimize import least_squares

    def misses(v: Array) -> Array:
        return families.Pert(v[0], v[0] + v[1] * (v[2] - v[0]), v[2]).cdf(u) - p

    bounds = ([-np.inf, 0, 1], [0, 1, np.inf])
    return tuple(least_squares(misses, [-0.2, 0.5, 1.2], bounds=bounds, xtol=1e-14, ftol=1e-14, gtol=1e-14).x)
