"""What is always in view: the adjusted probabilities and the totals."""

from collections.abc import Sequence
from typing import Any

from damrisk_nb.methods.hill import Working
from damrisk_nb.model.numbers import format_number
from damrisk_nb.widgets.base import Markup, Tile, join, markup, notice, table_html, tiles

_TOTALS = ("Annual failure probability (AFP)", "Annualized life loss (ALL)")


def decimal(value: float, digits: int = 3) -> str:
    """As ``format_number``, but closer to how the chapters print a probability: 0.083 and 0.006."""
    if 0.05 <= value < 0.1 and digits == 3:
        return format_number(value, 2)
    return f"{value:.{digits}g}" if 0.001 <= value < 0.01 else format_number(value, digits)


def decimal_table(names: Sequence[str], rows: Sequence[Sequence[Any]], **style: Any) -> Markup:
    """A table of probabilities given the load."""

    def write(value: Any) -> Any:
        return value if isinstance(value, str) else decimal(value)

    return table_html(names, rows, formats=dict.fromkeys(names, write), **style)


def percent(share: float) -> str:
    if abs(share) < 1e-14:
        return "0%"
    return "under 0.01%" if abs(share) < 1e-4 else f"{format_number(100 * share, 2)}%"


def adjusted_table(hill: Working) -> Markup:
    rows: list[list[Any]]
    modes = zip(hill.modes, hill.unadjusted, hill.adjusted, hill.equal_shares, strict=True)
    if len(hill.loads) == 1:
        names = ["Failure mode", "As given", "Hill's share", "Equal share"]
        rows = [[name, p[0], adjusted[0], equal[0]] for name, p, adjusted, equal in modes]
        rows.append(["Total", hill.plain_sum[0], hill.union[0], hill.union[0]])
        return decimal_table(names, rows, label="Adjusted probabilities", total_row=True) + markup(
            "<p>Unimodal bounds <b>{} to {}</b> · Adjustment factor <b>{}</b></p>",
            *map(decimal, (*hill.bounds(0), hill.factor[0])),
        )
    frozen = len(hill.loads) if hill.frozen_from is None else hill.frozen_from + 1
    names = ["Hill's share", *(f"{load} (frozen)" if i >= frozen else load for i, load in enumerate(hill.loads))]
    rows = [[name, *adjusted] for name, _, adjusted, _ in modes]
    rows += [
        [markup("<b>{}</b>", "Union (upper bound)"), *hill.union],
        ["Largest (lower bound)", *hill.lower_bound],
        ["Plain sum", *hill.plain_sum],
        ["Adjustment factor", *hill.factor],
        ["Error of summing", *map(percent, hill.error)],
    ]
    return decimal_table(names, rows, label="Adjusted probabilities")


def totals(hill: Working) -> Markup:
    """A total that rests on a missing load probability or life loss says so, and is not shown as 0."""
    (afp_error, all_error), bounds = hill.total_error, hill.bounds()
    afp, lives = (
        Tile(label, format_number(after), f"{format_number(before)} before the adjustment")
        for label, after, before in zip(_TOTALS, hill.after, hill.before, strict=True)
    )
    error = Tile("Error of summing", percent(afp_error), f"of the AFP, and {percent(all_error)} of the ALL")
    bounded, harmless = "Bounds on the AFP", _without_life_loss(hill)
    if not hill.life_loss.any():
        lives = Tile(lives.label, "–", "It needs each mode's life loss", "warning")
        error = error._replace(note="of the AFP")
    elif harmless:
        lives = lives._replace(note=f"With no life loss from {some_names(harmless)}", kind="warning")
    if not hill.load_probability.any():
        load = hill.busiest_load
        afp = Tile(afp.label, "–", "It needs each load's probability", "warning")
        lives = lives if lives.value == "–" else afp._replace(label=lives.label)
        error = Tile(error.label, percent(hill.error[load]), f"given {hill.loads[load]}")
        bounded, bounds = f"Bounds, given {hill.loads[load]}", hill.bounds(load)
    width = f"a factor of {format_number(bounds.width)}: {'narrow' if bounds.narrow else 'wide'}"
    span = f"{format_number(bounds.lower)} to {format_number(bounds.upper)}"
    return tiles(afp, lives, error, Tile(bounded, span, width))


def _without_life_loss(hill: Working) -> list[str]:
    rows = zip(hill.modes, hill.unadjusted, hill.life_loss, strict=True)
    return [name for name, p, loss in rows if p[loss == 0].any()]


def cautions(hill: Working) -> Markup:
    """Entries that leave something out of the totals without being wrong."""
    texts = []
    if unlikely := [name for name, p in zip(hill.loads, hill.load_probability, strict=True) if p == 0]:
        texts.append(f"A load probability of 0 adds nothing to the totals: {some_names(unlikely)}.")
    if harmless := _without_life_loss(hill):
        texts.append(f"A breach with a life loss of 0 adds nothing to the ALL: {some_names(harmless)}.")
    if hill.component.combination.freeze and hill.component.loading == "seismic":
        texts.append("Freezing is on, but these loads are earthquakes. It is meant for loads that rise slowly.")
    if hill.frozen_from is not None and (hill.union[hill.frozen_from :] < 1).any():
        texts.append(
            "A breach is certain at one load but not at a later one. Freezing needs the loads in rising order."
        )
    return join(notice(text, "warning") for text in texts)


def some_names(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
