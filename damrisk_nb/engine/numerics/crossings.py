"""Where a function takes given values. This carries a table's rows from a transform's axis back to the load."""

from collections.abc import Callable

import numpy as np

from .arrays import Array, quiet, with_dimensions
from .cancellation import checkpoint


@quiet
def crossings(
    function: Callable[[Array], Array], grid: Array, values: Array, steps: int = 60, tolerance: float = 4e-16
) -> Array:
    """Every crossing [crossings, ...] of values [values, columns] that a rising grid [points, ...] brackets.

    The function keeps the first axis of its argument first. Where one column has fewer crossings than another, the
    grid's first point fills the gaps.
    """
    y = function(grid)
    shape = np.broadcast_shapes(y.shape[1:], grid.shape[1:], values.shape[1:])
    grid, y = (np.broadcast_to(each, (len(grid), *shape)) for each in (grid, y))
    values = np.broadcast_to(with_dimensions(values, y.ndim), (len(values), *shape))
    above = y[:, None] >= values
    passed = np.cumsum(above[1:] != above[:-1], axis=0, dtype=np.int16)
    most = passed[-1].reshape(len(values), -1).max(axis=1, initial=0) if len(passed) else np.zeros(0, dtype=int)
    rows = np.repeat(np.arange(len(most)), most)
    if not len(rows):
        return np.empty((0, *shape))
    rank = with_dimensions(np.arange(len(rows)) - np.searchsorted(rows, rows), y.ndim)
    gap, found, values = (passed[:, rows] > rank).argmax(axis=0), passed[-1, rows] > rank, values[rows]
    a, b = (np.take_along_axis(grid, gap + end, axis=0) for end in (0, 1))
    miss_a, miss_b = (np.take_along_axis(y, gap + end, axis=0) - values for end in (0, 1))
    rounding = np.maximum(4e-16 * np.abs(values), tolerance * np.minimum(np.abs(miss_a), np.abs(miss_b)))
    for _ in range(steps):  # false position, with the Anderson-Björck correction
        checkpoint()
        done = ~found | (np.abs(miss_b) <= rounding) | (np.abs(b - a) <= 2e-15 * np.abs(b))
        if done.all():
            break
        x = np.where(done, b, b - (b - a) * np.clip(np.nan_to_num(miss_b / (miss_b - miss_a), nan=0.5), 0, 1))
        miss = function(x) - values
        same_side = (miss >= 0) == (miss_b >= 0)
        shrink = 1 - miss / miss_b
        a, miss_a = np.where(same_side, a, b), np.where(same_side, miss_a * np.where(shrink > 0.1, shrink, 0.1), miss_b)
        b, miss_b = x, miss
    return np.where(found, b, grid[0])
