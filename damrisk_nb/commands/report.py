"""``damrisk report``: a study's report as HTML, Word or Excel."""

import warnings
from argparse import ArgumentParser, Namespace

from damrisk_nb import quick_jsonschema
from damrisk_nb.files.study import load
from damrisk_nb.reports.brief import REALIZATIONS
from damrisk_nb.reports.writing import report

from .options import add_sampling, check_sampling
from .progress import progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", help='a study file, or "example" for the bundled dam')
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="ending in .html, .docx or .xlsx")
    add_sampling(parser, default=REALIZATIONS)


def run(args: Namespace) -> None:
    check_sampling(args)
    if not args.output.lower().endswith(".xlsx"):
        quick_jsonschema.import_jsonschema()  # before Altair, which then loads a second sooner
    with warnings.catch_warnings(record=True) as notes, progress("Writing the report") as update:
        report(load(args.study), args.output, realizations=args.realizations, seed=args.seed, progress=update)
    for note in notes:  # after the bar has gone
        warnings.warn(note.message, stacklevel=1)
    print(f"Wrote {args.output}")
