"""The notebooks that come with the package."""

from pathlib import Path

from damrisk_nb.model.errors import InputError

from .record import digest, read_record, write_record

RECORD = ".damrisk-copies.json"


def notebooks_dir() -> Path:
    """Inside the package when it is installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy the notebooks, renewing untouched copies. Returns the files that were changed, and so left alone."""
    source, copied, kept = notebooks_dir(), read_record(folder / RECORD), []
    try:
        for original in sorted(source.rglob("*")):
            name = original.relative_to(source)
            if not original.is_file() or any(part.startswith((".", "__")) for part in name.parts):
                continue
            content, copy = original.read_bytes(), folder / name
            if copy.exists() and digest(copy.read_bytes()) not in (digest(content), copied.get(name.as_posix())):
                kept.append(name)
                continue
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            copied[name.as_posix()] = digest(content)
        write_record(folder / RECORD, copied)
    except OSError as error:
        raise InputError(f"Cannot copy the notebooks to {folder}: {error.strerror}. Name another folder.") from error
    return kept
