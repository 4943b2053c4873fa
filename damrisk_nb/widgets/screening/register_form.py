"""The register's own name, notes and units, and its exports."""

from collections.abc import Callable
from functools import partial

from damrisk_nb.model import InputError
from damrisk_nb.reports.register import exported
from damrisk_nb.screening import Register
from damrisk_nb.screening.categories import Units
from damrisk_nb.screening.descriptions import SOURCE

from ..base import Button, Choice, Download, Html, Row, Stack, TextField, markup

_EXPORTS = {".html": "Download a page to print", ".xlsx": "Download Excel", ".csv": "Download CSV"}


class RegisterForm(Stack):
    """``current`` gives the register, ``edit`` takes a changed one, and ``waiting`` names the unfinished entries.

    ``with_file`` adds a download of the register's own file, for a page that has no toolbar.
    """

    def __init__(
        self,
        current: Callable[[], Register],
        edit: Callable[[Register], None],
        waiting: Callable[[], list[str]],
        with_file: bool,
    ) -> None:
        self._current, self._edit, self._waiting = current, edit, waiting
        self.name = TextField("Dam", "", lambda name: edit(current().replace(name=name)), required=True, width="24em")
        self.notes = TextField("Notes", "", lambda notes: edit(current().replace(notes=notes)), lines=3)
        units = {"US: ft, cfs": "US", "SI: m, m³/s": "SI"}
        self.units = Choice("Units (numbers are converted)", units, on_change=self._convert, buttons=True)
        self.exports = {
            suffix: Download(label, partial(self._export, suffix), partial(self._file_name, suffix))
            for suffix, label in (_EXPORTS | ({".json": "Download the register"} if with_file else {})).items()
        }
        start = Button("Start an empty register", lambda: edit(empty_register(current().units)))
        source = Html(markup('<p class="dr-muted">{}</p>', SOURCE))
        super().__init__(Row(self.name, self.units), self.notes, Row(*self.exports.values(), start), source)
        self.refresh()

    def refresh(self) -> None:
        register = self._current()
        self.name.value, self.notes.value, self.units.value = register.name, register.notes, register.units

    def _convert(self, units: Units) -> None:
        if unfinished := [name for name in self._waiting() if name.endswith("Reaches")]:
            raise InputError(f"Unfinished reaches cannot be converted. Finish these first: {'; '.join(unfinished)}.")
        self._edit(self._current().in_units(units))

    def _export(self, suffix: str) -> bytes:
        return self._current().to_json().encode() if suffix == ".json" else exported(self._current(), suffix)

    def _file_name(self, suffix: str) -> str:
        return f"{self._current().name} screening{suffix}"


def empty_register(units: Units = "US") -> Register:
    return Register(name="My dam", units=units)
