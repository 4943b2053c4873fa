"""A screening register for others to read: its parts for the worksheet, a page to print, a workbook and a CSV table."""

import os
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup

from damrisk_nb.files.text import write_atomic
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import format_number
from damrisk_nb.screening import descriptions
from damrisk_nb.screening.assessment import Assessment, assess
from damrisk_nb.screening.categories import (
    Units,
    consequence_category,
    flood_severity,
    likelihood_category,
    matrix_colour,
    warning_category,
)
from damrisk_nb.screening.example import example, invented_notice, invented_parts
from damrisk_nb.screening.register import Register
from damrisk_nb.screening.tables import matrix_table, reach_table, register_table

from .templates import environment

MATRIX_STYLE = Path(__file__).with_name("register_matrix.css")


def export(register: Register, path: str | os.PathLike[str]) -> None:
    """Write a register for others to read. A failed export leaves the old file whole.

    Parameters
    ----------
    register : Register
    path : str or path
        Its ending chooses the form: ``.html`` is a page to print, ``.xlsx`` a workbook with the modes, the reaches and
        the matrix, and ``.csv`` the table of modes.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from damrisk_nb import screening
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     screening.export(screening.example(), pathlib.Path(folder, "register.html"))
    """
    write_atomic(path, exported(register, Path(path).suffix.lower()))


def exported(register: Register, suffix: str) -> bytes:
    """The content of the file that `export` writes."""
    if suffix == ".html":
        modes = list(assess(register).values())
        return _template("register.html.j2").render(register=register, modes=modes, today=date.today()).encode()
    from damrisk_nb.files.exports import to_csv, to_excel  # pandas is slow to import

    if suffix == ".csv":
        return to_csv(register_table(register))
    if suffix == ".xlsx":
        tables = {"Register": register_table, "Reaches": reach_table, "Matrix": matrix_table}
        return to_excel({name: table(register) for name, table in tables.items()})
    raise InputError(f'A register cannot be exported as "{suffix}". End the name in .xlsx, .csv or .html.')


def matrix_html(modes: Sequence[Assessment], selected: int | None = None) -> Markup:
    """The matrix with each mode's number in its cell, and the list that is its key."""
    return _part("matrix", modes, selected) + _part("mode_list", modes, selected)


def reaches_html(screened: Assessment, units: Units) -> Markup:
    """The working of the potential life loss."""
    return _part("reaches", screened, units)


def figure(value: float, category: Callable[[float], str]) -> str:
    """Three figures, or more where rounding would put the number in another category: 99.97, not 100."""
    digits = next((n for n in range(3, 12) if category(float(f"{value:.{n}g}")) == category(value)), 12)
    return format_number(value, digits)


def amounts(screened: Assessment) -> tuple[str, str]:
    """The probability and the life loss in words, or nothing where only a category was chosen."""
    probability, life_loss = screened.probability, screened.life_loss
    return (
        "" if probability is None else f"{figure(probability, likelihood_category)} a year",
        "" if life_loss is None else f"{figure(life_loss, consequence_category)} lives",
    )


def _remarks(screened: Assessment, modes: Sequence[Assessment]) -> str:
    """The untouched example says as a whole that it is invented, so its modes need not."""
    invented = invented_parts(screened.mode) and [each.mode for each in modes] != list(example().modes)
    action = "Investigate" if screened.investigate else "Ruled out" if screened.ruled_out else ""
    return " · ".join(filter(None, ["Invented" if invented else "", action]))


def _severity_figure(measure: str, value: float | None, units: Units) -> str:
    """A depth or a DV, with the figures that show on which side of medium severity it lies."""

    def severity(number: float) -> str:
        return (
            flood_severity(depth=number, units=units) if measure == "depth" else flood_severity(dv=number, units=units)
        )

    return "" if value is None else figure(value, severity)


def _part(name: str, *arguments: object) -> Markup:
    return getattr(_template("register_parts.html.j2").module, name)(*arguments)


def _template(name: str) -> jinja2.Template:
    return _environment().get_template(name)


@cache
def _environment() -> jinja2.Environment:
    """The shared environment, with this report's own helpers."""
    own = environment().overlay()
    helpers = (amounts, consequence_category, figure, invented_notice, matrix_colour, warning_category)
    own.globals = {**own.globals, **{helper.__name__: helper for helper in helpers}}
    own.globals.update(words=descriptions, remarks=_remarks, severity_figure=_severity_figure)
    return own
