"""A report as an Excel workbook: the findings in words, and every input and result at full precision."""

import pandas as pd

from damrisk_nb.files.exports import to_excel
from damrisk_nb.model.functions import LoadFunction

from . import appendix, sections, words
from .blocks import Paragraph
from .brief import Brief

_HEADINGS = {
    **words.QUANTITIES,
    "incremental": "Annualized life loss",
    "conditional_mean": "Mean life loss in a failure",
    "unadjusted_probability": "Annual failure probability, unadjusted",
    "unadjusted_incremental": "Annualized life loss, unadjusted",
    "ratio": "Times the guideline",
    "exceeds": "Above the guideline, as far as the study goes",
    "cost": "Yearly cost",
    "annual_cost": "Annual cost, with capital",
    "benefit": "Damage avoided a year",
    "benefit_cost_ratio": "Benefit-cost ratio",
    "adjusted_cost_per_life_saved": "Adjusted cost per statistical life saved",
    "lives_saved": "Lives saved a year",
    "raises_total": "Raises the total risk",
    "spent": "Cost so far",
    "remaining": "Risk that is left",
    "value": "Expected change in the chance of being above",
    "variance_share": "Share of the variance",
    "chance_low": "Least chance of being above",
    "chance_high": "Most chance of being above",
    "chance_answered": "Chance of an answer",
    "worth": "Most that it is worth",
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
    "share": "Share of the portfolio's risk",
}
_NOT_LIVES = {
    "incremental": "Incremental risk",
    "unadjusted_incremental": "Incremental risk, unadjusted",
    "conditional_mean": "Mean loss in a failure",
    "n": "Loss, N",
}


def workbook(brief: Brief) -> bytes:
    result, study = brief.result, brief.study
    quantities = words.QUANTITIES | {"incremental": "Incremental risk" + " (annualized life loss)" * brief.of_lives}
    sheets = {
        "Summary": pd.DataFrame(_summary(brief), columns=["Item", "Finding"]),
        "Risk": _risks(brief, quantities),
        "By mode": result.by_mode,
        "By load range": result.by_range,
        "Uncertainty": brief.runs.summary().rename(index=quantities).reset_index(names="Quantity"),
    }
    if study.alternatives:
        sheets["Alternatives"] = brief.comparison.dropna(axis="columns", how="all")
    if sections.order(brief):
        sheets["Order of building"] = brief.steps.drop(columns="dam").dropna(axis="columns", how="all")
    if brief.information is not None:
        sheets["Value of information"] = brief.information.dropna(axis="columns", how="all")
    if study.what_if:
        swings = brief.what_if[0]
        ends = {f"at_{end}": f"{swings.attrs['output']} at {end}" for end in ("base", "low", "high")}
        sheets["What if"] = swings.rename(columns=ends)
    if result.failure_probability:
        sheets |= {"Tipping points": brief.tipping_points} if brief.verdict.settled else {}
        sheets["F-N curve"] = result.fn_curve()
    return to_excel({name: headed(frame, brief.of_lives) for name, frame in (sheets | _inputs(brief)).items()})


def headed(frame: pd.DataFrame, of_lives: bool = True) -> pd.DataFrame:
    """The table with words for headings."""
    headings = _HEADINGS if of_lives else _HEADINGS | _NOT_LIVES
    return frame.rename(columns=lambda name: headings.get(name) or words.capital(name.replace("_", " ")))


def _summary(brief: Brief) -> list[tuple[str, str]]:
    rows = [("Study", brief.study.name), ("Estimate", brief.case), ("Where it stands", str(brief.standing))]
    rows += [("Doubt", text) for text in brief.verdict.doubts]
    rows += [("How sure is that?", str(brief.sureness[0])), ("What drives it?", str(brief.drivers))]
    notes = brief.cautions()
    for title, blocks in sections.in_report(brief).items():
        paragraphs = [block for block in blocks if isinstance(block, Paragraph)]
        rows += [(title, f"{each.lead} {each.text}".strip()) for each in paragraphs if each.lead]
        notes += [each.text for each in paragraphs if each.style == "caution"]
    rows += [("Warning", text) for text in notes]
    rows += [("Basis", text) for text in (brief.study.notes, *brief.basis) if text]
    return [*rows, *brief.record.items()]


def _risks(brief: Brief, quantities: dict[str, str]) -> pd.DataFrame:
    guideline, person = brief.guideline, brief.result.individual_risk is not None
    table: dict[str, list[object]] = {"Quantity": [*quantities.values(), *["Individual risk"] * person]}
    for case in filter(None, [brief.result, brief.other_case]):
        name = words.capital(words.INTERVENTION[case.intervention]) if brief.other_case else "Mean"
        table[name] = [case.failure_probability, *(getattr(case.risk, key) for key in words.RISKS)]
        table[name] += [case.individual_risk] if person else []
    limits = [guideline.failure_probability, guideline.annualized_life_loss if brief.of_lives else None]
    limits += [None] * 4 + [guideline.individual_risk] * person
    return pd.DataFrame({**table, "Guideline": limits})


def _inputs(brief: Brief) -> dict[str, pd.DataFrame]:
    """Every number at every load, every setting, and every reason."""
    numbers: list[tuple[object, ...]] = []
    settings: list[tuple[str, ...]] = []
    reasons: list[tuple[str, ...]] = []
    for group in appendix.groups(brief.study):
        place = (group.component.name, group.title) if group.component and group.mode else (group.title, "")
        settings += [(*place, "", words.capital(name), value) for name, value in group.settings]
        reasons += [(*place, "", "", "", group.notes, "", "")] * bool(group.notes)
        for found in group.functions:
            load, start = appendix.load_title(group.component, found.axis), (*place, found.title)
            numbers += [(*start, e.name, load * (e.load == e.load), *e[2:], e.address) for e in found.estimates]
            kind = [("kind", found.function.label)] if isinstance(found.function, LoadFunction) else []
            settings += [(*start, words.capital(name), value) for name, value in kind + found.settings]
            notes = getattr(found.function, "notes", "")
            reasons += [(*start, "", "", notes, "", "")] * bool(notes)
            reasons += [(*start, f"{at} {each.name}", *appendix.reasons(each)) for at, _, each in found.branches]
    names = ["Component", "Mode", "Function"]
    figures = ["Read on", "Load", "Given as", "Low", "Likely", "High", "Mean"]
    factors = ["Marked", "Reasons, and who gave them", "More likely", "Less likely"]
    sheets = {
        "Inputs": pd.DataFrame(numbers, columns=[*names, "Branch or part", *figures, "Address"]),
        "Settings": pd.DataFrame(settings, columns=[*names, "Setting", "Given"]),
        "Assumptions": pd.DataFrame(reasons, columns=[*names, "Branch", *factors]),
    }
    study = brief.study
    changes = [(each.name, *row, each.notes) for each in study.alternatives for row in appendix.changes_of(each, study)]
    columns = ["Alternative", "Input", "As it stands", "With the alternative", "Notes"]
    return sheets | ({"Changes by alternative": pd.DataFrame(changes, columns=columns)} if changes else {})
