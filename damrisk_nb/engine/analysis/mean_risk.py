"""From a study to its risk."""

import warnings
from collections.abc import Iterable
from typing import Literal, get_args

from damrisk_nb import model
from damrisk_nb.engine.probability.sampling import Draws
from damrisk_nb.engine.risk.component import Component, Settings
from damrisk_nb.engine.risk.integral import PARTITIONED, Solved, relative
from damrisk_nb.engine.risk.study_risk import Solution, as_study, settings_of
from damrisk_nb.model.addresses import item_address
from damrisk_nb.model.components import placeholders_in
from damrisk_nb.model.errors import RiskWarning, one_of
from damrisk_nb.model.study import Method

from .diagnostics import overlooked, refuse_endless
from .result import ModeRisk, Result, risk_of

CONVERGED = 1e-3  # the largest relative error that passes without a word
_ROUGH = 0.05  # the same, for load ranges and for sampled means
_HEAVY_ENDS = (0.6, 0.2)  # shares of the risk, below and beyond a hazard curve, that are worth a warning


def analyze(
    study: model.Study | model.Component,
    *,
    estimate: Literal["mean", "best"] = "mean",
    measure: str | None = None,
    intervention: bool | None = None,
    method: Method | None = None,
    warn: bool = True,
) -> Result:
    """The risk, with every uncertain function at its mean, or at its most likely values (``estimate="best"``).

    ``measure``, ``intervention`` and ``method`` default to the study's own. Warnings are kept in the result, and
    are also raised as ``RiskWarning`` unless ``warn`` is false.
    """
    study = as_study(study)
    settings = settings_of(study, measure, intervention)
    method = study.method if method is None else one_of("method", method, get_args(Method))
    one_of("estimate", estimate, ("mean", "best"))
    result = _result(study, estimate, settings, method, ())
    if warn:
        raise_warnings(result.warnings)
    return result


def reanalyze(study: model.Study | model.Component, earlier: Result) -> Result:
    """The risk of a changed study, with the choices of an earlier result, whose unchanged components are not redone."""
    before = earlier._solution
    return _result(as_study(study), earlier.estimate, before.settings, earlier.method, before.solved)


def _result(
    study: model.Study, estimate: Literal["mean", "best"], settings: Settings, method: Method, earlier: Iterable[Solved]
) -> Result:
    best, kept = estimate == "best", {id(solved.component.model): solved for solved in earlier}
    parts = [  # each has draws of its own, which hold its warnings
        kept.get(id(component))
        or Solved(Component(component, item_address("", study, "components", row), Draws(best), settings), method)
        for row, component in enumerate(study.components)
    ]
    solution = Solution(study, Draws(best), settings, method, solved=parts)
    for solved in parts:
        refuse_endless(solved)
    totals, error = solution.integral[0], error_of(solution, method)
    noise = max((each.sampling_error for solved in parts for each in solved.chain), default=0.0)
    drawn = {key: note for solved in parts for key, note in solved.component.draws.warnings.items()}
    notes = (*drawn.values(), *_of_means(solution, method, error, noise), *cautions(solution, method, error))
    result = Result(
        study=study,
        estimate=estimate,
        measure=next(each for each in study.measures if each.name == settings.measure),
        intervention=settings.intervention,
        method=method,
        failure_probability=float(totals[0]),
        inundation_probability=float(totals[1]),
        risk=risk_of(totals.tolist()),
        modes=tuple(
            ModeRisk(solved.component.model.name, mode.name, *row)
            for solved in solution.solved
            for mode, row in zip(solved.component.model.modes, solved.modes().T.tolist(), strict=True)
        ),
        error=max(error, noise),
        converged=error <= CONVERGED,
        warnings=notes,
    )
    result.__dict__["_solution"] = solution
    return result


def raise_warnings(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, RiskWarning, stacklevel=3)


def error_of(solution: Solution, method: str) -> float:
    """The relative error of integration. For load ranges, it is the distance from the converged answer."""
    totals, error = solution.integral
    if method in PARTITIONED and solution.solved:
        best = solution.solved[0].component.draws.best
        converged, error = Solution(solution.study, Draws(best), solution.settings, "gauss").integral
        error = max(error, relative((totals - converged)[[0, 2]], converged[[0, 2]]))
    return error


def _of_means(solution: Solution, method: str, error: float, noise: float) -> Iterable[str]:
    for solved in solution.solved:
        yield from overlooked(solved)
        for component in (each.component for each in solved.chain):
            for event, (low, high) in component.oddities.items():
                loads = (
                    f"a load of {low:.6g}" if f"{low:.6g}" == f"{high:.6g}" else f"loads from {low:.6g} to {high:.6g}"
                )
                yield f"At {loads}, {component.oddity(event)}."
    if method not in PARTITIONED and error > CONVERGED:
        yield f"The integration did not converge: its relative error is about {error:.1g}."
    if noise > _ROUGH:
        yield f"Some mean curves are sampled, which leaves a standard error of about {noise:.0%} in the risk."


def cautions(solution: Solution, method: str, error: float) -> Iterable[str]:
    """The warnings about the study itself, which hold for a simulation too."""
    for solved in solution.solved:
        yield from filter(None, (placeholders_in(mode) for each in solved.chain for mode in each.component.model.modes))
        name, source = solved.component.model.name, solved.chain[-1].component
        whose = "its" if source is solved.component else "the upstream"
        ends = zip(solved.shares_at_ends(), _HEAVY_ENDS, ("below the start", "beyond the end"), (0, -1), strict=True)
        for share, heavy, where, end in ends:
            if share > heavy and len(source.hazard.loads) > 1:
                yield (
                    f'{share:.0%} of the risk of "{name}" comes from loads {where} of {whose} hazard '
                    f"curve, which are all taken as {source.hazard.loads[end]:.6g}. Extend the curve."
                )
    if method in PARTITIONED and error > _ROUGH:
        yield f"These load ranges are {min(error, 99.99):.0%} away from the converged answer. Use more of them."
