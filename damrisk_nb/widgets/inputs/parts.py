"""The form of a function that is made of others."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from damrisk_nb.editing.notation import describe
from damrisk_nb.editing.part_edits import with_part, without_part
from damrisk_nb.editing.placement import Placement
from damrisk_nb.model import Additive, ByMeasure, Loads
from damrisk_nb.model.components import Cascade
from damrisk_nb.model.errors import InputError

from ..base import Button, Choice, Column, Fixed, Row, Stack, Table
from ..base.layout import Widget
from .body import Body, PartSlot
from .form import reason_alone, within


class PartsForm(Body):
    """Lists the parts, and edits the chosen one."""

    def build(self) -> Iterable[Widget]:
        self._row, self._held = 0, PartSlot(self)
        self.part = Choice("Part to edit", [], None, self._pick, width="22em")
        self._remove = Button("Remove part", self._remove_part)
        self._measure = Choice("Measure", [], None, self._set_measure, width="18em")
        self.follow(self._show_part)
        if hasattr(self.value, "weights"):
            yield self._weights()
        if isinstance(self.value, Additive) and self.role == "consequence":
            yield self._centres()
        yield Row(self.part, Button("Add part", self._add_part), self._remove)
        yield Stack(*[self._measure] * isinstance(self.value, ByMeasure), self._held).add_class("dr-part")

    def _names(self) -> list[str]:
        given = getattr(self.value, "measures", None) or getattr(self.value, "centres", None)
        measures = given or [""] * len(self.value.functions)
        return [
            f"Part {row}: {measure or getattr(part, 'name', '') or describe(part)}"
            for row, (measure, part) in enumerate(zip(measures, self.value.functions, strict=True), 1)
        ]

    def _weights(self) -> Table:
        def rows() -> list[list[Any]]:
            return [[Fixed(name), weight] for name, weight in zip(self._names(), self.value.weights, strict=True)]

        def take(entries: list[list[Any]]) -> None:
            with reason_alone():
                self.change(weights=[weight for _, weight in entries])

        columns = [Column("Part", "text"), Column("Weight", width="7em")]
        table = Table(f"{self.editor.label}: weights", columns, rows(), take, add_rows=False)
        self.follow(lambda: table.show(rows()))
        return table.add_class("dr-few-cells")

    def _centres(self) -> Table:
        def rows() -> list[list[Any]]:
            return [[Fixed(f"Part {row + 1}"), self.value.centre(row)] for row in range(len(self.value.functions))]

        def take(entries: list[list[Any]]) -> None:
            """Once one part has a centre, every part has."""
            centres = [centre or part for part, centre in entries] if any(centre for _, centre in entries) else []
            with reason_alone():
                self.change(centres=list(map(str, centres)))

        columns = [Column("Part", "text"), Column("Consequence centre", "text", optional=True)]
        table = Table(f"{self.editor.label}: centres", columns, rows(), take, add_rows=False)
        self.follow(lambda: table.show(rows()))
        return table.add_class("dr-few-cells")

    def _pick(self, row: int) -> None:
        self._row = row
        self._show_part()

    def _show_part(self) -> None:
        row = self._row = min(self._row, len(self.value.functions) - 1)
        self.part.set_options({name: number for number, name in enumerate(self._names())}, row)
        self._remove.disabled = len(self.value.functions) == 1
        if isinstance(self.value, ByMeasure):
            names = [*(measure.name for measure in self.placement.measures), *self.value.measures]
            self._measure.set_options(names, self.value.measures[row])

        def take(part: Any) -> None:
            with within("functions", row):
                self.change(functions=[part if r == row else old for r, old in enumerate(self.value.functions)])

        barred = (Loads, Cascade, *[ByMeasure] * isinstance(self.value, ByMeasure))
        self._held.show(f"Part {row + 1}", ("functions", row), take, self._part_placement(), barred=barred)

    def _part_placement(self) -> Placement:
        placement = replace(self.placement, axis=self.value.axis or self.placement.axis)
        if isinstance(self.value, ByMeasure):
            chosen = self.value.measures[self._row]
            return replace(placement, measures=tuple(m for m in placement.measures if m.name == chosen))
        return placement

    def _add_part(self) -> None:
        self.commit(with_part(self.value, self.role, replace(self._part_placement(), measures=self.placement.measures)))
        self._pick(len(self.value.functions) - 1)

    def _remove_part(self) -> None:
        self.commit(without_part(self.value, self._row))

    def _set_measure(self, name: str) -> None:
        if name in self.value.measures:
            raise InputError(f"Another part already gives {name}. Remove that part first.")
        with reason_alone():
            self.change(measures=[name if row == self._row else old for row, old in enumerate(self.value.measures)])
