"""A ranking in plain words, as a chart and as a workbook."""

import math
from importlib.metadata import version
from typing import Any

import pandas as pd

from damrisk_nb.files.exports import to_excel
from damrisk_nb.methods.portfolio import Ranking
from damrisk_nb.methods.verdict import LABELS
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.guidelines import Guideline

from .findings import Finding
from .words import LossWords, about, capital, percent, quoted
from .workbook import headed


def overview(ranking: Ranking) -> Finding:
    """How many dams are above their guideline or not settled, and how much of the risk the first carries."""
    dams = ranking.dams
    count, above, unsettled = len(dams), *(int(dams["verdict"].eq(LABELS[s]).sum()) for s in ("above", "unsettled"))
    if count == 1:
        lead = f"This one dam is {dams['verdict'][0].lower()} the guideline."
        return Finding("The verdict on this one dam is not settled." if unsettled else lead, "Add others to rank them.")
    whose = "the" if dams["guideline"].nunique() == 1 else "its own" if above == 1 else "their own"
    lead = f"{above:,} of {count:,} dams {'is' if above == 1 else 'are'} above {whose} guideline"
    lead += f", and {unsettled:,} {'is' if unsettled == 1 else 'are'} not settled." if unsettled else "."
    if not ranking.total:
        return Finding(lead)
    words, first = portfolio_words(ranking), dams.iloc[0]
    which = f"{count:,} together" if len(ranking.counted) == count else f"dams that count {words.unit or words.loss}"
    detail = f"The {which} are expected to cost {words.a_year(ranking.total)}, and "
    detail += f"{quoted(first['dam'])} carries {percent(first['share'])} of that."
    return Finding(lead, detail + " A dam that is not settled may belong elsewhere in the order." * bool(unsettled))


def portfolio_words(ranking: Ranking) -> LossWords:
    """What the losses of the dams that are counted are called."""
    first = next(iter(ranking.counted.values()), None)
    return LossWords.other_than_lives(first.measure, first.unit) if first and not first.of_lives else LossWords()


def budget_finding(steps: pd.DataFrame, budget: float | None, words: LossWords) -> Finding:
    """What a budget buys across the dams, or what every step would."""
    yearly = " a year" * (steps.attrs["spending"] == "annual_cost")
    buys = "" if budget is None else f"A budget of {about(budget, 3)}{yearly} buys"
    if not len(steps):
        return Finding(f"{buys} no step." if buys else "No alternative lowers the risk.")
    start, last, dams = steps.attrs["start"], steps.iloc[-1], steps["dam"].nunique()
    count = f"{len(steps):,} step{'s' * (len(steps) > 1)} at {dams:,} dam{'s' * (dams > 1)}"
    cost = "" if math.isnan(last["spent"]) else f"For {about(last['spent'], 3)}{yearly}, "
    detail = capital(f"{cost}the {words.risk} goes from {about(start)} to {words.a_year(last['remaining'])}.")
    if not yearly and steps.attrs["yearly_cost"]:
        detail += f" These steps also cost {about(steps.attrs['yearly_cost'], 3)} a year, which is not counted here."
    lead = f"{buys} {count}." if buys else f"{count} would lower the risk."
    return Finding(lead, f"{detail} The step with the least cost for each life saved comes first.")


def portfolio_chart(ranking: Ranking, guideline: Guideline | None, modes: bool) -> Any:
    """Each dam, or each failure mode, as a point that is labelled with its rank."""
    from damrisk_nb import charts

    if not next(iter(ranking.counted.values())).of_lives:
        raise InputError("It plots life loss, and no study here counts lives.")
    table = ranking.modes if modes else ranking.dams[ranking.dams["dam"].isin(list(ranking.counted))]
    names = table["mode"] if modes else table["dam"]
    labels = [f"{rank}. {name}" for rank, name in zip(table["rank"], names, strict=True)]
    points = pd.DataFrame({"label": labels, "f": table["failure_probability"], "n": table["conditional_mean"]})
    return charts.fn(points, guideline=guideline or False, width=430, height=440)


def portfolio_workbook(ranking: Ranking, steps: pd.DataFrame | None = None) -> bytes:
    notes = [("Version", f"damrisk-nb {version('damrisk-nb')}"), ("Estimate", "Mean. Modes are unadjusted.")]
    notes += [("Left out", problem.message) for problem in ranking.problems]
    notes += [("Warning", text) for text in ranking.warnings]
    about_sheet = pd.DataFrame(notes, columns=["Item", "Note"])
    sheets = {"Dams": ranking.dams, "Modes": ranking.modes} | ({} if steps is None else {"Order of building": steps})
    return to_excel({name: ranking_headed(table, ranking) for name, table in sheets.items()} | {"Notes": about_sheet})


def ranking_headed(table: pd.DataFrame, ranking: Ranking) -> pd.DataFrame:
    """The measure has a column only where it is not always lives."""
    of_lives = all(dam.of_lives for dam in ranking.standings.values())
    return headed(table.drop(columns="measure", errors="ignore") if of_lives else table, of_lives)
