"""The running package as a wheel, so that a published page keeps the very code that its author checked."""

import base64
import hashlib
import io
import zipfile
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path

from .launcher import SHARE
from .notebooks import notebooks_dir

_TAG = "py3-none-any"
_ABOUT = f"Wheel-Version: 1.0\nGenerator: damrisk\nRoot-Is-Purelib: true\nTag: {_TAG}\n"


def own_wheel() -> tuple[str, bytes]:
    """The wheel's file name and content. It needs no network and no checkout, and is the same each time."""
    installed = distribution("damrisk-nb")
    stem = f"damrisk_nb-{installed.version}"
    entries = {
        **dict(_files(Path(__file__).resolve().parents[1], "damrisk_nb")),
        **dict(_files(notebooks_dir(), "damrisk_nb/notebooks")),
        **dict(_files(SHARE, f"{stem}.data/data/share/jupyter")),
        f"{stem}.dist-info/METADATA": (installed.read_text("METADATA") or "").encode(),
        f"{stem}.dist-info/entry_points.txt": (installed.read_text("entry_points.txt") or "").encode(),
        f"{stem}.dist-info/WHEEL": _ABOUT.encode(),
    }
    record = f"{stem}.dist-info/RECORD"
    lines = [f'"{name}",sha256={_digest(content)},{len(content)}\n' for name, content in entries.items()]
    entries[record] = "".join([*lines, f"{record},,\n"]).encode()
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in entries.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return f"{stem}-{_TAG}.whl", out.getvalue()


def _files(folder: Path, prefix: str) -> Iterator[tuple[str, bytes]]:
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder)
        if path.is_file() and not any(part.startswith(".") or part == "__pycache__" for part in name.parts):
            yield f"{prefix}/{name.as_posix()}", path.read_bytes()


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
