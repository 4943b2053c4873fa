"""The one Jinja environment. Every report extends ``base.html.j2``, and every value is escaped."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from damrisk_nb.model.numbers import format_exact, format_number

from . import words


@cache
def environment() -> jinja2.Environment:
    """Finds templates and style sheets in this folder, and has the number formats as filters."""
    found = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    wording = (words.about, words.beside, words.capital, words.odds, words.percent, words.times)
    found.filters.update({write.__name__: write for write in wording})
    found.filters.update(number=format_number, exact=format_exact, width="{:.1%}".format)
    return found


def render(template: str, /, **values: Any) -> str:
    """A whole page."""
    return environment().get_template(template).render(**values)
