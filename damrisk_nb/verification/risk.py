"""The report's 49 risk tests (Tables 52 to 103)."""

import csv
from itertools import product
from typing import Any

import damrisk_nb as dr

from .check import DATA, Check, Family, Input, Outcome, published

RISK = Family("Risk tests", passing=1.0)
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
    """The study of one of the report's risk tests.

    Parameters
    ----------
    number : int
        The test, from 1 to 49, as in Verification of the RMC-TotalRisk Software, Table 54.

    Returns
    -------
    Study

    Examples
    --------
    >>> len(dr.verification.risk_test(49).components)
    5
    """
    if number not in OPTIONS:
        raise dr.InputError(f"There is no risk test {number}. Give a number from 1 to {len(OPTIONS)}.")
    return risk_study(**OPTIONS[number])


def converged(number: int) -> dict[str, float]:
    """A risk test's five risks and its failure probability, from integration apart from the engine.

    Parameters
    ----------
    number : int
        The test, from 1 to 49, as in Verification of the RMC-TotalRisk Software, Table 54.

    Returns
    -------
    dict
        The annual ``failure_probability``, and each mean annual loss by the name that it has in ``Result.risk``.

    Examples
    --------
    >>> round(dr.verification.converged(1)["incremental"], 4)
    1.6539
    """
    with (DATA / "converged.csv").open(encoding="utf-8") as file:
        return {row["quantity"]: float(row["converged"]) for row in csv.DictReader(file) if row["test"] == str(number)}


def from_converged(outcome: Outcome) -> tuple[float, float]:
    """The largest relative error in a risk test's five risks: ours, and RMC-TotalRisk's."""
    exact = converged(outcome.check.tables[0] - 54)
    pairs = [(row, exact[row.published.figure.lower().replace("-", "_")]) for row in outcome.rows]
    ours = max(abs(row.value / value - 1) for row, value in pairs)
    return ours, max(abs(float(row.published.totalrisk) / value - 1) for row, value in pairs)


def _five_risks(study: dr.Study) -> dict[str, float]:
    risk = dr.analyze(study, warn=False).risk
    return {name.replace("_", "-").capitalize(): value for name, value in risk._asdict().items()}


def _one_draw_a_year() -> dict[str, Any]:
    """The report's Algorithm 1 draws a new random number for each mode. It needs one draw a year for them all.

    As printed, it would breach the dam more often than the union of the modes allows. The report's own Monte Carlo
    figures agree with one draw. Here are two modes of probability 0.3 and 0.1 under one load.
    """
    first, union = 0.3 * 0.37 / 0.4, 1 - 0.7 * 0.9
    return {
        "Draws": ["One for each mode, as printed", "One a year, which gives the union"],
        "Probability of failure": [first + (1 - first) * union, union],
    }


def _high_non_failure(printed: tuple[float, ...]) -> dict[str, Any]:
    """RMC-TotalRisk's non-failure risk is 0.2% high in tests 2 and 11 to 14, as its own figures show.

    For one dam, failure plus non-failure risk must equal incremental plus background risk. In test 2 the Monte Carlo
    column is as high, which is our difference from it.
    """
    incremental, background, _, failure, non_failure = printed
    return {
        "RMC-TotalRisk's non-failure risk": ["As printed", "As incremental + background - failure"],
        "Value": [non_failure, incremental + background - failure],
    }


def _five_single_dams() -> dict[str, Any]:
    """RMC-TotalRisk's incremental and failure risks are 1.0 to 1.2% low in tests 46 to 48.

    Test 46 shows it. When losses add, the system's mean is the sum of five single-dam means at any dependence. The
    Monte Carlo column is also low here, by about 0.4%, which is most of our difference from it.
    """
    dams = [risk_study("One dam", ((n,),)) for n in range(1, 6)]
    return {
        "Failure risk of test 46": ["Five dams, each analyzed alone", "Monte Carlo", "RMC-TotalRisk"],
        "Value": [sum(dr.analyze(dam, warn=False).risk.failure for dam in dams), 7.666340, 7.611653],
    }


_METHODS = {"Common cause": "common_cause", "Competing": "competing", "Joint": "joint", "Exclusive": "exclusive"}
_RULES = {rule.capitalize(): rule for rule in RULES}
_DEPENDENCES = {dependence.capitalize(): dependence for dependence in DEPENDENCES}
_ABOUT = {
    "common_cause": "The common cause adjustment scales the modes' probabilities at each stage so that they sum to "
    "their union, and a dam that can fail in several ways is counted once.",
    "competing": "The modes compete: as the water rises, the weakest fails first and the others never get their turn.",
    "joint": "Any set of the modes can fail together, and the loss is then {rule} of theirs.",
    "system": "When several fail in one year, the loss is {rule} of theirs.",
    "negative modes": "The modes' capacities are as negatively correlated as they can be, which makes a failure of "
    "some kind most likely.",
    "independent": "Their floods are independent, as in separate basins.",
    "positive": "Their floods rise and fall together, as on one river.",
    "negative": "Their floods are as negatively correlated as they can be, so they seldom peak in the same year.",
}


def _check(number: int) -> Check:
    options, table = dict(OPTIONS[number]), 54 + number
    dams, method = options["modes_by_dam"], options.get("method", "")
    rule = options.get("system_rule", options.get("mode_rule", ""))
    combined = f"the {rule.replace('additive', 'sum')}"
    if len(dams) == 1:
        dependence = options["mode_dependence"]
        title = f"{len(dams[0])} modes, {method.replace('_', ' ')}, {dependence}{rule and f', {rule}'}"
        about = f"One dam has {len(dams[0])} failure modes. {_ABOUT[method].format(rule=combined)} "
        about += _ABOUT["negative modes"] if dependence == "negative" else "The modes' capacities are independent."
        inputs = (
            Input("method", "Method", choices=_METHODS),
            Input("mode_dependence", "Dependence of the modes", choices=_DEPENDENCES),
            Input("mode_rule", "Loss of joint failures", choices=_RULES),
        )[: 3 if method == "joint" else 2]
    else:
        dependence, modes = options["hazard_dependence"], "two joint modes" if method else "one failure mode"
        title = f"{len(dams)} dams{method and ' of 2 modes'}, {dependence}, {rule}"
        about = f"A system has {len(dams)} dams, each with {modes}. {_ABOUT[dependence]} "
        about += _ABOUT["system"].format(rule=combined)
        if rule == "additive":
            about += " The mean risks are then the same at any dependence, but the F-N curves are not."
        inputs = (
            Input("hazard_dependence", "Dependence of the floods", choices=_DEPENDENCES),
            Input("system_rule", "Loss of joint failures", choices=_RULES),
        )
    evidence: Any = _one_draw_a_year if number in (1, 3) else _five_single_dams if number in (46, 47, 48) else None
    if number in (2, 11, 12, 13, 14):
        evidence, options["printed"] = _high_non_failure, tuple(float(row.totalrisk) for row in published(table))
    return Check(
        name=f"risk_{number:02}",
        title=f"Risk test {number}: {title}",
        family=RISK,
        tables=(table,),
        about=f"{about} The five mean annual risks are checked against the report's ten million simulated years.",
        model=risk_study,
        figures=_five_risks,
        options=options,
        inputs=(*inputs, Input("mean_stage", "Mean annual peak stage, ft", 60, 120)),
        evidence=evidence,
    )


CHECKS = tuple(_check(number) for number in OPTIONS)
