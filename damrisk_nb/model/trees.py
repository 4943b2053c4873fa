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

    Parameters
    ----------
    name : str
        It differs from those of its siblings.
    p : float, str, distribution, list or function
        The conditional probability. It may be a verbal descriptor such as ``"unlikely"``, a list with an entry for each
        of the tree's loads, or ``"remainder"`` for what its siblings leave.
    branches : sequence of Branch, optional
        The outcomes of the next event.
    breach : bool
        Whether this end is a breach.
    consequence : function or value, optional
        The loss at the ends beyond it, in place of the mode's.
    release : bool
        Whether this end releases water without a breach. It then needs a consequence of its own.
    intervention : bool
        Marks the branch on which intervention is unsuccessful. Without intervention it is certain.
    phase : {1, 2}, optional
        1 for routine intervention, which is the default, and 2 for emergency action.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.
    more_likely, less_likely : sequence of str, optional
        The factors that the team listed on each side.
    notes : str, optional
        The reasons for the estimate.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter I-5, Event Trees.

    Examples
    --------
    >>> tree = dr.EventTree(branches=[dr.Branch(name="The slope slides", p="unlikely", breach=True)])
    >>> dr.evaluate(tree, "response", [0]).round(6).tolist()
    [0.1]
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
    """The events that can follow from one load.

    As a response, a tree is the sum of its pathways to breach. As a consequence it is an exposure tree, whose ends have
    losses. `chain` and `from_frame` write a tree of one pathway without nesting.

    Parameters
    ----------
    branches : sequence of Branch
        The outcomes of the first event.
    x : sequence of float, optional
        The rising loads at which lists of probabilities are given, in the unit of the tree's axis.
    x_scale : {"linear", "log"}
        The scale of the loads on which it is straight between points.
    y_scale : {"linear", "log", "normal"}
        The same for the probabilities.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    axis : str, optional
        The transform or continuous state that the function reads in place of the load.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter I-5, Event Trees.

    Examples
    --------
    >>> erosion = dr.Branch(name="Erosion", p=[0.01, 0.2], breach=True)
    >>> tree = dr.EventTree(x=[100, 120], branches=[dr.Branch(name="Flaw", p=0.1, branches=[erosion])])
    >>> dr.evaluate(tree, "response", [100, 120]).round(6).tolist()
    [0.001, 0.02]
    """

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
        """A tree in which each node follows the one before, and the last is the breach.

        Parameters
        ----------
        nodes : dict
            Each node's name and its conditional probability, in order. A probability is anything that `Branch` takes.
            A list or a tuple has one for each load in ``x``. Low, likely and high make a `Triangular` or a `Pert`.
        intervention : str, optional
            The name of the node at which intervention is unsuccessful.
        **fields
            The tree's other fields, such as its loads ``x``.

        Returns
        -------
        EventTree

        Examples
        --------
        >>> tree = dr.EventTree.chain({"Flaw": 0.1, "Erosion": [0.01, 0.2], "Breach": "neutral"}, x=[100, 120])
        >>> dr.evaluate(tree, "response", [100, 120]).round(6).tolist()
        [0.0005, 0.01]
        """
        if not isinstance(nodes, Mapping) or not nodes:
            raise InputError('Give each node\'s name and probability in order, as in {"Flaw": 0.1, "Erosion": 0.5}.')
        return cls(branches=_chained(nodes, intervention, {}), **fields)

    @classmethod
    def from_frame(cls, frame: "DataFrame", *, intervention: str = "", **fields: Any) -> Self:
        """A chain of nodes from a table that has a row for each node and a column for each load.

        A frame from `to_frame` remembers its tree, so the scales, links, notes and intervention come back too. A file
        that the frame is saved to does not keep them.

        Parameters
        ----------
        frame : pandas.DataFrame
            Its index names the nodes in order, and its headings are the loads. A cell is a probability, a verbal
            descriptor or a distribution. One column headed ``p`` holds at every load.
        intervention : str, optional
            The name of the node at which intervention is unsuccessful.
        **fields
            The tree's other fields, such as ``y_scale``.

        Returns
        -------
        EventTree

        Examples
        --------
        >>> import pandas as pd
        >>> frame = pd.DataFrame({100: [0.1, 0.01], 120: [0.1, 0.2]}, index=["Flaw", "Erosion"])
        >>> tree = dr.EventTree.from_frame(frame)
        >>> dr.evaluate(tree, "response", [100, 120]).round(6).tolist()
        [0.001, 0.02]
        """
        if frame.empty or not all(isinstance(name, str) for name in frame.index) or not frame.index.is_unique:
            raise InputError("Give the frame a row for each node, with their different names as its index.")
        source = cls.from_data(frame.attrs["tree"]) if "tree" in frame.attrs else cls(branches=())
        loads = [] if list(frame.columns) == ["p"] else [_as_load(heading) for heading in frame.columns]
        rows = zip(frame.index, frame.to_numpy(dtype=object).tolist(), strict=True)
        nodes = {name: row[0] if all(cell == row[0] for cell in row) else row for name, row in rows}
        earlier = {branch.name: branch for _, branch in descend(source) if branch.p != REMAINDER}
        return source.replace(**{"x": loads, "branches": _chained(nodes, intervention, earlier), **fields})

    def to_frame(self) -> "DataFrame":
        """The probabilities of a tree of one pathway, as they were given. Use `pathways` for a tree that forks.

        Returns
        -------
        pandas.DataFrame
            A row for each node and a column for each load, which `from_frame` reads back.

        Examples
        --------
        >>> tree = dr.EventTree.chain({"Flaw": 0.1, "Erosion": [0.01, 0.2]}, x=[100, 120])
        >>> tree.to_frame().loc["Erosion"].tolist()
        [0.01, 0.2]
        """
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
        headings: list[Any] = list(self.x) or ["p"]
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
                if len(branch.p) == 3:
                    reason += " If they are a low, a likely and a high value, give a distribution such as Triangular."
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
