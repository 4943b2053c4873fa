"""Turns columns of statistics into uncertain values. A stated mean is always kept as the mean."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtri

from ...engine.probability.distributions import mean as mean_of
from ...model.errors import InputError
from ...model.numbers import format_exact, format_number
from ...model.values import as_value
from .spread import Numbers, Spread

Value = float | dict[str, Any]

_RANGE_FITS = {
    "triangular": "triangular, whose mean is (low + likely + high) / 3; it can be read as PERT instead",
    "pert": "a PERT, whose mean is (low + 4 × likely + high) / 6",
}
_PERCENTILE_FITS = {
    "interpolate": "passes through its percentiles",
    "normal": "is the normal distribution that best fits its percentiles",
    "ln_normal": "is the lognormal distribution that best fits its percentiles",
    "pert": "is the PERT distribution that best fits its percentiles",
    "pert_z": "is the PERT distribution of the normal deviate that best fits its percentiles",
}
_MEANS_SHOWN = 6
_ORDERED_WITHIN = 3.0  # sampled hazard curves fall with load out to this many standard deviations


def uncertain_values(spread: Spread, as_: str, fit: str | None, notes: list[str]) -> list[Value]:
    """One value a row. `as_` is the kind of table, or "load" for a hazard's loads."""
    given, levels = spread.numbers, spread.levels
    if "sd" in given:
        notes.append("Each value is normal.")
        return _with_mean("normal", given["mean"], "sd", given["sd"])
    if not levels:
        return _ranges(spread, fit, notes)
    table = np.column_stack([given[level] for level in levels])
    if "mean" not in given:
        fit = fit or "interpolate"
        if fit not in _PERCENTILE_FITS:
            raise InputError(f'Percentiles cannot be fitted as "{fit}". Choose one of: {", ".join(_PERCENTILE_FITS)}.')
        notes.append(f"Each value {_PERCENTILE_FITS[fit]}.")
        shape = {"scale": "normal" if as_ == "hazard" else "linear"} if fit == "interpolate" else {"fit": fit}
        values: list[Value] = [
            row[0] if row[0] == row[-1] else {"kind": "percentiles", "percentiles": levels, "values": row, **shape}
            for row in table.tolist()
        ]
        for index, value in enumerate(values if fit != "interpolate" else ()):
            try:
                _check_fit(value, fit)
            except InputError as error:
                place, reason = spread.columns[levels[0]].places[index], getattr(error, "reason", error)
                raise InputError(f'{place.capitalize()} cannot be fitted as "{fit}". {reason}') from None
        return values
    mean, deviates = given["mean"], ndtri(np.array(levels) / 100)
    if as_ in ("hazard", "response"):
        notes.append("Each probability has the stated mean, and is normal in z with the spread of its percentiles.")
        sd_z = _fill(_slopes(deviates, ndtri(table)))
        return _with_mean("probit_normal", mean, "sd_z", _keep_falling(mean, sd_z) if as_ == "hazard" else sd_z)
    kind = "ln_normal" if as_ == "consequence" else "normal"
    notes.append(
        f"Each value has the stated mean, and is {kind.replace('ln_', 'log')} with the spread of its percentiles."
    )
    sd = _slopes(deviates, table)
    if kind == "ln_normal":
        with np.errstate(all="ignore"):
            in_logs = mean * np.sqrt(np.expm1(_slopes(deviates, np.log(table)) ** 2))
        sd = np.where((table[:, 0] > 0) & np.isfinite(in_logs), in_logs, sd * (mean > 0))
    return _with_mean(kind, mean, "sd", sd)


def _check_fit(value: Value, fit: str) -> None:
    as_value(value)
    if isinstance(value, dict) and fit in ("ln_normal", "pert_z") and value["values"][0] <= 0:
        raise InputError("It needs numbers above 0. Choose another fit.")
    if isinstance(value, dict) and fit == "pert_z" and value["values"][-1] >= 1:
        raise InputError("It needs probabilities below 1. Choose another fit.")


def describe_means(values: list[Value], beside: Numbers, as_: str) -> str:
    """The means that the values turn out to have, at the first and last few loads, or AEPs for a hazard's loads."""
    rows = range(len(values))
    shown = rows if len(rows) <= _MEANS_SHOWN else [*rows[: _MEANS_SHOWN // 2], *rows[-_MEANS_SHOWN // 2 :]]
    bounds = {"hazard": (0, 1), "response": (0, 1), "consequence": (0, math.inf)}.get(as_, (-math.inf, math.inf))
    figures = 5 if as_ in ("load", "transform") else 3
    means = [format_number(mean_of(as_value(values[row]), *bounds), figures) for row in shown]
    at = "an AEP of " if as_ == "load" else ""
    listed = "; ".join(f"{mean} at {at}{format_exact(beside[row])}" for mean, row in zip(means, shown, strict=True))
    return f"The means {'are' if len(shown) == len(rows) else 'include'} {listed}."


def _ranges(spread: Spread, fit: str | None, notes: list[str]) -> list[Value]:
    low, high = spread.numbers["min"], spread.numbers["max"]
    if "mode" in spread.numbers:
        kind, mode = fit or "triangular", spread.numbers["mode"]
        if kind not in _RANGE_FITS:
            raise InputError(f'Low, likely and high cannot be fitted as "{kind}". Choose triangular or pert.')
        notes.append(f"Each value is {_RANGE_FITS[kind]}.")
    else:
        kind, mode = "pert", (6 * spread.numbers["mean"] - low - high) / 4
        notes.append("Each value is a PERT with the stated mean.")
        for index in np.flatnonzero((np.clip(mode, low, high) - mode) ** 2 > 1e-24 * mode**2)[:1]:
            raise InputError(
                f"{spread.columns['mean'].place(index)} is too near its minimum or maximum for a PERT distribution. "
                "Give percentiles or a standard deviation, or name the mean's column with the value option."
            )
    rows = zip(low.tolist(), np.clip(mode, low, high).tolist(), high.tolist(), strict=True)
    return [a if a == c else {"kind": kind, "min": a, "mode": b, "max": c} for a, b, c in rows]


def turn_hazard(aep: Numbers, spread: Spread, notes: list[str]) -> list[Value]:
    """Limits on the load at each AEP, as an uncertain AEP at each load of the mean curve. The AEPs fall."""
    loads, z = spread.numbers["mean"], ndtri(aep)
    curves = {level: spread.numbers[level] for level in spread.levels}
    if "mode" in spread.numbers:  # it stands in for the median, where one limit does not reach a load
        curves[50.0] = spread.numbers["mode"]
    inside = np.isfinite(z)
    if not inside.any():
        return aep.tolist()
    # Sampled limits can dip a little. Where one repeats a load, the chance of reaching it is the largest of its AEPs.
    crossings = [
        np.interp(-loads, -np.maximum.accumulate(curve[inside])[::-1], z[inside][::-1], np.nan, np.nan)
        for curve in curves.values()
    ]
    sd_z = _fill(_slopes(ndtri(np.array(list(curves)) / 100), np.column_stack(crossings)))
    notes.append("The mean curve is kept as it is. The limits set the spread of its AEPs, which are normal in z.")
    return _with_mean("probit_normal", aep, "sd_z", _keep_falling(aep, sd_z))


def _with_mean(kind: str, means: Numbers, name: str, spreads: Numbers) -> list[Value]:
    certain = (spreads == 0) | (((means == 0) | (means == 1)) & (kind == "probit_normal"))
    return [
        mean if fixed else {"kind": kind, "mean": mean, name: spread}
        for mean, spread, fixed in zip(means.tolist(), spreads.tolist(), certain, strict=True)
    ]


def _slopes(deviates: Numbers, table: Numbers) -> Numbers:
    """Each row's least-squares slope on the normal deviates, from its finite cells; NaN with fewer than two."""
    known = np.isfinite(table)
    with np.errstate(all="ignore"):
        centred = known * (deviates - (known @ deviates / known.sum(axis=1))[:, None])
        lowest = np.where(known, table, np.inf).min(axis=1, keepdims=True)  # so that equal cells give exactly 0
        return np.maximum((centred * np.where(known, table - lowest, 0)).sum(axis=1) / (centred**2).sum(axis=1), 0)


def _fill(spreads: Numbers) -> Numbers:
    """Rows whose spread cannot be found take their neighbours'."""
    known = np.flatnonzero(np.isfinite(spreads))
    return np.interp(np.arange(len(spreads)), known, spreads[known]) if len(known) else np.zeros(len(spreads))


def _keep_falling(aep: Numbers, sd_z: Numbers) -> Numbers:
    """Limit how fast the spread changes from load to load, so that a sampled curve does not rise."""

    def ends(z: float, sd: float) -> tuple[float, float]:
        centre = z * math.hypot(1, sd)
        return centre - _ORDERED_WITHIN * sd, centre + _ORDERED_WITHIN * sd

    def falls(z: float, sd: float, above: tuple[float, float]) -> bool:
        low, high = ends(z, sd)
        return low <= above[0] and high <= above[1]

    kept, last, above = sd_z.copy(), 0.0, (math.inf, math.inf)
    for index, z in enumerate(ndtri(aep).tolist()):
        if not math.isfinite(z):
            continue
        sd = float(sd_z[index])
        if not falls(z, sd, above):
            too_far, sd = sd, last  # the last spread always serves, since z does not rise
            for _ in range(20):
                middle = (sd + too_far) / 2
                sd, too_far = (middle, too_far) if falls(z, middle, above) else (sd, middle)
        kept[index], last, above = sd, sd, ends(z, sd)
    return kept
