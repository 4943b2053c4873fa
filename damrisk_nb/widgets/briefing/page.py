"""A study for someone with ten minutes and no statistics."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import traitlets

from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.files.documents import read_document
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.guidelines import PRESETS, Guideline, guideline_of
from damrisk_nb.model.study import Study
from damrisk_nb.reports import sections
from damrisk_nb.reports.blocks import Block, Picture, aside, cautions
from damrisk_nb.reports.brief import REALIZATIONS, Brief
from damrisk_nb.reports.findings import Finding, moved_figures
from damrisk_nb.reports.html import STYLE, blocks_html, part
from damrisk_nb.reports.sections import TITLES
from damrisk_nb.reports.writing import written
from damrisk_nb.widgets.base import (
    ChartView,
    Choice,
    Columns,
    Computation,
    Download,
    Html,
    Markup,
    Panel,
    Row,
    Stack,
    Stage,
    Stages,
    Upload,
    close_tree,
    markup,
    notice,
    served_study,
    set_visible,
)
from damrisk_nb.widgets.base.served import under_voila
from damrisk_nb.widgets.base.task import Progress

_STATIC_WAIT = 2  # seconds that showing the page in a notebook waits for each part, for the saved form's sake
_FORMATS = {"Download report": ".html", "Word": ".docx", "Excel": ".xlsx"}


class _StyledStages(Stages):
    _css = "\n".join(path.read_text(encoding="utf-8") for path in (STYLE, Path(__file__).with_suffix(".css")))


def _view(made: list[Any]) -> Html | Stack:
    words, *charts = made
    views = [ChartView(chart, name=name) for name, chart in charts]
    return Stack(Html(words), Columns(*views, min_width=420)) if views else Html(words)


def _side_by_side(made: list[Any]) -> Columns:
    words, (name, chart) = made
    return Columns(Html(words), ChartView(chart, name=name), min_width=420)


class Briefing(Panel):
    """Where a dam stands against its guideline, how sure that is, what drives it, and what could be done.

    A viewer cannot change the study: the sliders move a copy. With ``upload=True``, which is for the analyst, the page
    also opens other study files and offers other guidelines.

    Parameters
    ----------
    study : Study, optional
        The default is the study that was given to ``damrisk app``, or else the example dam.
    upload : bool, optional
        Whether the page is the analyst's.
    realizations, seed : int, optional
        For the trials that say how sure the answer is.

    Attributes
    ----------
    value : Study
        The study that is shown. It can be assigned and observed.

    Examples
    --------
    >>> page = dr.widgets.Briefing(dr.example(), realizations=200)
    >>> page.value == dr.example()
    True
    """

    value = traitlets.Any()
    _classes = ("dr-panel", "brief")

    def __init__(
        self, study: Study | None = None, *, upload: bool = False, realizations: int = REALIZATIONS, seed: int = 0
    ) -> None:
        self._sampling = (realizations, seed)
        self._answer, self._sureness, self._drivers, self._guide = Html(), Html(), Html(), Html()
        self._chart = ChartView(name="f-N chart").add_class("brief-chart")
        self._below, self._stages = Stack(), _StyledStages()
        self._opening, writing = Computation("Working out the risk"), Computation("Writing the report")
        self._brief: Any = None  # of the study in hand, once its risk is known
        self._parts: dict[str, Html | Stack] = {}
        self._reports = [self._download(label, ending, writing) for label, ending in _FORMATS.items()]
        self._guideline = Choice("Guideline", ["Reclamation"], on_change=self._judge_by) if upload else None
        self._upload = Upload("Open a study", self._open_file) if upload else None
        words = Stack(self._answer, self._sureness, self._drivers, self._stages).add_class("brief-words")
        first = Columns(words, Stack(self._chart, self._guide), weights=(21, 20), min_width=420)
        super().__init__(self._opening, writing, first.add_class("brief-first"), self._below)
        self._set_top(Row(*filter(None, [self._guideline, self._upload, *self._reports])))
        self.value = served_study() if study is None else study

    def _download(self, label: str, ending: str, writing: Computation) -> Download:
        return Download(label, lambda: written(self._brief, ending), lambda: f"{self.value.name}{ending}", writing)

    def _offer_reports(self, ready: bool) -> None:
        for download in self._reports:
            download.disabled = not ready

    def show_study(self, study: Study) -> None:
        if self._upload:
            set_visible(self._upload, not self.in_workbench)
        self.value = study

    @traitlets.validate("value")
    def _analyze(self, proposal: Any) -> Study:
        """A study that is soon found to have no answer is refused here, and the page keeps the last one."""
        study = proposal.value
        if not isinstance(study, Study):
            raise InputError(f"A briefing takes a Study, but was given {shown(study)}. Open a file with load first.")
        if study != self.value:
            try:
                self._open(study)
            except InputError:
                if self.value is not None and self._brief is None:  # it was still being worked out
                    self._open(self.value)
                raise
        return study

    def _open(self, study: Study) -> None:
        self._opening.ask(partial(Brief, study, *self._sampling), self._show)
        if self._opening.running:
            self._clear(study)

    def _clear(self, study: Study) -> None:
        """Leave nothing of the last study."""
        self._stages.run(())
        self._brief = None
        self._offer_reports(False)
        self.set_title(study.name)
        for view in (self._answer, self._sureness, self._drivers, self._guide):
            view.show("")
        self._chart.show(None)
        old, self._below.children, self._parts = self._below.children, (), {}
        for section in old:
            close_tree(section)
        if self._guideline:
            own = [choice for choice in self._guideline.options.values() if isinstance(choice, Guideline)]
            choices = [*PRESETS, *([study.guideline] if study.guideline not in PRESETS else own)]
            names = [guideline_of(c).name + ("" if c in PRESETS else " (the study's own)") for c in choices]
            self._guideline.set_options(dict(zip(names, choices, strict=True)), study.guideline)

    def _show(self, brief: Brief) -> None:
        self._clear(brief.study)
        self._brief = brief
        self.set_title(brief.study.name, brief.case)
        if not any(component.modes for component in brief.study.components):
            self._answer.show(notice("This study has no failure mode yet, so there is no risk to brief on."))
            return
        self._answer.show(part("answer", brief))
        self._sureness.show(part("sureness", Finding("", "Trying the inputs across their ranges…")))
        self._drivers.show(part("drivers", brief))
        self._guide.show(blocks_html(cautions(brief.cautions(sampled=False))))
        self._stages.run(self._plan(brief))

    def _open_file(self, name: str, data: bytes) -> None:
        if not self.share_new(study := read_document(Study, data, name)):
            self.value = study

    def _judge_by(self, guideline: str | Guideline) -> None:
        if not self.share(study := (self.shared_study or self.value).replace(guideline=guideline)):
            self.value = study

    def _plan(self, brief: Brief) -> Iterator[Stage]:
        def stage(label: str, work: Callable[[], Any], show: Callable[[Any], Any], fail: Callable[[str], Any]) -> Stage:
            def followed(progress: Progress) -> Any:
                with brief.following(lambda done, total: progress(done / total)):
                    return work()

            return Stage(label, followed, show, fail)

        def section(key: str, label: str, work: Callable[[], Any], view: Callable[[Any], Any] = _view) -> Stage:
            def show(made: Any) -> None:
                if made:
                    self._add(key, view(made))

            return stage(label, work, show, lambda reason: self._add(key, Html(notice(reason, "error"))))

        def show_chart(chart: Any, bars: bool = False) -> None:
            self._chart.show(chart)
            self._guide.show(blocks_html([aside(sections.chart_guide(brief, bars)), *cautions(brief.cautions(bars))]))

        def trials() -> tuple[Markup, Any]:
            return part("sureness", *brief.sureness), brief.points_chart(True)

        def show_trials(made: tuple[Markup, Any]) -> None:
            self._sureness.show(made[0])
            show_chart(made[1], bars=brief.uncertain)

        def failed(slot: Html) -> Callable[[str], None]:
            return lambda reason: slot.show(notice(reason, "error"))

        yield stage("Drawing the chart", lambda: brief.points_chart(False), show_chart, failed(self._guide))
        yield section("modes", "Listing the modes", lambda: _drawn(sections.modes(brief)))
        yield section("assumptions", "Listing the assumptions", lambda: [part("assumptions", brief)])
        yield stage("Running the trials", trials, show_trials, failed(self._sureness))
        yield section("alternatives", "Comparing", lambda: _drawn(sections.alternatives(brief, sampled=False)))
        yield section("order", "Ordering the alternatives", lambda: _drawn(sections.order(brief)))
        if brief.result.failure_probability:
            yield section("what_if", "Setting up the sliders", lambda: brief.sliders, partial(_what_if, brief.result))
        yield section("losses", "Drawing the losses", lambda: _drawn(sections.losses(brief)), _side_by_side)
        yield section("turning", "Finding the tipping points", lambda: _drawn(sections.turning(brief)))
        yield section("alternatives", "Trying the alternatives", lambda: _drawn(sections.alternatives(brief)))
        yield section("information", "Weighing more study", lambda: _drawn(sections.information(brief)))
        yield stage("Finishing", lambda: part("record", brief), self._finish, failed(self._guide))

    def _add(self, key: str, view: Any) -> None:
        """Put a part in its place, over any earlier form of it."""
        heading = markup('<h2 class="brief-title">{}</h2>', TITLES[key])
        if isinstance(view, Html):
            view.show(heading + Markup(view.value))
        else:
            view = Stack(Html(heading), view)
        old, self._parts[key] = self._parts.get(key), view.add_class("brief-part")
        self._below.children = [self._parts[name] for name in TITLES if name in self._parts]
        if old:
            close_tree(old)

    def _finish(self, record: Markup) -> None:
        self._below.children += (Html(record).add_class("brief-foot"),)
        self._offer_reports(True)

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        if under_voila():
            return super()._repr_mimebundle_(**kwargs)
        self._opening.wait(_STATIC_WAIT)
        self._stages.wait(_STATIC_WAIT)
        bundle = super()._repr_mimebundle_(**kwargs)
        if "text/html" in bundle:
            bundle["text/html"] = (
                f'<style>{STYLE.read_text("utf-8")}</style><div class="brief">{bundle["text/html"]}</div>'
            )
        return bundle


def _what_if(base: Result, addresses: list[str]) -> Stack:
    from damrisk_nb.widgets.sensitivity.what_if import WhatIf

    words = "Move a slider to try another value. The study, and everything else on this page, stays as it is."

    def figures(result: Result) -> Markup:  # in the words of the rest of this page
        return part("figures", moved_figures(base if result.study == base.study else result, base))

    return Stack(Html(words), WhatIf(base, addresses, figures).add_class("brief-moved"))


def _drawn(blocks: list[Block]) -> list[Any]:
    """A section's words as HTML, and then each of its charts with its name. This is the slow half of showing it."""
    charts = [(block.caption, block.draw()) for block in blocks if isinstance(block, Picture)]
    return [blocks_html([block for block in blocks if not isinstance(block, Picture)]), *charts] if blocks else []
