"""An event tree's branches and pathways: built once, and then read at any loads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from damrisk_nb.engine.functions.averaging import averaged
from damrisk_nb.engine.functions.consequences import loss_place, mean_loss
from damrisk_nb.engine.functions.curves import Curve, reads_of
from damrisk_nb.engine.functions.log import Log
from damrisk_nb.engine.functions.responses import probability
from damrisk_nb.engine.functions.scope import Scope
from damrisk_nb.engine.functions.trees import Node, Tree
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.probability.sampling import Draws, Estimate
from damrisk_nb.model import EventTree
from damrisk_nb.model.errors import InputError, one_of, shown
from damrisk_nb.model.functions import Role

from .evaluation import finite_loads
from .surroundings import Alone, Surroundings

if TYPE_CHECKING:
    from pandas import DataFrame


class Readings(NamedTuple):
    """As [branch, load], parents first."""

    p: Array  # given the pathway before it
    probability: Array  # of the pathway
    loss: Array  # NaN where an end has none of its own


class _Curves(NamedTuple):
    """For each branch, under one joint outcome of the hypotheses."""

    weight: float
    scope: Scope
    reach: Sequence[Curve]
    given: Sequence[Curve]
    losses: Sequence[Curve]


class Pathways:
    def __init__(self, tree: EventTree, role: Role, where: Surroundings, estimate: Estimate = "mean") -> None:
        self._alone = alone = Alone(tree, role, where)
        if not isinstance(alone.function, EventTree):
            raise InputError(f"Only an event tree has pathways, and this is {shown(alone.function)}.")
        tree, place, self._cases = alone.function, alone.place.enter(alone.function), []
        start = place if role == "consequence" else loss_place("", "")

        def built(scope: Scope) -> Tree:
            return Tree(tree, place, scope, probability)

        def curves(scope: Scope) -> list[Curve]:
            its, rows = built(scope), range(len(self.nodes))
            return [*(its.sums([[row] for row in rows]) if rows else ()), *map(its.curve, rows)]

        for weight, outcomes in alone.outcomes(estimate):
            scope = alone.scope(Draws(estimate), outcomes, Log())
            self.nodes = built(scope).nodes
            found, ends = averaged(curves, scope), [node for node in self.nodes if _has_loss(node, role)]
            losses = [mean_loss(end.own_loss.function, start.at(end.own_loss.address), scope).mean for end in ends]  # type: ignore[union-attr]
            self._cases.append(_Curves(weight, scope, found[: len(self.nodes)], found[len(self.nodes) :], losses))
        self.by_load = any(reads_of(each.given).difference(alone.states_named) for each in self._cases)
        self.names = [" > ".join(node.names) for node in self.nodes]
        self.addresses = [node.place.address[len(alone.place.address) :].lstrip("/") for node in self.nodes]
        self._parents = np.array([node.parent for node in self.nodes], dtype=int)
        self._with_loss = np.array([_has_loss(node, role) for node in self.nodes], dtype=bool)

    def _read(self, part: str, loads: ArrayLike) -> Array:
        x = finite_loads(loads).reshape(-1, 1)
        return sum(each.weight * self._alone.read(getattr(each, part), x, each.scope)[..., 0] for each in self._cases)  # type: ignore[return-value]

    def at(self, loads: ArrayLike) -> Readings:
        reach = self._read("reach", loads)
        before = np.vstack([reach, np.ones(reach.shape[1])])[self._parents]
        p = reach / np.maximum(before, 1e-290)
        if (before <= 1e-290).any():
            p = np.where(before > 1e-290, p, self.given(loads))
        losses = np.full(reach.shape, np.nan)
        losses[self._with_loss] = self._read("losses", loads)
        return Readings(np.minimum(p, 1), reach, losses)

    def given(self, loads: ArrayLike) -> Array:
        """Each branch's probability as it was entered, before any outcomes are scaled down to sum to 1."""
        return self._read("given", loads)


def _has_loss(node: Node, role: Role) -> bool:
    branch = node.branch
    return bool(node.own_loss and not branch.branches and (branch.breach or branch.release or role == "consequence"))


def pathways(
    tree: EventTree,
    load: float | None = None,
    *,
    role: Literal["response", "consequence"] = "response",
    estimate: Estimate = "mean",
    **where: Unpack[Surroundings],
) -> DataFrame:
    """The probability of each branch of a tree, and of the pathway that leads through it.

    Parameters
    ----------
    tree : EventTree
        The tree. Its ``factor`` is not applied.
    load : float, optional
        In the unit of the tree's axis. It is needed if any probability depends on the load.
    role : {"response", "consequence"}
        Whether it is a response or an exposure tree.
    estimate : {"mean", "mean_inputs", "best"}
        The mean, the value at the mean inputs, or the value at the most likely ones.
    **where
        The function's surroundings, as in `evaluate`.

    Returns
    -------
    pandas.DataFrame
        A row for each branch, parents first. ``p`` is its conditional probability, ``probability`` that of its pathway,
        and ``loss`` an end's own mean loss.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter I-5, Event Trees.

    Examples
    --------
    >>> dr.pathways(dr.EventTree.chain({"Flaw": 0.1, "Erosion": 0.5}))["probability"].round(6).tolist()
    [0.1, 0.05]
    """
    from pandas import DataFrame

    built = Pathways(tree, one_of("role", role, ("response", "consequence")), where, estimate)
    if load is None and built.by_load:
        raise InputError("This tree's probabilities depend on the load. Give a load.")
    p, probability, losses = (column.reshape(len(built.nodes)) for column in built.at(load or 0.0))
    branches = [node.branch for node in built.nodes]
    return DataFrame(
        {
            "address": built.addresses,
            "pathway": built.names,
            "name": [branch.name for branch in branches],
            "depth": [len(node.names) for node in built.nodes],
            "p": p,
            "probability": probability,
            "end": [not branch.branches for branch in branches],
            "breach": [branch.breach for branch in branches],
            "loss": losses,
        }
    )
