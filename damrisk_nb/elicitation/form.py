"""The spreadsheet form that goes out to an estimator."""

import hashlib
import io
from typing import Any

from damrisk_nb.model.errors import FieldError, InputError, shown, suggest
from damrisk_nb.model.values import VERBAL

from .entries import CONFIDENCES, fold
from .meeting import Meeting
from .questions import Question

FORM_FORMAT = 1
GUIDE_SHEET = "How to fill it in"  # headed by the meeting's name
_REFERENCE = "Reference (form {})"
_TO_FILL = ("Low", "Likely", "High", "Confidence", "Comment")
_WIDTHS = {"Estimator": 14, "Failure mode": 20, "Question": 52, "More likely": 28, "Less likely": 28, "Comment": 34}
_GUIDE = (
    "Fill in the yellow cells on your own, without comparing with others. Leave a row empty to skip it.",
    "Take everything after 'given' in a question as having happened, however unlikely it is.",
    "Low is your lowest reasonable value, Likely your most likely one, and High your highest reasonable one.",
    "Write a probability as 0.001, 1E-3, 0.1%, 1 in 1,000, or one of the verbal descriptors on the next sheet.",
    "To give one value, fill in Likely alone. To abstain, write 'abstain' under Likely.",
    "Confidence is low, moderate or high. Leave Round, Reference and Meeting as they are.",
)


def write_form(meeting: Meeting, estimator: str = "", *, losses: bool = False) -> bytes:
    """An Excel form with a row for each question whose round is open. It holds nobody's numbers, nor the study's.

    Parameters
    ----------
    meeting : Meeting
        The meeting that will read it back.
    estimator : str, optional
        Whom it is for. Without a name, the person writes theirs.
    losses : bool
        Whether it asks for life loss too.

    Returns
    -------
    bytes
        The content of an .xlsx file.

    Examples
    --------
    >>> dr.elicitation.write_form(dr.elicitation.example(), "Geology")[:2]
    b'PK'
    """
    import pandas as pd
    from openpyxl import load_workbook
    from openpyxl.styles import Border, PatternFill, Side
    from openpyxl.worksheet.datavalidation import DataValidation

    from damrisk_nb.files.exports import to_excel

    name = estimator_named(meeting, estimator) if estimator else ""
    asked = meeting.agenda if losses else meeting.questions
    rows = [_row(meeting, question, name) for question in asked if meeting.is_blind(question)]
    if not rows:
        raise InputError("Every question has been revealed. Open another round first.")
    sheets = {
        "Estimates": pd.DataFrame(rows),
        GUIDE_SHEET: pd.DataFrame({meeting.name: _GUIDE}),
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
        "Failure mode": question.place,
        "Question": question.text,
        **dict.fromkeys(_TO_FILL, ""),
        "More likely": "\n".join(more),
        "Less likely": "\n".join(less),
        "Round": meeting.round(question),
        _REFERENCE.format(FORM_FORMAT): question.reference,
        "Meeting": meeting_mark(meeting),
    }


def meeting_mark(meeting: Meeting) -> str:
    """Tells a meeting from others by its name and the time of its first entry. It survives the meeting file."""
    parts = [meeting.name, *(entry.time for entry in meeting.entries[:1])]
    return "-".join(["M", *(hashlib.sha256(part.encode()).hexdigest()[:4].upper() for part in parts)])


def estimator_named(meeting: Meeting, name: str) -> str:
    """The present name of whoever has, or once had, a name however it is typed."""
    people = meeting.state.weights
    names = {fold(old): p.name for p in people for old in p.names} | {fold(p.name): p.name for p in people}
    if fold(name) not in names:
        problem = f"No estimator is named {shown(name)}." if name else "The name is missing."
        raise FieldError(f"{problem} {suggest(name, meeting.estimators)}", ("estimator",))
    return names[fold(name)]
