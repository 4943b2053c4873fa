"""How wide a text will be drawn, without a font at hand."""

import unicodedata
from functools import lru_cache

# In ems, for the characters that are far from the usual width.
_GROUPS = {
    "ijl'": 0.28,
    " .,I": 0.32,
    "f:;|/-": 0.36,
    "tr()!": 0.41,
    "csz": 0.55,
    "kvxy": 0.6,
    "ae": 0.62,
    "EFLPSTY": 0.67,
}
_GROUPS |= {"w×=+<>": 0.84, "M": 0.87, "mW%@…—": 1.0}
_WIDTHS = {character: width for characters, width in _GROUPS.items() for character in characters}


@lru_cache(maxsize=20_000)
def text_width(text: str, size: float) -> float:
    """Pixels that the longest line takes in DejaVu Sans, which is the widest font that a chart falls back on."""
    return size * max(sum(map(_character_width, line)) for line in text.split("\n"))


def _character_width(character: str) -> float:
    if width := _WIDTHS.get(character):
        return width
    if unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.79 if character.isupper() or character == "&" else 0.64 if character.isascii() else 0.7
