"""A guideline's limits, each as a check on a risk."""

from typing import NamedTuple

import numpy as np

from damrisk_nb.engine.risk.study_risk import Solution, exceedance
from damrisk_nb.model.guidelines import Guideline, Line

LIFE_LOSS, FAILURE_PROBABILITY = "Annualized life loss", "Annual failure probability"


class Check(NamedTuple):
    """One limit. For an F-N line, it is taken where the curve is highest against the line."""

    name: str
    value: float
    limit: float

    @property
    def ratio(self) -> float:
        return self.value / self.limit


def limits_of(guideline: Guideline) -> dict[str, float]:
    limits = {LIFE_LOSS: guideline.annualized_life_loss, FAILURE_PROBABILITY: guideline.failure_probability}
    return {name: limit for name, limit in limits.items() if limit}


def against_line(solution: Solution, line: Line) -> Check:
    loss, p = solution.annual_losses("incremental")
    n = np.concatenate([line.n, loss[(loss > line.n[0]) & (loss < line.n[-1])]])
    f, limit = exceedance(loss, p, n), np.exp(np.interp(np.log(n), np.log(line.n), np.log(line.f)))
    worst = np.argmax(f / limit)
    return Check(line.name, float(f[worst]), float(limit[worst]))
