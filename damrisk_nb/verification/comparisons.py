"""The report's comparisons with other software (Tables 105 to 122), whose inputs are not public.

None can be reproduced. Each makes the report's point on an invented model of the same shape, tuned to nothing.
"""

from typing import Any

import damrisk_nb as dr

from .check import Check, Family, Input

BINNED = Family("Comparisons with DAMRAE, DamonRAE and LST")
STOPPED = Family("Comparisons with HEC-FDA")

Modes = tuple[tuple[str, float, float, float], ...]


def _invented_dam(modes: Modes, bins: int = 50) -> dr.Component:
    # Invented data. Each mode has a name, the mean and standard deviation of its capacity, and its largest loss.
    return dr.Component(
        name="Invented dam",
        hazard=dr.Table(x=[900, 940, 960, 975, 990, 1000, 1010], y=[0.99, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-7]),
        non_failure=dr.Table(x=[972, 975, 1010], y=[0, 2, 20]),
        modes=[
            dr.Mode(
                name=name,
                response=dr.Parametric(distribution=dr.Normal(mean=mean, sd=sd)),
                consequence=dr.Table(x=[900, 1010], y=[loss / 4, loss]),
            )
            for name, mean, sd, loss in modes
        ],
        load_ranges=dr.LoadRanges(bins=bins),
    )


def _invented_levee(modes: Modes, bins: int = 100) -> dr.Component:
    # Invented data. Each mode has a name, the mean and standard deviation of its capacity, and its largest loss.
    return dr.Component(
        name="Invented levee",
        hazard=dr.Table(x=[0, 10, 16, 20, 24, 30], y=[0.99, 0.1, 0.01, 2e-3, 2e-4, 1e-6]),
        non_failure=dr.Table(x=[20, 21, 30], y=[0, 15, 40]),
        modes=[
            dr.Mode(
                name=name,
                response=dr.Parametric(distribution=dr.Normal(mean=mean, sd=sd)),
                consequence=dr.Table(x=[0, 30], y=[0, loss]),
            )
            for name, mean, sd, loss in modes
        ],
        combination=dr.Combination(method="competing"),
        load_ranges=dr.LoadRanges(bins=bins),
    )


def _bins_against_converged(structure: dr.Component) -> dict[str, Any]:
    converged, binned = dr.analyze(structure, warn=False), dr.analyze(structure, method="trapezoid", warn=False)
    return {
        "Figure": ["Failure probability", "Incremental risk", "Background risk", "Total risk"],
        "Converged": [converged.failure_probability, *converged.risk[:3]],
        "Trapezoid bins": [binned.failure_probability, *binned.risk[:3]],
    }


def _invented_plans(growth: float) -> dict[str, dr.Study]:
    # Invented data: damage in thousands of dollars on two reaches. Detention cuts the flow, and a wall holds to 14 ft.
    def reach(name: str, value: float, flow_kept: float, wall: float) -> dr.Component:
        rating = dr.Power(coefficient=0.2 * flow_kept**0.5, exponent=0.5)
        damage = dr.Table(
            x=[wall, wall + 0.5, 25], y=[0, value * (wall - 7.5) / 17, value], axis="Stage", factor=growth
        )
        return dr.Component(
            name=name,
            hazard=dr.Parametric(distribution=dr.LogNormal(mean_log=3.2, sd_log=0.25)),
            transforms=[dr.Transform(name="Stage", function=rating, unit="ft")],
            modes=[],
            non_failure=damage,
        )

    plans = {"Without project": (1, 8), "Detention": (0.8, 8), "Floodwall": (1, 14), "Both": (0.8, 14)}
    return {
        plan: dr.Study(name=plan, components=[reach("Upper", 4000, *works), reach("Lower", 9000, *works)])
        for plan, works in plans.items()
    }


def _stopped_against_converged(plans: dict[str, dr.Study], tolerance: float = 0.01, seed: int = 0) -> dict[str, Any]:
    # The tolerance is that of equation 67.
    runs = [dr.simulate_years(plan, 500_000, seed, tolerance=tolerance, warn=False) for plan in plans.values()]
    return {
        "Plan": list(plans),
        "Converged": [dr.analyze(plan, warn=False).risk.total for plan in plans.values()],
        "Sampled": [run.risk.total for run in runs],
        "Standard error": [run.standard_error["total"] for run in runs],
        "Years sampled": [run.years for run in runs],
    }


def _binned(
    name: str, title: str, tables: tuple[int, ...], about: str, modes: Modes, model: Any = _invented_dam
) -> Check:
    return Check(
        name=f"comparison_{name}",
        title=title,
        family=BINNED,
        tables=tables,
        about=f"{about} The report puts the difference down to the older tool's fixed trapezoid bins. **The inputs are "
        "not published**, so its figures cannot be reproduced. An invented model with as many modes shows what such "
        "bins cost against the converged answer.",
        model=model,
        figures=_bins_against_converged,
        options={"modes": modes},
        inputs=(Input("bins", "Trapezoid bins", 5, 400, log=True),),
        invented=True,
    )


def _stopped(year: int, tables: tuple[int, ...], found: str, growth: float) -> Check:
    return Check(
        name=f"comparison_fda_{year}",
        title=f"HEC-FDA: expected annual damage in {year}",
        family=STOPPED,
        tables=tables,
        about=f"For four plans on two reaches of Beargrass Creek, HEC-FDA and RMC-TotalRisk differ by {found}, while "
        "ten million simulated years agree with RMC-TotalRisk. HEC-FDA samples until its 95% interval is within 1% "
        "of the mean, or for 500,000 years at most (equation 67). **The inputs are not published**, so the figures "
        "cannot be reproduced. "
        "On an invented creek that rule runs out of years for the plans that make damage rarest.",
        model=_invented_plans,
        figures=_stopped_against_converged,
        options={"growth": growth},
        inputs=(
            Input("tolerance", "Tolerance of the stopping rule", 0.001, 0.1, log=True),
            Input("seed", "Seed", 0, 100),
        ),
        invented=True,
    )


_DAM: Modes = (
    ("Overtopping", 1003, 1, 900),
    ("Embankment piping", 1020, 12, 700),
    ("Spillway erosion", 1005, 6, 300),
    ("Foundation piping", 1030, 16, 700),
    ("Conduit piping", 1025, 13, 600),
    ("Gate failure", 1008, 5, 120),
    ("Wall overtopping", 1000, 2, 250),
    ("Slope instability", 1022, 9, 800),
    ("Abutment erosion", 1015, 8, 500),
    ("Monolith sliding", 1012, 4, 900),
)
_LEVEE: Modes = (
    ("Foundation piping", 27, 5, 120),
    ("Embankment piping", 30, 5, 120),
    ("Floodwall piping", 29, 4, 100),
    ("Embankment erosion", 28, 3, 90),
    ("Embankment stability", 31, 4, 120),
    ("Floodwall instability", 25, 2, 150),
    ("Closures", 32, 6, 80),
    ("Overtopping", 21, 0.3, 80),
)

CHECKS = (
    *(
        _binned(
            f"damrae_{count:02}",
            f"DAMRAE: a dam with {modes}",
            (table,),
            f"For a dam with {modes}, DAMRAE with 50 bins and RMC-TotalRisk differ by up to {found}.",
            _DAM[:count],
        )
        for table, count, modes, found in [
            (105, 1, "one mode", "0.2%"),
            (106, 2, "two modes", "0.1%"),
            (107, 3, "three modes", "1.7%"),
            (108, 10, "ten modes", "0.4%"),
        ]
    ),
    *(
        _binned(
            f"damonrae_{dam}",
            f"DamonRAE: dam {dam}",
            tables,
            f"For a real dam with {modes}, the DamonRAE spreadsheet with 50 bins and RMC-TotalRisk differ by up to "
            f"{found}.",
            tuple(_DAM[row] for row in rows),
        )
        for dam, tables, modes, found, rows in [
            (1, (109, 110), "spillway erosion and a concentrated leak", "1.7%", (2, 1)),
            (2, (111, 112), "overtopping and piping in an abutment", "2.7%", (0, 8)),
            (
                3,
                (113, 114, 115, 116),
                "overtopping and two piping modes",
                "17.7%; simulation sides with RMC-TotalRisk",
                (0, 1, 3),
            ),
        ]
    ),
    _binned(
        "lst",
        "Levee Screening Tool: eight competing modes",
        (117, 118),
        "For a real levee with eight competing modes, the Levee Screening Tool (LST) with about 100 bins and "
        "RMC-TotalRisk differ by up to 2.3%.",
        _LEVEE,
        _invented_levee,
    ),
    _stopped(2021, (119, 121), "3.0 to 9.7%", 1.0),
    _stopped(2030, (120, 122), "0.4 to 1.4%", 1.25),
)
