"""The matrix, the list of modes and the printed register, as HTML. Users' text is always escaped."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from markupsafe import Markup

from ..model.numbers import format_number
from .assessment import Assessment, assess
from .categories import (
    CONSEQUENCES,
    LIKELIHOODS,
    Consequence,
    Likelihood,
    consequence_category,
    likelihood_category,
    matrix_colour,
    warning_category,
)
from .descriptions import CONSEQUENCE, LIKELIHOOD, PFMA, SOURCE, UNIT_NAMES
from .register import Register

STYLE = Path(__file__).with_name("drawing.css")


def _fill(template: str, *values: object) -> Markup:
    return Markup(template).format(*values)


def _join(parts: Iterable[Markup]) -> Markup:
    return Markup().join(parts)


def figure(value: float, category: Callable[[float], str]) -> str:
    """Three figures, or more where rounding would put the number in another category: 99.97, not 100."""
    digits = next((n for n in range(3, 12) if category(float(f"{value:.{n}g}")) == category(value)), 12)
    return format_number(value, digits)


def amounts(each: Assessment) -> tuple[str, str]:
    """The probability and the life loss in words, or nothing where only a category was chosen."""
    return (
        "" if each.probability is None else f"{figure(each.probability, likelihood_category)} a year",
        "" if each.life_loss is None else f"{figure(each.life_loss, consequence_category)} lives",
    )


def _marker(row: int, each: Assessment, selected: int | None) -> Markup:
    kind = " sc-ruled-out" * (each.mode.pfma_category == "IV") + " sc-selected" * (row == selected)
    return _fill('<span class="sc-marker{}">{}{}</span>', kind, row + 1, "?" * each.investigate)


def matrix_html(modes: Sequence[Assessment], selected: int | None = None) -> Markup:
    """Each mode's number in its cell. The cells to which the selected mode might move are outlined."""
    placed = defaultdict(list)
    for row, each in enumerate(modes):
        button = '<button type="button" data-row="{0}" title="{1}" aria-label="{1}, on the matrix">{2}</button>'
        placed[each.likelihood, each.consequence].append(
            _fill(button, row, each.mode.name, _marker(row, each, selected))
        )
    open_cells = set() if selected is None else {move[:2] for move in modes[selected].moves}

    def cell(likelihood: Likelihood, consequence: Consequence) -> Markup:
        colour = matrix_colour(likelihood, consequence)
        return _fill(
            '<td class="sc-{0}{1}" aria-label="{2}, category {3}: {0}"><i aria-hidden="true">{4}</i>{5}</td>',
            *(colour, " sc-open" * ((likelihood, consequence) in open_cells), likelihood, consequence),
            *(colour[0].upper(), _join(placed[likelihood, consequence])),
        )

    body = _join(
        _fill(
            '<tr><th scope="row">{}<small>{}</small></th>{}</tr>',
            *(likelihood, LIKELIHOOD[likelihood][0], _join(cell(likelihood, each) for each in CONSEQUENCES)),
        )
        for likelihood in reversed(LIKELIHOODS)
    )
    foot = _join(_fill('<th scope="col">{}<small>{}</small></th>', each, CONSEQUENCE[each][0]) for each in CONSEQUENCES)
    return _fill(
        '<table class="sc-matrix" aria-label="Risk matrix"><thead><tr><th>Likelihood</th><th colspan="6"></th></tr>'
        "</thead><tbody>{}</tbody><tfoot><tr><th>Consequence<small>life loss</small></th>{}</tr></tfoot></table>"
        '<p class="sc-key"><b>G</b>reen, <b>Y</b>ellow, <b>R</b>ed. <b>?</b> Investigate.{}</p>',
        *(body, foot, " Dashed: where it may move." * bool(open_cells)),
    )


def list_html(modes: Sequence[Assessment], selected: int | None = None) -> Markup:
    """The key to the matrix: each mode's number, name and colour."""
    items = _join(
        _fill(
            '<li><button type="button" data-row="{}" aria-pressed="{}">{}<span class="sc-name">{}</span>'
            '<small>{}</small><span class="sc-colour sc-{}">{}</span></button></li>',
            *(row, str(row == selected).lower(), _marker(row, each, selected), each.mode.name),
            "Investigate" if each.investigate else "Ruled out" * (each.mode.pfma_category == "IV"),
            *(each.colour or "none", (each.colour or "not placed").capitalize()),
        )
        for row, each in enumerate(modes)
    )
    return _fill('<ol class="sc-list" aria-label="Potential failure modes">{}</ol>', items)


def reaches_html(each: Assessment, units: str) -> Markup:
    """The working of the potential life loss."""
    if not each.reaches:
        return Markup()
    row = (
        "<tr><td>{}</td>"
        + '<td class="dr-number">{}</td>' * 2
        + "<td>{}</td>" * 2
        + '<td class="dr-number">{}</td>' * 2
    )
    body = _join(
        _fill(
            row + "</tr>",
            *(reach.name, format_number(reach.population_at_risk)),
            "" if reach.depth_velocity is None else format_number(reach.depth_velocity),
            *(severity.capitalize() + " (chosen)" * bool(reach.severity), warning_category(reach.warning_minutes)),
            *(f"× {rate:g}", f"= {format_number(life_loss)}"),
        )
        for reach, severity, rate, life_loss in each.reaches
    )
    total = figure(math.fsum(reach.life_loss for reach in each.reaches), consequence_category)
    body += _fill('<tr class="dr-total"><td colspan="6">All reaches</td><td class="dr-number">{}</td></tr>', total)
    head = _fill(
        row.replace("td", "th") + "</tr>",
        *("Reach", "People at risk", f"DV ({UNIT_NAMES[units]['dv']})", "Severity", "Warning", "Fatality rate"),
        "Life loss",
    )
    return _fill(
        '<table class="dr-frame" aria-label="Life loss"><thead>{}</thead><tbody>{}</tbody></table>', head, body
    )


def page_html(register: Register) -> str:
    """The whole register as one page that needs no network, to print or send."""
    modes = list(assess(register).values())
    return _fill(
        '<!doctype html><html lang="en"><head><meta charset="utf-8"><title>{0}</title><style>{1}</style></head>'
        '<body class="sc-page"><h1>{0}</h1><p>Qualitative risk screening. {2}</p>'
        '<div class="sc-summary"><div>{3}</div>{4}</div>{5}<p class="sc-key">{6}</p></body></html>',
        *(
            register.name,
            Markup(STYLE.read_text(encoding="utf-8")),
            register.notes,
            matrix_html(modes),
            list_html(modes),
        ),
        *(_join(_section(row, each, register.units) for row, each in enumerate(modes)), SOURCE),
    )


def _section(row: int, each: Assessment, units: str) -> Markup:
    def place(category: str | None, amount: str, confidence: str) -> str:
        return f"{category}{amount and f' ({amount})'}, with {confidence} confidence" if category else ""

    probability, life_loss = amounts(each)
    mode = each.mode
    facts = {
        "PFMA category": f"{mode.pfma_category}: {PFMA[mode.pfma_category]}" if mode.pfma_category else "",
        "Loading": (mode.loading or "").capitalize(),
        "Adverse factors": "\n".join(mode.adverse),
        "Favourable factors": "\n".join(mode.favourable),
        "Likelihood": place(each.likelihood, probability, mode.likelihood_confidence),
        "Consequence category": place(each.consequence, life_loss, mode.consequence_confidence),
        "Colour": (each.colour or "").capitalize(),
        "Advice": " ".join([each.advice, *each.conflicts]),
    }
    listed = _join(_fill("<dt>{}</dt><dd>{}</dd>", name, text) for name, text in facts.items() if text)
    template = "<section><h2>{}. {}</h2><p>{}</p><dl>{}</dl>{}</section>"
    return _fill(template, row + 1, mode.name, mode.description, listed, reaches_html(each, units))
