"""The one way from a user's table to a function of load."""

import re
from dataclasses import dataclass
from typing import Literal

from ...model.errors import InputError
from ...model.functions import Table
from ...model.numbers import DecimalMark
from ...model.roles import Role, check_role
from .cells import CellReader
from .curve import build
from .layout import Column, find_columns
from .probability import FORMS, probabilities
from .roles import VALUE_WORDS, assign
from .source import Source, read_grid
from .spread import check_deviation, read_spread

_IN_THOUSANDS = re.compile(r"000|thousand|[mb]illion|\$ ?[kmb]\b|\b[kmb] ?\$", re.IGNORECASE)
_GROUND_MOTION = re.compile(r"\b(?:pga|pgv|ground motion|acceleration)\b|\(g\)", re.IGNORECASE)


@dataclass(frozen=True)
class TableReading:
    """A function for a study, and notes that say what each column was taken for."""

    function: Table
    notes: tuple[str, ...]


def read_table(
    source: Source,
    as_: Role = "hazard",
    *,
    sheet: str | None = None,
    site: str | None = None,
    load: str | int | None = None,
    value: str | int | None = None,
    probability: str | None = None,
    confidence: float | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    x_scale: Literal["linear", "log"] | None = None,
    y_scale: Literal["linear", "log", "normal"] | None = None,
) -> TableReading:
    """Read a hazard, response, consequence or transform from a path, a file's bytes, pasted text or a DataFrame.

    A table that can be read in more than one way raises `TableQuestion`, which names the keyword that settles it:

    - `sheet` of a workbook, or `site` of a table with one row a site;
    - `load` and `value`: a column, by heading or by number from 1;
    - `probability`: aep, percent, return_period, recurrence_interval, annual_rate or non_exceedance;
    - `confidence`: the width in percent of limits that are headed only Lower and Upper;
    - `decimal`: "." or ",". `encoding`: such as cp1251.

    `x_scale` and `y_scale` set the axes on which the function is straight between points.
    """
    _check_choice("The kind of table", as_, tuple(VALUE_WORDS))
    _check_choice("probability", probability, (None, *FORMS))
    _check_choice("decimal", decimal, (None, ".", ","))
    if confidence is not None and not (isinstance(confidence, int | float) and 1 < confidence < 100):
        raise InputError(f"The confidence is {confidence!r}. Give it in percent, such as 90.")
    is_probability = as_ in ("hazard", "response")
    if probability and not is_probability:
        raise InputError(f"A {as_} table holds no probabilities. Leave out the probability option.")

    notes: list[str] = []
    grid, commas = read_grid(source, sheet, encoding, notes)
    columns = find_columns(grid, site, commas, notes)
    cells = CellReader(columns, decimal, commas, notes)
    loads, values = assign(columns, as_, load, value, cells, notes)
    for series in (loads, values):
        check_deviation(series)
    if is_probability:
        numbers, written = probabilities(values, as_, probability, cells)
        written = f", written as {written}"
    else:
        numbers, written = {column.number: cells.numbers(column) for column in values.columns}, ""
    numbers |= {column.number: cells.numbers(column) for column in loads.columns}
    notes += [f"Load: {loads.name}.", f"{VALUE_WORDS[as_].capitalize()}: {values.name}{written}."]

    if as_ == "consequence" and (values.meaning.scaled or _IN_THOUSANDS.search(values.name)):
        notes.append("The losses are kept in the heading's unit, and are not multiplied out.")

    # Only a hazard can have uncertain loads, and then its probabilities must be certain.
    loads_vary = as_ == "hazard" and len(values.columns) == 1
    load_spread = read_spread(loads, numbers, "load", confidence, notes, may_vary=loads_vary)
    value_spread = read_spread(values, numbers, "value", confidence, notes)
    notes += load_spread.describe() + value_spread.describe()
    could_be_reversed = probability is None and values.lead.meaning.form in (None, "aep", "probability", "unclear")
    function = build(load_spread, value_spread, as_, could_be_reversed, notes)

    if x_scale is None and as_ == "hazard" and _is_ground_motion(loads.lead) and min(numbers[loads.lead.number]) > 0:
        x_scale = "log"
        notes.append("Ground motions are interpolated in their logarithms.")
    function |= {key: scale for key, scale in (("x_scale", x_scale), ("y_scale", y_scale)) if scale}
    table = Table.from_data(function)
    check_role(table, as_)
    return TableReading(table, tuple(notes))


def _is_ground_motion(column: Column) -> bool:
    return bool(_GROUND_MOTION.search(column.heading.replace("_", " ")))


def _check_choice(name: str, given: object, allowed: tuple[str | None, ...]) -> None:
    if given not in allowed:
        raise InputError(f"{name} cannot be {given!r}. Choose one of: {', '.join(repr(a) for a in allowed if a)}.")
