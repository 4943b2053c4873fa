"""A value as one line of text, such as ``Triangular(1, 2, 5)``, and back."""

import re
from typing import Any

from damrisk_nb.model.errors import InputError, shown, suggest
from damrisk_nb.model.functions import Composite, LoadFunction, Loads, Nonparametric, Parametric, Reference, Table
from damrisk_nb.model.numbers import format_exact, parse_number
from damrisk_nb.model.trees import EventTree, descend
from damrisk_nb.model.values import DISTRIBUTIONS, Distribution, Percentiles

from .words import DISTRIBUTION_NAMES, FUNCTION_NAMES, counted, parameter_name

_CALL = re.compile(r"([A-Za-z][\w -]*)\((.*)\)", re.DOTALL)
_WRITTEN = {**DISTRIBUTION_NAMES, "log_normal": "Log10-normal"}


def value_text(value: float | Distribution) -> str:
    """The text that ``parse_value`` reads back as an equal value."""
    if not isinstance(value, Distribution):
        return format_exact(value)
    if isinstance(value, Percentiles):
        points = zip(value.percentiles, value.values, strict=True)
        terms = [f"{format_exact(rank)}%: {format_exact(number)}" for rank, number in points]
        terms += [f"{field}: {word}" for field, word in value.stated_fields().items() if isinstance(word, str)]
    else:
        terms = [format_exact(number) for number in value.__dict__.values()]
    return f"{_WRITTEN[value.kind]}({', '.join(terms)})"


def parse_value(text: str) -> float | Distribution:
    """A number, or a distribution by its name and parameters. Semicolons may part them, beside decimal commas."""
    call = _CALL.fullmatch(text.strip())
    if not call:
        return parse_number(text)
    kinds = {_letters(name): kind for kind, name in _WRITTEN.items()}
    if _letters(call[1]) == "lognormal":
        raise InputError("Write Ln-normal(mean, SD), or Log10-normal(mean of log, SD of log): the two differ.")
    if _letters(call[1]) not in kinds:
        raise InputError(f"{shown(call[1])} is not a distribution. {suggest(call[1], _WRITTEN.values())}")
    kind = kinds[_letters(call[1])]
    terms = call[2].split(next((mark for mark in (";", ", ") if mark in call[2]), ","))
    if kind == "percentiles":
        return _percentiles(terms)
    fields = list(DISTRIBUTIONS[kind].model_fields)
    if len(terms) != len(fields):
        form = f"{_WRITTEN[kind]}({', '.join(map(parameter_name, fields))})"
        raise InputError(f"That gives {counted(len(terms), 'number')}. Write {form}.")
    return DISTRIBUTIONS[kind](**dict(zip(fields, map(parse_number, terms), strict=True)))


def describe(function: Any) -> str:
    """A value or a function in a few words."""
    if not isinstance(function, LoadFunction):
        return value_text(function)
    if isinstance(function, Table | Nonparametric):
        return f"Table of {counted(len(function.x), 'point')}"
    if isinstance(function, Loads):
        return counted(len(function.x), "separate load")
    if isinstance(function, Parametric):
        return value_text(function.distribution)
    if isinstance(function, EventTree):
        return f"Event tree of {counted(sum(1 for _ in descend(function)), 'branch', 'branches')}"
    if isinstance(function, Reference):
        return f"Same as {' in '.join(filter(None, (function.branch, function.mode)))}"
    name = FUNCTION_NAMES[function.kind]
    return f"{name} ({len(function.functions)})" if isinstance(function, Composite) else name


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
