"""The distribution of a loss that a rule combines from independent parts.

Outcomes whose losses are within 0.1% of each other merge at their mean, so means stay exact. Where that would leave
too many, the 0.1% is widened.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.model.components import LossRule

BUDGET = 1_000_000  # outcomes at once
_FINEST = 1e-3
_PER_GROUP = 500  # outcomes that a group may always keep


@dataclass
class Ways:
    """The ways, [ways, groups, ...], in which one part can add a loss.

    They exclude each other, and what they leave adds none. The rule combines the losses within each slot, and the
    slots are then added.
    """

    p: Array
    loss: Array
    slot: Array | int = 0

    def changed(self, change: Callable[[Array], Array]) -> "Ways":
        """With the same rearrangement of both arrays."""
        return Ways(change(self.p), change(self.loss), self.slot)

    def column(self, column: int = 0) -> "Ways":
        return self.changed(lambda each: each[..., column])


@dataclass
class LossList:
    """Losses that exclude each other within each group, with their probabilities."""

    group: Array
    p: Array
    loss: Array  # [slots, outcomes]
    count: Array  # [slots, outcomes], how many losses are in it; only the average rule counts past 1
    resolution: float = 0.0  # the widest relative bin in which losses have been merged

    def merged(self, most: float) -> "LossList":
        """With close outcomes of a group merged, until there are at most about `most`."""
        merged, resolution = self, _FINEST
        while True:
            merged = merged._merged(resolution)
            if len(merged.p) <= most or resolution > 0.5:
                return merged
            resolution *= max(min(len(merged.p) / most, 4) ** (1 / len(self.loss)), 1.25)

    def _merged(self, resolution: float) -> "LossList":
        checkpoint()
        key = self.group.astype(np.int64)
        for loss, count in zip(self.loss, self.count, strict=True):
            total, chance = (np.bincount(self.group, self.p * each) for each in (loss, loss > 0))
            small = (1e-2 * total / (chance + 1e-300) + 1e-300)[self.group]  # below this, a group's bins stop narrowing
            for digit in (np.ceil(np.log1p(loss / small) / resolution).astype(np.int64), count):
                key = key * (digit.max(initial=0) + 1) + digit
        if key.max(initial=0) > 8 * len(key):
            key = np.unique(key, return_inverse=True)[1]
        p = np.bincount(key, self.p)
        kept = np.flatnonzero(p > 0)
        member = np.empty(len(p), dtype=np.int64)
        member[key] = np.arange(len(key))
        member, p = member[kept], p[kept]
        # About one member, so that equal losses keep their exact value.
        shifts = [np.bincount(key, self.p * (loss - _by_key(loss[member], kept, key)))[kept] / p for loss in self.loss]
        return LossList(
            self.group[member],
            p,
            np.maximum(self.loss[:, member] + shifts, 0),
            self.count[:, member],
            max(self.resolution, resolution),
        )

    def padded(self, groups: int) -> Ways:
        """The outcomes of each group as the ways of one part."""
        order = np.argsort(self.group, kind="stable")
        group = self.group[order]
        way = np.arange(len(group)) - np.searchsorted(group, group)
        p, loss = np.zeros((2, way.max(initial=0) + 1, groups))
        p[way, group], loss[way, group] = self.p[order], self.loss[0, order]
        return Ways(p, loss)


def _by_key(values: Array, kept: Array, key: Array) -> Array:
    full = np.zeros(key.max(initial=0) + 1)
    full[kept] = values
    return full[key]


def loss_list(group: Array, p: Array, loss: Array) -> LossList:
    group, p, loss = (array.ravel() for array in np.broadcast_arrays(group, p, loss))
    kept = p > 0
    return LossList(group[kept], p[kept], loss[None, kept], np.ones((1, kept.sum()), dtype=np.int64))


def together(lists: Sequence[LossList]) -> LossList:
    arrays = ([getattr(each, name).ravel() for each in lists] for name in ("group", "p", "loss"))
    return replace(loss_list(*map(np.concatenate, arrays)), resolution=max(each.resolution for each in lists))


def work(ways: Sequence[int]) -> int:
    """The most outcomes that one group holds at once, while parts with so many ways are folded in."""
    held = most = 1
    for count in ways:
        most = max(most, held * (count + 1))
        held = min(held * (count + 1), _PER_GROUP)
    return most


def fold(rule: LossRule, parts: Sequence[Ways], weights: Array, budget: int = BUDGET) -> LossList:
    """The outcomes in which at least one part adds a loss. Parts are independent within each weighted group."""
    step, found = max(budget // work([len(part.p) for part in parts]), 1), []
    for start in range(0, len(weights), step):
        groups = slice(start, start + step)
        some = _fold(
            rule, [Ways(part.p[:, groups], part.loss[:, groups], part.slot) for part in parts], weights[groups], budget
        )
        found.append(replace(some, group=some.group + start).merged(np.inf))
    return together(found)


def _fold(rule: LossRule, parts: Sequence[Ways], weights: Array, budget: int) -> LossList:
    slots = 1 if rule == "additive" else 1 + max(int(np.max(part.slot)) for part in parts)
    shape = slots, len(weights)
    state = LossList(np.arange(len(weights)), weights, np.zeros(shape), np.zeros(shape, dtype=np.int64))
    for part in parts:
        if len(state.p) > 4 * len(weights):
            state = state.merged(budget / (len(part.p) + 1))
        ways = part.p if part.p.shape[1] == 1 else part.p[:, state.group]
        chance = np.concatenate([np.maximum(1 - ways.sum(axis=0, keepdims=True), 0), ways])
        chance[0] *= chance[0] > 1e-14  # only rounding is left of a part that always adds a loss
        p = chance * state.p
        way, row = np.nonzero(p > 1e-40)
        group, loss, count = state.group[row], state.loss[:, row], state.count[:, row]
        new = np.flatnonzero(way)
        at = np.broadcast_to(part.slot if slots > 1 else 0, len(part.p))[way[new] - 1], new
        added, before = part.loss[way[new] - 1, group[new]], loss[at]
        if rule in ("additive", "average"):
            loss[at] = before + added
        else:
            loss[at] = np.where(count[at] > 0, (np.maximum if rule == "maximum" else np.minimum)(before, added), added)
        count[at] = count[at] + 1 if rule == "average" else 1
        state = LossList(group, p[way, row], loss, count, state.resolution)
    loss = (state.loss / np.maximum(state.count, 1)).sum(axis=0)
    return replace(loss_list(state.group, state.p * state.count.any(axis=0), loss), resolution=state.resolution)
