import pytest
from building import close
from reports.dams import LOSS, RESPONSE, dam, priced_dam

import damrisk_nb as dr
from damrisk_nb import charts

LOAD = "Pool/hazard/p/1"


def option(name, changes, cost=None, **more):
    return {"name": name, "changes": changes, "cost": cost, **more}


def reasons(steps):
    return {each.alternative: each.reason for each in steps.attrs["left_out"]}


def test_each_step_is_judged_on_top_of_those_before_it():
    # Alone, Sirens (10,000 a life) beat the Gate (12,500). After the Filter halves one mode, the Gate beats them.
    other = {"Pool/modes/Leak": {"name": "Leak", "response": 0.002, "consequence": 20}}
    options = [
        option("Sirens", {LOSS: 10}, 20),
        option("Gate", {"Pool/Leak/response": 0}, 50),
        option("Filter", {RESPONSE: 0.001}, 2),
    ]
    study = dam(alternatives=options).with_changes(other | {"Pool/combination/method": "exclusive"})
    steps = dr.sequence(study)
    assert steps["alternative"].tolist() == ["Filter", "Gate", "Sirens"]
    assert steps["adjusted_cost_per_life_saved"].tolist() == close([1000, 12_500, 20_000])
    assert steps["remaining"].tolist() == close([0.006, 0.002, 0.001])
    assert steps["spent"].tolist() == [2, 52, 72] and steps["verdict"].tolist() == ["Above", "Above", "At"]


def test_avoided_damage_can_change_the_order():
    options = [option("Sirens", {f"{LOSS}/functions/1": 10}, 20), option("Filter", {RESPONSE: 0.001}, 30)]
    assert dr.sequence(priced_dam(options))["alternative"].tolist() == ["Filter", "Sirens"]  # 30 - 20, against 20
    assert dr.sequence(priced_dam(options).replace(economics=None))["alternative"].tolist() == ["Sirens", "Filter"]


def test_two_that_change_one_input_exclude_each_other_however_it_is_spelt():
    options = [
        option("Small", {LOAD: 0.05}, 1),
        option("Large", {"components/1/hazard": {"kind": "loads", "x": [100], "p": [0.01]}}, 9),
    ]
    steps = dr.sequence(dam(alternatives=options))
    assert steps["alternative"].tolist() == ["Small"]
    assert reasons(steps) == {"Large": "it changes the same input as “Small”"}


def test_harmful_and_idle_alternatives_are_left_out_and_unpriced_ones_come_last():
    options = [
        option("Unpriced", {LOAD: 0.001}),
        option("Spill early", {"Pool/non_failure": 19}, 1),
        option("Paint", {"notes": "Blue"}, 1),
        option("Filter", {RESPONSE: 0.001}, 5),
    ]
    steps = dr.sequence(dam(alternatives=options))
    assert steps["alternative"].tolist() == ["Filter", "Unpriced"]
    assert "raises the total" in reasons(steps)["Spill early"] and "saves no life" in reasons(steps)["Paint"]


def test_a_budget_passes_over_what_no_longer_fits_across_dams():
    def priced(name, capital_cost, lives):
        fix = option("Fix", {RESPONSE: 0}, capital_cost=capital_cost)
        return dam(lives=lives, name=name, alternatives=[fix], economics={"discount_rate": 0.03, "years": 50})

    dams = [priced("C", 30, 2), priced("B", 80, 40), priced("A", 50, 100)]
    assert dr.sequence(dams)["dam"].tolist() == ["A", "B", "C"]
    steps = dr.sequence(dams, budget=80)
    assert steps["dam"].tolist() == ["A", "C"] and steps["spent"].tolist() == [50, 80]
    assert (steps.attrs["start"], *steps["remaining"]) == close((0.0284, 0.0084, 0.008))
    assert dr.sequence(dams, budget=0).empty
    with pytest.raises(dr.InputError, match="budget is -1"):
        dr.sequence(dams, budget=-1)


def test_the_charts_draw_the_path_and_the_spending():
    steps = dr.sequence(dam(alternatives=[option("Sirens", {LOSS: 10}, 20), option("Filter", {RESPONSE: 0.001}, 2)]))
    path = charts.staging(steps).to_dict()["datasets"]["bars"]
    assert [(row["n"], row["f"], row["n2"], row["f2"]) for row in path] == [
        close((20, 2e-4, 20, 1e-4)),
        close((20, 1e-4, 10, 1e-4)),
    ]
    points = charts.spending(steps).to_dict()["datasets"]["points"]
    assert [(row["x"], row["y"]) for row in points] == [close((0, 0.004)), close((2, 0.002)), close((22, 0.001))]
    for draw in (charts.staging, charts.spending):
        assert draw(dr.sequence(dam())).to_dict()["datasets"]["points"]
