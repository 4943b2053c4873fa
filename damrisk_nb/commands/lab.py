"""``damrisk lab``: the notebooks in JupyterLab, as the user's own copies."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from damrisk_nb.quick_jsonschema import import_jsonschema
from damrisk_nb.serving.addresses import check_port
from damrisk_nb.serving.notebooks import copy_notebooks

_ANNOUNCEMENTS = "@jupyterlab/apputils-extension:announcements"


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

    import_jsonschema()
    from jupyterlab.labapp import LabApp

    options = [f"--ServerApp.root_dir={folder}", "--LabApp.default_url=/lab/tree/index.ipynb"]
    options += ["--no-browser"] * args.no_browser + [f"--port={args.port}"] * (args.port is not None)
    options += ["--allow-root"] * args.allow_root
    server = LabApp.initialize_server(options)
    server.web_app.settings["page_config_hook"] = _without_announcements
    server.start()


def _without_announcements(_handler: object, config: dict[str, Any]) -> dict[str, Any]:
    """They need the network, and their question about news covers a corner of the page."""
    return config | {"disabledExtensions": [*config.get("disabledExtensions", ()), _ANNOUNCEMENTS]}
