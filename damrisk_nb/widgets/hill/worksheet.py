"""The page: inputs on the left, adjusted probabilities on the right, and the explanations in tabs below."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

from damrisk_nb.files.documents import kind_of, read_document
from damrisk_nb.files.study import example_names
from damrisk_nb.files.text import decode
from damrisk_nb.methods.hill import PERMUTED_MODES, Working
from damrisk_nb.methods.hill_sheet import Sheet, read_sheet, tabulate
from damrisk_nb.model.components import Component
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study
from damrisk_nb.widgets import base
from damrisk_nb.widgets.base import Check, Choice, Columns, Download, Editor, Html, Live, Results, Row, Section, Stack
from damrisk_nb.widgets.base.panel import Host
from damrisk_nb.widgets.base.served import served_file

from . import advice, overlap, summary, working
from .examples import EXAMPLES, OWN_NAME, ExampleNumbers, as_own, empty, example_numbers, three_modes
from .grid import Inputs
from .layouts import paste_layouts
from .origin import Origin
from .study_link import StudyLink

MAX_CELLS = 5_000  # modes times loads
_SIDE_BY_SIDE = 3  # with more loads, each table takes the page's width
_LOADINGS = {"Not stated": None, "Static": "static", "Flood": "hydrologic", "Earthquake": "seismic"}
_STARTS = {"Start from…": None, "An empty worksheet": empty, **EXAMPLES}
_BY_LOAD = ("Working", "Shares", "Permutations")  # the tabs that show one load


class HillWorksheet(Editor):
    """The common cause adjustment of Hill et al. (2003), for a table of modes by load ranges.

    Parameters
    ----------
    source : Component or Study, optional
        By default, the study that was given to ``damrisk app``, or else a worked example.
    component : str, optional
        The name of one of the study's components. By default, the one with the most modes.
    toolbar : bool
        Whether to show Undo, Open, Download and the rest.

    Attributes
    ----------
    value : Component
        The worksheet. It always has a ``Loads`` hazard: any other component is tabulated over its load ranges first,
        inside one outcome of each of its states.

    Examples
    --------
    >>> from damrisk_nb import widgets
    >>> sheet = widgets.HillWorksheet()
    >>> round(dr.analyze(sheet.value).failure_probability, 6)
    0.000496
    """

    def __init__(self, source: Component | Study | None = None, component: str = "", *, toolbar: bool = True) -> None:
        source = base.served_study() if source is None and served_file() else source
        if isinstance(source, Component) and source.states:  # so that its outcomes are offered
            source = _as_study(source)
        study = source if isinstance(source, Study) else None
        self._link = StudyLink(study) if study else None
        if self._link and (self._link.components or component):
            source = self._link.table(component)
        super().__init__(three_modes() if source is None or source is study else source, toolbar=toolbar)
        self._calculate()
        self._wants_loss_by_load = False

        self._start = base.Menu("Start from", _STARTS, None, self._start_from, hide_label=True, width="13em")
        self._origin = Origin(self._turn_to, self.share)
        self._inputs = Inputs(self._edit_sheet, self._replace_sheet)
        layouts = base.Disclosure("How to lay out a paste", lambda: Html(paste_layouts()))
        self._freeze = Check(
            "Freeze once a breach is certain", on_change=lambda on: self._set(freeze=on, freeze_consequences=False)
        )
        self._freeze_losses = Check("Freeze life loss too", on_change=lambda on: self._set(freeze_consequences=on))
        self._by_load = Check("Life loss differs by load", on_change=self._set_loss_by_load)
        self._load = Choice("Load shown", {}, None, self._choose_load, hide_label=True)
        self._sliders = base.Disclosure("Sliders", lambda: Live(self._make_sliders))
        self._naming = base.Disclosure("Name, loading and notes", self._name_fields)
        self._slider_set: list[base.Slider] = []
        self._notes, self._table, self._totals, self._cautions = Html(), Html(), Html(), Html()
        self._column = self._hill.busiest_load
        self._tabs = base.Tabs(
            {
                "Working": self._view(working.working),
                "Shares": self._view(working.shares),
                "Permutations": self._view(overlap.permutations),
                "Intersection and life loss": self._intersection,
                "Freezing": self._freezing,
                "Add or bound?": lambda: Live(lambda: advice.add_or_bound(self._hill)),
            }
        )
        self._tabs.observe(lambda _: self._show_load(), "selected")
        self._tabs.set_tools(self._load)
        self._exports = (
            Download("Download CSV", partial(self._export, "as_csv"), lambda: f"{self.value.name}.csv"),
            Download("Download Excel", partial(self._export, "as_excel"), lambda: f"{self.value.name}.xlsx"),
        )
        tools = Row(*self._exports, self._freeze, self._freeze_losses)
        self._columns = Columns(
            Section("Probability of breach, given the load", self._inputs, self._by_load, layouts, self._sliders),
            Results(Section("Adjusted for the common cause", self._table, tools)),
        )
        self.add_tools(self._start)
        explanations = Results(self._cautions, self._tabs)
        self.set_body(self._origin, self._notes, Results(self._totals), self._columns, explanations, self._naming)
        self._show()

    def check(self, value: Any) -> Component:
        if not isinstance(value, Component | Study):
            raise InputError(f"The worksheet takes a Component or a Study, not a {type(value).__name__}.")
        if isinstance(value, Study) or value.states:
            link = self._link if self._link and self._link.study == value else StudyLink(_as_study(value))
            component = link.table()
        else:
            component = tabulate(value)
        modes, loads = len(component.modes), len(component.hazard.x)  # type: ignore[union-attr]
        if modes * loads > MAX_CELLS:
            raise InputError(f"{modes:,} modes by {loads:,} loads pass the limit of {MAX_CELLS:,} cells. Use fewer.")
        return component

    def read(self, name: str, data: bytes) -> Component | Study:
        """A saved worksheet, or a study, whose components are then offered."""
        if kind_of(decode(data)) != "study":
            return read_document(Component, data, name)
        study = read_document(Study, data, name)
        self.check(study)
        if not self.host:
            self._link = StudyLink(study)
            self._show()
        return study

    def holds_own_work(self) -> bool:
        """Whether the numbers here are other than the study's, and so worth saving beside it."""
        return not (self._link and self._link.matches(self.value))

    def join(self, host: Host) -> None:
        super().join(host)
        self._link = StudyLink(host.value)
        self._show()

    def show_study(self, study: Study) -> None:
        """Follow the host's study, unless the numbers here are the user's own."""
        before, sheet = self._link, self.value
        link = self._link = StudyLink(study)
        following = bool(before and before.matches(sheet))
        if following or sheet == three_modes():
            table = link.counterpart(sheet, before)
            if not (before and following and table == before.table_for(sheet)):
                self.value = table or three_modes()
        self._show()

    def turn_to_study(self, study: Study) -> None:
        super().turn_to_study(study)
        if self._link and not self.in_workbench and not self._link.matches(self.value):
            self.value = self._link.counterpart(self.value, None) or self.value

    def render(self) -> None:
        loads = self._hill.loads
        self._calculate()
        if len(loads) != len(self._hill.loads):
            self._column = self._hill.busiest_load
        self._show()
        for view in (self._tabs, self._sliders, self._naming):
            view.refresh()

    def _calculate(self) -> None:
        self._hill = Working(self.value)
        self._sheet: Sheet = read_sheet(self.value)  # type: ignore[assignment]

    def _show(self) -> None:
        hill, combination = self._hill, self.value.combination
        several = len(hill.loads) > 1
        self.set_title(f"Hill worksheet: {self.value.name}")
        self._notes.show(base.markup('<div class="dr-muted">{}</div>', self.value.notes) if self.value.notes else "")
        self._by_load.value = self._losses_differ() or (self._wants_loss_by_load and several)
        self._inputs.show(self._sheet, self._by_load.value, self._invented())
        self._origin.show(self.value, self._link, hosted=self.host is not None)
        self._freeze.value, self._freeze_losses.value = combination.freeze, combination.freeze_consequences
        base.set_visible(self._by_load, several)
        base.set_visible(self._freeze, several or combination.freeze)
        by_load = self._by_load.value or combination.freeze_consequences
        base.set_visible(self._freeze_losses, combination.freeze and by_load)
        for column in self._columns.children:
            column.layout.min_width = "100%" if len(hill.loads) > _SIDE_BY_SIDE else "min(400px, 100%)"
        self._table.show(summary.adjusted_table(hill))
        self._totals.show(summary.totals(hill))
        self._cautions.show(summary.cautions(hill))
        self._show_load()

    def _invented(self) -> ExampleNumbers:
        """What a pasted worksheet must not take over. That is everything, if this one is of the example dam."""
        if self._link and self._link.study.name in example_names() and self._link.selection(self.value):
            return ExampleNumbers(self._sheet.loads, self._sheet.modes, self._sheet.modes, every_mode=True)
        return example_numbers(self.value)

    # Edits

    def _edit_sheet(self, sheet: Sheet, merge: Hashable = None) -> None:
        self._edit_numbers(sheet.component(self.value), merge)

    def _edit_numbers(self, edited: Component, merge: Hashable = None) -> None:
        """An example's title goes with the last of its numbers."""
        self.edit(edited if example_numbers(edited) else as_own(edited), merge)

    def _replace_sheet(self, sheet: Sheet, title: str) -> None:
        """A whole pasted worksheet keeps the name, notes and settings here only if they are the user's own."""
        own = as_own(self.value)
        if own != self.value:
            edited = sheet._replace(notes=()).component(name=own.name, notes=own.notes)
        elif self._link and self._link.selection(own):
            edited = sheet.component(name=OWN_NAME)
        else:
            edited = sheet.component(own)
        self._wants_loss_by_load = False
        self.edit(edited.replace(name=title) if title else edited)

    def _set(self, **settings: Any) -> None:
        """A choice that is made on the study's own numbers goes into the study, and comes back from there."""
        edited = self.value.replace(combination=self.value.combination.replace(**settings))
        study = self._link.with_freezing_of(edited) if self._link and self._link.matches(edited) else None
        if not (study and self.share(study)):
            self._edit_numbers(edited)

    def _losses_differ(self) -> bool:
        return any(len(set(row)) > 1 for row in self._sheet.life_loss)

    def _set_loss_by_load(self, wanted: bool) -> None:
        self._inputs.check_settled()
        self._wants_loss_by_load = wanted
        if not wanted and self._losses_differ():
            means = [[mode.life_loss] * len(self._hill.loads) for mode in self._hill.mode_totals(self._hill.unadjusted)]
            self._edit_sheet(self._sheet._replace(life_loss=means))
            base.say("Each mode now has its mean life loss under every load. Undo brings back the table.")
        self._show()

    def _start_from(self, make: Callable[[], Component]) -> None:
        self._turn_to(make())
        self.mark_saved()

    def _turn_to(self, sheet: Component) -> None:
        """Put another worksheet on the page. Undo brings this one back, but could not bring back a waiting entry."""

        def turn() -> None:
            self._wants_loss_by_load = False
            self.value = sheet
            self.revert_entries()

        if base.waiting_in(self._inputs):
            base.ask(
                "An entry is still waiting in this worksheet.", {"Discard it and go on": turn, "Cancel": self._show}
            )
        else:
            turn()

    def _export(self, form: str) -> bytes:
        from . import exports  # pandas is slow to import, and a page should open without it

        return getattr(exports, form)(self._hill)

    # The load that the tabs and sliders show

    def _choose_load(self, column: int) -> None:
        self._column = column
        self._tabs.refresh()
        self._sliders.refresh()

    def _show_load(self) -> None:
        self._load.set_options({f"Load: {name}": i for i, name in enumerate(self._hill.loads)}, self._column)
        base.set_visible(self._load, len(self._hill.loads) > 1 and self._tabs.selected in _BY_LOAD)

    def _view(self, write: Callable[[Working, int], str]) -> Callable[[], Live]:
        return lambda: Live(lambda: write(self._hill, self._column))

    def _make_sliders(self) -> Any:
        modes = self._hill.modes[:PERMUTED_MODES]
        if len(self._slider_set) != len(modes):
            self._slider_set = [
                base.Slider("", 0.0, partial(self._slide, row), low=0, high=1, log=True, probability=True)
                for row in range(len(modes))
            ]
            self._slider_box = Stack(*self._slider_set)
        for slider, name, p in zip(self._slider_set, modes, self._sheet.response, strict=False):
            slider.label, slider.value = f"{name} ({self._hill.loads[self._column]})", p[self._column]
        return self._slider_box

    def _slide(self, row: int, p: float) -> None:
        self._inputs.check_settled()
        response = [list(values) for values in self._sheet.response]
        response[row][self._column] = p
        self._edit_sheet(self._sheet._replace(response=response), merge=(row, self._column))

    def _intersection(self) -> Live:
        field = base.NumberField(
            "Life loss if two or more modes breach together",
            on_change=lambda loss: self._set(intersection_loss=loss),
            minimum=0,
            optional=True,
            width="24em",
            hint="Left empty, it is the largest mode's.",
        )
        words = Html()
        view = Stack(field, words)

        def show() -> Stack:
            field.value = self.value.combination.intersection_loss
            words.show(overlap.intersection(self._hill))
            return view

        return Live(show)

    def _name_fields(self) -> Live:
        name = base.TextField(
            "Name", "", lambda text: self.edit(self.value.replace(name=text)), required=True, width="24em"
        )
        notes = base.TextField("Notes", "", lambda text: self.edit(self.value.replace(notes=text)), lines=2)
        loading = Choice("Loading", _LOADINGS, None, lambda kind: self.edit(self.value.replace(loading=kind)))
        view = Stack(Row(name, loading), notes)

        def show() -> Stack:
            name.value, loading.value, notes.value = self.value.name, self.value.loading, self.value.notes
            return view

        return Live(show)

    def _freezing(self) -> Stack:
        from .freezing import Freezing  # and Altair with it

        return Freezing(lambda: self._hill)


def _as_study(source: Study | Component) -> Study:
    return source if isinstance(source, Study) else Study(name=source.name, components=[source])
