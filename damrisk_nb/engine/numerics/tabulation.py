"""A costly function of one or two variables, replaced by polynomials on panels that are split until they fit."""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from itertools import product

import numpy as np
from scipy.special import ndtr

from .arrays import Array
from .quadrature import inner_nodes, lobatto, nudge

_NEGLIGIBLE = 1e-18  # values below this need not be followed
_ROUNDS = 14


class Tabulation:
    """``function(*variables)`` takes flat arrays and gives values [outputs, points], none of them negative.

    In each cell the polynomial is in the values or in their logarithms, whichever fits better. Panels are split to a
    relative ``tolerance``, while the table has at most about ``most`` points. With ``deviates``, the values are
    probabilities, and the function gives their normal deviates, which then serve in place of logarithms.
    """

    def __init__(
        self,
        function: Callable[..., Array],
        edges: Sequence[Array],
        tolerance: float,
        most: int,
        deviates: bool = False,
    ) -> None:
        self.deviates = deviates
        self.edges, self.points = list(edges), 9 if len(edges) == 1 else 5
        known: dict[tuple[float, ...], Array] = {}
        for last in (*[False] * _ROUNDS, True):
            axes = [inner_nodes(each[:-1], each[1:], self.points).ravel().tolist() for each in self.edges]
            nodes = list(product(*axes))
            if new := [node for node in nodes if node not in known]:
                known.update(zip(new, function(*np.array(new).T).T, strict=True))
            shape = [size for each in self.edges for size in (len(each) - 1, self.points)]
            values = np.array([known[node] for node in nodes]).reshape(*shape, -1)
            misfits = self._fit(np.moveaxis(values, range(1, len(shape), 2), range(-len(edges), 0)))
            finer = [self._split(axis, misfit > tolerance) for axis, misfit in enumerate(misfits)]
            size = np.prod([(len(each) - 1) * self.points for each in finer])
            if last or size == len(nodes) or size > most:
                break
            self.edges = finer

    def _fit(self, values: Array) -> list[Array]:
        """Keep values [cells..., outputs, nodes...], and give each cell's relative misfit along each axis."""
        within = tuple(range(-len(self.edges), 0))
        values, logs = (ndtr(values), values) if self.deviates else (values, np.log(np.maximum(values, 1e-300)))
        least, largest = values.min(axis=within), values.max(axis=within)
        size = np.where(least > 0, np.maximum(least, 1e-3 * largest), largest) + _NEGLIGIBLE
        plain = [self._tail(values, axis) / size for axis in within]
        slope = 1 + np.clip(-logs.min(axis=within), 0, 6) if self.deviates else 1  # of the logarithm
        in_logs = [self._tail(logs, axis) * slope * largest / (largest + _NEGLIGIBLE) for axis in within]
        self.logarithmic = (least > 0) & (sum(in_logs) < sum(plain))
        self.values = np.where(np.expand_dims(self.logarithmic, within), logs, values)
        misfits = [np.where(self.logarithmic, *pair) for pair in zip(in_logs, plain, strict=True)]
        self.misfit = reduce(np.add, misfits)
        return misfits

    def _tail(self, values: Array, axis: int) -> Array:
        """The size of each cell's highest Legendre term along an axis, which bounds what the polynomial leaves out."""
        terms = np.abs(np.moveaxis(values, axis, -1) @ _highest_terms(self.points)) @ np.array([0.05, 0.5])
        return terms.max(axis=tuple(range(1 - len(self.edges), 0)))

    def _split(self, axis: int, rough: Array) -> Array:
        edges = self.edges[axis]
        rough = np.asarray(np.moveaxis(rough, axis, 0).reshape(len(edges) - 1, -1).any(axis=1))
        rough &= np.diff(edges) > 1e4 * nudge(edges[1:])
        return np.union1d(edges, ((edges[1:] + edges[:-1]) / 2)[rough])

    def covers(self, variables: Sequence[Array], worst: float) -> Array:
        """Which points lie in a cell whose relative misfit is at most ``worst``."""
        inside = ((x >= edges[0]) & (x <= edges[-1]) for x, edges in zip(variables, self.edges, strict=True))
        return reduce(np.logical_and, inside, ~(self.misfit.max(axis=-1) > worst)[self._cells(variables)])

    def at(self, *variables: Array) -> Array:
        """The values [outputs, points] at flat arrays of variables."""
        cells = self._cells(variables)
        values = self.values[cells]
        for x, cell, edges in reversed(list(zip(variables, cells, self.edges, strict=True))):
            t = np.clip((x - edges[cell]) / (edges[cell + 1] - edges[cell]), 0, 1)
            basis = np.vander(2 * t - 1, self.points, increasing=True) @ _lagrange(self.points)
            values = np.einsum("p...n,pn->p...", values, basis)
        back = ndtr(values) if self.deviates else np.exp(np.minimum(values, 700))
        return np.where(self.logarithmic[cells], back, np.maximum(values, 0)).T

    def error(self, *variables: Array) -> Array:
        """The relative error of the first output."""
        return self.misfit[self._cells(variables)][:, 0]

    def _cells(self, variables: Sequence[Array]) -> tuple[Array, ...]:
        return tuple(np.searchsorted(e[1:-1], x, side="right") for x, e in zip(variables, self.edges, strict=True))


@cache
def _lagrange(points: int) -> Array:
    return np.linalg.inv(np.vander(2 * lobatto(points)[0] - 1, increasing=True))


@cache
def _highest_terms(points: int) -> Array:
    return np.linalg.inv(np.polynomial.legendre.legvander(2 * lobatto(points)[0] - 1, points - 1))[-2:].T
