"""The page: inputs on the left, adjusted probabilities on the right, and the explanations in tabs below."""

from collections.abc import Callable
from functools import partial
from typing import Any

from damrisk_nb.files.study import is_study
from damrisk_nb.files.text import decode
from damrisk_nb.methods.hill import PERMUTED_MODES, Working
from damrisk_nb.methods.hill_sheet import Sheet, read_sheet, tabulate
from damrisk_nb.model.components import Component
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study
from damrisk_nb.widgets import base
from damrisk_nb.widgets.base import Check, Choice, Columns, Download, Editor, Html, Live, Results, Row, Section, Stack

from . import advice, overlap, summary, working
from .examples import EXAMPLES, three_modes
from .grid import Inputs

MAX_CELLS = 5_000  # modes times loads
_SIDE_BY_SIDE = 3  # with more loads, each table takes the page's width
_LOADINGS = {"Not stated": None, "Static": "static", "Flood": "hydrologic", "Earthquake": "seismic"}
_BY_LOAD = ("Working", "Shares", "Permutations")  # the tabs that show one load


class HillWorksheet(Editor):
    """The common cause adjustment for a table of modes by load ranges.

    ``source`` is a ``Component``, or a ``Study`` with the name of one (by default, the one with the most modes).
    ``value`` is always a ``Component`` with a ``Loads`` hazard; any other is tabulated over its load ranges first.
    """

    def __init__(self, source: Component | Study | None = None, component: str = "", *, toolbar: bool = True) -> None:
        self._study = source if isinstance(source, Study) else base.served_study() if source is None else None
        first = tabulate(source, component) if isinstance(source, Study) else source or three_modes()
        super().__init__(first, toolbar=toolbar)
        self._calculate()
        self._wants_loss_by_load = False

        self._start = base.Menu("Start from", self._starts(), None, self._start_from, hide_label=True, width="13em")
        self._inputs = Inputs(self._sheet, lambda sheet: self.edit(sheet.component(self.value)))
        self._freeze = Check(
            "Freeze once a breach is certain", on_change=lambda on: self._set(freeze=on, freeze_consequences=False)
        )
        self._freeze_losses = Check("Freeze life loss too", on_change=lambda on: self._set(freeze_consequences=on))
        self._by_load = Check("Life loss differs by load", on_change=self._set_loss_by_load)
        self._load = Choice("Load shown", {}, None, self._choose_load, hide_label=True)
        self._sliders = base.Disclosure("Sliders", lambda: Live(self._make_sliders))
        self._naming = base.Disclosure("Name, loading and notes", self._name_fields)
        self._slider_set: list[base.Slider] = []
        self._table, self._totals, self._cautions = Html(), Html(), Html()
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
        tools = Row(
            Download("Download CSV", partial(self._export, "as_csv"), lambda: f"{self.value.name}.csv"),
            Download("Download Excel", partial(self._export, "as_excel"), lambda: f"{self.value.name}.xlsx"),
            self._freeze,
            self._freeze_losses,
        )
        self._columns = Columns(
            Section("Probability of breach, given the load", self._inputs, self._by_load, self._sliders),
            Results(Section("Adjusted for the common cause", self._table, tools)),
        )
        self.add_tools(self._start)
        self.set_body(Results(self._totals), self._columns, Results(self._cautions, self._tabs), self._naming)
        self._show()

    def check(self, value: Any) -> Component:
        if not isinstance(value, Component | Study):
            raise InputError(f"The worksheet takes a Component or a Study, not a {type(value).__name__}.")
        component = tabulate(value)
        modes, loads = len(component.modes), len(component.hazard.x)  # type: ignore[union-attr]
        if modes * loads > MAX_CELLS:
            raise InputError(f"{modes:,} modes by {loads:,} loads pass the limit of {MAX_CELLS:,} cells. Use fewer.")
        return component

    def read(self, name: str, data: bytes) -> Component:
        """A saved worksheet, or a study, whose components are then offered."""
        text = decode(data)
        if not is_study(text):
            return Component.from_json(text)
        study = Study.from_json(text)
        component, self._study = self.check(study), study
        self._start.set_options(self._starts(), None)
        return component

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
        self.set_title(f"Hill worksheet: {self.value.name}", self.value.notes)
        self._by_load.value = self._losses_differ() or (self._wants_loss_by_load and several)
        self._inputs.show(self._sheet, self._by_load.value)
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

    # Edits

    def _set(self, **settings: Any) -> None:
        self.edit(self.value.replace(combination=self.value.combination.replace(**settings)))

    def _losses_differ(self) -> bool:
        return any(len(set(row)) > 1 for row in self._sheet.life_loss)

    def _set_loss_by_load(self, wanted: bool) -> None:
        self._wants_loss_by_load = wanted
        if not wanted and self._losses_differ():
            means = [[mode.life_loss] * len(self._hill.loads) for mode in self._hill.mode_totals(self._hill.unadjusted)]
            self.edit(self._sheet._replace(life_loss=means).component(self.value))
            base.say("Each mode now has its mean life loss under every load. Undo brings back the table.")
        self._show()

    def _starts(self) -> dict[str, Callable[[], Component] | None]:
        starts: dict[str, Callable[[], Component] | None] = {"Start from…": None, **EXAMPLES}
        for part in self._study.components if self._study else ():
            if part.modes:
                starts[f"{self._study.name}: {part.name}"] = partial(tabulate, self._study, part.name)  # type: ignore[union-attr, arg-type]
        return starts

    def _start_from(self, make: Callable[[], Component]) -> None:
        self._wants_loss_by_load = False
        self.value = make()
        self._revert_entries()
        self._mark_saved()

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
        response = [list(values) for values in self._sheet.response]
        response[row][self._column] = p
        self.edit(self._sheet._replace(response=response).component(self.value), merge=(row, self._column))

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
