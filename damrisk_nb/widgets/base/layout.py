"""Boxes that arrange a page, and views that only show."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets
import traitlets
from ipywidgets import Widget as Widget
from markupsafe import escape

from .computation import computations_in
from .control import Control, script
from .html import Markup, join, markup
from .page import page


def set_visible(widget: Widget, shown: object) -> None:
    widget.layout.display = None if shown else "none"


def static_html(widget: Widget) -> Markup:
    """What a widget shows, for a notebook that is read without a kernel."""
    if getattr(getattr(widget, "layout", None), "display", None) == "none":
        return Markup()
    if hasattr(widget, "_static_html"):
        return widget._static_html()
    if isinstance(widget, ipywidgets.HTML):
        return markup("<div>{}</div>", Markup(widget.value))
    return join(static_html(child) for child in getattr(widget, "children", ()))


class Html(ipywidgets.HTML):
    """Shows ``Markup`` as it is, and a plain string as text."""

    def __init__(self, content: str = "", **traits: Any) -> None:
        page()
        super().__init__(str(escape(content)), _dom_classes=("dr",), **traits)

    def show(self, content: str) -> None:
        self.value = str(escape(content))


class Stack(ipywidgets.VBox):
    """Widgets one above another."""

    _classes: tuple[str, ...] = ()

    def __init__(self, *children: Widget, **traits: Any) -> None:
        page()
        super().__init__(children, _dom_classes=("dr", "dr-stack", *self._classes), **traits)


class Row(ipywidgets.HBox):
    """Controls in a line that wraps."""

    def __init__(self, *children: Widget, **traits: Any) -> None:
        page()
        super().__init__(children, _dom_classes=("dr", "dr-row"), **traits)


class Columns(ipywidgets.HBox):
    """Widgets side by side, which stack where each cannot have ``min_width`` pixels."""

    def __init__(self, *children: Widget, weights: Sequence[float] = (), min_width: int = 340) -> None:
        page()
        floor = f"min({min_width}px, 100%)"
        columns = [
            Stack(child, layout={"flex": f"{weight} 1 0%", "min_width": floor})
            for child, weight in zip(children, weights or [1] * len(children), strict=True)
        ]
        super().__init__(columns, _dom_classes=("dr", "dr-columns"))


class Section(Stack):
    """A card with a heading."""

    _classes = ("dr-section",)

    def __init__(self, title: str, *children: Widget, note: str = "") -> None:
        self._heading = Html()
        self.set_title(title, note)
        super().__init__(self._heading, *children)

    def set_title(self, title: str, note: str = "") -> None:
        heading = markup("<h3>{}</h3>", title) if title else Markup()
        self._heading.show(heading + (markup('<p class="dr-muted">{}</p>', note) if note else ""))


class Results(Stack):
    """Is dimmed and labelled while an entry on the same panel is refused, or while ``stale`` is set."""

    _classes = ("dr-results",)
    stale = traitlets.Bool(False)

    def __init__(self, *children: Widget) -> None:
        self._flag = Html(Markup('<span class="dr-badge dr-warning">Out of date</span>')).add_class("dr-stale-flag")
        super().__init__(*children)

    @traitlets.validate("children")
    def _keep_flag(self, proposal: Any) -> tuple[Widget, ...]:
        return (*(child for child in proposal.value if child is not self._flag), self._flag)

    @traitlets.observe("stale")
    def _mark(self, change: Any) -> None:
        (self.add_class if change.new else self.remove_class)("dr-stale")

    def _static_html(self) -> Markup:
        return join(static_html(child) for child in self.children if self.stale or child is not self._flag)


class Live(Stack):
    """Shows what ``make()`` gives, HTML or a widget, and asks again on each ``refresh()``."""

    def __init__(self, make: Callable[[], str | Widget]) -> None:
        super().__init__()
        self._make, self._html = make, Html()
        self.refresh()

    def refresh(self) -> None:
        content = self._make()
        if isinstance(content, str):
            self._html.show(content)
            content = self._html
        self.children = (content,)


class _Switch(Control):
    """The strip of a ``Tabs``, or the heading of a ``Disclosure``."""

    _esm = script("layout.js")

    names = traitlets.List(traitlets.Unicode()).tag(sync=True)
    selected = traitlets.Unicode().tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)
    folds = traitlets.Bool().tag(sync=True)

    def __init__(self, pick: Callable[[str], None], **traits: Any) -> None:
        super().__init__(**traits)
        self._on_pick = pick


class Tabs(Stack):
    """Views that are built when first shown, and refreshed only while they are seen."""

    selected = traitlets.Unicode()

    def __init__(
        self, views: Mapping[str, Callable[[], Widget]], label: str = "Views", selected: str = "", **switch: Any
    ) -> None:
        self._builders = dict(views)
        self.views: dict[str, Widget] = {}
        self._frames: dict[str, Widget] = {}
        self._outdated: set[str] = set()
        self._switch = _Switch(lambda name: setattr(self, "selected", name), names=list(views), label=label, **switch)
        self._strip: Widget = self._switch
        super().__init__(self._strip)
        if not self._switch.folds:
            self.selected = selected or next(iter(views))

    def set_tools(self, *tools: Widget) -> None:
        """Put controls at the right-hand end of the strip."""
        self._strip = Row(self._switch, *tools).add_class("dr-strip")
        self.children = (self._strip, *self._frames.values())

    def refresh(self) -> None:
        self._outdated = set(self.views)
        for name in self._outdated - {self.selected}:
            for computation in computations_in(self.views[name]):
                computation.pause()
        self._show()

    @traitlets.observe("selected")
    def _select(self, _change: Any) -> None:
        self._show()
        if self.selected in self.views:
            for computation in computations_in(self.views[self.selected]):
                computation.resume()

    def _show(self) -> None:
        name = self._switch.selected = self.selected
        for other, frame in self._frames.items():
            set_visible(frame, other == name)
        if name and name not in self.views:
            self.views[name] = self._builders[name]()
            self._frames[name] = Stack(self.views[name])
            self.children = (self._strip, *self._frames.values())
        elif name in self._outdated:
            getattr(self.views[name], "refresh", lambda: None)()
            self._outdated.discard(name)


class Disclosure(Tabs):
    """A view that stays folded, and unbuilt, until it is asked for."""

    def __init__(self, title: str, build: Callable[[], Widget], open: bool = False) -> None:
        super().__init__({title: build}, folds=True)
        self.is_open = open

    @property
    def is_open(self) -> bool:
        return bool(self.selected)

    @is_open.setter
    def is_open(self, shown: bool) -> None:
        self.selected = next(iter(self._builders)) if shown else ""
