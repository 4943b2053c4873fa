"""The editor of one function of load, of any kind that its role allows."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import takewhile
from typing import Any

from damrisk_nb.model.functions import LoadFunction, Mixture, Table
from damrisk_nb.model.numbers import format_exact
from damrisk_nb.model.roles import KINDS, Path, Role, check_role

from ..base import Choice, Columns, Disclosure, Upload, markup
from ..base.layout import Widget
from .curves import LoadsForm, NonparametricForm, TableForm
from .drawing import Drawing
from .form import Context, Form, KindChoice, OnChange, Slot
from .importer import ACCEPTED, Importer
from .kinds import Body, CascadeForm, ConstantForm, LinearForm, ParametricForm, PowerForm, ReferenceForm, TreeForm
from .parts import PartsForm
from .preview import has_curve, preview
from .starters import kind_of, starter, with_curve
from .value import KindEditor, fields
from .words import CONSTANT, FUNCTION_NAMES, ORDINATES, with_unit

_BODIES: dict[str, type[Body]] = {
    CONSTANT: ConstantForm,
    "table": TableForm,
    "nonparametric": NonparametricForm,
    "loads": LoadsForm,
    "parametric": ParametricForm,
    "linear": LinearForm,
    "power": PowerForm,
    "reference": ReferenceForm,
    "event_tree": TreeForm,
    "cascade": CascadeForm,
}


class FunctionEditor(KindEditor):
    """A function, with its curve drawn beside it. ``open_tree(path)`` is asked to open a tree or a dam inside it."""

    def __init__(
        self,
        label: str,
        function: Any,
        role: Role,
        on_change: OnChange,
        *,
        context: Context | None = None,
        chart: bool = True,
        kinds: Sequence[str] | None = None,
        open_tree: Callable[[Path], Any] | None = None,
    ) -> None:
        self.label, self.role, self.open_tree, self._chart = label, role, open_tree, chart
        self.kinds = kinds or [*[CONSTANT] * (role != "hazard"), *KINDS[role]]
        super().__init__(function, on_change, context)

    def build(self) -> Iterable[Widget]:
        self.kind, self._body = KindChoice(self.label, {}, self._choose, "15em"), Slot()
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
            self.shown_if(lambda: kind_of(self.value) in ("table", "nonparametric"), upload),
        )
        return top, self.importer, self._beside, self.html(self._adjustments), self._details

    def converted(self, value: Any, kind: str) -> Any:
        return starter(kind, self.role, self.context, value)

    def commit(self, value: Any) -> None:
        check_role(value, self.role)
        super().commit(value)

    def ordinate_name(self) -> str:
        return ORDINATES[self.role]

    def ordinate_title(self) -> str:
        """What the function gives, with its unit."""
        if self.context.transform:
            return self.context.axis_title(self.context.transform)
        if self.role == "consequence" and self.context.measures:
            return with_unit(self.context.measures[0].name, self.context.measures[0].unit)
        return "Annual probability" if kind_of(self.value) == "loads" else self.ordinate_name()

    def _show_kind(self) -> None:
        kind = kind_of(self.value)
        self.kind.set_options({name: k for k, name in FUNCTION_NAMES.items() if k in (*self.kinds, kind)}, kind)
        if self._has_axes():
            usual = self.context.axis_title(self.context.axis)
            self._axis.set_options({usual: "", **self._axes(usual)}, self.value.axis)
        if self.value != self._before:
            self._before = self.value
            self.importer.clear()
        key = (kind, self.ordinate_title()) if kind == CONSTANT else kind
        self._body.fill(key, lambda: _BODIES.get(kind, PartsForm)(self)).show(self.value, self.context)
        (self._beside.remove_class if has_curve(self.value) else self._beside.add_class)("dr-undrawn")
        self._show_details(kind)
        if self.preview:
            self.preview.draw(partial(preview, self.value, self.role, self.context, self.ordinate_title()))

    def _axes(self, usual: str) -> dict[str, str]:
        transforms = self.context.component.transforms if self.context.component else ()
        names = takewhile(lambda name: name != self.context.transform, (transform.name for transform in transforms))
        titles = ((self.context.axis_title(name), name) for name in names)
        return {f"{title}, the transform" if title == usual else title: name for title, name in titles}

    def _has_axes(self) -> bool:
        return self.role != "hazard" and kind_of(self.value) not in (CONSTANT, "reference") and bool(self._axes(""))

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

    def _take_curve(self, curve: Table | Mixture) -> None:
        self.commit(with_curve(self.value, curve))


class _Details(Form):
    def build(self) -> Iterable[Widget]:
        link = self.text("link", "Link", width="14em", hint="Inputs with one link share a percentile")
        return (
            fields(
                self.number("factor", "Factor", width="7em"),
                self.number("shift", "Shift in load", width="7em"),
                self.text("name", "Name of the function", width="13em"),
                self.shown_if(lambda: self.value.kind != "reference", link),
            ),
            self.text("notes", "Notes on the function", lines=3),
        )
