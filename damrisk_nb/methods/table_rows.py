"""The rows of a table at other loads, read by the engine."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from damrisk_nb.model.functions import Table
from damrisk_nb.model.roles import Role
from damrisk_nb.model.values import Distribution, Triangular, stated


def values_at(table: Table, loads: Sequence[float], entries: Sequence[Any], role: Role = "response") -> list[Any]:
    """A row for each load. ``entries`` are the table's rows as they were written, and are kept where they still hold.

    Between two rows, the lowest, most likely and highest values are each interpolated. A row with any other
    distribution cannot be, so the nearer row is taken.
    """
    from damrisk_nb.engine.analysis.evaluation import evaluate  # which pages that only edit do without

    x = [stated(load)[0] for load in table.x]
    likely, low, high = (
        evaluate(
            table.replace(axis="", factor=1, shift=0, y=[(stated(value) * 3)[column] for value in table.y]), role, loads
        ).tolist()
        for column in range(3)
    )
    rows = []
    for load, *three in zip(loads, low, likely, high, strict=True):
        row = bisect_left(x, load)
        if row in (0, len(x)) or x[row] == load or entries[row - 1] == entries[row]:
            rows.append(entries[min(row, len(x) - 1)])
        elif any(isinstance(v, Distribution) and not isinstance(v, Triangular) for v in table.y[row - 1 : row + 1]):
            rows.append(entries[row - (load - x[row - 1] <= x[row] - load)])
        else:
            least, mode, most = (float(f"{number:.10g}") for number in three)
            rows.append(mode if least == most else Triangular(min=least, mode=mode, max=most))
    return rows
