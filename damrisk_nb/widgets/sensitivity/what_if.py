"""A few sliders with the point that follows them, for a page that only shows a study."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from damrisk_nb.engine.analysis import analyze
from damrisk_nb.engine.result import Result
from damrisk_nb.engine.sensitivity import Sensitivity
from damrisk_nb.model import Study
from damrisk_nb.model.errors import InputError

from ..base import Button, Columns, Html, Results, Stack, join, notice, warning_notices
from .bank import Settings, SliderBank, each
from .outcome import MovingPoint, totals

_FEW = 3


class WhatIf(Stack):
    """Sliders for ``addresses``: by default the study's ``what_if``, or else its most influential inputs.

    ``study`` and ``result`` follow the sliders, and ``on_change(result)`` hears of each move.
    """

    def __init__(
        self, study: Study, addresses: Sequence[str] | None = None, on_change: Callable[[Result], Any] | None = None
    ) -> None:
        self._sensitivity, self._on_change = Sensitivity(study), on_change
        self.study = study
        self.result = self._base = analyze(study, warn=False)
        inputs, faults = {}, []
        for address in study.what_if if addresses is None else addresses:
            try:
                found = self._sensitivity.input(address)
                inputs[found.address] = found
            except InputError as error:
                faults.append(notice(f"One what-if slider is left out. {error}", "warning"))
        self.bank = SliderBank(self._sensitivity, lambda settings, _: self._show(settings))
        self.totals, self.chart, self._warnings = Html(totals(self._base, self._base)), MovingPoint(self._base), Html()
        controls = Stack(Html(join(faults)), self.bank, Button("Reset", self.reset))
        super().__init__(Columns(controls, Results(self.totals, self.chart, self._warnings), min_width=380))
        if inputs:
            self.bank.offer(list(inputs.values()))
        else:
            every, ranked = self._sensitivity.inputs, self._sensitivity.ranked
            self.bank.task.start(partial(each, every, ranked), lambda _: self.bank.offer(ranked()[:_FEW]))

    def reset(self) -> None:
        self._show({})
        self.bank.revert()

    def _show(self, settings: Settings) -> None:
        study = self._sensitivity.apply(settings)
        self.result = analyze(study, warn=False) if settings else self._base
        self.study = study
        self.chart.follow(self.result)
        self.totals.show(totals(self.result, self._base))
        self._warnings.show(warning_notices(text for text in self.result.warnings if text not in self._base.warnings))
        self.bank.show(settings)
        if self._on_change:
            self._on_change(self.result)
