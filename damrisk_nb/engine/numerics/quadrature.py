"""Adaptive Gauss-Lobatto quadrature, against a distribution that is known only by its cumulative values.

The rule includes each panel's ends, so no monotone step can hide between nodes, and it needs no density, so tables,
mixtures and lumps of probability are all alike to it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from .arrays import Array

NUDGE = 1e-13  # relative; a panel's end nodes stand this far inside it, clear of any jump at its edge


@dataclass(frozen=True)
class Quadrature:
    """A rule of so many points, and how its panels are split until they meet a relative tolerance."""

    points: int = 9
    tolerance: float = 1e-8
    split: int = 4
    gain: float = 1.0  # how much better than the whole panel its halves are taken to be
    added_panels: int = 4000


GAUSS = Quadrature()
SIMPSON = Quadrature(points=3, split=2, gain=15, added_panels=100_000)


@cache
def lobatto(points: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on 0 to 1, and the matrix that turns a cumulative function at the nodes into their masses."""
    top = legendre.Legendre.basis(points - 1)
    t = np.r_[-1, np.sort(top.deriv().roots().real), 1]
    t = (t - t[::-1]) / 2
    value = top(t)
    weights = 2 / (points * (points - 1) * value**2)
    slope = value[:, None] / value / (t[:, None] - t + np.eye(points))
    np.fill_diagonal(slope, 0)
    np.fill_diagonal(slope, -slope.sum(axis=1))
    return (t + 1) / 2, weights / 2, weights[:, None] * slope


def nudge(x: Array) -> Array:
    return np.abs(x) * NUDGE + 1e-200


def inner_nodes(low: Array, high: Array, points: int) -> Array:
    """The nodes of each panel, [panels, points, ...]."""
    high = high - nudge(high)
    low = np.minimum(low + nudge(low), high)
    return low[:, None] + (high - low)[:, None] * lobatto(points)[0].reshape(-1, *[1] * (low.ndim - 1))


@cache
def legendre_rule(points: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on 0 to 1."""
    t, weights = legendre.leggauss(points)
    return (t + 1) / 2, weights / 2


def merge_edges(edges: Array, knots: Array) -> Array:
    """Rising edges, with those knots among them that lie inside and are not the same load to within rounding."""
    knots = knots[(knots > edges[0]) & (knots < edges[-1])]
    if not len(knots):
        return edges
    knots = distinct(knots)
    after = np.searchsorted(edges, knots)
    apart = np.minimum(edges[after] - knots, knots - edges[after - 1]) > 100 * nudge(knots)
    return np.sort(np.concatenate([edges, knots[apart]]))


def subdivide(edges: Array, parts: int) -> Array:
    """Each gap between rising edges [edges, ...] divided into equal parts."""
    return edges if parts == 1 else at_positions(edges, np.arange((len(edges) - 1) * parts + 1) / parts)


def at_positions(edges: Array, positions: Array) -> Array:
    """Places along edges [edges, ...]: position 2.5 is halfway from the third edge to the fourth."""
    row = positions.astype(int)
    share = (positions - row).reshape(-1, *[1] * (edges.ndim - 1))
    return edges[row] + share * (edges[np.minimum(row + 1, len(edges) - 1)] - edges[row])


def thinned(edges: Array, most: int) -> Array:
    """At most so many of the edges, evenly by rank, with the first and the last."""
    return edges if len(edges) <= most else edges[np.linspace(0, len(edges) - 1, most).round().astype(int)]


def distinct(loads: Array) -> Array:
    loads = np.sort(loads)
    keep = np.ones(len(loads), dtype=bool)
    keep[1:] = loads[1:] - loads[:-1] > 100 * nudge(loads[1:])
    return loads[keep]


@dataclass
class Panels:
    low: Array
    high: Array
    values: Array  # [..., panels], each from the panel's two halves
    errors: Array

    @property
    def edges(self) -> Array:
        return np.append(self.low, self.high[-1])

    @property
    def halves(self) -> Array:
        return subdivide(self.edges, 2)


def _by_total(values: Array) -> Array:
    return np.abs(values).sum(axis=-1, keepdims=True)


def adapt(
    estimate: Callable[[Array, Array], Array],
    edges: Array,
    rule: Quadrature,
    scale: Callable[[Array], Array] = _by_total,
) -> Panels:
    """Split panels until each agrees with the sum of its halves, to the tolerance times `scale` of the values.

    ``estimate(low, high)`` gives integrals [..., panels]. The panels come back in order.
    """

    def measure(low: Array, high: Array) -> list[Array]:
        middle, count = (low + high) / 2, len(low)
        found = estimate(np.concatenate([low, low, middle]), np.concatenate([high, middle, high]))
        halves = found[..., count : 2 * count] + found[..., 2 * count :]
        return [low, high, halves, np.abs(found[..., :count] - halves) / rule.gain]

    low, high, values, errors = measure(edges[:-1], edges[1:])
    most = len(low) + rule.added_panels
    for _ in range(80):
        rough = (errors > rule.tolerance * scale(values) + 1e-290).reshape(-1, len(low)).any(axis=0)
        rough &= high - low > 1000 * nudge(low)
        if not rough.any() or len(low) + (rule.split - 1) * rough.sum() > most:
            break
        cuts = low[rough, None] + (high - low)[rough, None] * np.arange(rule.split + 1) / rule.split
        cuts[:, -1] = high[rough]
        new = measure(cuts[:, :-1].ravel(), cuts[:, 1:].ravel())
        joined = [
            np.concatenate([old[..., ~rough], more], axis=-1)
            for old, more in zip((low, high, values, errors), new, strict=True)
        ]
        order = np.argsort(joined[0])
        low, high, values, errors = (array[..., order] for array in joined)
    return Panels(low, high, values, errors)


def relative(errors: Array, totals: Array) -> float:
    """The largest error, as a share of its total."""
    return float((np.abs(errors) / (np.abs(totals) + 1e-300)).max(initial=0))
