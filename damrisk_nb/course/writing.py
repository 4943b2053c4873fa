"""Sentences, formulas and tables with computed numbers in them. A template is HTML; its values are escaped."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import format_number, parse_number
from damrisk_nb.widgets.base import Markup, markup, table_html

_FIRST_NUMBER = re.compile(r"[0-9,.]+(?:[eE][+-]?[0-9]+)?")


def one(value: Any) -> Any:
    """A plain number or text from an array, a column or a list that holds just one."""
    if isinstance(value, str):
        return value
    array = np.asarray(value)
    if array.size != 1:
        raise InputError(f"One number is needed here, and there are {array.size}. Pick one, as in values[0].")
    return array.item()


def written(value: Any, style: str = "") -> str:
    """A number to three figures, unless a format such as ``.1%`` is given."""
    value = one(value)
    if isinstance(value, str):
        return value
    return format(value, style) if style else figures(value)


def figures(value: float, digits: int = 3, decimals_from: float = 0.001) -> str:
    """As the rest of the package writes a result, but 0.0025 and not 2.5E-3: a lesson's inputs are typed so."""
    shown = format_number(value, digits)
    return f"{Decimal(shown):f}" if "E-" in shown and abs(float(shown)) >= decimals_from else shown


class _Live:
    def __init__(self, value: Any) -> None:
        self.value = value

    def __html_format__(self, style: str) -> Markup:
        return markup('<span class="dr-live">{}</span>', written(self.value, style))


def text(template: str, /, *values: Any) -> Markup:
    """A paragraph with computed values in it.

    Parameters
    ----------
    template : str
        HTML, with a ``{}`` for each value. It must never hold a user's text.
    *values
        Numbers, which are shown to three figures unless the template gives a format, or text, which is escaped.

    Returns
    -------
    Markup

    Examples
    --------
    >>> from damrisk_nb import course
    >>> course.text("The union is {}.", 0.49612).striptags()
    'The union is 0.496.'
    """
    return markup(f"<p>{template}</p>", *map(_Live, values))


def formula(template: str, /, *values: Any) -> Markup:
    """An equation with computed values in it. A long one breaks before an equals sign.

    Parameters
    ----------
    template : str
        HTML, with a ``{}`` for each value. It must never hold a user's text.
    *values
        Numbers, which are shown to three figures unless the template gives a format, or text, which is escaped.

    Returns
    -------
    Markup

    Examples
    --------
    >>> from damrisk_nb import course
    >>> course.formula("AFP = {} × {} = {}", 0.001, 0.02, 2e-5).striptags()
    'AFP = 0.001 × 0.02 = 2E-5'
    """
    first, *rest = template.split(" = ")
    steps = " ".join(f"<span>{step}</span>" for step in [first, *(f"= {step}" for step in rest)])
    return markup(f'<div class="dr-formula">{steps}</div>', *map(_Live, values))


def table(columns: Mapping[str, Iterable[Any]], formats: Mapping[str, str] | None = None) -> Markup:
    """Columns under their headings.

    Parameters
    ----------
    columns : dict of str to list
    formats : dict of str to str, optional
        A format such as ``.1%`` for some of the columns. Other numbers are shown to three figures.

    Returns
    -------
    Markup

    Examples
    --------
    >>> from damrisk_nb import course
    >>> "25.0%" in course.table({"Mode": ["A"], "Share": [0.25]}, {"Share": ".1%"})
    True
    """
    cells = [[one(value) for value in column] for column in columns.values()]
    if len({len(column) for column in cells}) > 1:
        counts = ", ".join(f'"{name}" has {len(column)}' for name, column in zip(columns, cells, strict=True))
        raise InputError(f"The columns differ in length: {counts}. Give them the same number of rows.")
    writers = {name: partial(written, style=(formats or {}).get(name, "")) for name in columns}
    return table_html(list(columns), list(zip(*cells, strict=True)), formats=writers)


def relative(value: Any, reference: Any) -> str:
    """How one number stands to another, in words.

    Parameters
    ----------
    value, reference : float

    Returns
    -------
    str
        Such as "21% above", "3.2% below", "2.5 times" or "equal to".

    Examples
    --------
    >>> from damrisk_nb import course
    >>> course.relative(0.6, 0.496)
    '21% above'
    """
    value, reference = one(value), one(reference)
    if abs(value - reference) <= 5e-5 * abs(reference):
        return "equal to"
    if not reference:
        return "above" if value > 0 else "below"
    ratio = value / reference
    if ratio >= 1.995:
        return f"{format_number(ratio, 2)} times"
    gap = abs(ratio - 1)
    return f"{gap:.{0 if 0.0995 <= gap < 0.995 else 1 if gap >= 0.00095 else 2}%} {'above' if ratio > 1 else 'below'}"


def against_source(source: str, rows: Mapping[str, tuple[Any, str]], tolerance: float = 0.0) -> Markup:
    """Each computed value beside a source's printed figure, and whether the two agree.

    Parameters
    ----------
    source : str
        Its name, for the table's heading.
    rows : dict of str to (float or str, str)
        For each quantity, the computed value and the text that is printed.
    tolerance : float
        They agree when the value rounds to the printed digits, or is within this share of them.

    Returns
    -------
    Markup

    Examples
    --------
    >>> from damrisk_nb import course
    >>> "Agrees" in course.against_source("chapter A-8", {"Union": (0.49612, "0.496")})
    True
    """
    lines = []
    for name, (value, printed) in rows.items():
        value = one(value)
        if isinstance(value, str):
            ours, agrees = value, value.lower() == printed.lower()
        else:
            ours, agrees = _compare(value, printed, tolerance)
        badge = markup(
            '<span class="dr-badge dr-{}">{}</span>', *(("good", "Agrees") if agrees else ("warning", "Differs"))
        )
        lines.append((name, markup('<span class="dr-live">{}</span>', ours), printed, badge))
    heading = ["Quantity", "Computed here", f"Printed in {source}", "Check"]
    return table_html(heading, lines, label=f"Comparison with {source}")


def _compare(value: float, printed: str, tolerance: float) -> tuple[str, bool]:
    """The value in the printed figure's style, and whether it agrees. In 1.4/50,000 the digits that count are 1.4."""
    theirs, first = parse_number(printed), _FIRST_NUMBER.findall(printed)[0].replace(",", "")
    _, digits, power = Decimal(first).as_tuple()
    last_place = 10.0 ** int(power) * (abs(theirs) / float(first) if theirs else 1)
    agrees = abs(value - theirs) <= max(0.5 * last_place * (1 + 1e-9), tolerance * abs(theirs))
    if printed.endswith("%"):
        return f"{value:.1%}", agrees
    return figures(value, max(len(digits), 3), 1 if "E" in printed or "/" in printed else 0), agrees
