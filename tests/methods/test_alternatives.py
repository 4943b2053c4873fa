import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reports.dams import dam, uniform

import damrisk_nb as dr

RESPONSE, LOSS = "Pool/Piping/response", "Pool/Piping/consequence"


def alternative(name, changes, cost=None):
    return {"name": name, "changes": changes, "cost": cost}


def test_risk_reduced_and_cost_per_life_saved_are_the_hand_values():
    study = dam(alternatives=[alternative("Filter", {RESPONSE: 2e-4}, 90_000), alternative("Sirens", {LOSS: 15})])
    base, filtered, sirens = dr.compare(study).itertuples()
    assert (base.alternative, base.risk_reduced, base.exceeds) == ("As it stands", 0, True)
    assert filtered.risk_reduced == pytest.approx(0.004 - 0.0004, rel=1e-9, abs=0)
    assert filtered.share_reduced == pytest.approx(0.9, rel=1e-9, abs=0)
    assert filtered.cost_per_life_saved == pytest.approx(25e6, rel=1e-9, abs=0)
    assert not filtered.exceeds
    assert sirens.failure_probability == pytest.approx(2e-4, rel=1e-9, abs=0)
    assert sirens.risk_reduced == pytest.approx(0.001, rel=1e-9, abs=0)
    assert math.isnan(sirens.cost_per_life_saved)


def test_an_alternative_that_saves_nobody_has_no_cost_per_life():
    options = [alternative("Nothing", {}, 5), alternative("Worse", {LOSS: 30}, 5), alternative("Free", {LOSS: 10}, 0)]
    _, nothing, worse, free = dr.compare(dam(alternatives=options)).itertuples()
    assert nothing.risk_reduced == 0 and math.isnan(nothing.cost_per_life_saved)
    assert worse.risk_reduced == pytest.approx(-0.002, rel=1e-9, abs=0) and math.isnan(worse.cost_per_life_saved)
    assert free.cost_per_life_saved == 0


def test_cases_share_their_draws():
    # The fall is 0.1 * p * 1 life. Independent draws of so wide a p would make the risk rise nearly half the time.
    study = dam(uniform(0, 0.004), alternatives=[alternative("Sirens", {LOSS: 19})])
    base, sirens = dr.compare(study, realizations=2000).itertuples()
    assert sirens.chance_reduced == 1
    assert sirens.risk_reduced_p05 == pytest.approx(0.1 * 0.004 * 0.05, rel=0.02, abs=0)
    assert sirens.risk_reduced_p95 == pytest.approx(0.1 * 0.004 * 0.95, rel=0.002, abs=0)
    assert base.chance_exceeds == pytest.approx(1 - 0.0005 / 0.004, rel=0.002, abs=0)


def test_a_fall_that_is_not_sure_is_told_as_a_share():
    study = dam(lives=uniform(10, 30), alternatives=[alternative("Fixed loss", {LOSS: 15})])
    assert dr.compare(study, realizations=2000)["chance_reduced"][1] == pytest.approx(0.75, rel=0.002, abs=0)


def test_every_case_is_judged_by_the_studys_guideline():
    lenient = {"name": "Lenient", "annualized_life_loss": 1}
    study = dam(alternatives=[alternative("Move the line", {"guideline": lenient})])
    assert dr.compare(study)["exceeds"].tolist() == [True, True]
    assert dr.compare(study, guideline=dr.Guideline(**lenient))["exceeds"].tolist() == [False, False]


def test_progress_runs_once_from_start_to_end():
    steps = []
    study = dam(uniform(0, 0.004), alternatives=[alternative("Sirens", {LOSS: 19})])
    dr.compare(study, realizations=500, progress=lambda done, total: steps.append(done / total))
    assert steps == sorted(steps) and steps[-1] == 1 and 0.5 in steps


def test_bad_input_is_named():
    with pytest.raises(dr.InputError, match=r'Alternative "Typo".*"Pipeing".*Did you mean "Piping"'):
        dr.compare(dam(alternatives=[alternative("Typo", {"Pool/Pipeing/response": 0})]))
    with pytest.raises(dr.InputError, match=r"takes a Study.*load"):
        dr.compare("dam.json")


@given(st.floats(1e-9, 1), st.floats(0, 0.99), st.floats(1, 1e8))
def test_scaling_a_probability_removes_that_share(p, kept, cost):
    row = dr.compare(dam(p, alternatives=[alternative("Fix", {RESPONSE: p * kept}, cost)])).iloc[1]
    assert row["cost_per_life_saved"] == pytest.approx(cost / (0.1 * p * 20 * (1 - kept)), rel=1e-8, abs=0)
