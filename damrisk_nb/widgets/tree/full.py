"""The builder's view of a study's full tree."""

from damrisk_nb.charts.trees.full_tree import FullTree
from damrisk_nb.charts.trees.layout import Diagram
from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.model import Study

from ..base import Columns, Computation, Html, Markup, Results, Stack, markup, set_visible, table_html, warning_notices
from .canvas import Canvas

_NOTE = (
    "<h3>Reading the full tree</h3><p>f is a pathway's annual probability, N its incremental life loss, and ALL their "
    "product. Each load range is taken at its index load, and its modes are adjusted so that they can be summed. "
    "The outcomes of states are branches, and a continuous state is averaged over. "
    "A fold shows the sums of the ends within it.</p><h4>The ends, against integration over every load</h4>{}"
    '<p class="dr-muted">Where the two differ much, give the component more load ranges.</p>'
)


class FullTreeView(Stack):
    def __init__(self) -> None:
        self.canvas, self.note = Canvas(lambda: self._tree.sheets(), label="Full event tree", height=530), Html()
        self._results = Results(Columns(self.canvas, self.note, weights=(2.2, 1)))
        self.computation = Computation("Working out the full tree", self._results)
        set_visible(self._results, False)  # until there is a tree to fold or save
        super().__init__(self.computation, self._results)

    def show(self, study: Study) -> None:
        self.computation.ask(lambda: _work_out(study), lambda found: self._draw(*found))

    def _draw(self, tree: FullTree, diagram: Diagram, note: Markup) -> None:
        self._tree = tree
        set_visible(self._results, True)
        self.note.show(note)
        self.canvas.show(diagram)


def _work_out(study: Study) -> tuple[FullTree, Diagram, Markup]:
    result = analyze(study, warn=False)
    tree = FullTree(result)
    rows = [
        [row.component, "ALL" if row.quantity == "incremental" else "f", row.partitioned, row.converged]
        for row in result.partition_error().itertuples()
    ]
    table = table_html(["Component", "Sum", "Ends", "Integrated"], rows, label="Sums of the ends")
    return tree, tree.diagram(), markup(_NOTE, table) + warning_notices(result.warnings)
