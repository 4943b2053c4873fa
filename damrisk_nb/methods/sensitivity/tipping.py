"""The search for the value at which one input turns the verdict."""

import math
from collections.abc import Callable, Iterator
from itertools import chain, pairwise

from damrisk_nb.methods.verdict import ABOVE
from damrisk_nb.model.errors import InputError

from .inputs import Input

Ratios = Callable[[float], tuple[float, ...]]  # to each of the guideline's limits, at a value of the input

_TOLERANCE = 1e-9  # relative, in the input
_NEAR_ENOUGH = 1e-7  # to a limit, as a share of the way from the base case
_OVERSHOOT = 1.05  # of the step to where a straight line meets the limit, so that the step usually passes it


def exceeded(ratios: tuple[float, ...]) -> bool:
    return max(ratios, default=0) > ABOVE


def nearest_turn(found: Input, ratios: Ratios) -> float | None:
    stops = sorted({found.low, found.high, *found.span, *found.reach})
    sides = [x for x in stops if x > found.base], [x for x in reversed(stops) if x < found.base]
    turns = [x for side in sides if side and (x := _first_turn(found, side, ratios)) is not None]
    return min(turns, key=lambda x: _distance(found, x), default=None)


def _first_turn(found: Input, stops: list[float], ratios: Ratios) -> float | None:
    """Walk out from the base. Each limit is followed by itself, since one can be met just as another is passed."""
    at_base = exceeded(ratios(found.base))
    try:
        for near, far in pairwise(chain([found.base], _steps(found, stops, ratios))):
            ends = enumerate(zip(ratios(near), ratios(far), strict=True))
            roots = [_root(found, ratios, row, near, far) for row, (a, b) in ends if (a > ABOVE) != (b > ABOVE)]
            for root, following in pairwise([*sorted(roots, key=lambda x: abs(x - near)), far]):
                if exceeded(ratios(far if following == far else (root + following) / 2)) != at_base:
                    return root
    except InputError:  # the rest of the model does not admit the value
        pass
    return None


def _steps(found: Input, stops: list[float], ratios: Ratios) -> Iterator[float]:
    """The values to try on one side. Risk is nearly straight in a probability, a factor or a loss.

    On a side that starts by leading away from every limit, only the far end is tried.
    """
    first, last = stops[0], stops[-1]
    yield first
    pairs = zip(ratios(found.base), ratios(first), strict=True)
    reaches = [(ABOVE - a) / (b - a) for a, b in pairs if a != b]  # in steps, to where each limit would be met
    ahead = [reach for reach in reaches if reach > 1]
    if not found.log:
        yield from stops[1:-1] if ahead or not reaches or found.kind != "shift" else ()
    elif ahead and (reach := min(ahead) * _OVERSHOOT) < (last - found.base) / (first - found.base):
        yield found.base + reach * (first - found.base)
    if last != first:
        yield last


def _root(found: Input, ratios: Ratios, row: int, near: float, far: float) -> float:
    from scipy.optimize import brentq

    enough = _NEAR_ENOUGH * min(abs(ratios(found.base)[row] - ABOVE), 1)
    # Risk falls off about exponentially with a shift, so its logarithm is the straighter.
    curved = found.kind == "shift" and min(ratios(near)[row], ratios(far)[row]) > 0

    def gap(x: float) -> float:
        ratio = ratios(x)[row]
        if abs(ratio - ABOVE) < enough:
            return 0.0
        return math.log(max(ratio, 1e-300) / ABOVE) if curved else ratio - ABOVE

    scale = 0.0 if found.log else found.high - found.low
    xtol = _TOLERANCE * max(scale, 1e-12 * abs(far - near))
    return float(brentq(gap, near, far, xtol=xtol, rtol=_TOLERANCE / 1000 if scale else _TOLERANCE, disp=False))


def _distance(found: Input, value: float) -> float:
    if found.log and found.base > 0:
        return abs(math.log(value / found.base)) if value > 0 else math.inf
    return abs(value - found.base)
