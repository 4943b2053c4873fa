"""What is worth finding out (Best Practices in Dam and Levee Safety Risk Analysis, A-8.16; I-5, "Uncertainty")."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtri

from damrisk_nb.engine.analysis.simulation import Simulation
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.guidelines import Guideline, guideline_of

from .alternatives import Cases
from .economics import annual_cost, annuity
from .input_names import names_of
from .verdict import ABOVE, counts_lives, realization_ratios

if TYPE_CHECKING:
    import pandas as pd

FEWEST_REALIZATIONS = 100
_GROUPS = (4, 8, 16, 32, 64, 128)  # into which the realizations may be sorted by an input
_SMALLEST_GROUP = 25
_FALSE_ALARM = 2e-4  # the chance that one grouping takes noise for an effect
_DECIDED = 0.9  # a chance of being above the guideline, or below it, from which the question counts as answered
_COLUMNS = ("value", "variance_share", "chance_low", "chance_high", "chance_answered", "worth")


def value_of_information(simulation: Simulation, *, guideline: str | Guideline | None = None) -> pd.DataFrame:
    """Rank the uncertain inputs and hypotheses by how far learning each could move the verdict.

    The value of an input is E|P(above | input) - P(above)|: the expected change in the chance of being above the
    guideline, once the input is known exactly. It is found by grouping one simulation's realizations by the input,
    and taking out what noise alone would give. An effect that cannot be told from noise scores 0.

    Parameters
    ----------
    simulation : Simulation
        Of the study's first measure, with at least 100 realizations. 10,000 give the values to about 0.01.
    guideline : str or Guideline, optional
        The default is the study's own.

    Returns
    -------
    pandas.DataFrame
        A row for each ``address``, the most valuable first. ``value`` is from 0 to 0.5. ``variance_share`` is the
        input's share of the variance of the risk over its guideline. ``chance_low`` and ``chance_high`` are the least
        and the most that the chance of being above could become, and ``chance_answered`` is the chance that it would
        end under 10% or over 90%. ``worth`` is the most that an investigation is worth, as money now: the expected
        gain from choosing among the priced alternatives after learning the input. It needs the study's economics, and
        counts lives only where they give a value of life; otherwise it is NaN. ``attrs["chance_above"]`` is the
        chance before anything is learnt.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, section 16, and chapter I-5, "Uncertainty".

    Examples
    --------
    >>> table = dr.value_of_information(dr.simulate(dr.example(), 2000))
    >>> bool(table["value"].is_monotonic_decreasing)
    True
    """
    if not isinstance(simulation, Simulation):
        raise InputError(f"Expected a simulation, but found {shown(simulation)}. Give what simulate returns.")
    if simulation.realizations < FEWEST_REALIZATIONS:
        raise InputError(
            f"{simulation.realizations} realizations are too few to tell an effect from noise. "
            f"Simulate at least {FEWEST_REALIZATIONS}, and better 10,000."
        )
    study = simulation.study
    chosen = guideline_of(study.guideline if guideline is None else guideline)
    cases = Cases(study, chosen, simulation.realizations, simulation.seed, sampling=simulation.sampling)
    return information_table(simulation, cases)


def information_table(runs: Simulation, cases: Cases) -> pd.DataFrame:
    """``cases`` holds the alternatives, on the same draws as ``runs``."""
    import pandas as pd

    ratios = list(realization_ratios(runs, cases.guideline).values())
    highest = np.max(ratios, axis=0) if ratios else runs.risk.incremental
    above = (highest > ABOVE) * float(bool(ratios))
    gains, inputs, rows = _net_benefits(cases), runs.inputs, []
    for address in inputs.columns:
        checkpoint()
        groups = _Groups(inputs[address].to_numpy(float))
        chance = np.clip(groups.expected(above), 0, 1)
        share = groups.expected(highest).var() / highest.var() if np.ptp(highest) > 1e-9 * highest.max() else 0.0
        worth = math.nan
        if gains:
            informed = np.max([groups.expected(gain) for gain in gains], axis=0).mean()
            blind = max(gain.mean() for gain in gains)
            worth = informed - blind if informed - blind > 1e-9 * abs(informed) else 0.0
        value = np.abs(chance - above.mean()).mean() if np.ptp(chance) else 0.0
        answered = np.mean(np.maximum(chance, 1 - chance) >= _DECIDED)
        rows.append((value, share, chance.min(), chance.max(), answered, worth))
    table = pd.DataFrame(rows, columns=list(_COLUMNS), dtype=float)
    names = names_of(list(inputs.columns))
    table.insert(0, "address", list(inputs.columns))
    table.insert(1, "label", [label for label, _ in names])
    table.insert(2, "place", [place for _, place in names])
    table = table.sort_values(["value", "variance_share"], ascending=False, kind="stable", ignore_index=True)
    table.attrs = {"chance_above": float(above.mean())}
    return table


def _net_benefits(cases: Cases) -> list[Array]:
    """The present value of doing nothing and of each priced alternative, by realization. Empty without economics."""
    study, economics = cases.study, cases.study.economics
    if economics is None:
        return []
    prices = {economics.measure: 1.0} if economics.measure else {}
    if economics.value_of_life and counts_lives(study.measures[0]):
        prices[study.measures[0].name] = economics.value_of_life
    gains = []
    for name, alternative in cases.alternatives.items() if prices else ():
        cost = annual_cost(alternative, economics)
        if not (math.isnan(cost) or cases.case(name).raises_total(cases.case())):
            saved = sum(
                price * (cases.runs("", measure).risk.incremental - cases.runs(name, measure).risk.incremental)
                for measure, price in prices.items()
            )
            gains.append(annuity(economics) * (np.asarray(saved) - cost))
    return [np.zeros(cases.realizations), *gains] if gains else []


class _Groups:
    """The realizations sorted by one input, and cut into equal groups in several ways. Equal values stay together."""

    def __init__(self, values: Array) -> None:
        count = len(values)
        self._order = np.argsort(values)
        ranked = values[self._order]
        starts = np.flatnonzero(np.r_[True, np.diff(ranked) > 0])
        sizes = [size for size in _GROUPS if size * _SMALLEST_GROUP <= count]
        if len(starts) <= max(sizes, default=0):  # a hypothesis: each outcome is a group
            self._cuts = [starts]
        else:
            rows = (np.arange(size) * count // size for size in sizes)
            self._cuts = [np.unique(np.searchsorted(ranked, ranked[at])) for at in rows]

    def expected(self, output: Array) -> Array:
        """The output's mean given the input, for each realization in sorted order.

        The grouping is the finest that the data bear out. Its means are drawn in towards the overall mean, until their
        variance is what is left after noise.
        """
        mean, count = output.mean(), len(output)
        centred = output[self._order] - mean
        total, best, found = centred @ centred, 0.0, np.full(count, mean)
        for starts in self._cuts if np.ptp(output) > 1e-12 * abs(mean) else ():
            sizes = np.diff(starts, append=count)
            means = np.add.reduceat(centred, starts) / sizes
            between, freedom = sizes @ means**2, len(starts) - 1
            noise = max(total - between, 1e-12 * total) / (count - len(starts))
            score = between / total * count - 2 * freedom * noise / (total / count)
            if freedom and between / noise > chdtri(freedom, _FALSE_ALARM) and score > best:
                best, found = score, np.repeat(mean + means * math.sqrt(1 - freedom * noise / between), sizes)
        return found
