import math

import numpy as np
import pytest
from building import chain, close, over_normal
from reports.dams import LOSS, RESPONSE, dam, priced_dam, uniform
from scipy.stats import norm

import damrisk_nb as dr


def lognormal(median, sd):
    return dr.LogNormal(mean_log=math.log10(median), sd_log=sd)


def values(study, seed=0, realizations=10_000, **options):
    runs = dr.simulate(study, realizations, seed, warn=False, **options)
    return dr.value_of_information(runs).set_index("address")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("margin", [0, 0.3])
def test_lognormal_factors_have_the_closed_form(seed, margin):
    # log10(risk / limit) is margin + 0.4 X + 0.15 Y, so P(above | X) = Phi((margin + 0.4 X) / 0.15).
    table = values(dam(lognormal(1e-4, 0.4), lognormal(100 * 10**margin, 0.15), guideline="usace"), seed)
    prior = norm.cdf(margin / math.hypot(0.4, 0.15))
    for address, own, other in [(RESPONSE, 0.4, 0.15), ("Pool/losses", 0.15, 0.4)]:
        exact = over_normal(lambda z, a=own, b=other: abs(norm.cdf((margin + a * z) / b) - prior), reach=6)
        assert table.loc[address, "value"] == pytest.approx(exact, rel=0.03 if own > other else 0.12, abs=0)
    assert table.index.tolist() == [RESPONSE, "Pool/losses"]


def test_variance_shares_are_those_of_a_product():
    table = values(dam(uniform(0, 0.002), uniform(5, 15), guideline="usace"))
    spreads = np.array([1 / 3, 1 / 12])  # squared coefficients of variation
    assert table["variance_share"].tolist() == close((spreads / (np.prod(1 + spreads) - 1)).tolist(), rel=0.06)


def test_inputs_with_no_effect_score_nothing():
    idle = {"name": "Idle", "response": chain(*[dr.Uniform(min=0, max=0.01)] * 8), "consequence": 20}
    table = values(dam(uniform(0, 0.001)).with_changes({"Pool/modes/Idle": idle}), sampling="monte_carlo")
    assert table.loc[RESPONSE, "value"] == close(0.5, rel=0.02)  # 2 p (1 - p): this input alone decides
    assert table["value"].iloc[1:].tolist() == [0] * 8


def test_an_investigation_is_worth_what_choosing_after_it_gains():
    # The fix gains 0.1 p x 200,000 - 30 a year: 10 on average, and -30 to 50. Knowing p avoids a mean loss of 5.625.
    study = priced_dam([{"name": "Fix", "changes": {RESPONSE: 0}, "cost": 30}], rate=0, p=uniform(0, 0.004))
    study = study.with_changes({f"{LOSS}/functions/1": uniform(10, 30)})
    table = values(study)
    assert table.loc[RESPONSE, "worth"] == close(50 * 5.625, rel=0.01) and table.loc["Pool/losses", "worth"] == 0
    assert values(study.replace(economics=None), realizations=100)["worth"].isna().all()


def test_a_certain_study_has_nothing_to_learn_and_bad_input_is_named():
    assert values(dam(), realizations=100).empty
    with pytest.raises(dr.InputError, match="too few"):
        values(dam(), realizations=10)
    with pytest.raises(dr.InputError, match="Expected a simulation"):
        dr.value_of_information(dam())
