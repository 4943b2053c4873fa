"""Small pieces of HTML. A plain string is always escaped; only ``Markup`` passes as it is."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple

from markupsafe import Markup, escape

from damrisk_nb.model.numbers import format_number

if TYPE_CHECKING:
    import pandas as pd

Formats = Mapping[str, Callable[[Any], str]] | None
_EXPONENT = re.compile(r"\b\d(\.\d+)?E-\d+(?![^<>]*>)")  # outside any tag


def markup(template: str, /, *args: Any, **kwargs: Any) -> Markup:
    """Fill in a template of our own with escaped values. The template itself must never hold a user's text."""
    return Markup(template).format(*args, **kwargs)


def join(parts: Iterable[Any], sep: str = "") -> Markup:
    """Join pieces, escaping the plain ones. ``sep`` is our own HTML."""
    return Markup(sep).join(parts)


def unbroken(content: str) -> Markup:
    """Text or simple HTML in which no line can break between a number and its exponent."""
    return Markup(_EXPONENT.sub(r'<span style="white-space: nowrap">\g<0></span>', str(escape(content))))


def notice(text: str, kind: str = "info") -> Markup:
    """A message in a box: ``info``, ``good``, ``warning`` or ``error``."""
    return markup('<div class="dr-notice dr-{}" role="{}">{}</div>', kind, "alert" if kind == "error" else "note", text)


def warning_notices(texts: Iterable[str]) -> Markup:
    return join(notice(text, "warning") for text in texts)


def code_block(text: str) -> Markup:
    return markup('<pre class="dr-code" tabindex="0">{}</pre>', text)


class Tile(NamedTuple):
    """One headline figure."""

    label: str
    value: str
    note: str = ""
    kind: str = ""


def tiles(*figures: Tile) -> Markup:
    template = (
        '<div class="dr-tile dr-{0.kind}" role="group" aria-label="{1}"><div class="dr-tile-label">{0.label}</div>'
        '<div class="dr-tile-value">{2}</div><div class="dr-tile-note">{0.note}</div></div>'
    )
    return markup(
        '<div class="dr-tiles">{}</div>', join(markup(template, t, str(t.label), unbroken(t.value)) for t in figures)
    )


def frame_html(frame: pd.DataFrame, *, index: bool = False, **style: Any) -> Markup:
    """A DataFrame as a table. The other keywords are those of ``table_html``."""
    if index:
        frame = frame.reset_index(names=[name or " " for name in frame.index.names], allow_duplicates=True)
    return table_html(list(frame.columns), list(frame.itertuples(index=False, name=None)), **style)


def table_html(
    names: Sequence[Any],
    rows: Sequence[Sequence[Any]],
    *,
    label: str = "",
    formats: Formats = None,
    total_row: bool = False,
    max_rows: int = 500,
) -> Markup:
    """A table with numbers to three figures. ``total_row`` sets the last row apart, and never cuts it off."""
    count = len(rows)
    if count > max_rows:
        rows = [*rows[: max_rows - 1], rows[-1 if total_row else max_rows - 1]]
    writers = [(formats or {}).get(name, _cell_text) for name in names]
    classes = ["dr-number" if any(_is_number(row[i]) for row in rows) else "" for i in range(len(names))]
    head = join(markup('<th scope="col" class="{}">{}</th>', c, name) for c, name in zip(classes, names, strict=True))
    body = join(
        markup(
            '<tr class="{}">{}</tr>',
            "dr-total" if total_row and number == len(rows) else "",
            join(
                markup('<td class="{}">{}</td>', c, "" if _is_missing(value) else write(value))
                for c, write, value in zip(classes, writers, row, strict=True)
            ),
        )
        for number, row in enumerate(rows, 1)
    )
    table = markup(
        '<div class="dr-scroll"><table class="dr-frame" aria-label="{}"><thead><tr>{}</tr></thead>'
        "<tbody>{}</tbody></table></div>",
        label,
        head,
        body,
    )
    if count > max_rows:
        table += markup('<p class="dr-muted">{:,} of {:,} rows are shown.</p>', max_rows, count)
    return table


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and not _is_missing(value)


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value)) or type(value).__name__ == "NAType"


def _cell_text(value: Any) -> Any:
    if type(value).__name__ == "bool":  # NumPy's too
        return "Yes" if value else "No"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    return format_number(float(value)) if isinstance(value, Real) else value
