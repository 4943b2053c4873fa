"""Finds a page's controls by their labels, as a user does."""

from damrisk_nb.widgets.base import Button, Html, Tabs
from damrisk_nb.widgets.study.outline import Outline


def visible(widget):
    if getattr(widget.layout, "display", None) != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from visible(child)


def find(root, label, kind=object):
    found = [
        part
        for part in visible(root)
        if label
        == (part.description if isinstance(part, Button) else getattr(part, "label", getattr(part, "name", None)))
        and isinstance(part, kind)
        and not hasattr(part, "children")
    ]
    assert len(found) == 1, f"{len(found)} controls are labelled {label!r}"
    return found[0]


def enter(root, label, entry):
    """Make an entry that must be taken."""
    field = find(root, label)
    field.enter(entry)
    assert not field.error, field.error


def go(builder, name, tab=None):
    next(part for part in visible(builder) if isinstance(part, Outline)).pick(name)
    if tab:
        open_tab(builder, tab)


def open_tab(root, name):
    next(part for part in visible(root) if isinstance(part, Tabs) and name in part._builders).selected = name


def text(root):
    return " ".join(part.value for part in visible(root) if isinstance(part, Html))
