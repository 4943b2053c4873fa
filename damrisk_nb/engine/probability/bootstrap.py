"""The parametric bootstrap: draw records from a distribution, and fit the same kind of distribution to each."""

import numpy as np
from scipy import special

from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.values import Distribution

from .bootstrap_fits import fit, standard_law

_VALUES_AT_ONCE = 2**16  # bounds the memory, and keeps a batch in the processor's cache
_Z = np.linspace(-7, 7, 2**14 + 1)  # records are read off the quantiles at these deviates, to about 1e-7
_MOST_FAILED = 0.25  # with more redrawn, the fits that are left no longer stand for the estimator

# The shapes between which an estimator is sound: its moments exist, or the likelihood is regular (Smith, 1985).
_SOUND = {
    ("gev", "moments"): (-1 / 3, np.inf),
    ("generalized_pareto", "moments"): (-1 / 3, np.inf),
    ("generalized_logistic", "moments"): (-1 / 3, 1 / 3),
    ("gev", "l_moments"): (-1, np.inf),
    ("generalized_pareto", "l_moments"): (-1, np.inf),
    ("generalized_logistic", "l_moments"): (-1, 1),
    ("kappa4", "l_moments"): (-1, np.inf),
    ("gev", "likelihood"): (-1, 0.5),
    ("generalized_pareto", "likelihood"): (-1, 0.5),
    ("generalized_logistic", "likelihood"): (-0.5, 0.5),
    ("pearson3", "likelihood"): (-(2**0.5), 2**0.5),
}


def replicates(
    distribution: Distribution, record_length: int, estimator: str, count: int, seed: int = 0
) -> dict[str, np.ndarray]:
    """The parameters fitted to each of ``count`` records, under the distribution's own field names.

    ``estimator`` is "moments", "l_moments" or "likelihood". The lognormal kinds and log-Pearson III are fitted to the
    logarithms. A record that has no fit is drawn again.
    """
    family, location, scale, shapes = _standardized(distribution)
    _check_sound(distribution.kind, family, estimator, shapes)
    rng = np.random.default_rng(seed)
    if scale == 0:
        fits = np.tile(np.array([0.0, 1.0, *shapes])[:, None], count)
    elif family == "normal" and estimator != "l_moments":
        fits = _normal_fits(record_length, estimator, count, rng)
    else:
        fits = _simulated_fits(family, shapes, record_length, estimator, count, rng)
    if fits.shape[1] < count:
        other = '"l_moments"' if estimator != "l_moments" else "another distribution"
        raise InputError(
            f"More than {_MOST_FAILED:.0%} of records of {record_length:,} years have no {distribution.kind} fit by "
            f'"{estimator}". Use {other}, or a longer record.'
        )
    locations, scales = location + scale * fits[0], scale * fits[1]
    if distribution.kind == "ln_normal":
        mean = np.exp(locations + scales**2 / 2)
        return {"mean": mean, "sd": mean * np.sqrt(np.expm1(scales**2))}
    columns = [scales, *fits[2:]] if family in ("gamma", "weibull") else [locations, scales, *fits[2:]]
    return dict(zip(type(distribution).model_fields, columns, strict=True))


def _standardized(distribution: Distribution) -> tuple[str, float, float, list[float]]:
    """The family that is fitted, and the parent's location, scale and shapes in it."""
    kind, values = distribution.kind, [getattr(distribution, name) for name in type(distribution).model_fields]
    if kind == "ln_normal":
        variance = np.log1p((values[1] / values[0]) ** 2)
        return "normal", np.log(values[0]) - variance / 2, np.sqrt(variance), []
    if kind in ("gamma", "weibull"):
        values = [0.0, *values]
    return kind.removeprefix("log_"), values[0], values[1], values[2:]


def _check_sound(kind: str, family: str, estimator: str, shapes: list[float]) -> None:
    if estimator not in ("moments", "l_moments", "likelihood"):
        raise InputError(f'{shown(estimator)} is not an estimator. Use "moments", "l_moments" or "likelihood".')
    if family == "kappa4" and estimator != "l_moments":
        raise InputError(f'A kappa4 distribution has no sound fit by "{estimator}". Set the estimator to "l_moments".')
    low, high = _SOUND.get((family, estimator), (-np.inf, np.inf))
    if shapes and not low < shapes[0] < high:
        word = "skew" if family == "pearson3" else "shape"
        limit = f"above {low:.3g}" if shapes[0] <= low else f"below {high:.3g}"
        remedy = "Remove the record length." if estimator == "l_moments" else 'Set the estimator to "l_moments".'
        raise InputError(
            f'A {kind} distribution is soundly fitted by "{estimator}" only with a {word} {limit}, and this one has '
            f"{shown(shapes[0])}. {remedy}"
        )


def _normal_fits(n: int, estimator: str, count: int, rng: np.random.Generator) -> np.ndarray:
    """A normal record's mean is normal and its variance chi-square, independently, so no record need be drawn."""
    # A golden-ratio lattice: each statistic takes evenly spaced percentiles, and the pairs fill the square.
    u = (np.arange(count) + 0.5) / count
    turns = (0.5 + (u - 0.5) * count * (5**0.5 - 1) / 2) % 1
    v = u[np.argsort(np.argsort(turns))]
    variance = special.chdtri(n - 1, v) / (n - 1 if estimator == "moments" else n)
    return rng.permutation(np.array([special.ndtri(u) / np.sqrt(n), np.sqrt(variance)]), axis=1)


def _simulated_fits(
    family: str, shapes: list[float], n: int, estimator: str, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Fits to records of the standard distribution: fewer than ``count`` where too many fail."""
    quantiles = standard_law(family, *shapes).quantile(_Z)
    rises, batch = np.diff(quantiles), max(_VALUES_AT_ONCE // n, 1)
    kept: list[np.ndarray] = []
    found = failed = 0
    while found < count and failed <= max(count, 200) * _MOST_FAILED / (1 - _MOST_FAILED):
        checkpoint()
        z = np.sort(rng.standard_normal((min(batch, count - found + 16), n)))
        position = np.clip((z - _Z[0]) / (_Z[1] - _Z[0]), 0, len(rises) - 1e-6)
        cell = position.astype(np.intp)
        fits = fit(family, estimator, quantiles[cell] + (position - cell) * rises[cell])
        good = np.isfinite(fits).all(axis=0) & (fits[1] > 0)
        kept.append(fits[:, good])
        found, failed = found + int(good.sum()), failed + int((~good).sum())
    return np.concatenate(kept, axis=1)[:, :count]
