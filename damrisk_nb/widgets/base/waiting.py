"""Entries that were typed but are not in the model, and what each was typed for.

A page often uses one set of fields for many things, such as each branch of a tree in turn. ``about`` names the thing in
hand, its *subject*. A refused entry is put aside when the subject changes, and comes back with it.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import traitlets
from ipywidgets import Box, Widget

from .control import Control, walk

UNFINISHED = "This was typed but not entered. Press Enter to use it, or Escape to drop it."


class Entry(Control):
    """A control that is typed into: a field or a table. Its ``error`` says why what it shows is refused."""

    label = traitlets.Unicode().tag(sync=True)
    subject = traitlets.Unicode().tag(sync=True)
    error: Any

    def waiting(self) -> Any:
        """What is shown and refused, in a form that ``put_back`` takes, or ``None``."""
        raise NotImplementedError

    def put_back(self, waiting: Any) -> None:
        """Show a refused entry again, unless the value that it was typed over has changed since."""
        raise NotImplementedError

    def revert(self) -> None:
        """Drop a refused entry and show the last good value."""
        raise NotImplementedError


@dataclass
class _Place:
    """A part of a page that edits one subject at a time. Places within one another share ``aside``."""

    subject: str | None = None
    turning: bool = False
    aside: dict[tuple[str, str], Any] = field(default_factory=dict)  # by subject and label


_places: WeakKeyDictionary[Widget, _Place] = WeakKeyDictionary()  # by the container given to ``about``
_around: WeakKeyDictionary[Widget, _Place] = WeakKeyDictionary()  # by each box within one


@contextmanager
def about(container: Widget, subject: str, *, renamed: bool = False) -> Iterator[None]:
    """Inside the block, show or rebuild the controls in ``container`` so that they edit ``subject``.

    ``subject`` is shown to the user, and must tell the thing from all others on the page. With ``renamed`` it is the
    same thing as before under a new name, so refused entries stay in view.
    """
    place = _places.setdefault(container, _Place())
    before = place.subject
    if subject == before:
        yield
        return
    with ExitStack() as held:  # the browser must hear of a field's new text and its new subject together
        for entry in _entries(container):
            held.enter_context(entry.hold_sync())
            if entry.error and not renamed:
                if (waiting := entry.waiting()) is not None:
                    place.aside[entry.subject, entry.label] = waiting
                entry.revert()
        was_turning, place.subject, place.turning = place.turning, subject, True
        try:
            yield
        except Exception:
            place.subject = before
            raise
        finally:
            place.turning = was_turning
            if not was_turning:
                _assign(container, place)


def waiting_in(widget: Widget) -> list[str]:
    """The names of the entries that wait within a widget, in view or put aside."""
    keys = [(entry.subject, entry.label) for entry in _entries(widget) if entry.waiting() is not None]
    keys += [key for part in walk(widget) if part in _places for key in _places[part].aside]
    return [f"{subject}: {label}" if subject else label for subject, label in dict.fromkeys(keys)]


def revert_entries(widget: Widget) -> bool:
    """Drop the refused entries that are in view, and say whether there were any."""
    refused = [entry for entry in _entries(widget) if entry.error]
    for entry in refused:
        entry.revert()
    return bool(refused)


def discard_waiting(widget: Widget) -> None:
    """Drop every waiting entry, also those put aside."""
    revert_entries(widget)
    for part in walk(widget):
        if part in _places:
            _places[part].aside.clear()


def _entries(widget: Widget) -> list[Entry]:
    return [part for part in walk(widget) if isinstance(part, Entry)]


def _assign(widget: Widget, place: _Place) -> None:
    """Tell each entry its subject, and give it back what was put aside for that."""
    inner = _places.get(widget, place)
    if inner.aside is not place.aside:
        place.aside.update(inner.aside)
        inner.aside = place.aside
    if inner.turning:
        return
    if isinstance(widget, Entry):
        with widget.hold_sync():
            widget.subject = inner.subject or ""
            if (waiting := inner.aside.pop((widget.subject, widget.label), None)) is not None:
                widget.put_back(waiting)
    elif isinstance(widget, Box):
        if widget not in _around:
            widget.observe(_adopt, "children")
        _around[widget] = inner
        for child in widget.children:
            _assign(child, inner)


def _adopt(change: Any) -> None:
    """Controls that are built later, as a tab's are, have the subject of the place that they join."""
    place = _places.get(change.owner) or _around[change.owner]
    if not place.turning:
        for child in change.new:
            if child not in change.old:
                _assign(child, place)
