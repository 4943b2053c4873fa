"""Responses: the probability of breach at each load."""

from collections.abc import Callable, Sequence
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from damrisk_nb import model
from damrisk_nb.model.addresses import at
from damrisk_nb.model.functions import FunctionOrValue
from damrisk_nb.model.gates import Gate

from .averaging import averaged
from .curves import ZERO, Curve, by_outcome, combine, weighted_sum
from .gates import gate
from .limit_states import limit_state
from .ordinates import factor_of, ordinate
from .parametric import capacity
from .scope import PROBABILITY, Located, Place, Scope, outcomes
from .trees import Tree

Ends = Sequence[tuple[Curve, Located | None]]  # probabilities, each with its own consequence, or None for the mode's


class Response(NamedTuple):
    """Where a tree's ends have consequences of their own, ``ends`` divides the probability among them.

    ``releases`` are the ends that do harm without a breach.
    """

    curve: Curve
    ends: Ends = ()
    releases: Ends = ()

    @property
    def curves(self) -> list[Curve]:
        return [self.curve, *(p for p, _ in (*self.ends, *self.releases))]

    def with_curves(self, curves: Sequence[Curve]) -> "Response":
        ends = [(p, loss) for p, (_, loss) in zip(curves[1:], (*self.ends, *self.releases), strict=True)]
        return Response(curves[0], ends[: len(self.ends)], ends[len(self.ends) :])


def mean_response(function: FunctionOrValue, place: Place, scope: Scope) -> Response:
    """A whole response: at the mean inputs, its mean curve."""
    plain = response(function, place, scope)
    whole, *ends = averaged(lambda other: response(function, place, other).curves, scope)
    return plain.with_curves([whole if whole is plain.curve else combine(lambda p: np.minimum(p, 1), [whole]), *ends])


def response(function: FunctionOrValue, place: Place, scope: Scope) -> Response:
    key = place.address, place.moved
    if key not in scope.compiled:
        found = _response(function, place.enter(function), scope)
        scope.compiled[key] = found if factor_of(function) == 1 else _scaled(found, factor_of(function), scope)
    return scope.compiled[key]


def probability(function: FunctionOrValue, place: Place, scope: Scope) -> Curve:
    return response(function, place, scope).curve


def _scaled(found: Response, factor: float, scope: Scope) -> Response:
    """Times a factor, and never above 1."""
    limited = found.curve.keys if factor > 1 else frozenset()

    def scaled(part: Curve) -> Curve:
        if part is found.curve:
            return combine(lambda p: np.minimum(factor * scope.draws.pooled(p, "limits"), 1), [part], limited=limited)
        return combine(
            lambda own, p: factor * own / np.maximum(factor * scope.draws.pooled(p, "limits"), 1),
            [part, found.curve],
            limited=limited and limited | part.keys,
        )

    return Response(scaled(found.curve), [(scaled(p), loss) for p, loss in found.ends], found.releases)


@singledispatch
def _response(function: object, place: Place, scope: Scope) -> Response:
    """A response without its factor."""
    return Response(ordinate(function, place, scope, PROBABILITY))


@_response.register
def _capacity(function: model.Parametric, place: Place, scope: Scope) -> Response:
    return Response(capacity(function, place, scope))


@_response.register
def _limit_state(function: model.LimitState, place: Place, scope: Scope) -> Response:
    return Response(limit_state(function, place, scope))


@_response.register
def _gate(function: Gate, place: Place, scope: Scope) -> Response:
    return Response(gate(function, [probability(*part, scope) for part in place.parts(function)], scope))


@_response.register
def _mixture(function: model.Mixture, place: Place, scope: Scope) -> Response:
    weights = np.array(function.weights) / sum(function.weights)
    parts = [response(*part, scope) for part in place.parts(function)]
    return _one_of(parts, lambda curves: combine(lambda p: np.minimum(p, 1), [weighted_sum(weights, curves)]))


@_response.register
def _by_state(function: model.ByState, place: Place, scope: Scope) -> Response:
    parts = [response(*part, scope) for part in outcomes(function, place, scope)]
    return _one_of(parts, lambda curves: by_outcome(function.state, curves))


def _one_of(parts: Sequence[Response], choose: Callable[[Sequence[Curve]], Curve]) -> Response:
    """Responses of which one holds. Each keeps its own ends."""

    def spread(ends_of: Callable[[Response], Ends]) -> Ends:
        return [
            (choose([p if other == row else ZERO for other in range(len(parts))]), loss)
            for row, part in enumerate(parts)
            for p, loss in ends_of(part)
        ]

    ends = spread(lambda part: part.ends or [(part.curve, None)]) if any(part.ends for part in parts) else ()
    return Response(choose([part.curve for part in parts]), ends, spread(lambda part: part.releases))


@_response.register
def _tree(function: model.EventTree, place: Place, scope: Scope) -> Response:
    tree = Tree(function, place, scope, probability)
    breaches = [row for row, node in enumerate(tree.nodes) if node.branch.breach]
    releases = [row for row, node in enumerate(tree.nodes) if node.branch.release]
    by_loss: dict[Located | None, list[int]] = {}
    for row in breaches if any(tree.nodes[row].own_loss for row in breaches) else ():
        by_loss.setdefault(tree.nodes[row].own_loss, []).append(row)
    if not breaches and not releases:
        scope.log.warn(f'No end of "{place.address or "the tree"}" is marked as breach, so it never fails.')
    curves = tree.sums([*[breaches] * bool(breaches), *by_loss.values(), *([row] for row in releases)])
    losses = [*by_loss, *(tree.nodes[row].own_loss for row in releases)]
    whole = curves.pop(0) if breaches else ZERO
    ends = list(zip(curves, losses, strict=True))
    return Response(whole, ends[: len(by_loss)], ends[len(by_loss) :])


@_response.register
def _reference(function: model.Reference, place: Place, scope: Scope) -> Response:
    mode, path = scope.references.find(function, place.mode)
    _, target, address = next(each for each in scope.responses if each.name == mode)
    there = Place(address, address, mode=mode, moved=place.moved + function.shift)
    if not path:
        return Response(probability(target, there, scope))
    while True:  # down through composites and trees, gathering axes, shifts and links
        there = there.enter(target)
        if path[0] == "functions":
            (target, there), path = there.parts(target)[int(path[1])], path[2:]  # type: ignore[arg-type]
            continue
        depth = path.index("p") if "p" in path else len(path)
        tree = Tree(target, there, scope, probability)  # type: ignore[arg-type]
        names = tuple(at(target, path[:end]).name for end in range(2, depth + 1, 2))
        row = next(row for row, node in enumerate(tree.nodes) if node.names == names)
        if depth == len(path):
            return Response(tree.curve(row))
        target, there, path = at(target, path[: depth + 1]), tree.place_of_p(tree.nodes[row]), path[depth + 1 :]
