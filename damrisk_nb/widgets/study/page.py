"""What the builder's pages have in common."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from damrisk_nb.model.addresses import at
from damrisk_nb.model.roles import Path, Role

from ..base import Button, Choice, Html, Markup, Row, Stack, about, markup
from ..base.layout import Widget
from ..inputs import Form, FunctionEditor, Slot
from ..inputs.form import OnChange
from .session import Session


class Page(Form):
    """Edits the part of the study at a path."""

    def __init__(self, session: Session, path: Path = ()) -> None:
        self.session, self.path = session, path
        super().__init__(at(session.shown, path), partial(session.put, path), session.placement(path))

    def refresh(self) -> None:
        """Show the session's study. A page may rest on more than its own part, so it is never skipped."""
        self._showings += 1
        self.value, self.placement = at(self.session.shown, self.path), self.session.placement(self.path)
        self.update()

    def function(
        self, field: str, label: str, role: Role, on_change: OnChange | None = None, barred: Sequence[type] = ()
    ) -> FunctionEditor:
        """The editor of a function that this part holds."""
        path = (*self.path, field)
        editor = FunctionEditor(
            label,
            getattr(self.value, field),
            role,
            on_change or partial(self.session.put, path),
            placement=self.placement,
            barred=barred,
            open_tree=lambda within: self.session.open_part((*path, *within)),
        )
        self.follow(lambda: editor.show(getattr(self.value, field), self.placement))
        return editor

    def page(self, kind: type["Page"], *steps: str | int) -> "Page":
        """Another page as a part of this one."""
        page = kind(self.session, (*self.path, *steps))
        self.follow(page.refresh)
        return page

    def head(self, label: str, *buttons: Widget) -> Row:
        """The part's name, and what can be done with the whole of it."""
        name = self.text("name", label, required=True).add_class("dr-grow").add_class("dr-name")
        return Row(name, *buttons).add_class("dr-fields").add_class("dr-page-head")

    def chooser(self, field: str, word: str, page: type["Page"], add: Callable[[], Any], row: int = 0) -> list[Widget]:
        """A list of the named parts in a field, a button that adds what ``add`` gives, and the chosen one's page."""
        held = Slot()

        def show(row: int | None = None) -> None:
            parts = getattr(self.value, field)
            row = max(min(choice.value or 0 if row is None else row, len(parts) - 1), 0)
            choice.set_options({part.name: number for number, part in enumerate(parts)}, row)
            path = (*self.path, field, row)
            subject = self.session.subject(path if parts else self.path)
            with about(held, subject, renamed=held.key == (path, len(parts))):
                if view := held.fill((path, len(parts)) if parts else None, lambda: page(self.session, path)):
                    view.refresh()

        choice = Choice(f"{word.capitalize()} to edit", [], row, show, width="20em")
        self.follow(show)
        button = Button(f"Add {word}", lambda: show(self.session.append((*self.path, field), add())))
        return [Row(self.shown_if(lambda: len(getattr(self.value, field)) > 1, choice), button), held]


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
