"""Mean curves of functions that are not linear in their uncertain inputs, and tables of curves that are costly."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import ndtr

from damrisk_nb.engine.numerics.arrays import Array, stack
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint
from damrisk_nb.engine.numerics.quadrature import distinct, merge_edges, subdivide, thinned
from damrisk_nb.engine.numerics.tabulation import Tabulation
from damrisk_nb.engine.probability.sampling import Pooling, Weighted, replicate_error

from .curves import NONE, Conditions, Curve, derived, keys_of, knots_of, reads_of, several
from .scope import Scope

Build = Callable[[Scope], Sequence[Curve]]
Points = Mapping[str, Array]  # the value of each axis and state at some points, as flat arrays

_ONE_KEY, _SEVERAL_KEYS = 1024, 2048  # points in a mean
_WORST_FIT = 5e-3  # relative; where a table of means fits worse, they are worked out afresh
_CELLS = 2**16  # points times columns in one evaluation


def at_points(points: Points) -> Conditions:
    return Conditions({name: values[:, None] for name, values in points.items()}, lenient=True)


def size_of(points: Points) -> int:
    return len(next(iter(points.values()), [0]))


def in_chunks(compute: Callable[[Points], Array], points: Points, size: int) -> Array:
    """``compute`` gives [outputs, points], for at most so many points at a time."""
    found = []
    for start in range(0, size_of(points), size):
        checkpoint()
        found.append(compute({name: values[start : start + size] for name, values in points.items()}))
    return np.concatenate(found, axis=1)


class Costly:
    """Curves that take much work at each point. Within a component's domain, they are read from a table.

    ``compute`` gives their values [curves, points], and ``like`` are curves with the same axes and knots.
    With ``deviates``, they are probabilities, and it gives their normal deviates.
    """

    def __init__(
        self,
        compute: Callable[[Points], Array],
        like: Sequence[Curve],
        scope: Scope,
        tolerance: float,
        deviates: bool = False,
    ) -> None:
        self._deviates = deviates
        self._compute, self._knots, self._domain, self._tolerance = compute, knots_of(like), scope.domain, tolerance
        self._outcomes = {s.name: len(s.outcomes) for s in scope.states if s.outcomes and s.name in reads_of(like)}
        self._axes = sorted(reads_of(like).difference(self._outcomes))
        self._tabulated = bool(scope.domain and not scope.domain.few_points and 0 < len(self._axes) < 3)
        self._tables: dict[tuple[float, ...], Tabulation] = {}

    def at(self, conditions: Conditions) -> Array:
        return self._over(conditions, self._values)

    def error(self, conditions: Conditions, own: Callable[[Points], Array]) -> Array:
        """The relative error of the table, added to that of the values that it was made from."""

        def of_points(points: Points) -> Array:
            found = own(points)
            for rows, table in self._by_table(points):
                found[:, rows] += table.error(*(points[axis][rows] for axis in self._axes))
            return found

        return self._over(conditions, of_points)[0]

    def probes(self) -> Points | None:
        """Points spread over the whole domain, if there is one and they are few enough."""
        if self._axes and not self._domain:
            return None
        grids = {axis: subdivide(self._edges(axis), 6) for axis in self._axes}
        grids |= {name: np.arange(count) for name, count in self._outcomes.items()}
        if np.prod([len(grid) for grid in grids.values()]) > 20_000:
            return None
        return dict(zip(grids, np.array(list(product(*grids.values()))).T, strict=True))

    def _over(self, conditions: Conditions, compute: Callable[[Points], Array]) -> Array:
        names = [*self._axes, *self._outcomes]
        arrays = np.broadcast_arrays(np.ones((1, 1)), *(conditions[name] for name in names))
        found = compute({name: array.ravel() for name, array in zip(names, arrays[1:], strict=True)})
        return found.reshape(-1, *arrays[0].shape)

    def _values(self, points: Points) -> Array:
        pieces, left = [], np.ones(size_of(points), dtype=bool)
        for rows, table in self._by_table(points):
            some = {axis: points[axis][rows] for axis in self._axes}
            pieces.append((rows, in_chunks(lambda each, table=table: table.at(*each.values()), some, 20_000)))  # type: ignore[misc]
            left[rows] = False
        if not points:
            return self._directly(points)
        if left.any():
            unique, rows = np.unique([values[left] for values in points.values()], axis=1, return_inverse=True)
            pieces.append(
                (np.flatnonzero(left), self._directly(dict(zip(points, unique, strict=True)))[:, rows.ravel()])
            )
        found = np.empty((len(pieces[0][1]), len(left)))
        for rows, values in pieces:
            found[:, rows] = values
        return found

    def _directly(self, points: Points) -> Array:
        return ndtr(self._compute(points)) if self._deviates else self._compute(points)

    def _by_table(self, points: Points) -> list[tuple[Array, Tabulation]]:
        """The points that each table covers. There is a table for each joint outcome of the discrete states."""
        found = []
        for outcome in product(*map(range, self._outcomes.values())) if self._tabulated else ():
            held = np.ones(size_of(points), dtype=bool)
            for name, row in zip(self._outcomes, outcome, strict=True):
                held &= points[name] == row
            if held.any() and (table := self._table(outcome)):
                variables = [points[axis] for axis in self._axes]
                rows = np.flatnonzero(held & table.covers(variables, np.inf if self._deviates else _WORST_FIT))
                found += [(rows, table)] * bool(len(rows))
        return found

    def _table(self, outcome: tuple[int, ...]) -> Tabulation | None:
        def compute(*values: Array) -> Array:
            states = {name: np.full(len(values[0]), row) for name, row in zip(self._outcomes, outcome, strict=True)}
            return self._compute({**dict(zip(self._axes, values, strict=True)), **states})

        if outcome not in self._tables:
            edges = [self._edges(axis) for axis in self._axes]
            if min(map(len, edges)) < 2:
                return None
            tolerance, most = (
                (self._tolerance, 700)
                if len(edges) == 1
                else (max(self._tolerance, 1e-3), 3_000 if self._deviates else 1_500)
            )
            self._tables[outcome] = Tabulation(compute, edges, tolerance, most, self._deviates)
        return self._tables[outcome]

    def _edges(self, axis: str) -> Array:
        own = [knots.values[:, 0] for knots in self._knots if knots.axis == axis and not knots.smooth]
        reach = self._domain.edges(axis)  # type: ignore[union-attr]
        start = thinned(reach, 2 if own else 7 if len(self._axes) == 1 else 4)
        return distinct(merge_edges(start, np.concatenate([np.empty(0), *own])))


def averaged(build: Build, scope: Scope) -> Sequence[Curve]:
    """The curves that ``build`` gives; at the mean inputs, averaged over the keys in which they are not linear.

    Keys that enter twice, or through a formula, are integrated. A step that levels off, such as a cap at 1 or a length
    effect, corrects the curve at the means by the ratio that it makes on sampled points. That ratio is 1 wherever the
    step does nothing, so a curve never jumps when it gains such a step.
    """
    plain = build(scope)
    curved = [curve for curve in plain if curve.nonlinear or curve.limited]
    if not curved or scope.draws.estimate == "best" or scope.draws.varies(keys_of(plain)):
        return plain
    rows = [row for row, curve in enumerate(plain) if curve in curved]
    mean = _Mean(lambda other: [curve for row, curve in enumerate(build(other)) if row in rows], curved, scope)
    costly = Costly(mean.values, curved, scope, 1e-6 if len(mean.keys) == 1 else 1e-4)
    if not mean.nonlinear and (probes := costly.probes()) is not None and not mean.levels_off(probes).any():
        return plain
    errors = [lambda at: costly.error(at, mean.errors)]
    found = dict(zip(rows, several(costly.at, len(rows), [derived(curved[0].at, curved)], errors=errors), strict=True))
    return [replace(found[row], keys=curve.keys) if row in found else curve for row, curve in enumerate(plain)]


class _Mean:
    def __init__(self, build: Build, plain: Sequence[Curve], scope: Scope) -> None:
        self._build, self._plain, self._scope = build, plain, scope
        discrete = {state.name for state in scope.states if state.outcomes}
        self._thinning = 4 if len(reads_of(plain) - discrete) > 1 else 1  # a table on two axes has many more points
        self.nonlinear = NONE.union(*(curve.nonlinear for curve in plain))
        self.keys = self.nonlinear.union(*(curve.limited for curve in plain))

    def values(self, points: Points) -> Array:
        found = self._of_nonlinear(points).mean(axis=-1)
        if self.keys != self.nonlinear and len(rows := np.flatnonzero(self.levels_off(points))):
            some = {name: values[rows] for name, values in points.items()}
            true, pooled = (self._means(each, some).mean(axis=-1) for each in self._all)
            found[:, rows] = _corrected(found[:, rows], true, pooled)
        return found

    def errors(self, points: Points) -> Array:
        found = self._of_nonlinear(points)
        error = replicate_error(found)
        if self.keys != self.nonlinear:
            true, pooled = (self._means(each, points) for each in self._all)
            error = np.hypot(error, replicate_error(_corrected(found.mean(axis=-1, keepdims=True), true, pooled)))
        return error[..., 0].max(axis=0, keepdims=True)

    def levels_off(self, points: Points) -> Array:
        """Where a step changes anything, even in the furthest draws."""
        true, pooled = (self._means(each, points)[..., 0] for each in self._extremes)
        return (np.abs(true - pooled) > 1e-13 * np.abs(true)).any(axis=0)

    def _of_nonlinear(self, points: Points) -> Array:
        return self._means(self._nonlinear if self.nonlinear else (Weighted(), self._plain), points)

    @cached_property
    def _nonlinear(self) -> tuple[Weighted, Sequence[Curve]]:
        return self._compiled(self._points(self.nonlinear), "limits" if self.keys != self.nonlinear else "")

    @cached_property
    def _all(self) -> list[tuple[Weighted, Sequence[Curve]]]:
        draws = self._points(self.keys)
        return [self._compiled(draws, ""), self._compiled(draws, "limits")]

    @cached_property
    def _extremes(self) -> list[tuple[Weighted, Sequence[Curve]]]:
        draws = Weighted.extremes(self.keys)
        return [self._compiled(draws, ""), self._compiled(draws, "limits")]

    def _compiled(self, draws: Weighted, pooling: Pooling) -> tuple[Weighted, Sequence[Curve]]:
        return draws, self._build(self._scope.afresh(draws=replace(draws, pooling=pooling)))

    def _points(self, keys: frozenset[str]) -> Weighted:
        """Several keys are drawn toward high values, by their spread, since those carry the mean of a product."""
        if len(keys) == 1:
            return Weighted.over(keys, _ONE_KEY // self._thinning)
        scope = self._scope.afresh(draws=Weighted("mean", dict.fromkeys(keys, np.array([-1.0, 1.0])), np.full(2, 0.5)))
        self._build(scope)
        ends = np.array([scope.log.inputs.get(key, np.ones(2)) for key in sorted(keys)])
        slopes = np.clip(np.diff(np.log(np.where((ends > 0).all(axis=1, keepdims=True), ends, 1.0)))[:, 0] / 2, 0, 2)
        centre = slopes * min(0.5, 1.5 / (np.linalg.norm(slopes) + 1e-300))
        return Weighted.over(keys, _SEVERAL_KEYS // self._thinning, [(centre, 1 + min(0.35, 1 / len(keys)))])

    def _means(self, compiled: tuple[Weighted, Sequence[Curve]], points: Points) -> Array:
        """[curves, points, replicates]."""
        draws, curves = compiled

        def compute(some: Points) -> Array:
            conditions = at_points(some)
            return stack([draws.by_replicate(curve.at(conditions)) for curve in curves], (size_of(some), 1))

        return in_chunks(compute, points, max(_CELLS // draws.size, 1))


def _corrected(plain: Array, true: Array, pooled: Array) -> Array:
    """The sampled mean, less the error that the same points make without the step; the less so, the more it does."""
    effect = np.abs(true - pooled) + 1e-300
    return true * ((plain + effect) / (pooled + effect))
