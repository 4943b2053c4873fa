"""The entries that carry a meeting over to a changed study."""

from collections.abc import Mapping

from damrisk_nb.model.errors import InputError

from .entries import MAX_TEXT, Entry, Factors, StudyChange, Withdrawal
from .matching import continuations
from .questions import by_address
from .revision import revise, without_revisions
from .state import State
from .tree_changes import Change

_UNDONE = "Undone: "


def change_entries(state: State, change: Change, same_meaning: bool) -> list[Entry]:
    """``change`` is of the revised study. The entries also record the accepted values and factors that it replaced."""
    edited = change.study
    earlier = continuations(revise(state), edited, change.follow)
    continued = {later: state.topics[question.address] for later, question in earlier.items()}
    entries: list[Entry] = [
        Withdrawal(question=topic.question.address)
        for question, topic in continued.items()
        if topic.accepted and edited.get(question.address) != topic.accepted.decision.value
    ]
    study = without_revisions(state, edited, continued)
    if study != state.study:
        keys = dict.fromkeys(by_address(study), "") | {q.address: topic.key for q, topic in continued.items()}
        description, moved = change.description[:MAX_TEXT], _moved(state, keys)
        entries.append(StudyChange(study=study, description=description, questions=moved, same_meaning=same_meaning))
    relisted = {}
    for question, topic in continued.items():
        if topic.factors and question.is_branch:
            branch = edited.get(question.owner)
            if (more := branch.more_likely, less := branch.less_likely) != state.factors_of(topic.question):
                relisted[question.node] = Factors(question=question.address, more_likely=more, less_likely=less)
    return [*entries, *relisted.values()]


def undoable(state: State) -> int:
    """The number of the latest change of the study that has not been undone, from 1; or 0."""
    in_force: list[int] = []
    for number, edition in enumerate(state.editions[1:], 1):
        if edition.description.startswith(_UNDONE) and in_force:
            in_force.pop()
        else:
            in_force.append(number)
    return in_force[-1] if in_force else 0


def undo_entry(state: State) -> StudyChange:
    if not (number := undoable(state)):
        raise InputError("The study has not been changed in this meeting, so there is nothing to undo.")
    earlier, description = state.editions[number - 1], f"{_UNDONE}{state.editions[number].description}"
    return StudyChange(study=earlier.study, description=description[:MAX_TEXT], questions=_moved(state, earlier.keys))


def _moved(state: State, keys: Mapping[str, str]) -> list[tuple[str, str]]:
    now = state.editions[-1].keys
    return [(address, key) for address, key in keys.items() if key != now.get(address, "")]
