"""What the estimates do to the risk, and which disagreements could change the decision."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import damrisk_nb as dr
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study

from .entries import method_name
from .meeting import Meeting, Which
from .pooling import Pool, orders, spread
from .questions import Question
from .revision import with_values

if TYPE_CHECKING:
    import pandas as pd

    from damrisk_nb.methods.verdict import Status

STUDY_NOW = "Study now"


class TotalRisk(NamedTuple):
    """The study's total mean risk. ``ratio`` is the largest ratio to a limit of its guideline."""

    failure_probability: float
    incremental: float
    conditional_mean: float
    ratio: float
    exceeds: bool
    modes_above: tuple[tuple[str, str], ...]  # the (component, mode) pairs whose own f-N points pass a limit
    status: "Status"
    doubts: tuple[str, ...]


class Effect(NamedTuple):
    """``kind`` is estimator, pool or study. Where the study refuses the values, ``problem`` stands for the outcome."""

    kind: str
    label: str
    outcome: TotalRisk | None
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
def _outcome(study: Study, changes: tuple[tuple[str, Any], ...]) -> TotalRisk:
    result = dr.analyze(with_values(study, dict(changes)), warn=False)
    verdict = dr.verdict(result)
    figures = result.failure_probability, result.annualized_life_loss, result.conditional_mean, verdict.ratio
    most_f, most_loss = verdict.guideline.failure_probability or 1.0, verdict.guideline.annualized_life_loss or math.inf
    above = [m for m in result.modes if m.unadjusted_probability > most_f or m.unadjusted_incremental > most_loss]
    f, loss, n, ratio = map(float, figures)
    modes = tuple((mode.component, mode.mode) for mode in above)
    return TotalRisk(f, loss, n, ratio, bool(verdict.exceeds), modes, verdict.status, verdict.doubts)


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
    for question in meeting.agenda:
        if decision := meeting.decision(question):
            accepted[question.address] = decision.value
        elif _answers(meeting, question):
            medians[question.address] = meeting.pool(question).value
    if _fits(meeting.state.study, accepted | medians):
        return accepted | medians
    for address, value in medians.items():  # medians of sibling branches can sum past 1
        if _fits(meeting.state.study, accepted | {address: value}):
            accepted[address] = value
    return accepted


def _fits(study: Study, changes: Mapping[str, Any]) -> bool:
    try:
        with_values(study, changes)
    except InputError:
        return False
    return True


def question_effects(meeting: Meeting, which: Which, pools: Iterable[Pool | str]) -> list[Effect]:
    question, working, study = meeting.question(which), _working(meeting), meeting.state.study
    cases = [("estimator", name, value) for name, value in _answers(meeting, question).items()]
    cases += [("pool", method_name(p.method, question.quantity), p.value) for p in pools if isinstance(p, Pool)]
    found = [_effect(kind, name, study, working | {question.address: value}) for kind, name, value in cases]
    return [*found, _now(meeting)]


def value_effects(meeting: Meeting, question: Question, values: Iterable[Any]) -> list[Effect | None]:
    """The risk with each value in turn at one question, and nothing where a value is None."""
    working, study = _working(meeting), meeting.state.study
    return [None if v is None else _effect("pool", "", study, working | {question.address: v}) for v in values]


def case_label(effect: Effect, called: Mapping[str, str]) -> str:
    return called[effect.label] if effect.kind == "estimator" else effect.label


def in_order(effects: Iterable[Effect], called: Mapping[str, str]) -> list[Effect]:
    """People in the order of their labels, so that the order does not give hidden names away."""
    names = list(called)
    return sorted(effects, key=lambda e: names.index(e.label) if e.kind == "estimator" else len(names))


def basis(meeting: Meeting) -> tuple[Any, ...]:
    """All that the effects depend on. A blind estimate leaves it as it is."""
    rounds = [(meeting.estimates(question), meeting.decision(question)) for question in meeting.agenda]
    return meeting.state.study, meeting.estimators, rounds


def meeting_effects(meeting: Meeting) -> list[Effect]:
    working, study = _working(meeting), meeting.state.study
    own: dict[str, dict[str, Any]] = {name: {} for name in meeting.estimators}
    for question in meeting.agenda:
        for name, value in _answers(meeting, question).items():
            own[name][question.address] = value
    people = [_effect("estimator", name, study, working | changes) for name, changes in own.items() if changes]
    return [*people, _effect("pool", "Pooled", study, working), _now(meeting)]


def _now(meeting: Meeting) -> Effect:
    accepted = {q.address: decision.value for q in meeting.agenda if (decision := meeting.decision(q))}
    return _effect("study", STUDY_NOW, meeting.state.study, accepted)


def find_disagreements(meeting: Meeting, progress: Callable[[float], None] | None = None) -> list[Disagreement]:
    working, study = _working(meeting), meeting.state.study
    base = _outcome(study, tuple(sorted(working.items())))
    asked = [question for question in meeting.agenda if _answers(meeting, question)]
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


def _disagreement(meeting: Meeting, question: Question, cases: list[Effect], base: TotalRisk) -> Disagreement:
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

    Anything that does not vary stands at its accepted value or, until it has one, at its median.

    Parameters
    ----------
    meeting : Meeting
        Blind estimates do not count.
    question : Question or str, optional
        The one question that varies. Without it, each person's estimates hold on every revealed question at once.
    method : str
        How that question is pooled.

    Returns
    -------
    DataFrame
        A row for each person, the pool and the study. ``failure_probability`` and ``incremental`` (lives) are per year,
        and ``ratio`` is to the guideline. ``settled`` says whether the study can support ``exceeds``, and ``doubts``
        why not.

    Examples
    --------
    >>> dr.elicitation.effects(dr.elicitation.example()).label.tolist()[-3:]
    ['Operations', 'Pooled', 'Study now']
    """
    import pandas as pd

    if question is None:
        found = meeting_effects(meeting)
    else:
        found = question_effects(meeting, question, [meeting.pool(question, method)])
    rows = [(e.kind, e.label, *(e.outcome[:5] if e.outcome else [math.nan] * 4 + [None]), e.problem) for e in found]
    frame = pd.DataFrame(rows, columns=["kind", "label", *TotalRisk._fields[:5], "problem"])
    doubts = [" ".join(e.outcome.doubts) if e.outcome else "" for e in found]
    return frame.assign(settled=[bool(e.outcome and not e.outcome.doubts) for e in found], doubts=doubts)


def disagreements(meeting: Meeting) -> "pd.DataFrame":
    """Each revealed question, with those that matter most first.

    Parameters
    ----------
    meeting : Meeting
        Blind estimates do not count.

    Returns
    -------
    DataFrame
        ``changes_decision`` is "alone" where one person's estimate puts the study on the other side of its guideline.
        Those marked "no" cannot do so even all together; adding any that is marked "with others" to them can.
        ``changes_mode`` says whether one person's estimate puts the question's own failure mode on the other side.

    Examples
    --------
    >>> dr.elicitation.disagreements(dr.elicitation.example()).loc[0, ["question", "changes_decision"]].tolist()
    ['Erosion starts (Reservoir level 1665 ft)', 'alone']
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
