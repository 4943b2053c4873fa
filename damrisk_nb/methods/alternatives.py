"""A study's alternatives against the study as it stands."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.engine.analysis.simulation import Simulation, simulate
from damrisk_nb.model.addresses import walk
from damrisk_nb.model.errors import InputError, RiskWarning, shown
from damrisk_nb.model.guidelines import Guideline, guideline_of
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import Branch

from .verdict import verdict

if TYPE_CHECKING:
    import pandas as pd

BASE = "As it stands"
_NOISE = 1e-6  # relative; each case has its own integration nodes, so a smaller difference means nothing


def compare(
    study: Study,
    *,
    guideline: str | Guideline | None = None,
    realizations: int = 0,
    seed: int = 0,
    progress: Callable[[int, int], object] | None = None,
    executor: Executor | None = None,
    warn: bool = True,
) -> pd.DataFrame:
    """One row for the study as it stands, and one for each of its alternatives, at their mean risks.

    ``risk_reduced`` is the fall in annualized life loss, and ``cost_per_life_saved`` the annualized cost over it:
    NaN where there is no cost or no fall. With ``realizations``, every case is simulated on the same draws, which adds
    the 5th and 95th percentiles of the fall and the shares of realizations in which the risk falls, and in which it
    is above the guideline.
    """
    import pandas as pd

    if not isinstance(study, Study):
        raise InputError(f"compare takes a Study, but was given {shown(study)}. Open a file with load first.")
    guideline = guideline_of(study.guideline if guideline is None else guideline)
    names = ["", *(alternative.name for alternative in study.alternatives)]
    cases = [study, *(case_of(study, name) for name in names[1:])]
    costs = [None, *(alternative.cost for alternative in study.alternatives)]
    rows: list[dict[str, Any]] = []
    texts: dict[str, str] = {}  # a warning, and the first case that gave it
    results: list[Result] = []
    base_runs: Simulation | None = None
    for index, (name, case, cost) in enumerate(zip(names, cases, costs, strict=True)):

        def advance(done: int, total: int, before: int = index) -> None:
            if progress:
                progress(before * total + done, len(cases) * total)

        with _placed(name):
            results.append(analyze(case, warn=False))
            rows.append({"alternative": name or BASE, **mean_change(results[0], results[-1], cost, guideline)})
            given = results[-1].warnings
            if realizations:
                runs = simulate(case, realizations, seed, progress=advance, executor=executor, warn=False)
                base_runs = base_runs or runs
                rows[-1] |= sampled_change(base_runs, runs, guideline)
                given += runs.warnings
        texts |= {text: name for text in given if text not in texts}
    for text, name in texts.items() if warn else ():
        warnings.warn(f"Alternative {shown(name)}: {text}" if name else text, RiskWarning, stacklevel=2)
    return pd.DataFrame(rows)


def case_of(study: Study, name: str) -> Study:
    """The study with an alternative's changes, if the two can be compared."""
    case = study.alternative(name)
    if case.measures[0].name != study.measures[0].name:
        raise InputError(f"Alternative {shown(name)} changes the first measure of loss. Keep it, to compare risks.")
    return case


def mean_change(base: Result, result: Result, cost: float | None, guideline: Guideline) -> dict[str, Any]:
    before, after = base.risk.incremental, result.risk.incremental
    reduced = 0.0 if abs(before - after) <= _NOISE * before else before - after  # a cost over noise would look real
    judged = verdict(result, guideline)
    return {
        "failure_probability": result.failure_probability,
        "conditional_mean": result.conditional_mean,
        "incremental": after,
        "total": result.risk.total,
        "ratio": judged.ratio,
        "exceeds": judged.exceeds,
        "risk_reduced": reduced,
        "share_reduced": reduced / before if before else math.nan,
        "cost": math.nan if cost is None else cost,
        "cost_per_life_saved": cost / reduced if cost is not None and reduced > 0 else math.nan,
    }


def sampled_change(base: Simulation, runs: Simulation, guideline: Guideline) -> dict[str, float]:
    """Realization by realization, so that what the two cases share drops out of the difference."""
    before = base.risk.incremental
    reduced = before - runs.risk.incremental
    low, high = np.percentile(reduced, [5, 95])
    return {
        "risk_reduced_p05": float(low),
        "risk_reduced_p95": float(high),
        "chance_reduced": float(np.mean(reduced > _NOISE * before)),
        "chance_exceeds": runs.confidence(guideline)["any"],
    }


def has_intervention(study: Study) -> bool:
    """Whether any event tree has a branch for intervention, so that the study has a case without it."""
    return any(isinstance(part, Branch) and part.intervention for _, part in walk(study))


@contextmanager
def _placed(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not name:
            raise
        raise InputError(f"Alternative {shown(name)}: {error}") from None
