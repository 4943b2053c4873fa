"""Dependence between capacities or between hazards: a word, one correlation for all pairs, or a matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from .base import as_items, as_number
from .errors import FieldError, shown, suggest

WORDS = ("independent", "positive", "negative")
_ROUNDING = 1e-9


def as_dependence(value: Any) -> Any:
    if isinstance(value, str):
        if value not in WORDS:
            raise FieldError(f"{shown(value)} is not known. {suggest(value, [*WORDS, 'a correlation', 'a matrix'])}")
        return value
    if not isinstance(value, list | tuple) and not getattr(value, "ndim", 0):
        return _as_correlation(value)
    rows = tuple(tuple(_as_correlation(entry) for entry in as_items(row)) for row in as_items(value))
    if not rows or any(len(row) != len(rows) for row in rows):
        raise FieldError("The correlation matrix is not square. Give as many rows as columns.")
    matrix = np.array(rows)
    if np.abs(np.diag(matrix) - 1).max() > _ROUNDING:
        raise FieldError("The correlation matrix has a diagonal entry other than 1. Set them all to 1.")
    if np.abs(matrix - matrix.T).max() > _ROUNDING:
        i, j = np.argwhere(np.abs(matrix - matrix.T) > _ROUNDING)[0]
        raise FieldError(
            f"The correlation matrix has {shown(rows[i][j])} in row {i + 1}, column {j + 1}, but {shown(rows[j][i])} "
            f"in row {j + 1}, column {i + 1}. Make it symmetric."
        )
    least = np.linalg.eigvalsh(matrix)[0]
    if least < -_ROUNDING:
        raise FieldError(
            f"The correlation matrix is not valid: no variables can have all these correlations at once (its smallest "
            f"eigenvalue is {least:.3g}). Move the strongest ones toward 0."
        )
    return rows


def _as_correlation(value: Any) -> float:
    number = as_number(value)
    if abs(number) > 1:
        raise FieldError(f"{shown(number)} is not a correlation. Give a number from -1 to 1.")
    return number


def check_size(dependence: Any, count: int, things: str) -> None:
    """The dependence must be possible among this many things."""
    if isinstance(dependence, tuple) and len(dependence) != count:
        size = len(dependence)
        raise FieldError(f"The correlation matrix is {size} by {size}, for {count} {things}. Give a row for each.")
    if isinstance(dependence, float) and count > 2 and dependence < -1 / (count - 1) - _ROUNDING:
        raise FieldError(
            f"{count} {things} cannot all have a correlation of {shown(dependence)}. The lowest possible is "
            f'{-1 / (count - 1):.4g}, which is "negative".'
        )


@dataclass(frozen=True)
class Correlation:
    """The correlations among ``count`` things: ``common`` to all pairs, or else None, with the ``rows`` of a matrix."""

    count: int
    common: float | None
    rows: tuple[tuple[float, ...], ...] = ()

    @classmethod
    def of(cls, dependence: Any, count: int) -> "Correlation":
        """What a word, a number or a matrix means among this many things."""
        if count < 2:
            return cls(count, 0.0)
        if isinstance(dependence, tuple):
            pairs = np.array(dependence)[np.triu_indices(count, 1)]
            if np.ptp(pairs) > 0:
                return cls(count, None, dependence)
            dependence = float(pairs[0])
        lowest = -1 / (count - 1)
        value = {"independent": 0.0, "positive": 1.0, "negative": lowest}.get(dependence, dependence)
        return cls(count, lowest if value < lowest + _ROUNDING else value)

    @property
    def matrix(self) -> np.ndarray:
        return np.array(self.rows) if self.common is None else np.where(np.eye(self.count), 1.0, self.common)


Dependence = Annotated[str | float | Sequence[Sequence[float]], PlainValidator(as_dependence)]
