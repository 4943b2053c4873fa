"""The committed notebooks: that they are current, and that they run."""

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel

from damrisk_nb.serving import notebooks_dir
from damrisk_nb.verification.catalogue import CHECKS
from damrisk_nb.verification.notebooks import notebooks

FOLDER = notebooks_dir() / "verification"


def test_no_notebook_is_stale():
    committed, current = {path.name: path.read_text("utf-8") for path in FOLDER.glob("*.ipynb")}, notebooks()
    stale = sorted(name for name in committed | current if committed.get(name) != current.get(name))
    assert len(current) == 94
    assert not stale, "Run: python -m damrisk_nb.verification.notebooks notebooks/verification"


@pytest.fixture(scope="module")
def run():
    """Runs a notebook's cells in one shared kernel, emptied first, and then gives the value of an expression."""
    manager, client = start_new_kernel(startup_timeout=120)

    def execute(code, **options):
        reply = client.execute_interactive(code, timeout=300, output_hook=messages.append, **options)["content"]
        assert reply["status"] == "ok", "\n".join(reply["traceback"])
        return reply

    def run_notebook(name, expression):
        notebook = nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)
        nbformat.validate(notebook)
        messages.clear()
        execute("get_ipython().reset(new_session=False)")
        for cell in notebook.cells:
            if cell.cell_type == "code":
                execute(cell.source)
        found = execute("", user_expressions={"value": expression})["user_expressions"]["value"]
        assert [each["content"]["text"] for each in messages if each["msg_type"] == "stream"] == []
        shown = [each["content"]["data"] for each in messages if each["msg_type"] == "execute_result"]
        return found["data"]["text/plain"], shown[-1]["text/html"]

    messages = []
    yield run_notebook
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.mark.parametrize("name", CHECKS)
def test_a_notebook_runs_as_the_published_test(run, name):
    is_published, page = run(name, "_.is_published")
    assert is_published == "True"
    assert ("Inputs not published" if CHECKS[name].invented else ">Passed<") in page
    assert "RMC-TotalRisk" in page and "<img" in page
    assert ("Where the report is off" in page) == bool(CHECKS[name].evidence)


def test_the_index_runs_every_test(run):
    count, page = run("index", "_.task.wait() or len(_.outcomes)")
    assert count == "93"
    assert all(f'href="./{name}.ipynb"' in page for name in CHECKS)
