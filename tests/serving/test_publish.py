import errno
import itertools
import json
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from reports.dams import HOSTILE, dam

import damrisk_nb as dr
from damrisk_nb.cli import main
from damrisk_nb.serving.publishing import RECORD, RUNTIME, voila_settings

ROOT = Path(__file__).parents[2]


@pytest.fixture
def publish(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dr.save(dam(name=HOSTILE), "dam.json")

    def command(*arguments):
        status = main(["publish", *(arguments or ["dam.json"]), "-o", "site"])
        return status, "".join(capsys.readouterr())

    return command


def test_the_folder_holds_the_study_one_page_and_the_command(publish):
    status, said = publish()
    assert status == 0 and f"damrisk app {Path('site/index.ipynb')}" in said
    assert dr.load("site/study.json") == dam(name=HOSTILE)
    assert [path.name for path in Path("site").rglob("*.ipynb")] == ["index.ipynb"]
    nbformat.validate(nbformat.read("site/index.ipynb", 4))
    assert "onerror" not in Path("site/index.ipynb").read_text() + Path("site/README.md").read_text()


def test_the_requirements_install_a_working_package(publish, tmp_path):
    publish()
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", tmp_path / "env"]
    subprocess.run([*pip, "-r", "binder/requirements.txt"], cwd="site", check=True, capture_output=True)
    code = "import damrisk_nb as dr; print(dr.__file__, dr.analyze(dr.load('../site/study.json')).failure_probability)"
    done = subprocess.run([sys.executable, "-c", code], cwd="env", check=True, capture_output=True, text=True)
    home, probability = done.stdout.rsplit(maxsplit=1)
    assert Path(home).is_relative_to(tmp_path) and float(probability) == pytest.approx(2e-4, rel=1e-9, abs=0)
    assert Path("env/share/jupyter/voila/templates/damrisk/index.html.j2").is_file()


def test_publishing_again_renews_the_study_and_keeps_the_users_files(publish):
    publish()
    Path("site/README.md").write_text("Mine")
    Path("site/photo.png").write_text("Mine")
    dr.save(dam(0.5), "dam.json")
    assert publish()[0] == 0
    assert dr.load("site/study.json") == dam(0.5)
    assert Path("site/README.md").read_text() == Path("site/photo.png").read_text() == "Mine"


def test_nothing_of_the_users_is_written_over(publish):
    publish()
    dr.save(dam(0.25), "site/study.json")
    status, said = publish()
    assert status == 2 and "study.json was changed" in said
    Path("site", RECORD).unlink()
    status, said = publish()
    assert status == 2 and "holds other files" in said
    assert dr.load("site/study.json") == dam(0.25)


def test_a_folder_from_the_first_release_is_renewed_and_a_newer_one_refused(publish):
    Path("site").mkdir()
    shutil.copy(ROOT / "tests/fixtures/published_folder_1.json", Path("site", RECORD))
    Path("site/old.txt").write_bytes(b"old")
    assert publish()[0] == 0 and not Path("site/old.txt").exists()
    Path("site", RECORD).write_text('{"format": 2}')
    assert "newer damrisk-nb" in publish()[1]


def test_a_notebook_is_published_with_its_study_and_without_its_outputs(publish):
    secret = nbformat.v4.new_output("stream", text="not for publication")
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1", outputs=[secret])]), "Mine.ipynb")
    assert publish("Mine.ipynb", "--study", "dam.json")[0] == 0
    page = nbformat.read("site/index.ipynb", 4)
    nbformat.validate(page)
    assert "DAMRISK_STUDY" in page.cells[0].source and page.cells[1].source == "1" and page.metadata.title == "Mine"
    assert "not for publication" not in json.dumps(page)


@pytest.mark.parametrize("fault", [{"alternatives": [{"name": "A", "changes": {"Pol": 1}}]}, {"what_if": ["Pol"]}])
def test_a_broken_address_is_refused_before_anything_is_written(publish, fault):
    dr.save(dam(**fault), "dam.json")
    status, said = publish()
    assert status == 2 and 'Did you mean "Pool"' in said and not Path("site").exists()


@pytest.mark.parametrize("text", ["", "[]", '{"cells": 3, "nbformat": 4}'])
def test_what_is_not_a_notebook_is_refused(publish, text):
    Path("Mine.ipynb").write_text(text)
    status, said = publish("Mine.ipynb")
    assert status == 2 and "Mine.ipynb is not a notebook" in said


def test_the_projects_binder_files_match_a_published_folders():
    assert (ROOT / "binder/runtime.txt").read_text() == RUNTIME
    assert (ROOT / "binder/voila.json").read_text() == voila_settings("notebooks/index.ipynb")


def test_a_mode_whose_loss_was_never_entered_is_pointed_out(publish):
    assert "Warning" not in publish()[1]
    dr.save(dam(0.001, 0), "dam.json")
    status, said = publish()
    assert status == 0 and "adds no risk to life" in said


@pytest.mark.parametrize("step", ["pathlib.Path.write_bytes", "os.replace"])
@pytest.mark.parametrize("first", [True, False])
def test_a_publish_that_fails_part_way_can_be_run_again(publish, monkeypatch, step, first):
    if not first:
        publish()
    dr.save(dam(0.5), "dam.json")
    works, calls = pkgutil.resolve_name(step), itertools.count()

    def fails_after_a_while(*arguments):
        if next(calls) >= 3:
            raise OSError(errno.ENOSPC, "No space left on device")
        return works(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(step, fails_after_a_while)
        status, said = publish()
    assert status == 2 and "space left" in said and said.count("\n") == 1
    if "write" in step and not first:
        assert dr.load("site/study.json") == dam(name=HOSTILE)
    assert publish()[0] == 0 and dr.load("site/study.json") == dam(0.5)
    assert [path.name for path in Path("site").glob(".*")] == [RECORD]
