"""Where the modes overlap: permutations, the Venn diagram, and the intersection as an event of its own."""

import textwrap
from collections.abc import Sequence
from typing import Any

from damrisk_nb.methods.hill import PERMUTED_MODES, Permutation, Working, total
from damrisk_nb.model.numbers import format_number
from damrisk_nb.widgets.base import Markup, join, markup, notice, table_html

from .summary import decimal, decimal_table, percent
from .working import equals, number, split, step, terms

_OUTLINES = [("#17608f", ""), ("#b45309", "9 4"), ("#1d6f47", "2 4")]  # colour and dashes
# For two and for three modes: the radius, each circle's centre, where its name goes, and the middle of each region.
_VENN: dict[int, Any] = {
    2: (
        115,
        [(195, 175), (325, 175)],
        [(16, 24, "start"), (504, 24, "end")],
        {(0,): (145, 180), (1,): (375, 180), (0, 1): (260, 180)},
    ),
    3: (
        102,
        [(205, 135), (315, 135), (260, 228)],
        [(16, 24, "start"), (504, 24, "end"), (16, 300, "start")],
        {
            (0,): (160, 122), (1,): (360, 122), (2,): (260, 286),
            (0, 1): (260, 106), (0, 2): (199, 207), (1, 2): (321, 207), (0, 1, 2): (260, 168),
        },
    ),
}  # fmt: skip


def outcome_name(modes: Sequence[str], outcome: Permutation) -> str:
    names = [modes[mode] for mode in outcome.breaches]
    return "No breach" if not names else f"{names[0]} only" if len(names) == 1 else " + ".join(names)


def permutations(hill: Working, load: int) -> Markup:
    count = len(hill.modes)
    if count > PERMUTED_MODES:
        return notice(f"Permutations are listed for up to {PERMUTED_MODES} modes. Each further mode doubles the list.")
    outcomes = hill.permutations(load)
    rows: list[Any] = [
        [outcome_name(hill.modes, outcome), " × ".join(map(number, outcome.factors)), outcome.probability]
        for outcome in outcomes
    ]
    rows.append(["Any breach (the union)", "", hill.union[load]])
    table = decimal_table(
        ["What breaches", "Product", "Probability"], rows, label="Permutations", total_row=True, max_rows=len(rows)
    )
    table += markup(
        '<p class="dr-muted">Each product has p for a mode that breaches and 1 − p for one that holds. '
        "The {:,} outcomes exclude each other and sum to 1, so an event tree that lists them all needs no "
        "adjustment (chapter I-5).</p>",
        len(outcomes),
    )
    return split(table, venn(hill.modes, outcomes)) if count in _VENN else table


def venn(modes: Sequence[str], outcomes: Sequence[Permutation]) -> Markup:
    radius, centres, corners, regions = _VENN[len(modes)]
    parts = [Markup('<rect x="1" y="1" width="518" height="348" rx="6" fill="#fff" stroke="#aab5c0"/>')]
    for name, (x, y), (left, top, anchor), (colour, dashes) in zip(modes, centres, corners, _OUTLINES, strict=False):
        circle = (
            '<circle cx="{}" cy="{}" r="{}" fill="{c}" fill-opacity=".13" stroke="{c}" stroke-width="2" '
            'stroke-dasharray="{}"/>'
        )
        parts.append(markup(circle, x, y, radius, dashes or "none", c=colour))
        for row, line in enumerate(textwrap.wrap(name, 16, max_lines=2, placeholder="…")):
            label = '<text x="{}" y="{}" text-anchor="{}" fill="{}" font-weight="600">{}</text>'
            parts.append(markup(label, left, top + 17 * row, anchor, colour, line))
    for outcome in outcomes:
        text, title = decimal(outcome.probability), outcome_name(modes, outcome)
        x, y = regions.get(outcome.breaches, (504, 334))
        anchor, text = ("middle", text) if outcome.breaches else ("end", f"No breach {text}")
        parts.append(
            markup('<text x="{}" y="{}" text-anchor="{}"><title>{}</title>{}</text>', x, y, anchor, title, text)
        )
    return markup(
        '<svg viewBox="0 0 520 350" style="display: block; width: 100%; max-width: 520px; margin: auto" role="img" '
        'aria-label="Venn diagram" font-size="14" fill="#1c2733">{}</svg>'
        '<p class="dr-muted" style="text-align: center">The box is every outcome. Areas are not to scale.</p>',
        join(parts),
    )


def event_names(modes: Sequence[str]) -> list[str]:
    return [
        *(f"{name} only" for name in modes),
        "Both (the intersection)" if len(modes) == 2 else "Two or more (the intersection)",
    ]


def intersection(hill: Working) -> Markup:
    """The intersection beside the single breaches, and the three cases of section A-8.9 for the ALL."""
    events = hill.events()
    whole = total(events)
    rows = [
        [name, event.failure_probability, event.life_loss, event.annualized_life_loss, *event.share_of(whole)]
        for name, event in zip([*event_names(hill.modes), "Total"], [*events, whole], strict=True)
    ]
    left = markup("<h4>Events that exclude each other</h4>") + table_html(
        ["Event", "AFP", "Life loss", "ALL", "Of AFP", "Of ALL"],
        rows,
        label="Intersection",
        formats={"Of AFP": percent, "Of ALL": percent},
        total_row=True,
    )
    left += markup(
        "<p>Show the intersection as a point of its own when it is large enough to bear on the decision. "
        "Each mode then stands for its breaching alone, so nothing is counted twice.</p>"
    )
    if hill.frozen_from is not None:
        left += notice("These events, and cases 2 and 3, are not frozen.")
    if hill.unadjusted.tolist() == [[0.5], [0.9]] and hill.life_loss.tolist() == [[10], [20]]:
        left += notice(
            "Section A-8.9 prints this example with the AFPs of the two single breaches swapped. With its life loss of "
            "50, the intersection is 70% of the ALL, and not the 80% printed there."
        )

    def annual(value: float) -> str:
        return format_number(value, 4)

    after, alone = hill.after, total(events[:-1])
    right = step(
        "Case 1. The modes flood the same people, with similar life loss",
        equals(f"{annual(after.failure_probability)} × {number(after.life_loss)}", format_number(after[1])),
        "Multiply the adjusted AFP by the life loss. With the modes' mean life loss, as here, this is Hill's ALL.",
    )
    right += step(
        "Case 2. The modes flood different people, so their losses add",
        equals(
            terms((mode.annualized_life_loss for mode in hill.mode_totals(hill.unadjusted)), " + ", annual),
            format_number(hill.before[1]),
        ),
        "Two dikes on separate drainages, say. The ALL is the plain sum, with no adjustment.",
    )
    together = f"{annual(events[-1].failure_probability)} × {number(events[-1].life_loss)}"
    right += step(
        "Case 3. The life losses differ widely",
        equals(f"{annual(alone.annualized_life_loss)} + {together}", format_number(whole[1])),
        "The ALL of the single breaches, plus the intersection at a life loss of its own.",
    )
    return split(left, right)
