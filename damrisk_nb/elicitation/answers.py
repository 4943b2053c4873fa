"""An answer on its way into a meeting, which may have moved on since it was typed."""

from typing import Any, NamedTuple

from damrisk_nb.model.errors import InputError

from .entries import Estimate
from .meeting import Meeting, topic_of
from .questions import by_address
from .state import Answer


class TypedAnswer(NamedTuple):
    """An estimate's ``fields``, with the question's key, its round and the edition of the study that were on screen."""

    key: str
    round: int
    edition: int
    fields: dict[str, Any]


def as_estimate(meeting: Meeting, typed: TypedAnswer, estimator: str) -> Estimate:
    """The estimate for the question that was on screen, wherever that now stands in the study."""
    state = meeting.state
    topic = state.by_key.get(typed.key)
    if topic is None or state.topics.get(topic.question.address) is not topic:
        raise InputError("That question has been taken out of the study.")
    question, edition = topic.question, state.editions[typed.edition]
    seen = by_address(edition.study)[next(address for address, key in edition.keys.items() if key == typed.key)]
    return Estimate(
        question=question.address,
        estimator=estimator,
        round=typed.round,
        quantity=question.quantity,
        asked_as="" if seen.text == question.text else seen.text,
        **typed.fields,
    )


def answer_before(meeting: Meeting, estimate: Estimate) -> Answer | None:
    """The same person's answer in the same open round, which this estimate would replace."""
    rounds, person = topic_of(meeting, estimate.question).rounds, meeting.state.people.get(estimate.estimator)
    return rounds[-1].answers.get(person) if person and estimate.round == len(rounds) else None


def says_the_same(one: Estimate, other: Estimate) -> bool:
    return (one.numbers, one.confidence, one.comment) == (other.numbers, other.confidence, other.comment)
