"""A chart with words beneath it, which may be slow to work out."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..base import ChartView, Computation, Html, Results, Stack, notice


class Drawn(NamedTuple):
    chart: Any = None
    words: str = ""


class Drawing(Stack):
    """What cannot be drawn is said after ``excuse``, so that a valid model can always be opened and edited."""

    def __init__(self, name: str, excuse: str) -> None:
        self.chart, self._words, self._excuse = ChartView(name=name), Html(), excuse
        self.results = Results(self.chart, self._words)
        self.computation = Computation("Drawing", self.results)
        super().__init__(self.computation.over(self.results))

    def draw(self, work: Callable[[], Drawn], about: Any = None) -> None:
        self.computation.ask(work, self._show, self._fail, about=about)

    def outdate(self) -> None:
        """Stop, and mark what is there, because what it is drawn from is not yet known."""
        self.computation.cancel()
        self.results.stale = True

    def _show(self, drawn: Drawn) -> None:
        self.chart.show(drawn.chart)
        self._words.show(drawn.words)

    def _fail(self, reason: str) -> None:
        self._show(Drawn(None, notice(f"{self._excuse} {reason}", "warning")))
