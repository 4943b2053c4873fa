"""What could be done, and what would have to be true for the answer to change, in plain words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.methods.verdict import Verdict, verdict
from damrisk_nb.model.addresses import join
from damrisk_nb.model.errors import InputError

from .findings import Finding, driving_quantity, labels_of
from .words import about, beside, listed, percent, quoted, times

if TYPE_CHECKING:
    import pandas as pd


class Turn(NamedTuple):
    """One input's tipping point, as the cells of a table."""

    label: str
    place: str
    now: str
    needed: str
    judgement: str
    plausible: bool
    kind: str


def best_alternatives(comparison: pd.DataFrame) -> Finding:
    """Which alternatives reach the guideline, which removes most risk, and which saves a life for least."""
    base, *rows = comparison.itertuples()
    lower = [row for row in rows if row.risk_reduced > 0]
    detail = []
    if lower:
        most = max(lower, key=lambda row: row.risk_reduced)
        which = "removes the most:" if len(lower) > 1 else "removes"
        detail.append(f"{quoted(most.alternative)} {which} {percent(most.share_reduced)} of the risk to life.")
    if priced := [row for row in lower if not math.isnan(row.cost_per_life_saved)]:
        least = min(priced, key=lambda row: row.cost_per_life_saved)
        which = "costs least, at" if len(priced) > 1 else "costs"
        detail.append(
            f"{quoted(least.alternative)} {which} {about(least.cost_per_life_saved)} for each statistical life saved."
        )
    if not lower:
        detail.append("None lowers the risk to life that a failure adds.")
    if not base.exceeds:
        lead = "The risk is not above the guideline" + (", and could still be lowered." if lower else ".")
    elif enough := [quoted(row.alternative) for row in rows if not row.exceeds]:
        lead = f"{listed(enough, 'or')} would bring the risk below the guideline."
    else:
        lead = "No alternative alone would bring the risk below the guideline."
    return Finding(lead, " ".join(detail))


def side_effects(comparison: pd.DataFrame) -> list[str]:
    """Where an alternative also moves the loss without a failure, which the cost per life saved does not count."""
    base, *rows = comparison.itertuples()
    notes = []
    for row in rows:
        saved = base.total - row.total
        if abs(saved - row.risk_reduced) > max(0.05 * abs(row.risk_reduced), 1e-4 * base.total):
            notes.append(
                f"{quoted(row.alternative)} also changes the loss of life when nothing fails, which the table leaves "
                f"out. Counting that, it {'saves' if saved >= 0 else 'costs'} {about(abs(saved))} lives a year."
            )
    return notes


def turning(result: Result, judged: Verdict, points: pd.DataFrame, untried: int) -> tuple[Finding, list[Turn]]:
    """The single inputs that could carry the risk across the guideline, the likeliest first."""
    side = "below" if judged.exceeds else "above"
    needed = (
        f"The risk would have to {'fall' if judged.exceeds else 'rise'} to {times(1 / judged.ratio)} the estimate."
        if judged.ratio
        else ""
    )
    found = [row for row in points.itertuples() if not math.isnan(row.tipping_point)]
    found.sort(key=lambda row: (not (row.plausible and row.stated), _distance(row)))
    turns = [_turn(row) for row in found]
    count = sum(turn.plausible for turn in turns)
    if not turns:
        lead = f"None of the {len(points):,} inputs tried could put the risk {side} the guideline by itself."
        needed += _without_driver(result, judged)
    elif count:
        inputs = "One input" if count == 1 else f"Any one of {count:,} inputs"
        lead = f"{inputs} could put the risk {side} the guideline without leaving the range given for it."
    else:
        lead = f"To put the risk {side} the guideline, one input alone would have to move as far as the table shows."
    together = " Smaller changes to several inputs could do it together." if turns else ""
    rest = f" Only {len(points):,} of the study's {len(points) + untried:,} inputs were tried." if untried else ""
    return Finding(lead, (needed + together + rest).strip()), turns


def _without_driver(result: Result, judged: Verdict) -> str:
    """Why no one input is enough, where the other modes would exceed the guideline by themselves."""
    if not judged.exceeds or len(result.modes) < 2:
        return ""
    quantity = driving_quantity(result, judged.guideline)
    mode = max(result.modes, key=lambda mode: getattr(mode, quantity))
    address = join("", "components", mode.component, "modes", mode.mode, "response")
    try:
        rest = verdict(analyze(result.study.with_changes({address: 0}), warn=False), judged.guideline)
    except InputError:  # another mode refers to one of its branches
        return ""
    if not rest.exceeds:
        return ""
    label = quoted(labels_of(result)[mode.component, mode.mode])
    return f" Even if {label} were ruled out, the other modes would be {times(rest.ratio)} the guideline."


def _turn(row: Any) -> Turn:
    base, point = row.base, row.tipping_point
    change = "higher" if point > base else "lower"
    scaled = row.kind in ("probability", "factor", "loss", "weight")
    if scaled and base > 0 and point > 0:
        change = f"{times(max(point / base, base / point))} {change}"

    def show(x: float, other: float) -> str:
        return beside(x, other) if scaled else about(x, 5 if abs(x) >= 100 else 3)  # a level needs its last foot

    unit = f" {row.unit}".rstrip()
    span = f"{show(row.low, point)} to {show(row.high, point)}"
    judgement = f"{'Yes' if row.plausible else 'No'} ({span})" if row.stated else "No range was given"
    needed = f"{show(point, base)}{unit} ({change})"
    plausible = bool(row.plausible and row.stated)
    return Turn(row.label, row.place, show(base, point) + unit, needed, judgement, plausible, row.kind)


def _distance(row: Any) -> float:
    """How far an input must move, in units of the way to the end of its range on that side."""
    end = row.high if row.tipping_point > row.base else row.low
    scale = math.log if min(end, row.base, row.tipping_point) > 0 and row.kind != "shift" else float
    reach = scale(end) - scale(row.base)
    return abs((scale(row.tipping_point) - scale(row.base)) / reach) if reach else math.inf
