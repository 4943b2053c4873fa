import numpy as np
import pytest
from building import chain, close, dam, normal, one_load, table, tri
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb import Branch, EventTree, Reference

TABLE_40 = chain(tri(0.5, 0.8, 1), tri(0.6, 0.7, 0.9), tri(0.2, 0.3, 0.7), tri(0.8, 0.9, 1), tri(0.4, 0.5, 0.8))
UNIFORM = dr.Uniform(min=0, max=1)


def p(function, load=0.0, **where):
    return dr.evaluate(function, "response", load, **where)


def test_the_piping_tree_of_table_40():
    assert p(TABLE_40) == close(2.3 * 2.2 * 1.2 * 2.7 * 1.7 / 3**5)
    assert p(TABLE_40, estimate="best") == close(0.8 * 0.7 * 0.3 * 0.9 * 0.5)
    values = dr.sample(TABLE_40, "response", [0]).values[0]
    assert (values.mean(), values.std()) == close((0.1147, 0.0409), 1.5e-2)


def test_remainders_verbal_descriptors_and_left_over_probability():
    tree = EventTree(
        branches=[
            Branch(name="Large", p="unlikely", breach=True),
            Branch(name="Small", p=0.3, branches=[Branch(name="Grows", p="Neutral", breach=True)]),
            Branch(name="None", p="remainder", branches=[Branch(name="Anyway", p=0.01, breach=True)]),
        ]
    )
    assert p(tree) == close(0.1 + 0.15 + 0.006)
    assert list(dr.pathways(tree)["probability"]) == close([0.1, 0.3, 0.15, 0.6, 0.006])


def test_a_tree_by_load_interpolates_its_total():
    tree = chain([0.1, 0.5], [0.2, 0.8], x=[10, 20])
    assert p(tree, [5, 15, 25]) == close([0.02, 0.21, 0.4])
    assert p(tree.replace(y_scale="log"), 15) == close(np.sqrt(0.02 * 0.4))
    assert dr.pathways(tree, 15)["probability"].iloc[-1] == close(0.21)


def test_a_function_on_a_branch_is_read_at_every_load():
    assert p(chain([0.5, 0.5], normal(15, 2), x=[10, 20]), 17) == close(0.5 * norm.cdf(1))
    step = dr.Table(x=[11, 11], y=[0, 1])
    assert p(chain([0.1, 0.5], step, step, x=[10, 20]), [10.9, 11, 17]) == close([0, 0.14, 0.38])


def test_intervention_switches_off():
    tree = EventTree(
        branches=[
            Branch(name="Succeeds", p=0.7, branches=[Branch(name="Too late", p=0.1, breach=True)]),
            Branch(
                name="Fails", p="remainder", intervention=True, branches=[Branch(name="Breach", p=0.5, breach=True)]
            ),
        ]
    )
    assert p(tree) == close(0.22)
    assert dr.analyze(dam(one_load(), [tree]), intervention=False).failure_probability == 0.5


def test_a_reference_takes_the_same_draw_so_its_mean_is_not_a_product_of_means():
    tree = chain(UNIFORM, Reference(branch="A"))
    drawn = dr.sample(tree, "response", [0], 100)
    assert drawn.values[0] == close(drawn.inputs["A/p"] ** 2)
    assert p(tree) == close(1 / 3)
    assert dr.pathways(tree)["probability"].tolist() == close([1 / 2, 1 / 3])


def test_linked_branches_share_a_percentile():
    a, b = ({"p": UNIFORM, "link": name} for name in "ab")
    assert p(chain(a, a, a)) == close(1 / 4)
    assert p(chain(a, a, b, b)) == close(1 / 9, 1e-3)
    sampled = dr.analyze(dam(one_load(), [chain(a, a, b, b)]))
    assert 1e-9 < sampled.error < 1e-2
    assert p(chain(a, UNIFORM)) == close(1 / 4)


def test_references_to_another_mode():
    first = chain([0.1, 0.5], 0.5, x=[0, 2])
    result = dr.analyze(
        dam(one_load(), [first, chain(Reference(mode="M1", branch="A"), 0.1), Reference(mode="M1", factor=2)])
    )
    assert [mode.unadjusted_probability for mode in result.modes] == close([0.15, 0.03, 0.3])


def test_ends_with_their_own_consequences():
    tree = EventTree(
        branches=[Branch(name="Fast", p=0.1, breach=True, consequence=100), Branch(name="Slow", p=0.3, breach=True)]
    )
    result = dr.analyze(dam(one_load(0.01), [tree], 10))
    assert result.fn_curve().to_numpy() == close(np.array([[10, 4e-3], [100, 1e-3]]))
    mixed = dr.Mixture(weights=[0.5, 0.5], functions=[tree, 0.2])
    assert dr.analyze(dam(one_load(), [mixed], 10)).risk.failure == close(0.5 * 13 + 0.5 * 2)
    joint = dr.analyze(dam(one_load(), [tree, 0.5], [10, 50], method="joint", rule="maximum"))
    assert joint.risk.failure == close(0.1 * 100 + 0.9 * 0.5 * 50 + 0.3 * 0.5 * 10)


def test_sampled_siblings_are_rescaled_and_counted():
    tree = EventTree(branches=[Branch(name=name, p=UNIFORM, breach=name == "A") for name in "AB"])
    drawn = dr.sample(tree, "response", [0], 1000)
    a, b = drawn.inputs["A/p"], drawn.inputs["B/p"]
    assert drawn.values[0] == close(a / np.maximum(a + b, 1))
    assert f"In {(a + b > 1).sum()} of 1,000 realizations" in drawn.warnings[0]


def test_fixed_functions_that_sum_past_one_are_refused():
    tree = EventTree(branches=[Branch(name="A", p=table([0, 2], [0, 1]), breach=True), Branch(name="B", p=0.8)])
    with pytest.raises(dr.InputError, match=r'"Dam/M1/response" sum to 1\.3'):
        dr.analyze(dam(one_load(), [tree]))


def test_series_parallel_and_the_length_effect():
    assert p(dr.Series(functions=[0.1, 0.2])) == close(0.28)
    assert p(dr.Parallel(functions=[0.1, 0.2])) == close(0.02)
    assert p(dr.Series(functions=[1e-12], count=40)) == close(4e-11)
    assert p(dr.Series(functions=[UNIFORM], count=3)) == close(3 / 4)


def test_a_tree_without_a_breach_warns():
    with pytest.warns(dr.RiskWarning, match="never fails"):
        assert dr.analyze(dam(one_load(), [EventTree(branches=[Branch(name="A", p=0.5)])])).failure_probability == 0


def test_a_templates_invented_numbers_warn():
    tree = chain({"p": 0.1, "notes": "Invented placeholder. How likely is a flaw?"}, 0.5)
    with pytest.warns(dr.RiskWarning, match="invented numbers on 1 branch"):
        dr.analyze(dam(one_load(), [tree]))
