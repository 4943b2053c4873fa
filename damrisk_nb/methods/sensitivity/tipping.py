"""The search for the value at which one input turns the verdict."""

import math
from collections.abc import Callable
from itertools import pairwise

from damrisk_nb.model.errors import InputError

from .inputs import Input

Ratios = Callable[[float], tuple[float, ...]]  # to each of the guideline's limits, at a value of the input

_TOLERANCE = 1e-9  # relative
_ABOVE = 1 + 1e-12  # as in a verdict, rounding does not exceed a limit


def exceeded(ratios: tuple[float, ...]) -> bool:
    return max(ratios, default=0) > _ABOVE


def nearest_turn(found: Input, ratios: Ratios) -> float | None:
    stops = sorted({found.low, found.high, *found.span, *found.reach})
    sides = [x for x in stops if x > found.base], [x for x in reversed(stops) if x < found.base]
    turns = [x for side in sides if (x := _first_turn(found, side, ratios)) is not None]
    return min(turns, key=lambda x: _distance(found, x), default=None)


def _first_turn(found: Input, stops: list[float], ratios: Ratios) -> float | None:
    """Walk out from the base. Each limit is followed by itself, since one can be met just as another is passed."""
    from scipy.optimize import brentq

    at_base, scale = exceeded(ratios(found.base)), 0.0 if found.log else found.high - found.low
    for near, far in pairwise([found.base, *stops]):
        try:
            ends = zip(ratios(near), ratios(far), strict=True)
        except InputError:  # the rest of the model does not admit the value
            return None
        roots = [
            brentq(
                lambda x, row=row: ratios(x)[row] - _ABOVE,
                near,
                far,
                xtol=_TOLERANCE * max(scale, 1e-12 * abs(far - near)),
                rtol=_TOLERANCE / 1000 if scale else _TOLERANCE,
                disp=False,
            )
            for row, (a, b) in enumerate(ends)
            if (a > _ABOVE) != (b > _ABOVE)
        ]
        for root, following in pairwise([*sorted(roots, key=lambda x: abs(x - near)), far]):
            if exceeded(ratios(far if following == far else (root + following) / 2)) != at_base:
                return float(root)
    return None


def _distance(found: Input, value: float) -> float:
    if found.log and found.base > 0:
        return abs(math.log(value / found.base)) if value > 0 else math.inf
    return abs(value - found.base)
