"""The model's values as numbers: quantiles, probabilities, means and best estimates."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.model import values
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.values import VERBAL, Distribution, Percentiles

from . import families
from .families import Law
from .percentiles import fitted, from_percentiles

_MODE_WEIGHTS: dict[type, int] = {values.Triangular: 1, values.Pert: 4}
_GAUSS = np.polynomial.legendre.leggauss(10)


def law_of(kind: str, **parameters: Any) -> Law:
    """A kind of distribution, ready to evaluate. The parameters may be arrays."""
    return families.FAMILIES[kind](**parameters)


def law(value: float | Distribution) -> Law:
    if isinstance(value, Percentiles):
        return from_percentiles(value)
    return law_of(value.kind, **value.__dict__) if isinstance(value, Distribution) else families.Normal(value, 0.0)


def quantile(value: float | Distribution, p: ArrayLike) -> Any:
    """The value that is not exceeded with probability p: the inverse of ``cdf``.

    Parameters
    ----------
    value : float or distribution
        The uncertain value.
    p : float or array
        Probabilities, from 0 to 1.

    Returns
    -------
    float or array
        In the value's own unit, with the shape of ``p``.

    Examples
    --------
    >>> round(float(dr.quantile(dr.Uniform(10, 30), 0.25)), 6)
    15.0
    """
    p = np.asarray(p, dtype=float)
    wrong = p[~((p >= 0) & (p <= 1))]
    if wrong.size:
        raise InputError(f"{shown(float(wrong[0]))} is not a probability. Give a number from 0 to 1.")
    value = values.as_value(value)
    return (law(value).quantile(ndtri(p)) if isinstance(value, Distribution) else np.full(p.shape, value))[()]


def cdf(value: float | Distribution, x: ArrayLike) -> Any:
    """The probability that the value is x or less.

    Parameters
    ----------
    value : float or distribution
        The uncertain value.
    x : float or array
        In the value's own unit.

    Returns
    -------
    float or array
        Probabilities, with the shape of ``x``.

    Examples
    --------
    >>> round(float(dr.cdf(dr.Uniform(10, 30), 15)), 6)
    0.25
    """
    return law(values.as_value(value)).cdf(np.asarray(x, dtype=float))[()]


def best(value: float | str | Distribution) -> float:
    """The best estimate: the most likely value where one was given, and otherwise the median."""
    if not isinstance(value, Distribution):
        return mean(value)
    return value.__dict__["mode"] if "mode" in value.__dict__ else float(law(value).quantile(0.0))


def highest(value: float | str | Distribution) -> float:
    """What all but one draw in a billion stay below."""
    return float(law(value).quantile(6.0)) if isinstance(value, Distribution) else mean(value)


def mean(value: float | str | Distribution, low: float = -np.inf, high: float = np.inf) -> float:
    """The mean of a value, after any draw beyond `low` or `high` is moved there."""
    if not isinstance(value, Distribution):
        return VERBAL[value] if isinstance(value, str) else value
    exact = exact_mean(value, low, high)
    return _integrated_mean(value, low, high) if exact is None else exact


def exact_mean(value: Distribution, low: float, high: float) -> float | None:
    """The mean, if it has a closed form and the bounds do not move it."""
    stated = value.__dict__
    if type(value) in _MODE_WEIGHTS:  # most inputs are these, so they are spared the building of their distribution
        first, last, weight = stated["min"], stated["max"], _MODE_WEIGHTS[type(value)]
        mean = min(max((first + weight * stated["mode"] + last) / (weight + 2), first), last)
        return mean if low <= first and last <= high else None
    exact = law(value).mean_within(low, high)
    return None if exact is None else float(exact)


def draws_of(rows: Sequence[float | str | Distribution], z: Array) -> Array:
    """Values [rows, deviates], all at the same percentiles. Rows of one family are worked out together."""
    drawn = np.empty((len(rows), len(z)))
    groups: dict[tuple[str, bool], list[tuple[int, Distribution]]] = {}
    for row, value in enumerate(rows):
        if not isinstance(value, Distribution):
            drawn[row] = mean(value)
        elif not isinstance(value, Percentiles):
            groups.setdefault((value.kind, False), []).append((row, value))
        elif fit := fitted(value):
            groups.setdefault((fit.kind, value.fit == "pert_z"), []).append((row, fit))
        else:
            drawn[row] = law(value).quantile(z)
    for (kind, of_deviate), group in groups.items():
        columns = np.array([[*value.__dict__.values()] for _, value in group]).T[..., None]
        found = law_of(kind, **dict(zip(group[0][1].__dict__, columns, strict=True))).draw(z)
        drawn[[row for row, _ in group]] = ndtr(found) if of_deviate else found
    return drawn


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
