"""A briefing as HTML: its parts for the page, and the whole report as one file."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, groupby
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from . import assumptions, templates
from .blocks import Block, Picture
from .brief import Brief
from .contents import contents_of

STYLE = Path(__file__).with_name("sections.css")
_drawings = count(1)


def part(name: str, *arguments: Any) -> Markup:
    """One of the macros of ``sections.html.j2``."""
    return getattr(_environment().get_template("sections.html.j2").module, name)(*arguments)


def blocks_html(blocks: Sequence[Block]) -> Markup:
    return _environment().get_template("blocks.html.j2").module.blocks(blocks)  # type: ignore[attr-defined]


def html_report(brief: Brief) -> str:
    """One file with no script and no link to anything outside it, so that it opens offline and passes mail filters."""
    return _environment().get_template("report.html.j2").render(brief=brief, contents=contents_of(brief))


@cache
def _environment() -> jinja2.Environment:
    environment = templates.environment()
    environment.globals.update(loading=assumptions.loading, steps=assumptions.steps, svg=_svg, runs_of=_runs_of)
    return environment


def _runs_of(blocks: Sequence[Block]) -> Iterator[tuple[bool, list[Block]]]:
    """Neighbouring pictures apart from the rest, so that they can stand side by side."""
    return ((pictures, list(run)) for pictures, run in groupby(blocks, lambda block: isinstance(block, Picture)))


def _svg(picture: Picture) -> Markup:
    """A drawing escapes its own text. Vega's ids start again in each, so they are made to differ within one page."""
    return Markup(re.sub(r'(<clipPath id="|clip-path="url\(#)', rf"\g<1>d{next(_drawings)}-", picture.svg()))
