"""Sensitivity, alternatives, diffs and reports on a study with states, hypotheses and every kind that reads them."""

import io

import openpyxl
import pytest
from building import close, table, tri
from reports.dams import dam, uniform

import damrisk_nb as dr
from damrisk_nb.model.addresses import walk
from damrisk_nb.model.values import Distribution
from damrisk_nb.reports import assumptions
from damrisk_nb.reports.brief import Brief
from damrisk_nb.reports.turning import more_study
from damrisk_nb.reports.writing import written

BELIEF = "hypotheses/Fault/p/1"


def fault_dam(belief=0.3):
    """Far above the guideline if the fault is active, and far below it if not."""
    hazards = dr.ByState(state="Fault", functions=[dr.Loads(x=[100], p=[p]) for p in (0.1, 1e-4)])
    fault = dr.Hypothesis(name="Fault", outcomes=["Active", "Quiet"], p=[belief, "remainder"])
    return dam(uniform(0.0015, 0.0025), hypotheses=[fault]).with_changes({"Pool/hazard": hazards})


@pytest.fixture(scope="module")
def gated():
    gates = dr.ByState(state="Power", functions=[1.0, dr.AtLeast(k=2, count=3, functions=[0.05], correlation=0.2)])
    sliding = dr.LimitState(expression="strength - load", variables={"strength": dr.Normal(mean=30, sd=4)})
    cracking = dr.TwoWay(x=[0, 20], state="Tailwater", levels=[0, 5], y=[[0, 0], [tri(0, 0.01, 0.03), 0.05]])
    loss = dr.Formula(expression="rate * load", variables={"rate": tri(1, 2, 4)})
    town = dr.SharedLoss(loss="Town")
    component = dr.Component(
        name="Dam",
        hazard=dr.ByState(state="Fault", functions=[table([0, 20], [0.01, p]) for p in (1e-4, 1e-6)]),
        states=[
            dr.State(name="Power", outcomes=["Lost", "On"], p=[tri(0.005, 0.01, 0.03), "remainder"]),
            dr.State(name="Tailwater", unit="m", exceedance=table([0, 5], [0.9, 0.01])),
        ],
        shared_losses=[dr.NamedLoss(name="Town", function=tri(10, 20, 50))],
        modes=[
            dr.Mode(name="Gates", response=dr.Parallel(functions=[gates, table([5, 20], [0, 0.5])]), consequence=town),
            dr.Mode(name="Sliding", response=sliding, consequence=loss),
            dr.Mode(name="Cracking", response=cracking, consequence=town),
        ],
    )
    backup = dr.Alternative(name="Generator", changes={"Dam/states/Power/p/1": 0.001}, cost=100)
    hypotheses = fault_dam().hypotheses
    return dr.Study(name="Invented", components=[component], hypotheses=hypotheses, alternatives=[backup])


def test_every_new_kind_has_inputs_that_start_from_the_base_case(gated):
    found = dr.Sensitivity(gated)
    wanted = [
        BELIEF,
        "Dam/states/Power/p/1",
        "Dam/states/Tailwater/exceedance/shift",
        "Dam/shared_losses/Town/function",
    ]
    wanted += ["Dam/Gates/response/functions/1/functions/2/correlation", "Dam/Sliding/response/variables/strength"]
    wanted += ["Dam/Sliding/consequence/variables/rate", "Dam/Cracking/response/factor"]
    for address in wanted:
        each = next(each for each in found.inputs if each.address == address)
        assert found.evaluate({address: each.base}) == close(found.base, rel=1e-3), address
        assert found.evaluate({address: each.high}) != close(found.base, rel=1e-6), address
    assert len({each.name for each in found.inputs}) == len(found.inputs)


def test_a_hypothesis_has_a_tipping_point_and_is_what_is_worth_finding_out():
    study = fault_dam()
    assert dr.Sensitivity(study).tipping_point(BELIEF) == close((1e-3 - 4e-6) / (4e-3 - 4e-6), rel=1e-6)
    information = Brief(study, 2000).information
    assert information["address"][0] == "hypotheses/Fault"
    assert information["value"].tolist() == [close(2 * 0.3 * 0.7, rel=0.01), 0]
    assert more_study(information, study).lead.startswith("More study of “Fault” could settle this; more study of the")


def test_a_diff_reads_states_hypotheses_and_variables(gated):
    changes = {
        BELIEF: 0.6,
        "Dam/states/Power/p/1": 0.001,
        "Dam/Sliding/response/variables/strength": dr.Normal(mean=25, sd=4),
    }
    table = dr.diff(gated, gated.with_changes(changes))
    base = dr.analyze(gated, warn=False).risk.incremental
    alone = [dr.analyze(gated.with_changes({at: x}), warn=False).risk.incremental - base for at, x in changes.items()]
    assert sorted(table["incremental_change"]) == close(sorted(alone), rel=1e-6)
    assert dr.diff(gated, gated.alternative("Generator"))["address"].tolist() == [
        "Dam/states/Power/p",
        "alternatives/Generator",
    ]


def test_a_report_lists_them_all(gated, monkeypatch):
    monkeypatch.setattr("damrisk_nb.reports.brief.INPUTS_TRIED", 2)
    brief = Brief(gated, 20)
    book = openpyxl.load_workbook(io.BytesIO(written(brief, ".xlsx")))
    listed = {row[-1] for row in book["Inputs"].values}
    uncertain = {address for address, value in walk(gated) if isinstance(value, Distribution)}
    assert uncertain | {BELIEF, "Dam/Cracking/response/y/2/2"} <= listed | {"Dam/Cracking/response/y/2"}
    html = written(brief, ".html").decode()
    for words in (
        "strength - load",
        "Fault is Active",
        "Number that must fail: 2",
        "Shared loss “Town”",
        "Tailwater 5",
    ):
        assert words in html
    assert "cannot be drawn" not in html
    assert "Sliding. Response: variables" in html
    assert "“Tailwater”: exceedance: chance when the load comes" in html


def test_the_assumptions_give_the_numbers_inside_gates_formulas_and_shared_losses():
    study = dr.example("gated")
    found = {
        (step.name, step.estimate)
        for component in study.components
        for mode in component.modes
        for step in assumptions.steps(component, mode, study)
    }
    assert {
        ("Two or more gates buckle", "At least 2 of 3 parts, correlated (0.6)"),
        ("Part 1", "0.004"),
        ("friction", "Mean 42; normal (mean 42; standard deviation 2.5)"),
        ("depth", "7"),
        ("Harlow", "Mean from 28.3 at 840 ft to 68.3 at 865 ft (Reservoir level); most likely 25 to 60"),
        ("River campground", "From 1 at 790 ft to 8 at 840 ft (Pool)"),
    } <= found
    assert not any(name == "Lives lost" for name, _ in found)  # which would head the damage too


def test_the_assumptions_say_that_a_release_is_left_out_of_the_figures():
    def said(study):
        return " ".join(Brief(study, 20).basis)

    branches = [
        dr.Branch(name="Breach", p=0.001, breach=True),
        dr.Branch(name="Gate opens", p=0.02, release=True, consequence=3),
    ]
    mode = dr.Mode(name="Gate", response=dr.EventTree(branches=branches), consequence=10)
    study = dr.Study(
        name="Invented", components=[dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[0.1]), modes=[mode])]
    )
    assert "a chance of 1 in 500 a year. The loss from that averages 0.006 lives a year, and is not in" in said(study)
    assert "without a breach" not in said(fault_dam())


def test_the_assumptions_give_the_chances_of_states_and_hypotheses():
    power = dr.State(name="Power", outcomes=["Lost", "On"], p=[0.02, "remainder"])
    fault = dr.Hypothesis(name="Fault", outcomes=["Active", "Dead"], p=[0.1, 0.9])
    modes = [
        dr.Mode(name=name, response=dr.ByState(state=name, functions=[0.5, 0.01]), consequence=10)
        for name in ("Power", "Fault")
    ]
    dam = dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[1e-3]), states=[power], modes=modes)
    result = dr.analyze(dr.Study(name="Invented", components=[dam], hypotheses=[fault]))
    assert "Power is “Lost” (0.02) or “On” (the rest)." in assumptions.loading(dam)
    assert "Fault is “Active” (0.1) or “Dead” (0.9)." in " ".join(
        assumptions.basis(result, None, dr.Guideline(name="Invented", failure_probability=1e-4))
    )
