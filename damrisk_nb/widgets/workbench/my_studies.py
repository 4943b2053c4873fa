"""My studies: the list in the browser, to which a page's study is saved at each change."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Protocol
from uuid import uuid4

import traitlets

from damrisk_nb.model import Study

from ..base import Control, Task, notice, say, script
from ..base.callbacks import explain
from ..base.page import note_seen
from .changes import changes_html
from .records import Record, Work, digest, listed_risk, no_risk, study_text, work_in
from .study_file import StudyFile

_HERE = Path(__file__).parent


class Owner(Protocol):
    """The page that My studies serves."""

    def turn_to(self, work: Work) -> None:
        """Show another study."""

    def follow(self, work: Work) -> None:
        """Show what another tab has made of this study."""

    def revise(self, work: Work) -> None:
        """Change this study, as an edit does."""

    def begin(self) -> None:
        """The browser has said what it holds."""


class MyStudies(Control):
    """The button that opens the list, and the state of saving.

    The page starts on ``study``. If it ``resumes``, it then turns to the study that was last open after such a start.
    """

    _esm = script("database.js", _HERE / "records.js", _HERE / "listing.js", _HERE / "my_studies.js")
    _css = _HERE / "workbench.css"

    id = traitlets.Unicode().tag(sync=True)  # of the study in hand
    base = traitlets.Int().tag(sync=True)  # the revision of its record that this page last read
    origin = traitlets.Unicode().tag(sync=True)  # the digest of the launcher's file, as this study last had it
    writer = traitlets.Unicode().tag(sync=True)  # tells this page's records from another tab's
    start = traitlets.Unicode().tag(sync=True)  # the digest of the study that the page started on
    start_label = traitlets.Unicode().tag(sync=True)
    file = traitlets.Unicode().tag(sync=True)  # the launcher's file's name, if the page started on it
    resumes = traitlets.Bool().tag(sync=True)
    started = traitlets.Bool().tag(sync=True)

    def __init__(self, owner: Owner, study: Study, resumes: bool) -> None:
        self.study_file = StudyFile()
        origin = self.study_file.digest if self.study_file.study == study else ""
        start = origin or digest(study_text(study).encode())
        super().__init__(
            id=start if resumes else uuid4().hex,
            origin=origin,
            writer=uuid4().hex,
            start=start,
            start_label=f"Add {study.name} as it was at the start",
            file=self.study_file.name if origin else "",
            resumes=resumes,
        )
        self._owner, self._first, self._first_origin = owner, study, origin
        self.work = Work(study)
        self._sent: Study | None = None  # the study whose text the browser has
        self._edition = 0  # counts what was sent
        self.listed = False  # whether the study in hand is in the list; one that was only looked at is not
        self._milestone = False
        self._assessing, self._comparing = Task("Working out the risk"), Task("Comparing")

    def keep(self, work: Work) -> None:
        """Save a change to the study in hand."""
        if work != self.work:
            if not self.listed:  # so that there is a first version to go back to
                self._save()
            self.work = work
            self._save()

    def add(self, study: Study, origin: str = "") -> None:
        """Add a study to the list, and turn to it."""
        if not origin and study == self.study_file.study:
            origin = self.study_file.digest
        self._turn_to(Work(study), uuid4().hex, 0, origin)
        self._save()

    def note_saved_to_file(self) -> None:
        self.origin = self.study_file.digest
        self._save()

    def _turn_to(self, work: Work, identity: str, base: int, origin: str) -> None:
        before = self.work, self.base, self.origin
        was, self.id = self.id, ""  # so that the browser takes no typed text from one study to the other
        self.work, self.base, self.origin = work, base, origin
        try:
            self._owner.turn_to(work)
        except Exception:
            (self.work, self.base, self.origin), identity = before, was
            raise
        finally:
            self.id = identity

    def _save(self) -> None:
        study, sheets = self.work
        self.listed, self._edition = True, self._edition + 1
        record = {
            "id": self.id,
            "name": study.name,
            "sheets": dict(sheets),
            "origin": self.origin,
            "file": self.study_file.name if self.origin else "",
            "writer": self.writer,
            "base": self.base,
            "edition": self._edition,
            "milestone": self._milestone,
        }
        if study is not self._sent:  # a slider's move leaves it as it was
            record["text"], self._sent = study_text(study), study
        self.send({"type": "save", "work": record})

    # What the browser asks

    def _on_start(self, record: Record | None, carried: int, outdated: bool) -> None:
        first, self.started, self._sent = not self.started, True, None
        try:
            if self.listed:  # it was changed before it was displayed, or this is a second view
                self._save()
            elif record and self.resumes:
                self._on_open(record)
            elif record:
                say(f"This browser has your later work on {record['name']}. It is under My studies.")
            elif outdated and first:
                say(f"{self.file} has changed on disk, and is opened afresh. Your earlier work is under My studies.")
        finally:
            self._owner.begin()
            note_seen()
        if carried:
            say(f"{carried} earlier {'draft was' if carried == 1 else 'drafts were'} carried over to My studies.")

    def _on_open(self, record: Record) -> None:
        self._turn_to(work_in(record), record["id"], record["revision"], record["origin"])
        self.listed = True

    def _on_start_again(self) -> None:
        self.add(self._first, self._first_origin)

    def _on_go_back(self, record: Record) -> None:
        self._milestone = True
        try:
            self._owner.revise(work_in(record))
        finally:
            self._milestone = False
        say("Went back to an earlier version. The one that it replaces is kept among the versions.", "good")

    def _on_follow(self, record: Record, edition: int) -> None:
        """Take another tab's change, unless one of this page's own is on its way to the browser."""
        if (record["id"], edition) != (self.id, self._edition):
            return
        work, before = work_in(record), self.work
        work = work._replace(study=before.study) if work.study == before.study else work
        self.work = work
        try:
            self._owner.follow(work)
        except Exception:
            self.work = before
            raise
        self.base, self.origin, self.listed = record["revision"], record["origin"], True
        if work.study is not before.study:
            say("This study was changed in another tab, and this page now shows that.")

    def _on_forked(self, old: str, new: str) -> None:
        if old == self.id:
            self.id = new
        say(
            "Another tab changed this study at the same time. Nothing was overwritten: this page's work goes on as a "
            "copy, and both are under My studies.",
            "warning",
        )

    def _on_assess(self, text: str, token: str) -> None:
        self._reply(self._assessing, token, partial(listed_risk, text), lambda _: no_risk("No result"))

    def _on_compare(self, before: str, after: str, token: str) -> None:
        self._reply(self._comparing, token, partial(changes_html, before, after), partial(notice, kind="error"))

    def _reply(self, task: Task, token: str, make: Callable[[], Any], failed: Callable[[str], Any]) -> None:
        def work(_progress: Any) -> Any:
            try:
                return make()
            except Exception as error:
                return failed(explain(error))

        task.start(work, lambda value: self.send({"type": "reply", "token": token, "value": value}))
