"""How modes combine within a component, and components within the system."""

from collections.abc import Iterable, Sequence
from typing import Any

from damrisk_nb.files.grid import split_block
from damrisk_nb.model.dependence import Correlation
from damrisk_nb.model.numbers import format_exact, is_number, parse_number

from ..base import Choice, Column, Fixed, Html, NumberField, Table, notice
from ..base.layout import Widget
from ..inputs import Slot
from ..inputs.form import reason_alone
from ..inputs.value import fields
from .page import Page, heading, muted

RULES = {"Add up": "additive", "The average": "average", "The largest": "maximum", "The smallest": "minimum"}
_FORMS = {
    "Independent": "independent",
    "Perfectly positive": "positive",
    "Perfectly negative": "negative",
    "One correlation": "number",
    "Correlation matrix": "matrix",
}
_METHODS = {
    "common_cause": (
        "Common cause adjustment",
        "Hill's adjustment: the modes' probabilities are scaled to sum to the probability that any fails.",
    ),
    "competing": ("Competing modes", "The weakest capacity fails first, and that mode alone sets the loss."),
    "joint": ("Joint failures", "Several modes can fail in one event, and a rule combines their losses."),
    "exclusive": ("Mutually exclusive", "The probabilities are added as they are, and scaled down only past 1."),
}


class _Dependent(Page):
    """A part with a ``dependence`` between the things that ``names`` lists."""

    def names(self) -> Sequence[str]:
        raise NotImplementedError

    def dependence(self, label: str) -> Iterable[Widget]:
        self._form = Choice(label, _FORMS, on_change=self._choose, width="20em")
        self._rho = NumberField("Correlation of every pair", None, self._entry("dependence"), minimum=-1, maximum=1)
        self._matrix = Slot()
        self._last_matrix: Any = ()
        self.follow(self._show_dependence)
        return fields(self._form, self.shown_if(lambda: self._form.value == "number", self._rho)), self._matrix

    def _show_dependence(self) -> None:
        dependence = self.value.dependence
        form = {float: "number", tuple: "matrix"}.get(type(dependence), dependence)
        self._form.value, self._rho.value = form, dependence if form == "number" else None
        table = self._matrix.fill("matrix" if form == "matrix" and dependence else None, self._table)
        if table:
            self._last_matrix = dependence
            table.show(self._rows(), self._columns())

    def _choose(self, form: str) -> None:
        count = len(self.names())
        rho = Correlation.of(self.value.dependence, count).common or 0.0
        matrix = [[1 if i == j else rho for j in range(count)] for i in range(count)]
        kept = self._last_matrix if len(self._last_matrix) == count else matrix  # stepping through loses nothing
        self._entry("dependence")({"number": rho, "matrix": kept}.get(form, form))

    def _columns(self) -> list[Column]:
        numbers = (Column(str(number), minimum=-1, maximum=1) for number in range(1, len(self.names()) + 1))
        return [Column("Fill in below the diagonal", "text"), *numbers]

    def _rows(self) -> list[list[Any]]:
        return [
            [Fixed(f"{i + 1}. {name}"), *(rho if j < i else Fixed(format_exact(rho)) for j, rho in enumerate(row))]
            for i, (name, row) in enumerate(zip(self.names(), self.value.dependence, strict=True))
        ]

    def _table(self) -> Table:
        return Table("Correlations", self._columns(), self._rows(), self._take, add_rows=False, on_paste=self._paste)

    def _take(self, rows: list[list[Any]]) -> None:
        size = range(len(rows))
        self._entry("dependence")([[1 if i == j else rows[max(i, j)][1 + min(i, j)] for j in size] for i in size])

    def _paste(self, text: str, _row: int, _column: int) -> bool:
        """A whole matrix can be pasted at any cell, and is checked whole."""
        block, count = split_block(text), len(self.names())
        numbers = [row[-count:] for row in block[-count:]]
        if len(block) < count or len(block[0]) < count or not all(is_number(cell) for row in numbers for cell in row):
            return False
        if len(block) > count + 1 or (len(block) > count and is_number(block[0][-1])):
            numbers = block  # of the wrong size, which the study will say
        self._entry("dependence")([[parse_number(cell) for cell in row] for row in numbers])
        return True


class CombinationPage(_Dependent):
    def names(self) -> Sequence[str]:
        return [mode.name for mode in self.placement.component.modes] if self.placement.component else []

    def build(self) -> Iterable[Widget]:
        methods = {name: method for method, (name, _) in _METHODS.items()}
        method = Choice("How the modes combine", methods, self.value.method, self._set_method, width="20em")
        self.follow(lambda: setattr(method, "value", self.value.method))
        rule = self.choice("consequences", "Losses of modes that fail together", RULES)
        freeze = self.switch("freeze", "Freeze the probabilities from the first load at which a mode is certain")
        losses = self.switch("freeze_consequences", "Freeze the losses there too")
        hint = "Optional, and used by the Hill worksheet alone"
        overlap = self.number(
            "intersection_loss", "Life loss if modes breach together", optional=True, hint=hint, width="24em"
        )
        return (
            fields(method, self.shown_if(lambda: self.value.method == "joint", rule)),
            self.html(lambda: muted(_METHODS[self.value.method][1])),
            self.shown_if(lambda: self.value.method == "common_cause", freeze),
            self.shown_if(lambda: self.value.freeze, losses),
            *self.dependence("Dependence between the capacities"),
            self.shown_if(lambda: self.value.method == "common_cause", overlap),
        )

    def change(self, **changes: Any) -> None:
        super().change(**changes, **({"freeze_consequences": False} if changes.get("freeze") is False else {}))

    def _set_method(self, method: str) -> None:
        with reason_alone():
            self.change(method=method, freeze=False)


class SystemPage(_Dependent):
    def names(self) -> Sequence[str]:
        return [component.name for component in self.session.shown.components]

    def build(self) -> Iterable[Widget]:
        alone = Html(notice("These settings matter once the study has two components or more."))
        return (
            heading("System", "Given their loads, components fail independently. Dependence links their hazards."),
            self.shown_if(lambda: len(self.names()) < 2, alone),
            self.choice("consequences", "Losses of components in one year", RULES, width="20em"),
            *self.dependence("Dependence between the hazards"),
        )
