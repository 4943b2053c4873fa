"""The risk of a study. Tables are made when they are first asked for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar
from warnings import warn

import numpy as np
from numpy.typing import ArrayLike

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.probability.sampling import Estimate
from damrisk_nb.engine.risk.annual_losses import AnnualLosses
from damrisk_nb.engine.risk.study_risk import StudyRisk, settings_of
from damrisk_nb.engine.risk.totals import Totals
from damrisk_nb.model.errors import RiskWarning, one_of
from damrisk_nb.model.guidelines import guideline_of
from damrisk_nb.model.numbers import format_number, format_one_in
from damrisk_nb.model.study import Intervention, Method

from .checks import INDIVIDUAL_RISK, LIFE_LOSS, Check, against_line, individual_risk, limits_of
from .display import html_summary, words
from .omissions import Omission, omissions, rough_curve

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


def risk_of(totals: Totals, convert: Callable[[Array], _T]) -> Risk[_T]:
    each = (
        totals.incremental,
        totals.background,
        totals.failure + totals.non_failure,
        totals.failure,
        totals.non_failure,
    )
    return Risk(*map(convert, each))


class _WhenAsked:
    """A field that may be given as a function, which is called when the field is first read."""

    def __get__(self, owner: object, _: type) -> tuple[str, ...]:
        if owner is None:
            raise AttributeError("It has no default.")
        if callable(found := owner.__dict__["warnings"]):
            found = owner.__dict__["warnings"] = found()
        return found

    def __set__(self, owner: object, value: tuple[str, ...] | Callable[[], tuple[str, ...]]) -> None:
        owner.__dict__["warnings"] = value


_INTERVENTIONS: dict[Intervention, str] = {
    True: "",
    False: ", without intervention",
    "first_phase": ", with only the first phase of intervention",
    "second_phase": ", with only the second phase of intervention",
}
_ESTIMATES = {"mean": "mean risk", "mean_inputs": "risk at the mean inputs", "best": "best estimate"}


@dataclass(frozen=True, repr=False)
class Result:
    """The risk of a study, as `analyze` returns it. Its parameters are its attributes.

    Parameters
    ----------
    study : Study
        What was analyzed.
    estimate, measure, intervention, method
        The choices that it was analyzed with.
    failure_probability : float
        The annual probability of any breach.
    inundation_probability : float
        The annual probability of a breach, or of a load above a component's ``top``.
    risk : Risk
        The ``incremental``, ``background``, ``total``, ``failure`` and ``non_failure`` risks, in the measure's unit a
        year.
    modes : tuple of ModeRisk
        Each mode's part of its component's totals, and what it would give alone.
    error : float
        The estimated relative error of the totals.
    converged : bool
        Whether the integration came within 0.1%.
    warnings : tuple of str
        What the analyst should know about it.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> result = dr.analyze(dr.example())
    >>> print(f"{result.failure_probability:.1E}")
    1.1E-04
    >>> result.by_mode["mode"].tolist()[:2]
    ['Erosion along the conduit', 'Overtopping']
    """

    study: model.Study
    estimate: Estimate
    measure: model.Measure
    intervention: Intervention
    method: Method
    failure_probability: float
    inundation_probability: float
    risk: Risk[float]
    modes: tuple[ModeRisk[float], ...]
    error: float
    converged: bool
    warnings: _WhenAsked = _WhenAsked()

    @property
    def annualized_life_loss(self) -> float:
        """The incremental risk in the study's first measure."""
        if self.measure == self.study.measures[0]:
            return self.risk.incremental
        return float(self._in_lives.totals.incremental)

    @property
    def individual_risk(self) -> float | None:
        """The annual chance that the most exposed person dies; None unless some mode has a ``fatality_rate``."""
        return individual_risk(self.study, (mode.failure_probability for mode in self.modes))

    @property
    def release_probability(self) -> float:
        """The annual probability of a release without a breach. It is no part of the failure probability."""
        return float(self._risk.totals.release_probability)

    @property
    def release_risk(self) -> float:
        """The mean annual loss from releases without a breach, which is apart from the five risks."""
        return float(self._risk.totals.release_risk)

    @cached_property
    def omissions(self) -> tuple[Omission, ...]:
        """What the study or the method leaves out, each with the most that it could change the totals."""
        return tuple(omissions(self._risk))

    def checks(self, guideline: str | model.Guideline | None = None) -> tuple[Check, ...]:
        """The risk to life against each limit of a guideline, which is the study's own unless one is given.

        Parameters
        ----------
        guideline : str or Guideline, optional
            A preset's name or a guideline. The default is the study's own.

        Returns
        -------
        tuple of Check
            Each has a ``name``, a ``value`` and a ``limit``.

        Examples
        --------
        >>> [check.name for check in dr.analyze(dr.example()).checks()]
        ['Annualized life loss', 'Annual failure probability']
        """
        chosen = guideline_of(self.study.guideline if guideline is None else guideline)
        checks = [
            Check(name, self.annualized_life_loss if name == LIFE_LOSS else self.failure_probability, limit)
            for name, limit in limits_of(chosen).items()
        ] or [against_line(self._in_lives.annual_losses("incremental"), line) for line in chosen.lines]
        if chosen.individual_risk and self.individual_risk is not None:
            checks.append(Check(INDIVIDUAL_RISK, self.individual_risk, chosen.individual_risk))
        return tuple(checks)

    @property
    def conditional_mean(self) -> float:
        """The mean incremental loss in a year of failure: N on an f-N chart."""
        return self.risk.incremental / self.failure_probability if self.failure_probability else 0.0

    @property
    def by_mode(self) -> DataFrame:
        """Each mode's part of its component's failure probability and incremental risk."""
        return _frames().by_mode(self)

    @property
    def by_range(self) -> DataFrame:
        """Each mode in each load range. ``response`` and ``adjusted`` are means over the range."""
        return _frames().by_range(self._risk)

    @property
    def ends(self) -> DataFrame:
        """The ends of the full event tree, with each load range at its index value."""
        return _frames().ends(self._solve("ranges"))

    def subtotals(self, by: str = "component") -> DataFrame:
        """Plain sums of the modes' parts, and each sum's share of them all.

        Parameters
        ----------
        by : str
            ``"component"``, ``"loading"``, ``"segment"``, ``"mode"``, ``"range"``, ``"centre"`` (of consequence),
            ``"state"`` (every outcome of each state and hypothesis), or the name of one state or hypothesis.

        Returns
        -------
        pandas.DataFrame
            A row for each group, with its annual failure probability and its incremental risk.

        Examples
        --------
        >>> len(dr.analyze(dr.example()).subtotals("loading"))
        3
        """
        names = [each.name for each in self.study.hypotheses]
        names += [state.name for component in self.study.components for state in component.states]
        one_of("grouping", by, ("component", "loading", "segment", "mode", "range", "centre", "state", *names))
        return _frames().subtotals(self, self._risk, by)

    def bounds(self) -> DataFrame:
        """Unimodal bounds on each component's failure probability and incremental risk, beside the plain sum.

        Returns
        -------
        pandas.DataFrame
            Probabilities are annual, and risks are in the measure's unit a year.

        References
        ----------
        Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

        Examples
        --------
        >>> table = dr.analyze(dr.example()).bounds()
        """
        return _frames().bounds(self._risk)

    def partition_error(self) -> DataFrame:
        """Each component's totals from its load ranges, against the converged ones.

        Returns
        -------
        pandas.DataFrame
            It shows how far an event tree of those ranges is from the exact integral.

        References
        ----------
        Best Practices in Dam and Levee Safety Risk Analysis, chapter I-5, Event Trees.

        Examples
        --------
        >>> table = dr.analyze(dr.example()).partition_error()
        """
        return _frames().partition_error(
            self._solve("trapezoid" if self.method == "trapezoid" else "ranges"), self._solve("gauss")
        )

    def fn_points(self, adjusted: bool = False) -> DataFrame:
        """The points of an f-N chart: each mode, unadjusted unless asked, and last the adjusted total.

        Parameters
        ----------
        adjusted : bool
            Whether each mode is shown after the adjustment for the others.

        Returns
        -------
        pandas.DataFrame
            ``f`` is the annual failure probability, and ``n`` the mean incremental loss in a failure.

        References
        ----------
        Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

        Examples
        --------
        >>> dr.analyze(dr.example()).fn_points()["label"].iloc[-1]
        'Total'
        """
        return _frames().fn_points(self, adjusted)

    def fn_curve(self, risk: RiskType = "incremental", *, warn: bool = True) -> DataFrame:
        """The F-N curve: the annual probability ``f`` of a loss of ``n`` or more.

        Parameters
        ----------
        risk : {"incremental", "background", "total", "failure", "non_failure"}
            Which loss is counted.
        warn : bool
            Whether to raise a ``RiskWarning`` if the curve may be out by over 2%.

        Returns
        -------
        pandas.DataFrame
            ``n`` is in the measure's unit. ``attrs["error"]`` is the curve's relative error if it is over 2%, or 0.

        References
        ----------
        Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

        Examples
        --------
        >>> dr.analyze(dr.example()).fn_curve()["f"].is_monotonic_decreasing
        True
        """
        return _frames().fn_curve(self._annual_losses(risk, quietly=not warn))

    def loss_exceedance(self, n: ArrayLike, risk: RiskType = "incremental") -> Array:
        """The annual probability of a loss of ``n`` or more, with each uncertain loss spread over its distribution.

        This is the mean of the realizations' F-N curves, where ``fn_curve`` has each loss at its mean.

        Parameters
        ----------
        n : float or array
            Losses, in the measure's unit.
        risk : {"incremental", "background", "total", "failure", "non_failure"}
            Which loss is counted.

        Returns
        -------
        array
            An annual probability for each loss.

        Examples
        --------
        >>> dr.analyze(dr.example()).loss_exceedance([10, 100]).shape
        (2,)
        """
        return self._annual_losses(risk, losses_vary=self.estimate != "best").exceedance(np.asarray(n, dtype=float))

    def _annual_losses(self, risk: str, losses_vary: bool = False, quietly: bool = False) -> AnnualLosses:
        found = self._risk.annual_losses(one_of("risk", risk, Risk._fields), losses_vary)
        if found.error and not quietly:
            warn(rough_curve(found.error), RiskWarning, stacklevel=3)
        return found

    def load_edges(self, component: int = 0) -> list[float]:
        """The loads between the ranges of the component in that row. Separate loads have none.

        Parameters
        ----------
        component : int
            Its row in the study, from 0.

        Returns
        -------
        list of float
            In the unit of the load.

        Examples
        --------
        >>> dr.analyze(dr.example()).load_edges(1)[0] > 0
        True
        """
        ranges = self._risk.cases[0].integrals[component].ranges
        return [] if ranges.discrete else ranges.edges.tolist()

    def statistics(self, aep: float = 0.01) -> DataFrame:
        """The mean and spread of a year's loss, and its value at risk at an AEP, for each of the five risks.

        Parameters
        ----------
        aep : float
            The annual exceedance probability of the value at risk.

        Returns
        -------
        pandas.DataFrame
            A row for each risk, in the measure's unit.

        References
        ----------
        Smith, Verification of the RMC-TotalRisk Software (USACE, draft).

        Examples
        --------
        >>> len(dr.analyze(dr.example()).statistics(aep=1e-4))
        5
        """
        return _frames().statistics(self, self._risk, aep)

    def to_dict(self) -> dict[str, Any]:
        """What ``damrisk run --json`` prints.

        Returns
        -------
        dict
            Of numbers, text and lists, ready for JSON.

        Examples
        --------
        >>> dr.analyze(dr.example()).to_dict()["unit"]
        'lives'
        """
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
            **({"individual_risk": self.individual_risk} if self.individual_risk is not None else {}),
            **({"release": self._release()} if self.release_probability else {}),
            "modes": [mode._asdict() for mode in self.modes],
            "error": self.error,
            "converged": self.converged,
            "warnings": list(self.warnings),
        }

    def _release(self) -> dict[str, float]:
        return {"probability": self.release_probability, "risk": self.release_risk}

    @cached_property
    def _risk(self) -> StudyRisk:
        return self._solve(self.method)

    @cached_property
    def _in_lives(self) -> StudyRisk:
        first = self.study.measures[0]
        return self._risk if self.measure == first else self._solve(self.method, first.name)

    def _solve(self, method: str, measure: str | None = None) -> StudyRisk:
        return StudyRisk(
            self.study, self.estimate, settings_of(self.study, measure or self.measure.name, self.intervention), method
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dict__ if not name.startswith("_")}

    def _headline(self) -> tuple[str, list[list[str]]]:
        unit = f"{self.measure.unit} a year".strip()
        title = f"{self.study.name}: {_ESTIMATES[self.estimate]}"
        odds = format_one_in(self.failure_probability) if self.failure_probability else ""
        rows = [["Annual failure probability", format_number(self.failure_probability), odds]]
        rows += [[f"{words(name)} risk", format_number(value), unit] for name, value in self.risk._asdict().items()]
        if self.individual_risk is not None:
            rows.append(["Individual risk", format_number(self.individual_risk), "a year"])
        if self.release_probability:
            rows.append(["Release without breach", format_number(self.release_risk), f"{unit}, not counted above"])
        return title + _INTERVENTIONS[self.intervention], rows

    def __repr__(self) -> str:
        title, rows = self._headline()
        return "\n".join([title, *(f"  {name:28}{value} {unit}".rstrip() for name, value, unit in rows)])

    def _repr_html_(self) -> str:
        title, rows = self._headline()
        modes = [[mode.mode, mode.component, *map(format_number, mode[2:4])] for mode in self.modes]
        heading = ["Mode", "Component", "Annual failure probability", "Incremental risk"]
        return html_summary(title, [rows, [heading, *modes]], self.warnings)


def _frames() -> ModuleType:
    from . import frames  # pandas is slow to import, and a slider needs none of it

    return frames
