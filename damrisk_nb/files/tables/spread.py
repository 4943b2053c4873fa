"""Decides which statistic of a quantity each of its columns holds, and checks that they are in order."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from ...model.numbers import format_exact
from .question import TableQuestion
from .roles import Series
from .rows import Column

Numbers = NDArray[np.float64]
Key = str | float
"""A percentile from 0 to 100, or "mean", "mode", "min", "max", "sd", or "only" for a column that stands alone."""

_WORDS = {"mean": "mean", "mode": "most likely value", "min": "minimum", "max": "maximum", "sd": "standard deviation"}
_RFA_HEADINGS = {"upper", "lower", "expected", "median"}
_RFA_CONFIDENCE = 90.0


@dataclass
class Spread:
    """The statistics that a table gives for one quantity."""

    columns: dict[Key, Column]
    numbers: dict[Key, Numbers] = field(default_factory=dict)

    @property
    def levels(self) -> list[float]:
        return sorted(key for key in self.columns if not isinstance(key, str))

    @property
    def centre(self) -> Key:
        """The statistic that best stands for the curve."""
        keys: tuple[Key, ...] = ("only", "mean", 50.0, "mode")
        return next((key for key in keys if key in self.columns), None) or self.levels[len(self.levels) // 2]

    def rows(self, order: Sequence[int]) -> "Spread":
        columns = {key: column.rows(order) for key, column in self.columns.items()}
        return Spread(columns, {key: numbers[list(order)] for key, numbers in self.numbers.items()})

    def describe(self) -> list[str]:
        return [f"{column.name} is the {_words(key)}." for key, column in self.columns.items() if key != "only"]


def _words(key: Key) -> str:
    if isinstance(key, str):
        return _WORDS[key]
    ending = {1: "st", 2: "nd", 3: "rd"}.get(int(key) % 10, "th") if key % 1 == 0 and not 10 < key < 14 else "th"
    return "median" if key == 50 else f"{key:g}{ending} percentile"


def check_deviation(series: Series) -> None:
    """Refuse a standard deviation that is not in its mean's unit: a percentage of the mean, or that of a logarithm."""

    def written(column: Column) -> tuple[bool, bool]:
        return column.meaning.percent or any("%" in str(cell) for cell in column.cells), column.meaning.scaled

    if sd := series.deviation:
        others = [written(column) for column in series.columns if column is not sd]
        if any(written(sd)) and written(sd) not in others:
            raise InputError(
                f"{sd.name} seems to be a percentage, a logarithm or scaled, and its mean does not. "
                "Give the standard deviation in the unit of the mean, or give percentiles."
            )


def read_spread(
    series: Series,
    numbers: dict[int, list[float]],
    option: str,
    confidence: float | None,
    notes: list[str],
    may_vary: bool = True,
) -> Spread:
    """The statistics worth keeping. `option` is the answer that would choose among the series' columns."""
    if len(series.columns) > 1 and not may_vary:
        raise _which(series, option, "This table can have only one column of loads.")
    columns = _name_columns(series, option, confidence, notes)
    kept = _useful(set(columns), option)
    if not kept:
        raise _which(series, option, f"{series.name} do not make a distribution.")
    if len(kept) == 1 and len(columns) > 1:
        notes.append(f"The curve is {columns[kept[0]].name}, without uncertainty.")
    spread = Spread({"only" if len(kept) == 1 else key: columns[key] for key in kept})
    _put_in_order(spread, numbers, notes)
    return spread


def _which(series: Series, option: str, problem: str) -> TableQuestion:
    choices = {f"{column.heading} (column {column.number})": column.number for column in series.columns}
    return TableQuestion(f"{problem} Which one column should be used?", option, choices)


def _name_columns(series: Series, option: str, confidence: float | None, notes: list[str]) -> dict[Key, Column]:
    if len(series.columns) == 1:
        return {"only": series.columns[0]}
    stated = {column.meaning.statistic for column in series.columns}
    bounded = bool(stated & {"lower", "percentile"})
    columns: dict[Key, Column] = {}
    for column in series.columns:
        statistic, key = column.meaning.statistic, column.meaning.level
        name: Key
        if statistic in ("lower", "upper"):
            name = _limit(column, series, confidence, notes)
        elif statistic == "percentile" and key is not None:
            name = "min" if key == 0 else "max" if key == 100 else key
        elif statistic is None:  # the plain curve is whichever centre the other columns lack
            name = "mean" if stated & {"sd", "median"} else 50.0 if bounded else "mode"
        elif statistic == "mode" and bounded and not stated & {"median", "mean"}:
            name = 50.0  # a best estimate between percentiles
        else:
            name = 50.0 if statistic == "median" else statistic
        if name in columns or (not isinstance(name, str) and not 0 < name < 100):
            raise _which(series, option, f"{column.name} holds the same statistic as another column, or no percentile.")
        columns[name] = column
    return columns


def _limit(column: Column, series: Series, confidence: float | None, notes: list[str]) -> float:
    """The percentile of a confidence limit. "Lower 90%" bounds an interval, and "Lower 5%" is a percentile."""
    limits = [each.meaning for each in series.columns if each.meaning.statistic in ("lower", "upper")]
    level = column.meaning.level
    if level is not None and any(each.level is not None and each.level < 50 for each in limits):
        return level
    width = level or confidence
    if width is None and {each.heading.lower().partition(" ")[0] for each in series.columns} == _RFA_HEADINGS:
        width = _RFA_CONFIDENCE
        note = "This is RMC-RFA's layout, so the limits were taken to bound 90%. If not, give the confidence."
        notes += [note] * (note not in notes)
    if width is None:
        raise TableQuestion(
            f"{column.name} does not say how wide the interval is. What is its confidence, in percent?",
            "confidence",
            {"90% (5th to 95th percentile)": 90, "95% (2.5th to 97.5th)": 95, "80% (10th to 90th)": 80},
        )
    return round(50 + width / 2 * (1 if column.meaning.statistic == "upper" else -1), 9)


def _useful(keys: set[Key], option: str) -> list[Key]:
    """The statistics that the distribution will be made from."""
    levels: list[Key] = [*sorted(key for key in keys if not isinstance(key, str))]
    if len(levels) >= 2:
        centres = ["mean", "mode"] if option == "load" and 50.0 not in keys else ["mean"]
        return levels + [key for key in centres if key in keys]
    sets: list[list[Key]] = [["mean", "sd"], ["min", "mode", "max"], ["min", "mean", "max"]]
    sets += [["only"], ["mean"], [50.0], ["mode"]]
    return next((wanted for wanted in sets if keys >= set(wanted)), [])


def _put_in_order(spread: Spread, numbers: dict[int, list[float]], notes: list[str]) -> None:
    def of(key: Key) -> Numbers:
        return np.array(numbers[spread.columns[key].number])

    levels = spread.levels
    if levels and np.allclose(np.add(levels, levels[::-1]), 100):
        rise = of(levels[-1]) - of(levels[0])
        if (rise <= 0).all() and (rise < 0).any():
            spread.columns |= dict(zip(levels, [spread.columns[level] for level in reversed(levels)], strict=True))
            notes.append("The limits run from high to low, so their levels were read as chances of being exceeded.")
    spread.numbers = {key: of(key) for key in spread.columns}
    ranked: list[Key] = [*levels] or [key for key in ("min", "mean", "mode", "max") if key in spread.columns]
    for low, high in itertools.pairwise(ranked):
        for index in np.flatnonzero(spread.numbers[low] > spread.numbers[high])[:1]:
            first, second = (format_exact(spread.numbers[key][index]) for key in (low, high))
            raise InputError(
                f"{spread.columns[low].place(index)} gives {first}, which is above the {second} of "
                f"{spread.columns[high].name}. Correct the number or the headings."
            )
    if levels and "mean" in spread.columns:
        # A skewed mean can pass the highest percentile, but by Markov's inequality it cannot fall far below the lowest.
        lowest, mean = spread.numbers[levels[0]], spread.numbers["mean"]
        for index in np.flatnonzero((lowest > 0) & (mean < lowest * (1 - levels[0] / 100) / 2))[:1]:
            raise InputError(
                f"{spread.columns['mean'].place(index)} gives {format_exact(mean[index])}, too far below the "
                f"{format_exact(lowest[index])} of {spread.columns[levels[0]].name} to be its mean. "
                "Write all the columns in one unit."
            )
    for index in np.flatnonzero(spread.numbers.get("sd", np.zeros(1)) < 0)[:1]:
        raise InputError(f"{spread.columns['sd'].place(index)} is negative. A standard deviation is 0 or more.")
