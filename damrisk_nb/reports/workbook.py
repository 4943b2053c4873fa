"""A briefing as an Excel workbook: the findings in words, and every table behind them at full precision."""

import pandas as pd

from damrisk_nb.files.exports import to_excel

from . import assumptions, choices, words
from .brief import Brief
from .html import TITLES

QUANTITIES = words.QUANTITIES | {"incremental": "Incremental risk (annualized life loss)"}
_HEADINGS = {
    **QUANTITIES,
    "incremental": "Annualized life loss",
    "conditional_mean": "Mean life loss in a failure",
    "unadjusted_probability": "Annual failure probability, unadjusted",
    "unadjusted_incremental": "Annualized life loss, unadjusted",
    "ratio": "Times the guideline",
    "exceeds": "Above the guideline",
    "cost": "Annualized cost",
    "cost_per_life_saved": "Cost per statistical life saved",
    "risk_reduced_p05": "Risk reduced, 5th percentile",
    "risk_reduced_p95": "Risk reduced, 95th percentile",
    "chance_reduced": "Share of realizations with less risk",
    "chance_exceeds": "Share of realizations above the guideline",
    "index": "Index load",
    "response": "Probability of breach",
    "adjusted": "Probability of breach, adjusted",
    "sd": "Standard deviation",
    "p05": "5th percentile",
    "p50": "Median",
    "p95": "95th percentile",
    "n": "Life loss, N",
    "f": "Annual probability of N or more",
    "label": "Input",
    "stated": "Range given by the study",
    "plausible": "Within the range",
    "at_low": "Annualized life loss at low",
    "at_high": "Annualized life loss at high",
    "share": "Share of the portfolio's risk",
}


def workbook(brief: Brief) -> bytes:
    result, study = brief.result, brief.study
    sheets = {
        "Summary": pd.DataFrame(_summary(brief), columns=["Item", "Finding"]),
        "Risk": _risks(brief),
        "By mode": result.by_mode,
        "By load range": result.by_range,
        "Uncertainty": brief.runs.summary().rename(index=QUANTITIES).reset_index(names="Quantity"),
    }
    if study.alternatives:
        sheets["Alternatives"] = brief.comparison
    if study.what_if:
        sheets["What if"] = brief.swings
    if result.failure_probability:
        sheets |= {"Tipping points": brief.tipping_points, "F-N curve": result.fn_curve()}
    sheets["Assumptions"] = _assumptions(brief)
    return to_excel({name: headed(frame) for name, frame in sheets.items()})


def headed(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with words for headings."""
    return frame.rename(columns=lambda name: _HEADINGS.get(name) or name[0].upper() + name[1:].replace("_", " "))


def _summary(brief: Brief) -> list[tuple[str, str]]:
    rows = [("Study", brief.study.name), ("Estimate", brief.case), ("Where it stands", str(brief.standing))]
    rows += [("How sure is that?", str(brief.sureness[0])), ("What drives it?", str(brief.drivers))]
    notes = brief.warnings + brief.broken_alternatives
    if len(brief.study.alternatives) > len(brief.broken_alternatives):
        rows.append((TITLES["alternatives"], str(choices.best_alternatives(brief.comparison))))
        notes += choices.side_effects(brief.comparison)
    if brief.result.failure_probability:
        rows.append((TITLES["turning"], str(brief.turning[0])))
    rows += [("Warning", text) for text in notes]
    rows += [("Basis", text) for text in (brief.study.notes, *brief.basis) if text]
    return [*rows, *brief.record.items()]


def _risks(brief: Brief) -> pd.DataFrame:
    table: dict[str, list[object]] = {"Quantity": list(QUANTITIES.values())}
    for case in filter(None, [brief.result, brief.other_case]):
        name = ("With intervention" if case.intervention else "Without intervention") if brief.other_case else "Mean"
        table[name] = [case.failure_probability, *(getattr(case.risk, key) for key in words.RISKS)]
    limits = [brief.guideline.failure_probability, brief.guideline.annualized_life_loss]
    return pd.DataFrame({**table, "Guideline": [*limits, None, None, None, None]})


def _assumptions(brief: Brief) -> pd.DataFrame:
    rows: list[tuple[str, ...]] = []
    for component in brief.study.components:
        rows.append((component.name, "", "", "", assumptions.loading(component)))
        for mode in component.modes:
            rows.append((component.name, mode.name, "", "", mode.notes))
            for step in assumptions.steps(component, mode):
                factors = ("; ".join(step.more_likely), "; ".join(step.less_likely))
                rows.append((component.name, mode.name, step.name, step.estimate, step.notes, *factors))
    columns = ["Component", "Mode", "Step", "Estimate", "Why", "More likely", "Less likely"]
    return pd.DataFrame([dict(zip(columns, row, strict=False)) for row in rows], columns=columns)
