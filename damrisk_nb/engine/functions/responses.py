"""Responses: the probability of breach at each load."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array, quiet
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint
from damrisk_nb.engine.probability.sampling import Averaging
from damrisk_nb.model.addresses import item_address, join
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import SUM_TOLERANCE, LoadFunction
from damrisk_nb.model.trees import REMAINDER

from . import curves
from .capping import can_pass_one, capped
from .context import PROBABILITY, Context, Place, simple
from .curves import Curve, combine, constant
from .parametric import parametric

OwnLoss = tuple[Any, str] | None  # the consequence of some ends, with its address; None for the mode's


@dataclass
class Response:
    """``ends`` divides the probability among the ends that have consequences of their own, by weight."""

    curve: Curve
    ends: Sequence[tuple[Curve, OwnLoss]] = ()

    @property
    def curves(self) -> list[Curve]:
        return [self.curve, *(weight for weight, _ in self.ends)]


def response(function: Any, place: Place, context: Context) -> Response:
    key = "response", place.address, place.moved
    if key not in context.cache:
        result, repeated = _response(function, place.enter(function), context)
        if repeated and context.draws.at_means:
            context.nonlinear |= repeated
            result = _averaged(function, place, context, context.nonlinear & result.curve.keys)
        if isinstance(function, LoadFunction) and function.factor != 1:
            curve, *weights = capped(
                result.curves,
                lambda other: _response(function, place.enter(function), other)[0].curves,
                function.factor,
                context,
            )
            result = Response(curve, [(weight, loss) for weight, (_, loss) in zip(weights, result.ends, strict=True)])
        context.cache[key] = result
    return context.cache[key]


def _response(function: Any, place: Place, context: Context) -> tuple[Response, frozenset[str]]:
    """The response, and the keys in which it is not linear."""
    if isinstance(function, model.EventTree):
        tree = Tree(function, place, context)
        return tree.response(), tree.repeated_keys()
    if isinstance(function, model.Parametric):
        return Response(context.on_load(parametric(function, place, context, hazard=False), place)), frozenset()
    if isinstance(function, model.Reference):
        return Response(_referred(function, place, context)), frozenset()
    if not isinstance(function, model.Mixture | model.Series | model.Parallel):
        return Response(simple(function, place, context, PROBABILITY)), frozenset()
    parts = [response(part, its_place, context) for part, its_place in place.parts(function)]
    inner = [part.curve for part in parts]
    if isinstance(function, model.Mixture):
        return _mixture(np.array(function.weights) / sum(function.weights), parts), frozenset()
    if isinstance(function, model.Parallel):
        return Response(combine(lambda *p: reduce(np.multiply, p), inner)), _repeated(inner)
    count = function.count
    curve = combine(quiet(lambda *p: -np.expm1(count * sum(np.log1p(-each) for each in p))), inner)
    return Response(curve), _repeated(inner) if count == 1 else curve.keys


def _repeated(inner: Sequence[Curve]) -> frozenset[str]:
    return frozenset(key for key, uses in Counter(key for curve in inner for key in curve.keys).items() if uses > 1)


def _averaged(function: Any, place: Place, context: Context, keys: frozenset[str]) -> Response:
    """The mean of a product of inputs that share a percentile is not the product of their means."""
    draws = Averaging(keys)
    sampled = _response(function, place.enter(function), context.with_draws(draws))[0]
    if len(keys) > 1:
        context.noise.append(draws.noise(sampled.curve))
    return Response(
        draws.mean_curve(sampled.curve), [(draws.mean_curve(weight), loss) for weight, loss in sampled.ends]
    )


def _mixture(weights: Array, parts: Sequence[Response]) -> Response:
    curve = combine(
        lambda *p: np.minimum(sum(w * each for w, each in zip(weights, p, strict=True)), 1),
        [part.curve for part in parts],
    )
    ends = []
    if any(part.ends for part in parts):
        for weight, part in zip(weights, parts, strict=True):
            own = part.ends or [(constant(1.0), None)]
            for row, (_, loss) in enumerate(own):

                def share(p: Array, *shares: Array, weight: float = weight, row: int = row) -> Array:
                    return weight * p * shares[row] / np.maximum(sum(shares), 1e-300)

                ends.append((combine(share, [part.curve, *(each for each, _ in own)]), loss))
    return Response(curve, ends)


def _referred(reference: model.Reference, place: Place, context: Context) -> Curve:
    mode, path = context.references.find(reference, place.mode)
    function, address = context.responses[mode]
    target = Place(address, address, mode=mode, moved=place.moved + reference.shift)
    if not path:
        curve = response(function, target, context).curve
    while path:  # down through composites and trees, gathering axes, shifts and links
        target = target.enter(function)
        if path[0] == "functions":
            (function, target), path = target.parts(function)[int(path[1])], path[2:]
            continue
        tree, node = Tree(function, target, context), function
        while path[:1] == ("branches",):
            parent, parent_place, row, path = node, target, int(path[1]), path[2:]
            node, target = parent.branches[row], tree.place_of(parent, parent_place, row)
        if not path:
            curve = tree.given(parent, parent_place, row)
        function, target, path = node.p, tree.place_of_p(node, target), path[1:]
    return curve


@dataclass
class Step:
    """One branch at some loads: its conditional probability, and that of the pathway up to its end."""

    branch: model.Branch
    place: Place
    names: tuple[str, ...]
    p: Array
    reach: Array
    own_loss: OwnLoss


class Tree:
    """An event tree. Where every branch is a value or is given by load, pathways are worked out at the tree's loads
    and then interpolated. With a function on any branch, they are worked out at every load."""

    def __init__(self, tree: model.EventTree, place: Place, context: Context) -> None:
        self.tree, self.place, self.context = tree, place, context
        self.grid = (tree.x, tree.x_scale, tree.y_scale, place.axis, place.shift + place.moved)

    def place_of(self, parent: Any, place: Place, row: int) -> Place:
        return place.at(item_address(place.address, parent, "branches", row))

    def place_of_p(self, branch: model.Branch, place: Place) -> Place:
        """Branches are drawn independently, unless they or their tree are linked."""
        address = join(place.address, "p")
        return (
            place.at(address)
            if place.key.startswith("link/")
            else Place(address, address, place.axis, place.shift, place.mode, moved=place.moved)
        ).linked(branch.link)

    def given(self, parent: Any, place: Place, row: int) -> Curve:
        """The probability of a branch, before siblings that pass 1 are rescaled."""
        key = "branch", place.address, place.moved, row
        if key not in self.context.cache:
            self.context.cache[key] = self._given(parent, place, row)
        return self.context.cache[key]

    def _given(self, parent: Any, place: Place, row: int) -> Curve:
        siblings, branch = parent.branches, parent.branches[row]
        if not self.context.intervention and any(sibling.intervention for sibling in siblings):
            return constant(float(branch.intervention))
        if branch.p == REMAINDER:
            others = [self.given(parent, place, other) for other in range(len(siblings)) if other != row]
            return self._lift(lambda *p: np.atleast_2d(np.maximum(1.0 - sum(p), 0)), others)
        its_place = self.place_of_p(branch, self.place_of(parent, place, row))
        if isinstance(branch.p, LoadFunction):
            return response(branch.p, its_place, self.context).curve
        return self._tabulated(
            *self.context.values(branch.p if isinstance(branch.p, tuple) else [branch.p], its_place, PROBABILITY)
        )

    def _tabulated(self, rows: Array, keys: frozenset[str]) -> Curve:
        if len(rows) == 1:
            return constant(rows, keys)
        curve = curves.table(np.array(self.tree.x)[:, None], rows, self.tree.x_scale, self.tree.y_scale, keys)
        return self.context.on_load(Curve(curve.at, curve.knots, keys, rows, self.grid), self.place)

    def _fits(self, curve: Curve) -> bool:
        return curve.rows is not None and curve.grid in (None, self.grid)

    def _lift(self, function: Callable[..., Array], inner: Sequence[Curve]) -> Curve:
        if all(map(self._fits, inner)):
            return self._tabulated(function(*(curve.rows for curve in inner)), curves.keys_of(inner))
        return combine(function, inner)

    def side_by_side(self, inner: Sequence[Curve]) -> Curve | None:
        """One table with a column for each central curve, if all are tables at the tree's loads."""
        if not inner or not all(map(self._fits, inner)):
            return None
        rows = np.hstack(np.broadcast_arrays(*(np.asarray(curve.rows) for curve in inner)))
        return self._tabulated(rows, frozenset())

    def any_load(self) -> Array:
        """A load at which every branch can be read."""
        inner = self.branch_curves()
        return np.concatenate([np.unique(curves.knots_of(inner)), *(curve.span for curve in inner), [1.0]])[:1, None]

    @cached_property
    def levels(self) -> list[tuple[Any, Place, list[Curve]]]:
        """Each node that has branches, with their given probabilities."""
        stack: list[tuple[Any, Place]] = [(self.tree, self.place)]
        found = []
        while stack:
            node, place = stack.pop()
            rows = range(len(node.branches))
            found.append((node, place, [self.given(node, place, row) for row in rows]))
            stack += [
                (node.branches[row], self.place_of(node, place, row)) for row in rows if node.branches[row].branches
            ]
        return found

    def branch_curves(self) -> list[Curve]:
        return [curve for _, _, given in self.levels for curve in given]

    def steps(self, x: Array | None) -> Iterator[Step]:
        """Every branch, parents first, at loads x; or at the tree's own loads, if x is None."""
        stack = self._children(self.tree, self.place, None, x)
        while stack:
            step = stack.pop()
            yield step
            if step.branch.branches:
                stack += self._children(step.branch, step.place, step, x)

    def _children(self, node: Any, place: Place, parent: Step | None, x: Array | None) -> list[Step]:
        checkpoint()
        given = [self.given(node, place, row) for row in range(len(node.branches))]
        p: list[Any] = [curve.rows if x is None else curve.at(x) for curve in given]
        if len(p) > 1 and (over := (total := reduce(np.add, p)) > 1 + SUM_TOLERANCE).any():
            if not any(curve.keys for curve in given):
                raise InputError(
                    f'The branches of "{place.address}" sum to {total.max():.4g} at some loads. '
                    "Lower them, so that they sum to at most 1."
                )
            self.context.draws.note(
                over,
                f'the branches of "{place.address}" summed past 1 and were rescaled',
                f'The means of the branches of "{place.address}" sum to {total.max():.4g}, and were rescaled to 1.',
            )
            p = [each / np.maximum(total, 1) for each in p]
        if len(p) > 1 and self.context.draws.at_means and can_pass_one(node.branches, given):
            words = f'the branches of "{place.address}", which can sum past 1'
            self.context.curved |= dict.fromkeys(curves.keys_of(given), words)
        steps = []
        for row, branch in enumerate(node.branches):
            its_place = self.place_of(node, place, row)
            names, reach, loss = (
                (parent.names, parent.reach * p[row], parent.own_loss) if parent else ((), p[row], None)
            )
            if branch.consequence is not None:
                loss = branch.consequence, join(its_place.address, "consequence")
            steps.append(Step(branch, its_place, (*names, branch.name), p[row], reach, loss))
        return steps[::-1]

    def sums(self, group: Callable[[Step], Any]) -> dict[Any, Curve]:
        """The probability of each group of pathways. A step whose group is None belongs to none."""

        def totals(x: Array | None) -> dict[Any, Array]:
            found: dict[Any, Array] = {}
            for step in self.steps(x):
                if (name := group(step)) is not None:
                    found[name] = np.minimum(found.get(name, 0.0) + step.reach, 1)
            return found

        inner = self.branch_curves()
        keys = curves.keys_of(inner)
        if all(map(self._fits, inner)):
            return {name: self._tabulated(rows, keys) for name, rows in totals(None).items()}
        knots, span = np.unique(curves.knots_of(inner)), np.concatenate([curve.span for curve in inner])
        last: list[Any] = [None, None]

        def total(x: Array, name: Any) -> Array:
            if last[0] is not x:  # the groups are asked for in turn, at the same loads
                last[:] = x, totals(x)
            return last[1][name]

        names = totals(self.any_load())
        return {name: Curve(lambda x, name=name: total(x, name), knots, keys, span=span) for name in names}  # type: ignore[misc]

    def response(self) -> Response:
        own: dict[str, OwnLoss] = {}

        def breach(step: Step) -> bool | None:
            if step.branch.breach:
                own[step.own_loss[1] if step.own_loss else ""] = step.own_loss
            return step.branch.breach or None

        curve = self.sums(breach).get(True, constant(0.0))
        if not own:
            self.context.draws.warn(
                f'No end of "{self.place.address or "the tree"}" is marked as breach, so it never fails.'
            )
        if not any(own):
            return Response(curve)
        groups = self.sums(lambda step: (step.own_loss[1] if step.own_loss else "") if step.branch.breach else None)
        return Response(curve, [(weight, own[address]) for address, weight in groups.items()])

    def repeated_keys(self) -> frozenset[str]:
        """The keys that more than one node depends on."""
        return _repeated([Curve(given[0].at, keys=curves.keys_of(given)) for _, _, given in self.levels if given])
