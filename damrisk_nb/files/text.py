"""Bytes from and to disk: any encoding in, and a save that cannot spoil the old file."""

import codecs
import contextlib
import errno
import os
import re
import secrets
import shutil
import sys
import warnings
from pathlib import Path

from ..model.errors import InputError, RiskWarning

MAX_FILE_BYTES = 20_000_000
LEGACY_ENCODING = "mbcs" if os.name == "nt" else "cp1252"  # what Notepad and Excel call ANSI

_GARBLED = re.compile("[\xa1-\xff]{3,20}|Ã[\xa0-\xbf]|\ufffd")  # another code page, or UTF-8, read as a Western one
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def detect_encoding(data: bytes) -> str:
    """The encoding that the bytes mark or show, and otherwise LEGACY_ENCODING."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > min(even, odd) * 4:  # UTF-16 has a zero beside each Latin character
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return LEGACY_ENCODING
    return "utf-8"


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text from UTF-8 (with or without a mark), UTF-16, UTF-32, a Windows code page, or the encoding named."""
    chosen = encoding or detect_encoding(data)
    try:
        text = data.decode(chosen, "replace" if chosen == LEGACY_ENCODING else "strict")
    except LookupError:
        raise InputError(f'"{encoding}" is not an encoding. Name one such as utf-8, cp1251 or cp932.') from None
    except UnicodeError:
        raise InputError(f"The file is not whole {chosen} text. Save it again as UTF-8.") from None
    if "\0" in text:
        raise InputError("The file is not text. Check that it is the right file, and save it again as UTF-8.")
    if not encoding and chosen == LEGACY_ENCODING and (garbled := _GARBLED.search(text)):
        message = f'The file is not UTF-8, and text such as "{garbled[0]}" may be misread. If so, save it as UTF-8.'
        warnings.warn(message, RiskWarning, stacklevel=2)
    return text.lstrip("\ufeff").rstrip("\x1a")


def check_size(size: int, name: str = "The file", limit: int = MAX_FILE_BYTES) -> None:
    """Refuse a file or a paste of more than `limit` bytes."""
    if size > limit:
        raise InputError(f"{name} is larger than the limit of {limit / 1e6:g} MB. Keep only what is needed in it.")


def read_bytes(path: str | os.PathLike[str], limit: int = MAX_FILE_BYTES) -> bytes:
    """The whole of a file of at most `limit` bytes."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file in it.")
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {_reason(error)}. {_remedy(error)}") from None
    check_size(len(data), str(path), limit)
    return data


def write_atomic(path: str | os.PathLike[str], data: bytes) -> None:
    """Write beside the file and then swap, so that a failed save leaves the old file whole."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise InputError(f"{path} is a folder. Name a file to save to.")
    if not os.path.isdir(target.parent):
        raise InputError(
            f"{path} cannot be saved: its folder does not exist, or is closed to you. Make the folder first."
        )
    if os.path.exists(target) and not (target.is_file() and os.access(target, os.W_OK)):
        raise InputError(f"{path} is read-only or not an ordinary file. Save under another name.")
    scratch = target.with_name(f".damrisk-{secrets.token_hex(6)}.tmp")
    try:
        with open(scratch, "xb") as file:
            file.write(data)
            file.flush()
            _flush_to_disk(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(
            f"{path} cannot be saved: {_reason(error)}. Any earlier version is unchanged. {_remedy(error)}"
        ) from None
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def describe_os_error(error: OSError) -> str:
    """One message for a fault of the disk or its permissions, wherever it was met."""
    subject = f"{error.filename} cannot be used" if error.filename else "The work could not be finished"
    return f"{subject}: {_reason(error)}. {_remedy(error)}"


def _flush_to_disk(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # where fsync leaves the data in the drive's cache
        import fcntl

        with contextlib.suppress(OSError):  # not every kind of drive can do it
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def _remedy(error: Exception) -> str:
    if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "Free some space on the disk, and try again."
    return "Check that you may use it and its folder, and that no other program has it open."


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
