"""Any part of a study in a few plain words, for lists of inputs and of changes."""

from typing import Any

from damrisk_nb.model.base import Model
from damrisk_nb.model.functions import LoadFunction, Parametric, Reference, Table
from damrisk_nb.model.numbers import format_exact
from damrisk_nb.model.values import VERBAL, Distribution, Pert, Triangular, stated

_SPOKEN = {
    "x": "loads",
    "y": "values",
    "p": "probability",
    "x_scale": "scale of the loads",
    "y_scale": "scale of the values",
    "sd": "standard deviation",
    "sd_z": "standard deviation of the normal deviate",
    "sd_log": "standard deviation of log10",
    "mean_log": "mean of log10",
    "skew_log": "skew of log10",
    "min": "lowest",
    "max": "highest",
    "k": "number that must fail",
    "non_failure": "loss without failure",
    "consequence": "loss",
    "what_if": "what-if inputs",
    "cost": "yearly cost",
    "ln_normal": "lognormal",
    "log_normal": "lognormal",
    "log_pearson3": "log-Pearson III",
    "pearson3": "Pearson III",
    "gev": "GEV",
    "gumbel": "Gumbel",
    "weibull": "Weibull",
    "pert": "PERT",
    "pert_z": "PERT in the normal deviate",
    "l_moments": "L-moments",
}


def spoken(name: str) -> str:
    """A field's or a kind's name as it is said."""
    return _SPOKEN.get(name, name.replace("_", " "))


def number(x: float, digits: int = 6) -> str:
    rounded = float(f"{x:.{digits}g}")
    return f"{rounded:,.0f}" if 1e4 <= abs(rounded) < 1e12 and rounded.is_integer() else format_exact(rounded)


def describe(value: Any, digits: int = 6, most: int | None = 8) -> str:
    """A value in full, and a function, a list or any other part in short. ``most`` limits the items of a list."""
    if value is None:
        return "nothing"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number(value, digits)
    if isinstance(value, str):
        return f"{value} ({format_exact(VERBAL[value])})" if value in VERBAL else spoken(value)
    if isinstance(value, Triangular | Pert):
        low, likely, high = (number(x, digits) for x in (value.min, value.mode, value.max))
        return f"{likely} ({'PERT, ' * isinstance(value, Pert)}{low} to {high})"
    if isinstance(value, Distribution):
        fields = (f"{spoken(key)} {describe(x, digits, None)}" for key, x in value.stated_fields().items())
        return f"{spoken(value.kind)} ({'; '.join(fields)})"
    if isinstance(value, tuple | list):
        shown = [
            ("[{}]" if isinstance(x, tuple | list) else "{}").format(describe(x, digits, most)) for x in value[:most]
        ]
        comma = "; " if any("," in text for text in shown) else ", "
        return comma.join(shown) + f"{comma}and {len(value) - len(shown):,} more" * (len(shown) < len(value)) or "none"
    if isinstance(value, LoadFunction):
        return _function(value, digits)
    if name := getattr(value, "name", ""):
        return f"“{name}”"
    if isinstance(value, Model):
        return (
            "; ".join(f"{spoken(key)} {describe(x, digits, most)}" for key, x in value.stated_fields().items())
            or "none"
        )
    return f"{len(value):,} change{'s' * (len(value) != 1)}"


def _function(function: LoadFunction, digits: int) -> str:
    if isinstance(function, Table):
        first, last = (f"{_typical(function.y[row])} at {_typical(function.x[row])}" for row in (0, -1))
        return f"a table of {len(function.x):,} rows, from {first} to {last}" if len(function.x) > 1 else first
    if isinstance(function, Parametric):
        return f"a curve from the distribution {describe(function.distribution, digits)}"
    if isinstance(function, Reference):
        return "the same as " + " in ".join(f"“{name}”" for name in (function.branch, function.mode) if name)
    if expression := getattr(function, "expression", ""):
        return f"the {function.label.lower()} {expression}"
    parts = getattr(function, "functions", ())
    name = getattr(function, "loss", "") or getattr(function, "state", "")
    return function.label.lower() + f" “{name}”" * bool(name) + f" ({len(parts):,} parts)" * (len(parts) > 1)


def _typical(value: Any) -> str:
    return number(stated(value)[0])
