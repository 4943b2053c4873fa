"""What an alternative costs a year, and what that buys.

Over T years at a discount rate r, a payment of 1 a year is worth A = (1 - (1 + r)^-T) / r now. The annual cost is the
capital cost over A, plus the yearly cost. The benefit is the yearly fall in incremental risk in the money measure.
"""

import math
from typing import NamedTuple

from damrisk_nb.model.study import Alternative, Economics


class Appraisal(NamedTuple):
    """Money is in the study's currency, a year. A figure that the study cannot give is NaN."""

    annual_cost: float
    benefit: float
    benefit_cost_ratio: float
    cost_per_life_saved: float
    adjusted_cost_per_life_saved: float
    disproportionality: float


def annuity(economics: Economics) -> float:
    """The present value of 1 a year, paid at the end of each year of the period."""
    rate, years = economics.discount_rate, economics.years
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else float(years)


def annual_cost(alternative: Alternative, economics: Economics | None) -> float:
    """NaN where no cost is given, or where there is a capital cost and no period to spread it over."""
    if alternative.cost is None and alternative.capital_cost is None:
        return math.nan
    if not alternative.capital_cost:
        return alternative.cost or 0.0
    return alternative.capital_cost / annuity(economics) + (alternative.cost or 0.0) if economics else math.nan


def appraise(cost: float, benefit: float, lives_saved: float, economics: Economics | None) -> Appraisal:
    """From the annual cost, the annual benefit and the fall in annualized life loss. An unknown benefit counts as 0."""
    per_life = adjusted = math.nan
    if lives_saved > 0 and not math.isnan(cost):
        per_life, adjusted = cost / lives_saved, max(0.0, net_cost(cost, benefit)) / lives_saved
    ratio = benefit / cost if cost else math.inf if benefit > 0 else math.nan
    value_of_life = economics.value_of_life if economics else None
    return Appraisal(cost, benefit, ratio, per_life, adjusted, adjusted / value_of_life if value_of_life else math.nan)


def net_cost(cost: float, benefit: float) -> float:
    return cost if math.isnan(benefit) else cost - benefit
