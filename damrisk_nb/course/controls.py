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
    """An explorer's input: a number on a slider.

    Parameters
    ----------
    label : str
    value, low, high : float
        Where it starts, and the ends of its track.
    log : bool
        Whether the track is logarithmic.
    unit : str, optional

    Returns
    -------
    callable
        To be given to `Explorer` as a keyword.

    Examples
    --------
    >>> from damrisk_nb import course
    >>> course.Explorer("Loss", lambda n: [course.text("{} lives", n)], n=course.slider("N", 20, 1, 100)).value
    {'n': 20}
    """
    if not low <= value <= high:
        raise InputError(f'"{label}" starts at {value:g}, outside {low:g} to {high:g}. Widen its range.')
    return partial(Slider, label, value, low=low, high=high, log=log, minimum=low, maximum=high, unit=unit)


def probability(label: str, value: float, low: float = 0.001) -> Input:
    """An explorer's input: a probability on a logarithmic slider. Any from 0 to 1 can be typed.

    Parameters
    ----------
    label : str
    value : float
        Where it starts.
    low : float
        The low end of its track, which runs to 1.

    Returns
    -------
    callable
        To be given to `Explorer` as a keyword.

    Examples
    --------
    >>> from damrisk_nb import course
    >>> course.Explorer("Load", lambda p: [course.text("{} a year", p)], p=course.probability("P", 0.01)).value
    {'p': 0.01}
    """
    return partial(Slider, label, value, low=low, high=1, log=True, probability=True)


def choice(label: str, options: Iterable[Any] | Mapping[str, Any], value: Any = None) -> Input:
    """An explorer's input: one of several values.

    Parameters
    ----------
    label : str
    options : list or dict
        The values, or ``{name: value}``.
    value : optional
        Where it starts. By default, at the first option.

    Returns
    -------
    callable
        To be given to `Explorer` as a keyword.

    Examples
    --------
    >>> from damrisk_nb import course
    >>> course.Explorer("Gates", lambda n: [course.text("{} gates", n)], n=course.choice("Gates", [2, 3])).value
    {'n': 2}
    """
    if not isinstance(options, Mapping):
        options = {f"{option:,}" if isinstance(option, int) else str(option): option for option in options}
    if not options or (value is not None and value not in options.values()):
        raise InputError(f'"{label}" has no option to start at. Give options, with the starting value among them.')
    start = next(iter(options.values())) if value is None else value
    return partial(Choice, label, options, start, buttons=sum(len(name) + 6 for name in options) <= _BUTTON_LETTERS)
