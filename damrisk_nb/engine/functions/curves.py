"""Functions of load, ready to evaluate. Arrays are [loads, realizations], and either axis may have length 1."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array, from_scale, to_scale

NO_KNOTS = np.empty(0)


@dataclass(eq=False)
class Curve:
    at: Callable[[Array], Array]
    knots: Array = field(default_factory=lambda: NO_KNOTS)  # loads at which it has a kink or a jump
    keys: frozenset[str] = frozenset()  # the percentiles that it depends on
    rows: Array | None = None  # its ordinates, where it is constant or tabulated
    grid: Any = None  # what tells apart the loads of those ordinates; None for a constant
    inverse: Callable[[Array], Array] | None = None
    span: Array = field(default_factory=lambda: NO_KNOTS)  # loads between which a smooth curve is worth drawing

    @property
    def constant(self) -> bool:
        return self.rows is not None and self.grid is None


IDENTITY = Curve(lambda x: x, inverse=lambda y: y)


def constant(rows: Any, keys: frozenset[str] = frozenset()) -> Curve:
    rows = np.atleast_2d(rows)
    return Curve(lambda x: rows, keys=keys, rows=rows)


def knots_of(curves: Iterable[Any]) -> Array:
    return np.concatenate([NO_KNOTS, *(curve.knots for curve in curves)])


def keys_of(curves: Iterable[Any]) -> frozenset[str]:
    return frozenset().union(*(curve.keys for curve in curves))


def combine(function: Callable[..., Array], curves: Sequence[Curve]) -> Curve:
    """A function of several curves at the same load."""
    keys = keys_of(curves)
    if all(curve.constant for curve in curves):
        return constant(function(*(curve.rows for curve in curves)), keys)
    span = np.concatenate([curve.span for curve in curves])
    return Curve(lambda x: function(*(curve.at(x) for curve in curves)), knots_of(curves), keys, span=span)


def through(axis: Curve, curve: Curve) -> Curve:
    """A curve that is read on a transform of the load, as a curve of the load."""
    if axis is IDENTITY or curve.constant:
        return curve
    back, forward = axis.inverse, curve.inverse

    def loads(values: Array) -> Array:
        return back(values) if back else NO_KNOTS  # without an inverse, refinement finds the kinks

    def at(x: Array) -> Array:
        y = axis.at(x)
        if len(steps):  # 100.3 - 100 is below 0.3, but a load of 100.3 has reached that step
            step = steps[np.searchsorted(steps[:-1], y)]
            y = np.where(np.abs(y - step) < 1e-15 * (np.abs(x) + np.abs(step)), step, y)
        return curve.at(y)

    steps = np.sort(curve.knots[1:][curve.knots[1:] == curve.knots[:-1]])
    return Curve(
        at,
        np.concatenate([axis.knots, loads(curve.knots)]),
        curve.keys,
        curve.rows,
        curve.grid,
        (lambda y: back(forward(y))) if back and forward else None,
        loads(curve.span),
    )


def crossings(curve: Curve, loads: Array) -> Callable[[Array], Array]:
    """In place of an inverse: about every load at which the curve takes given values, straight between some loads."""
    y = np.broadcast_to(curve.at(loads[:, None]), (len(loads), 1))[:, 0]
    low, high = np.minimum(y[:-1], y[1:]), np.maximum(y[:-1], y[1:])

    def inverse(values: Array) -> Array:
        values = np.sort(values)
        first, last = np.searchsorted(values, low), np.searchsorted(values, high, side="right")
        counts = (last - first) * (low < high)
        gap = np.repeat(np.arange(len(low)), counts)
        value = values[first[gap] + np.arange(len(gap)) - np.searchsorted(gap, gap)]
        return loads[gap] + np.diff(loads)[gap] * (value - y[gap]) / np.diff(y)[gap]

    return inverse


def shifted(shift: float) -> Curve:
    return Curve(lambda x: x - shift, inverse=lambda y: y + shift) if shift else IDENTITY


def table(x: Array, y: Array, x_scale: str, y_scale: str, keys: frozenset[str] = frozenset()) -> Curve:
    """Straight lines on the scales, holding the end values. At a repeated load, the later ordinate holds."""
    if len(x) == 1:
        return constant(y, keys)
    xs, ys = to_scale(x, x_scale), to_scale(y, y_scale)
    fixed = x.shape[1] == 1

    def at(loads: Array) -> Array:
        return from_scale(interpolate(to_scale(loads, x_scale), xs, ys), y_scale)

    def inverse(values: Array) -> Array:
        values = values[(values > y[0, 0]) & (values < y[-1, 0])]
        return from_scale(np.interp(to_scale(values, y_scale), ys[:, 0], xs[:, 0]), x_scale)

    rising = fixed and y.shape[1] == 1 and y[0, 0] < y[-1, 0] and bool((y[1:] >= y[:-1]).all())
    return Curve(at, x[:, 0] if fixed else NO_KNOTS, keys, inverse=inverse if rising else None)


def interpolate(x: Array, xs: Array, ys: Array) -> Array:
    """Like numpy.interp down each column."""
    if xs.shape[1] == 1 and ys.shape[1] == 1:
        return np.interp(x, xs[:, 0], ys[:, 0])
    if xs.shape[1] == 1:
        row = np.searchsorted(xs[:, 0], x, side="right")
    elif len(xs) < xs.shape[1]:  # loop over whichever are fewer, rows or realizations
        row = np.sum([x >= load for load in xs], axis=0)
    else:
        x = np.broadcast_to(x, (len(x), xs.shape[1]))
        row = np.stack([np.searchsorted(*pair, side="right") for pair in zip(xs.T, x.T, strict=True)], axis=1)
    before, after = np.maximum(row - 1, 0), np.minimum(row, len(xs) - 1)

    def take(table: Array, rows: Array) -> Array:
        return table[rows[:, 0]] if rows.shape[1] == 1 else np.take_along_axis(table, rows, axis=0)

    start, low = take(xs, before), take(ys, before)
    width = take(xs, after) - start
    rise = (take(ys, after) - low) * ((x - start) / np.where(width > 0, width, np.inf))
    rise += low
    return rise


def stack(arrays: Sequence[Array], shape: tuple[int, ...] = (1, 1)) -> Array:
    """Arrays along a new first axis, spread to a common shape of at least `shape`."""
    result = np.empty((len(arrays), *np.broadcast_shapes(shape, *{array.shape for array in arrays})))
    for row, array in enumerate(arrays):
        result[row] = array
    return result
