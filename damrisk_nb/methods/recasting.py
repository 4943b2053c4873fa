"""A value as another kind of value: where the user starts from after choosing a distribution."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

from damrisk_nb.engine.probability.distributions import quantile
from damrisk_nb.model.values import DISTRIBUTIONS, VERBAL, Distribution, Percentiles, stated

NUMBER = "number"  # the kind of a value that is certain
RANKS = (5.0, 50.0, 95.0)
_WIDTH_OF_90_PERCENT = 3.29  # standard deviations


def recast(value: float | Distribution, kind: str, probability: bool = False) -> float | Distribution:
    """About the same centre and spread. A number gains no spread, unless the distribution cannot do without one."""
    if isinstance(value, Distribution) and value.kind == kind:
        return value
    centre = stated(value)[0]
    if kind == NUMBER:
        return centre
    p05, p95 = _limits(value, probability)
    p05, p95 = min(p05, centre), max(p95, centre)
    low, high = stated(value)[1:] or (p05, p95)
    if kind == "percentiles":
        return Percentiles(percentiles=RANKS, values=(p05, centre, p95))
    sd = getattr(value, "sd", rounded((p95 - p05) / _WIDTH_OF_90_PERCENT))
    positive = centre if centre > 0 else 0.001
    scale = sd or rounded(abs(centre) / 10) or 0.001
    ratio = min(max(scale / positive, 1e-6), 2)
    fields: dict[str, Any] = {
        **{"min": low, "mode": centre, "max": high, "mean": centre, "sd": sd, "skew": 0, "alpha": 2, "beta": 2},
        **{"location": centre, "scale": scale, "shape": 0, "shape2": 0, "sd_z": 0, "skew_log": 0},
        **{"mean_log": round(math.log10(positive), 4), "sd_log": rounded(ratio / math.log(10)) if sd else 0},
    }
    fields |= {
        "ln_normal": {"mean": positive},
        "probit_normal": {"mean": min(max(centre, 0), 1), "sd_z": _deviate_spread(p05, p95)},
        "truncated_normal": {"sd": scale},
        "gamma": {"shape": rounded(ratio**-2), "scale": rounded(positive * ratio**2)},
        "weibull": {"scale": positive, "shape": rounded(1.2 / ratio)},
    }.get(kind, {})
    return DISTRIBUTIONS[kind](**{field: fields.get(field, 1) for field in DISTRIBUTIONS[kind].model_fields})


def at_percentiles(value: Percentiles, ranks: Sequence[float]) -> Percentiles:
    """The same value, stated at other percentiles."""
    if tuple(value.percentiles) == tuple(ranks):
        return value
    return value.replace(percentiles=ranks, values=[quantile(value, rank / 100) for rank in ranks])


def three_points(value: float | str | Distribution) -> tuple[float, float, float]:
    """The lowest, most likely and highest value. A distribution without bounds gives its 5th and 95th percentiles."""
    likely, *bounds = stated(value)
    low, high = bounds or (_limits(value, False) if isinstance(value, Distribution) else (likely, likely))
    return low, likely, high


def nearest_descriptor(p: float) -> str:
    """The verbal descriptor whose odds are nearest."""

    def log_odds(p: float) -> float:
        return math.log(max(p, 1e-16) / max(1 - p, 1e-16))

    return min(VERBAL, key=lambda words: abs(log_odds(VERBAL[words]) - log_odds(p)))


def shares_of(weights: Sequence[float]) -> list[float]:
    """Weights in the same proportions that sum to 1."""
    return [weight / sum(weights) if sum(weights) else 1 / len(weights) for weight in weights]


def rounded(number: float, digits: int = 4) -> float:
    return float(f"{number:.{digits}g}")


def _limits(value: float | Distribution, probability: bool) -> tuple[float, float]:
    """The 5th and 95th percentiles, kept on the side of zero where the stated numbers are."""
    if not isinstance(value, Distribution):
        return value, value
    floor, ceiling = 0 if min(stated(value)) >= 0 else -math.inf, 1 if probability else math.inf
    low, high = (min(max(rounded(float(quantile(value, p)), 6), floor), ceiling) for p in (0.05, 0.95))
    return low, high


def _deviate_spread(low: float, high: float) -> float:
    if not 0 < low < high < 1:
        return 0.0
    return rounded((NormalDist().inv_cdf(high) - NormalDist().inv_cdf(low)) / _WIDTH_OF_90_PERCENT)
