"""A briefing as HTML: its parts for the page, and the whole as one file."""

import re
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from . import assumptions, choices, templates
from .brief import Brief

STYLE = Path(__file__).with_name("sections.css")
TITLES = {
    "alternatives": "What could be done?",
    "what_if": "What if the inputs were different?",
    "turning": "What would have to be true for the answer to change?",
    "losses": "How likely is a large loss of life?",
    "modes": "The risk from each way of failing",
    "assumptions": "Assumptions and reasons",
}


def part(name: str, *arguments: Any) -> Markup:
    """One of the macros of ``sections.html.j2``."""
    return getattr(_environment().get_template("sections.html.j2").module, name)(*arguments)


def report(brief: Brief) -> str:
    """One file with no script and no link to anything outside it, so that it opens offline and passes mail filters."""
    return _environment().get_template("report.html.j2").render(brief=brief, titles=TITLES, today=date.today())


@cache
def _environment() -> jinja2.Environment:
    environment = templates.environment()
    helpers = (assumptions.loading, assumptions.steps, choices.best_alternatives, choices.side_effects)
    environment.globals.update({helper.__name__: helper for helper in helpers}, svg=_svg)
    return environment


def _svg(chart: Any, name: str) -> Markup:
    """Vega escapes the text. Its ids start again in each drawing, so they are made to differ within one page."""
    import vl_convert

    drawing = vl_convert.vegalite_to_svg(chart.to_dict(validate=False))
    return Markup(re.sub(r'(<clipPath id="|clip-path="url\(#)', rf"\g<1>{name}-", drawing))
