"""``damrisk import``: print a CSV or Excel table as a study-file function."""

import shlex
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from damrisk_nb.files.tables import TableQuestion, read_table
from damrisk_nb.files.tables.iterations import REPEATS
from damrisk_nb.files.tables.probability import FORMS
from damrisk_nb.files.tables.reader import FITS
from damrisk_nb.files.tables.roles import VALUE_WORDS
from damrisk_nb.files.text import MAX_FILE_BYTES
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import parse_number
from damrisk_nb.model.writing import json_text

_ANSWERS: tuple[str, ...] = (
    "sheet",
    "site",
    "load",
    "value",
    "probability",
    "decimal",
    "encoding",
    "x_scale",
    "y_scale",
)
_ANSWERS += ("curve", "repeats", "fit", "unused")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a CSV, TSV or .xlsx file, or - for standard input")
    parser.add_argument("--as", dest="as_", required=True, choices=list(VALUE_WORDS), help="what the table is")
    parser.add_argument("--x-scale", choices=["linear", "log"], help="the scale on which loads are interpolated")
    parser.add_argument("--y-scale", choices=["linear", "log", "normal"], help="the same for the values")
    parser.add_argument("--fit", choices=FITS, help="the distribution for low, likely and high, or for percentiles")
    answers = parser.add_argument_group("answers", "needed only where a table can be read in more than one way")
    answers.add_argument("--sheet", metavar="NAME", help="the worksheet")
    answers.add_argument("--site", metavar="NAME", help="the row, in a table with one row a site")
    answers.add_argument("--curve", metavar="LABEL", help="the curve, in a long table that holds several")
    answers.add_argument("--day-share", metavar="SHARE", help="of the time, for a day and night loss: such as 0.45")
    answers.add_argument("--repeats", choices=REPEATS, help="what the rows that share a load are")
    answers.add_argument("--years", metavar="N", help="the period that a hazard's probabilities are for")
    answers.add_argument("--unused", choices=["ignore"], help="leave out columns and lines that are not understood")
    answers.add_argument("--load", metavar="COLUMN", help="the column of loads, by heading or by number from 1")
    answers.add_argument("--value", metavar="COLUMN", help="the column of probabilities or losses")
    answers.add_argument("--probability", choices=list(FORMS), help="how the probabilities are written")
    answers.add_argument("--confidence", metavar="PERCENT", help="the width of limits headed only Lower and Upper")
    answers.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    answers.add_argument("--encoding", metavar="NAME", help="such as cp1251")


def run(args: Namespace) -> None:
    source = sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if args.file == "-" else Path(args.file)
    answers = {name: getattr(args, name) for name in _ANSWERS}
    if args.confidence:
        answers["confidence"] = parse_number(args.confidence.removesuffix("%"))
    answers |= {name: parse_number(getattr(args, name)) for name in ("day_share", "years") if getattr(args, name)}
    try:
        reading = read_table(source, args.as_, **answers)
    except TableQuestion as question:
        option = question.option.replace("_", "-")
        message = question.describe(lambda answer: f"--{option} " + _quoted(str(answer)))
        raise InputError(f"{args.file}: {message}") from None
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(str(source)[:300]) else f"{args.file}: {error}") from None
    for note in reading.notes:
        print(note, file=sys.stderr)
    print(json_text(reading.function.to_data()))


def _quoted(answer: str) -> str:
    """Double quotes, which every shell takes."""
    return answer if shlex.quote(answer) == answer and answer != "," else f'"{answer}"'
