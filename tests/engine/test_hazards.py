import numpy as np
import pytest
from building import close, dam, normal, over_normal, table
from scipy import stats
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb.engine.probability.bootstrap import replicates
from damrisk_nb.engine.probability.distributions import law_of


def afp(hazard, response, **options):
    return dr.analyze(dam(hazard, [response]), warn=False, **options).failure_probability


def step(load):
    return table([load, load], [0, 1])


def test_a_table_is_straight_in_the_normal_deviate():
    hazard = table([40, 160], norm.sf([-6, 6]))
    assert afp(hazard, normal(130, 4)) == close(norm.sf(30 / np.hypot(10, 4)), 1e-8)


def test_probability_beyond_the_ends_sits_at_the_end_loads():
    hazard, loss = table([10, 20], [0.4, 0.1], y_scale="linear"), dr.Linear()
    with pytest.warns(dr.RiskWarning, match="25% of the risk .* beyond the end of its hazard curve"):
        result = dr.analyze(dam(hazard, [table([10, 10.0000001], [0, 1])], loss, non_failure=loss))
    assert result.risk.background == close(0.6 * 10 + 0.3 * 15 + 0.1 * 20)


def test_a_curve_that_starts_at_a_rare_load_warns_if_that_load_can_fail_the_dam():
    with pytest.warns(dr.RiskWarning, match="9[0-9]% of the risk .* below the start of its hazard curve"):
        dr.analyze(dam(table([0.1, 1], [1e-2, 1e-7]), [table([0.1, 1], [0.01, 0.5])]))


@pytest.mark.parametrize(
    "parent", [dr.Gev(location=100, scale=10, shape=0.25), dr.LogPearson3(mean_log=2, sd_log=0.1, skew_log=0.5)]
)
def test_a_bootstrap_reaches_beyond_its_parent(parent):
    """The GEV parent ends at 140."""
    fits = law_of(parent.kind, **replicates(parent, 40, "l_moments", 8192))
    hazard = dr.Parametric(distribution=parent, record_length=40, estimator="l_moments")
    for load in (120, 145, 170):
        assert afp(hazard, step(load)) == close(fits.sf(np.array(load)).mean(), 1e-3)
    runs = dr.simulate(dam(hazard, [step(145)]), 8192)
    assert runs.failure_probability.mean() == close(fits.sf(np.array(145)).mean(), 1e-6)


def test_repeated_loads_and_flat_or_zero_aeps():
    hazard = table([0, 1, 2, 2, 3, 4], [0.5, 0.5, 0.3, 0.1, 0, 0], y_scale="linear")
    assert dr.analyze(dam(hazard, [], non_failure=dr.Linear())).risk.background == close(
        0.2 * 1.5 + 0.2 * 2 + 0.1 * 2.5
    )
    assert afp(hazard, step(2)) == close(0.3)
    assert afp(table([1, 2, 3], [1e-2, 0, 0], y_scale="log"), step(1.5)) == close(1e-9)


def test_a_mixture_weights_the_aeps():
    mixture = dr.Mixture(weights=[0.9, 0.1], functions=[normal(100, 5), table([100, 140], [0.3, 0.01], y_scale="log")])
    assert afp(mixture, step(120)) == close(0.9 * norm.sf(4) + 0.1 * np.sqrt(0.003))


def test_a_factor_and_a_shift():
    assert afp(normal(100, 10, factor=3, shift=5), step(135)) == close(3 * norm.sf(3))
    assert afp(normal(100, 10, factor=3), step(100)) == close(1)
    assert afp(normal(100, 10), normal(130, 0, shift=-10, factor=0.5)) == close(0.5 * norm.sf(2))


def test_the_mean_curve_is_the_mean_aep_and_not_the_median():
    hazard = table([1, 2], [dr.LnNormal(mean=1e-2, sd=1e-2), dr.LnNormal(mean=1e-5, sd=3e-5)])
    assert afp(hazard, step(2)) == close(1e-5, 1e-6)
    assert afp(hazard, step(2), estimate="best") == close(1e-5 / np.sqrt(10))


def test_uncertain_loads_give_the_mean_aep_too():
    """Normal(100, 10) with every load uncertain by 5 together is, on average, Normal(100, sqrt(125))."""
    z = np.array([-7.0, 0, 9])
    hazard = table([dr.Normal(mean=100 + 10 * each, sd=5) for each in z], norm.sf(z))
    expected = norm.sf(40 / np.sqrt(125 + 16))
    assert afp(hazard, normal(140, 4)) == close(expected, 1e-4)
    runs = dr.simulate(dam(hazard, [normal(140, 4)]), 2000)
    each = norm.sf((140 - runs.inputs["Dam/hazard"] + 20 / 3) / np.hypot(10, 4))
    # A realization is integrated to 1e-4 of its own value plus a tenth of the mean.
    assert (np.abs(runs.failure_probability - each) <= 1e-4 * (each + 0.1 * expected)).all()


def test_the_bootstrap_mean_of_a_normal_is_students_t():
    """With mean m and sd s from n years, the mean of Phi((m - x) / s) is a noncentral t probability."""
    n, x = 50, 135
    hazard = normal(100, 10, record_length=n)
    chi = stats.chi(n - 1, scale=1 / np.sqrt(n - 1))
    expected = chi.expect(lambda s: norm.sf(3.5 / np.sqrt(s * s + 1 / n)))
    result = dr.analyze(dam(hazard, [step(x)]))
    assert result.failure_probability == close(expected, 2e-3)
    assert 0 < result.error < 0.05
    assert afp(hazard, step(x), estimate="best") == close(norm.sf(3.5))
    assert dr.simulate(dam(hazard, [step(x)]), 8192).failure_probability.mean() == close(
        result.failure_probability, 1e-4
    )
    assert dr.evaluate(normal(100, 10, record_length=n), "response", 65) == close(expected, 2e-3)


def test_the_nonparametric_hazard_of_table_38():
    hazard = dr.Nonparametric(
        x=[900, 1489, 2106, 3119, 4183, 5036, 6198, 7001, 9610],
        y=[0.999, 0.5, 0.2, 0.1, 0.04, 0.02, 0.01, 0.004, 0.002],
        record_length=48,
        extrapolate_to=1e-4,
    )
    aeps = [1e-4, 2e-3, 4e-3, 1e-2, 2e-2, 4e-2, 0.1, 0.2, 0.5, 0.999]
    band = dr.hazard_curve(hazard, aeps, realizations=10_000, low=100 * norm.cdf(-2), high=100 * norm.cdf(2))
    assert np.log10(band["low"]).tolist() == close(
        [4.248, 3.737, 3.599, 3.546, 3.456, 3.445, 3.336, 3.222, 3.136, 2.878], 3e-4
    )
    assert np.log10(band["high"]).tolist() == close(
        [4.740, 4.229, 4.091, 4.038, 3.948, 3.798, 3.652, 3.424, 3.210, 3.030], 3e-4
    )
    assert band["best"].iloc[3] == close(6198)


def test_transforms_chain_and_each_function_reads_its_own_axis():
    transforms = [
        dr.Transform(name="Stage", function=dr.Power(coefficient=2, exponent=0.5, threshold=20, intercept=500)),
        dr.Transform(name="Depth", function=dr.Linear(intercept=-520, axis="Stage", min=0)),
    ]
    response, loss = table([0, 2], [0, 1], axis="Depth"), table([500, 530], [0, 300], axis="Stage")
    result = dr.analyze(dam(normal(100, 10), [response], loss, transforms=transforms, top=521, top_axis="Stage"))

    def stage(z):
        return 500 + 2 * np.sqrt(max(80 + 10 * z, 0))

    def p(z):
        return np.clip((stage(z) - 520) / 2, 0, 1)

    assert result.risk.failure == close(over_normal(lambda z: p(z) * 10 * (stage(z) - 500), [4.1]), 1e-8)
    assert result.inundation_probability == close(over_normal(lambda z: 1 if z > 3.025 else p(z), [3.025]), 1e-8)
