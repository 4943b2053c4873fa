"""Low, likely and high values of a probability or a loss: reading, checking and writing them."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any, Literal

from damrisk_nb.model.base import as_number
from damrisk_nb.model.errors import FieldError, InputError, shown, suggest
from damrisk_nb.model.functions import check_probability
from damrisk_nb.model.numbers import format_exact, format_number, parse_number
from damrisk_nb.model.values import VERBAL, Distribution, Triangular, stated

Quantity = Literal["probability", "loss"]
Point = float | str  # a number, or a verbal descriptor
POINTS = ("low", "likely", "high")


def read_number_or_words(entry: Any) -> Point:
    """A number in any notation, or a verbal descriptor, which stays in words."""
    if isinstance(entry, str):
        words = " ".join(entry.lower().split())
        if words in VERBAL:
            return words
        if words and not any(character.isdigit() for character in words):
            raise FieldError(f"{shown(entry)} is neither a number nor a verbal descriptor. {suggest(entry, VERBAL)}")
        try:
            entry = parse_number(entry)
        except InputError as error:
            raise FieldError(str(error)) from None
    return as_number(entry)


def read_point(entry: Any, quantity: Quantity = "probability") -> Point:
    """A probability from 0 to 1 or in words, or a loss of 0 or more."""
    if quantity == "loss" and isinstance(entry, str) and ("%" in entry or not any(map(str.isdigit, entry))):
        raise FieldError(f"{shown(entry)} is not a loss. Give a number, such as 12 or 0.5.")
    point = read_number_or_words(entry)
    check_value(point, quantity)
    return point


def check_value(value: Point | Distribution, quantity: Quantity, path: tuple[str, ...] = ()) -> None:
    if quantity == "probability":
        check_probability(value, path)
    elif (least := min(stated(value))) < 0:
        raise FieldError(f"{shown(least)} is a negative loss. Give 0 or more.", path)


def three_points(low: Any, likely: Any, high: Any, quantity: Quantity = "probability") -> dict[str, Any]:
    """Entries as checked values by name. A likely value alone stands for all three."""
    points: dict[str, Any] = {}
    for name, entry in zip(POINTS, (low, likely, high), strict=True):
        try:
            blank = entry is None or (isinstance(entry, str) and not entry.strip())
            points[name] = None if blank else read_point(entry, quantity)
        except FieldError as error:
            raise FieldError(error.reason, (name,)) from None
    if points["likely"] is not None and points["low"] is None and points["high"] is None:
        return dict.fromkeys(POINTS, points["likely"])
    _check_order(points)
    return points


def _check_order(points: Mapping[str, Point | None]) -> None:
    for lower, upper, blamed in (("low", "high", "low"), ("low", "likely", "low"), ("likely", "high", "high")):
        a, b = points[lower], points[upper]
        if a is not None and b is not None and stated(a)[0] > stated(b)[0]:
            reason = f"The {lower} value, {written(a)}, is above the {upper} value, {written(b)}. Put them in order."
            raise FieldError(reason, (blamed,))
    for name in ("likely", "low", "high"):
        if points[name] is None:
            raise FieldError("A value is missing. Give all three, or the likely value alone.", (name,))


def triangle(low: float, likely: float, high: float) -> float | Distribution:
    """Three values as the study holds them."""
    return likely if low == high else Triangular(min=low, mode=likely, max=high)


def first_fall(curve: Iterable[tuple[str, Mapping[str, Point]]]) -> str:
    """A sentence on where a curve, given as its loads' names and points, falls as the load rises; or nothing."""
    steps = list(pairwise(curve))
    for name in ("likely", "low", "high"):
        for (lower, before), (higher, after) in steps:
            if stated(after[name])[0] < stated(before[name])[0]:
                return (
                    f"The {name} value falls as the load rises: from {written(before[name])} at {lower} to "
                    f"{written(after[name])} at {higher}."
                )
    return ""


def typed(point: Point) -> str:
    """A value as someone would type it: 0.03, unlikely, or 1 in 300 where decimals would not end."""
    if isinstance(point, str):
        return point
    if point != float(f"{point:.9g}") and 0 < point < 1:
        odds = Fraction(1 / point).limit_denominator(1000) if point > 1e-15 else Fraction(0)
        if odds and math.isclose(1 / odds, point, rel_tol=1e-15):
            return f"{odds.denominator} in {odds.numerator:,}"
    return format_exact(float(f"{point:.12g}"))


def written(point: Point) -> str:
    """A value as it was given, with the number that words stand for: "unlikely (0.1)"."""
    return f"{point} ({format_exact(VERBAL[point])})" if isinstance(point, str) else typed(point)


def rounded(number: float) -> str:
    """Three figures, in decimals as far down as a team's estimates usually go."""
    text = format_number(number)
    return f"{Decimal(text):f}" if 1e-4 <= number < 1 else text
