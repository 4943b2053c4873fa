"""Typed text to a checked number and back, for fields and table cells alike."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, get_args

from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import DecimalMark, format_exact, format_number, parse_number

_ODDS = re.compile(r"(/|:|in).*,")  # nobody who writes 1/1,000 means 1


def read_number(
    text: str,
    *,
    probability: bool = False,
    minimum: float | None = None,
    maximum: float | None = None,
    integer: bool = False,
    optional: bool = False,
    parse: Callable[[str], Any] | None = None,
) -> Any:
    """The value of an entry, or an ``InputError`` that says why it has none."""
    text = text.strip()
    if not text:
        if optional:
            return None
        raise InputError("Enter a probability." if probability else "Enter a number.")
    value = (parse or parse_number)(text)
    if not isinstance(value, int | float):
        return value
    if probability and not 0 <= value <= 1:
        remedy = f" For a percentage, write {text}%." if 1 < value <= 100 and "%" not in text else ""
        raise InputError(f"{text} is not a probability: it must be between 0 and 1.{remedy}")
    if minimum is not None and value < minimum:
        raise InputError(f"{text} is too small: enter {entry_text(minimum)} or more.")
    if maximum is not None and value > maximum:
        raise InputError(f"{text} is too large: enter {entry_text(maximum)} or less.")
    if integer and value != int(value):
        raise InputError(f"{text} is not a whole number.")
    return int(value) if integer else value


def settle_decimals(block: list[list[str]]) -> list[list[str]]:
    """Where some cell of a block proves a decimal comma, write 1,200 as 1.2 and 1.200 as 1200."""
    marked = (text for row in block for text in row if ("," in text or "." in text) and not _ODDS.search(text))
    readings = {text: _readings(text) for text in marked}
    if {next(iter(found)) for found in readings.values() if len(found) == 1} != {","}:
        return block
    settled = {text: format_exact(found[","]) for text, found in readings.items() if len(set(found.values())) == 2}
    return [[settled.get(text, text) for text in row] for row in block]


def _readings(text: str) -> dict[str, float]:
    found: dict[str, float] = {}
    for mark in get_args(DecimalMark):
        with suppress(InputError):
            found[mark] = parse_number(text, mark)
    return found


def entry_text(value: Any) -> str:
    """A value as it stands in an entry box: in full if someone could have typed it, else to six figures."""
    if value is None or isinstance(value, str):
        return value or ""
    value = float(value)
    typed = float(f"{value:.10g}")
    return format_exact(typed) if abs(typed - value) <= 1e-12 * abs(value) else format_number(value, 6)
