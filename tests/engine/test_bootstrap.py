import numpy as np
import pytest
from scipy import integrate, optimize, stats

import damrisk_nb as dr
from damrisk_nb.engine.probability.bootstrap import replicates
from damrisk_nb.engine.probability.bootstrap_fits import fit
from damrisk_nb.model.values import DISTRIBUTIONS


class Hosking(stats.rv_continuous):
    """A generalized normal or logistic distribution, which SciPy lacks, written from its definition."""

    def _argcheck(self, k):
        return np.isfinite(k)

    def _ppf(self, p, k):
        return (1 - np.exp(-k * getattr(stats, self.name).ppf(p))) / k

    def _pdf(self, x, k):
        inside = np.maximum(1 - k * x, 1e-300)
        return getattr(stats, self.name).pdf(-np.log(inside) / k) / inside * (k * x < 1)


# Each family's SciPy twin, from our location, scale and shapes; and the shapes to test it at.
TWINS = {
    "normal": (lambda a, b: stats.norm(a, b), []),
    "exponential": (lambda a, b: stats.expon(a, b), []),
    "gumbel": (lambda a, b: stats.gumbel_r(a, b), []),
    "logistic": (lambda a, b: stats.logistic(a, b), []),
    "gamma": (lambda a, b, k: stats.gamma(k, a, b), [3.0]),
    "weibull": (lambda a, b, k: stats.weibull_min(k, a, b), [1.7]),
    "pearson3": (lambda a, b, k: stats.pearson3(k, a, b), [-0.6]),
    "gev": (lambda a, b, k: stats.genextreme(k, a, b), [-0.1]),
    "generalized_pareto": (lambda a, b, k: stats.genpareto(-k, a, b), [0.2]),
    "generalized_normal": (lambda a, b, k, twin=Hosking(name="norm"): twin(k, a, b), [-0.3]),  # noqa: B008
    "generalized_logistic": (lambda a, b, k, twin=Hosking(name="logistic"): twin(k, a, b), [-0.1]),  # noqa: B008
    "kappa4": (lambda a, b, k, h: stats.kappa4(h, k, a, b), [0.1, 0.4]),
}
PARENTS = [
    dr.Normal(mean=30, sd=5),
    dr.LnNormal(mean=85, sd=20),
    dr.LogNormal(mean_log=3, sd_log=0.5),
    dr.Pearson3(mean=10, sd=2, skew=-0.5),
    dr.LogPearson3(mean_log=4.2, sd_log=0.15, skew_log=0.4),
    dr.Gamma(scale=10, shape=5),
    dr.Weibull(scale=3, shape=2),
    *(kind(location=10, scale=2) for kind in (dr.Exponential, dr.Gumbel, dr.Logistic)),
    *(
        kind(location=10, scale=2, shape=0.1)
        for kind in (dr.Gev, dr.GeneralizedLogistic, dr.GeneralizedNormal, dr.GeneralizedPareto)
    ),
    dr.Kappa4(location=8.7, scale=3.1, shape=0.14, shape2=0.3),
]
PAIRINGS = [
    pytest.param(parent, estimator, id=f"{parent.kind}-{estimator}")
    for parent in PARENTS
    for estimator in (["l_moments"] if parent.kind == "kappa4" else ["moments", "l_moments", "likelihood"])
]


def records(family):
    twin, shapes = TWINS[family]
    return np.sort(twin(0, 1, *shapes).ppf(np.random.default_rng(0).random((2, 200))))


def over_probability(function):
    return integrate.tanhsinh(function, 1e-16, 1 - 1e-16, rtol=1e-9).integral


@pytest.mark.parametrize("family", [family for family in TWINS if family != "kappa4"])
def test_a_fit_by_moments_has_the_moments_of_its_record(family):
    for record, found in zip(records(family), fit(family, "moments", records(family)).T, strict=True):
        ppf = TWINS[family][0](*found).ppf
        mean = over_probability(ppf)
        second, third = (over_probability(lambda p, f=ppf, m=mean, r=r: (f(p) - m) ** r) for r in (2, 3))
        count = 2 if family in ("gamma", "weibull") else len(found)
        wanted = [record.mean(), record.std(ddof=1), stats.skew(record, bias=False)]
        assert [mean, second**0.5, third / second**1.5][:count] == pytest.approx(wanted[:count], rel=1e-4, abs=0)


@pytest.mark.parametrize("family", TWINS)
def test_a_fit_by_l_moments_has_the_l_moments_of_its_record(family):
    for record, found in zip(records(family), fit(family, "l_moments", records(family)).T, strict=True):
        ppf, count = TWINS[family][0](*found).ppf, 2 if family in ("gamma", "weibull") else len(found)
        legendre = [np.polynomial.Legendre.basis(r, [0, 1]) for r in range(count)]
        moments = [over_probability(lambda p, f=ppf, weight=weight: f(p) * weight(p)) for weight in legendre]
        wanted = stats.lmoment(record, range(1, count + 1), standardize=False)
        assert moments == pytest.approx(wanted, rel=1e-4, abs=0)


@pytest.mark.parametrize("family", [family for family in TWINS if family not in ("normal", "kappa4")])
def test_no_search_finds_a_likelier_fit(family):
    twin, shapes = TWINS[family]
    record, found = records(family)[0], fit(family, "likelihood", records(family))[:, 0]
    fixed = {"gamma": [0], "weibull": [0], "exponential": record[:1], "generalized_pareto": record[:1]}.get(family, [])

    def unlikelihood(free):
        return -twin(*fixed, *free).logpdf(record).sum()

    best = optimize.minimize(unlikelihood, [0, 1, *shapes][len(fixed) :], method="Nelder-Mead", tol=1e-4)
    assert unlikelihood(found[len(fixed) :]) <= best.fun + 1e-5
    assert found == pytest.approx([*fixed, *best.x], abs=2e-3)


def test_every_kind_that_the_model_accepts_is_tested():
    assert {parent.kind for parent in PARENTS} == set(
        {kind for kind, cls in DISTRIBUTIONS.items() if cls.fitted_to_records}
    )


@pytest.mark.parametrize(("parent", "estimator"), PAIRINGS)
def test_long_records_give_back_the_parent_in_its_own_fields(parent, estimator):
    fits = replicates(parent, 2000, estimator, 60)
    assert list(fits) == list(type(parent).model_fields)
    for name, values in fits.items():
        assert abs(values.mean() - getattr(parent, name)) < 1.5 * values.std() < 0.3 * abs(getattr(parent, name)) + 0.1


@pytest.mark.parametrize(("parent", "estimator"), PAIRINGS)
def test_short_records_give_valid_distributions_and_the_same_again(parent, estimator):
    fits = replicates(parent, 25, estimator, 200, seed=3)
    assert all(values.shape == (200,) and np.isfinite(values).all() for values in fits.values())
    assert all((fits[name] > 0).all() for name in fits if name.startswith(("sd", "scale")))
    np.testing.assert_equal(fits, replicates(parent, 25, estimator, 200, seed=3))


@pytest.mark.parametrize("aep", [0.1, 1e-2, 1e-4])
def test_the_mean_normal_curve_is_student_t_far_better_than_random_draws_would_give(aep):
    # A new year's value, less a record's mean, over the record's standard deviation is Student's t.
    fits, n = replicates(dr.Normal(mean=0, sd=1), 50, "moments", 8192), 50
    load = fits["mean"] + fits["sd"] * stats.t.isf(aep, n - 1) * np.sqrt(1 + 1 / n)
    assert stats.norm.sf(load).mean() == pytest.approx(aep, rel=1e-3 if aep > 1e-3 else 1e-2, abs=0)


def test_an_exponential_fit_by_likelihood_has_its_exact_distribution():
    fits = replicates(dr.Exponential(location=5, scale=2), 30, "likelihood", 4000)
    assert stats.kstest(fits["location"], stats.expon(5, 2 / 30).cdf).pvalue > 0.001
    assert stats.kstest(fits["scale"], stats.gamma(29, scale=2 / 30).cdf).pvalue > 0.001


def test_a_kappa_record_too_heavy_for_a_kappa_is_fitted_as_a_generalized_logistic():
    record = stats.t(2.5).ppf((np.arange(100) + 0.5) / 100)[None] + np.linspace(0, 1, 100) ** 8
    logistic = fit("generalized_logistic", "l_moments", record)[:, 0]
    assert fit("kappa4", "l_moments", record)[:, 0] == pytest.approx([*logistic, -1], rel=1e-4, abs=0)


def test_a_certain_value_stays_certain():
    fits = replicates(dr.Pearson3(mean=4, sd=0, skew=0.3), 50, "likelihood", 3)
    np.testing.assert_equal(fits, {"mean": [4] * 3, "sd": [0] * 3, "skew": [0.3] * 3})


@pytest.mark.parametrize(
    ("parent", "length", "estimator", "message"),
    [
        (dr.Kappa4(location=0, scale=1, shape=0, shape2=0), 50, "moments", 'estimator to "l_moments"'),
        (dr.Gev(location=0, scale=1, shape=-0.4), 50, "moments", "shape above -0.333.*-0.4.*l_moments"),
        (dr.Gev(location=0, scale=1, shape=-1.2), 50, "l_moments", "Remove the record length"),
        (dr.LogPearson3(mean_log=3, sd_log=0.2, skew_log=1.8), 50, "likelihood", "skew below 1.41"),
        (dr.Pearson3(mean=0, sd=1, skew=1.3), 10, "likelihood", "records of 10 years have no pearson3 fit"),
        (dr.Normal(mean=0, sd=1), 50, "guess", "not an estimator"),
    ],
)
def test_an_unsound_pairing_is_refused_with_the_remedy(parent, length, estimator, message):
    with pytest.raises(dr.InputError, match=message):
        replicates(parent, length, estimator, 500)
