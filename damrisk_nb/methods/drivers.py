"""What carries the risk that decides a verdict: which modes, and under which loads."""

from typing import Literal, NamedTuple

import numpy as np

from damrisk_nb.engine.analysis.checks import FAILURE_PROBABILITY, INDIVIDUAL_RISK, limit_at
from damrisk_nb.engine.analysis.frames import mode_labels
from damrisk_nb.engine.analysis.mean_risk import reanalyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.model.addresses import join
from damrisk_nb.model.errors import InputError

from .verdict import Verdict, checks_of, is_line

Quantity = Literal["incremental", "failure_probability", "individual_risk", "line"]

MOST = 2 / 3  # of a mode's risk, which the loads that are named must carry


class ModeShare(NamedTuple):
    component: str
    mode: str
    label: str  # the mode's name, with its component's where another mode has it too
    share: float


class MainLoads(NamedTuple):
    """Neighbouring load ranges, with their ``share`` of a mode's risk and their annual ``probability``."""

    lower: float
    upper: float
    loads: tuple[float, ...]  # the ranges' index loads
    share: float
    probability: float


def deciding_quantity(result: Result, judged: Verdict) -> Quantity:
    """What the limit that decides is set on. Without any loss, only the chance of failure is left to speak of."""
    check = judged.deciding
    if not any(mode.incremental for mode in result.modes) and not (check and check.name == INDIVIDUAL_RISK):
        return "failure_probability"
    if check and is_line(check):
        return "line" if check.value else "incremental"
    named: dict[str, Quantity] = {FAILURE_PROBABILITY: "failure_probability", INDIVIDUAL_RISK: "individual_risk"}
    return named.get(check.name if check else "", "incremental")


def deciding_output(result: Result, judged: Verdict) -> Literal["incremental", "failure_probability"]:
    """The total that best stands for the limit that decides, where only a total can be shown."""
    by_chance = deciding_quantity(result, judged) in ("failure_probability", "individual_risk")
    return "failure_probability" if by_chance else "incremental"


def mode_shares(result: Result, judged: Verdict, quantity: Quantity | None = None) -> list[ModeShare]:
    """Each mode's adjusted share of a quantity, the largest first. The default is the quantity that decides."""
    quantity = quantity or deciding_quantity(result, judged)
    if quantity == "line":
        parts = _parts_of_line(result, judged)
    elif quantity == "individual_risk":
        rates = [mode.fatality_rate for component in result.study.components for mode in component.modes]
        parts = [mode.failure_probability * (rate or 0.0) for mode, rate in zip(result.modes, rates, strict=True)]
    else:
        parts = [getattr(mode, quantity) for mode in result.modes]
    total = sum(parts)
    shares = [
        ModeShare(mode.component, mode.mode, label, part / total)
        for mode, label, part in zip(result.modes, mode_labels(result.modes), parts, strict=True)
        if total
    ]
    return sorted(shares, key=lambda each: -each.share)


def worst_loss(result: Result, judged: Verdict) -> float:
    """The life loss at which the F-N curve stands highest against the line that decides."""
    line = next(line for line in judged.guideline.lines if judged.deciding and line.name == judged.deciding.name)
    curve = result.fn_curve()
    n = np.unique(np.r_[line.n, curve["n"][curve["n"].between(line.n[0], line.n[-1])]])
    f = np.r_[curve["f"], 0.0][np.searchsorted(curve["n"], n * (1 - 1e-12))]
    return float(n[np.argmax(f / limit_at(line, n))])


def main_loads(result: Result, mode: ModeShare, quantity: str) -> MainLoads | None:
    """The fewest neighbouring load ranges that carry most of a mode's ``incremental`` or ``failure_probability``."""
    ranges = result.by_range
    ranges = ranges[(ranges["component"] == mode.component) & (ranges["mode"] == mode.mode)]
    values = ranges[quantity].to_numpy()
    if not values.sum() > 0:
        return None
    sums = np.concatenate([[0], np.cumsum(values / values.sum())])
    width = next(width for width in range(1, len(sums)) if (sums[width:] - sums[:-width]).max() >= MOST)
    first = int((sums[width:] - sums[:-width]).argmax())
    chosen = ranges.iloc[first : first + width]
    ends = float(chosen["lower"].iloc[0]), float(chosen["upper"].iloc[-1])
    share = float(sums[first + width] - sums[first])
    return MainLoads(*ends, tuple(chosen["index"]), share, float(chosen["load_probability"].sum()))


def ratio_without(result: Result, judged: Verdict, mode: ModeShare) -> float | None:
    """The risk over its guideline if a mode were ruled out, or None if another mode refers to its branches."""
    address = join("", "components", mode.component, "modes", mode.mode, "response")
    try:
        rest = reanalyze(result.study.with_changes({address: 0}), result)
    except InputError:
        return None
    return max((check.ratio for check in checks_of(rest, judged.guideline)), default=0.0)


def _parts_of_line(result: Result, judged: Verdict) -> list[float]:
    """Each mode's chance of the worst loss or more, from the ends of the full event tree and so only roughly."""
    ends = result.ends
    for reach in (1 - 1e-9, 0.5, 0.0):  # a range's index load can fall short of the worst loss
        large = ends[ends["n"] >= reach * worst_loss(result, judged)].groupby(["component", "mode"])["f"].sum()
        if large.sum() > 0:
            return [float(large.get((mode.component, mode.mode), 0.0)) for mode in result.modes]
    return [mode.incremental for mode in result.modes]
