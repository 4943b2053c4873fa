"""Single functions as the simulation of years draws from them.

The simulation checks the engine, so it takes nothing from it but ``evaluate``: one function at its mean inputs.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

import damrisk_nb as dr
from damrisk_nb.model import ByState, Component, Hypothesis, Mode, State
from damrisk_nb.model.functions import Role, nested
from damrisk_nb.model.study import Intervention
from damrisk_nb.model.trees import REMAINDER
from damrisk_nb.model.values import VERBAL

Array = np.ndarray
Curve = Callable[[Array], Array]
Loss = Callable[[Array, Array], Array]  # at some loads, given the uniform draws that pick the scenario
Wrap = Callable[[Any], Any]  # puts a part back under the axis, shift and factor of the functions around it

FARTHEST = 1e15  # loads are searched for within this of 0
_DECADES = np.geomspace(1e-9, FARTHEST, 24 * 8 + 1)
_NARROWEST = 1e-10  # a rise within this share of a load is a jump


def tabulate(probability: Curve, narrowest: float = _NARROWEST) -> tuple[Array, Array]:
    """Loads so close that straight lines follow a probability to 1e-4 of its nearer tail, and its value at each."""
    loads = np.r_[-_DECADES[::-1], 0, _DECADES]
    values = probability(loads)
    found = [(loads, values)]
    low, high, at_low, at_high = loads[:-1], loads[1:], values[:-1], values[1:]
    while len(low):
        middle = (low + high) / 2
        at_middle = probability(middle)
        found.append((middle, at_middle))
        bend = np.abs(at_middle - (at_low + at_high) / 2)
        rough = (bend > 1e-4 * np.minimum(at_middle, 1 - at_middle) + 1e-13) | (np.abs(at_high - at_low) > 0.002)
        rough &= high - low > narrowest * np.maximum(np.abs(middle), 1e-9)
        low, high = np.r_[low[rough], middle[rough]], np.r_[middle[rough], high[rough]]
        at_low, at_high = np.r_[at_low[rough], at_middle[rough]], np.r_[at_middle[rough], at_high[rough]]
    loads, values = np.concatenate(found, axis=1)
    order = np.argsort(loads)
    return loads[order], values[order]


def peak_loads(aep: Curve, coarse: bool = False) -> Curve:
    """From uniform draws to annual peak loads. A year that brings no load has NaN.

    A ``coarse`` table follows loads to 0.1%, for a curve that is itself a slow staircase.
    """
    loads, below = tabulate(lambda x: 1 - aep(x), 1e-3 if coarse else _NARROWEST)
    # A load with a probability of its own is met exactly, since a response may step at that very load.
    jumps = np.flatnonzero(
        (np.diff(loads) <= _NARROWEST * np.maximum(np.abs(loads[1:]), 1e-9)) & (np.diff(below) > 1e-9)
    )
    loads[jumps] = loads[jumps + 1] = [float(f"{round(load, 17):.9g}") for load in loads[jumps]]
    below = np.maximum.accumulate(below)
    return lambda u: np.interp(u, below, loads, left=np.nan)


def capacities(response: Curve, highest: float, name: str) -> Curve:
    """From uniform draws to the loads at which a mode fails. Modes that step at one load are ranked within the step."""
    loads, p = tabulate(response)
    falls = np.flatnonzero((p[1:] < p[:-1] * (1 - 1e-6) - 1e-15) & (loads[:-1] < highest))
    if len(falls):
        raise dr.InputError(
            f'The response of "{name}" falls above a load of {loads[falls[0]]:.6g}, so no capacity can be drawn from '
            'it. Correct it, or use breach_at="peak" with a method other than "competing".'
        )
    loads, p = np.r_[2 * loads[0], loads], np.maximum.accumulate(np.r_[0, p])
    return lambda u: np.interp(u, p, loads)


def pick(weights: Array, u: Array) -> tuple[Array, Array]:
    """The row of weights that each uniform draw falls in, and where in that row, as another uniform draw."""
    weights = np.broadcast_to(weights + 1e-300, (len(weights), len(u)))
    edges = np.cumsum(weights, axis=0)
    target, years = u * edges[-1], np.arange(len(u))
    row = (target >= edges[:-1]).sum(axis=0)
    return row, np.clip(1 - (edges[row, years] - target) / weights[row, years], 0, 1)


@dataclass(frozen=True)
class Reader:
    """Reads the functions of one component, for one measure of loss, in the ``given`` outcome of each of its states
    and of the study's hypotheses."""

    component: Component
    intervention: Intervention
    measure: str
    first_measure: bool
    hypotheses: Sequence[Hypothesis] = ()
    given: Mapping[str, str] = field(default_factory=dict)

    def curve(self, function: Any, role: Role, mode: str = "") -> Curve:
        options: dict[str, Any] = {"component": self.component, "mode": mode, "intervention": self.intervention}
        options |= {"hypotheses": self.hypotheses, "given": self.given, "estimate": "mean_inputs"}
        return lambda x: dr.evaluate(function, role, x, **options) if len(x) else x

    def outcomes(self, state: State | Hypothesis, loads: Array, rng: np.random.Generator) -> Array:
        """The row of the outcome that is drawn at each load."""
        entered = [VERBAL.get(p, 0.0) if isinstance(p, str) else p for p in state.p]
        chances = np.array([self.curve(p, "response")(loads) for p in entered])
        chances[[p == REMAINDER for p in state.p]] = np.maximum(1 - chances.sum(axis=0), 0)
        return pick(chances, rng.random(len(loads)))[0]

    def row_of(self, function: ByState) -> int:
        """The row of the part that holds in the given outcome."""
        both: list[State | Hypothesis] = [*self.component.states, *self.hypotheses]
        return next(each.outcomes.index(self.given[each.name]) for each in both if each.name == function.state)

    def _loss_curve(self, function: Any, **changes: Any) -> Curve:
        reader = replace(self, component=self.component.replace(**changes)) if changes else self
        return reader.curve(function, "consequence")

    def loss(self, function: Any, read: Callable[..., Curve] | None = None, measured: bool = False) -> Loss:
        """``read`` gives a part's curve under the axes, shifts and factors of the functions around it."""
        outer = read or self._loss_curve
        if isinstance(function, dr.SharedLoss):
            shared = next(each for each in self.component.shared_losses if each.name == function.loss)

            def in_its_place(part: Any) -> Curve:
                losses = [
                    each.replace(function=part) if each is shared else each for each in self.component.shared_losses
                ]
                return outer(function, shared_losses=losses)

            return self.loss(shared.function, in_its_place, measured)
        if not isinstance(function, dr.ByMeasure | ByState | dr.Mixture | dr.Average | dr.Additive | dr.EventTree):
            curve = outer(function if measured or self.first_measure else 0.0)
            return lambda x, u: curve(x)

        def inner(part: Any, **where: Any) -> Curve:
            around: dict[str, Any] = {"axis": function.axis, "shift": function.shift, "factor": function.factor}
            return outer(dr.Additive(functions=[part], **around), **where)

        if isinstance(function, ByState):
            return self.loss(function.functions[self.row_of(function)], inner, measured)
        if isinstance(function, dr.ByMeasure):
            by_measure = dict(zip(function.measures, function.functions, strict=True))
            return self.loss(by_measure.get(self.measure, 0.0), inner, True)
        if isinstance(function, dr.EventTree):
            ends = _ends(function)
            chances = [outer(_marked(function, _exposure_at(end))) for end in ends]
            parts = [self.loss(own, inner, measured) for own in ends.values()]
            return _one_of(lambda x: np.array([chance(x) for chance in chances]), parts)
        parts = [self.loss(part, inner, measured) for part in function.functions]
        weights = np.ones(len(parts)) if isinstance(function, dr.Additive) else np.array(function.weights)
        if isinstance(function, dr.Mixture):
            return _one_of(lambda x: weights[:, None], parts)
        return lambda x, u: weights @ np.array([part(x, u) for part in parts])

    def ends(self, function: Any, mode: Mode, wrap: Wrap = lambda part: part) -> tuple[Curve, list[Loss]]:
        """The losses that a mode's breach can end in, and their shares of it at each load."""
        if all(role != "consequence" for _, _, role in nested(function, "response")):
            return lambda x: np.ones((1, len(x))), [self.loss(mode.consequence)]
        if isinstance(function, ByState):
            row, parts = self.row_of(function), function.functions
            return self.ends(
                parts[row],
                mode,
                lambda part: wrap(function.replace(functions=[*parts[:row], part, *parts[row + 1 :]], factor=1)),
            )
        if isinstance(function, dr.Mixture):

            def alone(row: int, part: Any) -> Any:  # the other parts stay, since a reference may name them
                others, weights = list(function.functions), np.eye(len(function.weights))[row]
                others[row] = part
                return wrap(function.replace(functions=others, weights=weights, factor=1))

            rows = [
                (
                    weight,
                    self.curve(alone(row, part), "response", mode.name),
                    self.ends(part, mode, partial(alone, row)),
                )
                for row, (weight, part) in enumerate(zip(function.weights, function.functions, strict=True))
            ]
            losses = [loss for _, _, (_, own) in rows for loss in own]
            return lambda x: _shares(np.concatenate([w * p(x) * share(x) for w, p, (share, _) in rows])), losses
        if not (ends := _ends(function, breaches=True)):  # it only releases
            return self.ends(0.0, mode)
        chances = [self.curve(wrap(_marked(function, _breach_at(end))), "response", mode.name) for end in ends]
        losses = [self.loss(mode.consequence if own is None else own) for own in ends.values()]
        return lambda x: _shares(np.array([chance(x) for chance in chances])), losses


def _shares(weights: Array) -> Array:
    return (weights + 1e-300) / (weights + 1e-300).sum(axis=0)


def _one_of(weights: Curve, parts: list[Loss]) -> Loss:
    def loss(x: Array, u: Array) -> Array:
        (chosen, within), losses = pick(weights(x), u), np.zeros(len(x))
        for row, part in enumerate(parts):
            losses[chosen == row] = part(x[chosen == row], within[chosen == row])
        return losses

    return loss


Names = tuple[str, ...]


def _ends(node: Any, breaches: bool = False, names: Names = (), own: Any = None) -> dict[Names, Any]:
    """A tree's ends in their listed order, each with the nearest consequence on its pathway."""
    ends: dict[Names, Any] = {}
    for branch in node.branches:
        here, consequence = (*names, branch.name), own if branch.consequence is None else branch.consequence
        if branch.branches:
            ends |= _ends(branch, breaches, here, consequence)
        elif branch.breach or not breaches:
            ends[here] = consequence
    return ends


def _marked(node: Any, mark: Callable[[Any, Names], Any], names: Names = ()) -> Any:
    """A tree without its consequences and its factor, whose ends are replaced."""
    if names and not node.branches:
        return mark(node.replace(consequence=None, release=False), names)
    branches = [_marked(branch, mark, (*names, branch.name)) for branch in node.branches]
    return node.replace(branches=branches, **({"consequence": None} if names else {"factor": 1}))


def _exposure_at(end: Names) -> Callable[[Any, Names], Any]:
    """With a loss of 1 at one end and 0 at the others, the mean loss is that end's probability."""
    return lambda branch, names: branch.replace(consequence=float(names == end))


def _breach_at(end: Names) -> Callable[[Any, Names], Any]:
    """With every other breach made impossible, the response is that end's probability."""
    never = [dr.Branch(name="Never", p=0, breach=True)]
    return lambda branch, names: (
        branch.replace(breach=False, branches=never) if branch.breach and names != end else branch
    )
