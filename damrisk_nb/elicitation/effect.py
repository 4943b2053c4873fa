"""What the estimates do to the risk, and which disagreements could change the decision."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import damrisk_nb as dr
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study

from .entries import METHODS
from .meeting import Meeting, Which
from .pooling import Pool, orders, spread
from .questions import Question

if TYPE_CHECKING:
    import pandas as pd

STUDY_NOW = "Study now"


class Outcome(NamedTuple):
    """The study's total mean risk. ``ratio`` is the largest ratio to a limit of its guideline."""

    failure_probability: float
    incremental: float
    conditional_mean: float
    ratio: float
    exceeds: bool
    modes_above: tuple[tuple[str, str], ...]  # the (component, mode) pairs whose own f-N points pass a limit


class Effect(NamedTuple):
    """``kind`` is estimator, pool or study. Where the study refuses the values, ``problem`` stands for the outcome."""

    kind: str
    label: str
    outcome: Outcome | None
    problem: str = ""


class Disagreement(NamedTuple):
    question: Question
    accepted: bool
    spread: float
    lowest: Effect
    highest: Effect
    swing: float
    changes_decision: str
    changes_mode: bool
    problem: str


@lru_cache(maxsize=4096)
def _outcome(study: Study, changes: tuple[tuple[str, Any], ...]) -> Outcome:
    result = dr.analyze(study.with_changes(dict(changes)) if changes else study, warn=False)
    verdict = dr.verdict(result)
    figures = result.failure_probability, result.annualized_life_loss, result.conditional_mean, verdict.ratio
    most_f, most_loss = verdict.guideline.failure_probability or 1.0, verdict.guideline.annualized_life_loss or math.inf
    above = [m for m in result.modes if m.unadjusted_probability > most_f or m.unadjusted_incremental > most_loss]
    f, loss, n, ratio = map(float, figures)
    return Outcome(f, loss, n, ratio, bool(verdict.exceeds), tuple((mode.component, mode.mode) for mode in above))


def _effect(kind: str, label: str, study: Study, changes: Mapping[str, Any]) -> Effect:
    try:
        return Effect(kind, label, _outcome(study, tuple(sorted(changes.items()))))
    except InputError as error:
        return Effect(kind, label, None, str(error))


def _answers(meeting: Meeting, question: Which) -> dict[str, Any]:
    return {estimate.estimator: estimate.value for estimate in meeting.estimates(question) if not estimate.abstains}


def _working(meeting: Meeting) -> dict[str, Any]:
    """The team's present view: accepted values, and the median where a revealed question is not yet settled."""
    accepted, medians = {}, {}
    for question in meeting.questions:
        if decision := meeting.decision(question):
            accepted[question.address] = decision.value
        elif _answers(meeting, question):
            medians[question.address] = meeting.pool(question).value
    if _fits(meeting.study, accepted | medians):
        return accepted | medians
    for address, value in medians.items():  # medians of sibling branches can sum past 1
        if _fits(meeting.study, accepted | {address: value}):
            accepted[address] = value
    return accepted


def _fits(study: Study, changes: Mapping[str, Any]) -> bool:
    try:
        study.with_changes(changes)
    except InputError:
        return False
    return True


def question_effects(meeting: Meeting, question: Which, pools: Iterable[Pool | str]) -> list[Effect]:
    address, working, study = meeting.question(question).address, _working(meeting), meeting.study
    cases = [("estimator", name, value) for name, value in _answers(meeting, question).items()]
    cases += [("pool", METHODS[pool.method], pool.value) for pool in pools if isinstance(pool, Pool)]
    return [*(_effect(kind, name, study, working | {address: value}) for kind, name, value in cases), _now(meeting)]


def basis(meeting: Meeting) -> tuple[Any, ...]:
    """All that the effects depend on. A blind estimate leaves it as it is."""
    return meeting.study, meeting.estimators, [(meeting.estimates(q), meeting.decision(q)) for q in meeting.questions]


def meeting_effects(meeting: Meeting) -> list[Effect]:
    working, study = _working(meeting), meeting.study
    own: dict[str, dict[str, Any]] = {name: {} for name in meeting.estimators}
    for question in meeting.questions:
        for name, value in _answers(meeting, question).items():
            own[name][question.address] = value
    people = [_effect("estimator", name, study, working | changes) for name, changes in own.items() if changes]
    return [*people, _effect("pool", "Pooled", study, working), _now(meeting)]


def _now(meeting: Meeting) -> Effect:
    accepted = {q.address: decision.value for q in meeting.questions if (decision := meeting.decision(q))}
    return _effect("study", STUDY_NOW, meeting.study, accepted)


def find_disagreements(meeting: Meeting, progress: Callable[[float], None] | None = None) -> list[Disagreement]:
    working, study = _working(meeting), meeting.study
    base = _outcome(study, tuple(sorted(working.items())))
    asked = [question for question in meeting.questions if _answers(meeting, question)]
    found = []
    for count, question in enumerate(asked):
        if progress:
            progress(count / len(asked))
        answers = _answers(meeting, question).items()
        cases = [_effect("estimator", name, study, working | {question.address: value}) for name, value in answers]
        found.append(_disagreement(meeting, question, cases, base))

    # Set aside the smallest disagreements for as long as, all leaning one way, they leave the decision as it is.
    def adverse(row: Disagreement) -> Effect:
        return row.lowest if base.exceeds else row.highest

    def lean(row: Disagreement) -> float:
        return (_ratio(adverse(row)) - base.ratio) * (-1 if base.exceeds else 1)

    leaning, settled = dict(working), {}
    for row in sorted((row for row in found if row.changes_decision == "no" and lean(row) > 0), key=lean):
        if progress:
            progress(1.0)
        trial = leaning | {row.question.address: _answers(meeting, row.question)[adverse(row).label]}
        outcome = _effect("pool", "", study, trial).outcome
        if outcome is None or outcome.exceeds != base.exceeds:
            settled[row.question] = "with others"
        else:
            leaning = trial
    found = [row._replace(changes_decision=settled.get(row.question, row.changes_decision)) for row in found]
    ranks = ("alone", "with others", "unknown", "no")
    return sorted(found, key=lambda row: (ranks.index(row.changes_decision), not row.changes_mode, -row.swing))


def _ratio(effect: Effect) -> float:
    return effect.outcome.ratio if effect.outcome else math.nan


def _disagreement(meeting: Meeting, question: Question, cases: list[Effect], base: Outcome) -> Disagreement:
    known = [case for case in cases if case.outcome]
    lowest, highest = min(known or cases, key=_ratio), max(known or cases, key=_ratio)
    problem = next((case.problem for case in cases if case.problem), "")
    flips = any(case.outcome and case.outcome.exceeds != base.exceeds for case in cases)
    mode = (question.component, question.mode)
    sides = {mode in outcome.modes_above for outcome in (base, *(case.outcome for case in cases)) if outcome}
    return Disagreement(
        question,
        accepted=meeting.decision(question) is not None,
        spread=spread(meeting.estimates(question)).likely,
        lowest=lowest,
        highest=highest,
        swing=orders(_ratio(lowest), _ratio(highest)) if known else 0.0,
        changes_decision="alone" if flips else "unknown" if problem else "no",
        changes_mode=len(sides) > 1,
        problem=problem,
    )


def effects(meeting: Meeting, question: Which | None = None, method: str = "median") -> "pd.DataFrame":
    """The total mean risk under each person's estimates, under the pool, and in the study as it now is.

    With a question, only that one varies, and is pooled by ``method``. Without, each person's estimates hold on every
    revealed question at once. Anything else stands at its accepted value or, until it has one, at its median.
    """
    import pandas as pd

    if question is None:
        found = meeting_effects(meeting)
    else:
        found = question_effects(meeting, question, [meeting.pool(question, method)])
    rows = [(e.kind, e.label, *(e.outcome[:5] if e.outcome else [math.nan] * 4 + [None]), e.problem) for e in found]
    return pd.DataFrame(rows, columns=["kind", "label", *Outcome._fields[:5], "problem"])


def disagreements(meeting: Meeting) -> "pd.DataFrame":
    """Each revealed question, with those that matter most first.

    ``changes_decision`` is "alone" where one person's estimate puts the study on the other side of its guideline.
    Those marked "no" cannot do so even all together; adding any that is marked "with others" to them can.
    ``changes_mode`` says whether one person's estimate puts the question's own failure mode on the other side.
    """
    import pandas as pd

    columns = [
        "address",
        "mode",
        "question",
        "accepted",
        "spread",
        "lowest",
        "lowest_ratio",
        "highest",
        "highest_ratio",
    ]
    rows = [
        (
            *(row.question.address, row.question.mode, row.question.label, row.accepted, row.spread),
            *(row.lowest.label, _ratio(row.lowest), row.highest.label, _ratio(row.highest)),
            *(row.changes_decision, row.changes_mode, row.problem),
        )
        for row in find_disagreements(meeting)
    ]
    return pd.DataFrame(rows, columns=[*columns, "changes_decision", "changes_mode", "problem"])
