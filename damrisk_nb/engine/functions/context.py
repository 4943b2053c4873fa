"""What a function needs to know about its surroundings, and the kinds of function that several roles share."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array, quiet
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint
from damrisk_nb.engine.numerics.quadrature import spread
from damrisk_nb.engine.probability.distributions import best, law
from damrisk_nb.engine.probability.sampling import Averaging, Draws
from damrisk_nb.model.addresses import item_address, join
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import Composite, LoadFunction
from damrisk_nb.model.references import References
from damrisk_nb.model.values import Distribution

from . import curves
from .curves import IDENTITY, Curve

ANY, LOSS, PROBABILITY = (-np.inf, np.inf), (0.0, np.inf), (0.0, 1.0)


@dataclass(frozen=True)
class Place:
    """Where a function stands: its address, the key of its percentile, and the axis and shift that it inherits."""

    address: str
    key: str
    axis: str = ""
    shift: float = 0.0
    mode: str = ""
    shared: bool = False  # whether its parts take its key, as losses and linked functions do
    chance: tuple[str, float, float] = ("", 0.0, 1.0)  # the key that picks a scenario, and the span of it that is left
    moved: float = 0.0  # the shift of the references that lead here, along whichever axis is read

    def enter(self, function: Any) -> "Place":
        """The place with the function's own axis, shift and link applied."""
        if not isinstance(function, LoadFunction) or not (function.axis or function.shift or function.link):
            return self
        inherited = self.shift if function.axis in ("", self.axis) else 0.0
        place = replace(self, axis=function.axis or self.axis, shift=inherited + function.shift)
        return place.linked(function.link)

    def linked(self, link: str) -> "Place":
        return self.sharing(join("link", link)) if link else self

    def sharing(self, key: str) -> "Place":
        return replace(self, key=key, shared=True, chance=(join(key, "scenario"), 0.0, 1.0))

    def at(self, address: str, step: str = "") -> "Place":
        """The place of a part. Under a shared key, parts with different steps are drawn independently."""
        key = (join(self.key, step) if step else self.key) if self.shared else address
        return Place(address, key, self.axis, self.shift, self.mode, self.shared, self.chance, self.moved)

    def parts(self, function: Composite, independent: bool = True) -> list[tuple[Any, "Place"]]:
        return [
            (
                part,
                self.at(
                    item_address(self.address, function, "functions", row), str(row + 1) if row and independent else ""
                ),
            )
            for row, part in enumerate(function.functions)
        ]


@dataclass
class Context:
    """One component's surroundings, for one set of draws."""

    draws: Draws
    address: str = ""
    component: model.Component | None = None
    responses: dict[str, tuple[Any, str]] = field(default_factory=dict)  # by mode, with their addresses
    intervention: bool = True
    measure: str = ""
    first_measure: bool = True
    load_axis: str = ""  # the axis on which loads are given
    one_year: bool = False  # whether a realization takes one part of a mixture of losses, as a year does
    noise: list[Curve] = field(default_factory=list)  # relative standard errors of mean curves that were sampled
    nonlinear: frozenset[str] = frozenset()  # keys that a mean curve has been averaged over
    capped: bool = False  # whether a mean has a slight kink wherever one of its points reaches 1
    unbounded: dict[str, Curve] = field(default_factory=dict)  # losses with no upper limit, by address
    axes: dict[str, Curve] = field(default_factory=dict)  # the transforms that have been read
    loads: Callable[[], Array] | None = None  # the hazard's
    unmarked: bool = False  # whether a transform may leave a kink or a jump off the knots
    curved: dict[str, str] = field(default_factory=dict)  # keys whose means may mislead, each with its words
    cache: dict[Any, Any] = field(default_factory=dict)

    @cached_property
    def references(self) -> References:
        return References({name: response for name, (response, _) in self.responses.items()})

    def with_draws(self, draws: Draws) -> "Context":
        return replace(self, draws=draws, curved={}, axes={}, cache={}, noise=[], unbounded={})

    def values(self, rows: Any, place: Place, bounds: tuple[float, float] = ANY) -> tuple[Array, frozenset[str]]:
        """Ordinates, and the key of their percentile if any is uncertain."""
        checkpoint()
        if all(type(value) is float for value in rows):
            return np.array(rows)[:, None], frozenset()
        keys = frozenset([place.key] if any(isinstance(value, Distribution) for value in rows) else [])
        return self.draws.values(rows, place.key, place.address, *bounds), keys

    def axis(self, name: str) -> Curve:
        """The transform of that name, as a curve of the load."""
        if self.component is None or name == self.load_axis:
            return IDENTITY
        if not name:
            raise InputError(f'Part of this function is not read on "{self.load_axis}". Draw it against the load.')
        if name not in self.axes:
            row = [transform.name for transform in self.component.transforms].index(name)
            address = join(item_address(self.address, self.component, "transforms", row), "function")
            self.axes[name] = self.invertible(
                transform(self.component.transforms[row].function, Place(address, address), self)
            )
        return self.axes[name]

    def invertible(self, axis: Curve) -> Curve:
        """A transform that can carry knots back to the load, so that no narrow feature is missed."""
        self.unmarked |= not axis.inverse
        if axis.inverse or not self.loads or axis.at(np.ones((1, 1))).size > 1:
            return axis
        return replace(axis, inverse=curves.crossings(axis, spread(np.union1d(self.loads(), axis.knots), 16)))

    def on_load(self, curve: Curve, place: Place) -> Curve:
        """A curve that is given on the place's axis, as a curve of the load."""
        if curve.constant:
            return curve
        return curves.through(self.axis(place.axis), curves.through(curves.shifted(place.shift + place.moved), curve))


def transform(function: Any, place: Place, context: Context) -> Curve:
    place = place.enter(function)
    if isinstance(function, model.Additive):
        parts = [transform(part, its_place, context) for part, its_place in place.parts(function)]
        curve = curves.combine(lambda *terms: sum(terms), parts)  # type: ignore[arg-type]
    else:
        curve = simple(function, place, context, ANY)
    return scaled(curve, function)


def scaled(curve: Curve, function: Any) -> Curve:
    factor = function.factor if isinstance(function, LoadFunction) else 1.0
    if factor == 1:
        return curve
    result = curves.combine(lambda y: factor * y, [curve])
    if (inverse := curve.inverse) and factor:
        result.inverse = lambda y: inverse(y / factor)
    return result


def simple(function: Any, place: Place, context: Context, bounds: tuple[float, float]) -> Curve:
    """A value, table, line or power, without its factor."""
    if not isinstance(function, LoadFunction):
        return curves.constant(*context.values([function], place, bounds))
    if isinstance(function, model.Table):
        scale = function.y_scale or "linear"
        low, high = bounds if scale == "linear" else (0.0, 1.0 if scale == "normal" else bounds[1])
        y, keys = context.values(function.y, place, (low, high))
        curve = curves.table(np.array(function.x)[:, None], y, function.x_scale, scale, keys)
    else:
        curve = _formula(function, place, context, bounds[0])
    return context.on_load(curve, place)


def _formula(function: Any, place: Place, context: Context, low: float) -> Curve:
    """A line or a power. A loss's mean is taken over its parameters, since it bends and is clipped."""
    uncertain = [name for name, value in function.__dict__.items() if isinstance(value, Distribution)]
    places = {name: place.at(join(place.address, name), name if row else "") for row, name in enumerate(uncertain)}
    keys = frozenset(each.key for each in places.values())
    is_loss = low == 0
    width = 1.5 if "exponent" in uncertain else 1  # which draws its mean from far out
    averaging = Averaging(keys, width=width) if keys and is_loss and context.draws.at_means else None

    def parameter(name: str, bounds: tuple[float, float] = ANY) -> Array:
        value, its_place = [getattr(function, name)], places.get(name, place)
        rows = context.values(value, its_place, bounds)[0]
        if averaging is None:
            return rows
        drawn = averaging.values(value, its_place.key, its_place.address, *bounds)
        return np.clip(drawn - averaging.mean(drawn) + rows, *bounds)  # centred, so that a straight line stays exact

    intercept, high = parameter("intercept"), np.inf
    if isinstance(function, model.Linear):
        slope, start, power = parameter("slope"), None, None
        low, high = (
            max(low, -np.inf if function.min is None else function.min),
            np.inf if function.max is None else function.max,
        )
    else:
        slope, start, power = parameter("coefficient"), parameter("threshold"), parameter("exponent", (1e-9, np.inf))

    @quiet
    def at(x: Array) -> Array:
        term = x if start is None else np.minimum(np.maximum(x - start, 0) ** power, 1e100)
        return np.maximum(np.minimum(intercept + slope * term, high), low)

    @quiet
    def inverse(y: Array) -> Array:
        term = (y - intercept[0, 0]) / slope[0, 0]
        x = term if start is None or power is None else start[0, 0] + term[term >= 0] ** (1 / power[0, 0])
        return x[np.isfinite(x)]

    if averaging:
        context.nonlinear |= keys
        if len(keys) > 1:
            context.noise.append(context.on_load(averaging.noise(Curve(at)), place))
        curve = averaging.mean_curve(Curve(at, keys=keys))
    elif keys and context.draws.size > 1:
        return Curve(at, keys=keys)
    else:
        knots = np.concatenate([inverse(np.array([low, high])), [] if start is None else start[0]])
        curve = Curve(at, knots, keys, inverse=inverse)
    if is_loss and high == np.inf:
        tested = _or_endless(curve, function) if averaging and "exponent" in uncertain else curve
        context.unbounded[place.address] = context.on_load(tested, place)
    return curve


def _or_endless(mean: Curve, power: model.Power) -> Curve:
    """The mean of a power, but infinite at loads where it still rests on the furthest draw of the exponent."""

    def at(x: Array) -> Array:
        z = np.array([7.5, 8.5])
        rise = np.diff(law(power.exponent).quantile(z)) * np.log(np.maximum(x - best(power.threshold), 1))
        return np.where(rise > 5.5, np.inf, mean.at(x))  # the density falls by exp(8) between them

    return Curve(at)
