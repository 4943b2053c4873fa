"""Levees of many reaches: realizations within 0.5%, and F-N curves within 2% wherever F is above 1E-9."""

import warnings
from itertools import product

import numpy as np
import pytest
from building import close, dam, normal, one_load, system, table, tri
from scipy import stats
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb.verification import risk_test

FACTOR = np.arange(-10, 10, 0.01)
DENSITY = 0.01 * norm.pdf(FACTOR)


def reaches(count, rho, loss=10.0, rule="additive", capacity=121.0, hazard=None):
    parts = [dam(hazard or normal(100, 5), [normal(capacity, 1.5)], loss, f"R{n}") for n in range(count)]
    return system(parts, rho, rule)


def failing_given(rho, capacity=121.0):
    """One reach's probability, at each value of the common factor."""
    return norm.cdf((100 + 5 * np.sqrt(rho) * FACTOR - capacity) / np.sqrt(25 * (1 - rho) + 1.5**2))


def f_at(result, n, risk="incremental"):
    curve = result.fn_curve(risk)
    return np.append(curve["f"], 0)[np.searchsorted(curve["n"], np.asarray(n) * (1 - 1e-9))]


@pytest.mark.filterwarnings("error::damrisk_nb.RiskWarning")
@pytest.mark.parametrize(("count", "rho"), [(10, 0.3), (20, 0.9), (100, 0.6), (30, 1.0), (12, 0.0)])
def test_the_count_of_failing_reaches_is_a_binomial_over_the_common_factor(count, rho):
    result, k = dr.analyze(study := reaches(count, rho)), np.arange(1, count + 1)
    exact = stats.binom.sf(k[:, None] - 1, count, failing_given(rho)) @ DENSITY
    assert result.failure_probability == close(exact[0], 3 * result.error + 1e-9)
    assert f_at(result, 10 * k[exact > 1e-9]) == close(exact[exact > 1e-9], 0.02)
    assert dr.simulate(study, 2).failure_probability == close([exact[0]] * 2, 5e-3)


@pytest.mark.filterwarnings("error::damrisk_nb.RiskWarning")
@pytest.mark.parametrize(("rule", "rho"), [*product(["additive", "maximum", "minimum"], [0.5, 1.0]), ("average", 1.0)])
def test_losses_that_grow_with_the_load(rule, rho):
    """Two reaches, by brute force on a fine grid of both loads."""
    loss = table([110, 140], [5, 80])
    result = dr.analyze(reaches(2, rho, loss, rule, 118))
    z = np.arange(1.0, 8, 0.004) + 0.002
    p, lost, mass = norm.cdf(100 + 5 * z, 118, 1.5), np.interp(100 + 5 * z, [110, 140], [5, 80]), 0.004 * norm.pdf(z)
    both = np.diag(mass * p * p)
    if rho < 1:
        both = (mass * p)[:, None] * 0.004 * norm.pdf(z, rho * z[:, None], np.sqrt(1 - rho**2)) * p
    combine = {"additive": np.add, "maximum": np.maximum, "minimum": np.minimum, "average": lambda a, b: (a + b) / 2}
    together, alone = combine[rule](lost[:, None], lost), 2 * (mass * p - both.sum(axis=1))
    curve = result.fn_curve()
    curve = curve[curve["f"] > 1e-9].iloc[5::15]
    exact = [both[together >= n].sum() + alone[lost >= n].sum() for n in curve["n"]]
    assert curve["f"].tolist() == close(exact, 0.025)  # the grid's own steps take up to 1%


@pytest.mark.parametrize(
    ("dependence", "rule"),
    [
        (0.8, "additive"),
        (0.5, "maximum"),
        ("positive", "maximum"),
        ("positive", "average"),
        ("negative", "minimum"),
        ("independent", "maximum"),
        ([[1, 0.9, 0.5], [0.9, 1, 0.7], [0.5, 0.7, 1]], "maximum"),
    ],
)
def test_each_realization_of_a_system_is_the_analysis_of_its_inputs(dependence, rule):
    def study(inputs):
        parts = [
            dam(
                table([100, 110, 125], [0.5, aep, 1e-7]),
                [table([108, 116], [0, p]), table([114 + n / 10] * 2, [0, 0.9])],
                table([100, 125], [1, loss]),
                f"R{n}",
                top=114 + n / 10,
            )
            for n, (aep, p, loss) in enumerate(inputs)
        ]
        return system(parts, dependence, rule)

    runs = dr.simulate(study([(tri(1e-3, 4e-3, 1e-2), tri(0.05, 0.2, 0.5), tri(10, 30, 90))] * 3), 3, warn=False)
    assert not any("did not converge" in text for text in runs.warnings)
    for row, inputs in enumerate(runs.inputs.to_numpy()):
        exact = dr.analyze(study(inputs.reshape(3, 3)), warn=False)
        found = runs.failure_probability[row], runs.inundation_probability[row], runs.risk.incremental[row]
        assert found == close((exact.failure_probability, exact.inundation_probability, exact.risk.incremental), 5e-3)


@pytest.mark.parametrize("rule", ["additive", "maximum", "minimum", "average"])
@pytest.mark.parametrize("dependence", ["independent", 0.7, "positive"])
def test_a_band_without_uncertainty_is_the_curve(dependence, rule):
    parts = [dam(normal(100, 5), [normal(112, 3)], loss, f"R{loss}") for loss in (10, 17, 40)]
    study = system(parts, dependence, rule, guideline="ferc")
    band, result = dr.simulate(study, 3).fn_band(), dr.analyze(study)
    low, high = f_at(result, band["n"] * 1.05), f_at(result, band["n"] / 1.05)  # a sum is placed to within a level
    assert ((band["median"] >= 0.98 * low) & (band["median"] <= 1.02 * high)).all()
    assert dr.simulate(study, 3).ratios()["F = 1E-3 / N"] == close([dr.verdict(result).ratio] * 3, 0.04)


def test_a_band_and_its_confidence_use_every_realization():
    study = system([dam(one_load(1e-3), [dr.Uniform(min=0, max=1)], 20)], guideline="ferc")
    runs = dr.simulate(study, 3000, sampling="monte_carlo")
    assert runs.fn_band()["mean"][0] == close(runs.failure_probability.mean())
    assert runs.confidence()["any"] == close(np.mean(runs.failure_probability > 1e-3 / 20), 1e-3)


def test_a_curve_that_is_sampled_says_how_rough_it_is():
    count = 12
    matrix = 0.8 ** np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    with pytest.warns(dr.RiskWarning, match="F-N curve may be out by"):
        dr.analyze(reaches(count, matrix.tolist())).fn_curve()


def test_a_curve_whose_losses_were_merged_says_how_rough_it_is():
    with pytest.warns(dr.RiskWarning, match="F-N curve may be out by"):
        dr.analyze(reaches(2, 0.5, table([110, 140], [5, 80]), "average", 118)).fn_curve()


def test_the_chance_of_a_large_loss_takes_the_loss_s_own_spread():
    result = dr.analyze(dam(one_load(1e-3), [tri(0, 0.01, 0.05)], dr.LogNormal(mean_log=2, sd_log=0.4)))
    assert result.loss_exceedance([100, 1000]) == close(2e-5 * norm.sf([0, 2.5]), 0.03)


@pytest.mark.parametrize("dams", [2, 7])
def test_a_long_cascade(dams):
    """Each breach adds a foot, and each dam fails at 0.1 whatever its load, so the added feet are a binomial."""
    hazard = normal(100, 2)
    for n in range(dams):
        upstream = dam(hazard, [0.1], name=f"Dam {n}")
        hazard = dr.Cascade(upstream=upstream, no_breach=dr.Linear(), breach=dr.Linear(intercept=1))
    k = np.arange(dams + 1)
    exact = stats.binom.pmf(k, dams, 0.1) @ norm.sf(108 - k, 100, 2)
    with warnings.catch_warnings(action="error"):
        result = dr.analyze(study := dam(hazard, [table([108, 108], [0, 1])]))
    assert result.failure_probability == close(exact, min(3 * result.error + 1e-9, 1e-3))
    assert dr.simulate(study, 2).failure_probability[0] == close(exact, 5e-3)


def test_a_vast_loss_at_an_absurd_load_does_not_blur_the_ordinary_ones():
    """Two joint modes each fail half the time, so the first dam loses 10, 100 or 110, or nothing."""
    vast = dr.Additive(functions=[100, table([150, 151], [0, 1e12])])
    first = dam(normal(100, 5), [0.5, 0.5], [10, vast], "First", "joint")
    result = dr.analyze(system([first, dam(normal(100, 5), [1.0], 50, "Second")], rule="maximum"), warn=False)
    assert result.risk.failure == close((50 + 50 + 100 + 110) / 4, 1e-6)


def test_an_f_n_curve_can_be_read_between_its_rows():
    parts = [dam(normal(100, 5), [normal(112, 3)], table([90, 130], [0, 400]), name) for name in "AB"]
    result, n = dr.analyze(system(parts), warn=False), np.linspace(150, 330, 40)
    assert result.loss_exceedance(n) == close(f_at(result, n), 0.01)


def test_a_rough_curve_says_so_in_a_warning_and_on_its_chart():
    result = dr.analyze(risk_test(40))
    with pytest.warns(dr.RiskWarning, match="may be out by about"):
        assert result.fn_curve("total").attrs["error"] > 0.02
    with warnings.catch_warnings():
        warnings.simplefilter("error", dr.RiskWarning)
        assert "may be out" in dr.charts.fn_curve(result, risk="total").to_json()
