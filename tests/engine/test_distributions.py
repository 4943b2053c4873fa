import numpy as np
import pytest
from building import close
from scipy import stats

import damrisk_nb as dr
from damrisk_nb.engine.probability.distributions import best, draws_of, law, mean
from damrisk_nb.engine.probability.percentiles import fitted
from damrisk_nb.model.values import DISTRIBUTIONS

SIGMA = np.sqrt(np.log(1 + (20 / 85) ** 2))
PAIRS = [
    (dr.Normal(mean=3, sd=2), stats.norm(3, 2)),
    (dr.LnNormal(mean=85, sd=20), stats.lognorm(SIGMA, scale=85 * np.exp(-(SIGMA**2) / 2))),
    (dr.LogNormal(mean_log=3, sd_log=0.5), stats.lognorm(0.5 * np.log(10), scale=1000)),
    (dr.Pearson3(mean=10, sd=2, skew=0.7), stats.pearson3(0.7, 10, 2)),
    (dr.Pearson3(mean=10, sd=2, skew=-0.7), stats.pearson3(-0.7, 10, 2)),
    (dr.Gamma(scale=2, shape=3), stats.gamma(3, scale=2)),
    (dr.Weibull(scale=2, shape=3), stats.weibull_min(3, scale=2)),
    (dr.Uniform(min=1, max=4), stats.uniform(1, 3)),
    (dr.Triangular(min=1, mode=2, max=5), stats.triang(0.25, 1, 4)),
    (dr.Triangular(min=1, mode=1, max=5), stats.triang(0, 1, 4)),
    (dr.Pert(min=1, mode=2, max=5), stats.beta(2, 4, 1, 4)),
    (dr.GeneralizedBeta(alpha=0.8, beta=3, min=1, max=5), stats.beta(0.8, 3, 1, 4)),
    (dr.TruncatedNormal(mean=2, sd=1.5, min=1, max=8), stats.truncnorm(-2 / 3, 4, 2, 1.5)),
    (dr.Exponential(location=1, scale=2), stats.expon(1, 2)),
    (dr.Gumbel(location=10, scale=2), stats.gumbel_r(10, 2)),
    (dr.Logistic(location=50, scale=2), stats.logistic(50, 2)),
    (dr.Gev(location=10, scale=2, shape=-0.15), stats.genextreme(-0.15, 10, 2)),
    (dr.Gev(location=10, scale=2, shape=0.15), stats.genextreme(0.15, 10, 2)),
    (dr.GeneralizedPareto(location=1, scale=2, shape=-0.2), stats.genpareto(0.2, 1, 2)),
    (dr.GeneralizedLogistic(location=20, scale=2, shape=-0.2), stats.fisk(5, 10, 10)),
    (dr.GeneralizedNormal(location=20, scale=2, shape=-0.2), stats.lognorm(0.2, 10, 10)),
    (dr.Kappa4(location=8.7, scale=3.1, shape=0.14, shape2=0.3), stats.kappa4(0.3, 0.14, 8.7, 3.1)),
]
P = np.array([1e-6, 0.01, 0.3, 0.5, 0.9, 0.9999])


@pytest.mark.parametrize(("ours", "theirs"), PAIRS, ids=[ours.kind for ours, _ in PAIRS])
def test_a_distribution_agrees_with_scipy(ours, theirs):
    x = theirs.ppf(P)
    assert dr.quantile(ours, P) == close(x, 1e-8)
    assert dr.cdf(ours, x) == close(P, 1e-7)
    assert law(ours).sf(x) == close(1 - P, 1e-8)
    assert mean(ours) == close(theirs.mean(), 1e-7)


def test_every_kind_has_a_law():
    tested = {ours.kind for ours, _ in PAIRS} | {"log_pearson3", "probit_normal", "percentiles"}
    assert tested == set(DISTRIBUTIONS)


def test_log_pearson_is_pearson_of_the_common_logarithm():
    flood = dr.LogPearson3(mean_log=4.232, sd_log=0.153, skew_log=0.401)
    assert dr.quantile(flood, P) == close(10 ** stats.pearson3(0.401, 4.232, 0.153).ppf(P))


@pytest.mark.parametrize("skew", [0.00501, -0.00501])
def test_the_two_forms_of_pearson_meet(skew):
    exact, slight = (law(dr.Pearson3(mean=0, sd=1, skew=g)) for g in (skew * 5.0000001 / 5.01, skew * 4.9999999 / 5.01))
    x = np.array([-6.0, -2, 1, 6])
    assert slight.cdf(x) == close(exact.cdf(x), 1e-5)
    assert slight.sf(x) == close(exact.sf(x), 1e-5)


def test_the_upper_tail_keeps_its_digits():
    assert law(dr.Gumbel(location=0, scale=1)).sf(np.array(50.0)) == close(np.exp(-50))


def test_probit_normal_has_the_mean_it_states():
    u = (np.arange(400_000) + 0.5) / 400_000
    assert dr.quantile(dr.ProbitNormal(mean=1e-3, sd_z=0.3), u).mean() == close(1e-3, 1e-4)


def test_a_lognormal_fit_gives_best_practices_table_i_5_3():
    given = dr.Percentiles(
        percentiles=[5, 16, 50, 84, 95], values=[2.62e-5, 5.8e-5, 9.87e-5, 2.36e-4, 4.32e-4], fit="ln_normal"
    )
    assert (fitted(given).mean, fitted(given).sd) == close((1.41e-4, 1.22e-4), 4e-3)


@pytest.mark.parametrize(
    ("fit", "scale"), [("interpolate", "linear"), ("interpolate", "log"), ("pert", "linear"), ("pert_z", "linear")]
)
def test_three_percentiles_are_met(fit, scale):
    given = dr.Percentiles(percentiles=[5, 50, 95], values=[0.1, 0.25, 0.45], fit=fit, scale=scale)
    assert dr.quantile(given, [0.05, 0.5, 0.95]) == close([0.1, 0.25, 0.45], 1e-7)


def test_percentiles_with_both_bounds_are_straight_in_probability():
    assert mean(dr.Percentiles(percentiles=[0, 20, 100], values=[0, 1, 3])) == close(0.2 * 0.5 + 0.8 * 2)


@pytest.mark.parametrize("mode", [0, 0.02, 0.5, 1])
def test_quick_pert_draws(mode):
    z = np.linspace(-6, 6, 1001)
    exact = stats.beta(1 + 4 * mode, 5 - 4 * mode).ppf(stats.norm.cdf(z))
    assert draws_of([dr.Pert(min=0, mode=mode, max=1)], z)[0] == close(exact, 1e-6)


def test_the_clipped_mean_of_a_normal():
    assert mean(dr.Normal(mean=10, sd=50), 0) == close(10 * stats.norm.cdf(0.2) + 50 * stats.norm.pdf(0.2))


def test_a_tail_without_a_mean_is_refused():
    with pytest.raises(dr.InputError, match="too heavy"):
        mean(dr.GeneralizedPareto(location=0, scale=1, shape=-1.2))


@pytest.mark.parametrize(
    "certain",
    [
        dr.Triangular(min=2, mode=2, max=2),
        dr.Pert(min=2, mode=2, max=2),
        dr.Normal(mean=2, sd=0),
        dr.Uniform(min=2, max=2),
    ],
)
def test_bounds_may_meet(certain):
    assert list(dr.quantile(certain, [0.1, 0.9])) == [2, 2]
    assert list(dr.cdf(certain, [1.9, 2, 2.1])) == [0, 1, 1]
    assert mean(certain) == close(2)
    assert best(certain) == 2
