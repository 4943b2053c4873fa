"""Event trees: the probability of any group of pathways, by one rule of interpolation.

A tree is worked out at its own loads, and its pathways are interpolated between them. On the way from one load to the
next, a branch that is given by load is therefore at its upper value for a share of the time, and at its lower value for
the rest. A branch that is a function is treated alike, with the share that gives the function's own value there. So a
table at the tree's loads is the same as a list, a flat function is the same as a number, and a step stays a step.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import TINY, Array, from_scale, quiet, stack, take, to_scale
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint
from damrisk_nb.engine.numerics.quadrature import nudge
from damrisk_nb.model.addresses import item_address, join
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import SUM_TOLERANCE, FunctionOrValue, LoadFunction
from damrisk_nb.model.trees import REMAINDER

from .curves import NONE, Conditions, Curve, combine, constant, several, shared_keys
from .log import Log
from .ordinates import Rows
from .scope import PROBABILITY, Located, Place, Scope

Compile = Callable[[FunctionOrValue, Place, Scope], Curve]
Given = Array | Curve | None  # a branch's probability: rows [tree's loads or 1, columns], a curve, or the remainder


@dataclass(frozen=True, eq=False)
class Node:
    """One branch, in a list that has parents first."""

    branch: model.Branch
    place: Place
    names: tuple[str, ...]
    parent: int  # its row in the list, or -1
    own_loss: Located | None  # the consequence that holds beyond it


class Tree:
    """``compile`` gives the curve of a branch that is a function."""

    def __init__(self, tree: model.EventTree, place: Place, scope: Scope, compile: Compile) -> None:
        self.tree, self.place, self.scope, self._compile = tree, place, scope, compile
        self.rows = Rows(tree.x, tree.x_scale, place.axis, place.offset) if len(tree.x) > 1 else None
        self.nodes: list[Node] = []
        self.forks: dict[int, list[int]] = {}  # the rows of each node's branches
        waiting = [(tree, place, -1, row) for row in reversed(range(len(tree.branches)))]
        while waiting:
            owner, at, parent, row = waiting.pop()
            branch, at = owner.branches[row], at.at(item_address(at.address, owner, "branches", row))
            names, loss = (self.nodes[parent].names, self.nodes[parent].own_loss) if parent >= 0 else ((), None)
            if branch.consequence is not None:
                loss = Located(branch.name, branch.consequence, join(at.address, "consequence"))
            self.forks.setdefault(parent, []).append(len(self.nodes))
            waiting += [(branch, at, len(self.nodes), each) for each in reversed(range(len(branch.branches)))]  # type: ignore[misc]
            self.nodes.append(Node(branch, at, (*names, branch.name), parent, loss))
        self._given: dict[int, tuple[Given, frozenset[str]]] = {}

    def place_of_p(self, node: Node) -> Place:
        """Branches are drawn independently, unless they or their tree are linked."""
        address, at = join(node.place.address, "p"), node.place
        own = at.at(address) if at.key.startswith("link/") else Place(address, address, *at[2:5], moved=at.moved)
        return own.linked(node.branch.link)

    def given(self, row: int) -> tuple[Given, frozenset[str]]:
        """A branch's probability as it was entered, and its keys."""
        if row not in self._given:
            self._given[row] = self._entered(self.nodes[row])
        return self._given[row]

    def _entered(self, node: Node) -> tuple[Given, frozenset[str]]:
        p, credited = node.branch.p, self.scope.settings.intervention
        for other in self.forks[node.parent] if credited is not True else ():
            branch = self.nodes[other].branch
            if branch.intervention and credited != ("second_phase" if branch.phase == 2 else "first_phase"):
                return np.full((1, 1), float(node.branch.intervention)), NONE
        if p == REMAINDER:
            return None, NONE
        if not isinstance(p, LoadFunction):
            return self.scope.values(p if isinstance(p, tuple) else [p], self.place_of_p(node), PROBABILITY)
        curve = self._compile(p, self.place_of_p(node), self.scope)
        return curve, curve.keys

    def curve(self, row: int) -> Curve:
        """A branch's own probability, before siblings that pass 1 are rescaled."""
        given, keys = self.given(row)
        if given is not None:
            return given if isinstance(given, Curve) else self._through(given, keys)
        others = [other for other in self.forks[self.nodes[row].parent] if other != row]
        entered = [self.given(other)[0] for other in others]
        if any(isinstance(each, Curve) for each in entered):
            return combine(_remainder, [self.curve(other) for other in others])
        return self._through(_remainder(*entered), NONE.union(*(self.given(other)[1] for other in others)))  # type: ignore[arg-type]

    def _through(self, values: Array, keys: frozenset[str]) -> Curve:
        if len(values) == 1 or not self.rows:
            return constant(values, keys)
        scale = self.tree.y_scale
        values = values if scale == "linear" else self.scope.draws.pooled(values, "rows")
        return self.rows.curve(values, scale, keys, self.place.address * bool((values != values[:1]).any()))

    def sums(self, groups: Sequence[Sequence[int]]) -> list[Curve]:
        """The probability of reaching any of each group of nodes."""
        entered = [self.given(row)[0] for row in range(len(self.nodes))]
        forks = [NONE.union(*(self.given(row)[1] for row in rows)) for rows in self.forks.values()]
        keys, nonlinear, limited = NONE.union(*forks), shared_keys(forks), self._may_be_rescaled
        functions = [each for each in entered if isinstance(each, Curve)]
        if not functions:
            curves = [self._through(total, keys) for total in self._totals(entered, groups, self.scope.log)]  # type: ignore[arg-type]
            return [replace(curve, nonlinear=nonlinear, limited=limited) for curve in curves]
        by_load = any(isinstance(each, np.ndarray) and len(each) > 1 for each in entered)
        interpolated = self.rows and (by_load or any(self.place.axis in each.reads for each in functions))

        def totals(conditions: Conditions) -> Sequence[Array]:
            if interpolated:
                return self._interpolated(entered, groups, conditions)
            return self._totals(
                [p.at(conditions) if isinstance(p, Curve) else p for p in entered], groups, conditions.log
            )

        more = {"keys": keys, "nonlinear": nonlinear, "limited": limited}
        if self.rows and interpolated:
            more |= {"reads": {self.place.axis}, "knots": [self.rows.knots(self.place.address * by_load)]}  # type: ignore[dict-item]
            more["interpolated"] = NONE if self.tree.y_scale == "linear" else keys
        return several(totals, len(groups), functions, **more)

    @cached_property
    def _may_be_rescaled(self) -> frozenset[str]:
        """The keys of uncertain siblings, which may sum past 1 in some draws."""
        forks = ([self.given(row) for row in rows if self.given(row)[0] is not None] for rows in self.forks.values())
        return NONE.union(*(keys for fork in forks if len(fork) > 1 for _, keys in fork))

    def _totals(self, entered: Sequence[Array | None], groups: Sequence[Sequence[int]], log: Log | None) -> list[Array]:
        """Each group's probability, from each branch's. Without a log, siblings are rescaled in silence."""
        reach: dict[int, Array] = {}
        for parent, rows in self.forks.items():
            checkpoint()
            first = entered[rows[0]]
            alone = len(rows) == 1 and first is not None
            p = [np.asarray(first)] if alone else self._siblings([entered[row] for row in rows], parent, log)
            reach.update((row, each if parent < 0 else reach[parent] * each) for row, each in zip(rows, p, strict=True))
        return [np.minimum(reduce(np.add, (reach[row] for row in rows)), 1) for rows in groups]

    def _siblings(self, p: Sequence[Array | None], parent: int, log: Log | None) -> list[Array]:
        address = self.nodes[parent].place.address if parent >= 0 else self.place.address
        uncertain = any(self.given(row)[1] for row in self.forks[parent])
        return summing_to_one(p, f'the branches of "{address}"', uncertain, self.scope, log)

    @quiet
    def _interpolated(self, entered: Sequence[Given], groups: Sequence[Sequence[int]], at: Conditions) -> list[Array]:
        rows, scale = self.rows, self.tree.y_scale
        assert rows is not None
        row, share = rows.locate(at)
        after = np.minimum(row + 1, len(rows.loads) - 1)
        loads = rows.loads + rows.offset
        tops = np.where(np.diff(loads, append=np.inf) == 0, loads - nudge(loads), loads)  # just before a step
        lower, upper = at.moved(rows.axis, loads[row]), at.moved(rows.axis, tops[after])
        ends: list[tuple[Array, Array, Array] | None] = []  # lower value, upper value, and the upper one's share
        actual: list[Array | None] = []
        like_a_list, impossible = np.zeros((1, 1)), np.zeros((1, 1), dtype=bool)
        for p in entered:
            if isinstance(p, Curve):
                actual.append(here := p.at(at))
                low, high, value = (to_scale(each, scale) for each in (p.at(lower), p.at(upper), here))
                own = np.where(high == low, 1.0, (value - low) / (high - low))
                low, high = (
                    from_scale(each, scale) for each in (np.where(own < 0, value, low), np.where(own > 1, value, high))
                )
                high = np.where(np.equal(low, high), here, high)
                ends.append((low, high, np.clip(own, 0, 1)))
                like_a_list = np.maximum(like_a_list, 1 - 50 * np.abs(own - share))
                impossible = impossible | (here == 0)
            elif p is None or len(p) == 1:
                actual.append(p)
                ends.append(None if p is None else (p, p, share))
            else:
                ends.append((take(p, row), take(p, after), share))
                actual.append(take(p, row) + share * (take(p, after) - take(p, row)))
        if not at.lenient and any(len(each) > 1 for each in self.forks.values()):
            self._totals(actual, [], at.log)  # only to check the siblings
        shares = {id(end[2]): end[2] for end in ends if end}.values()
        shape = np.broadcast_shapes(*{each.shape for end in ends if end for each in end})
        cuts = np.sort(stack([np.zeros((1, 1)), *shares, np.ones((1, 1))], shape), axis=0)
        widths = np.diff(cuts, axis=0)
        values = [
            end and (end[0] if end[0] is end[1] else np.where(cuts[:-1] < end[2], end[1], end[0])) for end in ends
        ]
        totals = self._totals(values, groups, None)
        if scale == "linear":
            return [(widths * total).sum(axis=0) for total in totals]
        # On these scales a list's 0 makes its pathway 1E-16, and a function's 0 makes only its own branch that.
        lifted = [
            np.maximum(value, TINY) if isinstance(p, Curve) else value  # type: ignore[arg-type]
            for p, value in zip(entered, values, strict=True)
        ]
        found = []
        for total, apart in zip(totals, self._totals(lifted, groups, None), strict=True):
            as_list, own = (
                to_scale(self.scope.draws.pooled(each, "rows"), scale) for each in (np.maximum(apart, TINY), apart)
            )
            mean = from_scale((widths * (own + like_a_list * (as_list - own))).sum(axis=0), scale)
            found.append(np.where(impossible & ((widths * total).sum(axis=0) == 0), 0.0, mean))
        return found


def _remainder(*others: Array) -> Array:
    return np.atleast_2d(np.maximum(1.0 - sum(others), 0))


def summing_to_one(p: Sequence[Array | None], what: str, uncertain: bool, scope: Scope, log: Log | None) -> list[Array]:
    """Probabilities that exclude each other, with any remainder (None) filled in. Uncertain ones are rescaled where
    they pass 1; with a log, that is noted, and certain ones are refused."""
    total = reduce(np.add, (each for each in p if each is not None), np.zeros((1, 1)))
    pooled = scope.draws.pooled(total, "limits")
    over = pooled > 1 + SUM_TOLERANCE
    if log and over.any():
        if not uncertain:
            raise InputError(
                f"{what[0].upper()}{what[1:]} sum to {total.max():.4g} at some loads. Lower them, so that they sum to "
                "at most 1."
            )
        about_means = f"The means of {what} sum to {total.max():.4g}, and were rescaled to 1."
        log.note(over, f"{what} summed past 1 and were rescaled", about_means)
    scale = np.maximum(pooled, 1) if over.any() else 1
    return [_remainder(pooled) if each is None else each / scale for each in p]
