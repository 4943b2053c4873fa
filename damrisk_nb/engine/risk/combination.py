"""The methods that make overlapping modes exclude each other. Arrays are [modes, cases, loads, columns]."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array, joined, stack
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.probability.copula import Copula
from damrisk_nb.model.components import LossRule

from .combining import Losses, in_proportion, independent_shares


class Ends(NamedTuple):
    """The ways in which one mode can breach: its tree's ends, in each case of the states that it alone reads."""

    share: Array  # [ends, cases, loads, columns], of the mode's probability
    extra: Sequence[Array]  # for each scenario, the loss less the non-failure loss, in the same shape


@dataclass(frozen=True, eq=False)
class Overlap:
    """Modes at some loads, before they are combined."""

    p: Array
    increment: Array  # the mean incremental loss if the mode fails alone
    ends: Sequence[Ends]
    weights: Array  # [scenarios, ...]
    non_failure: Array  # [scenarios, ...]
    incidence: Callable[[], Array]  # the chance that each is the first to fail, as the load rises

    @cached_property
    def all_ends(self) -> tuple[Array, Array, Array]:
        """For every mode's ends together: the mode's row, its share, and its extra loss [ends, scenarios, ...]."""
        counts = [len(each.share) for each in self.ends]
        extra = [
            stack(each.extra, (count, 1, 1, 1)).swapaxes(0, 1) for each, count in zip(self.ends, counts, strict=True)
        ]
        return np.repeat(np.arange(len(counts)), counts), joined([each.share for each in self.ends]), joined(extra)


@dataclass(frozen=True)
class Combination:
    copula: Copula
    rule: LossRule
    together: ClassVar[bool] = False  # whether several modes can fail in one year
    dependent: ClassVar[bool] = True  # whether the copula matters

    @property
    def cost(self) -> int:
        """Roughly how many times the work of independent modes it takes."""
        return self.copula.cases_about if self.dependent else 1

    def combine(self, modes: Overlap) -> tuple[Array, Array]:
        """Each mode's adjusted probability, and its part of the incremental risk."""
        adjusted = self.adjust(modes)
        return adjusted, adjusted * modes.increment

    def adjust(self, modes: Overlap) -> Array:
        raise NotImplementedError


class Alone(Combination):
    """With fewer than two modes, nothing overlaps."""

    dependent = False

    def adjust(self, modes: Overlap) -> Array:
        return modes.p


class Exclusive(Combination):
    """The plain sum, scaled down only where it passes 1."""

    dependent = False

    def adjust(self, modes: Overlap) -> Array:
        return modes.p / np.maximum(modes.p.sum(axis=0), 1)


class CommonCause(Combination):
    """Hill's adjustment: each probability times the union over the sum."""

    def adjust(self, modes: Overlap) -> Array:
        return in_proportion(self.copula.union(modes.p), modes.p)


class Competing(Combination):
    """The weakest capacity fails first."""

    @property
    def cost(self) -> int:
        return 8 * self.copula.cases_about

    def adjust(self, modes: Overlap) -> Array:
        incidence = modes.incidence()
        return in_proportion(self.copula.union(modes.p), np.where(incidence.sum(axis=0) > 0, incidence, modes.p))


class Joint(Combination):
    """Every set of modes can fail. They share its probability equally, and its risk by each share times its loss."""

    together = True

    def combine(self, modes: Overlap) -> tuple[Array, Array]:
        owner, share, extra = modes.all_ends
        losses = Losses(self.rule, extra[:, None], owner)

        def given(q: Array) -> Array:
            shares = independent_shares(q)
            ends = (q if len(owner) == len(q) else q[owner] * share[:, None])[:, :, None]
            risk = losses.mean(ends)
            if self.rule == "additive":  # every loss counts in full, and the non-failure loss is replaced once
                risk = risk + (q.sum(axis=0) - shares.sum(axis=0))[:, None] * modes.non_failure
            return joined([shares, (modes.weights * risk).sum(axis=1)[None]])

        found = np.maximum(self.copula.average(given, modes.p), 0)
        own = found[:-1] * modes.increment
        return found[:-1], in_proportion(found[-1], np.where(own.sum(axis=0) > 0, own, found[:-1]))


METHODS = {"common_cause": CommonCause, "competing": Competing, "joint": Joint, "exclusive": Exclusive}
