"""One component, ready to evaluate: what happens at each load, and its integral over the hazard."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.functions.consequences import Loss, loss, loss_place, pair
from damrisk_nb.engine.functions.context import Context, Place
from damrisk_nb.engine.functions.curves import NO_KNOTS, knots_of, stack
from damrisk_nb.engine.functions.hazards import Nodes, hazard
from damrisk_nb.engine.functions.responses import response
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint
from damrisk_nb.engine.numerics.quadrature import GAUSS, Panels, Rule, adapt, nudge
from damrisk_nb.engine.probability import copula
from damrisk_nb.engine.probability.sampling import Draws
from damrisk_nb.model import limits
from damrisk_nb.model.addresses import item_address, join
from damrisk_nb.model.dependence import correlation
from damrisk_nb.model.errors import InputError

from .combining import expected, in_proportion, independent_shares
from .competing import Incidence

_CELLS = 2**21  # modes times loads times realizations in one evaluation
CERTAIN_FAILURE = 1 - 1e-12


@dataclass(frozen=True)
class Settings:
    """The choices that hold for every component of one analysis."""

    intervention: bool = True
    measure: str = "Life loss"
    first_measure: bool = True
    seed: int = 0  # of the Sobol points that a correlation matrix needs


@dataclass
class Outcome:
    """What happens at some loads. The last two axes are loads and realizations. A mode has one end, or one for each
    consequence within its tree."""

    p: Array  # [modes], unadjusted
    adjusted: Array  # [modes], summing to the probability of failure
    incremental: Array  # [modes], the adjusted probability times the incremental loss
    increment: Array  # [modes], the mean incremental loss if the mode fails alone
    frozen: Array  # [modes], p as it is combined
    share: Array  # [ends], of the mode's probability
    weights: Array  # [scenarios]
    loss: Array  # [ends, scenarios], at least the non-failure loss
    non_failure: Array  # [scenarios]
    raised: Array  # [ends], where the loss was below the non-failure loss
    flooded: Array  # where the load is above the top

    def column(self, realization: int) -> "Outcome":
        arrays = (getattr(self, field.name) for field in fields(self))
        return Outcome(*(array[..., [realization % array.shape[-1]]] for array in arrays))


# The rows of a component's totals. Each mode's follow, in four blocks.
FAILURE, INCREMENTAL, BACKGROUND, NON_FAILURE, REPLACED, INUNDATION, BLOCKS = range(7)


def context_of(component: model.Component, address: str, draws: Draws, settings: Settings) -> Context:
    responses = {
        mode.name: (mode.response, join(item_address(address, component, "modes", row), "response"))
        for row, mode in enumerate(component.modes)
    }
    return Context(
        draws, address, component, responses, settings.intervention, settings.measure, settings.first_measure
    )


class Component:
    def __init__(self, component: model.Component, address: str, draws: Draws, settings: Settings) -> None:
        self.model, self.address, self.draws, self.settings = component, address, draws, settings
        self.context = context = context_of(component, address, draws, settings)
        self.method, self.rule = component.combination.method, component.combination.consequences
        self.rho = correlation(component.combination.dependence, len(component.modes))
        self.sobol = settings.seed, 64 if draws.sampled else copula.MATRIX_POINTS
        self.hazard = hazard(component.hazard, Place(join(address, "hazard"), join(address, "hazard")), context)
        context.loads = partial(getattr, self.hazard, "loads")
        self.non_failure = loss(component.non_failure, loss_place(join(address, "non_failure"), address), context)
        self.responses = [
            response(function, Place(at, at, mode=name), context) for name, (function, at) in context.responses.items()
        ]
        self.losses: list[Loss] = []
        self.loss_addresses: list[str] = []
        owners = []
        for row, (mode, its) in enumerate(zip(component.modes, self.responses, strict=True)):
            default = mode.consequence, join(item_address(address, component, "modes", row), "consequence")
            for function, at in [own or default for _, own in its.ends] or [default]:
                self.losses.append(loss(function, loss_place(at, address), context))
                self.loss_addresses.append(at)
                owners.append(row)
                if not self.losses[-1].stated:
                    draws.warn(f'"{at}" gives no loss under the measure "{settings.measure}", so it counts as 0.')
        self.owner = np.array(owners, dtype=int)
        self.response_knots = knots_of(curve for its in self.responses for curve in its.curves)
        self.top = None if component.top is None else context.axis(component.top_axis)
        self.candidates: Array | None = None  # the loads at which freezing can start, where not all loads can
        self.guide = NO_KNOTS  # loads that suit competing modes and freezing, to spare refining them again

    @property
    def precision(self) -> Rule:
        """Asking for more than the accuracy of the copula, or of a mean, would only chase its noise."""
        if self.method != "exclusive" and not isinstance(self.rho, float):
            return Rule(points=5, tolerance=1e-5, added_panels=200)
        if self.context.capped:
            return replace(GAUSS, tolerance=1e-6)
        exact = self.method == "exclusive" or self.rho >= 0 or len(self.responses) == 2
        return GAUSS if exact else replace(GAUSS, tolerance=1e-7)

    def edges(self, more: Array = NO_KNOTS) -> Array:
        knots = [more, self.response_knots, knots_of([self.non_failure, *self.losses])]
        if self.top and self.top.inverse:
            knots += [self.top.knots, self.top.inverse(np.array([self.model.top]))]
        if self.model.combination.freeze and self.draws.size == 1:
            knots.append(self.freezing_load[0])
        edges = self.hazard.edges(np.concatenate(knots))
        if (len(edges) - len(more)) * len(self.responses) > limits.MODE_LOADS:
            raise InputError(
                f'The tables of "{self.model.name}" have about {len(edges):,} different loads, too many for '
                f"{len(self.responses):,} modes. Share or thin them, to {limits.MODE_LOADS // len(self.responses):,}."
            )
        return edges

    def probabilities(self, x: Array) -> Array:
        return stack([its.curve.at(x) for its in self.responses], x.shape)

    @cached_property
    def freezing_load(self) -> Array:
        """The first load at which some mode is certain to fail (Best Practices, Figure I-5-12)."""

        def certain(x: Array) -> Array:
            return self.probabilities(x).max(axis=0, initial=0) >= CERTAIN_FAILURE

        loads = self.hazard.loads if self.hazard.discrete else self.candidates
        continuous = loads is None
        loads = self._load_knots() if loads is None else loads
        found = certain(loads[:, None])
        first = found.argmax(axis=0)[None]
        low, high = loads[np.maximum(first - 1, 0)], loads[first]
        for _ in range(52 if continuous and found.any() else 0):
            middle = (low + high) / 2
            there = certain(middle)
            low, high = np.where(there, low, middle), np.where(there, middle, high)
        if continuous:  # a table reaches 1 at its knot, though it comes within rounding of 1 just before
            high = np.where(
                loads[first] - high < 1e-9 * (loads[first] - loads[np.maximum(first - 1, 0)]), loads[first], high
            )
        return np.where(found.any(axis=0), high, np.inf)

    def _load_knots(self) -> Array:
        spans = [its.curve.span for its in self.responses if self.hazard.discrete]  # its few loads mark no capacity
        knots = np.concatenate([self.hazard.loads, self.response_knots, self.guide, *spans])
        return np.unique(knots[np.isfinite(knots) & (knots <= self.hazard.loads[-1])])

    @cached_property
    def incidence(self) -> Incidence:
        rule = Rule(points=4, tolerance=1e-4, split=2, added_panels=200) if self.draws.sampled else self.precision
        found = Incidence(
            self.probabilities,
            (self.rho, *self.sobol),
            self._load_knots(),
            rule,
            not len(self.guide),
            self.context.unmarked,
        )
        if not self.draws.sampled:
            found.check_rising([join(self.address, mode.name) for mode in self.model.modes])
        return found

    def adjust(self, p: Array, x: Array) -> Array:
        """The modes' probabilities, made to exclude each other."""
        if len(p) < 2:
            return p
        if self.method == "exclusive":
            return p / np.maximum(p.sum(axis=0), 1)
        if self.method == "joint":
            return np.maximum(copula.average(independent_shares, p, self.rho, *self.sobol), 0)
        union = copula.union(p, self.rho, *self.sobol)
        if self.method == "competing":
            incidence = self.incidence.at(x)
            return in_proportion(union, np.where(incidence.sum(axis=0) > 0, incidence, p))
        return in_proportion(union, p)

    def at(self, x: Array) -> Outcome:
        checkpoint()
        combination = self.model.combination
        p = frozen = self.probabilities(x)
        held = np.minimum(x, self.freezing_load) if combination.freeze else x
        if combination.freeze:
            frozen = self.probabilities(held)
        share = self._shares(held)
        loads = held if combination.freeze_consequences else x
        weights, (non_failure, *losses) = pair([self.non_failure.at(x), *(each.at(loads) for each in self.losses)])
        extra = stack(losses, np.broadcast_shapes((len(weights), len(x), 1), non_failure.shape))
        extra -= non_failure
        raised: Any = (
            (extra < -1e-9 * non_failure).any(axis=1)
            if extra.min(initial=0) < 0
            else np.zeros((len(extra), 1, 1), dtype=bool)
        )
        extra *= extra > 1e-12 * non_failure
        increment = self.by_mode(share, extra[:, 0] if len(weights) == 1 else (weights * extra).sum(axis=1))
        if self.method == "joint" and len(p) > 1:
            adjusted, incremental = self._joint(frozen, share, weights, extra, non_failure, increment)
        else:
            adjusted = self.adjust(frozen, x)
            incremental = adjusted * increment
        flooded = self.top.at(x + nudge(x) / 2) >= self.model.top if self.top else np.zeros((1, 1), dtype=bool)
        return Outcome(
            p,
            adjusted,
            incremental,
            increment,
            frozen,
            share,
            weights,
            extra + non_failure,
            non_failure,
            raised,
            flooded,
        )

    def by_mode(self, share: Array, values: Array) -> Array:
        if len(self.owner) == len(self.responses):
            return values
        return np.add.reduceat(share * values, np.flatnonzero(np.diff(self.owner, prepend=-1)), axis=0)

    def _shares(self, x: Array) -> Array:
        if len(self.owner) == len(self.responses):
            return np.ones((len(self.owner), 1, 1))
        rows: list[Array] = []
        for its in self.responses:
            weights = stack([weight.at(x) for weight, _ in its.ends] or [np.ones((1, 1))]) + 1e-300
            rows += list(weights / weights.sum(axis=0))
        return stack(rows)

    def _joint(
        self, p: Array, share: Array, weights: Array, extra: Array, non_failure: Array, increment: Array
    ) -> tuple[Array, Array]:
        """Equal shares of the probability, and the incremental risk in proportion to each share times its loss."""

        def given(q: Array) -> Array:
            shares = independent_shares(q)
            ends = (q[self.owner] * share[:, None])[:, :, None]
            if self.rule == "additive":  # every loss counts in full, and the non-failure loss is replaced once
                risk = (ends * extra[:, None]).sum(axis=0) + (q.sum(axis=0) - shares.sum(axis=0))[:, None] * non_failure
            else:
                risk = expected(self.rule, ends, extra[:, None], self.owner)
            return stack([*shares, (weights * risk).sum(axis=1)])

        found = np.maximum(copula.average(given, p, self.rho, *self.sobol), 0)
        own = found[:-1] * increment
        return found[:-1], in_proportion(found[-1], np.where(own.sum(axis=0) > 0, own, found[:-1]))

    def integrand(self, outcome: Outcome) -> list[Array]:
        """The rows of the totals, at each load."""
        failure = np.minimum(outcome.adjusted.sum(axis=0), 1)
        background = (outcome.weights * outcome.non_failure).sum(axis=0)
        replaced = failure * background
        totals = [
            failure,
            outcome.incremental.sum(axis=0),
            background,
            background - replaced,
            replaced,
            np.where(outcome.flooded, 1.0, failure),
        ]
        return [*totals, *outcome.adjusted, *outcome.incremental, *outcome.p, *(outcome.p * outcome.increment)]

    def totals(self, nodes: Nodes, groups: int = 1) -> Array:
        """The integrals [rows, realizations, groups] over equal, consecutive groups of nodes."""
        x, weights = nodes
        size = len(x) // groups
        step = max(_CELLS // (size * self.draws.size * (len(self.losses) + 1)), 1)
        found = []
        for start in range(0, groups, step):
            part = slice(start * size, (start + step) * size)
            outcome = self.at(x[part])
            self._check(outcome, x[part], weights[part])
            found.append(self._sum(self.integrand(outcome), weights[part], size))
        return np.concatenate(found, axis=-1)

    def _sum(self, rows: list[Array], weights: Array, size: int) -> Array:
        if self.draws.size > 1:
            shape = (len(weights) // size, size, self.draws.size)
            spread = np.broadcast_to(weights, (len(weights), shape[2])).reshape(shape)
            return np.array(
                [
                    np.einsum("gnr,gnr->rg", np.broadcast_to(row, (len(weights), shape[2])).reshape(shape), spread)
                    for row in rows
                ]
            )
        return np.einsum(
            "qgn,gn->qg", stack(rows, weights.shape).reshape(len(rows), -1, size), weights.reshape(-1, size)
        )[:, None]

    def _check(self, outcome: Outcome, x: Array, weights: Array) -> None:
        """Remember the loads at which a loss was raised, or at which exclusive modes passed 1."""
        likely = weights > 1e-20
        events: dict[Any, Array] = {}
        if outcome.raised.any():
            for end in np.flatnonzero(outcome.raised.any(axis=(1, 2))):
                events[int(self.owner[end])] = outcome.raised[end] & (outcome.p[self.owner[end]] * weights > 1e-20)
        if self.method == "exclusive":
            events["exclusive"] = (outcome.p.sum(axis=0) > 1 + 1e-9) & likely
        for event, where in events.items():
            if where.any():
                loads = np.broadcast_to(x, np.broadcast_shapes(x.shape, where.shape))
                loads = loads[np.broadcast_to(where, loads.shape)]
                low, high = self.oddities.get(event, (np.inf, -np.inf))
                self.oddities[event] = min(low, loads.min()), max(high, loads.max())
                self.draws.note(where, self.oddity(event))

    @cached_property
    def oddities(self) -> dict[Any, tuple[float, float]]:
        return {}

    def oddity(self, event: Any) -> str:
        if event == "exclusive":
            return f'the exclusive modes of "{self.model.name}" summed past 1 and were scaled down'
        return f'the loss of "{join(self.address, self.model.modes[event].name)}" was raised to the non-failure loss'

    def integrate(self, rule: Rule, edges: Array, scale: Callable[[Array], Array] | None = None) -> Panels:
        def estimate(low: Array, high: Array) -> Array:
            return self.totals(self.hazard.nodes(low, high, rule.points), len(low))

        if self.hazard.discrete:
            values = estimate(edges[:-1], edges[1:])
            return Panels(edges[:-1], edges[1:], values, np.zeros_like(values))
        return adapt(estimate, edges, rule, scale or self.scale)

    def scale(self, values: Array) -> Array:
        """What errors are measured against: each total, or for a negligible mode a millionth of its component's."""
        totals = np.abs(values).sum(axis=-1, keepdims=True)
        count = len(self.responses)
        floors = np.repeat(
            [FAILURE, INCREMENTAL, BACKGROUND, BACKGROUND, BACKGROUND, FAILURE, *[FAILURE, INCREMENTAL] * 2],
            [1] * BLOCKS + [count] * 4,
        )
        return totals + 1e-6 * totals[floors]
