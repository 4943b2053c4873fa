"""The whole meeting at once: which disagreements deserve the day, and the risk under each person's estimates."""

from collections.abc import Callable

from damrisk_nb.elicitation.effect import (
    Disagreement,
    Effect,
    basis,
    case_label,
    find_disagreements,
    in_order,
    meeting_effects,
)
from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.reports.meeting_ranges import orders_words, ratio_html
from damrisk_nb.reports.meeting_tables import matters_words
from damrisk_nb.widgets.base import (
    Button,
    ChartView,
    Html,
    Markup,
    Picker,
    Results,
    Stack,
    Task,
    join,
    markup,
    notice,
    set_visible,
    table_html,
)

from .desk import Desk, once
from .priorities import Priorities
from .revealed import beside_chart, effect_chart, verdict_notice

_KEY = (
    "Risk is the study's total, as a multiple of its guideline. One question varies at a time; the others stand at "
    "their accepted value, or else their median. Those not marked “alone” or “with others” cannot carry the total "
    "across the guideline, even all together."
)


class Overview(Stack):
    def __init__(self, desk: Desk, show_question: Callable[[], None]) -> None:
        self._desk, self._show_question = desk, show_question
        self._task = Task("Trying each person's estimates")
        self._headline, self._verdict, self._risks = Html(), Html(), Html()
        self._table = Picker(self._pick).add_class("dr-ranking")
        self._chart = ChartView(name="f-N chart of all estimates")
        self._reveal = once(Button("Reveal", self._reveal_all))
        self._results = Results(
            beside_chart(Stack(self._headline, self._table), Stack(self._verdict, self._chart), self._risks)
        )
        self._priorities = Priorities(desk, show_question)
        super().__init__(self._reveal, self._task, self._results, self._priorities)
        self._worked: tuple[object, ...] = ()
        self.refresh()

    def _pick(self, row: int) -> None:
        question = self._desk.meeting.agenda[row]
        self._desk.change(lambda meeting: meeting.ask(question))
        self._show_question()

    def _reveal_all(self) -> None:
        self._desk.change(lambda meeting: meeting.reveal(*_complete(meeting)))

    def refresh(self) -> None:
        meeting = self._desk.meeting
        self._priorities.refresh()
        count = len(_complete(meeting))
        self._reveal.description = f"Reveal the {count} question{'s' * (count != 1)} that everyone has answered"
        set_visible(self._reveal, count)
        now = (basis(meeting), self._desk.called, [meeting.needs_review(q) for q in meeting.agenda])
        if now != self._worked or (self._results.stale and not self._task.running):
            self._worked, self._results.stale = now, True
            self._task.start(
                lambda progress: (find_disagreements(meeting, progress), meeting_effects(meeting)),
                lambda found: self._show(meeting, *found),
            )

    def _show(self, meeting: Meeting, rows: list[Disagreement], effects: list[Effect]) -> None:
        called = self._desk.called
        self._results.stale = False
        self._headline.show(_headline(meeting, rows))
        self._table.show(_table(meeting, rows))
        self._verdict.show(verdict_notice(meeting, effects, "Whose estimates you take"))
        self._chart.show(effect_chart(meeting, called, effects))
        cells = [
            [
                case_label(effect, called),
                *(effect.outcome[:2] if effect.outcome else (None, None)),
                effect.problem or ratio_html(effect),
            ]
            for effect in in_order(effects, called)
        ]
        headings = ["Under", "Failure probability", "Annualized life loss", "Risk ÷ guideline"]
        key = markup('<p class="dr-muted">{}</p>', "▲ is above the guideline, ▽ below it, and ? not settled.")
        self._risks.show(table_html(headings, cells, label="Risk under each person's estimates") + key)


def _complete(meeting: Meeting) -> list[str]:
    team = len(meeting.estimators)
    return [q.address for q in meeting.agenda if meeting.is_blind(q) and len(meeting.answered(q)) == team > 0]


def _headline(meeting: Meeting, rows: list[Disagreement]) -> Markup:
    if not rows:
        return notice(
            "Once a round is revealed, its question is ranked here by what the disagreement does to the risk."
        )
    count = sum(row.changes_decision != "no" for row in rows)
    accepted = sum(meeting.decision(question) is not None for question in meeting.agenda)
    return markup(
        '<h3 class="dr-lead">{} of {} revealed questions could change the decision</h3>'
        '<p class="dr-muted">The study has {} questions, and {} an accepted value. Choose one to turn to it.</p>',
        count or "None",
        len(rows),
        len(meeting.agenda),
        "1 has" if accepted == 1 else f"{accepted} have",
    )


def _standing(meeting: Meeting, row: Disagreement) -> str:
    return "⚠\xa0needs another look" if meeting.needs_review(row.question) else "✓\xa0accepted" * row.accepted


def _table(meeting: Meeting, rows: list[Disagreement]) -> Markup:
    if not rows:
        return Markup()
    numbers = {question: number for number, question in enumerate(meeting.agenda)}
    tones = {"alone": "dr-error", "with others": "dr-warning", "unknown": "dr-warning", "no": ""}
    cells = [
        [
            markup(
                '<button class="dr-link" data-row="{}">{}</button><div class="dr-muted">{}</div>',
                numbers[row.question],
                row.question.event,
                " · ".join(filter(None, [row.question.mode, row.question.load, _standing(meeting, row)])),
            ),
            matters_words(row)
            if row.changes_decision == "unknown"
            else markup('<span class="dr-badge {}">{}</span>', tones[row.changes_decision], matters_words(row)),
            orders_words(row.spread),
            ratio_html(row.lowest),
            ratio_html(row.highest),
        ]
        for row in rows
    ]
    headings = ["Question", "Could change the decision", "Spread (orders)", "Lowest risk", "Highest risk"]
    return join([table_html(headings, cells, label="Disagreements"), markup('<p class="dr-muted">{}</p>', _KEY)])
