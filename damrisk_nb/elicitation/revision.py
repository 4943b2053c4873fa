"""Writes a team's factors and accepted values into the study, with their reasons, and takes them out again."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from damrisk_nb.editing.placeholders import own_notes
from damrisk_nb.model.addresses import join
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import PLACEHOLDER, REMAINDER
from damrisk_nb.model.values import Distribution, Percentiles, stated

from .entries import Decision, method_name
from .points import Point, rounded
from .questions import Question, by_address
from .state import Acceptance, State, Topic


def revise(state: State) -> Study:
    """The study with all that the team has accepted."""
    study, changes = state.study, {}
    for question, entry in state.factors().values():
        if question.is_branch:
            changes[join(question.owner, "more_likely")] = entry.more_likely
            changes[join(question.owner, "less_likely")] = entry.less_likely
    values: dict[str, Any] = {address: t.accepted.decision.value for address, t in state.topics.items() if t.accepted}
    values |= _entailed(study, values)
    for owner, lines in _notes(state).items():
        address = join(owner, "notes")
        values[address] = "\n".join(filter(None, [values.get(address, study.get(address)), *lines]))
    return _changed(study, tuple((changes | values).items()))


def with_values(study: Study, values: Mapping[str, Any]) -> Study:
    """The study with a value for each of some questions, by address."""
    return study.with_changes({**values, **_entailed(study, values)}) if values else study


def _entailed(study: Study, values: Mapping[str, Any]) -> dict[str, str]:
    """What else the values change: a state gains a remainder, and a placeholder that has all its values is unmarked."""
    asked = by_address(study)
    changes = {asked[address].remainder: REMAINDER for address in values if asked[address].remainder}
    begun = {part for address in values for part in _parts_valued(asked[address])}
    marked = {part for part in begun if study.get(part).notes.startswith(PLACEHOLDER)}
    if marked:
        marked -= {
            part for question in asked.values() if question.address not in values for part in _parts_valued(question)
        }
    return changes | {join(part, "notes"): own_notes(study.get(part).notes) for part in marked}


def _parts_valued(question: Question) -> list[str]:
    """The branch or state, and the table, whose numbers a question's answer is one of."""
    parts, curve = [question.owner] * bool(question.is_branch or question.remainder), question.curve
    return [*parts, curve.function] if curve and curve.address == join(curve.function, "y") else parts


@lru_cache(maxsize=8)
def _changed(study: Study, changes: tuple[tuple[str, Any], ...]) -> Study:
    return study.with_changes(dict(changes)) if changes else study


def without_revisions(state: State, edited: Study, continued: Mapping[Question, Topic]) -> Study:
    """An edit of the revised study, less what ``revise`` wrote there, so that a value can still be withdrawn.

    ``continued`` gives the topic that each of the edited study's questions continues.
    """
    revised, written = revise(state), _notes(state)
    changes: dict[str, Any] = {}
    for question, topic in continued.items():
        if lines := written.get(was := topic.question.owner):
            notes = edited.get(question.owner).notes
            untouched = notes == revised.get(was).notes
            for line in lines:
                notes = f"\n{notes}".replace(f"\n{line}", "", 1).removeprefix("\n")
            changes[join(question.owner, "notes")] = state.study.get(was).notes if untouched else notes
        if topic.factors and question.is_branch and topic.question.is_branch:
            for side in ("more_likely", "less_likely"):
                changes[join(question.owner, side)] = state.study.get(join(was, side))
    earlier = {
        question.address: state.study.get(topic.question.address)
        for question, topic in continued.items()
        if topic.accepted and edited.get(question.address) == topic.accepted.decision.value
    }
    with suppress(InputError):  # an earlier value may not fit beside a new outcome
        return edited.with_changes(changes | earlier) if changes or earlier else edited
    return edited.with_changes(changes)


def _notes(state: State) -> dict[str, list[str]]:
    """The lines that the meeting adds to the notes of each branch, function or mode."""
    notes = defaultdict(list)
    for question, entry in state.factors().values():
        for heading, items in zip(question.factor_headings, (entry.more_likely, entry.less_likely), strict=True):
            if items and not question.is_branch:
                notes[question.owner].append(f"{heading}: {'; '.join(items)}")
    for topic in state.topics.values():
        if accepted := topic.accepted:
            note = _note(accepted.question, accepted.decision, estimators_of(topic, accepted))
            notes[topic.question.owner].append(note)
            if topic.is_outdated(accepted):
                notes[topic.question.owner].append("Its conditions have changed since, so it needs another look.")
    return notes


def estimators_of(topic: Topic, accepted: Acceptance) -> tuple[str, ...]:
    """Whose estimates went into an accepted pool. A consensus is the whole team's."""
    standing, method = topic.standing(accepted.decision.round), accepted.decision.method
    return tuple(
        person.name
        for person, weight in accepted.weights.items()
        if method == "consensus"
        or (person in standing and not standing[person].estimate.abstains and (weight or method != "linear"))
    )


def in_words(value: Point | Distribution) -> str:
    """A value of the study in short: "0.03 (0.005 to 0.08)"."""
    typical, *bounds = map(rounded, stated(value))
    if isinstance(value, Percentiles):  # a mixture's median can be far from its mean, which is what the risk rests on
        from damrisk_nb.engine.probability.distributions import mean  # slow to import, and a phone seldom needs it

        return f"a mean of {rounded(mean(value))} (median {typical}; {bounds[0]} to {bounds[-1]})"
    return f"{typical} ({bounds[0]} to {bounds[-1]})" if bounds else typical


@lru_cache(maxsize=4096)
def _note(question: Question, decision: Decision, estimators: tuple[str, ...]) -> str:
    method = method_name(decision.method, question.quantity).lower()
    what = "" if question.is_branch else question.event
    facts = ", ".join(filter(None, [decision.time[:10], what, question.load, f"round {decision.round}", method]))
    who = f" Estimated by: {', '.join(estimators)}." if estimators else ""
    note = f"Elicited as {in_words(decision.value)} [{facts}].{who} Rationale: {decision.rationale}"
    return f"{note}\nDissent: {decision.dissent}" if decision.dissent.strip() else note
