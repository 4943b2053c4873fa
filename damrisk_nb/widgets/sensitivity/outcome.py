"""What follows a slider: the totals with the verdict, and the f-N point moving from its base case."""

from damrisk_nb.charts.points import FnPlot, fn
from damrisk_nb.engine.result import Result
from damrisk_nb.engine.verdict import limits_of, verdict
from damrisk_nb.model.numbers import format_number

from ..base import ChartView, Tile, tiles
from ..base.html import Markup

_WIDTH = 510


def totals(result: Result, base: Result) -> Markup:
    """The two totals beside those of the base case, and the verdict."""

    def tile(label: str, value: float, before: float) -> Tile:
        return Tile(label, format_number(value), "Base case" + f" {format_number(before)}" * (result is not base))

    judged = verdict(result)
    note = judged.guideline.name + " (indicative)" * (judged.guideline.indicative and not limits_of(judged.guideline))
    measure = result.measure.name
    return tiles(
        tile("Annual failure probability", result.failure_probability, base.failure_probability),
        tile(f"Annualized {measure[0].lower()}{measure[1:]}", result.risk.incremental, base.risk.incremental),
        Tile(
            "Guideline",
            "Exceeded" if judged.exceeds else "Met",
            f"{_times(judged.ratio)} × limit, {note}",
            "error" if judged.exceeds else "good",
        ),
    )


def _times(ratio: float) -> str:
    """A ratio with enough figures to show on which side of 1 it lies."""
    return next((text for digits in (2, 3, 4, 6) if (text := format_number(ratio, digits)) != "1"), "1")


class MovingPoint(ChartView):
    """An f-N chart whose axes stay put, so that only its points travel."""

    def __init__(self, base: Result, height: int = 330) -> None:
        super().__init__(name="f-N chart")
        self._height = height
        self.rebase(base)

    def rebase(self, base: Result) -> None:
        plot = FnPlot(base, marks={"Room to rise": (base.conditional_mean, min(3 * base.failure_probability, 1))})
        self._base, self._domain = base, ((plot.x.low, plot.x.high), (plot.y.low, plot.y.high))
        self.show(fn(base, domain=self._domain, width=_WIDTH, height=self._height))

    def follow(self, result: Result) -> None:
        marks = {} if result is self._base else {"Base case": self._base}
        datasets = FnPlot(result, marks=marks, domain=self._domain, width=_WIDTH, height=self._height).datasets()
        first = self._embedded["datasets"]
        self._streamed = {name: rows for name, rows in datasets.items() if rows != first[name]}
