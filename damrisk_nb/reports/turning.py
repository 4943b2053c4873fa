"""What would have to be true for the answer to change, and whether more study could find that out."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.methods.drivers import mode_shares, ratio_without
from damrisk_nb.methods.verdict import ABOVE, Verdict
from damrisk_nb.model.addresses import split
from damrisk_nb.model.study import Study

from .findings import Finding, deciding_subject
from .words import about, beside, capital, percent, quoted, times

if TYPE_CHECKING:
    import pandas as pd

COULD_SETTLE = 0.2  # the least chance of an answer, once an input is known, for which it is said to settle the question
MOVES = 0.03  # a smaller expected change in the chance of being above the guideline is called none
_HAZARDS = {"hydrologic": "the floods", "seismic": "the earthquakes"}


class Turn(NamedTuple):
    """One input's tipping point, as the cells of a table."""

    label: str
    place: str
    now: str
    needed: str
    judgement: str
    plausible: bool
    kind: str


def without_turning(judged: Verdict) -> Finding | None:
    """The answer where tipping points would say nothing."""
    if not judged.settled:
        return Finding("There is no answer to change yet.", "Clear the doubts at the top of this briefing first.")
    if judged.status == "at":
        return Finding("The risk is at the guideline.", "Any rise puts it above.")
    return None


def turning(result: Result, judged: Verdict, points: pd.DataFrame, untried: int) -> tuple[Finding, list[Turn]]:
    """The single inputs that could carry the risk across the guideline, the likeliest first."""
    side, needed = "below" if judged.exceeds else "above", ""
    if judged.ratio:
        move = "fall" if judged.exceeds else "rise"
        subject = capital(deciding_subject(result, judged))
        needed = f"{subject} would have to {move} to {times(1 / judged.ratio)} the estimate."
    found = [row for row in points.itertuples() if not math.isnan(row.tipping_point)]
    found.sort(key=lambda row: (not (row.plausible and row.stated), _distance(row)))
    turns = [_turn(row) for row in found]
    count = sum(turn.plausible for turn in turns)
    if not turns:
        lead = f"None of the {len(points):,} inputs tried put the risk {side} the guideline by itself."
        needed += _without_driver(result, judged)
    elif count:
        inputs = "One input" if count == 1 else f"Any one of {count:,} inputs"
        lead = f"{inputs} could put the risk {side} the guideline without leaving the range given for it."
    else:
        lead = f"To put the risk {side} the guideline, one input alone would have to move as far as the table shows."
    together = " Smaller changes to several inputs could do it together." if turns else ""
    rest = f" Only {len(points):,} of the study's {len(points) + untried:,} inputs were tried." if untried else ""
    return Finding(lead, (needed + together + rest).strip()), turns


def more_study(information: pd.DataFrame, study: Study) -> Finding:
    """The input most worth studying, and one that is not."""
    chance, first = information.attrs["chance_above"], next(information.itertuples())
    if first.value < MOVES:
        lead = "More study of any one input is unlikely to change the answer."
        detail = f"Knowing one exactly would move the chance of being above the guideline, now {percent(chance)}, by "
        return Finding(lead, f"{detail}under {MOVES * 100:g} points on average.{_worth(information, study)}")
    open_question = 0.1 < chance < 0.9
    effect = "could settle this" if open_question and first.chance_answered >= COULD_SETTLE else "would tell most"
    idle = [row for row in information.itertuples() if row.value < MOVES / 3]
    idle.sort(key=lambda row: split(row.address)[-1] != "hazard")  # more hydrology is the usual first thought
    other = ""
    if idle:
        other = f"; more study of {_subject(idle[0], study)} would {'not' if 'settle' in effect else 'tell little'}"
    detail = (
        f"The chance of being above the guideline is now {percent(chance)}. With that one input known, it could be "
        f"anything from {percent(first.chance_low)} to {percent(first.chance_high)}."
    )
    return Finding(f"More study of {_subject(first, study)} {effect}{other}.", detail + _worth(information, study))


def _worth(information: pd.DataFrame, study: Study) -> str:
    if not (study.economics and information["worth"].max() > 0):
        return ""
    best = max(information.itertuples(), key=lambda row: row.worth)
    counted = "" if study.economics.value_of_life else ", counting money and not lives"
    worth = f"worth up to {about(best.worth)}{counted}"
    return f" For choosing among the alternatives, more study of {_subject(best, study)} is {worth}."


def _subject(row: Any, study: Study) -> str:
    """An input as the object of "more study of"."""
    steps = split(row.address)
    component = next((each for each in study.components if each.name == steps[0]), None)
    place = f" ({component.name})" if component and len(study.components) > 1 else ""
    if component and steps[1:] == ["hazard"]:
        twins = sum(each.loading == component.loading for each in study.components) > 1
        usual = _HAZARDS.get(component.loading or "")
        return f"{usual}{place * twins}" if usual else f"how often the loads come{place}"
    if component and steps[1:] == ["losses"]:
        return f"the losses{place}"
    if component and steps[2:] == ["response"]:
        return f"the chance of {quoted(steps[1])}{place}"
    mode = steps[1] if component and steps[1] in [each.name for each in component.modes] else ""
    return quoted(row.label) + (f" ({mode})" if mode else place)


def _without_driver(result: Result, judged: Verdict) -> str:
    """Why no one input is enough, where the other modes would exceed the guideline by themselves."""
    if not judged.exceeds or len(result.modes) < 2:
        return ""
    mode = mode_shares(result, judged)[0]
    if (rest := ratio_without(result, judged, mode)) is None or rest <= ABOVE:
        return ""
    return f" Even if {quoted(mode.label)} were ruled out, the other modes would be {times(rest)} the guideline."


def _turn(row: Any) -> Turn:
    base, point = row.base, row.tipping_point
    change = "higher" if point > base else "lower"
    scaled = row.kind in ("probability", "factor", "loss", "weight")
    if scaled and base > 0 and point > 0:
        change = f"{times(max(point / base, base / point))} {change}"

    def show(x: float, other: float) -> str:
        return beside(x, other) if scaled else about(x, 5 if abs(x) >= 100 else 3)  # a level needs its last foot

    unit = " ×" if row.kind == "factor" else f" {row.unit}".rstrip()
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
