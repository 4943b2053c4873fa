"""The F-N curves of many realizations at once, at given levels of loss that rise by one ratio."""

from collections.abc import Sequence

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array, quiet, running
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.engine.probability.copula import independent_union

from .loss_distribution import Ways
from .system import System, normal_nodes
from .system_member import Member

DEVIATES = np.r_[-9, -3, -2, -1, np.arange(0, 7, 0.1), 9]  # the cells of a deviate that drives every hazard


def can_take_columns(system: System, risk: str) -> bool:
    """Whether ``exceedances`` can serve. If not, each realization needs its own ``annual_losses``."""
    if system.correlation.count < 2:
        return True
    factor = system.factor(rough=True, counted=True, most=200)
    by_rule = system.rule == "additive" or (system.rule != "average" and risk != "total")
    return by_rule and bool(system.signs or (factor and factor.real))


def exceedances(system: System, members: Sequence[Member], risk: str, levels: Array) -> Array:
    """The annual probability of a loss of each level or more, [levels, columns]."""
    if system.signs:
        edges = (DEVIATES if min(system.signs) > 0 else np.union1d(DEVIATES[4:], -DEVIATES[4:]))[:, None]
        z, weights = normal_nodes(edges[:-1], edges[1:], 1)
        parts = (member.at_deviates(sign * z, True)(risk) for sign, member in zip(system.signs, members, strict=True))
        above, weights = (
            [_above(_histogram(each, levels, by_load=True).swapaxes(1, 2)) for each in parts],
            weights[:, 0],
        )
    else:
        factor = system.factor(rough=True, counted=system.rule == "additive")
        assert factor is not None
        above, weights = [], factor.weights
        for row, member in enumerate(members):
            ways, masses = member.ways(risk), member.masses(factor, row)
            if len(weights) == 1:
                found = _histogram(Ways(ways.p * masses[..., 0], ways.loss), levels, by_load=False).swapaxes(1, 2)
            else:
                found = (_histogram(ways, levels, by_load=True).transpose(2, 0, 1) @ masses.swapaxes(0, 1)).swapaxes(
                    0, 1
                )
            above.append(_above(found))
    if system.rule == "minimum":
        combined, none = np.zeros(1), np.ones(1)
        for each in above:  # some member loses that much, and none loses less
            combined, none = combined * (1 - each[0] + each) + none * each, none * (1 - each[0])
    elif system.rule == "maximum":
        combined = independent_union(np.array(above))
    else:
        while len(above) > 1:  # in pairs, so that small losses are not rounded away one by one
            above = [
                *(_added(above[row], above[row + 1], levels[1] / levels[0]) for row in range(0, len(above) - 1, 2)),
                *above[len(above) // 2 * 2 :],
            ]
        combined = above[0]
    return np.clip(np.asarray(combined)[1:] @ weights, 0, 1)


@quiet
def _histogram(ways: Ways, levels: Array, by_load: bool) -> Array:
    """The probability [bins, loads or 1, columns] of a loss below the first level, and from each level to the next."""
    checkpoint()
    position = np.log(ways.loss * ((1 + 1e-12) / levels[0])) / np.log(levels[1] / levels[0]) + 1
    bins = np.clip(position, 0, len(levels), out=position).astype(int)
    shape = (ways.p.shape[1] if by_load else 1, ways.p.shape[2])
    bins *= shape[0] * shape[1]
    bins += np.arange(shape[0] * shape[1]).reshape(shape)
    return np.bincount(bins.ravel(), ways.p.ravel(), (len(levels) + 1) * shape[0] * shape[1]).reshape(-1, *shape)


def _above(histogram: Array) -> Array:
    return running(np.add, histogram[::-1].copy())[::-1]


def _added(first: Array, second: Array, step: float) -> Array:
    """The sum of two independent losses, each given by the chance of every bin or a higher one.

    With each loss at the middle of its bin, the sum lies a number of bins above the larger that depends only on how
    far apart the two are.
    """
    count, rows = len(first), np.arange(1, len(first))
    raised = np.rint(np.log1p(step ** -np.arange(count - 1.0)) / np.log(step)).astype(int)
    found = np.zeros(np.broadcast_shapes(first.shape, second.shape))
    for larger, smaller, nearest in ((first, second, 0), (second, first, 1)):
        in_bin, above = (
            -np.diff(larger[1:], axis=0, append=0),
            np.concatenate([np.ones_like(smaller[:1]), smaller[1:], 0 * smaller[:1]]),
        )
        for rise in np.union1d(raised[nearest:], 0):
            checkpoint()
            gaps = np.flatnonzero(raised[nearest:] == rise) + nearest
            low = np.maximum(rows - gaps[-1], 1) if rise else 0 * rows
            high = np.maximum(rows - (gaps[0] if len(gaps) else count) + 1, 1)
            p = in_bin * (above[low] - above[high])
            found[1 + min(rise, count - 2) :] += p[: max(count - 1 - rise, 1)]
            found[-1] += p[max(count - 1 - rise, 1) :].sum(axis=0)
    return _above(found)
