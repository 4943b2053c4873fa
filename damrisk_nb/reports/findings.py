"""The first screen: where the dam stands, how sure that is, and what drives it.

The words inform a decision and do not make it. None of them calls a dam safe, or a risk acceptable.
"""

import math
from typing import NamedTuple

from damrisk_nb.engine.analysis.checks import FAILURE_PROBABILITY, INDIVIDUAL_RISK, LIFE_LOSS
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.methods.drivers import ModeShare, Quantity, deciding_quantity, main_loads, mode_shares, worst_loss
from damrisk_nb.methods.sureness import Sureness
from damrisk_nb.methods.verdict import ABOVE, Verdict, at_limit, counts_lives, is_line, verdict
from damrisk_nb.model.functions import Loads
from damrisk_nb.model.guidelines import Guideline
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.study import Measure

from .words import LossWords, about, beside, capital, listed, lives, odds, percent, quoted, times, uncapital

CLOSE = 2  # within this factor, a risk is called close to its guideline
DOMINANT = 1 / 3  # of the risk; a largest mode with less is said not to dominate
# The share of realizations that agree with the mean estimate, and the words for it.
SURENESS = ((0.95, "Very sure."), (0.8, "Fairly sure."), (0.6, "Not very sure."), (0.0, "It could go either way."))
CANNOT_SAY = "This study cannot say."
SUBJECTS = {
    LIFE_LOSS: "the expected loss of life",
    FAILURE_PROBABILITY: "the chance of failure",
    INDIVIDUAL_RISK: "the risk to the most exposed person",
}
_LINE_SUBJECT = "the chance of losing a given number of lives or more"


class Finding(NamedTuple):
    """A short answer and what backs it. ``tone`` is ``above``, ``close`` or ``below``, where one applies."""

    lead: str
    detail: str = ""
    tone: str = ""

    def __str__(self) -> str:
        return f"{self.lead} {self.detail}".strip()


class KeyFigure(NamedTuple):
    label: str
    value: str
    note: str
    above: bool = False


class Share(NamedTuple):
    label: str
    share: float


def loss_words(measure: Measure) -> LossWords:
    return LossWords() if counts_lives(measure) else LossWords.other_than_lives(measure.name, measure.unit)


def deciding_subject(result: Result, judged: Verdict) -> str:
    """What the limit that decides is set on, as the subject of a sentence."""
    if judged.deciding is None:
        return f"the {loss_words(result.measure).risk}"
    return SUBJECTS.get(judged.deciding.name, _LINE_SUBJECT)


def standing(result: Result, judged: Verdict) -> Finding:
    """The answer in one sentence, and the comparison behind it. The verdict's doubts go beneath."""
    guideline = judged.guideline
    name = f"the guideline ({guideline.name})" if "," in guideline.name else f"the {guideline.name} guideline"
    name = name.removesuffix(" guideline") if guideline.name.lower().endswith(("guideline", "guidelines")) else name
    detail = _comparison(result, judged)
    if not judged.settled:
        so_far = f"As far as it goes, {uncapital(' '.join(detail))}" if detail else ""
        return Finding(f"Not settled: this study cannot yet be judged by {name}.", so_far, "close")
    if result.failure_probability == 0:
        advice = "That does not mean that failure is impossible. Check that no mode or load is missing."
        return Finding("This study finds no chance of failure.", advice, "close")
    close = 1 / CLOSE <= judged.ratio <= CLOSE
    if judged.exceeds:
        lead, tone = f"The risk is above {name}{', but close to it' if close else ''}.", "above"
    elif (by_lines := line_verdict(result, guideline)) and by_lines.exceeds:
        lead, tone = f"The risk is above one part of {name}.", "above"
        detail += [curve_against_line(by_lines), "From here on, “the guideline” leaves that line out."]
    elif judged.status == "at":
        lead, tone = f"The risk is at {name}.", "close"
        detail.append("Any rise puts it above.")
    else:
        lead = f"The risk is below {name}{', but close to it' if close else ''}."
        tone = "close" if close or judged.in_box else "below"
        detail.append("Some risk remains, and may still be worth reducing.")
    if judged.in_box:
        detail.append("Failure is very unlikely but would cost very many lives, a case that calls for a closer look.")
    return Finding(lead, " ".join(detail), tone)


def _comparison(result: Result, judged: Verdict) -> list[str]:
    """Sentences on each limit, the one that decides first."""
    if not result.failure_probability:
        return ["It finds no chance of failure."]
    checks = sorted((check for check in judged.checks if check.ratio), key=lambda check: -check.ratio)
    clauses = [f"{SUBJECTS[each.name]} is {against(each.ratio)} the guideline" for each in checks if not is_line(each)]
    sentences = [capital(", and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))) + "."] if clauses else []
    if counts_lives(result.measure) and not result.risk.incremental:
        sentences.append("The study finds no life that a failure would cost.")
    elif lines := [check for check in checks if is_line(check)]:
        first = lines[0] is judged.deciding
        sentences.insert(0 if first else len(sentences), curve_against_line(judged))
    return sentences


def against(ratio: float) -> str:
    return "exactly at" if at_limit(ratio) else times(ratio)


def line_verdict(result: Result, guideline: Guideline) -> Verdict | None:
    """The F-N curve against the guideline's lines alone, if it has any."""
    if not (guideline.lines and counts_lives(result.measure)):
        return None
    return verdict(result, Guideline(name=guideline.name, lines=guideline.lines, indicative=guideline.indicative))


def curve_against_line(judged: Verdict) -> str:
    line = "the guideline's line" + (" (indicative)" if judged.guideline.indicative else "")
    ratio = max(check.ratio for check in judged.checks if is_line(check))
    return f"At its worst, {_LINE_SUBJECT} is {against(ratio)} {line}."


def figures(result: Result, guideline: Guideline) -> list[KeyFigure]:
    """The numbers of a risk: how likely, how bad, their product, and the risk to one person if the study has it."""
    words, of_lives = loss_words(result.measure), counts_lives(result.measure)
    risk, limit = result.risk.incremental, guideline.annualized_life_loss if of_lives else None
    loss = capital((lives if of_lives else about)(result.conditional_mean))
    note = f"Guideline: {beside(limit, risk)}" if limit else f"Chance times {'lives lost' if of_lives else words.loss}"
    found = [
        _chance("Chance of failure each year", result.failure_probability, guideline.failure_probability),
        KeyFigure(words.if_it_fails, loss, "On average")
        if result.failure_probability
        else KeyFigure(words.if_it_fails, "n/a", ""),
        KeyFigure(words.yearly, beside(risk, limit), note, bool(limit and risk > limit * ABOVE)),
    ]
    if result.individual_risk is not None:
        found.append(
            _chance("Yearly risk to the most exposed person", result.individual_risk, guideline.individual_risk)
        )
    return found


def _chance(label: str, p: float, limit: float | None) -> KeyFigure:
    note = f"Guideline: {odds(limit, p)}" if limit else "From all causes studied"
    return KeyFigure(label, odds(p, limit), note, bool(limit and p > limit * ABOVE))


def moved_figures(result: Result, base: Result) -> list[KeyFigure]:
    """The same numbers after a slider has moved, each with what it was."""
    judged, before = verdict(result), verdict(base)
    now = [*figures(result, judged.guideline), _ratio_figure(judged)]
    was = [*figures(base, judged.guideline), _ratio_figure(before)]
    notes = ["As in the study" if result is base else f"In the study: {figure.value}" for figure in was]
    return [figure._replace(note=note) for figure, note in zip(now, notes, strict=True)]


def _ratio_figure(judged: Verdict) -> KeyFigure:
    value = f"{beside(judged.ratio, 1)} ×" if judged.settled else "Not settled"
    return KeyFigure("Against the guideline", value, "", judged.status == "above")


def sureness(sure: Sureness, trials: int, result: Result, judged: Verdict) -> tuple[Finding, float | None]:
    """How firmly the trials back the verdict, and the share of them above the guideline where that means something."""
    words, above = loss_words(result.measure), sure.chance_above
    subject, spread = {
        "failure_probability": (SUBJECTS[FAILURE_PROBABILITY], "a yearly chance of failure from {} to {}"),
        "individual_risk": (SUBJECTS[INDIVIDUAL_RISK], "the most exposed person a yearly risk from {} to {}"),
        "line": (_LINE_SUBJECT, "{} to {} times the guideline's line"),
        "incremental": (f"the {words.risk}", ""),
    }[sure.quantity]
    ends = map(about if sure.quantity == "line" else odds, (sure.low, sure.high))
    spread = spread.format(*ends) if spread else f"{about(sure.low)} to {words.a_year(sure.high)}"
    true = f"The true risk could be {'well above or below this' if result.failure_probability else 'higher'}."
    if not sure.anything_varies:
        return Finding(CANNOT_SAY, f"It gives no range for any input that moves the risk. {true}"), None
    if not sure.has_range:
        part = "" if sure.without_range > 1 - 1e-9 else f"the modes that carry {percent(sure.without_range)} of "
        decides = ", which decides the answer" * bool(judged.checks)
        return Finding(CANNOT_SAY, f"It gives no range for {part}{subject}{decides}. {true}"), None
    if not judged.settled:
        detail = f"Nine in ten of {trials:,} trials gave {spread}, but they cannot make up for the doubts above."
        return Finding(CANNOT_SAY, detail), None
    agreeing = above if judged.exceeds else 1 - above
    lead = next(text for least, text in SURENESS if agreeing >= least)
    count = "None" if above == 0 else "All" if above == 1 else capital(percent(above))
    detail = (
        f"{count} of {trials:,} trials across the inputs' ranges came out above the guideline. "
        f"Nine in ten gave {spread}."
    )
    if judged.exceeds and above < 0.5:
        detail += " Most are not above it, but the high ones lift the average."
    return Finding(lead, detail), above


def drivers(result: Result, judged: Verdict) -> Finding:
    """The mode that carries most of the risk that decides, and the loads under which it does."""
    quantity = deciding_quantity(result, judged)
    if not (parts := mode_shares(result, judged)):
        return Finding("No failure mode adds any risk.")
    first, words = parts[0], loss_words(result.measure)
    names: dict[Quantity, str] = {
        "incremental": words.risk,
        "failure_probability": "chance of failure",
        "individual_risk": "risk to the most exposed person",
    }
    if quantity == "line":
        count = about(worst_loss(result, judged))
        lead = (
            f"{first.label}: most of the chance"
            if first.share > 0.6
            else f"{first.label}: the largest part of the chance"
        )
        lead += f" of losing {count} or more lives, which is where the risk stands highest against the line."
    else:
        lead = f"{first.label}: {percent(first.share)} of the {names[quantity]}."
    by_chance = quantity in ("failure_probability", "individual_risk")
    detail = [_loads(result, first, by_chance, "its risk to life" if quantity == "line" else "that")]
    if first.share < DOMINANT:
        detail.append("No one mode dominates.")
    other: Quantity = "failure_probability" if quantity == "incremental" else "incremental"
    rivals = mode_shares(result, judged, other)
    if rivals and rivals[0].share > next(each.share for each in rivals if each.label == first.label):
        detail.append(f"{quoted(rivals[0].label)} adds most to the {names[other]}.")
    return Finding(lead, " ".join(filter(None, detail)))


def shares(result: Result, judged: Verdict, most: int = 5) -> list[Share]:
    """The largest modes' parts of the risk that decides, with the rest as one."""
    parts = [Share(each.label, each.share) for each in mode_shares(result, judged)]
    if len(parts) <= most:
        return parts
    rest = parts[most - 1 :]
    return [*parts[: most - 1], Share(f"{len(rest):,} other modes", sum(part.share for part in rest))]


def _loads(result: Result, mode: ModeShare, by_chance: bool, whole: str) -> str:
    if not (found := main_loads(result, mode, "failure_probability" if by_chance else "incremental")):
        return ""
    component = next(part for part in result.study.components if part.name == mode.component)
    amount = f"All of {whole}" if found.share > 1 - 1e-9 else f"Of {whole}, {percent(found.share)}"
    load, unit = uncapital(component.load_name or "load"), f" {component.load_unit}".rstrip()
    load = f"{'an' if load[0] in 'aeiou' else 'a'} {load}"
    if isinstance(component.hazard, Loads):
        loads = [format_number(x, 6) for x in found.loads]
        span = listed(loads, "or") if len(loads) < 4 else f"{loads[0]} to {loads[-1]}"
    else:
        has_low, has_high = math.isfinite(found.lower), math.isfinite(found.upper)
        if not (has_low or has_high):
            return f"It comes from {quoted(component.name)}."
        ends = [format_number(found.lower, 6), format_number(found.upper, 6)]
        span = " to ".join(ends) if has_low and has_high else f"over {ends[0]}" if has_low else f"under {ends[1]}"
    when = {"static": "in normal operation, ", "hydrologic": "in floods ", "seismic": "in earthquakes "}
    chance = found.probability
    often = f"in {percent(chance)} of years" if chance > 0.2 else f"about once in {about(1 / chance)} years"
    return f"{amount} arises {when.get(component.loading or '', '')}with {load} of {span}{unit}, as happens {often}."
