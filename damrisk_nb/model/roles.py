"""What a function must be to serve as a hazard, a transform, a response or a consequence."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Literal

from .base import inside
from .errors import FieldError, shown
from .functions import ByMeasure, Composite, LoadFunction, Table, check_probability
from .trees import REMAINDER, Branch, EventTree, descend
from .values import Distribution, stated

Role = Literal["hazard", "transform", "response", "consequence"]
Path = tuple[str | int, ...]

KINDS: dict[Role, tuple[str, ...]] = {
    "hazard": ("table", "parametric", "nonparametric", "loads", "mixture", "cascade"),
    "transform": ("table", "linear", "power", "additive"),
    "response": ("table", "parametric", "event_tree", "mixture", "series", "parallel", "reference"),
    "consequence": ("table", "linear", "power", "mixture", "average", "additive", "event_tree", "by_measure"),
}


def parts(function: Any, role: Role) -> Iterator[tuple[Path, Any, Role]]:
    """The functions directly inside one, with their paths and roles."""
    if isinstance(function, Composite):
        for row, part in enumerate(function.functions):
            yield ("functions", row), part, role
    elif isinstance(function, EventTree):
        for path, branch in descend(function):
            if isinstance(branch.p, LoadFunction):
                yield (*path, "p"), branch.p, "response"
            if branch.consequence is not None:
                yield (*path, "consequence"), branch.consequence, "consequence"


def nested(function: Any, role: Role, path: Path = ()) -> Iterator[tuple[Path, Any, Role]]:
    """A function and all those within it, to any depth."""
    yield path, function, role
    for steps, part, part_role in parts(function, role):
        yield from nested(part, part_role, path + steps)


def check_role(function: Any, role: Role) -> None:
    """Raise FieldError where a function cannot play the role."""
    if not isinstance(function, LoadFunction):
        if role == "hazard":
            raise FieldError(
                'A hazard is a function, not a value. Use "parametric" for the distribution of the annual peak, or '
                '"loads" for one load with its annual probability.'
            )
        _check_ordinate(function, role, ())
        return
    if function.kind not in KINDS[role]:
        raise FieldError(f'A {role} cannot be of kind "{function.kind}". Use one of: {", ".join(KINDS[role])}.')
    if role == "hazard" and function.axis:
        raise FieldError("A hazard is read on the load itself. Remove the axis.", ("axis",))
    if isinstance(function, Table):
        _check_table(function, role)
    elif isinstance(function, EventTree):
        _check_response_tree(function) if role == "response" else _check_exposure_tree(function)
    for path, part, part_role in parts(function, role):
        with inside(function, *path):
            check_role(part, part_role)
            if role == "hazard" and part.kind in ("loads", "cascade"):
                raise FieldError(f'A mixture of hazards cannot hold "{part.kind}". Make it a component of its own.')
            if isinstance(part, ByMeasure) and isinstance(function, ByMeasure):
                raise FieldError("It is already under one measure. Give that measure's function alone.")
            if role == part_role == "response" and isinstance(function, EventTree | Composite):
                _check_own_ends(function, part)


def _check_own_ends(function: LoadFunction, part: Any) -> None:
    if function.kind != "mixture" and any(role == "consequence" for _, _, role in nested(part, "response")):
        raise FieldError("A tree inside this function cannot have consequences at its ends. Remove them.")


def _check_ordinate(value: Any, role: Role, path: Path) -> None:
    if role in ("hazard", "response"):
        check_probability(value, path)
    elif role == "consequence" and min(stated(value)) < 0:
        raise FieldError(f"{shown(min(stated(value)))} is a negative loss. Give 0 or more.", path)


def _check_table(table: Table, role: Role) -> None:
    for row, value in enumerate(table.y):
        _check_ordinate(value, role, ("y", row))
    if any(isinstance(load, Distribution) for load in table.x):
        if role != "hazard":
            raise FieldError("Only a hazard's loads can be uncertain. Put the uncertainty in y.", ("x",))
        if any(isinstance(aep, Distribution) for aep in table.y):
            raise FieldError("Both the loads and the AEPs are uncertain. Keep the uncertainty in one of them.")
    if role == "hazard":
        if table.x[0] == table.x[-1]:
            raise FieldError(
                'The table has only one load, which it would bring every year. Add rows, or use the kind "loads" for '
                "one load with its annual probability."
            )
        for row, (before, aep) in enumerate(pairwise(stated(value)[0] for value in table.y), 1):
            if aep > before:
                raise FieldError(
                    f"The AEP rises from {shown(before)} to {shown(aep)} as the load rises. It looks like "
                    "non-exceedance probability: give 1 minus each value.",
                    ("y", row),
                )


def _check_response_tree(tree: EventTree) -> None:
    for path, branch in descend(tree):
        if branch.intervention or branch.consequence is not None:
            with inside(tree, *path):
                if branch.breach or any(end.breach for _, end in descend(branch)):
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
            if branch.breach or branch.intervention:
                raise FieldError("An exposure tree has no breach or intervention. Put those in the response.")
            _check_exposure_tree(branch, covered or branch.consequence is not None)
