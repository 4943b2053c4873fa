import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from building import close, dam, one_load, system, table
from hypothesis import given
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb.model.addresses import walk
from damrisk_nb.model.base import Model
from damrisk_nb.model.functions import FUNCTIONS
from damrisk_nb.model.values import DISTRIBUTIONS

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "study_format_1.json"
LATER = {"at_least", "by_state", "formula", "limit_state", "shared_loss", "two_way"}  # the gated example has these


def rebuilt(model):
    names = {}
    exec(model.to_python(), names)
    return names["study"]


def test_format_1_opens_whole():
    study = dr.load(FORMAT_1)
    assert json.loads(study.to_json()) == json.loads(FORMAT_1.read_text(encoding="utf-8"))
    assert {part.kind for _, part in walk(study) if isinstance(part, Model)} == {"", *FUNCTIONS, *DISTRIBUTIONS} - LATER
    assert rebuilt(study) == study


def test_format_1_keeps_its_meaning():
    """The figures are this release's own, as a guard against drift; brute force checks such studies elsewhere."""
    study = dr.load(FORMAT_1)
    result = dr.analyze(study, method="gauss", estimate="mean_inputs", warn=False)
    assert (result.failure_probability, result.risk.incremental) == close((0.002273, 0.55699), 1e-3)
    assert len(study.alternative("Lower losses").components[0].modes) == 1


def test_save_and_reopen(tmp_path):
    study = system([dam(one_load(), [table([200, 200.001], [0, 0.1 + 0.2])], np.float64(1e-300))])
    dr.save(study, tmp_path / "dam.json")
    assert dr.load(tmp_path / "dam.json") == study


@given(st.text(min_size=1).filter(str.strip))
def test_any_name_survives_the_file_the_script_and_an_address(name):
    study = system([dam(one_load(), [0.5], name=name)], notes=name)
    assert dr.Study.from_json(study.to_json()) == study
    assert rebuilt(study) == study
    for address, part in walk(study):
        assert study.get(address) == part


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "dam.json"
    dr.save(dr.example(), path)

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(dr.InputError, match="no space left"):
        dr.save(system([]), path)
    assert dr.load(path) == dr.example()
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2, "anything": 1}', "format 2, from a newer damrisk-nb"),
        ('{"format": "1"}', "not a format number"),
        ("", "is empty"),
        ("[]", "Expected an object"),
        ('{"name": "A",}', "Line 1, column 1[34]"),
        ('{"name": "A", "name": "B"}', "appears twice"),
        ('{"name": "A", "componets": []}', 'Did you mean "components"'),
        ('{"name": "A"}', '"components" is missing'),
        ("[" * 100_000, "nests too deeply"),
        (
            '{"name": "A", "components": [{"name": "B", "modes": [], "hazard": NaN}]}',
            "finite",
        ),
    ],
    ids=range(10),
)
def test_a_bad_file_gets_one_message_that_names_it(tmp_path, text, message):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(dr.InputError, match=f"bad.json: .*{message}"):
        dr.load(tmp_path / "bad.json")


def test_the_example_is_near_its_guideline():
    result = dr.analyze(dr.example())
    assert "invented" in result.study.name
    assert result.failure_probability == close(1e-4, 0.2)
    assert [mode.unadjusted_incremental > 1e-3 for mode in result.modes] == [True, False, False, False, False]


def test_importing_the_package_is_light():
    code = "import sys, damrisk_nb as dr; dr.analyze(dr.example())\n"
    code += "print({'altair', 'ipywidgets', 'pandas'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.strip()
        == "set()"
    )


def test_every_public_name_exists_and_is_documented():
    assert [name for name in dr.__all__ if not getattr(dr, name).__doc__] == []
