"""The editor of one value: a number or any distribution."""

from collections.abc import Iterable
from typing import Any

from damrisk_nb.editing.notation import parameter_name
from damrisk_nb.engine.probability.distributions import quantile
from damrisk_nb.methods.recasting import NUMBER, recast
from damrisk_nb.model.errors import FieldError
from damrisk_nb.model.functions import check_probability
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.values import DISTRIBUTIONS, Distribution, Percentiles

from ..base import CellError, Column, Row, Table, markup
from ..base.layout import Widget
from .form import Form, KindChoice, OnChange, Parameter, Slot, reason_alone
from .words import FITS, SCALES


def fields(*controls: Widget) -> Row:
    """Fields in a line, level at the top so that a reason under one moves no other."""
    return Row(*controls).add_class("dr-fields")


def distribution_kinds() -> dict[str, str]:
    """Every kind of distribution by its label. Those in which teams give their estimates come first."""
    usual = ["triangular", "pert", "uniform", "normal", "ln_normal", "percentiles"]
    return {DISTRIBUTIONS[kind].label: kind for kind in (*usual, *DISTRIBUTIONS)}


class KindEditor(Form):
    """A list of kinds above the form of the chosen one.

    Each kind is made from the last value that was really entered, so stepping through the list loses nothing.
    """

    def __init__(self, *arguments: Any) -> None:
        self._entered: Any = None
        self._made: Any = None
        super().__init__(*arguments)
        self.add_class("dr-input-form")

    def converted(self, value: Any, kind: str) -> Any:
        raise NotImplementedError

    def _choose(self, kind: str) -> None:
        if self.value != self._made:
            self._entered = self.value
        with reason_alone():
            self.commit(self.converted(self._entered, kind))
        self._made = self.value


class ValueEditor(KindEditor):
    """A number or a distribution. With ``number=False`` only distributions are offered."""

    def __init__(
        self,
        label: str,
        value: float | Distribution,
        on_change: OnChange,
        *,
        probability: bool = False,
        unit: str = "",
        number: bool = True,
    ) -> None:
        self.label, self._probability, self.unit, self._number = label, probability, unit, number
        super().__init__(value, on_change)

    def build(self) -> Iterable[Widget]:
        kinds = distribution_kinds()
        kinds = {"Number": NUMBER, **kinds} if self._number else kinds
        self.kind, self._body = KindChoice(self.label, kinds, self._choose, "11.5em"), Slot()
        self.follow(self._show_body)
        return fields(self.kind, self._body), self.html(self._summary)

    def converted(self, value: Any, kind: str) -> Any:
        return recast(value, kind, self._probability)

    def commit(self, value: Any) -> None:
        if self._probability:
            check_probability(value)
        super().commit(value)

    def _show_body(self) -> None:
        kind = self.kind.value = getattr(self.value, "kind", NUMBER)
        body = {NUMBER: _Number, Percentiles.kind: _Percentiles}.get(kind, _Parameters)
        self._body.fill(kind, lambda: body(self)).show(self.value)

    def _summary(self) -> str:
        if not isinstance(self.value, Distribution):
            return ""
        low, median, high = (float(quantile(self.value, p)) for p in (0.05, 0.5, 0.95))
        digits = next((n for n in range(3, 9) if format_number(low, n) != format_number(high, n)), 3)
        texts = (format_number(number, digits) for number in (median, low, high))
        return markup('<p class="dr-muted">Median {}; 5th to 95th percentile {} to {}.</p>', *texts)


class _Body(Form):
    def __init__(self, editor: ValueEditor) -> None:
        self._label, self._unit = editor.label, editor.unit
        super().__init__(editor.value, editor.commit)


class _Number(_Body):
    def build(self) -> Iterable[Widget]:
        field = Parameter(self._label, self.value, self._take, caption="Value", unit=self._unit, width="10em")
        self.follow(lambda: setattr(field, "value", self.value))
        return (field,)

    def _take(self, number: float) -> None:
        with reason_alone():
            self.commit(number)


class _Parameters(_Body):
    def build(self) -> Iterable[Widget]:
        names = {field: parameter_name(field) for field in type(self.value).model_fields}
        controls = [self.number(f, f"{self._label}: {name}", caption=name, width="6.6em") for f, name in names.items()]
        return (fields(*controls),)


class _Percentiles(_Body):
    def build(self) -> Iterable[Widget]:
        columns = [Column("Percentile (%)", minimum=0, maximum=100), Column("Value")]
        table = Table(self._label, columns, self._rows(), self._take, row_word="percentile", min_rows=2)
        self.follow(lambda: table.show(self._rows()))
        scale = self.choice("scale", "Scale between points", SCALES)
        return fields(self.choice("fit", "Fit", FITS), self.shown_if(self._interpolates, scale)), table

    def _interpolates(self) -> bool:
        return self.value.fit == "interpolate" or self.value.scale != "linear"

    def _rows(self) -> Iterable[tuple[float, float]]:
        return zip(self.value.percentiles, self.value.values, strict=True)

    def _take(self, rows: list[list[float]]) -> None:
        with reason_alone():
            try:
                self.change(percentiles=[row[0] for row in rows], values=[row[1] for row in rows])
            except FieldError as error:
                if len(error.path) == 2:
                    raise CellError(error.reason, int(error.path[1]), 1) from None
                raise
