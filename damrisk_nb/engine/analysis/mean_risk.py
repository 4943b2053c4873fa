"""From a study to its risk."""

import warnings
from collections.abc import Iterable, Iterator
from typing import get_args

from damrisk_nb import model
from damrisk_nb.engine.probability.sampling import Estimate
from damrisk_nb.engine.risk.load_ranges import PARTITIONED
from damrisk_nb.engine.risk.study_risk import StudyRisk, as_study, settings_of
from damrisk_nb.model.errors import RiskWarning, one_of
from damrisk_nb.model.study import Intervention, Method

from .approximation import sampling_error
from .diagnostics import ROUGH, cautions, chain_of, partition_error, refuse_endless
from .result import ModeRisk, Result, risk_of

CONVERGED = 1e-3  # the largest relative error of integration that passes without a word
_ROUNDING = 1e-12


def analyze(
    study: model.Study | model.Component,
    *,
    estimate: Estimate = "mean",
    measure: str | None = None,
    intervention: Intervention | None = None,
    method: Method | None = None,
    warn: bool = True,
) -> Result:
    """Work out a study's annual failure probability and its risks.

    Parameters
    ----------
    study : Study or Component
        What to analyze.
    estimate : {"mean", "mean_inputs", "best"}
        ``"mean"`` is what the mean of ``simulate`` tends to. ``"mean_inputs"`` puts every function at its mean, as
        RMC-TotalRisk's mean-only run does. ``"best"`` takes the most likely values.
    measure : str, optional
        The name of the kind of loss. The default is the study's first, which is life loss.
    intervention : bool, "first_phase" or "second_phase", optional
        Which intervention is credited. The default is the study's own choice.
    method : {"gauss", "simpson", "ranges", "trapezoid"}, optional
        How loads are integrated. The default is the study's own choice.
    warn : bool
        Whether the result's warnings are also raised as ``RiskWarning``.

    Returns
    -------
    Result
        Probabilities are annual, and risks are in the measure's unit a year.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapters A-8 and I-5.

    Examples
    --------
    >>> result = dr.analyze(dr.example())
    >>> print(f"{result.failure_probability:.2E}")
    1.11E-04
    """
    study = as_study(study)
    settings = settings_of(study, measure, intervention)
    method = study.method if method is None else one_of("method", method, get_args(Method))
    result = _result(StudyRisk(study, one_of("estimate", estimate, get_args(Estimate)), settings, method))
    if warn:
        raise_warnings(result.warnings)
    return result


def reanalyze(study: model.Study | model.Component, earlier: Result) -> Result:
    """The risk of a changed study, with the choices of an earlier result. As ever, what is unchanged is not redone."""
    study = as_study(study)
    measure = earlier.measure.name if earlier.measure != earlier.study.measures[0] else None
    return _result(
        StudyRisk(study, earlier.estimate, settings_of(study, measure, earlier.intervention), earlier.method)
    )


def _result(risk: StudyRisk) -> Result:
    for integral in risk.integrals:
        refuse_endless(integral)
    study, totals = risk.study, risk.totals
    partition = partition_error(risk) if risk.method in PARTITIONED else 0.0
    error, sampled = max(risk.error, partition), risk.weighted_error(sampling_error)

    def notes() -> Iterator[str]:
        for each in (link for integral in risk.integrals for link in chain_of(integral)):
            yield from (*each.at_means.scope.log.on_means(), *each.log.on_means())
        if risk.method not in PARTITIONED and error > CONVERGED:
            yield f"The integration did not converge: its relative error is about {error:.1g}."
        if sampled > ROUGH:
            yield f"Some means are sampled, which leaves an error of about {sampled:.0%} in the risk."
        yield from cautions(risk, partition)
        yield from (each.text for each in result.omissions if each.notable)

    result = Result(
        study=study,
        estimate=risk.estimate,
        measure=next(each for each in study.measures if each.name == risk.settings.measure),
        intervention=risk.settings.intervention,
        method=risk.method,  # type: ignore[arg-type]
        failure_probability=min(float(totals.failure_probability), 1.0),
        inundation_probability=min(float(totals.inundation_probability), 1.0),
        risk=risk_of(totals, float),
        modes=tuple(
            ModeRisk(component.name, mode.name, *map(float, row))
            for component, modes in zip(study.components, risk.modes, strict=True)
            for mode, *row in zip(component.modes, *modes, strict=True)
        ),
        error=error + sampled + _ROUNDING * bool(error or sampled),
        converged=error <= CONVERGED,
        warnings=lambda: tuple(dict.fromkeys(notes())),
    )
    result.__dict__["_risk"] = risk
    return result


def raise_warnings(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, RiskWarning, stacklevel=3)
