"""A meeting's record, as one page and as a workbook."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from markupsafe import Markup

from damrisk_nb.elicitation.effect import find_disagreements, meeting_effects, value_effects
from damrisk_nb.elicitation.labels import labels
from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.elicitation.rounds import ShownRound, shown_rounds
from damrisk_nb.elicitation.state import Topic

from . import meeting_tables as tables
from .meeting_cards import decision_html, guideline_words, question_html
from .meeting_ranges import Line, people_lines, ranges_html, shown_pool_lines, spread_words
from .templates import render


class _RoundPart(NamedTuple):
    number: int
    asked_as: str  # where the question read otherwise then
    spread: str
    ranges: Markup


class _QuestionPart(NamedTuple):
    card: Markup
    rounds: list[_RoundPart]
    decision: Markup


def record_html(meeting: Meeting, names: bool = True) -> str:
    """The record as a page to file or print, with each round's pools as the team saw them.

    Parameters
    ----------
    meeting : Meeting
        The numbers of a round that is still blind are left out.
    names : bool
        Whether the estimators are named. Without names, weights are listed by size and not by person.

    Returns
    -------
    str
        HTML with no script and nothing to fetch.

    Examples
    --------
    >>> "Hydraulics" in dr.elicitation.record_html(dr.elicitation.example(), names=False)
    False
    """
    called, effects = labels(meeting, names), meeting_effects(meeting)
    return render(
        "meeting.html.j2",
        meeting=meeting,
        days=sorted({entry.time[:10] for entry in meeting.entries if entry.time}),
        team=tables.team_words(meeting, names),
        guideline=guideline_words(meeting),
        accepted=sum(meeting.decision(question) is not None for question in meeting.agenda),
        to_review=[question for question in meeting.agenda if meeting.needs_review(question)],
        risks=tables.risk_rows(effects, called),
        doubts=tables.doubts_of(effects),
        disagreements=[tables.disagreement_row(row, called) for row in find_disagreements(meeting)],
        heard=[_part(meeting, topic, called) for topic in meeting.state.topics.values() if topic.revealed_rounds],
        removed=[_part(meeting, topic, called) for topic in meeting.state.removed() if topic.revealed_rounds],
        history=tables.history_rows(meeting, names),
    )


def record_excel(meeting: Meeting, names: bool = True) -> bytes:
    """The record as a workbook, with each round's pools as the team saw them.

    Parameters
    ----------
    meeting : Meeting
        The numbers of a round that is still blind are left out.
    names : bool
        Whether the estimators are named. Without names, weights are listed by size and not by person.

    Returns
    -------
    bytes
        The content of an .xlsx file.

    Examples
    --------
    >>> dr.elicitation.record_excel(dr.elicitation.example())[:2]
    b'PK'
    """
    import pandas as pd

    from damrisk_nb.files.exports import to_excel

    called, effects = labels(meeting, names), meeting_effects(meeting)
    about = {"Meeting": meeting.name, "Study": meeting.study.name, "Notes": meeting.notes}
    sheets = {
        "Meeting": [about | {"Estimators": tables.team_words(meeting, names)}],
        "Team": [
            {"Estimator": label} | ({"Weight": meeting.estimators[name]} if names else {})
            for name, label in called.items()
        ],
        "Accepted": tables.accepted_rows(meeting, names),
        "Estimates": tables.estimate_rows(meeting, called),
        "Pools": tables.pool_rows(meeting, names),
        "Risk": [
            row | {"Doubts": " ".join(doubts)}
            for row, doubts in zip(
                tables.risk_rows(effects, called), tables.doubts_by_row(effects, called), strict=True
            )
        ],
        "Disagreements": [tables.disagreement_row(row, called) for row in find_disagreements(meeting)],
        "Questions": [tables.question_row(meeting, question) for question in meeting.agenda],
        "History": tables.history_rows(meeting, names),
    }
    return to_excel({name: pd.DataFrame(rows or {"Nothing yet": []}) for name, rows in sheets.items()})


def work_ahead(meeting: Meeting, progress: Callable[[float], None]) -> None:
    """Run the record's analyses, which are then remembered, so that writing it is quick."""
    find_disagreements(meeting, lambda done: progress(0.6 * done))
    heard = [topic for topic in meeting.state.topics.values() if topic.revealed_rounds]
    for count, topic in enumerate(heard):
        progress(0.6 + 0.4 * count / len(heard))
        for shown in shown_rounds(topic):
            _lines(meeting, topic, shown, labels(meeting, names=True))


def _lines(meeting: Meeting, topic: Topic, shown: ShownRound, called: Mapping[str, str]) -> list[Line]:
    named = all(name == label for name, label in called.items())
    lines = people_lines(topic, called, shown.number) + shown_pool_lines(shown.pools, topic.question.quantity, named)
    if topic in meeting.state.removed():
        return lines
    effects = value_effects(meeting, topic.question, [line.value for line in lines])
    return [line._replace(effect=effect) for line, effect in zip(lines, effects, strict=True)]


def _part(meeting: Meeting, topic: Topic, called: Mapping[str, str]) -> _QuestionPart:
    rounds = [
        _RoundPart(
            shown.number,
            shown.question.text if shown.question.text != topic.question.text else "",
            spread_words(topic, shown.number),
            ranges_html(_lines(meeting, topic, shown, called)),
        )
        for shown in shown_rounds(topic)
    ]
    return _QuestionPart(question_html(meeting, topic), rounds, decision_html(meeting, topic))
