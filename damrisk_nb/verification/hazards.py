"""Uncertain hazards (the report's Tables 37 to 39 and 44 to 46)."""

from typing import Any

import numpy as np
from scipy import special

import damrisk_nb as dr

from .check import Check, Family, Input

HAZARDS = Family("Hazard functions")

AEPS = [1e-6, 2e-6, 5e-6, 1e-5, 2e-5, 5e-5, 1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05,
        0.1, 0.2, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99]  # fmt: skip


def _bootstrapped(record_length: int = 100, estimator: Any = "moments") -> Any:
    flow = dr.LogNormal(mean_log=3, sd_log=0.5)
    return dr.Parametric(distribution=flow, record_length=record_length, estimator=estimator)


def _log_limits(hazard: Any) -> dict[str, float]:
    curve = dr.hazard_curve(hazard, AEPS, realizations=10_000, low=5, high=95)
    low = {f"AEP {row.aep:g}, 5%": np.log10(row.low) for row in curve.itertuples()}
    return low | {f"AEP {row.aep:g}, 95%": np.log10(row.high) for row in curve.itertuples()}


def _swapped_columns() -> dict[str, Any]:
    """Table 37 prints its 5% and 95% columns under each other's headings, so that the lower limit is the higher one.

    The report's own equation 47 shows which is which. They are put right in the comparison here.
    """
    z = -special.ndtri([1e-6, 0.01, 0.5])
    half_width = special.ndtri(0.95) * 0.5 * np.sqrt((1 + z**2 / 2) / 100)
    return {
        "AEP": ["1E-6", "0.01", "0.5"],
        "Printed as 5%": ["5.664", "4.320", "3.082"],
        "Printed as 95%": ["5.088", "4.004", "2.917"],
        "5% by equation 47": 3 + 0.5 * z - half_width,
        "95% by equation 47": 3 + 0.5 * z + half_width,
    }


def _beargrass_creek(record_length: int = 48) -> Any:
    return dr.Nonparametric(
        x=[900, 1489, 2106, 3119, 4183, 5036, 6198, 7001, 9610],
        y=[0.999, 0.5, 0.2, 0.1, 0.04, 0.02, 0.01, 0.004, 0.002],
        record_length=record_length,
        extrapolate_to=1e-4,
    )


def _two_deviations(hazard: Any) -> dict[str, float]:
    aeps = [hazard.extrapolate_to, *reversed(hazard.y)]
    curve = dr.hazard_curve(hazard, aeps, realizations=10_000, low=2.275, high=97.725)
    low = {f"AEP {row.aep:g}, -2 SD": np.log10(row.low) for row in curve.itertuples()}
    return low | {f"AEP {row.aep:g}, +2 SD": np.log10(row.high) for row in curve.itertuples()}


def _tabular(record_length: int = 100) -> Any:
    aeps = AEPS[::-1]
    log_flows = [
        dr.Normal(mean=3 + 0.5 * z, sd=0.5 * np.sqrt((1 + z**2 / 2) / record_length))  # equation 48
        for z in -special.ndtri(aeps)
    ]
    return dr.Table(x=log_flows, y=aeps)


def _limits(hazard: Any) -> dict[str, float]:
    curve = dr.hazard_curve(hazard, AEPS, realizations=10_000, low=5, high=95)
    low = {f"AEP {row.aep:g}, 5%": row.low for row in curve.itertuples()}
    return low | {f"AEP {row.aep:g}, 95%": row.high for row in curve.itertuples()}


def _composite(third_weight: float = 0.5, record_length: int = 100) -> Any:
    normals = [dr.Normal(mean=10, sd=2), dr.Normal(mean=20, sd=1), dr.Normal(mean=30, sd=5)]  # Table 44
    return dr.Mixture(
        functions=[dr.Parametric(distribution=normal, record_length=record_length) for normal in normals],
        weights=[0.6 * (1 - third_weight), 0.4 * (1 - third_weight), third_weight],
    )


def _curve_and_limits(hazard: Any) -> dict[str, float]:
    figures = {}
    for row in dr.hazard_curve(hazard, AEPS, realizations=10_000, low=5, high=95).itertuples():
        figures[f"AEP {row.aep:g}"] = row.best
        figures[f"AEP {row.aep:g}, 5%"], figures[f"AEP {row.aep:g}, 95%"] = row.low, row.high
    return figures


def _inexact_quantiles() -> dict[str, Any]:
    """Both columns of Table 45 are up to 0.65% from the exact quantiles, in the flat stretches between the scenarios.

    Equation 49 gives the AEP of any load exactly. Our loads have the AEP asked for, and the printed ones do not.
    """

    def exact_aep(x: Any) -> Any:
        return 0.3 * special.ndtr((10 - x) / 2) + 0.2 * special.ndtr(20 - x) + 0.5 * special.ndtr((30 - x) / 5)

    printed, ours = np.array([21.38, 15.58]), dr.hazard_curve(_composite(), [0.5, 0.7]).best
    return {
        "AEP asked for": ["0.5", "0.7"],
        "Printed load": ["21.38", "15.58"],
        "AEP of the printed load": exact_aep(printed),
        "Our load": ours,
        "AEP of our load": exact_aep(ours),
    }


_RECORD = Input("record_length", "Effective record length, years", 10, 500, log=True)
_ESTIMATORS = {"Product moments": "moments", "L-moments": "l_moments", "Maximum likelihood": "likelihood"}

CHECKS = (
    Check(
        name="hazard_bootstrap",
        title="Parametric bootstrap",
        family=HAZARDS,
        tables=(37,),
        about="A flood frequency curve fitted to 100 years of record is uncertain, and most of all at the rare floods "
        "that threaten a dam. The bootstrap draws many such records from a lognormal curve and fits each again. The "
        "figures are the 90% confidence limits on the base-10 logarithm of flow.",
        model=_bootstrapped,
        figures=_log_limits,
        inputs=(_RECORD, Input("estimator", "Estimator", choices=_ESTIMATORS)),
        evidence=_swapped_columns,
    ),
    Check(
        name="hazard_nonparametric",
        title="Nonparametric hazard",
        family=HAZARDS,
        tables=(38,),
        about="A frequency curve that is drawn, not fitted, takes its uncertainty from the length of its record and "
        "its own slope. This one is reach SF-8 of Beargrass Creek, from HEC-FDA's example. The figures are the base-10 "
        "logarithm of flow, two standard deviations either side. HEC-FDA adds points to the curve first. The engine, "
        "like RMC-TotalRisk, uses only those given, and so differs from HEC-FDA just as RMC-TotalRisk does.",
        model=_beargrass_creek,
        figures=_two_deviations,
        inputs=(_RECORD,),
    ),
    Check(
        name="hazard_tabular",
        title="Tabular hazard",
        family=HAZARDS,
        tables=(39,),
        about="Each row of a hazard table can hold a distribution. One percentile drives all the rows, so that every "
        "sampled curve still rises. Here the rows hold the textbook standard errors of a lognormal curve, and sampling "
        "must give back its textbook 90% limits on the base-10 logarithm of flow.",
        model=_tabular,
        figures=_limits,
        inputs=(_RECORD,),
    ),
    Check(
        name="hazard_composite",
        title="Composite hazard",
        family=HAZARDS,
        tables=(45, 46),
        about="Scenarios such as stuck gates or a blocked spillway each have a hazard curve and a likelihood. Their "
        "mixture weights the probabilities at each load, never the loads. The figures are the mixed curve of three "
        "normal distributions, and its 90% limits when each is bootstrapped.",
        model=_composite,
        figures=_curve_and_limits,
        inputs=(Input("third_weight", "Weight of the highest scenario", 0.01, 0.99), _RECORD),
        evidence=_inexact_quantiles,
    ),
)
