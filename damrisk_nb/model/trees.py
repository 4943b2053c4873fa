"""Event trees. As a response, a tree sums its pathways to breach; as a consequence, it is an exposure tree."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import PlainValidator

from . import limits
from .base import Flag, Many, Model, Name, Number, OrArray, Text, as_items, check_names, inside, whole_number
from .errors import FieldError, InputError, one_of, shown, suggest, under
from .functions import (
    SUM_TOLERANCE,
    Function,
    LoadFunction,
    Parts,
    Role,
    as_function,
    check_loads,
    check_no_losses,
    check_probability,
)
from .numbers import parse_number
from .values import VERBAL, Distribution, Scale, as_value, stated

if TYPE_CHECKING:
    from pandas import DataFrame

REMAINDER = "remainder"
PLACEHOLDER = "Invented placeholder."  # starts the notes of a template's input, until its numbers are changed


def as_probability(value: Any) -> Any:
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


Probability = Annotated[float | str | Distribution | LoadFunction | Sequence[Any], PlainValidator(as_probability)]


class Branch(Model):
    """One outcome of an event, given all the branches before it.

    ``p`` is a value, a verbal descriptor, a list with one of those for each of the tree's loads, a function, or
    ``"remainder"``. ``intervention`` marks the branch on which intervention is unsuccessful: without intervention it
    is certain. A ``consequence`` holds for the ends beyond it, in place of the mode's. ``phase`` is 1 for routine
    intervention (the default) and 2 for emergency action. ``release`` marks an end at which water is released, and
    lives are at risk, without a breach.
    """

    children = "branches"
    later_fields = ("release", "phase")
    name: Name
    p: OrArray[Probability]
    branches: Many["Branch"] = ()
    breach: Flag = False
    consequence: Function | None = None
    release: Flag = False
    intervention: Flag = False
    phase: Annotated[int, PlainValidator(lambda value: whole_number(value, 1, 2))] | None = None
    link: Text = ""
    more_likely: Many[Text] = ()
    less_likely: Many[Text] = ()
    notes: Text = ""

    def _check(self) -> None:
        if self.breach and self.branches:
            raise FieldError("It ends in breach, yet has branches. Mark the breach at the ends only.")
        if self.release and (self.breach or self.branches or self.consequence is None):
            raise FieldError("A release is an end that does not breach, with a consequence of its own. Make it so.")
        if self.phase and not self.intervention:
            raise FieldError("Only intervention has a phase. Mark the branch as intervention too.", ("phase",))
        _check_siblings(self)


class EventTree(LoadFunction):
    """Branches from one initiating load. ``x`` lists the loads at which probabilities by load are given."""

    kind = "event_tree"
    label = "Event tree"
    roles = ("response", "consequence")
    children = "branches"
    x: OrArray[Many[Number]] = ()  # type: ignore[assignment]
    x_scale: Literal["linear", "log"] = "linear"
    y_scale: Scale = "linear"
    branches: Many[Branch]

    @classmethod
    def chain(cls, nodes: Mapping[str, Any], *, intervention: str = "", **fields: Any) -> Self:
        """x"""
        if not isinstance(nodes, Mapping) or not nodes:
            raise InputError('Give each node\'s name and probability in order, as in {"Flaw": 0.1, "Erosion": 0.5}.')
        return cls(branches=_chained(nodes, intervention, {}), **fields)

    @classmethod
    def from_frame(cls, frame: "DataFrame", *, intervention: str = "", **fields: Any) -> Self:
        """x"""
        if frame.empty or not all(isinstance(name, str) for name in frame.index) or not frame.index.is_unique:
            raise InputError("Give the frame a row for each node, with their different names as its index.")
        source = cls.from_data(frame.attrs["tree"]) if "tree" in frame.attrs else cls(branches=())
        loads = [] if list(frame.columns) == ["p"] else [_as_load(heading) for heading in frame.columns]
        rows = zip(frame.index, frame.to_numpy(dtype=object).tolist(), strict=True)
        nodes = {name: row[0] if all(cell == row[0] for cell in row) else row for name, row in rows}
        earlier = {branch.name: branch for _, branch in descend(source) if branch.p != REMAINDER}
        return source.replace(**{"x": loads, "branches": _chained(nodes, intervention, earlier), **fields})

    def to_frame(self) -> "DataFrame":
        """x"""
        from pandas import DataFrame, Index

        branches = [branch for _, branch in descend(self)]
        nodes = [branch for branch in branches if branch.p != REMAINDER]
        if (
            not nodes
            or not nodes[-1].breach
            or any(after not in before.branches for before, after in pairwise(nodes))
            or any(each.p == REMAINDER and (each.branches or each.breach or each.release) for each in branches)
        ):
            raise InputError("Only a tree with one pathway, which ends in breach, is a table of nodes. Use pathways.")
        headings = list(self.x) or ["p"]
        rows = [node.p if isinstance(node.p, tuple) else [node.p] * len(headings) for node in nodes]
        frame = DataFrame(rows, index=Index([node.name for node in nodes], name="Node"), columns=headings)
        frame.attrs["tree"] = self.to_data()
        return frame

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

    def parts(self, role: Role) -> Parts:
        for path, branch in descend(self):
            if isinstance(branch.p, LoadFunction):
                yield (*path, "p"), branch.p, "response"
            if branch.consequence is not None:
                yield (*path, "consequence"), branch.consequence, "consequence"

    def check_as(self, role: Role) -> None:
        if role == "response":
            _check_response_tree(self)
            check_no_losses(self)
        else:
            _check_exposure_tree(self)


def _as_load(heading: Any) -> Any:
    try:
        return parse_number(heading) if isinstance(heading, str) else heading
    except InputError:
        raise InputError(f"The column {shown(heading)} is not a load. Head each column with its load alone.") from None


def _chained(nodes: Mapping[str, Any], intervention: str, earlier: Mapping[str, Branch]) -> list[Branch]:
    """Each node under the one before it. A node keeps the notes, link and so on of an earlier one of its name."""
    if intervention:
        one_of("intervention node", intervention, nodes)
    below: list[Branch] = []
    for name, p in reversed(list(nodes.items())):
        fields = earlier[name].stated_fields() if name in earlier else {}
        if intervention:
            fields["intervention"] = name == intervention
        try:
            below = [Branch(**{**fields, "name": name, "p": p, "branches": below, "breach": not below})]
        except FieldError as error:
            raise FieldError(error.reason, error.path, (f"node {shown(name)}", *error.place)) from None
        if below[0].p == REMAINDER:
            raise InputError(f"The node {shown(name)} has no sibling to be the remainder of. Give its probability.")
    return below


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


def _check_response_tree(tree: EventTree) -> None:
    for path, branch in descend(tree):
        if branch.intervention or branch.consequence is not None:
            with inside(tree, *path):
                if branch.breach or branch.release or any(end.breach for _, end in descend(branch)):
                    continue
                if branch.intervention:
                    raise FieldError(
                        "It is marked as intervention, but leads to no breach. Mark the branch on which intervention "
                        "is unsuccessful."
                    )
                raise FieldError(
                    "It has a consequence, but leads to no breach. Mark an end as breach, or give the loss as the "
                    "component's non-failure loss."
                )


def _check_exposure_tree(node: EventTree | Branch, covered: bool = False) -> None:
    siblings = node.branches
    if not siblings and not covered:
        raise FieldError("This end of an exposure tree has no loss. Give it a consequence, even if that is 0.")
    if siblings and all(branch.p != REMAINDER for branch in siblings):
        fixed = [branch.p for branch in siblings if isinstance(branch.p, float)]
        if len(fixed) < len(siblings) or abs(sum(fixed) - 1) > 1e-6:
            found = f"They sum to {shown(sum(fixed))}" if len(fixed) == len(siblings) else "Their sum can vary"
            raise FieldError(f'Exposure branches must sum to 1. {found}: make one of them the "remainder".')
    for row, branch in enumerate(siblings):
        with inside(node, "branches", row):
            if branch.breach or branch.release or branch.intervention:
                raise FieldError("An exposure tree has no breach or intervention. Put those in the response.")
            _check_exposure_tree(branch, covered or branch.consequence is not None)
