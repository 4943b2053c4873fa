"""A tree has one rule of interpolation, whatever kinds its branches are, and its draws follow its nodes."""

import numpy as np
import pytest
from building import chain, close, dam, normal, one_load, system, table, tri
from hypothesis import given
from hypothesis import strategies as st

import damrisk_nb as dr

X = [100, 115, 130]
LOADS = np.linspace(95, 135, 33)
rows = st.lists(st.floats(1e-4, 1) | st.just(0.0), min_size=3, max_size=3)
scales = st.sampled_from(["linear", "log", "normal"])


def p(tree):
    return pytest.approx(dr.evaluate(tree, "response", LOADS), rel=1e-5, abs=1e-7)


@given(st.lists(st.tuples(rows, st.booleans()), min_size=2, max_size=4), scales, st.sampled_from([0, 1e-9]))
def test_a_table_at_the_tree_s_loads_is_a_list(nodes, scale, shift):
    changed = [table(X, y, y_scale=scale, shift=shift) if as_table else y for y, as_table in nodes]
    found = dr.evaluate(chain(*changed, x=X, y_scale=scale), "response", LOADS)
    assert found == p(chain(*(y for y, _ in nodes), x=X, y_scale=scale))


@given(rows, rows, st.floats(0.01, 1), scales)
def test_a_flat_table_is_a_number(first, second, level, scale):
    flat = chain(first, second, table([90, 107, 120], [level] * 3), x=X, y_scale=scale)
    assert dr.evaluate(flat, "response", LOADS) == p(chain(first, second, level, x=X, y_scale=scale))


@given(rows, st.floats(0.01, 1), st.sampled_from([normal(120, 4), table([103, 111, 112], [0.2, 0.05, 0.9])]))
def test_scaling_a_node_scales_the_response_which_never_passes_the_node(first, factor, function):
    whole = dr.evaluate(chain(first, first, function, x=X), "response", LOADS)
    assert factor * whole == p(chain(first, first, function.replace(factor=factor), x=X))
    assert (whole <= dr.evaluate(function, "response", LOADS) * (1 + 1e-12)).all()


@pytest.mark.parametrize("address", ["M1/response/shift", "M2/response/shift", "M2/response/A/p/shift"])
def test_a_slight_shift_changes_a_tree_with_a_reference_slightly(address):
    first = chain([1e-4, 0.01, 0.5], x=X)
    second = chain(dr.Reference(mode="M1", branch="A"), [1e-3, 0.1, 0.9], [0.01, 0.2, 0.9], x=X)
    study = dam(table([100, 130], [0.5, 1e-8]), [first, second])
    before, after = (dr.analyze(each, warn=False).modes[1] for each in (study, study.with_changes({address: 1e-6})))
    assert after.unadjusted_probability == close(before.unadjusted_probability, 1e-5)


def test_a_factor_just_above_one_changes_an_uncertain_tree_slightly():
    tree = chain([tri(1e-5, 1e-4, 1e-2), tri(0.01, 0.1, 1), tri(0.5, 0.9, 1)], tri(0.1, 0.9, 1), x=X, y_scale="log")
    assert dr.evaluate(tree.replace(factor=1 + 1e-7), "response", LOADS) == p(tree)


NODES = {"A": tri(0.01, 0.02, 0.1), "B": tri(0.1, 0.2, 0.5), "C": tri(0.2, 0.6, 0.9)}


def nodes(**named):
    branches = []
    for name, value in reversed(named.items()):
        branches = [dr.Branch(name=name, p=value, branches=branches, breach=not branches)]
    return branches


@pytest.mark.parametrize(
    ("after", "factor"),
    [
        ({"A": NODES["A"], "Filter": 0.5, "B": NODES["B"], "C": NODES["C"]}, 0.5),
        ({"C": NODES["C"], "A": NODES["A"], "B": NODES["B"]}, 1),
        ({"Flaw": NODES["A"], "B": NODES["B"], "Breach": NODES["C"]}, 1),
        ({"B": NODES["B"], "C": NODES["C"]}, "A"),
    ],
)
def test_an_alternative_keeps_the_draws_of_nodes_that_it_inserts_moves_renames_or_removes(after, factor):
    change = dr.Alternative(name="Change", changes={"Dam/M1/response/branches": nodes(**after)})
    study = system([dam(one_load(), [dr.EventTree(branches=nodes(**NODES))], tri(1, 2, 9))], alternatives=[change])
    base, case = dr.simulate(study, 50), dr.simulate(dr.Study.from_json(study.alternative("Change").to_json()), 50)
    factor = 1 / base.inputs["Dam/M1/response/A/p"].to_numpy() if factor == "A" else factor
    assert case.risk.incremental == close(factor * base.risk.incremental)


def test_renamed_modes_and_components_keep_their_draws_and_a_new_node_gets_its_own():
    changes = {
        "Dam/name": "Main",
        "Dam/M1/name": "Piping",
        "Dam/M1/response/branches": nodes(A=tri(0, 0.5, 1), **{"Old": NODES["A"]}),
    }
    component = dam(one_load(), [dr.EventTree(branches=nodes(A=NODES["A"]))], tri(1, 2, 9))
    study = system([component], alternatives=[dr.Alternative(name="Change", changes=changes)])
    base, case = (dr.simulate(each, 200).inputs for each in (study, study.alternative("Change")))
    assert case["Main/losses"].equals(base["Dam/losses"])
    assert abs(case.corr().iloc[0, 1]) < 0.3
