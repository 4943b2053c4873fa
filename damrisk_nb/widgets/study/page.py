"""What the builder's pages have in common."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from damrisk_nb.editing.study_edits import at
from damrisk_nb.model.addresses import split
from damrisk_nb.model.components import Component, Mode, Transform
from damrisk_nb.model.roles import Path, Role

from ..base import Button, Html, Markup, Row, Stack, markup
from ..base.layout import Widget
from ..inputs import Context, Form, FunctionEditor, Slot
from ..inputs.form import OnChange
from ..inputs.words import parameter_name

if TYPE_CHECKING:
    from .builder import StudyBuilder

_STEPS = {
    "p": "probability",
    "x": "loads",
    "y": "values",
    "non_failure": "loss without failure",
    "x_scale": "load scale",
    "y_scale": "value scale",
}


class Page(Form):
    """Edits the part of the study at a path."""

    def __init__(self, builder: "StudyBuilder", path: Path = ()) -> None:
        self.builder, self.path = builder, path
        super().__init__(at(builder.shown, path), partial(builder.put, path), self._surroundings())

    def refresh(self) -> None:
        """Show the builder's study. A page may rest on more than its own part, so it is never skipped."""
        self._showings += 1
        self.value, self.context = at(self.builder.shown, self.path), self._surroundings()
        self.update()

    def function(self, field: str, label: str, role: Role, on_change: OnChange | None = None) -> FunctionEditor:
        """The editor of a function that this part holds."""
        path = (*self.path, field)
        editor = FunctionEditor(
            label,
            getattr(self.value, field),
            role,
            on_change or partial(self.builder.put, path),
            context=self.context,
            open_tree=lambda within: self.builder.open_part((*path, *within)),
        )
        self.follow(lambda: editor.show(getattr(self.value, field), self.context))
        return editor

    def page(self, kind: type["Page"], *steps: str | int) -> "Page":
        """Another page as a part of this one."""
        page = kind(self.builder, (*self.path, *steps))
        self.follow(page.refresh)
        return page

    def head(self, label: str, *buttons: Widget) -> Row:
        """The part's name, and what can be done with the whole of it."""
        name = self.text("name", label, required=True).add_class("dr-grow").add_class("dr-name")
        return Row(name, *buttons).add_class("dr-fields").add_class("dr-page-head")

    def _surroundings(self) -> Context:
        study, found = self.builder.shown, {}
        for depth in range(len(self.path) + 1):
            part = at(study, self.path[:depth])
            found[type(part)] = part
        mode, transform = (getattr(found.get(kind), "name", "") for kind in (Mode, Transform))
        return Context(found.get(Component), mode, study.measures, transform=transform)


class Listing(Slot):
    """Lines of text, each with a button that removes it."""

    def show(self, lines: Iterable[tuple[str, str]], remove: Callable[[int], Any], empty: str) -> None:
        """Each line is a title, and its HTML."""
        listed = tuple(lines)

        def rows() -> Iterable[Widget]:
            for row, (title, text) in enumerate(listed):
                button = Button("Remove", partial(remove, row), tooltip=f"Remove {title}")
                yield Row(Html(text).add_class("dr-grow"), button).add_class("dr-level").add_class("dr-listed")

        self.fill(listed, lambda: Stack(*rows()) if listed else Html(muted(empty)))


def heading(title: str, note: str = "") -> Html:
    return Html(markup("<h3>{}</h3>", title) + (muted(note) if note else "")).add_class("dr-subhead")


def muted(text: str) -> Markup:
    return markup('<p class="dr-muted">{}</p>', text)


def readable(address: str) -> str:
    """An address in the page's own words."""
    fields = ("min", "mode", "max", "sd", "sd_z", "mean_log", "sd_log", "skew_log", "record_length", "load_ranges")
    words = {**{field: parameter_name(field).lower() for field in fields}, **_STEPS}
    return " › ".join(words.get(step, step) for step in split(address))
