"""Which questions are most worth the team's time, by the value of information (Best Practices, A-8.16)."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import damrisk_nb as dr
from damrisk_nb.model.addresses import at, item_address, join, path_of, split
from damrisk_nb.model.study import Study

from .meeting import Meeting
from .questions import Question

REALIZATIONS = 4_000


class RankedInput(NamedTuple):
    """The questions of one uncertain input. ``value`` is the expected move in the chance of exceeding the guideline."""

    questions: list[Question]
    value: float
    variance_share: float


def rank_questions(meeting: Meeting, progress: Callable[[float], None] | None = None) -> list[RankedInput]:
    """The most valuable first. A question with no range in the revised study cannot be ranked, and is left out."""
    study = meeting.revised_study
    report = (lambda done, total: progress(done / total)) if progress else None
    table = dr.value_of_information(dr.simulate(study, REALIZATIONS, progress=report, warn=False))
    ranked = {row.address: RankedInput([], row.value, row.variance_share) for row in table.itertuples()}
    for question in meeting.agenda:
        if key := next((key for key in _inputs_around(study, question) if key in ranked), None):
            ranked[key].questions.append(question)
    asked = [each for each in ranked.values() if each.questions]
    return sorted(asked, key=lambda each: (-each.value, -each.variance_share))


def _inputs_around(study: Study, question: Question) -> Iterator[str]:
    """The names under which a simulation may draw a question's value, the nearest first."""
    path = path_of(study, question.address)
    steps = split(question.address)
    yield from (join("", *steps[:count]) for count in range(len(steps), 1, -1))
    parts = [at(study, path[:depth]) for depth in range(len(path), 0, -1)]
    for part in parts:
        if link := getattr(part, "link", ""):
            yield join("link", link)
        if isinstance(part, dr.Branch):  # a branch's link does not reach the nodes after it
            break
    if question.quantity == "loss":
        yield join(item_address("", study, "components", int(path[1])), "losses")
