"""Whether an answer is right, and if it is not, what probably went wrong."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import parse_number

from .writing import figures

TOLERANCE = 0.01  # twice what rounding to three figures can cost
_NEARLY = 0.05


class Mark(NamedTuple):
    right: bool
    message: str


def mark(entry: str, answer: float | str, mistakes: Mapping[Any, str], unit: str = "") -> Mark:
    """Mark what was typed or chosen. Text that is not a number, where one is wanted, raises ``InputError``."""
    if isinstance(answer, str):
        if not entry:
            raise InputError("Choose an answer first.")
        return Mark(True, f"Right: {answer}.") if entry == answer else wrong(mistakes.get(entry, "Try another."))
    given = parse_number(entry.strip().removesuffix(unit))
    if near(given, answer):
        return Mark(True, f"Right: {figures(answer)} {unit}".strip() + ".")
    # The surest explanation comes first. Mere closeness is last, since a wrong method can land near the answer.
    return wrong(
        _known_mistake(given, answer, mistakes, TOLERANCE)
        or _common_slip(given, answer)
        or _known_mistake(given, answer, mistakes, _NEARLY)
        or _distance(given, answer)
    )


def check_mistakes(answer: float | str, mistakes: Mapping[Any, str]) -> None:
    """A mistake that could be marked right would teach it."""
    for mistake in mistakes:
        if mistake == answer if isinstance(answer, str) else near(mistake, answer, 2 * TOLERANCE):
            raise InputError(f"The mistake {mistake} cannot be told from the answer {answer}. Change the numbers.")


def wrong(hint: str) -> Mark:
    return Mark(False, f"Not yet. {hint}")


def near(given: float, wanted: float, tolerance: float = TOLERANCE) -> bool:
    return abs(given - wanted) <= tolerance * abs(wanted) + 1e-300


def _known_mistake(given: float, answer: float, mistakes: Mapping[Any, str], tolerance: float) -> str:
    """The hint of the nearest mistake, if the entry is near it and not nearer to the answer."""
    known = [each for each in mistakes if near(given, each, tolerance) and abs(given - each) < abs(given - answer)]
    return mistakes[min(known, key=lambda each: abs(given - each))] if known else ""


def _common_slip(given: float, answer: float) -> str:
    if 0 < answer < 1:
        if given > 1 and near(given / 100, answer):
            return "That looks like a percentage. Add the % sign, or divide by 100."
        if given > 1 and near(1 / given, answer):
            return 'That is one over the answer. Write "1 in" before it, or give the fraction.'
        if near(1 - given, answer):
            return "That is one minus the answer. Did you find the chance that it does not happen?"
    if given * answer > 0:
        decades = math.log10(abs(given)) - math.log10(abs(answer))
        if round(decades) and abs(decades - round(decades)) <= math.log10(1 + TOLERANCE):
            return "The digits are right, but the power of ten is not."
    return ""


def _distance(given: float, answer: float) -> str:
    if near(given, answer, _NEARLY):
        return "That is close. Keep more figures as you work, and give three in the answer."
    return f"That is too {'high' if given > answer else 'low'}. Try again, or open the worked solution."
