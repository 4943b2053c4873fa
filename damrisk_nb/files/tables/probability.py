"""Turns a column of percents, return periods or annual rates into probabilities."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal

from ...model.errors import InputError
from ...model.numbers import format_exact
from .cells import CellReader
from .period import exposure_years
from .question import TableQuestion
from .roles import YEARLY_FORMS, Series
from .rows import Column, Row

FORMS: dict[str, tuple[str, Callable[[float], float]]] = {
    "aep": ("a probability from 0 to 1", float),
    "percent": ("a probability in percent", lambda percent: float(Decimal(repr(percent)) / 100)),
    "return_period": ("a return period T in years, so AEP = 1/T", lambda years: 1 / years),
    "recurrence_interval": ("a mean time T between events, so AEP = 1 − exp(−1/T)", lambda t: -math.expm1(-1 / t)),
    "annual_rate": ("an annual rate of exceedance, so AEP = 1 − exp(−rate)", lambda rate: -math.expm1(-rate)),
    "non_exceedance": ("a non-exceedance probability P, so AEP = 1 − P", lambda p: float(1 - Decimal(repr(p)))),
    "reliability_index": ("a reliability index β, so P = Φ(−β)", lambda beta: math.erfc(beta / math.sqrt(2)) / 2),
}
_RESPONSE_FORMS = ("aep", "percent", "reliability_index")
_HIGHEST_INDEX = 10
_STATED_IN_A_LINE = {
    "non_exceedance": re.compile(r"non[ _-]?exceed"),
    "percent": re.compile(
        r"\b(?:in|as|are) (?:a )?(?:percent(?!ile)|per cent|%)|[(\[](?:%|percent)[)\]]|^\W*percent\b"
    ),
    "annual_rate": re.compile(r"annual rate|rates? of exceed|exceedance rate|annual (?:exceedance )?frequency of"),
    "reliability_index": re.compile(r"reliability ind"),
}
_ASKED = {"AEP": "aep", "percent": "percent", "return period": "return_period", "annual rate": "annual_rate"}
_WRITTEN_AS_PROBABILITY = re.compile(r"%|/|:|in", re.IGNORECASE)  # 1%, 1/100 and 1 in 100 need no heading


def probabilities(
    series: Series,
    as_: str,
    form: str | None,
    cells: CellReader,
    *,
    years: float | None = None,
    lines: Sequence[Row] = (),
    notes: list[str] | None = None,
) -> tuple[dict[int, list[float]], str]:
    """The probabilities in each column of the series, by column number, and how they were written in plain words.

    `form` and `years` are the user's answers, and `lines` are the table's titles and comments.
    """
    meaning = series.meaning
    if meaning.scaled:
        raise InputError(f"{series.name} seems to be scaled or a logarithm. Give the probabilities themselves.")
    if form is None:
        form = _form(series, as_, cells)
        _check_against_lines(series, as_, form, lines)
    if as_ == "hazard" and form == "reliability_index":
        raise InputError("A reliability index gives a probability of failure. Read this table as a response.")
    if as_ == "response" and form not in _RESPONSE_FORMS:
        raise InputError(f'A response is a probability or a percent, not "{form}". Read this table as a hazard.')
    if as_ == "hazard" and form in ("aep", "percent", "non_exceedance"):
        years = years or exposure_years(series.lead.name, meaning, list(lines), [] if notes is None else notes)
    elif years not in (None, 1):
        raise InputError("Only a hazard's probabilities can be for a number of years. Leave out the years option.")
    years = years or 1
    over_years = years != 1
    if series.deviation and (over_years or form not in ("aep", "percent")):  # it does not convert as its mean does
        raise InputError(
            f"{series.deviation.name}: a standard deviation can be given only for an AEP or a response. "
            "Give percentiles, or the mean's column number as the value option."
        )
    words = FORMS[form][0]
    found = {column.number: _converted(column, form, meaning.percent, cells) for column in series.columns}
    if over_years:
        words += f" over {years:g} years, so AEP = 1 − (1 − P)^(1/{years:g})"
        for values in found.values():
            values[:] = [-math.expm1(math.log1p(-p) / years) if p < 1 else 1.0 for p in values]
    return found, words


def _check_against_lines(series: Series, as_: str, form: str, lines: Sequence[Row]) -> None:
    """Ask if a title says how the probabilities are written, and their heading and cells do not."""
    if form != "aep" or all(_is_explicit(series.lead, index) for index in range(len(series.lead.cells))):
        return
    possible = _RESPONSE_FORMS if as_ == "response" else ("percent", *YEARLY_FORMS)
    for line in lines:
        for other, words in _STATED_IN_A_LINE.items():
            if other in possible and words.search(line.line.lower()):
                raise TableQuestion(
                    f'Row {line.number} says "{line.line[:80]}", and the heading is only {series.lead.name}. '
                    "How is the probability written?",
                    "probability",
                    {FORMS[each][0].partition(",")[0]: each for each in (other, "aep")},
                )


def _is_explicit(column: Column, index: int) -> bool:
    cell = column.cells[index]
    return isinstance(cell, str) and bool(_WRITTEN_AS_PROBABILITY.search(cell))


def _form(series: Series, as_: str, cells: CellReader) -> str:
    column, meaning = series.lead, series.meaning
    if meaning.form in FORMS and meaning.form != "aep":
        return meaning.form
    if meaning.percent:
        return "percent"
    bare = [
        (number, each.place(index))
        for each in series.columns
        for index, number in enumerate(cells.numbers(each))
        if not _is_explicit(each, index)
    ]
    highest, place = max(bare, default=(0.0, ""))
    if highest > 1 and as_ == "hazard":
        cause = "percent or a return period" if highest <= 100 else "a return period"
        raise TableQuestion(
            f"{place} is {format_exact(highest)}, above 1, which looks like {cause}. How is the probability written?",
            "probability",
            {label: form for label, form in _ASKED.items() if form != "aep" and (form != "percent" or highest <= 100)},
        )
    if 1 < highest <= 100:
        raise TableQuestion(
            f"{place} is {format_exact(highest)}, which looks like percent: a probability is at most 1. "
            "Divide the column by 100, or confirm that it is in percent.",
            "probability",
            {"percent": "percent"} | ({"reliability index": "reliability_index"} if highest <= _HIGHEST_INDEX else {}),
        )
    if bare and as_ == "hazard" and meaning.form == "unclear":
        choices = {label: form for label, form in _ASKED.items() if form != "return_period"}
        raise TableQuestion(f"{column.name} could be a probability or a rate. Which is it?", "probability", choices)
    return "aep"


def _converted(column: Column, form: str, percent: bool, cells: CellReader) -> list[float]:
    values = []
    for index, number in enumerate(cells.numbers(column)):
        written, own = number, form
        if _is_explicit(column, index):
            own = form if form in ("annual_rate", "non_exceedance") else "aep"
        elif percent and form in ("annual_rate", "non_exceedance"):
            number = FORMS["percent"][1](number)
        if own == "return_period" and number < 1:
            problem = "a return period is at least 1 year"
        elif (number < 0 and own != "reliability_index") or (own == "recurrence_interval" and number == 0):
            problem = "it must be above zero" if own == "recurrence_interval" else "it cannot be negative"
        elif number > {"aep": 1, "non_exceedance": 1, "percent": 100}.get(own, math.inf):
            problem = "a probability is at most 1, or 100%"
        else:
            values.append(FORMS[own][1](number))
            continue
        raise InputError(f"{column.place(index)} is {format_exact(written)}, but {problem}. Correct it or the heading.")
    return values
