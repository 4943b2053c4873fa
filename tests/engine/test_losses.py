import numpy as np
import pytest
from building import close, dam, normal, one_load, system, table, tri
from scipy.stats import norm

import damrisk_nb as dr

PARTS = [dr.Normal(mean=10, sd=2), dr.Normal(mean=20, sd=1), dr.Normal(mean=100, sd=5)]


def exposure(day, night, share=0.6):
    return dr.EventTree(
        branches=[
            dr.Branch(name="Day", p=share, consequence=day),
            dr.Branch(name="Night", p="remainder", consequence=night),
        ]
    )


def test_the_five_risks():
    risk = dr.analyze(dam(one_load(0.1), [0.2], 50, non_failure=5)).risk
    assert risk._asdict() == close(
        {"incremental": 0.9, "background": 0.5, "total": 1.4, "failure": 1.0, "non_failure": 0.4}
    )


def test_a_loss_below_the_non_failure_loss_is_raised():
    with pytest.warns(dr.RiskWarning, match=r'At loads from 1[01][09.].* the loss of "Dam/M1" was raised'):
        risk = dr.analyze(dam(normal(100, 10), [0.5], 110, non_failure=dr.Linear())).risk
    assert risk.incremental == close(0.5 * 10 * (norm.cdf(1) + norm.pdf(1)), 1e-7)


def test_a_normal_loss_is_never_negative_and_both_calculations_agree():
    study = dam(one_load(), [1.0], dr.Normal(mean=10, sd=50))
    with pytest.warns(dr.RiskWarning, match="Clipping moves a mean from 10 to 25.34"):
        mean = dr.analyze(study).risk.failure
    with pytest.warns(dr.RiskWarning, match=r"In 4,20\d of 10,000 realizations, a draw .* was clipped"):
        losses = dr.simulate(study).risk.failure
    assert losses.min() == 0
    assert losses.mean() == close(mean, 1e-3)


@pytest.mark.parametrize(
    ("composite", "mean", "sd"),
    [
        (dr.Additive(functions=PARTS), 130, np.sqrt(30)),
        (dr.Average(weights=[0.3, 0.2, 0.5], functions=PARTS), 57, np.sqrt(0.36 + 0.04 + 6.25)),
        (
            dr.Mixture(weights=[0.3, 0.2, 0.5], functions=PARTS),
            57,
            np.sqrt(0.3 * 104 + 0.2 * 401 + 0.5 * 10025 - 57**2),
        ),
    ],
)
def test_composites(composite, mean, sd):
    assert dr.evaluate(composite, "consequence", 0) == close(mean, 1e-7)
    values = dr.sample(composite, "consequence", [0]).values
    assert values.std() == close(sd, 2e-2)


@pytest.mark.parametrize("loss", [exposure(10, 60), dr.Mixture(weights=[0.6, 0.4], functions=[10, 60])])
def test_an_f_n_curve_keeps_day_and_night(loss):
    result = dr.analyze(dam(one_load(1e-3), [0.5], loss))
    assert result.conditional_mean == close(30)
    assert result.fn_curve().to_numpy() == close(np.array([[10, 5e-4], [60, 2e-4]]))


def test_day_pairs_with_day():
    result = dr.analyze(dam(one_load(), [1.0], exposure(10, 60), non_failure=exposure(8, 30)))
    assert result.fn_curve().to_numpy() == close(np.array([[2, 1], [30, 0.4]]))
    unequal = dr.analyze(dam(one_load(), [1.0], exposure(10, 60), non_failure=exposure(1, 5, share=0.5)))
    assert unequal.fn_curve().to_numpy() == close(np.array([[5, 1], [9, 0.9], [55, 0.4]]))


def test_failure_and_non_failure_losses_share_their_percentile():
    runs = dr.simulate(
        dam(one_load(), [1.0], exposure(tri(10, 20, 30), tri(10, 20, 30)), non_failure=tri(5, 15, 25)), 100
    )
    assert runs.risk.incremental == close(np.full(100, 5.0))


def test_several_measures():
    loss = dr.ByMeasure(measures=["Life loss", "Damage"], functions=[10, table([0, 2], [0, 8e6])])
    measures = [dr.Measure(name="Life loss", unit="lives"), dr.Measure(name="Damage", unit="$")]
    study = system([dam(one_load(), [0.1, 0.0], [loss, 5])], measures=measures)
    with pytest.warns(dr.RiskWarning, match='"Dam/M2/consequence" gives no loss under the measure "Damage"'):
        result = dr.analyze(study, measure="Damage")
    assert (result.risk.incremental, result.annualized_life_loss) == close((4e5, 1))
    assert dr.analyze(study.components[0]).annualized_life_loss == close(1)
    with pytest.raises(dr.InputError, match='Did you mean "Damage"'):
        dr.analyze(study, measure="damages")


def test_a_formula_averaged_on_sobol_points_carries_its_error():
    loss = dr.Power(coefficient=dr.Uniform(min=1, max=3), exponent=dr.Uniform(min=1, max=2))
    result = dr.analyze(dam(dr.Loads(x=[10], p=[1]), [1.0], loss))
    assert result.risk.failure == close(2 * 90 / np.log(10), 1e-4)
    assert 0 < result.error < 1e-3


def test_the_ends_of_a_sum_of_unlike_mixtures_add_up():
    towns = [dr.Mixture(weights=[0.4, 0.6], functions=[1, 2]), dr.Mixture(weights=[0.7, 0.3], functions=[10, 20])]
    ends = dr.analyze(dam(one_load(), [1.0], dr.Additive(functions=towns))).ends
    assert ends[["f", "n"]].to_numpy() == close(np.array([[0.4, 11], [0.3, 12], [0.3, 22]]))
