"""The Save button, which writes the launcher's study file."""

from collections.abc import Callable
from functools import partial

from ..base import Button, ask, say
from ..base.buttons import despite_waiting
from .my_studies import MyStudies


class Save(Button):
    """Asks first if the file is not as the study in hand last had it. ``on_saved`` is called once it is written."""

    def __init__(self, studies: MyStudies, on_saved: Callable[[], None]) -> None:
        self._studies, self._file, self._on_saved = studies, studies.study_file, on_saved
        save = partial(despite_waiting, self, "Save", self._check)
        super().__init__("Save", save, primary=True, tooltip=f"Write the study to {self._file.name}")

    def _check(self) -> None:
        file, studies = self._file, self._studies
        file.read()
        if file.digest in ("", studies.origin) or file.study == studies.work.study:
            return self._write()
        choices: dict[str, Callable[[], None]] = {}
        if file.study is not None:
            choices["Open the file as it is now"] = partial(studies.add, file.study, file.digest)
        choices["Replace the file"] = partial(self._replace, file.digest)
        name = studies.work.study.name
        text = f"{file.name} has changed on disk." if studies.origin else f"{name} did not come from {file.name}."
        ask(
            text, choices, detail=f"Saving would replace what the file holds. {name} stays under My studies either way."
        )

    def _replace(self, seen: str) -> None:
        self._file.read()
        if self._file.digest == seen:
            self._write()
        else:  # it changed again while the question stood
            self._check()

    def _write(self) -> None:
        self._file.write(self._studies.work.study)
        self._studies.note_saved_to_file()
        self._on_saved()
        say(f"Saved {self._file.name}.", "good")
