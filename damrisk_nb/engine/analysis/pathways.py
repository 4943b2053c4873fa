"""An event tree's branches and pathways: built once, and then read at any loads."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from damrisk_nb.engine.functions.consequences import loss, loss_place
from damrisk_nb.engine.functions.curves import Curve
from damrisk_nb.engine.functions.responses import Tree
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.probability.sampling import Averaging
from damrisk_nb.model import EventTree
from damrisk_nb.model.errors import InputError, one_of, shown
from damrisk_nb.model.roles import Role

from .evaluation import Estimate, Surroundings, central, checked, finite_loads, surroundings

if TYPE_CHECKING:
    from pandas import DataFrame


class Readings(NamedTuple):
    """As [branch, load], parents first."""

    p: Array  # given the pathway before it
    probability: Array  # of the pathway
    loss: Array  # NaN where an end has none of its own


class Pathways:
    def __init__(self, tree: EventTree, role: Role, where: Surroundings, estimate: Estimate = "mean") -> None:
        context, place = surroundings(tree, role, where, central(estimate))
        built, averaging = Tree(tree, place.enter(tree), context), None
        self.by_load = any(each.rows is None or each.grid for each in built.branch_curves())
        if estimate == "mean" and (repeated := built.repeated_keys()):
            built = Tree(tree, built.place, context.with_draws(averaging := Averaging(repeated | context.nonlinear)))
        reach = built.sums(lambda step: step.names)
        self.steps = steps = list(built.steps(built.any_load()))
        self.names = [" > ".join(step.names) for step in steps]
        self.addresses = [step.place.address[len(place.address) :].lstrip("/") for step in steps]
        rows = {step.names: row for row, step in enumerate(steps)}
        self._parents = np.array([rows.get(step.names[:-1], -1) for step in steps], dtype=int)
        outcomes = {at.address: iter(curves) for _, at, curves in built.levels}
        given = [next(outcomes[(built.place if row < 0 else steps[row].place).address]) for row in self._parents]
        self._reach = _reader([reach[step.names] for step in steps], built, averaging)
        self._given = _reader(given, built, averaging)
        start = built.place if role == "consequence" else loss_place("", "")
        self._losses = {
            row: loss(step.own_loss[0], start.at(step.own_loss[1]), context).mean
            for row, step in enumerate(steps)
            if step.own_loss and not step.branch.branches and (step.branch.breach or role == "consequence")
        }

    def at(self, loads: ArrayLike) -> Readings:
        x = finite_loads(loads).reshape(-1, 1)
        reach = self._reach(x)
        before = np.vstack([reach, np.ones(len(x))])[self._parents]
        p = np.minimum(np.divide(reach, before, out=self._given(x), where=before > 1e-290), 1)
        losses = np.full(reach.shape, np.nan)
        for row, mean in self._losses.items():
            losses[row] = mean(x)[:, 0]
        return Readings(p, reach, losses)

    def given(self, loads: ArrayLike) -> Array:
        """Each branch's probability as it was entered, before any outcomes are scaled down to sum to 1."""
        return self._given(finite_loads(loads).reshape(-1, 1))


def pathways(
    tree: EventTree,
    load: float | None = None,
    *,
    role: Literal["response", "consequence"] = "response",
    estimate: Estimate = "mean",
    **where: Unpack[Surroundings],
) -> "DataFrame":
    """A row for each branch, parents first: its conditional probability ``p``, and its pathway's ``probability``."""
    from pandas import DataFrame

    tree = checked(tree, one_of("role", role, ("response", "consequence")))
    if not isinstance(tree, EventTree):
        raise InputError(f"Only an event tree has pathways, and this is {shown(tree)}.")
    built = Pathways(tree, role, where, estimate)
    if load is None and built.by_load:
        raise InputError("This tree's probabilities depend on the load. Give a load.")
    p, probability, losses = (column.reshape(len(built.steps)) for column in built.at(load or 0.0))
    branches = [step.branch for step in built.steps]
    return DataFrame(
        {
            "address": built.addresses,
            "pathway": built.names,
            "name": [branch.name for branch in branches],
            "depth": [len(step.names) for step in built.steps],
            "p": p,
            "probability": probability,
            "end": [not branch.branches for branch in branches],
            "breach": [branch.breach for branch in branches],
            "loss": losses,
        }
    )


def _reader(curves: Sequence[Curve], tree: Tree, averaging: Averaging | None) -> Callable[[Array], Array]:
    """Reads many curves as [curve, load]."""
    if not averaging and (table := tree.side_by_side(curves)):
        return lambda x: np.broadcast_to(table.at(x), (len(x), len(curves))).T.copy()

    def read(x: Array) -> Array:
        values = (averaging.mean(curve.at(x)) if averaging else curve.at(x) for curve in curves)
        return np.array([np.broadcast_to(each, x.shape)[:, 0] for each in values]).reshape(len(curves), len(x))

    return read
