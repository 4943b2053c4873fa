"""The f-N chart of a meeting: the study's total under each person's estimates, and under the pool."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from damrisk_nb.elicitation.effect import Effect, case_label, in_order

from .guides import GuidelineOption
from .points import FnPlot


def estimator_points(
    effects: Sequence[Effect], called: Mapping[str, str], guideline: GuidelineOption
) -> dict[str, Any] | None:
    """Closes in on the points and the nearest limit, since people's totals often lie within one decade."""
    known = [(effect, effect.outcome) for effect in in_order(effects, called) if effect.outcome]
    rows = [
        {"label": case_label(e, called), "f": o.failure_probability, "n": o.conditional_mean, "total": e.kind == "pool"}
        for e, o in known
        if e.kind != "study"
    ]
    if not rows:
        return None
    marks = {e.label: (o.conditional_mean, o.failure_probability) for e, o in known if e.kind == "study"}
    shown = [o for _, o in known if o.failure_probability > 0 and o.conditional_mean > 0]
    fs = [min(o.failure_probability / k, 1) for o in shown for k in (1, o.ratio or 1)]
    domain = (_around(o.conditional_mean for o in shown), _around(fs, highest=1)) if shown else None
    return FnPlot(rows, guideline, marks=marks, domain=domain, width=330, height=270).specification()


def _around(values: Iterable[float], highest: float = math.inf) -> tuple[float, float]:
    """Round ends (1, 2 or 5 times a power of ten), with room for labels."""
    given = list(values)
    low, high = min(given) / 1.4, max(given) * 1.4
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 1)
    ends = [float(f"{figure}e{power}") for power in powers for figure in (1, 2, 5)]
    return max(end for end in ends if end <= low), min(next(end for end in ends if end >= high), highest)
