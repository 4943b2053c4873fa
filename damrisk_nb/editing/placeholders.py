"""A template's or a starter's invented numbers stay marked until every one of them is replaced."""

from typing import Any, TypeVar

from damrisk_nb.model.addresses import walk
from damrisk_nb.model.base import Model
from damrisk_nb.model.components import is_placeholder
from damrisk_nb.model.formulas import Arithmetic
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.trees import PLACEHOLDER, REMAINDER, Branch, descend
from damrisk_nb.model.values import stated

from .tree_templates import TEMPLATES

_Part = TypeVar("_Part", bound=Model)
_INVENTED = [b for tree in TEMPLATES.values() for _, b in descend(tree) if b.notes.startswith(PLACEHOLDER)]
_PROMPTS = {branch.notes for branch in _INVENTED}
_NOT_ESTIMATES = (0, 1)  # which a team may well keep


def own_notes(notes: str) -> str:
    """What the user wrote, without the mark or the template's prompt."""
    return "" if notes in _PROMPTS else notes.removeprefix(PLACEHOLDER).strip()


def prompt_in(notes: str) -> str:
    """The template's advice on a branch, until the user writes a rationale."""
    return notes.removeprefix(PLACEHOLDER).strip() if notes in _PROMPTS else ""


def with_rationale(notes: str, text: str) -> str:
    """Notes with the user's text in them. Writing a reason does not replace a number, so the mark stays."""
    return f"{PLACEHOLDER} {text}".strip() if notes.startswith(PLACEHOLDER) else text


def marked(part: _Part) -> _Part:
    return part if is_placeholder(part) else part.replace(notes=with_rationale(PLACEHOLDER, getattr(part, "notes", "")))


def unmarked(part: _Part) -> _Part:
    return part.replace(notes=own_notes(getattr(part, "notes", ""))) if is_placeholder(part) else part


def estimated(branch: Branch, p: Any, consequence: Any = None) -> str:
    """A branch's notes once it has been given a probability or a loss. The mark goes with its last invented number."""
    if not is_placeholder(branch):
        return branch.notes
    loss = branch.consequence if consequence is None else consequence
    sources = [b for b in _INVENTED if b.notes == branch.notes] or [b for b in _INVENTED if b.name == branch.name]
    for source in sources or [branch]:
        keeps_loss = source.consequence is not None and loss is not None and keeps_numbers(source.consequence, loss)
        if keeps_loss or _keeps_probability(source.p, p):
            return branch.notes
    return own_notes(branch.notes)


def keeps_numbers(invented: Any, new: Any) -> bool:
    """Whether any invented number is still in a value or a function. In a table, that is any row."""
    if hasattr(invented, "x") and hasattr(invented, "y"):
        rows = zip(getattr(new, "x", ()), getattr(new, "y", ()), strict=False)
        if not any(invented.y):  # a blank table is replaced by its first value
            return not any(getattr(new, "y", [1]))
        return not set(rows).isdisjoint(zip(invented.x, invented.y, strict=True))
    if isinstance(new, float):
        return new not in _NOT_ESTIMATES and new in _numbers(invented).values()
    variables = invented.variables if isinstance(invented, Arithmetic) and isinstance(new, Arithmetic) else {}
    if any(value == 1 and _is_one(new.variables.get(name)) for name, value in variables.items()):
        return True
    numbers = _numbers(new)
    return any(numbers.get(address) == number for address, number in _numbers(invented).items())


def _is_one(variable: Any) -> bool:
    """Whether a variable is still the 1 that it started as, alone or in a table."""
    return set(getattr(variable, "y", [variable])) == {1}


def _numbers(value: Any) -> dict[str, float]:
    return {address: x for address, x in walk(value) if isinstance(x, float) and x not in _NOT_ESTIMATES}


def _keeps_probability(invented: Any, p: Any) -> bool:
    old, new = (value if isinstance(value, tuple) else (value,) for value in (invented, getattr(p, "y", p)))
    if any(value == REMAINDER or isinstance(value, LoadFunction) for value in (*old, *new)):
        return False
    if len(old) == len(new):
        pairs = (pair for a, b in zip(old, new, strict=True) for pair in zip(stated(a), stated(b), strict=False))
        return any(a == b and a not in _NOT_ESTIMATES for a, b in pairs)
    # At other loads, an invented value is one of the template's, or its most likely value alone.
    known = {*old, *(stated(value)[0] for value in old)} - set(_NOT_ESTIMATES)
    return not known.isdisjoint(new)
