"""Everyone's ranges on one axis, as plain HTML: light enough for a phone, and the same in the record."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from damrisk_nb.elicitation.effect import Effect, TotalRisk
from damrisk_nb.elicitation.entries import METHODS, Estimate, method_name
from damrisk_nb.elicitation.points import POINTS, Quantity, rounded
from damrisk_nb.elicitation.pooling import Pool, log_scale, mean_of, orders, spread
from damrisk_nb.elicitation.rounds import Fate, ShownPool
from damrisk_nb.elicitation.state import Topic
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.values import Distribution

STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
FATES: dict[Fate, str] = {
    "": "",
    "accepted": "Accepted",
    "replaced": "Accepted, and later replaced",
    "withdrawn": "Accepted, and later withdrawn",
}
_SIGNS = {"above": "▲", "at": "=", "below": "▽", "unsettled": "?"}
_MOST_TICKS = 6
_DEEPEST = 15  # decades; anything smaller sits at the axis's end
_join = Markup().join


class Line(NamedTuple):
    """One row. ``earlier`` is the same person's estimate a round before."""

    label: str
    kind: str
    numbers: tuple[float, ...] = ()
    mean: float | None = None
    earlier: tuple[float, ...] = ()
    remark: str = ""
    effect: Effect | None = None
    value: float | Distribution | None = None


def people_lines(
    topic: Topic, called: Mapping[str, str], number: int, odds: bool = False, effects: Iterable[Effect] = ()
) -> list[Line]:
    """The estimates that stand after a revealed round, with how each moved."""
    now = {person.name: answer for person, answer in topic.standing(number).items()}
    before = {person.name: answer.estimate.numbers for person, answer in topic.standing(number - 1).items()}
    effect = {effect.label: effect for effect in effects if effect.kind == "estimator"}
    lines = []
    for name, label in called.items():
        if answer := now.get(name):
            estimate = answer.estimate
            earlier = before.get(name, ()) if estimate.round == number else ()
            outdated = "⚠ Given under other conditions" * (topic.is_outdated(answer) and not estimate.abstains)
            remark = " · ".join(filter(None, [outdated, _remark(estimate, number, earlier, odds)]))
            value = None if estimate.abstains else estimate.value
            figures = estimate.numbers, mean_of(estimate), earlier
            lines.append(Line(label, "person", *figures, remark, effect.get(name), value))
    return lines


def pool_lines(
    pools: Mapping[str, Pool | str], quantity: Quantity, chosen: str = "", effects: Iterable[Effect] = ()
) -> list[Line]:
    effect = {effect.label: effect for effect in effects if effect.kind == "pool"}
    lines = [_pool_line(method, pool, quantity, method == chosen, pools.get("mean")) for method, pool in pools.items()]
    return [line._replace(effect=effect.get(line.label)) for line in lines]


def shown_pool_lines(pools: Sequence[ShownPool], quantity: Quantity, named: bool) -> list[Line]:
    """A round's pools for the record. Only the one that is in the study is marked as chosen."""
    mean, lines = next((shown.pool for shown in pools if shown.method == "mean"), None), []
    for method, pool, weights, fate in pools:
        line = _pool_line(method, pool, quantity, fate == "accepted", mean)
        remarks = [FATES[fate], weights_words(weights, named), line.remark]
        lines.append(line._replace(remark=" · ".join(filter(None, remarks))))
    return lines


def weights_words(weights: Mapping[str, float], named: bool) -> str:
    """The room may know who has which weight, so without names they are listed by size alone."""
    if not weights:
        return ""
    if named:
        return f"Weights: {', '.join(f'{name} {weight:g}' for name, weight in weights.items())}"
    sizes = sorted(weights.values(), reverse=True)
    return "Equal weights" if sizes[0] == sizes[-1] else f"Weights, by size: {', '.join(f'{w:g}' for w in sizes)}"


def _pool_line(method: str, pool: Pool | str, quantity: Quantity, chosen: bool, mean: Pool | str | None) -> Line:
    name, kind = method_name(method, quantity), "pool dr-chosen" if chosen else "pool"
    if isinstance(pool, str):
        return Line(name, kind, remark=pool)
    numbers = pool.low, pool.likely, pool.high
    return Line(name, kind, numbers, pool.mean, remark=_veto(pool, mean, quantity), value=pool.value)


def _veto(pool: Pool, mean: Pool | str | None, quantity: Quantity) -> str:
    """In a mean of log odds, one person's 0 or 1 outweighs everyone else."""
    extremes = (0, 1) if quantity == "probability" else (0,)
    if pool.method == "geometric_odds" and isinstance(mean, Pool):
        for point in POINTS:
            if (p := getattr(pool, point)) in extremes and p != getattr(mean, point):
                return f"One {point} value of exactly {p:g} makes this pool's {p:g}, whatever the others say."
    return ""


def _remark(estimate: Estimate, number: int, earlier: tuple[float, ...], odds: bool) -> str:
    facts = ["Abstained"] if estimate.abstains else []
    if estimate.round < number:
        facts.append(f"Stands from round {estimate.round}")
    elif earlier and estimate.numbers:
        moved = orders(earlier[1], estimate.numbers[1], odds)
        size = f" {abs(moved):.1f} orders" if 0.05 <= abs(moved) < math.inf else ""
        facts.append(f"{'↑ Up' if moved > 0 else '↓ Down'}{size} from {rounded(earlier[1])}" if moved else "Held")
    if estimate.confidence:
        facts.append(f"{estimate.confidence.capitalize()} confidence")
    return " · ".join([*facts, f"“{estimate.comment}”"] if estimate.comment else facts)


def spread_words(topic: Topic, rounds: int, odds: bool = False) -> str:
    """The spread of each of the first so many revealed rounds, in a sentence or two."""
    spreads = {}
    for number in range(1, rounds + 1):
        estimates = [answer.estimate for answer in topic.standing(number).values()]
        if any(not estimate.abstains for estimate in estimates):
            spreads[number] = spread(estimates, odds)
    if rounds not in spreads:
        return "Nobody gave an estimate."
    _, last = spreads.popitem()
    end = "0 or 1" if odds else "0"
    if math.isinf(last.likely):
        return f"A likely value is exactly {end}, so the spread cannot be counted in orders of magnitude."
    words = f"Likely values span {orders_words(last.likely)} orders of magnitude{' in odds' if odds else ''}"
    if spreads:
        words += f" ({', '.join(f'round {n}: {orders_words(one.likely)}' for n, one in spreads.items())})"
    whole = f"reach {end}" if math.isinf(last.overall) else f"span {orders_words(last.overall)}"
    return f"{words}. The whole ranges {whole}."


def orders_words(size: float) -> str:
    return f"{size:.1f}" if math.isfinite(size) else "∞"


def ratio_words(ratio: float) -> str:
    """Two figures, or as many more as it takes to tell it from 1."""
    return next((text for digits in range(2, 7) if (text := format_number(ratio, digits)) != "1"), "1")


def ratio_html(effect: Effect | None) -> Markup:
    """Total risk as a multiple of the guideline, with a sign for the side that it is on."""
    if effect is None:
        return Markup()
    if effect.outcome is None:
        return Markup('<span title="{}">n/a</span>').format(effect.problem)
    risk = effect.outcome
    template = Markup('<span class="dr-risk-{}" title="{}">{}× {}</span>')
    return template.format(risk.status, verdict_label(risk), ratio_words(risk.ratio), _SIGNS[risk.status])


def verdict_label(risk: TotalRisk) -> str:
    from damrisk_nb.methods.verdict import LABELS  # it loads the engine, which a phone's page does without

    return LABELS[risk.status]


class Axis:
    """Whole decades of probability or of odds. An exact 0 or 1 gets a stop of its own at the end."""

    def __init__(self, numbers: Iterable[float], odds: bool) -> None:
        self.odds = odds
        scaled = [log_scale(number, odds) for number in numbers]
        finite = [min(max(x, -_DEEPEST), _DEEPEST) for x in scaled if math.isfinite(x)] or [0.0]
        low, high = (math.floor(min(finite) + 1e-9), math.ceil(max(finite) - 1e-9))
        low -= low == high
        step = math.ceil((high - low) / (_MOST_TICKS - 1))
        low = high - step * math.ceil((high - low) / step)
        self.low = low - step * (-math.inf in scaled)
        self.high = high + step * (math.inf in scaled)
        self.ticks = {self._percent(decade): self._tick(decade) for decade in range(low, high + 1, step)}
        zero = "p = 0" if odds else "0"
        self.ticks |= {
            place: text for place, text, x in ((0.0, zero, -math.inf), (100.0, "p = 1", math.inf)) if x in scaled
        }

    def _tick(self, decade: int) -> str:
        if not self.odds:
            return rounded(10.0**decade)
        size = f"{10 ** abs(decade):,}" if abs(decade) < 4 else f"1E{abs(decade)}"
        return f"{size}:1" if decade >= 0 else f"1:{size}"

    def _percent(self, x: float) -> float:
        return round(100 * min(max((x - self.low) / (self.high - self.low), 0.0), 1.0), 2)

    def place(self, p: float) -> float:
        """How far along the axis a probability lies, in percent."""
        return self._percent(log_scale(p, self.odds))


def ranges_html(lines: Sequence[Line], odds: bool = False, brief: bool = False) -> Markup:
    """A table of the lines, with their ranges drawn in its second column.

    A ``brief`` one, for a projector, has no means, and what nobody typed is rounded to two figures.
    """
    if not lines:
        return Markup()
    axis = Axis([number for line in lines for number in (*line.numbers, *line.earlier)], odds)
    risk = any(line.effect for line in lines)
    # Where the axis is crowded, a narrow screen leaves out every other label.
    minor = sorted(axis.ticks, reverse=True)[1::2] if len(axis.ticks) > 3 else []
    label = Markup('<span class="{}" style="left:{}%">{}</span>')
    ticks = _join(label.format("dr-minor-tick" * (place in minor), place, text) for place, text in axis.ticks.items())
    headings = ["Low", "Likely", "High", *["Mean"] * (not brief), *["Risk ÷ guideline"] * risk]
    head = Markup('<tr><th scope="col">{}</th><th scope="col"><div class="dr-axis">{}</div></th>{}</tr>').format(
        "Odds, log scale" if odds else "Log scale",
        ticks,
        _join(Markup('<th scope="col" class="dr-figure">{}</th>').format(heading) for heading in headings),
    )
    body = _join(_row(line, axis, risk, brief) for line in lines)
    table = Markup('<table class="dr-estimates" aria-label="Ranges"><thead>{}</thead>{}</table>').format(head, body)
    table = Markup('<div class="dr-wide">{}</div>').format(table)
    if any(line.earlier for line in lines):
        table += Markup('<p class="dr-key"><i></i> The thin line is the same person a round earlier.</p>')
    if any(line.effect and line.effect.outcome and line.effect.outcome.doubts for line in lines):
        table += Markup('<p class="dr-key">A question mark means that the verdict is not settled.</p>')
    return table


def _row(line: Line, axis: Axis, risk: bool, brief: bool) -> Markup:
    track = _join(Markup('<b style="left:{}%"></b>').format(place) for place in axis.ticks)
    for style, numbers in (("dr-earlier", line.earlier), ("dr-range", line.numbers)):
        if numbers:
            low, likely, high = map(axis.place, numbers)
            template = Markup(
                '<span class="{0}" style="left:{1}%;right:{2:.2f}%"></span><i class="{0}" style="left:{3}%"></i>'
            )
            track += template.format(style, low, 100 - high, likely)
    typed = line.kind == "person" or line.label == METHODS["consensus"]
    write = _two_figures if brief and not typed else rounded
    figures: list[str] = [write(x) for x in (*line.numbers, line.mean)] if line.mean is not None else [""] * 4
    figures = figures[: 3 if brief else 4]
    figures += [ratio_html(line.effect)] * risk
    remark = " · ".join(filter(None, [line.remark, line.effect.problem if line.effect else ""]))
    return Markup(
        '<tbody class="dr-{}"><tr><th scope="row">{}</th><td><div class="dr-lane">{}</div></td>{}</tr>{}</tbody>'
    ).format(
        line.kind,
        line.label,
        track,
        _join(Markup('<td class="dr-figure">{}</td>').format(figure) for figure in figures),
        Markup('<tr><td colspan="{}" class="dr-remark">{}</td></tr>').format(2 + len(figures), remark)
        if remark
        else "",
    )


def _two_figures(p: float) -> str:
    """Near 1, where 0.99 and 0.999 are an order of magnitude apart, it keeps more."""
    return rounded(float(f"{p:.2g}") if not 0.9 <= p <= 1 else p)
