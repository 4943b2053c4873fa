"""The f-N chart of a meeting: the study's total under each person's estimates, and under the pool."""

import math
from collections.abc import Iterable, Mapping, Sequence

import altair as alt

from damrisk_nb.elicitation.effect import Effect
from damrisk_nb.elicitation.record import case_label, in_order

from .guides import GuidelineOption
from .points import fn


def estimator_points(
    effects: Sequence[Effect], called: Mapping[str, str], guideline: GuidelineOption
) -> alt.LayerChart | None:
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
    domain = (_decades(o.conditional_mean for o in shown), _decades(fs, highest=1)) if shown else None
    return fn(rows, guideline=guideline, marks=marks, domain=domain, width=330, height=270)


def _decades(values: Iterable[float], highest: float = math.inf) -> tuple[float, float]:
    logs = [math.log10(value) for value in values]
    return 10.0 ** math.floor(min(logs) - 0.05), min(10.0 ** math.ceil(max(logs) + 0.05), highest)
