"""The working, written out with the user's numbers in it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from damrisk_nb.methods.hill import Working, total
from damrisk_nb.model.numbers import format_number
from damrisk_nb.widgets.base import Markup, join, markup, notice, table_html
from damrisk_nb.widgets.base.html import unbroken

from .summary import decimal, decimal_table, percent

_TERMS = 12  # of one formula; the middle of a longer one is left out


def number(value: float) -> str:
    """A figure that goes into a formula, with one more digit than a result, so that the sums can be followed."""
    return decimal(value, 4)


def step(title: str, formula: Any, note: Any = "") -> Markup:
    template = '<div><h4>{}</h4><div class="dr-formula">{}</div><p class="dr-muted">{}</p></div>'
    return markup(template, title, unbroken(formula), note)


def equals(left: Any, result: float | str) -> Markup:
    return markup("{} = <b>{}</b>", left, result if isinstance(result, str) else decimal(result))


def split(*parts: Any, least: int = 440) -> Markup:
    """Pieces side by side, where each can have ``least`` pixels."""
    pieces = join(markup("<div>{}</div>", part) for part in parts)
    return markup('<div class="dr-split" style="--dr-least: {}px">{}</div>', least, pieces)


def terms(values: Iterable[Any], sep: str, write: Callable[[Any], Any] = number) -> Markup:
    items = list(values)
    if len(items) > _TERMS:
        return join([*map(write, items[: _TERMS - 2]), "…", write(items[-1])], sep)
    return join(map(write, items), sep)


def _lines(lines: Sequence[Any]) -> Markup:
    return terms(lines, "<br>", lambda line: line)


def working(hill: Working, load: int) -> Markup:
    p, plain, union, factor = hill.unadjusted[:, load], hill.plain_sum[load], hill.union[load], hill.factor[load]
    over_one = "It is above 1, so it cannot be a probability." if plain > 1 else ""
    first = step(
        "1. Add the probabilities",
        equals(terms(p, " + "), plain),
        f"The plain sum counts twice any event in which two modes breach. {over_one}",
    )
    first += step(
        "2. Bound the chance that any mode breaches",
        _lines(
            [
                equals(markup("Lower: max({})", terms(p, ", ")), hill.lower_bound[load]),
                equals(markup("Upper: 1 − {}", terms(p, "", lambda x: f"(1 − {number(x)})")), union),
            ]
        ),
        "The lower holds for perfectly correlated modes. The upper, the union, holds for independent ones, "
        "and is used from here on (equation A-8.1).",
    )
    first += step(
        "3. Divide the union by the sum",
        equals(f"{number(union)} / {number(plain)}", factor) if plain else "No mode can breach, so the factor is 1.",
        "This is the adjustment factor.",
    )
    second = _scaling(hill, load) + step(
        "5. Find the error of summing",
        equals(f"1 − {number(factor)}", percent(hill.error[load])),
        f"That much of the sum is overlap (equation A-8.5). Put the other way, the sum is "
        f"{percent(hill.overstatement[load])} above the union.",
    )
    return split(first, second + _weighting(hill))


def _scaling(hill: Working, load: int) -> Markup:
    title, adjusted, frozen = "4. Scale each mode by the factor", hill.adjusted[:, load], hill.frozen_from
    if frozen is not None and load > frozen:
        return step(
            "4. Keep the frozen shares",
            _lines([equals(name, share) for name, share in zip(hill.modes, adjusted, strict=True)]),
            f"A breach was already certain at {hill.loads[frozen]}, so the shares from there are kept.",
        )
    rows = zip(hill.modes, hill.unadjusted[:, load], adjusted, strict=True)
    return step(
        title,
        _lines([equals(f"{name}: {number(p)} × {number(hill.factor[load])}", share) for name, p, share in rows]),
        f"Hill's shares add up to the union, {format_number(hill.union[load])} (equation A-8.6).",
    )


def _weighting(hill: Working) -> Markup:
    def weighted(pair: Sequence[float]) -> str:
        return f"{format_number(pair[0], 4)} × {number(pair[1])}"

    loads = zip(hill.load_probability, hill.adjusted_sum, strict=True)
    modes = [(mode.failure_probability, mode.life_loss) for mode in hill.adjusted_by_mode]
    return step(
        "6. Weight by the load, and then by life loss",
        _lines(
            [
                equals(markup("AFP: {}", terms(loads, " + ", weighted)), format_number(hill.after[0])),
                equals(markup("ALL: {}", terms(modes, " + ", weighted)), format_number(hill.after[1])),
            ]
        ),
        "The AFP has a term for each load. The ALL has one for each mode: its adjusted AFP times its life loss.",
    )


def shares(hill: Working, load: int) -> Markup:
    """Two ways to hand the overlap back, and what each does to the annual figures."""
    p, proportional, equal = (array[:, load] for array in (hill.unadjusted, hill.adjusted, hill.equal_shares))
    rows: list[Any] = [*zip(hill.modes, p, proportional, equal, strict=True)]
    rows.append(["Total", hill.plain_sum[load], hill.adjusted_sum[load], hill.union[load]])
    left = markup("<h4>Probability of breach, given the load</h4>") + decimal_table(
        ["Failure mode", "As given", "Hill's share", "Equal share"], rows, label="Shares", total_row=True
    )
    left += markup(
        "<p>Hill hands the overlap back in proportion to each mode's probability. Equal shares split each overlap "
        "evenly among the modes in it, as if each were as likely to breach first (chapter I-5). The total is the same, "
        "but the ALL can differ, so record which you used.</p>"
    )
    if 1 < len(hill.modes) <= 4:
        outcomes, lines = hill.permutations(load), []
        for mode, name in enumerate(hill.modes):
            parts = [(o.probability, len(o.breaches)) for o in outcomes if mode in o.breaches]
            split_up = " + ".join(number(chance) + (f"/{among}" if among > 1 else "") for chance, among in parts)
            lines.append(equals(f"{name}: {split_up}", equal[mode]))
        left += step("Equal shares, from the permutations", _lines(lines))

    ways = [hill.mode_totals(hill.unadjusted), hill.adjusted_by_mode, hill.mode_totals(hill.equal_shares)]
    right = Markup()
    for i, title in enumerate(["Annual failure probability", "Annualized life loss"]):
        rows = [[name, *(way[mode][i] for way in ways)] for mode, name in enumerate(hill.modes)]
        rows.append(["Total", *(total(way)[i] for way in ways)])
        names = ["Failure mode", "As given", "Hill's share", "Equal share"]
        right += markup("<h4>{}</h4>", title) + table_html(names, rows, label=f"{title} by mode", total_row=True)
    right += markup(
        '<p class="dr-muted">An f-N chart shows each mode as given and the total adjusted. '
        "An F-N chart needs the adjusted modes (A-8.9).</p>"
    )
    frozen = (
        notice("Hill's shares are frozen here, and the equal shares are not.") if hill.frozen_from is not None else ""
    )
    return split(left, right) + frozen
