"""A pasted block of cells, sorted into the parts of a worksheet. The cells stay text, so a bad one can be marked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from damrisk_nb.methods.hill_sheet import range_probabilities
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.numbers import format_exact, is_number, parse_number

from . import headings
from .headings import label_of

Block = list[list[str]]
_WORD = re.compile(r"[^\W\d_]{2}|\d ?[gm]\b|^[^\W\d_]\d*$|\d ?[-–] ?\d|^[<>≤≥]")  # not a slip such as O.5 or n/a
_OF_THE_LOAD = ("load probability", "exceedance", "return period")


class PasteQuestion(InputError):
    """The block can be read in two ways. ``choices`` gives, for each, the answer to pass to `read_block`."""

    def __init__(self, question: str, detail: str, choices: Mapping[str, dict[str, bool]]) -> None:
        super().__init__(question)
        self.detail, self.choices = detail, choices


@dataclass
class Pasted:
    """What a block holds. A part that it lacks is empty. ``response`` has a row for each mode."""

    response: Block
    modes: list[str] = field(default_factory=list)
    loads: list[str] = field(default_factory=list)
    load_probability: list[str] = field(default_factory=list)
    life_loss: list[str] = field(default_factory=list)
    life_loss_by_load: list[str] = field(default_factory=list)
    headed: bool = False
    title: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        """The number of loads."""
        return max(map(len, [self.loads, self.load_probability, *self.response]))


def read_block(
    block: Block,
    *,
    in_names: bool = True,
    headed: bool = False,
    loss_at: int | None = None,
    modes_across: bool | None = None,
    differences: bool | None = None,
) -> Pasted:
    """Read a block by its headings, or else by its numbers.

    ``in_names`` and ``headed`` say that it was pasted on the modes' names, or on the loads'. ``loss_at`` is the block's
    column that lands on the life loss. The last two answer a `PasteQuestion`.
    """
    trimmed, title = _trimmed(block)
    if named := _has_names(trimmed, in_names):
        block = trimmed
    else:  # bare numbers keep their places, gaps and all
        block, title = [["", *row] for row in block], ""
        loss_at = None if loss_at is None else loss_at + 1
    headed = (headed and not named) or _is_heading(block, named)
    pasted = Pasted([], headed=headed, title=title)
    if not headed:
        _check_modes_are_down(block, named)
        block = [_guessed_heading(block, loss_at, pasted), *block]
    elif named and (_are_modes_across(block) if modes_across is None else modes_across):
        block = [list(column) for column in zip(*block, strict=True)]
        pasted.notes.append("The modes were read across the top, and the loads down the side.")
    block = _with_percent_signs(block)
    (corner, *heading), rows = block[0], block[1:]
    columns = _take_columns(heading, rows, pasted)
    mode_rows = [row for row in rows if label_of(row[0]) == "name"]
    _take_load_rows([row for row in rows if row not in mode_rows], columns, pasted, differences)
    pasted.response = [[row[c] for c in columns] for row in mode_rows]
    pasted.modes = [row[0] for row in mode_rows] if named else []
    if any(names := [heading[c - 1] for c in columns]):
        unit = headings.unit_in(corner)
        pasted.loads = [f"{name} {unit}".strip() if is_number(name) else name for name in names]
    return pasted


def _trimmed(block: Block) -> tuple[Block, str]:
    """Without empty rows and columns, and without a title above, which is given apart."""
    rows, title = [row for row in block if any(row)], ""
    while len(rows) > 2 and len(block[0]) > 1 and rows[0][0] and not any(rows[0][1:]) and _is_heading(rows[1:], True):
        title, rows = title or rows[0][0], rows[1:]
    used = [c for c in range(len(block[0])) if any(row[c] for row in rows)]
    if len(rows) > 1 and len(names := [c for c in used if headings.names_modes(rows[0][c])]) == 1:
        used.sort(key=lambda c: c not in names)  # the modes' names come first, wherever they stood
    return [[row[c] for c in used] for row in rows], title


def _has_names(block: Block, in_names: bool) -> bool:
    """Whether the first column names the rows. Modes may be numbered, and loads are often numbers."""
    corner, first = block[0][0], [row[0] for row in block[1:] or block]
    if len(block[0]) < 2:
        return False
    if headings.names_modes(corner) or headings.names_loads(corner) or all(map(_is_word, filter(None, first))):
        return any(first)
    return in_names and not all(map(_is_probability, filter(None, first)))


def _is_heading(block: Block, named: bool) -> bool:
    """Strict, since a mistyped probability that passed for a heading would lose a mode."""
    (corner, *cells), below = block[0], block[1:]
    cells = [text for text in cells if text]
    if not below or not cells or label_of(corner) in ("load probability", "life loss"):
        return False
    if all(map(_is_word, cells)) or any(label_of(text) != "name" for text in cells):
        return True
    if not named:
        return False
    if not corner or headings.names_modes(corner) or headings.names_loads(corner):
        return True
    if (
        label_of(corner) in _OF_THE_LOAD
    ):  # the loads are named by their return periods, if another row has probabilities
        return any(label_of(row[0]) in _OF_THE_LOAD for row in below)
    is_axis = bool(headings.unit_in(corner)) or label_of(below[0][0]) in _OF_THE_LOAD
    return is_axis and all(is_number(text) and not _is_probability(text) for text in cells)


def _check_modes_are_down(block: Block, named: bool) -> None:
    names = [row[0] for row in block if label_of(row[0]) == "name"]
    numbered = all(name.isdigit() and int(name) < 100 for name in names)
    if named and len(names) > 1 and not numbered and headings.load_likeness(names) == 1:
        raise InputError(
            f"Nothing was pasted: {shown(names[0])} and the rows below it look like loads, and no heading says what "
            "the columns are. Copy the heading row too."
        )


def _guessed_heading(block: Block, loss_at: int | None, pasted: Pasted) -> list[str]:
    """With no heading, the first or the last column of numbers is life loss if they cannot be probabilities."""
    heading = [""] * len(block[0])
    load_row = next((row for row in block if label_of(row[0]) in _OF_THE_LOAD), None)
    rows = [row for row in block if label_of(row[0]) == "name"]
    last = len(heading) - 1
    for column in ((last, 1) if block[0][0] else (last,)) if last > 1 and rows else ():
        large = sum(is_number(row[column]) and not _is_probability(row[column]) for row in rows)
        if (not load_row[column]) if load_row else large > (0 if column == loss_at else len(rows) / 2):
            heading[column] = "Life loss"
            pasted.notes.append(f"The {'first' if column == 1 else 'last'} column of numbers was read as life loss.")
            break
    return heading


def _are_modes_across(block: Block) -> bool:
    """Weighs the corner, where the load probabilities and the life loss are, and how the names read."""
    corner, across, down = block[0][0], block[0][1:], [row[0] for row in block[1:]]

    def evidence_of_loads(own: list[str], other: list[str]) -> float:
        """That `own` names the loads: the load probabilities and the life loss are then among `other` and `own`."""
        has_probabilities = any(label_of(t) in _OF_THE_LOAD and not headings.is_bare_probability(t) for t in other)
        has_losses = any(label_of(text) == "life loss" for text in own)
        names = [text for text in own if label_of(text) == "name"]
        return 1.5 * has_probabilities + 0.75 * has_losses + headings.load_likeness(names)

    score = evidence_of_loads(down, across) - evidence_of_loads(across, down) - 1.5 * headings.names_modes(corner)
    if headings.names_loads(corner) and abs(score) < 0.5:
        raise PasteQuestion(
            "Which of these are the failure modes?",
            f"The corner of the pasted block says {shown(corner)}, which could name its rows or its columns.",
            {_some(down): {"modes_across": False}, _some(across): {"modes_across": True}},
        )
    return score > 0


def _with_percent_signs(block: Block) -> Block:
    """A heading such as "Probability (%)" holds for each of its cells."""

    def in_percent(heading: str) -> bool:
        return bool(re.search(r"[(\[, ] ?(%|percent)[)\]]?$", heading, re.IGNORECASE))

    def signed(text: str, name: str, heading: str) -> str:
        whole_block = in_percent(block[0][0]) and label_of(name) == label_of(heading) == "name"
        wanted = (whole_block or in_percent(name) or in_percent(heading)) and is_number(text) and "%" not in text
        return f"{text}%" if wanted else text

    body = [[row[0], *(signed(t, row[0], h) for t, h in zip(row[1:], block[0][1:], strict=True))] for row in block[1:]]
    return [block[0], *body]


def _take_columns(heading: list[str], rows: Block, pasted: Pasted) -> list[int]:
    """Takes what is given once for each mode, and returns the columns that are loads."""
    mode_rows = [row for row in rows if label_of(row[0]) == "name"]
    loads, losses = [], []
    for column, text in enumerate(heading, 1):
        label, cells = label_of(text), [row[column] for row in mode_rows]
        if label == "life loss" or (label == "name" and headings.mentions_life_loss(text)):
            losses.append(text)
            pasted.life_loss = cells
        elif label in ("result", "remark"):
            pasted.notes.append(f"{shown(text)} is not an input, and was left out.")
        elif label in _OF_THE_LOAD and not headings.is_bare_probability(text):
            pasted.load_probability = [_shared_by_all(text, cells)]
        elif column == 1 and pasted.headed and cells and all(map(_is_word, cells)):  # a name after a mode's number
            for row in mode_rows:
                row[0] = f"{row[0]} {row[1]}".strip()
        else:
            loads.append(column)
    if len(losses) > 1:
        raise InputError(
            f"Nothing was pasted: both {shown(losses[0])} and {shown(losses[1])} are life loss, and the worksheet "
            "takes one for each mode. Weight them into one column."
        )
    if pasted.load_probability and len(loads) != 1:
        raise InputError(
            "Nothing was pasted: the load's probability is given for each mode, beside "
            f"{len(loads)} columns of other numbers. Give it in a row of its own, under each load."
        )
    return loads


def _shared_by_all(heading: str, cells: list[str]) -> str:
    """A load's probability that is repeated beside each mode."""
    given = [text for text in cells if text]
    if label_of(heading) != "load probability" or len({_number(text) or text for text in given}) != 1:
        raise InputError(
            f"Nothing was pasted: {shown(heading)} does not give one probability of one load for all the modes. The "
            "adjustment is made among modes under the same loads: give each load a column."
        )
    return given[0]


def _take_load_rows(rows: Block, columns: list[int], pasted: Pasted, differences: bool | None) -> None:
    """Takes what is given once for each load."""
    of_the_load = [row for row in rows if label_of(row[0]) in _OF_THE_LOAD]
    of_the_load.sort(key=lambda row: _OF_THE_LOAD.index(label_of(row[0])))
    if len(same := [row[0] for row in of_the_load if label_of(row[0]) == "load probability"]) > 1:
        raise InputError(
            f"Nothing was pasted: both {shown(same[0])} and {shown(same[1])} read as the loads' probabilities. "
            "Leave one out, or rename it."
        )
    for row in rows:
        cells = [row[column] for column in columns]
        if label_of(row[0]) == "life loss" and not pasted.life_loss and not pasted.life_loss_by_load:
            pasted.life_loss_by_load = cells
        elif row not in of_the_load[:1]:
            pasted.notes.append(f"{shown(row[0])} is not a failure mode, and was left out.")
        elif label_of(row[0]) == "load probability":
            pasted.load_probability = cells
        else:
            pasted.load_probability = _from_exceedance(row[0], cells, differences)


def _from_exceedance(heading: str, cells: list[str], differences: bool | None) -> list[str]:
    try:
        aeps = [parse_number(f"1/{text}" if label_of(heading) == "return period" else text) for text in cells]
        if differences is not None or len(aeps) == 1:
            return [format_exact(float(f"{p:.12g}")) for p in (range_probabilities(aeps) if differences else aeps)]
    except InputError as error:
        raise InputError(f"Nothing was pasted. In {shown(heading)}: {error}") from None
    raise PasteQuestion(
        f"How should {shown(heading)} become the probabilities of load ranges?",
        "The chance of exceeding a load includes every higher load, so using it as it stands counts those again.",
        {
            "Each load starts a range: take the differences": {"differences": True},
            "They are already the ranges' own": {"differences": False},
        },
    )


def _some(names: list[str]) -> str:
    own = [name for name in names if label_of(name) == "name"]
    return ", ".join(own[:3]) + ", …" * (len(own) > 3)


def _number(text: str) -> float | None:
    try:
        return parse_number(text)
    except InputError:
        return None


def _is_probability(text: str) -> bool:
    number = _number(text)
    return number is not None and 0 <= number <= 1


def _is_word(text: str) -> bool:
    return bool(_WORD.search(text)) and not is_number(text)
