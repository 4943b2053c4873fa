"""The engine's curves for one tree, built once and then read at any loads. ``pathways`` gives the same at one load."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from damrisk_nb.engine.curves import Curve
from damrisk_nb.engine.draws import Averaging, Draws
from damrisk_nb.engine.laws import Array
from damrisk_nb.engine.losses import loss, loss_place
from damrisk_nb.engine.responses import Tree, response
from damrisk_nb.engine.views import Surroundings, _surroundings
from damrisk_nb.model import EventTree
from damrisk_nb.model.roles import Role

Reader = Callable[[Array], Array]


class Readings(NamedTuple):
    """Means, as [branch, load], parents first."""

    p: Array  # given the pathway before it
    probability: Array  # of the pathway
    loss: Array  # NaN where an end has none of its own


class Figures:
    def __init__(self, tree: EventTree, role: Role, where: Surroundings) -> None:
        self._tree, self._role, self._where = tree, role, where
        context, place = _surroundings(tree, role, where, Draws())
        self._places = {(False, True): (context, place)}
        built, averaging = Tree(tree, place.enter(tree), context), None
        if repeated := built.repeated_keys():
            built = Tree(tree, built.place, context.with_draws(averaging := Averaging(repeated)))
        reach = built.sums(lambda step: step.names)
        given = {(at.address, row): curve for _, at, curves in built.levels() for row, curve in enumerate(curves)}
        steps = list(built.steps(np.ones((1, 1))))
        self.names = [" > ".join(step.names) for step in steps]
        rows = {step.names: row for row, step in enumerate(steps)}
        self._parents = np.array([rows.get(step.names[:-1], -1) for step in steps], dtype=int)
        own, seen = [], [0] * (len(steps) + 1)
        for parent in self._parents:
            own.append(given[(built.place if parent < 0 else steps[parent].place).address, seen[parent]])
            seen[parent] += 1
        self._reach = _reader([reach[step.names] for step in steps], built, averaging)
        self._given = _reader(own, built, averaging)
        start = built.place if role == "consequence" else loss_place("", "")
        self._losses = {
            row: loss(step.own_loss[0], start.at(step.own_loss[1]), context).mean
            for row, step in enumerate(steps)
            if step.own_loss and not step.branch.branches and (step.branch.breach or role == "consequence")
        }

    def at(self, loads: Sequence[float]) -> Readings:
        x = np.array(loads, dtype=float)[:, None]
        reach = self._reach(x)
        before = np.vstack([reach, np.ones(len(x))])[self._parents]
        p = np.minimum(np.divide(reach, before, out=self._given(x), where=before > 1e-290), 1)
        losses = np.full(reach.shape, np.nan)
        for row, mean in self._losses.items():
            losses[row] = mean(x)[:, 0]
        return Readings(p, reach, losses)

    def given(self, loads: Sequence[float]) -> Array:
        """Each branch's mean as it was entered, before any outcomes are scaled down to sum to 1."""
        return self._given(np.array(loads, dtype=float)[:, None])

    def total(self, loads: Sequence[float], best: bool = False, intervention: bool = True) -> Array:
        """The probability of breach, or an exposure tree's mean loss."""
        if (best, intervention) not in self._places:
            where: Any = {**self._where, "intervention": intervention}
            self._places[best, intervention] = _surroundings(self._tree, self._role, where, Draws(best))
        context, place = self._places[best, intervention]
        x = np.array(loads, dtype=float)[:, None]
        if self._role == "response":
            return np.broadcast_to(response(self._tree, place, context).curve.at(x), x.shape)[:, 0]
        return np.broadcast_to(loss(self._tree, place, context).mean(x), x.shape)[:, 0]


def _reader(curves: Sequence[Curve], tree: Tree, averaging: Averaging | None) -> Reader:
    """Reads many curves as [curve, load]. Those that are tables at the tree's loads are read as one."""
    if curves and not averaging and all(map(tree._fits, curves)):
        rows = np.hstack(np.broadcast_arrays(*(np.asarray(curve.rows) for curve in curves)))
        table = tree._tabulated(rows, frozenset())
        return lambda x: np.broadcast_to(table.at(x), (len(x), len(curves))).T.copy()

    def read(x: Array) -> Array:
        values = (averaging.mean(curve.at(x)) if averaging else curve.at(x) for curve in curves)
        return np.array([np.broadcast_to(each, x.shape)[:, 0] for each in values]).reshape(len(curves), len(x))

    return read
