"""The risk of the study in hand. A slow answer, and the uncertainty, are worked out beside the page."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.methods.verdict import Verdict, verdict
from damrisk_nb.model.study import Study

from ..base import Computation, Task
from ..base.task import Progress

if TYPE_CHECKING:
    from damrisk_nb.engine.analysis.simulation import Simulation


class Calculation:
    """``result`` is the last good answer, and ``problem`` says why none is newer. ``on_news`` hears late answers."""

    def __init__(self, on_news: Callable[[], Any]) -> None:
        self._on_news = on_news
        self.study: Study | None = None
        self.result: Result | None = None
        self.verdict: Verdict | None = None
        self.base: Result | None = None  # of the study itself, while an alternative is edited
        self.alternative = ""
        self.runs: Simulation | None = None
        self.confidence: dict[str, float] = {}  # of the runs
        self.problem = ""
        self.edition = 0  # rises whenever any of those changes
        self.realizations, self.seed = 10_000, 0
        self.analysis, self.simulation = Computation("Working out the risk"), Task("Sampling")
        self._asked: Any = None

    @property
    def current(self) -> Result | None:
        """The answer, if it is that of the study in hand."""
        return self.result if self.result is not None and self.result.study == self.study else None

    def start(self, study: Study, base: Study | None = None, alternative: str = "") -> None:
        if (study, base, alternative) == self._asked:
            return
        self._asked, self.study, self.problem, self.runs = (study, base, alternative), study, "", None
        self.edition += 1
        self.simulation.cancel()
        self.simulation.error = ""
        if not any(component.modes or component.non_failure != 0 for component in study.components):
            self.analysis.cancel()
            self.result = self.verdict = self.base = None
            return
        known = self.base if self.base and self.base.study == base else None

        def work() -> tuple[Result, Verdict, Result | None]:
            result = analyze(study, warn=False)
            return result, verdict(result), known or (analyze(base, warn=False) if base else None)

        def take(answer: tuple[Result, Verdict, Result | None]) -> None:
            (self.result, self.verdict, self.base), self.alternative = answer, alternative
            self._announce(self.analysis)

        def fail(reason: str) -> None:
            self.problem = reason
            self._announce(self.analysis)

        self.analysis.ask(work, take, fail)

    def simulate(self) -> None:
        from damrisk_nb.engine.analysis.simulation import simulate

        study, realizations, seed = self.study, self.realizations, self.seed
        assert study is not None

        def work(progress: Progress) -> tuple[Simulation, dict[str, float]]:
            runs = simulate(study, realizations, seed, progress=lambda done, total: progress(done / total), warn=False)
            return runs, runs.confidence()

        def take(answer: tuple[Simulation, dict[str, float]]) -> None:
            self.runs, self.confidence = answer
            self._announce(self.simulation)

        self.simulation.start(work, take)

    def shares(self) -> dict[tuple[str, str], float]:
        """Each mode's share of the incremental risk."""
        result = self.current
        if result is None or not result.risk.incremental > 0:
            return {}
        return {(mode.component, mode.mode): mode.incremental / result.risk.incremental for mode in result.modes}

    def _announce(self, task: Task) -> None:
        self.edition += 1
        if task.running:  # else it came at once, and whoever asked is about to look
            self._on_news()
