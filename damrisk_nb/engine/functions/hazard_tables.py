"""Hazards given as tables, whose AEPs or whose loads may be uncertain."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array, from_scale, interpolate, take, to_scale
from damrisk_nb.engine.numerics.quadrature import distinct, nudge, subdivide, thinned
from damrisk_nb.engine.probability.distributions import law
from damrisk_nb.engine.probability.sampling import Weighted, replicate_error
from damrisk_nb.model.values import Distribution

from .parametric import LARGEST, Tail, smooth
from .scope import ANY, LOSS, PROBABILITY, Place, Scope


def hazard_table(table: model.Table, place: Place, scope: Scope) -> tuple[Tail, Array]:
    """The AEP at each load, and any loads [rows, columns] that differ by column."""
    at_means = scope.draws.estimate != "best" and scope.draws.deviates(place.key) is None
    if at_means and any(isinstance(load, Distribution) for load in table.x):
        mean = _mean_over_loads(table.replace(name="", notes="", link="", shift=0, factor=1))
        return mean._replace(keys=frozenset([place.key])), np.empty((0, 1))
    x_scale, scale = table.x_scale, table.y_scale or "normal"
    x, x_keys = scope.values(table.x, place, LOSS if x_scale == "log" else ANY)
    aep, keys = scope.values(table.y, place, PROBABILITY)
    scope.log.note(
        (aep[1:] > aep[:-1] * (1 + 1e-9)) | (x[1:] < x[:-1]),
        f'the AEP of "{place.address}" rose with the load and was held level',
        f'The mean AEP of "{place.address}" rises with the load in places, and was held level there.',
    )
    if keys and at_means and scope.draws.estimate == "mean":
        aep = np.maximum(aep - _lost_by_levelling(table.y), 0)
    x, aep = np.maximum.accumulate(x, axis=0), np.minimum.accumulate(aep, axis=0)
    xs, ys = to_scale(x, x_scale), to_scale(aep if scale == "linear" else scope.draws.pooled(aep, "rows"), scale)

    def at(loads: Array) -> Array:
        return from_scale(interpolate(to_scale(loads, x_scale), xs, ys), scale)

    def load(p: Array) -> Array:
        row = interpolate(-to_scale(p, scale), -ys, np.arange(len(x))[:, None] * 1.0)
        before, after = np.floor(row).astype(int), np.ceil(row).astype(int)
        low, start, end = take(x, before), take(xs, before), take(xs, after)
        return np.where(start == end, low, from_scale(start + row % 1 * (end - start), x_scale))

    if x.shape[1] == 1:
        return Tail(at, x[:, 0], keys=keys | x_keys, inverse=load), np.empty((0, 1))
    span = _span(table)
    within = Tail(lambda v: np.where(v < x[0], 1.0, np.where(v > x[-1], 0.0, at(v))), span, keys=x_keys, inverse=load)
    return within, thinned(x, 24)


def _span(table: model.Table) -> Array:
    """From the lowest load that can be drawn, through the middle of each row, to the highest."""
    lowest, highest = law(table.x[0]).quantile(-8.5), max(law(load).quantile(8.5) for load in table.x)
    middles = [law(load).quantile(0.0) for load in table.x]
    return np.clip(np.r_[lowest, middles, highest], 0 if table.x_scale == "log" else -LARGEST, LARGEST)


@lru_cache(maxsize=64)
def _lost_by_levelling(aeps: tuple[float | Distribution, ...]) -> Array:
    """How much each row's mean AEP loses, because a draw that rises with the load is held level."""
    draws = Weighted.over(["aep"], 256)
    drawn = Scope(draws).values(aeps, Place("", "aep"), PROBABILITY)[0]
    return draws.mean(drawn - np.minimum.accumulate(drawn, axis=0))


@lru_cache(maxsize=64)
def _mean_over_loads(table: model.Table) -> Tail:
    """With uncertain loads, the mean curve is still the mean AEP at each load, which is not the curve of mean loads."""
    draws, place = Weighted.over(["loads"], 1024), Place("", "loads")
    each = hazard_table(table, place, Scope(draws))[0]
    x = Scope(Weighted("mean", {"loads": np.linspace(-8.5, 8.5, 33)})).values(
        table.x, place, LOSS if table.x_scale == "log" else ANY
    )[0]
    x = np.maximum.accumulate(x, axis=0)
    certain = x[np.ptp(x, axis=1) == 0, 0]
    coarse = distinct(np.r_[x[0, :16], x[:, 16], x[-1, 16:]])
    loads = np.unique(
        np.r_[subdivide(coarse, max(600 // len(coarse), 1)), certain - nudge(certain), certain + nudge(certain)]
    )
    pieces = np.array_split(loads, len(loads) // 500 + 1)
    means = np.concatenate([draws.by_replicate(each.at(piece[:, None])) for piece in pieces])
    errors = (
        replicate_error(means)[:, 0] / 4
    )  # the whole has four times the points of a replicate, and is evenly spaced
    return Tail(smooth(loads, means.mean(axis=1)), coarse, certain, error=lambda v: np.interp(v, loads, errors))


@lru_cache(maxsize=64)
def as_table(function: model.Nonparametric) -> model.Table:
    """Loads with the standard error of a sample quantile (Verification of the RMC-TotalRisk Software, Table 38)."""
    aep, x = np.array(function.y), to_scale(np.array(function.x), function.x_scale)
    if function.extrapolate_to and function.extrapolate_to < aep[-1]:
        z = -ndtri(np.r_[aep[-2:], function.extrapolate_to])
        aep, x = np.r_[aep, function.extrapolate_to], np.r_[x, x[-1] + (x[-1] - x[-2]) * (z[2] - z[1]) / (z[1] - z[0])]
    slopes = np.diff(-ndtri(aep)) / np.maximum(np.diff(x), 1e-300)  # a flat stretch has no error of its own
    bounded = np.clip(aep, 0.01, 0.99)  # beyond these, a record says too little about the error
    sides = [np.clip(np.searchsorted(-aep, -bounded, side=side) - 1, 0, len(slopes) - 1) for side in ("left", "right")]
    density = np.exp(-(ndtri(bounded) ** 2) / 2) / np.sqrt(2 * np.pi) * (slopes[sides[0]] + slopes[sides[1]]) / 2
    error = np.sqrt(bounded * (1 - bounded) / function.record_length) / density
    rare, common = aep <= 0.5, aep >= 0.5
    error[rare] = np.maximum.accumulate(error[rare])
    error[common] = np.maximum.accumulate(error[common][::-1])[::-1]
    loads: list[Distribution] = [
        model.LogNormal(mean_log=centre / np.log(10), sd_log=sd / np.log(10))
        if function.x_scale == "log"
        else model.Normal(mean=centre, sd=sd)
        for centre, sd in zip(x, error, strict=True)
    ]
    return model.Table(x=loads, y=aep.tolist(), x_scale=function.x_scale)
