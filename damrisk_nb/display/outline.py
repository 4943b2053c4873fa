"""A model as a nested list, with its columns of numbers as a table."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

from damrisk_nb.methods.describing import describe, spoken
from damrisk_nb.model import Branch, Component, Mode, TwoWay
from damrisk_nb.model.base import Model
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.values import Distribution

_MOST_ROWS = 24
_MOST_LETTERS = 300
_COLUMNS = ("names", "outcomes", "x", "y", "p", "n", "f")
_CELL = 'style="padding:2px 8px;text-align:right"'
_OPENED = (Component, Mode, Branch)  # within another part, these are listed in full, and the rest get a line


def outline(model: Model) -> str:
    """A heading, a table of any columns, and a list of the other fields that were given."""
    kind, name = model.label or type(model).__name__, getattr(model, "name", "")
    columns = _columns(model)
    fields = {
        field: value
        for field, value in model.stated_fields().items()
        if field != "name" and not (columns and field in (*_COLUMNS, "levels"))
    }
    return f"<p><strong>{escape(f'{kind}: {name}' if name else kind)}</strong></p>{_table(columns)}{_list(fields)}"


def _columns(model: Model) -> dict[str, Sequence[Any]]:
    if isinstance(model, TwoWay):
        by_level = zip(model.levels, zip(*model.y, strict=True), strict=True)
        return {"x": model.x, **{f"{model.state} {describe(level, 17)}": column for level, column in by_level}}
    found = {field: model.__dict__.get(field) for field in _COLUMNS}
    columns: dict[str, Sequence[Any]] = {
        field: each for field, each in found.items() if isinstance(each, tuple) and each
    }
    return columns if len(columns) > 1 else {}


def _table(columns: Mapping[str, Sequence[Any]]) -> str:
    if not columns:
        return ""
    rows = [[_text(cell) for cell in row] for row in zip(*columns.values(), strict=True)]
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS // 2 : -_MOST_ROWS // 2] = [["…"] * len(columns)]
    headings = "".join(f"<th {_CELL}>{escape(heading)}</th>" for heading in columns)
    body = "".join(f"<tr>{''.join(f'<td {_CELL}>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><thead><tr>{headings}</tr></thead><tbody>{body}</tbody></table>"


def _list(fields: Mapping[str, Any]) -> str:
    return _bullets(list(_entries(fields)))


def _entries(fields: Mapping[str, Any]) -> Iterator[str]:
    for field, value in fields.items():
        label = escape(spoken(field).capitalize())
        if isinstance(value, Mapping):
            yield label + _bullets([f"{escape(key)}: {_text(item)}" for key, item in value.items()])
        elif isinstance(value, tuple) and any(_is_part(item) for item in value):
            yield label + _bullets([_part(item) for item in value])
        else:
            yield f"{label}: {_text(value)}"


def _is_part(value: Any) -> bool:
    return isinstance(value, Model) and not isinstance(value, Distribution)


def _part(part: Any) -> str:
    name = getattr(part, "name", "")
    if not name:
        return _text(part)
    heading = f"<strong>{escape(name)}</strong>"
    if isinstance(part, LoadFunction):
        return f"{heading}: {_text(part)}"
    fields = {field: value for field, value in part.stated_fields().items() if field not in ("name", "notes")}
    if isinstance(part, _OPENED):
        return heading + _list(fields)
    return heading + "".join(f"; {escape(spoken(field))}: {_text(value)}" for field, value in fields.items())


def _bullets(items: Sequence[str]) -> str:
    shown = [*items[:_MOST_ROWS], f"and {len(items) - _MOST_ROWS:,} more"] if len(items) > _MOST_ROWS else items
    return f"<ul>{''.join(f'<li>{item}</li>' for item in shown)}</ul>" if items else ""


def _text(value: Any) -> str:
    # An alternative holds its new values as file data.
    words = f"a new {spoken(value.get('kind', 'part'))}" if isinstance(value, dict) else describe(value)
    if getattr(value, "factor", 1) != 1:
        words += f", times {describe(value.factor)}"
    if getattr(value, "shift", 0):
        words += f", shifted by {describe(value.shift)}"
    if getattr(value, "axis", ""):
        words += f", on {value.axis}"
    return escape(words if len(words) <= _MOST_LETTERS else words[:_MOST_LETTERS] + "…")
