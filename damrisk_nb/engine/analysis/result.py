"""The risk of a study. Tables are made when they are first asked for."""

from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar

from damrisk_nb import model
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.probability.sampling import Draws
from damrisk_nb.engine.risk.study_risk import Solution, settings_of
from damrisk_nb.model.errors import one_of
from damrisk_nb.model.numbers import format_number, format_one_in
from damrisk_nb.model.study import Method

if TYPE_CHECKING:
    from pandas import DataFrame

_T = TypeVar("_T")
RiskType = Literal["incremental", "background", "total", "failure", "non_failure"]


class Risk(NamedTuple, Generic[_T]):
    """The five expected annual losses."""

    incremental: _T
    background: _T
    total: _T
    failure: _T
    non_failure: _T


class ModeRisk(NamedTuple, Generic[_T]):
    """A mode's part of its component's totals, and what it would give alone (unadjusted)."""

    component: str
    mode: str
    failure_probability: _T
    incremental: _T
    unadjusted_probability: _T
    unadjusted_incremental: _T


def risk_of(totals: Any) -> Risk:
    """From a system's totals."""
    incremental, background, failure, non_failure = totals[2:]
    return Risk(incremental, background, failure + non_failure, failure, non_failure)


@dataclass(frozen=True, repr=False)
class Result:
    """What ``analyze`` returns. ``error`` is an estimate of the largest relative error in the totals."""

    study: model.Study
    estimate: Literal["mean", "best"]
    measure: model.Measure
    intervention: bool
    method: Method
    failure_probability: float
    inundation_probability: float
    risk: Risk[float]
    modes: tuple[ModeRisk[float], ...]
    error: float
    converged: bool
    warnings: tuple[str, ...]

    @property
    def annualized_life_loss(self) -> float:
        """The incremental risk in the study's first measure."""
        if self.measure == self.study.measures[0]:
            return self.risk.incremental
        return float(self._solve(self.method, self.study.measures[0].name).integral[0][2])

    @property
    def conditional_mean(self) -> float:
        """The mean incremental loss in a year of failure: N on an f-N chart."""
        return self.risk.incremental / self.failure_probability if self.failure_probability else 0.0

    @property
    def by_mode(self) -> "DataFrame":
        """Each mode's part of its component's failure probability and incremental risk."""
        return _tables().by_mode(self)

    @property
    def by_range(self) -> "DataFrame":
        """Each mode in each load range. ``response`` and ``adjusted`` are means over the range."""
        return _tables().by_range(self._solution)

    @property
    def ends(self) -> "DataFrame":
        """The ends of the full event tree, with each load range at its index value."""
        return _tables().ends(self._solve("ranges"))

    def subtotals(self, by: Literal["component", "loading", "segment", "mode", "range"] = "component") -> "DataFrame":
        """Plain sums of the modes' parts, and each sum's share of them all."""
        return _tables().subtotals(self, one_of("grouping", by, ("component", "loading", "segment", "mode", "range")))

    def bounds(self) -> "DataFrame":
        """Unimodal bounds on each component's failure probability and incremental risk, beside the plain sum."""
        return _tables().bounds(self._solution)

    def partition_error(self) -> "DataFrame":
        """Each component's totals from its load ranges, against the converged ones."""
        return _tables().partition_error(
            self._solve("trapezoid" if self.method == "trapezoid" else "ranges"), self._solve("gauss")
        )

    def fn_points(self, adjusted: bool = False) -> "DataFrame":
        """The points of an f-N chart: each mode, unadjusted unless asked, and last the adjusted total."""
        return _tables().fn_points(self, adjusted)

    def fn_curve(self, risk: RiskType = "incremental") -> "DataFrame":
        """The F-N curve: the annual probability ``f`` of a loss of ``n`` or more."""
        return _tables().fn_curve(self._solution, one_of("risk", risk, Risk._fields))

    def statistics(self, aep: float = 0.01) -> "DataFrame":
        """The mean and spread of a year's loss, and its value at risk at an AEP, for each of the five risks."""
        return _tables().statistics(self, self._solution, aep)

    def to_dict(self) -> dict[str, Any]:
        """What ``damrisk run --json`` prints."""
        return {
            "name": self.study.name,
            "estimate": self.estimate,
            "measure": self.measure.name,
            "unit": self.measure.unit,
            "intervention": self.intervention,
            "method": self.method,
            "failure_probability": self.failure_probability,
            "inundation_probability": self.inundation_probability,
            "annualized_life_loss": self.annualized_life_loss,
            "conditional_mean": self.conditional_mean,
            "risk": self.risk._asdict(),
            "modes": [mode._asdict() for mode in self.modes],
            "error": self.error,
            "converged": self.converged,
            "warnings": list(self.warnings),
        }

    @cached_property
    def _solution(self) -> Solution:
        return self._solve(self.method)

    def _solve(self, method: str, measure: str | None = None) -> Solution:
        settings = settings_of(self.study, measure or self.measure.name, self.intervention)
        return Solution(self.study, Draws(self.estimate == "best"), settings, method)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_solution"}

    def _headline(self) -> tuple[str, list[list[str]]]:
        unit = f"{self.measure.unit} a year".strip()
        title = f"{self.study.name}: {'mean risk' if self.estimate == 'mean' else 'best estimate'}"
        odds = format_one_in(self.failure_probability) if self.failure_probability else ""
        rows = [["Annual failure probability", format_number(self.failure_probability), odds]]
        rows += [[f"{words(name)} risk", format_number(value), unit] for name, value in self.risk._asdict().items()]
        return title + ("" if self.intervention else ", without intervention"), rows

    def __repr__(self) -> str:
        title, rows = self._headline()
        return "\n".join([title, *(f"  {name:28}{value} {unit}".rstrip() for name, value, unit in rows)])

    def _repr_html_(self) -> str:
        title, rows = self._headline()
        modes = [[mode.mode, mode.component, *map(format_number, mode[2:4])] for mode in self.modes]
        heading = ["Mode", "Component", "Annual failure probability", "Incremental risk"]
        return html_summary(title, [rows, [heading, *modes]], self.warnings)


def words(name: str) -> str:
    return name.replace("non_", "non-").replace("_", " ").capitalize()


def html_summary(title: str, tables: list[list[list[str]]], warnings: tuple[str, ...]) -> str:
    cell = '<td style="text-align:left;padding:2px 12px 2px 0">{}</td>'.format
    html = f"<p><strong>{escape(title)}</strong></p>"
    for rows in tables:
        html += (
            "<table>" + "".join(f"<tr>{''.join(cell(escape(text)) for text in row)}</tr>" for row in rows) + "</table>"
        )
    return f'<div class="tex2jax_ignore">{html}{"".join(f"<p>Warning: {escape(note)}</p>" for note in warnings)}</div>'


def _tables() -> Any:
    from . import frames as tables

    return tables
