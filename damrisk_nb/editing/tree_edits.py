"""Edits to an event tree. Each gives a new tree, and says where the old branches went."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from damrisk_nb.methods.table_rows import values_at
from damrisk_nb.model.errors import FieldError, InputError, shown
from damrisk_nb.model.functions import Table, check_loads
from damrisk_nb.model.roles import Path, Role, check_role
from damrisk_nb.model.trees import PLACEHOLDER, REMAINDER, Branch, EventTree, descend
from damrisk_nb.model.values import VERBAL

from .paths import free_name

Rows = tuple[int, ...]  # a branch, by its row at each node from the root; () is the root


class Edit(NamedTuple):
    tree: EventTree
    selected: Rows
    moved: Mapping[Rows, Rows]  # old to new; a deleted branch is absent
    links: Mapping[Path, Path] = {}  # references that were pasted with what they name
    notes: tuple[str, ...] = ()  # what else was changed, for the user to know


def starter(role: Role) -> EventTree:
    """A small tree to start from, as a response or as a consequence."""
    if role == "response":
        return EventTree(branches=[Branch(name="New event", p=1.0, breach=True)])
    day, night = Branch(name="Day", p=0.5, consequence=0.0), Branch(name="Night", p=REMAINDER, consequence=0.0)
    return EventTree(branches=[day, night])


def branch_at(tree: EventTree, rows: Rows) -> Any:
    """The branch at some rows, or the tree itself at none."""
    node: Any = tree
    for row in rows:
        node = node.branches[row]
    return node


def rows_of(path: Path) -> Rows:
    """The last branch on a path of fields and rows."""
    depth = next((i for i, step in enumerate(path[::2]) if step != "branches"), len(path) // 2)
    return path[1 : 2 * depth : 2]  # type: ignore[return-value]


def fields_of(rows: Rows) -> Path:
    return tuple(step for row in rows for step in ("branches", row))


def leads_to_breach(node: Branch | EventTree) -> bool:
    return getattr(node, "breach", False) or any(branch.breach for _, branch in descend(node))


def update(tree: EventTree, rows: Rows, **changes: Any) -> Edit:
    """Replace fields of a branch, or of the tree."""
    return update_all(tree, {rows: changes})


def update_all(tree: EventTree, changes: Mapping[Rows, Mapping[str, Any]]) -> Edit:
    """Replace fields of several branches, which are then checked together. The first is selected."""
    root = _Draft.of(tree)
    for rows, fields in changes.items():
        root.at(rows).changes.update(fields)
    return root.finish(root.at(next(iter(changes), ())))


def insert(tree: EventTree, rows: Rows, role: Role = "response") -> Edit:
    """Put a new event straight after a branch, before whatever followed it. The tree's answer stays the same."""
    root = _Draft.of(tree)
    parent = root.at(rows)
    name = free_name("New event" if role == "response" else "New case", (b.name for _, b in descend(tree)))
    new = _Draft(Branch(name=name, p=1.0), None, parent.children)
    parent.children = [new]
    if role != "response":
        new.changes["p"] = 0.5
        parent.children.append(_Draft.of(Branch(name="Otherwise", p=REMAINDER, branches=parent.node.branches), None))
    elif not new.children and (not rows or parent.node.breach):
        new.changes["breach"] = True
        parent.unmark()
    return root.finish(new)


def add_outcome(tree: EventTree, rows: Rows, role: Role = "response") -> Edit:
    """Give a branch's node another outcome, which takes what the others leave over."""
    root = _Draft.of(tree)
    parent = root.at(rows[:-1])
    new = _Draft(Branch(name=free_name("New outcome", parent.names()), p=parent.spare()), None, [])
    if role != "response" and not _has_loss(tree, rows[:-1]):
        new.changes["consequence"] = 0.0
    parent.children.insert(rows[-1] + 1, new)
    return root.finish(new)


def delete(tree: EventTree, rows: Rows, role: Role = "response") -> Edit:
    """Delete a branch and all that follows it. Where that makes an end, the end takes over its breach or loss."""
    root = _Draft.of(tree)
    parent = root.at(rows[:-1])
    gone = parent.children.pop(rows[-1]).node
    if parent.children:
        if role != "response" and parent.spare() == REMAINDER:
            parent.children[-1].changes["p"] = REMAINDER
        return root.finish(parent.children[max(rows[-1] - 1, 0)])
    if role != "response" and len(rows) == 1:
        raise InputError("An exposure tree needs at least one branch. Change this one instead.")
    if len(rows) > 1:
        if role == "response":
            parent.changes["breach"] = leads_to_breach(gone)
        if gone.consequence is not None:
            parent.changes["consequence"] = gone.consequence
        elif role != "response" and not _has_loss(tree, rows[:-1]):
            parent.changes["consequence"] = 0.0
    return root.finish(parent)


def take_out(tree: EventTree, rows: Rows, role: Role = "response") -> Edit:
    """Delete one event from a sequence, and keep what follows it."""
    root = _Draft.of(tree)
    parent, gone = root.at(rows[:-1]), root.at(rows)
    if not gone.children:
        return delete(tree, rows, role)
    if len(parent.children) > 1:
        raise InputError(f"{shown(gone.node.name)} is one of several outcomes. Delete the others first.")
    parent.children = gone.children
    for child in gone.children:
        if child.node.consequence is None and (role != "response" or leads_to_breach(child.node)):
            child.changes["consequence"] = gone.node.consequence
    return root.finish(gone.children[0])


def reorder(tree: EventTree, rows: Rows, step: int) -> Edit:
    """Move a branch up (-1) or down (1) among the outcomes of its node."""
    root = _Draft.of(tree)
    siblings = root.at(rows[:-1]).children
    moving = siblings.pop(rows[-1])
    siblings.insert(max(rows[-1] + step, 0), moving)
    return root.finish(moving)


def can_swap(tree: EventTree, rows: Rows) -> bool:
    """Whether a branch and the one before it are each the only stated outcome of their nodes."""
    return len(rows) > 1 and all(len(branch_at(tree, rows[:-up]).branches) == 1 for up in (1, 2))


def resequence(tree: EventTree, rows: Rows, step: int) -> Edit:
    """Move an event earlier (-1) or later (1) in a sequence. A breach stays at the end."""
    later = rows if step < 0 else (*rows, 0)
    if not can_swap(tree, later):
        raise InputError("Only events in a plain sequence can change places. Copy and paste the others.")
    root = _Draft.of(tree)
    first, second = root.at(later[:-1]), root.at(later)
    root.at(later[:-2]).children, first.children, second.children = [second], second.children, [first]
    first.changes["breach"], second.changes["breach"] = second.node.breach, False
    if second.node.consequence is not None:  # the later of two losses is the one that holds
        first.changes["consequence"], second.changes["consequence"] = second.node.consequence, first.node.consequence
    return root.finish(second if step < 0 else first)


def graft(tree: EventTree, rows: Rows, branches: Sequence[Branch], role: Role = "response") -> Edit:
    """Add outcomes to the node after a branch. Where their probabilities do not fit there, they take what is spare."""

    def attempt(refit: bool) -> Edit:
        root = _Draft.of(tree)
        parent = root.at(rows)
        parent.unmark()
        for branch in branches:
            new = _Draft.of(branch, None)
            new.changes["name"] = free_name(branch.name, parent.names())
            if any(child.get("intervention") for child in parent.children):
                new.changes["intervention"] = False
            if refit:
                new.changes["p"] = parent.spare()
            parent.children.append(new)
        edit = root.finish(parent.children[-len(branches)])
        check_role(edit.tree, role)
        return edit

    try:
        return attempt(False)
    except FieldError:
        note = "The pasted probability would not sum to 1 with the others, so the branch took what was left. Check it."
        return attempt(True)._replace(notes=(note,))


def set_loads(tree: EventTree, loads: Sequence[float], given: Mapping[Rows, Sequence[Any]] = {}) -> Edit:
    """Give a tree other loads, and some branches their probabilities there. The other branches follow.

    With as many loads as before, they keep their rows. Otherwise they are interpolated at the new loads.
    """
    check_loads(loads, tree.x_scale)
    branches = {rows_of(path): branch for path, branch in descend(tree)}
    others = {rows: branch for rows, branch in branches.items() if rows not in given and isinstance(branch.p, tuple)}
    changes: dict[Rows, dict[str, Any]] = {**{rows: {"p": values} for rows, values in given.items()}, (): {"x": loads}}
    notes: tuple[str, ...] = ()
    if others and len(loads) != len(tree.x):
        changes |= {rows: {"p": at_loads(tree, branch, loads)} for rows, branch in others.items()}
        added = "" if set(loads) <= set(tree.x) else " They were interpolated at the new ones: check them."
        notes = (f"The tree's other branches share these loads.{added}",)
    elif others and tuple(loads) != tree.x:
        notes = ("The tree's other branches share these loads, and keep their probabilities row by row.",)
    return update_all(tree, changes)._replace(notes=notes)


def set_by_load(tree: EventTree, rows: Rows, loads: Sequence[float], values: Sequence[Any]) -> Edit:
    """Give a branch a probability at each load. The loads are the whole tree's."""
    return set_loads(tree, loads, {rows: values})


def at_loads(tree: EventTree, branch: Branch, loads: Sequence[float]) -> list[Any]:
    """A branch's probabilities at other loads. A placeholder takes its nearest rows, by which it is still known."""
    entries: Any = branch.p
    if branch.notes.startswith(PLACEHOLDER):
        return [entries[min(range(len(tree.x)), key=lambda row: abs(tree.x[row] - load))] for load in loads]
    return values_at(own_table(tree, entries), loads, entries)


def own_table(tree: EventTree, values: Sequence[Any]) -> Table:
    """A branch's probabilities by load as a table, which keeps its loads whatever becomes of the tree's."""
    y = [VERBAL[value] if isinstance(value, str) else value for value in values]
    return Table(x=tree.x, y=y, x_scale=tree.x_scale, y_scale=tree.y_scale)


def _has_loss(tree: EventTree, rows: Rows) -> bool:
    return any(branch_at(tree, rows[: depth + 1]).consequence is not None for depth in range(len(rows)))


@dataclass(eq=False)
class _Draft:
    """A tree or branch while it is rearranged. Nothing is checked until it is finished."""

    node: Any
    origin: Rows | None
    children: list["_Draft"]
    changes: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, node: Any, origin: Rows | None = ()) -> "_Draft":
        below = [cls.of(b, None if origin is None else (*origin, row)) for row, b in enumerate(node.branches)]
        return cls(node, origin, below)

    def at(self, rows: Rows) -> "_Draft":
        return self.children[rows[0]].at(rows[1:]) if rows else self

    def get(self, name: str) -> Any:
        return self.changes.get(name, getattr(self.node, name))

    def names(self) -> list[str]:
        return [child.get("name") for child in self.children]

    def spare(self) -> float | str:
        """The probability that a further outcome can always have."""
        return 0.0 if any(child.get("p") == REMAINDER for child in self.children) else REMAINDER

    def unmark(self) -> None:
        if isinstance(self.node, Branch) and self.node.breach:
            self.changes["breach"] = False

    def walk(self, rows: Rows = ()) -> Iterator[tuple[Rows, "_Draft"]]:
        yield rows, self
        for row, child in enumerate(self.children):
            yield from child.walk((*rows, row))

    def build(self) -> Any:
        branches, old = [child.build() for child in self.children], self.node.branches
        same = len(branches) == len(old) and all(a is b for a, b in zip(branches, old, strict=True))
        try:
            return self.node if same and not self.changes else self.node.replace(**self.changes, branches=branches)
        except FieldError as error:
            raise FieldError(error.reason) from None  # the place is the branch in hand

    def finish(self, selected: "_Draft") -> Edit:
        drafts = list(self.walk())
        moved = {draft.origin: rows for rows, draft in drafts if draft.origin is not None}
        return Edit(self.build(), next(rows for rows, draft in drafts if draft is selected), moved)
