import math

import numpy as np
import pytest
from building import close, dam, one_load, system
from hypothesis import given
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb.model.errors import InputError

ALL = "Dam/combination/dependence"
AB, AC, BC = f"{ALL}/1/2", f"{ALL}/1/3", f"{ALL}/2/3"


def matrix(ab, ac, bc):
    return ((1, ab, ac), (ab, 1, bc), (ac, bc, 1))


def union(*pairs):
    """Of three even chances: one less the trivariate normal's orthant."""
    return 7 / 8 - sum(map(math.asin, pairs)) / (4 * math.pi)


def of_modes(dependence, count=3, guideline=None, **more):
    study = system([dam(one_load(), [0.5] * count, dependence=dependence, **more)])
    return dr.Sensitivity(study, output="failure_probability", guideline=guideline)


def correlations(found):
    return {each.address: each for each in found.inputs if each.kind == "correlation"}


def test_each_pair_has_an_input_within_the_range_of_a_partial_correlation():
    found = of_modes(matrix(0.2, 0.6, 0.8))
    assert list(correlations(found)) == [AB, AC, BC]
    first = found.input(f"{ALL}/2/1")
    assert (first.address, first.name) == (AB, "Correlation between M1 and M2 (Dam)")
    assert (first.minimum, first.maximum) == (0, 0.96)  # 0.6 x 0.8, less and plus 0.8 x 0.6
    assert found.bounds(AB, {AC: 0}) == (-0.6, 0.6) and found.bounds("Dam/M1/response", {AC: 0}) == (0, 1)


def test_a_pair_is_set_on_both_sides_and_kept_as_an_alternative():
    found = of_modes(matrix(0.2, 0.6, 0.8))
    kept = dr.Alternative(name="Apart", changes=found.changes({AB: -0.5, AC: 0}))
    study = dr.Study.from_json(found.model.replace(alternatives=[kept]).to_json())
    assert study.alternative("Apart").get(ALL) == matrix(-0.5, 0, 0.8)


def test_swings_slopes_sweeps_and_tipping_points_of_a_pair_follow_the_orthant():
    found = of_modes(matrix(0.2, 0.6, 0.8), guideline=union(0.5, 0.6, 0.8))
    row = found.swings(AB).iloc[0]
    assert [row["at_low"], row["at_high"]] == close([union(0, 0.6, 0.8), union(0.7, 0.6, 0.8)], rel=1e-4)
    assert found.derivatives(AB)["derivative"][0] == close(-1 / (4 * math.pi * math.sqrt(0.96)), rel=1e-2)
    assert found.tipping_point(AB) == close(0.5, rel=1e-3)
    frame = found.sweep(AB)
    assert (frame["value"].min(), frame["value"].max()) == (0, 0.96)
    assert frame["output"].tolist() == close([union(x, 0.6, 0.8) for x in frame["value"]], rel=1e-3)


def test_a_matrix_between_hazards_has_its_pairs():
    dams = [dam(dr.Loads(x=[0, 1], p=[0.5, 0.5]), [dr.Table(x=[0, 1], y=[0, 1])], name=name) for name in "ABC"]
    found = dr.Sensitivity(system(dams, matrix(0.1, 0.2, 0.3)), output="failure_probability")
    assert found.input("system/dependence/2/3").name == "Correlation between the hazards of B and C"
    assert found.evaluate({"system/dependence/2/3": -0.7}) == close(union(0.1, 0.2, -0.7), rel=1e-3)


@given(st.integers(2, 6), st.integers(1, 7), st.integers(0, 1000))
def test_a_pair_is_valid_at_its_bounds_and_not_beyond(count, rank, seed):
    vectors = np.random.default_rng(seed).normal(size=(count, rank))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    found = of_modes(np.clip(vectors @ vectors.T, -1, 1), count)
    assert len(correlations(found)) == math.comb(count, 2)
    for pair in correlations(found).values():
        for end, outward in ((pair.minimum, -0.002), (pair.maximum, 0.002)):
            assert found.apply({pair.address: end}).get(pair.address) == end
            with pytest.raises(InputError, match="Give a number from"):
                found.apply({pair.address: end + outward})


def test_pairs_that_are_each_possible_are_refused_together():
    found = of_modes(matrix(0, 0, 0))
    with pytest.raises(InputError, match=r"between M1 and M3 cannot be 0\.8 .* from -0\.6 to 0\.6"):
        found.apply({AB: 0.8, AC: 0.8})
    with pytest.raises(InputError, match="is a matrix"):
        found.input(ALL)


def test_a_pair_that_the_others_pin_has_no_swing():
    found = of_modes(matrix(1, 1, 1))
    assert found.swings(AB)["swing"][0] == 0 and found.tipping_point(AB) is None
    assert math.isnan(found.derivatives(AB)["derivative"][0])


@pytest.mark.parametrize(("word", "numbers"), [("independent", (0, 0, 0.5)), ("positive", (1, 0.5, 1))])
def test_a_named_dependence_starts_at_its_correlation(word, numbers):
    found = of_modes(word, 4)
    one = found.input(ALL)
    assert (one.base, one.low, one.high) == numbers and one.span == (-1 / 3, 1)
    assert [found.apply({ALL: x}).get(ALL) for x in (-1 / 3, "negative", 0, 0.3, 1)] == [
        "negative", "negative", "independent", 0.3, "positive"
    ]  # fmt: skip


def test_no_correlation_is_offered_that_the_study_is_too_large_for():
    assert of_modes("independent", 11, method="joint").input(ALL).span == (0, 1)
    many = system([dam(one_load(), [0.5], name=f"Dam {row}") for row in range(101)])
    assert not correlations(dr.Sensitivity(many))
