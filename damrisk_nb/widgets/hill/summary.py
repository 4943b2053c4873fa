"""What is always in view: the adjusted probabilities and the totals."""

from collections.abc import Sequence
from typing import Any

from damrisk_nb.methods.hill import Working
from damrisk_nb.model.numbers import format_number
from damrisk_nb.widgets.base import Markup, Tile, join, markup, notice, table_html, tiles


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
    (afp_error, all_error), bounds = hill.total_error, hill.bounds()

    def pair(label: str, i: int) -> Tile:
        return Tile(label, format_number(hill.after[i]), f"{format_number(hill.before[i])} before the adjustment")

    return tiles(
        pair("Annual failure probability (AFP)", 0),
        pair("Annualized life loss (ALL)", 1),
        Tile("Error of summing", percent(afp_error), f"of the AFP, and {percent(all_error)} of the ALL"),
        Tile(
            "Bounds on the AFP",
            f"{format_number(bounds.lower)} to {format_number(bounds.upper)}",
            f"a factor of {format_number(bounds.width)}: {'narrow' if bounds.narrow else 'wide'}",
        ),
    )


def cautions(hill: Working) -> Markup:
    """Entries that leave something out of the totals without being wrong."""
    texts = []
    if unlikely := [name for name, p in zip(hill.loads, hill.load_probability, strict=True) if p == 0]:
        texts.append(f"A load probability of 0 adds nothing to the totals: {_some(unlikely)}.")
    rows = zip(hill.modes, hill.unadjusted, hill.life_loss, strict=True)
    if harmless := [name for name, p, loss in rows if p[loss == 0].any()]:
        texts.append(f"A breach with a life loss of 0 adds nothing to the ALL: {_some(harmless)}.")
    if hill.component.combination.freeze and hill.component.loading == "seismic":
        texts.append("Freezing is on, but these loads are earthquakes. It is meant for loads that rise slowly.")
    if hill.frozen_from is not None and (hill.union[hill.frozen_from :] < 1).any():
        texts.append(
            "A breach is certain at one load but not at a later one. Freezing needs the loads in rising order."
        )
    return join(notice(text, "warning") for text in texts)


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
