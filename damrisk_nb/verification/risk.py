"""The report's 49 risk tests (Tables 52 to 103)."""

import csv
from itertools import product
from pathlib import Path
from typing import Any

import damrisk_nb as dr

RULES = ("additive", "average", "maximum", "minimum")
DEPENDENCES = ("independent", "positive", "negative")


def risk_study(
    name: str,
    modes_by_dam: tuple[tuple[int, ...], ...],
    method: Any = "common_cause",
    mode_dependence: str = "independent",
    mode_rule: Any = "additive",
    hazard_dependence: str = "independent",
    system_rule: Any = "additive",
    mean_stage: float = 85.0,
) -> dr.Study:
    stages = [60, 100, 140, 200, 250]
    inputs = {  # Tables 52 and 53: each mode's capacity, and its loss at each stage
        1: (dr.Normal(mean=140, sd=30), [0, 5, 50, 500, 750]),
        2: (dr.Normal(mean=160, sd=10), [0, 3, 30, 300, 450]),
        3: (dr.Normal(mean=150, sd=20), [0, 10, 100, 1000, 1500]),
        4: (dr.Normal(mean=130, sd=35), [0, 2, 20, 200, 300]),
        5: (dr.Normal(mean=160, sd=15), [0, 8, 80, 800, 1200]),
    }
    modes = {
        n: dr.Mode(name=f"PFM-{n}", response=dr.Parametric(distribution=capacity), consequence=dr.Table(x=stages, y=y))
        for n, (capacity, y) in inputs.items()
    }
    dams = [
        dr.Component(
            name=f"Dam {dam}",
            hazard=dr.Parametric(distribution=dr.LnNormal(mean=mean_stage, sd=20)),
            non_failure=dr.Table(x=stages, y=[0, 1, 10, 100, 150]),
            modes=[modes[n] for n in numbers],
            combination=dr.Combination(method=method, dependence=mode_dependence, consequences=mode_rule),
        )
        for dam, numbers in enumerate(modes_by_dam, 1)
    ]
    return dr.Study(
        name=name, components=dams, system=dr.System(dependence=hazard_dependence, consequences=system_rule)
    )


def _table_54() -> list[dict[str, Any]]:
    """The options of each test, in the report's order."""
    two, five = (1, 2), (1, 2, 3, 4, 5)
    modes = list(product([(two,), (five,)], ["independent", "negative"]))

    def dam(dams: Any, method: str, dependence: str = "independent", **rule: str) -> dict[str, Any]:
        return {"modes_by_dam": dams, "method": method, "mode_dependence": dependence, **rule}

    def systems(dams: Any, rules: tuple[str, ...] = RULES, **more: str) -> list[dict[str, Any]]:
        options = product(DEPENDENCES, rules)
        return [{"modes_by_dam": dams, **more, "hazard_dependence": d, "system_rule": rule} for d, rule in options]

    return [
        *(dam(dams, "common_cause", dependence) for dams, dependence in modes),
        *(dam((numbers,), "competing") for numbers in (two, five)),
        *(dam(dams, "joint", dependence, mode_rule=rule) for dams, dependence in modes for rule in RULES),
        *systems(tuple((n,) for n in two)),
        *systems((two, two), ("additive",), method="joint"),
        *systems(tuple((n,) for n in five)),
    ]


OPTIONS = {number: {"name": f"Risk test {number}", **options} for number, options in enumerate(_table_54(), 1)}


def risk_test(number: int) -> dr.Study:
    """The study of one of the report's risk tests, numbered from 1 to 49 as in its Table 54."""
    if number not in OPTIONS:
        raise dr.InputError(f"There is no risk test {number}. Give a number from 1 to {len(OPTIONS)}.")
    return risk_study(**OPTIONS[number])


def converged(number: int) -> dict[str, float]:
    """A risk test's five risks and its failure probability, from integration apart from the engine."""
    with (Path(__file__).parent / "data" / "converged.csv").open(encoding="utf-8") as file:
        return {row["quantity"]: float(row["converged"]) for row in csv.DictReader(file) if row["test"] == str(number)}
