"""What follows a slider: the totals with the verdict, and the f-N point moving from its base case."""

from pathlib import Path
from typing import Any, NamedTuple

import traitlets

from damrisk_nb.charts.points import FnPlot
from damrisk_nb.engine.analysis.checks import limits_of
from damrisk_nb.engine.analysis.mean_risk import reanalyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.methods.sensitivity import Sensitivity
from damrisk_nb.methods.sensitivity.one_way import annualized, result_of
from damrisk_nb.methods.verdict import verdict, wording
from damrisk_nb.model import Study
from damrisk_nb.model.numbers import format_number

from ..base import ChartView, Tile, tiles
from ..base.html import Markup
from .priority import going_first

_ROOM = 600  # pixels that a chart is laid out for, until the browser says that it has fewer
_TONES = {"above": "error", "at": "warning", "below": "good", "unsettled": "warning"}
_STYLES = Path(__file__).parents[1] / "base" / "chart.css", Path(__file__).with_name("sliders.css")


class MoveOutcome(NamedTuple):
    result: Result
    base: Result
    totals: Markup = Markup()  # this and the rest are empty until it is judged
    doubts: tuple[str, ...] = ()  # why the verdict is not settled
    warnings: tuple[str, ...] = ()  # of the result, besides those


def outcome_of(sensitivity: Sensitivity, study: Study | None) -> MoveOutcome:
    """All the slow work of a move to this study, or back to the base case. It touches no widget."""
    return with_verdict(risk_of(sensitivity, study))


@going_first()
def risk_of(sensitivity: Sensitivity, study: Study | None) -> MoveOutcome:
    """Enough to move the point. Finding whether the verdict is settled takes several times as long."""
    base = result_of(sensitivity)
    return MoveOutcome(base if study is None else reanalyze(study, base), base)


@going_first()
def with_verdict(outcome: MoveOutcome) -> MoveOutcome:
    result, base = outcome.result, outcome.base

    def tile(label: str, value: float, before: float) -> Tile:
        return Tile(label, format_number(value), "Base case" + f" {format_number(before)}" * (result is not base))

    judged = verdict(result)
    note = judged.guideline.name + " (indicative)" * (judged.guideline.indicative and not limits_of(judged.guideline))
    against = f"{_times(judged.ratio)} × limit, {note}" if judged.deciding else f"No limit applies, {note}"
    standing = Tile("Guideline", wording(judged).label, against, _TONES[judged.status])
    if not any(component.modes for component in result.study.components):
        standing = Tile("Guideline", "Not settled", "The study has no failure mode yet", "warning")
    totals = tiles(
        tile("Annual failure probability", result.failure_probability, base.failure_probability),
        tile(annualized(result.measure.name), result.risk.incremental, base.risk.incremental),
        standing,
    )
    return MoveOutcome(
        result, base, totals, judged.doubts, tuple(text for text in result.warnings if text not in judged.doubts)
    )


def _times(ratio: float) -> str:
    """A ratio with enough figures to show on which side of 1 it lies."""
    return next((text for digits in (2, 3, 4, 6) if (text := format_number(ratio, digits)) != "1"), "1")


class Fitted(ChartView):
    """A chart that is laid out again for a narrow column, where shrinking it would leave its text unreadable."""

    _css = "\n".join(path.read_text(encoding="utf-8") for path in _STYLES)  # type: ignore[assignment]
    _fits = traitlets.Bool(True).tag(sync=True)
    room = _ROOM

    def draw(self) -> None:
        """Show the chart for the present ``room``."""

    def _on_room(self, pixels: int) -> None:
        room = min(max(pixels // 30 * 30, 300), _ROOM)
        if room != self.room:
            self.room = room
            self.draw()


class MovingPoint(Fitted):
    """The f-N chart of an ``outcome``, on axes that stay put, so that only its points travel."""

    outcome: MoveOutcome | None = None
    _domain: Any = None

    def __init__(self) -> None:
        super().__init__(name="f-N chart")

    def draw(self) -> None:
        if self.outcome:
            base = self.outcome.base
            plot = FnPlot(base, marks={"Room to rise": (base.conditional_mean, min(3 * base.failure_probability, 1))})
            self._domain = (plot.x.low, plot.x.high), (plot.y.low, plot.y.high)
            with self.hold_sync():
                self.show(self._plot(base, base).specification())
                self.refresh()

    def refresh(self) -> None:
        if self._domain is None:
            self.draw()
        elif self.outcome:
            first = self._embedded["datasets"]
            datasets = first if self.outcome.result is self.outcome.base else self._plot(*self.outcome[:2]).datasets()
            self._streamed = {name: rows for name, rows in datasets.items() if rows != first[name]}

    def _plot(self, result: Result, base: Result) -> FnPlot:
        marks = {} if result is base else {"Base case": base}
        return FnPlot(result, marks=marks, domain=self._domain, width=self.room - 90, height=min(self.room - 60, 330))
