"""Numbers as engineers type and read them: 1E-4, 0.01%, 1/10,000, 1 in 10,000 and 0,0001."""

import math
import re
from decimal import Decimal
from typing import Literal

from .errors import InputError

DecimalMark = Literal[".", ","]

_MAX_LENGTH = 100
_EXAMPLES = "Write it like 0.25, 1,200, 1E-4, 0.01% or 1 in 10,000."
_PLAIN_CHARACTERS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2212\uff0d", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"\u2019": "'", "\u2044": "/"}
    | {chr(0xFEE0 + ord(character)): character for character in "0123456789.,%/+"}  # full-width forms
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SUPERSCRIPT_POWER = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+$")
_SIMPLE = re.compile(r"[+-]?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]+)?")
_RATIO = re.compile(r"(.+?) ?(?:/|:|-?in-?) ?(.+)")
_TERM = re.compile(
    r"(?P<sign>[+-]?) ?[$€£]? ?(?P<digits>[0-9.,' ]*?) ?"
    r"(?:(?:e|[x×*·] ?10 ?(?:\^|\*\*|(?=-))) ?(?P<power>[+-]?[0-9]+))? ?(?P<percent>%?)"
)
_POWER_OF_TEN = re.compile(r"^10 ?(?:\^|\*\*) ?(?=[+-]?[0-9]+$)")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?P<mark>[.,' ])[0-9]{3}(?:(?P=mark)[0-9]{3})*")


def parse_number(text: str, decimal: DecimalMark | None = None) -> float:
    """Read a finite number, or raise InputError with the cause.

    `decimal` is the decimal mark, where it is known. Otherwise 1,200 and 1.200 are read as this package writes
    them (1200 and 1.2), and a comma that cannot separate thousands (0,001 or 1,5) is a decimal comma.
    """
    shown = text.strip()
    if len(shown) > _MAX_LENGTH:
        raise InputError(f'"{shown[:20]}…" is too long to be a number. {_EXAMPLES}')
    if decimal != "," and _SIMPLE.fullmatch(shown):
        value = _to_float(shown, shown)
    else:
        plain = re.sub(" +", " ", shown.translate(_PLAIN_CHARACTERS)).strip().lower()
        if not plain:
            raise InputError(f"A number is needed here. {_EXAMPLES}")
        plain = _SUPERSCRIPT_POWER.sub(lambda power: "^" + power[0].translate(_SUPERSCRIPTS), plain)
        ratio = _RATIO.fullmatch(plain)
        value = _ratio(ratio[1], ratio[2], shown, decimal) if ratio else _term(plain, shown, decimal)
    if not math.isfinite(value):
        raise InputError(f'"{shown}" is too large to work with. Check its exponent.')
    return value + 0.0  # no negative zero


def is_number(text: str) -> bool:
    """Whether the text reads as a number with either decimal mark."""
    marks: tuple[DecimalMark, ...] = (".", ",")
    for mark in marks:
        try:
            parse_number(text, mark)
        except InputError:
            continue
        return True
    return False


def _ratio(top: str, bottom: str, shown: str, decimal: DecimalMark | None) -> float:
    if "%" in top + bottom:
        raise _not_a_number(shown)
    if decimal is None and "." in bottom and bottom.count(".") == 1 and _THOUSANDS.fullmatch(bottom):
        raise InputError(
            f'"{shown}" is ambiguous: {bottom} could be {float(bottom):g} or {bottom.replace(".", "")}. '
            "Write it without the point, or with fewer decimals."
        )
    numerator, denominator = _term(top, shown, decimal), _term(bottom, shown, decimal)
    if not 0 < denominator < math.inf:
        raise InputError(f'"{shown}" must divide by a number above zero, as in 1/10,000.')
    return numerator / denominator


def _term(text: str, shown: str, decimal: DecimalMark | None) -> float:
    match = _TERM.fullmatch(_POWER_OF_TEN.sub("1e", text))
    if not match:
        raise _not_a_number(shown)
    digits = match["digits"]
    if decimal is None:
        grouped = _THOUSANDS.fullmatch(digits)
        if digits.count(",") == 1 and grouped and match["percent"]:
            raise InputError(
                f'"{shown}" is ambiguous: the comma could mark decimals or thousands. '
                f"Write {digits.replace(',', '.')}% or {digits.replace(',', '')}%."
            )
        if grouped and not match["power"]:
            decimal = "," if digits.count(".") > 1 else "."
        else:
            decimal = "," if digits.rfind(",") > digits.rfind(".") else "."
    whole, _, fraction = digits.partition(decimal)
    if _THOUSANDS.fullmatch(whole) and not match["power"]:
        whole = re.sub("[^0-9]", "", whole)
    if not (whole + fraction).isdigit():
        raise _not_a_number(shown)
    # Shifting the exponent keeps 0.07% exactly equal to 7E-4; dividing by 100 would not.
    power = int(match["power"] or 0) - (2 if match["percent"] else 0)
    return _to_float(f"{match['sign']}{whole or 0}.{fraction or 0}e{power}", shown)


def _to_float(literal: str, shown: str) -> float:
    value = float(literal)
    if value == 0 and re.search("[1-9]", literal.lower().partition("e")[0]):
        raise InputError(f'"{shown}" is too small to work with. Check its exponent, or write 0.')
    return value


def _not_a_number(shown: str) -> InputError:
    return InputError(f'"{shown}" is not a number. {_EXAMPLES}')


def format_number(x: float, digits: int = 3) -> str:
    """Write a result to `digits` significant figures: 0.248, 1,250 or 1.2E-4.

    Whole digits are never dropped (a stage of 3,803 stays so), and what is just under 1 is not shown as 1.
    """
    x = float(x)
    if not math.isfinite(x):
        return "n/a" if math.isnan(x) else "∞" if x > 0 else "-∞"
    if x == 0:
        return "0"
    rounded = Decimal(f"{x:.{digits - 1}e}")
    while rounded == 1 and x < 1 and digits < 9:
        digits += 1
        rounded = Decimal(f"{x:.{digits - 1}e}")
    if not -2 <= rounded.adjusted() < 12:
        return _scientific(rounded)
    if abs(x) >= 10 ** (digits - 1):
        return f"{x:,.0f}"
    return f"{rounded.normalize():,f}"


def format_exact(x: float) -> str:
    """Write an input as the shortest text that parses back to the same float: 200, 200.001, 0.001 or 1E-4."""
    x = float(x)
    if x == 0 or not math.isfinite(x):
        return format_number(x)
    exact = Decimal(repr(x)).normalize()
    return f"{exact:f}" if -3 <= exact.adjusted() < 12 else _scientific(exact)


def format_one_in(p: float) -> str:
    """Write a probability as odds to three figures: 1 in 10,000."""
    if p <= 0 or not math.isfinite(p):
        return format_number(p)
    return f"1 in {format_number(float(f'{1 / float(p):.2e}'))}"


def _scientific(value: Decimal) -> str:
    return f"{value.normalize():E}".replace("E+", "E")
