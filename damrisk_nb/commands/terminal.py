"""Tables and names on a terminal."""

from collections.abc import Sequence
from typing import Any

from damrisk_nb.model.numbers import format_number

LONGEST_NAME = 44  # in a table; --json has each in full


def table(heading: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """Text to the left and numbers to the right of their columns."""
    cells = [[_shortened(cell) if isinstance(cell, str) else format_number(cell) for cell in row] for row in rows]
    lines = [list(heading), *cells] if any(heading) else cells
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pads = [str.ljust if isinstance(cell, str) else str.rjust for cell in (rows[0] if rows else heading)]
    padded = ([pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)] for line in lines)
    return "\n".join("  ".join(["", *line]).rstrip() for line in padded)


def _shortened(text: str) -> str:
    """Without its middle, since like names often differ only at the end."""
    return printable(text if len(text) <= LONGEST_NAME else f"{text[: LONGEST_NAME - 19]}...{text[-16:]}")


def printable(text: str) -> str:
    """A name on one line, and with nothing in it that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
