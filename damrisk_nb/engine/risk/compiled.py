"""A component's functions, compiled for one set of draws. Those at the mean inputs are kept, for the next analysis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.functions.consequences import Floor, Loss, loss_place, mean_loss
from damrisk_nb.engine.functions.curves import LOAD, Conditions, Curve, Knots, derived, keys_of, reading
from damrisk_nb.engine.functions.hazards import Hazard, hazard
from damrisk_nb.engine.functions.log import Log
from damrisk_nb.engine.functions.ordinates import transform
from damrisk_nb.engine.functions.responses import Response, mean_response
from damrisk_nb.engine.functions.scope import Domain, Located, Place, Scope, Settings
from damrisk_nb.engine.functions.states import outcome_probabilities, state_address
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.numerics.quadrature import distinct, nudge, subdivide, thinned
from damrisk_nb.engine.probability.sampling import Draws, Sampled, Weighted
from damrisk_nb.model.addresses import item_address, join
from damrisk_nb.model.functions import FunctionOrValue, nested

from .axes import Axes, every_case
from .state_cases import States

_T = TypeVar("_T")
CHECK_DRAWS = Sampled.pilot(64, seed=2)  # for checks on a result at the means; what they compile is kept too


class Same(Generic[_T]):
    """A key for this very object. A changed study keeps the objects of all the parts that did not change."""

    def __init__(self, value: _T) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other.value is self.value


class ModeCurves(NamedTuple):
    """A mode has one end, or one for each consequence within its tree."""

    response: Response
    losses: Sequence[Loss]
    loss_addresses: Sequence[str]
    release_losses: Sequence[Curve]

    @property
    def of_loss(self) -> list[Curve]:
        return [*(curve for loss in self.losses for curve in loss.curves), *self.release_losses]

    @property
    def curves(self) -> list[Curve]:
        return [*self.response.curves, *self.of_loss]


@dataclass(frozen=True, eq=False)
class Compiled:
    model: model.Component
    scope: Scope  # whose log holds what was noticed in compiling
    hazard: Hazard
    states: States
    modes: Sequence[ModeCurves]
    non_failure: Loss
    flooded: Curve | None  # whether the load has reached the top

    @property
    def axes(self) -> Axes:
        return self.states.axes

    @property
    def domain(self) -> Domain:
        assert self.scope.domain is not None
        return self.scope.domain

    @cached_property
    def curves(self) -> list[Curve]:
        """All that are read at a load, apart from the transforms."""
        own = [
            *(curve for mode in self.modes for curve in mode.curves),
            *self.non_failure.curves,
            *filter(None, [self.flooded]),
        ]
        read = self.axes.variables(own)
        return [*own, *(p for name, each in self.states.outcomes.items() if name in read for p in each)]

    def with_draws(self, draws: Draws) -> "Compiled":
        return compile_component(self.model, self.scope.address, draws, self.scope.settings)

    def with_settings(self, **changes: Any) -> "Compiled":
        return compile_component(
            self.model, self.scope.address, self.scope.draws, replace(self.scope.settings, **changes)
        )


def scope_of(component: model.Component, address: str, draws: Draws, settings: Settings) -> Scope:
    shared = tuple(
        Located(each.name, each.function, join(address, "shared_losses", each.name, "function"))
        for each in component.shared_losses
    )
    return Scope(draws, settings, address, component.states, shared)


def responses_of(component: model.Component, address: str) -> tuple[Located, ...]:
    return tuple(
        Located(mode.name, mode.response, join(item_address(address, component, "modes", row), "response"))
        for row, mode in enumerate(component.modes)
    )


def states_of(component: model.Component, scope: Scope) -> States:
    """The component's transforms and states."""
    transforms, outcomes, levels = {}, {}, {}
    for each in component.transforms:
        address = join(scope.address, "transforms", each.name, "function")
        transforms[each.name] = transform(each.function, Place(address, address), scope)
    for state in component.states:
        if state.exceedance is not None:
            address = join(state_address(state, scope), "exceedance")
            levels[state.name] = _kept(hazard, state.exceedance, Place(address, address), scope)
        else:
            outcomes[state.name] = outcome_probabilities(state, scope)
    return States(outcomes, levels, Axes(transforms))


def compile_component(component: model.Component, address: str, draws: Draws, settings: Settings) -> Compiled:
    bare, place = scope_of(component, address, draws, settings), Place(join(address, "hazard"), join(address, "hazard"))
    annual = _kept(hazard, component.hazard, place, bare)
    at_means = bare.afresh(draws=Draws(draws.estimate))
    domain = _domain(component, _kept(hazard, component.hazard, place, at_means), at_means)
    scope, responses = replace(bare, domain=domain), responses_of(component, address)
    states = states_of(component, scope)

    def loss_of(function: FunctionOrValue, at: str, floor: Floor | None = None) -> Loss:
        found = _kept(_floored_loss, function, (loss_place(at, address), floor), scope)
        if not found.stated and settings.measure and function is not component.non_failure:
            scope.log.warn(f'"{at}" gives no loss under the measure "{settings.measure}", so it counts as 0.')
        return found

    at = join(address, "non_failure")
    non_failure, floor, modes = loss_of(component.non_failure, at), None, []
    if not non_failure.none:
        floor = Floor(component.non_failure, loss_place(at, address), bool(keys_of(non_failure.curves)))
    for mode, (_, function, at) in zip(component.modes, responses, strict=True):
        # Only a mode that refers to others depends on them, so the rest are kept when one changes.
        its_scope = replace(scope, responses=responses) if refers(Same(function)) else scope
        response = _kept(mean_response, function, Place(at, at, mode=mode.name), its_scope)
        default = Located(mode.name, mode.consequence, join(at.removesuffix("/response"), "consequence"))
        ends = [own or default for _, own in response.ends] or [default]
        losses = [loss_of(end.function, end.address, floor) for end in ends]
        releases = [loss_of(own.function, own.address).mean for _, own in response.releases if own]
        modes.append(ModeCurves(response, losses, [end.address for end in ends], releases))
    return Compiled(component, scope, annual, states, modes, non_failure, _flooded(component))


def _floored_loss(function: FunctionOrValue, where: tuple[Place, Floor | None], scope: Scope) -> Loss:
    return mean_loss(function, where[0], scope, where[1])


def _flooded(component: model.Component) -> Curve | None:
    if (top := component.top) is None:
        return None

    def at(conditions: Conditions) -> Array:
        load = conditions[LOAD] + nudge(conditions[LOAD]) / 2  # so that a load within rounding of the top reaches it
        return (
            Conditions({**conditions.values, LOAD: load}, conditions.transforms, lenient=True)[component.top_axis]
            >= top
        )

    return derived(
        at, [reading(component.top_axis), reading(LOAD)], knots=[Knots(component.top_axis, np.array([[top]]))]
    )


@lru_cache(maxsize=2048)
def refers(response: Same[FunctionOrValue]) -> bool:
    return any(isinstance(part, model.Reference) for _, part, _ in nested(response.value, "response"))


def _kept(
    compile: Callable[[FunctionOrValue, Any, Scope], _T], function: FunctionOrValue, place: Any, scope: Scope
) -> _T:
    """What was compiled before for the same function and scope; or at the means, if the draws do not change it."""
    draws = scope.draws
    if draws.rough and draws is not CHECK_DRAWS:
        return compile(function, place, scope)
    wanted = Draws(draws.estimate) if isinstance(draws, Weighted) else draws
    for with_domain in (False, True):  # only a curve that is tabulated depends on the domain
        found, log = _compile_once(compile, Same(function), place, scope.variant(wanted, with_domain))
        curves = getattr(found, "curves", ())
        if not any(curve.errors and curve.reads for curve in curves):
            break
    if wanted is not draws and draws.varies(found.keys if isinstance(found, Hazard) else keys_of(curves)):
        return compile(function, place, scope)
    scope.log.include(log)
    return found


@lru_cache(maxsize=1024)
def _compile_once(
    compile: Callable[..., _T], function: Same[FunctionOrValue], place: Any, scope: Scope
) -> tuple[_T, Log]:
    own = scope.afresh()
    found = compile(function.value, place, own)
    own.compiled.clear()
    return found, own.log


def _domain(component: model.Component, annual: Hazard, scope: Scope) -> Domain:
    """The values that the load, each level and each transform can take, in any realization."""
    loads = thinned(annual.loads, 24)

    @cache
    def states() -> States:
        plain = states_of(component, scope.afresh())
        keys = keys_of(plain.axes.transforms.values())
        return states_of(component, scope.afresh(draws=Weighted.extremes(keys))) if keys else plain

    @cache
    def edges(axis: str) -> Array:
        if axis == LOAD or axis in states().levels:
            return loads if axis == LOAD else states().levels[axis].loads
        values = states().samples() | {
            name: subdivide(thinned(each.loads, 8), 2) for name, each in states().levels.items()
        }
        values[LOAD] = loads if annual.discrete else subdivide(loads, 4)
        axes = states().axes
        reached = Conditions(every_case(values, axes.variables([reading(axis)])), axes.transforms, lenient=True)[axis]
        return distinct(np.quantile(reached, np.linspace(0, 1, 13)))

    few = annual.discrete and len(annual.loads) < 100 and not states().levels
    few = few and not keys_of(states().axes.transforms.values())
    return Domain((loads.tobytes(), few, component.transforms), edges, few)
