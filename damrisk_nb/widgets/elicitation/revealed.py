"""A revealed round: the ranges, the pools beside them, the effect on risk, and accepting a value."""

from functools import partial
from typing import Any

from damrisk_nb.elicitation.effect import Effect, question_effects
from damrisk_nb.elicitation.entries import METHODS, POINTS, Estimate, rounded
from damrisk_nb.elicitation.meeting import Meeting, consensus
from damrisk_nb.elicitation.page import decision_html, guideline_words
from damrisk_nb.elicitation.pooling import Pool
from damrisk_nb.elicitation.ranges import all_pools, people_lines, pool_lines, ranges_html, ratio_words, spread_words
from damrisk_nb.elicitation.revision import in_words
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.widgets.base import (
    Button,
    ChartView,
    Choice,
    Columns,
    Errand,
    Html,
    Markup,
    Row,
    Section,
    Stack,
    TextField,
    markup,
    notice,
    say,
    set_visible,
)

from .desk import Desk
from .slip import Slip, Subject

_OTHERS = "In the risks above, other questions stand at their median until accepted."
_LINEAR = "The linear pool keeps everyone's range, and its likely value is its median."


def beside_chart(table: Any, chart: Any, below: Any) -> Stack:
    """The chart stands beside the table where there is room, and otherwise beside what goes below the table."""
    return Stack(Stack(table, chart, below).add_class("dr-beside-chart")).add_class("dr-measured")


def effect_chart(meeting: Meeting, called: dict[str, str], effects: list[Effect]) -> Any:
    from damrisk_nb.charts.elicitation import estimator_points

    return estimator_points(effects, called, meeting.study.guideline)


def verdict_notice(meeting: Meeting, effects: list[Effect], whose: str) -> Markup:
    """Whether people's estimates fall on both sides of the guideline."""
    outcomes = [effect.outcome for effect in effects if effect.kind == "estimator" and effect.outcome]
    if not outcomes:
        return Markup()
    above, ratios = sum(outcome.exceeds for outcome in outcomes), [outcome.ratio for outcome in outcomes]
    ends = dict.fromkeys(map(ratio_words, (min(ratios), max(ratios))))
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
        reasons = Columns(self._rationale, self._dissent, weights=(3, 2), min_width=220).add_class("dr-reasons")
        self._notes = Html()
        settle = Section("", self._method, self._slip, reasons, Row(self._accept, self._withdraw), self._notes)
        self._errand = Errand("Working out the risk")
        table = Stack(Row(self._spread, again).add_class("dr-head"), self._ranges, self._accepted)
        super().__init__(beside_chart(table, Stack(self._errand, self._verdict, self._chart), settle))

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
        elif method == "consensus":  # an empty row, or Accept would move as the click on it ends the typing
            pools["consensus"] = ""
        show = partial(self._show_ranges, meeting, desk.called, pools, method)
        self._errand.ask(partial(question_effects, meeting, question, pools.values()), show)
        if self._errand.running:
            show([])
        words = spread_words(meeting, question, desk.odds)
        self._spread.show(markup("<p><b>Round {}.</b> {}</p>", meeting.round(question), words))
        now = "" if decision else f"The study has {in_words(meeting.study.get(question.address))}."
        self._accepted.show(decision_html(meeting, decision) if decision else "")
        notes = [_chosen_words(pools.get(method)), now, _OTHERS]
        self._notes.show(markup('<p class="dr-muted">{}</p>', " ".join(filter(None, notes))))
        self._method.value = method
        self._slip.show({"key": self._key("consensus")}, agreed)
        set_visible(self._slip, method == "consensus")
        set_visible(self._withdraw, decision)
        self._accept.description = f"Accept the {METHODS[method].lower()}"
        for part, field in (("rationale", self._rationale), ("dissent", self._dissent)):
            field.value = desk.link.drafts.get(self._key(part), getattr(decision, part, ""))
            field.error = ""

    def _show_ranges(
        self, meeting: Meeting, called: dict[str, str], pools: dict[str, Pool | str], method: str, effects: list[Effect]
    ) -> None:
        odds = self._desk.odds
        lines = people_lines(meeting, meeting.current, called, odds, effects) + pool_lines(pools, method, effects)
        self._ranges.show(ranges_html(lines, odds, brief=True))
        self._verdict.show(verdict_notice(meeting, effects, "This disagreement"))
        drawn = [effect for effect in effects if effect.kind != "pool" or effect.label == METHODS[method]]
        self._chart.show(effect_chart(meeting, called, drawn) if drawn else None)


def _chosen_words(pool: Pool | str | None) -> str:
    if not isinstance(pool, Pool):
        return ""
    return f"{_LINEAR * (pool.method == 'linear')} The chosen pool counts by its mean, {rounded(pool.mean)}.".strip()
