"""The base of every control: a themed widget whose messages call its methods."""

from collections.abc import Iterator
from typing import Any

import ipywidgets

from .callbacks import guarded
from .page import Page, page
from .scripted import Scripted
from .scripted import script as script


class Control(Scripted):
    """A themed anywidget. The message ``{type: "pick", id: 3}`` calls its method ``_on_pick(id=3)``, guarded."""

    def __init__(self, **traits: Any) -> None:
        page()
        super().__init__(_dom_classes=("dr",), **traits)
        self.on_msg(guarded(self._dispatch))

    def _dispatch(self, _widget: Any, content: dict[str, Any], buffers: list[memoryview]) -> None:
        arguments = dict(content)
        ticket = arguments.pop("ticket", None)
        if buffers:
            arguments["buffers"] = buffers
        try:
            getattr(self, f"_on_{arguments.pop('type')}")(**arguments)
        finally:
            if ticket is not None:
                self.send({"type": "answered", "ticket": ticket})


def walk(widget: ipywidgets.Widget) -> Iterator[ipywidgets.Widget]:
    """A widget and everything inside it."""
    yield widget
    for child in getattr(widget, "children", ()):
        yield from walk(child)


def close_tree(widget: ipywidgets.Widget) -> None:
    """Free a widget that is no longer shown, and everything inside it, in the kernel and the browser."""
    for part in list(walk(widget)):
        if not isinstance(part, Page):
            for helper in (getattr(part, "layout", None), getattr(part, "style", None), part):
                if isinstance(helper, ipywidgets.Widget):
                    helper.close()
