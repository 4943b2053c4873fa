"""Scrambled Sobol points, in independent sets whose spread gives an error."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from .arrays import Array

REPLICATES = 8


def sobol(dimensions: int, points: int, seed: int, replicates: int = REPLICATES) -> Array:
    """Independent sets of scrambled Sobol points, [replicates, dimensions, points], strictly inside the unit cube."""
    return (_kept if dimensions * points * replicates <= 2**19 else _kept.__wrapped__)(
        dimensions, points, seed, replicates
    )


@lru_cache(maxsize=32)
def _kept(dimensions: int, points: int, seed: int, replicates: int) -> Array:
    from scipy.stats import qmc

    sets = [qmc.Sobol(dimensions, rng=np.random.default_rng([seed, n])).random(points).T for n in range(replicates)]
    return np.array(sets) + 2.0**-31


def replicated(means: Callable[[int], Array], tolerance: float, least: int, most: int) -> tuple[Array, Array]:
    """The mean of replicates [replicates, ...] and its standard error, with more points until that is small enough."""
    points = least
    while True:
        found = means(points)
        value, error = found.mean(axis=0), found.std(axis=0, ddof=1) / np.sqrt(len(found))
        if points >= most or (error <= tolerance * np.abs(value)).all():
            return value, error
        points = min(4 * points, most)
