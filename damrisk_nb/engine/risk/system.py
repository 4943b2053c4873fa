"""Systems: dependence links the components' hazards, and given their loads they fail independently.

Each component's own totals are known closely. What is worked out here is the ratio of the system's total to their
sum, on the same points for both, so that the points' own error cancels.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtri

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array, ratio, with_dimensions
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.engine.numerics.quadrature import legendre_rule
from damrisk_nb.engine.numerics.sobol import sobol
from damrisk_nb.engine.probability.common_factor import Factor, factor_of
from damrisk_nb.engine.probability.copula import independent_union
from damrisk_nb.engine.probability.families import normal_between
from damrisk_nb.model.components import LossRule
from damrisk_nb.model.dependence import Correlation

from .combining import Losses, share_rule
from .loss_distribution import Ways
from .system_member import Member
from .totals import PROBABILITIES, Totals

LEVELS = 800  # of loss, at which the largest or the least is worked out
_CELLS = 2**21  # ways times factor values times columns at once


@dataclass(frozen=True)
class System:
    """How a study's components are joined.

    Their hazards follow one deviate (``signs``), or a common ``factor``; or else they need Sobol points.
    """

    correlation: Correlation
    rule: LossRule

    @classmethod
    def of(cls, study: model.Study) -> "System":
        return cls(Correlation.of(study.system.dependence, len(study.components)), study.system.consequences)

    @property
    def independent(self) -> bool:
        return self.correlation.common == 0

    @property
    def signs(self) -> list[float] | None:
        rho = self.correlation.common
        return [1.0, *[rho] * (self.correlation.count - 1)] if rho is not None and abs(rho) == 1 else None

    def factor(self, rough: bool, counted: bool = False, most: int = 3000) -> Factor | None:
        """If there is one that needs no more than ``most`` values."""
        if self.correlation.common is None or self.signs:
            return None
        factor = factor_of(self.correlation.common, self.correlation.count, rough, counted)
        return factor if len(factor.weights) <= most else None

    def coupled(self, own: Totals, shared_knowledge: bool = False) -> dict[str, str]:
        """The totals that do not follow from the components' own [components, ...], each with one that it equals."""
        names = [] if self.independent and not shared_knowledge else list(PROBABILITIES)
        names = [name for name in names if getattr(own, name).reshape(len(own.failure), -1).any(axis=1).sum() > 1]
        if self.rule != "additive" and len(own.failure) > 1:
            names += [
                name for name in ("incremental", "background", "failure", "non_failure") if getattr(own, name).any()
            ]
        alike = {"inundation_probability": "failure_probability", "failure": "incremental"}
        return {
            name: alike[name]
            if name in alike and np.array_equal(getattr(own, name), getattr(own, alike[name]))
            else name
            for name in names
        }

    def totals(self, own: Totals, ratios: dict[str, Array]) -> Totals:
        """From the components' own totals, and the ratio to their sum of each that is coupled."""
        found = {}
        for name, each in own._asdict().items():
            found[name] = each.sum(axis=0) * ratios.get(name, 1)
            if name in PROBABILITIES and name in ratios:
                found[name] = np.clip(found[name], each.max(axis=0), np.minimum(each.sum(axis=0), 1))
            elif name in PROBABILITIES:
                found[name] = independent_union(np.minimum(each, 1))
        return Totals(**found)

    def combined(self, quantity: str, parts: Sequence[Ways]) -> Array:
        """[2, ...]: the system's mean and the plain sum, for independent parts [ways, ...]."""
        checkpoint()
        summed = sum((part.p * part.loss).sum(axis=0) for part in parts)
        if quantity in PROBABILITIES:
            return np.array(
                [independent_union(np.array([np.minimum(part.p.sum(axis=0), 1) for part in parts])), summed]
            )
        owner = np.repeat(np.arange(len(parts)), [len(part.p) for part in parts])
        p, loss = (np.concatenate([getattr(part, name) for part in parts]) for name in ("p", "loss"))
        return np.array([Losses(self.rule, loss, owner).mean(p), summed])

    def at_points(
        self, members: Sequence[Member], z: Iterable[Array], quantities: Sequence[str], exactly: bool
    ) -> Array:
        """[quantities, 2, points, columns], where each member's hazard has its deviates [points, columns]."""
        ways = [member.at_deviates(its_z, exactly) for member, its_z in zip(members, z, strict=True)]
        return np.array([self.combined(quantity, [each(quantity) for each in ways]) for quantity in quantities])

    def along_one_deviate(
        self, members: Sequence[Member], low: Array, high: Array, points: int, quantities: Sequence[str]
    ) -> Array:
        """[quantities, 2, panels, columns], over panels [panels, columns] of the deviate."""
        z, weights = normal_nodes(low, high, points)
        found = self.at_points(members, [sign * z for sign in self.signs or ()], quantities, exactly=True) * weights
        return found.reshape(*found.shape[:2], len(low), points, -1).sum(axis=3)

    def by_factor(
        self, members: Sequence[Member], factor: Factor, quantities: Sequence[str], levels: int = LEVELS
    ) -> Array:
        """[quantities, 2, columns]. Given the factor, only the probabilities of the members' loads change."""
        masses = [member.masses(factor, row, self.rule == "additive") for row, member in enumerate(members)]
        return np.array(
            [self._given_factor(q, [m.ways(q) for m in members], masses, factor, levels) for q in quantities]
        )

    def _given_factor(
        self, quantity: str, parts: list[Ways], masses: list[Array], factor: Factor, levels: int
    ) -> Array:
        def given(values: Callable[[Ways], Array]) -> list[Array]:
            return [
                np.einsum("nc,nct->ct", values(part).sum(axis=0), mass)
                for part, mass in zip(parts, masses, strict=True)
            ]

        chances, means, one = given(lambda part: part.p), given(lambda part: part.p * part.loss), factor.one
        summed = np.real(sum(means) * one ** (len(parts) - 1)) @ factor.weights
        if quantity in PROBABILITIES:
            found = factor.union(chances)
        elif self.rule == "average":
            t, weights = share_rule(len(parts))
            others = [one - with_dimensions(t, 3) * chance for chance in chances]
            found = weights @ factor.mean(zip(means, others, others, strict=True))
        elif factor.real and (len(factor.weights) == 1 or len(summed) > 1):
            found = self._by_rank(quantity, parts, masses, factor)
        else:
            found = np.array([self._by_level(parts, masses, factor, column, levels) for column in range(len(summed))])
        return np.maximum([found, summed], 0)

    def _by_rank(self, quantity: str, parts: list[Ways], masses: list[Array], factor: Factor) -> Array:
        """The largest or the least loss, exactly, with every way at every load in order of its loss."""
        step, found = max(_CELLS // sum(part.p.size for part in parts), 1), 0.0
        for start in range(0, len(factor.weights), step):
            some = slice(start, start + step)
            yearly = [
                Ways(
                    (part.p[..., None] * mass[..., some]).reshape(-1, *mass[..., some].shape[1:]),
                    part.loss.reshape(-1, mass.shape[1], 1),
                )
                for part, mass in zip(parts, masses, strict=True)
            ]
            found = found + self.combined(quantity, yearly)[0] @ factor.weights[some]
        return np.asarray(found)

    def _by_level(self, parts: list[Ways], masses: list[Array], factor: Factor, column: int, most: int) -> float:
        """The same, as the integral over levels of loss of the chance that the combined loss is above them."""
        parts = [part.column(column) for part in parts]
        masses = [mass[:, column] for mass in masses]
        levels = _levels(
            parts, [np.abs(np.real(m * factor.one ** (len(parts) - 1)) @ factor.weights) for m in masses], most
        )
        above = (_above(part, mass, levels) for part, mass in zip(parts, masses, strict=True))
        chances = (part.p.sum(axis=0) @ mass for part, mass in zip(parts, masses, strict=True))
        return float(np.diff(levels) @ self.reaching(factor, above, chances))

    def reaching(self, factor: Factor, above: Iterable[Array], chances: Iterable[Array]) -> Array:
        """The chance that the largest or the least loss reaches some levels, from each member's chances, given the
        factor, of reaching them and of any loss."""
        if self.rule == "maximum":
            return factor.union(above)
        return factor.mean(
            (each, factor.one - p, factor.one - p + each) for each, p in zip(above, chances, strict=True)
        )

    def sobol_points(
        self, failing_at: Sequence[float], points: int, replicates: int = 1, seed: int = 0
    ) -> tuple[Array, Array]:
        """Deviates [members, points, 1] drawn wider than normal, and also around each rare failure; and their weights.

        ``failing_at`` is the deviate about which each member fails.
        """
        variances, vectors = np.linalg.eigh(self.correlation.matrix)
        root = (vectors * np.sqrt(np.maximum(variances, 0)))[:, variances > 1e-9][:, ::-1]
        width = 1 + min(0.4, 1.6 / root.shape[1]) * np.clip(max(failing_at) - 1.5, 0.25, 1)  # less, if none is rare
        centres = np.array(
            [0 * root[0], *(z * direction for z, direction in zip(failing_at, root, strict=True) if z > 2.5)]
        )
        sizes = [points] + [max(points >> (len(centres) - 2).bit_length(), 32)] * (len(centres) - 1)
        normal = width * ndtri(sobol(root.shape[1], max(sizes), seed, replicates))
        e = np.concatenate(
            [normal[..., :size] + centre[:, None] for size, centre in zip(sizes, centres, strict=True)], axis=-1
        )
        e = np.concatenate(e, axis=-1)
        length = (e * e).sum(axis=0)
        exponents = (centres @ e - (centres * centres).sum(axis=1, keepdims=True) / 2 - length / 2) / width**2
        drawn = logsumexp(exponents, axis=0, b=np.array(sizes)[:, None] / sum(sizes))
        return (root @ e)[..., None], np.exp(-length / 2 - drawn) * width ** root.shape[1] / sum(sizes)


def failing_deviate(member: Member) -> float:
    """The mean deviate of its hazard in the years when it fails."""
    failing = member.ways("failure_probability").p[0] * member.masses(factor_of(0.0, 1), 0)[..., 0]
    return float(ratio(failing.ravel() @ np.maximum(member.thresholds, -1).ravel(), failing.sum()))


def kink_deviates(signs: Sequence[float], members: Sequence[Member]) -> Array:
    """Where along their one deviate any member has a kink, in any column."""
    found = [sign * each.knots(each.component.edges()).ravel() for sign, each in zip(signs, members, strict=True)]
    return np.unique(np.clip(np.concatenate(found), -9, 9).round(11))


def normal_nodes(low: Array, high: Array, points: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and probabilities [nodes, columns] on panels of a normal deviate."""
    t, weights = (each[:, None] for each in legendre_rule(points))
    z = low[:, None] + (high - low)[:, None] * t
    weights = weights * np.exp(-z * z / 2)
    weights *= (normal_between(low, high) / weights.sum(axis=1))[:, None]
    return z.reshape(-1, z.shape[-1]), weights.reshape(-1, z.shape[-1])


def _levels(parts: Sequence[Ways], weights: Sequence[Array], most: int) -> Array:
    """The losses that can occur, from 0 up; or about ``most`` of them, which are closest where losses are likely."""
    losses = np.concatenate([[0], *(part.loss[part.p > 0] for part in parts)])
    levels, rows = np.unique(losses, return_inverse=True)
    if len(levels) <= most:
        return levels
    chances = [(part.p * each)[part.p > 0] for part, each in zip(parts, weights, strict=True)]
    mass, gap = np.bincount(rows, np.concatenate([[0], *chances]))[1:], np.diff(levels)
    need = np.cumsum(np.r_[0, np.cbrt(gap * mass**2)])  # a gap errs by its width, times the chance of two losses in it
    need += (0.3 * need[-1] or 1) * np.linspace(0, 1, len(need))
    spaced = np.searchsorted(need, np.linspace(0, need[-1], most))
    heavy, apart = (np.argsort(-each)[: most // 10] + 1 for each in (mass * levels[1:], gap / levels[1:]))
    return levels[np.unique(np.r_[spaced, heavy, apart, apart - 1, len(levels) - 1])]


def _above(part: Ways, mass: Array, levels: Array) -> Array:
    """The chance of a loss above a level, averaged between each level and the next."""
    way, load = np.nonzero(part.p * part.loss)
    p, position = part.p[way, load], np.interp(part.loss[way, load], levels, np.arange(len(levels)))
    level = position.astype(int)
    shares = np.r_[p * (1 - position + level), p * (position - level)]
    at_levels = binned(shares, np.r_[level, level + 1], np.r_[load, load], len(levels) + 1, mass)
    return np.cumsum(at_levels[::-1], axis=0)[:0:-1][1:]


def binned(p: Array, bins: Array, cells: Array, count: int, masses: Array) -> Array:
    """The probability [bins, factor values] of each bin, from ways that each have a bin and a cell of load."""
    checkpoint()
    if masses.shape[1] == 1 and np.isrealobj(masses):
        return np.bincount(bins, p * masses[cells, 0], count)[:, None]
    from scipy.sparse import csr_array  # slow to import

    return csr_array((p, (bins, cells)), shape=(count, len(masses))) @ masses
