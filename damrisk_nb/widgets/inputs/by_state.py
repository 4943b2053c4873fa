"""The forms of the functions that depend on a state: one function for each outcome, and the two-way table."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from damrisk_nb.editing.names import for_outcomes
from damrisk_nb.editing.notation import counted, describe, parse_value, value_text
from damrisk_nb.editing.pasted_two_way import PastedTable, Side, read_two_way
from damrisk_nb.editing.placeholders import unmarked
from damrisk_nb.files.grid import split_block
from damrisk_nb.model import Cascade
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.numbers import format_exact, parse_number
from damrisk_nb.model.values import Distribution

from ..base import CellError, Choice, Column, Fixed, Stack, Table, ask, markup, say
from ..base.entries import settle_decimals
from ..base.layout import Widget
from ..base.table import HEADING
from .body import Body, PartSlot
from .form import reason_alone, within
from .value import fields
from .words import LOAD_SCALES


class ByStateForm(Body):
    """Plain values are typed side by side. Any outcome can be opened, to give it a curve."""

    def build(self) -> Iterable[Widget]:
        self._row, self._held = 0, PartSlot(self)
        self._by_state: dict[str, Any] = {}  # the functions that each state had, so that changing back loses nothing
        state = Choice("State", [], None, self._set_state, width="14em")
        self.outcome = Choice("Outcome to edit", [], None, self._pick, width="14em")
        columns = [Column("Outcome", "text"), Column(self.editor.ordinate_name(), "text", parse=parse_value)]
        table = Table(f"{self.editor.label}: by outcome", columns, [], self._take_values, add_rows=False)
        self.follow(lambda: state.set_options([*self.placement.outcomes()] or [self.value.state], self.value.state))
        self.follow(lambda: table.show(self._rows()))
        self.follow(self._show_part)
        plain = self.shown_if(lambda: not all(isinstance(f, LoadFunction) for f in self.value.functions), table)
        return state, plain.add_class("dr-few-cells"), self.outcome, Stack(self._held).add_class("dr-part")

    def _outcomes(self) -> list[str]:
        numbered = [f"Outcome {row}" for row in range(1, len(self.value.functions) + 1)]
        return list(self.placement.outcomes().get(self.value.state, numbered))

    def _rows(self) -> list[list[Any]]:
        return [
            [Fixed(name), Fixed(describe(part)) if isinstance(part, LoadFunction) else value_text(part)]
            for name, part in zip(self._outcomes(), self.value.functions, strict=True)
        ]

    def _take_values(self, rows: list[list[Any]]) -> None:
        pairs = zip(self.value.functions, rows, strict=True)
        with reason_alone():
            self.change(functions=[old if isinstance(new, Fixed) else new for old, (_, new) in pairs])

    def _set_state(self, name: str) -> None:
        functions, count = self.value.functions, len(self.placement.outcomes()[name])
        self._by_state[self.value.state] = functions
        kept = self._by_state.get(name, ())
        in_order = for_outcomes(functions, [row if row < len(functions) else None for row in range(count)])
        with reason_alone():
            self.change(state=name, functions=kept if len(kept) == count else in_order)

    def _pick(self, row: int) -> None:
        self._row = row
        self._show_part()

    def _show_part(self) -> None:
        outcomes = self._outcomes()
        row = self._row = min(self._row, len(outcomes) - 1)
        self.outcome.set_options({name: number for number, name in enumerate(outcomes)}, row)

        def take(part: Any) -> None:
            with within("functions", row):
                self.change(functions=[part if r == row else old for r, old in enumerate(self.value.functions)])

        placement = replace(self.placement, axis=self.value.axis or self.placement.axis)
        self._held.show(f"If {outcomes[row]}", ("functions", row), take, placement, barred=(Cascade,))


class TwoWayForm(Body):
    wide = True

    def build(self) -> Iterable[Widget]:
        def states() -> dict[str, str]:
            names = [state.name for state in self.placement.continuous_states()] or [self.value.state]
            return {self.placement.axis_title(name): name for name in names}

        options: dict[str, Any] = {"row_word": "load", "column_word": "level", "on_paste": self._paste}
        table = self.table = Table(self.editor.label, [], [], self._take, new_column=self._new_level, **options)
        self.follow(lambda: table.show(self._rows(), self._columns()))
        note = '<p class="dr-muted">{} by load, with a column for each level of {}. Paste a grid, or three columns.</p>'
        scales = (
            self.choice("x_scale", "Load scale", LOAD_SCALES),
            self.choice("level_scale", "Level scale", LOAD_SCALES),
            self.choice("y_scale", f"{self.editor.ordinate_name()} scale", self.value_scales),
        )
        words = self.html(
            lambda: markup(note, self.editor.ordinate_title(), self.placement.axis_title(self.value.state))
        )
        return fields(self.choice("state", "Second axis", states), *scales), words, table

    def _columns(self) -> list[Column]:
        return [Column(self.load_title()), *(_level_column(format_exact(level)) for level in self.value.levels)]

    def _rows(self) -> list[list[Any]]:
        return [
            [load, *(value_text(value) if isinstance(value, Distribution) else value for value in values)]
            for load, values in zip(self.value.x, self.value.y, strict=True)
        ]

    def _new_level(self, _count: int) -> tuple[Column, None]:
        levels = self.value.levels
        return _level_column(f"{2 * levels[-1] - levels[-2] if len(levels) > 1 else levels[-1] + 1:.10g}"), None

    def _take(self, rows: list[list[Any]]) -> None:
        """A level, and a load that is added, find their places."""
        levels = []
        for column, heading in enumerate(self.table.columns[1:], 1):
            try:
                levels.append(parse_number(heading.name))
            except InputError as error:
                raise CellError(str(error), HEADING, column) from None
        across = sorted(range(len(levels)), key=levels.__getitem__)
        added = tuple(row[0] for row in rows[: len(self.value.x)]) == self.value.x
        down = sorted(range(len(rows)), key=lambda row: rows[row][0]) if added else list(range(len(rows)))
        y = [[rows[row][1 + column] for column in across] for row in down]
        try:
            self.change(x=[rows[row][0] for row in down], levels=sorted(levels), y=y)
        except FieldError as error:
            if error.path[:1] == ("x",) and error.path[1:]:
                raise CellError(error.reason, down[int(error.path[1])], 0) from None
            where = f"Row {down[int(error.path[1])] + 1}: " if error.path[:1] == ("y",) and error.path[1:] else ""
            raise InputError(where + error.reason) from None

    def _paste(self, text: str, _row: int, _column: int) -> bool:
        axis, state = self.value.axis or self.placement.axis, self.value.state
        load, level = (Side(self.placement.axis_title(a), *self.placement.typical_loads(a)[::2]) for a in (axis, state))
        pasted = read_two_way(settle_decimals(split_block(text)), load, level, self.role == "response")
        if pasted is None:
            return False
        if (load_is_first := pasted.load_is_first(load, level)) is None:
            choices = {side.title: partial(self._take_pasted, pasted, side is load) for side in (load, level)}
            ask("What does the first pasted column hold?", choices, detail="Neither its heading nor its range tells.")
        else:
            self._take_pasted(pasted, load_is_first)
        return True

    def _take_pasted(self, pasted: PastedTable, load_is_first: bool) -> None:
        with reason_alone():
            self.commit(unmarked(self.value).replace(**pasted.fields(load_is_first)))
        x, levels = self.value.x, self.value.levels
        say(
            f"Read {counted(len(x), 'load')} from {format_exact(x[0])} to {format_exact(x[-1])}, at "
            f"{counted(len(levels), 'level')} from {format_exact(levels[0])} to {format_exact(levels[-1])}."
        )


def _level_column(name: str) -> Column:
    return Column(name, parse=parse_value, removable=True)
