"""The root of a page widget."""

from pathlib import Path
from typing import Any

from .callbacks import log
from .html import Markup, markup
from .layout import Html, Row, Stack, Widget, static_html
from .page import page
from .served import under_voila


class Panel(Stack):
    """A heading and a body, themed, with a static form for saved notebooks."""

    _classes: tuple[str, ...] = ("dr-panel",)

    def __init__(self, *children: Widget, title: str = "", subtitle: str = "", **traits: Any) -> None:
        super().__init__(**traits)
        self._heading = Html()
        self._top: tuple[Widget, ...] = (self._heading,)
        self.set_title(title, subtitle)
        self.set_body(*children)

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
