"""Two or three components whose hazards share one normal factor, given which they are independent."""

from functools import reduce
from itertools import combinations

import numpy as np
from scipy.special import ndtr, ndtri


def correlations(dependence, count):
    if isinstance(dependence, list):
        return np.array(dependence, dtype=float)
    words = {"independent": 0, "positive": 1, "negative": -1 / max(count - 1, 1)}
    return np.where(np.eye(count), 1.0, words.get(dependence, dependence))


def _loadings(r):
    if len(r) == 2:
        return abs(r[0, 1]) ** 0.5 * np.array([1, np.sign(r[0, 1])])
    first = (r[0, 1] * r[0, 2] / r[1, 2]) ** 0.5 if r[1, 2] else 0
    return np.array([first, r[0, 1] / first, r[0, 2] / first]) if first else np.zeros(3)


def _mass(low, high):
    """The normal probability between two deviates, taken in the nearer tail."""
    return np.maximum(np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low)), 0)


class System:
    def __init__(self, components, system, fineness):
        self.components, self.rule, self.fineness = components, system["consequences"], fineness
        loadings = _loadings(correlations(system["dependence"], len(components)))
        perfect = abs(loadings[0]) == 1
        edges = np.linspace(-8.5, 8.5, 150 * fineness + 1 if perfect else 69 if loadings.any() else 2)
        factor = (edges[1:] + edges[:-1]) / 2
        self.weights = _mass(edges[:-1], edges[1:]) if perfect else np.exp(-(factor**2) / 2)
        self.weights /= self.weights.sum()
        self.likelihoods = []  # each cell's probability given the factor, over its own: [factors, cells]
        for events, a in zip(components, loadings, strict=True):
            cells = sum(event.p.sum(axis=(0, 1)) for event in events)
            z = -ndtri(np.minimum(np.append(np.cumsum(cells[::-1])[::-1], 0), 1))
            if perfect:
                low, high = np.sort([a * edges[:-1], a * edges[1:]], axis=0)[..., None]
                given = _mass(np.maximum(low, z[:-1]), np.minimum(high, z[1:])) / self.weights[:, None]
            else:
                z = (z - a * factor[:, None]) / (1 - a * a) ** 0.5
                given = _mass(z[:, :-1], z[:, 1:])
            self.likelihoods.append(given / np.where(cells > 0, cells, np.inf))

    def _spread(self, value, grid):
        """For each component, the probability [factors, grid] of each value; None leaves an event out. A value is
        split between its two neighbours so as to keep its mean."""
        for events, likelihood in zip(self.components, self.likelihoods, strict=True):
            cells, places, masses = likelihood.shape[1], [], []
            for event in (event for event in events if value(event) is not None):
                p, at, cell = np.broadcast_arrays(
                    event.p, np.interp(value(event), grid, np.arange(len(grid))), np.arange(cells)
                )
                row = np.minimum(at.astype(int), len(grid) - 2)
                places += [(cell * len(grid) + row + up).ravel() for up in (0, 1)]
                masses += [(p * part).ravel() for part in (1 - (at - row), at - row)]
            table = np.bincount(np.concatenate(places), np.concatenate(masses), cells * len(grid)).reshape(cells, -1)
            yield likelihood @ table

    def _sets(self, chances):
        """Each set of components, and the probability of the factor with none of the others."""
        rows = range(len(chances))
        for members in (each for size in rows for each in combinations(rows, size + 1)):
            yield members, reduce(np.multiply, [1 - chances[row] for row in rows if row not in members], self.weights)

    def _extreme(self, spread):
        """The probability that the largest or the smallest value is at or above each point of the grid."""
        above = [np.cumsum(each[:, ::-1], axis=1)[:, ::-1] for each in spread]
        if self.rule == "maximum":
            return self.weights @ reduce(lambda a, b: a + b - a * b, above)
        sets = self._sets([each[:, 0] for each in above])
        return sum(rest @ reduce(np.multiply, [above[row] for row in members]) for members, rest in sets)

    def _mean(self, value):
        ranked = self.rule in ("maximum", "minimum")
        grid = np.r_[0, np.geomspace(1e-4, 1e5, 300 * self.fineness)] if ranked else np.array([0, 1e6])
        spread = list(self._spread(value, grid))
        if ranked:
            return self._extreme(spread)[1:] @ np.diff(grid)
        chances, total = [each.sum(axis=1) for each in spread], 0
        for members, rest in self._sets(chances):
            for row in members:
                others = reduce(np.multiply, [chances[other] for other in members if other != row], rest)
                total += others @ spread[row] @ grid / (len(members) if self.rule == "average" else 1)
        return total

    def totals(self):
        chances = [each.sum(axis=1) for each in self._spread(_increment, np.array([0, 1.0]))]
        values = [
            _increment,
            lambda event: event.loss if event.failed else None,
            lambda event: event.non_failure,
            lambda event: None if event.failed else event.non_failure,
        ]
        return np.array([self.weights @ reduce(lambda a, b: a + b - a * b, chances), *map(self._mean, values)])

    def exceedance(self, n):
        """For losses within a factor of ten or so of each other."""
        grid = np.linspace(0, n.max() * (3.1 if self.rule == "average" else 1.02), 1365)
        spread = list(self._spread(_increment, grid))
        if self.rule in ("maximum", "minimum"):
            return np.interp(n, grid - grid[1] / 2, self._extreme(spread))
        transforms, found = [np.fft.rfft(each, 4096) for each in spread], 0
        for members, rest in self._sets([each.sum(axis=1) for each in spread]):
            sums = np.fft.irfft(rest @ reduce(np.multiply, [transforms[row] for row in members]))
            losses = (np.arange(4096) - 0.5) * grid[1] / (len(members) if self.rule == "average" else 1)
            found += np.interp(n, losses, np.cumsum(sums[::-1])[::-1])
        return found


def _increment(event):
    return event.loss - event.non_failure if event.failed else None
