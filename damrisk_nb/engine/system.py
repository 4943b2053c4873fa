"""Systems: dependence links the components' hazards, and given their loads they fail independently."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, ndtri

from . import copula
from .combining import expected
from .components import BACKGROUND, FAILURE, INCREMENTAL, INUNDATION, NON_FAILURE, REPLACED, Component, Outcome
from .folding import BUDGET, Outcomes, Part, fold, outcomes
from .integrators import REPLICATES, replicated, sobol
from .laws import Array, normal_between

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
    """The simple totals, with those that ``totals`` found in their place, and probabilities kept within their bounds."""
    result = np.concatenate([found, simple[len(found) :]])
    result[:2] = np.clip(result[:2], own[:, :2].max(axis=0), np.minimum(own[:, :2].sum(axis=0), 1))
    return result


class Member:
    """A component as a list of loads, rising from the years with none, and what can happen at each."""

    def __init__(self, component: Component, x: Array, weights: Array, outcome: Outcome, budget: int = BUDGET) -> None:
        self.component, self.outcome, self.budget = component, outcome, budget
        self.order = np.argsort(x[:, 0], kind="stable")
        weights = np.maximum(weights[self.order, 0], 0)
        rest = 1 - weights.sum()
        self.weights = np.append(rest if component.hazard.discrete and rest > 1e-14 else 0, weights)
        self._parts: dict[str, Part] = {}

    @cached_property
    def thresholds(self) -> Array:
        """The hazard's normal deviate at which each load after the first begins."""
        return -copula.deviates(np.minimum(np.cumsum(self.weights[:0:-1])[::-1], 1))

    def part(self, quantity: str) -> Part:
        """The ways in which it adds to a quantity, by load."""
        if quantity not in self._parts:
            self._parts[quantity] = self._part(quantity)
        return self._parts[quantity]

    def _part(self, quantity: str) -> Part:
        at = self.outcome
        if quantity == "total":
            failed, held = self.part("failure"), self.part("non_failure")
            slot = np.repeat([0, 1], [len(failed.p), len(held.p)])
            return Part(np.concatenate([failed.p, held.p]), np.concatenate([failed.loss, held.loss]), slot)
        failure = np.minimum(at.adjusted.sum(axis=0), 1)
        if quantity in ("background", "non_failure"):
            part = self._listed(at.weights * (1 if quantity == "background" else 1 - failure), at.non_failure)
            part.p[0, 0] = 1
            return part
        if quantity.endswith("probability") or not len(at.p):
            return self._listed(
                np.where(at.flooded & (quantity == "inundation_probability"), 1.0, failure),
                np.array(float(bool(len(at.p)) or quantity.endswith("probability"))),
            )
        replaced = at.non_failure * (quantity == "incremental")
        if self.component.method == "joint" and len(at.p) > 1:
            ways = self._joint(replaced)
            return self._listed(ways.p[..., None], ways.loss[..., None])
        return self._listed((at.adjusted[self.component.owner] * at.share)[:, None] * at.weights, at.loss - replaced)

    def _listed(self, p: Array, loss: Array) -> Part:
        shape = np.broadcast_shapes(p.shape, loss.shape, (len(self.order), 1))
        p, loss = (np.broadcast_to(array, shape).reshape(-1, len(self.order))[:, self.order] for array in (p, loss))
        none = np.zeros((len(p), 1))
        return Part(np.concatenate([none, p], axis=1), np.concatenate([none, loss], axis=1))

    def _joint(self, replaced: Array) -> Part:
        """The losses of every set of modes that can fail together, load by load."""
        at, owner, count = self.outcome, self.component.owner, len(self.order)
        found = []
        for weights, q in copula.states(at.frozen, self.component.rho, *self.component.sobol):
            shape = (len(weights), len(at.weights), count, 1)

            def by_group(array: Array, shape: tuple[int, ...] = shape) -> Array:
                return np.broadcast_to(array, (len(array), *shape)).reshape(len(array), -1)

            p, loss = by_group((q[owner] * at.share[:, None])[:, :, None]), by_group(at.loss[:, None])
            parts = [Part(p[owner == mode], loss[owner == mode]) for mode in range(len(q))]
            sets = fold(
                self.component.rule,
                parts,
                by_group((np.maximum(weights, 0)[:, None] * at.weights)[None])[0],
                self.budget,
            )
            less = by_group(replaced[None, None])[0, sets.group]
            found.append(
                outcomes(sets.group % count, sets.p, np.maximum(sets.loss[0] - less, 0)).merged(self.budget / 4)
            )
        joined = outcomes(
            *(np.concatenate([getattr(each, name).ravel() for each in found]) for name in ("group", "p", "loss"))
        )
        return joined.merged(self.budget / 4).padded(count)

    def marginal(self, quantity: str, most: float) -> Part:
        """The ways in which it adds to a quantity in a year, whatever the load."""
        part = self.part(quantity)
        slots = np.broadcast_to(part.slot, len(part.p))[:, None]
        merged = outcomes(slots, part.p * self.weights, part.loss).merged(most)
        if not len(merged.p):
            return Part(np.zeros((1, 1)), np.zeros((1, 1)))
        return Part(merged.p[:, None], merged.loss.T, merged.group)


def totals(members: Sequence[Member], rho: copula.Correlation, rule: str, sampled: bool = False) -> tuple[Array, Array]:
    """The QUANTITIES, and their standard errors. Under the additive rule, only the two probabilities."""
    quantities = QUANTITIES[:2] if rule == "additive" else QUANTITIES
    if isinstance(rho, float) and rho == 0:
        found = []
        for quantity in quantities:
            parts = [member.part(quantity) for member in members]
            yearly = [
                Part((part.p * member.weights).reshape(-1, 1), part.loss.reshape(-1, 1))
                for part, member in zip(parts, members, strict=True)
            ]
            found.append(_combined(quantity, rule, yearly)[0])
        return np.array(found), np.zeros(len(found))

    def at_points(rows: Array, quantity: str) -> tuple[Array, list[Part]]:
        parts = [_at(member.part(quantity), row) for member, row in zip(members, rows, strict=True)]
        return _combined(quantity, rule, parts), parts

    if _one_dimensional(rho):
        rows, weights = _paired_cells(members, rho)
        return np.array([at_points(rows, quantity)[0] @ weights for quantity in quantities]), np.zeros(len(quantities))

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
    return replicated(means, 2.5e-5, 2**11, 2 ** int(np.clip(17.5 - np.log2(len(members)), 11, 15)))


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
        points = 2 ** int(np.log2(budget / 60))
        rows, weights = _paired_cells(members, rho) if _one_dimensional(rho) else _sobol_points(members, rho, points, 1)
        weights = weights if _one_dimensional(rho) else weights / len(weights)
        found = fold(
            rule, [_at(member.part(risk), row) for member, row in zip(members, rows, strict=True)], weights, budget
        )
    return outcomes(np.array(0), found.p, found.loss[0]).merged(budget)


def _at(part: Part, rows: Array) -> Part:
    return Part(part.p[:, rows], part.loss[:, rows], part.slot)


def _combined(quantity: str, rule: str, parts: Sequence[Part]) -> Array:
    if quantity.endswith("probability"):
        return copula.independent_union(np.array([part.p.sum(axis=0) for part in parts]))
    owner = np.repeat(np.arange(len(parts)), [len(part.p) for part in parts])
    return expected(
        rule, np.concatenate([part.p for part in parts]), np.concatenate([part.loss for part in parts]), owner
    )


def _one_dimensional(rho: copula.Correlation) -> bool:
    return isinstance(rho, float) and abs(rho) == 1


def _paired_cells(members: Sequence[Member], rho: copula.Correlation) -> tuple[Array, Array]:
    """Where one deviate drives every hazard: the cells in which no component's load changes, with their probabilities."""
    signs = [1.0, *[float(rho)] * (len(members) - 1)]
    edges = np.unique(
        np.concatenate([[-39, 39], *(sign * member.thresholds for sign, member in zip(signs, members, strict=True))])
    )
    middles = (edges[1:] + edges[:-1]) / 2
    rows = [np.searchsorted(member.thresholds, sign * middles) for sign, member in zip(signs, members, strict=True)]
    return np.array(rows), normal_between(edges[:-1], edges[1:])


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
