"""The F-N curve of every realization, for bands and for confidence against an F-N line."""

from collections.abc import Iterator

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.probability.common_factor import factor_of
from damrisk_nb.engine.risk.annual_losses import annual_losses
from damrisk_nb.engine.risk.component import Component
from damrisk_nb.engine.risk.exceedance import can_take_columns, exceedances
from damrisk_nb.engine.risk.system import System
from damrisk_nb.engine.risk.system_member import Member
from damrisk_nb.model.guidelines import Line

from .checks import limit_at
from .coupling import Coupling
from .realizations import Plan

_LEVELS = 120
_LOADS = 150  # where a loss varies with the load, since each load then has a step of the curve
_ONE_AT_A_TIME = 200  # realizations, in a system whose curves cannot be worked out together


def fn_curves(plan: Plan, risk: str) -> tuple[Array, Array]:
    """Levels of loss, and each realization's annual probability of reaching them, [levels, realizations]."""
    if not (ends := _loss_range(plan, risk)):
        return np.empty(0), np.empty((0, plan.run[0]))
    n = np.geomspace(*ends, _LEVELS)
    f = np.empty((len(n), _count(plan, risk)))
    for rows, found in _exceedances(plan, risk, n):
        f[:, rows] = found
    tail = np.cumsum((n * f.mean(axis=1))[::-1])[::-1]
    kept = int((tail > 1e-9 * tail[0]).sum()) + 1
    return n[:kept], f[:kept]


def worst_against(plan: Plan, line: Line) -> Array:
    """Each realization's largest ratio of its F-N curve to a line."""
    worst = np.zeros(_count(plan, "incremental"))
    if not (ends := _loss_range(plan, "incremental")):
        return worst
    low, high = np.clip([ends[0], 3 * ends[1]], line.n[0], line.n[-1])
    step = 1.005 if len(plan.study.components) == 1 else 1.025
    n = np.geomspace(low, max(high, low * step), int(np.clip(np.log(high / low) / np.log(step), 2, 1000)))
    middles = np.minimum(n * np.sqrt(n[1] / n[0]), line.n[-1])  # a loss that reaches a level lies on to the next
    for rows, f in _exceedances(plan, "incremental", n):
        worst[rows] = (f / limit_at(line, middles)[:, None]).max(axis=0)
    return worst


def _count(plan: Plan, risk: str) -> int:
    return plan.run[0] if can_take_columns(System.of(plan.study), risk) else min(plan.run[0], _ONE_AT_A_TIME)


def _members(coupling: Coupling, components: list[Component]) -> list[Member]:
    finer = []
    for grid, component in zip(coupling.grids, components, strict=True):
        losses = [
            *component.compiled.non_failure.amounts,
            *(c for mode in component.compiled.modes for c in mode.of_loss),
        ]
        varies = any(curve.reads for curve in losses) or not coupling.system.independent
        finer.append(max(round(_LOADS / grid.size), 1) if varies else 1)
    return coupling.members(components, finer)


def _exceedances(plan: Plan, risk: str, n: Array) -> Iterator[tuple[Array, Array]]:
    """Some realizations' rows, and their curves, a batch at a time."""
    system = System.of(plan.study)
    together, factor = can_take_columns(system, risk), system.factor(rough=True, counted=True)
    groups = 100 if system.signs else len(factor.weights) + _LOADS if factor and factor.rho else 1
    work = len(plan.study.components) * len(n) * groups + plan.work * _LOADS
    for draws, outcomes, components in plan.compiled(0, _count(plan, risk), work if together else 2**62):
        members = _members(plan.couplings[outcomes], components)
        yield (
            draws.rows,
            exceedances(system, members, risk, n)
            if together
            else annual_losses(system, members, risk, 20_000).exceedance(n)[:, None],
        )


def _loss_range(plan: Plan, risk: str) -> tuple[float, float] | None:
    """Between which losses the first realizations' risk lies."""
    system, found, tops = System.of(plan.study), [np.empty((2, 0))], [0.0]
    for _, outcomes, components in plan.compiled(0, min(plan.run[0], 250), plan.work * 30):
        tops.append(0.0)
        for member in plan.couplings[outcomes].members(components):
            ways = member.ways(risk)
            mass = ways.p * member.masses(factor_of(0.0, 1), 0)[..., 0] * ways.loss
            found.append(np.array([ways.loss[mass > 0], mass[mass > 0]]))
            tops[-1] += ways.loss[mass > 1e-9 * mass.max()].max(initial=0)
    losses, mass = np.concatenate(found, axis=1)
    if not len(losses):
        return None
    low, high = np.quantile(losses, [1e-4, 1 - 1e-7], weights=mass, method="inverted_cdf")
    several = len(plan.study.components) > 1 and (system.rule == "additive" or risk == "total")
    return low / 1.1, max(high, max(tops) * several) * 1.1
