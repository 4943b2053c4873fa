"""One function on its own, and the keywords that give it its surroundings.

``component`` and ``mode`` say where it belongs, so that transforms, states and references to other modes work; loads
are then on ``axis`` (the load itself by default). Without a component, loads are on the function's own axis.
``hypotheses`` are the study's. ``given`` holds the outcome or level of some states and hypotheses, and the function is
averaged over the others. ``intervention`` and ``measure`` are as in ``analyze``.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import prod
from typing import TypedDict, get_args

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.functions.averaging import averaged
from damrisk_nb.engine.functions.consequences import loss_place, mean_loss
from damrisk_nb.engine.functions.curves import LOAD, Conditions, Curve, constant, reads_of
from damrisk_nb.engine.functions.hazards import Hazard, HazardMixture, hazard
from damrisk_nb.engine.functions.log import Log
from damrisk_nb.engine.functions.ordinates import transform
from damrisk_nb.engine.functions.responses import mean_response
from damrisk_nb.engine.functions.scope import Located, Place, Scope, Settings
from damrisk_nb.engine.functions.states import Outcomes, joint_outcomes
from damrisk_nb.engine.numerics.arrays import Array, added, stack
from damrisk_nb.engine.probability.sampling import Draws, Estimate
from damrisk_nb.engine.risk.axes import Axes, every_case
from damrisk_nb.engine.risk.compiled import responses_of, scope_of, states_of
from damrisk_nb.engine.risk.state_cases import Cases, States
from damrisk_nb.engine.risk.study_risk import checked_intervention
from damrisk_nb.model.base import as_number
from damrisk_nb.model.errors import FieldError, one_of
from damrisk_nb.model.functions import ROLES, FunctionOrValue, Role, as_function, nested
from damrisk_nb.model.references import References
from damrisk_nb.model.roles import check_role
from damrisk_nb.model.study import Intervention

Values = Callable[[Draws, Outcomes, Log], Array]  # [loads, columns]

_ANY_LOAD = np.sort(np.r_[0, np.outer([-1, 1], 10.0 ** np.arange(-3, 10)).ravel()])


class Surroundings(TypedDict, total=False):
    component: model.Component | None
    mode: str
    axis: str
    intervention: Intervention
    measure: str | None
    hypotheses: Sequence[model.Hypothesis]
    given: Mapping[str, str | float]


class Alone:
    def __init__(self, function: FunctionOrValue, role: Role, where: Surroundings) -> None:
        for keyword in where:
            one_of("keyword", keyword, Surroundings.__annotations__)
        self.function, self.role = as_function(function), one_of("role", role, ROLES)
        check_role(self.function, role)
        self.component, self.axis, mode = where.get("component"), where.get("axis", LOAD), where.get("mode", "")
        self.place = loss_place("", "") if role == "consequence" else Place("", role, mode=mode)
        parts = [part for _, part, _ in nested(self.function, role)]
        self.states_named = {part.state for part in parts if isinstance(part, model.ByState | model.TwoWay)}
        states = self.component.states if self.component else ()
        given, hypotheses = dict(where.get("given", {})), where.get("hypotheses", ())
        outcomes = {each.name: each.outcomes for each in states if each.outcomes}
        outcomes |= {each.name: each.outcomes for each in hypotheses}
        rows = tuple(
            (name, outcomes[name].index(one_of("outcome", given.pop(name), outcomes[name])))
            for name in list(given)
            if name in outcomes
        )
        known = {*self.states_named, *(state.name for state in states)}
        self._levels = {
            one_of("state", name, known): np.full((1, 1), as_number(level)) for name, level in given.items()
        }
        self.hypotheses = [each for each in hypotheses if each.name not in dict(rows)]
        self.width = prod(len(state.outcomes) or 100 for state in states if state.name not in where.get("given", {}))
        named = [part.measures[0] for part in parts if isinstance(part, model.ByMeasure)]
        intervention = checked_intervention(where.get("intervention", True))
        self._settings = Settings(intervention, where.get("measure") or next(iter(named), ""), given=rows)
        self._responses: tuple[Located, ...] = ()
        if any(isinstance(part, model.Reference) for part in parts):
            self._responses = self._with_references(mode)

    def _with_references(self, mode: str) -> tuple[Located, ...]:
        """The component's responses, with this function as its mode's unless it is a part of that."""
        responses = {each.name: each for each in responses_of(self.component, "component")} if self.component else {}
        whole = responses[mode].function if mode in responses else 0.0
        if self.role == "response" and not any(
            path and part == self.function for path, part, _ in nested(whole, self.role)
        ):
            responses[mode] = Located(mode, self.function, "")
        try:
            References({name: each.function for name, each in responses.items()}).check()
        except FieldError as error:
            raise FieldError(error.reason) from None
        return tuple(responses.values())

    def outcomes(self, estimate: Estimate) -> Iterator[tuple[float, Outcomes]]:
        return joint_outcomes(self.hypotheses, one_of("estimate", estimate, get_args(Estimate)) == "best")

    def scope(self, draws: Draws, outcomes: Outcomes, log: Log) -> Scope:
        settings = replace(self._settings, given=(*self._settings.given, *outcomes))
        scope = scope_of(self.component, "component", draws, settings) if self.component else Scope(draws, settings)
        return replace(scope, responses=self._responses, one_year=True, log=log)

    def central(self, estimate: Estimate, values: Values) -> Array:
        """Some values at their mean or their best estimate."""
        return added(weight * values(Draws(estimate), each, Log()) for weight, each in self.outcomes(estimate))

    def hazard(self, scope: Scope) -> Hazard:
        return hazard(self.function, self.place, scope)

    def mean_hazard(self) -> Hazard:
        cases = [
            (constant(weight), self.hazard(self.scope(Draws(), each, Log()))) for weight, each in self.outcomes("mean")
        ]
        return cases[0][1] if len(cases) == 1 else HazardMixture([each for _, each in cases], [w for w, _ in cases], {})

    def curve(self, scope: Scope) -> Curve:
        if self.role == "response":
            return mean_response(self.function, self.place, scope).curve
        if self.role == "transform":
            return averaged(lambda other: [transform(self.function, self.place, other)], scope)[0]
        if self.role == "consequence":
            return mean_loss(self.function, self.place, scope).mean
        annual = self.hazard(scope)
        return Curve(lambda at: annual.aep(at[self.axis]), frozenset([self.axis]))

    def values(self, x: Array, draws: Draws, outcomes: Outcomes, log: Log) -> Array:
        scope = self.scope(draws, outcomes, log)
        return self.read([self.curve(scope)], x, scope)[0]

    def _states(self, curves: Sequence[Curve], scope: Scope) -> tuple[States, list[str]]:
        """The component's states and transforms, and the names of the axes that the loads are on."""
        if not self.component:
            return States({}, {}, Axes({})), [LOAD, *reads_of(curves).difference(self.states_named)]
        if reads_of(curves) <= {self.axis}:
            return States({}, {}, Axes({})), [self.axis]
        states = states_of(self.component, scope)
        transforms = {name: curve for name, curve in states.axes.transforms.items() if name != self.axis}
        return replace(states, axes=Axes(transforms)), [self.axis]

    def read(self, curves: Sequence[Curve], x: Array, scope: Scope) -> Array:
        """[curves, loads, columns], averaged over the states that are not given."""
        states, axes = self._states(curves, scope)
        values = dict.fromkeys(axes, x) | self._levels
        names = states.axes.variables(curves).difference(values) & {*states.outcomes, *states.levels}
        cases = states.add(Cases(Conditions(values, states.axes.transforms, scope.log)), names, curves, rule=3)
        return stack([cases.mean(curve)[0] for curve in curves], (len(x), scope.draws.size))

    def kinks(self) -> Array:
        """The loads between which it changes, and at which it has a kink."""
        if self.role == "hazard":
            annual = self.mean_hazard()
            tabulated = annual.discrete or isinstance(self.function, model.Table)
            ends = annual.loads[[0, -1]] if tabulated else annual.load(np.array([[0.999], [1e-8]]))[:, 0]
            own = annual.loads if tabulated or isinstance(annual, HazardMixture) else annual.tail.kinks
            return np.unique(np.r_[ends, own[(own >= ends[0]) & (own <= ends[1])]])
        found = [np.empty(0)]
        for _, outcomes in self.outcomes("mean"):
            curves = [self.curve(scope := self.scope(Draws(), outcomes, Log()))]
            states, axes = self._states(curves, scope)
            samples = states.samples() | {name: level[0] for name, level in self._levels.items()}

            def others(names: frozenset[str], samples: dict[str, Array] = samples) -> Mapping[str, Array] | None:
                return every_case(samples, names) if names <= samples.keys() else None

            found += [
                each.ravel() for axis in axes for each in states.axes.knots_along(axis, curves, _ANY_LOAD, others, 3)
            ]
        known = np.unique(np.concatenate(found))
        return known[np.abs(known) < _ANY_LOAD[-1]]
