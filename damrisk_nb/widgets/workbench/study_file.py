"""The study file that the launcher was given. No viewer can name another."""

from contextlib import suppress

from damrisk_nb.files.study import read_study
from damrisk_nb.files.text import check_size, read_bytes, write_atomic
from damrisk_nb.model import InputError, Study

from ..base.served import savable_file, served_file
from .records import digest


class StudyFile:
    """``study`` and ``digest`` are those of the file as last read or written. Without a file they are empty."""

    def __init__(self) -> None:
        self.path = served_file()
        self.name = self.path.name if self.path else ""
        self.savable = savable_file() is not None
        self.study: Study | None = None
        self.digest = ""
        self.read()

    def read(self) -> None:
        """A file that is gone has no digest, and one that is no longer a study has no study."""
        self.study, self.digest = None, ""
        with suppress(InputError):
            if self.path:
                data = read_bytes(self.path)
                self.digest = digest(data)
                self.study = read_study(data)

    def write(self, study: Study) -> None:
        if not (self.path and self.savable):
            raise InputError("This page may not write to the server. Use Download.")
        data = study.to_json().encode()
        check_size(len(data), "The study")
        write_atomic(self.path, data)
        self.study, self.digest = study, digest(data)
