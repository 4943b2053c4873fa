"""What changed between two saved versions of a study."""

import math

from damrisk_nb.model import Study
from damrisk_nb.model.numbers import format_number

from ..base import Markup, join, markup, table_html

_HEADINGS = ("Input", "Change", "Effect on failure probability", "Effect on annualized loss")
_NOTE = "Each effect is that of one change made alone. Changes act on each other, so the rows need not add up."


def changes_html(before: str, after: str) -> Markup:
    """The changed inputs between two study files' texts, each with its effect on the risk."""
    from damrisk_nb.methods.changes import diff  # slow to import

    table = diff(Study.from_json(before), Study.from_json(after))
    if table.empty:
        return Markup("<p>The study is the same in both.</p>")
    rows = [
        (
            row.input,
            markup('{}<div class="dr-muted">{}</div>', row.change, row.note),
            row.failure_probability_change,
            row.incremental_change,
        )
        for row in table.itertuples()
    ]
    formats = dict.fromkeys(_HEADINGS[2:], _signed)
    listed = table_html(_HEADINGS, rows, label="Changes", formats=formats)
    return join([listed, markup('<p class="dr-muted">{}</p>', _NOTE)])


def _signed(change: float) -> str:
    return "None" if change == 0 else f"{'+' if change > 0 else '−'}{format_number(math.fabs(change))}"
