"""The inputs of an explorer."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from damrisk_nb.model.errors import InputError
from damrisk_nb.widgets.base import Choice, Slider
from damrisk_nb.widgets.base.fields import Field

Input = Callable[..., Field]  # makes the field, given its on_change
_BUTTON_LETTERS = 40  # options that are longer than this together go in a list


def slider(label: str, value: float, low: float, high: float, *, log: bool = False, unit: str = "") -> Input:
    """A number from ``low`` to ``high``."""
    if not low <= value <= high:
        raise InputError(f'"{label}" starts at {value:g}, outside {low:g} to {high:g}. Widen its range.')
    return partial(Slider, label, value, low=low, high=high, log=log, minimum=low, maximum=high, unit=unit)


def probability(label: str, value: float, low: float = 0.001) -> Input:
    """A probability, on a logarithmic track from ``low`` to 1. Any from 0 to 1 can be typed."""
    return partial(Slider, label, value, low=low, high=1, log=True, probability=True)


def choice(label: str, options: Iterable[Any] | Mapping[str, Any], value: Any = None) -> Input:
    """One of several values, or of ``{name: value}``. It starts at ``value``, or else at the first."""
    if not isinstance(options, Mapping):
        options = {f"{option:,}" if isinstance(option, int) else str(option): option for option in options}
    if not options or (value is not None and value not in options.values()):
        raise InputError(f'"{label}" has no option to start at. Give options, with the starting value among them.')
    start = next(iter(options.values())) if value is None else value
    return partial(Choice, label, options, start, buttons=sum(len(name) + 6 for name in options) <= _BUTTON_LETTERS)
