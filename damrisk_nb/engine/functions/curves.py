"""Curves, which are functions ready to evaluate, and the conditions at which they are read."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, TypeVar

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.model.errors import InputError, shown

from .log import Log

LOAD = ""  # the name of the load's own axis
NONE: frozenset[str] = frozenset()

_T = TypeVar("_T")


class Conditions:
    """Loads, with the row or level of each state: arrays by name, which broadcast to [states..., loads, columns].

    A transform's name gives its output. Where ``lenient``, the conditions may be impossible, and nothing is refused.
    """

    def __init__(
        self,
        values: Mapping[str, Array],
        transforms: Mapping[str, "Curve"] | None = None,
        log: Log | None = None,
        lenient: bool = False,
    ) -> None:
        self.values, self.transforms, self.log, self.lenient = values, transforms or {}, log or Log(), lenient
        self._kept: dict[Hashable, Any] = {}

    def __getitem__(self, name: str) -> Array:
        if name in self.values:
            return self.values[name]
        if name not in self.transforms:
            if name == LOAD:
                given = shown(next(iter(self.values), ""))
                raise InputError(f"Part of this function is not read on {given}. Draw it against the load.")
            raise InputError(f"This function depends on {shown(name)}. Give its component, or the study's hypotheses.")
        return self.once(name, lambda: self.transforms[name].at(self))

    def once(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """Something that several curves need at these conditions, worked out only once."""
        if key not in self._kept:
            self._kept[key] = compute()
        return self._kept[key]

    def adding(self, values: Mapping[str, Array]) -> "Conditions":
        """With more states."""
        more = Conditions({**self.values, **values}, self.transforms, self.log, self.lenient)
        more._kept = dict(self._kept)
        return more

    def moved(self, axis: str, values: Array) -> "Conditions":
        """With one axis at other values, and every other axis where it was."""
        held = {name: Curve(lambda _, name=name: self[name]) for name in self.transforms}  # type: ignore[misc]
        return Conditions({**self.values, axis: values}, held, lenient=True)


@dataclass(frozen=True, eq=False)
class Knots:
    """Values [knots, columns] of an axis, or of any curve, at which something has a kink or a jump.

    If ``smooth``, they only mark where it changes most. ``address`` names the table whose rows they are.
    """

    axis: "str | Curve"
    values: Array
    smooth: bool = False
    address: str = ""


@dataclass(frozen=True, eq=False)
class Curve:
    """A function of the conditions. Its values broadcast against theirs, with a last axis of 1 or of every column."""

    at: Callable[[Conditions], Array]
    reads: frozenset[str] = NONE  # the axes and states that it needs
    knots: tuple[Knots, ...] = ()
    keys: frozenset[str] = NONE  # the percentiles that it depends on
    nonlinear: frozenset[str] = NONE  # those that enter it twice, or through a power or a formula
    limited: frozenset[str] = NONE  # those that pass through a step that levels off, such as a cap at 1
    interpolated: frozenset[str] = NONE  # those whose rows are interpolated on a scale that is not linear
    open_ended: frozenset[str] = NONE  # the axes on which it goes on changing beyond its last knot
    errors: tuple[Callable[[Conditions], Array], ...] = ()  # the relative errors of its approximate parts
    unbounded: tuple[tuple[str, "Curve"], ...] = ()  # losses in it that have no upper limit, by address

    @property
    def value(self) -> Array:
        """The value of a curve that reads nothing."""
        return self.at(Conditions({}))


def constant(values: Any, keys: frozenset[str] = NONE) -> Curve:
    values = np.atleast_2d(values)
    return Curve(lambda _: values, keys=keys)


ZERO, ONE = constant(0.0), constant(1.0)


def reading(axis: str, shift: float = 0.0) -> Curve:
    """An axis, as a function that is moved by ``shift`` sees it."""
    axes = frozenset([axis])
    return Curve((lambda at: at[axis] - shift) if shift else (lambda at: at[axis]), axes, open_ended=axes)


def along(conditions: Conditions, axis: str, shift: float, steps: Array) -> Array:
    """The same, but on any of some rising steps that it is within rounding of: 100.3 - 100 has reached 0.3."""
    x = conditions[axis] - shift if shift else conditions[axis]
    if not len(steps) or not (axis or shift):
        return x
    step = steps[np.searchsorted(steps[:-1], x)]
    size = np.abs(conditions.values.get(LOAD, 0.0)) + abs(shift) + np.abs(step)
    return np.where(np.abs(x - step) < 1e-15 * size, step, x)


def keys_of(curves: Iterable[Curve]) -> frozenset[str]:
    return NONE.union(*(curve.keys for curve in curves))


def reads_of(curves: Iterable[Curve]) -> frozenset[str]:
    return NONE.union(*(curve.reads for curve in curves))


def knots_of(curves: Iterable[Curve]) -> tuple[Knots, ...]:
    return tuple(dict.fromkeys(knots for curve in curves for knots in curve.knots))


def shared_keys(groups: Iterable[frozenset[str]]) -> frozenset[str]:
    """The keys that are in more than one of the groups."""
    return frozenset(key for key, uses in Counter(key for keys in groups for key in keys).items() if uses > 1)


def derived(at: Callable[[Conditions], Array], inputs: Sequence[Curve], **more: Any) -> Curve:
    """A curve that is worked out from others, and so has all that they have, and any ``more``."""
    fields: dict[str, Any] = {
        name: NONE.union(more.pop(name, NONE), *(getattr(curve, name) for curve in inputs))
        for name in ("reads", "keys", "nonlinear", "limited", "interpolated", "open_ended")
    }
    for name in ("knots", "errors", "unbounded"):
        fields[name] = tuple(dict.fromkeys([*more.pop(name, ()), *(each for c in inputs for each in getattr(c, name))]))
    curve = Curve(at, **fields, **more)
    if curve.reads:
        return curve
    value = curve.value
    return replace(curve, at=lambda _: value)


def combine(function: Callable[..., Array], inputs: Sequence[Curve], **more: Any) -> Curve:
    """A function of several curves at the same conditions."""
    return derived(lambda at: function(*(curve.at(at) for curve in inputs)), inputs, **more)


def product(factors: Sequence[Curve]) -> Curve:
    factors = [factor for factor in factors if factor is not ONE] or [ONE]
    if len(factors) == 1:
        return factors[0]
    return combine(lambda *each: reduce(np.multiply, each), factors, nonlinear=shared_keys(f.keys for f in factors))


def weighted_sum(weights: Iterable[float], terms: Sequence[Curve]) -> Curve:
    weights = list(weights)
    if weights == [1]:
        return terms[0]
    return combine(lambda *each: reduce(np.add, map(np.multiply, weights, each)), terms)


def several(compute: Callable[[Conditions], Any], count: int, inputs: Sequence[Curve], **more: Any) -> list[Curve]:
    """Curves whose values are worked out together."""
    whole = derived(lambda at: at.once(compute, lambda: compute(at)), inputs, **more)
    return [replace(whole, at=lambda at, row=row: whole.at(at)[row]) for row in range(count)]  # type: ignore[misc]


def by_outcome(state: str, choices: Sequence[Curve]) -> Curve:
    """The curve for whichever outcome of a state holds."""
    if all(choice is choices[0] for choice in choices):
        return choices[0]

    def at(conditions: Conditions) -> Array:
        rows, found = conditions[state], choices[0].at(conditions)
        for row, choice in enumerate(choices[1:], 1):
            found = np.where(rows == row, choice.at(conditions), found)
        return found

    return derived(at, choices, reads={state})
