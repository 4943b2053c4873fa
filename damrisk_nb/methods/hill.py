"""The common cause adjustment of Hill et al. (2003), step by step.

It follows Best Practices in Dam and Levee Safety Risk Analysis, chapters A-8 (sections 8 and 9) and I-5, and
Appendix P of Reclamation's Risk Analysis Methodology. Given the load, the modes are independent.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.risk import combining
from damrisk_nb.engine.risk.freezing import CERTAIN_FAILURE
from damrisk_nb.model.components import Component
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study

from .combination_rules import NARROW
from .hill_sheet import Sheet, read_sheet, tabulate
from .hill_states import Given

if TYPE_CHECKING:
    import pandas as pd

PERMUTED_MODES = 10


class Totals(NamedTuple):
    """An annual failure probability and its annualized life loss."""

    failure_probability: float
    annualized_life_loss: float

    @property
    def life_loss(self) -> float:
        """The mean life loss of a failure: N on an f-N chart."""
        return self.annualized_life_loss / self.failure_probability if self.failure_probability else 0.0

    def share_of(self, whole: Totals) -> tuple[float, float]:
        afp, lives = _ratio(np.array(self), np.array(whole), 0).tolist()
        return afp, lives


class Bounds(NamedTuple):
    """The unimodal bounds: perfectly correlated modes give the lower, and independent ones the upper."""

    lower: float
    upper: float

    @property
    def width(self) -> float:
        """The upper as a multiple of the lower."""
        return self.upper / self.lower if self.lower else 1.0

    @property
    def narrow(self) -> bool:
        return self.width < NARROW


class Permutation(NamedTuple):
    """One outcome under one load: which modes breach, each mode's factor (p or 1 - p), and their product."""

    breaches: tuple[int, ...]
    factors: tuple[float, ...]
    probability: float


class HillAdjustment:
    """A worksheet's numbers. Arrays have a column for each load, and those of two dimensions a row for each mode."""

    def __init__(self, component: Component, given: Given | None = None) -> None:
        self.component = tabulate(component, given=given)
        sheet = read_sheet(self.component)
        assert sheet
        self.modes, self.loads = tuple(sheet.modes), tuple(sheet.loads)
        self.load_probability = np.array(sheet.load_probability)
        self.unadjusted, self.life_loss = np.array(sheet.response), np.array(sheet.life_loss)
        self.plain_sum = self.unadjusted.sum(axis=0)
        self.lower_bound, self.union = combining.unimodal_bounds(self.unadjusted)
        self.factor = _ratio(self.union, self.plain_sum, 1)

        # Built up mode by mode, since subtracting from the union would lose small overlaps to rounding.
        one, self._several, self._overlap = np.zeros((3, len(self.loads)))
        for p in self.unadjusted:
            before = one + self._several
            self._overlap += p * before
            self._several += p * one
            one = one * (1 - p) + np.maximum(1 - before, 0) * p
        self.error = _ratio(self._overlap, self.plain_sum, 0)  # the share of the plain sum that is counted twice

        certain = np.flatnonzero(self.lower_bound >= CERTAIN_FAILURE)
        self._certain_from = int(certain[0]) if certain.size else None
        self.frozen_from = self._certain_from if self.component.combination.freeze else None
        self._result = analyze(self.component, warn=False)
        self.before = self._total(self.unadjusted)
        self.after = Totals(self._result.failure_probability, self._result.annualized_life_loss)

    @cached_property
    def adjusted(self) -> np.ndarray:
        """Hill's proportional shares (equation A-8.6), frozen if the component says so."""
        if self.frozen_from is None:
            return combining.common_cause(self.unadjusted, "independent")
        rows = self._result.by_range
        return np.array([rows["adjusted"][rows["mode"] == mode] for mode in self.modes])

    @cached_property
    def equal_shares(self) -> np.ndarray:
        """Each overlap split evenly among the modes in it (chapter I-5), never frozen."""
        return combining.equal_shares(self.unadjusted, "independent")

    def bounds(self, load: int | None = None) -> Bounds:
        """On the probability of breach under one load, or on the annual failure probability."""
        if load is None:
            return Bounds(*(float(self.load_probability @ bound) for bound in (self.lower_bound, self.union)))
        return Bounds(float(self.lower_bound[load]), float(self.union[load]))

    def permutations(self, load: int = 0) -> list[Permutation]:
        """Every outcome under one load: single breaches, then pairs and so on, and last of all no breach."""
        p, count = self.unadjusted[:, load], len(self.modes)
        if count > PERMUTED_MODES:
            raise InputError(f"Permutations are listed for up to {PERMUTED_MODES} modes, and there are {count}.")
        outcomes = []
        for size in (*range(1, count + 1), 0):
            for breaches in combinations(range(count), size):
                factors = 1 - p
                factors[list(breaches)] = p[list(breaches)]
                outcomes.append(Permutation(breaches, tuple(factors.tolist()), float(factors.prod())))
        return outcomes

    def events(self) -> list[Totals]:
        """Each mode breaching alone, and then the intersection: two or more at once (A-8.9). Never frozen.

        The intersection has the stated ``intersection_loss``, or else the largest loss of a mode that can breach.
        """
        p, stated = self.unadjusted, self.component.combination.intersection_loss
        others_hold = np.array([np.delete(1 - p, mode, axis=0).prod(axis=0) for mode in range(len(p))])
        largest = np.where(p > 0, self.life_loss, 0).max(axis=0)
        loss = largest if stated is None else np.full_like(largest, stated)
        return [*self._by_mode(p * others_hold), self._total(self._several[None], loss[None])]

    @cached_property
    def by_load(self) -> pd.DataFrame:
        import pandas as pd

        names = ("load_probability", "plain_sum", "lower_bound", "union", "factor", "error")
        return pd.DataFrame({"load": self.loads, **{name: getattr(self, name) for name in names}})

    @cached_property
    def by_mode(self) -> pd.DataFrame:
        """A row for each mode under each load."""
        import pandas as pd

        labels = {"mode": np.repeat(self.modes, len(self.loads)), "load": np.tile(self.loads, len(self.modes))}
        names = ("life_loss", "unadjusted", "adjusted", "equal_shares")
        return pd.DataFrame(labels | {name: getattr(self, name).ravel() for name in names})

    def __repr__(self) -> str:
        (afp, lives), (plain_afp, plain_lives) = self.after, self.before
        return (
            f"<HillAdjustment: annual failure probability {afp:.3g} (plain sum {plain_afp:.3g}), "
            f"annualized life loss {lives:.3g} (plain sum {plain_lives:.3g})>"
        )

    def _by_mode(self, p: np.ndarray, loss: np.ndarray | None = None) -> list[Totals]:
        f = p * self.load_probability
        lives = f * (self.life_loss if loss is None else loss)
        return [Totals(*pair) for pair in zip(f.sum(axis=1).tolist(), lives.sum(axis=1).tolist(), strict=True)]

    def _total(self, p: np.ndarray, loss: np.ndarray | None = None) -> Totals:
        return total(self._by_mode(p, loss))


class Working(HillAdjustment):
    """The further steps that the worksheet writes out. Not part of the public contract."""

    @property
    def certain_from(self) -> int | None:
        """The first load under which some mode is certain to breach."""
        return self._certain_from

    @property
    def busiest_load(self) -> int:
        """The load that adds most to the error of summing, or with no load probabilities, that has most overlap."""
        return int((self._overlap * (self.load_probability if self.load_probability.any() else 1)).argmax())

    @property
    def adjusted_sum(self) -> np.ndarray:
        return self.adjusted.sum(axis=0)

    @property
    def overstatement(self) -> np.ndarray:
        """How far the plain sum is above the union, as a share of the union (A-8.8)."""
        return _ratio(self._overlap, self.union, 0)

    @property
    def total_error(self) -> tuple[float, float]:
        """One less the adjusted total over the plain sum (equation A-8.5), for the AFP and for the ALL."""
        afp, lives = (1 - _ratio(np.array(self.after), np.array(self.before), 1)).tolist()
        return afp, lives

    @property
    def risk_bounds(self) -> Bounds:
        """Appendix P's equation 24, load by load: from the riskiest mode to the sum of all."""
        riskiest = (self.unadjusted * self.life_loss).max(axis=0)
        return Bounds(float(self.load_probability @ riskiest), self.before.annualized_life_loss)

    @property
    def adjusted_by_mode(self) -> list[Totals]:
        return [Totals(mode.failure_probability, mode.incremental) for mode in self._result.modes]

    def mode_totals(self, p: np.ndarray) -> list[Totals]:
        return self._by_mode(p)

    def with_freezing(self, freeze: bool) -> Working:
        """The same worksheet with freezing on or off."""
        given = self.component.combination
        if given.freeze == freeze:
            return self
        return Working(self.component.replace(combination=given.replace(freeze=freeze, freeze_consequences=False)))


def hill_adjustment(
    modes: Component | Mapping[str, float] | Sequence[float], *, given: Given | None = None
) -> HillAdjustment:
    """The common cause adjustment: each mode's probability times the union of the modes over their sum.

    Parameters
    ----------
    modes : Component, dict of str to float, or list of float
        A component, which is tabulated over its load ranges, or bare probabilities of breach under one given load.
    given : dict, optional
        For a component with states: the outcome of each, or the level of a continuous one, as in ``{"Pool": "High"}``.
        Each load's probability then includes the chance of those outcomes, so the totals of all the outcomes add up.

    Returns
    -------
    HillAdjustment
        Has the `union`, `factor` and `adjusted` probabilities by load, and the annual totals `before` and `after`.

    References
    ----------
    Hill et al. (2003), as given in Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, section 8.

    Examples
    --------
    >>> hill = dr.hill_adjustment([0.3, 0.1, 0.2])
    >>> hill.union.round(3).tolist(), hill.adjusted[:, 0].round(3).tolist()
    ([0.496], [0.248, 0.083, 0.165])
    """
    if isinstance(modes, Study):
        raise InputError("The adjustment is made among modes under one loading. Give one of the study's components.")
    if not isinstance(modes, Component):
        named = modes if isinstance(modes, Mapping) else {f"Mode {i}": p for i, p in enumerate(modes, 1)}
        sheet = Sheet(list(named), ["Given load"], [1.0], [[p] for p in named.values()], [[0.0]] * len(named))
        modes = sheet.component(name="Worksheet")
    return HillAdjustment(modes, given)


def total(parts: Sequence[Totals]) -> Totals:
    """The sum of events that exclude each other."""
    return Totals(*np.sum(parts, axis=0).tolist())


def _ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float) -> np.ndarray:
    return np.divide(top, bottom, out=np.full(top.shape, float(otherwise)), where=bottom > 0)
