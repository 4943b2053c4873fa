"""Event trees. As a response, a tree sums its pathways to breach; as a consequence, it is an exposure tree."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from . import limits
from .base import Flag, Many, Model, Name, Number, Text, as_items, check_names, under
from .errors import FieldError, shown, suggest
from .functions import SUM_TOLERANCE, Function, LoadFunction, as_function, check_loads, check_probability
from .values import VERBAL, Distribution, Scale, as_value, stated

REMAINDER = "remainder"
PLACEHOLDER = "Invented placeholder."  # starts a branch's rationale until its probability is changed


def _as_probability(value: Any) -> Any:
    if isinstance(value, str):
        return _as_words(value, [REMAINDER, *VERBAL])
    if isinstance(value, list | tuple) or getattr(value, "ndim", False):
        rows = []
        for row, item in enumerate(as_items(value)):
            try:
                rows.append(_as_words(item, list(VERBAL)) if isinstance(item, str) else as_value(item))
                check_probability(rows[-1])
            except FieldError as error:
                raise under(error, {}, (row,)) from None
        return tuple(rows)
    value = as_function(value)
    if not isinstance(value, LoadFunction):
        check_probability(value)
    return value


def _as_words(text: str, known: list[str]) -> str:
    words = " ".join(text.lower().split())
    if words not in known:
        raise FieldError(f"{shown(text)} is not a probability. Write a number without quotes. {suggest(text, known)}")
    return words


class Branch(Model):
    """One outcome of an event, given all the branches before it.

    ``p`` is a value, a verbal descriptor, a list with one of those for each of the tree's loads, a function, or
    ``"remainder"``. ``intervention`` marks the branch on which intervention is unsuccessful: without intervention it
    is certain. A ``consequence`` holds for the ends beyond it, in place of the mode's.
    """

    children = "branches"
    name: Name
    p: Annotated[float | str | Distribution | LoadFunction | Sequence[Any], PlainValidator(_as_probability)]
    branches: Many["Branch"] = ()
    breach: Flag = False
    consequence: Function | None = None
    intervention: Flag = False
    link: Text = ""
    more_likely: Many[Text] = ()
    less_likely: Many[Text] = ()
    notes: Text = ""

    def _check(self) -> None:
        if self.breach and self.branches:
            raise FieldError("It ends in breach, yet has branches. Mark the breach at the ends only.")
        _check_siblings(self)


class EventTree(LoadFunction):
    """Branches from one initiating load. ``x`` lists the loads at which probabilities by load are given."""

    kind = "event_tree"
    children = "branches"
    x: Many[Number] = ()
    x_scale: Literal["linear", "log"] = "linear"
    y_scale: Scale = "linear"
    branches: Many[Branch]

    def _check(self) -> None:
        check_loads(self.x, self.x_scale)
        for count, (path, branch) in enumerate(descend(self), 1):
            if count > limits.TREE_NODES:
                raise FieldError(f"The tree has more than the limit of {limits.TREE_NODES:,} branches. Split it.")
            if len(path) > 2 * limits.TREE_DEPTH:
                raise FieldError(f"The tree is deeper than the limit of {limits.TREE_DEPTH} nodes. Split it.")
            if isinstance(branch.p, tuple) and (len(branch.p) != len(self.x) or not self.x):
                reason = f"It has {len(branch.p)} probabilities for the {len(self.x)} loads in x. Give one a load."
                raise under(FieldError(reason), self.__dict__, (*path, "p"))
        _check_siblings(self)


def descend(node: EventTree | Branch) -> Iterator[tuple[tuple[str | int, ...], Branch]]:
    """Every branch below a node with its path of fields and rows, parents first."""
    stack: list[tuple[tuple[str | int, ...], Any]] = [((), node)]
    while stack:
        path, current = stack.pop()
        if path:
            yield path, current
        stack.extend(reversed([((*path, "branches", row), child) for row, child in enumerate(current.branches)]))


def _check_siblings(node: EventTree | Branch) -> None:
    siblings = node.branches
    if len(siblings) < 2:
        return
    check_names(node, "branches")
    for role, marked in [
        ("the remainder", [branch.name for branch in siblings if branch.p == REMAINDER]),
        ("the unsuccessful intervention", [branch.name for branch in siblings if branch.intervention]),
    ]:
        if len(marked) > 1:
            raise FieldError(f"{shown(marked[0])} and {shown(marked[1])} are both {role}. Keep one.", ("branches",))
    given = [branch for branch in siblings if branch.p != REMAINDER and not isinstance(branch.p, LoadFunction)]
    rows = {len(branch.p) for branch in given if isinstance(branch.p, tuple)}
    for row in range(min(rows, default=1)):
        typical = [stated(branch.p[row] if isinstance(branch.p, tuple) else branch.p)[0] for branch in given]  # type: ignore[arg-type]
        if sum(typical) > 1 + SUM_TOLERANCE:
            terms = " + ".join(f"{shown(p)} ({branch.name})" for p, branch in zip(typical[:8], given, strict=False))
            raise FieldError(
                f"The branches sum to {shown(sum(typical))}{f' at load {row + 1}' if rows else ''}: {terms}. "
                'Lower them so that they sum to at most 1, or make one the "remainder".'
            )
