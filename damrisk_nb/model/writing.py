"""A model as the text of a file and as Python, laid out for people to read."""

import json
import re
from collections.abc import Callable
from typing import Any

from pydantic import BaseModel

_WIDTH = 110
_Parts = tuple[str, list[tuple[str, Any]], str]  # opening, (label, item) pairs, closing


def json_text(data: Any) -> str:
    def parts(value: Any) -> _Parts | str:
        if isinstance(value, dict):
            return "{", [(f"{parts(key)}: ", item) for key, item in value.items()], "}"
        if isinstance(value, list):
            return "[", [("", item) for item in value], "]"
        return json.dumps(value, ensure_ascii=False)

    return _layout(data, parts, "  ", "", "")


def python_script(model: BaseModel) -> str:
    imports = set()

    def parts(value: Any) -> _Parts | str:
        if hasattr(value, "stated_fields"):
            package, _, module = value.namespace.rpartition(".")
            imports.add(f"from {package} import {module}" if package else "import damrisk_nb as dr")
            fields = [(f"{name}=", item) for name, item in value.stated_fields().items()]
            return f"{module if package else 'dr'}.{_class_name(value)}(", fields, ")"
        if isinstance(value, dict):
            return "{", [(f"{parts(key)}: ", item) for key, item in value.items()], "}"
        if isinstance(value, list | tuple):
            return "[", [("", item) for item in value], "]"
        if isinstance(value, str):
            return json.dumps(value, ensure_ascii=False) if value.isprintable() else repr(value)
        return repr(int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value)

    code = _layout(model, parts, "    ", ",", "")
    variable = re.sub(r"(?<!^)(?=[A-Z])", "_", _class_name(model)).lower()
    return "\n".join([*sorted(imports, reverse=True), "", f"{variable} = {code}", ""])


def _class_name(model: BaseModel) -> str:
    """The package's own class, where the model is of a user's subclass."""
    return next(cls.__name__ for cls in type(model).__mro__ if cls.__module__.startswith("damrisk_nb."))


def _layout(value: Any, parts: Callable[[Any], _Parts | str], step: str, last: str, indent: str) -> str:
    """One line where it fits; otherwise an item a line, or filled lines for a list of numbers."""
    split = parts(value)
    if isinstance(split, str):
        return split
    opening, items, closing = split
    inner = indent + step
    texts = [label + _layout(item, parts, step, last, inner) for label, item in items]
    line = ", ".join(texts)
    if "\n" not in line and len(indent) + len(opening) + len(line) + 16 <= _WIDTH:
        return opening + line + closing
    if all(not label and isinstance(item, int | float) for label, item in items):
        count = max((_WIDTH - len(inner)) // (max(map(len, texts), default=0) + 2), 1)
        texts = [", ".join(texts[i : i + count]) for i in range(0, len(texts), count)]
    return f"{opening}\n{inner}" + f",\n{inner}".join(texts) + f"{last if texts else ''}\n{indent}{closing}"
