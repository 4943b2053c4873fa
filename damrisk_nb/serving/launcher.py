"""Checks what is to be served, and where, and starts Voila."""

import ipaddress
import os
import secrets
from pathlib import Path

from damrisk_nb.model.errors import InputError

SHARE = Path(__file__).with_name("share")  # a Jupyter data folder that holds the template


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_port(port: int | None) -> None:
    if port is not None and not 0 <= port <= 65535:
        raise InputError(f"There is no port {port}. Choose one from 1024 to 65535.")


def serve(
    root: Path,
    start: str = "index.ipynb",
    *,
    study: Path | None = None,
    host: str = "127.0.0.1",
    port: int | None = None,
    open_browser: bool = True,
) -> None:
    """Serve a folder of notebooks, opening on ``start``, or one notebook alone, until interrupted.

    Beyond loopback a viewer needs the token in the printed link. ``DAMRISK_TOKEN`` sets one, on loopback too.
    """
    if not root.exists():
        raise InputError(f"There is no notebook or folder {root}. Check the name.")
    check_port(port)
    if study:
        from damrisk_nb import load

        load(study)  # a bad study is refused here, and not on every page
        os.environ["DAMRISK_STUDY"] = str(study.resolve())
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(SHARE), os.environ.get("JUPYTER_PATH")]))
    token = os.environ.get("DAMRISK_TOKEN") or ("" if is_loopback(host) else secrets.token_urlsafe(18))
    os.environ["DAMRISK_SAVE_TO"] = str(study.resolve()) if study and not token else ""

    from damrisk_nb import quick_jsonschema  # noqa: F401

    from .server import run_server

    run_server(root.resolve(), start, host=host, port=port, token=token, open_browser=open_browser)
