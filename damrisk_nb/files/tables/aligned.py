"""Headings over columns that are aligned with spaces, as in a PeakFQ report, matched to them by position."""

import re
from itertools import pairwise

from ...model.numbers import is_number

Span = tuple[int, int]

_MOST_HEADING_LINES = 4
_LINES_SEARCHED = 200
_WORD = re.compile(r"\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")


def align_headings(text: str, grid: list[list[str]]) -> list[list[str]]:
    """The grid with its heading lines replaced by one row, if they take several lines or do not split evenly."""
    lines = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n", _LINES_SEARCHED)
    lines = [line.expandtabs().replace("\xa0", " ") for line in lines[: min(len(grid), _LINES_SEARCHED)]]
    numbers = [index for index, line in enumerate(lines) if _is_numbers(line)]
    columns = _column_spans([lines[index] for index in numbers])
    if not columns:
        return grid
    heading_lines: list[int] = []
    for index in reversed(range(numbers[0])):
        line = lines[index]
        if not line.strip(" -=_"):
            if heading_lines:
                break
        elif len(heading_lines) < _MOST_HEADING_LINES and (not heading_lines or _is_heading(line, columns)):
            heading_lines.insert(0, index)
        else:
            break
    if not heading_lines or not _is_heading(lines[heading_lines[-1]], columns):
        return grid
    if heading_lines == [numbers[0] - 1] and sum(map(bool, grid[heading_lines[0]])) == len(columns):
        return grid
    parts = [_by_column(lines[index], columns) for index in heading_lines]
    headings = [" ".join(filter(None, words)) for words in zip(*parts, strict=True)]
    width = max(len(grid[0]), len(headings))
    emptied = [[""] * width for _ in range(heading_lines[0], numbers[0])]
    emptied[heading_lines[-1] - heading_lines[0]][: len(headings)] = headings
    return [*grid[: heading_lines[0]], *emptied, *grid[numbers[0] :]]


def _is_numbers(line: str) -> bool:
    words = line.split()
    return 2 <= len(words) <= 100 and all(map(is_number, words))


def _is_heading(line: str, columns: list[Span]) -> bool:
    """Whether wide gaps part the line, or it stands over the later columns only. A title does neither."""
    phrases = list(_PHRASE.finditer(line))
    return not line.startswith("#") and (len(phrases) > 1 or phrases[0].start() > columns[0][1])


def _column_spans(lines: list[str]) -> list[Span]:
    """Where each column's numbers start and end, or nothing if they do not line up."""
    rows = [[word.span() for word in _WORD.finditer(line)] for line in lines]
    if len(rows) < 2 or len(set(map(len, rows))) > 1:
        return []
    spans = [(min(start for start, _ in cells), max(end for _, end in cells)) for cells in zip(*rows, strict=True)]
    return spans if all(left[1] + 1 < right[0] for left, right in pairwise(spans)) else []


def _by_column(line: str, columns: list[Span]) -> list[str]:
    """A phrase heads each column that it stands over, unless it has one word for each."""
    found = [""] * len(columns)
    for phrase in _PHRASE.finditer(line):
        under = _columns_under(phrase.span(), columns)
        words = phrase[0].split()
        texts = words if len(words) == len(under) and not phrase[0].startswith("<") else [phrase[0]] * len(under)
        for index, text in zip(under, texts, strict=True):
            found[index] = f"{found[index]} {text.strip('<->= ')}".strip()
    return found


def _columns_under(span: Span, columns: list[Span]) -> list[int]:
    overlaps = [min(span[1], end) - max(span[0], start) for start, end in columns]
    nearest = max(range(len(columns)), key=overlaps.__getitem__)
    return [index for index, overlap in enumerate(overlaps) if overlap > 1 or index == nearest]
