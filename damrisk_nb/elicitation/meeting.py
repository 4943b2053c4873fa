"""A meeting: a study, and a history that is only added to."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Annotated, Any, ClassVar, Self

from pydantic import PlainValidator

from damrisk_nb.model.base import Many, Model, Name, Text
from damrisk_nb.model.errors import FieldError, InputError, shown, suggest
from damrisk_nb.model.study import Study
from damrisk_nb.model.writing import json_text

from . import tree_changes
from .entries import (
    TIME,
    Asked,
    Confirmation,
    Decision,
    Entry,
    Estimate,
    Factors,
    NameCorrection,
    NewRound,
    Reveal,
    Team,
    Withdrawal,
    as_entry,
    format_needed,
)
from .points import three_points
from .pooling import Pool, consensus, pool
from .questions import Question
from .revision import revise
from .state import State, Topic
from .study_changes import change_entries, undo_entry

Which = Question | str  # a question, or its address


class Meeting(Model):
    """A team's elicitation of a study's probabilities and losses.

    A meeting never changes: each verb gives a new one with a longer history. The method is that of Best Practices in
    Dam and Levee Safety Risk Analysis, chapter I-5.

    Parameters
    ----------
    name, notes : str
        What the record is headed with.
    study : Study
        The study as it was opened. ``revised_study`` has what the team has changed and accepted.
    entries : sequence of Entry
        The history. No method gives the numbers of a blind round.

    Examples
    --------
    >>> meeting = dr.elicitation.Meeting(name="Trial", study=dr.example()).name_estimators(["A", "B"])
    >>> flaw = meeting.current
    >>> meeting = meeting.estimate(flaw, "A", likely=0.1).estimate(flaw, "B", likely=0.2).reveal(flaw)
    >>> meeting.accept(flaw, "median", "Poor compaction").revised_study.get(flaw.address)
    0.15
    """

    __slots__ = ("_played",)
    namespace: ClassVar[str] = "damrisk_nb.elicitation"
    file_format: ClassVar[int] = 2

    name: Name
    notes: Text = ""
    study: Study
    entries: Many[Annotated[Entry, PlainValidator(as_entry)]] = ()

    def _check(self) -> None:
        if not self.state.topics:
            reason = "It states no probability or loss to ask for. Give a mode an event tree or a table."
            raise FieldError(reason, ("study",))
        try:
            revise(self.state)
        except InputError as error:
            raise FieldError(f"The accepted values do not fit the study. {error}") from None

    def to_json(self) -> str:
        """The text of the meeting file, in the oldest format that can hold it, so that most releases can open it."""
        return json_text({"format": max(map(format_needed, self.entries), default=1), **self.to_data()}) + "\n"

    # Where the meeting stands

    @property
    def state(self) -> State:
        """The history as played, for this package's pages and reports. It is no part of the public contract."""
        if not hasattr(self, "_played"):
            state = State(self.study)
            for row, entry in enumerate(self.entries):
                try:
                    state.play(entry)
                except FieldError as error:
                    raise FieldError(error.reason, ("entries", row), (f"entry {row + 1}",)) from None
            object.__setattr__(self, "_played", state)
        return self._played  # type: ignore[attr-defined]

    @property
    def agenda(self) -> tuple[Question, ...]:
        """Every question, with each mode's losses after its probabilities."""
        return tuple(topic.question for topic in self.state.topics.values())

    @property
    def questions(self) -> tuple[Question, ...]:
        """The questions that ask for a probability."""
        return tuple(question for question in self.agenda if question.quantity == "probability")

    @property
    def current(self) -> Question:
        """The question before the team."""
        assert self.state.asked
        return self.state.asked.question

    @property
    def estimators(self) -> dict[str, float]:
        """Each estimator's weight, by name."""
        return {person.name: weight for person, weight in self.state.weights.items()}

    @property
    def revised_study(self) -> Study:
        """The study with the team's changes, factors and accepted values."""
        return revise(self.state)

    def question(self, which: Which) -> Question:
        """The question that stands at an address.

        Parameters
        ----------
        which : Question or str
            A question, or its address.

        Returns
        -------
        Question

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.question(meeting.current.address).event
        'Erosion starts'
        """
        return topic_of(self, which).question

    def round(self, question: Which) -> int:
        """The number of the question's latest round.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        int

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.round(meeting.current)
        2
        """
        return len(topic_of(self, question).rounds)

    def is_blind(self, question: Which) -> bool:
        """Whether the latest round still takes estimates.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        bool

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.is_blind(meeting.current)
        False
        """
        return not topic_of(self, question).rounds[-1].revealed

    def revealed_rounds(self, question: Which) -> int:
        """How many of the question's rounds have been revealed.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        int

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.next_round(meeting.current).revealed_rounds(meeting.current)
        2
        """
        return topic_of(self, question).revealed_rounds

    def answered(self, question: Which) -> tuple[str, ...]:
        """Who has estimated or abstained in the latest round.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        tuple of str

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> len(meeting.answered(meeting.current))
        4
        """
        answers = topic_of(self, question).rounds[-1].answers
        return tuple(person.name for person in self.state.weights if person in answers)

    def estimates(self, question: Which, round: int | None = None) -> tuple[Estimate, ...]:
        """The estimates after a revealed round. Each stands until its author replaces it.

        Parameters
        ----------
        question : Question or str
            The question, or its address.
        round : int, optional
            By default, the last that was revealed.

        Returns
        -------
        tuple of Estimate

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.estimates(meeting.current, 1)[0].numbers
        (0.001, 0.003, 0.01)
        """
        topic = topic_of(self, question)
        if round is not None and not 1 <= round <= topic.revealed_rounds:
            raise InputError(f"Round {shown(round)} of this question has not been revealed.")
        standing = topic.standing(round or topic.revealed_rounds)
        return tuple(standing[person].estimate for person in self.state.weights if person in standing)

    def pool(self, question: Which, method: str = "median") -> Pool:
        """The pool of the estimates that stand, under the present weights.

        Parameters
        ----------
        question : Question or str
            The question, or its address.
        method : {"median", "mean", "geometric_odds", "linear"}
            See ``elicitation.pool``.

        Returns
        -------
        Pool

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.pool(meeting.current).likely
        0.0035
        """
        return pool(self.estimates(question), method, self.estimators)

    def decision(self, question: Which) -> Decision | None:
        """The value that the team has accepted.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        Decision or None

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.decision(meeting.questions[0]).method
        'median'
        """
        accepted = topic_of(self, question).accepted
        return accepted.decision if accepted else None

    def factors(self, question: Which) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """What makes the event more likely and less likely, or the loss higher and lower.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        tuple of two tuples of str

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> more, less = meeting.factors(meeting.current)
        """
        return self.state.factors_of(self.question(question))

    def needs_review(self, question: Which) -> bool:
        """Whether an estimate that stands, or the accepted value, was given under other conditions.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        bool

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting = meeting.add_node(meeting.current, "The pool stays high", before=True)
        >>> [meeting.needs_review(question) for question in meeting.questions[:3]]
        [False, False, True]
        """
        return bool(topic_of(self, question).outdated())

    # Rounds

    def add(self, *entries: Entry) -> Self:
        """Add entries to the history, each stamped with the time unless it has one.

        Parameters
        ----------
        *entries : Entry
            Such as the estimates that ``read_form`` gives.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> team = dr.elicitation.Team(names=[*meeting.estimators], weights=[2, 1, 1, 1])
        >>> meeting.add(team).estimators['Geotechnical']
        2.0
        """
        now = datetime.now(UTC).strftime(TIME)
        try:
            return self.replace(entries=(*self.entries, *(e if e.time else e.replace(time=now) for e in entries)))
        except FieldError as error:
            raise InputError(error.reason) from None

    def name_estimators(self, estimators: Iterable[str] | Mapping[str, float]) -> Self:
        """Name the whole team. Whoever has given an estimate must stay in it.

        Parameters
        ----------
        estimators : iterable of str, or mapping of str to float
            The names, with weights for the linear pool if they differ.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> dr.elicitation.Meeting(name='Trial', study=dr.example()).name_estimators(['A']).estimators
        {'A': 1.0}
        """
        names = [estimators] if isinstance(estimators, str) else list(estimators)
        weights = list(estimators.values()) if isinstance(estimators, Mapping) else [1.0] * len(names)
        return self.add(Team(names=names, weights=weights))

    def correct_name(self, estimator: str, corrected: str) -> Self:
        """Correct an estimator's name. Their estimates, weight and phone stay theirs.

        Parameters
        ----------
        estimator, corrected : str
            The name until now, and from now on.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> list(meeting.correct_name('Geology', 'Geologist').estimators)[1]
        'Geologist'
        """
        return self.add(NameCorrection(estimator=estimator, corrected=corrected))

    def ask(self, question: Which) -> Self:
        """Put a question before the team.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.ask(meeting.questions[2]).current.event
        'The exit is unfiltered'
        """
        return self.add(Asked(question=self.question(question).address))

    def list_factors(self, question: Which, more_likely: Sequence[str] = (), less_likely: Sequence[str] = ()) -> Self:
        """Replace the factors of a question's node.

        Parameters
        ----------
        question : Question or str
            The question, or its address.
        more_likely, less_likely : sequence of str
            One factor each.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.list_factors(meeting.current, ['Erodible silt']).factors(meeting.current)
        (('Erodible silt',), ())
        """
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
        """Give or change an estimate in the open round.

        Parameters
        ----------
        question : Question or str
            The question, or its address.
        estimator : str
            One of the team's names.
        low, likely, high : float or str
            Probabilities, or losses in the question's ``unit``. ``likely`` alone stands for all three.
        confidence : {"low", "moderate", "high"}, optional
            It is recorded, and weighs nothing.
        comment : str
            The person's reasons.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> loss = meeting.agenda[-1]
        >>> meeting.estimate(loss, 'Geology', 5, 20, 80).answered(loss)
        ('Geology',)
        """
        points = three_points(low, likely, high, self.question(question).quantity)
        return self._answer(question, estimator=estimator, confidence=confidence, comment=comment, **points)

    def abstain(self, question: Which, estimator: str, comment: str = "") -> Self:
        """Answer without an estimate, which also takes back one from an earlier round.

        Parameters
        ----------
        question : Question or str
            The question, or its address.
        estimator, comment : str
            Who abstains, and why.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.abstain(meeting.agenda[-1], 'Geology').answered(meeting.agenda[-1])
        ('Geology',)
        """
        return self._answer(question, estimator=estimator, comment=comment)

    def _answer(self, which: Which, **fields: Any) -> Self:
        question = self.question(which)
        number = self.round(question)
        return self.add(Estimate(question=question.address, round=number, quantity=question.quantity, **fields))

    def reveal(self, *questions: Which) -> Self:
        """Close the open round of each question, and show its estimates.

        Parameters
        ----------
        *questions : Question or str
            The questions, or their addresses.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.reveal(meeting.agenda[-1]).is_blind(meeting.agenda[-1])
        False
        """
        return self.add(*(Reveal(question=self.question(q).address, round=self.round(q)) for q in questions))

    def next_round(self, question: Which) -> Self:
        """Open another blind round.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.next_round(meeting.current).round(meeting.current)
        3
        """
        return self.add(NewRound(question=self.question(question).address, round=self.round(question) + 1))

    def accept(self, question: Which, pool: str | Sequence[float | str], rationale: str, dissent: str = "") -> Self:
        """Write a pool into the study, with its reasons and the names of those who estimated it.

        Parameters
        ----------
        question : Question or str
            The question, or its address.
        pool : str or (low, likely, high)
            A method of pooling, or a consensus.
        rationale, dissent : str
            Why the team accepts it, and who does not.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.accept(meeting.current, 'median', 'A low gradient').revised_study.get(meeting.current.address).mode
        0.0035
        """
        asked, number = self.question(question), self.revealed_rounds(question)
        if not number:
            raise InputError("Round 1 is still blind. Reveal it before accepting a value.")
        chosen = self.pool(asked, pool) if isinstance(pool, str) else consensus(pool, asked.quantity)
        fields: dict[str, Any] = {"method": chosen.method, "rationale": rationale, "dissent": dissent}
        return self.add(
            Decision(question=asked.address, round=number, value=chosen.value, quantity=asked.quantity, **fields)
        )

    def withdraw(self, question: Which) -> Self:
        """Take an accepted value out of the study. The history keeps it.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.withdraw(meeting.questions[0]).decision(meeting.questions[0]) is None
        True
        """
        return self.add(Withdrawal(question=self.question(question).address))

    def confirm(self, question: Which) -> Self:
        """Record that a question's estimates and accepted value still hold under its changed conditions.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting = meeting.rename_node(meeting.current, 'Erosion begins')
        >>> meeting.confirm(meeting.current).needs_review(meeting.current)
        False
        """
        return self.add(Confirmation(question=self.question(question).address))

    # Changing the study

    def add_node(self, question: Which, name: str, *, before: bool = False, by_load: bool = False) -> Self:
        """Put a new event next to a question's node. It is a certain placeholder until a value is accepted.

        Parameters
        ----------
        question : Question or str
            The question, or its address.
        name : str
            The new event.
        before : bool
            Whether it goes before the node, and not after it.
        by_load : bool
            Whether it is asked at each of the tree's loads.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.add_node(meeting.current, 'A roof holds').questions[2].event
        'A roof holds'
        """
        return self._change(tree_changes.add_node(self.revised_study, self.question(question), name, before, by_load))

    def rename_node(self, question: Which, name: str, *, same_meaning: bool = False) -> Self:
        """Rename a question's node.

        Parameters
        ----------
        question : Question or str
            The question, or its address.
        name : str
            The new name.
        same_meaning : bool
            Whether only the words change. If not, estimates of it and of what follows it need another look.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.rename_node(meeting.current, 'Erosion begins').current.event
        'Erosion begins'
        """
        return self._change(tree_changes.rename_node(self.revised_study, self.question(question), name), same_meaning)

    def remove_node(self, question: Which) -> Self:
        """Take a question's node out of its tree. Its estimates stay in the record.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.remove_node(meeting.current).questions[1].event
        'The exit is unfiltered'
        """
        return self._change(tree_changes.remove_node(self.revised_study, self.question(question)))

    def add_load(self, question: Which, load: float) -> Self:
        """Add a load to a question's tree or table. The values there are interpolated until they are estimated.

        Parameters
        ----------
        question : Question or str
            The question, or its address.
        load : float
            In the unit of the question's load.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> grass = next(q for q in meeting.questions if q.event == 'The grass cover fails')
        >>> meeting.add_load(grass, 3).entries[-1].description.startswith('Added the load 3')
        True
        """
        return self._change(tree_changes.add_load(self.revised_study, self.question(question), load))

    def change_load(self, question: Which, load: float) -> Self:
        """Move a question's load, for all the nodes that share it. Their estimates need another look.

        Parameters
        ----------
        question : Question or str
            The question, or its address.
        load : float
            In the unit of the question's load, and between its neighbours.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> grass = next(q for q in meeting.questions if q.event == 'The grass cover fails')
        >>> meeting.change_load(grass, 0.1).question(grass).load
        'Overtopping depth 0.1 ft'
        """
        return self._change(tree_changes.change_load(self.revised_study, self.question(question), load))

    def remove_load(self, question: Which) -> Self:
        """Take a question's load out of its tree or table. Its estimates stay in the record.

        Parameters
        ----------
        question : Question or str
            The question, or its address.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> grass = next(q for q in meeting.questions if q.event == 'The grass cover fails')
        >>> meeting.remove_load(grass).question(grass).load
        'Overtopping depth 0.5 ft'
        """
        return self._change(tree_changes.remove_load(self.revised_study, self.question(question)))

    def change_study(self, study: Study, description: str = "Edited outside the meeting") -> Self:
        """Go on with an edit of ``revised_study``. An accepted value that the edit replaced is withdrawn.

        Parameters
        ----------
        study : Study
            The edited study. Its nodes are known by their addresses, names or places.
        description : str
            What changed, for the record.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.change_study(meeting.revised_study.replace(guideline='usace')).revised_study.guideline
        'usace'
        """
        if not isinstance(study, Study):
            raise InputError(f"change_study takes a Study, not {shown(study)}.")
        with suppress(InputError):  # an editor's Undo brings removed questions back with their estimates
            if study != self.revised_study and (undone := self.undo_change()).revised_study == study:
                return undone
        return self._change(tree_changes.Change(study, description))

    def undo_change(self) -> Self:
        """Go back to the study before the last change. Removed questions return with their estimates.

        Returns
        -------
        Meeting

        Examples
        --------
        >>> meeting = dr.elicitation.example()
        >>> meeting.remove_node(meeting.current).undo_change().revised_study == meeting.revised_study
        True
        """
        return self.add(undo_entry(self.state))

    def _change(self, change: tree_changes.Change, same_meaning: bool = False) -> Self:
        return self.add(*change_entries(self.state, change, same_meaning))


def topic_of(meeting: Meeting, which: Which) -> Topic:
    address, known = getattr(which, "address", which), meeting.state.topics
    if not isinstance(address, str) or address not in known:
        raise InputError(f"The study has no question at {shown(address)}. {suggest(address, known)}")
    return known[address]


def curve_of(meeting: Meeting, question: Question) -> list[Question]:
    """The same question at each of its loads."""
    return [other for other in meeting.agenda if other.curve == question.curve] if question.curve else [question]
