"""Several people's estimates as one, and how far apart they are."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from damrisk_nb.model.errors import InputError, shown, suggest
from damrisk_nb.model.values import Distribution, Percentiles, stated

from .entries import METHODS, Estimate
from .points import Point, Quantity, three_points, triangle

POOLS = tuple(method for method in METHODS if method != "consensus")
_TOLERANCE = 2e-3  # the mean gap between a linear pool and the percentiles that stand for it, over the pool's mean
_STEP = 1e-9  # the rise in percentile that stands for a gap between people's ranges


class Pool(NamedTuple):
    """A pooled estimate. ``value`` goes into the study. The linear pool's ``likely`` is its median."""

    method: str
    low: float
    likely: float
    high: float
    mean: float
    value: float | Distribution


class EstimateSpread(NamedTuple):
    """In orders of magnitude: between the likely values, and from the lowest low to the highest high."""

    likely: float
    overall: float


def pool(estimates: Iterable[Estimate], method: str = "median", weights: Mapping[str, float] | None = None) -> Pool:
    """Several people's estimates as one, leaving out abstentions.

    Parameters
    ----------
    estimates : iterable of Estimate
        One for each person, all of the same question.
    method : {"median", "mean", "geometric_odds", "linear"}
        The first three pool the lows, the likely values and the highs apart, into one triangle; for a loss, which has
        no odds, the third is the geometric mean. ``linear`` is the mixture of everyone's triangles, and so keeps the
        disagreement.
    weights : mapping of str to float, optional
        Each estimator's weight in the linear pool. By default they are equal.

    Returns
    -------
    Pool
        With ``low``, ``likely``, ``high``, ``mean``, and the ``value`` for the study.

    Examples
    --------
    >>> meeting = dr.elicitation.example()
    >>> dr.elicitation.pool(meeting.estimates(meeting.current), "mean").likely
    0.00725
    """
    if method not in POOLS:
        raise InputError(f"{shown(method)} is not a way to pool. {suggest(method, POOLS)}")
    given = _given(estimates)
    points = np.array([estimate.numbers for estimate in given])
    if method == "linear":
        return _linear(points, _shares(given, weights))
    if method == "geometric_odds":
        pooled = _geometric_mean(points) if given[0].quantity == "loss" else _geometric_odds(points)
    else:
        pooled = np.median(points, axis=0) if method == "median" else points.mean(axis=0)
    rounded = np.clip([_tidy(number) for number in pooled], points.min(axis=0), points.max(axis=0))
    return three_point_pool(method, *np.maximum.accumulate(rounded).tolist())


def three_point_pool(method: str, low: float, likely: float, high: float) -> Pool:
    return Pool(method, low, likely, high, (low + likely + high) / 3, triangle(low, likely, high))


def all_pools(estimates: Sequence[Estimate], weights: Mapping[str, float]) -> dict[str, Pool | str]:
    """Each pool by its method, or the reason why there is none."""
    found: dict[str, Pool | str] = {}
    for method in POOLS if any(not estimate.abstains for estimate in estimates) else ():
        try:
            found[method] = pool(estimates, method, weights)
        except InputError as error:
            found[method] = str(error)
    return found


def consensus(points: Sequence[Point], quantity: Quantity = "probability") -> Pool:
    if not isinstance(points, list | tuple) or len(points) != 3:
        raise InputError("A consensus is three values: low, likely and high.")
    low, likely, high = points
    return three_point_pool("consensus", *(stated(p)[0] for p in three_points(low, likely, high, quantity).values()))


def mean_of(estimate: Estimate) -> float | None:
    """The mean of a person's triangle, unless they abstained."""
    return sum(estimate.numbers) / 3 if estimate.numbers else None


def spread(estimates: Iterable[Estimate], odds: bool = False) -> EstimateSpread:
    """How far apart estimates are, in orders of magnitude.

    Parameters
    ----------
    estimates : iterable of Estimate
        Abstentions are left out.
    odds : bool
        Whether to measure probabilities by their odds, which tells 0.9 from 0.999.

    Returns
    -------
    EstimateSpread
        ``likely`` is between the likely values, and ``overall`` from the lowest low to the highest high. From 0, or in
        odds to 1, a spread is infinite.

    Examples
    --------
    >>> meeting = dr.elicitation.example()
    >>> round(dr.elicitation.spread(meeting.estimates(meeting.current, 1)).likely, 2)
    2.0
    """
    lows, likely, highs = zip(*(estimate.numbers for estimate in _given(estimates)), strict=True)
    return EstimateSpread(orders(min(likely), max(likely), odds), orders(min(lows), max(highs), odds))


def orders(before: float, after: float, odds: bool = False) -> float:
    """The orders of magnitude from one probability up to another."""
    return 0.0 if before == after else log_scale(after, odds) - log_scale(before, odds)


def log_scale(p: float, odds: bool = False) -> float:
    if p == 0 or (odds and p == 1):
        return math.inf if p else -math.inf
    return math.log10(p) - (math.log1p(-p) / math.log(10) if odds else 0.0)


def _given(estimates: Iterable[Estimate]) -> list[Estimate]:
    given = [estimate for estimate in estimates if not estimate.abstains]
    if not given:
        raise InputError("Nobody has given an estimate. Open another round, or type a consensus.")
    return given


def _tidy(number: float) -> float:
    """Without the noise in the last digits, so that the median of 0.1 and 0.2 is stored as 0.15."""
    return float(f"{number:.14g}")


def _shares(given: list[Estimate], weights: Mapping[str, float] | None) -> np.ndarray:
    for estimate in given:
        if weights is not None and not 0 <= weights.get(estimate.estimator, -1) < math.inf:
            raise InputError(f"{shown(estimate.estimator)} needs a weight. Give a number of 0 or more.")
    shares = np.array([1.0 if weights is None else weights[estimate.estimator] for estimate in given])
    if not shares.any():
        raise InputError("Everyone who answered has a weight of 0. Give one of them a weight.")
    return shares / shares.sum()


def _geometric_mean(points: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.exp(np.log(points).mean(axis=0))


def _geometric_odds(points: np.ndarray) -> np.ndarray:
    if ((points == 0).any(axis=0) & (points == 1).any(axis=0)).any():
        raise InputError("One person says 0 where another says 1, so the odds have no mean. Choose another pool.")
    with np.errstate(divide="ignore"):
        log_odds = (np.log(points) - np.log1p(-points)).mean(axis=0)
    return np.exp(-np.logaddexp(0, -log_odds))


def _linear(points: np.ndarray, shares: np.ndarray) -> Pool:
    points, shares = points[shares > 0], shares[shares > 0]
    mean = float(shares @ points.mean(axis=1))
    low, high = float(points.min()), float(points.max())
    median, alike = _median(points, shares), (points == points[0]).all()
    value = triangle(*points[0].tolist()) if alike else _percentiles(points, shares, mean, median)
    return Pool("linear", low, stated(value)[0], high, mean, value)


def _cdf(x: np.ndarray, points: np.ndarray, shares: np.ndarray, below: bool = False) -> np.ndarray:
    """The mixture's probability of x or less; with `below`, of less than x."""
    low, likely, high = points.T
    x = x[:, None]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        rising = (x - low) / (high - low) * ((x - low) / (likely - low))
        falling = 1 - (high - x) / (high - low) * ((high - x) / (high - likely))
    inside = np.where(x < likely, rising, falling)
    each = np.where((low == high) & (x == low), float(not below), np.where(x <= low, 0, np.where(x >= high, 1, inside)))
    return each @ shares


def _median(points: np.ndarray, shares: np.ndarray) -> float:
    """By bisection. Where half the weight lies on each side of a gap, the gap's middle."""
    ends = np.array([[points.min()] * 2, [points.max()] * 2])
    for _ in range(1100):
        middle = ends.mean(axis=0)
        if ((middle == ends[0]) | (middle == ends[1])).all():
            break
        reached = _cdf(middle, points, shares) >= [0.5 - 1e-14, 0.5 + 1e-14]
        ends = np.where(reached, [ends[0], middle], [middle, ends[1]])
    return float(np.clip(float(f"{ends[1].mean():.10g}"), points.min(), points.max()))


def _percentiles(points: np.ndarray, shares: np.ndarray, mean: float, median: float) -> Percentiles:
    """The mixture as a value of the study: its percentiles at everyone's three points, and between them as needed."""
    from damrisk_nb.engine.probability.distributions import quantile

    knots = np.union1d(points, [median])
    for _ in range(60):
        value = _through(knots, points, shares, median)
        middles = np.array([float(f"{middle:.12g}") for middle in (knots[:-1] + knots[1:]) / 2])
        masses = _cdf(knots[1:], points, shares, below=True) - _cdf(knots[:-1], points, shares)
        gaps = masses * np.abs(quantile(value, np.clip(_cdf(middles, points, shares), 1e-15, 1 - 1e-15)) - middles)
        if gaps.sum() <= _TOLERANCE * mean:
            break
        knots = np.union1d(knots, middles[gaps >= gaps.max() / 2])
    return value


def _through(knots: np.ndarray, points: np.ndarray, shares: np.ndarray, median: float) -> Percentiles:
    ranks, values = [0.0], [float(knots[0])]
    below, up_to = (100 * _cdf(knots, points, shares, below) for below in (True, False))
    for knot, *pair in zip(knots.tolist(), below.tolist(), up_to.tolist(), strict=True):
        for rank in pair:  # they differ where someone gave one value three times
            if abs(rank - 50) < _STEP and knot < median:  # leave the 50th percentile to the middle of a gap
                rank = 50 - _STEP
            rank = round(max(rank, ranks[-1] + _STEP), 10)
            if rank < 100 - _STEP and (knot != values[-1] or rank > ranks[-1] + 2 * _STEP):
                ranks.append(rank)
                values.append(knot)
    return Percentiles(percentiles=[*ranks, 100], values=[*values, float(knots[-1])])
