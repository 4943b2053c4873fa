"""The last step: the study's report, in each of its forms."""

from functools import partial

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.methods.verdict import verdict, wording
from damrisk_nb.model import Study
from damrisk_nb.model.numbers import format_number

from ..base import (
    Columns,
    Computation,
    Download,
    Html,
    Markup,
    Panel,
    Results,
    Section,
    Tile,
    markup,
    notice,
    tiles,
    warning_notices,
)

_FORMS = {
    ".docx": ("Word", "To edit, and to put under your own cover."),
    ".html": ("HTML", "One file to send, which opens offline."),
    ".xlsx": ("Excel", "The inputs and results, at full precision."),
}
_TONES = {"above": "error", "at": "warning", "below": "good", "unsettled": "warning"}


class ReportStep(Panel):
    """What the report will conclude, and a download for each form of it."""

    def __init__(self, study: Study) -> None:
        self._study, self._finding = study, Html()
        results = Results(self._finding)
        self._analysis, self.writing = Computation("Working out the risk", results), Computation("Writing the report")
        self.downloads = {
            ending: Download(
                f"Download the {name} report",
                partial(self._write, ending),
                partial(self._name_of, ending),
                self.writing,
            )
            for ending, (name, _) in _FORMS.items()
        }
        cards = [Section(name, self.downloads[ending], note=use) for ending, (name, use) in _FORMS.items()]
        super().__init__(self._analysis, results, Columns(*cards, min_width=260), self.writing)

    def show_study(self, study: Study) -> None:
        self._study = study
        self._offer(False)  # which also drops a report of the earlier study that is being written
        self._analysis.ask(partial(_finding, study), self._show, lambda why: self._finding.show(notice(why, "error")))

    def _show(self, finding: Markup) -> None:
        self._finding.show(finding)
        self._offer(True)

    def _offer(self, offered: bool) -> None:
        for download in self.downloads.values():
            download.disabled = not offered

    def _write(self, ending: str) -> bytes:
        from damrisk_nb.reports.writing import report_bytes  # slow to import

        return report_bytes(self._study, ending)

    def _name_of(self, ending: str) -> str:
        return f"{self._study.name}{ending}"


def _finding(study: Study) -> Markup:
    result = analyze(study, warn=False)
    words = wording(verdict(result))
    figures = tiles(
        Tile("Annual failure probability", format_number(result.failure_probability)),
        Tile(f"Annualized {result.measure.name.lower()}", format_number(result.risk.incremental)),
        Tile("Guideline", words.label, words.detail, _TONES[words.status]),
    )
    heading = markup('<h3 style="margin: 6px 0 8px">{}</h3>', words.headline)
    return heading + figures + warning_notices(dict.fromkeys([*words.doubts, *result.warnings]))
