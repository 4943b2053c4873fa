"""The brute-force simulation beside a risk test."""

from collections.abc import Callable
from typing import Any

import damrisk_nb as dr

from ..base import Button, Choice, Html, Row, Section, Task, warning_notices
from .tables import OURS, Printed, table

_YEARS = {f"{years:,}": years for years in (100_000, 1_000_000, 10_000_000)}


class BruteForce(Section):
    """``on_done`` is called when ``years`` holds a new run of the study."""

    def __init__(self, on_done: Callable[[], None]) -> None:
        self.study: Any = None
        self.years: Any = None
        self._on_done, self._seed = on_done, 0
        self.count = Choice("Years", _YEARS, 1_000_000, buttons=True, hide_label=True)
        self.button = Button("Simulate the years", self.start, primary=True)
        self.task, self.table = Task("Simulating"), Html()
        note = "Draws each year's flood and each mode's capacity, and counts the losses. It shares no combining code "
        note += "with the engine. Its F-N curves are drawn as rings over the engine's."
        super().__init__("Check by brute force", Row(self.count, self.button), self.task, self.table, note=note)

    def show(self, study: Any) -> None:
        """Take another study, and drop the run of the last."""
        self.task.cancel()
        self.study, self.years, self._seed = study, None, 0
        self.table.show("")

    def start(self) -> None:
        study, count, seed = self.study, self.count.value, self._seed
        self._seed += 1

        def work(progress: Callable[[float], None]) -> Any:
            return dr.simulate_years(study, count, seed, progress=lambda done, of: progress(done / of), warn=False)

        self.task.start(work, self._finish)

    def _finish(self, years: Any) -> None:
        self.years, result = years, dr.analyze(self.study, warn=False)
        apart = years.standard_errors_from(result)
        columns = {
            f"Seed {years.seed}": [name.replace("_", "-").capitalize() for name in years.risk._fields],
            OURS: [Printed(f"{value:.4f}") for value in result.risk],
            "Simulated": [Printed(f"{value:.4f}") for value in years.risk],
            "Standard error": [Printed(f"{years.standard_error[name]:.4f}") for name in years.risk._fields],
            "Standard errors apart": [Printed(f"{apart[name]:+.1f}") for name in years.risk._fields],
        }
        self.table.show(table(columns, "Brute force") + warning_notices(years.warnings))
        self._on_done()
