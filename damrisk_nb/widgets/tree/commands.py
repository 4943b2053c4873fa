"""What the builder's buttons and keys do to the selected branch."""

from typing import NamedTuple

from damrisk_nb.editing import tree_edits as edits
from damrisk_nb.editing.tree_edits import Edit, Rows
from damrisk_nb.editing.tree_site import Site
from damrisk_nb.model.errors import InputError


class Command(NamedTuple):
    name: str
    label: str  # of its button; without one it has only its key
    title: str
    key: str


GROUPS = (
    (
        Command("insert_after", "Add next", "Add the event that comes after this branch", "N"),
        Command("add_outcome", "Add outcome", "Add another outcome at this branch's node", "O"),
        Command("insert_before", "Insert before", "Insert an event before this one", "I"),
    ),
    (
        Command("take_out", "Take out", "Delete this event, and keep what follows it", "Shift+Delete"),
        Command("cut", "", "Copy this branch and all that follows it, then delete it", "Ctrl+X"),
        Command("delete", "Delete", "Delete this branch and all that follows it", "Delete"),
    ),
    (
        Command("copy", "Copy", "Copy this branch and all that follows it", "Ctrl+C"),
        Command("copy_following", "Copy rest", "Copy only what follows this branch", "R"),
        Command("paste", "Paste", "Paste after this branch", "Ctrl+V"),
    ),
    (
        Command("earlier", "←", "Move earlier", "Shift+ArrowLeft"),
        Command("up", "↑", "Move up", "Shift+ArrowUp"),
        Command("down", "↓", "Move down", "Shift+ArrowDown"),
        Command("later", "→", "Move later", "Shift+ArrowRight"),
    ),
)


def unavailable(site: Site, rows: Rows, copied: bool) -> dict[str, str]:
    """The commands that make no sense here, each with the reason."""
    tree, reasons = site.tree, {}
    if not copied:
        reasons["paste"] = "Copy a branch first."
    if not edits.branch_at(tree, rows).branches:
        reasons["copy_following"] = "Nothing follows this branch."
    if not rows:
        anywhere = ("insert_after", "paste", "copy_following")
        others = [command.name for group in GROUPS for command in group if command.name not in anywhere]
        return reasons | dict.fromkeys(others, "Select a branch first.")
    count = len(edits.branch_at(tree, rows[:-1]).branches)
    sequence = "Only events in a plain sequence can change places. Copy and paste the others."
    refusals = {
        "up": (rows[-1] == 0, "This is already its node's first outcome."),
        "down": (rows[-1] == count - 1, "This is already its node's last outcome."),
        "earlier": (not edits.can_swap(tree, rows), sequence),
        "later": (not edits.can_swap(tree, (*rows, 0)), sequence),
    }
    return reasons | {name: reason for name, (refused, reason) in refusals.items() if refused}


def edit_for(name: str, site: Site, rows: Rows) -> Edit:
    """The edit that a command makes, for all but copying and pasting."""
    tree, role = site.tree, site.role
    match name:
        case "insert_after" | "insert_before":
            return edits.insert(tree, rows if name == "insert_after" else rows[:-1], role)
        case "add_outcome":
            return edits.add_outcome(tree, rows, role)
        case "take_out":
            return edits.take_out(tree, rows, role)
        case "delete" | "cut":
            return edits.delete(tree, rows, role)
        case "up" | "down":
            return edits.reorder(tree, rows, -1 if name == "up" else 1)
        case "earlier" | "later":
            return edits.resequence(tree, rows, -1 if name == "earlier" else 1)
    raise InputError(f'There is no command "{name}".')
