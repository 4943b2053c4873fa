"""The ``damrisk`` command. Each subcommand is a module of ``commands``, imported only when it is used."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from typing import Any

from .files.text import describe_os_error
from .model.errors import InputError, RiskWarning

COMMANDS = {
    "app": ("app", "Serve the apps, lessons and verification notebooks in a browser."),
    "lab": ("lab", "Copy the notebooks to a folder and open JupyterLab there."),
    "run": ("run", "Print the risk of one or more studies."),
    "import": ("import_table", "Print a CSV or Excel table as a study-file function."),
    "verify": ("verify", "Run the verification tests."),
    "report": ("report", "Write a study's report as HTML, Word or Excel."),
    "diff": ("diff", "List what changed between two versions of a study, and what that did to the risk."),
    "publish": ("publish", "Write a folder that serves a study's briefing."),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 2 for bad input."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="damrisk", description="Dam and levee safety risk.")
    parser.add_argument("--version", action="version", version=f"damrisk-nb {version('damrisk-nb')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if arguments[:1] == [name]:
            module = import_module(f"damrisk_nb.commands.{module_name}")
            module.add_arguments(command)
            command.set_defaults(run_command=module.run)
    args = parser.parse_args(arguments or ["--help"])

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a Windows code page lacks some letters of some names
    with warnings.catch_warnings():
        warnings.simplefilter("always", RiskWarning)
        warnings.showwarning = _WarningPrinter()
        try:
            status = args.run_command(args) or 0
            sys.stdout.flush()  # a full disk shows itself here, and not while Python exits
            return status
        except InputError as error:
            print(f"damrisk: {error}", file=sys.stderr)
            return 2
        except KeyboardInterrupt:
            return 130
        except BrokenPipeError:  # the reader, such as `head`, has had enough
            _discard_output()
            return 1
        except OSError as error:
            print(f"damrisk: {describe_os_error(error)}", file=sys.stderr)
            try:
                sys.stdout.flush()
            except OSError:
                _discard_output()
            return 2


def _discard_output() -> None:
    """Or Python would try to write it again as it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _WarningPrinter:
    """Prints each warning once, as one plain line."""

    def __init__(self) -> None:
        self._printed: set[str] = set()

    def __call__(self, message: Warning | str, *_args: Any, **_kwargs: Any) -> None:
        if str(message) not in self._printed:
            self._printed.add(str(message))
            print(f"Warning: {message}", file=sys.stderr)
