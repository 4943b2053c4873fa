"""``damrisk lab``: the notebooks in JupyterLab, as the user's own copies."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from damrisk_nb import quick_jsonschema  # noqa: F401
from damrisk_nb.serving.launcher import check_port
from damrisk_nb.serving.notebooks import copy_notebooks


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", default="damrisk-notebooks", metavar="DIR", help="default: %(default)s")
    parser.add_argument("--port", type=int, metavar="N", help="default: 8888, or the next free one")
    parser.add_argument("--no-browser", action="store_true", help="print the link, and do not open it")
    parser.add_argument("--allow-root", action="store_true", help="let JupyterLab run as root, as in a container")


def run(args: Namespace) -> None:
    check_port(args.port)
    folder = Path(args.folder).resolve()
    kept = copy_notebooks(folder)
    print(f"The notebooks are in {folder}", flush=True)
    for path in kept:
        print(f"Kept your changed {path}", flush=True)

    from jupyterlab.labapp import LabApp

    options = [f"--ServerApp.root_dir={folder}", "--LabApp.default_url=/lab/tree/index.ipynb"]
    options += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--no-browser"] * args.no_browser + [f"--port={args.port}"] * (args.port is not None)
    LabApp.launch_instance(options + ["--allow-root"] * args.allow_root)
