"""Changes to the nodes and loads of the tree or table that a question is in."""

from collections.abc import Sequence
from typing import NamedTuple

from damrisk_nb.editing import study_edits, tree_edits
from damrisk_nb.editing.tree_site import Site
from damrisk_nb.methods.table_rows import values_at
from damrisk_nb.model.addresses import Path, at, path_of, split
from damrisk_nb.model.base import as_number
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import Role
from damrisk_nb.model.numbers import format_exact
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import PLACEHOLDER, REMAINDER, EventTree, descend

from .matching import Follow
from .questions import Curve, Question


class Change(NamedTuple):
    """A changed study, what was done to it, and where its parts went."""

    study: Study
    description: str
    follow: Follow | None = None


def add_node(study: Study, question: Question, name: str, before: bool, by_load: bool) -> Change:
    """The new node is certain, so the risk stays as it is; and a placeholder, until a value is accepted for it."""
    site, rows = _site(study, question)
    if by_load and not site.tree.x:
        raise InputError("This tree lists no loads. Add the node with one value for every load.")
    added = tree_edits.insert(site.tree, rows[:-1] if before else rows)
    p = [1.0] * len(site.tree.x) if by_load else 1.0
    named = tree_edits.update(added.tree, added.selected, name=name, p=p, notes=PLACEHOLDER)
    description = f"Added {shown(name)} {'before' if before else 'after'} {shown(question.event)}"
    return _applied(site, added._replace(tree=named.tree), description)


def rename_node(study: Study, question: Question, name: str) -> Change:
    site, rows = _site(study, question)
    description = f"Renamed {shown(question.event)} to {shown(name)}"
    return _applied(site, tree_edits.update(site.tree, rows, name=name), description)


def remove_node(study: Study, question: Question) -> Change:
    """An event in a sequence is taken out, and what follows it stays. One of several outcomes goes with its pathway."""
    site, rows = _site(study, question)
    tree, description = site.tree, f"Removed {shown(question.event)}"
    node, siblings = tree_edits.branch_at(tree, rows), tree_edits.branch_at(tree, rows[:-1]).branches
    others = [row for row in range(len(siblings)) if row != rows[-1]]
    if len(others) > 1 or any(siblings[r].p != REMAINDER or tree_edits.leads_to_breach(siblings[r]) for r in others):
        following = sum(1 for _ in descend(node))
        description += f", with the {following} branch{'es' * (following > 1)} after it" * bool(following)
        return _applied(site, tree_edits.delete(tree, rows), description)
    if len(rows) == 1 and not node.branches:
        raise InputError(f"{shown(question.event)} is the tree's only event. Add another first.")
    first = tree_edits.delete(tree, (*rows[:-1], others[0])) if others else tree_edits.update(tree, rows)
    second = tree_edits.take_out(first.tree, first.moved[rows])
    moved = {old: second.moved[new] for old, new in first.moved.items() if new in second.moved}
    return _applied(site, second._replace(moved=moved), description)


def add_load(study: Study, question: Question, load: float) -> Change:
    curve, loads = _loads(study, question)
    listed = _as_listed(load, curve, loads)
    return _with_loads(
        study, question, curve, sorted([*loads, listed]), f"Added the load {format_exact(load)} to {question.mode}"
    )


def change_load(study: Study, question: Question, load: float) -> Change:
    curve, loads = _loads(study, question)
    loads[_row(question)] = _as_listed(load, curve, loads)
    if loads != sorted(loads):
        raise InputError(f"{format_exact(load)} lies beyond the next load. Add it as a new load, and remove this one.")
    return _with_loads(
        study, question, curve, loads, f"Changed {question.load} to {format_exact(load)} in {question.mode}"
    )


def remove_load(study: Study, question: Question) -> Change:
    curve, loads = _loads(study, question)
    if len(loads) == 1:
        raise InputError(f"{question.load} is the only load. Add another first.")
    del loads[_row(question)]
    return _with_loads(study, question, curve, loads, f"Removed {question.load} from {question.mode}")


def tree_loads(study: Study, question: Question) -> Sequence[float]:
    """The loads of the tree that a question's branch is in."""
    return _site(study, question)[0].tree.x if question.is_branch else ()


def _site(study: Study, question: Question) -> tuple[Site, tuple[int, ...]]:
    if not question.is_branch:
        raise InputError(f"{shown(question.event)} is not a node of an event tree. Choose a question that is.")
    path = path_of(study, question.owner)
    depth = max(depth for depth in range(len(path)) if isinstance(at(study, path[:depth]), EventTree))
    return Site(study, path[:depth]), tree_edits.rows_of(path[depth:])


def _applied(site: Site, edit: tree_edits.Edit, description: str) -> Change:
    def follow(path: Path) -> Path | None:
        if path[: len(site.path)] != site.path:
            return path
        inner = path[len(site.path) :]
        rows = tree_edits.rows_of(inner)
        if rows not in edit.moved:
            return None
        return (*site.path, *tree_edits.fields_of(edit.moved[rows]), *inner[2 * len(rows) :])

    study, notes = site.apply(edit)
    return Change(study, ". ".join([description, *notes]), follow)


def _loads(study: Study, question: Question) -> tuple[Curve, list[float]]:
    if not question.curve or not question.curve.function:
        raise InputError(
            f"{shown(question.event)} has no list of loads. Choose a node or a table that is given by load."
        )
    return question.curve, list(study.get(question.curve.function).x)


def _row(question: Question) -> int:
    return int(split(question.address)[-1]) - 1


def _as_listed(load: float, curve: Curve, loads: Sequence[float]) -> float:
    listed = float(f"{as_number(load) - curve.shift:.12g}")
    if listed in loads:
        raise InputError(f"{format_exact(load)} is one of the loads already. Give another.")
    return listed


def _with_loads(study: Study, question: Question, curve: Curve, loads: Sequence[float], description: str) -> Change:
    path = path_of(study, curve.function)
    function = at(study, path)
    if isinstance(function, EventTree):
        changed, notes = Site(study, path).apply(tree_edits.set_loads(function, loads))
    else:
        alone = function.replace(axis="", shift=0.0, factor=1.0, link="")
        role: Role = "consequence" if question.quantity == "loss" else "response"
        y = function.y if len(loads) == len(function.x) else values_at(alone, loads, function.y, role)
        changed, notes = study_edits.put(study, path, function.replace(x=loads, y=y))
    return Change(changed, ". ".join([description, *notes]), lambda kept: kept)
