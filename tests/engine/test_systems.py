import numpy as np
import pytest
from building import RULES, close, dam, normal, one_load, over_normal, subsets, system, table
from scipy.stats import norm

import damrisk_nb as dr

MATRIX = ((1, 0.8, 0.2), (0.8, 1, -0.1), (0.2, -0.1, 1))


def steps(p, losses):
    """Dams that fail, with that annual probability, when a standard normal load passes a step."""
    return [
        dam(normal(0, 1), [normal(norm.isf(each), 0)], loss, name=f"D{n}")
        for n, (each, loss) in enumerate(zip(p, losses, strict=True))
    ]


@pytest.mark.parametrize(("dependence", "rel"), [(0.0, 1e-5), (0.7, 1e-5), (-0.3, 1e-5), (-0.5, 3e-5), (MATRIX, 1e-3)])
@pytest.mark.parametrize("rule", RULES)
def test_three_dams_against_the_multivariate_normal(dependence, rel, rule):
    p, losses = np.array([0.3, 0.1, 0.2]), np.array([5.0, 40, 12])
    cases = subsets(tuple(p), dependence)
    afp, risk = (
        sum(chance for _, chance in cases),
        sum(chance * RULES[rule](losses[failed]) for failed, chance in cases),
    )
    result = dr.analyze(system(steps(p, losses), dependence, rule))
    assert (result.failure_probability, result.risk.failure) == close((afp, risk), rel)


@pytest.mark.parametrize(("as_matrix", "rel"), [(False, 1e-7), (True, 2e-3)])
def test_correlated_dams_at_dam_scale(as_matrix, rel):
    p, z = 1e-7, norm.ppf(1e-7)
    both = over_normal(lambda t: (t < z) * norm.cdf((z - 0.95 * t) / np.sqrt(1 - 0.95**2)), [z])
    dependence = [[1, 0.95, 0], [0.95, 1, 0], [0, 0, 1]] if as_matrix else 0.95
    dams = steps([p, p, 1e-30], [10, 30, 1])[: 2 + as_matrix]
    result = dr.analyze(system(dams, dependence, "maximum"))
    assert (result.failure_probability, result.risk.failure) == close((2 * p - both, 30 * p + 10 * (p - both)), rel)
    assert result.error < rel


def test_one_load_on_two_segments_is_two_independent_modes():
    hazard, responses = (
        table([90, 110, 130, 150], [0.5, 1e-2, 1e-4, 1e-6]),
        [normal(135, 8), table([120, 145], [0, 0.9])],
    )
    losses = [table([90, 150], [5, 50]), table([90, 150], [20, 30])]
    segments = [dam(hazard, [p], loss, name=name) for p, loss, name in zip(responses, losses, "AB", strict=True)]
    found = dr.analyze(system(segments, "positive", "maximum"))
    expected = dr.analyze(dam(hazard, responses, losses, method="joint", rule="maximum"))
    assert (found.failure_probability, found.risk.failure) == close(
        (expected.failure_probability, expected.risk.failure), 1e-6
    )


@pytest.mark.parametrize(("dependence", "both"), [("independent", 0.02), ("positive", 0.1), ("negative", 0.0)])
def test_separate_loads_in_a_system(dependence, both):
    dams = [
        dam(one_load(0.2), [0.5], 10, name="A", non_failure=1),
        dam(one_load(0.1), [0.4], 30, name="B", non_failure=2),
    ]
    result = dr.analyze(system(dams, dependence, "maximum"))
    assert result.failure_probability == close(0.14 - both * 0.2)
    assert result.risk.failure == close(0.1 * 10 + 0.04 * 30 - both * 0.2 * 10)
    assert result.risk.background == close(0.2 + 0.2 - both)


def test_the_system_curve_counts_years_in_which_both_fail():
    result = dr.analyze(system(steps([0.2, 0.1], [10, 30])))
    assert result.fn_curve().to_numpy() == close(np.array([[10, 0.28], [30, 0.1], [40, 0.02]]))


def test_two_hundred_independent_components():
    dams = [dam(one_load(0.01), [0.5], float(n), name=f"D{n}") for n in range(1, 201)]
    result = dr.analyze(system(dams, rule="maximum"))
    assert result.failure_probability == close(1 - 0.995**200)
    assert result.risk.failure == close(0.005 * 0.995 ** np.arange(200) @ np.arange(200, 0, -1))


def test_an_upstream_failure_is_a_load_downstream():
    upstream = dam(normal(100, 10), [normal(125, 6)], name="Upper")
    routed = dr.Cascade(upstream=upstream, no_breach=dr.Linear(slope=0.5), breach=dr.Linear(slope=0.5, intercept=20))
    result = dr.analyze(dam(routed, [table([75, 75], [0, 1])]))

    def given(z):
        x = 100 + 10 * z
        return norm.cdf(x, 125, 6) * (x > 110) + norm.sf(x, 125, 6) * (x > 150)

    assert result.failure_probability == close(over_normal(given), 1e-8)
    assert result.by_range["failure_probability"].sum() == close(result.failure_probability, 1e-8)
    assert dr.evaluate(routed, "hazard", 75) == close(result.failure_probability, 1e-2)


def test_an_empty_study_has_no_risk():
    result = dr.analyze(dr.Study(name="Empty", components=[]))
    assert (result.failure_probability, *result.risk) == (0,) * 6
    assert result.fn_curve().empty
    assert dr.simulate(result.study, 10).risk.total.tolist() == [0] * 10


def test_a_few_large_losses_keep_their_levels_among_many_small_ones():
    small = dam(normal(100, 10), [1e-9] * 5, [table([50, 150], [1, n]) for n in range(2, 7)], "Small")
    large = [dam(dr.Loads(x=[1], p=[0.3]), [1], loss, f"Large {loss}") for loss in (100, 200, 400)]
    expected = sum(p * max(np.array([100, 200, 400])[failed]) for failed, p in subsets((0.3, 0.3, 0.3), 0.5))
    assert dr.analyze(system([small, *large], 0.5, "maximum"), warn=False).risk.incremental == close(expected, 1e-5)


def test_the_least_of_the_losses_is_exactly_zero_where_one_always_is():
    hazard = table([10, 40, 60, 90], [0.9, 0.5, 0.18, 0.03])
    dams = [dam(hazard, [table([10, 90], [0, 0.5])], 50, f"Dam {loss}", non_failure=loss) for loss in (0, 7, 9)]
    result = dr.analyze(system(dams, rule="minimum"), warn=False)
    assert result.risk.background == 0 and result.converged


def test_the_error_counts_the_levels_of_loss(monkeypatch):
    dams = [dam(normal(0, 1), [1.0], dr.Linear(intercept=20 + n), f"D{n}") for n in range(2)]
    spread = np.sqrt(2 * (1 - 0.9))
    exact = 21 * norm.cdf(1 / spread) + 20 * norm.cdf(-1 / spread) + spread * norm.pdf(1 / spread)  # Clark (1961)
    assert dr.analyze(system(dams, 0.9, "maximum")).risk.failure == close(exact, 2e-6)
    monkeypatch.setattr("damrisk_nb.engine.risk.study_risk.LEVELS", 24)
    rough = dr.analyze(system(dams, 0.9, "maximum"), warn=False)
    assert 1e-5 < abs(rough.risk.failure / exact - 1) < rough.error


def test_a_loss_that_many_loads_share_keeps_its_own_level():
    """Both are at the plateau in most years, so the least loss is too."""
    loss = table([-8, -2, 2, 8], [0, 50, 50, 100])
    dams = [dam(normal(0, 1), [1.0], loss, name) for name in "AB"]

    def least(z):  # the density of the lower of two deviates, over that of one
        return np.interp(z, loss.x, loss.y) * 2 * norm.sf(z * np.sqrt(0.5 / 1.5))

    assert dr.analyze(system(dams, 0.5, "minimum")).risk.failure == close(over_normal(least), 1e-6)
