"""What could be done, in what order, and whether it is worth the cost, in plain words and tables."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from damrisk_nb.methods.alternatives import Cases
from damrisk_nb.methods.verdict import LABELS, counts_lives
from damrisk_nb.model.study import Economics

from .blocks import Block, Cell, Heading, Paragraph, ReportTable, aside, cautions
from .findings import Finding, deciding_subject, loss_words
from .words import LossWords, about, beside, capital, listed, odds, percent, quoted, times, uncapital

if TYPE_CHECKING:
    import pandas as pd

SIGNS = {LABELS["above"]: "▲", LABELS["at"]: "=", LABELS["below"]: "▽"}  # so that colour never tells it alone


def best_alternatives(cases: Cases, comparison: pd.DataFrame) -> Finding:
    """Which alternatives reach the guideline, which does most for the limit that decides, and which costs least.

    One that raises the total risk is never put forward.
    """
    base, (_, *rows) = cases.case(), comparison.itertuples()
    sound = [row for row in rows if not row.raises_total]
    subject, detail = deciding_subject(base.result, base.verdict), []
    if helpful := [row for row in sound if cases.relief(row.alternative) > 0]:
        most = max(helpful, key=lambda row: cases.relief(row.alternative))
        which = "does most, and lowers" if len(helpful) > 1 else "lowers"
        detail.append(f"{quoted(most.alternative)} {which} {subject} by {percent(cases.relief(most.alternative))}.")
    else:
        detail.append(f"None lowers {subject}{' without raising the total risk' * (len(sound) < len(rows))}.")
    if priced := [row for row in helpful if not math.isnan(row.cost_per_life_saved)]:
        least = min(priced, key=lambda row: (row.adjusted_cost_per_life_saved, row.cost_per_life_saved))
        which = (
            f"Of those that lower it, {quoted(least.alternative)} costs least:"
            if len(priced) > 1
            else f"{quoted(least.alternative)} costs"
        )
        net = ", once the damage that it avoids is counted" * (least.benefit != 0 and not math.isnan(least.benefit))
        detail.append(f"{which} {about(least.adjusted_cost_per_life_saved)} for each statistical life saved{net}.")
    below, at = ([quoted(row.alternative) for row in sound if row.verdict == LABELS[side]] for side in ("below", "at"))
    if not base.verdict.settled:
        lead = "The verdict is not settled, so these figures cover only what the study holds."
    elif not base.verdict.exceeds:
        lead = "The risk is not above the guideline" + (", and could still be lowered." if helpful else ".")
    elif below or at:
        lead = f"{listed(below or at, 'or')} would bring the risk {'below' if below else 'down to'} the guideline."
    elif unsettled := [quoted(row.alternative) for row in sound if not row.settled]:
        lead = f"No alternative alone is shown to be enough. For {listed(unsettled)}, the verdict is not settled."
    else:
        harmless = " without raising the total risk" * any(not row.exceeds for row in rows)
        lead = f"No alternative alone would bring the risk below the guideline{harmless}."
    return Finding(lead, " ".join(detail))


def side_effects(comparison: pd.DataFrame, words: LossWords) -> list[str]:
    """Where an alternative also moves the loss without a failure, which the incremental risk does not count."""
    base, *rows = comparison.itertuples()
    notes = []
    for row in rows:
        saved = base.total - row.total
        hidden_rise = row.raises_total and row.risk_reduced >= 0
        if hidden_rise or abs(saved - row.risk_reduced) > max(0.05 * abs(row.risk_reduced), 1e-4 * base.total):
            notes.append(
                f"{quoted(row.alternative)} also changes the {words.loss} when nothing fails, which the table leaves "
                f"out. Counting that, the total {'falls' if saved >= 0 else 'rises'} by {words.a_year(abs(saved))}."
            )
    return notes


def alternatives(cases: Cases, comparison: pd.DataFrame) -> list[Block]:
    """Each alternative alone."""
    found, measure, guideline = best_alternatives(cases, comparison), cases.study.measures[0], cases.guideline
    words, limit = loss_words(measure), guideline.annualized_life_loss if counts_lives(measure) else None
    sampled = "chance_exceeds" in comparison
    rows: list[list[str | Cell]] = []
    for row, name in zip(comparison.itertuples(), cases.names, strict=True):
        trials = f"Above in {percent(row.chance_exceeds)} of trials" if sampled and cases.can_say(name) else ""
        rows.append(
            [
                Cell(row.alternative, cases.alternatives[name].notes if name else "", strong=not name),
                odds(row.failure_probability, guideline.failure_probability),
                beside(row.incremental, limit),
                verdict_cell(row.verdict, row.ratio, trials),
                _reduction(row, sampled) if name else "",
                _cost(row) if name else "",
                _per_life(row, row.cost_per_life_saved) if name else "",
            ]
        )
    headings = ["Alternative", "Chance of failure each year", words.yearly, "Against the guideline"]
    headings += [
        ", ".join(["Risk reduced", f"{words.unit} a year".strip()]),
        "Cost a year",
        "Cost per statistical life saved",
    ]
    priced = comparison["annual_cost"].notna().any()
    table = ReportTable(
        "Alternatives", headings, rows if priced else [[*row[:5], "", ""] for row in rows], (1, 2, 4, 5, 6), True
    )
    ranged = any(isinstance(row[4], Cell) and row[4].note for row in rows)
    notes = aside(
        "Each alternative is taken alone.",
        "All are put through the same trials, and the range under a change holds nine in ten of them." * ranged,
        "The cost per statistical life saved is the yearly cost over the yearly fall in expected lives lost, in the "
        "study's currency. It compares ways of spending, and is not a value put on a life."
        * bool(comparison["cost_per_life_saved"].notna().any()),
    )
    doubts = [
        f"With {quoted(name)}: {doubt}"
        for name in cases.alternatives
        for doubt in cases.case(name).verdict.doubts
        if cases.case().verdict.settled
    ]
    return [
        Paragraph(found.detail, found.lead),
        table.without_empty_columns(),
        notes,
        *cautions(side_effects(comparison, words) + doubts),
        *(_economics(comparison, cases.study.economics) if cases.study.economics and priced else ()),
    ]


def verdict_cell(label: str, ratio: float, note: str = "") -> Cell:
    sign, tone = SIGNS.get(label, "?"), {LABELS["above"]: "above", LABELS["below"]: "below"}.get(label, "close")
    return Cell(f"{sign} {label}" + f" ({beside(ratio, 1)}×)" * (label in SIGNS), note, True, tone)


def _reduction(row: Any, sampled: bool) -> Cell:
    """A rise is given with the range of the rise, and a fall with that of the fall."""
    if not row.risk_reduced:
        return Cell("None")
    if row.raises_total and row.risk_reduced > 0:
        return Cell(about(row.risk_reduced), "But the total rises")
    side = 1 if row.risk_reduced > 0 else -1
    text = (
        f"{about(row.risk_reduced)} ({percent(row.share_reduced)})"
        if side > 0
        else f"Risk rises by {about(-row.risk_reduced)}"
    )
    low, high = sorted(side * x for x in (row.risk_reduced_p05, row.risk_reduced_p95)) if sampled else (0, 0)
    if about(low) == about(high):
        return Cell(text, strong=side < 0)
    if low >= 0:
        return Cell(text, f"{about(low)} to {about(high)}", side < 0)
    fall, rise = ("fall", "rise")[::side]
    other = f"a {fall} of {about(high)}" if high >= 0 else f"a {rise} of {about(-high)}"
    return Cell(text, f"From a {rise} of {about(-low)} to {other}", side < 0)


def _cost(row: Any) -> Cell:
    capital_cost = f"{about(row.capital_cost, 3)} to build" if row.capital_cost > 0 else ""
    return Cell("Not given" if math.isnan(row.annual_cost) else about(row.annual_cost, 3), capital_cost)


def _per_life(row: Any, cost: float) -> str:
    if math.isnan(row.annual_cost) or math.isnan(row.lives_saved):
        return ""
    return (
        "Total risk rises"
        if getattr(row, "raises_total", False)
        else about(cost)
        if row.lives_saved > 0
        else "None saved"
    )


def _economics(comparison: pd.DataFrame, economics: Economics) -> list[Block]:
    rate = about(100 * economics.discount_rate, 3)
    basis = f"Building costs are spread over {economics.years:,} years, at a discount rate of {rate}%."
    if not (economics.measure or economics.value_of_life):
        return [aside(basis)]
    rows = [
        [
            row.alternative,
            _known(row.benefit),
            ""
            if row.raises_total
            else "No cost"
            if math.isinf(row.benefit_cost_ratio)
            else _known(row.benefit_cost_ratio, 1),
            _per_life(row, row.adjusted_cost_per_life_saved) if economics.measure else "",
            "" if row.raises_total else _known(row.disproportionality, 1),
        ]
        for row in comparison.iloc[1:].itertuples()
        if not math.isnan(row.annual_cost)
    ]
    loss = uncapital(economics.measure or "damage")
    headings = ["Alternative", f"{capital(loss)} avoided a year", "Benefit-cost ratio"]
    headings += ["Adjusted cost per statistical life saved", "Disproportionality"]
    notes = aside(
        basis,
        f"The benefit-cost ratio is the {loss} avoided over the cost, and leaves lives out: above 1, the work pays "
        f"for itself. The adjusted cost takes the {loss} avoided off the cost first." * bool(economics.measure),
        f"Disproportionality is the cost for each life over the study's value of a statistical life, "
        f"{about(economics.value_of_life or 0, 3)}: the higher it is, the weaker the case."
        * bool(economics.value_of_life),
    )
    table = ReportTable("Costs and benefits", headings, rows, (1, 2, 3, 4), True)
    return [Heading("Is it worth the cost?", 3), table.without_empty_columns(), notes]


def _known(x: float, mark: float | None = None) -> str:
    return "" if math.isnan(x) else beside(x, mark)


def order(steps: pd.DataFrame, cases: Cases) -> Finding:
    """What the steps of one dam's sequence achieve together, against the limit that decides."""
    base, last = cases.case(), steps.iloc[-1]
    names = [quoted(name) for name in steps["alternative"]]
    by_cost = bool(steps["adjusted_cost_per_life_saved"].notna().all())
    rule = "the least cost for each life saved" if by_cost else "cost for each life saved, where the study gives it"
    detail = f"They are ordered by {rule}, and each is judged on top of those before it."
    if (subject := deciding_subject(base.result, base.verdict)) == "the chance of failure":
        detail += f" The guideline turns on {subject}, which that order does not follow."
    enough = steps["verdict"].eq(LABELS["below"])[::-1].cummin()[::-1]  # and no later step undoes it
    if base.verdict.status == "above" and enough.any():
        count = int(enough.to_numpy().argmax()) + 1
        return Finding(f"{', then '.join(names[:count])} would bring the risk below the guideline.", detail)
    every = "both steps" if len(names) == 2 else f"all {len(names):,} steps"
    if not last["settled"]:
        return Finding(f"With {every} built, the verdict is not settled.", detail)
    return Finding(f"{capital(every)} together would leave the risk at {times(last['ratio'])} the guideline.", detail)


def steps_table(steps: pd.DataFrame, words: LossWords, dams: bool = False) -> ReportTable:
    """A sequence. With ``dams``, each step names its dam, and the risk left is that of them all."""
    adjusted = steps["benefit"].notna().any()
    rows: list[list[str | Cell]] = [
        [
            Cell(f"{row.step}. {row.alternative}", row.dam if dams else ""),
            _per_life(row, row.adjusted_cost_per_life_saved),
            "" if math.isnan(row.spent) else about(row.spent, 3),
            about(row.remaining),
            verdict_cell(row.verdict, row.ratio),
        ]
        for row in steps.itertuples()
    ]
    spent = "Building cost so far" if steps.attrs["spending"] == "capital_cost" else "Cost a year so far"
    headings = ["Step", f"{'Adjusted cost' if adjusted else 'Cost'} per statistical life saved", spent]
    headings += [
        f"{words.yearly}, {'all dams' if dams else 'after it'}",
        "That dam, after it" if dams else "Against the guideline",
    ]
    return ReportTable("Order of building", headings, rows, (1, 2, 3), True).without_empty_columns()
