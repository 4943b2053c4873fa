"""Load ranges (Best Practices, chapter I-5, Partitioning), and the older tools' trapezoid bins."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from damrisk_nb import model
from damrisk_nb.engine.functions.hazards import NO_KNOTS, Hazard, Nodes, SeparateLoads
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.quadrature import distinct, nudge
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import format_exact

PARTITIONED = ("ranges", "trapezoid")  # the methods that use them
_DECADES = np.array([0.5, *10.0 ** -np.arange(1, 9)])
_SPAN = np.array([0.999, 1e-8])  # the AEPs between which bins lie, unless their ends are given


@dataclass(frozen=True)
class Ranges:
    """Between continuous loads, the first range is below the first edge and the last above the last."""

    edges: Array
    index: Array
    discrete: bool
    names: tuple[str, ...] = ()
    lowest: float = -np.inf  # a continuous hazard's lowest load

    @property
    def bounds(self) -> tuple[Array, Array]:
        return (self.index, self.index) if self.discrete else (np.r_[-np.inf, self.edges], np.r_[self.edges, np.inf])

    @property
    def labels(self) -> list[str]:
        digits = next((n for n in range(6, 17) if len({f"{x:.{n}g}" for x in self.edges}) == len(self.edges)), 17)
        texts = [format_exact(float(f"{edge:.{digits}g}")) for edge in self.edges]
        if self.discrete:
            return [name or text for name, text in zip(self.names or texts, texts, strict=True)]
        return [f"Below {texts[0]}", *map("{} to {}".format, texts, texts[1:]), f"Above {texts[-1]}"]

    @property
    def cuts(self) -> Array:
        """Just below each edge, so that a load at an edge is in the range above; but the lump at the hazard's lowest
        load stands for all the loads below it."""
        return self.edges + np.where(self.edges == self.lowest, 0.5, -0.5) * nudge(self.edges)

    def of(self, loads: Array) -> Array:
        """The range that each load is in."""
        return np.maximum(np.searchsorted(self.cuts, loads) - self.discrete, 0)

    def probabilities(self, hazard: Hazard) -> Array:
        if isinstance(hazard, SeparateLoads):
            return hazard.p
        aep = hazard.aep(self.cuts[:, None])
        return np.maximum(-np.diff(aep, axis=0, prepend=1, append=0), 0)[int(self.discrete) :]

    def loads(self, method: str) -> Array:
        """One load a range, or for the trapezoid rule one at each edge."""
        return self.index if method == "ranges" else self.edges

    def nodes(self, hazard: Hazard, method: str) -> Nodes:
        if self.discrete:
            edges = hazard.edges(NO_KNOTS)
            return hazard.nodes(edges[:-1], edges[1:], 2)

        def mass(part: Hazard) -> Array:
            p = self.probabilities(part)
            if method == "ranges":
                return p
            p[1:-1] /= 2
            return p[:-1] + p[1:]

        return hazard.measured(self.loads(method)[:, None], mass)


def ranges_of(component: model.Component, hazard: Hazard) -> Ranges:
    """The component's own ranges; without them, decades of AEP."""
    if hazard.discrete:
        return Ranges(hazard.loads, hazard.loads, True, tuple(getattr(component.hazard, "names", ())))
    chosen = component.load_ranges
    if chosen is None:
        loads = distinct(hazard.load(_DECADES[:, None])[:, 0])
        digits = 1 - int(np.floor(np.log10(np.diff(loads).min()))) if len(loads) > 1 else 12
        edges = np.where(np.isin(loads, hazard.loads[[0, -1]]), loads, np.round(loads, digits))
    elif chosen.bins:
        ends = np.array(chosen.edges) if chosen.edges else hazard.load(_SPAN[:, None])[:, 0]
        edges = np.linspace(*ends, chosen.bins + 1)  # type: ignore[call-overload]
        if chosen.spacing == "aep":
            z = ndtri(np.clip(hazard.aep(ends[:, None])[:, 0], 1e-30, 1 - 1e-9))
            edges[1:-1] = np.clip(hazard.load(ndtr(np.linspace(*z, chosen.bins + 1))[1:-1, None])[:, 0], *ends)  # type: ignore[call-overload]
    else:
        edges = np.array(chosen.edges)
    edges = distinct(edges)
    low, high, index = edges[:-1], edges[1:], chosen.index if chosen else "midpoint"
    if index == "geometric" and edges[0] <= 0:
        raise InputError(
            f'The load ranges of "{component.name}" start at {edges[0]:.4g}, which has no geometric mean. '
            "Choose another index."
        )
    if index == "aep":
        aep = hazard.aep(edges[:, None])
        middle = np.clip(hazard.load(np.sqrt(aep[:-1] * aep[1:]))[:, 0], low, high)
    else:
        middle = np.sqrt(low * high) if index == "geometric" else (low + high) / 2
    return Ranges(edges, np.r_[edges[0], middle, edges[-1]], False, lowest=hazard.loads[0])
