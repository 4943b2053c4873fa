"""Renaming, adding and removing keep a study's meaning, and its alternatives'."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from widgets.study.studies import NAMES, studies, tangled

import damrisk_nb as dr
from damrisk_nb.editing import study_edits as editing
from damrisk_nb.editing.differences import differences
from damrisk_nb.editing.paths import models_in
from damrisk_nb.model.addresses import at, path_of

DAM, PIPING, SLIDING = ("components", 0), ("components", 0, "modes", 0), ("components", 0, "modes", 1)


def risks(study):
    """Every number that a renaming must leave alone."""
    cases = [study, *(study.alternative(alternative.name) for alternative in study.alternatives)]
    return [dr.analyze(case, measure=m.name, warn=False).risk for case in cases for m in case.measures]


def named_parts(study):
    return [path for path, part in models_in(study) if getattr(part, "name", "")]


@pytest.mark.parametrize("name", ["Renamed", "a/b\\c <b>", "hazard", "2"])
def test_renaming_any_part_keeps_every_answer_and_address(name):
    study = tangled()
    expected = risks(study)
    for path in named_parts(study):
        new = editing.rename(study, path, name)
        assert at(new, path).name == name
        assert risks(new) == expected, path
        assert [path_of(new, a) for a in new.what_if] == [path_of(study, a) for a in study.what_if]
        assert dr.Study.from_json(new.to_json()) == new


def test_renaming_rewrites_only_what_it_must():
    study = tangled()
    new = editing.rename(study, PIPING, "Erosion")
    assert new.components[0].modes[1].response.branches[0].p == dr.Reference(mode="Erosion", branch="Flaw")
    assert new.alternatives[0].changes == {"Dam/Erosion/response/Flaw/p": 0.01}
    assert editing.rename(new, PIPING, "Piping") == study


def test_a_name_that_would_make_a_reference_ambiguous_spells_the_reference_out():
    study = tangled()
    new = editing.rename(study, (*PIPING, "response", "branches", 0, "branches", 0), "Flaw")
    assert risks(new) == risks(study)


def test_a_siblings_name_is_refused():
    with pytest.raises(dr.InputError, match='Two are named "Sliding"'):
        editing.rename(tangled(), PIPING, "Sliding")
    with pytest.raises(dr.InputError, match=r'Alternative "Add a mode".*Two are named "Gate"'):
        editing.rename(tangled(), PIPING, "Gate")


def test_put_follows_a_new_name_deep_in_the_value():
    study = tangled()
    transform = study.components[0].transforms[0]
    assert (
        editing.put(study, (*DAM, "transforms", 0), transform.replace(name="Head")).model.components[0].top_axis
        == "Head"
    )


def test_a_matrix_grows_and_shrinks_with_its_list():
    modes = [dr.Mode(name=name, response=0.1, consequence=1) for name in "ABC"]
    matrix = [[1, 0.1, 0.2], [0.1, 1, 0.3], [0.2, 0.3, 1]]
    study = tangled().replace(alternatives=(), what_if=())
    study = study.with_changes({"Dam/modes": modes, "Dam/combination/dependence": matrix})
    assert editing.remove(study, SLIDING).model.get("Dam/combination/dependence") == ((1, 0.2), (0.2, 1))
    grown = editing.add(study, (*DAM, "modes"), modes[0].replace(name="D")).get("Dam/combination/dependence")
    assert grown == ((1, 0.1, 0.2, 0), (0.1, 1, 0.3, 0), (0.2, 0.3, 1, 0), (0, 0, 0, 1))
    cell = "Dam/combination/dependence/{}/{}".format
    changes = {cell(1, 3): 0.5, cell(3, 1): 0.5, cell(1, 2): 0, cell(2, 1): 0}
    study = study.replace(what_if=[cell(1, 2), cell(1, 3)], alternatives=[{"name": "Closer", "changes": changes}])
    fewer = editing.remove(study, SLIDING).model
    assert [fewer.get(address) for address in fewer.what_if] == [0.2]
    assert fewer.alternative("Closer").get("Dam/combination/dependence") == ((1, 0.5), (0.5, 1))


def test_removing_takes_its_addresses_along_and_spares_what_is_in_use():
    study = tangled()
    with pytest.raises(dr.InputError, match=r'"Piping" is still in use.*Sliding'):
        editing.remove(study, PIPING)
    with pytest.raises(dr.InputError, match='"Depth" is still in use'):
        editing.remove(study, (*DAM, "transforms", 0))
    without = editing.remove(study, DAM).model
    assert without.what_if == ("Levee/hazard/upstream/Overtopping/response",)
    assert all(without.alternative(alternative.name) for alternative in without.alternatives)


@given(studies(), studies())
def test_the_differences_turn_one_study_into_another(old, new):
    changes = dr.Alternative(name="A", changes=differences(old, new)).changes
    assert old.with_changes(changes) == new


@given(st.lists(NAMES, unique=True, max_size=4), st.data())
def test_the_differences_of_lists_that_share_names(extra, data):
    def study(names):
        modes = [dr.Mode(name=name, response=data.draw(st.sampled_from([0.1, 0.2])), consequence=1) for name in names]
        return dr.Study(name="S", components=[dr.Component(name="C", hazard=dr.Loads(x=[1], p=[1]), modes=modes)])

    old, new = (study(data.draw(st.lists(st.sampled_from(["A", "B", *extra]), unique=True))) for _ in range(2))
    assert old.with_changes(differences(old, new)) == new


def test_the_differences_are_the_smallest():
    study = dr.example()
    for alternative in study.alternatives:
        assert differences(study, study.with_changes(alternative.changes)) == alternative.changes


def test_swapping_modes_keeps_what_matrices_alternatives_and_sliders_mean():
    def matrix(ab, ac, bc):
        return [[1, ab, ac], [ab, 1, bc], [ac, bc, 1]]

    modes = [dr.Mode(name=name, response=p, consequence=10 / p) for name, p in zip("ABC", (0.1, 0.2, 0.4), strict=True)]
    combination = {"method": "joint", "consequences": "maximum", "dependence": matrix(0.1, 0.5, 0.7)}
    changes = {
        "By name": {"Dam/A/response": 0.3},
        "By row": {"Dam/modes/1/response": 0.3},
        "Own matrix": {"Dam/combination/dependence": matrix(0.8, 0.2, 0)},
        "One fewer": {"Dam/modes/B": None, "Dam/combination/dependence": [[1, 0.6], [0.6, 1]]},
    }
    study = dr.Study(
        name="Three",
        components=[dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[1]), modes=modes, combination=combination)],
        alternatives=[{"name": name, "changes": each} for name, each in changes.items()],
        what_if=["Dam/A/response", "Dam/modes/2/response", "Dam/combination/dependence/1/3"],
    )
    new = editing.swap(study, (*DAM, "modes"), 0, 1).model
    assert [mode.name for mode in new.components[0].modes] == ["B", "A", "C"]
    assert new.components[0].combination.dependence == tuple(map(tuple, matrix(0.1, 0.7, 0.5)))
    assert [new.get(address) for address in new.what_if] == [0.1, 0.2, 0.5]
    assert new.alternatives[0] == study.alternatives[0]
    for after, before in zip(risks(new), risks(study), strict=True):
        assert after == pytest.approx(before, rel=1e-3, abs=0)
