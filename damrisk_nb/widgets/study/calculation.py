"""The risk of the study in hand. A slow answer, and the uncertainty, are worked out beside the page."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any

from damrisk_nb.engine.analysis import analyze
from damrisk_nb.model.study import Study

from ..base import Task
from ..base.callbacks import explain
from .errand import Errand

if TYPE_CHECKING:
    from damrisk_nb.engine.result import Result
    from damrisk_nb.engine.simulation import Simulation


class Calculation:
    """``result`` is the last good answer, and ``problem`` says why none is newer. ``on_news`` hears late answers."""

    def __init__(self, on_news: Callable[[], Any]) -> None:
        self._on_news = on_news
        self.study: Study | None = None
        self.result: Result | None = None
        self.base: Result | None = None  # of the study itself, while an alternative is edited
        self.alternative = ""
        self.problem = ""
        self.realizations, self.seed = 10_000, 0
        self.analysis, self.simulation = Errand("Working out the risk"), Task("Sampling")
        self._asked: Any = None
        self._runs: Simulation | None = None

    @property
    def current(self) -> "Result | None":
        """The answer, if it is that of the study in hand."""
        return self.result if self.result is not None and self.result.study == self.study else None

    @property
    def runs(self) -> "Simulation | None":
        """The uncertainty, if it is that of the study in hand."""
        return self._runs if self._runs is not None and self._runs.study == self.study else None

    def start(self, study: Study, base: Study | None = None, alternative: str = "") -> None:
        if (study, base, alternative) == self._asked:
            return
        self._asked, self.study, self.alternative, self.problem = (study, base, alternative), study, alternative, ""
        self.analysis.cancel()
        self.simulation.cancel()
        self.analysis.error = self.simulation.error = ""
        if not any(component.modes or component.non_failure != 0 for component in study.components):
            self.result = self.base = None
            return
        self.analysis.ask(
            lambda: (analyze(study, warn=False), base and analyze(base, warn=False)), self._take, self._on_news
        )

    def simulate(self) -> None:
        from damrisk_nb.engine.simulation import simulate

        study, realizations, seed = self.study, self.realizations, self.seed
        assert study is not None

        def work(progress: Callable[[float], None]) -> "Simulation":
            return simulate(study, realizations, seed, progress=lambda done, total: progress(done / total), warn=False)

        self.simulation.start(work, self._take_runs)

    def shares(self) -> dict[tuple[str, str], float]:
        """Each mode's share of the incremental risk."""
        result = self.current
        if result is None or not result.risk.incremental > 0:
            return {}
        return {(mode.component, mode.mode): mode.incremental / result.risk.incremental for mode in result.modes}

    def _take(self, answer: Future[Any]) -> None:
        try:
            self.result, self.base = answer.result()
        except Exception as error:
            self.problem = explain(error)

    def _take_runs(self, runs: "Simulation") -> None:
        self._runs = runs
        self._on_news()
