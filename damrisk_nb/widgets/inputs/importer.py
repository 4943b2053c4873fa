"""Pasted and uploaded curves: the table reader's questions, and its account of what it read."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.functions import Additive, Mixture, Table
from damrisk_nb.model.roles import Role

from ..base import Button, Choice, Disclosure, Html, NumberField, Row, Stack, join, markup, notice
from ..base.layout import Widget
from .form import Slot
from .value import fields
from .words import ORDINATES

ACCEPTED = ".csv,.tsv,.txt,.rdb,.xlsx,.xlsm"
_BUTTONS = 6  # more answers than this are offered in a list
_EQUAL_WEIGHTS = "Day and night start with equal weights. Give each its share of the time."
_LOAD_NOTE = re.compile(r'Load: "([^"]+)"\.')  # the reader's note, when the load is one column with a heading
_UNIT = re.compile(r"(.+?) ?[(\[]([^\d()\[\]][^()\[\]]*)[)\]]")
_PROBABILITIES = {"As the heading says": None, "From 0 to 1": "aep", "Percent": "percent"}
_YEARLY = {
    "Return period": "return_period",
    "Recurrence interval (1 / rate)": "recurrence_interval",
    "Annual rate": "annual_rate",
    "Non-exceedance probability": "non_exceedance",
}
_FORMS = {"hazard": _YEARLY, "response": {"Reliability index": "reliability_index"}}
_FITS = {
    "Triangular, or through the percentiles": None,
    "PERT": "pert",
    "Normal, fitted to percentiles": "normal",
    "Lognormal, fitted to percentiles": "ln_normal",
}
_PROBABILITY_FITS = {"PERT in z, fitted to percentiles": "pert_z"}


class Importer(Slot):
    """Reads a table for a role and hands the curve to ``on_curve``, after asking whatever the reader must know.

    If ``on_curve`` keeps the weights that day and night already had, it returns the sentence that says so.
    """

    def __init__(self, role: Role, on_curve: Callable[[Table | Mixture | Additive], Any]) -> None:
        super().__init__()
        self._role, self._on_curve = role, on_curve
        self.load: tuple[str, str] | None = None  # its name and unit by the heading, while a curve is handed over

    def read(self, name: str, data: bytes, **answers: Any) -> None:
        from damrisk_nb.files.tables import TableQuestion, read_table  # loaded when first needed
        from damrisk_nb.files.tables.combining import WEIGHTS_NOTE

        def again(**more: Any) -> None:
            self.read(name, data, **{**answers, **more})

        try:
            reading = read_table(data, self._role, day_share=0.5, **answers)  # the page has fields for the weights
            self.load = _named_load(reading.notes)
            weights = self._on_curve(reading.function)
            weights = weights if isinstance(weights, str) else _EQUAL_WEIGHTS
            notes = [weights if note.startswith(WEIGHTS_NOTE) else note for note in reading.notes]
        except TableQuestion as question:
            self.fill(object(), partial(self._question, question, again))
            return
        except InputError as error:
            reason = error.reason if isinstance(error, FieldError) and len(error.path) < 2 else error
            words = notice(markup("<b>Nothing was taken from {}.</b> {}", name, reason), "error")
        else:
            words = notice(markup("<b>Read from {}.</b> {}", name, join(notes, " ")))
        finally:
            self.load = None
        fold = Disclosure("Read it another way", partial(self._options, answers, again))
        self.fill(object(), lambda: Stack(Html(words), fold))

    def clear(self) -> None:
        self.fill(None, Html)

    def _question(self, question: Any, again: Callable[..., None]) -> Widget:
        def answer(label: str) -> None:
            again(**{question.option: question.choices[label]})

        if len(question.choices) <= _BUTTONS:
            answers = [Button(label[:1].upper() + label[1:], partial(answer, label)) for label in question.choices]
        else:
            choice = Choice("Answer", list(question.choices))
            answers = [choice, Button("Read the table", lambda: answer(choice.value), primary=True)]
        return Stack(Html(notice(question.question, "warning")), Row(*answers, Button("Cancel", self.clear)))

    def _options(self, answers: dict[str, Any], again: Callable[..., None]) -> Widget:
        """What the user can tell the reader unasked. An empty field leaves it to the reader."""
        column = partial(NumberField, optional=True, integer=True, minimum=1, width="10em", hint="Counted from 1")
        controls: dict[str, Any] = {
            "load": column("Column of the load"),
            "value": column(f"{ORDINATES[self._role]} column", width="11em"),
            "confidence": NumberField("Limits enclose", optional=True, unit="%", width="8em"),
        }
        if self._role in _FORMS:
            controls["probability"] = Choice("Written as", _PROBABILITIES | _FORMS[self._role])
        if self._role == "hazard":
            controls["years"] = NumberField("Probabilities are for", optional=True, unit="years", width="10em")
        controls["fit"] = Choice("Ranges are read as", _FITS | (_PROBABILITY_FITS if self._role in _FORMS else {}))
        for option, control in controls.items():
            if isinstance(control, Choice) or not isinstance(answers.get(option), str):
                control.value = answers.get(option)

        def read() -> None:
            given = {option: control.value for option, control in controls.items()}
            again(**{option: value for option, value in given.items() if value or option not in ("load", "value")})

        return Stack(fields(*controls.values()), Button("Read the table", read, primary=True))


def _named_load(notes: Sequence[str]) -> tuple[str, str] | None:
    """The name and unit in a heading such as "Stage (ft)". One such as "Mean" names no load."""
    from damrisk_nb.files.tables.headings import understand

    heading = next((found[1].replace("_", " ") for found in map(_LOAD_NOTE.fullmatch, notes) if found), "")
    parts = _UNIT.fullmatch(heading)
    name, unit = (parts[1], parts[2].strip()) if parts else (heading, "")
    meaning = understand(name)
    return (name, unit) if meaning.quantity == "load" or (unit and meaning.subject) else None
