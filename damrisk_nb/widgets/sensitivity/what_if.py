"""A few sliders with the point that follows them, for a page that only shows a study."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.methods.sensitivity import Sensitivity
from damrisk_nb.methods.sensitivity.one_way import result_of
from damrisk_nb.model.errors import InputError

from ..base import Button, Columns, Computation, Html, Results, Stack, join, notice, warning_notices
from .bank import Settings, SliderBank
from .outcome import MoveOutcome, MovingPoint, outcome_of


class WhatIf(Stack):
    """Sliders for some ``addresses`` of the study whose risk is ``base``.

    ``totals(result)`` gives what stands above them. It is marked as out of date, like the chart, during a slow move.
    """

    def __init__(self, base: Result, addresses: Sequence[str], totals: Callable[[Result], Any]) -> None:
        self._sensitivity, self._totals = Sensitivity(base.study), totals
        result_of(self._sensitivity, known=base)
        inputs, faults = {}, []
        for address in addresses:
            try:
                found = self._sensitivity.input(address)
                inputs[found.address] = replace(found, label=found.plain_label)
            except InputError as error:
                faults.append(notice(f"One what-if slider is left out. {error}", "warning"))
        self.bank = SliderBank(self._sensitivity, lambda settings, _: self._move(settings))
        self.totals, self.chart, self._warnings = Html(), MovingPoint(), Html()
        above, beside = Results(self.totals), Results(self.chart, self._warnings)
        self.computation = Computation("Working out the risk", above, beside)
        controls = Stack(Html(join(faults)), self.bank, Button("Reset", self.reset))
        super().__init__(above, Columns(controls, self.computation.over(beside), min_width=380))
        self._move({})
        self.bank.offer(list(inputs.values()))

    def reset(self) -> None:
        self._move({})
        self.bank.revert()

    def _move(self, settings: Settings) -> None:
        study = self._sensitivity.apply(settings) if settings else None
        self.computation.ask(partial(outcome_of, self._sensitivity, study), self._show)
        self.bank.show(settings)

    def _show(self, outcome: MoveOutcome) -> None:
        self.chart.outcome = outcome
        self.totals.show(self._totals(outcome.result))
        self.chart.refresh()
        new = (text for text in outcome.result.warnings if text not in outcome.base.warnings)
        self._warnings.show(warning_notices(new))
