"""Competing modes: the weakest capacity fails first. Modes that jump at one load share the jump equally."""

from collections.abc import Callable, Sequence

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.quadrature import Rule, adapt, distinct, lobatto, nudge
from damrisk_nb.engine.probability import copula
from damrisk_nb.model.errors import InputError

from .combining import in_proportion


class Incidence:
    """Each mode's probability of being the first to fail, by the time that the load has risen to x.

    The probabilities follow a path with a parameter s. From 2k to 2k + 1 it crosses any jump at knot k, in a straight
    line; from there to 2k + 2 it follows the responses up to the next knot.
    """

    def __init__(
        self,
        responses: Callable[[Array], Array],
        dependence: tuple[copula.Correlation, int, int],
        knots: Array,
        rule: Rule,
        refine: bool,
        unmarked: bool,
    ) -> None:
        """``unmarked`` says that a response may jump between the knots."""
        self.responses, self.dependence, self.points = responses, dependence, rule.points
        self.mending = unmarked or not refine
        knots = distinct(knots)
        reach = (knots[-1] - knots[0] or 1) * np.array([1e3, 30, 1])  # a capacity can lie below every likely load
        self.knots = knots = np.r_[knots[0] - reach, knots, knots[-1] + reach[-1]]
        self.after, self.before = (responses((knots + side * nudge(knots))[:, None]) for side in (1, -1))
        self.before[:, 0] = 0
        edges = np.arange(2.0 * len(knots))
        if refine:
            panels = adapt(
                self._with_place, edges, rule, lambda values: np.cumsum(np.abs(values).sum(axis=0), axis=-1) + 1e-30
            )
            edges, steps = panels.edges, panels.values[:-1]
        if self.mending:
            steps = self._between(edges[:-1], edges[1:])
        self.edges = edges
        self.totals = (np.cumsum(steps, axis=-1) - steps).transpose(0, 2, 1)

    def at(self, x: Array) -> Array:
        if x.shape[1] > 1:  # loads that differ by realization
            return np.stack(
                [self.at(x[:, [column]])[..., column % self.totals.shape[2]] for column in range(x.shape[1])], axis=-1
            )
        position = np.interp(x[:, 0], self.knots, np.arange(len(self.knots)))
        knot = np.clip(np.searchsorted(self.knots, x[:, 0], side="right") - 1, 0, len(self.knots) - 1)
        s = 2 * knot + 1 + np.minimum(position - knot, 1 - 1e-12)
        panel = np.minimum(np.searchsorted(self.edges, s, side="right") - 1, len(self.edges) - 2)
        return np.maximum(self.totals[:, panel] + self._between(self.edges[panel], s).transpose(0, 2, 1), 0)

    @property
    def loads(self) -> Array:
        """The loads at which the path was split."""
        return self._loads(self.edges[:-1], np.floor(self.edges[:-1]).astype(int))

    def _loads(self, s: Array, part: Array) -> Array:
        low, high = self.knots[part // 2], self.knots[np.minimum(part // 2 + 1, len(self.knots) - 1)]
        low, high = low + nudge(low), high - nudge(high)
        return low + (high - low) * (s - part) * (part % 2)

    def _path(self, s: Array, part: Array) -> Array:
        """Probabilities [modes, points, realizations] within the given parts of the path."""
        p = self.responses(self._loads(s, part)[:, None])
        jump = part % 2 == 0
        before, after = self.before[:, part[jump] // 2], self.after[:, part[jump] // 2]
        p[:, jump] = before + (after - before) * (s - part)[jump, None]
        return p

    def _nodes(self, low: Array, high: Array) -> tuple[Array, Array]:
        """How far each node is along its part of the path, and the probabilities [modes, gaps, nodes, realizations]."""
        s, part = low[:, None] + (high - low)[:, None] * lobatto(self.points)[0], np.floor(low).astype(int)
        p = self._path(s.ravel(), np.repeat(part, self.points))
        return s - part[:, None], p.reshape(len(p), *s.shape, -1)

    def _with_place(self, low: Array, high: Array) -> Array:
        """With a last row that weighs it by place. Without that, a gap and its half agree on any rise that falls
        between two nodes of both, whichever mode rose first."""
        place, p = self._nodes(low, high)
        gains = self._along(p)
        return np.concatenate([gains, gains.sum(axis=0, keepdims=True) * place[..., None]]).sum(axis=2).swapaxes(1, 2)

    def _between(self, low: Array, high: Array) -> Array:
        """The incidence gained between points of the path, [modes, realizations, gaps]."""
        p = self._nodes(low, high)[1]
        gains = self._along(p).sum(axis=2)
        if self.mending:
            rise = np.abs(p[:, :, -1] - p[:, :, 0])
            sudden = (np.abs(np.diff(p, axis=2)).max(axis=2) > 0.9 * rise) | ((low % 2 < 1)[:, None] & (rise > 1e-6))
            gap, column = np.nonzero((sudden & (rise > 0.1 * rise.sum(axis=0))).any(axis=0))
            if len(gap):
                gains[:, gap, column] = self._across(p[:, gap, 0, column], p[:, gap, -1, column])
        return gains.transpose(0, 2, 1)

    def _along(self, p: Array) -> Array:
        """The incidence gained at each node."""
        gains = np.einsum("ij,mgjr->mgir", lobatto(p.shape[2])[2], p - p[:, :, :1], optimize=p.size > 20_000)
        return gains * copula.survival_given(np.clip(p, 1e-300, 1), *self.dependence)

    def _across(self, before: Array, after: Array) -> Array:
        """The incidence gained in jumps [modes, jumps] that were not refined. What the nodes miss of the union's gain
        belongs to the modes that jump."""
        rise = after - before
        gains = self._along((before[..., None] + rise[..., None] * lobatto(9)[0])[..., None]).sum(axis=(2, 3))
        union = copula.union(after, *self.dependence) - copula.union(before, *self.dependence)
        return np.maximum(gains + in_proportion(union - gains.sum(axis=0), rise**2), 0)

    def check_rising(self, names: Sequence[str]) -> None:
        s = np.sort(np.r_[self.edges, (self.edges[1:] + self.edges[:-1]) / 2])
        part = np.minimum(np.floor(s), s[-1] - 1).astype(int)
        p = self._path(s, part)[..., 0]
        falls = np.argwhere(p[:, 1:] < p[:, :-1] * (1 - 1e-6) - 1e-15)
        if len(falls):
            mode, at = falls[0]
            raise InputError(
                f'The response of "{names[mode]}" falls from {p[mode, at]:.4g} above a load of '
                f"{self._loads(s, part)[at]:.6g}. Competing modes are capacities, so their responses cannot fall: "
                "correct it, or combine the modes by another method."
            )
