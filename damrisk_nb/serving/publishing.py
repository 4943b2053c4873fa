"""A folder that serves one page: on this machine, on another, or on Binder."""

import json
import os
import tempfile
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat

from damrisk_nb.files.text import decode, read_bytes
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study

from .record import digest, read_record, write_record
from .wheel import own_wheel

PAGE, STUDY = "index.ipynb", "study.json"
RECORD = ".damrisk-published.json"  # what was written, so that publishing again replaces that and nothing else
RUNTIME = "python-3.12\n"

_BRIEFING = f'import damrisk_nb as dr\nfrom damrisk_nb import widgets\n\nwidgets.Briefing(dr.load("{STUDY}"))'
_SERVE_STUDY = f'import os\n\nos.environ["DAMRISK_STUDY"] = os.path.abspath("{STUDY}")  # for widgets.served_study()'
_README = """\
# {what}

Published with damrisk-nb {version}. `binder/` holds that very version, so the numbers stay as they were checked.

## Open it

Where damrisk-nb is installed, run this in this folder:

    damrisk app {page}

Add `--host 0.0.0.0` to let other machines in. The link that it prints then holds a token.

Elsewhere, with Python 3.11 or later, install it first (on Windows, write `.venv\\Scripts\\` for `.venv/bin/`):

    python -m venv .venv
    .venv/bin/python -m pip install -r binder/requirements.txt
    .venv/bin/damrisk app {page}

## Open it on Binder

Make this folder the top of a public Git repository, and send this link with your own OWNER and REPOSITORY:

    https://mybinder.org/v2/gh/OWNER/REPOSITORY/HEAD?urlpath=voila/render/{page}

**Anyone can then read every file here.** A real dam's failure modes and life loss may not be fit to make public.
"""


def voila_settings(home: str) -> str:
    """A ``voila.json`` for a Voila that ``damrisk app`` did not start. The top bar links to ``home``, if any."""
    settings = {"template": "damrisk", "resources": {"damrisk_home": home}}
    return json.dumps({"VoilaConfiguration": settings}, indent=2) + "\n"


def publish(folder: Path, study: Study | None = None, notebook: Path | None = None) -> None:
    """Write a folder that serves a study's briefing, or else the notebook, with the study if there is one."""
    if notebook:
        page = _own_page(notebook, with_study=study is not None)
    else:
        page = nbformat.v4.new_notebook(cells=[_cell(_BRIEFING, "briefing")], metadata={"title": "Risk briefing"})
    page.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    wheel, package = own_wheel()
    what = "A page on dam and levee risk" if notebook else "A risk briefing"
    texts = {
        PAGE: nbformat.writes(page) + "\n",
        **({STUDY: study.to_json()} if study else {}),
        "README.md": _README.format(what=what, version=version("damrisk-nb"), page=PAGE),
        "voila.json": voila_settings(home=""),
        "binder/requirements.txt": f"./binder/{wheel}\n",
        "binder/runtime.txt": RUNTIME,
    }
    try:
        _write(folder, {name: text.encode() for name, text in texts.items()} | {f"binder/{wheel}": package})
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Try again, or name another folder.") from None


def _cell(source: str, name: str) -> Any:
    return nbformat.v4.new_code_cell(source, id=name)


def _own_page(path: Path, with_study: bool) -> Any:
    """The user's notebook, less its stored outputs, which could hold what was not meant to be published."""
    text = decode(read_bytes(path))
    try:
        page = nbformat.reads(text, as_version=4)
        for cell in page.cells:
            if cell.cell_type == "code":
                cell.outputs, cell.execution_count = [], None
    except Exception:  # nbformat raises whatever the odd shape happens to cause
        raise InputError(f"{path} is not a notebook. Open it in JupyterLab and save it again.") from None
    page.metadata.pop("widgets", None)
    page.metadata.setdefault("title", path.stem)
    if with_study:
        page.cells = [cell for cell in page.cells if cell.source != _SERVE_STUDY]
        page.cells.insert(0, _cell(_SERVE_STUDY, "served-study"))
        if page.nbformat_minor < 5:
            del page.cells[0]["id"]
    return page


def _write(folder: Path, files: dict[str, bytes]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a new folder.")
    before = read_record(folder / RECORD)
    if not before and folder.is_dir() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise InputError(f"{folder} holds other files, which would be published too. Name a new or empty folder.")
    now = {name: digest(content) for name, content in files.items()}
    found = {name: digest((folder / name).read_bytes()) for name in now | before if (folder / name).is_file()}
    for name in sorted(now.keys() & found.keys()):
        # The user's change may stay in a file that has nothing new to say, but never in the page or its study.
        may_stay = now[name] == before.get(name) and name not in (PAGE, STUDY)
        if found[name] not in (now[name], before.get(name)) and not may_stay:
            raise InputError(f"{folder / name} was changed after it was published. Move it, or name another folder.")
    renewed = {name: content for name, content in files.items() if found.get(name) in (None, before.get(name))}
    folder.mkdir(parents=True, exist_ok=True)
    # All is written aside first, so that a full disk leaves the folder as it was.
    with tempfile.TemporaryDirectory(prefix=".damrisk-", dir=folder) as aside:
        staged = {name: Path(aside, str(number)) for number, name in enumerate(renewed)}
        for name, path in staged.items():
            path.write_bytes(renewed[name])
        placed = now | before  # a first run that is cut short has then left a record, and not "other files"
        write_record(folder / RECORD, placed)
        try:
            (folder / "binder").mkdir(exist_ok=True)
            for name, path in staged.items():
                os.replace(path, folder / name)
                placed[name] = now[name]
            for name in found.keys() - now.keys():
                if found[name] == before[name]:
                    (folder / name).unlink()
            placed = now
        finally:  # even after a failure, so that the next run knows these files for its own
            write_record(folder / RECORD, placed)
