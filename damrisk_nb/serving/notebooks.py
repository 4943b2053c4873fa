"""The notebooks that come with the package."""

import hashlib
import json
from pathlib import Path

from damrisk_nb.model.errors import InputError

RECORD = ".damrisk-copies.json"  # what was copied, so that an untouched copy can be told from a changed one
RECORD_FORMAT = 1


def notebooks_dir() -> Path:
    """Inside the package when it is installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy the notebooks, renewing untouched copies. Returns the files that were changed, and so left alone."""
    source, copied, kept = notebooks_dir(), _read_record(folder), []
    try:
        for original in sorted(source.rglob("*")):
            name = original.relative_to(source)
            if not original.is_file() or any(part.startswith((".", "__")) for part in name.parts):
                continue
            content, copy = original.read_bytes(), folder / name
            if copy.exists() and _digest(copy.read_bytes()) not in (_digest(content), copied.get(name.as_posix())):
                kept.append(name)
                continue
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            copied[name.as_posix()] = _digest(content)
        (folder / RECORD).write_text(json.dumps({"format": RECORD_FORMAT, "sha256": copied}, indent=1), "utf-8")
    except OSError as error:
        raise InputError(f"Cannot copy the notebooks to {folder}: {error.strerror}. Name another folder.") from error
    return kept


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_record(folder: Path) -> dict[str, str]:
    try:
        record = json.loads((folder / RECORD).read_text("utf-8"))
        newer, copied = record["format"] > RECORD_FORMAT, dict(record["sha256"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}  # then every copy that differs counts as changed
    if newer:
        raise InputError(f"{folder} was filled by a newer version of damrisk-nb. Upgrade, or name another folder.")
    return copied
