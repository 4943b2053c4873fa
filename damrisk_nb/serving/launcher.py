"""Checks what is to be served, and where, and starts Voila."""

import contextlib
import os
import secrets
import sys
from pathlib import Path

from damrisk_nb.files.study import BUNDLED, load
from damrisk_nb.model.errors import InputError
from damrisk_nb.quick_jsonschema import import_jsonschema

from .addresses import Address, check_port

SHARE = Path(__file__).with_name("share")  # a Jupyter data folder that holds the template
OPEN_FILES = 8192  # a page holds about 13, and macOS starts a process with a limit of 256


def serve(
    root: Path, address: Address, *, start: str = "index.ipynb", study: Path | None = None, open_browser: bool = True
) -> None:
    """Serve a folder of notebooks, opening on ``start``, or one notebook alone, until interrupted.

    If other machines can reach it, a viewer needs the token in the printed link. ``DAMRISK_TOKEN`` sets one always.
    """
    if not os.path.exists(root):
        raise InputError(f"There is no notebook or folder {root}, or it cannot be read. Check the name.")
    check_port(address.port)
    if study:
        load(study)  # a bad study is refused here, and not on every page
        os.environ["DAMRISK_STUDY"] = str(study.resolve())
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(SHARE), os.environ.get("JUPYTER_PATH")]))
    token = os.environ.get("DAMRISK_TOKEN") or ("" if address.is_local else secrets.token_urlsafe(18))
    savable = study and not token and study.resolve().parent != BUNDLED
    os.environ["DAMRISK_SAVE_TO"] = str(study.resolve()) if study and savable else ""
    _allow_more_open_files()

    import_jsonschema()
    from .server import run_server  # Voila is slow to import, and other commands use this package

    run_server(root.resolve(), start, address=address, token=token, open_browser=open_browser)


def _allow_more_open_files() -> None:
    if sys.platform == "win32":
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
    if 0 <= soft < wanted:
        with contextlib.suppress(OSError, ValueError):  # a small class can still be served
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
