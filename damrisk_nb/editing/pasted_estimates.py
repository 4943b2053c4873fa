"""Reads a pasted block of a team's estimates by its headings."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from damrisk_nb.model.components import is_placeholder
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.numbers import is_number, parse_number
from damrisk_nb.model.trees import EventTree
from damrisk_nb.model.values import VERBAL

from .notation import parse_probability
from .tree_edits import Edit, branch_at
from .tree_grid import EVERY_LOAD, Grid, GridNode, from_cells, with_grid

Block = Sequence[Sequence[str]]

_ESTIMATE_WORDS = (
    re.compile(r"low|lowest|lower|min|minimum|lrv"),
    re.compile(r"likely|best|mode|mlv"),
    re.compile(r"high|highest|higher|upper|max|maximum|hrv"),
)
_FILLERS = {"most", "reasonable", "value", "estimate", "bound", "probability", "prob", "p"}
_NODE_WORDS = re.compile(r"(node|event|branch|step)s?( name| description)?", re.IGNORECASE)
_LOAD = re.compile(r"[^\d-]*(-?\d[\d.,]*(?:[eE][+-]?\d+)?)[^\d%]*")  # 1650, El. 1650 or 0.4 g


class Estimates(NamedTuple):
    """A value at each load for each node, in the order in which they were pasted. A missing one is None."""

    loads: list[float]
    nodes: dict[str, list[Any]]

    def unknown_in(self, grid: Grid) -> list[str]:
        """The pasted names that are not those of a tree's nodes."""
        return [name for name in self.nodes if _node_named(name, grid) is None]


def with_estimates(tree: EventTree, pasted: Estimates) -> Edit:
    """Give the nodes of those names the pasted values. The tree keeps any load at which another node is given."""
    grid = Grid.of(tree)
    nodes = {name: node for name in pasted.nodes if (node := _node_named(name, grid))}
    others = (branch_at(tree, node.rows) for node in grid.nodes if node not in nodes.values())
    keeps_loads = any(isinstance(branch.p, tuple) and not is_placeholder(branch) for branch in others)
    loads = sorted({*pasted.loads, *(grid.loads if keeps_loads else ())}) if pasted.loads else list(grid.loads)
    values = {}
    for name, node in nodes.items():
        if not node.values:
            raise InputError(
                f"Nothing was pasted: {shown(name)} is given another way. Leave its row out, or change it."
            )
        given = dict(zip(pasted.loads, pasted.nodes[name], strict=False))
        values[node.rows] = [given.get(load) for load in loads] if given else pasted.nodes[name] * max(len(loads), 1)
    return with_grid(tree, loads, values, ours=True)


def _node_named(name: str, grid: Grid) -> GridNode | None:
    exact = [node for node in grid.nodes if node.label.strip() == name]
    near = exact or [node for node in grid.nodes if plain_name(node.label) == plain_name(name)]
    return near[0] if len(near) == 1 else None


def estimate_named(heading: str) -> int | None:
    """0, 1 or 2 where a heading means low, likely or high."""
    words = [word for word in re.findall(r"[^\W_]+", heading.lower()) if word not in _FILLERS]
    if len(words) != 1:
        return 1 if not words and re.search("prob|^p$", heading.strip(), re.IGNORECASE) else None
    return next((column for column, names in enumerate(_ESTIMATE_WORDS) if names.fullmatch(words[0])), None)


def has_headings(block: Block) -> bool:
    """Whether the first row holds names and no values. "Likely" is a name unless the block has other descriptors."""
    first = [cell for cell in block[0] if cell.strip()] if len(block) > 1 else []
    if not first or any(is_number(cell) for cell in first):
        return False
    if all(map(_is_value, first)):
        descriptors = any(cell.strip().lower() in VERBAL for row in block[1:] for cell in row)
        return [cell.strip().lower() for cell in first] == ["likely"] and not descriptors
    return True


def read_branch(block: Block) -> tuple[list[float] | None, list[dict[int, Any]]] | None:
    """The loads, if there are any, and each row's low (0), likely (1) and high (2). None if the headings say more."""
    used = [column for column in range(len(block[0])) if any(row[column].strip() for row in block)]
    meanings = {column: estimate_named(block[0][column]) for column in used}
    loads = [column for column, meaning in meanings.items() if meaning is None]
    estimates = {meaning: column for column, meaning in meanings.items() if meaning is not None}
    if len(loads) > 1 or len(loads) + len(estimates) < len(used) or not estimates:
        return None
    if any("%" in block[0][column] for column in estimates.values()) or (loads and 1 not in estimates):
        return None
    rows = [row for row in block[1:] if any(cell.strip() for cell in row)]
    cells = [{meaning: _value(row[column]) for meaning, column in estimates.items()} for row in rows]
    return ([parse_number(row[loads[0]]) for row in rows] if loads else None), cells


def read_grid(block: Block, labels: Sequence[str]) -> Estimates | None:
    """The estimates of several nodes, with the nodes down the side or across the top. None if it has no headings.

    ``labels`` are the tree's own nodes, by which a block without the heading "Node" is known.
    """
    block = [row for row in block if any(cell.strip() for cell in row)]
    if len(block) < 2 or len(block[0]) < 2 or all(_is_value(row[0]) for row in (*block, *zip(*block, strict=True))):
        return None
    known = {plain_name(label) for label in labels}
    across = any(plain_name(cell) in known for cell in block[0]) or is_number(block[-1][0])
    down = any(plain_name(cell) in known for row in block[1:] for cell in row[:2]) or _node_column(block) is not None
    return _gathered(_records(block if down or not across else [list(line) for line in zip(*block, strict=True)]))


def plain_name(name: str) -> str:
    """A node's name without its case, its spacing, or a number before it."""
    return " ".join(re.sub(r"^\s*(node\s*)?\d+\s*[.:)-]\s+", "", name.casefold()).split())


def _node_column(block: Block) -> int | None:
    return next((c for c, cell in enumerate(block[0]) if _NODE_WORDS.fullmatch(cell.strip())), None)


def _records(block: Block) -> list[tuple[str, float | None, int, Any]]:
    """The node, load, estimate and value of each cell, in a block whose nodes run down a column."""
    node_column = _node_column(block) or 0
    others = [c for c in range(len(block[0])) if c != node_column and any(row[c].strip() for row in block)]
    under = [estimate_named(block[1][c]) for c in others if block[1][c].strip()]
    two_rows = len(set(under)) > 1 and None not in under  # loads in one row, over low, likely and high in the next
    body = block[2:] if two_rows else block[1:]
    which = next((c for c in others if {0, 2} & {estimate_named(row[c]) for row in body}), None)
    columns: dict[int, tuple[float | None, int | None]] = {}
    load_column, load = None, None
    for column in (c for c in others if c != which):
        heading = block[0][column].strip()
        if "%" in heading:
            raise InputError(f"Nothing was pasted: {shown(heading)} is in percent. Paste probabilities, or write 5%.")
        if two_rows:
            load = number_in(heading, required=True) if heading else load
            columns[column] = load, estimate_named(block[1][column])
        elif (estimate := estimate_named(heading)) is not None or heading == EVERY_LOAD:
            columns[column] = None, estimate
        elif (load := number_in(heading)) is not None:
            columns[column] = load, None
        elif load_column is None and all(is_number(row[column]) for row in body):
            load_column = column
        else:
            raise InputError(
                f"Nothing was pasted: the heading {shown(heading)} is not a load, Low, Likely or High. Leave that "
                "column out."
            )
    if load_column is not None and any(load is not None for load, _ in columns.values()):
        raise InputError(f"Nothing was pasted: the heading {shown(block[0][load_column])} is not a load. Leave it out.")
    records, node = [], ""
    for row in body:
        node = row[node_column].strip() or node  # a merged cell
        in_row = 1 if which is None else estimate_named(row[which])
        for column, (load, estimate) in columns.items():
            if row[column].strip():
                if in_row is None:
                    raise InputError(f"Nothing was pasted: {shown(row[which or 0])} is not Low, Likely or High.")
                at = load if load_column is None else parse_number(row[load_column])
                records.append((node, at, in_row if estimate is None else estimate, _value(row[column])))
    return records


def _gathered(records: Sequence[tuple[str, float | None, int, Any]]) -> Estimates:
    cells: dict[str, dict[float | None, dict[int, Any]]] = {}
    for node, load, estimate, value in records:
        three = cells.setdefault(node, {}).setdefault(load, {})
        if estimate in three:
            raise InputError(f"Nothing was pasted: {shown(node)} is given twice at one load. Keep one.")
        three[estimate] = value
    loads = sorted({load for _, load, _, _ in records if load is not None})
    if not cells or "" in cells:
        raise InputError("Nothing was pasted: each row needs the name of its node, and a value.")
    nodes = {}
    for node, by_load in cells.items():
        try:
            threes = [by_load.get(load, by_load.get(None, {})) for load in loads] or [by_load[None]]
            nodes[node] = [from_cells(*map(three.get, range(3))) for three in threes]
        except InputError as error:
            raise InputError(f"Nothing was pasted. {shown(node)}: {error}") from None
    return Estimates(loads, nodes)


def number_in(heading: str, required: bool = False) -> float | None:
    """The one number in a heading such as "El. 1650" or "0.4 g"."""
    if (found := _LOAD.fullmatch(heading)) and is_number(found[1]) and not re.search(r"\d(th|st|nd|rd)\b", heading):
        return parse_number(found[1])
    if required:
        raise InputError(f"Nothing was pasted: the heading {shown(heading)} is not one load.")
    return None


def _value(text: str) -> Any:
    return parse_probability(text) if text.strip() else None


def _is_value(text: str) -> bool:
    try:
        _value(text)
    except InputError:
        return False
    return True
