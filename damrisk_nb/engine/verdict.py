"""A risk against a guideline."""

from typing import NamedTuple

import numpy as np

from damrisk_nb.model.guidelines import Guideline, Line, guideline_of

from .result import Result
from .solution import Solution, exceedance

LIFE_LOSS, FAILURE_PROBABILITY = "Annualized life loss", "Annual failure probability"


class Check(NamedTuple):
    """One limit. For an F-N line, it is taken where the curve is highest against the line."""

    name: str
    value: float
    limit: float

    @property
    def ratio(self) -> float:
        return self.value / self.limit


class Verdict(NamedTuple):
    """``in_box`` says whether the total lies in the guideline's low-probability, high-consequence region."""

    guideline: Guideline
    checks: tuple[Check, ...]
    in_box: bool

    @property
    def ratio(self) -> float:
        """The largest value over its limit."""
        return max(check.ratio for check in self.checks)

    @property
    def exceeds(self) -> bool:
        return self.ratio > 1 + 1e-12


def verdict(result: Result, guideline: str | Guideline | None = None) -> Verdict:
    """Judge life loss by a guideline's limits on the totals; or, if it has none, by its F-N lines."""
    chosen = guideline_of(result.study.guideline if guideline is None else guideline)
    f, life_loss = result.failure_probability, result.annualized_life_loss
    checks = [Check(name, life_loss if name == LIFE_LOSS else f, limit) for name, limit in limits_of(chosen).items()]
    if not checks:
        first = result.study.measures[0]
        solution = result._solution if result.measure == first else result._solve(result.method, first.name)
        checks = [against_line(solution, line) for line in chosen.lines]
    return Verdict(chosen, tuple(checks), bool(chosen.box) and 0 < f < chosen.box[1] and life_loss >= chosen.box[0] * f)


def limits_of(guideline: Guideline) -> dict[str, float]:
    limits = {LIFE_LOSS: guideline.annualized_life_loss, FAILURE_PROBABILITY: guideline.failure_probability}
    return {name: limit for name, limit in limits.items() if limit}


def against_line(solution: Solution, line: Line) -> Check:
    loss, p = solution.annual_losses("incremental")
    n = np.concatenate([line.n, loss[(loss > line.n[0]) & (loss < line.n[-1])]])
    f, limit = exceedance(loss, p, n), np.exp(np.interp(np.log(n), np.log(line.n), np.log(line.f)))
    worst = np.argmax(f / limit)
    return Check(line.name, float(f[worst]), float(limit[worst]))
