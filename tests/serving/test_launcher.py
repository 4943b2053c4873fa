import os
import shutil
import socket
from pathlib import Path

import pytest

import damrisk_nb as dr
from damrisk_nb.cli import main
from damrisk_nb.model.errors import InputError
from damrisk_nb.serving import notebooks, server
from damrisk_nb.serving.addresses import Address
from damrisk_nb.widgets.base.served import savable_file, served_file


@pytest.fixture
def started(monkeypatch):
    """What the launcher asks of the server, which is not started."""
    asked = {}
    monkeypatch.setattr("os.environ", {})
    monkeypatch.setattr(server, "run_server", lambda root, start, **options: asked.update(options, root=root))
    return asked


def test_the_default_is_loopback_with_no_token(started):
    assert main(["app"]) == 0
    assert (started["address"].host, started["token"], started["root"]) == ("127.0.0.1", "", notebooks.notebooks_dir())


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "classroom"])
def test_any_other_host_gets_a_token(started, host):
    main(["app", "--host", host])
    assert len(started["token"]) >= 20


@pytest.mark.parametrize(
    ("arguments", "token", "may_save"),
    [([], "", True), ([], "sesame", False), (["--host", "0.0.0.0"], "", False), (["--behind-proxy"], "", False)],
)
def test_a_page_may_save_only_when_this_machine_alone_is_served(started, tmp_path, arguments, token, may_save):
    dr.save(dr.example(), tmp_path / "dam.json")
    os.environ["DAMRISK_TOKEN"] = token
    main(["app", str(tmp_path / "dam.json"), *arguments])
    assert served_file() == tmp_path / "dam.json"
    assert savable_file() == (served_file() if may_save else None)
    assert bool(started["token"]) != may_save


def test_tracebacks_are_not_shown_to_other_machines():
    assert not server.configuration(home="", token="secret", address=Address()).VoilaConfiguration.show_tracebacks


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["missing.ipynb"], "no notebook or folder"),
        (["missing.json"], "missing.json"),
        (["--port", "70000"], "no port"),
        (["--base-url", "https://dams.example/risk"], "only the path"),
    ],
)
def test_bad_input_is_one_plain_line(started, capsys, arguments, reason):
    assert main(["app", *arguments]) == 2
    message = capsys.readouterr().err
    assert reason in message
    assert message.count("\n") == 1
    assert not started


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port, voila = taken.getsockname()[1], server._Server(ip="127.0.0.1")
        voila.ports = range(port, port + 1)
        with pytest.raises(InputError, match=f"Port {port} is in use"):
            voila._bind()


@pytest.fixture
def originals(tmp_path, monkeypatch):
    folder = tmp_path / "originals"
    folder.mkdir()
    monkeypatch.setattr(notebooks, "notebooks_dir", lambda: folder)
    return folder


def test_an_upgrade_renews_untouched_copies_and_never_a_changed_one(originals, tmp_path):
    copies = tmp_path / "copies"
    for name in ("a.ipynb", "b.ipynb"):
        (originals / name).write_text("first")
    assert notebooks.copy_notebooks(copies) == []
    (copies / "b.ipynb").write_text("my notes")
    for name in ("a.ipynb", "b.ipynb"):
        (originals / name).write_text("second")
    assert notebooks.copy_notebooks(copies) == [Path("b.ipynb")]
    assert [(copies / name).read_text() for name in ("a.ipynb", "b.ipynb")] == ["second", "my notes"]


def test_a_record_of_the_first_format_is_read_and_a_newer_one_says_so(originals, tmp_path):
    (originals / "index.ipynb").write_text("second")
    (tmp_path / "index.ipynb").write_text("first")
    shutil.copy(Path(__file__).parents[1] / "fixtures" / "notebook_copies_1.json", tmp_path / notebooks.RECORD)
    assert notebooks.copy_notebooks(tmp_path) == []
    (tmp_path / notebooks.RECORD).write_text('{"format": 2, "sha256": {}}')
    with pytest.raises(InputError, match="newer damrisk-nb"):
        notebooks.copy_notebooks(tmp_path)


def test_lab_refuses_a_port_that_does_not_exist_before_it_copies(tmp_path, capsys):
    assert main(["lab", str(tmp_path / "copies"), "--port", "70000"]) == 2
    assert "no port 70000" in capsys.readouterr().err
    assert not (tmp_path / "copies").exists()


def test_every_notebook_in_any_folder_is_copied(tmp_path):
    def names(folder):
        return {path.relative_to(folder) for path in folder.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts}

    notebooks.copy_notebooks(tmp_path)
    assert names(tmp_path) == names(notebooks.notebooks_dir())
