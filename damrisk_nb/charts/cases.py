"""Reads what the risk charts are given, results, simulations or tables, as cases of points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from damrisk_nb.model.errors import InputError, shown

Bounds = Sequence[float] | None
CLOUD = 1000  # realizations drawn; more would only slow the page


@dataclass
class RiskPoint:
    label: str
    n: float
    f: float
    total: bool = False
    loading: str = ""
    n_bar: tuple[float, float] | None = None
    f_bar: tuple[float, float] | None = None


@dataclass
class PlottedCase:
    name: str
    points: list[RiskPoint]
    source: Any = None  # the Result or Simulation
    cloud: list[tuple[float, float]] = field(default_factory=list)


def is_simulation(source: Any) -> bool:
    return hasattr(source, "realizations")


def named_results(cases: Any) -> dict[str, Any]:
    """Results or simulations by name; a lone one has no name."""
    named = {str(name): case for name, case in cases.items()} if isinstance(cases, Mapping) else {"": cases}
    if not named:
        raise InputError("There is nothing to chart. Give at least one result.")
    for case in named.values():
        if not hasattr(case, "risk"):
            raise InputError(f"Expected a result, but found {shown(case)}. Chart what analyze or simulate returns.")
    return named


def read_cases(cases: Any, adjusted: bool, bounds: Any, cloud: bool) -> list[PlottedCase]:
    if hasattr(cases, "columns") or isinstance(cases, list | tuple):
        return _from_rows(cases.to_dict("records") if hasattr(cases, "columns") else cases)
    return [
        _from_simulation(name, source, adjusted, bounds, cloud)
        if is_simulation(source)
        else PlottedCase(name, _points(source, adjusted, lambda f, risk: (_ratio(risk, f), f)), source)
        for name, source in named_results(cases).items()
    ]


def read_marks(marks: Mapping[str, Any] | None) -> list[RiskPoint]:
    points = []
    for label, mark in (marks or {}).items():
        if hasattr(mark, "risk"):
            total = read_cases(mark, False, None, False)[0].points[-1]
            mark = total.n, total.f
        if not isinstance(mark, list | tuple) or len(mark) != 2:
            raise InputError(f"The mark {shown(label)} is {shown(mark)}. Give a result, or a pair (N, f).")
        n, f = (_number(each, f"The mark {shown(label)}") for each in mark)
        points.append(RiskPoint(str(label), n, f))
    return points


def percentiles(bounds: Sequence[float]) -> str:
    """Words for a pair of bounds: "5th to 95th percentile"."""
    if isinstance(bounds, str) or len(bounds) != 2 or not 0 <= bounds[0] < bounds[1] <= 100:
        raise InputError(f"{bounds!r} are not bounds. Give two rising percentiles, such as (5, 95).")
    endings = [("th", "st", "nd", "rd")[int(p % 10) if p % 10 in (1, 2, 3) and p // 10 != 1 else 0] for p in bounds]
    return f"{bounds[0]:g}{endings[0]} to {bounds[1]:g}{endings[1]} percentile"


def _points(source: Any, adjusted: bool, locate: Any) -> list[RiskPoint]:
    """A point for each mode and then the total. ``locate`` turns a probability and a risk into a point's fields."""
    loadings = {component.name: component.loading or "" for component in source.study.components}
    names = [mode.mode for mode in source.modes]
    points = []
    for mode in source.modes:
        label = mode.mode if names.count(mode.mode) == 1 else f"{mode.mode} ({mode.component})"
        if adjusted:
            n, f, *bars = locate(mode.failure_probability, mode.incremental)
        else:
            n, f, *bars = locate(mode.unadjusted_probability, mode.unadjusted_incremental)
        points.append(RiskPoint(label, n, f, False, loadings[mode.component], *bars))
    n, f, *bars = locate(source.failure_probability, source.risk.incremental)
    return [*points, RiskPoint("Total", n, f, True, "", *bars)]


def _from_simulation(name: str, runs: Any, adjusted: bool, bounds: Bounds, cloud: bool) -> PlottedCase:
    import numpy as np

    def locate(f: Any, risk: Any) -> tuple[Any, ...]:
        mean = _ratio(np.mean(risk), np.mean(f)), float(np.mean(f))
        if bounds is None or not np.any(f > 0):
            return mean
        return *mean, tuple(np.percentile(risk[f > 0] / f[f > 0], bounds)), tuple(np.percentile(f, bounds))

    if bounds is not None:
        percentiles(bounds)
    drawn = zip(runs.risk.incremental[: CLOUD * cloud], runs.failure_probability, strict=False)
    return PlottedCase(name, _points(runs, adjusted, locate), runs, [(_ratio(risk, f), float(f)) for risk, f in drawn])


def _from_rows(rows: Sequence[Any]) -> list[PlottedCase]:
    cases: dict[str, PlottedCase] = {}
    for count, row in enumerate(rows, 1):
        if not isinstance(row, Mapping) or not {"label", "f", "n"} <= row.keys():
            raise InputError(f'Row {count} is not a point. Give each row a "label", an "f" and an "n".')
        name, loading = (text if isinstance(text := row.get(key), str) else "" for key in ("case", "loading"))
        n, f = (_number(row[key], f'"{key}" in row {count}') for key in "nf")
        point = RiskPoint(str(row["label"]), n, f, row.get("total") in (True,), loading, _bar(row, "n"), _bar(row, "f"))
        cases.setdefault(name, PlottedCase(name, [])).points.append(point)
    return list(cases.values()) or [PlottedCase("", [])]


def _number(value: Any, place: str) -> float:
    """NaN where there is none, which a chart lists as not drawn."""
    try:
        number = math.nan if value is None else float(value)
    except (TypeError, ValueError):
        number = -1.0
    if number < 0:
        raise InputError(f"{place} is {shown(value)}. Give a number of 0 or more.")
    return number


def _bar(row: Mapping[str, Any], name: str) -> tuple[float, float] | None:
    low, high = row.get(f"{name}_low"), row.get(f"{name}_high")
    return None if low is None or high is None or math.isnan(low + high) else (float(low), float(high))


def _ratio(risk: float, probability: float) -> float:
    return float(risk / probability) if probability > 0 else 0.0
