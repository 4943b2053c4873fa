"""Hazards: the distribution of the annual peak load, as nodes and weights to integrate over."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import ndtri

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array, from_scale, to_scale
from damrisk_nb.engine.numerics.quadrature import distinct, inner_nodes, lobatto, merge_edges, nudge, spread
from damrisk_nb.engine.probability.distributions import law
from damrisk_nb.engine.probability.sampling import Averaging
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.values import Distribution

from . import curves
from .capping import capped
from .context import LOSS, PROBABILITY, Context, Place
from .curves import Curve
from .parametric import parametric, smooth

Nodes = tuple[Array, Array]  # loads and their annual probabilities, each [nodes, realizations]


class Hazard:
    """A continuous hazard. Probability beyond its first and last loads sits at those loads."""

    discrete = False

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.loads = distinct(np.concatenate([curve.span, curve.knots]))

    def aep(self, x: Array) -> Array:
        return np.where(x < self.loads[0], 1.0, np.where(x > self.loads[-1], 0.0, self.curve.at(x)))

    def edges(self, knots: Array) -> Array:
        """The panels to start from. A last, empty one carries the lump at the top."""
        return np.append(merge_edges(self.loads, knots), self.loads[-1] + 1e-6 * (abs(self.loads[-1]) or 1))

    def nodes(self, low: Array, high: Array, points: int) -> Nodes:
        """Panel by panel: the lump at its low edge, and then its Lobatto nodes."""
        x = np.concatenate([(low - nudge(low))[:, None], inner_nodes(low, high, points)], axis=1)
        aep = self.aep(x.reshape(-1, 1)).reshape(*x.shape, -1)
        weights = np.empty(aep.shape)
        weights[:, 0] = aep[:, 0] - aep[:, 1]
        below = aep[:, -1:] - aep[:, 1:]
        masses = lobatto(points)[2]
        weights[:, 1:] = (below[..., 0] @ masses.T)[..., None] if aep.shape[2] == 1 else masses @ below
        x[:, 0] = low
        return x.reshape(-1, 1), weights.reshape(x.size, -1)

    def load(self, aep: Array) -> Array:
        """The highest load that is reached with each AEP [n, 1], in each realization."""
        if self.curve.inverse:
            return np.clip(self.curve.inverse(aep), self.loads[0], self.loads[-1])
        reached = (self.aep(self.loads[:, None])[:, None] >= aep).sum(axis=0)
        low, high = self.loads[np.maximum(reached - 1, 0)], self.loads[np.minimum(reached, len(self.loads) - 1)]
        end, width = high, high - low
        for _ in range(50):
            middle = (low + high) / 2
            above = self.aep(middle) >= aep
            low, high = np.where(above, middle, low), np.where(above, high, middle)
        return np.where(end - low < nudge(end) + 1e-12 * width, end, low)  # on a lump, and not just short of it


class SeparateLoads(Hazard):
    """Loads that each have an annual probability. The other years bring no load, and no loss."""

    discrete = True

    def __init__(self, loads: Array, p: Array, keys: frozenset[str]) -> None:
        self.loads, self.p = loads, p
        beyond = np.concatenate([np.cumsum(p[::-1], axis=0)[::-1], np.zeros_like(p[:1])])
        self.curve = Curve(lambda x: np.take_along_axis(beyond, np.searchsorted(loads, x), axis=0), loads, keys)

    def aep(self, x: Array) -> Array:
        return self.curve.at(x)

    def edges(self, knots: Array) -> Array:
        return super().edges(knots[:0])

    def nodes(self, low: Array, high: Array, points: int) -> Nodes:
        return low[:, None], self.p[np.searchsorted(self.loads, low)]


def hazard(function: Any, place: Place, context: Context) -> Hazard:
    if isinstance(function, model.Loads):
        return SeparateLoads(
            np.array([float(f"{x + function.shift:.15g}") for x in function.x])
            if function.shift
            else np.array(function.x),
            *_chances(function, place.enter(function), context),
        )
    if isinstance(function, model.Cascade):
        from damrisk_nb.engine.risk.cascade import Cascade

        return Cascade(function, place, context)
    return Hazard(_curve(function, place, context))


def _chances(function: model.Loads, place: Place, context: Context) -> tuple[Array, frozenset[str]]:
    p, keys = context.values(function.p, place, PROBABILITY)
    total = function.factor * p.sum(axis=0, keepdims=True)
    context.draws.note(
        total > 1 + 1e-9,
        f'the load probabilities of "{place.address}" summed past 1 and were rescaled',
        f'The load probabilities of "{place.address}" sum to {total.max():.4g}, and were rescaled to 1.',
    )
    if keys and context.draws.at_means:
        draws = Averaging(keys)
        drawn = function.factor * draws.values(function.p, place.key, place.address, *PROBABILITY)
        if (sums := drawn.sum(axis=0)).max() > 1 + 1e-9:
            return draws.mean(drawn / np.maximum(sums, 1)), keys
    return function.factor * p / np.maximum(total, 1), keys


def _curve(function: Any, place: Place, context: Context) -> Curve:
    def build(other: Context) -> list[Curve]:
        return [_unscaled(function, place.enter(function), other)]

    return build(context)[0] if function.factor == 1 else capped(build(context), build, function.factor, context)[0]


def _unscaled(function: Any, place: Place, context: Context) -> Curve:
    if isinstance(function, model.Mixture):
        parts = [Hazard(_curve(part, its_place, context)) for part, its_place in place.parts(function)]
        weights = np.array(function.weights) / sum(function.weights)
        return Curve(
            lambda x: sum(weight * part.aep(x) for weight, part in zip(weights, parts, strict=True)),  # type: ignore[arg-type,return-value]
            np.concatenate([part.loads for part in parts]),
            curves.keys_of(part.curve for part in parts),
        )
    if isinstance(function, model.Parametric):
        own = parametric(function, place, context, hazard=True)
    else:
        table = as_table(function) if isinstance(function, model.Nonparametric) else function
        own = _table(table, place, context)
        if any(isinstance(value, Distribution) for value in (*table.x, *table.y)):
            own = replace(own, keys=frozenset([place.key]))
    return replace(curves.through(curves.shifted(place.shift), own), inverse=None) if place.shift else own


def _table(function: model.Table, place: Place, context: Context) -> Curve:
    draws, scale = context.draws, function.y_scale or "normal"
    if (
        any(isinstance(load, Distribution) for load in function.x)
        and not draws.best
        and draws.deviates(place.key) is None
    ):
        return _mean_over_loads(function.replace(name="", notes="", link="", shift=0, factor=1))
    x = context.values(function.x, place, LOSS if function.x_scale == "log" else (-np.inf, np.inf))[0]
    aep = context.values(function.y, place, PROBABILITY)[0]
    draws.note(
        (aep[1:] > aep[:-1] * (1 + 1e-9)) | (x[1:] < x[:-1]),
        f'the AEP of "{place.address}" rose with the load and was held level',
        f'The mean AEP of "{place.address}" rises with the load in places, and was held level there.',
    )
    x, aep = np.maximum.accumulate(x, axis=0), np.minimum.accumulate(aep, axis=0)
    inner = curves.table(x, aep, function.x_scale, scale)

    def load(p: Array) -> Array:
        row = curves.interpolate(-to_scale(p, scale), -to_scale(aep, scale), np.arange(len(x))[:, None] * 1.0)
        low, high = (np.take_along_axis(x, side(row).astype(int), axis=0) for side in (np.floor, np.ceil))
        start, end = to_scale(low, function.x_scale), to_scale(high, function.x_scale)
        return np.where(low == high, low, from_scale(start + row % 1 * (end - start), function.x_scale))

    if x.shape[1] == 1:
        return Curve(inner.at, x[:, 0], inverse=load)
    lowest = max(law(function.x[0]).quantile(-8.5), 0 if function.x_scale == "log" else -np.inf)  # as in the mean curve
    return Curve(
        lambda v: np.where(v < x[0], 1.0, np.where(v > x[-1], 0.0, inner.at(v))),
        inverse=load,
        span=np.r_[min(lowest, x.min()), np.median(x, axis=1), x.max()],
    )


@lru_cache(maxsize=64)
def _mean_over_loads(function: model.Table) -> Curve:
    """With uncertain loads, the mean curve is still the mean AEP at each load, which is not the curve of mean loads."""
    draws = Averaging(["loads"])
    context, place = Context(draws), Place("", "loads")
    each = _table(function, place, context)
    x = np.maximum.accumulate(
        context.values(function.x, place, LOSS if function.x_scale == "log" else (-np.inf, np.inf))[0], axis=0
    )
    middle = x[:, draws.size // 2]
    certain = middle[np.ptp(x, axis=1) == 0]
    coarse = distinct(np.r_[x[0, : draws.size // 2 : 32], middle, x[-1, draws.size // 2 :: 32]])
    loads = np.unique(
        np.r_[spread(coarse, max(600 // len(coarse), 1)), certain - nudge(certain), certain + nudge(certain)]
    )
    aep = np.concatenate(
        [draws.mean(each.at(piece[:, None]))[:, 0] for piece in np.array_split(loads, len(loads) // 500 + 1)]
    )
    return Curve(smooth(loads, aep), certain, span=coarse)


@lru_cache(maxsize=64)
def as_table(function: model.Nonparametric) -> model.Table:
    """Loads with the standard error of a sample quantile (Verification of the RMC-TotalRisk Software, Table 38)."""
    aep, x = np.array(function.y), to_scale(np.array(function.x), function.x_scale)
    if function.extrapolate_to and function.extrapolate_to < aep[-1]:
        z = -ndtri(np.r_[aep[-2:], function.extrapolate_to])
        aep, x = np.r_[aep, function.extrapolate_to], np.r_[x, x[-1] + (x[-1] - x[-2]) * (z[2] - z[1]) / (z[1] - z[0])]
    if (np.diff(x) <= 0).any():
        raise InputError("Two loads of a nonparametric hazard are the same on its log scale. Give loads above 0.")
    slopes = np.diff(-ndtri(aep)) / np.diff(x)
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
