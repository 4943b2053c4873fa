"""The meeting's record: a file that reopens, and the tables of the workbook and the page."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from damrisk_nb.files.documents import read_document, write_document
from damrisk_nb.files.text import read_bytes
from damrisk_nb.model.errors import InputError

from .effect import Disagreement, Effect, find_disagreements, meeting_effects
from .entries import METHODS, Decision, Entry, Estimate, Factors, OnQuestion, Team, written
from .meeting import Meeting
from .pooling import spread
from .questions import Question
from .ranges import all_pools, labels
from .revision import in_words

Rows = list[dict[str, Any]]
_HAPPENED = {
    "team": "Team named",
    "asked": "Question asked",
    "factors": "Factors listed",
    "estimate": "Estimate",
    "reveal": "Round revealed",
    "new_round": "Round opened",
    "decision": "Value accepted",
    "withdrawal": "Value withdrawn",
}
_SOURCES = {"facilitator": "Typed by the facilitator", "form": "Form", "browser": "Own browser"}


def save(meeting: Meeting, path: str | os.PathLike[str]) -> None:
    """Write a meeting file: the study and the whole history, blind rounds too, but no code or key."""
    write_document(Meeting, meeting, path)


def load(path: str | os.PathLike[str]) -> Meeting:
    """Open a meeting file."""
    return read_meeting(read_bytes(path), os.fspath(path))


def read_meeting(data: bytes, name: str) -> Meeting:
    if data.startswith(b"PK") or data.lstrip().startswith(b"<"):
        raise InputError(
            f"{name}: This is a form or a record for reading. Choose the meeting file, which ends in .json."
        )
    return read_document(Meeting, data, name)


def record_excel(meeting: Meeting, names: bool = True) -> bytes:
    """The record as a workbook. The numbers of a round that is still blind are left out."""
    import pandas as pd

    from damrisk_nb.files.exports import to_excel

    called = labels(meeting, names)
    tables = {
        "Meeting": [{"Meeting": meeting.name, "Study": meeting.study.name, "Notes": meeting.notes}],
        "Team": [{"Estimator": label, "Weight": meeting.estimators[name]} for name, label in called.items()],
        "Accepted": _accepted_rows(meeting),
        "Estimates": _estimate_rows(meeting, called),
        "Pools": _pool_rows(meeting),
        "Risk": risk_rows(meeting_effects(meeting), called),
        "Disagreements": [disagreement_row(row, called) for row in find_disagreements(meeting)],
        "Questions": [_question_row(meeting, question) for question in meeting.questions],
        "History": history_rows(meeting, called),
    }
    return to_excel({name: pd.DataFrame(rows or {"Nothing yet": []}) for name, rows in tables.items()})


def _about(question: Question) -> dict[str, Any]:
    return {"Failure mode": f"{question.component}: {question.mode}", "Question": question.label}


def _points(numbers: Any) -> dict[str, Any]:
    return dict(zip(("Low", "Likely", "High"), numbers or [None] * 3, strict=True))


def _question_row(meeting: Meeting, question: Question) -> dict[str, Any]:
    more, less = map("\n".join, meeting.factors(question))
    return _about(question) | {
        "In full": question.text,
        "More likely": more,
        "Less likely": less,
        "Address": question.address,
    }


def _accepted_rows(meeting: Meeting) -> Rows:
    rows = []
    for question in meeting.questions:
        if decision := meeting.decision(question):
            reasons = {"Rationale": decision.rationale, "Dissent": decision.dissent, "Time (UTC)": _time(decision)}
            how = {"Round": decision.round, "Pool": METHODS[decision.method]}
            before = {"Before": in_words(meeting.study.get(question.address))}
            rows.append(_about(question) | how | _points(decision.numbers) | before | reasons)
    return rows


def _estimate_rows(meeting: Meeting, called: Mapping[str, str]) -> Rows:
    rows = []
    for question in meeting.questions:
        for number in range(1, meeting.revealed_rounds(question) + 1):
            given = {e.estimator: e for e in meeting.estimates(question, number) if e.round == number}
            for estimate in (given[name] for name in called if name in given):
                who = {"Round": number, "Estimator": called[estimate.estimator]}
                said = {"As given": _as_given(estimate), "Confidence": estimate.confidence, "Comment": estimate.comment}
                rows.append(_about(question) | who | _points(estimate.numbers) | said)
    return rows


def _pool_rows(meeting: Meeting) -> Rows:
    rows = []
    for question in meeting.questions:
        for method, pool in all_pools(meeting, question).items():
            if not isinstance(pool, str):
                how = {"Round": meeting.revealed_rounds(question), "Pool": METHODS[method]}
                apart = {"Spread (orders of magnitude)": spread(meeting.estimates(question)).likely}
                rows.append(_about(question) | how | _points(pool[1:4]) | {"Mean": pool.mean} | apart)
    return rows


def case_label(effect: Effect, called: Mapping[str, str]) -> str:
    return called[effect.label] if effect.kind == "estimator" else effect.label


def in_order(effects: Iterable[Effect], called: Mapping[str, str]) -> list[Effect]:
    """People in the order of their labels, so that the order does not give hidden names away."""
    names = list(called)
    return sorted(effects, key=lambda e: names.index(e.label) if e.kind == "estimator" else len(names))


def risk_rows(effects: list[Effect], called: Mapping[str, str]) -> Rows:
    headings = ("Annual failure probability", "Annualized life loss", "Life loss N", "Risk ÷ guideline")
    return [
        {"Under": case_label(effect, called)}
        | dict(zip(headings, effect.outcome[:4] if effect.outcome else [None] * 4, strict=True))
        | {"Verdict": effect.problem or ("Above" if effect.outcome and effect.outcome.exceeds else "Below")}
        for effect in in_order(effects, called)
    ]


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


def _as_given(estimate: Estimate) -> str:
    points = (estimate.low, estimate.likely, estimate.high)
    return " / ".join(written(point) for point in points if point is not None) or "Abstained"


def history_rows(meeting: Meeting, called: Mapping[str, str]) -> Rows:
    """Every entry, replaced ones too."""
    named = all(name == label for name, label in called.items())
    rows = []
    for entry in meeting.entries:
        details: list[str] = []
        if isinstance(entry, Team):
            team = zip(entry.names, entry.weights, strict=True)
            details = [f"{name} (weight {weight:g})" for name, weight in team] if named else []
        elif isinstance(entry, Factors):
            details = [f"More likely: {f}" for f in entry.more_likely] + [
                f"Less likely: {f}" for f in entry.less_likely
            ]
        elif isinstance(entry, Decision):
            details = [METHODS[entry.method], in_words(entry.value), entry.rationale]
            details += [f"Dissent: {entry.dissent}"] * bool(entry.dissent)
        elif isinstance(entry, Estimate) and entry.round > meeting.revealed_rounds(entry.question):
            details = [called[entry.estimator] * named, "Still blind"]
        elif isinstance(entry, Estimate):
            sure = f"{entry.confidence} confidence" if entry.confidence else ""
            details = [called[entry.estimator], _as_given(entry), sure, entry.comment, _SOURCES[entry.source]]
        question = meeting.question(entry.question) if isinstance(entry, OnQuestion) else None
        rows.append(
            {
                "Time (UTC)": _time(entry),
                "What": _HAPPENED[entry.kind],
                "Question": f"{question.mode}: {question.label}" if question else "",
                "Round": getattr(entry, "round", None),
                "Details": "; ".join(filter(None, details)),
            }
        )
    return rows
