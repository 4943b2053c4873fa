"""``damrisk report``: a study's briefing as one HTML file, or as an Excel workbook."""

import math
import sys
import time
import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path

from damrisk_nb.files.study import load
from damrisk_nb.files.text import write_atomic
from damrisk_nb.model.errors import InputError, RiskWarning
from damrisk_nb.reports.brief import REALIZATIONS, Brief
from damrisk_nb.reports.html import report
from damrisk_nb.reports.workbook import workbook

from .options import add_sampling, check_sampling

QUIET = 15  # seconds of work before the user is told that it goes on


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", help='a study file, or "example" for the bundled dam')
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="ending in .html or .xlsx")
    add_sampling(parser, default=REALIZATIONS)


def run(args: Namespace) -> None:
    check_sampling(args)
    kind = Path(args.output).suffix.lower()
    if kind not in (".html", ".htm", ".xlsx"):
        raise InputError(f"{args.output} ends in neither .html nor .xlsx. For a PDF, print the HTML report.")
    brief = Brief(load(args.study), args.realizations, args.seed)
    due = time.monotonic() + QUIET

    def reassure(_done: int, _total: int) -> None:
        nonlocal due
        if time.monotonic() >= due and sys.stderr.isatty():
            print("Still working. Fewer --realizations would be quicker; Ctrl+C stops it.", file=sys.stderr)
            due = math.inf

    with brief.following(reassure):
        write_atomic(args.output, workbook(brief) if kind == ".xlsx" else report(brief).encode())
    for text in brief.warnings + brief.broken_alternatives:
        warnings.warn(text, RiskWarning, stacklevel=1)
    print(f"Wrote {args.output}")
