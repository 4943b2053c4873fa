"""The builder's view of a study's full tree."""

from damrisk_nb import Study, analyze
from damrisk_nb.charts.trees.full_tree import FullTree

from ..base import Columns, Html, markup, table_html, warning_notices
from .canvas import Canvas

_NOTE = (
    "<h3>Reading the full tree</h3><p>f is a pathway's annual probability, N its incremental life loss, and ALL their "
    "product. Each load range is taken at its index load, and its modes are adjusted so that they can be summed. "
    "A fold shows the sums of the ends within it.</p><h4>The ends, against integration over every load</h4>{}"
    '<p class="dr-muted">Where the two differ much, give the component more load ranges.</p>'
)


class FullTreeView(Columns):
    def __init__(self) -> None:
        self.canvas, self.note = Canvas(lambda: self._tree.sheets(), label="Full event tree", height=530), Html()
        super().__init__(self.canvas, self.note, weights=(2.2, 1))

    def show(self, study: Study) -> None:
        result = analyze(study, warn=False)
        self._tree = FullTree(result)
        self.canvas.show(self._tree.diagram())
        rows = [
            [row.component, "ALL" if row.quantity == "incremental" else "f", row.partitioned, row.converged]
            for row in result.partition_error().itertuples()
        ]
        table = table_html(["Component", "Sum", "Ends", "Integrated"], rows, label="Sums of the ends")
        self.note.show(markup(_NOTE, table) + warning_notices(result.warnings))
