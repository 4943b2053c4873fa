"""Fit a distribution to many records at once, by product moments, L-moments or maximum likelihood.

A fit is a column of location, scale and any shapes, in Hosking's signs; it holds NaN where the record has none.
L-moments follow Hosking and Wallis, Regional Frequency Analysis (1997), chapter 2 and its appendix.
"""

from functools import cache
from typing import Any

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.model.values import DISTRIBUTIONS

from .distributions import law_of

_FROM_ZERO = ("gamma", "weibull")  # these have no location

# The shapes that a fit can take. Outside them a moment is infinite, or as good as never seen.
_SHAPES = {
    "pearson3": np.sinh(np.linspace(-3.2, 3.2, 128)),
    "gamma": np.geomspace(0.02, 1e6, 160),
    "weibull": np.geomspace(0.1, 1e4, 160),
    "gev": np.geomspace(0.04, 6, 400) - 1,
    "generalized_logistic": np.linspace(-0.96, 0.96, 400),
    "generalized_normal": np.linspace(-4, 4, 200),
    "generalized_pareto": np.geomspace(0.04, 50, 500) - 1,
}


def standard_law(family: str, *shapes: Any) -> Any:
    """The family's member of location 0 and scale 1."""
    values = [1.0, *shapes] if family in _FROM_ZERO else [0.0, 1.0, *shapes]
    return law_of(family, **dict(zip(DISTRIBUTIONS[family].model_fields, values, strict=True)))


def fit(family: str, estimator: str, records: np.ndarray) -> np.ndarray:
    """One fit for each row of ``records``, whose rows are sorted."""
    with np.errstate(all="ignore"):
        if estimator == "likelihood":
            return _by_likelihood(family, records)
        mean, spread, *ratios = _l_moments(records) if estimator == "l_moments" else _moments(records)
        if family == "kappa4":
            return _kappa(mean, spread, *ratios)
        if family == "pearson3" and estimator == "moments":
            return np.array([mean, spread, ratios[0]])
        standard = _standard_moments(family, estimator)(spread / mean if family in _FROM_ZERO else ratios[0]).T
        scale = spread / standard[1]
        return np.array([0 * mean if family in _FROM_ZERO else mean - scale * standard[0], scale, *standard[2:]])


def _moments(records: np.ndarray) -> tuple[np.ndarray, ...]:
    """The mean, standard deviation and skew, with the usual corrections for a short record."""
    n, mean = records.shape[1], records.mean(axis=1)
    deviations = records - mean[:, None]
    squares = deviations**2
    sd = np.sqrt(squares.sum(axis=1) / (n - 1))
    return mean, sd, n / ((n - 1) * (n - 2)) * (squares * deviations).sum(axis=1) / sd**3


def _l_moments(records: np.ndarray) -> tuple[np.ndarray, ...]:
    """The first two L-moments, the L-skew and the L-kurtosis, from unbiased probability-weighted moments."""
    n = records.shape[1]
    weights = np.cumprod([np.ones(n), *((np.arange(n) - r) / (n - 1 - r) for r in range(3))], axis=0)
    return _from_weighted(*(weights @ records.T / n))


def _from_weighted(b0: Any, b1: Any, b2: Any, b3: Any) -> tuple[np.ndarray, ...]:
    spread = 2 * b1 - b0
    return b0, spread, (6 * b2 - 6 * b1 + b0) / spread, (20 * b3 - 30 * b2 + 12 * b1 - b0) / spread


@cache
def _standard_moments(family: str, estimator: str) -> Any:
    """From a record's skew (its variation, without a location) to the mean, spread and shape of a standard member.

    The moments are integrated from the engine's own quantiles, so that no family needs formulas of its own.
    """
    shapes = _SHAPES.get(family)
    if shapes is not None and estimator == "moments" and family.endswith(("gev", "logistic", "pareto")):
        shapes = shapes[(shapes > -0.32) & ((shapes < 0.32) | (family != "generalized_logistic"))]
    reach = 12 if family in ("pearson3", "gamma") else 30
    z = np.arange(-reach, reach + 0.05, 0.1)[:, None]
    weights = 0.1 * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    x = standard_law(family, *([] if shapes is None else [shapes])).quantile(z)
    if estimator == "l_moments":
        mean, spread, skew, _ = _from_weighted(*((weights * special.ndtr(z) ** r * x).sum(axis=0) for r in range(4)))
    else:
        mean = (weights * x).sum(axis=0)
        spread = np.sqrt((weights * (x - mean) ** 2).sum(axis=0))
        skew = (weights * ((x - mean) / spread) ** 3).sum(axis=0)
    if shapes is None:
        return lambda ratio: np.tile([mean[0], spread[0]], (len(ratio), 1))
    # Splines follow the logarithm of a variation, and the inverse hyperbolic sine of a skew, which has no bound.
    straighten, ratio = (np.log, spread / mean) if family in _FROM_ZERO else (np.arcsinh, skew)
    order = np.argsort(ratio)
    spline = CubicSpline(straighten(ratio[order]), np.array([mean, spread, shapes]).T[order], extrapolate=False)
    return lambda ratio: spline(straighten(ratio))


def _kappa_moments(k: np.ndarray, h: np.ndarray) -> np.ndarray:
    k, h = (np.where(np.abs(shape) < 1e-5, 1e-5, shape) for shape in (k, h))
    r = np.arange(1, 5)[:, None]
    other = np.where(h > 0, r / h, -k - r / h)
    g = np.where((k > -1) & (other > 0), r * np.exp(special.betaln(1 + k, other)) / np.abs(h) ** (1 + k), np.nan)
    return np.array(_from_weighted(*(-g / (k * r)))) + np.array([1 / k, 0 * k, 0 * k, 0 * k])


def _kappa(mean: np.ndarray, spread: np.ndarray, skew: np.ndarray, kurtosis: np.ndarray) -> np.ndarray:
    """Newton's method on the L-skew and L-kurtosis.

    Above the generalized logistic's L-kurtosis, that distribution (h = -1) is fitted, as Hosking and Wallis advise.
    Drawing such records again would drop the heaviest tails.
    """
    logistic = kurtosis >= (1 + 5 * skew**2) / 6
    shapes = np.array([np.where(logistic, -skew, (1 - 3 * skew) / (1 + skew)), np.where(logistic, -1.0, 1.0)])

    def miss(trial: np.ndarray) -> np.ndarray:
        return np.where(logistic, 0.0, _kappa_moments(*trial)[2:] - [skew, kurtosis])

    off, reach = miss(shapes), np.ones(len(mean))
    for _ in range(40):
        checkpoint()
        (a, c), (b, d) = ((miss(shapes + 1e-4 * unit[:, None]) - off) / 1e-4 for unit in np.eye(2))
        trial = shapes - reach * np.array([d * off[0] - b * off[1], a * off[1] - c * off[0]]) / (a * d - b * c)
        trial[1] = np.maximum(trial[1], -1)
        trial_off = miss(trial)
        better = np.hypot(*trial_off) < np.hypot(*off)
        shapes, off = np.where(better, trial, shapes), np.where(better, trial_off, off)
        reach = np.where(better, np.minimum(2 * reach, 1), reach / 4)
        if not (np.hypot(*off) > 1e-7).any():
            break
    standard = _kappa_moments(*shapes)
    scale = np.where(np.hypot(*off) < 1e-5, spread / standard[1], np.nan)
    return np.array([mean - scale * standard[0], scale, *shapes])


def _log_density(family: str, u: np.ndarray, shape: Any = None) -> np.ndarray:
    """Of the standard member, up to a constant. It is NaN outside the distribution's range."""
    if family == "gamma":
        return (shape - 1) * np.log(u) - u - special.gammaln(shape)
    if family == "weibull":
        log = np.log(u)
        return np.log(shape) + (shape - 1) * log - np.exp(shape * log)
    if family == "pearson3":
        a, w = 4 / shape**2, shape / 2 * u
        exact = special.gammaln(a) - (a - 0.5) * np.log(a) + a - np.log(2 * np.pi) / 2
        return (a - 1) * np.log1p(w) - a * w - np.where(a < 100, exact, 1 / (12 * a) - 1 / (360 * a**3))
    y = u if shape is None else np.log1p(-shape * u) / -shape  # Hosking's reduced variate
    stretch = 0.0 if shape is None else shape * y
    if family == "generalized_normal":
        return stretch - y**2 / 2
    if family == "generalized_pareto":
        return stretch - y
    return stretch - y - (np.exp(-y) if family in ("gev", "gumbel") else 2 * np.log1p(np.exp(-y)))


def _by_likelihood(family: str, records: np.ndarray) -> np.ndarray:
    """Climb from the L-moment fit by the BFGS method, all records in step."""
    if family == "exponential":
        return np.array([records[:, 0], records.mean(axis=1) - records[:, 0]])
    point = fit(family, "l_moments", records).T
    point[:, 1] = np.log(point[:, 1])
    free = np.arange(1 if family in (*_FROM_ZERO, "generalized_pareto") else 0, point.shape[1])
    if family == "generalized_pareto":
        point[:, 0] = records[:, 0]  # the likelihood rises with the location, up to the smallest value

    def terms(at: np.ndarray, x: np.ndarray) -> np.ndarray:
        location, log_scale, *shape = at.T[:, :, None]
        return _log_density(family, (x - location) * np.exp(-log_scale), *shape) - log_scale

    def scores(at: np.ndarray, x: np.ndarray, here: np.ndarray) -> np.ndarray:
        return np.stack([terms(at + 1e-7 * unit, x) - here for unit in np.eye(at.shape[1])[free]], axis=1) / 1e-7

    for _ in range(12):  # an L-moment fit can leave the record's extremes outside its range
        point[~np.isfinite(terms(point, records[:, [0, -1]]).sum(axis=1)), 2:] *= 0.7
    here = terms(point, records)
    each = np.nan_to_num(scores(point, records, here), posinf=0, neginf=0)
    height, slope = here.sum(axis=1), each.sum(axis=2)
    inverse = np.linalg.pinv(each @ each.transpose(0, 2, 1), hermitian=True)  # of the information in the record
    rows, reach, done = np.flatnonzero(np.isfinite(height)), np.ones(len(point)), np.zeros(len(point), bool)
    for _ in range(80):
        checkpoint()
        step = np.einsum("rij,rj->ri", inverse[rows], slope[rows])
        done[rows] = np.abs((step * slope[rows]).sum(axis=1)) < 1e-6  # within 0.001 standard errors of the top
        rows, step = rows[~done[rows]], (step * reach[rows, None])[~done[rows]]
        if not len(rows):
            break
        trial = point[rows]
        trial[:, free] += step
        here = terms(trial, records[rows])
        better = here.sum(axis=1) > height[rows]
        reach[rows] = np.where(better, np.minimum(4 * reach[rows], 1), reach[rows] / 4)
        moved, step, trial, here = rows[better], step[better], trial[better], here[better]
        new_slope = scores(trial, records[moved], here).sum(axis=2)
        inverse[moved] = _bfgs(inverse[moved], step, slope[moved] - new_slope)
        point[moved], height[moved], slope[moved] = trial, here.sum(axis=1), new_slope
        rows = rows[reach[rows] > 1e-6]
    point[:, 1] = np.exp(point[:, 1])
    return np.where(done, point.T, np.nan)


def _bfgs(inverse: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    curvature = (step * change).sum(axis=1)[:, None, None]
    left = np.eye(step.shape[1]) - step[:, :, None] * change[:, None, :] / curvature
    updated = left @ inverse @ left.transpose(0, 2, 1) + step[:, :, None] * step[:, None, :] / curvature
    return np.where(curvature > 0, updated, inverse)
