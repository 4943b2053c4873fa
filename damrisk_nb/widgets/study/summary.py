"""The results that stay in view: two figures, the verdict, the f-N chart and the warnings."""

from collections.abc import Sequence
from typing import Any

from damrisk_nb.engine.verdict import verdict
from damrisk_nb.model.numbers import format_number, format_one_in

from ..base import Button, ChartView, Html, Markup, Results, Stack, Tile, join, markup, notice, tiles, warning_notices
from .calculation import Calculation
from .page import muted

WARNINGS_SHOWN = 6
BASE = "As it stands"


class Summary(Stack):
    _classes = ("dr-summary",)

    def __init__(self, calculation: Calculation) -> None:
        self._calculation = calculation
        self._problem, self._figures, self._warnings, self._spread = Html(), Html(), Html(), Html()
        self._chart, self._drawn = ChartView(name="f-N chart"), None
        self._run = Button("Run uncertainty", calculation.simulate)
        self._results = Results(self._figures, self._warnings, self._chart, self._spread)
        super().__init__(self._problem, calculation.analysis, self._results, self._run, calculation.simulation)

    def show(self, reminders: Sequence[str]) -> None:
        calculation = self._calculation
        result, runs, problem = calculation.result, calculation.runs, calculation.problem
        self._problem.show(notice(f"The risk cannot be worked out. {problem}", "error") if problem else "")
        self._results.stale = result is not None and calculation.current is None
        self._run.layout.display = None if calculation.current and runs is None else "none"
        empty = "" if problem or calculation.analysis.running else muted("The risk appears here once there is a mode.")
        self._figures.show(figures(calculation) + verdict_notice(result) if result else empty)
        texts = list(
            dict.fromkeys([*reminders, *(result.warnings if result else ()), *(runs.warnings if runs else ())])
        )
        self._warnings.show(_warnings(texts))
        self._spread.show(spread(runs) if runs else "")
        self._draw()

    def _draw(self) -> None:
        calculation = self._calculation
        drawn: Any = (id(calculation.result), id(calculation.runs), calculation.alternative)
        if drawn != self._drawn:
            self._drawn, self._kept = drawn, (calculation.result, calculation.runs)  # kept, so that the ids stay theirs
            self._chart.show(fn_chart(calculation, width=250, height=240) if calculation.result else None)


def fn_chart(calculation: Calculation, **options: Any) -> Any:
    """The study's modes and total, or an alternative's total beside the study's."""
    from damrisk_nb import charts

    case = calculation.runs or calculation.result
    if calculation.base is None:
        return charts.fn(case, **options)
    name = calculation.alternative + " " * (calculation.alternative == BASE)
    return charts.fn({BASE: calculation.base, name: case}, modes=False, **options)


def figures(calculation: Calculation) -> Markup:
    result, base = calculation.result, calculation.base
    assert result is not None
    afp, loss = result.failure_probability, result.annualized_life_loss
    notes = [f"mean; {format_one_in(afp)}" if afp else "mean", "mean; lives a year"]
    if base is not None:
        notes = [f"mean; was {format_number(x)}" for x in (base.failure_probability, base.annualized_life_loss)]
    return tiles(
        Tile("Annual failure probability", format_number(afp), notes[0]),
        Tile("Annualized life loss", format_number(loss), notes[1]),
    )


def verdict_notice(result: Any) -> Markup:
    judged = verdict(result)
    if not result.failure_probability:
        return Markup()
    words = f"{'Above' if judged.exceeds else 'Within'} the guideline ({judged.guideline.name})"
    worst = max(judged.checks, key=lambda check: check.ratio)
    ratio = format_number(worst.ratio, 2 if abs(worst.ratio - 1) > 0.1 else 4)
    detail = f" {worst.name}: {ratio} times the limit."
    box = " It lies in the low probability, high consequence box." * judged.in_box
    return notice(markup("<b>{}.</b>{}{}", words, detail, box), "warning" if judged.exceeds else "good")


def spread(runs: Any) -> Markup:
    """The uncertainty in a sentence."""
    low, high = (format_number(x) for x in runs.summary().loc["incremental", ["p05", "p95"]])
    words = (
        '<p role="status">Of {:,} realizations, <b>{}%</b> are above the guideline. '
        "The annualized life loss is {} to {} (5th to 95th percentile).</p>"
    )
    return markup(words, runs.realizations, format_number(100 * runs.confidence()["any"]), low, high)


def _warnings(texts: Sequence[str]) -> Markup:
    rest = texts[WARNINGS_SHOWN:]
    more = markup("<details><summary>{} more</summary>{}</details>", len(rest), warning_notices(rest))
    return join([warning_notices(texts[:WARNINGS_SHOWN]), more if rest else ""])
