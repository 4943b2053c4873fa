"""The invented gated dam, which shows states, hypotheses, gates, formulas and decisions."""

from importlib.resources import files

import pytest

import damrisk_nb as dr
from damrisk_nb.model.trees import descend

TEXT = files("damrisk_nb.files").joinpath("gated_example.json").read_text(encoding="utf-8")
STUDY = dr.Study.from_json(TEXT)


def test_it_comes_back_whole_from_its_file_and_from_python():
    assert STUDY.to_json() == TEXT
    names = {}
    exec(STUDY.to_python(), names)
    assert STUDY in [each for each in names.values() if isinstance(each, dr.Study)]


def test_it_uses_every_kind_of_function_that_goes_with_states():
    functions = [function for component in STUDY.components for _, function, _ in component.functions()]
    kinds = {getattr(function, "kind", "") for function in functions}
    assert kinds >= {"by_state", "two_way", "at_least", "formula", "limit_state", "shared_loss"}
    assert any(getattr(function, "correlation", 0) for function in functions)
    assert any(getattr(function, "centres", ()) for function in functions)
    branches = [branch for tree in functions if isinstance(tree, dr.EventTree) for _, branch in descend(tree)]
    assert {branch.phase for branch in branches} >= {1, 2}
    assert any(branch.release for branch in branches)
    assert {state.continuous for component in STUDY.components for state in component.states} == {True, False}
    assert STUDY.hypotheses and STUDY.economics and "invented" in STUDY.name


def test_its_verdict_is_settled_and_nothing_is_warned_of():
    result = dr.analyze(STUDY)
    assert result.warnings == ()
    assert dr.verdict(result).settled
    assert result.individual_risk > 0 and result.release_risk > 0


@pytest.mark.parametrize("name", [each.name for each in STUDY.alternatives])
def test_each_alternative_lowers_the_risk(name):
    assert dr.analyze(STUDY.alternative(name)).annualized_life_loss < dr.analyze(STUDY).annualized_life_loss
