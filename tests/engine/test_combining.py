"""Modes under one load: every method at every dependence."""

import numpy as np
import pytest
from building import RULES, close, correlations, dam, normal, one_load, over_normal, subsets, table
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb.engine.risk import combining

P, LOSSES = [0.3, 0.1, 0.2], [5.0, 40.0, 12.0]
MATRIX = ((1, 0.6, -0.2), (0.6, 1, 0.3), (-0.2, 0.3, 1))


def test_the_example_of_best_practices_chapter_i_5():
    assert combining.union(P) == close(0.496)
    assert combining.common_cause(P) == close([0.248, 0.496 / 6, 0.496 / 3])
    assert combining.equal_shares(P) == close([0.257, 0.077, 0.162])
    assert combining.unimodal_bounds(P) == close((0.3, 0.496))


@pytest.mark.parametrize(
    ("dependence", "rel"), [(0.0, 1e-5), (0.5, 1e-5), (0.9995, 2e-5), (-0.3, 1e-5), (-0.5, 2e-5), (MATRIX, 3e-4)]
)
def test_joint_modes_against_the_multivariate_normal(dependence, rel):
    cases = subsets(tuple(P), dependence)
    assert combining.union(P, dependence) == close(sum(chance for _, chance in cases), rel)
    assert combining.equal_shares(P, dependence) == close(
        sum(chance * failed / failed.sum() for failed, chance in cases), rel
    )
    for rule, combine in RULES.items():
        result = dr.analyze(dam(one_load(), P, LOSSES, method="joint", dependence=dependence, rule=rule, non_failure=2))
        expected = sum(chance * combine(np.array(LOSSES)[failed]) for failed, chance in cases)
        assert result.risk.failure == close(expected, rel)
        loss, p = result._risk.annual_losses("failure")[:2]
        assert loss @ p == close(expected, rel)


def test_perfect_dependence():
    assert combining.union(P, "positive") == 0.3
    assert combining.equal_shares(P, "positive") == close([0.1 / 3 + 0.05 + 0.1, 0.1 / 3, 0.1 / 3 + 0.05])
    assert combining.union([0.3, 0.5], "negative") == close(0.8)
    assert combining.equal_shares([0.7, 0.5], "negative") == close([0.6, 0.4])


@pytest.mark.parametrize("rho", [0.9, 0.999, -0.6])
@pytest.mark.parametrize("p", [0.4, 1e-9])
def test_two_correlated_modes_keep_their_digits(rho, p):
    z = norm.ppf(p)
    both = over_normal(lambda t: (t < z) * norm.cdf((z - rho * t) / np.sqrt(1 - rho**2)), [z, z - 0.1])
    assert combining.union([p, p], rho) == close(2 * p - both, 1e-8)


def test_a_matrix_at_dam_scale_probabilities():
    """The third mode is independent of the others, so the union has a one-dimensional form."""
    p, z = 1e-7, norm.ppf(1e-7)
    both = over_normal(lambda t: (t < z) * norm.cdf((z - 0.95 * t) / np.sqrt(1 - 0.95**2)), [z])
    result = dr.analyze(dam(one_load(), [p] * 3, dependence=[[1, 0.95, 0], [0.95, 1, 0], [0, 0, 1]]))
    assert result.failure_probability == close(3 * p - both, 1e-3)
    assert 0 < result.error < 1e-3


def test_many_negative_modes_by_sampling():
    rng = np.random.default_rng(0)
    p = np.linspace(0.01, 0.08, 20)
    e = rng.standard_normal((400_000, 20))
    sampled = ((e - e.mean(axis=1, keepdims=True)) * np.sqrt(20 / 19) < norm.ppf(p)).any(axis=1).mean()
    assert combining.union(p, "negative") == close(sampled, 5e-3)


@pytest.mark.parametrize(("rho", "rel"), [(0.0, 1e-7), (0.6, 1e-7), (-0.6, 1e-7), (1.0, 1e-6), (-1.0, 1e-6)])
def test_two_competing_normal_capacities(rho, rel):
    """Mode 1 is first when C1 - C2 < 0 and C1 - load < 0, which are jointly normal."""
    result = dr.analyze(dam(normal(100, 10), [normal(130, 12), normal(126, 5)], method="competing", dependence=rho))
    sd_gap, sd_margin = np.sqrt(144 + 25 - 2 * rho * 60), np.hypot(12, 10)
    r, a, b = (144 - rho * 60) / sd_gap / sd_margin, -4 / sd_gap, -30 / sd_margin
    first = over_normal(lambda t: (t < a) * norm.cdf((b - r * t) / np.sqrt(1 - r * r)), [a])
    assert result.modes[0].failure_probability == close(first, rel)


@pytest.mark.parametrize("dependence", [0.5, "negative", MATRIX])
def test_three_competing_modes_by_sampling(dependence):
    means, sds = np.array([105.0, 100, 110]), np.array([10.0, 4, 20])
    matrix = correlations(-0.5 if dependence == "negative" else dependence, 3)
    capacity = means + sds * np.random.default_rng(0).multivariate_normal(np.zeros(3), matrix, 1_000_000)
    sampled = np.bincount(capacity.argmin(axis=1), capacity.min(axis=1) < 98) / 1e6
    result = dr.analyze(
        dam(dr.Loads(x=[98], p=[1]), [*map(normal, means, sds)], method="competing", dependence=dependence)
    )
    assert [mode.failure_probability for mode in result.modes] == close(sampled, 1e-2)


def test_competing_modes_that_jump_together_share_equally():
    result = dr.analyze(dam(one_load(), P, method="competing"))
    assert [mode.failure_probability for mode in result.modes] == close([0.257, 0.077, 0.162])


def test_a_falling_response_cannot_compete():
    falling = table([90, 100, 110], [0, 0.4, 0.2])
    with pytest.raises(dr.InputError, match=r'"Dam/M2" falls from 0.4 above a load of 100'):
        dr.analyze(dam(normal(100, 10), [normal(130, 5), falling], method="competing"))


def test_exclusive_modes_add_and_are_scaled_past_one():
    assert dr.analyze(dam(one_load(), P, LOSSES, method="exclusive")).risk.failure == close(np.dot(P, LOSSES))
    with pytest.warns(dr.RiskWarning, match="summed past 1"):
        result = dr.analyze(dam(one_load(), [0.9, 0.6], method="exclusive"))
    assert [mode.failure_probability for mode in result.modes] == close([0.6, 0.4])


@pytest.mark.parametrize("freeze_consequences", [False, True])
def test_freezing_holds_the_shares_from_the_first_certain_failure(freeze_consequences):
    combination = dr.Combination(freeze=True, freeze_consequences=freeze_consequences)
    responses, loss = [table([90, 110], [0, 1]), table([100, 140], [0, 1])], dr.Linear()
    result = dr.analyze(dam(normal(100, 10), responses, loss, combination=combination))

    def second(z):
        x = 100 + 10 * z
        a, b = np.clip((min(x, 110) - 90) / 20, 0, 1), np.clip((min(x, 110) - 100) / 40, 0, 1)
        return b * (a + b - a * b) / (a + b) * (min(x, 110) if freeze_consequences else x) if b else 0

    assert result.modes[1].incremental == close(over_normal(second), 1e-8)


def test_separate_loads_freeze_at_a_load():
    loads, x = dr.Loads(x=[1, 2, 3], p=[0.1, 0.01, 0.001]), [1, 2, 3]
    frozen = dam(loads, [table(x, [0.5, 1, 1]), table(x, [0.1, 0.25, 1])], combination=dr.Combination(freeze=True))
    assert list(dr.analyze(frozen).by_range.query("mode == 'M2'")["adjusted"]) == close([0.55 / 6, 0.2, 0.2])


def test_appendix_p_table_1():
    assert dr.combination_rule("loadings")[:2] == ("add", "add")
    assert dr.combination_rule("modes")[:2] == ("bounds", "bounds")
    assert dr.combination_rule("modes", similar_consequences=False)[:2] == ("bounds", "add")
    assert dr.combination_rule("segments")[:2] == dr.combination_rule("dams")[:2] == ("bounds", "add")
    assert dr.combination_rule("foundation_segments")[:2] == ("bounds", "bounds")
    assert dr.combination_rule("foundation_segments", same_origin=False)[:2] == ("add", "add")
    assert dr.combination_rule("modes", [1e-3, 1e-5])[:2] == ("add", "add")
    wide = dr.combination_rule("modes", [0.1] * 5)
    assert wide.probability == "bounds"
    assert wide.bounds == close((0.1, 1 - 0.9**5))
