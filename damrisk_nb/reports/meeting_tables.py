"""The tables of a meeting's record, for the workbook and the page."""

from collections.abc import Mapping, Sequence
from typing import Any

from damrisk_nb.elicitation.effect import Disagreement, Effect, case_label, in_order
from damrisk_nb.elicitation.entries import (
    SOURCES,
    Decision,
    Entry,
    Estimate,
    Factors,
    NameCorrection,
    StudyChange,
    Team,
    as_given,
    method_name,
)
from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.elicitation.pooling import Pool, spread
from damrisk_nb.elicitation.questions import Question
from damrisk_nb.elicitation.revision import estimators_of, in_words
from damrisk_nb.elicitation.rounds import shown_rounds
from damrisk_nb.elicitation.state import Happening, Topic

from .meeting_ranges import FATES, verdict_label, weights_words

Rows = list[dict[str, Any]]
_HAPPENED = {
    "team": "Team named",
    "name_correction": "Name corrected",
    "study_change": "Study changed",
    "asked": "Question asked",
    "factors": "Factors listed",
    "estimate": "Estimate",
    "reveal": "Round revealed",
    "new_round": "Round opened",
    "decision": "Value accepted",
    "withdrawal": "Value withdrawn",
    "confirmation": "Estimates confirmed",
}


def team_words(meeting: Meeting, names: bool) -> str:
    team = meeting.estimators
    if names:
        return ", ".join(f"{name} (weight {weight:g})" for name, weight in team.items())
    return f"{len(team)}, not named. {weights_words(team, named=False)}"


def _about(question: Question) -> dict[str, Any]:
    return {"Failure mode": question.place, "Question": question.label}


def _points(numbers: Sequence[float | None]) -> dict[str, Any]:
    return dict(zip(("Low", "Likely", "High"), numbers or [None] * 3, strict=True))


def _topics(meeting: Meeting) -> list[Topic]:
    return [*meeting.state.topics.values(), *meeting.state.removed()]


def _yes(truth: bool) -> str:
    return "Yes" if truth else ""


def question_row(meeting: Meeting, question: Question) -> dict[str, Any]:
    more, less = map("\n".join, meeting.factors(question))
    return _about(question) | {
        "In full": question.text,
        "More likely": more,
        "Less likely": less,
        "Address": question.address,
        "Needs another look": _yes(meeting.needs_review(question)),
    }


def accepted_rows(meeting: Meeting, names: bool) -> Rows:
    rows = []
    for topic in meeting.state.topics.values():
        if accepted := topic.accepted:
            question, decision = topic.question, accepted.decision
            how = {"Round": decision.round, "Pool": method_name(decision.method, decision.quantity)}
            reasons = {
                "Before": in_words(meeting.state.study.get(question.address)),
                "Rationale": decision.rationale,
                "Dissent": decision.dissent,
                "Time (UTC)": _time(decision),
                "Needs another look": _yes(topic.is_outdated(accepted)),
            }
            who = {"Estimated by": ", ".join(estimators_of(topic, accepted))} if names else {}
            rows.append(_about(question) | how | _points(decision.numbers) | reasons | who)
    return rows


def estimate_rows(meeting: Meeting, called: Mapping[str, str]) -> Rows:
    rows = []
    for topic in _topics(meeting):
        for shown in shown_rounds(topic):
            given = {estimate.estimator: estimate for estimate in shown.estimates if estimate.round == shown.number}
            for estimate in (given[name] for name in called if name in given):
                who = {"Round": shown.number, "Estimator": called[estimate.estimator]}
                said = {
                    "As given": as_given(estimate) or "Abstained",
                    "Confidence": estimate.confidence,
                    "Comment": estimate.comment,
                    "Asked as": estimate.asked_as or shown.question.text,
                }
                rows.append(_about(topic.question) | who | _points(estimate.numbers) | said)
    return rows


def pool_rows(meeting: Meeting, names: bool) -> Rows:
    rows = []
    for topic in _topics(meeting):
        for shown in shown_rounds(topic):
            answered = any(not estimate.abstains for estimate in shown.estimates)
            for method, pool, weights, fate in shown.pools:
                if isinstance(pool, Pool):
                    how = {"Round": shown.number, "Pool": method_name(method, topic.question.quantity)}
                    more = {
                        "Mean": pool.mean,
                        "Spread (orders of magnitude)": spread(shown.estimates).likely if answered else None,
                        "Weights": weights_words(weights, names),
                        "Accepted": FATES[fate],
                    }
                    rows.append(_about(topic.question) | how | _points(pool[1:4]) | more)
    return rows


def risk_rows(effects: list[Effect], called: Mapping[str, str]) -> Rows:
    headings = ("Annual failure probability", "Annualized life loss", "Life loss N", "Risk ÷ guideline")
    return [
        {"Under": case_label(effect, called)}
        | dict(zip(headings, effect.outcome[:4] if effect.outcome else [None] * 4, strict=True))
        | {"Verdict": verdict_label(effect.outcome) if effect.outcome else effect.problem}
        for effect in in_order(effects, called)
    ]


def doubts_by_row(effects: list[Effect], called: Mapping[str, str]) -> list[tuple[str, ...]]:
    return [effect.outcome.doubts if effect.outcome else () for effect in in_order(effects, called)]


def doubts_of(effects: list[Effect]) -> list[str]:
    """Why any of the verdicts is not settled."""
    return sorted({doubt for effect in effects if effect.outcome for doubt in effect.outcome.doubts})


def matters_words(row: Disagreement) -> str:
    words = {"alone": "Yes, alone", "with others": "With others", "no": "No", "unknown": f"Not known. {row.problem}"}
    if row.changes_mode and row.changes_decision == "no":
        return "Only for its own mode"
    return words[row.changes_decision]


def disagreement_row(row: Disagreement, called: Mapping[str, str]) -> dict[str, Any]:
    cells = _about(row.question) | {"Could change the decision": matters_words(row), "Spread (orders)": row.spread}
    for word, effect in (("Lowest", row.lowest), ("Highest", row.highest)):
        cells[f"{word} risk ÷ guideline"] = effect.outcome.ratio if effect.outcome else None
        cells[f"{word} under"] = called[effect.label]
    return cells


def _time(entry: Entry) -> str:
    return entry.time.replace("T", " ").removesuffix("Z")


def history_rows(meeting: Meeting, names: bool) -> Rows:
    """Every entry, replaced ones too."""
    return [
        {
            "Time (UTC)": _time(happening.entry),
            "What": _HAPPENED[happening.entry.kind],
            "Question": f"{question.mode}: {question.label}" if (question := happening.question) else "",
            "Round": getattr(happening.entry, "round", None),
            "Details": "; ".join(filter(None, _details(happening, names))),
        }
        for happening in meeting.state.history
    ]


def _details(happening: Happening, named: bool) -> list[str]:
    """The room saw who answered when and how, so without names an estimate's line has no numbers."""
    entry, topic, question, person = happening
    if isinstance(entry, Team):
        return [weights_words(dict(zip(entry.names, entry.weights, strict=True)), named)]
    if isinstance(entry, NameCorrection):
        return [f"{entry.estimator} is now {entry.corrected}" * named]
    if isinstance(entry, StudyChange):
        return [entry.description]
    if isinstance(entry, Factors) and question:
        sides = zip(question.factor_headings, (entry.more_likely, entry.less_likely), strict=True)
        return [f"{heading}: {factor}" for heading, factors in sides for factor in factors]
    if isinstance(entry, Decision):
        dissent = f"Dissent: {entry.dissent}" * bool(entry.dissent)
        return [method_name(entry.method, entry.quantity), in_words(entry.value), entry.rationale, dissent]
    if isinstance(entry, Estimate) and topic and person:
        if entry.round > topic.revealed_rounds:
            return [person.name * named, "Still blind"]
        sure = f"{entry.confidence} confidence" if entry.confidence else ""
        return [person.name, as_given(entry) or "Abstained", sure, entry.comment, SOURCES[entry.source]] * named
    return []
