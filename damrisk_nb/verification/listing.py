"""A test's functions as a reader sees them: the very code that runs, with the test's options as the defaults."""

import ast
import inspect
import json
import re
import sys
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from .check import Check

_WIDTH = 120
_IMPORTS = (  # in groups, as isort writes them
    {"np": "import numpy as np", "special": "from scipy import special"},
    {
        "dr": "import damrisk_nb as dr",
        "widgets": "from damrisk_nb import widgets",
        "levee_inputs": "from damrisk_nb.verification import levee_inputs",
    },
)


def parts(check: Check) -> dict[str, Callable[..., Any]]:
    """A test's functions, under the names that its notebook gives them."""
    functions = {"model": check.model, "figures": check.figures, "evidence": check.evidence}
    return {name: function for name, function in functions.items() if function}


def listing(check: Check) -> dict[str, str]:
    """The code of each of a test's functions, after that of the constants and helpers which it is the first to use."""
    lines, definitions = _module(check.model.__module__)
    names = {function.__name__: name for name, function in parts(check).items()}
    code = {}
    for name, function in parts(check).items():
        node = definitions[function.__name__]
        used = {word.id for statement in node.body for word in ast.walk(statement) if isinstance(word, ast.Name)}
        helpers = [word for word in definitions if word in used and word not in names and word != "levee_inputs"]
        names |= {word: word.lstrip("_") for word in helpers}
        blocks = [_written(definitions[word], lines, names, {}) for word in helpers]
        code[name] = "\n\n\n".join([*blocks, _written(node, lines, names, check.options)])
    return code


def imports(code: str) -> str:
    """The import statements that some code needs."""
    used = {word.id for word in ast.walk(ast.parse(code)) if isinstance(word, ast.Name)}
    groups = ["\n".join(line for name, line in group.items() if name in used) for group in _IMPORTS]
    return "\n\n".join(group for group in groups if group)


def same_code(function: Callable[..., Any], code: str) -> bool:
    """Whether a function, and the constants and helpers around it, are as listed. Layout and comments may differ."""
    for node in ast.parse(code).body:
        if isinstance(node, ast.Assign):
            if function.__globals__.get(ast.unparse(node.targets[0])) != ast.literal_eval(node.value):
                return False
        elif isinstance(node, ast.FunctionDef):
            found = function if node.name in ("model", "figures") else function.__globals__.get(node.name, len)
            try:
                if ast.dump(ast.parse(inspect.getsource(found)).body[0]) != ast.dump(node):
                    return False
            except (OSError, TypeError, SyntaxError):
                return False
    return True


@cache
def _module(name: str) -> tuple[list[str], dict[str, Any]]:
    source = inspect.getsource(sys.modules[name])
    definitions: dict[str, Any] = {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.Assign):
            definitions[node.name if isinstance(node, ast.FunctionDef) else ast.unparse(node.targets[0])] = node
    return source.splitlines(), definitions


def _written(node: Any, lines: list[str], names: Mapping[str, str], options: Mapping[str, Any]) -> str:
    if isinstance(node, ast.Assign):
        return "\n".join(lines[node.lineno - 1 : node.end_lineno])
    arguments = [argument.arg for argument in node.args.args]
    defaults = dict(zip(arguments[::-1], map(ast.literal_eval, node.args.defaults[::-1]), strict=False)) | dict(options)
    written = [f"{word}={_literal(defaults[word])}" if word in defaults else word for word in arguments]
    signature = f"def {names[node.name]}({', '.join(written)}):"
    if len(signature) > _WIDTH:
        rows = [_row(word, text, defaults) for word, text in zip(arguments, written, strict=True)]
        signature = "\n".join([f"def {names[node.name]}(", *rows, "):"])
    body = "\n".join(lines[node.returns.end_lineno : node.end_lineno])
    body = re.sub(r": Any\b| -> Any\b", "", body)
    return f"{signature}\n" + re.sub(r"\b\w+(?=\()", lambda word: names.get(word[0], word[0]), body)


def _row(word: str, text: str, defaults: Mapping[str, Any]) -> str:
    if len(text) + 5 <= _WIDTH:
        return f"    {text},"
    return "\n".join([f"    {word}=(", *(f"        {_literal(item)}," for item in defaults[word]), "    ),"])


def _literal(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_literal, value))}{',' if len(value) == 1 else ''})"
    return json.dumps(value)
