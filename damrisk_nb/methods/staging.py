"""The order in which to build alternatives, at one dam or across many."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from damrisk_nb.model.addresses import Path, path_of, split, with_changes
from damrisk_nb.model.base import as_number
from damrisk_nb.model.errors import FieldError, InputError, shown, study_remedy
from damrisk_nb.model.guidelines import Guideline, guideline_of
from damrisk_nb.model.study import Alternative, Study

from .alternatives import Case, Progress, case_of, fall, given_cost
from .economics import Appraisal, annual_cost, appraise, net_cost
from .verdict import LABELS, counts_lives

if TYPE_CHECKING:
    import pandas as pd

Spending = Literal["capital_cost", "annual_cost"]

_COLUMNS = (
    *("step", "dam", "alternative", "failure_probability", "conditional_mean", "incremental", "ratio", "exceeds"),
    *("settled", "verdict", "lives_saved", "capital_cost", "cost", *Appraisal._fields, "spent", "remaining"),
)


class LeftOut(NamedTuple):
    """An alternative that has no place in a sequence. ``reason`` completes "It is left out because"."""

    dam: str
    alternative: str
    reason: str


def sequence(
    study: Study | Iterable[Study],
    *,
    budget: float | None = None,
    guideline: str | Guideline | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The order in which to build a study's alternatives, or those of many dams.

    The alternative with the least adjusted cost per life saved is applied, and the rest are compared again on top of
    it. Those that save no life but repay their cost come next, and then those that have no cost given, the largest
    saving first. Two that change the same input exclude each other. One that raises total risk is never taken.

    Parameters
    ----------
    study : Study or iterable of Study
        Several studies are taken as separate dams, whose costs are in one currency.
    budget : float, optional
        The most to spend. An alternative that no longer fits is passed over for the next that does. It limits the
        capital cost if any alternative has one, and otherwise the annual cost.
    guideline : str or Guideline, optional
        What each step is judged by. The default is each study's own.
    progress : callable, optional
        Called with the dams done and their number. It may raise to cancel.

    Returns
    -------
    pandas.DataFrame
        A row for each ``alternative``, in order. The risks and the ``verdict`` are the dam's once that step and those
        before it are built. ``lives_saved`` and the economics, as in ``compare``, are the step's own. ``spent`` is
        the running cost, and ``remaining`` the incremental risk of all the dams. ``attrs`` holds ``"start"`` (the
        risk before any step), ``"spending"`` (the cost that ``spent`` adds up) and ``"left_out"``, with the reasons.

    Examples
    --------
    >>> steps = dr.sequence(dr.example())
    >>> bool(steps["remaining"].is_monotonic_decreasing)
    True
    """
    studies = list(study) if isinstance(study, Iterable) and not isinstance(study, Study | str) else [study]
    for each in studies:
        if not isinstance(each, Study):
            raise InputError(f"sequence takes studies, but was given {shown(each)}. {study_remedy(each)}")
        for alternative in each.alternatives:
            case_of(each, alternative.name)  # refuses one that cannot be applied
    return Staging(studies, guideline).table(budget, progress)


class _Step(NamedTuple):
    alternative: Alternative
    case: Case
    lives_saved: float
    appraisal: Appraisal
    priority: tuple[float, ...]  # the least is built first


class _Dam:
    """One study's cases, by the alternatives that are built. Each is analysed once, whatever the budget."""

    def __init__(self, study: Study, label: str, guideline: str | Guideline | None) -> None:
        self.study, self.label = study, label
        self.guideline = guideline_of(study.guideline if guideline is None else guideline)
        self._alternatives = {each.name: each for each in study.alternatives}
        self._cases: dict[frozenset[str], Case] = {}

    def case(self, built: Sequence[str]) -> Case:
        if (key := frozenset(built)) not in self._cases:
            changes = {at: value for name in built for at, value in self._alternatives[name].changes.items()}
            study = with_changes(self.study, changes) if changes else self.study
            self._cases[key] = Case(study, self.study, self.guideline)
        return self._cases[key]

    def options(self, built: Sequence[str]) -> dict[str, _Step | str]:
        """Each alternative that is not yet built, as the next step or as the reason that it cannot be."""
        return {name: self._option(each, built) for name, each in self._alternatives.items() if name not in built}

    def _option(self, alternative: Alternative, built: Sequence[str]) -> _Step | str:
        before = self.case(built)
        try:
            case_of(self.study, alternative.name)
            if rival := next((name for name in built if self._clash(alternative, self._alternatives[name])), None):
                return f"it changes the same input as “{rival}”"
            case = self.case([*built, alternative.name])
            lives, benefit = case.lives_saved(before), case.benefit(before)
        except InputError as error:
            return f"it cannot be applied{' with the steps before it' * bool(built)} ({str(error).rstrip('.')})"
        if case.raises_total(before):
            return "it raises the total risk"
        cost = annual_cost(alternative, self.study.economics)
        appraisal = appraise(cost, benefit, lives, self.study.economics)
        priority: tuple[float, ...]
        if lives > 0 and not math.isnan(cost):
            priority = (
                0,
                net_cost(cost, benefit) / lives,
                -lives,
            )  # below 0 too, which orders those that repay their cost
        elif lives < 0:
            return "it raises the risk to life"
        elif appraisal.benefit_cost_ratio > 1:
            priority = 1, -appraisal.benefit_cost_ratio
        elif lives > 0:
            priority = 2, -lives
        elif before.verdict.exceeds and (nearer := fall(before.verdict.ratio, case.verdict.ratio)) > 0:
            priority = 3, -nearer
        else:
            return f"it saves no life{' once the steps before it are built' * bool(built)}"
        return _Step(alternative, case, lives, appraisal, priority)

    def _clash(self, one: Alternative, other: Alternative) -> bool:
        theirs = list(self._places(other))
        return any(a[: len(b)] == b or b[: len(a)] == a for a in self._places(one) for b in theirs)

    def _places(self, alternative: Alternative) -> Iterator[Path]:
        """What an alternative changes, however its addresses are spelt. Items that it adds differ by their names."""
        for address in alternative.changes:
            try:
                yield path_of(self.study, address)
            except InputError:
                yield (*path_of(self.study, address, may_add=True)[:-1], split(address)[-1])


class Staging:
    """The sequences of some dams, at any budget. An alternative that cannot be applied is left out, with its reason."""

    def __init__(
        self, studies: Sequence[Study], guideline: str | Guideline | None = None, labels: Sequence[str] = ()
    ) -> None:
        names = labels or [study.name for study in studies]
        names = [name + f" ({names[: row + 1].count(name)})" * (name in names[:row]) for row, name in enumerate(names)]
        self._dams = [_Dam(study, name, guideline) for study, name in zip(studies, names, strict=True)]
        capital = any(each.capital_cost for study in studies for each in study.alternatives)
        self.spending: Spending = "capital_cost" if capital else "annual_cost"

    def table(self, budget: float | None = None, progress: Progress | None = None) -> pd.DataFrame:
        """What ``sequence`` returns."""
        import pandas as pd

        limit = math.inf if budget is None else _checked_budget(budget)
        built: dict[_Dam, list[str]] = {dam: [] for dam in self._dams}
        options = {}
        for dam in self._dams:
            options[dam] = dam.options([])
            if progress:
                progress(len(options), len(self._dams))
        # Lives and money are never added together.
        counted = [dam for dam in self._dams if counts_lives(dam.study.measures[0])] or self._dams
        risks = {dam: dam.case([]).result.risk.incremental for dam in counted}
        start, spent = math.fsum(risks.values()), 0.0
        rows: list[dict[str, Any]] = []
        while affordable := [
            (dam, step)
            for dam, steps in options.items()
            for step in steps.values()
            if isinstance(step, _Step) and (budget is None or spent + self._outlay(step) <= limit * (1 + 1e-12))
        ]:
            dam, step = min(affordable, key=lambda pair: pair[1].priority)
            built[dam].append(step.alternative.name)
            options[dam] = dam.options(built[dam])
            spent += self._outlay(step)
            if dam in risks:
                risks[dam] = step.case.result.risk.incremental
            running = {"step": len(rows) + 1, "dam": dam.label, "spent": spent, "remaining": math.fsum(risks.values())}
            rows.append(running | _row(step))
        table = pd.DataFrame(rows, columns=list(_COLUMNS))
        starts = {dam.label: dam.case([]).result for dam in self._dams}
        guidelines = {dam.guideline for dam in self._dams}
        table.attrs = {
            "yearly_cost": float(table["cost"].sum()),
            "start": start,
            "spending": self.spending,
            "measure": counted[0].study.measures[0].name if counted else "Life loss",
            "of_lives": (of_lives := all(counts_lives(dam.study.measures[0]) for dam in counted)),
            "guideline": guidelines.pop() if len(guidelines) == 1 and of_lives else None,
            "points": {label: (each.conditional_mean, each.failure_probability) for label, each in starts.items()},
            "left_out": [
                LeftOut(dam.label, name, step if isinstance(step, str) else _unfunded(self._outlay(step)))
                for dam, steps in options.items()
                for name, step in steps.items()
            ],
        }
        return table

    def _outlay(self, step: _Step) -> float:
        if self.spending == "annual_cost":
            return step.appraisal.annual_cost
        alternative = step.alternative
        return (
            math.nan if alternative.cost is None and alternative.capital_cost is None else alternative.capital_cost or 0
        )


def _row(step: _Step) -> dict[str, Any]:
    result, judged = step.case.result, step.case.verdict
    return {
        "alternative": step.alternative.name,
        "failure_probability": result.failure_probability,
        "conditional_mean": result.conditional_mean,
        "incremental": result.risk.incremental,
        "ratio": judged.ratio,
        "exceeds": judged.exceeds,
        "settled": judged.settled,
        "verdict": LABELS[judged.status],
        "lives_saved": step.lives_saved,
        "capital_cost": given_cost(step.alternative, "capital_cost"),
        "cost": given_cost(step.alternative, "cost"),
        **step.appraisal._asdict(),
    }


def _unfunded(outlay: float) -> str:
    return "it has no cost to hold against the budget" if math.isnan(outlay) else "it does not fit the budget"


def _checked_budget(budget: Any) -> float:
    try:
        amount = as_number(budget)
    except FieldError as error:
        raise InputError(f"Budget: {error}") from None
    if amount < 0:
        raise InputError(f"The budget is {shown(amount)}. Give 0 or more.")
    return amount
