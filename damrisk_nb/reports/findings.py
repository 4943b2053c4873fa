"""The first screen: where the dam stands, how sure that is, and what drives it.

The words inform a decision and do not make it. None of them calls a dam safe, or a risk acceptable.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from damrisk_nb.engine.analysis.checks import FAILURE_PROBABILITY, limits_of
from damrisk_nb.engine.analysis.frames import mode_labels
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.engine.analysis.simulation import CURVES, Simulation
from damrisk_nb.methods.verdict import Verdict, verdict
from damrisk_nb.model.components import Component
from damrisk_nb.model.functions import Loads
from damrisk_nb.model.guidelines import Guideline
from damrisk_nb.model.numbers import format_number

from .words import about, beside, capital, listed, lives, odds, percent, quoted, times

CLOSE = 2  # within this factor, a risk is called close to its guideline
DOMINANT = 1 / 3  # of the risk; a largest mode with less is said not to dominate
MOST = 2 / 3  # of a mode's risk, which the loads that are named must carry
# The share of realizations that agree with the mean estimate, and the words for it.
SURENESS = ((0.95, "Very sure."), (0.8, "Fairly sure."), (0.6, "Not very sure."), (0.0, "It could go either way."))
_ROUNDING = 1 + 1e-12  # as in the verdict


class Finding(NamedTuple):
    """A short answer and what backs it. ``tone`` is ``above``, ``close`` or ``below``, where one applies."""

    lead: str
    detail: str = ""
    tone: str = ""

    def __str__(self) -> str:
        return f"{self.lead} {self.detail}".strip()


class Figure(NamedTuple):
    label: str
    value: str
    note: str
    above: bool = False


class Share(NamedTuple):
    label: str
    share: float


def standing(result: Result, judged: Verdict) -> Finding:
    """The answer in one sentence, and the comparison behind it."""
    guideline = judged.guideline
    name = f"the guideline ({guideline.name})" if "," in guideline.name else f"the {guideline.name} guideline"
    name = name.removesuffix(" guideline") if guideline.name.lower().endswith(("guideline", "guidelines")) else name
    if result.failure_probability == 0:
        advice = "That does not mean that failure is impossible. Check that no mode or load is missing."
        return Finding("This study finds no chance of failure.", advice, "close")
    close = 1 / CLOSE <= judged.ratio <= CLOSE
    ratios = _ratios(result, guideline)
    clauses = [f"{what} is {times(ratio)} the guideline" for what, ratio in ratios.items() if ratio]
    detail = [capital(", and ".join(clauses)) + "."] if clauses else []
    if not result.risk.incremental:
        detail.append("The study finds no life that a failure would cost.")
    elif not ratios:
        detail.append(curve_against_line(judged))
    if judged.exceeds:
        lead, tone = f"The risk is above {name}{', but close to it' if close else ''}.", "above"
    elif ratios and guideline.lines and (by_lines := line_verdict(result, guideline)).exceeds:
        lead, tone = f"The risk is above one part of {name}.", "above"
        detail += [curve_against_line(by_lines), "From here on, “the guideline” leaves that line out."]
    else:
        side = "at" if math.isclose(judged.ratio, 1) else "below"
        lead = f"The risk is {side} {name}{', but close to it' if close and side == 'below' else ''}."
        tone = "close" if close or judged.in_box else "below"
        detail.append("Some risk remains, and may still be worth reducing.")
    if judged.in_box:
        detail.append("Failure is very unlikely but would cost very many lives, a case that calls for a closer look.")
    return Finding(lead, " ".join(detail), tone)


def line_verdict(result: Result, guideline: Guideline) -> Verdict:
    """The F-N curve against the guideline's lines alone."""
    return verdict(result, guideline.replace(annualized_life_loss=None, failure_probability=None))


def curve_against_line(by_lines: Verdict) -> str:
    line = "the guideline's line" + (" (indicative)" if by_lines.guideline.indicative else "")
    return f"At its worst, the chance of losing a given number of lives or more is {times(by_lines.ratio)} {line}."


def figures(result: Result, guideline: Guideline) -> list[Figure]:
    """The three numbers of a risk: how likely, how bad, and their product."""
    p, p_limit = result.failure_probability, guideline.failure_probability
    risk, risk_limit = result.risk.incremental, guideline.annualized_life_loss
    return [
        Figure(
            "Chance of failure each year",
            odds(p, p_limit),
            f"Guideline: {odds(p_limit, p)}" if p_limit else "From all causes studied",
            bool(p_limit and p > p_limit * _ROUNDING),
        ),
        Figure(
            "Lives lost if it fails", capital(lives(result.conditional_mean)) if p else "n/a", "On average" if p else ""
        ),
        Figure(
            "Expected lives lost a year",
            beside(risk, risk_limit),
            f"Guideline: {beside(risk_limit, risk)}" if risk_limit else "Chance times lives lost",
            bool(risk_limit and risk > risk_limit * _ROUNDING),
        ),
    ]


def moved_figures(result: Result, base: Result) -> list[Figure]:
    """The same numbers after a slider has moved, each with what it was."""
    judged, before = verdict(result), verdict(base)
    now = [*figures(result, judged.guideline), _ratio_figure(judged)]
    was = [*figures(base, judged.guideline), _ratio_figure(before)]
    notes = ["As in the study" if result is base else f"In the study: {figure.value}" for figure in was]
    return [figure._replace(note=note) for figure, note in zip(now, notes, strict=True)]


def _ratio_figure(judged: Verdict) -> Figure:
    return Figure("Against the guideline", f"{beside(judged.ratio, 1)} ×", "", judged.exceeds)


def sureness(runs: Simulation, judged: Verdict) -> tuple[Finding, float | None]:
    """How firmly the realizations back the mean estimate's side of the guideline, and the share of them above it."""
    risk, p = runs.risk.incremental, runs.failure_probability
    risk_varies, p_varies = (np.ptp(values) > 1e-9 * np.max(values) for values in (risk, p))
    if not (risk_varies or p_varies):
        true = "well above or below this" if np.any(p) else "higher"
        detail = f"It gives no range for any input that moves the risk. The true risk could be {true}."
        return Finding("This study cannot say.", detail), None
    above = runs.confidence(judged.guideline)["any"]
    agreeing = above if judged.exceeds else 1 - above
    lead = next(words for least, words in SURENESS if agreeing >= least)
    count = "None" if above == 0 else "All" if above == 1 else capital(percent(above))
    tried = runs.realizations if limits_of(judged.guideline) else min(runs.realizations, CURVES)
    by_chance = max(judged.checks, key=lambda check: check.ratio).name == FAILURE_PROBABILITY
    if p_varies and (by_chance or not risk_varies):  # the spread of whichever figure decides the answer
        spread = "a yearly chance of failure from {} to {}".format(*map(odds, np.percentile(p, [5, 95])))
    else:
        spread = "{} to {} lives a year".format(*map(about, np.percentile(risk, [5, 95])))
    detail = (
        f"{count} of {tried:,} trials across the inputs' ranges came out above the guideline. "
        f"Nine in ten gave {spread}."
    )
    if judged.exceeds and above < 0.5:
        detail += " Most are below it, but the high ones lift the average above."
    return Finding(lead, detail), above


def drivers(result: Result, guideline: Guideline) -> Finding:
    """The mode that carries most of the risk, and the loads under which it does."""
    if not result.failure_probability:
        return Finding("No failure mode adds any risk.")
    quantity = driving_quantity(result, guideline)
    labels, words = labels_of(result), {"incremental": "risk to life", "failure_probability": "chance of failure"}
    mode = max(result.modes, key=lambda mode: getattr(mode, quantity))
    share = getattr(mode, quantity) / sum(getattr(other, quantity) for other in result.modes)
    lead = f"{labels[mode.component, mode.mode]}: {percent(share)} of the {words[quantity]}."
    component = next(part for part in result.study.components if part.name == mode.component)
    ranges = result.by_range
    detail = _loads(
        component, ranges[(ranges["component"] == mode.component) & (ranges["mode"] == mode.mode)], quantity
    )
    if share < DOMINANT:
        detail += " No one mode dominates."
    other = "failure_probability" if quantity == "incremental" else "incremental"
    rival = max(result.modes, key=lambda mode: getattr(mode, other))
    if getattr(rival, other) > getattr(mode, other):
        detail += f" {quoted(labels[rival.component, rival.mode])} adds most to the {words[other]}."
    return Finding(lead, detail)


def shares(result: Result, guideline: Guideline, most: int = 5) -> list[Share]:
    """The largest modes' parts of the driving quantity, with the rest as one."""
    quantity, labels = driving_quantity(result, guideline), labels_of(result)
    total = sum(getattr(mode, quantity) for mode in result.modes)
    parts = [Share(labels[m.component, m.mode], getattr(m, quantity) / total) for m in result.modes if total]
    parts.sort(key=lambda part: -part.share)
    if len(parts) <= most:
        return parts
    rest = parts[most - 1 :]
    return [*parts[: most - 1], Share(f"{len(rest):,} other modes", sum(part.share for part in rest))]


def driving_quantity(result: Result, guideline: Guideline) -> str:
    """Life loss, unless there is none, or the chance of failure is what stands highest against the guideline."""
    ratios = _ratios(result, guideline)
    by_chance = next(iter(ratios), "").startswith("the chance") or not any(mode.incremental for mode in result.modes)
    return "failure_probability" if by_chance else "incremental"


def labels_of(result: Result) -> dict[tuple[str, str], str]:
    return {mode[:2]: label for mode, label in zip(result.modes, mode_labels(result.modes), strict=True)}


def _ratios(result: Result, guideline: Guideline) -> dict[str, float]:
    """Each limit's subject and the estimate over it, the highest first."""
    pairs = [
        ("the expected loss of life", result.risk.incremental, guideline.annualized_life_loss),
        ("the chance of failure", result.failure_probability, guideline.failure_probability),
    ]
    return dict(sorted(((what, value / limit) for what, value, limit in pairs if limit), key=lambda pair: -pair[1]))


def _loads(component: Component, ranges: Any, quantity: str) -> str:
    """The fewest neighbouring load ranges that carry most of a mode's risk."""
    values = ranges[quantity].to_numpy()
    if not values.sum() > 0:
        return ""
    first, last = _narrowest(values / values.sum())
    chosen = ranges.iloc[first : last + 1]
    part, chance = chosen[quantity].sum() / values.sum(), chosen["load_probability"].sum()
    amount = "It all" if part > 1 - 1e-9 else f"Of that, {percent(part)}"
    load, unit = component.load_name or "load", f" {component.load_unit}".rstrip()
    load = load if load[1:2].isupper() else load[0].lower() + load[1:]  # PGA stays PGA
    load = f"{'an' if load[0] in 'aeiou' else 'a'} {load}"
    if isinstance(component.hazard, Loads):
        loads = [format_number(x, 6) for x in chosen["index"]]
        span = listed(loads, "or") if len(loads) < 4 else f"{loads[0]} to {loads[-1]}"
    else:
        low, high = chosen["lower"].iloc[0], chosen["upper"].iloc[-1]
        has_low, has_high = math.isfinite(low), math.isfinite(high)
        if not (has_low or has_high):
            return f"It comes from {quoted(component.name)}."
        ends = [format_number(low, 6), format_number(high, 6)]
        span = " to ".join(ends) if has_low and has_high else f"over {ends[0]}" if has_low else f"under {ends[1]}"
    when = {"static": "in normal operation, ", "hydrologic": "in floods ", "seismic": "in earthquakes "}
    often = f"in {percent(chance)} of years" if chance > 0.2 else f"about once in {about(1 / chance)} years"
    return f"{amount} arises {when.get(component.loading or '', '')}with {load} of {span}{unit}, as happens {often}."


def _narrowest(parts: np.ndarray) -> tuple[int, int]:
    sums = np.concatenate([[0], np.cumsum(parts)])
    for width in range(1, len(parts)):
        windows = sums[width:] - sums[:-width]
        if windows.max() >= MOST:
            return int(windows.argmax()), int(windows.argmax()) + width - 1
    return 0, len(parts) - 1
