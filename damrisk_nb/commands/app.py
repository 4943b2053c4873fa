"""``damrisk app``: serve the notebooks, or one of the user's own, with Voila."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from damrisk_nb.model.errors import InputError
from damrisk_nb.serving import notebooks_dir, serve


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "target", nargs="?", metavar="STUDY", help="a study for the apps to open; or a notebook or folder of your own"
    )
    parser.add_argument("--study", metavar="FILE", help="the study for a notebook or folder of your own")
    parser.add_argument("--port", type=int, metavar="N", help="default: 8866, or the next free one")
    parser.add_argument("--no-browser", action="store_true", help="print the link, and do not open it")
    parser.add_argument(
        "--host", default="127.0.0.1", metavar="H", help="0.0.0.0 lets other machines in, with a token in the link"
    )


def run(args: Namespace) -> None:
    root, study = notebooks_dir(), args.study
    if (
        args.target
        and args.target != "example"
        and (args.target.lower().endswith(".ipynb") or Path(args.target).is_dir())
    ):
        root = Path(args.target)
    elif args.target:
        if study:
            raise InputError(f"Two studies were given, {args.target} and {study}. Give one.")
        study = args.target
    study = None if study in (None, "example") else Path(study)
    serve(root, study=study, host=args.host, port=args.port, open_browser=not args.no_browser)
