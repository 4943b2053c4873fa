"""A register as DataFrames."""

from typing import TYPE_CHECKING, Any

from .assessment import Assessment, assess
from .categories import CONSEQUENCES, LIKELIHOODS, matrix_colour, warning_category
from .descriptions import UNIT_NAMES
from .example import invented_notice
from .register import Register

if TYPE_CHECKING:
    import pandas as pd


def register_table(register: Register) -> "pd.DataFrame":
    """One row a mode: its entries, its place on the matrix, and whether to investigate.

    Parameters
    ----------
    register : Register

    Returns
    -------
    pandas.DataFrame
        Indexed by the mode's name.

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> screening.register_table(screening.example()).loc["Landslide wave", "Colour"]
    'green'
    """
    return _frame([_mode_row(each) for each in assess(register).values()], "Mode")


def _mode_row(each: Assessment) -> dict[str, Any]:
    mode = each.mode
    return {
        "Mode": mode.name,
        "Colour": each.colour,
        "Likelihood": each.likelihood,
        "Consequence category": each.consequence,
        "Investigate": each.investigate,
        "PFMA category": mode.pfma_category,
        "Loading": mode.loading,
        "Load probability": mode.load_probability,
        "Response probability": mode.response_probability,
        "Annual failure probability": each.probability,
        "Confidence in likelihood": mode.likelihood_confidence,
        "Potential life loss": each.life_loss,
        "Confidence in consequence": mode.consequence_confidence,
        "Advice": " ".join(filter(None, [each.advice, *each.conflicts, invented_notice(mode)])),
        "Description": mode.description,
        "Adverse factors": "\n".join(mode.adverse),
        "Favourable factors": "\n".join(mode.favourable),
    }


def reach_table(register: Register) -> "pd.DataFrame":
    """One row for each reach of each mode, from its population at risk to its potential life loss.

    Parameters
    ----------
    register : Register

    Returns
    -------
    pandas.DataFrame
        Indexed by the mode's name.

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> screening.reach_table(screening.example()).loc["Saddle dike erodes", "Reach"]
    'Farms'
    """
    unit = UNIT_NAMES[register.units]
    rows = [
        {
            "Mode": name,
            "Reach": reach.name,
            "Residences": reach.residences,
            "Population at risk": reach.population_at_risk,
            f"Depth ({unit['depth']})": reach.depth,
            f"Breach flow ({unit['breach_flow']})": reach.breach_flow,
            f"Top width ({unit['top_width']})": reach.top_width,
            f"DV ({unit['dv']})": reach.depth_velocity,
            "Severity": severity,
            "Warning (minutes)": reach.warning_minutes,
            "Warning": warning_category(reach.warning_minutes),
            "Fatality rate": rate,
            "Potential life loss": life_loss,
        }
        for name, each in assess(register).items()
        for reach, severity, rate, life_loss in each.reaches
    ]
    return _frame(rows, "Mode")


def matrix_table(register: Register) -> "pd.DataFrame":
    """The matrix in words: each cell's colour, and below it the modes that fall there."""
    cells = {(row, column): [f"({matrix_colour(row, column)})"] for row in LIKELIHOODS for column in CONSEQUENCES}
    for name, each in assess(register).items():
        if each.likelihood and each.consequence:
            cells[each.likelihood, each.consequence].append(name)
    rows = [
        {"Likelihood": row}
        | {f"Consequence category {column}": "\n".join(cells[row, column]) for column in CONSEQUENCES}
        for row in reversed(LIKELIHOODS)
    ]
    return _frame(rows, "Likelihood")


def _frame(rows: list[dict[str, Any]], index: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=None if rows else [index]).set_index(index)
