"""The load ranges of a study of one component: their edges, and the risk in each."""

from typing import TYPE_CHECKING

from damrisk_nb.engine.analysis.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame


def range_edges(result: Result) -> list[float]:
    """The loads between the ranges. Separate loads have none."""
    return result.load_edges()


def range_sums(result: Result) -> "DataFrame":
    """A row for each range: its index load and probability, and the sums over its modes."""
    sums = {"load_probability": "first", "failure_probability": "sum", "incremental": "sum"}
    return result.by_range.groupby(["range", "index"], sort=False).agg(sums).reset_index()
