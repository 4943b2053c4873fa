"""The error that sampled means and tabulated curves leave, measured where a component's risk lies."""

from collections.abc import Callable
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

_POINTS = 8


class Emphasis(NamedTuple):
    """A component's central curves on rough nodes."""

    component: Component
    nodes: Nodes
    cases: Cases

    def where(self, row: int) -> Conditions:
        """A few conditions, each of which stands for an equal part of one mode's probability."""
        own = self.component.own_cases(row, self.cases.inner())
        p, values = self.component.compiled.modes[row].response.curve.at(own.conditions), own.conditions.values
        weight = self.cases.chance * own.chance * self.nodes.weight * (p + 1e-290)
        shape = np.broadcast_shapes(weight.shape, *(each.shape for each in values.values()))
        total = np.cumsum(np.abs(np.broadcast_to(weight, shape)))
        picks = np.unravel_index(np.searchsorted(total, total[-1] * (np.arange(_POINTS) + 0.5) / _POINTS), shape)
        given = {name: np.broadcast_to(each, shape)[picks][:, None] for name, each in values.items()}
        return Conditions(given, own.conditions.transforms, lenient=True)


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
            at = emphasis_of(integral).where(row)
            total += shares * sum(float(np.mean(error(at))) for error in errors)
    return float(total.max())
