import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import damrisk_nb as dr
from damrisk_nb import elicitation as el
from damrisk_nb.engine.probability.distributions import mean


def team(*triples):
    points = [dict(zip(("low", "likely", "high"), triple, strict=False)) for triple in triples]
    return [el.Estimate(question="q", estimator="ABCDEFGH"[row], **given) for row, given in enumerate(points)]


def close(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0)


THREE = team((0.001, 0.01, 0.1), (0.01, 0.1, 0.5), (0.1, 0.5, 0.9), ())


def test_median_and_mean_pool_each_point_and_skip_abstentions():
    assert el.pool(THREE).value == dr.Triangular(min=0.01, mode=0.1, max=0.5)
    assert el.pool(THREE, "mean")[1:4] == close((0.037, 0.61 / 3, 0.5))
    assert el.pool(team((0.1,) * 3, (0.2,) * 3)).value == 0.15


def test_geometric_mean_of_odds():
    odds = (1 / 99 * 1 / 9 * 1) ** (1 / 3)
    assert el.pool(THREE, "geometric_odds").likely == close(odds / (1 + odds))
    assert el.pool(team((1e-12,) * 3, (1e-8,) * 3), "geometric_odds").likely == close(1e-10, 1e-7)
    assert el.pool(team((0, 0.1, 1), (0.1, 0.9, 0.9)), "geometric_odds")[1:4] == close((0, 0.5, 1))
    with pytest.raises(dr.InputError, match="0 where another says 1"):
        el.pool(team((0, 0, 0), (1, 1, 1)), "geometric_odds")


def test_linear_pool_is_the_weighted_mixture_of_the_triangles():
    weights = {"A": 1, "B": 2, "C": 5, "D": 9}
    pooled = el.pool(THREE, "linear", weights)
    laws = [stats.triang((m - a) / (b - a), a, b - a) for a, m, b in (e.numbers for e in THREE[:3])]
    shares = np.array([1, 2, 5]) / 8
    assert pooled.mean == close(shares @ [law.mean() for law in laws])
    assert shares @ [law.cdf(pooled.likely) for law in laws] == close(0.5, 1e-9)
    assert (pooled.low, pooled.high) == (0.001, 0.9)
    for x in (0.05, 0.2, 0.33, 0.6, 0.8):
        assert dr.cdf(pooled.value, x) == close(shares @ [law.cdf(x) for law in laws], 0.02)


def test_linear_pool_keeps_single_values_apart_and_drops_a_weight_of_zero():
    pooled = el.pool(team((1e-6,) * 3, (1e-2,) * 3, (0.9,) * 3), "linear", {"A": 3, "B": 1, "C": 0})
    assert list(dr.quantile(pooled.value, [0.01, 0.74, 0.76, 0.99])) == close([1e-6, 1e-6, 1e-2, 1e-2], 1e-9)
    assert mean(pooled.value) == close(0.75e-6 + 0.25e-2, 1e-6)


PROBABILITY = st.one_of(st.sampled_from([0.0, 0.001, 0.1, 0.5, 1.0]), st.floats(-9, 0).map(lambda power: 10**power))
TEAMS = st.lists(st.lists(PROBABILITY, min_size=3, max_size=3).map(sorted), min_size=1, max_size=6)


@given(TEAMS, st.lists(st.floats(0.01, 100), min_size=8, max_size=8))
def test_the_study_gets_the_linear_pools_mean(triples, weights):
    pooled = el.pool(team(*triples), "linear", dict(zip("ABCDEFGH", weights, strict=True)))
    exact = np.average(np.mean(triples, axis=1), weights=weights[: len(triples)])
    assert pooled.mean == close(exact)
    assert mean(pooled.value) == close(exact, 2e-3)


@given(TEAMS, st.sampled_from(["median", "mean", "geometric_odds", "linear"]))
def test_a_pool_is_ordered_within_the_team_and_keeps_unanimity(triples, method):
    if method == "geometric_odds" and any({0, 1} <= set(column) for column in zip(*triples, strict=True)):
        return
    pooled = el.pool(team(*triples), method)
    assert np.min(triples) <= pooled.low <= pooled.likely <= pooled.high <= np.max(triples)
    assert el.pool(team(*[triples[0]] * 3), method).value == team(triples[0])[0].value


def test_spread_in_orders_of_magnitude():
    assert el.spread(THREE) == close((math.log10(50), math.log10(900)))
    assert el.spread(team((0.9,) * 3, (0.999,) * 3), odds=True).likely == close(math.log10(111))
    assert el.spread(team((0, 0.1, 0.2))) == (0, math.inf)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((team(()),), "Nobody"),
        ((THREE, "medain"), 'Did you mean "median"'),
        ((THREE, "linear", {"A": 1}), '"B" needs a weight'),
        ((THREE, "linear", {"A": 0, "B": 0, "C": 0, "D": 1}), "weight of 0"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(dr.InputError, match=words):
        el.pool(*arguments)


def test_the_linear_pool_of_two_camps_has_its_median_between_them():
    assert el.pool(team((0.1,) * 3, (0.3,) * 3), "linear").likely == 0.2
    assert el.pool(team((0.01, 0.05, 0.1), (0.3, 0.4, 0.5)), "linear").likely == close(0.2, 1e-6)
