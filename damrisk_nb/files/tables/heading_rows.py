"""Each column's heading, from one row or from several with merged cells."""

import re
from collections.abc import Iterable
from itertools import pairwise

from .headings import understand
from .rows import UNITS, Row

_MOST_ROWS = 4
_UNIT_CELL = re.compile(rf"[(\[].*[)\]]|(?:{UNITS}|%|percent|\$|-+|1/y\w*|per year|1 in \w+)(?:[ ,]+n[ag]vd.*)?|", re.I)


def is_heading(row: Row, above: Row | None, numeric: set[int]) -> bool:
    """Whether a row that holds numbers is a heading, as "Stage, 5%, 50%, 95%" is. `above` is a row of words, if any."""
    numbers, others = row.numeric & numeric, [row.text(index) for index in numeric - row.numeric]
    if len(numbers) < 2 or not others:
        return False
    if above and all(map(_is_partial, others)):
        over = [above.text(index) for index in sorted(numbers)]
        is_merged = any(left and right in ("", left) for left, right in pairwise(over))
        all_headed = all(row.text(index) or above.text(index) for index in numeric - numbers)
        if is_merged and all_headed and (min(numeric) not in numbers or are_levels(row, numbers)):
            return True
    return are_levels(row, numbers) and any(understand(word).quantity for word in others if word)


def are_levels(row: Row, indexes: Iterable[int]) -> bool:
    """Whether the cells could all name percentiles."""
    return all(understand(row.text(index)).level is not None for index in indexes)


def read_headings(above: list[Row], numeric: set[int], width: int) -> tuple[list[str], int]:
    """The headings in the rows above the numbers, and how many of those rows come before them, as titles."""
    if not above or not any(above[-1].cells[index] != "" for index in numeric - {min(numeric)}):
        only_a_unit = (
            len(above) >= 2 and _UNIT_CELL.fullmatch(above[-1].text(min(numeric))) and _spans(above[-2], numeric)
        )
        if not only_a_unit:
            return [""] * width, len(above)
    headings, top = [above[-1].text(index) for index in range(width)], len(above) - 1
    while top and len(above) - top < _MOST_ROWS and _belongs(above[top - 1], headings, numeric):
        top -= 1
        headings = _joined(above[top], headings)
    return [heading.removeprefix("#").strip() or heading for heading in headings], top


def _spans(row: Row, numeric: set[int]) -> bool:
    return any(row.cells[index] != "" for index in numeric - {min(numeric)})


def _is_partial(text: str) -> bool:
    """Whether the text is empty, a unit or a statistic, and so does not say what its column holds."""
    meaning = understand(text)
    return bool(_UNIT_CELL.fullmatch(text) or (meaning.statistic and not meaning.quantity and not meaning.subject))


def _belongs(row: Row, headings: list[str], numeric: set[int]) -> bool:
    """Whether a row completes the headings below it. Otherwise it is a title."""
    if not _spans(row, numeric) or row.text(0).startswith("# "):
        return False
    first, *others = (headings[index] for index in sorted(numeric))
    if not all([first, *others]) or len(set(others)) < len(others) or all(map(_is_partial, [first, *others])):
        return True
    if row.cells[min(numeric)] == "":
        return not all(understand(text).quantity and not _is_partial(text) for text in others)
    # A title with a comma in it stands over the first columns only, or over headings that need no help.
    over_all = all(row.cells[index] != "" for index in numeric)
    named = sum(bool(understand(text).quantity) and not _is_partial(text) for text in (first, *others))
    if over_all and named < 2:
        joined = _joined(row, headings)
        return sum(bool(understand(joined[index]).quantity) for index in numeric) >= 2 and _is_short(row)
    return _is_partial(first) and bool(understand(row.text(min(numeric))).quantity)


def _is_short(row: Row) -> bool:
    return all(len(row.text(index).split()) <= 3 for index in range(len(row.cells)))


def _joined(row: Row, headings: list[str]) -> list[str]:
    """A merged cell is saved in its first column, and holds for the headings to its right that need it."""
    joined, merged = [], ""
    for index, below in enumerate(headings):
        meaning = understand(below)
        same_quantity = meaning.statistic and meaning.subject == understand(headings[index - 1]).subject
        needs_it = below and (_is_partial(below) or not meaning.quantity or same_quantity or headings.count(below) > 1)
        merged = row.text(index) or (merged if needs_it else "")
        joined.append(below if merged == below else f"{merged} {below}".strip())
    return joined
