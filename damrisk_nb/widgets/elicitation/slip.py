"""The slip of paper: low, likely and high, sent together with the question and round that they were typed for."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import traitlets

from damrisk_nb.elicitation.answers import TypedAnswer
from damrisk_nb.elicitation.entries import CONFIDENCES, Estimate
from damrisk_nb.elicitation.meeting import Meeting, topic_of
from damrisk_nb.elicitation.points import POINTS, Quantity, first_fall, read_point, rounded, three_points, typed
from damrisk_nb.elicitation.questions import Question
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.numbers import format_exact, format_number, format_one_in
from damrisk_nb.model.values import VERBAL
from damrisk_nb.widgets.base import Control, Markup, ask, script
from damrisk_nb.widgets.base.callbacks import explain

SlipRow = dict[str, Any]  # one load, as the browser gets it and gives it back
_MASKED = "A value needs correcting. Untick “Hide what I type” to see why."


class NeedsConsent(Exception):
    """Raised by ``on_send`` to ask first. ``store`` is called, in its place, if the user makes the ``choice``."""

    def __init__(self, question: str, choice: str, store: Callable[[], str | None]) -> None:
        super().__init__(question)
        self.question, self.choice, self.store = question, choice, store


def slip_row(meeting: Meeting, question: Question, start: Estimate | None = None, status: str = "") -> SlipRow:
    """A row for one question. ``start`` fills it in, and ``status`` says what has been saved of it."""
    topic = topic_of(meeting, question)
    texts = {name: "" if (point := getattr(start, name, None)) is None else typed(point) for name in POINTS}
    texts |= {name: getattr(start, name, None) or "" for name in ("confidence", "comment")}
    place = {"key": topic.key, "round": len(topic.rounds), "edition": len(meeting.state.editions) - 1}
    return place | {"load": question.load, "wording": question.text, "start": texts, "status": status}


class Slip(Control):
    """``on_send(answers)`` stores what was typed, or raises.

    A slip with no ``button`` has the three values only, and reports each change (no fields while they are wrong).
    A ``private`` one can be masked, and empties once it is stored; its ``on_send`` returns whose estimate that was.
    Any other stays with its question while someone types, however the meeting moves on.
    """

    _esm = script(Path(__file__).with_suffix(".js"))

    view = traitlets.Dict().tag(sync=True)
    masked = traitlets.Bool().tag(sync=True)
    _form = traitlets.Dict().tag(sync=True)

    def __init__(
        self, label: str, button: str, on_send: Callable[[list[TypedAnswer]], str | None], *, private: bool = False
    ) -> None:
        words = [[name, format_exact(p)] for name, p in VERBAL.items()]
        options = {"brief": not button, "private": private, "words": words, "confidences": CONFIDENCES}
        super().__init__(_form={"label": label, "button": button, **options})
        self._store = on_send
        self.errors: dict[str, str] = {}  # by "row.field", or "form"
        self.fall = ""

    def show(
        self, owner: str, question: Question, current: str, rows: Sequence[SlipRow], cards: Sequence[Markup] = ()
    ) -> None:
        """Turn to a question, whose key is ``current``.

        ``owner`` tells these drafts from others in the browser. ``rows`` are the open loads of the question's curve,
        and ``cards`` show the question for one load and for the whole curve.
        """
        about = {"owner": owner, "title": question.label, "quantity": question.quantity, "current": current}
        self.view = about | {"rows": list(rows), "cards": [str(card) for card in cards]}

    def enter(self, low: str = "", likely: str = "", high: str = "", abstain: bool = False, **more: str) -> None:
        """Fill in the present question and send, as the user would."""
        row = next(row for row in self.view["rows"] if row["key"] == self.view["current"])
        self._enter([row | {"low": low, "likely": likely, "high": high, **more}], abstain)

    def enter_curve(self, *loads: Sequence[str]) -> None:
        """Fill in low, likely and high at each load and send, as the user would."""
        pairs = zip(self.view["rows"], loads, strict=True)
        self._enter([row | dict(zip(POINTS, texts, strict=True)) for row, texts in pairs], False)

    def _enter(self, rows: list[SlipRow], abstain: bool) -> None:
        if self._form["brief"]:
            self._on_check(self.view["quantity"], rows)
        else:
            self._on_send(self.view["quantity"], rows, abstain)

    def _on_check(self, quantity: Quantity, rows: list[SlipRow]) -> None:
        if self._form["brief"]:  # it has no button, so what is on the screen is what counts
            self._store([_answer(row, _points(row, quantity) or {}) for row in rows])
        self._reply(quantity, rows, _problems(rows, quantity, whole=False))

    def _on_send(self, quantity: Quantity, rows: list[SlipRow], abstain: bool) -> None:
        shown = [row for row in rows if not row.get("hidden")]
        given = shown if abstain else [row for row in shown if _is_begun(row)] or shown[:1]
        errors = {} if abstain else _problems([row if row in given else None for row in rows], quantity, whole=True)
        if errors:
            return self._reply(quantity, rows, errors, sent=True)
        answers = []
        for row in given:
            sure = {} if abstain else {"confidence": row.get("confidence") or None, **(_points(row, quantity) or {})}
            answers.append(_answer(row, {"comment": row.get("comment", "").strip(), **sure}))
        self._try(partial(self._store, answers), partial(self._reply, quantity, rows, sent=True))

    def _try(self, store: Callable[[], str | None], reply: Callable[..., None]) -> None:
        try:
            whose = store()
        except NeedsConsent as consent:
            reply({"form": ""})
            ask(consent.question, {consent.choice: partial(self._try, consent.store, reply)})
        except Exception as error:
            reply({"form": explain(error)})
        else:
            reply({}, whose=whose)

    def _reply(self, quantity: Quantity, rows: list[SlipRow], errors: dict[str, str], **outcome: Any) -> None:
        self.errors = {place: _MASKED if self.masked and place != "form" else why for place, why in errors.items()}
        curve = [(row["load"], points) for row in rows if (points := _points(row, quantity))]
        self.fall = "" if self.masked else first_fall(curve)
        readings = [{name: _reading(row[name]) * (quantity == "probability") for name in POINTS} for row in rows]
        self.send(
            {"type": "reply", "rows": rows, "errors": self.errors, "readings": readings, "fall": self.fall, **outcome}
        )


def _answer(row: SlipRow, fields: dict[str, Any]) -> TypedAnswer:
    return TypedAnswer(row["key"], row["round"], row["edition"], fields)


def _is_begun(row: SlipRow) -> bool:
    return any(row[name].strip() for name in POINTS)


def _points(row: SlipRow, quantity: Quantity) -> dict[str, Any] | None:
    try:
        return three_points(row["low"], row["likely"], row["high"], quantity)
    except FieldError:
        return None


def _problems(rows: Sequence[SlipRow | None], quantity: Quantity, whole: bool) -> dict[str, str]:
    return {
        f"{number}.{name}": reason
        for number, row in enumerate(rows)
        for name, reason in (_row_problems(row, quantity, whole) if row else {}).items()
    }


def _row_problems(texts: Mapping[str, str], quantity: Quantity, whole: bool) -> dict[str, str]:
    """Reasons by field. Until the slip is sent, a value may still be missing."""
    errors = {}
    for name in POINTS:
        try:
            if texts[name].strip():
                read_point(texts[name], quantity)
        except FieldError as error:
            errors[name] = error.reason
    try:
        if not errors:
            three_points(texts["low"], texts["likely"], texts["high"], quantity)
    except FieldError as error:
        name = str(error.path[0])
        if whole or texts[name].strip():
            errors[name] = error.reason
    return errors


def _reading(text: str) -> str:
    """A probability in another notation, so that a slip of the finger shows."""
    try:
        p = read_point(text)
    except InputError:
        return ""
    if isinstance(p, str):
        return f"= {format_exact(VERBAL[p])}"
    if 0 < p <= 0.1 and "in" not in text:
        return f"= {format_one_in(p)}"
    return f"= {p * 100:.6g}%" if format_number(p, 6) == text.strip() else f"= {rounded(p)}"
