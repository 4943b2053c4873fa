"""A guideline's limits, each as a check on a risk."""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.risk.annual_losses import AnnualLosses
from damrisk_nb.model.guidelines import Guideline, Line
from damrisk_nb.model.study import Study

_T = TypeVar("_T", float, Array)

LIFE_LOSS, FAILURE_PROBABILITY = "Annualized life loss", "Annual failure probability"
INDIVIDUAL_RISK = "Individual risk"


class Check(NamedTuple):
    """One limit. For an F-N line, it is taken where the curve is highest against the line."""

    name: str
    value: float
    limit: float

    @property
    def ratio(self) -> float:
        return self.value / self.limit


def limits_of(guideline: Guideline) -> dict[str, float]:
    """Its limits on the totals. A guideline that has none judges by its F-N lines."""
    limits = {LIFE_LOSS: guideline.annualized_life_loss, FAILURE_PROBABILITY: guideline.failure_probability}
    return {name: limit for name, limit in limits.items() if limit}


def limit_at(line: Line, n: Array) -> Array:
    return np.exp(np.interp(np.log(n), np.log(line.n), np.log(line.f)))


def against_line(losses: AnnualLosses, line: Line) -> Check:
    n = np.concatenate([line.n, losses.loss[(losses.loss > line.n[0]) & (losses.loss < line.n[-1])]])
    f, limit = losses.exceedance(n), limit_at(line, n)
    worst = np.argmax(f / limit)
    return Check(line.name, float(f[worst]), float(limit[worst]))


def individual_risk(study: Study, failure_probabilities: Iterable[_T]) -> _T | None:
    """From each mode's adjusted annual probability. There is none unless some mode has a fatality rate."""
    rates = (mode.fatality_rate for component in study.components for mode in component.modes)
    terms = [rate * p for rate, p in zip(rates, failure_probabilities, strict=True) if rate is not None]
    return sum(terms) if terms else None  # type: ignore[return-value]
