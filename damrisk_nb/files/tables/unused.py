"""What the reader leaves out. If a column or a line could change the table's meaning, it asks first."""

import re

from ...model.errors import InputError
from .cells import CellReader
from .period import stated_periods
from .probability import probabilities
from .question import TableQuestion
from .roles import YEARLY_FORMS, Series
from .rows import Column, Row, cell_text

_LISTED = 6
_AGREEMENT = 1.6  # an AEP and its return period may differ by this factor, through rounding or as 1/T and 1 − exp(−1/T)
_RESCALES = re.compile(
    r"\b(?:thousands|millions|billions|(?:in|\$) ?(?:thousand|million|billion)|multipl\w+|divided?|scaled?|subtract\w*"
    r"|per (?:\d+|thousand|million|mile|km|metre|meter|day|week|month)|log ?10|logarithms?|natural log\w*)\b"
    r"|(?:[x×*$]|\bin) ?1(?:,?000|0 ?\^|0⁻|e[-+]?\d)|\b1?,?000'?s\b|\$ ?[kmb]\b|\b[km] ?\$"
    r"|\b(?:factor|add|weight) (?:of )?\d"
)
_NOT_YEARLY = re.compile(r"\b(?:daily|weekly|monthly|seasonal|duration|of the time)\b[\w ]*\b(?:prob|exceed|chance)")
_PERCENT_OF = re.compile(r"\bpercent(?:age)? (?:of|damage)|(?<![\d ]) ?% of|\bin (?:percent|%)")
_QUALIFIER = re.compile(r"\b(?:units?|scale|factor|multiplier|weights?)\b", re.IGNORECASE)
_ZERO = re.compile(r"0(?:[.,]0*)?")
_PLAIN_UNIT = re.compile(r"ft|feet|m|cfs|cms|m3/s|g|lives|usd|\$|", re.IGNORECASE)


def doubtful_lines(lines: list[Row], as_: str) -> list[str]:
    """The titles, comments and footnotes that speak of a scale, a unit or a period which was not applied."""
    periods = {period.line.number for period in stated_periods(lines) if period.is_clear and period.years != 1}
    return [
        f'row {line.number} ("{line.line[:80]}")'
        for line in lines
        if _changes_meaning(line.line, as_) or (as_ == "response" and line.number in periods)
    ]


def _changes_meaning(text: str, as_: str) -> bool:
    text = text[:1000].lower().replace("_", " ")
    text = re.sub(r"\b(?:log\w*|prob\w*|normal|not to|full|large|small) scale\b", "", text)
    by_role = {"hazard": _NOT_YEARLY, "consequence": _PERCENT_OF}.get(as_)
    return bool(_RESCALES.search(text) or (by_role and by_role.search(text)))


def is_doubtful(column: Column, loads: Series, values: Series, as_: str, cells: CellReader) -> bool:
    """Whether an unused column could bear on the loads or the values."""
    meaning, texts = column.meaning, set(map(cell_text, column.cells))
    if not column.holds_numbers:
        if _QUALIFIER.search(column.heading.replace("_", " ")):
            return len(texts - {""}) > 1 or not all(map(_PLAIN_UNIT.fullmatch, texts))
        return any(_changes_meaning(text, as_) for text in texts)
    chosen = [series for series in (loads, values) if series.was_named]
    if meaning.quantity in ("label", "iteration") or meaning.subject in ("year", "date") or column.is_counter:
        return False
    if not meaning.statistic and all(map(_ZERO.fullmatch, texts)) and not _QUALIFIER.search(column.heading):
        return False
    if meaning.quantity == "variance":
        return len(loads.columns) + len(values.columns) < 4  # with limits, it is no news
    if own := next((series for series in (loads, values) if column in series.columns), None):
        has_mean = any(each.meaning.statistic == "mean" for each in own.columns)
        return not (has_mean and meaning.statistic in ("median", "mode"))
    if any(meaning.statistic or meaning.quantity == series.lead.meaning.quantity for series in chosen):
        return False  # the user has preferred another column to it
    if as_ == "hazard" and meaning.form in YEARLY_FORMS:
        return not _agrees(column, values, cells)
    is_another_curve = meaning.quantity in ("load", "loss") or meaning.form in (
        *YEARLY_FORMS,
        "response",
        "reliability_index",
    )
    return not is_another_curve


def _agrees(column: Column, values: Series, cells: CellReader) -> bool:
    """Whether a column says the same as the AEPs, as a return period beside them should."""
    try:
        [own], [theirs] = (probabilities(Series([c]), "hazard", None, cells)[0].values() for c in (column, values.lead))
    except InputError:
        return False
    return all(a <= _AGREEMENT * b + 1e-6 and b <= _AGREEMENT * a + 1e-6 for a, b in zip(own, theirs, strict=True))


def ask_before_leaving_out(doubts: list[str]) -> None:
    if doubts:
        more = f" and {len(doubts) - _LISTED:,} more" if len(doubts) > _LISTED else ""
        them = "it" if len(doubts) == 1 else "them"
        raise TableQuestion(
            f"No use was found for {', '.join(doubts[:_LISTED])}{more}, which could change what the numbers mean. "
            f"If so, work {them} into the loads, the values or their headings. Can the table be read without {them}?",
            "unused",
            {f"Leave {them} out": "ignore"},
        )
