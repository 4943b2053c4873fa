"""The results that stay in view: two figures, the verdict, the f-N chart and the warnings."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import starmap
from typing import Any

from damrisk_nb.charts.points import FnPlot
from damrisk_nb.methods.verdict import Verdict, wording
from damrisk_nb.model.addresses import Path
from damrisk_nb.model.lookalikes import Lookalike
from damrisk_nb.model.numbers import format_number, format_one_in

from ..base import (
    Button,
    ChartView,
    Html,
    Markup,
    Results,
    Row,
    Stack,
    Tile,
    join,
    markup,
    notice,
    tiles,
    warning_notices,
)
from ..base.callbacks import explain
from ..base.layout import set_visible
from ..inputs import Slot
from .calculation import Calculation
from .page import muted

WARNINGS_SHOWN = 6
TRAPS_SHOWN = 2
_CREDITS: dict[Any, str] = {
    True: "",
    False: "Without intervention.",
    "first_phase": "With the first phase of intervention only.",
    "second_phase": "With the second phase of intervention only.",
}
BASE = "As it stands"


class Summary(Stack):
    _classes = ("dr-summary",)

    def __init__(self, calculation: Calculation, make_state: Callable[[Path, Lookalike], Any]) -> None:
        self._calculation, self._make_state, self._traps = calculation, make_state, Slot()
        self._problem, self._figures, self._warnings, self._verdict = Html(), Html(), Html(), Html()
        self._chart = ChartView(name="f-N chart")
        self._drawn: Any = None
        self._run = Button("Run uncertainty", calculation.simulate)
        self._results = Results(self._figures, self._verdict, Stack(self._traps, self._warnings), self._chart)
        super().__init__(self._problem, calculation.analysis, calculation.simulation, self._results, self._run)
        calculation.simulation.observe(lambda change: setattr(self._run, "disabled", change.new), "running")

    def show(
        self, unfinished: Sequence[str], reminders: Sequence[str], traps: Sequence[tuple[Path, Lookalike]]
    ) -> None:
        calculation = self._calculation
        result, runs, problem = calculation.result, calculation.runs, calculation.problem
        waiting = result is None and not problem and not (calculation.analysis.running or calculation.analysis.paused)
        words = muted("The risk appears here once there is a failure mode.") if waiting else ""
        self._problem.show(notice(f"The risk cannot be worked out. {problem}", "error") if problem else words)
        self._results.stale = result is not None and calculation.current is None
        set_visible(self._run, calculation.current is not None and runs is None)
        self._traps.fill(tuple(traps[:TRAPS_SHOWN]) or None, lambda: Stack(*starmap(self._offer, traps[:TRAPS_SHOWN])))
        said = [*(calculation.verdict.doubts if calculation.verdict else ()), *(f.text for _, f in traps[:TRAPS_SHOWN])]
        texts = [*unfinished, *reminders, *(result.warnings if result else ()), *(runs.warnings if runs else ())]
        self._warnings.show(_warnings([text for text in dict.fromkeys(texts) if text not in said]))
        if (drawn := (calculation.edition, bool(unfinished))) != self._drawn and not self._results.stale:
            self._drawn = drawn
            self._draw(bool(unfinished))

    def _offer(self, path: Path, found: Lookalike) -> Stack:
        button = Button("Make it a state", partial(self._make_state, path, found), primary=True)
        return Stack(Html(notice(found.text, "warning")), Row(button))

    def _draw(self, unfinished: bool) -> None:
        calculation, words, chart = self._calculation, Markup(), None
        self._figures.show(figures(calculation) if calculation.result else "")
        if calculation.result and calculation.verdict:
            if calculation.result.failure_probability or not calculation.verdict.settled:
                words += verdict_notice(calculation.verdict, unfinished)
            if calculation.runs:
                words += spread(calculation.runs, calculation.confidence["any"])
            try:
                chart = fn_chart(calculation, width=250, height=240)
            except Exception as error:  # a valid study can always be opened and edited
                words += notice(f"The risk cannot be charted. {explain(error)}", "warning")
        self._verdict.show(words)
        self._chart.show(chart)


def fn_chart(calculation: Calculation, **options: Any) -> dict[str, Any]:
    """The study's modes and total, or an alternative's total beside the study's."""
    case = calculation.runs or calculation.result
    if calculation.base is None:
        return FnPlot(case, **options).specification()
    name = calculation.alternative + " " * (calculation.alternative == BASE)
    return FnPlot({BASE: calculation.base, name: case}, modes=False, **options).specification()


def figures(calculation: Calculation) -> Markup:
    result, base = calculation.result, calculation.base
    assert result is not None
    afp, loss = result.failure_probability, result.annualized_life_loss
    notes = [f"mean; {format_one_in(afp)}" if afp else "mean", "mean; lives a year"]
    if base is not None:
        notes = [f"mean; was {format_number(x)}" for x in (base.failure_probability, base.annualized_life_loss)]
    unusual = [_CREDITS[result.intervention]] * (result.intervention is not True)
    unusual += ["From the load ranges, not converged."] * (result.method in ("ranges", "trapezoid"))
    if result.individual_risk is not None:
        unusual.append(f"Individual risk: {format_number(result.individual_risk)} a year.")
    if result.release_risk:
        unusual.append(
            f"Releases without a breach, not counted here: {format_number(result.release_risk)} lives a year."
        )
    return tiles(
        Tile("Annual failure probability", format_number(afp), notes[0]),
        Tile("Annualized life loss", format_number(loss), notes[1]),
    ) + (muted(" ".join(unusual)) if unusual else "")


def verdict_notice(judged: Verdict, unfinished: bool) -> Markup:
    """A study that is unfinished, or whose verdict is not settled, is never shown as safe."""
    if unfinished and judged.settled and not judged.exceeds:
        judged = Verdict(*judged)
        judged.doubts = ("Some inputs have not been given yet, as the warnings say.",)
    words = wording(judged)
    caution = " (indicative)" * judged.guideline.indicative
    box = f" It lies in the low probability, high consequence box{caution}." * judged.in_box
    doubts = markup("<ul>{}</ul>", join(markup("<li>{}</li>", doubt) for doubt in words.doubts)) if words.doubts else ""
    tone = "warning" if words.status != "below" else "good"
    so_far = ", so far" * (unfinished and judged.settled)
    return notice(markup("<b>{}{}.</b> {}{}{}", words.headline, so_far, words.detail, box, doubts), tone)


def spread(runs: Any, above: float) -> Markup:
    """The uncertainty in a sentence."""
    low, high = (format_number(x) for x in runs.summary().loc["incremental", ["p05", "p95"]])
    words = (
        '<p role="status">Of {:,} realizations, <b>{}%</b> are above a limit of the guideline. '
        "The annualized life loss is {} to {} (5th to 95th percentile).</p>"
    )
    return markup(words, runs.realizations, format_number(100 * above), low, high)


def _warnings(texts: Sequence[str]) -> Markup:
    rest = texts[WARNINGS_SHOWN:]
    more = markup("<details><summary>{} more</summary>{}</details>", len(rest), warning_notices(rest))
    return join([warning_notices(texts[:WARNINGS_SHOWN]), more if rest else ""])
