"""A verification test's figures as HTML."""

from collections.abc import Mapping
from decimal import Decimal
from itertools import groupby
from typing import Any

from damrisk_nb.model.numbers import format_number
from damrisk_nb.verification.check import (
    FAILED,
    PASSED,
    RATINGS,
    Check,
    Family,
    Outcome,
    Published,
    percent,
    published,
    rating,
)

from ..base import join, markup, table_html
from ..base.html import Markup

OURS = "damrisk_nb"
TONES = {PASSED: "good", FAILED: "error", RATINGS[0]: "good", RATINGS[1]: "warning", RATINGS[2]: "error"}


class Printed(float):
    """A number that is aligned as one, and shown as it was written."""

    text: str

    def __new__(cls, text: str) -> "Printed":
        number = super().__new__(cls)
        number.text = text
        return number


def table(columns: Mapping[str, Any], label: str, digits: int = 6) -> Markup:
    def write(value: Any) -> Any:
        if isinstance(value, Printed):
            return value.text
        return value if isinstance(value, str) else format_number(value, digits)

    rows = list(zip(*columns.values(), strict=True))
    return table_html(list(columns), rows, label=label, formats=dict.fromkeys(columns, write))


def badge(word: str) -> Markup:
    return markup(
        '<span class="dr-badge dr-{}" style="white-space: nowrap">{}</span>', TONES.get(word, ""), word.capitalize()
    )


def comparison(outcome: Outcome, rated: bool = True) -> Markup:
    """Our figures beside both published columns, table by table. Changed inputs are not ``rated``."""
    parts = []
    for number, group in groupby(outcome.rows, lambda row: row.published.table):
        rows = list(group)
        columns = _published([row.published for row in rows])
        columns[OURS] = [Printed(_like(row.value, row.published)) for row in rows]
        unit = " points" if rows[0].published.absolute else "%"
        columns["Difference"] = [Printed(percent(row.difference).replace("%", unit)) for row in rows]
        if rated:
            columns["Rating"] = [badge(row.rating) for row in rows]
        more = markup('<p class="dr-muted">Scroll the table for all {} rows.</p>', len(rows)) if len(rows) > 15 else ""
        parts.append(markup("<div>{}{}</div>", table(_headed(columns, number), f"Table {number}"), more))
    return _stacked([*parts, _ratings(outcome.check.family)] if rated else parts)


def _ratings(family: Family) -> Markup:
    """The report holds numerical methods to tighter limits than the rest."""
    best = f"up to {family.very_good:g}%" if family.very_good else "no difference"
    words = f"For this kind of test, very good is {best}, and satisfactory up to {family.satisfactory:g}%."
    return markup('<p class="dr-muted">{}</p>', words)


def published_comparison(check: Check) -> Markup:
    """The report's own comparison, where we have nothing to set beside it."""
    parts = []
    for number in check.tables:
        rows = published(number)
        differences = [abs(100 * float(row.totalrisk) / float(row.reference) - 100) for row in rows]
        columns = _published(list(rows))
        columns["Difference"] = [Printed(f"{difference:.1f}%") for difference in differences]
        columns["Rating"] = [badge(rating(round(difference, 1), check.family)) for difference in differences]
        parts.append(table(_headed(columns, number), f"Table {number}"))
    return _stacked(parts)


def demonstration(columns: Mapping[str, Any]) -> Markup:
    """An invented model's figures: the second column is the converged answer, and the third its approximation."""
    _, exact, rough, *_ = columns.values()
    errors = [Printed(f"{100 * (b / a - 1):+.2f}%") for a, b in zip(exact, rough, strict=True)]
    return table({**columns, "Error": errors}, "Invented model", digits=4)


def _published(rows: list[Published]) -> dict[str, Any]:
    return {
        "": [row.figure.replace("e-0", "E-") for row in rows],
        rows[0].source: [Printed(row.reference) for row in rows],
        "RMC-TotalRisk": [Printed(row.totalrisk) for row in rows],
    }


def _headed(columns: dict[str, Any], number: int) -> dict[str, Any]:
    return {name or f"Table {number}": values for name, values in columns.items()}


def _like(value: float, row: Published) -> str:
    """Ours, to one decimal more than the report prints."""
    decimals = max(-int(Decimal(text).as_tuple().exponent) for text in (row.reference, row.totalrisk))
    return f"{value:.{max(decimals + 1, 0 if row.rounded else 6)}f}"


def _stacked(parts: list[Markup]) -> Markup:
    return markup('<div style="display: grid; gap: 12px; grid-template-columns: minmax(0, 1fr)">{}</div>', join(parts))
