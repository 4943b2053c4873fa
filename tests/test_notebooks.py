"""The apps run as JupyterLab would run them, and every notebook's links lead somewhere."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from damrisk_nb.serving import notebooks_dir

FOLDER = notebooks_dir()
APPS = sorted((FOLDER / "apps").glob("*.ipynb"))
EVERY = sorted(path for path in FOLDER.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)


def name(path):
    return path.relative_to(FOLDER).as_posix()


def links(path):
    text = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown")
    return {(path.parent / Path(target)).resolve() for target in re.findall(r"\]\((?![a-z]+:)([^)#?\s]+)", text)}


@pytest.mark.parametrize("path", [FOLDER / "index.ipynb", *APPS], ids=name)
def test_it_runs_and_an_app_shows_a_widget(path, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))
    notebook = NotebookClient(nbformat.read(path, 4), resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if "Traceback" in output.get("text", "")] == []
    shown = any("application/vnd.jupyter.widget-view+json" in output.get("data", {}) for output in outputs)
    assert shown == (path in APPS)


@pytest.mark.parametrize("path", EVERY, ids=name)
def test_links_lead_somewhere(path):
    assert [target for target in links(path) if not target.exists()] == []


def test_the_index_leads_to_every_app():
    assert set(APPS) <= links(FOLDER / "index.ipynb")
