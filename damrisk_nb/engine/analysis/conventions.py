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
from damrisk_nb.engine.functions.hazards import Nodes, hazard
from damrisk_nb.engine.functions.responses import probability
from damrisk_nb.engine.functions.scope import Place, Scope
from damrisk_nb.engine.numerics.arrays import Array, ratio
from damrisk_nb.engine.numerics.quadrature import at_positions
from damrisk_nb.engine.probability.sampling import Weighted
from damrisk_nb.engine.risk.compiled import CHECK_DRAWS, Compiled, Same, refers, responses_of
from damrisk_nb.engine.risk.component import Component
from damrisk_nb.engine.risk.integral import Integral
from damrisk_nb.engine.risk.study_risk import StudyRisk, SystemRisk
from damrisk_nb.engine.risk.totals import Totals, modes_in, totals_in
from damrisk_nb.model.addresses import join
from damrisk_nb.model.functions import FunctionOrValue, Table, nested
from damrisk_nb.model.values import Distribution

from .approximation import emphasis_of, mode_shares
from .coupling import first_coupling
from .grids import Grid

_MODES = 12  # the largest, which stand for the others
_LOADS = 16  # at which overlapping modes are sampled


class Convention(NamedTuple):
    """``change`` is what the mean of the realizations adds to the failure probability and to the incremental risk."""

    reason: str
    change: Array


def conventions(risk: StudyRisk) -> Iterator[Convention]:
    certain = not any(each.at_means.hazard.keys or keys_of(each.at_means.curves) for each in risk.integrals)
    if risk.estimate != "mean" or certain:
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
    compiled, scope = integral.at_means, replace(integral.at_means.scope, domain=None)

    def open_keys(curves: Sequence[Curve]) -> frozenset[str]:
        """Those that are interpolated, unless the function is already averaged over them."""
        keys = NONE.union(*(curve.interpolated - curve.nonlinear for curve in curves))
        return keys - integral.keys

    responses, shares, change = responses_of(compiled.model, scope.address), mode_shares(integral), np.zeros(2)
    largest = np.argsort(-shares.sum(axis=1))[:_MODES]
    for row in largest:
        mode, given, (_, function, at) = compiled.modes[row], compiled.model.modes[row], responses[row]
        effects = []
        if keys := open_keys([mode.response.curve]):
            its_scope = replace(scope, responses=responses) if refers(Same(function)) else scope
            place = Place(at, at, mode=given.name)
            effects.append(([1, 1], _with_and_without(probability, Same(function), place, its_scope, keys)))
        if not mode.response.ends and (keys := open_keys(mode.of_loss)):
            place = loss_place(mode.loss_addresses[0], scope.address)
            effects.append(([0, 1], _with_and_without(_mean_loss, Same(given.consequence), place, scope, keys)))
        if effects and shares[row].max() > 1e-3:
            moved, ratios = zip(*effects, strict=True)
            change += shares[row] * (np.array(moved) * (emphasis_of(integral).mean(row, ratios) - 1)).sum(axis=0)
    return _of_hazard(integral) + ratio(change, shares[largest].sum(axis=0))


def _has_uncertain_aeps(function: FunctionOrValue) -> bool:
    tables = (part for _, part, _ in nested(function, "hazard") if isinstance(part, Table) and part.y_scale != "linear")
    return any(isinstance(aep, Distribution) for table in tables for aep in table.y)


def _of_hazard(integral: Integral) -> Array:
    compiled = integral.at_means
    keys = compiled.hazard.keys - integral.keys
    if not keys or not compiled.hazard.direct or integral.partitioned or not _has_uncertain_aeps(compiled.model.hazard):
        return np.zeros(2)
    loads, shares = _where_it_fails(integral)
    draws, address = _draws_for(keys), join(compiled.scope.address, "hazard")
    scopes = (compiled.scope.afresh(draws=replace(draws, pooling=each)) for each in ("", "rows"))
    true, pooled = (
        draws.mean(hazard(compiled.model.hazard, Place(address, address), each).aep(loads)) for each in scopes
    )
    return shares @ ratio(true - pooled, pooled)[:, 0]


def _where_it_fails(integral: Integral) -> tuple[Array, Array]:
    """Loads [loads, 1] within each panel, and their shares [2, loads] of the failure probability and of the risk."""
    panels, values = integral.panels, totals_in(integral.panels.values).of_failure
    positions = (panels.low[:, None] + np.outer(panels.high - panels.low, [0.15, 0.5, 0.85])).ravel()
    loads = np.minimum(at_positions(np.median(integral.edges, axis=1), positions), integral.at_means.hazard.loads[-1])
    return loads[:, None], np.repeat(ratio(values, values.sum(axis=1, keepdims=True)), 3, axis=1) / 3


def _overlap_of(component: Component, nodes: Nodes) -> Array:
    """The totals over the sum of the modes' own, averaged over the columns."""
    rows = component.totals(nodes)[..., 0].mean(axis=1)
    return ratio(totals_in(rows).of_failure, modes_in(rows).alone)


@lru_cache(maxsize=128)
def _overlap(integral: Integral) -> Array:
    compiled = integral.at_means
    keys = [keys_of(mode.curves) for mode in compiled.modes]
    base = ratio(integral.totals.of_failure, integral.modes.alone)
    if len(keys) < 2 or not NONE.union(*keys) - integral.keys or not base[0]:
        return np.zeros(2)
    # Without a link, the draws cannot move the overlap by much more than its own size.
    if (np.abs(base - 1) < 0.01).all() and not shared_keys(keys_of(mode.response.curves) for mode in compiled.modes):
        return np.zeros(2)
    drawn = integral.sketch(compiled.with_draws(CHECK_DRAWS))
    if integral.keys:
        return ratio(_overlap_of(drawn, integral.rough_nodes(drawn, 3)) - base, base)
    central, nodes, _ = emphasis_of(integral)
    if len(nodes.load) > _LOADS and compiled.hazard.direct and not integral.partitioned:
        loads, shares = _where_it_fails(integral)
        loads = loads[
            np.searchsorted(
                np.cumsum(shares.mean(axis=0)), shares.mean(axis=0).sum() * (np.arange(_LOADS) + 0.5) / _LOADS
            )
        ]
        at = central.at(Nodes(loads, np.ones((1, 1))))  # each load stands for an equal part of the probability
        nodes = Nodes(loads, ratio(1, at.mean(at.totals.failure_probability)))
    base = _overlap_of(central, nodes)
    return ratio(_overlap_of(drawn, nodes) - base, base)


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
