import json
import math

import pytest
from building import chain, close, table, tri
from reports.dams import LOSS, RESPONSE, dam

import damrisk_nb as dr
from damrisk_nb.cli import main


def told(changes):
    return dict(zip(changes["input"], changes["change"], strict=True))


def test_each_change_has_its_own_effect_and_the_rest_is_told():
    changes = dr.diff(dam(), dam(0.004, tri(10, 20, 60), revision="B"))
    assert changes["address"].tolist() == ["revision", RESPONSE, LOSS]
    assert changes.loc[1, ["before", "after"]].tolist() == [0.002, 0.004]
    assert changes["incremental_change"].tolist() == close([0, 0.004, 0.002])
    assert changes["failure_probability_change"].tolist() == close([0, 2e-4, 0])
    assert changes.attrs["together"] == close({"failure_probability": 0, "incremental": 0.002})
    assert told(changes)["Pool › Piping › loss"] == "From 20 to 20 (10 to 60)"
    assert dr.diff(dam(), dam()).empty


def test_a_table_that_gains_a_row_is_one_effect():
    changes = dr.diff(dam(table([0, 200], [0, 0.004])), dam(table([0, 100, 200], [0, 0.001, 0.004])))
    first, second = changes["incremental_change"]
    assert first == close(-0.002) and math.isnan(second) and "Counted with" in changes["note"][1]


def test_a_changed_cell_is_named_with_enough_figures():
    changes = dr.diff(dam(table([0, 200], [0, 0.004])), dam(table([0, 200], [0, 0.004000001])))
    assert changes["change"].tolist() == ["Row 2 from 0.004 to 0.004000001"]


def test_renaming_reordering_adding_and_removing_are_called_so():
    def modes(*named):
        return dam().with_changes({"Pool/modes": [{"name": n, "response": p, "consequence": 20} for n, p in named]})

    before = modes(("A", 1e-6), ("B", 2e-6), ("C", 3e-6), ("D", 4e-6))
    changes = dr.diff(before, modes(("E", 5e-6), ("C", 3e-6), ("A", 1e-6), ("Bee", 2e-6)))
    assert told(changes) == {
        "Pool › B › name": "Renamed from “B” to “Bee”",
        "Pool › D": "Removed",
        "Pool › E": "Added",
        "Pool › modes": "Put in another order",
    }
    assert changes["incremental_change"].tolist() == close([0, -8e-6, 1e-5, 0], rel=1e-4)


def test_an_inserted_step_is_one_change_and_hides_no_other():
    old = chain(0.1, 0.02)
    new = old.with_changes({"A/B": {"name": "New", "p": 0.5, "branches": [old.get("A/B").replace(p=0.06)]}})
    changes = dr.diff(dam(old), dam(new))
    assert changes["change"].tolist() == ["“New” is inserted before it, with a probability of 0.5", "From 0.02 to 0.06"]
    assert changes["incremental_change"].tolist() == close([-0.002, 0.008])
    assert dr.diff(dam(new), dam(old))["incremental_change"].tolist() == close([0.006, -0.004])


def test_the_command_prints_words_or_json_and_names_a_bad_file(tmp_path, capsys):
    paths = [str(tmp_path / name) for name in ("a.json", "b.json")]
    dr.save(dam(revision="A"), paths[0])
    dr.save(dam(2e-4, revision="B", author="R. Lee"), paths[1])
    assert main(["diff", *paths]) == 0
    out = capsys.readouterr().out
    for words in ("revision B, R. Lee", "From 0.002 to 2E-4", "-3.6E-3 lives a year (-90%)", "After: Below the"):
        assert words in out
    assert main(["diff", *paths, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["changes"][-1]["incremental_change"] == close(-0.0036)
    assert main(["diff", paths[0], str(tmp_path / "c.json")]) == 2 and "c.json" in capsys.readouterr().err
    with pytest.raises(dr.InputError, match="two studies"):
        dr.diff(*paths)
