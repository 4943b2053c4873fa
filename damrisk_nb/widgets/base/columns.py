"""The columns and cells of an editable table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from damrisk_nb.model.errors import InputError

from .entries import entry_text, read_number


class CellError(InputError):
    """Raised by a table's ``on_change`` to mark one cell. Both numbers count from 0; row -1 is the heading."""

    def __init__(self, message: str, row: int, column: int) -> None:
        super().__init__(message)
        self.row, self.column = row, column


class Fixed(str):
    """The value of a cell that cannot be edited. A row that starts with one cannot be removed."""


@dataclass(frozen=True)
class Column:
    """``kind`` is ``number``, ``probability`` or ``text``. A removable column can be renamed too."""

    name: str
    kind: str = "number"
    optional: bool = False
    minimum: float | None = None
    maximum: float | None = None
    parse: Callable[[str], Any] | None = None
    choices: Sequence[str] = ()
    removable: bool = False
    width: str = ""

    def read(self, text: str) -> Any:
        if self.kind != "text":
            limits: dict[str, Any] = {"minimum": self.minimum, "maximum": self.maximum, "optional": self.optional}
            return read_number(text, probability=self.kind == "probability", parse=self.parse, **limits)
        text = text.strip()
        if not text:
            if self.optional:
                return ""
            raise InputError("This cannot be left empty.")
        if self.choices:
            text = next((choice for choice in self.choices if choice.casefold() == text.casefold()), text)
            if text not in self.choices and not self.parse:
                raise InputError(f"{text} is not one of: {', '.join(self.choices)}.")
        return self.parse(text) if self.parse else text


@dataclass
class Cell:
    """Text, and the value that it stands for until it is edited, so that showing a number never rounds it."""

    text: str = ""
    value: Any = None

    @classmethod
    def of(cls, value: Any) -> "Cell":
        return cls(entry_text(value), None if isinstance(value, str) and not isinstance(value, Fixed) else value)

    @property
    def fixed(self) -> bool:
        return isinstance(self.value, Fixed)
