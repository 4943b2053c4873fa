import math

import pytest
from building import close
from hypothesis import given
from hypothesis import strategies as st
from reports.dams import LOSS, RESPONSE, dam, priced_dam

import damrisk_nb as dr
from damrisk_nb.methods.economics import annuity


@given(st.sampled_from([0, 1e-12, 0.035, 0.5]), st.integers(1, 200))
def test_the_annuity_is_the_sum_of_discounted_years(rate, years):
    brute = math.fsum((1 + rate) ** -year for year in range(1, years + 1))
    assert annuity(dr.Economics(discount_rate=rate, years=years)) == close(brute)


def test_costs_benefits_and_disproportionality_are_the_hand_values():
    # Ruling out a failure of 2E-4 a year saves 0.004 lives and 40 in damage. 1,000 over 50 years and 100 make 120.
    fix = {"name": "Fix", "changes": {RESPONSE: 0}, "capital_cost": 1000, "cost": 100}
    row = dr.compare(priced_dam([fix], rate=0, value_of_life=8000)).iloc[1]
    wanted = {"annual_cost": 120, "benefit": 40, "benefit_cost_ratio": 1 / 3, "cost_per_life_saved": 30_000}
    wanted |= {"adjusted_cost_per_life_saved": 20_000, "disproportionality": 2.5, "cost": 100}
    assert row[list(wanted)].to_dict() == close(wanted)


def test_work_that_repays_its_cost_costs_nothing_a_life_and_no_value_of_life_is_assumed():
    row = dr.compare(priced_dam([{"name": "Fix", "changes": {RESPONSE: 0}, "capital_cost": 500}], rate=0.05)).iloc[1]
    assert row["annual_cost"] == close(500 * 0.05 / (1 - 1.05**-50))
    assert row["adjusted_cost_per_life_saved"] == 0 and math.isnan(row["disproportionality"])


def test_another_measure_changes_the_risks_but_not_the_lives_or_the_verdict():
    study = priced_dam([{"name": "Fix", "changes": {RESPONSE: 2e-4}, "cost": 90}])
    lives, money = (dr.compare(study, measure=name, realizations=20).iloc[1] for name in (None, "Damage"))
    assert money[["incremental", "risk_reduced", "risk_reduced_p05"]].tolist() == close([4, 36, 36])
    same = ["ratio", "verdict", "cost_per_life_saved", "chance_exceeds"]
    assert money[same].tolist() == lives[same].tolist()
    with pytest.raises(dr.InputError, match=r'"Damag" is not one of.*"Damage"'):
        dr.compare(study, measure="Damag")


def test_a_capital_cost_is_not_dropped_in_silence_without_economics():
    with pytest.warns(dr.RiskWarning, match='"Fix" has a capital cost'):
        table = dr.compare(dam(alternatives=[{"name": "Fix", "changes": {LOSS: 1}, "capital_cost": 1e6, "cost": 1}]))
    assert math.isnan(table["cost_per_life_saved"][1])


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: dr.Alternative(name="Fix", changes={}, capital_cost=-5), "apital.cost: -5"),
        (lambda: priced_dam([], rate=3.5), r"discount.rate: 3.5 .* write 0.035"),
        (lambda: dam(economics={"discount_rate": 0, "years": 5, "measure": "Money"}), '"Money" is not one of'),
    ],
)
def test_bad_economics_are_named(build, words):
    with pytest.raises(dr.InputError, match=words):
        build()
