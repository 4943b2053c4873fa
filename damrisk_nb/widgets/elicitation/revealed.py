"""A revealed round: the ranges, the pools beside them, the effect on risk, and accepting a value."""

from functools import partial
from typing import Any

from damrisk_nb.elicitation.answers import TypedAnswer
from damrisk_nb.elicitation.effect import Effect, question_effects
from damrisk_nb.elicitation.entries import METHODS, Estimate, method_name
from damrisk_nb.elicitation.meeting import Meeting, curve_of, topic_of
from damrisk_nb.elicitation.points import POINTS, first_fall, rounded
from damrisk_nb.elicitation.pooling import Pool, all_pools, consensus
from damrisk_nb.elicitation.questions import Question
from damrisk_nb.elicitation.revision import in_words
from damrisk_nb.elicitation.rounds import is_as_accepted
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.reports.meeting_cards import decision_html, guideline_words
from damrisk_nb.reports.meeting_ranges import people_lines, pool_lines, ranges_html, ratio_words, spread_words
from damrisk_nb.reports.meeting_tables import doubts_of
from damrisk_nb.widgets.base import (
    Button,
    ChartView,
    Choice,
    Columns,
    Computation,
    Html,
    Markup,
    Row,
    Section,
    Stack,
    TextField,
    join,
    markup,
    notice,
    say,
    set_visible,
)

from .desk import Desk, once
from .slip import Slip, slip_row

_OTHERS = "In the risks above, other questions stand at their median until accepted."
_DOUBTS_SHOWN = 3
_LINEAR = "The linear pool keeps everyone's range, and its likely value is its median."


def beside_chart(table: Stack, chart: Stack, below: Stack | Html) -> Stack:
    """The chart stands beside the table where there is room, and otherwise beside what goes below the table."""
    return Stack(Stack(table, chart, below).add_class("dr-beside-chart")).add_class("dr-measured")


def effect_chart(meeting: Meeting, called: dict[str, str], effects: list[Effect]) -> dict[str, Any] | None:
    from damrisk_nb.charts.elicitation import estimator_points

    return estimator_points(effects, called, meeting.state.study.guideline)


def verdict_notice(meeting: Meeting, effects: list[Effect], whose: str) -> Markup:
    """Whether people's estimates fall on both sides of the guideline."""
    outcomes = [effect.outcome for effect in effects if effect.kind == "estimator" and effect.outcome]
    if not outcomes:
        return Markup()
    above, ratios = sum(outcome.exceeds for outcome in outcomes), [outcome.ratio for outcome in outcomes]
    ends = dict.fromkeys(map(ratio_words, (min(ratios), max(ratios))))
    span = f"{' to '.join(ends)} times {guideline_words(meeting)}"
    if doubts := doubts_of([effect for effect in effects if effect.kind == "estimator"]):
        reasons = join(markup("<li>{}</li>", doubt) for doubt in doubts[:_DOUBTS_SHOWN])
        template = '<b>Not settled.</b> As far as the study goes, total risk is {}.<ul class="dr-doubts">{}</ul>'
        return notice(markup(template, span, reasons), "warning")
    if 0 < above < len(outcomes):
        return notice(markup("<b>{} could change the decision.</b> Total risk runs from {}.", whose, span), "warning")
    if any(effect.kind == "estimator" and effect.problem for effect in effects):
        return notice(f"Some estimates do not fit the study. Under the others, total risk is {span}.", "warning")
    side = " or ".join(sorted({outcome.status for outcome in outcomes}))
    return notice(markup("<b>Everyone puts total risk {} the limit:</b> {}.", side, span))


class Revealed(Stack):
    def __init__(self, desk: Desk) -> None:
        self._desk, self._usual = desk, "median"
        self._typed: dict[tuple[str, str], Pool | None] = {}  # each meeting's and question's consensus, once typed
        self._spread, self._ranges, self._verdict, self._accepted = Html(), Html(), Html(), Html()
        self._chart = ChartView(name="f-N chart")
        self._method = Choice("Pool", {name: key for key, name in METHODS.items()}, "median", self._pick, buttons=True)
        self._slip = Slip("Consensus", "", self._type)
        self._rationale = TextField("Rationale", on_change=partial(self._draft, "rationale"), lines=2)
        self._dissent = TextField("Dissent, if any", on_change=partial(self._draft, "dissent"), lines=2)
        self._accept = once(Button("Accept", lambda: self._take([desk.meeting.current]), primary=True))
        self._accept_all = once(Button("", lambda: self._take(_poolable(desk.meeting))))
        self._withdraw = once(Button("Withdraw", self._take_back))
        again = once(Button("Another round", self._again))
        reasons = Columns(self._rationale, self._dissent, weights=(3, 2), min_width=220).add_class("dr-reasons")
        self._notes, buttons = Html(), Row(self._accept, self._accept_all, self._withdraw)
        settle = Section("", self._method, self._slip, reasons, buttons, self._notes)
        self._risk = Computation("Working out the risk")
        table = Stack(Row(self._spread, again).add_class("dr-head"), self._ranges, self._accepted)
        super().__init__(beside_chart(table, Stack(self._risk, self._verdict, self._chart), settle))

    def _draft(self, part: str, text: str) -> None:
        self._desk.keep_draft(f"{self._desk.topic.key}\n{part}", text)

    def _drafted(self, part: str, default: str) -> str:
        return self._desk.draft(f"{self._desk.topic.key}\n{part}", default)

    def _pick(self, method: str) -> None:
        self._draft("method", method)
        self._usual = self._usual if method == "consensus" else method
        self.refresh()

    def _type(self, answers: list[TypedAnswer]) -> None:
        for answer in answers:
            if topic := self._desk.meeting.state.by_key.get(answer.key):
                points = [answer.fields[name] for name in POINTS if answer.fields]
                self._typed[self._desk.mark, answer.key] = (
                    consensus(points, topic.question.quantity) if points else None
                )
        self.refresh()

    # A second click on any of these finds its work done.

    def _again(self) -> None:
        if not self._desk.meeting.is_blind(self._desk.meeting.current):
            self._desk.change_current(Meeting.next_round)

    def _take_back(self) -> None:
        if self._desk.topic.accepted:
            self._desk.change_current(Meeting.withdraw)

    def _take(self, questions: list[Question]) -> None:
        chosen: Any = self._method.value
        if chosen == "consensus":
            if not (typed := self._typed.get((self._desk.mark, self._desk.topic.key))):
                raise InputError("Type the consensus first: low, likely and high, in that order.")
            chosen = typed[1:4]

        def accept(meeting: Meeting, _current: Question) -> Meeting:
            for question in questions:
                before, after = meeting, meeting.accept(question, chosen, self._rationale.value, self._dissent.value)
                earlier, decision = before.decision(question), after.entries[-1]
                repeated = earlier and earlier.replace(time=decision.time) == decision
                meeting = before if repeated and not before.needs_review(question) else after
            return meeting

        try:
            self._desk.change_current(accept)
        except FieldError as error:
            (self._dissent if error.path == ("dissent",) else self._rationale).error = error.reason
        else:
            say("Written into the study.", "good")

    def refresh(self) -> None:
        desk, meeting, topic = self._desk, self._desk.meeting, self._desk.topic
        question, quantity = topic.question, topic.question.quantity
        pools, decision = all_pools(meeting.estimates(question), meeting.estimators), meeting.decision(question)
        method = self._drafted("method", decision.method if decision else self._usual) if pools else "consensus"
        agreed = None
        if decision and decision.method == "consensus":
            points = dict(zip(POINTS, decision.numbers, strict=True))
            agreed = Estimate.from_data({"question": topic.key, "estimator": "Team", "quantity": quantity, **points})
            self._typed.setdefault((desk.mark, topic.key), consensus(agreed.numbers, quantity))
        if typed := self._typed.get((desk.mark, topic.key)):
            pools["consensus"] = typed
        elif method == "consensus":  # an empty row, or Accept would move as the click on it ends the typing
            pools["consensus"] = ""
        show = partial(self._show_ranges, meeting, desk.called, pools, method)
        self._risk.ask(partial(question_effects, meeting, question, pools.values()), show)
        if self._risk.running:
            show([])
        words = spread_words(topic, topic.revealed_rounds, desk.in_odds)
        self._spread.show(markup("<p><b>Round {}.</b> {}</p>", topic.revealed_rounds, words))
        fall = first_fall(_accepted_curve(meeting))
        self._accepted.show(
            decision_html(meeting, topic) + (notice(f"Accepted so far: {fall}", "warning") if fall else "")
        )
        if decision:
            now = "This is not the pool that was accepted." * (not is_as_accepted(topic, pools.get(method)))
        else:
            now = f"The study has {in_words(meeting.state.study.get(question.address))}."
        notes = [_chosen_words(pools.get(method)), now, _OTHERS]
        self._notes.show(markup('<p class="dr-muted">{}</p>', " ".join(filter(None, notes))))
        self._method.set_options({method_name(key, quantity): key for key in METHODS}, method)
        self._slip.show(desk.mark, question, topic.key, [slip_row(meeting, question, agreed)])
        loads = len(_poolable(meeting))
        set_visible(self._slip, method == "consensus")
        set_visible(self._withdraw, decision)
        set_visible(self._accept_all, loads > 1 and method != "consensus")
        self._accept.description = f"Accept the {method_name(method, quantity).lower()}"
        self._accept_all.description = f"Accept it at {loads} loads"
        for part, field in (("rationale", self._rationale), ("dissent", self._dissent)):
            field.value = self._drafted(part, getattr(decision, part, ""))
            field.error = ""

    def _show_ranges(
        self, meeting: Meeting, called: dict[str, str], pools: dict[str, Pool | str], method: str, effects: list[Effect]
    ) -> None:
        topic, odds = topic_of(meeting, meeting.current), self._desk.in_odds
        quantity = topic.question.quantity
        lines = people_lines(topic, called, topic.revealed_rounds, odds, effects)
        self._ranges.show(ranges_html(lines + pool_lines(pools, quantity, method, effects), odds, brief=True))
        self._verdict.show(verdict_notice(meeting, effects, "This disagreement"))
        drawn = [effect for effect in effects if effect.kind != "pool" or effect.label == method_name(method, quantity)]
        self._chart.show(effect_chart(meeting, called, drawn) if drawn else None)


def _poolable(meeting: Meeting) -> list[Question]:
    """The present question, and the other loads of its curve that are revealed with estimates and not yet accepted."""
    return [
        question
        for question in curve_of(meeting, meeting.current)
        if question == meeting.current
        or (
            not meeting.is_blind(question)
            and not meeting.decision(question)
            and any(not estimate.abstains for estimate in meeting.estimates(question))
        )
    ]


def _accepted_curve(meeting: Meeting) -> list[tuple[str, dict[str, float]]]:
    decisions = ((question.load, meeting.decision(question)) for question in curve_of(meeting, meeting.current))
    return [(load, dict(zip(POINTS, decision.numbers, strict=True))) for load, decision in decisions if decision]


def _chosen_words(pool: Pool | str | None) -> str:
    if not isinstance(pool, Pool):
        return ""
    return f"{_LINEAR * (pool.method == 'linear')} The chosen pool counts by its mean, {rounded(pool.mean)}.".strip()
