"""Writes a team's factors and accepted values into the study, with their reasons."""

from functools import lru_cache
from typing import Any

from damrisk_nb.model.addresses import join
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import Branch
from damrisk_nb.model.values import Percentiles, stated

from .entries import METHODS, Decision, Factors, rounded
from .questions import Question, by_address


@lru_cache(maxsize=8)
def revise(study: Study, factors: tuple[Factors, ...], decisions: tuple[Decision, ...]) -> Study:
    asked = by_address(study)
    changes: dict[str, Any] = {}
    notes: dict[str, list[str]] = {}
    for entry in factors:
        owner = asked[entry.question].owner
        for field, words in (("more_likely", "More likely"), ("less_likely", "Less likely")):
            if isinstance(study.get(owner), Branch):
                changes[join(owner, field)] = getattr(entry, field)
            elif getattr(entry, field):
                notes.setdefault(owner, []).append(f"{words}: {'; '.join(getattr(entry, field))}")
    for decision in decisions:
        question = asked[decision.question]
        changes[question.address] = decision.value
        notes.setdefault(question.owner, []).append(_note(question, decision))
    for owner, lines in notes.items():
        changes[join(owner, "notes")] = "\n".join(filter(None, [study.get(owner).notes, *lines]))
    return study.with_changes(changes) if changes else study


def in_words(value: Any) -> str:
    """A value of the study in short: "0.03 (0.005 to 0.08)"."""
    typical, *bounds = map(rounded, stated(value))
    if isinstance(value, Percentiles):  # a mixture's median can be far from its mean, which is what the risk rests on
        from damrisk_nb.engine.probability.distributions import mean

        return f"a mean of {rounded(mean(value))} (median {typical}; {bounds[0]} to {bounds[1]})"
    return f"{typical} ({bounds[0]} to {bounds[1]})" if bounds else typical


def _note(question: Question, decision: Decision) -> str:
    facts = [decision.time[:10], question.load, f"round {decision.round}", METHODS[decision.method].lower()]
    note = f"Elicited as {in_words(decision.value)} [{', '.join(filter(None, facts))}]. Rationale: {decision.rationale}"
    return f"{note}\nDissent: {decision.dissent}" if decision.dissent.strip() else note
