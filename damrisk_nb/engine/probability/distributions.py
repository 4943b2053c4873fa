"""The model's values as numbers: quantiles, probabilities, means and best estimates."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, ndtr, ndtri

from damrisk_nb.engine.numerics.arrays import Array, from_scale, to_scale
from damrisk_nb.model import values
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.values import VERBAL, Distribution, Percentiles

from . import families
from .families import Law

_GAUSS = np.polynomial.legendre.leggauss(10)


def law_of(kind: str, **parameters: Any) -> Law:
    """The law of a kind of distribution. The parameters may be arrays."""
    return families.BY_KIND[kind](**parameters)


def law(value: float | Distribution) -> Law:
    if isinstance(value, Percentiles):
        return _from_percentiles(value)
    return law_of(value.kind, **value.__dict__) if isinstance(value, Distribution) else families.Normal(value, 0.0)


def quantile(value: float | Distribution, p: ArrayLike) -> Any:
    """The value that is not exceeded with probability p: the inverse of ``cdf``."""
    p = np.asarray(p, dtype=float)
    wrong = p[~((p >= 0) & (p <= 1))]
    if wrong.size:
        raise InputError(f"{shown(float(wrong[0]))} is not a probability. Give a number from 0 to 1.")
    value = values.as_value(value)
    return (law(value).quantile(ndtri(p)) if isinstance(value, Distribution) else np.full(p.shape, value))[()]


def cdf(value: float | Distribution, x: ArrayLike) -> Any:
    """The probability that the value is x or less."""
    return law(values.as_value(value)).cdf(np.asarray(x, dtype=float))[()]


def best(value: float | str | Distribution) -> float:
    """The best estimate: the most likely value where one was given, and otherwise the median."""
    if not isinstance(value, Distribution):
        return mean(value)
    return value.mode if isinstance(value, values.Triangular | values.Pert) else float(law(value).quantile(0.0))


def highest(value: float | str | Distribution) -> float:
    """What all but one draw in a billion stay below."""
    return float(law(value).quantile(6.0)) if isinstance(value, Distribution) else mean(value)


def mean(value: float | str | Distribution, low: float = -np.inf, high: float = np.inf) -> float:
    """The mean of a value, after any draw beyond `low` or `high` is moved there."""
    if not isinstance(value, Distribution):
        return VERBAL[value] if isinstance(value, str) else value
    if isinstance(value, values.Triangular | values.Pert) and low <= value.min and value.max <= high:
        weight = 4 if isinstance(value, values.Pert) else 1
        return min(max((value.min + weight * value.mode + value.max) / (weight + 2), value.min), value.max)
    if isinstance(value, values.ProbitNormal | values.LnNormal) and low <= 0 and high >= _top(value):
        return value.mean
    if isinstance(value, values.Normal) and low <= value.mean - 9 * value.sd and value.mean + 9 * value.sd <= high:
        return value.mean
    return _integrated_mean(value, low, high)


def pert_draws(value: values.Pert, z: Array) -> Array:
    """A PERT's quantiles to about 1e-7, many times faster than the inverse beta function: cubics in their logit."""
    position = 8 * (np.clip(z, -8.5, 8.5) + 8.75)
    row = position.astype(int)
    a, b, c, d = _logit_cubics((value.mode - value.min) / (value.max - value.min or 1))[:, row - 1]
    t = position - row
    return value.min + (value.max - value.min) * expit(a + t * (b + t * (c + t * d)))


@lru_cache(maxsize=10_000)
def _logit_cubics(peak: float) -> Array:
    z = np.arange(142) / 8 - 8.75
    y = np.log(families.pert(0, peak, 1).quantile(z) / families.pert(0, 1 - peak, 1).quantile(-z))
    return np.linalg.solve(np.vander([-1, 0, 1, 2], increasing=True), np.array([y[:-3], y[1:-2], y[2:-1], y[3:]]))


def _top(value: Distribution) -> float:
    return 1.0 if isinstance(value, values.ProbitNormal) else np.inf


@lru_cache(maxsize=50_000)
def _integrated_mean(value: Distribution, low: float, high: float) -> float:
    its = law(value)
    kinks = its.deviate(np.array([bound for bound in (low, high, *its.kinks) if np.isfinite(bound)]))
    edges = np.unique(np.r_[np.arange(-30.0, 31), np.clip(np.nan_to_num(kinks), -30, 30)])
    half = np.diff(edges)[:, None] / 2
    z = edges[:-1, None] + half * (1 + _GAUSS[0])
    weights = half * _GAUSS[1] * np.exp(-z * z / 2)
    terms = (weights * np.clip(its.quantile(z), low, high)).sum(axis=1) / weights.sum()
    if not np.isfinite(terms).all() or np.abs(terms[[0, -1]]).max() > 1e-8 * np.abs(terms).sum():
        raise InputError(
            f"{value!r} has a tail too heavy to have a mean. Use a lighter tail, or a bounded distribution."
        )
    return float(np.clip(terms.sum(), low, high))


@lru_cache(maxsize=50_000)
def _from_percentiles(value: Percentiles) -> Law:
    """For a fit, the law's ``fitted`` attribute holds the distribution that was found (of the deviate, for pert_z)."""
    p, x = np.array(value.percentiles) / 100, np.array(value.values)
    if x[0] == x[-1]:
        return families.Normal(x[0], 0.0)
    if value.fit == "interpolate":
        inner = families.Interpolated(p, to_scale(x, value.scale))
        return families.Mapped(inner, lambda t: from_scale(t, value.scale), lambda y: to_scale(y, value.scale))
    t = to_scale(x, {"ln_normal": "log", "pert_z": "normal"}.get(value.fit, "linear"))
    fitted = _fit_pert(p, t) if value.fit.startswith("pert") else _fit_normal(p, t)
    if value.fit == "ln_normal":
        centre = np.exp(fitted.mean + fitted.sd**2 / 2)
        fitted = values.LnNormal(mean=centre, sd=centre * np.sqrt(np.expm1(fitted.sd**2)))
    result = families.probability_of(law(fitted)) if value.fit == "pert_z" else law(fitted)
    result.fitted = fitted  # type: ignore[attr-defined]
    return result


def _fit_normal(p: Array, x: Array) -> Any:
    """Least squares on the cumulative probabilities, as in Best Practices, Table I-5-3."""
    from scipy.optimize import least_squares

    sd, centre = np.polyfit(ndtri(p), x, 1)
    u = (x - centre) / sd
    a, b = least_squares(lambda v: ndtr((u - v[0]) / np.exp(v[1])) - p, [0, 0], xtol=1e-14, ftol=1e-14, gtol=1e-14).x
    return values.Normal(mean=centre + a * sd, sd=sd * np.exp(b))


def _fit_pert(p: Array, x: Array) -> Any:
    """Through three percentiles exactly, where a PERT can be that skewed; otherwise the nearest on probability."""
    from scipy.optimize import least_squares

    u = (x - x[0]) / (x[-1] - x[0])

    def shape(v: Array) -> tuple[float, float, float]:
        return v[0], v[0] + v[1] * (v[2] - v[0]), v[2]

    bounds = ([-np.inf, 0, 1], [0, 1, np.inf])
    tight = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
    found = least_squares(lambda v: families.pert(*shape(v)).cdf(u) - p, [-0.2, 0.5, 1.2], bounds=bounds, **tight).x
    low, mode, high = np.sort(x[0] + (x[-1] - x[0]) * np.array(shape(found)))
    return values.Pert(min=low, mode=mode, max=high)
