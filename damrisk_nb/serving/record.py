"""A note in a folder of what was written there, so that an untouched file can be told from a changed one."""

import hashlib
import json
from pathlib import Path

from damrisk_nb.files.text import write_atomic
from damrisk_nb.model.errors import InputError

FORMAT = 1


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_record(path: Path) -> dict[str, str]:
    """Each file's digest, by its name within the folder. Without a sound record, no file counts as untouched."""
    try:
        record = json.loads(path.read_bytes())
        newer, digests = record["format"] > FORMAT, dict(record.get("sha256", {}))
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    if newer:
        raise InputError(f"{path.parent} was written by a newer damrisk-nb. Upgrade, or name another folder.")
    inside = path.parent.resolve()
    return {name: found for name, found in digests.items() if (inside / name).resolve().is_relative_to(inside)}


def write_record(path: Path, digests: dict[str, str]) -> None:
    write_atomic(path, json.dumps({"format": FORMAT, "sha256": digests}, indent=1).encode())
