"""Consequences. A loss is a list of scenarios, such as day and night, each with a weight."""

from collections.abc import Callable, Hashable, Sequence
from functools import singledispatch
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array, ratio, stack, with_dimensions
from damrisk_nb.model.addresses import join
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import FunctionOrValue

from .averaging import averaged
from .curves import (
    ONE,
    ZERO,
    Conditions,
    Curve,
    by_outcome,
    combine,
    constant,
    keys_of,
    product,
    several,
    weighted_sum,
)
from .ordinates import factor_of, ordinate
from .responses import probability
from .scope import LOSS, Place, Scope, outcomes
from .trees import Tree


class Loss(NamedTuple):
    """Scenarios, of which one holds in a year: each has a weight, an amount and a label."""

    weights: Sequence[Curve]
    amounts: Sequence[Curve]
    labels: Sequence[str] = ("",)
    stated: bool = True  # whether it says anything about the measure being worked out

    @property
    def curves(self) -> list[Curve]:
        return [*self.weights, *self.amounts]

    @property
    def mean(self) -> Curve:
        terms = [product(pair) for pair in zip(self.weights, self.amounts, strict=True)]
        return weighted_sum([1] * len(terms), terms)

    @property
    def none(self) -> bool:
        return all(amount is ZERO for amount in self.amounts)


NO_LOSS = Loss([ONE], [ZERO])


class Floor(NamedTuple):
    """The non-failure loss, to which a mode's is raised."""

    function: FunctionOrValue
    place: Place
    uncertain: bool


def loss_place(address: str, component: str) -> Place:
    """All of a component's losses share a percentile, so that the increment between two is not noise."""
    return Place(address, address).sharing(join(component, "losses"))


def mean_loss(function: FunctionOrValue, place: Place, scope: Scope, floor: Floor | None = None) -> Loss:
    """A whole loss: at the mean inputs, its mean scenarios. Each draw is first raised to the ``floor``, if any."""
    plain, fully = loss(function, place, scope), scope.draws.estimate == "mean"
    if not keys_of(plain.curves) and (floor is None or not floor.uncertain):
        return plain

    def raised(other: Scope) -> Loss:
        own = plain if other is scope else loss(function, place, other)
        if floor is None or not fully:
            return own
        both = paired([own, loss(floor.function, floor.place, other)])
        amounts = [
            combine(
                lambda *pair: np.maximum(*(other.draws.pooled(x, "limits") for x in pair)), pair, limited=keys_of(pair)
            )
            for pair in zip(both[0].amounts, both[1].amounts, strict=True)
        ]
        return both[0]._replace(amounts=amounts)

    start = raised(scope)
    weighted = fully and bool(keys_of(start.weights))

    def build(other: Scope) -> list[Curve]:
        found = start if other is scope else raised(other)
        if not weighted:
            return list(found.amounts)
        return [*found.weights, *(product(pair) for pair in zip(found.weights, found.amounts, strict=True))]

    first = build(scope)
    means = averaged(lambda other: first if other is scope else build(other), scope)
    if means is first:
        return plain
    if not weighted:
        return start._replace(amounts=means)
    weights, risks = means[: len(start.weights)], means[len(start.weights) :]
    return start._replace(weights=weights, amounts=[combine(ratio, pair) for pair in zip(risks, weights, strict=True)])


def loss(function: FunctionOrValue, place: Place, scope: Scope, measured: bool = False) -> Loss:
    """``measured`` says that the function stands under the measure being worked out."""
    found = _loss(function, place.enter(function), scope, measured)
    if factor_of(function) == 1:
        return found
    return found._replace(amounts=[weighted_sum([factor_of(function)], [amount]) for amount in found.amounts])


@singledispatch
def _loss(function: object, place: Place, scope: Scope, measured: bool) -> Loss:
    """A loss without its factor."""
    if not measured and not scope.settings.first_measure:
        return NO_LOSS._replace(stated=False)
    if function == 0 or scope.settings.centre not in (None, place.centre):
        return NO_LOSS
    return Loss([ONE], [ordinate(function, place, scope, LOSS)])


@_loss.register
def _by_measure(function: model.ByMeasure, place: Place, scope: Scope, measured: bool) -> Loss:
    if scope.settings.measure not in function.measures:
        return NO_LOSS._replace(stated=False)
    part = place.parts(function, independent=False)[function.measures.index(scope.settings.measure)]
    return loss(*part, scope, measured=True)


@_loss.register
def _shared(function: model.SharedLoss, place: Place, scope: Scope, measured: bool) -> Loss:
    found = [each for each in scope.shared_losses if each.name == function.loss]
    if not found:
        raise InputError(f"There is no shared loss {shown(function.loss)} here. Give the component that has it.")
    there = loss_place(found[0].address, scope.address)._replace(moved=place.offset, centre=place.centre)
    return loss(found[0].function, there, scope, measured)


@_loss.register
def _additive(function: model.Additive, place: Place, scope: Scope, measured: bool) -> Loss:
    parts = [
        loss(part, at._replace(centre=place.centre or function.centre(row)), scope, measured)
        for row, (part, at) in enumerate(place.parts(function))
    ]
    return _merged(parts, lambda amounts: weighted_sum([1] * len(parts), amounts))


@_loss.register
def _average(function: model.Average, place: Place, scope: Scope, measured: bool) -> Loss:
    weights = np.array(function.weights) / sum(function.weights)
    parts = [loss(*part, scope, measured) for part in place.parts(function)]
    return _merged(parts, lambda amounts: weighted_sum(weights, amounts))


@_loss.register
def _by_state(function: model.ByState, place: Place, scope: Scope, measured: bool) -> Loss:
    parts = [loss(*part, scope, measured) for part in outcomes(function, place, scope, independent=False)]
    return _merged(parts, lambda amounts: by_outcome(function.state, amounts))


def _merged(parts: Sequence[Loss], merge: Callable[[Sequence[Curve]], Curve]) -> Loss:
    """One loss from several, scenario by scenario."""
    parts = paired(parts)
    amounts = [merge(each) for each in zip(*(part.amounts for part in parts), strict=True)]
    apart = (part.labels for part in parts if len(set(part.labels)) == len(amounts))
    labels = next(apart, [f"Scenario {row + 1}" for row in range(len(amounts))])
    return Loss(parts[0].weights, amounts, labels, any(part.stated for part in parts))


@_loss.register
def _mixture(function: model.Mixture, place: Place, scope: Scope, measured: bool) -> Loss:
    """The part that holds varies by year, so every realization keeps them all. Only a sample of one year's loss takes
    one part; one chance then picks it in all its mixtures, as in ``paired``."""
    weights, (key, low, high) = np.array(function.weights) / sum(function.weights), place.chance
    edges, chosen = low + (high - low) * np.r_[0, np.cumsum(weights)], weights[:, None]
    if scope.one_year and scope.draws.rough:
        pick = np.searchsorted(edges[1:-1], ndtr(scope.draws.deviates(key)), side="right")
        scope.log.inputs.setdefault(key, pick + 1.0)
        chosen = (pick == np.arange(len(weights))[:, None]).astype(float)
    parts = [
        loss(part, at._replace(chance=(key, edges[row], edges[row + 1])), scope, measured)
        for row, (part, at) in enumerate(place.parts(function, independent=False))
    ]
    labels = [getattr(part, "name", "") or f"Scenario {row}" for row, part in enumerate(function.functions, 1)]
    return _scenarios([constant(weight) for weight in chosen], parts, labels)


@_loss.register
def _exposure(function: model.EventTree, place: Place, scope: Scope, measured: bool) -> Loss:
    tree = Tree(function, place, scope, probability)
    ends = {row: node for row, node in enumerate(tree.nodes) if not node.branch.branches and node.own_loss}
    parts = [loss(end.own_loss.function, place.at(end.own_loss.address), scope, measured) for end in ends.values()]  # type: ignore[union-attr]
    weights = tree.sums([[row] for row in ends])

    def shares(conditions: Conditions) -> Array:
        found = stack([weight.at(conditions) for weight in weights])
        return found / found.sum(axis=0)

    return _scenarios(several(shares, len(weights), weights), parts, [", ".join(end.names) for end in ends.values()])


def _scenarios(weights: Sequence[Curve], parts: Sequence[Loss], names: Sequence[str]) -> Loss:
    return Loss(
        [product([weight, own]) for weight, part in zip(weights, parts, strict=True) for own in part.weights],
        [amount for part in parts for amount in part.amounts],
        [
            f"{name}, {label}" if label else name
            for name, part in zip(names, parts, strict=True)
            for label in part.labels
        ],
        any(part.stated for part in parts),
    )


def paired(losses: Sequence[Loss]) -> list[Loss]:
    """Losses on common weights. One chance picks a scenario from each, in the order listed, so losses with equal
    weights pair off: day with day, and night with night."""
    distinct = {_identity(each.weights): each.weights for each in losses if len(each.weights) > 1}
    if len(distinct) < 2:
        weights = next(iter(distinct.values()), [ONE])
        repeats = [len(weights) // len(each.weights) for each in losses]
        return [
            Loss(weights, [*each.amounts] * times, [*each.labels] * times, each.stated)
            for each, times in zip(losses, repeats, strict=True)
        ]
    inputs = [weight for weights in distinct.values() for weight in weights]

    def cumulative(weights: Sequence[Curve], at: Conditions) -> Array:
        return np.cumsum(stack([weight.at(at) for weight in weights]), axis=0)[:-1]

    def edges(at: Conditions) -> Array:
        inner = [row for weights in distinct.values() for row in cumulative(weights, at)]
        return np.sort(stack([ZERO.value, *inner, ONE.value]), axis=0)

    count = len(inputs) - len(distinct) + 1
    weights = several(lambda at: np.diff(at.once(edges, lambda: edges(at)), axis=0), count, inputs)

    def on_common_weights(each: Loss) -> Loss:
        def rows(at: Conditions) -> Array:
            cuts = at.once(edges, lambda: edges(at))
            own = with_dimensions(cumulative(each.weights, at), cuts.ndim)
            return ((cuts[1:] + cuts[:-1])[:, None] / 2 > own).sum(axis=1)

        picks = several(rows, count, inputs)
        if not any(pick.reads or pick.value.size > 1 for pick in picks):
            chosen = [pick.value.item() for pick in picks]
            return Loss(
                weights, [each.amounts[row] for row in chosen], [each.labels[row] for row in chosen], each.stated
            )
        amounts = (
            [combine(_choose, [pick, *each.amounts]) for pick in picks]
            if len(each.amounts) > 1
            else [*each.amounts] * count
        )
        return Loss(weights, amounts, [f"Scenario {row + 1}" for row in range(count)], each.stated)

    return [on_common_weights(each) for each in losses]


def _choose(row: Array, *choices: Array) -> Array:
    return np.select([row == each for each in range(len(choices))], choices)


def _identity(weights: Sequence[Curve]) -> Hashable:
    """The same for lists of weights that are surely equal."""
    return tuple(weight if weight.reads else np.round(weight.value, 15).tobytes() for weight in weights)
