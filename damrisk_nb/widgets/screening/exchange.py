"""The register's dealings with others: quantitative studies, and exports."""

from functools import partial
from textwrap import shorten
from typing import TYPE_CHECKING

import damrisk_nb as dr
from damrisk_nb.files.study import read_study
from damrisk_nb.model import Study
from damrisk_nb.reports.register import exported
from damrisk_nb.screening import promote
from damrisk_nb.screening.descriptions import SOURCE
from damrisk_nb.screening.placement import placed

from ..base import (
    Button,
    Choice,
    Download,
    Errand,
    Html,
    Row,
    Stack,
    TextField,
    Upload,
    markup,
    say,
    served_study,
)

if TYPE_CHECKING:
    from damrisk_nb import Result

    from .worksheet import Screening


class StudyForm(Stack):
    """Promotes the selected mode, and places a study's modes on the matrix."""

    def __init__(self, sheet: "Screening") -> None:
        self.sheet = sheet
        sheet.study = sheet.study or served_study()
        self._name = Html()
        self.upload = Upload("Open another study", self._open)
        self.place = Button("Place its modes on the matrix", self._place)
        self.errand = Errand("Working out the study's risk")
        self.new = Button("Promote to a new study", lambda: self._promote(None))
        self.add = Button("Promote into this study", lambda: self._promote(sheet.study))
        self.download = Download(
            "Download the study", lambda: sheet.study.to_json(), lambda: f"{sheet.study.name}.json"
        )
        promotion = (
            "It becomes an event tree of one branch, with its factors, probability and life loss. "
            "Then download the study, and refine it in the study builder."
        )
        super().__init__(
            self._name,
            Row(self.place, self.upload),
            self.errand,
            Html(markup("<h4>Promote the selected mode</h4><p>{}</p>", promotion)),
            Row(self.new, self.add, self.download),
        )
        self.refresh()

    def refresh(self) -> None:
        placing = "Its modes are placed by their mean failure probability and their life loss given failure."
        study = self.sheet.study
        modes = ", ".join(dict.fromkeys(mode.name for component in study.components for mode in component.modes))
        template = '<h4>Study: {}</h4><p class="dr-muted">{}</p><p>{}</p>'
        self._name.show(markup(template, study.name, shorten(modes, 400, placeholder=" …"), placing))
        self.new.disabled = self.add.disabled = self.sheet.selected is None

    def _open(self, name: str, data: bytes) -> None:
        self.sheet.study = read_study(data, name)
        self.refresh()

    def _place(self) -> None:
        study = self.sheet.study
        self.errand.ask(lambda: dr.analyze(study, warn=False), self._take_risks)

    def _take_risks(self, result: "Result") -> None:
        before = self.sheet.value
        self.sheet.edit(placed(result, before))
        for text in result.warnings:
            say(text, "warning")
        added = len(self.sheet.value.modes) - len(before.modes)
        renewed = [old.name for old, new in zip(before.modes, self.sheet.value.modes, strict=False) if old != new]
        also = f" Given the study's numbers: {shorten(', '.join(renewed), 200, placeholder=' …')}." * bool(renewed)
        say(f"Placed the modes of {result.study.name}. New to the register: {added}.{also}", "good")

    def _promote(self, study: Study | None) -> None:
        self.sheet.study = promote(self.sheet.value, self.sheet.selected, study)
        self.refresh()
        say(f"Promoted {self.sheet.selected}. Download the study to keep it.", "good")


class RegisterForm(Stack):
    """The register's own name, notes and units, and its exports."""

    def __init__(self, sheet: "Screening") -> None:
        self.sheet = sheet
        self.name = TextField(
            "Dam", "", lambda name: sheet.edit(sheet.value.replace(name=name)), required=True, width="24em"
        )
        self.notes = TextField("Notes", "", lambda notes: sheet.edit(sheet.value.replace(notes=notes)), lines=3)
        self.units = Choice(
            "Units (numbers are converted)",
            {"US: ft, cfs": "US", "SI: m, m³/s": "SI"},
            on_change=lambda units: sheet.edit(sheet.value.in_units(units)),
            buttons=True,
        )
        self.exports = {
            suffix: Download(label, partial(self._export, suffix), partial(self._file_name, suffix))
            for suffix, label in {
                ".html": "Download a page to print",
                ".xlsx": "Download Excel",
                ".csv": "Download CSV",
            }.items()
        }
        start = Button(
            "Start an empty register", lambda: sheet.edit(sheet.value.replace(name="My dam", notes="", modes=()))
        )
        source = Html(markup('<p class="dr-muted">{}</p>', SOURCE))
        super().__init__(Row(self.name, self.units), self.notes, Row(*self.exports.values(), start), source)
        self.refresh()

    def refresh(self) -> None:
        register = self.sheet.value
        self.name.value, self.notes.value, self.units.value = register.name, register.notes, register.units

    def _export(self, suffix: str) -> bytes:
        return exported(self.sheet.value, suffix)

    def _file_name(self, suffix: str) -> str:
        return f"{self.sheet.value.name} screening{suffix}"
