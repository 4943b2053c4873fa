"""What the risk integral adds up. As one array, a component's totals come first, and then its modes' in four blocks."""

from typing import NamedTuple

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array


class Totals(NamedTuple):
    """Annual probabilities, and mean annual losses, of a component or a system."""

    failure_probability: Array
    inundation_probability: Array
    incremental: Array
    background: Array
    failure: Array
    non_failure: Array
    release_probability: Array
    release_risk: Array

    @property
    def main(self) -> Array:
        """Those that the others follow from, and by which errors are judged."""
        return np.array([self.failure_probability, self.incremental, self.background])

    @property
    def of_failure(self) -> Array:
        """Those that a guideline limits."""
        return np.array([self.failure_probability, self.incremental])


class ModeTotals(NamedTuple):
    """Each mode's part of its component's totals, and what it would give alone: arrays [modes, ...]."""

    failure_probability: Array
    incremental: Array
    unadjusted_probability: Array
    unadjusted_incremental: Array

    @property
    def alone(self) -> Array:
        """The failure probability and the risk, as plain sums of what each mode would give alone."""
        return np.array([self.unadjusted_probability.sum(axis=0), self.unadjusted_incremental.sum(axis=0)])


PROBABILITIES = tuple(name for name in Totals._fields if name.endswith("probability"))


def totals_in(rows: Array) -> Totals:
    return Totals(*rows[: len(Totals._fields)])


def modes_in(rows: Array) -> ModeTotals:
    modes = rows[len(Totals._fields) :]
    return ModeTotals(*modes.reshape(4, len(modes) // 4, *rows.shape[1:]))


def parents(rows: Array) -> Array:
    """For each row, the total that it is a part of."""
    totals, count = totals_in(rows), len(modes_in(rows).incremental)
    own = totals._replace(non_failure=totals.background, failure=totals.incremental + totals.background)
    return np.concatenate([own, np.repeat([*totals.of_failure] * 2, count, axis=0)])
