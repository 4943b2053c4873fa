"""The meeting's record as one page, with no script and nothing to fetch."""

from collections.abc import Callable, Iterable
from typing import Any

from markupsafe import Markup

from damrisk_nb.model.guidelines import guideline_of
from damrisk_nb.model.numbers import format_number

from .effect import find_disagreements, meeting_effects, question_effects
from .entries import METHODS, Decision
from .meeting import Meeting
from .questions import Question
from .ranges import STYLE, all_pools, labels, people_lines, pool_lines, question_html, ranges_html, spread_words
from .record import Rows, disagreement_row, history_rows, risk_rows
from .revision import in_words

_PAGE = Markup("""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{style}</style></head><body class="dr">{body}</body></html>
""")
_STYLE = """
* { box-sizing: border-box; }
body { max-width: 1040px; margin: 0 auto; padding: 24px; color: #1c2733; }
body { font: 14px/1.45 system-ui, "Segoe UI", sans-serif; }
h1, h2, h3, h4 { color: #12344d; line-height: 1.25; overflow-wrap: anywhere; }
h2 { margin: 30px 0 8px; padding-bottom: 3px; border-bottom: 2px solid #12344d; }
section { margin: 0 0 26px; break-inside: avoid; }
p { margin: 8px 0; overflow-wrap: anywhere; }
.dr-list { width: 100%; border-collapse: collapse; font-size: 13px; }
.dr-list :is(th, td) { padding: 4px 8px; border-bottom: 1px solid #d3dae1; text-align: left; vertical-align: top; }
.dr-list th { background: #f3f6f9; vertical-align: bottom; }
.dr-list td:last-child { overflow-wrap: break-word; }
.dr-list .dr-figure { text-align: right; font-variant-numeric: tabular-nums; }
.dr-accepted { margin-top: 8px; padding: 2px 12px; border-left: 4px solid #1d6f47; background: #e7f5ed; }
.dr-accepted p { white-space: pre-line; }
"""


def record_html(meeting: Meeting, names: bool = True) -> str:
    """The record as a page to file or print. The numbers of a round that is still blind are left out."""
    called = labels(meeting, names)
    heard = [question for question in meeting.questions if meeting.revealed_rounds(question)]
    accepted = sum(meeting.decision(question) is not None for question in heard)
    days = sorted({entry.time[:10] for entry in meeting.entries if entry.time})
    team = ", ".join(f"{label} (weight {meeting.estimators[name]:g})" for name, label in called.items())
    parts = [
        Markup("<h1>{}</h1><p>{}</p>").format(meeting.name, meeting.notes),
        Markup("<p><b>Study:</b> {}<br><b>Days:</b> {}<br><b>Estimators:</b> {}<br>").format(
            meeting.study.name, ", ".join(days), team
        ),
        Markup("<b>Questions:</b> {} in the study, {} revealed, {} with an accepted value</p>").format(
            len(meeting.questions), len(heard), accepted
        ),
        Markup(
            "<h2>Risk under each person's estimates</h2><p>Total mean risk, against {}. “Pooled” takes the accepted "
            "values, and the median where there is none yet.</p>"
        ).format(guideline_words(meeting)),
        _table(risk_rows(meeting_effects(meeting), called)),
        Markup("<h2>Which disagreements could change the decision</h2>"),
        _table([disagreement_row(row, called) for row in find_disagreements(meeting)]),
        Markup("<h2>Questions</h2>"),
        *(_section(meeting, question, called) for question in heard),
        Markup("<h2>History</h2>"),
        _table(history_rows(meeting, called)),
    ]
    return str(_PAGE.format(title=meeting.name, style=Markup(_STYLE + STYLE), body=Markup("\n").join(parts)))


def guideline_words(meeting: Meeting) -> str:
    guideline = guideline_of(meeting.study.guideline)
    return f"the guideline ({guideline.name}{', indicative' if guideline.indicative else ''})"


def decision_html(meeting: Meeting, decision: Decision) -> Markup:
    before = in_words(meeting.study.get(decision.question))
    return Markup(
        '<div class="dr-accepted" role="group" aria-label="Accepted"><p><b>Accepted: {}</b>, by {} after round {}. '
        "The study had {}.</p><p><b>Rationale:</b> {}</p>{}</div>"
    ).format(
        in_words(decision.value),
        METHODS[decision.method].lower(),
        decision.round,
        before,
        decision.rationale,
        Markup("<p><b>Dissent:</b> {}</p>").format(decision.dissent) if decision.dissent else "",
    )


def work_ahead(meeting: Meeting, progress: Callable[[float], None]) -> None:
    """Run the record's analyses, which are then remembered, so that writing it is quick."""
    find_disagreements(meeting, lambda done: progress(0.6 * done))
    heard = [question for question in meeting.questions if meeting.revealed_rounds(question)]
    for count, question in enumerate(heard):
        progress(0.6 + 0.4 * count / len(heard))
        question_effects(meeting, question, all_pools(meeting, question).values())


def _section(meeting: Meeting, question: Question, called: dict[str, str]) -> Markup:
    decision, pools = meeting.decision(question), all_pools(meeting, question)
    effects = question_effects(meeting, question, pools.values())
    lines = people_lines(meeting, question, called, effects=effects)
    lines += pool_lines(pools, decision.method if decision else "", effects)
    return Markup("<section>{}<p><b>Round {}.</b> {}</p>{}{}</section>").format(
        question_html(meeting, question),
        meeting.revealed_rounds(question),
        spread_words(meeting, question),
        ranges_html(lines),
        decision_html(meeting, decision) if decision else Markup("<p>No value has been accepted.</p>"),
    )


def _table(rows: Rows) -> Markup:
    if not rows:
        return Markup("<p>Nothing yet.</p>")
    styles = ["dr-figure" if any(isinstance(row[name], int | float) for row in rows) else "" for name in rows[0]]

    def line(tag: str, cells: Iterable[Any]) -> Markup:
        texts = (format_number(cell) if isinstance(cell, int | float) else cell or "" for cell in cells)
        template = Markup('<{0} class="{1}">{2}</{0}>')
        return Markup("<tr>{}</tr>").format(Markup().join(map(template.format, [tag] * len(styles), styles, texts)))

    body = Markup().join(line("td", row.values()) for row in rows)
    return Markup('<table class="dr-list"><thead>{}</thead><tbody>{}</tbody></table>').format(line("th", rows[0]), body)
