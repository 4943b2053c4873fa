"""A value as one line of text, such as ``Triangular(1, 2, 5)``, and back."""

import re
from typing import Any

from damrisk_nb.model import ByState, SharedLoss, TwoWay
from damrisk_nb.model.errors import InputError, shown, suggest
from damrisk_nb.model.formulas import Arithmetic
from damrisk_nb.model.functions import Composite, LoadFunction, Loads, Nonparametric, Parametric, Reference, Table
from damrisk_nb.model.gates import AtLeast
from damrisk_nb.model.numbers import format_exact, parse_number
from damrisk_nb.model.trees import EventTree, descend
from damrisk_nb.model.values import DISTRIBUTIONS, VERBAL, Distribution, LogNormal, Percentiles

_PARAMETERS = {
    "min": "Lowest",
    "mode": "Most likely",
    "max": "Highest",
    "sd": "SD",
    "sd_z": "SD of deviate",
    "mean_log": "Mean of log",
    "sd_log": "SD of log",
    "skew_log": "Skew of log",
    "shape2": "Second shape",
}
_CALL = re.compile(r"([A-Za-z][\w -]*)\((.*)\)", re.DOTALL)


def parameter_name(field: str) -> str:
    return _PARAMETERS.get(field, field.replace("_", " ").capitalize())


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def value_text(value: float | Distribution, figures: int = 17) -> str:
    """The text that ``parse_value`` reads back as an equal value, unless it is cut to fewer ``figures``."""

    def written(number: float) -> str:
        return format_exact(float(f"{number:.{figures}g}"))

    if not isinstance(value, Distribution):
        return written(value)
    if isinstance(value, Percentiles):
        points = zip(value.percentiles, value.values, strict=True)
        terms = [f"{format_exact(rank)}%: {written(number)}" for rank, number in points]
        terms += [f"{field}: {word}" for field, word in value.stated_fields().items() if isinstance(word, str)]
    else:
        terms = [written(number) for number in value.__dict__.values()]
    return f"{_written(value.kind)}({', '.join(terms)})"


def parse_value(text: str) -> float | Distribution:
    """A number, or a distribution by its name and parameters. Semicolons may part them, beside decimal commas."""
    call = _CALL.fullmatch(text.strip())
    if not call:
        return parse_number(text)
    kinds = {_letters(_written(kind)): kind for kind in DISTRIBUTIONS}
    if _letters(call[1]) == "lognormal":
        raise InputError("Write Ln-normal(mean, SD), or Log10-normal(mean of log, SD of log): the two differ.")
    if _letters(call[1]) not in kinds:
        raise InputError(f"{shown(call[1])} is not a distribution. {suggest(call[1], map(_written, DISTRIBUTIONS))}")
    kind = kinds[_letters(call[1])]
    terms = call[2].split(next((mark for mark in (";", ", ") if mark in call[2]), ","))
    if kind == "percentiles":
        return _percentiles(terms)
    fields = list(DISTRIBUTIONS[kind].model_fields)
    if len(terms) != len(fields):
        form = f"{_written(kind)}({', '.join(map(parameter_name, fields))})"
        raise InputError(f"That gives {counted(len(terms), 'number')}. Write {form}.")
    return DISTRIBUTIONS[kind](**dict(zip(fields, map(parse_number, terms), strict=True)))


def parse_probability(text: str) -> Any:
    """A number, a verbal descriptor or a distribution."""
    words = " ".join(text.lower().split())
    return words if words in VERBAL else parse_value(text)


def describe(function: Any, figures: int = 6) -> str:
    """A value or a function in a few words."""
    if not isinstance(function, LoadFunction):
        return function.capitalize() if isinstance(function, str) else value_text(function, figures)
    if isinstance(function, Table | Nonparametric):
        return f"Table of {counted(len(function.x), 'point')}"
    if isinstance(function, Loads):
        return counted(len(function.x), "separate load")
    if isinstance(function, Parametric):
        return value_text(function.distribution, figures)
    if isinstance(function, EventTree):
        return f"Event tree of {counted(sum(1 for _ in descend(function)), 'branch', 'branches')}"
    if isinstance(function, Reference):
        return f"Same as {' in '.join(filter(None, (function.branch, function.mode)))}"
    if isinstance(function, Arithmetic):
        return f"{function.label}: {function.expression}"
    if isinstance(function, ByState | TwoWay):
        return f"By {function.state}"
    if isinstance(function, SharedLoss):
        return f"Shared: {function.loss}"
    if isinstance(function, AtLeast):
        return f"At least {function.k} of {counted(len(function.functions) * function.count, 'part')}"
    name = function.label
    return f"{name} ({len(function.functions)})" if isinstance(function, Composite) else name


def _written(kind: str) -> str:
    return "Log10-normal" if kind == LogNormal.kind else DISTRIBUTIONS[kind].label


def _letters(name: str) -> str:
    return re.sub("[^a-z0-9]", "", name.lower())


def _percentiles(terms: list[str]) -> Percentiles:
    fields: dict[str, Any] = {"percentiles": [], "values": []}
    for term in terms:
        key, colon, entry = (part.strip() for part in term.partition(":"))
        if not colon:
            raise InputError("Write each percentile with its value, as in Percentiles(5%: 1, 50%: 2, 95%: 4).")
        if key in ("fit", "scale"):
            fields[key] = entry
        else:
            fields["percentiles"].append(parse_number(key.removesuffix("%")))
            fields["values"].append(parse_number(entry))
    return Percentiles(**fields)
