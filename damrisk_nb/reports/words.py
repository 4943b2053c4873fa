"""Numbers for a reader with no statistics: two figures, and no exponents where they can be helped."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from damrisk_nb.model.numbers import format_number

RISKS = {
    "incremental": "Incremental risk",
    "background": "Background risk",
    "total": "Total risk",
    "failure": "Failure risk",
    "non_failure": "Non-failure risk",
}
QUANTITIES = {"failure_probability": "Annual failure probability", **RISKS}
INTERVENTION: dict[bool | str, str] = {
    True: "with intervention",
    False: "without intervention",
    "first_phase": "with routine intervention only",
    "second_phase": "with emergency intervention only",
}
_NEAR = 1.15  # within this factor of a limit, two figures would hide how near a value is
_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


class LossWords(NamedTuple):
    """What a study's first measure is called, so that money is never called lives."""

    if_it_fails: str = "Lives lost if it fails"
    yearly: str = "Expected lives lost a year"
    unit: str = "lives"
    risk: str = "risk to life"
    loss: str = "loss of life"

    @classmethod
    def other_than_lives(cls, name: str, unit: str) -> "LossWords":
        loss, units = uncapital(name), f" ({unit})" if unit else ""
        return cls(
            f"{capital(name)} if it fails{units}", f"Expected {loss} a year{units}", unit, f"expected {loss}", loss
        )

    def a_year(self, amount: float) -> str:
        return " ".join(filter(None, [about(amount), self.unit, "a year"]))


def about(x: float, digits: int = 2) -> str:
    """0.0036, 34, 9,500 or 41 million."""
    if not math.isfinite(x) or x == 0:
        return format_number(x)
    rounded = Decimal(f"{x:.{digits - 1}e}")
    if not -7 <= rounded.adjusted() < 15:
        return format_number(x, digits)
    for size, word in _LARGE:
        if abs(rounded) >= size:
            return f"{(rounded / int(size)).normalize():,f} {word}"
    return f"{rounded.normalize():,f}"


def beside(x: float, limit: float | None) -> str:
    """A value with as many figures as it takes to show which side of a limit it is on."""
    digits = 3 if limit and 1 / _NEAR < x / limit < _NEAR else 2
    while limit and not math.isclose(x, limit) and digits < 6 and about(x, digits) == about(limit, digits):
        digits += 1
    return about(x, digits)


def odds(p: float, limit: float | None = None) -> str:
    """1 in 9,500; or a percentage, for what is too likely to read well as odds."""
    if p <= 0:
        return "0"
    return percent(p) if p > 0.2 else f"1 in {beside(1 / p, limit and 1 / limit)}"


def percent(share: float) -> str:
    """A whole percentage that never rounds to all or nothing."""
    if share < 0:
        return f"-{percent(-share)}"
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 - 1e-12 else f"{share:,.0%}"


def times(ratio: float) -> str:
    """What goes before a thing that is compared with: "3.6 times", or "40% of"."""
    if ratio >= 1 - 1e-12:
        return f"{beside(ratio, 1)} times"
    return f"{beside(100 * ratio, 100)}% of" if ratio >= 0.01 else "under 1% of"


def lives(n: float) -> str:
    return "0" if n == 0 else "under 1" if n < 0.95 else about(n)


def listed(parts: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def quoted(name: str) -> str:
    return f"“{name}”"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def uncapital(text: str) -> str:
    """For the middle of a sentence. PGA stays PGA."""
    return text if text[1:2].isupper() else text[:1].lower() + text[1:]
