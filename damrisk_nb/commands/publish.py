"""``damrisk publish``: a folder that serves one study's briefing, or one notebook of the user's own."""

import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.files.study import load
from damrisk_nb.methods.alternatives import compare
from damrisk_nb.model.addresses import path_of
from damrisk_nb.model.errors import InputError, RiskWarning, shown
from damrisk_nb.serving.publishing import PAGE, publish


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("target", metavar="STUDY", help='a study file, "example", or a notebook of your own')
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="a new folder, or one published before")
    parser.add_argument("--study", metavar="FILE", help="the study for a notebook of your own")


def run(args: Namespace) -> None:
    folder = Path(args.output)
    if args.target.lower().endswith(".ipynb"):
        publish(folder, load(args.study) if args.study else None, Path(args.target))
    elif args.study:
        raise InputError(f"Two studies were given, {args.target} and {args.study}. Give one.")
    else:
        study = load(args.target)
        # The analyst should meet a broken alternative or slider here, before the decision maker does.
        compare(study)
        for address in study.what_if:
            path_of(study, address)
        for mode in analyze(study, warn=False).modes:
            if not mode.unadjusted_incremental:  # as a new mode is, until its response and loss are entered
                text = f"{shown(mode.mode)} in {shown(mode.component)} adds no risk to life. Check that this is meant."
                warnings.warn(text, RiskWarning, stacklevel=1)
        publish(folder, study)
    page = str(folder / PAGE)
    print(f"Published to {folder}. Its README says how to serve it elsewhere and on Binder. To serve it here:")
    print(f'  damrisk app "{page}"' if " " in page else f"  damrisk app {page}")
