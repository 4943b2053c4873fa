"""A list of uncertain values as columns of a table, such as Lowest, Most likely and Highest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from damrisk_nb.editing.notation import parameter_name, parse_value, value_text
from damrisk_nb.methods.recasting import NUMBER, RANKS, at_percentiles, recast
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.numbers import format_exact, parse_number
from damrisk_nb.model.values import DISTRIBUTIONS, Distribution, Percentiles, Scale

from ..base import Column

WRITTEN = "written"

# The column that a certain value stands in, alone.
_CENTRES = {
    "triangular": "mode",
    "pert": "mode",
    "uniform": "min",
    "normal": "mean",
    "ln_normal": "mean",
    "probit_normal": "mean",
    "truncated_normal": "mean",
}
SPREADS = {
    "None": NUMBER,
    **{DISTRIBUTIONS[kind].label: kind for kind in (*_CENTRES, "percentiles")},
    "Any, written out": WRITTEN,
}


@dataclass(frozen=True)
class UncertainColumns:
    """One kind of distribution with a column for each parameter, or any kind written out in one column."""

    kind: str = NUMBER
    ranks: tuple[float, ...] = RANKS
    fit: Any = "interpolate"
    scale: Scale = "linear"

    @classmethod
    def of(cls, values: Sequence[Any]) -> "UncertainColumns":
        """The plainest columns that hold all the values."""
        spreads = {
            cls(v.kind, tuple(v.percentiles), v.fit, v.scale) if isinstance(v, Percentiles) else cls(v.kind)
            for v in values
            if isinstance(v, Distribution)
        }
        first = next(iter(spreads), cls())
        return first if len(spreads) < 2 and first.kind in SPREADS.values() else cls(WRITTEN)

    def holds(self, values: Sequence[Any]) -> bool:
        return self.kind == WRITTEN or self.of(values) in (self, UncertainColumns())

    def convert(self, value: Any, probability: bool) -> Any:
        """A value of another spread as one of this. A certain value stays certain."""
        if self.kind == WRITTEN or not isinstance(value, Distribution):
            return value
        value = recast(value, self.kind, probability)
        if not isinstance(value, Percentiles):
            return value
        return at_percentiles(value, self.ranks).replace(fit=self.fit, scale=self.scale)

    def columns(self, title: str) -> list[Column]:
        if self.kind == NUMBER:
            return [Column(title)]
        if self.kind == WRITTEN:
            return [Column(title, "text", parse=parse_value, width="16em")]
        if self.kind == "percentiles":
            return [percentile_column(rank) for rank in self.ranks]
        return [Column(parameter_name(field), optional=True) for field in self._fields]

    def headed(self, columns: Sequence[Column]) -> "UncertainColumns":
        """The spread after its percentile columns have been renamed, added or removed."""
        if self.kind != "percentiles":
            return self
        names = [column.name for column in columns if column.removable]
        return replace(self, ranks=tuple(parse_number(name.removesuffix("%")) for name in names))

    def cells(self, value: Any) -> list[Any]:
        if self.kind in (NUMBER, WRITTEN):
            return [value if self.kind == NUMBER else value_text(value)]
        if isinstance(value, Distribution):
            return list(value.values if isinstance(value, Percentiles) else value.__dict__.values())
        return [value if column == self.centre else None for column in range(self.width)]

    def value(self, cells: Sequence[Any]) -> Any:
        """The value in a row's cells. An error's path is the column at fault."""
        given = [column for column, cell in enumerate(cells) if cell is not None]
        if given == [self.centre]:
            return cells[self.centre]
        if len(given) < len(cells):
            alone = self.columns("")[self.centre].name
            reason = f"Fill in the whole row, or only {alone} for a value that is certain."
            raise FieldError(reason, (list(cells).index(None),))
        try:
            if self.kind == "percentiles":
                return Percentiles(percentiles=self.ranks, values=cells, fit=self.fit, scale=self.scale)
            return DISTRIBUTIONS[self.kind](**dict(zip(self._fields, cells, strict=True)))
        except FieldError as error:
            if error.path[:1] == ("percentiles",):
                raise InputError(f"The percentiles in the heading are not valid. {error.reason}") from None
            at = error.path[-1] if error.path else None
            column = at if isinstance(at, int) else self._fields.index(at) if at in self._fields else self.centre
            raise FieldError(error.reason, (column,)) from None

    @property
    def width(self) -> int:
        return len(self.columns(""))

    @property
    def centre(self) -> int:
        if self.kind == "percentiles":
            return min(range(len(self.ranks)), key=lambda column: abs(self.ranks[column] - 50))
        return self._fields.index(_CENTRES[self.kind]) if self.kind in _CENTRES else 0

    @property
    def _fields(self) -> list[str]:
        return list(DISTRIBUTIONS[self.kind].model_fields)


def percentile_column(rank: float) -> Column:
    return Column(f"{format_exact(rank)}%", optional=True, removable=True)
