"""The table of a mode's reaches. A pasted block's columns go where their headings say, or the page asks."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from damrisk_nb.files.grid import split_block
from damrisk_nb.model.errors import FieldError, InputError, shown
from damrisk_nb.model.numbers import format_exact, is_number, parse_number
from damrisk_nb.screening import Reach
from damrisk_nb.screening.categories import PEOPLE_PER_RESIDENCE, SEVERITIES, Units
from damrisk_nb.screening.descriptions import UNIT_NAMES

from ..base import CellError, Column, Table, ask, say
from ..base.entries import settle_decimals
from .reach_headings import LEFT_OUT, ReachColumn, column_of, field_of

_WORDS = {  # in the order of the table's columns
    "name": "the reach's name",
    "population": "people",
    "residences": "homes",
    "depth": "depth",
    "dv": "DV",
    "breach_flow": "breach flow",
    "top_width": "top width",
    "severity": "severity",
    "warning_minutes": "warning time",
}
_FIELDS = tuple(_WORDS)
Block = list[list[str]]


class ReachTable(Table):
    """``on_reaches`` hears each edit that leaves every reach complete."""

    def __init__(self, on_reaches: Callable[[list[Reach]], None]) -> None:
        self._on_reaches = on_reaches
        self._units: Units = "US"
        options: dict[str, Any] = {"row_word": "reach", "min_rows": 0, "new_row": self._new_reach}
        super().__init__("Reaches", _columns("US"), [], self._take, on_paste=self._paste_by_headings, **options)

    def show_reaches(self, reaches: Sequence[Reach], units: Units) -> None:
        self._units = units
        rows = [[getattr(r, f) or "" if f == "severity" else getattr(r, f) for f in _FIELDS] for r in reaches]
        self.show(rows, _columns(units))

    def _new_reach(self, number: int) -> list[Any]:
        """Only a name: a warning time of 0 would be a judgement that nobody made."""
        return [unused_name("Reach", [texts[0] for texts in self.texts], number), *[None] * 6, "", None]

    def _take(self, rows: list[list[Any]]) -> None:
        reaches: list[Reach] = []
        for number, row in enumerate(rows):
            if any(reach.name == row[0] for reach in reaches):
                raise CellError(f"Two reaches are named {shown(row[0])}. Give each its own name.", number, 0)
            try:
                reaches.append(Reach.from_data({f: v for f, v in zip(_FIELDS, row, strict=True) if v != ""}))
            except FieldError as error:
                raise CellError(error.reason, number, _FIELDS.index(str(error.path[0]))) from None
        self._on_reaches(reaches)

    def _paste_by_headings(self, text: str, row: int, column: int) -> bool:
        block = settle_decimals(split_block(text))
        start = next((n for n, texts in enumerate(block[:4]) if _is_heading(texts, block[n + 1 :])), None)
        if start is not None:
            heading, body = _heading_and_body(block[start:])
            self._settle_headings(heading, _first_reading(heading, body), body, row)
        elif block and column == 0 and 2 < len(block[0]) < len(_FIELDS) - 1 and is_number(block[0][-1]):
            self._ask_about_last_column(block, row)
        else:
            return False
        return True

    def _ask_about_last_column(self, block: Block, row: int) -> None:
        """Every reach needs a warning time, and a short block's last column may be that."""
        own = [ReachColumn(field) for field in _FIELDS[: len(block[0])]]
        self._ask(
            "The pasted block has no headings. What is its last column?",
            {
                "Warning time, in minutes": partial(
                    self._lay_reaches, [*own[:-1], ReachColumn(_FIELDS[-1])], block, row
                ),
                _WORDS[own[-1].field].capitalize().replace("Dv", "DV"): partial(self._lay_reaches, own, block, row),
            },
            f"The others are read as {', '.join(_WORDS[each.field] for each in own[:-1])}.",
        )

    def _settle_headings(self, heading: list[str], fields: list[str | None], body: Block, row: int) -> None:
        """Ask about each heading that is not understood, and then paste."""
        if None in fields:
            at = fields.index(None)
            free = {f"It is {words}": field for field, words in _WORDS.items() if field not in fields}
            choices = {
                words: partial(self._settle_headings, heading, [*fields[:at], field, *fields[at + 1 :]], body, row)
                for words, field in ({"Leave it out": LEFT_OUT} | free).items()
            }
            return self._ask(f"What is the pasted column {shown(heading[at] or at + 1)}?", choices)
        for field in _FIELDS:
            if len(same := [text for text, own in zip(heading, fields, strict=True) if own == field]) > 1:
                raise InputError(
                    f"Nothing was pasted: both {shown(same[0])} and {shown(same[1])} are {_WORDS[field]}. Copy one."
                )
        columns = [column_of(text, str(field), self._units) for text, field in zip(heading, fields, strict=True)]
        whole = row == 0 and "name" in fields and bool({"population", "residences"} & set(fields))
        notes = ["The pasted columns were placed by their headings."]
        notes += ["They replaced this mode's reaches; Undo brings those back."] * (whole and bool(self.rows))
        for text, column in zip(heading, columns, strict=True):
            notes += [f"{shown(text)} was left out."] * (column.field == LEFT_OUT and bool(text))
            notes += [f"{shown(text)} was converted to the table's unit."] * (column.factor != 1)
        self._lay_reaches(columns, body, row, whole)
        return say(" ".join(notes))

    def _lay_reaches(self, columns: list[ReachColumn], body: Block, row: int, whole: bool = False) -> None:
        rows = [] if whole else [dict(zip(_FIELDS, texts, strict=True)) for texts in self.texts]
        for at, texts in enumerate(body, row):
            given = {c.field: _converted(text, c.factor) for c, text in zip(columns, texts, strict=True)}
            names = [each["name"] for each in rows]
            if not whole and given.get("name") in names:
                at = names.index(given["name"])
            elif at >= len(rows) or "name" in given:  # another reach keeps nothing of the one that was there
                at = min(at, len(rows))
                rows[at : at + 1] = [dict.fromkeys(_FIELDS, "") | {"name": unused_name("Reach", names, at + 1)}]
            rows[at] |= _without_repeats(given)
        self.fill([[each[field] for field in _FIELDS] for each in rows])

    def _ask(self, question: str, choices: dict[str, Any], detail: str = "") -> None:
        ask(question, choices, detail=detail)
        self.fill(self.texts)  # entries that were waiting go on waiting


def unused_name(word: str, taken: Sequence[str], number: int) -> str:
    while f"{word} {number}" in taken:
        number += 1
    return f"{word} {number}"


def _columns(units: Units) -> list[Column]:
    unit = UNIT_NAMES[units]
    names = ["People", "or homes", f"Depth ({unit['depth']})", f"DV ({unit['dv']})"]
    names += [f"or flow ({unit['breach_flow']})", f"÷ width ({unit['top_width']})"]
    return [
        Column("Reach", "text", width="10em"),
        *(Column(name, optional=True, minimum=0, width="5em") for name in names),
        Column("or severity", "text", optional=True, choices=SEVERITIES, width="6em"),
        Column("Warning (min)", width="5em"),
    ]


def _is_heading(texts: list[str], below: Block) -> bool:
    """A row without numbers above one with some. A reach that is named "Town" does not make a heading."""
    if not below or any(map(is_number, texts)):
        return False
    known = any(field_of(text) not in (None, "name", LEFT_OUT) for text in texts)
    return known or (sum(map(bool, texts)) > 2 and any(map(is_number, below[0])))


def _heading_and_body(block: Block) -> tuple[list[str], Block]:
    """A row of units joins the heading above it, and a last row of totals is no reach."""
    heading, *body = [texts for texts in block if any(texts)]
    if len(body) > 1 and not any(map(is_number, body[0])) and not body[0][0]:
        units = [text.strip("()[]") for text in body.pop(0)]
        heading = [f"{text} ({unit})" if unit else text for text, unit in zip(heading, units, strict=True)]
    if len(body) > 1 and body[-1][0].casefold().rstrip(":") in ("total", "totals", "sum", "all reaches"):
        body.pop()
    return heading, body


def _first_reading(heading: list[str], body: Block) -> list[str | None]:
    """Each column's field, or ``None`` where the page must ask."""
    fields: list[str | None] = []
    named = "name" in map(field_of, heading)
    for at, text in enumerate(heading):
        field, cells = field_of(text), [texts[at] for texts in body if texts[at]]
        in_words = not any(map(is_number, cells))
        if field is None and in_words and cells and not named and at == 0:
            field = "name"
        elif not cells and field is None:
            field = LEFT_OUT
        elif field == "warning_minutes" and in_words and cells and "warning_minutes" in fields:
            field = LEFT_OUT  # the category that goes with the minutes, as in the register's own export
        fields.append(field)
    return fields


def _converted(text: str, factor: float) -> str:
    return format_exact(float(f"{parse_number(text) * factor:.12g}")) if factor != 1 and is_number(text) else text


def _without_repeats(given: dict[str, str]) -> dict[str, str]:
    """Without a number that the row's others give too: people beside their homes, or DV beside flow and width."""
    number = {field: parse_number(text) for field, text in given.items() if field != "name" and is_number(text)}
    derived = {
        "population": PEOPLE_PER_RESIDENCE * number.get("residences", math.nan),
        "dv": number.get("breach_flow", math.nan) / (number.get("top_width") or math.nan),
    }
    repeated = [
        field for field, value in derived.items() if math.isclose(number.get(field, math.nan), value, rel_tol=5e-3)
    ]
    return given | dict.fromkeys(repeated, "")
