"""The error that sampled means and tabulated curves leave, measured where a component's risk lies."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from damrisk_nb.engine.functions.curves import LOAD, Conditions
from damrisk_nb.engine.functions.hazards import Hazard, Nodes
from damrisk_nb.engine.numerics.arrays import Array, ratio
from damrisk_nb.engine.risk.component import Component
from damrisk_nb.engine.risk.integral import Integral
from damrisk_nb.engine.risk.state_cases import Cases

from .diagnostics import chain_of

_POINTS = 16


class Emphasis(NamedTuple):
    """A component's central curves on rough nodes."""

    component: Component
    nodes: Nodes
    cases: Cases

    def mean(self, row: int, effects: Sequence[Callable[[Conditions], Array]]) -> Array:
        """Each effect's mean over one mode's probability and over its risk, [effects, 2], from a few conditions."""
        own, mode = self.component.own_cases(row, self.cases.inner()), self.component.compiled.modes[row]
        values, p = own.conditions.values, mode.response.curve.at(own.conditions)
        chance = np.abs(self.cases.chance * own.chance * self.nodes.weight) * (p + 1e-145)
        loss = sum((np.abs(each.at(own.conditions)) for loss in mode.losses for each in loss.amounts), 1e-145)
        *masses, _ = np.broadcast_arrays(chance, chance * loss, sum(values.values()))
        shares = np.array([ratio(each, each.sum()).ravel() for each in masses])
        picks = np.searchsorted(np.cumsum(shares.sum(axis=0)), shares.sum() * (np.arange(_POINTS) + 0.5) / _POINTS)
        given = {name: np.broadcast_to(each, masses[0].shape).flat[picks][:, None] for name, each in values.items()}
        at = Conditions(given, own.conditions.transforms, lenient=True)
        weights = ratio(shares[:, picks], shares[:, picks].sum(axis=0))
        found = np.array([np.broadcast_to(np.ravel(effect(at)), _POINTS) for effect in effects])
        return found @ ratio(weights, weights.sum(axis=1, keepdims=True)).T


@lru_cache(maxsize=32)
def emphasis_of(integral: Integral) -> Emphasis:
    component = integral.sketch()
    nodes = integral.rough_nodes(component)
    return Emphasis(component, nodes, component.cases(nodes.load, nodes.shares, lenient=True))


def mode_shares(integral: Integral) -> Array:
    """Each mode's share of the failure probability and of the risk, [modes, 2]."""
    modes = integral.modes
    return ratio(np.transpose([modes.failure_probability, modes.incremental]), integral.totals.of_failure)


@lru_cache(maxsize=128)
def sampling_error(integral: Integral) -> float:
    """Relative, with all the error of any dam upstream."""
    own = integral.knowledge_error + _curves_error(integral)
    return own + sum(each.error + sampling_error(each) for each in chain_of(integral)[1:2])


def _hazard_error(hazard: Hazard, axis: str, at: Conditions) -> Array:
    return hazard.error(at[axis])


def _curves_error(integral: Integral) -> float:
    compiled, total = integral.central, np.zeros(2)
    hazards = {
        name: each for name, each in {LOAD: compiled.hazard, **compiled.states.levels}.items() if each.approximate
    }
    if not hazards and not any(curve.errors for curve in compiled.curves):
        return 0.0
    for row, (mode, shares) in enumerate(zip(compiled.modes, mode_shares(integral), strict=True)):
        curves = [*mode.curves, *compiled.non_failure.curves]
        read = compiled.axes.variables(curves) | {LOAD}
        curves += [p[0] for name, p in compiled.states.outcomes.items() if name in read]
        errors: list[Callable[[Conditions], Array]] = list(dict.fromkeys(e for each in curves for e in each.errors))
        errors += [partial(_hazard_error, each, name) for name, each in hazards.items() if name in read]
        if errors and shares.max() > 1e-4:
            total += shares * emphasis_of(integral).mean(row, errors).sum(axis=0)
    return float(total.max())
