"""The root of a page widget."""

from __future__ import annotations

from collections.abc import Hashable
from pathlib import Path
from typing import Any, Protocol
from weakref import WeakSet

from damrisk_nb.model.study import Study

from .callbacks import log
from .control import walk
from .html import Markup, markup
from .layout import Html, Row, Stack, Widget, static_html
from .page import page
from .served import under_voila


class Host(Protocol):
    """Holds the study that its pages share: the workbench, or the bar over a single page."""

    value: Any
    keeps_history: bool

    def change_study(self, study: Study, merge: Hashable = None) -> None: ...

    def add_study(self, study: Study) -> None: ...

    def page_edited(self, page: Any, merge: Hashable) -> None: ...

    def undo(self) -> None: ...

    def redo(self) -> None: ...


_panels: WeakSet[Panel] = WeakSet()


def panels_around(widget: Widget) -> list[Panel]:
    """The panels that hold a widget, the outermost first."""
    found = [(parts, panel) for panel in list(_panels) if widget in (parts := list(walk(panel)))]
    return [panel for _, panel in sorted(found, key=lambda pair: -len(pair[0]))]


class Panel(Stack):
    """A heading and a body, themed, with a static form for saved notebooks."""

    _classes: tuple[str, ...] = ("dr-panel",)
    host: Host | None = None
    value: Any  # the model, on a page that has one

    def __init__(self, *children: Widget, title: str = "", subtitle: str = "", **traits: Any) -> None:
        super().__init__(**traits)
        _panels.add(self)
        self._heading = Html()
        self._top: tuple[Widget, ...] = (self._heading,)
        self.set_title(title, subtitle)
        self.set_body(*children)

    # Sharing a study. A page calls ``share``, and its host then calls ``show_study``.

    def join(self, host: Host) -> None:
        self.host = host

    @property
    def shared_study(self) -> Study | None:
        """The host's study, or ``None`` for a page that stands alone."""
        return self.host.value if self.host else None

    @property
    def in_workbench(self) -> bool:
        return bool(self.host and self.host.keeps_history)

    def edited_study(self) -> Study | None:
        """The study that this page edits, if it edits one. Assigning to ``value`` replaces it."""
        return None

    def show_study(self, study: Study) -> None:
        """Show the host's study, and keep the user's place where it still exists."""
        if self.has_trait("value") and isinstance(self.value, Study):
            self.value = study

    def turn_to_study(self, study: Study) -> None:
        """Show a study that is not an edit of the last one."""
        self.show_study(study)

    def share(self, study: Study, merge: Hashable = None) -> bool:
        """Give the host a change to its study, and say whether there is a host."""
        if self.host:
            self.host.change_study(study, merge)
        return self.host is not None

    def share_new(self, study: Study) -> bool:
        """Give the host another study to add to its list and turn to, and say whether there is a host."""
        if self.host:
            self.host.add_study(study)
        return self.host is not None

    # Showing

    def set_title(self, title: str, subtitle: str = "") -> None:
        self._name = title
        heading = markup('<h2 class="dr-title">{}</h2>', title) if title else Markup()
        self._heading.show(heading + (markup('<p class="dr-muted">{}</p>', subtitle) if subtitle else ""))

    def set_body(self, *children: Widget) -> None:
        self.children = (*self._top, *children, page())

    def _set_top(self, tools: Widget, *below: Widget) -> None:
        """Put tools beside the heading, and other widgets between it and the body."""
        body = self.children[len(self._top) : -1]
        self._top = (Row(self._heading, tools).add_class("dr-head"), *below)
        self.set_body(*body)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        bundle = super()._repr_mimebundle_(**kwargs)
        if not under_voila():
            try:
                theme = Markup(Path(__file__).with_name("page.css").read_text(encoding="utf-8"))
                template = '<style>{}</style><div class="dr dr-panel" style="display: grid; gap: 10px">{}</div>'
                bundle["text/html"] = str(markup(template, theme, static_html(self)))
            except Exception:  # the live widget matters more than its picture
                log.exception("Could not make the static form of %r", self)
        return bundle
