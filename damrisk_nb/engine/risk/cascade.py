"""The load on a dam below another: integrated over the upstream load, with and without the upstream breach."""

from dataclasses import replace

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.functions.curves import Knots, combine, derived, keys_of
from damrisk_nb.engine.functions.hazards import NO_KNOTS, Hazard, Nodes, SeparateLoads, register_hazard
from damrisk_nb.engine.functions.ordinates import transform
from damrisk_nb.engine.functions.parametric import Tail
from damrisk_nb.engine.functions.scope import Place, Scope
from damrisk_nb.engine.numerics.arrays import Array, joined, ratio, search, stack, take
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.numerics.quadrature import distinct, subdivide
from damrisk_nb.engine.probability.sampling import Draws
from damrisk_nb.model.addresses import join

from .compiled import compile_component
from .component import Component, Resolution

_MOST_ROUTES = 4  # each dam doubles the routes by which a load can come; past this, those above are summed up
_SUMMING_ERROR = 3e-4  # relative, each time that they are; twice the most seen against closed forms
_PIECES = 1500  # narrow spans of the first load, from which the AEPs here are summed


@register_hazard
def _cascade(function: model.Cascade, place: Place, scope: Scope, factor: float) -> Hazard:
    return Cascade(function, place, scope, factor)


class Cascade(Hazard):
    """Its panels are of the upstream load. ``factor`` multiplies the chance that the upstream dam fails."""

    direct = False

    def __init__(self, function: model.Cascade, place: Place, scope: Scope, factor: float) -> None:
        settings = replace(scope.settings, measure="", first_measure=False, centre=None, enumerated=frozenset())
        compiled = compile_component(function.upstream, join(place.address, "upstream"), scope.draws, settings)
        self.above = compiled  # as it was given, for its warnings
        error = None
        if compiled.hazard.route_count >= _MOST_ROUTES and isinstance(compiled.hazard, Cascade):
            at_means = compiled if scope.draws.size == 1 else compiled.with_draws(Draws(scope.draws.estimate))
            compiled = replace(compiled, hazard=compiled.hazard.summed_up(at_means.hazard.loads))
            error = None if compiled.hazard.discrete else lambda _: np.full((1, 1), _SUMMING_ERROR)
        self.upstream = Component(
            compiled, Resolution(levels=2, path_parts=2, matrix_points=256) if scope.draws.rough else None
        )
        self.factor, self.routes = factor, []
        for name in ("no_breach", "breach"):
            address = join(place.address, name)
            route = transform(getattr(function, name), Place(address, address).linked(function.link), compiled.scope)
            self.routes.append(combine(lambda load: load + place.shift, [route]) if place.shift else route)
        scope.log.include(compiled.scope.log)
        first, transforms = compiled.hazard, compiled.axes.used_by(self.routes)
        self.discrete, self.route_count = first.discrete, 2 * first.route_count
        self.tolerance = max(first.tolerance, self.upstream.quadrature.tolerance)
        self.moves = self.upstream.moving or bool(keys_of([*self.routes, *transforms]))
        self.keys = first.keys | keys_of([*self.upstream.curves, *self.routes, *compiled.axes.transforms.values()])
        self.keys = self.keys.union(*(levels.keys for levels in compiled.states.levels.values()))
        self.tail = Tail(self.aep, np.empty(0), error=error)

    @property
    def panel_edges(self) -> Array:
        return self.upstream.hazard.panel_edges

    def knots_below(self, knots: Array) -> Array:
        marked = [derived(route.at, [route], knots=[Knots(route, knots)]) for route in self.routes]
        return self.upstream.hazard.knots_below(self.upstream.all_knots(marked))

    def nodes(self, low: Array, high: Array, points: int) -> Nodes:
        return self.passed_on(self.upstream.hazard.nodes(low, high, points))

    def passed_on(self, nodes: Nodes, lenient: bool = False) -> Nodes:
        """Two nodes here for each upstream node: the dam holds, or it fails."""
        at = self.upstream.at(nodes, lenient=lenient)
        fails = np.clip(self.factor * at.mean(at.totals.failure_probability), 0, 1)
        loads = stack([route.at(at.cases.conditions) for route in self.routes], nodes.load.shape)
        weights = stack([nodes.weight * (1 - fails), nodes.weight * fails])
        loads, weights = (each.swapaxes(0, 1).reshape(2 * len(nodes.load), -1) for each in (loads, weights))
        return Nodes(loads, weights)

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array]:
        """The low and high ends of lumps and of narrow spans of load, and the probability spread evenly over each."""
        edges = self.edges(NO_KNOTS)
        if not self.discrete:
            wanted = _PIECES // (4 if self.upstream.draws.size > 1 else 1)
            edges = subdivide(edges, -(-wanted // len(self.panel_edges)))
        x, weights = np.broadcast_arrays(*self.nodes(edges[:-1], edges[1:], 2)[:2])
        if self.discrete:
            return x, x, weights
        x, weights = (each.reshape(len(edges) - 1, 3, -1, x.shape[1]).swapaxes(0, 1) for each in (x, weights))
        pieces = (x[0], x[1:].min(axis=0)), (x[0], x[1:].max(axis=0)), (weights[0], weights[1:].sum(axis=0))
        low, high, p = (np.reshape(each, (-1, x.shape[-1])) for each in pieces)
        return low, high, p

    @cached_property
    def loads(self) -> Array:  # type: ignore[override]
        x = np.concatenate(self._pieces[:2])
        return distinct(x.ravel() if self.discrete else np.quantile(x, np.linspace(0, 1, 41)))

    @cached_property
    def _from_the_top(self) -> tuple[Array, Array, Array]:
        """Where the density changes, negated so that they rise from the highest load; the AEP there; and the density
        below."""
        low, high, p = self._pieces
        lump = high - low <= 1e-9 * np.abs(high)
        density = np.where(lump, 0, ratio(p, high - low))
        order = np.argsort(-(ends := np.concatenate([high, low])), axis=0, kind="stable")
        ends, lumps, changes = (
            np.take_along_axis(each, order, axis=0)
            for each in (ends, joined([p * lump, 0 * p]), joined([density, -density]))
        )
        density = np.maximum(np.cumsum(changes, axis=0), 0)
        density[-1] = 0
        lumps[1:] += density[:-1] * (ends[:-1] - ends[1:])
        return -ends, np.cumsum(lumps, axis=0), density

    def aep(self, x: Array) -> Array:
        ends, aep, density = self._from_the_top
        passed = search(ends, -x)
        row = np.maximum(passed - 1, 0)
        return np.where(passed > 0, np.minimum(take(aep, row) + take(density, row) * (-x - take(ends, row)), 1), 0.0)

    def summed_up(self, loads: Array) -> Hazard:
        """As a plain hazard of the load here, whatever route it came by. ``loads`` are those at the mean inputs."""
        if not self.discrete:
            reach = np.ptp(loads) * self.moves * np.array([-0.5, 0.5])
            tail = Tail(self.aep, np.r_[loads, loads[[0, -1]] + reach], keys=self.keys)
            return Hazard(tail, tolerance=1e-5)
        if self.moves:
            return self
        x, _, p = self._pieces
        merged = np.zeros((len(loads), p.shape[1]))
        np.add.at(merged, np.searchsorted(loads, x[:, 0], side="right") - 1, p)
        return SeparateLoads(loads, merged, self.keys)
