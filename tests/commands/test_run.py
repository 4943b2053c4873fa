import json
import re

import pytest
from reports.dams import dam, uniform

import damrisk_nb as dr
from damrisk_nb.cli import main

RISKS = {"incremental", "background", "total", "failure", "non_failure"}


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        status = main(["run", *arguments])
        return status, *capsys.readouterr()

    return command


def test_json_is_the_results_dictionary(run):
    dr.save(dam(), "dam.json")
    status, out, err = run("dam.json", "--json")
    data = json.loads(out)
    assert data.pop("verdict") == {"exceeds": True, "ratio": pytest.approx(4), "settled": True, "doubts": []}
    assert (status, err, data) == (0, "", dr.analyze(dam()).to_dict())
    assert set(data["risk"]) == RISKS and "realizations" not in data
    assert data["risk"]["incremental"] == pytest.approx(0.004, rel=1e-9, abs=0)


def test_realizations_follow_the_seed(run):
    dr.save(dam(uniform(0, 0.004)), "dam.json")
    first, again, other = (run("dam.json", "--json", "--realizations", "1000", "--seed", s)[1] for s in "001")
    assert first == again != other
    spread = json.loads(first)["realizations"]
    assert set(spread) >= RISKS | {"failure_probability"}
    expected = {"mean": 0.004, "sd": 0.008 / 12**0.5, "p05": 0.0004, "p50": 0.004, "p95": 0.0076}
    assert {key: spread["incremental"][key] for key in expected} == pytest.approx(expected, rel=0.03, abs=0)


def test_text_names_the_estimate_and_gives_both_cases_by_mode(run):
    unsuccessful = {"name": "Intervention fails", "p": 0.25, "intervention": True, "breach": True}
    tree = {"kind": "event_tree", "branches": [{"name": "Erosion", "p": 0.02, "branches": [unsuccessful]}]}
    dr.save(dam(tree, 100), "dam.json")
    _, out, _ = run("dam.json", "--realizations", "10")
    assert "Mean estimate" in out and "Above the guideline" in out and "10 realizations with seed 0" in out
    assert re.search(r"With intervention +Without intervention\n +Annual failure probability +5E-4 +2E-3", out)
    assert re.findall(r"Piping +Pool +(\S+) +(\S+)", out) == [("5E-4", "0.05"), ("2E-3", "0.2")]


def test_the_example_runs(run):
    status, out, _ = run("example")
    assert status == 0 and "Erosion along the conduit" in out


def test_a_long_name_does_not_push_the_numbers_off_the_screen(run):
    for side in ("left", "right"):
        dr.save(dam(name=f"Dam {'very ' * 40}{side}"), f"{side}.json")
    out = run("left.json", "right.json")[1]
    assert max(map(len, out.splitlines())) < 130 and "very left" in out and "very right" in out


def test_names_cannot_steer_a_terminal(run):
    dr.save(dam(name="Dam\x1b[2J\nTwo", mode="\x07Bell"), "dam.json")
    assert not re.search("[\x1b\x07]", run("dam.json")[1] + run("dam.json", "example")[1])


def test_many_studies_are_ranked_and_a_bad_one_fails_only_at_the_end(run):
    dr.save(dam(name="Low"), "low.json")
    dr.save(dam(0.5, name="High"), "high.json")
    status, out, err = run("low.json", "missing.json", "high.json")
    assert status == 2 and re.search(r"1 +High .*\n +2 +Low ", out)
    assert err == "damrisk: missing.json does not exist. Check the name and the folder.\n"

    status, out, err = run("*.json", "--json", "--realizations", "5")
    high, low = json.loads(out)["studies"]
    assert (status, err, high["rank"], high["source"], low["name"]) == (0, "", 1, "high.json", "Low")
    assert high["realizations"]["incremental"]["mean"] == pytest.approx(1, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "arguments", [["missing.json"], ["example", "--realizations", "0"], ["example", "example", "--seed", "-1"]]
)
def test_bad_input_gets_one_line_and_status_2(run, arguments):
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1) and arguments[-1] in err
