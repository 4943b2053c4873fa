"""A risk against a guideline: which side of it the risk is on, and whether the study can support that."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from damrisk_nb.engine.analysis.checks import FAILURE_PROBABILITY, INDIVIDUAL_RISK, LIFE_LOSS, Check, limit_at
from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.omissions import Omission
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.engine.analysis.simulation import Simulation
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.guidelines import Guideline, guideline_of
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.study import Measure

ABOVE = 1 + 1e-12  # the least ratio that exceeds a limit, so that rounding does not

Status = Literal["above", "at", "below", "unsettled"]
LABELS: dict[Status, str] = {"above": "Above", "at": "At", "below": "Below", "unsettled": "Not settled"}

_ERROR_BOUND = 3  # the true error of integration is within this many times the stated one
_LIVES = re.compile(
    r"(?<![a-z])(li(fe|ves)|fatal\w*|deaths?|dead|casualt\w*|people|persons?|mortality|lol|pll)(?![a-z])", re.IGNORECASE
)
_MONEY = re.compile(r"[$€£¥]|\b(dollars?|euros?|pounds?|usd|eur|gbp|aud|cad|nzd|chf)\b", re.IGNORECASE)


class _Comparison(NamedTuple):
    guideline: Guideline
    checks: tuple[Check, ...]
    in_box: bool


class Verdict(_Comparison):
    """What ``verdict`` returns. It unpacks into ``guideline``, ``checks`` and ``in_box``.

    Attributes
    ----------
    guideline : Guideline
        What the risk was judged by.
    checks : tuple of Check
        Each limit's ``name``, ``value``, ``limit`` and ``ratio``.
    in_box : bool
        Whether the total lies in the guideline's low-probability, high-consequence region.
    doubts : tuple of str
        A sentence for each thing that the study leaves out and that could turn the verdict.
    """

    doubts: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return (
            f"Verdict(status={self.status!r}, ratio={self.ratio:.6g}, guideline={self.guideline.name!r}, "
            f"checks={self.checks!r}, in_box={self.in_box!r}, doubts={self.doubts!r})"
        )

    @property
    def deciding(self) -> Check | None:
        """The limit against which the risk stands highest. There is none if no limit applies to the study."""
        return max(self.checks, key=lambda check: check.ratio, default=None)

    @property
    def ratio(self) -> float:
        """The largest value over its limit."""
        return self.deciding.ratio if self.deciding else 0.0

    @property
    def exceeds(self) -> bool:
        """Whether the risk, as the study has it, is above a limit. Read ``settled`` before relying on that."""
        return self.ratio > ABOVE

    @property
    def settled(self) -> bool:
        """Whether the study can support its verdict."""
        return not self.doubts

    @property
    def status(self) -> Status:
        """``"above"``, ``"at"``, ``"below"`` or ``"unsettled"``."""
        return status_of(self.ratio, self.settled)

    def to_dict(self) -> dict[str, Any]:
        """What ``damrisk run --json`` prints under ``"verdict"``."""
        return {"exceeds": self.exceeds, "ratio": self.ratio, "settled": self.settled, "doubts": list(self.doubts)}


class Wording(NamedTuple):
    """A verdict as every page and command words it. Show ``doubts`` wherever there is room for them."""

    status: Status
    label: str  # for a badge or a cell: "Above", "At", "Below" or "Not settled"
    headline: str  # "Above the guideline (Reclamation)", with no full stop
    detail: str  # a sentence on the limit that decides
    doubts: tuple[str, ...]


def verdict(result: Result, guideline: str | Guideline | None = None) -> Verdict:
    """Judge a risk by a guideline's limits on the totals or, if it has none, by its F-N lines.

    The verdict is not settled when what the study leaves out could turn it: loads beyond the hazard curve, a function
    that shares no load with its hazard, a template's numbers, the error of the calculation, or a first measure of
    loss that is not lives.

    Parameters
    ----------
    result : Result
        What ``analyze`` returned.
    guideline : str or Guideline, optional
        A preset's name or a guideline. The default is the study's own.

    Returns
    -------
    Verdict
        With ``exceeds``, ``ratio``, ``settled`` and ``doubts``.

    Examples
    --------
    >>> judged = dr.verdict(dr.analyze(dr.example()))
    >>> judged.exceeds, judged.settled, judged.deciding.name
    (True, True, 'Annualized life loss')
    """
    if not isinstance(result, Result):
        raise InputError(f"A verdict is on a Result, but was given {shown(result)}. Call analyze first.")
    chosen = guideline_of(result.study.guideline if guideline is None else guideline)
    result = _in_first_measure(result)
    f, box = result.failure_probability, chosen.box
    in_box = bool(box) and counts_lives(result.measure) and 0 < f < box[1] and result.risk.incremental >= box[0] * f
    judged = Verdict(chosen, checks_of(result, chosen), in_box)
    judged.doubts = tuple(dict.fromkeys(_doubts(result, judged)))
    return judged


def checks_of(result: Result, guideline: Guideline) -> tuple[Check, ...]:
    """Each of the guideline's limits that applies. Those on life loss do not, where the loss is not lives."""
    return tuple(check for check in result.checks(guideline) if _applies(check.name, result.study.measures[0]))


def realization_ratios(runs: Simulation, guideline: Guideline) -> dict[str, Array]:
    """Each realization's value over each limit that applies."""
    return {name: each for name, each in runs.ratios(guideline).items() if _applies(name, runs.measure)}


def realizations_above(runs: Simulation, guideline: Guideline) -> Array:
    """Whether each realization is above any limit."""
    return np.max([np.zeros(runs.realizations), *realization_ratios(runs, guideline).values()], axis=0) > ABOVE


def _applies(limit: str, measure: Measure) -> bool:
    return counts_lives(measure) or limit in (FAILURE_PROBABILITY, INDIVIDUAL_RISK)


def wording(judged: Verdict) -> Wording:
    """The one wording of a verdict. One that is not settled is never called above or below in a headline."""
    status, name, check = judged.status, judged.guideline.name, judged.deciding
    headline = f"{LABELS[status]} {'against ' * (status == 'unsettled')}the guideline ({name})"
    if check is None:
        return Wording(status, LABELS[status], headline, "None of its limits applies to this study.", judged.doubts)
    subject = check.name
    if is_line(check):
        subject = f"The F-N curve, against “{check.name}”{' (indicative)' * judged.guideline.indicative},"
    digits = next((n for n in range(2, 9) if abs(check.ratio - 1) >= 10 ** (1 - n)), 9)
    size = "exactly at" if at_limit(check.ratio) else f"{format_number(check.ratio, digits)} times"
    detail = f"{subject} is {size} the limit{', as far as the study goes' * (status == 'unsettled')}."
    return Wording(
        status, LABELS[status], headline, detail + " Any rise puts it above." * (status == "at"), judged.doubts
    )


def status_of(ratio: float, settled: bool) -> Status:
    return "unsettled" if not settled else "above" if ratio > ABOVE else "at" if at_limit(ratio) else "below"


def at_limit(ratio: float) -> bool:
    return 1 / ABOVE <= ratio <= ABOVE


def is_line(check: Check) -> bool:
    """Whether a check is of an F-N line, and not of a limit on a total."""
    return check.name not in (LIFE_LOSS, FAILURE_PROBABILITY, INDIVIDUAL_RISK)


def counts_lives(measure: Measure) -> bool:
    """Whether a measure's name or unit says that it counts lives."""
    return bool(_LIVES.search(f"{measure.name} {measure.unit}")) and not _MONEY.search(measure.unit)


def _in_first_measure(result: Result) -> Result:
    if result.measure == result.study.measures[0]:
        return result
    return analyze(
        result.study, estimate=result.estimate, intervention=result.intervention, method=result.method, warn=False
    )


def _doubts(result: Result, judged: Verdict) -> Iterator[str]:
    if not counts_lives(measure := result.measure):
        yield (
            f"The study's first measure is “{measure.name}”{f' ({measure.unit})' * bool(measure.unit)}, not lives, so "
            "there is no verdict on life loss. Add life loss as the first measure, with the unit “lives”."
        )
    yield from _without_fatality_rates(result, judged)
    omissions = [each for each in result.omissions if each.either_way or not judged.exceeds]
    error = _ERROR_BOUND * result.error * (not at_limit(judged.ratio) or result.error > 1e-9)
    alone = [each for each in omissions if _could_turn(result, judged, [each], 0.0)]
    yield from (each.text for each in alone)
    if rough := _could_turn(result, judged, [], error):
        yield (
            f"The calculation is good to about {format_number(100 * error, 2)}%, and the risk is nearer than that "
            "to the limit."
        )
    if not (alone or rough) and _could_turn(result, judged, omissions, error):  # only together
        yield from (each.text for each in omissions if each.failure_probability or each.incremental)


def _without_fatality_rates(result: Result, judged: Verdict) -> Iterator[str]:
    """A mode with no fatality rate adds nothing to the individual risk, and could add its whole probability."""
    check = next((check for check in judged.checks if check.name == INDIVIDUAL_RISK), None)
    if not judged.checks and counts_lives(result.measure):
        yield "The guideline limits only individual risk, and no mode has a fatality rate. Give each mode one."
    elif check and not judged.exceeds:
        rates = [mode.fatality_rate for component in result.study.components for mode in component.modes]
        unrated = [mode for mode, rate in zip(result.modes, rates, strict=True) if rate is None]
        if check.value + sum(mode.failure_probability for mode in unrated) > check.limit * ABOVE:
            names = ", ".join(f"“{mode.mode}”" for mode in unrated if mode.failure_probability)
            yield f"No fatality rate is given for {names}, which could put the individual risk above its limit."


def _could_turn(result: Result, judged: Verdict, omissions: Sequence[Omission], error: float) -> bool:
    """Whether the risk would cross the guideline if these omissions and a relative error were all at their worst."""
    probability = sum(each.failure_probability for each in omissions)
    life_loss = sum(each.incremental for each in omissions)
    side = -1 if judged.exceeds else 1
    ratios = [
        check.ratio * (1 + side * error) + side * _reach(check, judged.guideline, probability, life_loss)
        for check in judged.checks
    ]
    return bool(ratios) and (max(ratios) > ABOVE) != judged.exceeds


def _reach(check: Check, guideline: Guideline, probability: float, life_loss: float) -> float:
    """The most by which so much annual probability and annualized life loss can move a check's ratio."""
    if not is_line(check):
        return (life_loss if check.name == LIFE_LOSS else probability) / check.limit
    # The chance of losing n or more is at most the probability, and at most the life loss over n (Markov).
    line = next(line for line in guideline.lines if line.name == check.name)
    corners = list(zip(line.n, line.f, strict=True))
    if 0 < probability < math.inf and line.n[0] < (n := life_loss / probability) < line.n[-1]:
        corners.append((n, float(limit_at(line, np.array(n)))))
    return max(min(probability, life_loss / n) / f for n, f in corners)
