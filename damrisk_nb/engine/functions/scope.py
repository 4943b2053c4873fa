"""What a function needs to know to be compiled: where it stands, and what surrounds it."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property, checkpoint
from damrisk_nb.engine.probability import distributions
from damrisk_nb.engine.probability.sampling import Draws
from damrisk_nb.model.addresses import item_address, join
from damrisk_nb.model.functions import Composite, FunctionOrValue, LoadFunction
from damrisk_nb.model.references import References
from damrisk_nb.model.study import Intervention
from damrisk_nb.model.values import Distribution

from .curves import NONE
from .log import Log

Bounds = tuple[float, float]
ANY, LOSS, PROBABILITY = (-np.inf, np.inf), (0.0, np.inf), (0.0, 1.0)


@dataclass(frozen=True)
class Settings:
    """The choices that hold for every component of one analysis."""

    intervention: Intervention = True
    measure: str = "Life loss"
    first_measure: bool = True
    given: tuple[tuple[str, int], ...] = ()  # the outcome that each hypothesis, and perhaps a state, is taken to have
    centre: str | None = None  # the only consequence centre to count
    enumerated: frozenset[str] = NONE  # states to enumerate for all modes together, even if only one reads them

    def outcome(self, name: str) -> int | None:
        return dict(self.given).get(name)


@dataclass(frozen=True)
class Domain:
    """The values that each axis can take, over which a costly curve is tabulated. Equal keys mean equal domains."""

    key: Hashable
    edges: Callable[[str], Array] = field(compare=False)
    few_points: bool = False  # whether curves are read at so few points that a table would not pay


class Place(NamedTuple):
    """Where a function stands: its address, the key of its percentile, and what it inherits."""

    address: str
    key: str
    axis: str = ""
    shift: float = 0.0
    mode: str = ""
    shared: bool = False  # whether its parts take its key, as losses and linked functions do
    chance: tuple[str, float, float] = ("", 0.0, 1.0)  # the key that picks a scenario, and the span of it that is left
    moved: float = 0.0  # the shift of the references that lead here, along whichever axis is read
    centre: str = ""

    @property
    def offset(self) -> float:
        return self.shift + self.moved

    def enter(self, function: FunctionOrValue) -> "Place":
        """The place with the function's own axis, shift and link applied."""
        if not isinstance(function, LoadFunction) or not (function.axis or function.shift or function.link):
            return self
        inherited = self.shift if function.axis in ("", self.axis) else 0.0
        return self._replace(axis=function.axis or self.axis, shift=inherited + function.shift).linked(function.link)

    def linked(self, link: str) -> "Place":
        return self.sharing(join("link", link)) if link else self

    def sharing(self, key: str) -> "Place":
        return self._replace(key=key, shared=True, chance=(join(key, "scenario"), 0.0, 1.0))

    def at(self, address: str, step: str = "") -> "Place":
        """The place of a part. Under a shared key, parts with different steps are drawn independently."""
        return Place(address, (join(self.key, step) if step else self.key) if self.shared else address, *self[2:])

    def parts(self, function: Composite, independent: bool = True) -> list[tuple[FunctionOrValue, "Place"]]:
        return [
            (
                part,
                self.at(
                    item_address(self.address, function, "functions", row), str(row + 1) * (independent and row > 0)
                ),
            )
            for row, part in enumerate(function.functions)
        ]


class Located(NamedTuple):
    """A function that others refer to by name."""

    name: str
    function: FunctionOrValue
    address: str


@dataclass(frozen=True)
class Scope:
    """One component's surroundings, for one set of draws. Equal scopes compile a function to the same curves."""

    draws: Draws
    settings: Settings = Settings()
    address: str = ""
    states: Sequence[model.State] = ()
    shared_losses: tuple[Located, ...] = ()
    responses: tuple[Located, ...] = ()  # by mode, for references
    domain: Domain | None = None
    one_year: bool = False  # whether a realization takes one part of a mixture of losses, as a year does
    log: Log = field(default_factory=Log, compare=False)
    compiled: dict[Hashable, Any] = field(default_factory=dict, compare=False)  # what references have led to

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(tuple(getattr(self, each.name) for each in fields(self) if each.compare))

    @cached_property
    def references(self) -> References:
        return References({each.name: each.function for each in self.responses})

    @cached_property
    def _variants(self) -> dict[tuple[Draws, bool], "Scope"]:
        return {}

    def variant(self, draws: Draws, with_domain: bool) -> "Scope":
        """For looking up what has been compiled. It is kept, so that its hash is too."""
        if (key := (draws, with_domain)) not in self._variants:
            self._variants[key] = self.afresh(draws=draws, domain=self.domain if with_domain else None)
        return self._variants[key]

    def afresh(self, **changes: Any) -> "Scope":
        """A scope with a log of its own."""
        return replace(self, log=Log(), compiled={}, **changes)

    def values(self, rows: Sequence[Any], place: Place, bounds: Bounds = ANY) -> tuple[Array, frozenset[str]]:
        """Ordinates [rows, columns] within the bounds, and the key of the one percentile that drives them, if any."""
        checkpoint()
        uncertain = [row for row, value in enumerate(rows) if isinstance(value, Distribution)]
        keys = frozenset([place.key]) if uncertain else NONE
        if not uncertain or (z := self.draws.deviates(place.key)) is None:
            return np.array([self._central(value, place.address, *bounds) for value in rows])[:, None], keys
        drawn = distributions.draws_of(rows, z)
        if drawn.min() < bounds[0] or drawn.max() > bounds[1]:
            outside = (drawn < bounds[0]) | (drawn > bounds[1])
            self.log.note(outside, f'a draw of "{place.address}" was clipped to {_range(*bounds)}')
            np.clip(drawn, *bounds, out=drawn)
        if place.key not in self.log.inputs:
            self.log.inputs[place.key] = (drawn if len(uncertain) == len(rows) else drawn[uncertain]).mean(axis=0)
        return drawn, keys

    def _central(self, value: float | str | Distribution, address: str, low: float, high: float) -> float:
        if not isinstance(value, Distribution):
            return distributions.mean(value)
        if self.draws.estimate == "best":
            return min(max(distributions.best(value), low), high)
        if (exact := distributions.exact_mean(value, low, high)) is not None:
            return exact
        clipped, free = distributions.mean(value, low, high), distributions.mean(value)
        if abs(free - clipped) > 1e-3 * abs(clipped):
            self.log.about_means.setdefault(  # one for a whole table
                address,
                f'"{address}" can fall outside {_range(low, high)}. Clipping moves a mean from {free:.4g} to '
                f"{clipped:.4g}. A bounded distribution avoids this.",
            )
        return clipped


def _range(low: float, high: float) -> str:
    return f"the range {low:g} to {high:g}" if high < np.inf else f"the range from {low:g} up"


def outcomes(
    function: model.ByState, place: Place, scope: Scope, independent: bool = True
) -> list[tuple[FunctionOrValue, Place]]:
    """A function for each outcome of a state; or only one, where the outcome is given."""
    parts, row = place.parts(function, independent), scope.settings.outcome(function.state)
    return parts if row is None else [parts[row]]


def unknown_kind(function: object, role: str) -> TypeError:
    """A compiler's answer to a class that it was never told about."""
    return TypeError(f"The engine has no compiler for {type(function).__name__} as a {role}. Register one.")
