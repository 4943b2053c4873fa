"""Consequences. A loss is a list of scenarios, such as day and night, each with a weight."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.model.addresses import join
from damrisk_nb.model.functions import Composite, LoadFunction

from .context import LOSS, Context, Place, simple
from .curves import Curve, constant, keys_of, knots_of, stack
from .responses import Step, Tree

Scenarios = tuple[Array, Array]  # weights and losses, each [scenarios, loads, realizations]
CERTAIN = np.ones((1, 1, 1))


@dataclass
class Loss:
    at: Callable[[Array], Scenarios]
    knots: Array
    labels: Sequence[str] = ("",)
    stated: bool = True  # whether it says anything about the measure being worked out
    keys: frozenset[str] = frozenset()

    def mean(self, x: Array) -> Array:
        weights, losses = self.at(x)
        return (weights * losses).sum(axis=0)


def loss_place(address: str, component: str) -> Place:
    """All of a component's losses share a percentile, so that the increment between two is not noise."""
    return Place(address, address).sharing(join(component, "losses"))


def loss(function: Any, place: Place, context: Context, measured: bool = False) -> Loss:
    place = place.enter(function)
    if isinstance(function, model.ByMeasure):
        if context.measure not in function.measures:
            return _certain(constant(0.0), stated=False)
        part, its_place = place.parts(function, independent=False)[function.measures.index(context.measure)]
        result = loss(part, its_place, context, measured=True)
    elif isinstance(function, model.EventTree):
        result = _exposure(function, place, context, measured)
    elif isinstance(function, model.Mixture):
        result = _mixture(function, place, context, measured)
    elif isinstance(function, Composite):
        parts = [loss(part, its_place, context, measured) for part, its_place in place.parts(function)]
        given = function.weights if isinstance(function, model.Average) else None
        result = _sum(np.array(given) / sum(given) if given else np.ones(len(parts)), parts)
    elif measured or context.first_measure:
        result = _certain(simple(function, place, context, LOSS))
    else:
        return _certain(constant(0.0), stated=False)
    if not isinstance(function, LoadFunction) or function.factor == 1:
        return result

    def at(x: Array) -> Scenarios:
        weights, losses = result.at(x)
        return weights, function.factor * losses

    return replace(result, at=at)


def _certain(curve: Curve, stated: bool = True) -> Loss:
    return Loss(lambda x: (CERTAIN, curve.at(x)[None]), curve.knots, stated=stated, keys=curve.keys)


def _sum(weights: Array, parts: Sequence[Loss]) -> Loss:
    def at(x: Array) -> Scenarios:
        shared, losses = pair([part.at(x) for part in parts])
        return shared, sum(weight * each for weight, each in zip(weights, losses, strict=True))  # type: ignore[return-value]

    labels = max((part.labels for part in parts), key=len)
    return Loss(at, knots_of(parts), labels, any(part.stated for part in parts), keys_of(parts))


def _mixture(function: model.Mixture, place: Place, context: Context, measured: bool) -> Loss:
    """The part that holds varies by year, so every realization keeps them all. Only a sample of one year's loss takes
    one part; one chance then picks it in all its mixtures, as in ``pair``."""
    weights, (key, low, high) = np.array(function.weights) / sum(function.weights), place.chance
    edges = low + (high - low) * np.r_[0, np.cumsum(weights)]
    z = context.draws.deviates(key) if context.one_year and context.draws.sampled else None
    chosen: Any = weights[:, None]
    if z is not None:
        pick = np.searchsorted(edges[1:-1], ndtr(z), side="right")
        context.draws.inputs.setdefault(key, pick + 1.0)
        chosen = (pick == np.arange(len(weights))[:, None]).astype(float)
    parts = [
        loss(part, replace(its_place, chance=(key, edges[row], edges[row + 1])), context, measured)
        for row, (part, its_place) in enumerate(place.parts(function, independent=False))
    ]
    labels = [getattr(part, "name", "") or f"Scenario {row}" for row, part in enumerate(function.functions, 1)]
    return _scenarios([constant(weight) for weight in chosen], parts, labels)


def _exposure(function: model.EventTree, place: Place, context: Context, measured: bool) -> Loss:
    ends: dict[tuple[str, ...], Step] = {}

    def end(step: Step) -> tuple[str, ...] | None:
        if step.branch.branches:
            return None
        ends[step.names] = step
        return step.names

    weights = Tree(function, place, context).sums(end)
    own = [step.own_loss for step in ends.values() if step.own_loss]
    parts = [loss(part, place.at(address), context, measured) for part, address in own]
    return _scenarios(list(weights.values()), parts, [", ".join(names) for names in ends])


def _scenarios(weights: Sequence[Curve], parts: Sequence[Loss], names: Sequence[str]) -> Loss:
    def at(x: Array) -> Scenarios:
        inner = [part.at(x) for part in parts]
        shares = stack([weight.at(x) * row for weight, (own, _) in zip(weights, inner, strict=True) for row in own])
        return shares / shares.sum(axis=0), stack([row for _, losses in inner for row in losses])

    labels = [
        f"{name}, {label}" if label else name for name, part in zip(names, parts, strict=True) for label in part.labels
    ]
    return Loss(
        at, knots_of([*weights, *parts]), labels, any(part.stated for part in parts), keys_of([*weights, *parts])
    )


def pair(lists: Sequence[Scenarios]) -> tuple[Array, list[Array]]:
    """Lists of scenarios on common weights. One chance picks a scenario from each list, in the order listed, so lists
    with equal weights pair off: day with day, and night with night."""
    distinct = {(weights.shape, weights.tobytes()): weights for weights, _ in lists if len(weights) > 1}
    if len(distinct) < 2:
        return next(iter(distinct.values()), CERTAIN), [losses for _, losses in lists]
    inner = [row for weights in distinct.values() for row in np.cumsum(weights, axis=0)[:-1]]
    edges = np.sort(stack([CERTAIN[0] * 0, *inner, CERTAIN[0]]), axis=0)
    middles = (edges[1:] + edges[:-1]) / 2

    def picked(weights: Array, losses: Array) -> Array:
        if len(weights) == 1:
            return losses
        return np.take_along_axis(losses, (middles[:, None] > np.cumsum(weights, axis=0)[:-1]).sum(axis=1), axis=0)

    return np.diff(edges, axis=0), [picked(*scenarios) for scenarios in lists]
