"""A meeting: a study, and a history that is only added to."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Annotated, Any, ClassVar, Self

from pydantic import PlainValidator

from damrisk_nb.model.base import Many, Model, Name, Text
from damrisk_nb.model.errors import FieldError, InputError, shown, suggest
from damrisk_nb.model.study import Study
from damrisk_nb.model.values import stated

from .entries import (
    TIME,
    Asked,
    Decision,
    Entry,
    Estimate,
    Factors,
    NewRound,
    Reveal,
    Team,
    Withdrawal,
    as_entry,
    three_points,
)
from .pooling import Pool, pool, three_point_pool
from .questions import Question, by_address
from .revision import revise
from .state import Round, State

Which = Question | str  # a question, or its address


class Meeting(Model):
    """``study`` is the study as it was opened, and ``revised_study`` has what the team accepted.

    Each verb gives a new meeting with one more entry. Only ``entries`` holds the numbers of a blind round.
    """

    __slots__ = ("_played",)
    namespace: ClassVar[str] = "damrisk_nb.elicitation"

    name: Name
    notes: Text = ""
    study: Study
    entries: Many[Annotated[Entry, PlainValidator(as_entry)]] = ()

    def _check(self) -> None:
        if not self._state.questions:
            raise FieldError("It states no probability to ask for. Give a mode an event tree or a table.", ("study",))
        try:
            _ = self.revised_study
        except InputError as error:
            raise FieldError(f"The accepted values do not fit the study. {error}") from None

    @property
    def _state(self) -> State:
        if not hasattr(self, "_played"):
            state = State(by_address(self.study))
            for row, entry in enumerate(self.entries):
                try:
                    state.play(entry)
                except FieldError as error:
                    raise FieldError(error.reason, ("entries", row), (f"entry {row + 1}",)) from None
            object.__setattr__(self, "_played", state)
        return self._played  # type: ignore[attr-defined]

    # Where the meeting stands

    @property
    def questions(self) -> tuple[Question, ...]:
        return tuple(self._state.questions.values())

    @property
    def current(self) -> Question:
        """The question before the team."""
        return self.question(self._state.asked or next(iter(self._state.questions)))

    @property
    def estimators(self) -> dict[str, float]:
        """Each estimator's weight, by name."""
        return dict(self._state.weights)

    @property
    def revised_study(self) -> Study:
        return revise(self.study, tuple(self._state.factors.values()), tuple(self._state.decisions.values()))

    def question(self, which: Which) -> Question:
        address, known = getattr(which, "address", which), self._state.questions
        if not isinstance(address, str) or address not in known:
            raise InputError(f"The study has no question at {shown(address)}. {suggest(address, known)}")
        return known[address]

    def round(self, question: Which) -> int:
        """The number of the question's latest round."""
        return len(self._rounds(question))

    def is_blind(self, question: Which) -> bool:
        """Whether the latest round still takes estimates."""
        return not self._rounds(question)[-1].revealed

    def revealed_rounds(self, question: Which) -> int:
        return self.round(question) - self.is_blind(question)

    def answered(self, question: Which) -> tuple[str, ...]:
        """Who has estimated or abstained in the latest round."""
        return tuple(name for name in self._state.weights if name in self._rounds(question)[-1].estimates)

    def estimates(self, question: Which, round: int | None = None) -> tuple[Estimate, ...]:
        """The estimates after a revealed round, by default the last. Each stands until its author replaces it."""
        last = self.revealed_rounds(question)
        if round is not None and not 1 <= round <= last:
            raise InputError(f"Round {shown(round)} of this question has not been revealed.")
        standing = {name: e for one in self._rounds(question)[: round or last] for name, e in one.estimates.items()}
        return tuple(standing[name] for name in self._state.weights if name in standing)

    def pool(self, question: Which, method: str = "median") -> Pool:
        """The pool of the estimates that stand."""
        return pool(self.estimates(question), method, self._state.weights)

    def decision(self, question: Which) -> Decision | None:
        return self._state.decisions.get(self.question(question).address)

    def factors(self, question: Which) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """What makes the event more likely, and less likely."""
        owner = self.question(question).owner
        source = self._state.factors.get(owner) or self.study.get(owner)
        return tuple(getattr(source, "more_likely", ())), tuple(getattr(source, "less_likely", ()))

    def _rounds(self, question: Which) -> list[Round]:
        return self._state.rounds_of(self.question(question).address)

    # What can happen

    def add(self, *entries: Entry) -> Self:
        """The meeting with more entries, each stamped with the time unless it has one."""
        now = datetime.now(UTC).strftime(TIME)
        try:
            return self.replace(entries=(*self.entries, *(e if e.time else e.replace(time=now) for e in entries)))
        except FieldError as error:
            raise InputError(error.reason) from None

    def name_estimators(self, estimators: Iterable[str] | Mapping[str, float]) -> Self:
        """Name the whole team, with weights for the linear pool if they differ."""
        names = [estimators] if isinstance(estimators, str) else list(estimators)
        weights = list(estimators.values()) if isinstance(estimators, Mapping) else [1.0] * len(names)
        return self.add(Team(names=names, weights=weights))

    def ask(self, question: Which) -> Self:
        """Put a question before the team."""
        return self.add(Asked(question=self.question(question).address))

    def list_factors(self, question: Which, more_likely: Sequence[str] = (), less_likely: Sequence[str] = ()) -> Self:
        address = self.question(question).address
        return self.add(Factors(question=address, more_likely=more_likely, less_likely=less_likely))

    def estimate(
        self,
        question: Which,
        estimator: str,
        low: float | str | None = None,
        likely: float | str | None = None,
        high: float | str | None = None,
        *,
        confidence: str | None = None,
        comment: str = "",
    ) -> Self:
        """Give or change an estimate in the open round. ``likely`` alone stands for all three."""
        points = three_points(low, likely, high)
        return self._answer(question, estimator=estimator, confidence=confidence, comment=comment, **points)

    def abstain(self, question: Which, estimator: str, comment: str = "") -> Self:
        return self._answer(question, estimator=estimator, comment=comment)

    def _answer(self, question: Which, **fields: Any) -> Self:
        return self.add(Estimate(question=self.question(question).address, round=self.round(question), **fields))

    def reveal(self, *questions: Which) -> Self:
        """Close the open round of each question, and show its estimates."""
        return self.add(*(Reveal(question=self.question(q).address, round=self.round(q)) for q in questions))

    def next_round(self, question: Which) -> Self:
        return self.add(NewRound(question=self.question(question).address, round=self.round(question) + 1))

    def accept(self, question: Which, pool: str | Sequence[float | str], rationale: str, dissent: str = "") -> Self:
        """Write a pool into the study: one named by its method, or a consensus given as (low, likely, high)."""
        address, number = self.question(question).address, self.revealed_rounds(question)
        if not number:
            raise InputError("Round 1 is still blind. Reveal it before accepting a value.")
        chosen = self.pool(question, pool) if isinstance(pool, str) else consensus(pool)
        fields: dict[str, Any] = {"method": chosen.method, "rationale": rationale, "dissent": dissent}
        return self.add(Decision(question=address, round=number, value=chosen.value, **fields))

    def withdraw(self, question: Which) -> Self:
        """Take an accepted value out of the study. The history keeps it."""
        return self.add(Withdrawal(question=self.question(question).address))


def consensus(points: Sequence[Any]) -> Pool:
    if not isinstance(points, list | tuple) or len(points) != 3:
        raise InputError("A consensus is three values: low, likely and high.")
    return three_point_pool("consensus", *(stated(point)[0] for point in three_points(*points).values()))
