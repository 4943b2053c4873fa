"""One verification test: its verdict, figures, chart and controls."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import traitlets

from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import format_number
from damrisk_nb.verification.catalogue import named
from damrisk_nb.verification.check import Input, Outcome, call, percent
from damrisk_nb.verification.listing import imports, listing, same_code
from damrisk_nb.verification.risk import RISK, from_converged

from ..base import (
    Button,
    ChartView,
    Choice,
    Columns,
    Disclosure,
    Html,
    Panel,
    Results,
    Row,
    Section,
    Slider,
    Stack,
    Task,
    Tile,
    join,
    markup,
    notice,
    tiles,
)
from ..base.served import under_voila
from . import tables
from .brute_force import BruteForce

Function = Callable[..., Any] | None


class VerificationTest(Panel):
    """A test of the RMC-TotalRisk verification report.

    Any change to its functions, to ``value`` or to a control is marked as no longer the published test.

    Parameters
    ----------
    name : str
        The name of its notebook, such as ``"risk_09"``.
    model, figures, evidence : callable, optional
        The notebook's own copies of the test's functions.

    Attributes
    ----------
    value : object
        What ``model`` built.

    Examples
    --------
    >>> dr.widgets.VerificationTest("risk_09").value == dr.verification.risk_test(9)
    True
    """

    value = traitlets.Any()

    def __init__(self, name: str, model: Function = None, figures: Function = None, evidence: Function = None) -> None:
        super().__init__()
        self.check = check = named(name)
        self._code = listing(check)
        given = {"model": model, "figures": figures, "evidence": evidence}
        self._own_code = all(same_code(f, self._code[part]) for part, f in given.items() if f and part != "evidence")
        self._functions = {part: f or self._defined(part) for part, f in given.items() if part in self._code}
        self._defaults = {
            word: parameter.default
            for part in ("model", "figures")
            for word, parameter in inspect.signature(self._functions[part]).parameters.items()
        }
        self.controls = {each.name: self._control(each) for each in check.inputs if each.name in self._defaults}
        self._values = {word: self._defaults[word] for word in self.controls}
        self.reset_button = Button("Reset", self.reset, tooltip="Back to the published inputs", disabled=True)
        self.verdict, self.table, self.chart = Html(), Html(), ChartView(name=f"Chart of {check.title}")
        self.brute_force = BruteForce(self._draw) if check.family == RISK else None
        self._picture, self.drawing = Results(self.chart), Task("Drawing the F-N curves")
        self._built: Any = None
        self._busy = False
        if check.missing:
            self.set_body(Html(tiles(Tile("Verdict", "Not run")) + notice(check.missing, "warning")))
            return
        self._change()
        self._lay_out()

    @property
    def is_published(self) -> bool:
        """Whether this is still the test as it is defined."""
        untouched = all(value == self._defaults[word] for word, value in self._values.items())
        return self._own_code and untouched and self.value is self._built

    def reset(self) -> None:
        """Go back to the published inputs."""
        self._change(**{word: self._defaults[word] for word in self.controls})
        for word, control in self.controls.items():
            control.value = self._defaults[word]
            control.revert()

    def _defined(self, part: str) -> Callable[..., Any]:
        function = getattr(self.check, part)
        names = inspect.signature(function).parameters
        return partial(function, **{word: value for word, value in self.check.options.items() if word in names})

    def _control(self, spec: Input) -> Any:
        start = self._defaults[spec.name]

        def change(value: Any) -> None:
            whole = isinstance(start, int) and not spec.choices
            self._change(**{spec.name: round(value) if whole else value})
            if whole:
                self.controls[spec.name].value = round(value)

        if spec.choices:
            return Choice(spec.label, spec.choices, start, change)
        ends: dict[str, Any] = {"low": spec.low, "high": spec.high, "minimum": spec.low, "maximum": spec.high}
        slider = Slider(spec.label, start, change, log=spec.log, **ends)
        slider.layout.flex, slider.layout.max_width = f"1 1 {340 if self.check.family == RISK else 200}px", "420px"
        return slider

    def _change(self, **changes: Any) -> None:
        values = self._values | changes
        model = call(self._functions["model"], values)
        self.figures = call(self._functions["figures"], values, model)
        self._values, self._built, self._busy = values, model, True
        try:
            self.value = model
        finally:
            self._busy = False
        self._render()

    @traitlets.validate("value")
    def _work_out(self, proposal: Any) -> Any:
        if not self._busy:
            if not isinstance(proposal.value, type(self._built)):
                raise InputError(f"This test takes a {type(self._built).__name__}. Give it one.")
            self.figures = call(self._functions["figures"], self._values, proposal.value)
        return proposal.value

    @traitlets.observe("value")
    def _follow(self, _change: Any) -> None:
        if not self._busy:
            self._render()

    def _render(self) -> None:
        self.reset_button.disabled = self.is_published
        if self.check.invented:
            self.table.show(tables.demonstration(self.figures))
            text = "Inputs not published. This test cannot be reproduced, and never counts as a pass."
            self.verdict.show(notice(text))
        else:
            outcome = Outcome(self.check, self.figures)
            self.table.show(tables.comparison(outcome, rated=self.is_published))
            self.verdict.show(tiles(*self._tiles(outcome)))
        if self.brute_force:
            self.brute_force.show(self.value)
        self._draw()

    def _tiles(self, outcome: Outcome) -> list[Tile]:
        worst = outcome.worst
        assert worst
        source = worst.published.source
        if not self.is_published:
            verdict = Tile("Verdict", "Inputs changed", "This is no longer the published test", "warning")
        else:
            note = f"{worst.rating.capitalize()}; the limit is {self.check.family.passing:g}%"
            verdict = Tile("Verdict", outcome.status.capitalize(), note, tables.TONES[outcome.status])
        found = [
            verdict,
            Tile("Our largest difference", percent(worst.difference), f"from {source}, beyond its rounding"),
            Tile("RMC-TotalRisk's largest difference", percent(outcome.totalrisk_difference), "measured the same way"),
        ]
        if self.check.family == RISK and self.is_published:
            ours, theirs = (format_number(error, 1) for error in from_converged(outcome))
            found.append(Tile("Our distance from the converged risks", ours, f"relative; RMC-TotalRisk's is {theirs}"))
        return found

    def _draw(self) -> None:
        from damrisk_nb.charts.verification import Case, plot

        years = self.brute_force.years if self.brute_force else None
        case = Case(self.check, self.value, self.figures, self._values, years)
        if not self.brute_force or (self.chart.chart is None and not under_voila()):  # a saved notebook keeps it
            self.chart.show(plot(case))
            return

        def show(chart: Any) -> None:
            self.chart.show(chart)
            self._picture.stale = False

        self._picture.stale = True  # a system's F-N curves take seconds
        self.drawing.start(lambda progress: plot(case._replace(progress=progress)), show)

    def _lay_out(self) -> None:
        controls = Row(*self.controls.values(), self.reset_button)
        body: list[Any] = [Results(self.verdict)]
        if self.check.invented:
            note = "The differences are worked out from the printed figures."
            report = Section("What the report publishes", Html(tables.published_comparison(self.check)), note=note)
            ours = Section("Its point, on an invented model", controls, Results(self.table, self.chart))
            body.append(Columns(report, ours, min_width=420))
        else:
            left: Stack = Results(self.table)
            if self.brute_force:  # the controls go beside the F-N chart, which leaves its key on the first screen
                left = Stack(controls, left, self.brute_force)
            else:
                body.append(controls)
            right = Stack(self._picture, self.drawing, *([self._evidence()] if self.check.evidence else []))
            body.append(Columns(left, right, weights=(6, 5), min_width=420))
        if under_voila():  # which hides the notebook's cells
            code = "\n\n\n".join(self._code.values())
            whole = markup('<pre class="dr-code" style="max-height: none">{}\n\n\n{}</pre>', imports(code), code)
            body.append(Disclosure("The code of this test", lambda: Html(whole), open=True))
        self.set_body(*body)

    def _evidence(self) -> Section:
        paragraphs = (inspect.getdoc(self.check.evidence) or "").split("\n\n")
        words = join(markup("<p>{}</p>", paragraph) for paragraph in paragraphs)
        return Section("Where the report is off", Html(words + tables.table(self._functions["evidence"](), "Evidence")))
