"""The spreadsheet form: out to an estimator, and back as estimates."""

import io
from collections.abc import Sequence
from typing import Any

from damrisk_nb.files.grid import Cell, is_workbook, read_sheets, split_block
from damrisk_nb.files.text import check_size, decode
from damrisk_nb.model.errors import FieldError, InputError, shown, suggest
from damrisk_nb.model.numbers import parse_number
from damrisk_nb.model.values import VERBAL

from .entries import CONFIDENCES, POINTS, Estimate, fold, three_points
from .meeting import Meeting
from .questions import Question

FORM_FORMAT = 1
_REFERENCE = "Reference (form {})"
_TO_FILL = ("Low", "Likely", "High", "Confidence", "Comment")
_WIDTHS = {"Estimator": 14, "Failure mode": 20, "Question": 52, "More likely": 28, "Less likely": 28, "Comment": 34}
_NEEDED = ("estimator", *POINTS, "round", "reference")
_ABSTAINS = ("abstain", "abstains", "abstained")
_PROBLEMS_SHOWN = 5
_GUIDE = (
    "Fill in the yellow cells on your own, without comparing with others. Leave a row empty to skip it.",
    "Take everything after 'given' in a question as having happened, however unlikely it is.",
    "Low is your lowest reasonable probability, Likely your most likely one, and High your highest reasonable one.",
    "Write 0.001, 1E-3, 0.1%, 1 in 1,000, or one of the verbal descriptors on the next sheet.",
    "To give one value, fill in Likely alone. To abstain, write 'abstain' under Likely.",
    "Confidence is low, moderate or high. Leave Round and Reference as they are.",
)


def write_form(meeting: Meeting, estimator: str = "") -> bytes:
    """An Excel form with a row for each question whose round is open. It holds nobody's numbers, nor the study's."""
    import pandas as pd
    from openpyxl import load_workbook
    from openpyxl.styles import Border, PatternFill, Side
    from openpyxl.worksheet.datavalidation import DataValidation

    from damrisk_nb.files.exports import to_excel

    name = _estimator(meeting, estimator) if estimator else ""
    rows = [_row(meeting, question, name) for question in meeting.questions if meeting.is_blind(question)]
    if not rows:
        raise InputError("Every question has been revealed. Open another round first.")
    sheets = {
        "Estimates": pd.DataFrame(rows),
        "How to fill it in": pd.DataFrame({meeting.name: _GUIDE}),
        "Verbal descriptors": pd.DataFrame(list(VERBAL.items()), columns=["Descriptor", "Probability"]),
    }
    book = load_workbook(io.BytesIO(to_excel(sheets)))
    sheet, line = book["Estimates"], Side(style="thin", color="C8C8C8")
    for heading, *cells in sheet.iter_cols():
        sheet.column_dimensions[heading.column_letter].width = _WIDTHS.get(heading.value, 13)
        if heading.value in _TO_FILL or (heading.value == "Estimator" and not name):
            for cell in cells:
                cell.fill, cell.border = PatternFill("solid", fgColor="FFF9E0"), Border(line, line, line, line)
                cell.value, cell.number_format = None, "@"  # as text, or Excel turns 1/10 into a date
        if heading.value == "Confidence":
            choices = DataValidation(type="list", formula1=f'"{",".join(CONFIDENCES)}"', allow_blank=True)
            choices.add(f"{cells[0].coordinate}:{cells[-1].coordinate}")
            sheet.add_data_validation(choices)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _row(meeting: Meeting, question: Question, name: str) -> dict[str, Any]:
    more, less = meeting.factors(question)
    return {
        "Estimator": name,
        "Failure mode": f"{question.component}: {question.mode}",
        "Question": question.text,
        **dict.fromkeys(_TO_FILL, ""),
        "More likely": "\n".join(more),
        "Less likely": "\n".join(less),
        "Round": meeting.round(question),
        _REFERENCE.format(FORM_FORMAT): question.reference,
    }


def read_form(meeting: Meeting, data: bytes) -> tuple[Estimate, ...]:
    """The estimates in a form saved as Excel or CSV, for ``meeting.add``. One bad row refuses the whole form."""
    if not isinstance(data, bytes):
        raise InputError("read_form takes the bytes of a form, such as Path(name).read_bytes().")
    check_size(len(data), "The form")
    sheets = read_sheets(data) if is_workbook(data) else {"": _text_rows(decode(data))}
    tables = [(name, rows, found) for name, rows in sheets.items() if (found := _heading(rows))]
    if not tables:
        raise InputError(
            "This is not an estimate form: no row has the headings Estimator, Low, Likely, High, Round and Reference. "
            "Fill in the form that the meeting hands out."
        )
    known = {question.reference: question for question in meeting.questions}
    estimates: dict[tuple[str, str, int], Estimate] = {}
    problems = []
    for title, rows, (start, columns) in tables:
        table = [{name: row[column] for name, column in columns.items()} for row in rows[start + 1 :]]
        names = {fold(_words(cells["estimator"])): cells["estimator"] for cells in table if cells["estimator"] != ""}
        for number, cells in enumerate(table, start + 2):
            if all(cells[point] == "" for point in POINTS) or fold(_words(cells["low"])) == "low":
                continue
            if cells["estimator"] == "" and len(names) == 1:  # the name, written once for the whole sheet
                cells["estimator"] = next(iter(names.values()))
            try:
                estimate = _estimate(meeting, known, cells)
                if estimates.setdefault((estimate.estimator, estimate.question, estimate.round), estimate) != estimate:
                    raise InputError("An earlier row answers the same question differently. Keep one of them.")
            except InputError as error:
                problems.append(f"{f'Sheet {shown(title)}, row' if len(tables) > 1 else 'Row'} {number}{_at(error)}")
    if problems:
        more = [f"There are {len(problems) - _PROBLEMS_SHOWN} more."] * (len(problems) > _PROBLEMS_SHOWN)
        raise InputError(" ".join([*problems[:_PROBLEMS_SHOWN], *more]))
    if not estimates:
        raise InputError("The form holds no estimates. Fill in Low, Likely and High, and save it.")
    return tuple(estimates.values())


def _at(error: InputError) -> str:
    if isinstance(error, FieldError) and error.path:
        return f", {str(error.path[0]).capitalize()}: {error.reason}"
    return f": {error}"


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
        columns = {name: names.index(name) for name in (*_NEEDED, "confidence", "comment") if name in names}
        if twice := [name for name in columns if names.count(name) > 1]:
            raise InputError(f"Two columns are headed {shown(twice[0].capitalize())}. Keep one of them.")
        version = "".join(filter(str.isdecimal, _words(row[columns["reference"]])))[:6]
        if int(version or FORM_FORMAT) > FORM_FORMAT:
            raise InputError(f"This form has format {version}, from a newer damrisk-nb. Upgrade damrisk-nb to read it.")
        return number, columns
    return None


def _estimator(meeting: Meeting, name: str) -> str:
    names = {fold(known): known for known in meeting.estimators}
    if fold(name) not in names:
        problem = f"No estimator is named {shown(name)}." if name else "The name is missing."
        raise FieldError(f"{problem} {suggest(name, names.values())}", ("estimator",))
    return names[fold(name)]


def _estimate(meeting: Meeting, known: dict[str, Question], cells: dict[str, Cell]) -> Estimate:
    text = {name: _words(cell).strip() for name, cell in cells.items()}
    question = known.get(text["reference"].upper())
    if question is None:
        reason = (
            f"{shown(text['reference'])} is not a question of this study. Use the form that this meeting hands out."
        )
        raise FieldError(reason, ("reference",))
    try:
        number = parse_number(text["round"])
    except InputError as error:
        raise FieldError(str(error), ("round",)) from None
    abstains = all(fold(text[point]) in ("", *_ABSTAINS) for point in POINTS)
    return Estimate(
        question=question.address,
        estimator=_estimator(meeting, text["estimator"]),
        round=number,  # type: ignore[arg-type]
        confidence=fold(text.get("confidence", "")).replace("medium", "moderate") or None,  # type: ignore[arg-type]
        comment=text.get("comment", ""),
        source="form",
        **({} if abstains else three_points(*(cells[point] for point in POINTS))),
    )
