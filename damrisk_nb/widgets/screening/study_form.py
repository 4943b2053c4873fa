"""The register's dealings with a quantitative study: placing its modes, promoting a mode, and updating one."""

from collections.abc import Callable, Iterable
from functools import partial
from textwrap import shorten
from typing import TYPE_CHECKING, Protocol

import damrisk_nb as dr
from damrisk_nb.files.documents import read_document
from damrisk_nb.files.study import example_names
from damrisk_nb.model import InputError, Study
from damrisk_nb.model.errors import shown
from damrisk_nb.screening import Register, example, promote, promotion
from damrisk_nb.screening.placement import placed, register_names

from ..base import Button, Computation, Download, Html, Row, Stack, Upload, ask, markup, notice, say, set_visible
from ..base.panel import Host

if TYPE_CHECKING:
    from damrisk_nb import Result


class ScreeningPage(Protocol):
    """What these forms need of the worksheet."""

    value: Register
    study: Study | None
    host: Host | None

    @property
    def selected(self) -> str | None: ...

    @property
    def in_workbench(self) -> bool: ...

    def edit(self, value: Register) -> None: ...

    def is_unfinished(self, name: str) -> bool: ...

    def change_study(self, study: Study, *, new: bool = False) -> None: ...


class UpdateOffer(Stack):
    """Says where the study's copy of the open mode differs from the register, with a button for each part."""

    def __init__(self, sheet: ScreeningPage, parts: Iterable[promotion.Part]) -> None:
        self._sheet = sheet
        self._words = {part: Html(layout={"flex": "1 1 260px"}) for part in parts}
        self.buttons = {part: Button(f"Update its {part}", partial(self._update, part)) for part in self._words}
        self._rows = {part: Row(self._words[part], self.buttons[part]).add_class("sc-offer") for part in self._words}
        super().__init__()

    def refresh(self) -> None:
        register, name, study = self._sheet.value, self._sheet.selected, self._sheet.study
        found = promotion.study_differences(register, name, study) if name and study else []
        offered = [difference for difference in found if difference.part in self._rows]
        for part, sentence in offered:
            self._words[part].show(notice(sentence, "warning"))
        self.children = [self._rows[difference.part] for difference in offered]

    def _update(self, part: promotion.Part) -> None:
        register, name, study = self._sheet.value, self._sheet.selected, self._sheet.study
        if name and study:
            self._sheet.change_study(promotion.update_promoted(register, name, study, part))
            say(f"Updated the {part} of {shown(name)} in {shown(study.name)}.", "good")


class StudyForm(Stack):
    """Promotes the open mode, and places a study's modes on the matrix."""

    def __init__(self, sheet: ScreeningPage) -> None:
        self._sheet = sheet
        self._downloaded = sheet.study
        self._about_study, self._about_mode = Html(), Html()
        self.upload = Upload("Open a study", self._open)
        self.place = Button("Place its modes on the matrix", self.place_modes)
        self.computation = Computation("Working out the study's risk")
        self.new = Button("Promote to a new study", lambda: self._leave_study(partial(self._promote, None)))
        self.add = Button("Promote into this study", self._promote_into, primary=True)
        self.download = Download("Download the study", self._file, lambda: f"{self._study.name}.json")
        self.offer = UpdateOffer(sheet, ["description"])
        super().__init__(
            self._about_study,
            Row(self.place, self.upload, self.download),
            self.computation,
            self._about_mode,
            self.offer,
            Row(self.add, self.new),
        )
        self.refresh()

    @property
    def _study(self) -> Study:
        assert self._sheet.study
        return self._sheet.study

    def refresh(self) -> None:
        sheet, study, name = self._sheet, self._sheet.study, self._sheet.selected
        holder = promotion.component_with(study, name) if study and name else None
        self._about_study.show(self._describe_study())
        if holder:
            words = f"{shown(name)} is in the study, under {shown(holder.name)}. Refine it in the study builder."
        else:
            words = "It becomes an event tree of one branch, with its factors, probability and life loss."
        self._about_mode.show(markup("<h4>Promote the selected mode</h4><p>{}</p>", words))
        self.offer.refresh()
        self.new.disabled = self.add.disabled = name is None
        set_visible(self.place, can_place(study, sheet.value))
        set_visible(self.add, study and not holder)
        set_visible(self.download, study and not sheet.in_workbench)
        for control in (self.upload, self.new):
            set_visible(control, not sheet.in_workbench)

    def place_modes(self) -> None:
        study = self._study
        self.computation.ask(lambda: dr.analyze(study, warn=False), self._take_risks)

    def _describe_study(self) -> str:
        study = self._sheet.study
        if study is None:
            return markup(
                "<h4>No study of yours is open</h4><p>{}</p>",
                "Open one to place its modes here, or to promote into it.",
            )
        if can_place(study, self._sheet.value):
            words = "Its modes are placed by their mean failure probability and their life loss given failure."
        elif register_names(study):
            words = "This is the invented example, so its modes are not offered for your register."
        else:
            words = "It has no failure modes yet."
        template = '<h4>Study: {}</h4><p class="dr-muted">{}</p><p>{}</p>'
        return markup(template, study.name, _listed(register_names(study), 400), words)

    def _file(self) -> str:
        self._downloaded = self._study
        return self._study.to_json()

    def _open(self, name: str, data: bytes) -> None:
        study = read_document(Study, data, name)

        def turn() -> None:
            self._downloaded = study
            self._sheet.change_study(study, new=True)

        self._leave_study(turn)

    def _leave_study(self, action: Callable[[], None]) -> None:
        """Ask first, if the study has promotions that no file and no host holds."""
        study = self._sheet.study
        if study in (None, self._downloaded) or self._sheet.host:
            return action()
        return ask(
            f"{shown(self._study.name)} has changes that were not downloaded.", {"Leave it all the same": action}
        )

    def _take_risks(self, result: "Result") -> None:
        before = Register(name=result.study.name) if self._sheet.value == example() else self._sheet.value
        after = placed(result, before)
        kept = len(before.modes)

        def take(register: Register) -> None:
            self._sheet.edit(register)
            for text in result.warnings:
                say(text, "warning")
            say(f"Placed the modes of {result.study.name}. New to the register: {len(after.modes) - kept}.", "good")

        renewed = [old.name for old, new in zip(before.modes, after.modes, strict=False) if old != new]
        if not renewed:
            return take(after)
        return ask(
            "Some of the study's modes are in the register already.",
            {
                "Keep the register's numbers": partial(take, after.replace(modes=[*before.modes, *after.modes[kept:]])),
                "Give them the study's numbers": partial(take, after),
            },
            detail=_listed(renewed, 300),
        )

    def _promote_into(self) -> None:
        """A mode that was renamed after its promotion would otherwise count twice."""
        study, name = self._study, str(self._sheet.selected)
        unmatched = promotion.unmatched_promotions(self._sheet.value, study)
        if not unmatched:
            return self._promote(study)
        renamings = {f"It is {shown(old)}: rename that": partial(self._rename, old, name) for old in unmatched[:6]}
        return ask(
            f"Is {shown(name)} in the study already, under another name?",
            {**renamings, "No: add it": partial(self._promote, study)},
            detail="The study has promoted modes that this register does not name.",
        )

    def _rename(self, old: str, name: str) -> None:
        self._sheet.change_study(promotion.rename_promoted(self._study, old, name))

    def _promote(self, study: Study | None) -> None:
        name = str(self._sheet.selected)
        if self._sheet.is_unfinished(name):
            raise InputError(f"{shown(name)} has an unfinished entry, which the study would lack. Finish it first.")
        promoted = promote(self._sheet.value, name, study)
        self._sheet.change_study(promoted, new=study is None)
        keep = "" if self._sheet.host else " Download the study to keep it."
        say(f"Promoted {shown(name)} into {shown(promoted.name)}.{keep}", "good")


def can_place(study: Study | None, register: Register) -> bool:
    """Whether to offer a study's modes. The example dam's are offered only to its own register, or an empty one."""
    if study is None or not register_names(study):
        return False
    return study.name not in example_names() or register.name == study.name or not register.modes


def _listed(names: Iterable[str], letters: int) -> str:
    return shorten(", ".join(names), letters, placeholder=" …")
