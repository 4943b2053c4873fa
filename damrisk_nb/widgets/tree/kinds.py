"""The ways to give a branch's probability, and what each starts from when it is chosen."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from damrisk_nb.charts.trees.mode_tree import ModeTree
from damrisk_nb.editing.placement import Placement
from damrisk_nb.editing.starters import starter
from damrisk_nb.editing.tree_edits import Edit, Rows, own_table, set_by_load, update
from damrisk_nb.methods.recasting import nearest_descriptor, rounded
from damrisk_nb.model import ByState, Pert, Reference, Triangular
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.trees import REMAINDER, Branch
from damrisk_nb.model.values import Distribution, stated

NUMBER, WORDS, RANGE, DISTRIBUTION = "Number", "Verbal descriptor", "Low / likely / high", "Another distribution"
TABLE, FUNCTION, REFERENCE, REST = "Table by load", "Another function of load", "Same as another branch", "Remainder"
STATE = "By the outcome of a state"
_MOST_TARGETS = 50  # tried in turn as a new reference's first target

# A probability is given in the way of its nearest class here.
_WAYS: dict[type, str] = {
    float: NUMBER,
    str: WORDS,
    Triangular: RANGE,
    Distribution: DISTRIBUTION,
    tuple: TABLE,
    ByState: STATE,
    LoadFunction: FUNCTION,
    Reference: REFERENCE,
}


class Selection(NamedTuple):
    """The branch in hand."""

    view: ModeTree
    rows: Rows
    load: float
    subject: str  # the branch, in the words of the page

    @property
    def branch(self) -> Branch:
        return self.view.branches[self.rows]

    @property
    def placement(self) -> Placement:
        return replace(self.view.placement, subject=self.subject)

    @property
    def key(self) -> tuple[Any, ...]:
        return self.view.site.path, self.rows, self.branch.name

    def ways(self) -> list[str]:
        """The ways in which this branch's probability can be given."""
        barred = {REFERENCE: not self.view.site.can_refer, STATE: not self.placement.outcomes()}
        return [way for way in (*_WAYS.values(), REST) if not barred.get(way) or way == kind_of(self.branch.p)]


def kind_of(p: Any) -> str:
    return REST if p == REMAINDER else next(_WAYS[cls] for cls in type(p).__mro__ if cls in _WAYS)


def recastings(kind: str, source: Selection, now: Selection) -> Iterator[Callable[[], Edit]]:
    """Edits that give a branch's probability another way, the nearest first. Lower ones follow, as it may not fit."""
    tree, rows = now.view.tree, now.rows
    entered: Any = source.branch.p
    same_loads = source.view.tree.x == tree.x
    if kind == kind_of(entered) and (kind != TABLE or same_loads):
        yield partial(update, tree, rows, p=entered)
    if kind in (REFERENCE, REST):
        targets = list(now.view.site.targets(rows).values())[:_MOST_TARGETS] if kind == REFERENCE else [REMAINDER]
        yield from (partial(update, tree, rows, p=target) for target in targets)
        return
    loads = tree.x or now.view.usual_loads() if kind in (TABLE, FUNCTION) else source.view.loads or [0.0]
    by_load: Any = [rounded(p, 6) for p in source.view.conditional(source.rows, loads)]
    value: Any = rounded(source.view.conditional(source.rows, [source.load])[0], 6)
    if isinstance(entered, float | str | Distribution) and entered != REMAINDER:
        value, by_load = entered, [entered] * len(loads)
    elif isinstance(entered, tuple) and same_loads and kind == FUNCTION:
        by_load = entered
    if kind == STATE:
        whole = own_table(source.view.tree, entered) if isinstance(entered, tuple) else entered
        each = stated(value)[0] if isinstance(whole, str) else whole
        yield lambda: update(tree, rows, p=starter(ByState.kind, "response", now.placement, each))
    elif kind == TABLE:
        yield from (partial(set_by_load, tree, rows, loads, values) for values in (by_load, [0.0] * len(loads)))
    elif kind == FUNCTION:
        yield partial(update, tree, rows, p=own_table(tree.replace(x=loads, branches=()), by_load))
    else:
        for start in (value, min(stated(item)[0] for item in by_load), 0.0):
            likely, low, high = (stated(start) * 3)[:3]
            three = {"min": low, "mode": likely, "max": high}
            made = {WORDS: nearest_descriptor(likely), RANGE: Triangular(**three), DISTRIBUTION: Pert(**three)}
            yield partial(update, tree, rows, p=made.get(kind, likely))
