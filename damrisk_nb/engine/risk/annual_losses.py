"""The distribution of a year's loss in a system, from which F-N curves are drawn."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.engine.numerics.quadrature import thinned
from damrisk_nb.engine.probability.common_factor import Factor, factor_of

from .loss_distribution import BUDGET, LossList, Ways, fold, loss_list, work
from .system import System, binned, failing_deviate, kink_deviates, normal_nodes
from .system_member import Member

_LATTICE = 2048  # steps of loss at each scale
_SCALE = 3  # the ratio of one scale to the next
_NOISE = 1e-11  # of the chance of any loss, below which a lattice shows only its rounding


class AnnualLosses(NamedTuple):
    """The rising losses that a year can bring, above 0, and the probability of each.

    ``error`` is the relative error of the F-N curve, where that may be over 2%, and otherwise 0.
    """

    loss: Array
    p: Array
    error: float = 0.0

    @classmethod
    def of(cls, loss: Array, p: Array, error: float = 0.0, most: float = BUDGET) -> "AnnualLosses":
        merged = loss_list(np.array(0), p, loss).merged(most)
        order = np.argsort(merged.loss[0])
        order = order[merged.loss[0, order] > 0]
        return cls(merged.loss[0, order], merged.p[order], error * (error > 0.02))

    def exceedance(self, n: Array) -> Array:
        """The annual probability of a loss of n or more. A loss within rounding of n reaches it."""
        beyond = np.append(np.minimum(np.cumsum(self.p[::-1])[::-1], 1), 0)
        return beyond[np.searchsorted(self.loss, n * (1 - 1e-12))]

    def apart_from(self, other: "AnnualLosses", shift: float = 0.0) -> float:
        """The largest relative gap between two curves, wherever F is above 1E-9. The other's losses may be out by a
        relative ``shift``."""
        n = self.loss[:: max(len(self.loss) // 400, 1)]
        f, low, high = self.exceedance(n), other.exceedance(n * (1 + shift)), other.exceedance(n * (1 - shift))
        return float((np.maximum(low - f, f - high) / np.maximum(f, 1e-300))[f > 1e-9].max(initial=0))


def annual_losses(system: System, members: Sequence[Member], risk: str, budget: int = BUDGET) -> AnnualLosses:
    """For one of the five risks, from members of one column."""
    ways = [member.ways(risk).column() for member in members]
    yearly = [member.masses(factor_of(0.0, 1), 0)[:, 0] for member in members]
    if len(members) == 1:
        return AnnualLosses.of(ways[0].loss, ways[0].p * yearly[0].T, most=budget)
    ranked = system.rule in ("maximum", "minimum") and risk != "total"
    factor = system.factor(rough=True, counted=not ranked, most=1000)
    if not factor or not (factor.real or ranked or system.rule == "additive"):
        return _at_points(system, members, risk, budget)
    masses = [member.masses(factor, row)[:, 0] for row, member in enumerate(members)]
    if ranked:
        return _ranked(system, ways, yearly, masses, factor)
    distinct = [np.unique(each.loss[each.p > 0]) for each in ways]
    few = max(map(len, distinct)) < 50 and _few_sums(distinct)
    if system.rule == "additive" and not (few and factor.real):
        return _summed(ways, yearly, masses, factor)
    most = np.sqrt(budget / min(len(factor.weights), 25))
    parts = [_merged(*each, most) for each in zip(ways, yearly, masses, strict=True)]
    found = fold(system.rule, [part for part, _ in parts], factor.weights, budget)
    return _with_merging(found, max(found.resolution, *(resolution for _, resolution in parts)))


def _few_sums(losses: Sequence[Array]) -> bool:
    sums = np.zeros(1)
    for each in losses:
        sums = np.unique(np.round(np.add.outer(sums, np.append(each, 0)), 9))
        if len(sums) > 500:
            return False
    return True


def _with_merging(found: LossList, resolution: float, error: float = 0.0) -> AnnualLosses:
    """Merged losses are out by up to half their bin, which matters where the curve is steep."""
    losses = AnnualLosses.of(found.loss[0], found.p)
    if resolution > 2e-3 and len(losses.loss) > 1:
        n = np.geomspace(losses.loss[0], losses.loss[-1], 100)
        f, beyond = losses.exceedance(n), losses.exceedance(n * (1 + resolution / 2))
        error += float(np.quantile((1 - beyond / np.maximum(f, 1e-300))[f >= min(1e-9, f[0])], 0.9))
    return losses._replace(error=error * (error > 0.02))


def _merged(ways: Ways, yearly: Array, masses: Array, most: float) -> tuple[Ways, float]:
    """A member's losses whatever its load, [losses, factor values], and how far they were merged."""
    slots = np.broadcast_to(np.reshape(ways.slot, (-1, 1)), ways.p.shape)
    listed = loss_list(slots, ways.p * yearly.T, ways.loss).merged(most)
    p = [np.zeros((1, masses.shape[1]))]
    for slot in np.unique(listed.group):
        way, cell = np.nonzero(ways.p * (slots == slot))
        levels = np.sort(listed.loss[0, listed.group == slot])
        p.append(binned(ways.p[way, cell], _nearest(levels, ways.loss[way, cell]), cell, len(levels), masses))
    order = np.lexsort((listed.loss[0], listed.group))
    loss = np.broadcast_to(np.append(0, listed.loss[0, order])[:, None], (len(order) + 1, masses.shape[1]))
    return Ways(np.concatenate(p), loss, np.append(0, listed.group[order])), listed.resolution


def _nearest(levels: Array, loss: Array) -> Array:
    return np.searchsorted((levels[1:] + levels[:-1]) / 2, loss)


def _singly(ways: Sequence[Ways], yearly: Sequence[Array], most: float = BUDGET) -> AnnualLosses:
    """Every member's losses in one list, as if no two could come together."""
    p = np.concatenate([(each.p * its.T).ravel() for each, its in zip(ways, yearly, strict=True)])
    return AnnualLosses.of(np.concatenate([each.loss.ravel() for each in ways]), p, most=most)


def _ranked(
    system: System, ways: Sequence[Ways], yearly: Sequence[Array], masses: Sequence[Array], factor: Factor
) -> AnnualLosses:
    """The largest or the least loss is always one of the members' own."""
    levels = np.append(0, _singly(ways, yearly, 10_000).loss)

    def above(each: Ways, mass: Array) -> Array:
        way, cell = np.nonzero(each.p)
        at_levels = binned(each.p[way, cell], _nearest(levels, each.loss[way, cell]), cell, len(levels), mass)
        return np.cumsum(at_levels[::-1], axis=0)[::-1]

    chances = (each.p.sum(axis=0) @ mass for each, mass in zip(ways, masses, strict=True))
    return _from_curve(levels, system.reaching(factor, map(above, ways, masses), chances))


def _from_curve(n: Array, f: Array) -> AnnualLosses:
    p = -np.diff(np.minimum.accumulate(np.maximum(f, 0)), append=0)
    return AnnualLosses(n[(n > 0) & (p > 0)], p[(n > 0) & (p > 0)])


def _summed(ways: Sequence[Ways], yearly: Sequence[Array], masses: Sequence[Array], factor: Factor) -> AnnualLosses:
    """The sum of the members' losses, by Fourier transforms on lattices of rising scale."""
    singly = _singly(ways, yearly)
    if not len(singly.loss):
        return singly
    scale = 1.01 * singly.loss[np.searchsorted(np.cumsum(singly.p), 1e-4 * singly.p.sum())]
    scale = max(scale, 1e-5 * (singly.p @ singly.loss) / singly.p.sum()) * _SCALE
    curves, start, largest = [], 0.0, sum(each.loss.max() for each in ways)
    floor = _NOISE * min(singly.p.sum(), 1)
    while start < largest:
        n, f = _on_lattice(ways, masses, factor, 1.1 * scale / _LATTICE, floor)
        curves.append(np.array([n, f])[:, (n > start) & (n <= scale)])
        if len(f) and f[-1] < 10 * floor:
            break
        start, scale = scale, scale * _SCALE
    n, f = np.concatenate(curves, axis=1)
    n, f = n[f > 10 * floor], f[f > 10 * floor]
    tail = singly.loss[singly.loss > n.max(initial=0) * (1 + 1e-3)]  # beyond the lattice's digits, one at a time
    return _from_curve(np.r_[n, tail], np.r_[f, singly.exceedance(tail)])


def _on_lattice(
    ways: Sequence[Ways], masses: Sequence[Array], factor: Factor, step: float, floor: float
) -> tuple[Array, Array]:
    """The F-N curve up to the lattice's end. Each step keeps the mean of its losses, so round losses stay round.

    The transform is carried less that of no loss, which keeps its digits, and is damped, so that sums beyond the end
    do not wrap round.
    """
    size, forward, back = 2 * _LATTICE, *((fft.rfft, fft.irfft) if factor.real else (fft.fft, fft.ifft))
    damping = np.exp(-np.arange(size) * 16 / size)
    excess, moment, nothing = np.zeros(1), np.zeros(1), np.ones(1)
    for each, mass in zip(ways, masses, strict=True):
        checkpoint()
        way, cell = np.nonzero((each.p > 0) & (each.loss > 0) & (each.loss < step * (_LATTICE - 1)))
        steps = np.rint(each.loss[way, cell] / step).astype(int)
        p, rest = each.p[way, cell] * damping[steps], each.loss[way, cell] - steps * step
        own, its_moment = (forward(binned(q, steps, cell, _LATTICE, mass).T, size).T for q in (p, p * rest))
        own -= (each.p * (each.loss > 0)).sum(axis=0) @ mass
        moment = moment * (factor.one + own) + (nothing + excess) * its_moment
        excess, nothing = excess * (factor.one + own) + nothing * own, nothing * factor.one
    p, moment = (
        np.real(back(each @ factor.weights, size))[:_LATTICE] / damping[:_LATTICE] for each in (excess, moment)
    )
    steps = np.flatnonzero(p[1:] > floor) + 1
    n = steps * step + moment[steps] / p[steps]
    digits = 10.0 ** (np.floor(np.log10(np.maximum(n, step / 2))) - 8)
    short = np.array([float(f"{each:.7g}") for each in n])
    return np.sort(np.where(np.abs(short - n) < 3 * digits, short, n)), -np.cumsum(p)[steps - 1]


def _even_ratios(count: int, both_tails: bool) -> Array:
    """Deviates that are closer with rarity, so that F falls by about the same ratio from each to the next."""
    z = np.linspace(-9, 9, 361)
    need = np.cumsum((1 + np.abs(z)) * np.where(np.abs(z) > 6.5, 0.1, 1 if both_tails else np.where(z < 0, 0.2, 1)))
    return np.interp(np.linspace(need[0], need[-1], count), need, z)


def _at_points(system: System, members: Sequence[Member], risk: str, budget: int) -> AnnualLosses:
    """Given every member's load, at points along one deviate or at Sobol points, their losses are independent."""

    def folded(z: Iterable[Array], weights: Array) -> LossList:
        parts = [member.at_deviates(its_z, bool(system.signs))(risk) for member, its_z in zip(members, z, strict=True)]
        return fold(system.rule, [each.column() for each in parts], weights, budget)

    counts = [len(member.ways(risk).p) * (1 if member.mix is None else len(member.mix)) for member in members]
    points = 10 * budget / (work(counts) * len(members))
    if system.signs:
        count = int(np.clip(points, max(budget / 2500, 60), max(budget / 100, 60)))
        edges = _even_ratios(count, both_tails=min(system.signs) < 0)
        kinks = kink_deviates(system.signs, members)
        edges = np.union1d(edges, thinned(kinks, count))[:, None]
        z, weights = normal_nodes(edges[:-1], edges[1:], 1)
        found = folded([sign * z for sign in system.signs], weights[:, 0])
        return _with_merging(found, found.resolution)
    count = 2 ** int(np.log2(np.clip(points, max(budget / 500, 512), max(budget / 60, 512))))
    failing = [failing_deviate(member) for member in members]
    halves = [folded(*system.sobol_points(failing, count, seed=seed)) for seed in (0, 1)]
    first, second = (AnnualLosses.of(each.loss[0], each.p) for each in halves)
    both = loss_list(np.array(0), np.r_[first.p, second.p] / 2, np.r_[first.loss, second.loss])
    resolution = max(each.resolution for each in halves)
    return _with_merging(both, resolution, first.apart_from(second, resolution) / 2)
