"""Freezing: Hill's adjustment is held once some mode is certain to fail (Best Practices, Figure I-5-12)."""

from collections.abc import Callable

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array, take

CERTAIN_FAILURE = 1 - 1e-12


def freezing_load(responses: Callable[[Array], Array], loads: Array, continuous: bool) -> Array:
    """That load [1, columns], or infinity: one of ``loads`` [loads, columns], or if ``continuous``, between them.

    ``responses`` gives probabilities [modes, loads, columns].
    """

    def certain(x: Array) -> Array:
        return responses(x).max(axis=0, initial=0) >= CERTAIN_FAILURE

    found = certain(loads)
    first = found.argmax(axis=0)[None]
    low, high = start, knot = take(loads, np.maximum(first - 1, 0)), take(loads, first)
    for _ in range(52 if continuous and found.any() else 0):
        middle = (low + high) / 2
        there = certain(middle)
        low, high = np.where(there, low, middle), np.where(there, middle, high)
    # A table reaches 1 at its knot, though it comes within rounding of 1 just before.
    return np.where(found.any(axis=0), np.where(knot - high < 1e-9 * (knot - start), knot, high), np.inf)
