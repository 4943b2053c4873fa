"""The errors and the one warning that the package raises about a user's input."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

from pydantic import BaseModel

_ITEM_WORDS = {
    "branches": "branch",
    "entries": "entry",
    "functions": "part",
    "hypotheses": "hypothesis",
    "shared_losses": "shared loss",
}


class InputError(ValueError):
    """Bad input. The message names the place, the value and the remedy, and is fit to show as it is.

    Parameters
    ----------
    *args : str
        The message.

    Examples
    --------
    >>> try:
    ...     dr.Triangular(3, 2, 5)
    ... except dr.InputError as error:
    ...     print(error)
    The min of 3 is above the mode of 2. Keep the order min, mode, max.
    """


class FieldError(InputError):
    """Bad input at a place in a model. ``path`` holds field names and 0-based rows, and ``place`` words."""

    def __init__(self, reason: str, path: tuple[str | int, ...] = (), place: tuple[str, ...] | None = None) -> None:
        self.reason, self.path = reason, path
        self.place = tuple(f"row {s + 1}" if isinstance(s, int) else s for s in path) if place is None else place
        where = ", ".join(self.place)
        super().__init__(f"{where[0].upper()}{where[1:]}: {reason}" if where else reason)

    def __reduce__(self) -> tuple[Any, ...]:
        return FieldError, (self.reason, self.path, self.place)


class RiskWarning(UserWarning):
    """A result stands, but rests on something that the analyst should know about.

    Parameters
    ----------
    *args : str
        The message, which is also in the result's ``warnings``.

    Examples
    --------
    To stop at the first one:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=dr.RiskWarning):
    ...     result = dr.analyze(dr.example())
    """


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, str):
        value = value[:61].encode("utf-8", "backslashreplace").decode()
        return f'"{value}"' if len(value) <= 60 else f'"{value[:57]}..."'
    if value is None or isinstance(value, bool):
        return {None: "nothing", True: "true", False: "false"}[value]
    if isinstance(value, int):
        return str(value) if abs(value) < 10**20 else "a huge number"
    name = type(value).__name__
    return f"{'an' if name[0] in 'AEIOaeio' else 'a'} {name}"


def study_remedy(value: Any) -> str:
    """The remedy where a study was wanted and this was given."""
    if isinstance(value, str | PathLike):
        return "Open a file with load first."
    if isinstance(value, BaseModel):
        return "Modes go in a Component, and components in a Study, as in Study(name=..., components=[...])."
    return "Give the study itself, as Study or load returns it."


def suggest(word: Any, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else the choices."""
    names = list(known)
    by_lower = {name.lower(): name for name in names}
    near = difflib.get_close_matches(str(word)[:200].lower(), list(by_lower), n=1)
    if near:
        return f'Did you mean "{by_lower[near[0]]}"?'
    return f"Use one of: {', '.join(names[:40])}." if names else "There is none to choose from."


def one_of(what: str, value: Any, known: Iterable[str]) -> Any:
    """An argument that must be one of a few words."""
    names = list(known)
    if not isinstance(value, str) or value not in names:
        raise InputError(f"The {what} {shown(value)} is not known. {suggest(value, names)}")
    return value


def check_percentiles(low: float, high: float) -> None:
    if not 0 <= low <= high <= 100 or high <= 1:
        raise InputError(f"The percentiles are {shown(low)} and {shown(high)}. Give them as in 5 and 95.")


def check_aep(aep: float) -> None:
    if not 0 < aep < 1:
        raise InputError(f"The AEP of {shown(aep)} is not between 0 and 1. Give one such as 0.01.")


def under(error: FieldError, owner: Mapping[str, Any], path: Sequence[str | int]) -> FieldError:
    """The same error as the owner of the field sees it. Items that have names are called by them."""
    words: list[str] = []
    value: Any = owner
    for step in path:
        if isinstance(step, str):
            value = (
                (value.__dict__ if isinstance(value, BaseModel) else value).get(step) if _has_fields(value) else None
            )
            words.append(step)
            continue
        value = value[step] if isinstance(value, list | tuple) and step < len(value) else None
        name = value.get("name") if isinstance(value, dict) else getattr(value, "name", None)
        if _has_fields(value) and words and words[-1].endswith("s") and words[-1] != "values":
            item = _ITEM_WORDS.get(words[-1], words[-1][:-1])
            words[-1] = f"{item} {shown(name) if name and isinstance(name, str) else step + 1}"
        else:
            words.append(f"row {step + 1}")
    return FieldError(error.reason, (*path, *error.path), (*words, *error.place))


def _has_fields(value: Any) -> bool:
    return isinstance(value, dict | BaseModel)
