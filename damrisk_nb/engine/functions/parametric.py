"""Parametric hazards and responses, with or without the bootstrap, and mean curves that have to be tabulated."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.engine.probability.distributions import law, law_of
from damrisk_nb.engine.probability.families import Law
from damrisk_nb.model.values import Distribution

from .curves import NONE, Curve, Knots, along
from .scope import Place, Scope

POOL = 8192  # bootstrap fits. The mean curve and every simulation use the same ones.
LARGEST = 1e30  # loads beyond this only overflow


class Tail(NamedTuple):
    """The probability on one side of a load: the AEP of a hazard, or a capacity's probability of failure."""

    at: Callable[[Array], Array]
    span: Array  # loads over which it changes
    kinks: Array = np.empty(0)
    keys: frozenset[str] = NONE
    inverse: Callable[[Array], Array] | None = None
    error: Callable[[Array], Array] | None = None  # relative


def parametric(function: model.Parametric, place: Place, scope: Scope, hazard: bool) -> Tail:
    parent = law(function.distribution)
    if not function.record_length or scope.draws.estimate == "best":
        return _of_law(parent, hazard)
    arguments = function.distribution, function.record_length, function.estimator, hazard
    mean = _mean_curve(*arguments)._replace(keys=frozenset([place.key]))
    if not hazard:  # fits reach beyond a bounded parent
        mean = mean._replace(span=parent.quantile(CAPACITY_DEVIATES))
    if (z := scope.draws.deviates(place.key)) is None:
        return mean
    pool, rank = _pool(*arguments)
    picks = np.minimum((ndtr(z) * POOL).astype(int), POOL - 1)
    scope.log.inputs.setdefault(place.key, rank[picks])
    fits = law_of(function.distribution.kind, **{name: values[picks] for name, values in pool.items()})
    inverse = (lambda aep: fits.quantile(-ndtri(aep))) if hazard else None
    return Tail(fits.sf if hazard else fits.cdf, mean.span, keys=mean.keys, inverse=inverse)


def capacity(function: model.Parametric, place: Place, scope: Scope) -> Curve:
    """The probability that a capacity is at most the load."""
    tail, axis, offset = parametric(function, place, scope, hazard=False), place.axis, place.offset
    knots = Knots(axis, tail.kinks[:, None] + offset), Knots(axis, tail.span[:, None] + offset, True, place.address)
    steps = tail.kinks[1:][tail.kinks[1:] == tail.kinks[:-1]]
    errors = (lambda at: tail.error(at[axis] - offset),) if tail.error else ()  # type: ignore[misc]
    return Curve(
        lambda at: tail.at(along(at, axis, offset, steps)),
        frozenset([axis]),
        knots,
        tail.keys,
        open_ended=frozenset([axis]),
        errors=errors,
    )


CAPACITY_DEVIATES = np.array([-4.0, -1.5, 1.5, 4])
# Panels start at these deviates of a hazard. The rest of its probability, under 1e-88, sits at the last.
HAZARD_DEVIATES = np.array([-8, -5.5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9.5, 11, 13, 16, 20])


def _of_law(its: Law, hazard: bool) -> Tail:
    kinks = _usable(np.array(its.kinks, dtype=float))
    if not hazard:
        return Tail(its.cdf, _usable(its.quantile(CAPACITY_DEVIATES)), kinks)
    span = _with_doublings(_usable(its.quantile(HAZARD_DEVIATES)))
    return Tail(its.sf, span, kinks, inverse=lambda aep: its.quantile(-ndtri(aep)))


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
    from damrisk_nb.engine.probability.bootstrap import replicates  # slow to import, and seldom needed

    fits = replicates(distribution, record_length, estimator, POOL)
    rank = law_of(distribution.kind, **fits).quantile(2.326 if hazard else -1.0)
    order = np.argsort(rank if hazard else -rank, kind="stable")
    return {name: values[order] for name, values in fits.items()}, rank[order]


@lru_cache(maxsize=64)
def _mean_curve(distribution: Distribution, record_length: int, estimator: str, hazard: bool) -> Tail:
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
    return Tail(smooth(loads, mean), span, error=lambda x: np.interp(x, loads, noise))


def smooth(loads: Array, p: Array) -> Callable[[Array], Array]:
    """A monotone cubic through probabilities, in the normal deviate."""
    from scipy.interpolate import PchipInterpolator

    if len(loads) < 2:
        return lambda x: np.full(x.shape, p[0])
    cubic = PchipInterpolator(loads, ndtri(np.clip(p, 1e-100, 1 - 1e-16)))
    return lambda x: ndtr(cubic(np.clip(x, loads[0], loads[-1])))
