"""Sorts and checks the rows of a table, and writes them as a study file's function."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.numbers import format_exact
from .iterations import are_iterations, summarise
from .question import TableQuestion
from .spread import Numbers, Spread

_LARGEST = 1e100  # far past any load or loss, and safe to square


@dataclass(frozen=True)
class CurveOptions:
    """What the answers and the headings say about every curve of a table."""

    as_: str
    fit: str | None
    repeats: str | None
    counts_iterations: bool  # a column numbers the iterations
    could_be_reversed: bool  # the values may be non-exceedance probabilities


def build(loads: Spread, values: Spread, options: CurveOptions, notes: list[str]) -> dict[str, Any]:
    """The function's `x` and `y`."""
    as_ = options.as_
    _check_range(loads, -_LARGEST)
    _check_range(values, 0 if as_ == "consequence" else -_LARGEST)
    x, y = loads.numbers[loads.centre], values.numbers[values.centre]
    if x.min() == x.max():
        raise InputError(
            f"Every load in {loads.columns[loads.centre].name} is {format_exact(x[0])}. Give at least two."
        )
    if as_ != "hazard" and are_iterations(x, values, options.counts_iterations, options.repeats):
        _refuse_fit(options.fit)
        function, x = summarise(x, y, notes), np.unique(x)
        _note_means(function["y"], x, as_, notes)
    else:
        order = _order(loads, values, options, notes)
        function, x = _points(loads.rows(order), values.rows(order), options, notes), x[order]
    notes.append(f"It has {len(x):,} points, at loads from {format_exact(x[0])} to {format_exact(x[-1])}.")
    return {"kind": "table", **function}


def _order(loads: Spread, values: Spread, options: CurveOptions, notes: list[str]) -> list[int]:
    """The rows by rising load, without exact repeats."""
    as_, x, y = options.as_, loads.numbers[loads.centre], values.numbers[values.centre]
    others = [spread.numbers[key] for spread in (loads, values) for key in spread.columns]
    order = np.lexsort([*others, -y if as_ == "hazard" else y, x])
    repeats = np.all([numbers[order][1:] == numbers[order][:-1] for numbers in others], axis=0)
    if repeats.any():
        notes.append(f"Left out {repeats.sum():,} of the rows, which repeat others exactly.")
        order = order[np.append(True, ~repeats)]
    if as_ == "hazard":
        _check_falling(x, y, order, values, options.could_be_reversed)
    elif (np.diff(x[order]) == 0).any():
        load = x[order][1:][np.diff(x[order]) == 0][0]
        notes.append(f"The load {format_exact(load)} is repeated, so the curve steps up there.")
    if as_ == "response" and (np.diff(y[order]) < 0).any():
        notes.append("The probability of failure falls somewhere as the load rises. Check that this is meant.")
    return order.tolist()


def _points(loads: Spread, values: Spread, options: CurveOptions, notes: list[str]) -> dict[str, Any]:
    x, y = loads.numbers[loads.centre], values.numbers[values.centre]
    function: dict[str, Any] = {"x": x.tolist(), "y": y.tolist()}
    if len(loads.columns) + len(values.columns) == 2:
        _refuse_fit(options.fit)
        return function
    from .uncertainty import turn_hazard, uncertain_values  # SciPy is slow to import

    if any("mean" in spread.columns for spread in (loads, values)):
        _refuse_fit(options.fit)
    if len(values.columns) > 1:
        function["y"] = uncertain_values(values, options.as_, options.fit, notes)
        if "mean" not in values.columns:
            _note_means(function["y"], x, options.as_, notes)
    elif loads.levels and "mean" in loads.columns:
        function["y"] = turn_hazard(y, loads, notes)
    else:
        function["x"] = uncertain_values(loads, "load", options.fit, notes)
        if "mean" not in loads.columns:
            _note_means(function["x"], y, "load", notes)
    return function


def _refuse_fit(fit: str | None) -> None:
    if fit:
        raise InputError(
            f'The fit "{fit}" needs columns of low, likely and high, or of percentiles without a mean. Leave it out.'
        )


def _note_means(values: list[Any], beside: Numbers, as_: str, notes: list[str]) -> None:
    from .uncertainty import describe_means

    notes.append(describe_means(values, beside, as_))


def _check_range(spread: Spread, lowest: float) -> None:
    for key, numbers in spread.numbers.items():
        for index in np.flatnonzero((numbers < lowest) | (numbers > _LARGEST))[:1]:
            problem = "a loss cannot be negative" if abs(numbers[index]) <= _LARGEST else "that is too large"
            raise InputError(
                f"{spread.columns[key].place(index)} is {format_exact(numbers[index])}, but {problem}. Correct it."
            )


def _check_falling(x: Numbers, aep: Numbers, order: Any, values: Spread, could_be_reversed: bool) -> None:
    rises = np.diff(aep[order]) > 0
    if not rises.any():
        return
    column = values.columns[values.centre]
    if (np.diff(aep[np.lexsort([aep, x])]) >= 0).all():
        problem = f"The AEP from {column.name} rises with load, which looks like non-exceedance probability."
        if could_be_reversed:
            choices = {"non-exceedance probability": "non_exceedance"}
            raise TableQuestion(f"{problem} Give 1 minus each value, or confirm that it is.", "probability", choices)
        raise InputError(f"{problem} Check that the heading says how the probability is written.")
    before, after = order[rises.argmax()], order[rises.argmax() + 1]
    raise InputError(
        f"{column.place(after)}: the AEP rises from {format_exact(aep[before])} at load {format_exact(x[before])} "
        f"({column.places[before]}) to {format_exact(aep[after])} at load {format_exact(x[after])}. "
        "An exceedance probability cannot rise with load. Correct one of the two."
    )
