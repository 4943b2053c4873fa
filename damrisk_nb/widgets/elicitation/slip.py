"""The slip of paper: low, likely and high, sent together with the question and round that they were typed for."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import traitlets

from damrisk_nb.elicitation.entries import CONFIDENCES, POINTS, Estimate, read_probability, three_points
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.numbers import format_exact, format_number, format_one_in
from damrisk_nb.model.values import VERBAL
from damrisk_nb.widgets.base import Control, script
from damrisk_nb.widgets.base.callbacks import explain

Subject = dict[str, Any]


class Slip(Control):
    """``on_send(subject, fields)`` stores an estimate's fields, or raises. ``subject`` is what it was typed for.

    A slip with no ``button`` has the three values only, and reports each change (no fields while they are wrong).
    A ``private`` one can be masked, and empties once it is stored; its ``on_send`` returns whose estimate that was.
    """

    _esm = script(Path(__file__).with_suffix(".js"))

    subject = traitlets.Dict().tag(sync=True)
    start = traitlets.Dict().tag(sync=True)
    masked = traitlets.Bool().tag(sync=True)
    _form = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        label: str,
        button: str,
        on_send: Callable[[Subject, dict[str, Any]], str | None],
        *,
        private: bool = False,
    ) -> None:
        words = [[name, format_exact(p)] for name, p in VERBAL.items()]
        options = {"brief": not button, "private": private, "words": words, "confidences": CONFIDENCES}
        super().__init__(_form={"label": label, "button": button, **options})
        self._store = on_send
        self.errors: dict[str, str] = {}

    def show(self, subject: Subject, estimate: Estimate | None = None) -> None:
        """Turn to another subject, starting from an estimate if there is one."""
        if subject != self.subject:
            start = {}
            for name in (*POINTS, "confidence", "comment") if estimate else ():
                value = getattr(estimate, name)
                start[name] = format_exact(value) if isinstance(value, float) else value or ""
            with self.hold_sync():
                self.subject, self.start = subject, start

    def enter(self, low: str = "", likely: str = "", high: str = "", abstain: bool = False, **more: str) -> None:
        """Fill in and send as the user would."""
        texts = {"low": low, "likely": likely, "high": high, **more}
        if self._form["brief"]:
            self._on_check(self.subject, texts)
        else:
            self._on_send(self.subject, texts, abstain)

    def _on_check(self, subject: Subject, texts: dict[str, str]) -> None:
        errors = _problems(texts, whole=False)
        if self._form["brief"]:  # it has no button, so what is on the screen is what counts
            self._store(
                subject, {} if _problems(texts, whole=True) else three_points(*(texts[name] for name in POINTS))
            )
        self._reply(subject, texts, errors)

    def _on_send(self, subject: Subject, texts: dict[str, str], abstain: bool) -> None:
        errors, whose = {} if abstain else _problems(texts, whole=True), None
        if not errors:
            fields: dict[str, Any] = {"comment": texts.get("comment", "").strip()}
            if not abstain:
                fields |= three_points(*(texts[name] for name in POINTS))
                fields["confidence"] = texts.get("confidence") or None
            try:
                whose = self._store(subject, fields)
            except Exception as error:
                errors = {"form": explain(error)}
        self._reply(subject, texts, errors, sent=True, whose=whose)

    def _reply(self, subject: Subject, texts: dict[str, str], errors: dict[str, str], **outcome: Any) -> None:
        self.errors = errors
        readings = {name: _reading(texts[name]) for name in POINTS}
        about = {"subject": subject, "texts": texts, **outcome}
        self.send({"type": "reply", **about, "errors": errors, "readings": readings})


def _problems(texts: dict[str, str], whole: bool) -> dict[str, str]:
    """Reasons by field. Until the slip is sent, a value may still be missing."""
    errors = {}
    for name in POINTS:
        try:
            if texts[name].strip():
                read_probability(texts[name])
        except FieldError as error:
            errors[name] = error.reason
    try:
        if not errors:
            three_points(*(texts[name] for name in POINTS))
    except FieldError as error:
        name = str(error.path[0])
        if whole or texts[name].strip():
            errors[name] = error.reason
    return errors


def _reading(text: str) -> str:
    """The entry in another notation, so that a slip of the finger shows."""
    try:
        p = read_probability(text)
    except InputError:
        return ""
    if isinstance(p, str):
        return f"= {format_exact(VERBAL[p])}"
    if 0 < p <= 0.1 and "in" not in text:
        return f"= {format_one_in(p)}"
    decimal = format_number(p, 6)
    return f"= {p * 100:.6g}%" if decimal == text.strip() else f"= {decimal}"
