"""An alternative keeps its meaning when the study's loads, kinds and outcomes change under it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb.editing import study_edits, tree_edits
from damrisk_nb.editing.differences import differences
from damrisk_nb.editing.state_edits import with_outcomes
from damrisk_nb.editing.tree_site import Site
from damrisk_nb.model.trees import descend

DAM, RESPONSE = ("components", 0), ("components", 0, "modes", 0, "response")
TABLE = dr.Table(x=[10, 20, 30], y=[0, 0.1, 0.5])
LOADS = [5, 10, 12, 20, 27, 30, 40]


def study_of(response, changes, **component):
    mode = dr.Mode(name="Piping", response=response, consequence=10)
    dam = dr.Component(name="Dam", hazard=dr.Table(x=[10, 30], y=[0.5, 1e-3]), modes=[mode], **component)
    changes = {
        address if address.startswith("Dam") else f"Dam/Piping/response/{address}": v for address, v in changes.items()
    }
    return dr.Study(name="Study", components=[dam], alternatives=[{"name": "Fix", "changes": changes}])


def fixed(study):
    return dr.evaluate(study.alternative("Fix").get("Dam/Piping/response"), "response", LOADS)


@pytest.mark.parametrize("changes", [{"y": [0, 0.01, 0.05]}, {"y/2": 0.01}, {"x": [12, 22, 32]}])
@pytest.mark.parametrize("x", [[15, 25, 35], [11, 21], [1, 2, 3, 4]])
def test_an_alternative_keeps_its_curve_when_the_loads_are_replaced(changes, x):
    study = study_of(TABLE, changes)
    new, notes = study_edits.put(study, RESPONSE, dr.Table(x=x, y=[0.2] * len(x)))
    assert fixed(new) == pytest.approx(fixed(study), rel=1e-12, abs=0)
    assert "keeps it whole" in notes[0]


def test_a_changed_cell_goes_with_its_load_and_the_rest_follows_the_study():
    new, notes = study_edits.put(study_of(TABLE, {"y/2": 0.01}), RESPONSE, dr.Table(x=[5, 10, 20], y=[0, 0.001, 0.3]))
    assert (new.alternatives[0].changes, notes) == ({"Dam/Piping/response/y/3": 0.01}, ())


@pytest.mark.parametrize("changes", [{"A/p": [0.01, 0.03]}, {"x": [10, 15, 30], "A/p": [0.01, 0.2, 0.03]}])
@pytest.mark.parametrize("loads", [[10, 20, 30], [12, 33]])
def test_an_alternative_keeps_its_branch_when_the_tree_gets_other_loads(changes, loads):
    tree = dr.EventTree(x=[10, 30], branches=[dr.Branch(name="A", p=[0.1, 0.3], breach=True)])
    study = study_of(tree, changes)
    new, _ = Site(study, RESPONSE).apply(tree_edits.set_loads(tree, loads))
    assert fixed(new) == pytest.approx(fixed(study), rel=1e-12, abs=0)


def test_an_alternative_with_its_own_loads_outlasts_a_new_branch_by_load():
    tree = dr.EventTree(
        x=[10, 30], branches=[dr.Branch(name="A", p=[1, 1], branches=[dr.Branch(name="B", p=1, breach=True)])]
    )
    study = study_of(tree, {"x": [10, 15, 30], "A/p": [0.5, 0.5, 0.5]})
    new, _ = Site(study, RESPONSE).apply(tree_edits.set_by_load(tree, (0, 0), [10, 30], [0.2, 0.4]))
    assert fixed(new)[[1, 3, 5]] == pytest.approx([0.1, 0.15, 0.2], rel=1e-12, abs=0)


def test_a_changed_part_goes_with_its_part():
    study = study_of(dr.Series(functions=[0.1, 0.2, 0.3]), {"functions/3": 0.03})
    new, _ = study_edits.put(study, RESPONSE, dr.Parallel(functions=[0.2, 0.3]))
    assert new.alternative("Fix").get("Dam/Piping/response") == dr.Parallel(functions=[0.2, 0.03])


def gated():
    gates = dr.State(name="Gates", outcomes=["Jam", "Half", "Open"], p=[0.1, 0.2, "remainder"])
    pool = dr.State(name="Pool", exceedance=dr.Table(x=[600, 640], y=[0.99, 0.01]))
    two_way = dr.TwoWay(x=[10], state="Pool", levels=[600, 640], y=[[0, 0.5]])
    formula = dr.Formula(expression="a", variables={"a": dr.Table(axis="Pool", x=[600, 640], y=[0, 0.1])})
    response = dr.ByState(state="Gates", functions=[two_way, formula, dr.ByState(state="Fault", functions=[0.4, 0])])
    changes = {"functions/2": 0.02, "Dam/states/Gates/p/2": 0.05, "Dam/shared_losses/Town/function": 7}
    bare = dr.Study(
        name="Study", components=[], hypotheses=[dr.Hypothesis(name="Fault", outcomes=["Active", "Not"], p=[0.1, 0.9])]
    )
    mode = dr.Mode(name="Piping", response=response, consequence=dr.SharedLoss(loss="Town"))
    losses = [dr.NamedLoss(name="Town", function=10)]
    dam = dr.Component(
        name="Dam", hazard=dr.Loads(x=[10], p=[1]), modes=[mode], states=[gates, pool], shared_losses=losses
    )
    changes = {a if a.startswith("Dam") else f"Dam/Piping/response/{a}": value for a, value in changes.items()}
    what_if = ["Dam/Piping/response/functions/3/functions/1"]
    return bare.replace(components=[dam], alternatives=[{"name": "Fix", "changes": changes}], what_if=what_if)


@pytest.mark.parametrize(
    "path", [(*DAM, "states", 0), (*DAM, "states", 1), (*DAM, "shared_losses", 0), ("hypotheses", 0)]
)
def test_a_state_a_hypothesis_and_a_shared_loss_are_renamed_everywhere(path):
    study = gated()
    old = dr.model.addresses.at(study, path).name
    new = study_edits.rename(study, path, "Renamed")
    assert new == dr.Study.from_json(study.to_json().replace(old, "Renamed"))


def test_functions_alternatives_and_sliders_stay_with_their_outcomes():
    study, path = gated(), (*DAM, "states", 0)
    state, (jam, half, open_) = study.get("Dam/states/Gates"), study.get("Dam/Piping/response/functions")

    renamed, notes = study_edits.put(study, path, state.replace(outcomes=["Jam", "Partly", "Open"]))
    assert (renamed.alternatives, renamed.components[0].modes, notes) == (
        study.alternatives,
        study.components[0].modes,
        (),
    )

    new, _ = study_edits.put(study, path, with_outcomes(state, ["Half", "Open"], [None, None]))
    assert new.get("Dam/Piping/response/functions") == (half, open_)
    assert new.alternative("Fix").get("Dam/Piping/response/functions") == (0.02, open_)
    assert (new.alternative("Fix").get("Dam/states/Gates/p"), new.get(new.what_if[0])) == ((0.05, "remainder"), 0.4)

    new, _ = study_edits.put(study, path, with_outcomes(state, ["Open", "Half", "Jam", "Gone"], [None, None, None, 0]))
    assert new.get("Dam/Piping/response/functions") == (open_, half, jam, open_)
    assert new.alternative("Fix").get("Dam/Piping/response/functions") == (open_, 0.02, jam, open_)
    with pytest.raises(dr.InputError, match='"Gates" is still in use'):
        study_edits.remove(study, path)


def test_a_variable_that_an_alternative_changes_is_kept():
    formula = dr.Formula(expression="a * b", variables={"a": 0.1, "b": 0.5})
    study = study_of(formula, {"variables/a": 0.01})
    new, notes = study_edits.put(study, RESPONSE, formula.replace(variables={"a": 0.1, "b": 0.2}))
    assert (new.alternatives, notes) == (study.alternatives, ())
    new, _ = study_edits.put(study, RESPONSE, dr.Formula(expression="c * b", variables={"c": 0.1, "b": 0.5}))
    assert new.alternatives[0].changes == {"Dam/Piping/response/variables/c": 0.01}
    new, _ = study_edits.put(study, RESPONSE, dr.Formula(expression="b", variables={"b": 0.5}))
    assert new.alternative("Fix").get("Dam/Piping/response") == formula.replace(variables={"a": 0.01, "b": 0.5})


def harmless_edit(study, step, name):
    """An edit that changes no answer: a new event at 1, a new name, a new order, a new load or an empty mode."""
    kind, first, second = step
    modes = study.components[0].modes
    path = (*DAM, "modes", first % len(modes))
    if kind == 0:
        return study_edits.swap(study, (*DAM, "modes"), first % len(modes), second % len(modes)).model
    if kind == 1:
        return study_edits.rename(study, path, name)
    if kind == 2:
        return study_edits.add(study, (*DAM, "modes"), dr.Mode(name=name, response=0, consequence=0))
    if not isinstance(tree := modes[path[-1]].response, dr.EventTree):
        return study
    places = [tree_edits.rows_of(steps) for steps, _ in descend(tree)]
    rows = places[second % len(places)]
    edit = [
        lambda: tree_edits.insert(tree, rows[:-1]),
        lambda: tree_edits.update(tree, rows, name=name),
        lambda: tree_edits.reorder(tree, rows, 1),
        lambda: tree_edits.set_loads(tree, sorted({*tree.x, 11 + second})),
    ][kind - 3]()
    return Site(study, (*path, "response")).apply(edit).model


STEPS = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=4)


@settings(max_examples=40)
@given(STEPS, STEPS)
def test_no_harmless_edit_changes_what_any_alternative_gives(in_the_study, in_an_alternative):
    ends = [dr.Branch(name="B", p=[0.1, 0.3], breach=True), dr.Branch(name="C", p=0.2, breach=True)]
    tree = dr.EventTree(x=[10, 30], branches=[dr.Branch(name="A", p=0.5, branches=ends)])
    other = dr.EventTree(
        x=[10, 30], branches=[dr.Branch(name="D", p=dr.Reference(mode="One", branch="B"), breach=True)]
    )
    responses = {"One": tree, "Two": other, "Three": TABLE}
    modes = [dr.Mode(name=name, response=r, consequence=10**n) for n, (name, r) in enumerate(responses.items())]
    base = dr.Study(
        name="Study", components=[dr.Component(name="Dam", hazard=dr.Loads(x=[10, 30], p=[0.1, 0.01]), modes=modes)]
    )
    fix = {"Dam/One/response/A/B/p": [0.01, 0.02]}
    case = base.with_changes(fix)
    for number, step in enumerate(in_an_alternative):
        case = harmless_edit(case, step, f"Its own {number}")
    changes = [fix, {"Dam/One/response/A/B/p/2": 0.05, "Dam/modes/Three": None}, differences(base, case)]
    study = base.replace(alternatives=[{"name": f"Fix {n}", "changes": each} for n, each in enumerate(changes)])

    def risks(study):
        return [
            dr.analyze(study.alternative(each.name), warn=False).annualized_life_loss for each in study.alternatives
        ]

    expected = risks(study)
    for number, step in enumerate(in_the_study):
        study = harmless_edit(study, step, f"New {number}")
    assert risks(study) == pytest.approx(expected, rel=1e-9, abs=0)
