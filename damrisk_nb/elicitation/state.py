"""Where a meeting stands, found by playing its history from the start. The rules of a round are here."""

from dataclasses import dataclass, field
from typing import NamedTuple

from damrisk_nb.model.errors import FieldError, shown, suggest
from damrisk_nb.model.study import Study

from .entries import (
    Asked,
    Confirmation,
    Decision,
    Entry,
    Estimate,
    Factors,
    NameCorrection,
    NewRound,
    OnQuestion,
    Reveal,
    StudyChange,
    Team,
    Withdrawal,
    fold,
)
from .questions import Question, by_address


@dataclass(eq=False)
class Person:
    """An estimator, with every name that they have had in the meeting."""

    names: list[str]

    @property
    def name(self) -> str:
        return self.names[-1]


@dataclass
class Answer:
    """An estimate, its entry's number (from 1), and the text of the question that it answered."""

    estimate: Estimate
    number: int
    wording: str


@dataclass
class Round:
    """Each person's latest answer in one round. ``weights`` and ``question`` are those of the reveal."""

    answers: dict[Person, Answer] = field(default_factory=dict)
    weights: dict[Person, float] = field(default_factory=dict)
    question: Question | None = None

    @property
    def revealed(self) -> bool:
        return self.question is not None


@dataclass
class Acceptance:
    """A decision, with the question and the weights as they stood when it was made."""

    decision: Decision
    question: Question
    weights: dict[Person, float]
    wording: str


@dataclass(eq=False)
class Topic:
    """One question through the whole meeting, however its address and its wording change."""

    key: str
    question: Question
    rounds: list[Round] = field(default_factory=lambda: [Round()])
    acceptances: list[Acceptance] = field(default_factory=list)
    accepted: Acceptance | None = None  # the one that is in the study
    factors: tuple[int, Factors] | None = None  # with its entry's number
    meanings: dict[str, str] = field(default_factory=dict)  # each rewording's text, and the first text of that meaning

    @property
    def revealed_rounds(self) -> int:
        return len(self.rounds) - (not self.rounds[-1].revealed)

    def standing(self, rounds: int) -> dict[Person, Answer]:
        """Each person's latest answer in the first so many rounds."""
        return {person: answer for one in self.rounds[:rounds] for person, answer in one.answers.items()}

    def is_outdated(self, given: Answer | Acceptance) -> bool:
        """Whether the question has changed its meaning since an answer or a decision."""
        now = self.question.text
        return self.meanings.get(given.wording, given.wording) != self.meanings.get(now, now)

    def outdated(self) -> list[Answer | Acceptance]:
        """The estimates that stand, and the accepted value, where they were given under other conditions."""
        answers = [answer for answer in self.standing(len(self.rounds)).values() if not answer.estimate.abstains]
        return [given for given in (self.accepted, *answers) if given and self.is_outdated(given)]

    def confirm(self) -> None:
        for given in self.outdated():
            given.wording = self.question.text


class Happening(NamedTuple):
    """An entry with whom and what it was about. ``question`` is as it stood then."""

    entry: Entry
    topic: Topic | None = None
    question: Question | None = None
    person: Person | None = None


class Edition(NamedTuple):
    """The study between two changes, with the key of the question at each address."""

    study: Study
    keys: dict[str, str]
    description: str = ""


class State:
    """Nothing here changes once the whole history has been played."""

    def __init__(self, study: Study) -> None:
        self.topics = {address: Topic(address, question) for address, question in by_address(study).items()}
        self.by_key = dict(self.topics)  # those that have left the study too
        self.editions = [Edition(study, {address: address for address in self.topics})]
        self.weights: dict[Person, float] = {}
        self.people: dict[str, Person] = {}
        self.asked = min(self.topics.values(), key=lambda topic: topic.question.quantity == "loss", default=None)
        self.history: list[Happening] = []

    @property
    def study(self) -> Study:
        """The study with its present trees, and none of the accepted values."""
        return self.editions[-1].study

    def removed(self) -> list[Topic]:
        """The questions that are no longer in the study."""
        return [topic for topic in self.by_key.values() if self.topics.get(topic.question.address) is not topic]

    def factors(self) -> dict[str, tuple[Question, Factors]]:
        """The latest factors that the meeting listed for each node."""
        listed = [(topic.factors, topic.question) for topic in self.topics.values() if topic.factors]
        return {question.node: (question, entry) for (_, entry), question in sorted(listed, key=lambda x: x[0][0])}

    def factors_of(self, question: Question) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Those that the meeting listed, or else the branch's own."""
        if listed := self.factors().get(question.node):
            return tuple(listed[1].more_likely), tuple(listed[1].less_likely)
        branch = self.study.get(question.owner) if question.is_branch else None
        return (branch.more_likely, branch.less_likely) if branch else ((), ())

    def play(self, entry: Entry) -> None:
        if isinstance(entry, OnQuestion):
            if not (topic := self.topics.get(entry.question)):
                known = suggest(entry.question, self.topics)
                raise FieldError(f"The study has no question at {shown(entry.question)}. {known}")
            self._on_question(entry, topic)
            person = self.people[entry.estimator] if isinstance(entry, Estimate) else None
            self.history.append(Happening(entry, topic, topic.question, person))
            return
        if isinstance(entry, Team):
            self._name_team(entry)
        elif isinstance(entry, NameCorrection):
            self._correct_name(entry)
        elif isinstance(entry, StudyChange):
            self._change_study(entry)
        self.history.append(Happening(entry))

    # The team

    def _person(self, name: str) -> Person:
        if name not in self.people:
            raise FieldError(f"No estimator is named {shown(name)}. {suggest(name, self.people)}")
        return self.people[name]

    def _name_team(self, team: Team) -> None:
        heard = {happening.person.name for happening in self.history if happening.person}
        if gone := sorted(heard - set(team.names)):
            raise FieldError(
                f"{shown(gone[0])} has given estimates, which stay in the record. Keep that name, or correct it."
            )
        self.people = {name: self.people.get(name) or Person([name]) for name in team.names}
        self.weights = dict(zip(self.people.values(), team.weights, strict=True))

    def _correct_name(self, entry: NameCorrection) -> None:
        person = self._person(entry.estimator)
        if any(fold(other.name) == fold(entry.corrected) for other in self.weights if other is not person):
            raise FieldError(f"Two would be named {shown(entry.corrected)}. Give each their own name.")
        person.names.append(entry.corrected)
        self.people = {each.name: each for each in self.weights}
        for topic in self.by_key.values():
            for one in topic.rounds:
                if answer := one.answers.get(person):
                    answer.estimate = answer.estimate.replace(estimator=person.name)

    # The study

    def _change_study(self, change: StudyChange) -> None:
        before, continued = self.editions[-1].keys, {pair[0]: pair[1] for pair in change.questions}
        topics: dict[str, Topic] = {}
        taken = set()
        for address, question in by_address(change.study).items():
            key = continued.get(address, before.get(address, ""))
            if not key:
                key = f"{address} (change {len(self.editions)})"
                self.by_key[key] = Topic(key, question)
            topic = self.by_key.get(key)
            if topic is None or key in taken or topic.question.quantity != question.quantity:
                raise FieldError(f"The question at {shown(address)} cannot continue {shown(key)}. Correct the key.")
            if change.same_meaning:
                topic.meanings[question.text] = topic.meanings.get(topic.question.text, topic.question.text)
            topic.question, topics[address] = question, topic
            taken.add(key)
        if not topics:
            raise FieldError("The study would have nothing left to ask for. Keep a node, a table or a loss.")
        if self.asked and self.asked.key not in taken:
            self.asked = list(topics.values())[min(list(self.topics.values()).index(self.asked), len(topics) - 1)]
        self.topics = topics
        keys = {address: topic.key for address, topic in topics.items()}
        self.editions.append(Edition(change.study, keys, change.description))

    # One question

    def _on_question(self, entry: OnQuestion, topic: Topic) -> None:
        if isinstance(entry, Asked):
            self.asked = topic
        elif isinstance(entry, Factors):
            for other in self.topics.values():  # every load has them, so that they outlast any one load
                if other.question.node == topic.question.node:
                    other.factors = (len(self.history) + 1, entry)
        elif isinstance(entry, Confirmation):
            topic.confirm()
        elif isinstance(entry, Withdrawal):
            if not topic.accepted:
                raise FieldError("No value has been accepted for this question, so there is none to withdraw.")
            topic.accepted = None
        elif isinstance(entry, Estimate | Reveal | NewRound | Decision):
            self._in_round(entry, topic)

    def _in_round(self, entry: Estimate | Reveal | NewRound | Decision, topic: Topic) -> None:
        rounds, question = topic.rounds, topic.question
        number, last = len(rounds), rounds[-1]
        if isinstance(entry, Estimate | Decision) and entry.quantity != question.quantity:
            raise FieldError(f'This question asks for a {question.quantity}. Give quantity="{question.quantity}".')
        if isinstance(entry, NewRound):
            if entry.round != number + 1 or not last.revealed:
                raise FieldError(f"Round {number} is the latest. Reveal it, and then open round {number + 1}.")
            rounds.append(Round())
        elif entry.round > number:
            raise FieldError(f"Round {entry.round} of this question has not been opened. The latest is round {number}.")
        elif isinstance(entry, Decision):
            if not rounds[entry.round - 1].revealed:
                raise FieldError(f"Round {entry.round} is still blind. Reveal it before accepting a value.")
            topic.accepted = Acceptance(entry, question, self.weights, question.text)
            topic.acceptances.append(topic.accepted)
            topic.confirm()
        elif rounds[entry.round - 1].revealed:
            raise FieldError(f"Round {entry.round} has been revealed, and is closed. A change needs a new round.")
        elif isinstance(entry, Reveal):
            last.question, last.weights = question, self.weights
        else:
            answer = Answer(entry, len(self.history) + 1, entry.asked_as or question.text)
            last.answers[self._person(entry.estimator)] = answer
