"""Where the parts of a pasted block go in the table of modes.

The table's first row holds the load probabilities, its first column the modes' names, and its last their life loss.
"""

from collections.abc import Sequence
from itertools import count
from typing import Any

from damrisk_nb.methods.hill_sheet import Sheet
from damrisk_nb.model.errors import InputError, shown, suggest
from damrisk_nb.model.numbers import is_number
from damrisk_nb.widgets.base import Fixed
from damrisk_nb.widgets.base.entries import read_number

from .examples import ExampleNumbers
from .pasted import Block, Pasted

LOAD_ROW = "Load probability"
BY_LOAD = Fixed("by load")
Rows = list[list[Any]]


def is_whole(pasted: Pasted, row: int, over_example: bool) -> bool:
    """Whether a block is a worksheet, to take the place of this one, and not some rows for it."""
    if not (pasted.modes and pasted.width):
        return False
    if pasted.load_probability:
        return True
    return row <= 1 and (pasted.headed or (over_example and len(pasted.modes) > 1))


def replaced(pasted: Pasted, old: Sheet, invented: ExampleNumbers) -> tuple[list[str], Rows]:
    """The loads and rows of a whole pasted worksheet.

    What it lacks comes from the user's own loads and modes of the same names, and is otherwise 0.
    """
    same_loads = not pasted.load_probability and pasted.width == len(old.loads) and not invented.loads
    loads = pasted.loads or (list(old.loads) if same_loads else [f"Load {n + 1}" for n in range(pasted.width)])
    own = {name: p for name, p in zip(old.loads, old.load_probability, strict=True) if name not in invented.loads}
    own_losses = dict(zip(old.modes, old.life_loss, strict=True))

    def life_loss(row: int, name: str) -> Any:
        if pasted.life_loss:
            return pasted.life_loss[row]
        if pasted.life_loss_by_load:
            return BY_LOAD
        if name not in own_losses or name in invented.life_losses:
            return 0.0
        return own_losses[name][0] if len(set(own_losses[name])) == 1 else BY_LOAD

    losses_by_load(pasted)
    probabilities: list[Any] = [*pasted.load_probability] or [own.get(name, 0.0) for name in loads]
    first = [Fixed(LOAD_ROW), *probabilities, Fixed("")]
    return loads, [first, *([name, *pasted.response[i], life_loss(i, name)] for i, name in enumerate(pasted.modes))]


def patched(pasted: Pasted, loads: Sequence[str], rows: Rows, row: int, column: int) -> tuple[list[str], Rows]:
    """The table's loads and rows with a block laid over them from a cell. A named load goes to its own column."""
    loads, rows = list(loads), [list(cells) for cells in rows]
    if pasted.life_loss_by_load or (pasted.life_loss and isinstance(rows[-1][-1], Fixed)):
        raise InputError("Nothing was pasted: life loss that differs by load has a table of its own. Paste it there.")
    start = 0 if pasted.modes or pasted.load_probability else column - 1 if column else 0
    targets = _load_columns(pasted, loads, start, renaming=not pasted.modes)
    for cells in rows:
        cells[-1:-1] = [0.0] * (len(loads) + 2 - len(cells))

    def put(cells: list[Any], texts: Sequence[str]) -> None:
        for target, text in zip(targets, texts, strict=False):
            cells[1 + target] = text

    put(rows[0], pasted.load_probability)
    known = [cells[0] for cells in rows]
    by_name = bool(pasted.modes) and all(name in known for name in pasted.modes)
    first = max(row, 1 if pasted.modes or (pasted.life_loss and pasted.life_loss[0]) else 0)
    for number, texts in enumerate(pasted.response):
        at = known.index(pasted.modes[number]) if by_name else first + number
        while len(rows) <= at:
            rows.append(new_mode(rows))
        if pasted.modes and rows[at][0] != pasted.modes[number]:  # another mode, so nothing of the old one is its own
            rows[at] = [pasted.modes[number], *new_mode(rows)[1:]]
        put(rows[at], texts)
        if pasted.life_loss and at:
            rows[at][-1] = pasted.life_loss[number]
    return loads, rows


def patched_losses(block: Block, sheet: Sheet, rows: Rows, row: int, column: int) -> Rows | None:
    """The table of life loss by load with a block laid over it by its names, or nothing if it has no names."""
    named = len(block[0]) > 1 and not any(is_number(texts[0]) for texts in block)
    heading = block[0][named:]
    headed = len(block) > 1 and (
        (named and block[0][0] not in sheet.modes) or not any(map(is_number, heading)) or heading == list(sheet.loads)
    )
    if not (named or headed):
        return None
    body, rows = block[headed:], [list(cells) for cells in rows]
    at_rows = [_place_of(texts[0], sheet.modes, "mode") for texts in body] if named else range(row, row + len(body))
    start = 0 if named else column - 1
    at_columns = (
        [_place_of(text, sheet.loads, "load") for text in heading] if headed else range(start, start + len(heading))
    )
    if max(at_rows) >= len(rows) or max(at_columns) >= len(sheet.loads):
        raise InputError("Nothing was pasted: the block has more modes or loads than the worksheet. Add them first.")
    for r, texts in zip(at_rows, body, strict=True):
        for c, text in zip(at_columns, texts[named:], strict=True):
            rows[r][1 + c] = text
    return rows


def losses_by_load(pasted: Pasted) -> list[float]:
    """A pasted life loss for each load, which holds for every mode."""
    try:
        return [read_number(text, minimum=0) for text in pasted.life_loss_by_load]
    except InputError as error:
        raise InputError(f"Nothing was pasted. In the life loss: {error}") from None


def new_mode(rows: Rows) -> list[Any]:
    """A row that adds no risk."""
    name = unused_name("Mode", [cells[0] for cells in rows[1:]])
    return [name, *[0.0] * (len(rows[0]) - 2), BY_LOAD if len(rows) > 1 and rows[-1][-1] == BY_LOAD else 0.0]


def unused_name(word: str, taken: Sequence[str]) -> str:
    return next(name for n in count(len(taken) + 1) if (name := f"{word} {n}") not in taken)


def _load_columns(pasted: Pasted, loads: list[str], start: int, renaming: bool) -> list[int]:
    """The load that each of a block's columns goes to. ``loads`` gains the new ones."""
    found = [_find(name, loads) for name in pasted.loads]
    if pasted.loads and (not renaming or any(at is not None for at in found)):
        loads += [name for name, at in zip(pasted.loads, found, strict=True) if at is None]
        return [_place_of(name, loads, "load") for name in pasted.loads]
    while len(loads) < start + pasted.width:
        loads.append(unused_name("Load", loads))
    loads[start : start + len(pasted.loads)] = pasted.loads
    return list(range(start, start + pasted.width))


def _find(name: str, names: Sequence[str]) -> int | None:
    """A name's place, whatever its case, spaces and thousands separators. A bare number matches it with a unit."""

    def key(text: str) -> str:
        return "".join(text.casefold().replace(",", "").split())

    exact = (i for i, other in enumerate(names) if key(other) == key(name))
    bare = [i for i, other in enumerate(names) if len(other.split()) == 2 and key(other.split()[0]) == key(name)]
    return next(exact, bare[0] if len(bare) == 1 and is_number(name) else None)


def _place_of(name: str, names: Sequence[str], what: str) -> int:
    if (place := _find(name, names)) is None:
        raise InputError(f"Nothing was pasted: the worksheet has no {what} {shown(name)}. {suggest(name, names)}")
    return place
