"""The views of the base case beside the sliders: the tornado, the one-way sweep and the tipping points."""

from collections.abc import Callable, Sequence
from typing import Any

from damrisk_nb import charts
from damrisk_nb.engine.sensitivity import Input, Sensitivity
from damrisk_nb.model.numbers import format_number

from ..base import Button, ChartView, Choice, Html, Stack, Task, markup, notice, table_html
from ..base.html import Markup
from .bank import Settings, each

_NO_BREAK = "\u00a0"


class Tornado(Stack):
    def __init__(self, sensitivity: Sensitivity) -> None:
        self._by_output = {sensitivity.output: sensitivity}
        self._model = sensitivity.model
        outputs = {"Annualized life loss": "incremental", "Annual failure probability": "failure_probability"}
        self.output = Choice("Effect on", outputs, sensitivity.output, self._draw, buttons=True, hide_label=True)
        self.task, self.chart = Task("Swinging each input"), ChartView(name="Tornado")
        super().__init__(self.output, self.task, self.chart)
        self._draw(sensitivity.output)

    def _draw(self, output: str) -> None:
        if output not in self._by_output:
            self._by_output[output] = Sensitivity(self._model, output=output)
        chosen = self._by_output[output]
        self.chart.show(None)
        self.task.start(
            lambda progress: each(chosen.inputs, chosen.ranked, progress),
            lambda _: self.chart.show(charts.tornado(chosen.swings(), width=330, height=300)),
        )


class Sweep(Stack):
    """Follows the slider that was moved last."""

    def __init__(
        self, sensitivity: Sensitivity, inputs: Sequence[Input], now: Callable[[], tuple[Settings, str]]
    ) -> None:
        self._sensitivity, self._now = sensitivity, now
        self._followed, self._frame = now()[1], None
        self.choice = Choice(
            "Input to sweep",
            {found.name: found.address for found in inputs},
            self._followed or inputs[0].address,
            self._draw,
        )
        self.task, self.chart = Task("Sweeping"), ChartView(name="One-way sweep")
        note = Html(
            Markup('<p class="dr-muted">All other inputs are at the base case. A dashed line is the slider.</p>')
        )
        super().__init__(self.choice, self.task, self.chart, note)
        self._draw(self.choice.value)

    def refresh(self) -> None:
        moved = self._now()[1]
        if moved and moved != self._followed:
            self._followed = moved
            if moved != self.choice.value:
                self.choice.value = moved
                self._draw(moved)
        if self._frame is not None:
            at = self._now()[0].get(self.choice.value)
            self.chart.show(charts.sweep(self._frame, at=at, width=470, height=280))

    def _draw(self, address: str) -> None:
        def show(frame: Any) -> None:
            self.choice.value, self._frame = address, frame
            self.refresh()

        self._frame = None
        self.chart.show(None)
        self.task.start(lambda _: self._sensitivity.sweep(address), show)


class TippingPoints(Stack):
    def __init__(self, sensitivity: Sensitivity) -> None:
        self._sensitivity = sensitivity
        self.task, self.table = Task("Finding every tipping point"), Html()
        self._again = Button("Find the tipping points", self._find, layout={"display": "none"})
        super().__init__(self.task, self.table, self._again)
        self.task.observe(self._offer_again, "running")
        self._find()

    def _find(self) -> None:
        chosen = self._sensitivity
        self.task.start(lambda progress: each(chosen.inputs, chosen.tipping_point, progress), lambda _: self._show())

    def _offer_again(self, _change: Any) -> None:
        self._again.layout.display = "none" if self.task.running or self.table.value else None

    def _show(self) -> None:
        table = self._sensitivity.tipping_points()
        turning, plausible = int(table["tipping_point"].notna().sum()), int(table["plausible"].sum())
        verdict = "exceeds" if self._sensitivity.exceeds else "meets"
        if plausible:
            answer = (
                f"Of {len(table)} inputs, {plausible} can turn that alone within its range, so more study of "
                f"{'it' if plausible == 1 else 'them'} could change the decision."
            )
        else:
            answer = (
                f"None of its {len(table)} inputs turns that alone within its range"
                + (f", though {turning} can beyond it." if turning else ", or beyond it.")
                + " Several together still might."
            )
        rows = [
            (
                markup('{}<div class="dr-muted">{}</div>', row.label, row.place),
                row.base,
                f"{format_number(row.low, 2)} to {format_number(row.high, 2)}{'' if row.stated else ' *'}".replace(
                    " ", _NO_BREAK
                )
                * (row.low < row.high),
                "None" if row.tipping_point != row.tipping_point else row.tipping_point,
                row.plausible,
            )
            for row in table.itertuples()
        ]
        self.table.show(
            notice(f"The base case {verdict} the guideline. {answer}")
            + table_html(["Input", "Base", "Range", "Tipping point", "In range"], rows, label="Tipping points")
            + Markup(
                '<p class="dr-muted">A range is the 5th to 95th percentile, or (*) assumed where none is stated.</p>'
            )
        )
