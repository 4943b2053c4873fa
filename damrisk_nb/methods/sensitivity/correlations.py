"""Dependence as inputs: one correlation for all pairs, or one for each pair of a matrix."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from damrisk_nb.model import Component, Study
from damrisk_nb.model.addresses import join
from damrisk_nb.model.dependence import Correlation, as_dependence
from damrisk_nb.model.errors import FieldError, InputError, shown
from damrisk_nb.model.gates import Gate

from .inputs import Group, Input

Pair = tuple[int, int]
_SWING = 0.5  # the assumed range, either way
_SINGULAR = 1e-10  # a smaller eigenvalue counts as this, which is within what the model forgives


@dataclass(frozen=True, eq=False)
class Common:
    """One correlation for all pairs. A value that has a word is written as that word, as the study builder shows it."""

    address: str
    words: Mapping[float, str]

    def changes(self, values: Mapping[None, float]) -> dict[str, Any]:
        return {self.address: self.words.get(values[None], values[None])}


@dataclass(frozen=True, eq=False)
class Matrix:
    """The pairs of a correlation matrix, which stays symmetric and positive semidefinite."""

    address: str
    names: list[str]
    base: np.ndarray

    def cell(self, row: int, column: int) -> str:
        return join(self.address, str(row + 1), str(column + 1))

    def changes(self, values: Mapping[Pair, float]) -> dict[str, Any]:
        if not _valid(self._with(values)):
            raise InputError(self._refusal(values))
        return {self.cell(*side): value for pair, value in values.items() for side in (pair, pair[::-1])}

    def bounds(self, values: Mapping[Pair, float]) -> dict[Pair, tuple[float, float]]:
        """How far each pair alone can move from a valid matrix, rounded inward to three decimals.

        With P the inverse, adding t to a pair multiplies the determinant by (1 + t P_ij)^2 - t^2 P_ii P_jj.
        """
        matrix = self._with(values)
        variances, vectors = np.linalg.eigh(matrix)
        inverse = (vectors / np.maximum(variances, _SINGULAR)) @ vectors.T
        size = np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal()))
        down, up = (1 / np.maximum(size + side * inverse, 0.25) for side in (1, -1))
        low, high = np.ceil(1000 * (matrix - down) - 1e-7) / 1000, np.floor(1000 * (matrix + up) + 1e-7) / 1000
        low, high = np.clip(low, -1, matrix) + 0.0, np.clip(high, matrix, 1) + 0.0
        return {pair: (float(low[pair]), float(high[pair])) for pair in combinations(range(len(matrix)), 2)}

    def _with(self, values: Mapping[Pair, float]) -> np.ndarray:
        matrix = self.base.copy()
        for pair, value in values.items():
            matrix[pair] = matrix[pair[::-1]] = value
        return matrix

    def _refusal(self, values: Mapping[Pair, float]) -> str:
        """Blames the pair that was set last, if the others are possible without it."""
        *_, (pair, value) = values.items()
        others = {other: each for other, each in values.items() if other != pair}
        if not _valid(self._with(others)):
            return "No variables can have all these correlations at once. Move the strongest ones toward 0."
        low, high = self.bounds(others)[pair]
        return (
            f"The correlation between {self.names[pair[0]]} and {self.names[pair[1]]} cannot be {shown(value)} beside "
            f"the others of its matrix. Give a number from {low:g} to {high:g}, or move another pair first."
        )


def correlation_inputs(owner: Study | Component, address: str, place: str) -> Iterator[tuple[Input, Group, Any]]:
    """The inputs of the dependence among a study's hazards or a component's modes, each with its group and key."""
    if isinstance(owner, Study):
        own, names, between = "system/dependence", [each.name for each in owner.components], "hazards"
    else:
        own, names, between = "combination/dependence", [each.name for each in owner.modes], "modes"
    if len(names) < 2:
        return
    dependence = owner.get(own)
    if isinstance(dependence, tuple):
        matrix = Matrix(address, names, np.array(dependence))
        for (row, column), bounds in matrix.bounds({}).items():
            label = f"Correlation between {'the hazards of ' * (between == 'hazards')}{names[row]} and {names[column]}"
            yield _input(matrix.cell(row, column), label, place, dependence[row][column], bounds), matrix, (row, column)
        return
    # Beyond its limits on size, the model refuses a negative correlation, or any.
    named = {word: _common(word, len(names)) for word in ("negative", "independent", "positive")}
    words = {word: value for word, value in named.items() if _admits(owner, own, word)}
    if len(words) > 1:
        base, bounds = _common(dependence, len(names)), (min(words.values()), 1.0)
        found = _input(address, f"Correlation between {between}", place, base, bounds, tuple(words.items()))
        yield found, Common(address, {value: word for word, value in words.items()}), None


def _input(address: str, label: str, place: str, base: float, bounds: tuple[float, float], words: Any = ()) -> Input:
    low, high = max(base - _SWING, min(base, 0.0), bounds[0]), min(base + _SWING, bounds[1])
    return Input(address, label, place, "correlation", base, low, high, False, *bounds, words=words)


def gate_input(gate: Gate, address: str, label: str, place: str) -> Input:
    """The correlation between the capacities of a gate's parts."""
    words, at = (("independent", 0.0), ("positive", 1.0)), join(address, "correlation")
    return _input(at, f"{label}: correlation of parts", place, gate.correlation, (0.0, 1.0), words)


def _common(dependence: str | float, count: int) -> float:
    return float(Correlation.of(dependence, count).common or 0.0)


def _admits(owner: Study | Component, address: str, word: str) -> bool:
    try:
        owner.with_changes({address: word})
    except InputError:
        return False
    return True


def _valid(matrix: np.ndarray) -> bool:
    try:
        as_dependence(matrix)
    except FieldError:
        return False
    return True
