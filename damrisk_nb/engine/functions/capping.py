"""Probabilities that stop at 1 in each realization, so that their mean is less than their means would give."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.probability.distributions import highest
from damrisk_nb.engine.probability.sampling import Averaging
from damrisk_nb.model.functions import SUM_TOLERANCE, LoadFunction
from damrisk_nb.model.trees import REMAINDER, Branch

from .context import Context
from .curves import Curve, combine, constant

_POINTS = 1024  # fewer than other means take, since a slider moves factors


def capped(
    means: Sequence[Curve], build: Callable[[Context], Sequence[Curve]], factor: float, context: Context
) -> list[Curve]:
    """A probability times the factor, and then the weights of its ends. ``build`` gives them for other draws."""
    first, keys = means[0], means[0].keys
    plain = [combine(lambda p: np.minimum(factor * p, 1), [first]), *means[1:]]
    if factor <= 1 or not keys or not context.draws.at_means:
        return plain
    context.nonlinear, context.capped = context.nonlinear | keys, True
    extremes = build(context.with_draws(Averaging.extremes(keys)))[0]

    @cache
    def sampled() -> tuple[Averaging, Sequence[Curve]]:
        draws = Averaging(keys, _POINTS)
        return draws, build(context.with_draws(draws))

    def kept(x: Array, row: int, points: slice = slice(None)) -> Array:
        """The mean of the capped values, over what capping their mean would leave."""
        found = np.ones(x.size)
        loads, reach = x.reshape(-1, 1), factor * extremes.at(x.reshape(-1, 1))
        low, high = (np.broadcast_to(end(reach, axis=1), x.size) for end in (np.min, np.max))
        near = np.flatnonzero((high > 0.7) & ((low < 1.4) | bool(row)) & (low < high))  # elsewhere, all draws are alike
        for start in range(0, len(near), 32):
            draws, inner = sampled()
            some, weights = near[start : start + 32], draws.weights[points] / draws.weights[points].sum()
            p = np.broadcast_to(inner[0].at(loads[some]), (len(some), draws.size))[:, points]
            own = np.broadcast_to(inner[row].at(loads[some]), (len(some), draws.size))[:, points] if row else p
            whole = own @ weights / np.maximum(factor * (p @ weights), 1)
            found[some] = (own / np.maximum(factor * p, 1) @ weights + 1e-300) / (whole + 1e-300)
        return found.reshape(x.shape)

    def at(x: Array, row: int) -> Array:
        return plain[row].at(x) * kept(x, row)

    if len(keys) > 1:  # the first half of the Sobol points against them all
        context.noise.append(Curve(lambda x: np.abs(kept(x, 0, slice(_POINTS // 2)) / kept(x, 0) - 1)))
    return [
        constant(at(np.zeros((1, 1)), row), curve.keys)
        if first.constant and curve.constant
        else replace(curve, at=partial(at, row=row), rows=None, grid=None)
        for row, curve in enumerate(plain)
    ]


def can_pass_one(siblings: Sequence[Branch], given: Sequence[Curve]) -> bool:
    """Whether uncertain siblings may sum past 1 in some draws."""
    stated: list[Any] = [branch.p for branch in siblings if branch.p != REMAINDER]
    if len(stated) < 2 or not any(curve.keys for curve in given):
        return False
    tops = (
        [1.0] if isinstance(p, LoadFunction) else [*map(highest, p if isinstance(p, tuple) else [p])] for p in stated
    )
    return bool(np.any(sum(map(np.array, tops)) > 1 + SUM_TOLERANCE))
