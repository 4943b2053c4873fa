"""What must hold for any study."""

from itertools import pairwise

import numpy as np
from building import RULES, close, dam, normal, system, table
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import damrisk_nb as dr

MODES = st.lists(
    st.tuples(st.integers(105, 190), st.sampled_from([0.5, 5, 20]), st.integers(2, 50), st.booleans()),
    min_size=1,
    max_size=4,
)
HOW = st.fixed_dictionaries(
    {
        "method": st.sampled_from(["common_cause", "competing", "joint", "exclusive"]),
        "dependence": st.sampled_from(["independent", "positive", 0.4, -0.1]),
        "rule": st.sampled_from(list(RULES)),
    }
)


def build(modes, how, load_unit=1.0, loss_unit=1.0, name="Dam"):
    def curve(top):
        return table([80 * load_unit, 200 * load_unit], [0.1 * top * loss_unit, top * loss_unit])

    responses = [
        table([(centre - width) * load_unit, (centre + width) * load_unit], [0, 0.9])
        if tabular
        else normal(centre * load_unit, width * load_unit)
        for centre, width, _, tabular in modes
    ]
    return dam(
        normal(100 * load_unit, 12 * load_unit),
        responses,
        [curve(mode[2]) for mode in modes],
        name,
        non_failure=curve(1),
        **how,
    )


def analyze(study):
    return dr.analyze(study, warn=False)


@given(MODES, HOW)
def test_the_risk_identities_and_the_bounds(modes, how):
    result = analyze(build(modes, how))
    risk, alone = result.risk, [mode.unadjusted_probability for mode in result.modes]
    assert risk.total == close(risk.incremental + risk.background)
    assert sum(mode.incremental for mode in result.modes) == close(risk.incremental)
    assert max(alone) * (1 - 1e-7) <= result.failure_probability <= sum(alone) * (1 + 1e-7)
    if how["method"] != "exclusive" and how["dependence"] != -0.1:
        bounds = result.bounds().iloc[0]
        assert bounds["lower"] * (1 - 1e-5) <= result.failure_probability <= bounds["upper"] * (1 + 1e-5)


@given(MODES, st.sampled_from(["common_cause", "joint"]))
@settings(max_examples=20)
def test_the_total_is_the_failure_and_the_non_failure_risk_summed_load_by_load(modes, method):
    edges = np.linspace(0, 250, 100_001)
    x, weight = (edges[1:] + edges[:-1]) / 2, -np.diff(stats.norm.sf(edges, 100, 12))
    p = np.array(
        [
            np.interp(x, [centre - width, centre + width], [0, 0.9]) if tabular else stats.norm.cdf(x, centre, width)
            for centre, width, _, tabular in modes
        ]
    )
    spared, holds = np.interp(x, [80, 200], [0.1, 1]), (1 - p).prod(axis=0)
    union = p[0]
    for each in p[1:]:  # 1 less the chance of holding would lose the smallest probabilities
        union = union + each - union * each
    adjusted = p if method == "joint" else p * union / (p.sum(axis=0) + 1e-300)
    failure, non_failure = [mode[2] for mode in modes] @ adjusted @ (weight * spared), holds @ (weight * spared)
    risk = analyze(build(modes, {"method": method, "rule": "additive"})).risk
    assert (risk.failure, risk.non_failure, risk.total) == close((failure, non_failure, failure + non_failure), 1e-5)


@given(MODES, HOW)
@settings(max_examples=30)
def test_the_order_of_the_modes_does_not_matter(modes, how):
    forward, backward = analyze(build(modes, how)), analyze(build(modes[::-1], how))
    assert backward.risk == close(forward.risk, 1e-6)
    for one, other in zip(forward.modes, backward.modes[::-1], strict=True):
        assert abs(one.incremental - other.incremental) <= 1e-6 * forward.risk.incremental


@given(MODES, HOW, st.sampled_from([0.3048, 1e-6, 1e7]), st.sampled_from([1e-3, 1e9]))
@settings(max_examples=30)
def test_units_do_not_matter(modes, how, load_unit, loss_unit):
    plain, scaled = analyze(build(modes, how)), analyze(build(modes, how, load_unit, loss_unit))
    assert scaled.failure_probability == close(plain.failure_probability, 1e-6)
    assert [risk / loss_unit for risk in scaled.risk] == close(plain.risk, 1e-6)


@given(st.lists(MODES, min_size=2, max_size=3), st.sampled_from(["independent", "positive", 0.5, -0.2]))
@settings(max_examples=10)
def test_the_rules_of_a_system_are_in_order(dams, dependence):
    components = [build(modes, {}, name=f"D{n}") for n, modes in enumerate(dams)]
    found = [
        analyze(system(components, dependence, rule)).risk for rule in ("minimum", "average", "maximum", "additive")
    ]
    for lower, higher in pairwise(found):
        assert all(a <= b * (1 + 1e-4) for a, b in zip(lower, higher, strict=True))
    assert found[-1].failure == close(sum(analyze(component).risk.failure for component in components))
