"""The factors that stand for a curve's stated uncertainty.

A curve's band may be narrow at some loads and wide at others. The factor that stands for its 5th or 95th percentile is
the one that moves the risk as much, so each load counts by the risk that arises there.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from damrisk_nb.engine.analysis.evaluation import Surroundings, curve, evaluate, hazard_curve, sample
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.probability.distributions import quantile
from damrisk_nb.methods.inventory import BOUNDS
from damrisk_nb.model.addresses import walk
from damrisk_nb.model.components import Component
from damrisk_nb.model.functions import LoadFunction, Loads, Role
from damrisk_nb.model.states import Hypothesis, states_read
from damrisk_nb.model.values import Distribution

PERCENTILES = (0.05, 0.95)
_AEPS = ndtr(-np.linspace(-3, 6.5, 96))
_REALIZATIONS = 1000


class RiskByLoad:
    """Roughly where a component's risk arises: each mode taken alone, on a fixed set of loads."""

    def __init__(self, component: Component, hypotheses: Sequence[Hypothesis], measure: str | None) -> None:
        self._component, self._measure = component, measure
        self._where: Any = {"component": component} | ({"hypotheses": hypotheses} if hypotheses else {})

    def ratios(self, function: LoadFunction, role: Role, mode: str) -> tuple[float, float] | None:
        """The factors for a function of the component, or None if it bears on no risk."""
        where: Surroundings = self._where | {"mode": mode, "measure": self._measure}
        loads = self._edges if role == "hazard" else self._loads
        mean = evaluate(function, role, loads, **where)[:, None]
        if role == "consequence":  # a sample would also pick between day and night, which is chance and not knowledge
            curves = np.array([evaluate(_at_percentile(function, p), role, loads, **where) for p in PERCENTILES]).T
        else:
            curves = sample(function, role, loads, _REALIZATIONS, **where).values
        risk = self._given_load.get(mode, sum(self._given_load.values(), np.zeros(len(loads))))
        if role == "hazard":
            moved, base = risk @ _masses(curves), risk @ _masses(mean)
        else:
            weights = risk * self._probabilities * (mean[:, 0] > 0)
            moved, base = weights @ (curves / np.where(mean > 0, mean, 1)), weights.sum()
        if not base > 0:
            return None
        low, high = (moved if role == "consequence" else np.quantile(moved, PERCENTILES)) / base
        return float(low), float(high)

    @cached_property
    def _edges(self) -> Array:
        hazard = self._component.hazard
        if isinstance(hazard, Loads):
            return np.array(hazard.x) + hazard.shift
        if states_read(hazard, "hazard"):
            return np.unique(curve(hazard, "hazard", realizations=2, **self._where)["load"])
        return np.unique(hazard_curve(hazard, _AEPS, realizations=2)["mean"])

    @cached_property
    def _loads(self) -> Array:
        edges = self._edges
        return edges if isinstance(self._component.hazard, Loads) else np.r_[(edges[:-1] + edges[1:]) / 2, edges[-1]]

    @cached_property
    def _probabilities(self) -> Array:
        return _masses(evaluate(self._component.hazard, "hazard", self._edges, **self._where)[:, None])[:, 0]

    @cached_property
    def _given_load(self) -> dict[str, Array]:
        """Each mode's risk if a load comes; or its response, where it has no loss."""
        found = {}
        for mode in self._component.modes:
            where: Surroundings = self._where | {"mode": mode.name, "measure": self._measure}
            p = evaluate(mode.response, "response", self._loads, **where)
            risk = p * evaluate(mode.consequence, "consequence", self._loads, **where)
            found[mode.name] = risk if risk.any() else p * 1e-30
        return found


def _masses(aeps: Array) -> Array:
    """The probability from each edge to the next, and beyond the last."""
    return np.maximum(-np.diff(aeps, axis=0, append=0), 0)


def _at_percentile(loss: LoadFunction, p: float) -> LoadFunction:
    """A loss with all its uncertain amounts at one percentile. Shares of exposure are left as they are."""
    changes = {
        address: float(np.clip(quantile(value, p), *BOUNDS["consequence"]))
        for address, value in walk(loss)
        if isinstance(value, Distribution) and "/p/" not in f"/{address}/"
    }
    return loss.with_changes(changes)
