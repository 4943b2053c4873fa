"""Results with a row for each iteration, such as a life loss simulation's, as one uncertain value at each load."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from ...model.numbers import format_exact
from .question import TableQuestion
from .spread import Numbers, Spread

REPEATS = ("iterations", "steps")
FEWEST_UNASKED = 10  # rows at every load, which can only be iterations
_PERCENTILES = (0, 1, 5, 10, 25, 50, 75, 90, 95, 99, 100)


def are_iterations(loads: Numbers, values: Spread, counted: bool, answer: str | None) -> bool:
    """Whether the rows that share a load are iterations. `counted` says that a column numbers them."""
    groups = _by_load(loads, values.numbers[values.centre])
    sizes, possible = [len(group) for group in groups.values()], len(values.columns) == 1
    if answer == "steps" or max(sizes) == 1:
        return False
    if possible and (answer or counted or min(sizes) >= FEWEST_UNASKED):
        return True
    differing = {load: group for load, group in groups.items() if len(set(group)) > 1}
    gaps = [above[0] - below[-1] for below, above in pairwise(groups.values())]
    rises_in_steps = not any(gaps) or (min(gaps) >= 0 and min(sizes) == 1)
    if not differing or (max(sizes) == 2 and (len(differing) == 1 or rises_in_steps)):
        return False
    load, group = max(differing.items(), key=lambda item: len(item[1]))
    choices = {"equally likely iterations": "iterations"} if possible else {}
    raise TableQuestion(
        f"The load {format_exact(load)} has {len(group):,} rows, whose values differ. What are the rows of one load?",
        "repeats",
        choices | {"steps of one curve": "steps"},
    )


def summarise(loads: Numbers, values: Numbers, notes: list[str]) -> dict[str, Any]:
    """A table's `x` and `y`, with a value for each load that has the mean and the range of its iterations."""
    groups = _by_load(loads, values)
    fewest, most = min(map(len, groups.values())), max(map(len, groups.values()))
    tails = [10.0**-power for power in range(1, math.ceil(math.log10(most)) - 1)]  # so that no end is cut short
    ranks = sorted({*_PERCENTILES, *tails, *(100 - tail for tail in tails)})
    count = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    notes.append(
        f"The {count} rows at each load were read as equally likely iterations, and became one uncertain value "
        "that has their mean and their range, and follows their percentiles."
    )
    return {"x": list(groups), "y": [_value(np.array(group), ranks) for group in groups.values()]}


def _by_load(loads: Numbers, values: Numbers) -> dict[float, list[float]]:
    groups = defaultdict(list)
    for load, value in sorted(zip(loads.tolist(), values.tolist(), strict=True)):
        groups[load].append(value)
    return groups


def _value(iterations: Numbers, ranks: list[float]) -> float | dict[str, Any]:
    """Straight lines between the percentiles miss the mean, so each is moved part of the way to its neighbour."""
    if iterations[0] == iterations[-1]:
        return float(iterations[0])
    chances, mean = np.array(ranks) / 100, iterations.mean()
    points = np.quantile(iterations, chances, method="inverted_cdf")
    found = np.trapezoid(points, chances)
    moved = points.copy()
    moved[1:-1] = points[2:] if found < mean else points[:-2]
    if reach := np.trapezoid(moved, chances) - found:
        points += np.clip((mean - found) / reach, 0, 1) * (moved - points)
    points = np.clip(np.maximum.accumulate(points), iterations[0], iterations[-1])
    return {"kind": "percentiles", "percentiles": ranks, "values": points.tolist()}
