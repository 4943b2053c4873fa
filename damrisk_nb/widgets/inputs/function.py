"""The editor of one function of load, of any kind that its role allows."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from damrisk_nb import model
from damrisk_nb.editing.part_edits import with_scenarios
from damrisk_nb.editing.placeholders import keeps_numbers, own_notes, unmarked, with_rationale
from damrisk_nb.editing.placement import Placement, with_unit
from damrisk_nb.editing.starters import CONSTANT, kind_of, starter, with_curve
from damrisk_nb.model.components import is_placeholder
from damrisk_nb.model.formulas import Arithmetic
from damrisk_nb.model.functions import Composite, LoadFunction, Mixture, Table
from damrisk_nb.model.gates import Gate
from damrisk_nb.model.numbers import format_exact
from damrisk_nb.model.roles import Path, Role, check_role, kinds_for

from ..base import Button, Choice, Columns, Disclosure, Html, Row, TextField, Upload, markup, notice
from ..base.layout import Widget
from .body import Body
from .by_state import ByStateForm, TwoWayForm
from .curves import LoadsForm, NonparametricForm, TableForm
from .drawing import Drawing
from .form import Form, KindChoice, OnChange, Slot
from .formulas import FormulaForm
from .gates import FaultTreeForm
from .importer import ACCEPTED, Importer
from .kinds import (
    CascadeForm,
    ConstantForm,
    LinearForm,
    ParametricForm,
    PowerForm,
    ReferenceForm,
    SharedLossForm,
    TreeForm,
)
from .parts import PartsForm
from .preview import has_curve, preview
from .value import KindEditor, fields
from .words import ORDINATES

# A kind takes the form of its nearest class here.
_FORMS: dict[type, type[Body]] = {
    object: ConstantForm,
    LoadFunction: Body,
    Composite: PartsForm,
    model.Table: TableForm,
    model.Nonparametric: NonparametricForm,
    model.Loads: LoadsForm,
    model.Parametric: ParametricForm,
    model.Linear: LinearForm,
    model.Power: PowerForm,
    model.Reference: ReferenceForm,
    model.EventTree: TreeForm,
    model.Cascade: CascadeForm,
    model.SharedLoss: SharedLossForm,
    model.ByState: ByStateForm,
    model.TwoWay: TwoWayForm,
    Gate: FaultTreeForm,
    Arithmetic: FormulaForm,
}
BOTH_REPLACED = "The day and night curves were both replaced, and each keeps its share of the time."


class FunctionEditor(KindEditor):
    """A function, with its curve drawn beside it. ``open_tree(path)`` is asked to open a tree or a dam inside it.

    Kinds of the ``barred`` classes are not offered, and ``object`` bars a constant. ``on_scenarios`` is offered a day
    and night table that this function has no place for, and says whether it took it.
    """

    def __init__(
        self,
        label: str,
        function: Any,
        role: Role,
        on_change: OnChange,
        *,
        placement: Placement | None = None,
        chart: bool = True,
        barred: Sequence[type] = (),
        open_tree: Callable[[Path], Any] | None = None,
        on_scenarios: Callable[[Mixture], bool] | None = None,
    ) -> None:
        self.label, self.role, self.open_tree, self._chart = label, role, open_tree, chart
        self._barred, self._on_scenarios = tuple(barred), on_scenarios
        self._invented: Any = None  # the function as it was when it was first seen to be a placeholder
        super().__init__(function, on_change, placement)

    def build(self) -> Iterable[Widget]:
        self.kind, self._body = KindChoice(self.label, {}, self._choose, "19.5em"), Slot()
        self.importer, self._details = Importer(self.role, self._take_curve), Slot()
        self._axis = Choice("Read against", [], None, self._entry("axis"))
        upload = Upload("Upload a table", self.importer.read, accept=ACCEPTED).add_class("dr-beside-fields")
        self.preview = Drawing(f"{self.label} curve", "The curve cannot be drawn.") if self._chart else None
        self._beside = Columns(self._body, self.preview, weights=(6, 5), min_width=290) if self.preview else self._body
        self._before = self.value
        self.follow(self._show_kind)
        top = fields(
            self.kind,
            self.shown_if(self._has_axes, self._axis),
            self.shown_if(self._takes_tables, upload),
        )
        invented = Html(notice("These numbers are invented, to start from. Replace them.")).add_class("dr-grow")
        keep = Button("Keep them as ours", lambda: self.commit(unmarked(self.value)))
        placeholder = self.shown_if(lambda: is_placeholder(self.value), Row(invented, keep).add_class("dr-level"))
        return top, self.importer, placeholder, self._beside, self.html(self._adjustments), self._details

    def converted(self, value: Any, kind: str) -> Any:
        return starter(kind, self.role, self.placement, value)

    def commit(self, value: Any) -> None:
        check_role(value, self.role)
        edited = is_placeholder(value) and type(value) is type(self._invented)
        edited = edited and getattr(value, "variables", {}).keys() <= getattr(self._invented, "variables", {}).keys()
        if edited and keeps_numbers(self._invented, self._invented) and not keeps_numbers(self._invented, value):
            value = unmarked(value)
        super().commit(value)

    def read_table(self, name: str, data: bytes) -> None:
        self.importer.read(name, data)

    def part_editor(
        self,
        label: str,
        path: Path,
        function: Any,
        take: OnChange,
        placement: Placement,
        role: Role,
        barred: Sequence[type] = (),
    ) -> "FunctionEditor":
        """The editor of the function at a path within this one."""
        opens = self.open_tree
        return FunctionEditor(
            label,
            function,
            role,
            take,
            placement=placement,
            chart=False,
            barred=barred,
            open_tree=(lambda within: opens((*path, *within))) if opens else None,
            on_scenarios=self._take_scenarios,
        )

    def ordinate_name(self) -> str:
        return "Exceedance" if self.placement.level else ORDINATES[self.role]

    def ordinate_title(self) -> str:
        """What the function gives, with its unit."""
        if self.placement.variable:
            return self.placement.variable
        if self.placement.transform:
            return self.placement.axis_title(self.placement.transform)
        if self.role == "consequence" and self.placement.measures:
            return with_unit(self.placement.measures[0].name, self.placement.measures[0].unit)
        return "Annual probability" if isinstance(self.value, model.Loads) else self.ordinate_name()

    def _show_kind(self) -> None:
        kind = kind_of(self.value)
        self.kind.set_options(self._kinds(), kind)
        added = getattr(self.value, "variables", {}).keys() - getattr(self._invented, "variables", {}).keys()
        if not is_placeholder(self.value) or type(self.value) is not type(self._invented) or added:
            self._invented = self.value if is_placeholder(self.value) else None
        if self._has_axes():
            usual = self.placement.axis_title(self.placement.axis)
            self._axis.set_options({usual: "", **self._axes(usual)}, self.value.axis)
        if self.value != self._before:
            self._before = self.value
            self.importer.clear()
        key = (kind, self.ordinate_title()) if kind == CONSTANT else Gate if isinstance(self.value, Gate) else kind
        form = next(_FORMS[cls] for cls in type(self.value).__mro__ if cls in _FORMS)
        self._body.fill(key, lambda: form(self)).show(self.value, self.placement)
        (self._beside.remove_class if has_curve(self.value) else self._beside.add_class)("dr-undrawn")
        (self._beside.add_class if form.wide else self._beside.remove_class)("dr-stacked")
        self._show_details(kind)
        if self.preview:
            self.preview.draw(partial(preview, self.value, self.role, self.placement, self.ordinate_title()))

    def _kinds(self) -> dict[str, str]:
        constant = {"Same at every load": CONSTANT} if self.role != "hazard" and object not in self._barred else {}
        classes = kinds_for(self.role).values()
        return constant | {c.label: c.kind for c in classes if c not in self._barred or isinstance(self.value, c)}

    def _takes_tables(self) -> bool:
        scenarios = self.role == "consequence" and isinstance(self.value, Mixture | model.Additive | model.EventTree)
        return scenarios or isinstance(self.value, Table | model.Nonparametric)

    def _axes(self, usual: str) -> dict[str, str]:
        titles = ((self.placement.axis_title(name), name) for name in self.placement.axes())
        return {f"{title}, not the load" if title == usual else title: name for title, name in titles}

    def _has_axes(self) -> bool:
        return self.role != "hazard" and _has_own_axis(self.value) and bool(self._axes(""))

    def _show_details(self, kind: str) -> None:
        def fold() -> Disclosure:
            return Disclosure("Factor, shift, name and notes", lambda: _Details(self.value, self.commit))

        details = self._details.fill(None if kind == CONSTANT else "details", fold)
        for form in details.views.values() if details else ():
            form.show(self.value)

    def _adjustments(self) -> str:
        """What is folded away and yet changes the numbers."""
        if not isinstance(self.value, LoadFunction):
            return ""
        stated = {
            "factor": f"Multiplied by {format_exact(self.value.factor)}.",
            "shift": f"Shifted by {format_exact(self.value.shift)}.",
            "link": f"Drawn together with whatever is linked as {self.value.link}.",
        }
        words = " ".join(text for field, text in stated.items() if field in self.value.stated_fields())
        return markup("<p>{}</p>", words) if words else ""

    def _take_curve(self, curve: Table | Composite) -> str | None:
        if isinstance(curve, Mixture) and self._take_scenarios(curve):
            return BOTH_REPLACED
        self.commit(with_curve(self.value, curve))
        return None

    def _take_scenarios(self, curves: Mixture) -> bool:
        if (both := with_scenarios(self.value, curves)) is not None:
            self.commit(both)
            return True
        return bool(self._on_scenarios and self._on_scenarios(curves))


def _has_own_axis(function: Any) -> bool:
    """A reference and a shared loss take their axis and link from what they name."""
    return isinstance(function, LoadFunction) and not isinstance(function, model.Reference | model.SharedLoss)


class _Details(Form):
    def build(self) -> Iterable[Widget]:
        notes = TextField("Notes on the function", "", self._take_notes, lines=3)
        self.follow(lambda: setattr(notes, "value", own_notes(self.value.notes)))
        link = self.text("link", "Link", width="14em", hint="Inputs with one link share a percentile")
        return (
            fields(
                self.number("factor", "Factor", width="7em"),
                self.number("shift", "Shift in load", width="7em"),
                self.text("name", "Name of the function", width="13em"),
                self.shown_if(lambda: _has_own_axis(self.value), link),
            ),
            notes,
        )

    def _take_notes(self, text: str) -> None:
        self.change(notes=with_rationale(self.value.notes, text))
