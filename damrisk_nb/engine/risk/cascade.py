"""The load on a dam below another: integrated over the upstream load, with and without the upstream breach."""

from dataclasses import replace

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.functions import curves
from damrisk_nb.engine.functions.context import Context, Place, transform
from damrisk_nb.engine.functions.curves import Curve
from damrisk_nb.engine.functions.hazards import Hazard, Nodes
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.numerics.quadrature import distinct, spread
from damrisk_nb.model.addresses import join

from .component import Component, Settings


class Cascade(Hazard):
    def __init__(self, function: model.Cascade, place: Place, context: Context) -> None:
        settings = Settings(context.intervention, context.measure, context.first_measure)
        address = join(place.address, "upstream")
        bare = [mode.replace(consequence=0) for mode in function.upstream.modes]
        upstream = function.upstream.replace(modes=bare, non_failure=0)
        self.upstream = Component(upstream, address, context.draws, replace(settings, first_measure=True))
        self.discrete, self.factor = self.upstream.hazard.discrete, function.factor
        self.routes = []
        for name in ("no_breach", "breach"):
            at = join(place.address, name)
            route = transform(getattr(function, name), Place(at, at).linked(function.link), self.upstream.context)
            self.routes.append(
                replace(
                    curves.through(self.upstream.context.invertible(route), curves.shifted(-function.shift)),
                    keys=route.keys,
                )
            )
        failing = [self.upstream.hazard.curve, *(its.curve for its in self.upstream.responses)]
        self.curve = Curve(self.aep, keys=curves.keys_of(failing))
        if self.factor > 1:
            context.curved |= dict.fromkeys(curves.keys_of(failing[1:]), "the upstream failure, which stops at 1")
        context.capped |= self.upstream.context.capped

    def edges(self, knots: Array) -> Array:
        """Panels of the upstream load."""
        back = [route.inverse(knots) for route in self.routes if route.inverse]
        return self.upstream.edges(np.concatenate([curves.knots_of(self.routes), *back]))

    def nodes(self, low: Array, high: Array, points: int) -> Nodes:
        x, weights = self.upstream.hazard.nodes(low, high, points)
        fails = np.minimum(self.factor * self.upstream.at(x).adjusted.sum(axis=0), 1)
        loads = curves.stack([route.at(x) for route in self.routes], x.shape)
        weights = curves.stack([weights * (1 - fails), weights * fails])
        return loads.swapaxes(0, 1).reshape(2 * len(x), -1), weights.swapaxes(0, 1).reshape(2 * len(x), -1)

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array]:
        """The low and high ends of lumps and of narrow spans of load, and the probability spread evenly over each."""
        edges = self.edges(curves.NO_KNOTS)
        if not self.discrete:
            edges = spread(edges, max((400 if self.upstream.draws.sampled else 2000) // len(edges), 1))
        x, weights = np.broadcast_arrays(*self.nodes(edges[:-1], edges[1:], 2))
        if self.discrete:
            return x, x, weights
        x, weights = (array.reshape(-1, 3, 2, x.shape[1]).swapaxes(0, 1) for array in (x, weights))  # lump, low, high
        pieces = (x[0], x[1:].min(axis=0)), (x[0], x[1:].max(axis=0)), (weights[0], weights[1:].sum(axis=0))
        low, high, p = (np.reshape(each, (-1, x.shape[-1])) for each in pieces)
        return low, high, p

    @cached_property
    def loads(self) -> Array:  # type: ignore[override]
        x = np.concatenate(self._pieces[:2])
        return distinct(x.ravel() if self.discrete else np.quantile(x, np.linspace(0, 1, 41)))

    def aep(self, x: Array) -> Array:
        low, high, p = self._pieces
        width = np.maximum(high - low, 1e-200)
        found = [(p * np.where(low >= load, 1, np.clip((high - load) / width, 0, 1))).sum(axis=0) for load in x]
        return np.reshape(found, (len(x), -1))
