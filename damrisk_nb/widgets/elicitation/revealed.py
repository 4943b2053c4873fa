"""A revealed round: the ranges, the pools beside them, the effect on risk, and accepting a value."""

from functools import partial
from typing import Any

from damrisk_nb.elicitation.effect import Effect, question_effects
from damrisk_nb.elicitation.entries import METHODS, POINTS, Estimate
from damrisk_nb.elicitation.meeting import Meeting, consensus
from damrisk_nb.elicitation.page import decision_html, guideline_words
from damrisk_nb.elicitation.pooling import Pool
from damrisk_nb.elicitation.ranges import all_pools, people_lines, pool_lines, ranges_html, spread_words
from damrisk_nb.elicitation.revision import in_words
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.numbers import format_number
from damrisk_nb.widgets.base import (
    Button,
    ChartView,
    Choice,
    Columns,
    Html,
    Markup,
    Row,
    Section,
    Stack,
    TextField,
    markup,
    notice,
    say,
)

from .desk import Desk, beside_chart, visible
from .slip import Slip, Subject

_OTHERS = "In the risks above, other questions stand at their median until accepted."


def effect_chart(desk: Desk, effects: list[Effect]) -> Any:
    from damrisk_nb.charts.elicitation import estimator_points

    return estimator_points(effects, desk.called, desk.meeting.study.guideline)


def verdict_notice(meeting: Meeting, effects: list[Effect], whose: str) -> Markup:
    """Whether people's estimates fall on both sides of the guideline."""
    outcomes = [effect.outcome for effect in effects if effect.kind == "estimator" and effect.outcome]
    if not outcomes:
        return Markup()
    above, ratios = sum(outcome.exceeds for outcome in outcomes), [outcome.ratio for outcome in outcomes]
    ends = dict.fromkeys(map(format_number, (min(ratios), max(ratios))))
    span = f"{' to '.join(ends)} times {guideline_words(meeting)}"
    if 0 < above < len(outcomes):
        return notice(markup("<b>{} could change the decision.</b> Total risk runs from {}.", whose, span), "warning")
    if any(effect.kind == "estimator" and effect.problem for effect in effects):
        return notice(f"Some estimates do not fit the study. Under the others, total risk is {span}.", "warning")
    return notice(markup("<b>Everyone puts total risk {} the limit:</b> {}.", "above" if above else "below", span))


class Revealed(Stack):
    def __init__(self, desk: Desk) -> None:
        self._desk, self._usual = desk, "median"
        self._typed: dict[str, Pool | None] = {}  # each question's consensus, once it is typed
        self._spread, self._ranges, self._verdict, self._accepted = Html(), Html(), Html(), Html()
        self._chart = ChartView(name="f-N chart")
        self._method = Choice("Pool", {name: key for key, name in METHODS.items()}, "median", self._pick, buttons=True)
        self._slip = Slip("Consensus", "", self._type)
        self._rationale = TextField("Rationale", on_change=partial(self._draft, "rationale"), lines=2)
        self._dissent = TextField("Dissent, if any", on_change=partial(self._draft, "dissent"), lines=2)
        self._accept = Button("Accept", self._take, primary=True)
        self._withdraw = Button("Withdraw", lambda: desk.change_current(Meeting.withdraw))
        again = Button("Another round", lambda: desk.change_current(Meeting.next_round))
        reasons = Columns(self._rationale, self._dissent, weights=(3, 2), min_width=220)
        settle = Section("", self._method, self._slip, reasons, Row(self._accept, self._withdraw))
        left = Stack(Row(self._spread, again).add_class("dr-head"), self._ranges, self._accepted, settle)
        super().__init__(beside_chart(left, Stack(self._verdict, self._chart)))

    def _key(self, part: str) -> str:
        return f"{self._desk.mark}\n{self._desk.meeting.current.address}\n{part}"

    def _draft(self, part: str, text: str) -> None:
        self._desk.link.drafts = {**self._desk.link.drafts, self._key(part): text}

    def _pick(self, method: str) -> None:
        self._draft("method", method)
        self._usual = self._usual if method == "consensus" else method
        self.refresh()

    def _type(self, subject: Subject, fields: dict[str, Any]) -> None:
        self._typed[subject["key"]] = consensus([fields[name] for name in POINTS]) if fields else None
        self.refresh()

    def _take(self) -> None:
        chosen: Any = self._method.value
        if chosen == "consensus":
            if not (typed := self._typed.get(self._key("consensus"))):
                raise InputError("Type the consensus first: low, likely and high, in that order.")
            chosen = typed[1:4]
        try:
            self._desk.change_current(Meeting.accept, chosen, self._rationale.value, self._dissent.value)
        except FieldError as error:
            (self._dissent if error.path == ("dissent",) else self._rationale).error = error.reason
        else:
            say("Written into the study.", "good")

    def refresh(self) -> None:
        desk, meeting = self._desk, self._desk.meeting
        question = meeting.current
        pools, decision = all_pools(meeting, question), meeting.decision(question)
        method = desk.link.drafts.get(self._key("method"), decision.method if decision else self._usual)
        method = method if pools else "consensus"
        agreed = None
        if decision and decision.method == "consensus":
            low, likely, high = decision.numbers
            agreed = Estimate(question=question.address, estimator="The team", low=low, likely=likely, high=high)
            self._typed.setdefault(self._key("consensus"), consensus(agreed.numbers))
        if typed := self._typed.get(self._key("consensus")):
            pools["consensus"] = typed
        effects = question_effects(meeting, question, pools.values())
        lines = people_lines(meeting, question, desk.called, desk.odds, effects) + pool_lines(pools, method, effects)
        words = spread_words(meeting, question, desk.odds)
        self._spread.show(markup("<p><b>Round {}.</b> {}</p>", meeting.round(question), words))
        self._ranges.show(ranges_html(lines, desk.odds))
        self._verdict.show(verdict_notice(meeting, effects, "This disagreement"))
        self._chart.show(effect_chart(desk, [e for e in effects if e.kind != "pool" or e.label == METHODS[method]]))
        now = "" if decision else f"The study has {in_words(meeting.study.get(question.address))}."
        accepted = decision_html(meeting, decision) if decision else ""
        self._accepted.show(markup('{}<p class="dr-muted">{} {}</p>', accepted, now, _OTHERS))
        self._method.value = method
        self._slip.show({"key": self._key("consensus")}, agreed)
        visible(self._slip, method == "consensus")
        visible(self._withdraw, decision)
        self._accept.description = f"Accept the {METHODS[method].lower()}"
        for part, field in (("rationale", self._rationale), ("dissent", self._dissent)):
            field.value = desk.link.drafts.get(self._key(part), getattr(decision, part, ""))
            field.error = ""
