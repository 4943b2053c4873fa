"""One component at any loads: its modes are combined, and paired with their losses, inside each case of its states."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from math import prod

import numpy as np

from damrisk_nb.engine.functions.consequences import paired
from damrisk_nb.engine.functions.curves import LOAD, NONE, Conditions, Curve, keys_of, knots_of, product
from damrisk_nb.engine.functions.hazards import NO_KNOTS, Nodes
from damrisk_nb.engine.functions.log import Log
from damrisk_nb.engine.numerics.arrays import Array, joined, stack
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint
from damrisk_nb.engine.numerics.quadrature import GAUSS, Quadrature, distinct, subdivide
from damrisk_nb.engine.probability.copula import MATRIX_POINTS, copula_of, independent_union
from damrisk_nb.model import limits
from damrisk_nb.model.addresses import join
from damrisk_nb.model.dependence import Correlation
from damrisk_nb.model.errors import InputError

from .axes import every_case
from .combination import METHODS, Alone, Competing, Ends, Exclusive, Overlap
from .competing import Incidence
from .compiled import Compiled
from .freezing import freezing_load
from .state_cases import LEVEL_RULES, Cases
from .totals import Totals

_CELLS = 2**19  # modes times cases times loads times columns in one evaluation
_WHOLE = np.ones((1, 1, 1, 1))


@dataclass(frozen=True, eq=False)
class Resolution:
    """How finely the integrals within one load are taken."""

    levels: int = 3  # a row of ``LEVEL_RULES``
    path_parts: int = 0  # in each stretch of the path of competing modes; with none, it is refined
    matrix_points: int = MATRIX_POINTS
    matrix_seed: int = 0
    freezing_loads: Array | None = None  # where freezing can start, if not at any load
    sketch: bool = False  # for checks that need no path: Hill's adjustment stands in for competing, and nothing freezes


@dataclass(frozen=True, eq=False)
class AtLoads:
    """What happens at some loads. The last three axes are the states' shared cases, the loads and the columns."""

    cases: Cases
    chance: Array  # of each case, given the load
    p: Array  # [modes], unadjusted
    overlap: Overlap  # as the modes are combined: frozen, if the component freezes
    adjusted: Array  # [modes], summing to the probability of failure
    incremental: Array  # [modes], the adjusted probability times the incremental loss
    flooded: Array | None
    release: tuple[Array, Array] | None  # its probability and its risk

    @cached_property
    def totals(self) -> Totals:
        """The integrand of each total."""
        failure, nothing = np.minimum(self.adjusted.sum(axis=0), 1), np.zeros((1, 1, 1))
        incremental = self.incremental.sum(axis=0)
        background = (self.overlap.weights * self.overlap.non_failure).sum(axis=0)
        replaced = failure * background if background.any() else nothing
        inundation = failure if self.flooded is None else np.where(self.flooded, 1.0, failure)
        release = self.release or (nothing, nothing)
        return Totals(
            failure, inundation, incremental, background, incremental + replaced, background - replaced, *release
        )

    def mean(self, values: Array) -> Array:
        """The mean over the cases."""
        return (values * self.chance).sum(axis=-3)


class Component:
    def __init__(self, compiled: Compiled, resolution: Resolution | None = None) -> None:
        self.compiled, self.resolution = compiled, resolution or Resolution()
        self.model, self.hazard, self.draws = compiled.model, compiled.hazard, compiled.scope.draws
        given, count = self.model.combination, len(compiled.modes)
        if self.resolution.sketch and (given.freeze or given.method == "competing"):
            given = given.replace(method="common_cause", freeze=False, freeze_consequences=False)
        self.freezes, self._freezes_losses = given.freeze, given.freeze_consequences
        sobol = self.resolution.matrix_seed, self.resolution.matrix_points
        copula = copula_of(Correlation.of(given.dependence, count), self.draws.rough or self.resolution.sketch, *sobol)
        self.combination = (METHODS[given.method] if count > 1 else Alone)(copula, given.consequences)
        self.curves = compiled.curves
        self._non_failure, *losses = paired(
            [compiled.non_failure, *(loss for m in compiled.modes for loss in m.losses)]
        )
        self.losses = [[losses.pop(0) for _ in mode.losses] for mode in compiled.modes]
        self.shared, self.private = self._who_reads_states()
        self._follows_path = self.freezes or isinstance(self.combination, Competing)  # with each state held
        self.width = self._width()

    def _who_reads_states(self) -> tuple[frozenset[str], list[frozenset[str]]]:
        """The states that are enumerated for the modes together, and those that each mode alone reads."""
        compiled = self.compiled
        if not self.model.states:
            return NONE, [NONE] * len(compiled.modes)
        by_mode = [compiled.axes.variables(mode.curves) - {LOAD} for mode in compiled.modes]
        readers = Counter(name for names in by_mode for name in names)
        common = compiled.axes.variables([*self._non_failure.curves, *filter(None, [compiled.flooded])]) - {LOAD}
        common |= {
            *self.hazard.cases,
            *compiled.scope.settings.enumerated,
            *(n for n, uses in readers.items() if uses > 1),
        }
        return common, [names - common for names in by_mode]

    def _width(self) -> int:
        """About how many numbers one load takes in one column."""
        states, (points, parts, most) = self.compiled.states, LEVEL_RULES[self.resolution.levels]

        def count(names: frozenset[str]) -> int:
            return prod(len(states.outcomes[name]) for name in names if name in states.outcomes)

        def levels(names: frozenset[str]) -> int:
            return prod(
                (min(len(states.levels[n].loads), most) + 6) * points * parts for n in names if n in states.levels
            )

        for names in (self.shared | own for own in self.private or [NONE]):
            if count(names) > limits.STATE_OUTCOMES:
                raise InputError(
                    f'The states of "{self.model.name}" have {count(names):,} joint outcomes, more than the limit of '
                    f"{limits.STATE_OUTCOMES:,}. Merge outcomes, or use an at-least gate."
                )
        ends = sum(count(own) * levels(own) * len(each) for own, each in zip(self.private, self.losses, strict=True))
        return count(self.shared) * levels(self.shared) * (ends + 1)

    @cached_property
    def quadrature(self) -> Quadrature:
        """Asking for more than the accuracy of the copula, or of a mean curve, would only chase its noise."""
        tolerance = self.combination.copula.tolerance if self.combination.dependent else GAUSS.tolerance
        if any(curve.errors for curve in self.curves):
            tolerance = max(tolerance, 1e-7)
        cost = self.width * self.draws.size * self.combination.cost
        if cost > 2_000 or self.draws.size > 1:
            tolerance = max(tolerance, 1e-6 if cost < 20_000 else 1e-5)
        if (tolerance := max(tolerance, self.hazard.tolerance)) < 1e-6:
            return replace(GAUSS, tolerance=tolerance)
        return Quadrature(points=6, tolerance=tolerance, split=2, added_panels=int(np.clip(2e6 / cost, 20, 400)))

    @cached_property
    def moving(self) -> bool:
        """Whether the loads at which anything has a kink differ from one realization to another."""
        transforms = self.compiled.axes.used_by(self.curves)
        knots = knots_of([*self.curves, *transforms])
        uncertain = any(each.values.shape[1] > 1 or (isinstance(each.axis, Curve) and each.axis.keys) for each in knots)
        return uncertain or self.hazard.moves or bool(keys_of(transforms)) or self._freezing_moves

    @property
    def _freezing_moves(self) -> bool:
        return self.freezes and any(mode.response.curve.keys for mode in self.compiled.modes)

    def knots(self, curves: Sequence[Curve], grid: Array | None = None, smooth: bool = False) -> Array:
        """The loads [knots, columns] at which some curves have kinks, in any case of the states."""
        samples = self.compiled.states.samples()
        grid = subdivide(self.compiled.domain.edges(LOAD), 2) if grid is None else grid
        found = self.compiled.axes.knots_along(LOAD, curves, grid, lambda names: every_case(samples, names), 3, smooth)
        return joined([NO_KNOTS, *(each[:, 0] for each in found)])

    def all_knots(self, more: Sequence[Curve] = ()) -> Array:
        """The loads at which the integral is split. A capacity's middle counts only if refining is not an option."""
        if self.hazard.discrete:
            return NO_KNOTS
        knots = self.knots([*self.curves, *more], smooth=self.draws.size > 1)
        if self.freezes:
            knots = joined([knots, self.freezing_load.reshape(-1, self.freezing_load.shape[-1])[:16]])
        return knots

    def edges(self, own: Array | None = None) -> Array:
        """The panels [edges, columns] to start from, with ``own`` in place of the hazard's."""
        edges, count = self.hazard.edges(self.all_knots(), own), len(self.compiled.modes)
        if len(edges) * count > limits.MODE_LOADS:
            raise InputError(
                f'The tables of "{self.model.name}" have about {len(edges):,} different loads, too many for '
                f"{count:,} modes. Share or thin them, to {limits.MODE_LOADS // count:,}."
            )
        return edges

    def cases(self, load: Array, shares: Array | None = None, log: Log | None = None, lenient: bool = False) -> Cases:
        """The shared cases at some loads. ``shares`` are the hazard's, where it depends on states."""
        cases = Cases(Conditions({LOAD: load}, self.compiled.axes.transforms, log, lenient))
        if rows := self.hazard.cases:
            conditions = cases.conditions.adding({name: each[:, None, None] for name, each in rows.items()})
            chance = stack(self.hazard.weights) if shares is None else shares
            cases = Cases(conditions, chance, (len(chance),))
        return self._adding(cases, self.shared.difference(rows), self.curves)

    def own_cases(self, row: int, shared: Cases) -> Cases:
        """A mode's own cases, within the shared ones."""
        return self._adding(
            shared.inner(), self.private[row], self.compiled.modes[row].curves if self.private[row] else ()
        )

    def _adding(self, cases: Cases, names: frozenset[str], curves: Sequence[Curve]) -> Cases:
        return (
            self.compiled.states.add(cases, names, curves, self.resolution.levels, self._follows_path)
            if names
            else cases
        )

    def probabilities(self, shared: Cases, own: Sequence[Cases] = ()) -> Array:
        """Each mode's unadjusted probability."""
        own = own or [self.own_cases(row, shared) for row in range(len(self.private))]
        p = [cases.mean(mode.response.curve) for cases, mode in zip(own, self.compiled.modes, strict=True)]
        found = stack(p, (1, shared.conditions[LOAD].shape[-2], 1))
        return np.clip(found, 0, 1, out=found) if self.compiled.states.levels else found

    @cached_property
    def _held_cases(self) -> Cases:
        """The shared cases, for following the responses up the loads."""
        return self.cases(np.zeros((1, 1)), lenient=True)

    def _on_path(self, load: Array) -> Array:
        """Probabilities [modes, loads, cases times columns], at loads that are [loads, 1, columns, or both]."""
        held, size = self._held_cases, self.draws.size
        if load.shape[1] > size:
            load = load.reshape(len(load), -1, size).swapaxes(0, 1).reshape(*held.shape, len(load), size)
        p = self.probabilities(held.at_load(load))
        return np.array(np.broadcast_to(p, (len(p), prod(held.shape), p.shape[2], size)).swapaxes(1, 2)).reshape(
            len(p), p.shape[2], -1
        )

    def _across_cases(self, loads: Array) -> Array:
        return np.tile(loads, prod(self._held_cases.shape)) if loads.shape[1] > 1 else loads

    @cached_property
    def _path_knots(self) -> Array:
        loads = self.compiled.domain.edges(LOAD)
        grid = np.r_[loads[0] - (np.ptp(loads) or abs(loads[0]) or 1) * np.array([3, 1, 0.3]), subdivide(loads, 2)]
        curves = [
            *(mode.response.curve for mode in self.compiled.modes),
            *(p for each in self.compiled.states.outcomes.values() for p in each),
        ]
        knots = self.knots(curves, grid, smooth=True)
        highest = loads[-1] + self.hazard.moves * np.ptp(loads)
        if knots.shape[1] == 1:
            return distinct(np.r_[loads, highest, knots[knots <= highest]])[:, None]
        return np.sort(joined([np.r_[loads, highest][:, None], np.minimum(knots, highest)]), axis=0)

    @cached_property
    def freezing_load(self) -> Array:
        """The first load at which some mode is certain to fail, in each shared case: [cases..., 1, columns]."""
        listed = self.hazard.loads if self.hazard.discrete and not self.hazard.moves else self.resolution.freezing_loads
        loads = self._across_cases(self._path_knots if listed is None else listed[:, None])
        return freezing_load(self._on_path, loads, listed is None).reshape(*self._held_cases.shape, 1, self.draws.size)

    @cached_property
    def incidence(self) -> Incidence:
        parts = self.resolution.path_parts or 2 * (self.draws.size > 1)
        rule = Quadrature(points=4) if self.draws.rough else self.quadrature
        found = Incidence(self._on_path, self.combination.copula, self._across_cases(self._path_knots), rule, parts)
        if self.draws.size == 1 and not self.draws.rough:
            found.check_rising([join(self.compiled.scope.address, mode.name) for mode in self.model.modes])
        return found

    def _incidence_at(self, load: Array) -> Array:
        found = self.incidence.at(self._across_cases(load))
        return found.reshape(len(found), len(load), -1, self.draws.size).swapaxes(1, 2)

    def at(self, nodes: Nodes, log: Log | None = None, lenient: bool = False) -> AtLoads:
        checkpoint()
        shared, rows = self.cases(nodes.load, nodes.shares, log, lenient), range(len(self.private))
        inner = shared.inner()
        own = held = [self.own_cases(row, inner) for row in rows]
        p = combined = self.probabilities(shared, own)
        if self.freezes:
            frozen = inner.at_load(np.minimum(nodes.load, self.freezing_load))
            held = [self.own_cases(row, frozen) for row in rows]
            combined = self.probabilities(frozen, held)
        scenarios = self._non_failure.weights, self._non_failure.amounts
        weights, non_failure = (stack([inner.of(curve)[0] for curve in each]) for each in scenarios)
        ends = [self._ends(row, held[row], (held if self._freezes_losses else own)[row], non_failure) for row in rows]
        increment = stack([_increment(each, weights) for each in ends], (1, 1, 1))
        overlap = Overlap(combined, increment, ends, weights, non_failure, lambda: self._incidence_at(nodes.load))
        adjusted, incremental = self.combination.combine(overlap)
        flooded = inner.of(self.compiled.flooded)[0] if self.compiled.flooded else None
        chance = inner.flat(shared.chance)[0]
        found = AtLoads(shared, chance, p, overlap, adjusted, incremental, flooded, self._release(own, p, adjusted))
        if log:
            self._note(found, own, nodes, log)
        return found

    def _ends(self, row: int, own: Cases, at_loss: Cases, non_failure: Array) -> Ends:
        response, losses = self.compiled.modes[row].response, self.losses[row]
        amounts = [[at_loss.of(amount) for amount in end.amounts] for end in losses]
        share, by_case = _WHOLE, any(len(each) > 1 for end in amounts for each in end)
        if len(losses) > 1 or by_case:
            chance = own.flat(own.chance)
            p = [chance * (own.of(curve) + 1e-290) for curve in [each for each, _ in response.ends] or [response.curve]]
            p = [each if by_case else each.sum(axis=0, keepdims=True) for each in p]
            amounts = [
                [np.broadcast_to(each, (len(q), *each.shape[1:])) for each in end]
                for end, q in zip(amounts, p, strict=True)
            ]
            share = np.maximum(joined(p), 0) + 1e-300
            share /= share.sum(axis=0)
        extra = [each[0] if len(each) == 1 else joined(each) for each in zip(*amounts, strict=True)]
        if not self._non_failure.none:
            extra = [
                (each - floor) * (each > floor * (1 + 1e-12)) for each, floor in zip(extra, non_failure, strict=True)
            ]
        return Ends(share, extra)

    def _release(self, own: Sequence[Cases], p: Array, adjusted: Array) -> tuple[Array, Array] | None:
        """A release counts only in years when no other mode breaches."""
        if not any(mode.release_losses for mode in self.compiled.modes):
            return None
        holds, chances, risk = np.maximum(1 - adjusted.sum(axis=0), 0), [], np.zeros((1, 1, 1))
        for cases, mode, its_p in zip(own, self.compiled.modes, p, strict=True):
            others_hold = np.minimum(holds / np.maximum(1 - its_p, 1e-300), 1)
            pairs = list(zip((curve for curve, _ in mode.response.releases), mode.release_losses, strict=True))
            chances.append(
                sum((cases.mean(curve) for curve, _ in pairs), np.zeros((1, 1, 1))) / np.maximum(1 - its_p, 1e-300)
            )
            risk = risk + others_hold * sum(cases.mean(product(pair)) for pair in pairs)
        return holds * independent_union(np.minimum(stack(chances), 1)), risk

    def _note(self, found: AtLoads, own: Sequence[Cases], nodes: Nodes, log: Log) -> None:
        """Where a loss was raised to the non-failure loss, and where exclusive modes passed 1."""
        address, weight = self.compiled.scope.address, nodes.weight * found.chance
        if isinstance(self.combination, Exclusive):
            over = (found.p.sum(axis=0) > 1 + 1e-9) & (weight > 1e-20)
            log.note(
                over, f'the exclusive modes of "{self.model.name}" summed past 1 and were scaled down', loads=nodes.load
            )
        for row, (ends, mode) in enumerate(zip(found.overlap.ends, self.model.modes, strict=True)):
            if self._non_failure.none or all(extra.all() for extra in ends.extra):
                continue
            for end in self.losses[row]:
                for amount, floor in zip(end.amounts, found.overlap.non_failure, strict=True):
                    raised = (own[row].of(amount) < floor * (1 - 1e-9)) & (found.p[row] * weight > 1e-20)
                    log.note(
                        raised,
                        f'the loss of "{join(address, mode.name)}" was raised to the non-failure loss',
                        loads=nodes.load,
                    )

    def totals(self, nodes: Nodes, groups: int = 1, log: Log | None = None) -> Array:
        """The integrals [rows, columns, groups] over equal, consecutive groups of nodes."""
        size, step = len(nodes.load) // groups, max(_CELLS // (self.width * self.draws.size), 1)
        if step < size:
            pieces = (
                slice(at, min(at + step, end))
                for end in range(size, size * groups + 1, size)
                for at in range(end - size, end, step)
            )
            found = np.concatenate([self._sums(nodes.some(rows), 1, log) for rows in pieces], axis=-1)
            return found.reshape(*found.shape[:2], groups, -1).sum(axis=-1)
        step -= step % size
        some = (nodes.some(slice(start, start + step)) for start in range(0, len(nodes.load), step))
        return np.concatenate([self._sums(each, len(each.load) // size, log) for each in some], axis=-1)

    def _sums(self, nodes: Nodes, groups: int, log: Log | None) -> Array:
        at = self.at(nodes, log)
        weight = at.chance * nodes.weight
        shape = (len(weight), len(nodes.load), self.draws.size)
        weight = np.broadcast_to(weight, shape).reshape(len(weight), groups, -1, shape[2])

        def sums(rows: Array) -> Array:
            return np.einsum(
                "qkgnc,kgnc->qcg", np.broadcast_to(rows, (len(rows), *shape)).reshape(len(rows), *weight.shape), weight
            )

        blocks = stack(at.totals), at.adjusted, at.incremental, at.p, at.p * at.overlap.increment
        return np.concatenate([sums(rows) for rows in blocks])


def _increment(ends: Ends, weights: Array) -> Array:
    """The mean incremental loss if the mode fails alone."""
    means = [extra[0] if ends.share is _WHOLE else (ends.share * extra).sum(axis=0) for extra in ends.extra]
    return means[0] if len(means) == 1 else reduce(np.add, map(np.multiply, weights, means))
