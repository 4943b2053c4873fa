"""The annual probability of inundation (the report's Table 104)."""

import json
from typing import Any

import damrisk_nb as dr

from .check import DATA, Check, Family, Input

INUNDATION = Family("Annual probability of inundation")


def levee_inputs() -> list[dict[str, Any]]:
    """The rating and fragility of each levee in Table 104. The 60 ft fragility is marked as ``reconstructed``.

    Returns
    -------
    list of dict
        For each levee, its ``height`` in feet, its ``rating_flow``, and its ``fragility_stage`` and ``fragility_p``.

    Examples
    --------
    >>> dr.verification.levee_inputs()[0]["height"]
    50
    """
    return json.loads((DATA / "levees.json").read_text(encoding="utf-8"))


def _five_levees(skew: float = 0.401, fragility_factor: float = 1.0) -> dict[str, dr.Component]:
    levees = {}
    for levee in levee_inputs():
        name = f"{levee['height']} ft" + (" (reconstructed)" if levee["reconstructed"] else "")
        rating = dr.Table(x=levee["rating_flow"], y=list(range(101)), x_scale="log")
        fragility = dr.Table(x=levee["fragility_stage"], y=levee["fragility_p"], axis="Stage", factor=fragility_factor)
        levees[name] = dr.Component(
            name=name,
            hazard=dr.Parametric(distribution=dr.LogPearson3(mean_log=4.232, sd_log=0.153, skew_log=skew)),
            transforms=[dr.Transform(name="Stage", function=rating, unit="ft")],
            modes=[dr.Mode(name="Breach", response=fragility, consequence=1)],
            top=levee["height"],
            top_axis="Stage",
        )
    return levees


def _inundation(levees: dict[str, dr.Component]) -> dict[str, float]:
    return {name: dr.analyze(levee, warn=False).inundation_probability for name, levee in levees.items()}


def _once_a_year() -> dict[str, Any]:
    """The report's Algorithm 5 counts a year once for each mode that fails in it. A year must be counted once.

    Here are two modes of probability 0.6 and 0.7 at a stage below the top. As printed, the count can pass 1.
    """
    return {
        "Counting": ["Each mode that fails, as printed", "Each year once, as in equation 64"],
        "Probability of inundation": [0.6 + 0.7, 1 - 0.4 * 0.3],
    }


CHECKS = (
    Check(
        name="levee_inundation",
        title="Annual probability of inundation",
        family=INUNDATION,
        tables=(104,),
        about="The land behind a levee floods when the levee breaches or is overtopped. Accreditation for flood "
        "insurance rests on the annual probability of either, found here for five heights of levee. The report does "
        "not print the inputs; the USACE Risk Management Center published them with RMC-TotalRisk 1.1's tests. **The "
        "60 ft fragility is a reconstruction**, interpolated from the other four and not fitted to the answer.",
        model=_five_levees,
        figures=_inundation,
        inputs=(
            Input("skew", "Skew of the log of flow", -0.5, 1),
            Input("fragility_factor", "Factor on the fragility"),
        ),
        evidence=_once_a_year,
    ),
)
