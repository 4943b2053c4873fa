"""Parametric hazards and responses, with or without the bootstrap, and mean curves that have to be tabulated."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.engine.probability.distributions import law, law_of
from damrisk_nb.engine.probability.families import Law
from damrisk_nb.model.values import Distribution

from .context import Context, Place
from .curves import Curve

POOL = 8192  # bootstrap fits. The mean curve and every simulation use the same ones.
LARGEST = 1e30  # loads beyond this only overflow


def parametric(function: model.Parametric, place: Place, context: Context, hazard: bool) -> Curve:
    """The AEP (a hazard) or the probability of failure (a response), on the function's own axis."""
    parent = law(function.distribution)
    z = context.draws.deviates(place.key) if function.record_length else None
    if not function.record_length or context.draws.best:
        return _of_law(parent, hazard)
    arguments = function.distribution, function.record_length, function.estimator, hazard
    keys = frozenset([place.key])
    mean, noise = _mean_curve(*arguments)
    span = mean.span if hazard else parent.quantile(np.array([-4.0, 4]))  # fits reach beyond a bounded parent
    if z is None:
        context.noise.append(context.on_load(noise, place))
        return Curve(mean.at, keys=keys, span=span)
    pool, rank = _pool(*arguments)
    picks = np.minimum((ndtr(z) * POOL).astype(int), POOL - 1)
    context.draws.inputs.setdefault(place.key, rank[picks])
    fits = law_of(function.distribution.kind, **{name: values[picks] for name, values in pool.items()})
    return Curve(fits.sf if hazard else fits.cdf, keys=keys, span=span)


# Panels start at these deviates of a hazard. The rest of its probability, under 1e-88, sits at the last.
HAZARD_DEVIATES = np.array([-8, -5.5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9.5, 11, 13, 16, 20])


def _of_law(its: Law, hazard: bool) -> Curve:
    knots = _usable(np.array(its.kinks, dtype=float))
    if hazard:
        return Curve(
            its.sf,
            knots,
            inverse=lambda aep: its.quantile(-ndtri(aep)),
            span=_with_doublings(_usable(its.quantile(HAZARD_DEVIATES))),
        )
    return Curve(its.cdf, knots, span=its.quantile(np.array([-4.0, 4])))


def _with_doublings(loads: Array) -> Array:
    """A very heavy tail leaves decades between its deviates, which are more than one panel can span."""
    high = np.abs(loads[-8:])
    if not (high[1:] > 10 * high[:-1]).any() or loads[-8] <= 0:
        return loads
    return np.union1d(loads, 2.0 ** np.arange(np.ceil(np.log2(high[0])), np.log2(high[-1])))


def _usable(loads: Array) -> Array:
    return np.clip(loads[~np.isnan(loads)], -LARGEST, LARGEST)


@lru_cache(maxsize=64)
def _pool(
    distribution: Distribution, record_length: int, estimator: str, hazard: bool
) -> tuple[dict[str, Array], Array]:
    """The fits from the mildest to the most severe, by the load at AEP 0.01 or the 16th percentile of capacity."""
    from damrisk_nb.engine.probability.bootstrap import replicates

    fits = replicates(distribution, record_length, estimator, POOL)
    rank = law_of(distribution.kind, **fits).quantile(2.326 if hazard else -1.0)
    order = np.argsort(rank if hazard else -rank, kind="stable")
    return {name: values[order] for name, values in fits.items()}, rank[order]


@lru_cache(maxsize=64)
def _mean_curve(distribution: Distribution, record_length: int, estimator: str, hazard: bool) -> tuple[Curve, Curve]:
    """The mean probability over the pool at each load, and its relative standard error."""
    pool = _pool(distribution, record_length, estimator, hazard)[0]
    fits = law_of(distribution.kind, **pool)
    reach = np.sort(fits.quantile(np.linspace(-8.5, 8.5, 18)[:, None]), axis=1)
    new = span = np.unique(_usable(np.r_[reach[:7:2, 0], reach[:, POOL // 2], reach[11::2, -1]]))
    found = np.empty((3, 0))
    for _ in range(40):  # halve the gaps over which the mean's deviate moves much
        checkpoint()
        p = fits.sf(new[:, None]) if hazard else fits.cdf(new[:, None])
        found = np.concatenate([found, [new, p.mean(axis=1), p.std(axis=1)]], axis=1)
        loads, mean, sd = found = found[:, np.argsort(found[0])]
        wide = np.abs(np.diff(np.clip(ndtri(mean), -7.5, 7.5))) > 0.1
        new = ((loads[1:] + loads[:-1]) / 2)[wide & (np.diff(loads) > 1e-9 * np.abs(loads[1:]))]
        if not len(new):
            break
    noise = sd / np.sqrt(POOL) / np.maximum(mean, 1e-300)
    deviates = np.clip(ndtri(mean), -8, 8)
    span = np.unique(np.r_[span[[0, -1]], loads[np.unique(np.floor(deviates), return_index=True)[1]]])
    return Curve(smooth(loads, mean), span=span), Curve(lambda x: np.interp(x, loads, noise))


def smooth(loads: Array, p: Array) -> Callable[[Array], Array]:
    """A monotone cubic through probabilities, in the normal deviate."""
    from scipy.interpolate import PchipInterpolator

    if len(loads) < 2:
        return lambda x: np.full(x.shape, p[0])
    cubic = PchipInterpolator(loads, ndtri(np.clip(p, 1e-100, 1 - 1e-16)))
    return lambda x: ndtr(cubic(np.clip(x, loads[0], loads[-1])))
