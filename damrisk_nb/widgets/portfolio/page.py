"""Dams and their failure modes in order of risk, in a table and on one f-N chart."""

import json
import re
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from itertools import count
from typing import Any

import traitlets

from damrisk_nb.files.exports import to_csv
from damrisk_nb.files.portfolio import Source, assess_jobs, jobs_of
from damrisk_nb.files.study import read_study
from damrisk_nb.methods.portfolio import Problem, Ranking, Standing
from damrisk_nb.methods.staging import Staging
from damrisk_nb.methods.verdict import LABELS
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.guidelines import PRESETS, guideline_of
from damrisk_nb.model.study import Study
from damrisk_nb.reports.choices import SIGNS
from damrisk_nb.reports.portfolio import overview, portfolio_chart, portfolio_words, portfolio_workbook, ranking_headed
from damrisk_nb.reports.words import LossWords, beside, uncapital
from damrisk_nb.widgets.base import (
    BrowserCopy,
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
    say,
    served_study,
    table_html,
)
from damrisk_nb.widgets.base.served import served_file, under_voila
from damrisk_nb.widgets.base.task import Progress

from .budget import Budget
from .examples import invented_portfolio

_KEPT_FORMAT = 1  # of the uploads that the browser keeps
_NOTICES_SHOWN = 3  # more than this are folded away


class Portfolio(Panel):
    """Ranks studies, study files or folders of them. ``value`` holds the studies, and ``ranking`` the last result.

    A file that cannot be read is reported, and the rest go on. With no studies it opens on invented dams, which
    the first upload replaces. The browser keeps the uploads over a reload. Where the studies have alternatives, the
    page orders them across the dams and shows what a budget buys.

    Parameters
    ----------
    studies : Study, path, or an iterable of them, optional
        As for ``rank``.
    executor : concurrent.futures.Executor, optional
        Shares out the studies.

    Examples
    --------
    >>> len(dr.widgets.Portfolio([dr.example()]).value)
    1
    """

    value = traitlets.Any(())

    def __init__(self, studies: Source | Iterable[Source] | None = None, *, executor: Executor | None = None) -> None:
        self.ranking = Ranking(())
        self._executor = executor
        self._sources: dict[int, str] = {}  # by each study's id: two files may hold equal studies
        self._unread: dict[str, Problem] = {}
        self._known: dict[int, tuple[Study, Any, Standing | Problem]] = {}
        self._staged: Any = None  # the dams and the guideline that the budget was last worked out for
        self._examples: tuple[Study, ...] = ()
        options = {"Each study's guideline": None} | {guideline_of(name).name: name for name in PRESETS}
        self._guideline = Choice("Guideline", options, None, hide_label=True)
        self._view = Choice("Rank", {"Dams": False, "Failure modes": True}, False, buttons=True, hide_label=True)
        for choice in (self._guideline, self._view):
            choice.observe(guarded(self._rank), "value")
        self._guideline.observe(guarded(lambda _: self._keep()), "value")
        self._upload = Upload("Add studies", self._add_file, multiple=True)
        self._summary, self._table, self._notes, self._stages = Html(), Html(), Html(), Stages()
        self._chart = ChartView(name="Portfolio f-N chart")
        listing = Stack(self._summary, self._table, self._notes)
        self._results = Results(Columns(listing, self._chart, weights=(4, 3), min_width=440))
        self._uploaded: set[str] = set()  # sources
        self._budget, self._kept = Budget(self._keep), BrowserCopy("portfolio", self._restore)
        super().__init__(self._stages.over(self._results), self._budget, self._kept, title="Portfolio")
        self._downloads = (
            Download("Excel", lambda: portfolio_workbook(self.ranking, self._budget.steps), "Portfolio.xlsx"),
            Download("CSV", lambda: to_csv(ranking_headed(self._shown(), self.ranking)), "Portfolio.csv"),
        )
        tools = Row(self._view, self._guideline, self._upload, Button("Clear", self._clear), *self._downloads)
        self._set_top(tools.add_class("dr-toolbar"))
        if studies is None and not served_file():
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
        """A file replaces an earlier one only if both its name and its dam's name are the same."""
        self._unread.pop(name, None)
        earlier = {source: each for each in self.value if _file_name(source := self._sources.get(id(each), "")) == name}
        try:
            study = read_study(data, name)
        except InputError as error:
            still = " The earlier file of that name is still ranked." * bool(earlier)
            self._unread[name] = Problem(name, f"{error}{still}")
            return self._rank()
        source = next((source for source, each in earlier.items() if each.name == study.name), "")
        if source and earlier[source] != study:
            say(f"“{study.name}” has replaced its earlier version.")
        source = source or next(each for each in _numbered(name) if each not in earlier)
        kept = [each for each in self._own_studies() if each is not earlier.get(source)]
        self._sources[id(study)] = source
        self._uploaded.add(source)
        self._show([*kept, study])
        self._keep()

    def _own_studies(self) -> list[Study]:
        return [study for study in self.value if not any(study is example for example in self._examples)]

    def _clear(self) -> None:
        self._unread.clear()
        self._show(())
        self._keep()

    def _keep(self) -> None:
        sources = ((self._sources.get(id(study), ""), study) for study in self.value)
        files = [{"source": source, "study": study.to_json()} for source, study in sources if source in self._uploaded]
        choices = {"guideline": self._guideline.value, "budget": self._budget.amount.value}
        self._kept.text = json.dumps({"format": _KEPT_FORMAT, "files": files, **choices}) if files else ""

    def _restore(self, text: str) -> None:
        try:
            kept = json.loads(text)
            files = [(str(each["source"]), each["study"].encode()) for each in kept["files"]]
        except (ValueError, TypeError, KeyError, AttributeError):
            say("The studies that this browser kept cannot be read. Add their files again.", "warning")
            return
        self._budget.amount.value = kept.get("budget")
        self._guideline.value = kept.get("guideline") if kept.get("guideline") in PRESETS else None
        self._uploaded |= {source for source, _ in files}
        studies = [study for source, data in files if (study := self._take(source, data))]
        self._show([*self._own_studies(), *studies])
        self._kept.text = text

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

        def offer(ranking: Ranking) -> None:
            self._list(ranking)
            labels = {id(standing): label for label, standing in ranking.standings.items()}
            ranked = [study for study in studies if id(known[id(study)][2]) in labels]
            names = [labels[id(known[id(study)][2])] for study in ranked]
            if (key := (names, ranked, choice)) != self._staged:
                self._staged, priced = key, any(study.alternatives for study in ranked)
                self._budget.offer(Staging(ranked, choice, names) if priced else None, portfolio_words(ranking))

        self._results.stale = bool(self._summary.value)
        for download in self._downloads:
            download.disabled = True
        self._stages.run([Stage("Ranking", work, offer, fail), Stage("Drawing", draw, self._draw, undrawn)])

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
        words = f"Mean estimates, in order of {uncapital(_headings(ranking)[-1])}."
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


def _numbered(name: str) -> Iterator[str]:
    """Sources for the files that share a name."""
    yield name
    yield from (f"{name}, file {number}" for number in count(2))


def _file_name(source: str) -> str:
    return re.sub(r", file \d+$", "", source)


def _headings(ranking: Ranking) -> list[str]:
    words = portfolio_words(ranking)
    losses = ["Lives lost", "Annualized life loss"] if words == LossWords() else [words.if_it_fails, words.yearly]
    return ["Annual failure probability", *losses]


def _dams_table(ranking: Ranking) -> Markup:
    rows, counted = [], ranking.counted
    for dam in ranking.dams.itertuples():
        cells = _cells(dam, dam.dam, dam.main_mode)
        if dam.dam not in counted:  # its losses are not in the unit of the headings
            cells = (*cells[:3], None, markup('<span class="dr-muted">In {} only</span>', uncapital(dam.measure)))
        rows.append((*cells, _badge(dam.ratio, dam.verdict)))
    return table_html(["#", "Dam, and its main mode", *_headings(ranking), "Against the guideline"], rows, label="Dams")


def _modes_table(ranking: Ranking) -> Markup:
    rows = [_cells(mode, mode.mode, f"{mode.dam}, {mode.component}") for mode in ranking.modes.itertuples()]
    return table_html(["#", "Failure mode, and its dam", *_headings(ranking)], rows, label="Failure modes")


def _cells(row: Any, name: str, beneath: str) -> tuple[Any, ...]:
    template = '<div style="min-width: 16.5em; overflow-wrap: anywhere"><b>{}</b><div class="dr-muted">{}</div></div>'
    return row.rank, markup(template, name, beneath), row.failure_probability, row.conditional_mean, row.incremental


def _badge(ratio: float, label: str) -> Markup:
    tones = {LABELS["above"]: "dr-error", LABELS["below"]: ""}
    size = "" if label == LABELS["unsettled"] else f"{beside(ratio, 1)} ×"
    template = '<span class="dr-badge {}">{} {}</span><div class="dr-muted">{}</div>'
    return markup(template, tones.get(label, "dr-warning"), SIGNS.get(label, "?"), label, size)


def _notices(texts: Iterable[str], kind: str, what: str) -> Markup:
    boxes = [notice(text, kind) for text in texts]
    if len(boxes) <= _NOTICES_SHOWN:
        return join(boxes)
    template = '<details class="dr-notice dr-{}"><summary>{:,} {}</summary><ul>{}</ul></details>'
    return markup(template, kind, len(boxes), what, join(markup("<li>{}</li>", text) for text in texts))
