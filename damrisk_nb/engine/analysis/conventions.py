"""How far the two conventions of the mean risk move it from the mean of the realizations.

A table or a tree is interpolated between its rows' means, and overlapping modes and components are combined at their
means. Both stay because engineers check them by hand.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from damrisk_nb.engine.functions.consequences import loss, loss_place
from damrisk_nb.engine.functions.curves import NONE, Conditions, Curve, keys_of, shared_keys
from damrisk_nb.engine.functions.hazards import hazard
from damrisk_nb.engine.functions.responses import probability
from damrisk_nb.engine.functions.scope import Place, Scope
from damrisk_nb.engine.numerics.arrays import Array, ratio
from damrisk_nb.engine.probability.sampling import Weighted
from damrisk_nb.engine.risk.compiled import CHECK_DRAWS, Compiled, Same, refers, responses_of
from damrisk_nb.engine.risk.component import Component
from damrisk_nb.engine.risk.integral import Integral
from damrisk_nb.engine.risk.study_risk import StudyRisk, SystemRisk
from damrisk_nb.engine.risk.totals import Totals, modes_in, totals_in
from damrisk_nb.model.addresses import join
from damrisk_nb.model.functions import FunctionOrValue, Table, nested
from damrisk_nb.model.values import Distribution

from .coupling import first_coupling
from .diagnostics import emphasis_of
from .grids import Grid

_SMALL = 3e-3  # a mode's share of the totals, below which it is not looked at


class Convention(NamedTuple):
    """``change`` is what the mean of the realizations adds to the failure probability and to the incremental risk."""

    reason: str
    change: Array


def conventions(risk: StudyRisk) -> Iterator[Convention]:
    if risk.estimate != "mean":
        return
    scale = ratio(risk.totals.of_failure, risk.own_sum[:2])
    for reason, effect in (
        ("tables and trees on a log or normal scale are interpolated between their rows' means", _interpolation),
        ("overlapping modes are combined at their means", _overlap),
    ):
        changes = (weight * each.totals.of_failure * effect(each) for each, weight in risk.integrals.items())
        yield Convention(reason, scale * sum(changes, np.zeros(2)))
    changes = (case.weight * case.totals.of_failure * _system_overlap(case) for case in risk.cases)
    yield Convention("components that fail together are combined at their means", sum(changes, np.zeros(2)))


def _draws_for(keys: frozenset[str]) -> Weighted:
    return Weighted.over(keys, 64) if len(keys) == 1 else Weighted.of(CHECK_DRAWS, keys)


@lru_cache(maxsize=768)
def _with_and_without(
    compile: Callable[..., Curve], function: Same[FunctionOrValue], place: Place, scope: Scope, keys: frozenset[str]
) -> Callable[[Conditions], Array]:
    """The mean of a function's realizations, over the function of its rows' means on the same points."""
    draws = _draws_for(keys)
    true, pooled = (
        compile(function.value, place, scope.afresh(draws=replace(draws, pooling=each))) for each in ("", "rows")
    )
    return lambda at: (draws.mean(true.at(at)) + 1e-290) / (draws.mean(pooled.at(at)) + 1e-290)


def _mean_loss(function: FunctionOrValue, place: Place, scope: Scope) -> Curve:
    return loss(function, place, scope).mean


@lru_cache(maxsize=128)
def _interpolation(integral: Integral) -> Array:
    """The relative change in the failure probability and in the risk."""
    compiled, scope = integral.at_means, integral.at_means.scope

    def open_keys(curves: Sequence[Curve]) -> frozenset[str]:
        """Those that are interpolated, unless the function is already averaged over them."""
        keys = NONE.union(*(curve.interpolated - curve.nonlinear for curve in curves))
        return keys - integral.keys

    change = _of_hazard(integral)
    responses = responses_of(compiled.model, scope.address)
    shares = ratio(np.transpose(integral.modes[:2]), integral.totals.of_failure)
    for row, (mode, given, (_, function, at)) in enumerate(
        zip(compiled.modes, compiled.model.modes, responses, strict=True)
    ):
        if shares[row].max() < _SMALL:
            continue
        if keys := open_keys([mode.response.curve]):
            its_scope = replace(scope, responses=responses) if refers(Same(function)) else scope
            effect = _with_and_without(probability, Same(function), Place(at, at, mode=given.name), its_scope, keys)
            change = change + shares[row] * (emphasis_of(integral).mean(row, False, effect) - 1)
        if len(mode.losses) == 1 and not mode.response.ends and (keys := open_keys(mode.of_loss)):
            effect = _with_and_without(
                _mean_loss, Same(given.consequence), loss_place(mode.loss_addresses[0], scope.address), scope, keys
            )
            change = change + shares[row] * [0, emphasis_of(integral).mean(row, True, effect) - 1]
    return change


def _has_uncertain_aeps(function: FunctionOrValue) -> bool:
    tables = (part for _, part, _ in nested(function, "hazard") if isinstance(part, Table) and part.y_scale != "linear")
    return any(isinstance(aep, Distribution) for table in tables for aep in table.y)


def _of_hazard(integral: Integral) -> Array:
    compiled = integral.at_means
    keys = compiled.hazard.keys - integral.keys
    if not keys or not compiled.hazard.direct or integral.partitioned or not _has_uncertain_aeps(compiled.model.hazard):
        return np.zeros(2)
    emphasis, draws = emphasis_of(integral), _draws_for(keys)
    at, loads = emphasis.at, emphasis.nodes.load
    rises = np.diff(
        [at.mean(each)[:, 0] * np.ones(len(loads)) for each in (at.totals.failure_probability, at.totals.incremental)],
        prepend=0,
    )
    between = np.concatenate([loads[:1] - 1, (loads[1:] + loads[:-1]) / 2])  # by parts: each rise times the AEP there
    place = Place(*[join(compiled.scope.address, "hazard")] * 2)
    true, pooled = (
        rises
        @ draws.mean(
            hazard(compiled.model.hazard, place, compiled.scope.afresh(draws=replace(draws, pooling=each))).aep(between)
        )[:, 0]
        for each in ("", "rows")
    )
    return ratio(true - pooled, pooled)


def _overlap_of(component: Component, integral: Integral) -> Array:
    """The totals over the sum of the modes' own, averaged over the columns."""
    rows = component.totals(integral.rough_nodes(component, 3))[..., 0].mean(axis=1)
    modes = modes_in(rows)
    return ratio(
        totals_in(rows).of_failure, np.array([modes.unadjusted_probability.sum(), modes.unadjusted_incremental.sum()])
    )


@lru_cache(maxsize=128)
def _overlap(integral: Integral) -> Array:
    compiled = integral.at_means
    curves = [curve for mode in compiled.modes for curve in mode.curves]
    keys = keys_of(curves) - integral.keys
    modes, totals = integral.modes, integral.totals
    alone = np.array([modes.unadjusted_probability.sum(), modes.unadjusted_incremental.sum()])
    if len(compiled.modes) < 2 or not keys or not alone[0]:
        return np.zeros(2)
    drawn, at_means = integral.sketch(compiled.with_draws(CHECK_DRAWS)), integral.sketch()
    base = _overlap_of(at_means, integral) if not integral.keys else ratio(totals.of_failure, alone)
    return ratio(_overlap_of(drawn, integral) - base, base)


def _system_overlap(case: SystemRisk) -> Array:
    """Only looked for where the components overlap at their means, or share a link."""
    own = np.array([each.sum() for each in case.own.of_failure])
    keys = [keys_of(each.at_means.curves) | each.at_means.hazard.keys for each in case.integrals]
    if len(keys) < 2 or not any(keys) or not (shared_keys(keys) or (case.totals.of_failure < 0.97 * own).any()):
        return np.zeros(2)
    grids = [
        Grid(each.method, each.ranges if each.partitioned else each.sketch().edges()[:, 0]) for each in case.integrals
    ]
    coupling = first_coupling(case.system, case.integrals, grids)

    def overlap(compiled: Sequence[Compiled], own: Totals) -> Array:
        components = [grid.component(each) for grid, each in zip(grids, compiled, strict=True)]
        return ratio(coupling.totals(components, own).of_failure.mean(axis=1), own.of_failure.sum(axis=1).mean(axis=1))

    sampled = [_check_totals(each) for each in case.integrals]
    drawn = overlap([each for each, _ in sampled], Totals(*np.stack([totals for _, totals in sampled], axis=1)))
    base = ratio(case.totals.of_failure, own)
    if not any(each.keys for each in case.integrals):  # on the same rough points, so that their error cancels
        base = overlap([each.at_means for each in case.integrals], Totals(*np.array(case.own)[..., None]))
    return ratio(drawn - base, base)


@lru_cache(maxsize=128)
def _check_totals(integral: Integral) -> tuple[Compiled, Totals]:
    return integral.at_means.with_draws(CHECK_DRAWS), integral.rough_totals(CHECK_DRAWS)
