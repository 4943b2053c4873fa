"""Hazards: the distribution of the annual peak load, as nodes and weights to integrate over."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import singledispatch
from itertools import product
from typing import NamedTuple

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array, joined, ratio, stack, take
from damrisk_nb.engine.numerics.quadrature import distinct, inner_nodes, lobatto, merge_edges, nudge
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import FunctionOrValue, nested

from .averaging import averaged
from .curves import LOAD, NONE, Conditions, Curve, combine, constant, keys_of
from .curves import product as product_of
from .hazard_tables import as_table, hazard_table
from .ordinates import factor_of
from .parametric import Tail, parametric
from .scope import PROBABILITY, Domain, Place, Scope, outcomes, unknown_kind
from .states import outcome_probabilities

NO_KNOTS = np.empty((0, 1))


class Nodes(NamedTuple):
    """Loads and their annual probabilities, each [nodes, ..., columns].

    Where the hazard depends on states, ``shares`` [cases, nodes, columns] divides each probability among their cases.
    ``panels`` are the AEPs that the probabilities came from, and the rows of them that were kept.
    """

    load: Array
    weight: Array
    shares: Array | None = None
    panels: tuple[Array, Array] | None = None

    def some(self, rows: slice | Array) -> "Nodes":
        shares = None if self.shares is None else self.shares[:, rows]
        return Nodes(self.load[rows], self.weight[rows], shares, self.panels and (self.panels[0], self.panels[1][rows]))

    def needed(self) -> "Nodes":
        """Without the nodes that carry nothing, as most lumps do."""
        size = np.abs(self.weight).reshape(len(self.weight), -1).max(axis=1)
        keep = size > 1e-9 * np.append(size[1:], 0)
        keep[0] |= not keep.any()
        return self.some(keep)


def panel_weights(aep: Array) -> Array:
    """The probability of each node, from AEPs [panels, 1 + points, ...] just below each panel and at its nodes."""
    points, weight = aep.shape[1] - 1, np.empty_like(aep)
    weight[:, 0] = aep[:, 0] - aep[:, 1]
    below, masses = (aep[:, -1:] - aep[:, 1:]).reshape(len(aep), points, -1), lobatto(points)[2]
    weight[:, 1:] = ((below[..., 0] @ masses.T) if below.shape[2] == 1 else masses @ below).reshape(weight[:, 1:].shape)
    return weight.reshape(-1, *aep.shape[2:])


class Hazard:
    """A continuous hazard. Probability beyond its first and last ``loads`` sits at those loads."""

    discrete = False
    direct = True  # whether its panels are of its own load, and its AEP alone describes it
    cases: Mapping[str, Array] = {}  # for each state that it depends on, the outcome in each of its cases
    weights: Sequence[Array] = ()  # the probability of each case
    moves = False  # whether its loads differ from one realization to another
    route_count = 1  # by how many routes a load can come, through dams upstream
    tolerance = 0.0  # the noise in its AEPs, below which an integral over it cannot be refined

    def __init__(self, tail: Tail, moving: Array = NO_KNOTS, tolerance: float = 0.0) -> None:
        """``moving`` are the loads [rows, columns] of a table whose loads are uncertain."""
        self.tail, self.moving, self.keys = tail, moving, tail.keys
        self.moves, self.tolerance = bool(len(moving)), tolerance
        self.loads = distinct(np.concatenate([tail.span, tail.kinks]))

    @property
    def panel_edges(self) -> Array:
        """The edges that the hazard itself needs."""
        return self.loads

    @property
    def approximate(self) -> bool:
        return self.tail.error is not None

    def aep(self, x: Array) -> Array:
        return np.where(x < self.loads[0], 1.0, np.where(x > self.loads[-1], 0.0, self.tail.at(x)))

    def error(self, x: Array) -> Array:
        """The relative error of a mean curve that was sampled."""
        return self.tail.error(x) if self.tail.error else np.zeros((1, 1))

    def knots_below(self, knots: Array) -> Array:
        """Where panels must be split, so that none spans any of these loads [knots, columns]."""
        return joined([self.moving, knots])

    def edges(self, knots: Array, own: Array | None = None) -> Array:
        """The panels [edges, columns] to start from. A last, empty one carries the lump at the top."""
        own, knots = self.panel_edges if own is None else own, self.knots_below(knots)
        top = np.array([[own[-1] + 1e-6 * (abs(own[-1]) or 1)]])
        if knots.shape[1] == 1 or self.discrete:
            return joined([merge_edges(own, knots[: 0 if self.discrete else None, 0])[:, None], top])
        fixed = (knots == knots[:, :1]).all(axis=1)
        edges = joined([merge_edges(own, knots[fixed, 0])[:, None], np.clip(knots[~fixed], own[0], own[-1]), top])
        return np.sort(edges, axis=0)

    def nodes(self, low: Array, high: Array, points: int) -> Nodes:
        """Panel by panel, for edges [panels, ..., columns]: the lump at the low edge, and then the Lobatto nodes."""
        x = np.concatenate([(low - nudge(low))[:, None], inner_nodes(low, high, points)], axis=1)
        aep = self.aep(x.reshape(-1, *x.shape[2:]))
        aep = aep.reshape(*x.shape[:2], *aep.shape[1:])
        x[:, 0] = low
        if x[0, 0].size > 1:  # edges that were solved for are less exact, so the end nodes stand further from them
            x[:, 1] += 1e-7 * (x[:, -1] - x[:, 1])
            x[:, -1] -= 1e-7 * (x[:, -1] - x[:, 1])
        x = x.reshape(-1, *x.shape[2:])
        return Nodes(x, panel_weights(aep), panels=(aep, np.arange(len(x))))

    def measured(self, loads: Array, mass: Callable[["Hazard"], Array]) -> Nodes:
        """Nodes at given loads, whose probabilities some rule takes from a hazard's AEPs."""
        return Nodes(loads, mass(self))

    def load(self, aep: Array) -> Array:
        """The highest load that is reached with each AEP [n, 1 or columns], in each column."""
        if self.tail.inverse:
            return np.clip(self.tail.inverse(aep), self.loads[0], self.loads[-1])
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

    discrete, direct = True, False

    def __init__(self, loads: Array, p: Array, keys: frozenset[str]) -> None:
        self.p = p
        beyond = np.concatenate([np.cumsum(p[::-1], axis=0)[::-1], np.zeros_like(p[:1])])
        super().__init__(Tail(lambda x: take(beyond, np.searchsorted(loads, x)), loads, keys=keys))
        self.loads = loads

    def aep(self, x: Array) -> Array:
        return self.tail.at(x)

    def nodes(self, low: Array, high: Array, points: int) -> Nodes:
        row = np.minimum(np.searchsorted(self.loads, low[:, 0]), len(self.loads) - 1)
        return Nodes(low, self.p[row] * (self.loads[row, None] == low))


class HazardMixture(Hazard):
    """Hazards of which one holds in a year: by chance alone, or by the ``cases`` of some states."""

    def __init__(self, parts: Sequence[Hazard], weights: Sequence[Curve], cases: Mapping[str, Array]) -> None:
        self.parts, self.weights, self.cases = parts, [weight.value for weight in weights], cases
        self.discrete, self.direct = parts[0].discrete, parts[0].direct and not cases
        keys = keys_of(weights).union(*(part.keys for part in parts))
        tail = Tail(self.aep, np.concatenate([part.loads for part in parts]), keys=keys)
        super().__init__(tail, joined([part.moving for part in parts]))

    def aep(self, x: Array) -> Array:
        return self._weighted(lambda part: part.aep(x)).sum(axis=0)

    @property
    def approximate(self) -> bool:
        return any(part.approximate for part in self.parts)

    def error(self, x: Array) -> Array:
        return ratio(self._weighted(lambda part: part.aep(x) * part.error(x)).sum(axis=0), self.aep(x))

    def nodes(self, low: Array, high: Array, points: int) -> Nodes:
        if not self.cases:
            return super().nodes(low, high, points)
        loads = self.parts[0].nodes(low, high, points).load
        return self.measured(loads, lambda part: part.nodes(low, high, points).weight)

    def measured(self, loads: Array, mass: Callable[[Hazard], Array]) -> Nodes:
        weights = self._weighted(mass)
        total = weights.sum(axis=0)
        by_chance = self._weighted(lambda _: np.ones((1, 1)))  # for a load that never comes
        shares = np.where(total != 0, weights / np.where(total != 0, total, 1), by_chance)
        return Nodes(loads, total, shares if self.cases else None)

    def _weighted(self, values: Callable[[Hazard], Array]) -> Array:
        return stack([weight * values(part) for weight, part in zip(self.weights, self.parts, strict=True)])


def hazard(function: FunctionOrValue, place: Place, scope: Scope) -> Hazard:
    """A whole hazard, with a case for each joint outcome of the states that it depends on."""
    names = {part.state for _, part, _ in nested(function, "hazard") if isinstance(part, model.ByState)}
    names -= {name for name, _ in scope.settings.given}
    states = [state for state in scope.states if state.name in names]
    for name in names.difference(state.name for state in states):
        raise InputError(f"This hazard depends on {shown(name)}. Give its component, or the study's hypotheses.")
    if not states:
        return compile_hazard(function, place, scope)
    p = [outcome_probabilities(state, scope) for state in states]
    joint = list(product(*(range(len(state.outcomes)) for state in states)))
    parts, weights = [], []
    for rows in joint:
        given = (*scope.settings.given, *zip((state.name for state in states), rows, strict=True))
        parts.append(compile_hazard(function, place, replace(scope, settings=replace(scope.settings, given=given))))
        weights.append(product_of([each[row] for each, row in zip(p, rows, strict=True)]))
    return HazardMixture(parts, weights, dict(zip((state.name for state in states), np.array(joint).T, strict=True)))


def compile_hazard(function: FunctionOrValue, place: Place, scope: Scope, factor: float = 1.0) -> Hazard:
    """``factor`` is that of the functions that it is the chosen part of."""
    return _hazard(function, place.enter(function), scope, factor * factor_of(function))


@singledispatch
def _hazard(function: object, place: Place, scope: Scope, factor: float) -> Hazard:
    raise unknown_kind(function, "hazard")


register_hazard = _hazard.register


@_hazard.register
def _by_state(function: model.ByState, place: Place, scope: Scope, factor: float) -> Hazard:
    return compile_hazard(*outcomes(function, place, scope)[0], scope, factor)


@_hazard.register
def _separate_loads(function: model.Loads, place: Place, scope: Scope, factor: float) -> Hazard:
    def build(other: Scope) -> list[Curve]:
        p, keys = other.values(function.p, place, PROBABILITY)
        total = factor * other.draws.pooled(p.sum(axis=0, keepdims=True), "limits")
        other.log.note(
            total > 1 + 1e-9,
            f'the load probabilities of "{place.address}" summed past 1 and were rescaled',
            f'The load probabilities of "{place.address}" sum to {total.max():.4g}, and were rescaled to 1.',
        )
        return [replace(constant(row, keys), limited=keys) for row in factor * p / np.maximum(total, 1)]

    p = averaged(build, scope)
    loads = np.array([float(f"{x + place.shift:.15g}") for x in function.x] if place.shift else function.x)
    return SeparateLoads(loads, joined([each.value for each in p]), keys_of(p))


@_hazard.register
def _mixture(function: model.Mixture, place: Place, scope: Scope, factor: float) -> Hazard:
    weights = [constant(weight / sum(function.weights)) for weight in function.weights]

    def build(other: Scope) -> Hazard:
        return HazardMixture([compile_hazard(*part, other) for part in place.parts(function)], weights, {})

    return _scaled(build, factor, scope)


@_hazard.register
def _parametric(function: model.Parametric, place: Place, scope: Scope, factor: float) -> Hazard:
    return _scaled(
        lambda other: _shifted(parametric(function, place, other, True), NO_KNOTS, place.shift), factor, scope
    )


@_hazard.register
def _table(function: model.Table | model.Nonparametric, place: Place, scope: Scope, factor: float) -> Hazard:
    table = as_table(function) if isinstance(function, model.Nonparametric) else function
    return _scaled(lambda other: _shifted(*hazard_table(table, place, other), place.shift), factor, scope)


def _shifted(tail: Tail, moving: Array, shift: float) -> Hazard:
    if shift:
        at, inverse, error = tail.at, tail.inverse, tail.error
        tail = Tail(
            lambda x: at(x - shift),
            tail.span + shift,
            tail.kinks + shift,
            tail.keys,
            inverse and (lambda aep: inverse(aep) + shift),
            error and (lambda x: error(x - shift)),
        )
    return Hazard(tail, moving + shift)


def _scaled(build: Callable[[Scope], Hazard], factor: float, scope: Scope) -> Hazard:
    """A hazard whose AEPs are multiplied by a factor, and never above 1."""
    plain = build(scope)
    if factor == 1:
        return plain

    def capped(other: Scope) -> list[Curve]:
        own = plain if other.draws is scope.draws else build(other)
        curve = Curve(lambda at: own.tail.at(at[LOAD]), frozenset([LOAD]), keys=own.keys)
        limited = own.keys if factor > 1 else NONE
        return [
            combine(lambda aep: np.minimum(factor * other.draws.pooled(aep, "limits"), 1), [curve], limited=limited)
        ]

    (mean,) = averaged(capped, replace(scope, domain=Domain(None, lambda _: plain.loads, few_points=True)))
    inverse = (
        None
        if mean.errors or not factor or not plain.tail.inverse
        else lambda aep: plain.load(np.minimum(aep / factor, 1))
    )
    errors = [*[lambda at: plain.error(at[LOAD])] * plain.approximate, *mean.errors]
    error = (lambda x: stack([each(Conditions({LOAD: x})) for each in errors]).sum(axis=0)) if errors else None
    tail = Tail(lambda x: mean.at(Conditions({LOAD: x})), plain.loads, keys=plain.keys, inverse=inverse, error=error)
    return Hazard(tail, plain.moving)
