"""The period that a table's probabilities are for, when a title or a comment states one."""

import re
from dataclasses import dataclass

from .headings import Meaning
from .question import TableQuestion
from .rows import Row

_YEARS = r"(\d+(?:[.,]\d+)?)"
_WORDS = {"one": 1, "five": 5, "ten": 10, "twenty": 20, "thirty": 30, "fifty": 50, "hundred": 100}
_CLEAR = re.compile(
    rf"(?:investigation|exposure) (?:time|period)(?: \(y\w*\))?(?: of| is)?[ =:'\"]*"
    rf"{_YEARS}(?![.,]?\d| ?(?:day|month|h))"
    rf"|(?:probabilit|exceed|chance|poe)[a-z ()]*\b(?:in|over|within|during)(?: a| the next)? {_YEARS} ?(?:year|yr)"
    rf"|{_YEARS} ?(?:year|yr)s? (?:exposure|probabilit|exceed|poe)"
)
_MENTION = re.compile(rf"{_YEARS} ?(?:years?|yrs?|y|a)\b(?! (?:of )?(?:record|data|gauge|gage|flood|event|storm))")
_EXAMPLE = re.compile(r"\d ?(?:%|percent)|\b1 in \d")  # "2% in 50 years" names one point, not the column's period
_ANNUAL = re.compile(r"(?<![a-z])(?:aep|ace|annual\w*|yearly|per year)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Period:
    years: float
    is_clear: bool  # that the probabilities are for it, and not only that the line mentions it
    line: Row


def stated_periods(lines: list[Row]) -> list[Period]:
    periods = []
    for line in lines:
        text = re.sub(r"[\s_-]+", " ", line.line[:1000].lower())
        text = re.sub(rf"\b(?:{'|'.join(_WORDS)})\b(?= y)", lambda word: str(_WORDS[word[0]]), text)
        clear = list(_CLEAR.finditer(text))
        for found in clear or _MENTION.finditer(text):
            written = next(filter(None, found.groups()))
            years = float(re.sub(r",(?=\d{3}$)", "", written).replace(",", "."))
            if 0 < years < 1e9:
                periods.append(Period(years, bool(clear) and not _EXAMPLE.search(text), line))
    return periods


def exposure_years(heading: str, meaning: Meaning, lines: list[Row], notes: list[str]) -> float:
    """The years that a hazard's probabilities are for. If the heading and the lines leave a doubt, this asks."""
    heading_states_it = meaning.years > 1 or bool(_ANNUAL.search(heading))
    periods = stated_periods(lines)
    if heading_states_it or any(period.is_clear for period in periods):
        periods = [period for period in periods if period.is_clear]
    stated = {period.years for period in periods} | ({meaning.years} if heading_states_it else set())
    if len(stated) == 1 and all(period.is_clear for period in periods):
        if periods and not heading_states_it:
            notes.append(f"Row {periods[0].line.number} gives the period of the probabilities: {_span(*stated)}.")
        return stated.pop()
    if stated <= {1} and (stated or heading.strip('"').lower() != "poe"):
        return 1
    if periods:
        line = next(period.line for period in periods if period.years != meaning.years)
        doubt = f'Row {line.number} ("{line.line[:80]}") speaks of a period, and the heading is {heading[:60]}.'
    else:
        doubt, stated = "The table does not say what period its probabilities of exceedance are for.", {50}
    choices = {_span(years): int(years) if years % 1 == 0 else years for years in sorted(stated | {1}, reverse=True)}
    raise TableQuestion(f"{doubt} Over how many years are the probabilities?", "years", choices)


def _span(years: float) -> str:
    return "one year" if years == 1 else f"{years:g} years"
