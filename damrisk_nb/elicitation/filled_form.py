"""A filled form, read back as estimates."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from damrisk_nb.files.grid import Cell, is_workbook, read_sheets, split_block
from damrisk_nb.files.text import check_size, decode
from damrisk_nb.model.errors import FieldError, InputError, RiskWarning, shown
from damrisk_nb.model.numbers import parse_number

from .entries import Estimate, fold
from .form import FORM_FORMAT, GUIDE_SHEET, estimator_named, meeting_mark
from .meeting import Meeting
from .points import POINTS, three_points
from .questions import Question, by_address
from .state import Topic

_NEEDED = ("estimator", *POINTS, "round", "reference")
_ABSTAINS = ("abstain", "abstains", "abstained")
_PROBLEMS_SHOWN = 5
_Sheets = dict[str, Sequence[Sequence[Cell]]]


class BadCells(InputError):
    """A form's bad entries. The message quotes them, and ``places`` only says where they are."""

    def __init__(self, message: str, places: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.places = places


class FilledForm(NamedTuple):
    """``notes`` tell of rows that were not taken as they stand, and hold no number, name or comment."""

    estimates: tuple[Estimate, ...]
    notes: tuple[str, ...]
    from_here: bool | None  # whether this meeting handed it out; None if it does not say


def read_form(meeting: Meeting, data: bytes, *, any_meeting: bool = False) -> tuple[Estimate, ...]:
    """The estimates in a filled form, for ``meeting.add``.

    One bad row refuses the whole form. A ``RiskWarning`` tells of each row that has only a comment, or whose question
    has left the study.

    Parameters
    ----------
    meeting : Meeting
        The meeting that handed the form out.
    data : bytes
        The form, saved as Excel or CSV.
    any_meeting : bool
        Whether to take a form that another meeting handed out with the same questions.

    Returns
    -------
    tuple of Estimate

    Examples
    --------
    >>> meeting = dr.elicitation.example()
    >>> text = f"Estimator,Low,Likely,High,Round,Reference\\nGeology,,1 in 4,,1,{meeting.questions[5].reference}"
    >>> dr.elicitation.read_form(meeting, text.encode())[0].numbers
    (0.25, 0.25, 0.25)
    """
    form = read_filled(meeting, data)
    if form.from_here is False and not any_meeting:
        raise InputError(
            "This form was handed out by another meeting. Use this meeting's form, or pass any_meeting=True."
        )
    for note in form.notes:
        warnings.warn(note, RiskWarning, stacklevel=2)
    return form.estimates


def read_filled(meeting: Meeting, data: bytes) -> FilledForm:
    if not isinstance(data, bytes):
        raise InputError("read_form takes the bytes of a form, such as Path(name).read_bytes().")
    check_size(len(data), "The form")
    sheets: _Sheets = {**read_sheets(data)} if is_workbook(data) else {"": _text_rows(decode(data))}
    state = meeting.state
    known = {  # a form may have been handed out before the study changed
        question.reference: (state.by_key[edition.keys[address]], question)
        for edition in state.editions
        for address, question in by_address(edition.study).items()
    }
    estimates: dict[tuple[str, str, int], Estimate] = {}
    problems, notes, marks = [], [], set()
    for place, cells in _filled_rows(sheets):
        marks.add(_words(cells.get("meeting", "")).upper())
        try:
            topic, estimate = _estimate(meeting, known, cells)
            comment_only = all(cells[point] == "" for point in POINTS)
            earlier = topic.standing(len(topic.rounds)).get(state.people[estimate.estimator])
            if state.topics.get(estimate.question) is not topic:
                notes.append(f"{place} was left out, since its question is no longer in the study.")
            elif comment_only and earlier and not earlier.estimate.abstains:
                notes.append(f"{place} has only a comment, and was left out so that an earlier estimate stands.")
            elif estimates.setdefault((estimate.estimator, estimate.question, estimate.round), estimate) != estimate:
                raise InputError("An earlier row answers the same question differently. Keep one of them.")
            elif comment_only:
                notes.append(f"{place} has only a comment, and counts as an abstention with that comment.")
        except FieldError as error:
            problems.append((f"{place}, {str(error.path[0]).capitalize()}" if error.path else place, error.reason))
        except InputError as error:
            problems.append((place, str(error)))
    from_here = _from_here(meeting, marks - {""}, sheets)
    if problems and from_here is False:
        raise InputError("It was handed out by another meeting, and does not fit this one. Use this meeting's form.")
    if problems:
        first = [f"{place}: {reason}" for place, reason in problems[:_PROBLEMS_SHOWN]]
        more = [f"There are {len(problems) - _PROBLEMS_SHOWN} more."] * (len(problems) > _PROBLEMS_SHOWN)
        raise BadCells(" ".join([*first, *more]), [place for place, _ in problems])
    if not estimates:
        raise InputError(" ".join(["The form holds no estimates.", *(notes or ["Fill in Low, Likely and High."])]))
    return FilledForm(tuple(estimates.values()), tuple(notes), from_here)


def _filled_rows(sheets: _Sheets) -> Iterator[tuple[str, dict[str, Cell]]]:
    """Each row that someone wrote in, with its place and its cells by heading."""
    tables = [(name, rows, found) for name, rows in sheets.items() if (found := _heading(rows))]
    if not tables:
        raise InputError(
            "This is not an estimate form: no row has the headings Estimator, Low, Likely, High, Round and Reference. "
            "Fill in the form that the meeting hands out."
        )
    for title, rows, (start, columns) in tables:
        table = [{name: row[column] for name, column in columns.items()} for row in rows[start + 1 :]]
        names = {fold(_words(cells["estimator"])): cells["estimator"] for cells in table if cells["estimator"] != ""}
        for number, cells in enumerate(table, start + 2):
            if all(cells.get(name, "") == "" for name in (*POINTS, "comment")) or fold(_words(cells["low"])) == "low":
                continue
            if cells["estimator"] == "" and len(names) == 1:  # the name, written once for the whole sheet
                cells["estimator"] = next(iter(names.values()))
            yield f"{f'Sheet {shown(title)}, row' if len(tables) > 1 else 'Row'} {number}", cells


def _from_here(meeting: Meeting, marks: set[str], sheets: _Sheets) -> bool | None:
    if marks:  # a form from before the first entry has the first part of the mark
        return all(meeting_mark(meeting).startswith(mark) for mark in marks)
    if guide := sheets.get(GUIDE_SHEET):  # the first forms had no mark
        return None if fold(_words(guide[0][0])) == fold(meeting.name) else False
    return None


def _estimate(
    meeting: Meeting, known: dict[str, tuple[Topic, Question]], cells: dict[str, Cell]
) -> tuple[Topic, Estimate]:
    text = {name: _words(cell).strip() for name, cell in cells.items()}
    if (reference := text["reference"].upper()) not in known:
        reason = f"{shown(reference)} is not a question of this study. Use the form that this meeting hands out."
        raise FieldError(reason, ("reference",))
    topic, asked = known[reference]
    try:
        number = parse_number(text["round"])
    except InputError as error:
        raise FieldError(str(error), ("round",)) from None
    fields: dict[str, Any] = {
        "round": number,
        "confidence": fold(text.get("confidence", "")).replace("medium", "moderate") or None,
        "asked_as": "" if asked.text == topic.question.text else asked.text,
    }
    if not all(fold(text[point]) in ("", *_ABSTAINS) for point in POINTS):
        fields |= three_points(cells["low"], cells["likely"], cells["high"], asked.quantity)
    return topic, Estimate(
        question=topic.question.address,
        estimator=estimator_named(meeting, text["estimator"]),
        comment=text.get("comment", ""),
        source="form",
        quantity=asked.quantity,
        **fields,
    )


def _text_rows(text: str) -> Sequence[Sequence[Cell]]:
    """The separator is the one between the headings, since a form's other rows are mostly prose."""
    lines = text.replace("\r", "\n").split("\n", 200)[:200]
    heading = next((line for line in lines if "estimator" in line.lower() and "likely" in line.lower()), "")
    if not heading or text.lstrip('\ufeff"').lower().startswith("sep="):
        return split_block(text, min_columns=2)
    return split_block(f"sep={max(',;|' + chr(9), key=heading.count)}\n" + text.lstrip("\ufeff"))


def _words(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _heading(rows: Sequence[Sequence[Cell]]) -> tuple[int, dict[str, int]] | None:
    for number, row in enumerate(rows[:200]):
        names = [fold(_words(cell)).replace("_", " ").partition("(")[0].strip() for cell in row]
        if not set(_NEEDED) <= set(names):
            continue
        columns = {name: names.index(name) for name in (*_NEEDED, "confidence", "comment", "meeting") if name in names}
        if twice := [name for name in columns if names.count(name) > 1]:
            raise InputError(f"Two columns are headed {shown(twice[0].capitalize())}. Keep one of them.")
        version = "".join(filter(str.isdecimal, _words(row[columns["reference"]])))[:6]
        if int(version or FORM_FORMAT) > FORM_FORMAT:
            raise InputError(f"This form has format {version}, from a newer damrisk-nb. Upgrade damrisk-nb to read it.")
        return number, columns
    return None
