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
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.model.addresses import walk
from damrisk_nb.model.errors import InputError, RiskWarning, shown, study_remedy, suggest
from damrisk_nb.model.guidelines import Guideline, guideline_of
from damrisk_nb.model.study import Alternative, Study
from damrisk_nb.model.trees import Branch

from .economics import annual_cost, appraise
from .sureness import sureness_of
from .verdict import LABELS, Verdict, counts_lives, realizations_above, verdict

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[int, int], object]

BASE = "As it stands"
NOISE = 1e-6  # relative; each case has its own integration nodes, so a smaller difference means nothing


def compare(
    study: Study,
    *,
    measure: str | None = None,
    guideline: str | Guideline | None = None,
    realizations: int = 0,
    seed: int = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
    warn: bool = True,
) -> pd.DataFrame:
    """The mean risk, the verdict and the economics of a study as it stands, and with each of its alternatives.

    Parameters
    ----------
    study : Study
        Its ``economics``, if it has any, spread capital costs over the years and name the loss in money.
    measure : str, optional
        The loss that the risk columns are in. The default is the first. The verdict and the costs per life saved are
        always on life loss.
    guideline : str or Guideline, optional
        What every case is judged by. The default is the study's own.
    realizations, seed : int, optional
        With realizations, every case is simulated on the same draws.
    progress : callable, optional
        Called with the work done and the total. It may raise to cancel.
    executor : concurrent.futures.Executor, optional
        Shares out the realizations.
    warn : bool, optional
        Whether the cases' warnings are raised as ``RiskWarning``.

    Returns
    -------
    pandas.DataFrame
        The first row is the study as it stands. ``risk_reduced`` is the yearly fall in incremental risk, and
        ``lives_saved`` that in annualized life loss. ``raises_total`` marks an alternative under which more is lost in
        all, counting years without a failure. ``verdict`` is "Above", "At", "Below" or "Not settled".
        ``annual_cost`` and ``benefit`` are money a year. ``cost_per_life_saved`` is the annual cost over the lives
        saved, ``adjusted_cost_per_life_saved`` takes the benefit off the cost first, and ``disproportionality`` is
        that over the study's value of life. A figure that the study cannot give is NaN. Realizations add the 5th and
        95th percentiles of the fall, and the shares in which the risk falls and in which it is above the guideline.

    Examples
    --------
    >>> table = dr.compare(dr.example())
    >>> table.loc[0, ["alternative", "verdict"]].tolist()
    ['As it stands', 'Above']
    """
    if not isinstance(study, Study):
        raise InputError(f"compare takes a Study, but was given {shown(study)}. {study_remedy(study)}")
    cases = Cases(study, guideline, realizations, seed, executor)
    table = cases.table(measure, sampled=bool(realizations), progress=progress)
    for text in cases.warnings(sampled=bool(realizations)) if warn else ():
        warnings.warn(text, RiskWarning, stacklevel=2)
    return table


class Case:
    """The mean risk of a study with some changes made. ``base`` gives the guideline's measure and the economics."""

    def __init__(self, study: Study, base: Study, guideline: Guideline) -> None:
        self.study, self._guideline = study, guideline
        self._money = base.economics.measure if base.economics else None
        self.result = analyze(study, warn=False)
        self._results = {self.result.measure.name: self.result}

    @cached_property
    def verdict(self) -> Verdict:
        return verdict(self.result, self._guideline)

    def in_measure(self, measure: str | None) -> Result:
        if measure and measure not in self._results:
            self._results[measure] = analyze(self.study, measure=measure, warn=False)
        return self._results[measure] if measure else self.result

    def lives_saved(self, before: Case) -> float:
        if not counts_lives(self.result.measure):
            return math.nan
        return fall(before.result.risk.incremental, self.result.risk.incremental)

    def benefit(self, before: Case) -> float:
        if not self._money:
            return math.nan
        return fall(*(case.in_measure(self._money).risk.incremental for case in (before, self)))

    def raises_total(self, before: Case) -> bool:
        """Whether more is lost in all. Moving loss into years without a failure only lowers the increment."""
        return fall(before.result.risk.total, self.result.risk.total) < 0


class Cases:
    """A study and its alternatives, each analysed and simulated at most once. The base case's name is empty."""

    def __init__(
        self,
        study: Study,
        guideline: str | Guideline | None = None,
        realizations: int = 0,
        seed: int = 0,
        executor: Executor | None = None,
        sampling: Any = "latin_hypercube",
    ) -> None:
        self.study = study
        self.guideline = guideline_of(study.guideline if guideline is None else guideline)
        self.alternatives = {alternative.name: alternative for alternative in study.alternatives}
        self.names = ["", *self.alternatives]
        self.realizations, self._options = realizations, {"seed": seed, "sampling": sampling, "executor": executor}
        self._cases: dict[str, Case] = {}
        self._runs: dict[tuple[str, str], Simulation] = {}

    def case(self, name: str = "") -> Case:
        if name not in self._cases:
            study = case_of(self.study, name) if name else self.study
            with _placed(name):
                self._cases[name] = Case(study, self.study, self.guideline)
        return self._cases[name]

    def runs(self, name: str = "", measure: str | None = None, progress: Progress | None = None) -> Simulation:
        """A case's realizations, on the draws of the base case."""
        key = name, measure or self.study.measures[0].name
        if key not in self._runs:
            study = self.case(name).study
            with _placed(name):
                self._runs[key] = simulate(
                    study, self.realizations, measure=measure, progress=progress, warn=False, **self._options
                )
        return self._runs[key]

    def relief(self, name: str) -> float:
        """The share by which an alternative lowers the risk that decides the base case's verdict."""
        base, case = self.case(), self.case(name)
        before, after = base.result.risk.incremental, case.result.risk.incremental
        if deciding := base.verdict.deciding:
            before = deciding.ratio
            after = next((check.ratio for check in case.verdict.checks if check.name == deciding.name), before)
        return fall(before, after) / before if before else 0.0

    def can_say(self, name: str) -> bool:
        """Whether a case's share of realizations above the guideline says how sure its verdict is."""
        case = self.case(name)
        return case.verdict.settled and sureness_of(self.runs(name), case.result, case.verdict).has_range

    def table(
        self, measure: str | None = None, sampled: bool = False, progress: Progress | None = None
    ) -> pd.DataFrame:
        """What ``compare`` returns."""
        import pandas as pd

        known = [each.name for each in self.study.measures]
        if measure is not None and measure not in known:
            raise InputError(f"{shown(measure)} is not one of the study's measures. {suggest(measure, known)}")
        rows = []
        for index, name in enumerate(self.names):

            def advance(done: int, total: int, before: int = index) -> None:
                if progress:
                    progress(before * total + done, len(self.names) * total)

            rows.append(self._mean_row(name, measure) | (self._sampled_row(name, measure, advance) if sampled else {}))
        return pd.DataFrame(rows)

    def warnings(self, sampled: bool = False) -> list[str]:
        """Each warning once, under the first case that gave it."""
        texts: dict[str, str] = {}
        for name in self.names:
            given = self.case(name).result.warnings + (self.runs(name).warnings if sampled else ())
            texts |= {text: name for text in given if text not in texts}
        placed = [f"Alternative {shown(name)}: {text}" if name else text for text, name in texts.items()]
        return placed + unspread_costs(self.study)

    def _mean_row(self, name: str, measure: str | None) -> dict[str, Any]:
        base, case, alternative = self.case(), self.case(name), self.alternatives.get(name)
        with _placed(name):
            before, after = base.in_measure(measure), case.in_measure(measure)
            benefit, lives_saved = case.benefit(base), case.lives_saved(base)
        reduced, judged = fall(before.risk.incremental, after.risk.incremental), case.verdict
        cost = annual_cost(alternative, self.study.economics) if alternative else math.nan
        appraisal = appraise(cost, benefit, lives_saved, self.study.economics)._asdict()
        return {
            "alternative": name or BASE,
            "failure_probability": after.failure_probability,
            "conditional_mean": after.conditional_mean,
            "incremental": after.risk.incremental,
            "total": after.risk.total,
            "ratio": judged.ratio,
            "exceeds": judged.exceeds,
            "risk_reduced": reduced,
            "share_reduced": reduced / before.risk.incremental if before.risk.incremental else math.nan,
            "cost": given_cost(alternative, "cost"),
            "cost_per_life_saved": appraisal.pop("cost_per_life_saved"),
            "settled": judged.settled,
            "verdict": LABELS[judged.status],
            "lives_saved": lives_saved,
            "raises_total": case.raises_total(base),
            "capital_cost": given_cost(alternative, "capital_cost"),
            **appraisal,
        }

    def _sampled_row(self, name: str, measure: str | None, progress: Progress) -> dict[str, float]:
        """Realization by realization, so that what the two cases share drops out of the difference."""
        after = self.runs(name, measure, progress).risk.incremental
        before = self.runs("", measure).risk.incremental
        low, high = np.percentile(before - after, [5, 95])
        return {
            "risk_reduced_p05": float(low),
            "risk_reduced_p95": float(high),
            "chance_reduced": float(np.mean(before - after > NOISE * before)),
            "chance_exceeds": float(np.mean(realizations_above(self.runs(name), self.guideline))),
        }


def case_of(study: Study, name: str) -> Study:
    """The study with an alternative's changes, if the two can be compared."""
    case = study.alternative(name)
    if case.measures[0].name != study.measures[0].name:
        raise InputError(f"Alternative {shown(name)} changes the first measure of loss. Keep it, to compare risks.")
    return case


def fall(before: float, after: float) -> float:
    """A difference between two risks, or 0 where it is noise: a cost divided by noise would look real."""
    return 0.0 if abs(before - after) <= NOISE * before else before - after


def given_cost(alternative: Alternative | None, field: str) -> float:
    cost = getattr(alternative, field, None)
    return math.nan if cost is None else cost


def unspread_costs(study: Study) -> list[str]:
    """A warning for each capital cost that cannot be turned into an annual one."""
    return [
        f"Alternative {shown(each.name)} has a capital cost, but the study has no economics to spread it over the "
        "years. Give a discount rate and a number of years."
        for each in study.alternatives
        if each.capital_cost and not study.economics
    ]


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
