"""The guides run without an error or a warning, and the index leads to them."""

import nbformat
from nbclient import NotebookClient

from damrisk_nb.serving import notebooks_dir

GUIDES = sorted((notebooks_dir() / "guides").glob("*.ipynb"))


def test_they_run_cleanly(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))
    together = nbformat.read(GUIDES[0], 4)
    together.cells = []  # one kernel runs them all, and forgets its names before each
    for guide in GUIDES:
        together.cells += [nbformat.v4.new_code_cell("%reset -f"), *nbformat.read(guide, 4).cells]
    for number, cell in enumerate(together.cells):
        cell.id = f"cell-{number}"
    NotebookClient(together, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in together.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []


def test_the_index_leads_to_each():
    index = (notebooks_dir() / "index.ipynb").read_text("utf-8")
    assert [guide.name for guide in GUIDES if f"(guides/{guide.name})" not in index] == []
