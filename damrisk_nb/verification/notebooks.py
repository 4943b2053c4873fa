"""Write the verification notebooks from the tests' definitions.

After changing a test, run ``python -m damrisk_nb.verification.notebooks notebooks/verification``.
"""

import json
import sys
from pathlib import Path
from typing import Any

from .catalogue import CHECKS
from .check import REPORT, Check
from .listing import imports, listing

_INDEX = f"""\
# Verification

These are the tests of {REPORT}, run on this engine as the page opens. Each links to a notebook that builds its \
model in plain code and lets you change it. The verdict rests on the largest difference from the report's reference \
column (an exact solution, R, or simulation), allowing for its printed digits. The ratings are those of the report's \
Table 1, by which a numerical method is very good only if it shows no difference at all. \
`damrisk verify` prints the same scoreboard."""


def notebooks() -> dict[str, str]:
    """The text of every notebook, by file name."""
    checks = list(CHECKS.values())
    board = "from damrisk_nb import widgets\n\nwidgets.Scoreboard()"
    files = {"index.ipynb": _notebook("Verification", [("markdown", _INDEX), ("code", board)])}
    for row, check in enumerate(checks):
        links = [f"[Previous](./{before.name}.ipynb)" for before in checks[max(row - 1, 0) : row]]
        links += [
            "[All tests](./index.ipynb)",
            *(f"[Next](./{after.name}.ipynb)" for after in checks[row + 1 : row + 2]),
        ]
        files[f"{check.name}.ipynb"] = _notebook(check.title, _cells(check, " · ".join(links)))
    return files


def _cells(check: Check, links: str) -> list[tuple[str, str]]:
    code = listing(check)
    show = f'widgets.VerificationTest("{check.name}", {", ".join(code)})'
    return [
        ("markdown", f"# {check.title}\n\n{check.about}\n\n{check.cited} of {REPORT}<br>{links}"),
        *(("code", text) for text in [imports("\n".join([*code.values(), show])), *code.values(), show]),
    ]


def _notebook(title: str, cells: list[tuple[str, str]]) -> str:
    def cell(row: int, kind: str, text: str) -> dict[str, Any]:
        unrun: dict[str, Any] = {"execution_count": None, "outputs": []} if kind == "code" else {}
        return {"cell_type": kind, "id": f"cell-{row}", "metadata": {}, "source": text.splitlines(True), **unrun}

    metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
        "title": title,
    }
    written = [cell(row, *content) for row, content in enumerate(cells)]
    notebook = {"cells": written, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n"


def write(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in notebooks().items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write(Path(sys.argv[1]))
