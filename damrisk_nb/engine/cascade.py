"""The load on a dam below another: integrated over the upstream load, with and without the upstream breach."""

from dataclasses import replace

import numpy as np

from damrisk_nb import model
from damrisk_nb.model.addresses import join

from . import curves
from .components import Component, Settings
from .context import Context, Place, transform
from .curves import Curve
from .hazards import Hazard, Nodes
from .laws import Array
from .parametric import spread
from .quadrature import distinct
from .stopping import cached_property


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
            self.routes.append(replace(curves.through(route, curves.shifted(-function.shift)), keys=route.keys))
        failing = [self.upstream.hazard.curve, *(its.curve for its in self.upstream.responses)]
        self.curve = Curve(self.aep, keys=curves.keys_of(failing))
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
    def _atoms(self) -> Nodes:
        """Close loads in rising order, and the probability of reaching each."""
        edges = self.edges(curves.NO_KNOTS)
        if not self.discrete:
            edges = spread(edges, max((200 if self.upstream.draws.sampled else 5000) // len(edges), 1))
        x, weights = np.broadcast_arrays(*self.nodes(edges[:-1], edges[1:], 2))
        order = np.argsort(x, axis=0)
        beyond = np.cumsum(np.take_along_axis(weights, order, axis=0)[::-1], axis=0)[::-1]
        return np.take_along_axis(x, order, axis=0), beyond

    @cached_property
    def loads(self) -> Array:  # type: ignore[override]
        x = self._atoms[0]
        return distinct(x.ravel() if self.discrete else np.quantile(x, np.linspace(0, 1, 41)))

    def aep(self, x: Array) -> Array:
        loads, beyond = self._atoms
        x = np.broadcast_to(x, (len(x), max(x.shape[1], loads.shape[1])))
        columns = np.arange(x.shape[1]) % loads.shape[1]
        return np.stack(
            [
                np.append(beyond[:, own], 0)[np.searchsorted(loads[:, own], x[:, column])]
                for column, own in enumerate(columns)
            ],
            axis=1,
        )
