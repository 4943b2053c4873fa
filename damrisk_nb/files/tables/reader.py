"""The one way from a user's table to a function of load."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from ...model.errors import InputError
from ...model.functions import Table
from ...model.numbers import DecimalMark
from ...model.roles import Role, check_role
from .cells import CellReader
from .combining import TableFunction, assemble, mix_day_and_night
from .curve import CurveOptions, build
from .iterations import REPEATS
from .layout import find_layout
from .probability import FORMS, probabilities
from .roles import VALUE_WORDS, assign
from .rows import Column
from .source import Source, read_grid
from .spread import Spread, check_deviation, read_spread
from .stacked import ONE_CURVE, choose_curve
from .unused import ask_before_leaving_out, doubtful_lines, is_doubtful

FITS = ("triangular", "pert", "interpolate", "normal", "ln_normal", "pert_z")

_IN_THOUSANDS = re.compile(r"000|thousand|[mb]illion|\$ ?[kmb]\b|\b[kmb] ?\$", re.IGNORECASE)
_GROUND_MOTION = re.compile(r"\b(?:pga|pgv|ground motion|acceleration)\b|\(g\)", re.IGNORECASE)


@dataclass(frozen=True)
class TableReading:
    """A function for a study, and notes that say what each column was taken for."""

    function: TableFunction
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
    curve: str | None = None,
    day_share: float | None = None,
    repeats: Literal["iterations", "steps"] | None = None,
    years: float | None = None,
    fit: str | None = None,
    unused: Literal["ignore"] | None = None,
) -> TableReading:
    """Read a curve from a file, pasted text or a DataFrame, and say what each column was taken for.

    The keywords answer questions. None is needed until a `TableQuestion` names it.

    Parameters
    ----------
    source : path, bytes, str or DataFrame
        A CSV, TSV, text or .xlsx file, its bytes, or text of several lines.
    as_ : {"hazard", "response", "consequence", "transform"}
        What the table is.
    sheet, site : str, optional
        The worksheet, and the row of a table that has one for each site.
    load, value : str or int, optional
        A column, by its heading or by its number from 1. For a loss, `value` can be "day and night".
    probability : str, optional
        How probabilities are written: aep, percent, return_period, recurrence_interval, annual_rate,
        non_exceedance or reliability_index.
    confidence : float, optional
        The width, in percent, of limits that are headed only Lower and Upper.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The encoding of a text file, such as cp1251.
    x_scale, y_scale : str, optional
        The axes on which the function is straight between points: linear or log, and normal for the values.
    curve : str, optional
        Which of the curves in a long table to read, by its label. Losses can also be "sum" or "day and night".
    day_share : float, optional
        The share of the time, from 0 to 1, for which the day's loss holds.
    repeats : {"iterations", "steps"}, optional
        What the rows that share a load are.
    years : float, optional
        The period, in years, that a hazard's probabilities of exceedance are for.
    fit : str, optional
        For low, likely and high: triangular (the default) or pert. For percentiles: interpolate (the default),
        normal, ln_normal, pert or pert_z.
    unused : {"ignore"}, optional
        Leave out the columns and lines that the reader has no use for, even if they could change the meaning.

    Returns
    -------
    TableReading
        Its `function` is a `Table`, or a `Mixture` or an `Additive` of tables. Its `notes` say how it was read.

    Raises
    ------
    TableQuestion
        If the table can be read in more than one way.

    Examples
    --------
    >>> reading = dr.read_table("Return period,Stage\\n2,101.5\\n100,104.2", as_="hazard")
    >>> reading.function.x, reading.function.y
    ((101.5, 104.2), (0.5, 0.01))
    """
    _check_choice("The kind of table", as_, tuple(VALUE_WORDS))
    _check_choice("probability", probability, (None, *FORMS))
    _check_choice("decimal", decimal, (None, ".", ","))
    _check_choice("repeats", repeats, (None, *REPEATS))
    _check_choice("fit", fit, (None, *FITS))
    _check_choice("unused", unused, (None, "ignore"))
    _check_number("confidence", confidence, 1, 100, "in percent, such as 90")
    _check_number("day's share", day_share, 0, 1, "between 0 and 1, such as 0.45")
    _check_number("period", years, 0, 1e9, "in years, such as 50")
    is_probability = as_ in ("hazard", "response")
    if (probability or years) and not is_probability:
        option = "probability" if probability else "years"
        raise InputError(f"A {as_} table holds no probabilities. Leave out the {option} option.")

    notes: list[str] = []
    grid, commas = read_grid(source, sheet, encoding, notes)
    layout = find_layout(grid, site, commas, notes)
    cells = CellReader(layout.columns, decimal, commas, notes)
    loads, value_series = assign(layout.columns, as_, load, value, cells, notes)
    values, said_so_far = value_series[0], len(notes)
    for series in (loads, *value_series):
        check_deviation(series)
    numbers: dict[int, list[float]] = {}
    written = ""
    if is_probability:
        numbers, form = probabilities(values, as_, probability, cells, years=years, lines=layout.lines, notes=notes)
        written = f", written as {form}"
    for series in (loads,) if is_probability else (*value_series, loads):
        numbers |= {column.number: cells.numbers(column) for column in series.columns}
    notes.append(f"Load: {loads.name}.")
    notes += [f"{VALUE_WORDS[as_].capitalize()}: {series.name}{written}." for series in value_series]
    if as_ == "consequence" and (values.meaning.scaled or _IN_THOUSANDS.search(values.name)):
        notes.append("The losses are kept in the heading's unit, and are not multiplied out.")

    # Only a hazard can have uncertain loads, and then its probabilities must be certain.
    loads_vary = as_ == "hazard" and len(values.columns) == 1
    load_spread = read_spread(loads, numbers, "load", confidence, notes, may_vary=loads_vary)
    spreads = [read_spread(series, numbers, "value", confidence, notes) for series in value_series]
    notes += [note for spread in (load_spread, *spreads) for note in spread.describe()]

    used = {column.number for spread in (load_spread, *spreads) for column in spread.columns.values()}
    others = [column for column in layout.columns + layout.text_columns if column.number not in used]
    centres = (spread.numbers[spread.centre].tolist() for spread in (load_spread, spreads[0]))
    chosen, labels = choose_curve(others, next(centres), next(centres), as_, curve)
    if curve not in (None, ONE_CURVE):
        notes.append(f'Read the curve "{curve}".')
    others = [column for column in others if column not in labels]
    counters = [column for column in others if column.meaning.quantity == "iteration"]
    if left_out := [column.name for column in others if column.holds_numbers and column not in counters]:
        notes.insert(said_so_far, f"Not used: {', '.join(left_out[:12])}{' and more' if len(left_out) > 12 else ''}.")

    options = CurveOptions(
        as_,
        fit,
        repeats,
        counts_iterations=bool(counters),
        could_be_reversed=probability is None and values.lead.meaning.form in (None, "aep", "probability", "unclear"),
    )
    if x_scale is None and as_ == "hazard" and _is_ground_motion(loads.lead) and min(numbers[loads.lead.number]) > 0:
        x_scale = "log"
        notes.append("Ground motions are interpolated in their logarithms.")
    scales = {key: scale for key, scale in (("x_scale", x_scale), ("y_scale", y_scale)) if scale}

    def table_maker(spread: Spread) -> Callable[[list[int], list[str]], Table]:
        return lambda rows, said: Table.from_data(
            build(load_spread.rows(rows), spread.rows(rows), options, said) | scales
        )

    if len(spreads) == 1:
        function = assemble(chosen, table_maker(spreads[0]), day_share, notes)
    else:
        parts = [
            assemble(replace(chosen, name=time), table_maker(spread), day_share, notes)
            for time, spread in zip(("Day", "Night"), spreads, strict=True)
        ]
        function = mix_day_and_night(parts, day_share, notes)
    check_role(function, as_)
    if not unused:
        doubts = [column.name for column in others if is_doubtful(column, loads, values, as_, cells)]
        ask_before_leaving_out(doubts + doubtful_lines(layout.lines, as_))
    return TableReading(function, tuple(dict.fromkeys(notes)))


def _check_number(name: str, given: Any, low: float, high: float, how: str) -> None:
    if given is not None and not (isinstance(given, int | float) and low < given < high):
        raise InputError(f"The {name} is {given!r}. Give it {how}.")


def _is_ground_motion(column: Column) -> bool:
    return bool(_GROUND_MOTION.search(column.heading.replace("_", " ")))


def _check_choice(name: str, given: object, allowed: tuple[str | None, ...]) -> None:
    if given not in allowed:
        raise InputError(f"{name} cannot be {given!r}. Choose one of: {', '.join(repr(a) for a in allowed if a)}.")
