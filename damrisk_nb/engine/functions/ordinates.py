"""The kinds of function that give one number at each load in any role: values, tables, lines, powers and formulas."""

from collections.abc import Callable
from dataclasses import replace
from functools import singledispatch
from typing import Any

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import TINY, Array, between, from_scale, locate, quiet, to_scale
from damrisk_nb.engine.probability.distributions import best, law
from damrisk_nb.model import expressions
from damrisk_nb.model.addresses import join
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.formulas import Arithmetic
from damrisk_nb.model.functions import FunctionOrValue, LoadFunction
from damrisk_nb.model.values import Distribution

from .curves import (
    NONE,
    Conditions,
    Curve,
    Knots,
    along,
    by_outcome,
    combine,
    constant,
    derived,
    keys_of,
    reading,
    weighted_sum,
)
from .scope import ANY, LOSS, Bounds, Place, Scope, outcomes, unknown_kind

LARGEST_VALUE = 1e100


def transform(function: FunctionOrValue, place: Place, scope: Scope) -> Curve:
    """A transform, or a variable of a formula."""
    return weighted_sum([factor_of(function)], [ordinate(function, place.enter(function), scope, ANY)])


def factor_of(function: FunctionOrValue) -> float:
    return function.factor if isinstance(function, LoadFunction) else 1.0


@singledispatch
def ordinate(function: object, place: Place, scope: Scope, bounds: Bounds) -> Curve:
    """A function's curve within the bounds, without its factor."""
    raise unknown_kind(function, "curve")


@ordinate.register
def _value(function: float | Distribution, place: Place, scope: Scope, bounds: Bounds) -> Curve:
    return constant(*scope.values([function], place, bounds))


@ordinate.register
def _sum(function: model.Additive, place: Place, scope: Scope, bounds: Bounds) -> Curve:
    parts = [transform(*part, scope) for part in place.parts(function)]
    return weighted_sum([1] * len(parts), parts)


@ordinate.register
def _by_state(function: model.ByState, place: Place, scope: Scope, bounds: Bounds) -> Curve:
    return by_outcome(function.state, [transform(*part, scope) for part in outcomes(function, place, scope)])


class Rows:
    """A table's rising loads on an axis, which finds where conditions lie among them."""

    def __init__(self, loads: Any, scale: str, axis: str, offset: float = 0.0) -> None:
        self.loads, self.scale, self.axis, self.offset = np.array(loads), scale, axis, offset
        self.scaled = to_scale(self.loads, scale)[:, None]
        self._steps = self.loads[1:][self.loads[1:] == self.loads[:-1]]
        self._key = tuple(loads), scale, axis, offset

    def knots(self, address: str = "") -> Knots:
        return Knots(self.axis, (self.loads + self.offset)[:, None], address=address)

    def position(self, conditions: Conditions) -> Array:
        """The conditions' place on the table's scale."""
        return to_scale(along(conditions, self.axis, self.offset, self._steps), self.scale)

    def locate(self, conditions: Conditions) -> tuple[Array, Array]:
        return conditions.once(self._key, lambda: locate(self.position(conditions), self.scaled))

    def curve(self, y: Array, scale: str, keys: frozenset[str], address: str) -> Curve:
        """Straight lines through ordinates [rows, columns] on a scale, held beyond the ends."""
        ys, back = to_scale(y, scale), _back_from(scale, y)

        def at(conditions: Conditions) -> Array:
            if y.shape[1] == 1:
                return back(np.interp(self.position(conditions), self.scaled[:, 0], ys[:, 0]))
            return back(between(ys, *self.locate(conditions)))

        interpolated = NONE if scale == "linear" else keys
        return Curve(at, frozenset([self.axis]), (self.knots(address),), keys, interpolated=interpolated)


def _back_from(scale: str, y: Array) -> Callable[[Array], Array]:
    return np.exp if scale == "log" and y.min() > 2 * TINY else lambda t: from_scale(t, scale)


def _ordinates(values: Any, scale: str, place: Place, scope: Scope, bounds: Bounds) -> tuple[Array, frozenset[str]]:
    y, keys = scope.values(
        values, place, bounds if scale == "linear" else (0.0, 1.0 if scale == "normal" else bounds[1])
    )
    return y if scale == "linear" else scope.draws.pooled(y, "rows"), keys


@ordinate.register
def _table(function: model.Table, place: Place, scope: Scope, bounds: Bounds) -> Curve:
    scale = function.y_scale or "linear"
    y, keys = _ordinates(function.y, scale, place, scope, bounds)
    if len(y) == 1:
        return constant(y, keys)
    rows = Rows(function.x, function.x_scale, place.axis, place.offset)
    varies = any(value != function.y[0] for value in function.y)
    return rows.curve(y, scale, keys, place.address * varies)


@ordinate.register
def _two_way(function: model.TwoWay, place: Place, scope: Scope, bounds: Bounds) -> Curve:
    scale, count = function.y_scale or "linear", len(function.levels)
    y, keys = _ordinates([value for row in function.y for value in row], scale, place, scope, bounds)
    rows = Rows(function.x, function.x_scale, place.axis, place.offset)
    levels = Rows(function.levels, function.level_scale, function.state)
    ys, back = to_scale(y, scale), _back_from(scale, y)

    def at(conditions: Conditions) -> Array:
        (row, along), (level, across) = rows.locate(conditions), levels.locate(conditions)
        low = between(ys, row * count + level, across)
        high = between(ys, np.minimum(row + 1, len(function.x) - 1) * count + level, across)
        return back(low + (high - low) * along)

    knots = rows.knots(place.address * (len(set(function.y)) > 1)), levels.knots(place.address * (count > 1))
    return Curve(
        at, frozenset([place.axis, function.state]), knots, keys, interpolated=NONE if scale == "linear" else keys
    )


def _parameters(function: LoadFunction, place: Place, scope: Scope, **bounds: Bounds) -> dict[str, Curve]:
    """The named fields as constants, each with a percentile of its own."""
    uncertain = [name for name, value in function.__dict__.items() if isinstance(value, Distribution)]
    places = {name: place.at(join(place.address, name), name if row else "") for row, name in enumerate(uncertain)}
    return {
        name: constant(*scope.values([getattr(function, name)], places.get(name, place), within))
        for name, within in bounds.items()
    }


def _within(curve: Curve, bounds: Bounds, place: Place, scope: Scope) -> Curve:
    """A curve that is clipped to the bounds, with knots where it reaches them."""
    finite = [bound for bound in bounds if np.isfinite(bound)]
    if not finite:
        return curve
    return combine(
        lambda y: np.maximum(np.minimum(scope.draws.pooled(y, "limits"), bounds[1]), bounds[0]),
        [curve],
        knots=[Knots(curve, np.array(finite)[:, None])],
        limited=curve.keys,
        unbounded=[(place.address, curve)] * (bounds[0] == 0 and bounds[1] == np.inf),
    )


@ordinate.register
def _line(function: model.Linear, place: Place, scope: Scope, bounds: Bounds) -> Curve:
    terms = _parameters(function, place, scope, intercept=ANY, slope=ANY)
    line = combine(lambda x, a, b: a + b * x, [reading(place.axis, place.offset), *terms.values()])
    low = bounds[0] if function.min is None else max(bounds[0], function.min)
    clipped = _within(line, (low, np.inf if function.max is None else function.max), place, scope)
    endless = bounds == LOSS and function.max is None
    return replace(clipped, unbounded=((place.address, line),) * endless)


@ordinate.register
def _power(function: model.Power, place: Place, scope: Scope, bounds: Bounds) -> Curve:
    terms = _parameters(function, place, scope, intercept=ANY, coefficient=ANY, threshold=ANY, exponent=(1e-9, np.inf))

    @quiet
    def power(x: Array, intercept: Array, coefficient: Array, threshold: Array, exponent: Array) -> Array:
        return intercept + coefficient * np.minimum(np.maximum(x - threshold, 0) ** exponent, LARGEST_VALUE)

    axis = reading(place.axis, place.offset)
    knots = [Knots(place.axis, terms["threshold"].value + place.offset)]
    curve = combine(
        power, [axis, *terms.values()], knots=knots, nonlinear=terms["threshold"].keys | terms["exponent"].keys
    )
    clipped = _within(curve, bounds, place, scope)
    if not clipped.unbounded or not terms["exponent"].keys or scope.draws.estimate == "best":
        return clipped
    reach = np.diff(law(function.exponent).quantile(np.array([7.5, 8.5])))  # the density falls by exp(8) between them

    def or_endless(x: Array, y: Array) -> Array:
        """Infinite where the mean still rests on the furthest draw of the exponent."""
        return np.where(reach * np.log(np.maximum(x - best(function.threshold), 1)) > 5.5, np.inf, y)

    return replace(clipped, unbounded=((place.address, combine(or_endless, [axis, curve])),))


def variables_of(function: Arithmetic, place: Place, scope: Scope) -> dict[str, Curve]:
    """The curve of each name in an expression."""
    names = expressions.parse(function.expression).names
    found = {expressions.LOAD: reading(place.axis, place.offset)} if expressions.LOAD in names else {}
    for name, variable in function.variables.items():
        if name in names:
            own = place.at(join(place.address, "variables", name), name if keys_of(found.values()) else "")
            found[name] = transform(variable, own, scope)
    return found


def expression_of(function: Arithmetic, variables: dict[str, Curve]) -> Curve:
    """The value of an expression, which is NaN where it is undefined."""
    expression, inputs = expressions.parse(function.expression), list(variables.values())

    def value(*values: Array) -> Array:
        found = expression.evaluate(dict(zip(variables, values, strict=True)))
        return np.clip(np.atleast_2d(found), -LARGEST_VALUE, LARGEST_VALUE)

    return combine(value, inputs, nonlinear=keys_of(inputs))


def undefined(place: Place, variables: dict[str, Curve], conditions: Conditions, where: Array) -> InputError:
    values = {name: np.broadcast_to(curve.at(conditions), where.shape)[where][0] for name, curve in variables.items()}
    return InputError(
        f'The expression of "{place.address or "the function"}" is undefined where '
        f"{', '.join(f'{name} is {value:.6g}' for name, value in values.items())}. Keep what is under a root, a "
        'logarithm or a power from going below 0, as in "sqrt(max(load - 100, 0))".'
    )


@ordinate.register
def _formula(function: model.Formula, place: Place, scope: Scope, bounds: Bounds) -> Curve:
    variables = variables_of(function, place, scope)
    expression = expression_of(function, variables)

    def at(conditions: Conditions) -> Array:
        values = expression.at(conditions)
        if (missing := np.isnan(values)).any():
            if not conditions.lenient:
                raise undefined(place, variables, conditions, missing)
            return np.where(missing, 0.0, values)
        return values

    return _within(derived(at, [expression]), bounds, place, scope)
