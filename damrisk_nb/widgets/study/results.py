"""The results in full: by mode, the f-N and F-N charts, and the uncertainty."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.model.limits import REALIZATIONS
from damrisk_nb.model.numbers import format_number
from damrisk_nb.reports.words import QUANTITIES, RISKS

from ..base import (
    Button,
    Check,
    Choice,
    Computation,
    Download,
    NumberField,
    Row,
    Stack,
    Tabs,
    frame_html,
    table_html,
    warning_notices,
)
from ..base.layout import Widget, set_visible
from ..inputs.drawing import Drawing, Drawn
from .calculation import Calculation
from .page import Page, heading, muted
from .summary import fn_chart

_GROUPS = {
    "Mode": "mode",
    "Component": "component",
    "Loading": "loading",
    "Segment": "segment",
    "Load range": "range",
    "Outcome of a state": "state",
    "Consequence centre": "centre",
}
_TABLED = ("state", "centre")  # whose sums are a table of their own
_ADJUSTED = "Each mode is shown as it stands after it is combined with the others."
_SIZE: dict[str, Any] = {"width": 480, "height": 380}


class ResultsPage(Page):
    def build(self) -> Iterable[Widget]:
        calculation = self.session.calculation
        views = {
            "Contributions": _Contributions,
            "f-N chart": _Points,
            "F-N chart": _Curve,
            "Uncertainty": _Uncertainty,
        }
        self.tabs = Tabs({name: partial(view, calculation) for name, view in views.items()}, "Results")
        self.follow(self.tabs.refresh)
        writing = Computation("Making the tables")
        download = Download("Download the tables", self._workbook, lambda: f"{self.value.name} results.xlsx", writing)
        self.follow(lambda: setattr(download, "disabled", calculation.current is None))
        return (
            Row(heading("Results").add_class("dr-grow"), download).add_class("dr-level"),
            writing,
            self.html(lambda: "" if calculation.result else muted("None yet.")),
            self.shown_if(lambda: calculation.result, self.tabs),
        )

    def _workbook(self) -> bytes:
        from damrisk_nb.files.exports import to_excel

        result, runs = self.session.calculation.current, self.session.calculation.runs
        assert result is not None
        sheets = {"By mode": result.by_mode, "By load range": result.by_range, "F-N curve": result.fn_curve()}
        if runs:
            sheets["Uncertainty"] = runs.summary().reset_index(names="quantity")
        return to_excel({name: frame.rename(columns=_words) for name, frame in sheets.items()})


def _words(column: str) -> str:
    return {"f": "f", "n": "N", "sd": "SD"}.get(column) or column.replace("_", " ").capitalize()


class _View(Stack):
    """Controls above a drawing. Until the study in hand has its answer, the last drawing stays, out of date."""

    def __init__(self, calculation: Calculation, name: str, *controls: Widget) -> None:
        self.calculation, self.drawing = calculation, Drawing(name, "This cannot be shown.")
        super().__init__(Row(*controls), self.drawing)
        self.refresh()

    def refresh(self) -> None:
        if result := self.calculation.current:
            work = self.plan(result)
            self.drawing.draw(work, about=(self.calculation.edition, work.args[1:], work.keywords))
        else:
            self.drawing.outdate()

    def plan(self, result: Result) -> partial[Drawn]:
        """The work of drawing. Its first argument is the answer that is drawn, and the others are settings."""
        raise NotImplementedError

    def setting(self, name: str) -> Callable[[Any], None]:
        """The ``on_change`` of a control for one of the view's own settings."""

        def take(value: Any) -> None:
            setattr(self, name, value)
            self.refresh()

        return take


class _Contributions(_View):
    by, measure, estimate = "mode", "", "mean"

    def __init__(self, calculation: Calculation) -> None:
        estimates = {"Mean": "mean", "Best estimate (most likely values)": "best"}
        self._measures = Choice("Measure", [], None, self.setting("measure"))
        estimate = Choice("Estimate", estimates, self.estimate, self.setting("estimate"))
        by = Choice("Sum by", _GROUPS, self.by, self.setting("by"))
        super().__init__(calculation, "Contributions to the risk", estimate, self._measures, by)

    def plan(self, result: Result) -> partial[Drawn]:
        names = [measure.name for measure in result.study.measures]
        measure = self.measure if self.measure in names else names[0]
        self._measures.set_options(names, measure)
        set_visible(self._measures, len(names) > 1)
        return partial(_contributions, result, self.estimate, measure, self.by)


def _contributions(usual: Result, estimate: Any, measure: str, by: Any) -> Drawn:
    from damrisk_nb import charts

    same = (estimate, measure) == (usual.estimate, usual.measure.name)
    result = usual if same else analyze(usual.study, estimate=estimate, measure=measure, warn=False)
    notes = warning_notices(text for text in result.warnings if text not in usual.warnings)
    unit = f" ({result.measure.unit} a year)" if result.measure.unit else ""
    rows = [[m.component, m.mode, m.failure_probability, m.incremental] for m in result.modes]
    rows.append(["Total", "", result.failure_probability, result.risk.incremental])
    heads = ["Component", "Mode", "Annual failure probability", f"Incremental risk{unit}"]
    risks = table_html(list(RISKS.values()), [[getattr(result.risk, risk) for risk in RISKS]], label="Five risks")
    table = table_html(heads, rows, label="Risk by mode", total_row=True)
    if by in _TABLED:
        sums = result.subtotals(by).rename(columns=_words)
        return Drawn(None, notes + frame_html(sums, label="Subtotals", formats={"Share": "{:.0%}".format}) + risks)
    chart = charts.contributions(result, by) if result.risk.incremental > 0 else None
    return Drawn(chart, notes + table + muted(_ADJUSTED) + risks)


class _Points(_View):
    adjusted = False

    def __init__(self, calculation: Calculation) -> None:
        check = Check("Show the modes after adjustment", self.adjusted, self.setting("adjusted"))
        super().__init__(calculation, "Large f-N chart", check)

    def plan(self, result: Result) -> partial[Drawn]:
        return partial(_points, self.calculation, self.adjusted)


def _points(calculation: Calculation, adjusted: bool) -> Drawn:
    return Drawn(fn_chart(calculation, adjusted=adjusted, **_SIZE))


class _Curve(_View):
    risk = "incremental"

    def __init__(self, calculation: Calculation) -> None:
        risks = {name: risk for risk, name in RISKS.items()}
        super().__init__(calculation, "F-N chart", Choice("Risk", risks, self.risk, self.setting("risk")))

    def plan(self, result: Result) -> partial[Drawn]:
        return partial(_curve, self.calculation.runs or result, self.risk)


def _curve(case: Any, risk: Any) -> Drawn:
    from damrisk_nb import charts

    return Drawn(charts.fn_curve(case, risk=risk, **_SIZE))


class _Uncertainty(_View):
    quantity = "incremental"

    def __init__(self, calculation: Calculation) -> None:
        def field(label: str, name: str, **limits: Any) -> NumberField:
            take = partial(setattr, calculation, name)
            return NumberField(label, getattr(calculation, name), take, integer=True, width="9em", **limits)

        count = field("Realizations", "realizations", minimum=100, maximum=REALIZATIONS)
        seed, run = field("Seed", "seed", minimum=0, maximum=2**32), Button("Run", calculation.simulate, primary=True)
        quantities = {"Annualized life loss": "incremental", "Annual failure probability": "failure_probability"}
        quantity = Choice("Histogram of", quantities, self.quantity, self.setting("quantity"))
        super().__init__(calculation, "Histogram", count, seed, run, quantity)

    def plan(self, result: Result) -> partial[Drawn]:
        return partial(_uncertainty, self.calculation.runs, self.calculation.confidence, self.quantity)


def _uncertainty(runs: Any, confidence: dict[str, float], quantity: Any) -> Drawn:
    from damrisk_nb import charts

    if runs is None:
        return Drawn(None, muted("Run it to sample every uncertain input, by Latin hypercube."))
    columns = {"mean": "Mean", "standard_error": "Standard error", "p05": "5th", "p50": "Median", "p95": "95th"}
    summary = runs.summary()
    rows = [[name, *summary.loc[key, list(columns)]] for key, name in QUANTITIES.items()]
    above = [f"{name}, {format_number(100 * share)}%" for name, share in confidence.items() if name != "any"]
    words = f"{runs.realizations:,} realizations, seed {runs.seed}. Share above each limit: {'; '.join(above)}."
    table = table_html(["", *columns.values()], rows, label="Uncertainty")
    return Drawn(charts.histogram(runs, quantity=quantity, width=480, height=170), table + muted(words))
