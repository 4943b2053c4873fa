"""Fields for a number, a text, a choice and a switch."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, TypedDict

import traitlets

from damrisk_nb.model.errors import InputError

from .callbacks import explain
from .control import script
from .entries import entry_text, read_number
from .history import typing_paragraph
from .html import Markup, markup
from .waiting import UNFINISHED, Entry

OnChange = Callable[[Any], Any] | None
_FIRST: Any = object()


class Typing(TypedDict):
    """Where a stretch of typing began, as the browser saw it."""

    id: str
    subject: str
    before: str  # the text in the box
    added: str | None  # to that text, or None if all of it was replaced


class Field(Entry):
    """A labelled entry. ``on_change`` hears the user's edits only, and refuses one by raising ``InputError``."""

    _esm = script("entry.js", "fields.js")

    value = traitlets.Any()
    hint = traitlets.Unicode().tag(sync=True)
    error = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool().tag(sync=True)
    _entry = traitlets.Any("").tag(sync=True)
    _good = traitlets.Any("").tag(sync=True)  # the value as text
    _unfinished = traitlets.Bool().tag(sync=True)  # whether the entry waits only for Enter
    _form = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        label: str,
        value: Any,
        on_change: OnChange,
        form: dict[str, Any],
        *,
        hide_label: bool = False,
        width: str = "",
        **traits: Any,
    ) -> None:
        self._on_change = on_change
        super().__init__(
            label=label,
            value=value,
            _entry=self._write(value),
            _good=self._write(value),
            _form={**form, "hideLabel": hide_label, "unsaved": on_change is None},
            layout={"width": width or None},
            **traits,
        )
        self.observe(lambda _: self.revert(), "value")

    def _read(self, entry: Any) -> Any:
        return entry

    def _write(self, value: Any) -> Any:
        return value

    def enter(self, entry: Any) -> None:
        """Take an entry as if the user had made it."""
        self._take(entry)

    def _take(self, entry: Any) -> None:
        before = self.value
        try:
            value = before if entry == self._write(before) else self._read(entry)
            if value != before and self._on_change:
                self._on_change(value)
        except Exception as error:
            self._refuse(entry, explain(error))
            return
        with self.hold_sync():
            if self.value is before:  # else the callback has put a value of its own here
                self.value = value
            self._entry = entry if self.value == value else self._write(self.value)
            self.error, self._unfinished = "", False

    def _refuse(self, entry: Any, reason: str) -> None:
        with self.hold_sync():
            self._entry, self.error, self._unfinished = entry, reason, reason == UNFINISHED

    def waiting(self) -> tuple[Any, str, Any] | None:
        return (self._entry, self.error, self.value) if self.error and self._entry != self._good else None

    def put_back(self, waiting: tuple[Any, str, Any]) -> None:
        if len(waiting) == 3 and waiting[2] == self.value:
            self._refuse(*waiting[:2])

    def refused_value(self) -> Any:
        """The value of a refused entry, so that it can be tried again with others. Raises if it has none."""
        return self._read(self._entry)

    def revert(self) -> None:
        """Drop a refused entry and show the last good value."""
        with self.hold_sync():
            self._entry = self._good = self._write(self.value)
            self.error, self._unfinished = "", False

    def _on_enter(self, entry: Any, typing: Typing | None = None) -> None:
        if self.disabled:
            return
        turned = typing and typing["subject"] != self.subject and typing["before"] != self._entry
        if typing and turned and typing["added"] is not None:
            self._take_added(typing["added"])
        else:
            with typing_paragraph(typing and typing["id"]):
                self._take(entry)

    def _take_added(self, keys: str) -> None:
        """Take keys that were typed after a click on this subject, while the field still showed the last one's text."""
        if keys:
            self._refuse(keys, UNFINISHED)

    def _on_put_back(self, entry: str, unfinished: bool) -> None:
        """Text from before a reload. Half a number, such as the 1 of 1E-4, must not pass for a whole one."""
        if unfinished and self._on_change:
            self._refuse(entry, UNFINISHED)
        else:
            self._on_enter(entry)

    def _on_revert(self) -> None:
        self.revert()

    def _static_html(self) -> Markup:
        return markup("<p>{}: {}</p>", self.label, self._entry)


class NumberField(Field):
    """A number, written in any of the ways engineers write one."""

    def __init__(
        self,
        label: str,
        value: Any = None,
        on_change: OnChange = None,
        *,
        probability: bool = False,
        minimum: float | None = None,
        maximum: float | None = None,
        integer: bool = False,
        optional: bool = False,
        unit: str = "",
        parse: Callable[[str], Any] | None = None,
        width: str = "12em",
        **common: Any,
    ) -> None:
        self._reader = partial(
            read_number,
            probability=probability,
            minimum=minimum,
            maximum=maximum,
            integer=integer,
            optional=optional,
            parse=parse,
        )
        super().__init__(label, value, on_change, {"kind": "text", "unit": unit}, width=width, **common)

    def _read(self, entry: str) -> Any:
        return self._reader(entry)

    def _write(self, value: Any) -> str:
        return entry_text(value)


class TextField(Field):
    """A line or a paragraph. With ``live`` it reports each key, and not only the finished entry.

    In an editor, a paragraph is entered at each pause in the typing, unless ``as_typed`` is false.
    """

    def __init__(
        self,
        label: str,
        value: str = "",
        on_change: OnChange = None,
        *,
        lines: int = 1,
        placeholder: str = "",
        required: bool = False,
        live: bool = False,
        as_typed: bool = True,
        **common: Any,
    ) -> None:
        self._required = required
        form = {"kind": "text", "lines": lines, "placeholder": placeholder, "live": live, "words": True}
        super().__init__(label, value, on_change, {**form, "paragraph": as_typed and lines > 1}, **common)

    def _on_pause(self, entry: str, typing: Typing | None) -> None:
        """Take an unfinished paragraph if it is good. What is wrong with it is said only once it is finished."""
        if self._on_change and typing and typing["subject"] == self.subject and not self.disabled:
            with typing_paragraph(typing["id"]), suppress(InputError):
                if (value := self._read(entry)) != self.value:
                    self._on_change(value)

    def _take_added(self, keys: str) -> None:
        self._take(self._entry + keys)

    def _on_put_back(self, entry: str, unfinished: bool) -> None:
        self._on_enter(entry)

    def _read(self, entry: str) -> str:
        if self._required and not entry.strip():
            raise InputError("This cannot be left empty.")
        return entry.strip()

    def _write(self, value: str | None) -> str:
        return value or ""


class Check(Field):
    """A switch."""

    def __init__(self, label: str, value: bool = False, on_change: OnChange = None, **common: Any) -> None:
        super().__init__(label, value, on_change, {"kind": "check"}, **common)

    def _refuse(self, entry: Any, reason: str) -> None:
        self.error = reason  # the box springs back, so that it never shows a setting that is not in force

    def _static_html(self) -> Markup:
        return markup("<p>{}: {}</p>", self.label, "yes" if self.value else "no")


class Choice(Field):
    """One of several options, as a drop-down list or a row of buttons."""

    _names = traitlets.List(traitlets.Unicode()).tag(sync=True)

    def __init__(
        self,
        label: str,
        options: Iterable[str] | Mapping[str, Any],
        value: Any = _FIRST,
        on_change: OnChange = None,
        *,
        buttons: bool = False,
        **common: Any,
    ) -> None:
        self.options = _by_name(options)
        if value is _FIRST:
            value = next(iter(self.options.values()), None)
        form = {"kind": "radio" if buttons else "select"}
        super().__init__(label, value, on_change, form, _names=list(self.options), **common)

    def set_options(self, options: Iterable[str] | Mapping[str, Any], value: Any = _FIRST) -> None:
        """Offer other options. Without a ``value``, the present one stays if it can, or else the first is taken."""
        self.options = _by_name(options)
        if value is _FIRST:
            values = list(self.options.values())
            value = self.value if self.value in values else next(iter(values), None)
        with self.hold_sync():
            self._names, self.value = list(self.options), value
            self.revert()

    def enter(self, entry: Any) -> None:
        """Choose as the user would, by an option's name or its value."""
        self._take(entry if isinstance(entry, str) and entry in self.options else self._write(entry))

    def _read(self, entry: str) -> Any:
        if entry not in self.options:
            raise InputError(f"Choose one of: {', '.join(self.options)}.")
        return self.options[entry]

    def _write(self, value: Any) -> str:
        return next((name for name, option in self.options.items() if option == value), "")


def _by_name(options: Iterable[str] | Mapping[str, Any]) -> dict[str, Any]:
    pairs = options.items() if isinstance(options, Mapping) else ((option, option) for option in options)
    return {str(name): value for name, value in pairs}


class Menu(Choice):
    """A list of actions. It springs back to its first option, the prompt, so that one can be chosen again."""

    def _take(self, entry: Any) -> None:
        super()._take(entry)
        self.value = next(iter(self.options.values()))
