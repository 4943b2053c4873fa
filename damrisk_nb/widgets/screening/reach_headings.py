"""Which of a reach's entries a pasted column holds, and in what unit, by its heading."""

import re
import unicodedata
from typing import NamedTuple

from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.screening.categories import FOOT, Units

LEFT_OUT = "left out"
_FIELDS = {  # each must match the whole heading, less its unit
    "name": r"(?:downstream )?(?:reach|location|area|community|town|zone|place|site|name)(?: name)?",
    "population": r"(?:number of |no of )?(?:people|persons|population|pop|residents|par)(?: at risk)?(?: par)?",
    "residences": r"(?:number of |no of )?(?:homes|houses|residences|households|dwellings)(?: at risk| flooded)?",
    "depth": r"(?:(?:max|maximum|peak|flood|water|inundation) )*depth",
    "dv": r"(?:(?:max|maximum|peak) )?(?:dv|d [x×]? ?v|depth (?:x |× |times )?velocity)",
    "breach_flow": r"(?:(?:peak|breach|max) )*(?:flow|discharge|outflow|q)",
    "top_width": r"(?:(?:top|flood|floodplain|valley) )*width",
    "severity": r"(?:flood )?severity",
    "warning_minutes": r"(?:warning|excess response|lead)(?: time)?|time to spare|wt",
    LEFT_OUT: r"mode|notes?|comments?|remarks?|fatality rate|(?:potential )?(?:life loss|loss of life)|lol|pll",
}
# Each unit's size in metres, or in minutes.
_LENGTHS = {"ft": FOOT, "feet": FOOT, "m": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01, "in": FOOT / 12}
_SIZES: dict[str, dict[str, float]] = {
    "depth": _LENGTHS,
    "top_width": _LENGTHS | {"km": 1000.0, "mi": 5280 * FOOT, "miles": 5280 * FOOT},
    "dv": {"ft2/s": FOOT**2, "sqft/s": FOOT**2, "m2/s": 1.0},
    "breach_flow": {"cfs": FOOT**3, "ft3/s": FOOT**3, "kcfs": 1000 * FOOT**3, "m3/s": 1.0, "cms": 1.0, "cumecs": 1.0},
    "warning_minutes": dict.fromkeys(("min", "mins", "minutes"), 1.0)
    | dict.fromkeys(("h", "hr", "hrs", "hours"), 60.0),
}
_US_UNITS = {"depth": FOOT, "top_width": FOOT, "dv": FOOT**2, "breach_flow": FOOT**3}
_COUNTS = ("", "people", "persons", "par", "no", "#", "count", "number")
_KNOWN_UNITS = "|".join(sorted({re.escape(unit) for sizes in _SIZES.values() for unit in sizes}))


class ReachColumn(NamedTuple):
    """A field of `Reach`, or `LEFT_OUT`, and the factor that brings its numbers to the register's units."""

    field: str
    factor: float = 1.0


def field_of(heading: str) -> str | None:
    """The field that a heading names, if it names one."""
    words, _ = _split(heading)
    return next((field for field, pattern in _FIELDS.items() if re.fullmatch(pattern, words)), None)


def column_of(heading: str, field: str, units: Units) -> ReachColumn:
    """A column that is known to hold a field. A unit in its heading is converted, or refused if it is not known."""
    _, unit = _split(heading)
    if not unit or field in (LEFT_OUT, "name", "severity") or (field not in _SIZES and unit in _COUNTS):
        return ReachColumn(field)
    sizes = _SIZES.get(field, {})
    if unit not in sizes:
        remedy = f"Use one of: {', '.join(sizes)}." if sizes else "Give a plain count, under a plain heading."
        raise InputError(
            f"Nothing was pasted: {shown(unit)} in the heading {shown(heading)} is not understood. {remedy}"
        )
    return ReachColumn(field, sizes[unit] / (_US_UNITS.get(field, 1.0) if units == "US" else 1.0))


def _split(heading: str) -> tuple[str, str]:
    """A heading's words and its unit, both in plain lower case."""
    text = unicodedata.normalize("NFKC", heading).casefold().replace("^", "").strip()
    found = re.search(rf"[(\[](.*?)[)\]]$|(?:,| in)? ({_KNOWN_UNITS})\.?$", text)
    words = " ".join(re.findall(r"[^\W_]+|×", text[: found.start()] if found else text))
    return words.removeprefix("or "), re.sub(r"[ .]", "", found[1] or found[2] or "") if found else ""
