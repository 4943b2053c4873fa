"""The builder's view of a study's full tree."""

from damrisk_nb import Study, analyze
from damrisk_nb.charts.trees.full_tree import FullTree
from damrisk_nb.model.numbers import format_number

from ..base import Html, Stack, markup, warning_notices
from .canvas import Canvas

_NOTE = (
    '<p class="dr-muted">Each load range is taken at its index load, and its modes are adjusted for common cause. '
    "f is a pathway's annual probability, N its incremental life loss, and ALL their product. Ranges that carry no "
    "risk open folded. Integrated over every load, the study's annual failure probability is <b>{}</b> and its "
    "annualized life loss <b>{}</b>.</p>"
)


class FullTreeView(Stack):
    def __init__(self) -> None:
        self.canvas, self._note = Canvas(lambda: self._tree.sheets(), label="Full event tree", height=440), Html()
        super().__init__(self.canvas, self._note)

    def show(self, study: Study) -> None:
        result = analyze(study, warn=False)
        self._tree = FullTree(result)
        self.canvas.show(self._tree.diagram())
        totals = (format_number(total) for total in (result.failure_probability, result.annualized_life_loss))
        self._note.show(markup(_NOTE, *totals) + warning_notices(result.warnings))
