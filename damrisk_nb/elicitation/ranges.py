"""Everyone's ranges on one axis, as plain HTML: light enough for a phone, and the same in the record."""

import hashlib
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import format_number

from .effect import Effect
from .entries import METHODS, POINTS, Estimate, rounded
from .meeting import Meeting
from .pooling import POOLS, Pool, log_scale, orders, spread
from .questions import Question

STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
_MOST_TICKS = 6
_DEEPEST = 15  # decades; anything smaller sits at the axis's end


class Line(NamedTuple):
    """One row. ``earlier`` is the same person's estimate a round before."""

    label: str
    kind: str
    numbers: tuple[float, ...] = ()
    mean: float | None = None
    earlier: tuple[float, ...] = ()
    remark: str = ""
    effect: Effect | None = None


def labels(meeting: Meeting, names: bool) -> dict[str, str]:
    """What each estimator is called, in the order to show them. The numbers do not follow the team's order."""
    if names:
        return {name: name for name in meeting.estimators}
    salt = meeting.entries[0].time if meeting.entries else ""
    shuffled = sorted(meeting.estimators, key=lambda name: hashlib.sha256(f"{salt}{name}".encode()).digest())
    return {name: f"Estimator {number}" for number, name in enumerate(shuffled, 1)}


def all_pools(meeting: Meeting, question: Question) -> dict[str, Pool | str]:
    """Each pool by its method, or the reason why there is none."""
    found: dict[str, Pool | str] = {}
    if any(not estimate.abstains for estimate in meeting.estimates(question)):
        for method in POOLS:
            try:
                found[method] = meeting.pool(question, method)
            except InputError as error:
                found[method] = str(error)
    return found


def people_lines(
    meeting: Meeting, question: Question, called: Mapping[str, str], odds: bool = False, effects: Iterable[Effect] = ()
) -> list[Line]:
    """The estimates that stand after the last revealed round, with how each moved."""
    number = meeting.revealed_rounds(question)
    now = {estimate.estimator: estimate for estimate in meeting.estimates(question)}
    before = {e.estimator: e.numbers for e in meeting.estimates(question, number - 1)} if number > 1 else {}
    effect = {effect.label: effect for effect in effects if effect.kind == "estimator"}
    lines = []
    for name, label in called.items():
        if estimate := now.get(name):
            earlier = before.get(name, ()) if estimate.round == number else ()
            mean = sum(estimate.numbers) / 3 if estimate.numbers else None
            remark = _remark(estimate, number, earlier, odds)
            lines.append(Line(label, "person", estimate.numbers, mean, earlier, remark, effect.get(name)))
    return lines


def pool_lines(pools: Mapping[str, Pool | str], chosen: str = "", effects: Iterable[Effect] = ()) -> list[Line]:
    effect = {effect.label: effect for effect in effects if effect.kind == "pool"}
    lines = []
    for method, pool in pools.items():
        name, kind = METHODS[method], "pool dr-chosen" if method == chosen else "pool"
        if isinstance(pool, str):
            lines.append(Line(name, kind, remark=pool))
        else:
            numbers = pool.low, pool.likely, pool.high
            lines.append(Line(name, kind, numbers, pool.mean, remark=_veto(pool, pools), effect=effect.get(name)))
    return lines


def _veto(pool: Pool, pools: Mapping[str, Pool | str]) -> str:
    """In a mean of log odds, one person's 0 or 1 outweighs everyone else."""
    mean = pools.get("mean")
    if pool.method == "geometric_odds" and isinstance(mean, Pool):
        for point in POINTS:
            if (p := getattr(pool, point)) in (0, 1) and p != getattr(mean, point):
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


def spread_words(meeting: Meeting, question: Question, odds: bool = False) -> str:
    """The spread of each revealed round in a sentence or two."""
    spreads = {}
    for number in range(1, meeting.revealed_rounds(question) + 1):
        estimates = meeting.estimates(question, number)
        if any(not estimate.abstains for estimate in estimates):
            spreads[number] = spread(estimates, odds)
    if meeting.revealed_rounds(question) not in spreads:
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
    side, sign = ("above", "▲") if effect.outcome.exceeds else ("below", "▽")
    template = Markup('<span class="dr-risk-{0}" title="{0} the guideline">{1}× {2}</span>')
    return template.format(side, ratio_words(effect.outcome.ratio), sign)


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
        self.ticks |= {
            place: text for place, text, x in ((0.0, "p = 0", -math.inf), (100.0, "p = 1", math.inf)) if x in scaled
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
    ticks = _join(Markup('<span style="left:{}%">{}</span>').format(*tick) for tick in axis.ticks.items())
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
    return rounded(float(f"{p:.2g}") if p < 0.9 else p)


def question_html(meeting: Meeting, question: Question) -> Markup:
    """The event, what it is conditional on, and the factors."""
    given = _join(Markup("<li>{}</li>").format(condition) for condition in question.conditions)
    asked = Markup('<div class="dr-asked"><p class="dr-small">{}: {}</p><h3>{}</h3><p>{} {}</p>{}</div>').format(
        question.component,
        question.mode,
        question.event,
        "What is its probability, given that all of this holds?" if given else "What is its probability?",
        question.note,
        Markup('<ol class="dr-given" aria-label="Given">{}</ol>').format(given) if given else "",
    )
    factors = _join(
        Markup('<div class="dr-factors"><h4>{}</h4>{}</div>').format(
            title,
            Markup("<ul>{}</ul>").format(_join(Markup("<li>{}</li>").format(item) for item in items))
            if items
            else Markup('<p class="dr-small">None listed.</p>'),
        )
        for title, items in zip(("↑ More likely", "↓ Less likely"), meeting.factors(question), strict=True)
    )
    both = Markup('<div class="dr-both-sides">{}</div>').format(factors)
    return Markup('<div class="dr-question" role="group" aria-label="The question">{}{}</div>').format(asked, both)


def _join(parts: Iterable[str]) -> Markup:
    return Markup().join(parts)
