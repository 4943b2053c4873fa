"""The views of the base case beside the sliders: the tornado, the one-way sweep and the tipping points."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from damrisk_nb import charts
from damrisk_nb.methods.sensitivity import Input, Sensitivity
from damrisk_nb.methods.sensitivity.one_way import annualized, result_of
from damrisk_nb.methods.verdict import verdict, wording
from damrisk_nb.model import Study
from damrisk_nb.model.numbers import format_number

from ..base import Choice, Html, Stack, Task, markup, notice, table_html
from ..base.html import Markup
from ..base.task import Progress
from .bank import Settings
from .outcome import Fitted
from .priority import giving_way

_NOTE = '<p class="dr-muted">{}</p>'


class Job(Task):
    """Work that no button starts, so Cancel leaves an offer to go on."""

    resumable = True

    def do(
        self,
        make: Callable[[], Any],
        show: Callable[[Any], Any],
        inputs: Sequence[Input] = (),
        step: Callable[[str], Any] = str,
    ) -> None:
        """Show what is made. A ``step`` for each input first gives progress: a Sensitivity remembers their work."""

        @giving_way()
        def work(progress: Progress) -> Any:
            for count, found in enumerate(inputs):
                progress(count / len(inputs))
                step(found.address)
            return make()

        self.start(work, show)


class _TableChart(Fitted):
    """Shows ``make(table, room)``, or nothing while there is no table."""

    def __init__(self, name: str, make: Callable[[Any, int], Any]) -> None:
        super().__init__(name=name)
        self._make, self.table = make, None

    def take(self, table: Any) -> None:
        self.table = table
        self.draw()

    def draw(self) -> None:
        self.show(None if self.table is None else self._make(self.table, self.room))


class Tornado(Stack):
    """Opens on the total ``first``, which is that of the limit that decides."""

    def __init__(self, study: Study, sensitivity: Sensitivity, first: str) -> None:
        others = Sensitivity(study, output="failure_probability")
        self._by_output = {"incremental": sensitivity, "failure_probability": others}
        outputs = {
            annualized(study.measures[0].name): "incremental",
            "Annual failure probability": "failure_probability",
        }
        self.output = Choice("Effect on", outputs, first, self._draw, buttons=True, hide_label=True)
        self.task = Job("Swinging each input")
        self.chart = _TableChart(
            "Tornado", lambda swings, room: charts.tornado(swings, width=max(room - 270, 150), height=300)
        )
        super().__init__(self.output, self.task, self.chart)
        self._draw(first)

    def _draw(self, output: str) -> None:
        chosen = self._by_output[output]
        self.chart.take(None)
        self.task.do(chosen.swings, self.chart.take, chosen.inputs, chosen.ranked)


class Sweep(Stack):
    """Follows the slider that was moved last. ``now()`` gives the sliders' settings, and that one's address."""

    def __init__(
        self, sensitivity: Sensitivity, inputs: Sequence[Input], now: Callable[[], tuple[Settings, str]]
    ) -> None:
        self._sensitivity, self._now, self._followed = sensitivity, now, now()[1]
        self._options = {found.name: found.address for found in inputs}
        self.choice = Choice("Input to sweep", self._options, inputs[0].address, self._draw)
        self.task, self.chart = Job("Sweeping"), _TableChart("One-way sweep", self._make)
        note = Html(markup(_NOTE, "All other inputs are at the base case. A dashed line is the slider."))
        super().__init__(self.choice, self.task, self.chart, note)
        self._draw(self._followed or inputs[0].address)

    def refresh(self) -> None:
        moved = self._now()[1]
        followed, self._followed = self._followed, moved
        if moved not in ("", followed, self.choice.value):
            self._draw(moved)
        elif self.chart.table is not None:
            at, values = self._at(), self.chart.table["value"]
            self.chart.stream(at=[{"x": at}] if at is not None and values.min() <= at <= values.max() else [])

    def _at(self) -> float | None:
        return self._now()[0].get(self.choice.value)

    def _make(self, table: Any, room: int) -> Any:
        return charts.sweep(table, at=self._at(), width=room - 100, height=280)

    def _draw(self, address: str) -> None:
        self._options.setdefault(self._sensitivity.input(address).name, address)  # code can move any number
        self.choice.set_options(self._options, address)
        self.chart.take(None)
        self.task.do(partial(self._sensitivity.sweep, address), self.chart.take)


class TippingPoints(Stack):
    def __init__(self, sensitivity: Sensitivity) -> None:
        self.task, self.table = Job("Finding every tipping point"), Html()
        super().__init__(self.task, self.table)
        self.task.do(partial(_table, sensitivity), self.table.show, sensitivity.inputs, sensitivity.tipping_point)


def _table(sensitivity: Sensitivity) -> Markup:
    table = sensitivity.tipping_points()
    turning, plausible = int(table["tipping_point"].notna().sum()), int(table["plausible"].sum())
    if plausible:
        its, them = ("its range", "it") if plausible == 1 else ("their ranges", "them")
        answer = (
            f"Of {len(table)} inputs, {plausible} can turn that alone within {its}, so more study of {them} could "
            "change the decision."
        )
    else:
        beyond = f"though {turning} can beyond it" if turning else "or beyond it"
        answer = (
            f"None of its {len(table)} inputs turns that alone within its range, {beyond}. "
            "Several together still might."
        )
    headline = wording(verdict(result_of(sensitivity))).headline
    rows = [
        (
            markup('{}<div class="dr-muted">{}</div>', row.label, row.place),
            row.base,
            _range(row.low, row.high, row.stated),
            "None" if math.isnan(row.tipping_point) else row.tipping_point,
            row.plausible,
        )
        for row in table.itertuples()
    ]
    return (
        notice(f"The base case is {headline[0].lower()}{headline[1:]}. {answer}")
        + table_html(["Input", "Base", "Range", "Tipping point", "In range"], rows, label="Tipping points")
        + markup(_NOTE, "A range is the 5th to 95th percentile, or (*) assumed where none is stated.")
    )


def _range(low: float, high: float, stated: bool) -> str:
    """It may break at "to", but not at the minus sign of 4.8E-3."""
    ends = format_number(low, 2), format_number(high, 2) + " *" * (not stated)
    return markup('<span class="dr-whole">{}</span> <span class="dr-whole">to {}</span>', *ends) if low < high else ""
