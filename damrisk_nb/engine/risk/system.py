"""Systems: dependence links the components' hazards, and given their loads they fail independently."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri

from damrisk_nb.engine.functions.hazards import Hazard, Nodes
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import checkpoint
from damrisk_nb.engine.numerics.integrators import REPLICATES, replicated, sobol
from damrisk_nb.engine.numerics.quadrature import nudge
from damrisk_nb.engine.probability import copula
from damrisk_nb.engine.probability.common_factor import Factor, factor_of, spacing
from damrisk_nb.engine.probability.families import normal_between

from .combining import expected, gauss
from .component import BACKGROUND, FAILURE, INCREMENTAL, INUNDATION, NON_FAILURE, REPLACED
from .integral import PARTITIONED, Solved, divided
from .loss_distribution import BUDGET, Outcomes, Part, fold, outcomes, work
from .system_member import Member

_LEVELS = 800  # of loss, at which the largest or the least is worked out

# The rows of a system's totals.
QUANTITIES = ("failure_probability", "inundation_probability", "incremental", "background", "failure", "non_failure")


def own_totals(totals: Array) -> Array:
    """A component's totals as the QUANTITIES."""
    rows = totals[[FAILURE, INUNDATION, INCREMENTAL, BACKGROUND, INCREMENTAL, NON_FAILURE]]
    rows[4] += totals[REPLACED]
    return rows


def is_simple(count: int, rho: copula.Correlation, rule: str) -> bool:
    """Whether the components' own totals are all that the system's need."""
    return count < 2 or (rule == "additive" and isinstance(rho, float) and rho == 0)


def simple_totals(own: Array) -> Array:
    """From the QUANTITIES of each component, [components, quantities, ...]."""
    return np.concatenate([copula.independent_union(np.minimum(own[:, :2], 1)), own[:, 2:].sum(axis=0)])


def corrected(simple: Array, own: Array, found: Array) -> Array:
    """The simple totals, replaced by those that ``totals`` found, with probabilities kept within their bounds."""
    result = np.concatenate([found, simple[len(found) :]])
    result[:2] = np.clip(result[:2], own[:, :2].max(axis=0), np.minimum(own[:, :2].sum(axis=0), 1))
    return result


def totals(
    members: Sequence[Member], rho: copula.Correlation, rule: str, sampled: bool = False, thinning: int = 1
) -> tuple[Array, Array]:
    """The QUANTITIES, and twice any standard errors. Under the additive rule, only the two probabilities.

    Members with fewer loads, by ``thinning``, get fewer levels of loss too, so that comparing the totals tests both.
    """
    quantities = QUANTITIES[:2] if rule == "additive" else QUANTITIES
    if isinstance(rho, float) and rho == 0:
        exact = []
        for quantity in quantities:
            parts = [member.part(quantity) for member in members]
            yearly = [
                Part((part.p * member.weights).reshape(-1, 1), part.loss.reshape(-1, 1))
                for part, member in zip(parts, members, strict=True)
            ]
            exact.append(_combined(quantity, rule, yearly)[0])
        return np.array(exact), np.zeros(len(exact))

    def at_points(rows: Array, quantity: str) -> tuple[Array, list[Part]]:
        parts = [_at(member.part(quantity), row) for member, row in zip(members, rows, strict=True)]
        return _combined(quantity, rule, parts), parts

    if one_dimensional(rho):
        rows, weights = _paired_cells(members, rho)
        return np.array([at_points(rows, quantity)[0] @ weights for quantity in quantities]), np.zeros(len(quantities))

    if isinstance(rho, float) and not sampled and (spacing(rho, len(members)) > 0.03 or -0.99 < rho < 0):
        factor = factor_of(rho, len(members))
        return _by_factor(members, factor, rule, quantities, _LEVELS // thinning), np.zeros(len(quantities))

    def means(points: int, replicates: int = REPLICATES) -> Array:
        """Each component's own mean is known exactly, and serves as a control variate."""
        rows, weights = _sobol_points(members, rho, points, replicates)
        found = []
        for quantity in quantities:
            combined, parts = at_points(rows, quantity)
            controls = np.array([(part.p * part.loss).sum(axis=0) for part in parts]) * weights
            known = np.array(
                [
                    (member.part(quantity).p * member.part(quantity).loss).sum(axis=0) @ member.weights
                    for member in members
                ]
            )
            controls = (controls - known[:, None]) / np.where(known > 0, known, 1)[:, None]
            y = combined * weights
            centred = controls - controls.mean(axis=1, keepdims=True)
            slopes = np.linalg.lstsq(centred @ centred.T, centred @ y, rcond=1e-12)[0]
            found.append((y - slopes @ controls).reshape(replicates, -1).mean(axis=1))
        return np.maximum(np.array(found).T, 0)

    if sampled:
        return means(1024, 1)[0], np.zeros(len(quantities))
    ways = sum(len(member.part(quantities[-2]).p) for member in members)
    found, errors = replicated(means, 5e-5, 2**9, 2 ** int(np.clip(np.log2(5e5 / ways), 9, 17)))
    return found, 2 * errors


def annual_losses(
    members: Sequence[Member], rho: copula.Correlation, rule: str, risk: str, budget: int = BUDGET
) -> Outcomes:
    """The distribution of a year's loss, for one of the five risks."""
    if len(members) == 1:
        part = members[0].marginal(risk, budget)
        found = outcomes(np.array(0), part.p, part.loss)
    elif isinstance(rho, float) and rho == 0:
        found = fold(rule, [member.marginal(risk, np.sqrt(budget)) for member in members], np.ones(1), budget)
    else:
        cost = work([len(member.part(risk).p) for member in members]) * len(members)
        points = 2 ** int(np.log2(np.clip(10 * budget / cost, max(budget / 250, 2048), max(budget / 30, 2048))))
        rows, weights = _paired_cells(members, rho) if one_dimensional(rho) else _sobol_points(members, rho, points, 1)
        weights = weights if one_dimensional(rho) else weights / len(weights)
        found = fold(
            rule, [_at(member.part(risk), row) for member, row in zip(members, rows, strict=True)], weights, budget
        )
    return outcomes(np.array(0), found.p, found.loss[0]).merged(budget)


def _by_factor(members: Sequence[Member], factor: Factor, rule: str, quantities: Sequence[str], most: int) -> Array:
    """Given the factor, the components are independent, and only the probabilities of their loads change."""
    masses = [-np.diff(factor.below(-np.r_[-38, member.thresholds]), axis=0, append=0) for member in members]
    one, found = factor.one, []
    for quantity in quantities:
        parts = [member.part(quantity) for member in members]
        chances = [part.p.sum(axis=0) @ mass for part, mass in zip(parts, masses, strict=True)]
        if quantity.endswith("probability"):
            found.append(factor.union(chances))
        elif rule == "average":
            t, weights = gauss(len(members))
            means = [(part.p * part.loss).sum(axis=0) @ mass for part, mass in zip(parts, masses, strict=True)]
            others = [one - t[:, None] * chance for chance in chances]
            found.append(weights @ factor.mean(zip(means, others, others, strict=True)))
        else:  # the mean is the integral, over levels of loss, of the chance that the combined loss is above them
            levels = _levels(parts, members, most)
            above = (_above(part, mass, levels) for part, mass in zip(parts, masses, strict=True))
            if rule == "maximum":
                terms = ((each, one - each, one) for each in above)
            else:
                terms = ((each, one - p, one - p + each) for each, p in zip(above, chances, strict=True))
            found.append(np.diff(levels) @ factor.mean(terms))
    return np.maximum(found, 0)


def _levels(parts: Sequence[Part], members: Sequence[Member], most: int) -> Array:
    """The losses that can occur, from 0 up; or about `most` of them, which are closest where losses are likely."""
    losses = np.concatenate([[0], *(part.loss[part.p > 0] for part in parts)])
    levels, rows = np.unique(losses, return_inverse=True)
    if len(levels) <= most:
        return levels
    chances = [(part.p * member.weights)[part.p > 0] for part, member in zip(parts, members, strict=True)]
    mass, gap = np.bincount(rows, np.concatenate([[0], *chances]))[1:], np.diff(levels)
    need = np.cumsum(np.r_[0, np.cbrt(gap * mass**2)])  # a gap errs by its width, times the chance of two losses in it
    need += (0.3 * need[-1] or 1) * np.linspace(0, 1, len(need))
    spaced = np.searchsorted(need, np.linspace(0, need[-1], most))
    heavy, apart = (np.argsort(-each)[: most // 10] + 1 for each in (mass * levels[1:], gap / levels[1:]))
    return levels[np.unique(np.r_[spaced, heavy, apart, apart - 1, len(levels) - 1])]


def _above(part: Part, mass: Array, levels: Array) -> Array:
    """The chance of a loss above a level, averaged between each level and the next."""
    checkpoint()
    from scipy.sparse import csr_array

    way, load = np.nonzero(part.p * part.loss)
    p, position = part.p[way, load], np.interp(part.loss[way, load], levels, np.arange(len(levels)))
    level = position.astype(int)
    shares = np.r_[p * (1 - position + level), p * (position - level)], (np.r_[level, level + 1], np.r_[load, load])
    at_levels = csr_array(shares, shape=(len(levels) + 1, len(mass))) @ mass
    return np.cumsum(at_levels[::-1], axis=0)[:0:-1][1:]


def _at(part: Part, rows: Array) -> Part:
    return Part(part.p[:, rows], part.loss[:, rows], part.slot)


def _combined(quantity: str, rule: str, parts: Sequence[Part]) -> Array:
    checkpoint()
    if quantity.endswith("probability"):
        return copula.independent_union(np.array([part.p.sum(axis=0) for part in parts]))
    owner = np.repeat(np.arange(len(parts)), [len(part.p) for part in parts])
    return expected(
        rule, np.concatenate([part.p for part in parts]), np.concatenate([part.loss for part in parts]), owner
    )


def one_dimensional(rho: copula.Correlation) -> bool:
    return isinstance(rho, float) and abs(rho) == 1


def _paired_cells(members: Sequence[Member], rho: copula.Correlation) -> tuple[Array, Array]:
    """Where one deviate drives every hazard: the cells in which no load changes, with their probabilities."""
    signs = [1.0, *[float(rho)] * (len(members) - 1)]
    edges = np.concatenate(
        [[-39, 39], *(sign * member.thresholds for sign, member in zip(signs, members, strict=True))]
    )
    edges = np.unique(edges.round(10))
    middles = (edges[1:] + edges[:-1]) / 2
    rows = [np.searchsorted(member.thresholds, sign * middles) for sign, member in zip(signs, members, strict=True)]
    return np.array(rows), normal_between(edges[:-1], edges[1:])


def matched(solved: Sequence[Solved], nodes: list[Nodes], rho: float, count: int) -> list[Nodes]:
    """Where one deviate drives every hazard: the loads of all the continuous ones at the same deviates."""
    signs, edges, free = [1.0, *[rho] * (len(solved) - 1)], [np.array([-9.0, 9])], []
    for sign, each in zip(signs, solved, strict=True):
        hazard = each.component.hazard
        free.append(type(hazard) is Hazard and each.method not in PARTITIONED)
        loads = divided(each.panels, count // 2 // len(solved)) if free[-1] else np.unique(nodes[len(free) - 1][0])
        aep = hazard.aep(np.concatenate([loads - nudge(loads), loads + nudge(loads)])[:, None])
        edges.append(-sign * ndtri(aep[(aep > 1e-300) & (aep < 1)]))
    z = np.unique(np.concatenate(edges).round(9))
    points = z[:-1, None] + np.diff(z)[:, None] * gauss(3)[0]
    density = np.exp((points[:, :1] ** 2 - points**2) / 2)
    z[[0, -1]] = -39, 39
    weights = (density * (normal_between(z[:-1], z[1:]) / density.sum(axis=1))[:, None]).reshape(-1, 1)
    return [
        (each.component.hazard.load(ndtr(-sign * points.reshape(-1, 1))[:: int(sign)]), weights[:: int(sign)])
        if is_free
        else own
        for sign, each, own, is_free in zip(signs, solved, nodes, free, strict=True)
    ]


def _sobol_points(
    members: Sequence[Member], rho: copula.Correlation, points: int, replicates: int
) -> tuple[Array, Array]:
    """Each component's load at points drawn wider than normal, and also around each rare failure; and their weights."""
    count = len(members)
    variances, vectors = np.linalg.eigh(np.where(np.eye(count), 1, rho))
    root = (vectors * np.sqrt(np.maximum(variances, 0)))[:, variances > 1e-9][:, ::-1]
    width = 1 + min(0.4, 1.6 / root.shape[1])
    centres = [np.zeros(root.shape[1])]
    for member, direction in zip(members, root, strict=True):
        failing = (member.part("failure_probability").p[0] * member.weights)[1:]
        if failing.any() and (deviate := failing @ np.maximum(member.thresholds, -1) / failing.sum()) > 2.5:
            centres.append(deviate * direction)
    sizes = [points] + [max(points >> (len(centres) - 2).bit_length(), 32)] * (len(centres) - 1)
    normal = width * ndtri(sobol(root.shape[1], points, 0, replicates))
    e = np.concatenate(
        [normal[..., :size] + centre[:, None] for size, centre in zip(sizes, centres, strict=True)], axis=-1
    )
    e, shifts = np.concatenate(e, axis=-1), np.array(centres)
    length = (e * e).sum(axis=0)
    exponents = (shifts @ e - (shifts * shifts).sum(axis=1, keepdims=True) / 2 - length / 2) / width**2
    drawn = exponents[0] if len(centres) == 1 else logsumexp(exponents, axis=0, b=np.array(sizes)[:, None] / sum(sizes))
    rows = [np.searchsorted(member.thresholds, z) for member, z in zip(members, root @ e, strict=True)]
    return np.array(rows), np.exp(-length / 2 - drawn) * width ** root.shape[1]
