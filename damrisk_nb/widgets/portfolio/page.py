"""Dams and their failure modes in order of risk, in a table and on one f-N chart."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

import traitlets

from damrisk_nb.files.exports import to_csv
from damrisk_nb.files.portfolio import Source, assess_jobs, jobs_of
from damrisk_nb.files.study import read_study
from damrisk_nb.methods.portfolio import Problem, Ranking, Standing
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.guidelines import PRESETS, guideline_of
from damrisk_nb.model.study import Study
from damrisk_nb.reports.portfolio import overview, portfolio_chart, portfolio_workbook
from damrisk_nb.reports.words import beside
from damrisk_nb.reports.workbook import headed
from damrisk_nb.widgets.base import (
    Button,
    ChartView,
    Choice,
    Columns,
    Download,
    Html,
    Markup,
    Panel,
    Results,
    Row,
    Stack,
    Stage,
    Stages,
    Upload,
    guarded,
    join,
    markup,
    notice,
    served_study,
    table_html,
)
from damrisk_nb.widgets.base.served import under_voila
from damrisk_nb.widgets.base.task import Progress

from .examples import invented_portfolio

_RISK = ("Annual failure probability", "Lives lost", "Annualized life loss")
_NOTICES_SHOWN = 3  # more than this are folded away


class Portfolio(Panel):
    """Ranks studies, study files or folders of them. ``value`` holds the studies, and ``ranking`` the last result.

    A file that cannot be read is reported, and the rest go on. With no studies it opens on invented dams, which
    the first upload replaces.
    """

    value = traitlets.Any(())

    def __init__(self, studies: Source | Iterable[Source] | None = None, *, executor: Executor | None = None) -> None:
        self.ranking = Ranking(())
        self._executor = executor
        self._sources: dict[int, str] = {}  # by each study's id: two files may hold equal studies
        self._unread: dict[str, Problem] = {}
        self._known: dict[int, tuple[Study, Any, Standing | Problem]] = {}
        self._examples: tuple[Study, ...] = ()
        options = {"Each study's guideline": None} | {guideline_of(name).name: name for name in PRESETS}
        self._guideline = Choice("Guideline", options, None, hide_label=True)
        self._view = Choice("Rank", {"Dams": False, "Failure modes": True}, False, buttons=True, hide_label=True)
        for choice in (self._guideline, self._view):
            choice.observe(guarded(self._rank), "value")
        self._upload = Upload("Add studies", self._add_file, multiple=True)
        self._summary, self._table, self._notes, self._stages = Html(), Html(), Html(), Stages()
        self._chart = ChartView(name="Portfolio f-N chart")
        listing = Stack(self._summary, self._table, self._notes)
        self._results = Results(Columns(listing, self._chart, weights=(4, 3), min_width=440))
        super().__init__(self._stages.over(self._results), title="Portfolio")
        self._downloads = (
            Download("Excel", lambda: portfolio_workbook(self.ranking), "Portfolio.xlsx"),
            Download("CSV", lambda: to_csv(headed(self._shown())), "Portfolio.csv"),
        )
        tools = Row(self._view, self._guideline, self._upload, Button("Clear", self._clear), *self._downloads)
        self._set_top(tools.add_class("dr-toolbar"))
        if studies is None and not os.environ.get("DAMRISK_STUDY"):
            studies = self._examples = invented_portfolio()
        self._show([served_study()] if studies is None else studies)

    @traitlets.validate("value")
    def _read(self, proposal: Any) -> tuple[Study, ...]:
        studies = []
        for job in jobs_of(proposal.value):
            if isinstance(job, Problem):
                self._unread[job.source] = job
            elif study := self._take(*job):
                studies.append(study)
        return tuple(studies)

    def _take(self, source: str, content: Study | bytes) -> Study | None:
        self._unread.pop(source, None)
        try:
            study = content if isinstance(content, Study) else read_study(content, source)
        except InputError as error:
            self._unread[source] = Problem(source, str(error))
            return None
        if source:
            self._sources[id(study)] = source
        return study

    def _show(self, studies: Source | Iterable[Source]) -> None:
        before = self.value
        self.value = studies
        if self.value == before:  # nothing was observed, but the problems or the sources may have changed
            self._rank()

    def _add_file(self, name: str, data: bytes) -> None:
        """A file takes the place of an earlier one of its name, even if it is bad: the old numbers would mislead."""
        kept = [study for study in self.value if self._sources.get(id(study)) != name]
        if study := self._take(name, data):
            kept = [*(other for other in kept if not any(other is example for example in self._examples)), study]
        self._show(kept)

    def _clear(self) -> None:
        self._unread.clear()
        self._show(())

    @traitlets.observe("value")
    def _rank(self, _change: Any = None) -> None:
        self._stages.cancel()
        studies, choice, modes = self.value, self._guideline.value, self._view.value
        self._sources = {id(study): self._sources.get(id(study), "") for study in studies}
        sources, unread = dict(self._sources), list(self._unread.values())
        known = {id(s): self._known[id(s)] for s in studies if id(s) in self._known and self._known[id(s)][1] == choice}
        self._known = known

        def work(progress: Progress) -> Ranking:
            new = [study for study in studies if id(study) not in known]
            outcomes = assess_jobs(
                [(sources[id(study)], study) for study in new],
                guideline_of(choice) if choice else None,
                executor=self._executor,
                progress=lambda done, total: progress(done / total),
            )
            known.update({id(study): (study, choice, outcome) for study, outcome in zip(new, outcomes, strict=True)})
            return Ranking([*unread, *(known[id(study)][2] for study in studies)])

        def draw(_progress: Progress) -> Any:
            lines = {guideline_of(choice or study.guideline) for study in studies}
            shared = lines.pop() if len(lines) == 1 else None
            return portfolio_chart(self.ranking, shared, modes) if len(self._shown()) else None

        def fail(reason: str) -> None:
            self._list(Ranking(()))
            self._summary.show(notice(reason, "error"))

        def undrawn(reason: str) -> None:
            self._draw(None)
            self._notes.show(notice(f"The chart cannot be drawn. {reason}", "warning") + Markup(self._notes.value))

        self._results.stale = bool(self._summary.value)
        for download in self._downloads:
            download.disabled = True
        self._stages.run([Stage("Ranking", work, self._list, fail), Stage("Drawing", draw, self._draw, undrawn)])

    def _shown(self) -> Any:
        return self.ranking.modes if self._view.value else self.ranking.dams

    def _list(self, ranking: Ranking) -> None:
        self.ranking = ranking
        for download in self._downloads:
            download.disabled = not len(ranking.dams)
        left_out = _notices([f"Left out: {problem.message}" for problem in ranking.problems], "error", "files left out")
        if not len(ranking.dams):
            self._summary.show(left_out + notice("No dam is ranked. Choose Add studies, and pick one or more files."))
            self._table.show("")
            self._notes.show("")
            return
        found = overview(ranking)
        self._summary.show(markup("<h3>{}</h3><p>{}</p>", found.lead, found.detail) + left_out)
        self._table.show(_modes_table(ranking) if self._view.value else _dams_table(ranking))
        words = "Mean estimates, in order of annualized life loss."
        if self._view.value:
            words += " Each mode is unadjusted, so a dam's modes can sum to more than its total."
        if ranking.dams["guideline"].nunique() > 1:
            words += " The studies' guidelines differ: choose one to draw its lines."
        if self._examples and self.value == self._examples:
            words += " These dams are invented, and the first study that you add replaces them."
        self._notes.show(
            markup('<p class="dr-muted">{}</p>', words) + _notices(ranking.warnings, "warning", "warnings")
        )

    def _draw(self, chart: Any) -> None:
        self._chart.show(chart)
        self._results.stale = False

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        if not under_voila():
            self._stages.wait(2)  # for the saved form's sake
        return super()._repr_mimebundle_(**kwargs)


def _dams_table(ranking: Ranking) -> Markup:
    rows = [(*_cells(dam, dam.dam, dam.main_mode), _badge(dam.ratio, dam.exceeds)) for dam in ranking.dams.itertuples()]
    return table_html(["#", "Dam, and its main mode", *_RISK, "Against the guideline"], rows, label="Dams")


def _modes_table(ranking: Ranking) -> Markup:
    rows = [_cells(mode, mode.mode, f"{mode.dam}, {mode.component}") for mode in ranking.modes.itertuples()]
    return table_html(["#", "Failure mode, and its dam", *_RISK], rows, label="Failure modes")


def _cells(row: Any, name: str, beneath: str) -> tuple[Any, ...]:
    template = '<div style="min-width: 16.5em; overflow-wrap: anywhere"><b>{}</b><div class="dr-muted">{}</div></div>'
    return row.rank, markup(template, name, beneath), row.failure_probability, row.conditional_mean, row.incremental


def _badge(ratio: float, exceeds: bool) -> Markup:
    tone, words = ("dr-error", "▲ Above") if exceeds else ("", "▽ Below")
    return markup('<span class="dr-badge {}">{}</span><div class="dr-muted">{} ×</div>', tone, words, beside(ratio, 1))


def _notices(texts: Iterable[str], kind: str, what: str) -> Markup:
    boxes = [notice(text, kind) for text in texts]
    if len(boxes) <= _NOTICES_SHOWN:
        return join(boxes)
    template = '<details class="dr-notice dr-{}"><summary>{:,} {}</summary><ul>{}</ul></details>'
    return markup(template, kind, len(boxes), what, join(markup("<li>{}</li>", text) for text in texts))
