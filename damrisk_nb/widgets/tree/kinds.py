"""The ways to give a branch's probability, and what each starts from when it is chosen."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from damrisk_nb.charts.trees.mode_tree import ModeTree
from damrisk_nb.editing.tree_edits import Edit, Rows, set_by_load, update
from damrisk_nb.model.functions import LoadFunction, Reference, Table
from damrisk_nb.model.trees import REMAINDER
from damrisk_nb.model.values import VERBAL, Distribution, Pert, Triangular, stated

from ..inputs import Context

NUMBER, WORDS, RANGE, DISTRIBUTION = "Number", "Verbal descriptor", "Low / likely / high", "Another distribution"
TABLE, FUNCTION, REFERENCE, REST = "Table by load", "Another function of load", "Same as another branch", "Remainder"
_MOST_TARGETS = 50  # tried in turn as a new reference's first target


class Selection(NamedTuple):
    """The branch in hand."""

    view: ModeTree
    rows: Rows
    load: float
    context: Context


def kind_of(p: Any) -> str:
    if isinstance(p, str):
        return REST if p == REMAINDER else WORDS
    kinds = {tuple: TABLE, Triangular: RANGE, Distribution: DISTRIBUTION, Reference: REFERENCE, LoadFunction: FUNCTION}
    return next((kind for cls, kind in kinds.items() if isinstance(p, cls)), NUMBER)


def recastings(kind: str, source: Selection, now: Selection) -> Iterator[Callable[[], Edit]]:
    """Edits that give a branch's probability another way, the nearest first. Lower ones follow, as it may not fit."""
    tree, rows, entered = now.view.tree, now.rows, source.view.branches[source.rows].p
    same_loads = source.view.tree.x == tree.x
    if kind == kind_of(entered) and (kind != TABLE or same_loads):
        yield partial(update, tree, rows, p=entered)
    if kind in (REFERENCE, REST):
        targets = list(now.view.site.targets(rows).values())[:_MOST_TARGETS] if kind == REFERENCE else [REMAINDER]
        yield from (partial(update, tree, rows, p=target) for target in targets)
        return
    loads = tree.x or now.view.usual_loads() if kind in (TABLE, FUNCTION) else source.view.loads or [0.0]
    by_load: Any = [float(f"{p:.6g}") for p in source.view.conditional(source.rows, loads)]
    value: Any = float(f"{source.view.conditional(source.rows, [source.load])[0]:.6g}")
    if kind_of(entered) in (NUMBER, WORDS, RANGE, DISTRIBUTION):
        value, by_load = entered, [entered] * len(loads)
    elif kind_of(entered) == TABLE and same_loads and kind == FUNCTION:
        by_load = entered
    if kind in (TABLE, FUNCTION):
        for values in (by_load, [0.0] * len(loads)):
            y = [VERBAL[item] if isinstance(item, str) else item for item in values]
            table = Table(x=loads, y=y, x_scale=tree.x_scale, y_scale=tree.y_scale)
            yield (
                partial(set_by_load, tree, rows, loads, values)
                if kind == TABLE
                else partial(update, tree, rows, p=table)
            )
        return
    for start in (value, min(stated(item)[0] for item in by_load), 0.0):
        likely, low, high = (stated(start) * 3)[:3]
        nearest = min(VERBAL, key=lambda words: abs(_log_odds(VERBAL[words]) - _log_odds(likely)))
        three = {"min": low, "mode": likely, "max": high}
        made = {NUMBER: likely, WORDS: nearest, RANGE: Triangular(**three), DISTRIBUTION: Pert(**three)}
        yield partial(update, tree, rows, p=made[kind])


def _log_odds(p: float) -> float:
    return math.log(max(p, 1e-16) / max(1 - p, 1e-16))
