"""How wide a text will be drawn, without a font at hand."""

import unicodedata
from functools import lru_cache


@lru_cache(maxsize=20_000)
def text_width(text: str, size: float) -> float:
    """Pixels that the longest line takes in Arial, a little on the generous side."""
    return size * max(sum(map(_character_width, line)) for line in text.split("\n"))


def _character_width(character: str) -> float:
    if character in " fijlt.,:;'|!/I":
        return 0.28
    if character in "r()-":
        return 0.34
    if character in "mwMW%@…—" or unicodedata.east_asian_width(character) in "WF":
        return 1.0 if character != "w" else 0.73
    return 0.74 if character.isupper() or character == "&" else 0.57 if character.isascii() else 0.66
