"""A ranking in plain words, as a chart and as a workbook."""

from importlib.metadata import version
from typing import Any

import pandas as pd

from damrisk_nb.files.exports import to_excel
from damrisk_nb.methods.portfolio import Ranking
from damrisk_nb.model.guidelines import Guideline

from .findings import Finding
from .words import about, percent, quoted
from .workbook import headed


def overview(ranking: Ranking) -> Finding:
    """How many dams are above their guideline, and how much of the risk the first carries."""
    dams = ranking.dams
    count, above = len(dams), int(dams["exceeds"].sum())
    if count == 1:
        return Finding(f"This one dam is {'' if above else 'not '}above the guideline.", "Add others to rank them.")
    whose = "the" if dams["guideline"].nunique() == 1 else "its own" if above == 1 else "their own"
    lead = f"{above:,} of {count:,} dams {'is' if above == 1 else 'are'} above {whose} guideline."
    total, first = dams["incremental"].sum(), dams.iloc[0]
    if not total:
        return Finding(lead)
    detail = (
        f"The {count:,} together are expected to cost {about(total)} lives a year, and {quoted(first['dam'])} carries"
    )
    return Finding(lead, f"{detail} {percent(first['share'])} of that.")


def portfolio_chart(ranking: Ranking, guideline: Guideline | None, modes: bool) -> Any:
    """Each dam, or each failure mode, as a point that is labelled with its rank."""
    from damrisk_nb import charts

    table = ranking.modes if modes else ranking.dams
    names = table["mode"] if modes else table["dam"]
    labels = [f"{rank}. {name}" for rank, name in zip(table["rank"], names, strict=True)]
    points = pd.DataFrame({"label": labels, "f": table["failure_probability"], "n": table["conditional_mean"]})
    return charts.fn(points, guideline=guideline or False, width=430, height=440)


def portfolio_workbook(ranking: Ranking) -> bytes:
    notes = [("Version", f"damrisk-nb {version('damrisk-nb')}"), ("Estimate", "Mean. Modes are unadjusted.")]
    notes += [("Left out", problem.message) for problem in ranking.problems]
    notes += [("Warning", text) for text in ranking.warnings]
    about_sheet = pd.DataFrame(notes, columns=["Item", "Note"])
    return to_excel({"Dams": headed(ranking.dams), "Modes": headed(ranking.modes), "Notes": about_sheet})
