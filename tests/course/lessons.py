"""Runs a lesson's cells in this process, and keeps what they show."""

import ast
import html
import re
from functools import cache

import nbformat

from damrisk_nb.serving import notebooks_dir
from damrisk_nb.widgets.base.control import walk

FOLDER = notebooks_dir() / "course"
LESSONS = sorted(FOLDER.glob("[0-9]*.ipynb"))
NUMBERS = range(1, 13)


def cells(path, kind):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


@cache
def _run(number):
    names, shown = {}, []
    for source in cells(LESSONS[number - 1], "code"):
        module = ast.parse(source)
        last = module.body.pop() if isinstance(module.body[-1], ast.Expr) else None
        exec(compile(module, f"lesson {number}", "exec"), names)
        if last:
            shown.append(eval(compile(ast.Expression(last.value), f"lesson {number}", "eval"), names))
    return shown


def shown(number, kind=object):
    return [widget for widget in _run(number) if isinstance(widget, kind)]


def words(widget):
    """The text that a reader sees, with a bar after each cell of a table and a line for each row."""
    text = "\n".join(part.value for part in walk(widget) if type(part).__name__ == "Html")
    text = re.sub(r"<style>.*?</style>|Out of date", "", text, flags=re.S)
    text = re.sub(r"</t[dh]>", " | ", re.sub(r"</(tr|p|div|li|h3)>", "\n", text)).replace("<sup>", "^")
    return html.unescape(re.sub(r"<[^>]*>", "", text))


def formulas(widget):
    """Each shown "… = numbers = result" as its line, the value of the numbers by plain Python, and the result."""
    found = []
    for line in words(widget).splitlines():
        *steps, last = re.split(" [=≤≥] ", line)
        result = re.match(r"-?[\d,.]+(E-?\d+)?", last)
        if result and steps and re.fullmatch(r"(max|[-−+×÷^½⅓()\[\] \d,.E])+", steps[-1]) and len(steps) > 1:
            code = re.sub(r"(?<=\d),(?=\d)", "", steps[-1]).replace(")(", ")*(").translate(_PYTHON)
            found.append((line, eval(code), float(result[0].replace(",", ""))))
    return found


_PYTHON = str.maketrans({"−": "-", "×": "*", "÷": "/", "^": "**", "½": "(1/2)", "⅓": "(1/3)", "[": "(", "]": ")"})
