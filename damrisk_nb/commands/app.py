"""``damrisk app``: serve the notebooks, or one of the user's own, with Voila."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from damrisk_nb.files.study import BUNDLED, EXAMPLES
from damrisk_nb.model.errors import InputError
from damrisk_nb.serving import notebooks_dir, serve
from damrisk_nb.serving.addresses import Address, base_url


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
    parser.add_argument(
        "--behind-proxy", action="store_true", help="trust the X-Forwarded headers of an HTTPS proxy, and need a token"
    )
    parser.add_argument("--base-url", default="/", metavar="PATH", help="serve under a path, such as /risk/")


def run(args: Namespace) -> None:
    root, study = notebooks_dir(), args.study
    if (
        args.target
        and args.target not in EXAMPLES
        and (args.target.lower().endswith(".ipynb") or os.path.isdir(args.target))
    ):
        root = Path(args.target)
    elif args.target:
        if study:
            raise InputError(f"Two studies were given, {args.target} and {study}. Give one.")
        study = args.target
    if study in EXAMPLES:  # the pages open on the first example when they are given no file
        study = None if study == "example" else BUNDLED / f"{study}.json"
    address = Address(args.host, args.port, base_url(args.base_url), args.behind_proxy)
    serve(root, address, study=None if study is None else Path(study), open_browser=not args.no_browser)
