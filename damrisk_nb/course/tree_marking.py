"""Whether a drawn tree is right. Trees are compared by the probabilities along their pathways, and never by names."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

import damrisk_nb as dr
from damrisk_nb.model.errors import InputError

from .marking import Mark, near, wrong
from .writing import figures


class _End(NamedTuple):
    """One pathway, without its certain events. ``name`` is that of its last branch."""

    name: str
    names: tuple[str, ...]
    p: tuple[float, ...]
    breach: bool

    @property
    def steps(self) -> tuple[str, ...]:
        return tuple(f"{p:.3g}" for p in self.p)


def mark_tree(drawn: dr.EventTree, answer: dr.EventTree, mistakes: Sequence[tuple[dr.EventTree, str]]) -> Mark:
    """Right where the pathways to breach are the answer's. A tree that depends on load raises ``InputError``."""
    ends, wanted = _ends(drawn), [end.steps for end in _ends(answer) if end.breach]
    breaches, total = [end for end in ends if end.breach], _total(drawn)
    agrees = near(total, _total(answer))
    if agrees and sorted(end.steps for end in breaches) == sorted(wanted):
        return Mark(True, f"Right: every pathway to breach is there, and they add up to {figures(total)}.")
    missing = Counter(wanted) - Counter(end.steps for end in breaches)
    if unmarked := next((end for end in ends if not end.breach and end.steps in missing), None):
        return wrong(f"The pathway to “{unmarked.name}” is complete, but does not end in breach.")
    if not breaches:
        return wrong("No pathway ends in breach. Tick “Ends in breach” on the last event of each one that does.")
    if agrees:
        return wrong("The total is right, but the events differ. Give each its own branch, in the order they happen.")
    for tree, hint in mistakes:
        if _outline(tree) == _outline(drawn):
            return wrong(hint)
    spare = Counter(end.steps for end in breaches) - Counter(wanted)
    if stray := next((end for end in breaches if end.steps in spare), None):
        return wrong(_difference(stray, list(missing)))
    if missing:
        return wrong("So far so good, but there is another pathway to breach.")
    return wrong("The branches are right, but the total is not. Is there a factor on the tree, or a shared draw?")


def check_tree_mistakes(answer: dr.EventTree, mistakes: Sequence[tuple[dr.EventTree, str]]) -> None:
    """A mistake that gives the answer's total would never be recognised."""
    for tree, hint in mistakes:
        if near(_total(tree), _total(answer)):
            raise InputError(f'The mistake "{hint}" gives the same total as the answer. Change the numbers.')


def _total(tree: dr.EventTree) -> float:
    return float(dr.evaluate(tree, "response", [0])[0])


def _outline(tree: dr.EventTree) -> list[list[str]]:
    """The pathways to breach, whatever the order of their events."""
    return sorted(sorted(end.steps) for end in _ends(tree) if end.breach)


def _ends(tree: dr.EventTree) -> list[_End]:
    if not isinstance(tree, dr.EventTree):
        raise InputError("That is a whole study, and one tree is wanted. Undo brings yours back.")
    try:
        chances = iter(dr.pathways(tree).p)
    except InputError:
        raise InputError("This tree depends on the load. Give each branch one probability.") from None
    return _ends_after(tree, chances)


def _ends_after(node: dr.EventTree | dr.Branch, chances: Iterator[float]) -> list[_End]:
    """``chances`` has each branch's probability, parents first. A pathway stops where a breach has become certain."""
    ends = []
    for branch in node.branches:
        p, later = next(chances), _ends_after(branch, chances)
        if not later or math.isclose(sum(math.prod(end.p) for end in later if end.breach), 1):
            later = [_End(branch.name, (), (), branch.breach or bool(later))]
        if math.isclose(p, 1):
            ends += later
        elif p > 0:
            ends += [end._replace(names=(branch.name, *end.names), p=(p, *end.p)) for end in later]
    return ends


def _difference(end: _End, missing: list[tuple[str, ...]]) -> str:
    """Where a pathway first departs from the likest of those that are still wanted."""
    pathway = f"the pathway from “{(end.names or [end.name])[0]}” to “{end.name}”"
    if not missing:
        return f"There is a breach too many: {pathway}."
    likest = max((SequenceMatcher(None, end.steps, steps) for steps in missing), key=SequenceMatcher.ratio)
    kind, at, *_ = next(change for change in likest.get_opcodes() if change[0] != "equal")
    if at == len(end.names):
        return f"The breach comes too soon on {pathway}. What else must happen?"
    if kind == "insert":
        return f"An event is missing before “{end.names[at]}”, on {pathway}."
    if kind == "delete":
        return f"Does a breach need “{end.names[at]}” where it stands, on {pathway}?"
    return f"Check the probability of “{end.names[at]}”, on {pathway}."
