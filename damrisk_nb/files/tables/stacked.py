"""Long tables, in which several curves stand one below another and a column tells them apart."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Literal

from .headings import day_and_night
from .iterations import FEWEST_UNASKED
from .question import TableQuestion
from .rows import Column, cell_text

ONE_CURVE = "all rows as one curve"
_REMARK = re.compile(r"note|comment|remark|descri|source|basis|method|date", re.IGNORECASE)
_NAMES_A_CURVE = re.compile(
    r"reach|categor|scenario|case|plan|alternative|mode|site|zone|area|curve|type|time|day|breach|season|year", re.I
)
_NEVER_SUMMED = re.compile(r"breach|fail|scenario|case|plan|alternative|time|season|year|statistic|percentile", re.I)
_TOTAL = re.compile(r"\b(?:total|sum|all)\b", re.IGNORECASE)
_MOST_COMBINED = 4  # columns


@dataclass(frozen=True)
class Curve:
    """The rows of one curve."""

    name: str
    rows: list[int]


@dataclass(frozen=True)
class Combination:
    """Losses that are added, or that hold by day and by night."""

    name: str
    kind: Literal["sum", "day and night"]
    parts: "list[Curve | Combination]"


@dataclass(frozen=True)
class _Labels:
    """A column that tells curves apart, with a label for every row."""

    column: Column
    of_row: list[str]

    @property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.of_row))

    @property
    def combined_as(self) -> Literal["sum", "day and night"] | None:
        """How its losses can be put together. Those of different scenarios cannot be added, nor can a total."""
        if len(self.distinct) == 2 and day_and_night(self.distinct):
            return "day and night"
        words = " ".join(self.distinct)
        return None if _NEVER_SUMMED.search(f"{self.column.heading} {words}") or _TOTAL.search(words) else "sum"


def choose_curve(
    others: list[Column], loads: Sequence[float], values: Sequence[float], as_: str, answer: str | None
) -> tuple[Curve | Combination, list[Column]]:
    """The rows to read, and which of the `others`, the columns not yet used, tell curves apart."""
    everything = Curve("", list(range(len(loads))))
    has_iterations = as_ != "hazard" and min(Counter(loads).values()) >= FEWEST_UNASKED
    labelled = [_Labels(column, _filled_down(column)) for column in others]
    keys = _without_aliases([each for each in labelled if _tells_apart(each, loads, values, as_, has_iterations)])
    if keys:
        names = " and ".join(each.column.name for each in keys)
        problem = f"The table holds more than one curve, told apart by {names}."
        curves = dict(_offered(keys, everything.rows, as_ == "consequence"))
    else:
        problem = "The loads start again partway down, so the table seems to hold more than one curve."
        curves = {} if has_iterations else _runs(loads, values, as_)
    if not curves and answer is None:
        return everything, []
    curves[ONE_CURVE] = everything

    wanted = " ".join(str(answer).lower().split())
    matches = [name for name in curves if name == answer] or [name for name in curves if name.lower() == wanted]
    matches = matches or [name for name in curves if wanted == "sum" and name.startswith("sum over ")]
    if answer is None or len(matches) != 1:
        problem = problem if answer is None else f'No one curve is named "{answer}".'
        raise TableQuestion(f"{problem} Which should be read?", "curve", {name: name for name in curves})
    return curves[matches[0]], [each.column for each in keys]


def _filled_down(column: Column) -> list[str]:
    """A label that is written once, or in a merged cell, holds for the rows below it. Letter case does not count."""
    spellings: dict[str, str] = {}
    labels = ["(blank)"]
    for text in map(cell_text, column.cells):
        folded = unicodedata.normalize("NFKC", text).casefold().rstrip(".")
        labels.append(spellings.setdefault(folded, text) if text else labels[-1])
    return labels[1:]


def _tells_apart(
    labels: _Labels, loads: Sequence[float], values: Sequence[float], as_: str, has_iterations: bool
) -> bool:
    column, sizes = labels.column, Counter(labels.of_row)
    groups: dict[str, set[float]] = defaultdict(set)
    for label, load in zip(labels.of_row, loads, strict=True):
        groups[label].add(load)
    ranges = sorted((min(group), max(group)) for group in groups.values() if len(group) > 1)
    overlap = any(first[1] > second[0] for first, second in pairwise(ranges))
    is_named = bool(_NAMES_A_CURVE.search(column.heading))
    if column.meaning.quantity == "iteration" and as_ != "hazard" and min(Counter(loads).values()) > 1:
        return False
    if _REMARK.search(column.heading):
        return overlap and not _is_one_curve(loads, values, as_)
    if column.holds_numbers:
        if has_iterations and not is_named:  # a count of iterations, or another of their results, is no label
            return overlap and len(sizes) < FEWEST_UNASKED and len(set(sizes.values())) == 1
        return len(ranges) == len(groups) > 1 and (overlap or is_named or not _is_one_curve(loads, values, as_))
    shares_a_load = sum(map(len, groups.values())) > len(set(loads))
    return len(ranges) > 1 or (shares_a_load and as_ != "hazard")


def _without_aliases(keys: list[_Labels]) -> list[_Labels]:
    """A code beside its name parts the rows in the same way, and need not be asked about twice."""
    kept: list[_Labels] = []
    for key in sorted(keys, key=lambda each: each.column.holds_numbers):
        pairs = (len(set(zip(key.of_row, other.of_row, strict=True))) for other in kept)
        if not any(count == len(key.distinct) == len(o.distinct) for count, o in zip(pairs, kept, strict=True)):
            kept.append(key)
    return sorted(kept, key=lambda each: each.column.number)


def _offered(keys: list[_Labels], rows: list[int], may_combine: bool) -> Iterator[tuple[str, Curve | Combination]]:
    """Each curve by its labels, and then each way to put curves together."""
    combinable = [key for key in keys if may_combine and key.combined_as][:_MOST_COMBINED]
    for count in range(len(combinable) + 1):
        for combined in combinations(combinable, count):
            fixed = [key for key in keys if key not in combined]
            outermost_first = sorted(combined, key=lambda key: key.combined_as == "sum")
            how = [
                "day and night" if key.combined_as != "sum" else f"sum over {_title(key)}" for key in outermost_first
            ]
            for labels, part in _grouped(fixed, rows).items():
                named = [
                    f"{_title(k)} {x}" if k.column.holds_numbers else x for k, x in zip(fixed, labels, strict=True)
                ]
                if curve := _combine("", outermost_first, part):
                    yield ", ".join([*named, *how]), curve


def _title(key: _Labels) -> str:
    return key.column.heading or key.column.name


def _grouped(keys: list[_Labels], rows: list[int]) -> dict[tuple[str, ...], list[int]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(key.of_row[row] for key in keys)].append(row)
    return groups


def _combine(name: str, keys: list[_Labels], rows: list[int]) -> Curve | Combination | None:
    """None if day or night is missing from the rows."""
    if not keys:
        return Curve(name, rows)
    groups = {label: part for (label,), part in _grouped(keys[:1], rows).items()}
    kind = keys[0].combined_as or "sum"
    if kind == "day and night":
        if not (pair := day_and_night(list(groups))):
            return None
        groups = {"Day": groups[pair[0]], "Night": groups[pair[1]]}
    parts = [_combine(label, keys[1:], part) for label, part in groups.items()]
    return Combination(name, kind, [part for part in parts if part]) if all(parts) else None


def _is_one_curve(loads: Sequence[float], values: Sequence[float], as_: str) -> bool:
    """Whether the rows, put in order, never turn back."""
    sign = -1 if as_ == "hazard" else 1
    ordered = [value for _, value in sorted(zip(loads, (sign * value for value in values), strict=True))]
    return ordered == sorted(ordered)


def _runs(loads: Sequence[float], values: Sequence[float], as_: str) -> dict[str, Curve | Combination]:
    """Curves that follow one another with no label: each is a sound curve, and together they are not."""
    rises = [after > before for before, after in pairwise(loads) if after != before]
    sign = 1 if 2 * sum(rises) >= len(rises) else -1
    starts = [0, *(row for row in range(1, len(loads)) if sign * loads[row] < sign * loads[row - 1]), len(loads)]
    spans = list(pairwise(starts))
    sound = all(len(set(loads[a:b])) > 1 and _is_one_curve(loads[a:b], values[a:b], as_) for a, b in spans)
    if len(spans) < 2 or not sound:
        return {}
    repeated = sum(len(set(loads[a:b])) for a, b in spans) - len(set(loads))
    differ = len(set(zip(loads, values, strict=True))) > len(set(loads))
    if _is_one_curve(loads, values, as_) and not (repeated > 1 and differ):
        return {}
    return {f"curve {number} ({b - a} rows)": Curve("", list(range(a, b))) for number, (a, b) in enumerate(spans, 1)}
