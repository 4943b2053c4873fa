"""What changed between two versions of a study, and what each change did to the risk."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.model.addresses import item_address, join, split
from damrisk_nb.model.base import Model, plain
from damrisk_nb.model.errors import InputError, shown, study_remedy
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import Branch
from damrisk_nb.model.values import Distribution

from .alternatives import Progress, fall
from .describing import describe, spoken
from .verdict import verdict, wording

if TYPE_CHECKING:
    import pandas as pd

_TEXT = (
    "name",
    "notes",
    "more_likely",
    "less_likely",
    "author",
    "date",
    "revision",
    "load_name",
    "load_unit",
    "unit",
    "segment",
)
_WITHOUT_RISK = ("alternatives", "what_if", "economics", "guideline")  # of a study
_UNSAID = ("response", "functions", "function", "branches", "modes", "components", "transforms")
_ROWS_TOLD = 4
_LONGEST_TEXT = 120
_COLUMNS = ("address", "before", "after", "input", "change", "failure_probability_change", "incremental_change", "note")


class _Change(NamedTuple):
    address: str  # in the earlier study
    before: Any
    after: Any
    words: str
    kind: str = "value"  # or "text", "name" or "order"


def diff(before: Study, after: Study, *, progress: Progress | None = None) -> pd.DataFrame:
    """List the inputs that differ between two versions of a study, with the change in risk due to each.

    Each change is made alone to the earlier study. Changes that make no sense apart, such as a table's loads and its
    values, are made together. Changes to one pathway multiply, so the rows need not add up to the whole change.

    Parameters
    ----------
    before, after : Study
        The earlier and the later version.
    progress : callable, optional
        Called with the changes done and their number. It may raise to cancel.

    Returns
    -------
    pandas.DataFrame
        A row for each changed input, in the study's order. ``address`` is its place in the earlier study, and
        ``before`` and ``after`` are its values as a study file holds them (None where it is added or removed).
        ``input`` and ``change`` say the same in plain words. ``failure_probability_change`` and ``incremental_change``
        are annual, and above 0 for a rise. They are NaN where ``note`` says why. ``attrs["before"]`` and
        ``attrs["after"]`` hold each version's totals and verdict, and ``attrs["together"]`` the part of the whole
        change that the rows leave, because changes act on each other.

    Examples
    --------
    >>> dam = dr.example()
    >>> table = dr.diff(dam, dam.with_changes({"Flood/hazard/factor": 2}))
    >>> table.loc[0, ["address", "before", "after", "change"]].tolist()
    ['Flood/hazard/factor', 1, 2, 'From 1 to 2']
    """
    import pandas as pd

    for study in (before, after):
        if not isinstance(study, Study):
            raise InputError(f"diff takes two studies, but was given {shown(study)}. {study_remedy(study)}")
    changes = list(_between(before, after, ""))
    first, last = _analyzed(before), _analyzed(after)
    effects = _effects(before, first, changes, progress)
    rows = [
        (each.address, plain(each.before), plain(each.after), _input_words(each.address), each.words, *effect)
        for each, effect in zip(changes, effects, strict=True)
    ]
    table = pd.DataFrame(rows, columns=list(_COLUMNS), dtype=object)
    table = table.astype({"failure_probability_change": float, "incremental_change": float})
    table.attrs = {"before": _totals(first), "after": _totals(last), "together": {}}
    for name in ("failure_probability", "incremental") if first and last else ():
        start, end = (table.attrs[side][name] for side in ("before", "after"))
        table.attrs["together"][name] = -fall(start + float(table[f"{name}_change"].sum()), end) + 0.0
    return table


def _analyzed(study: Study) -> Result | None:
    try:
        return analyze(study, warn=False)
    except InputError:  # a draft may have no answer yet, and its changes are still worth listing
        return None


def _totals(result: Result | None) -> dict[str, Any]:
    if result is None:
        return {"failure_probability": math.nan, "incremental": math.nan, "verdict": "No result", "doubts": []}
    words = wording(verdict(result))
    totals = {"failure_probability": result.failure_probability, "incremental": result.risk.incremental}
    return totals | {"verdict": words.headline, "doubts": list(words.doubts)}


def _effects(
    study: Study, base: Result | None, changes: Sequence[_Change], progress: Progress | None
) -> list[tuple[float, float, str]]:
    """Each change's effect on the failure probability and the incremental risk, with a note where it has none."""
    effects: dict[int, tuple[float, float, str]] = {}
    renames = {each.address: each.after for each in changes if each.kind == "name"}
    moving = [row for row, each in enumerate(changes) if _can_move_risk(each)]
    for done, row in enumerate(moving):
        if progress:
            progress(done, len(moving))
        if row in effects:
            continue
        effects[row] = math.nan, math.nan, "Its effect alone cannot be worked out."
        for group in _groups(row, changes, [other for other in moving if other == row or other not in effects]):
            made = {changes[other].address: changes[other].after for other in group}
            if base and (result := _with_changes(study, made) or _with_changes(study, renames | made)):
                totals = (
                    (base.failure_probability, result.failure_probability),
                    (base.risk.incremental, result.risk.incremental),
                )
                note = f"Counted with “{_input_words(changes[row].address)}”."
                effects |= dict.fromkeys(group, (math.nan, math.nan, note))
                others = f"With {len(group) - 1:,} other change{'s' * (len(group) > 2)} that it needs." * (
                    len(group) > 1
                )
                effects[row] = -fall(*totals[0]) + 0.0, -fall(*totals[1]) + 0.0, others
                break
    return [effects.get(row, (0.0, 0.0, "")) for row in range(len(changes))]


def _can_move_risk(change: _Change) -> bool:
    return change.kind == "value" and split(change.address)[0] not in _WITHOUT_RISK


def _groups(row: int, changes: Sequence[_Change], free: Sequence[int]) -> Iterator[list[int]]:
    """The change alone, then with each other change of its component, and then with all those under each parent."""
    steps = split(changes[row].address)
    paths = {other: split(changes[other].address) for other in free}
    columns = [other for other, path in paths.items() if path[:-1] == steps[:-1] and path[-1] in ("x", "y", "p")]
    least = columns if steps[-1] == "x" else [row]  # new loads belong with their new values
    yield least
    for depth in range(len(steps) - 1, -1, -1):
        near = [other for other, path in paths.items() if path[:depth] == steps[:depth] and other not in least]
        yield from ([*least, other] for other in near[:10] if len(near) > 1)
        if near:
            yield [*least, *near]


def _with_changes(study: Study, changes: Mapping[str, Any]) -> Result | None:
    try:
        return _analyzed(study.with_changes(changes))
    except InputError:
        return None


def _between(old: Any, new: Any, address: str, field: str = "") -> Iterator[_Change]:
    if old == new:
        return
    if field in _TEXT:
        yield _Change(address, old, new, _text_words(old, new, field), "name" if field == "name" else "text")
    elif isinstance(old, Model) and not isinstance(old, Distribution) and type(old) is type(new):
        for name, value in old.__dict__.items():
            other = getattr(new, name)
            if name == "draws_from":  # bookkeeping, and no input
                continue
            if value != other and _are_parts(value) and _are_parts(other):
                yield from _between_lists(old, name, other, address)
            else:
                yield from _between(value, other, join(address, name), name)
    elif field == "variables":
        for name in {**old, **new}:
            yield from _between(old.get(name), new.get(name), join(address, name))
    else:
        yield _Change(address, old, new, _value_words(old, new, field))


def _are_parts(value: Any) -> bool:
    """Whether a value is a list of parts, such as modes or functions, and not a column of numbers."""
    return isinstance(value, tuple) and (
        not value or any(isinstance(item, Model) and not isinstance(item, Distribution) for item in value)
    )


def _between_lists(owner: Model, field: str, new: tuple[Any, ...], address: str) -> Iterator[_Change]:
    old = getattr(owner, field)
    old_names, new_names = ([getattr(item, "name", "") for item in items] for items in (old, new))
    if field in ("functions", "p") or not all(
        old_names + new_names
    ):  # these are matched with weights or outcomes by row
        if len(old) != len(new):
            yield _Change(join(address, field), old, new, f"From {len(old):,} to {len(new):,} parts")
        for row in range(len(old)) if len(old) == len(new) else ():
            yield from _between(old[row], new[row], item_address(address, owner, field, row))
        return
    added = {item.name: item for item in new if item.name not in old_names}
    for row, item in enumerate(old):
        at = item_address(address, owner, field, row)
        if item.name in new_names:
            yield from _between(item, new[new_names.index(item.name)], at)
        elif heir := next((other for other in added.values() if _succeeds(item, other, old, new)), None):
            yield from _succession(item, added.pop(heir.name), at)
        else:
            yield _Change(at, item, None, "Removed")
    for name, item in added.items():
        yield _Change(join(address, field, name), None, item, "Added" + _probability_words(item))
    if [name for name in old_names if name in new_names] != [name for name in new_names if name in old_names]:
        yield _Change(join(address, field), old_names, new_names, "Put in another order", "order")


def _succeeds(item: Any, other: Any, old: Sequence[Any], new: Sequence[Any]) -> bool:
    """Whether a new item takes the place of an old one: renamed, or with a step inserted or removed before it."""
    if _child(other, item.name) or _child(item, other.name):
        return True
    differing = [name for name, value in item.__dict__.items() if name not in _TEXT and value != getattr(other, name)]
    return not differing or (old.index(item) == new.index(other) and (len(differing) == 1 or len(old) == len(new) == 1))


def _succession(item: Any, heir: Any, address: str) -> Iterator[_Change]:
    if moved := _child(heir, item.name):
        inserted = heir.replace(branches=[item if each is moved else each for each in heir.branches])
        yield _Change(address, item, inserted, f"“{heir.name}” is inserted before it{_probability_words(heir)}")
        yield from _between(item, moved, address)
    elif kept := _child(item, heir.name):
        yield _Change(address, item, kept, f"Removed, so that “{kept.name}” takes its place")
        yield from _between(kept, heir, item_address(address, item, "branches", item.branches.index(kept)))
    else:
        yield from _between(item, heir, address)


def _child(item: Any, name: str) -> Branch | None:
    return next((each for each in item.branches if each.name == name), None) if isinstance(item, Branch) else None


def _probability_words(item: Any) -> str:
    return f", with a probability of {describe(item.p)}" if isinstance(item, Branch) else ""


def _value_words(old: Any, new: Any, field: str) -> str:
    if isinstance(old, tuple) and isinstance(new, tuple) and len(old) == len(new):
        rows = [row for row, (a, b) in enumerate(zip(old, new, strict=True)) if a != b]
        told = [f"row {row + 1} {_from_to(old[row], new[row])}" for row in rows[:_ROWS_TOLD]]
        text = "; ".join(told) + f"; and {len(rows) - len(told):,} more rows" * (len(rows) > len(told))
    elif isinstance(old, tuple) and isinstance(new, tuple):
        text = f"from {len(old):,} to {len(new):,} rows: now {describe(new)}"
    elif field == "changes":
        keys = [key for key in {**old, **new} if old.get(key, ...) != new.get(key, ...)]
        text = "it differs at " + "; ".join(_input_words(key) for key in keys)
    else:
        text = (
            f"set to {describe(new)}" if old in (None, "") else "removed" if new in (None, "") else _from_to(old, new)
        )
    return text[0].upper() + text[1:]


def _from_to(old: Any, new: Any) -> str:
    """With as many figures as it takes to show the difference."""
    digits = next((n for n in (6, 10) if describe(old, n) != describe(new, n)), 17)
    return f"from {describe(old, digits)} to {describe(new, digits)}"


def _text_words(old: Any, new: Any, field: str) -> str:
    def quote(value: Any) -> str:
        text = " ".join(("; ".join(value) if isinstance(value, tuple) else str(value)).split())
        return f"“{text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + '…'}”"

    if not new:
        return f"Removed: {quote(old)}"
    if isinstance(old, str) and old and field == "notes" and new.startswith(old):
        return f"Added: {quote(new[len(old) :])}"
    if not old or field in ("notes", "more_likely", "less_likely"):
        return f"Now {quote(new)}"
    return f"{'Renamed from' if field == 'name' else 'From'} {quote(old)} to {quote(new)}"


def _input_words(address: str) -> str:
    """A component, its mode, and the last names of the address. The middle of a long pathway is left out."""
    *parents, last = split(address)
    names = [spoken(step) if step.islower() and " " not in step else step for step in parents if step not in _UNSAID]
    names = [f"part {name}" if name.isdigit() else name for name in names]
    if len(names) > 3 and "response" in parents:
        names[2:-1] = []
    text = " › ".join([*names, spoken(last) if last.islower() else f"part {last}" if last.isdigit() else last])
    return text[0].upper() + text[1:]
