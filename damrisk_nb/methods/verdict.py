"""A risk against a guideline."""

from typing import NamedTuple

from damrisk_nb.engine.analysis.checks import LIFE_LOSS, Check, against_line, limits_of
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.model.guidelines import Guideline, guideline_of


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
