"""Competing modes: the weakest capacity fails first. Modes that jump at one load share the jump equally."""

from collections.abc import Callable, Sequence

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array, search, take
from damrisk_nb.engine.numerics.quadrature import Quadrature, adapt, lobatto, nudge, subdivide
from damrisk_nb.engine.probability.copula import Copula
from damrisk_nb.model.errors import InputError

_CELLS = 2**19  # modes times points times columns in one evaluation


class Incidence:
    """Each mode's probability of being the first to fail, by the time that the load has risen to x.

    The probabilities follow a path with a parameter s. From 2k to 2k + 1 it crosses any jump at knot k, in a straight
    line; from there to 2k + 2 it follows the responses up to the next knot.

    ``responses`` gives [modes, loads, columns], and ``knots`` are [knots, columns]. Each stretch of the path has so
    many ``parts``; with none, it is refined.
    """

    def __init__(
        self, responses: Callable[[Array], Array], copula: Copula, knots: Array, rule: Quadrature, parts: int
    ) -> None:
        self._responses, self._copula, self._points = responses, copula, rule.points
        reach = np.where(knots[-1] > knots[0], knots[-1] - knots[0], 1) * np.array([[1e3], [30], [1]])
        self._knots = knots = np.concatenate([knots[0] - reach, knots, knots[-1:] + reach[-1]])  # a capacity can be low
        margin = nudge(knots) * (1 if knots.shape[1] == 1 else 1e3)
        self._starts = knots + margin
        self._ends = np.maximum(np.concatenate([(knots - margin)[1:], self._starts[-1:]]), self._starts)
        self._after, ending = responses(self._starts), responses(self._ends[:-1])
        self._before = np.concatenate([np.zeros_like(ending[:, :1]), ending], axis=1)
        jumps = (np.abs(self._after - self._before) > 1e-9 * self._after).any(axis=(0, 2))
        edges = np.arange(2.0 * len(knots))
        if parts:
            stretches = np.append(
                np.stack([np.where(jumps, 12 * parts, 1), np.full(len(jumps), parts)], axis=1).ravel()[:-1], 0
            )
            edges = np.concatenate(
                [edge + np.arange(count) / count for edge, count in zip(edges, stretches, strict=True)] + [edges[-1:]]
            )
            used = (edges[:-1] % 2 >= 1) | jumps[edges[:-1].astype(int) // 2]
            steps = np.zeros((len(ending), len(used), self._after.shape[2]))
            steps[:, used] = self._between(edges[:-1, None][used], edges[1:, None][used])
        else:
            panels = adapt(self._with_place, edges, rule, lambda v: np.cumsum(np.abs(v).sum(axis=0), axis=-1) + 1e-30)
            edges, steps = panels.edges, panels.values[:-1].swapaxes(1, 2)
        self._edges, self._totals = edges, np.cumsum(steps, axis=1) - steps

    def at(self, x: Array) -> Array:
        knot = np.clip(search(self._knots, x) - 1, 0, len(self._knots) - 2)
        start, end = take(self._starts, knot), take(self._ends, knot)
        s = 2 * knot + 1 + np.clip((x - start) / np.maximum(end - start, 1e-300), 0, 1 - 1e-12)
        panel = np.minimum(np.searchsorted(self._edges, s, side="right") - 1, len(self._edges) - 2)
        before = np.array([take(each, panel) for each in self._totals])
        return np.maximum(before + self._between(self._edges[panel], s), 0)

    def _loads(self, s: Array, part: Array) -> Array:
        start, end = take(self._starts, part // 2), take(self._ends, part // 2)
        return start + (end - start) * (s - part) * (part % 2)

    def _path(self, s: Array, part: Array) -> Array:
        """Probabilities [modes, points, columns] within the given parts of the path."""
        p = self._responses(self._loads(s, part))
        if (jump := part[:, 0] % 2 == 0).any():
            before, after = self._before[:, part[jump, 0] // 2], self._after[:, part[jump, 0] // 2]
            t = (s - part)[jump]  # slowly at both ends, where a correlated survival changes fastest
            p[:, jump] = before + (after - before) * t**3 * (10 - 15 * t + 6 * t * t)
        return p

    def _gains(self, low: Array, high: Array) -> Array:
        """The incidence gained at each node of some gaps [gaps, columns], as [modes, gaps, nodes, columns]."""
        t, _, masses = lobatto(self._points)
        s = (low[:, None] + (high - low)[:, None] * t[:, None]).reshape(-1, low.shape[1])
        p = self._path(s, np.repeat(low.astype(int), self._points, axis=0))
        p = p.reshape(len(p), len(low), self._points, -1)
        return (masses @ (p - p[:, :, :1])) * self._copula.survival_given(np.clip(p, 1e-300, 1))

    def _between(self, low: Array, high: Array) -> Array:
        step = max(_CELLS // (self._after[:, 0].size * self._points), 1)
        pieces = [self._gains(low[at : at + step], high[at : at + step]).sum(axis=2) for at in range(0, len(low), step)]
        return np.concatenate(pieces, axis=1)

    def _with_place(self, low: Array, high: Array) -> Array:
        """With a last row that weighs it by place. Without that, a gap and its half agree on any rise that falls
        between two nodes of both, whichever mode rose first."""
        gains = self._gains(low[:, None], high[:, None])
        place = (low % 1)[:, None] + (high - low)[:, None] * lobatto(self._points)[0]
        return np.concatenate([gains, gains.sum(axis=0, keepdims=True) * place[..., None]]).sum(axis=2).swapaxes(1, 2)

    def check_rising(self, names: Sequence[str]) -> None:
        s = subdivide(self._edges, 2)[:, None]
        part = np.minimum(np.floor(s), s[-1] - 1).astype(int)
        p = self._path(s, part)
        for mode, at, column in np.argwhere(p[:, 1:] < p[:, :-1] * (1 - 1e-4) - 1e-15)[:1]:
            raise InputError(
                f'The response of "{names[mode]}" falls from {p[mode, at, column]:.4g} above a load of '
                f"{self._loads(s, part)[at, 0]:.6g}. Competing modes are capacities, so their responses cannot fall: "
                "correct it, or combine the modes by another method."
            )
