"""The results in full: by mode, the f-N and F-N charts, and the uncertainty."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from damrisk_nb.model.numbers import format_number

from ..base import (
    Button,
    ChartView,
    Check,
    Choice,
    Download,
    Html,
    NumberField,
    Results,
    Row,
    Stack,
    Tabs,
    warning_notices,
)
from ..base.html import table_html
from ..base.layout import Widget
from ..inputs.form import shielded
from .calculation import Calculation
from .page import Page, heading, muted
from .summary import fn_chart

_RISKS = {
    "incremental": "Incremental risk",
    "background": "Background risk",
    "total": "Total risk",
    "failure": "Failure risk",
    "non_failure": "Non-failure risk",
}
_GROUPS = {"Mode": "mode", "Component": "component", "Loading": "loading", "Segment": "segment", "Load range": "range"}
_ADJUSTED = "Each mode is shown as it stands after it is combined with the others."
_SIZE: dict[str, Any] = {"width": 480, "height": 380}


class ResultsPage(Page):
    def build(self) -> Iterable[Widget]:
        calculation = self.builder.calculation
        views = {
            "Contributions": _Contributions,
            "f-N chart": _Points,
            "F-N chart": _Curve,
            "Uncertainty": _Uncertainty,
        }
        self._held = Results()
        self._seen: Any = None
        self._make = lambda: Tabs({name: partial(view, calculation) for name, view in views.items()}, "Results")
        self.tabs: Tabs | None = None
        self.follow(self._show_answer)
        download = Download("Download the tables", self._workbook, lambda: f"{self.value.name} results.xlsx")
        top = Row(heading("Results").add_class("dr-grow"), self.shown_if(lambda: calculation.current, download))
        return (
            top.add_class("dr-level"),
            self.html(lambda: "" if calculation.result else muted("None yet.")),
            self._held,
        )

    def _show_answer(self) -> None:
        calculation = self.builder.calculation
        self._held.layout.display = None if calculation.result else "none"
        self._held.stale = calculation.current is None
        if calculation.result is None:
            return
        if self.tabs is None:
            self.tabs = self._make()
            self._held.children = (self.tabs,)
        elif self._seen and (self._seen[0] is not calculation.result or self._seen[1] is not calculation.runs):
            self.tabs.refresh()
        self._seen = calculation.result, calculation.runs

    def _workbook(self) -> bytes:
        from damrisk_nb.files.exports import to_excel

        calculation = self.builder.calculation
        result: Any = calculation.result
        sheets = {"By mode": result.by_mode, "By load range": result.by_range, "F-N curve": result.fn_curve()}
        if calculation.runs:
            sheets["Uncertainty"] = calculation.runs.summary().reset_index(names="quantity")
        return to_excel({name: frame.rename(columns=_words) for name, frame in sheets.items()})


def _words(column: str) -> str:
    return {"f": "f", "n": "N", "sd": "SD"}.get(column) or column.replace("_", " ").capitalize()


class _View(Stack):
    """Controls above a chart and a table, which ``draw`` fills."""

    def __init__(self, calculation: Calculation, name: str, *controls: Widget) -> None:
        self.calculation: Any = calculation
        self.table, self.chart = Html(), ChartView(name=name)
        super().__init__(Row(*controls), self.chart, self.table)
        self.refresh()

    def refresh(self) -> None:
        self.table.show("")
        with shielded(self.table, "This cannot be shown."):
            return self.draw()
        self.chart.show(None)

    def draw(self) -> None:
        raise NotImplementedError

    def setting(self, name: str) -> Callable[[Any], None]:
        """The ``on_change`` of a control for one of the view's own settings."""

        def take(value: Any) -> None:
            setattr(self, name, value)
            self.refresh()

        return take


class _Contributions(_View):
    by, measure = "mode", ""
    estimate: Any = "mean"

    def __init__(self, calculation: Calculation) -> None:
        estimates = {"Mean": "mean", "Best estimate (most likely values)": "best"}
        self._measures = Choice("Measure", [], None, self.setting("measure"))
        estimate = Choice("Estimate", estimates, "mean", self.setting("estimate"))
        by = Choice("Chart by", _GROUPS, "mode", self.setting("by"))
        super().__init__(calculation, "Contributions to the risk", estimate, self._measures, by)

    def draw(self) -> None:
        import damrisk_nb as dr
        from damrisk_nb import charts

        result = self.calculation.result
        names = [measure.name for measure in result.study.measures]
        measure = self.measure if self.measure in names else names[0]
        self._measures.set_options(names, measure)
        self._measures.layout.display = None if names[1:] else "none"
        notes: list[str] = []
        if (self.estimate, measure) != ("mean", names[0]):
            usual, result = result, dr.analyze(result.study, estimate=self.estimate, measure=measure, warn=False)
            notes = [text for text in result.warnings if text not in usual.warnings]
        unit = f" ({result.measure.unit} a year)" if result.measure.unit else ""
        rows = [[m.component, m.mode, m.failure_probability, m.incremental] for m in result.modes]
        rows.append(["Total", "", result.failure_probability, result.risk.incremental])
        heads = ["Component", "Mode", "Annual failure probability", f"Incremental risk{unit}"]
        risks = table_html(list(_RISKS.values()), [[getattr(result.risk, risk) for risk in _RISKS]], label="Five risks")
        table = table_html(heads, rows, label="Risk by mode", total_row=True)
        self.table.show(warning_notices(notes) + table + muted(_ADJUSTED) + risks)
        self.chart.show(charts.contributions(result, self.by) if result.risk.incremental > 0 else None)


class _Points(_View):
    adjusted = False

    def __init__(self, calculation: Calculation) -> None:
        check = Check("Show the modes after adjustment", False, self.setting("adjusted"))
        super().__init__(calculation, "Large f-N chart", check)

    def draw(self) -> None:
        self.chart.show(fn_chart(self.calculation, adjusted=self.adjusted, **_SIZE))


class _Curve(_View):
    risk = "incremental"

    def __init__(self, calculation: Calculation) -> None:
        risks = {name: risk for risk, name in _RISKS.items()}
        super().__init__(calculation, "F-N chart", Choice("Risk", risks, self.risk, self.setting("risk")))

    def draw(self) -> None:
        from damrisk_nb import charts

        self.chart.show(charts.fn_curve(self.calculation.runs or self.calculation.result, risk=self.risk, **_SIZE))


class _Uncertainty(_View):
    quantity = "incremental"

    def __init__(self, calculation: Calculation) -> None:
        from damrisk_nb.model.limits import REALIZATIONS

        def field(label: str, name: str, **limits: Any) -> NumberField:
            take = partial(setattr, calculation, name)
            return NumberField(label, getattr(calculation, name), take, integer=True, width="9em", **limits)

        count = field("Realizations", "realizations", minimum=100, maximum=REALIZATIONS)
        seed, run = field("Seed", "seed", minimum=0, maximum=2**32), Button("Run", calculation.simulate, primary=True)
        quantities = {"Annualized life loss": "incremental", "Annual failure probability": "failure_probability"}
        quantity = Choice("Histogram of", quantities, self.quantity, self.setting("quantity"))
        super().__init__(calculation, "Histogram", count, seed, run, quantity)

    def draw(self) -> None:
        from damrisk_nb import charts

        runs = self.calculation.runs
        self.chart.show(charts.histogram(runs, quantity=self.quantity, width=480, height=170) if runs else None)
        if runs is None:
            return self.table.show(muted("Run it to sample every uncertain input, by Latin hypercube."))
        names = {"failure_probability": "Annual failure probability", **_RISKS}
        columns = {"mean": "Mean", "standard_error": "Standard error", "p05": "5th", "p50": "Median", "p95": "95th"}
        summary = runs.summary()
        rows = [[name, *summary.loc[key, list(columns)]] for key, name in names.items()]
        above = [f"{name}, {format_number(100 * share)}%" for name, share in runs.confidence().items() if name != "any"]
        words = f"{runs.realizations:,} realizations, seed {runs.seed}. Share above each limit: {'; '.join(above)}."
        self.table.show(table_html(["", *columns.values()], rows, label="Uncertainty") + muted(words))
