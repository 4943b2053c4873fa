"""Controls that edit the fields of one model, and stay in place while it changes."""

import asyncio
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from damrisk_nb.editing.placement import Placement
from damrisk_nb.model.errors import FieldError, InputError

from ..base import Check, Choice, Html, NumberField, Stack, TextField, close_tree, computations_in
from ..base.layout import Widget, set_visible

STYLES = Path(__file__).with_name("inputs.css").read_text(encoding="utf-8")
OnChange = Callable[[Any], Any]
Options = Mapping[str, Any] | Callable[[], Mapping[str, Any]]
_View = TypeVar("_View", bound=Widget)


class Parameter(NumberField):
    """A field that shows a short caption, while its accessible name also says whose parameter it is."""

    _css = STYLES

    def __init__(self, label: str, value: Any, on_change: OnChange, *, caption: str, **options: Any) -> None:
        super().__init__(label, value, on_change, hint=caption, hide_label=True, **options)
        self.add_class("dr-captioned")


class KindChoice(Choice):
    """The list that picks a kind of value or function, captioned as a ``Parameter`` is."""

    _css = STYLES

    def __init__(self, label: str, options: Mapping[str, Any], on_change: OnChange, width: str) -> None:
        super().__init__(f"{label}: kind", options, on_change=on_change, hint=label, hide_label=True, width=width)
        self.add_class("dr-captioned")


class Slot(Stack):
    """Holds one view, which is built again only when its key changes."""

    def __init__(self) -> None:
        super().__init__()
        self.key: Hashable = None
        self.view: Any = None

    def fill(self, key: Hashable, build: Callable[[], Widget]) -> Any:
        """Show the view for a key, and return it. The key ``None`` shows nothing."""
        if key != self.key:
            old, self.view = self.view, None if key is None else build()
            self.key, self.children = key, () if key is None else (self.view,)
            if old is not None:
                _discard(old)
        return self.view


def _discard(view: Widget) -> None:
    """Close a view once the entry in hand, which may have come from inside it, has been answered."""
    for computation in computations_in(view):
        computation.cancel()
    try:
        asyncio.get_running_loop().call_soon(close_tree, view)
    except RuntimeError:
        close_tree(view)


@contextmanager
def within(*steps: str | int) -> Iterator[None]:
    """Hand an error down to the part that caused it. One that lies elsewhere keeps the name of its place."""
    try:
        yield
    except FieldError as error:
        if error.path[: len(steps)] != steps[: len(error.path)]:
            raise InputError(str(error)) from None
        raise FieldError(error.reason, error.path[len(steps) :], error.place) from None


@contextmanager
def reason_alone() -> Iterator[None]:
    """An error shown at the entry itself needs no place."""
    try:
        yield
    except FieldError as error:
        raise InputError(error.reason) from None


class Form(Stack):
    """Shows ``value``. ``on_change`` hears the user's edits only, and refuses one by raising ``InputError``."""

    def __init__(self, value: Any, on_change: OnChange, placement: Placement | None = None) -> None:
        super().__init__()
        self.value, self.placement, self._on_change = value, placement or Placement(), on_change
        self._followers: list[Callable[[], Any]] = []
        self._numbers: dict[str, NumberField] = {}
        self._showings = 0
        self.children = tuple(self.build())

    def build(self) -> Iterable[Widget]:
        raise NotImplementedError

    def show(self, value: Any, placement: Placement | None = None) -> None:
        """Show a value from code."""
        self._showings += 1
        if (value, placement or self.placement) != (self.value, self.placement):
            self.value, self.placement = value, placement or self.placement
            self.update()

    def update(self) -> None:
        for follower in self._followers:
            follower()

    def follow(self, follower: Callable[[], Any]) -> None:
        """Call a function now, and whenever the value changes."""
        self._followers.append(follower)
        follower()

    def commit(self, value: Any) -> None:
        """Offer the user's edit to the owner, who may show something else in its place."""
        showings = self._showings
        self._on_change(value)
        if self._showings == showings:
            self.show(value)

    def change(self, **fields: Any) -> None:
        self.commit(self.value.replace(**fields))

    def setter(self, field: str) -> OnChange:
        """The ``on_change`` of a form that edits one field of this one."""

        def take(value: Any) -> None:
            with within(field):
                self.change(**{field: value})

        return take

    # Controls, each bound to a field

    def number(self, field: str, label: str, **options: Any) -> NumberField:
        make = Parameter if "caption" in options else NumberField
        control = make(label, getattr(self.value, field), lambda x: self._take_number(field, x), **options)
        self._numbers[field] = control
        return self._bound(control, field)

    def text(self, field: str, label: str, **options: Any) -> TextField:
        return self._bound(TextField(label, getattr(self.value, field), self._entry(field), **options), field)

    def switch(self, field: str, label: str, **options: Any) -> Check:
        return self._bound(Check(label, getattr(self.value, field), self._entry(field), **options), field)

    def choice(self, field: str, label: str, options: Options, **style: Any) -> Choice:
        offered = options if callable(options) else lambda: options
        control = Choice(label, offered(), getattr(self.value, field), self._entry(field), **style)
        self.follow(lambda: control.set_options(offered(), getattr(self.value, field)))
        return control

    def html(self, make: Callable[[], str]) -> Html:
        view = Html()
        self.follow(lambda: view.show(make()))
        return view

    def shown_if(self, condition: Callable[[], Any], view: _View) -> _View:
        self.follow(lambda: set_visible(view, condition()))
        return view

    def _bound(self, control: _View, field: str) -> _View:
        self.follow(lambda: setattr(control, "value", getattr(self.value, field)))
        return control

    def _entry(self, field: str) -> OnChange:
        def take(value: Any) -> None:
            with reason_alone():
                self.setter(field)(value)

        return take

    def _take_number(self, field: str, number: Any) -> None:
        """Numbers that were refused are tried again with this one, so that 1, 2, 3 can be retyped as 10, 20, 30."""
        waiting = {}
        for other, control in self._numbers.items():
            if other != field and control.error:
                with suppress(InputError):
                    waiting[other] = control.refused_value()
        with reason_alone():
            try:
                self.change(**waiting, **{field: number})
            except InputError:
                if not waiting:
                    raise
                self.change(**{field: number})
