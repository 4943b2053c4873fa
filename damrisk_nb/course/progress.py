"""How far a student has come, for the course's index."""

import ast
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import traitlets

from damrisk_nb.serving import notebooks_dir
from damrisk_nb.widgets import base

from .exercise import answer_key

_LESSONS = "[0-9]*.ipynb"


class _Tally(base.Control):
    """Counts in the browser, since the answers never leave it."""

    _esm = base.script(Path(__file__).with_name("answers.js"), Path(__file__).with_suffix(".js"))
    _css = Path(__file__).with_suffix(".css")

    lessons = traitlets.List(traitlets.Dict()).tag(sync=True)


class Progress(base.Panel):
    """The exercises of each lesson that this browser has answered rightly, and a button that forgets the answers.

    Parameters
    ----------
    folder : str or path, optional
        Holds the lessons: the notebooks whose names start with a digit. By default it is the working folder if that
        has any, and otherwise the packaged course.

    Examples
    --------
    >>> from damrisk_nb import course
    >>> course.Progress().lessons[0]["title"]
    'Lesson 1. Risk and the rules of probability'
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        paths = sorted(Path(folder or ".").glob(_LESSONS))
        if not paths and folder is None:
            paths = sorted((notebooks_dir() / "course").glob(_LESSONS))
        self.lessons = [lesson for lesson in map(_read_lesson, paths) if lesson["exercises"]]
        super().__init__(_Tally(lessons=self.lessons))


def _read_lesson(path: Path) -> dict[str, Any]:
    """A lesson's title and exercises, found without running it."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    sources = ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]
    exercises = [exercise for source in sources if "Exercise(" in source for exercise in _exercises(source)]
    return {"file": path.name, "title": notebook["metadata"].get("title", path.stem), "exercises": exercises}


def _exercises(source: str) -> Iterator[dict[str, str]]:
    """Each exercise's title, and its key unless its question is computed."""
    try:
        calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    except SyntaxError:  # a student's own copy may be half edited
        return
    for call in calls:
        if ast.unparse(call.func).split(".")[-1] in ("Exercise", "TreeExercise"):
            given = dict(zip(("title", "question"), call.args, strict=False))
            given |= {keyword.arg: keyword.value for keyword in call.keywords if keyword.arg}
            title, question = (_literal(given.get(name)) for name in ("title", "question"))
            if title:
                yield {"title": title, "key": answer_key(title, question) if question else ""}


def _literal(node: ast.expr | None) -> str:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
