"""How firmly a simulation backs a verdict, and how likely a large loss is."""

from typing import NamedTuple

import numpy as np

from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.engine.analysis.simulation import Simulation, simulate
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.model.study import Study

from .drivers import Quantity, deciding_quantity, mode_shares
from .verdict import Verdict, realization_ratios, realizations_above

FEW = 10  # realizations, which are enough to see whether anything varies
_LARGEST_LOSS = 12  # as a power of ten
_LOSSES_LISTED = 6


class Sureness(NamedTuple):
    """``low`` and ``high`` are the 5th and 95th percentiles of the deciding ``quantity``, or of its ratio to a line.

    ``without_range`` is the share of that quantity that comes from modes which are the same in every realization.
    """

    quantity: Quantity
    low: float
    high: float
    chance_above: float
    without_range: float
    anything_varies: bool

    @property
    def has_range(self) -> bool:
        """Whether enough of the risk that decides is uncertain for the realizations to say how sure the verdict is."""
        return self.without_range < 0.5


def sureness_of(runs: Simulation, result: Result, judged: Verdict) -> Sureness:
    quantity, check = deciding_quantity(result, judged), judged.deciding
    values = runs.failure_probability if quantity == "failure_probability" else runs.risk.incremental
    if check and quantity in ("line", "individual_risk"):
        values = realization_ratios(runs, judged.guideline)[check.name] * (1 if quantity == "line" else check.limit)
    by_chance = quantity in ("failure_probability", "individual_risk")
    fixed = {
        (mode.component, mode.mode)
        for mode in runs.modes
        if not varies(mode.unadjusted_probability if by_chance else mode.unadjusted_incremental)
    }
    without_range = sum(each.share for each in mode_shares(result, judged) if (each.component, each.mode) in fixed)
    low, high = np.percentile(values, [5, 95]).tolist()
    above = float(np.mean(realizations_above(runs, judged.guideline)))
    return Sureness(quantity, low, high, above, without_range if varies(values) else 1.0, risk_varies(runs))


def varies(values: Array) -> bool:
    return bool(np.ptp(values) > 1e-9 * np.max(values))


def risk_varies(runs: Simulation) -> bool:
    return varies(runs.risk.incremental) or varies(runs.failure_probability)


def has_ranges(study: Study, seed: int = 0) -> bool:
    """Whether a study's realizations differ at all."""
    runs = simulate(study, FEW, seed, warn=False)
    return bool(len(runs.inputs.columns)) or risk_varies(runs) or varies(runs.risk.total)


def large_losses(result: Result) -> list[tuple[float, float]]:
    """The mean annual chance of losing 1, 10, 100 or more, up to the first loss that the study does not reach."""
    counts = 10.0 ** np.arange(_LARGEST_LOSS + 1)
    chances = np.array(result.loss_exceedance(counts))
    chances[chances < 1e-6 * chances[0]] = 0  # beyond the reach of the calculation
    return list(zip(counts.tolist(), chances.tolist(), strict=True))[: np.count_nonzero(chances) + 1][-_LOSSES_LISTED:]
