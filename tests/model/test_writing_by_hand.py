"""The short ways to write a study give the same models as the long ones."""

import inspect
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import damrisk_nb as dr
from damrisk_nb.cli import main
from damrisk_nb.editing import study_edits


def dam(loss):
    mode = dr.Mode(name="Piping", response=0.01, consequence=loss)
    return dr.Study(name="Dam", components=[dr.Component(name="Pool", hazard=dr.Loads(x=[1], p=[1]), modes=[mode])])


def test_a_bare_import_is_light():
    code = "import sys, damrisk_nb; assert not {'altair', 'ipywidgets', 'pandas'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_only_an_unmistakable_order_needs_no_names():
    assert dr.Triangular(1, 2, 3) == dr.Triangular(1, 2, max=3) == dr.Triangular(min=1, mode=2, max=3)
    with pytest.raises(TypeError, match="by name"):
        dr.Gamma(2, 3)
    with pytest.raises(TypeError, match="min twice"):
        dr.Uniform(1, min=2)


def test_signatures_completion_and_repr_are_short():
    table = dr.Table(x=np.arange(500), y=np.arange(500))
    assert str(inspect.signature(dr.Table)).startswith("(*, x, y, x_scale='linear', y_scale=None, name=''")
    assert {"x", "replace", "to_frame"} <= set(dir(table))
    assert not [name for name in [*dir(table), *dir(dr.Table)] if name.startswith("model_")]
    assert repr(table) == "Table(x=<500 items>, y=<500 items>)"
    assert len(repr(dr.example())) < 400


def test_a_chain_multiplies_its_nodes():
    tree = dr.EventTree.chain({"Flaw": [0.1, 0.2], "Erosion": "neutral", "Late": 0.3}, x=[1, 2], intervention="Late")
    assert dr.evaluate(tree, "response", [1, 2]) == pytest.approx([0.015, 0.03])
    assert dr.evaluate(tree, "response", 2, intervention=False) == pytest.approx(0.1)
    with pytest.raises(dr.InputError, match='Node "Flaw"'):
        dr.EventTree.chain({"Flaw": 10})


def test_a_tree_comes_back_whole_from_its_frame():
    nodes = {"Flaw": [0.1, dr.Triangular(0.1, 0.2, 0.5)], "Erosion": dr.Uniform(0.1, 0.2), "Late": "likely"}
    tree = dr.EventTree.chain(nodes, x=[1, 2], intervention="Late", y_scale="log", factor=2)
    tree = tree.with_changes({"Flaw/link": "Soil"})
    frame = tree.to_frame()
    assert dr.EventTree.from_frame(frame) == tree
    frame.loc["Flaw", 1.0] = 0.05
    assert dr.EventTree.from_frame(frame) == tree.with_changes({"Flaw/p/1": 0.05})


def test_a_frame_that_is_no_chain_is_refused():
    forked = dr.EventTree(branches=[dr.Branch(name=name, p=0.1, breach=True) for name in "AB"])
    with pytest.raises(dr.InputError, match="one pathway"):
        forked.to_frame()
    with pytest.raises(dr.InputError, match='"Notes" is not a load'):
        dr.EventTree.from_frame(pd.DataFrame({"100": [0.1], "Notes": ["x"]}, index=["Flaw"]))
    with pytest.raises(dr.InputError, match='Node "Flaw"'):
        dr.EventTree.from_frame(pd.DataFrame({100: [0.1], 110: [np.nan]}, index=["Flaw"]))


def test_a_short_address_must_fit_one_place():
    study = dr.example()
    assert study.full_address("Overtopping/consequence") == "Flood/Overtopping/consequence"
    doubled = study.with_changes({"Earthquake/*/Night/consequence/factor": 2})
    assert doubled.get("Liquefaction/*/Night/consequence/factor") == 2
    with pytest.raises(dr.InputError, match="fits 3 places"):
        study.get("hazard")
    with pytest.raises(dr.InputError, match="Two of the changes"):
        study.with_changes({"Overtopping/notes": "a", "Flood/Overtopping/notes": "b"})


def test_a_stored_address_is_never_guessed():
    study = dam(10).replace(alternatives=[dr.Alternative(name="Warn", changes={"Piping/consequence": 5})])
    with pytest.raises(dr.InputError, match="leads nowhere"):
        study.alternative("Warn")


@pytest.mark.parametrize("loss", [10, dr.Triangular(5, 10, 15)])
def test_a_constant_loss_takes_a_factor(loss):
    study, address = dam(loss), "Pool/Piping/consequence/factor"
    assert study.get(address) == 1
    twice = study.with_changes({"consequence/factor": 3}).with_changes({address: 2})
    assert dr.analyze(twice).annualized_life_loss == pytest.approx(0.2)
    study = study.replace(alternatives=[dr.Alternative(name="Warn", changes={address: 0.5})])
    assert dr.compare(study)["incremental"].tolist() == pytest.approx([0.1, 0.05])
    base, half = (dr.simulate(each, 50).risk.incremental for each in (study, study.alternative("Warn")))
    assert half == pytest.approx(base / 2)
    assert dr.Sensitivity(study).evaluate({address: 2}) == pytest.approx(0.2)


def test_none_restores_a_default():
    assert dr.Linear(axis="Stage", factor=2).replace(axis=None, factor=None) == dr.Linear()


def test_the_mean_of_a_value():
    assert dr.mean(dr.LogNormal(mean_log=0, sd_log=0.5)) == pytest.approx(np.exp((0.5 * np.log(10)) ** 2 / 2))
    with pytest.raises(dr.InputError, match="evaluate"):
        dr.mean(dr.Linear())


def test_the_gated_example_opens_by_name(capsys):
    assert dr.load("gated_example") == dr.example("gated") != dr.example()
    assert main(["run", "gated_example"]) == 0
    assert dr.example("gated").name in capsys.readouterr().out


@pytest.mark.parametrize("loss", [10, dr.Triangular(5, 10, 15)])
def test_a_constant_loss_keeps_its_factor_through_an_edit(loss):
    address, mode = "Pool/Piping/consequence/factor", ("components", 0, "modes", 0)
    study = dam(loss).replace(alternatives=[dr.Alternative(name="Warn", changes={address: 0.5})], what_if=[address])
    study = study_edits.rename(study, mode, "Seepage")
    assert study.what_if == ("Pool/Seepage/consequence/factor",)
    for new in (20.0, dr.Table(x=[0, 2], y=[0, 40])):
        edited = study_edits.put(study, (*mode, "consequence"), new).model
        assert dr.analyze(edited.alternative("Warn")).annualized_life_loss == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("slip", "remedy"),
    [
        (lambda study: study.get("Pool/consequence"), 'Did you mean "Pool/Piping/consequence"'),
        (lambda study: study.get("Piping/consequense"), 'nowhere at "consequense". Did you mean "consequence"'),
        (lambda study: dr.Sensitivity(study).input("Piping/consequence"), 'full address, "Pool/Piping/consequence"'),
        (
            lambda study: study.replace(
                alternatives=[dr.Alternative(name="Warn", changes={"Pool/consequence": 5})]
            ).alternative("Warn"),
            'full address, "Pool/Piping/consequence"',
        ),
        (lambda study: dr.compare(study.components[0]), "components in a Study"),
        (lambda study: dr.compare(dr.analyze(study)), "Give the study itself"),
        (lambda study: dr.analyze("dam.json"), "with load"),
        (lambda study: dr.analyze(dr.EventTree.chain({"Flaw": 0.1})), "found an EventTree. Modes go in"),
        (lambda study: dr.evaluate(study.get("Piping"), "response", 1), "a mode's response"),
        (lambda study: dr.EventTree.chain({"Flaw": (0.01, 0.1, 0.3)}), "Triangular"),
        (lambda study: study.with_changes({"Piping/consequence": {"Day": 3, "Night": 9}}), "a mixture"),
        (lambda study: study.with_changes({"Piping/response": lambda load: 0.1}), "a Formula"),
        (lambda study: study.with_changes({"hazard": dr.Table(x=[1, 2], y=[1000, 1000])}), "return period"),
    ],
)
def test_a_newcomers_slip_is_told_its_remedy(slip, remedy):
    with pytest.raises(dr.InputError, match=remedy):
        slip(dam(10))


def test_a_printed_verdict_starts_with_its_status():
    assert repr(dr.verdict(dr.analyze(dam(10)))).startswith("Verdict(status='above', ratio=100, ")
