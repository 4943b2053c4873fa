"""Array tools, and the scales on which tables are straight. An array's last axis has a column for each realization."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

Array = NDArray[Any]

TINY = 1e-16  # stands for 0 on a log or normal scale
quiet = np.errstate(all="ignore")  # a decorator: infinite deviates and empty branches of `where` are meant


def to_scale(y: Any, scale: str) -> Any:
    if scale == "linear":
        return y
    y = np.where(y <= 0, TINY, y)
    return np.log(y) if scale == "log" else ndtri(np.minimum(y, 1 - TINY))


def from_scale(t: Any, scale: str) -> Any:
    if scale == "linear":
        return t
    y = np.exp(t) if scale == "log" else ndtr(t)
    if np.min(y, initial=1) < 2 * TINY:
        y = np.where(np.abs(y - TINY) < 1e-12 * TINY, 0.0, y)
    return y if scale == "log" or np.max(y, initial=0) < 1 - 2 * TINY else np.where(y >= 1 - 2 * TINY, 1.0, y)


def ratio(top: Any, bottom: Any) -> Any:
    """0 where the bottom is 0."""
    return top / np.where(np.asarray(bottom) > 0, bottom, np.inf)


def added(arrays: Iterable[Array]) -> Array:
    """The sum of one array or more."""
    return reduce(np.add, arrays)


def stack(arrays: Sequence[Array], shape: tuple[int, ...] = (1, 1)) -> Array:
    """Arrays along a new first axis, spread to a common shape of at least ``shape``."""
    result = np.empty((len(arrays), *np.broadcast_shapes(shape, *{array.shape for array in arrays})))
    for row, array in enumerate(arrays):
        result[row] = array
    return result


def joined(arrays: Sequence[Array]) -> Array:
    """Arrays end to end along their first axis, spread to a common shape on the others."""
    shapes = {array.shape[1:] for array in arrays}
    if len(shapes) > 1:
        shape = np.broadcast_shapes(*shapes)
        arrays = [np.broadcast_to(with_dimensions(each, len(shape) + 1), (len(each), *shape)) for each in arrays]
    return np.concatenate(arrays)


def with_dimensions(array: Array, count: int) -> Array:
    """With axes of length 1 after the first, so that its first axis stays first beside an array of more."""
    return array.reshape(len(array), *[1] * (count - array.ndim), *array.shape[1:])


def running(operation: np.ufunc, array: Array) -> Array:
    """A running sum or product down the first axis, in place. NumPy's own is slow when the other axes are long."""
    if array[:1].size < 200:
        return operation.accumulate(array, axis=0, out=array)
    for row in range(1, len(array)):
        operation(array[row - 1], array[row], out=array[row])
    return array


def search(rising: Array, x: Array) -> Array:
    """How many entries of each column of ``rising`` are at most x."""
    if rising.shape[1] == 1:
        return np.searchsorted(rising[:, 0], x, side="right")
    count = np.zeros(np.broadcast_shapes(x.shape, rising.shape[1:]), dtype=int)
    for bit in reversed(range(len(rising).bit_length())):  # bisection, in all columns at once
        more = np.minimum(count + 2**bit, len(rising))
        count = np.where(take(rising, more - 1) <= x, more, count)
    return count


def take(table: Array, rows: Array) -> Array:
    """Rows of a table [rows, columns]. The rows may differ by column."""
    columns = table.shape[1]
    if columns == 1:
        return table[:, 0][rows]
    return table[rows[..., 0]] if rows.shape[-1] == 1 else table.take(rows * columns + np.arange(columns))


def reordered(array: Array, order: Array) -> Array:
    """Like numpy.take_along_axis on the first axis, and several times quicker."""
    rest = np.arange(array[0].size).reshape(array.shape[1:])
    return np.ascontiguousarray(array).take(order * rest.size + rest)


def locate(x: Array, rows: Array) -> tuple[Array, Array]:
    """The row at or before each x, and the share of the way to the next. At a repeated row, the later one holds."""
    row = np.maximum(search(rows, x) - 1, 0)
    widths = _steps(rows)
    share = (x - take(rows, row)) / take(np.where(widths > 0, widths, np.inf), row)
    return row, np.maximum(share, 0, out=share)


def _steps(table: Array) -> Array:
    """From each row to the next, and 0 from the last."""
    steps = np.zeros_like(table)
    np.subtract(table[1:], table[:-1], out=steps[:-1])
    return steps


def between(table: Array, row: Array, share: Array) -> Array:
    """A table's values at places that ``locate`` found."""
    rise = take(_steps(table), row) * share
    rise += take(table, row)
    return rise


def interpolate(x: Array, xs: Array, ys: Array) -> Array:
    """Like numpy.interp down each column."""
    if xs.shape[1] == 1 and ys.shape[1] == 1:
        return np.interp(x, xs[:, 0], ys[:, 0])
    return between(ys, *locate(x, xs))
