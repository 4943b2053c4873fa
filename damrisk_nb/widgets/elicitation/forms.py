"""Forms on the facilitator's page. It may be on the projector, so nothing here shows a blind number unasked."""

from collections.abc import Sequence
from functools import partial

from damrisk_nb.elicitation.answers import answer_before, says_the_same
from damrisk_nb.elicitation.entries import SOURCES, Estimate
from damrisk_nb.elicitation.filled_form import BadCells, FilledForm, read_filled
from damrisk_nb.elicitation.form import write_form
from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.model.errors import InputError
from damrisk_nb.widgets.base import (
    Check,
    Choice,
    Disclosure,
    Download,
    Html,
    Live,
    Markup,
    Row,
    Section,
    Upload,
    ask,
    join,
    notice,
    set_visible,
)

from .desk import Desk

_LISTED = 5


class Forms(Section):
    def __init__(self, desk: Desk) -> None:
        self._desk, self._turn = desk, desk.turns
        self._reports: list[Markup] = []
        self._refusals: list[str] = []
        self._who, self._read = Choice("Form for", [], width="200px"), Html()
        losses = Check("With life loss", True)
        form = Download(
            "Download form", lambda: write_form(desk.meeting, self._who.value, losses=losses.value), self._name
        )
        upload = Upload("Read filled forms", self._take, accept=".xlsx,.csv,.tsv,.txt", multiple=True)
        self._why = Disclosure(
            "Show which forms, and why (turn the projector off first)",
            lambda: Live(lambda: join(notice(words, "error") for words in self._refusals * self._why.is_open)),
        )
        note = "One row for each open question. They come back as Excel or CSV, and stay blind until you reveal them."
        super().__init__("By spreadsheet", Row(self._who, losses), Row(form, upload), self._read, self._why, note=note)

    def _name(self) -> str:
        return f"{self._desk.meeting.name} form {self._who.value}".strip() + ".xlsx"

    def _take(self, name: str, data: bytes, any_meeting: bool = False) -> None:
        try:
            form = read_filled(self._desk.meeting, data)
            if form.from_here is False and not any_meeting:
                choices = {"Leave it out": None, "Take it into this meeting": partial(self._take, name, data, True)}
                detail = "Its questions are also this meeting's, but its numbers were given for the other."
                return ask(
                    "This form was handed out by another meeting.", choices, detail=detail, cancel="Leave it out"
                )
            self._add(name, form)
        except InputError as error:
            self._refuse(name, error)

    def _refuse(self, name: str, error: InputError) -> None:
        """The file's name tells whose it is, and the reason may quote their numbers."""
        places = f" Look at {_listed(error.places)}." if isinstance(error, BadCells) else ""
        self._refusals.insert(0, f"{name} was not read. {error}")
        self._why.is_open = False
        self._report(f"A form was not read, and nothing of it was saved.{places}", "error")

    def _add(self, name: str, form: FilledForm) -> None:
        """Saves what replaces nothing, and asks about the rest."""
        fates: dict[str, list[Estimate]] = {"new": [], "late": [], "repeated": [], "replacing": []}

        def add(meeting: Meeting) -> Meeting:
            for estimate in form.estimates:
                fates[_fate(meeting, estimate)].append(estimate)
            return meeting.add(*fates["new"])

        self._desk.change(add)
        meeting, late, replacing = self._desk.meeting, fates["late"], fates["replacing"]
        people = ", ".join(dict.fromkeys(estimate.estimator for estimate in form.estimates))
        words = [f"{name}: saved {_answers(fates['new'])} from {people}."]
        if fates["repeated"]:
            words.append(f"It repeats {_answers(fates['repeated'])} that the meeting has.")
        if late:
            words.append(f"Left out {len(late)} whose round was already revealed: {_questions(meeting, late)}.")
        if form.from_here is None:
            words.append("It does not say which meeting handed it out.")
        if replacing:
            words.append(f"What would replace an earlier answer ({_answers(replacing)}) is saved only if you agree.")
            self._ask_to_replace(name, people, replacing)
        plain = not (late or replacing or form.notes or form.from_here is None)
        self._report(" ".join([*words, *form.notes]), "good" if plain else "warning")

    def _ask_to_replace(self, name: str, people: str, estimates: list[Estimate]) -> None:
        meeting, turn = self._desk.meeting, self._desk.turns
        sources = {SOURCES[before.estimate.source] for e in estimates if (before := answer_before(meeting, e))}

        def add(latest: Meeting) -> Meeting:
            if self._desk.turns != turn or len(latest.state.editions) != len(meeting.state.editions):
                raise InputError("The meeting has changed since the form was read. Read it again.")
            return latest.add(*estimates)

        def replace() -> None:
            self._desk.change(add)
            self._report(f"{name}: replaced {_answers(estimates)} from {people}.", "good")

        ask(
            f"{name} would replace {_answers(estimates)} that {people} gave before ({'; '.join(sorted(sources))}).",
            {"Keep the earlier answers": None, "Replace them": replace},
            detail=f"{_questions(meeting, estimates)}. A phone that sent one is told if it is replaced.",
            cancel="Keep the earlier answers",
        )

    def _report(self, words: str, tone: str) -> None:
        self._reports.insert(0, notice(words, tone))
        self.refresh()

    def refresh(self) -> None:
        if self._turn != self._desk.turns:
            self._turn, self._reports, self._refusals = self._desk.turns, [], []
        self._who.set_options({name: name for name in self._desk.meeting.estimators} | {"Anyone (no name on it)": ""})
        self._read.show(join(self._reports))
        set_visible(self._why, self._refusals)
        self._why.refresh()


def _fate(meeting: Meeting, estimate: Estimate) -> str:
    if estimate.round <= meeting.revealed_rounds(estimate.question):
        return "late"
    if not (before := answer_before(meeting, estimate)):
        return "new"
    return "repeated" if says_the_same(before.estimate, estimate) else "replacing"


def _answers(estimates: Sequence[Estimate]) -> str:
    return f"{len(estimates)} answer{'s' * (len(estimates) != 1)}"


def _questions(meeting: Meeting, estimates: Sequence[Estimate]) -> str:
    return _listed([meeting.question(estimate.question).label for estimate in estimates])


def _listed(items: Sequence[str]) -> str:
    return "; ".join(items[:_LISTED]) + f"; and {len(items) - _LISTED} more" * (len(items) > _LISTED)
