"""States and hypotheses, and the functions that depend on them (Best Practices, chapter I-5, discrete branches)."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from .base import Many, Model, Name, Number, OrArray, Text, inside
from .errors import FieldError, shown
from .functions import (
    ROLES,
    SUM_TOLERANCE,
    Composite,
    Function,
    FunctionOrValue,
    LoadFunction,
    Parts,
    Role,
    check_loads,
    check_ordinate,
    check_scale,
    nested,
)
from .roles import check_role
from .trees import REMAINDER, as_probability
from .values import Distribution, Scale, Value, check_same_length, stated


def _as_outcome_probability(value: Any) -> Any:
    p = as_probability(value)
    if isinstance(p, tuple):
        raise FieldError("A list is not a probability here. For one that varies with the load, give a table.")
    return p


OutcomeProbability = Annotated[float | str | Distribution | LoadFunction, PlainValidator(_as_outcome_probability)]


class State(Model):
    """What holds when the load comes, the same for all of a component's modes and losses. It varies by year.

    A discrete state has ``outcomes`` with their probabilities ``p``: each a value, a function of load or
    ``"remainder"``. A continuous state has the probability of ``exceedance`` of each level, and is read as an axis.
    """

    name: Name
    outcomes: Many[Name] = ()
    p: OrArray[Many[OutcomeProbability]] = ()  # type: ignore[assignment]
    unit: Text = ""
    exceedance: Function | None = None
    notes: Text = ""

    @property
    def continuous(self) -> bool:
        return self.exceedance is not None

    def parts(self) -> Parts:
        """Its functions, with their paths and roles."""
        if self.exceedance is not None:
            yield ("exceedance",), self.exceedance, "hazard"
        for row, p in enumerate(self.p):
            if isinstance(p, LoadFunction):
                yield ("p", row), p, "response"

    def _check(self) -> None:
        if self.continuous == bool(self.outcomes or self.p):
            raise FieldError('Give either "outcomes" with their "p", or for a continuous state its "exceedance".')
        if not self.continuous:
            _check_probabilities(self, self.outcomes, self.p)
        for path, function, role in self.parts():
            with inside(self, *path):
                check_role(function, role)
                if any(inner == "consequence" for _, _, inner in nested(function, role)):
                    raise FieldError("A state's probability cannot have consequences. Remove them.")
                for _, part, _ in nested(function, role):
                    if getattr(part, "kind", "") in ("loads", "cascade"):
                        raise FieldError('A level\'s exceedance is a curve. For separate levels, give "outcomes".')


class Hypothesis(Model):
    """A fact that is not known yet, such as whether a fault is active: one branch point of a logic tree.

    One of its ``outcomes`` is true in every year, and ``p`` gives the degree of belief in each.
    """

    name: Name
    outcomes: Many[Name]
    p: OrArray[Many[OutcomeProbability]]
    notes: Text = ""

    def _check(self) -> None:
        for row, p in enumerate(self.p):
            if isinstance(p, LoadFunction):
                reason = "A hypothesis does not depend on the load. Give a number, or make it a state."
                raise FieldError(reason, ("p", row))
        _check_probabilities(self, self.outcomes, self.p)


def _check_probabilities(owner: Model, outcomes: Sequence[str], p: Sequence[Any]) -> None:
    check_same_length(owner, "outcomes", "p")
    if len(set(outcomes)) < len(outcomes):
        twice = next(name for name in outcomes if outcomes.count(name) > 1)
        raise FieldError(f"Two are named {shown(twice)}. Give each its own name.", ("outcomes",))
    if p.count(REMAINDER) > 1:
        raise FieldError("More than one outcome is the remainder. Keep one.", ("p",))
    total = sum(stated(each)[0] for each in p if each != REMAINDER and not isinstance(each, LoadFunction))
    if REMAINDER not in p and any(isinstance(each, Distribution | LoadFunction) for each in p):
        raise FieldError('The probabilities must sum to 1, but their sum can vary. Make one the "remainder".', ("p",))
    if (total > 1 + SUM_TOLERANCE) if REMAINDER in p else (abs(total - 1) > 1e-6):
        reason = f'The probabilities sum to {shown(total)}. Make them sum to 1, or make one the "remainder".'
        raise FieldError(reason, ("p",))


class ByState(Composite):
    """One function for each outcome of a state or a hypothesis, in the order of the outcomes."""

    kind = "by_state"
    label = "One for each outcome of a state"
    roles = ROLES
    state: Name


def check_outcomes(function: ByState, state: State | Hypothesis) -> None:
    """There is a function for each outcome."""
    if not state.outcomes:
        reason = f"{shown(state.name)} is continuous, and has no outcomes. Give it as an axis, or in a two-way table."
        raise FieldError(reason, ("state",))
    if len(function.functions) != len(state.outcomes):
        raise FieldError(
            f"There are {len(function.functions)} functions for the {len(state.outcomes)} outcomes of "
            f"{shown(state.name)} ({', '.join(state.outcomes[:8])}). Give one for each.",
            ("functions",),
        )


class TwoWay(LoadFunction):
    """A table over the load and a continuous state: ``y`` has a row for each ``x`` and a value for each of ``levels``.

    It is bilinear on its scales and held at its edges. One percentile drives all its uncertain values.
    """

    kind = "two_way"
    label = "Two-way table"
    roles = ("transform", "response", "consequence")
    x: OrArray[Many[Number]]
    state: Name
    levels: OrArray[Many[Number]]
    y: OrArray[Many[Many[Value]]]
    x_scale: Literal["linear", "log"] = "linear"
    y_scale: Scale | None = None
    level_scale: Literal["linear", "log"] = "linear"

    def _check(self) -> None:
        check_same_length(self, "x", "y")
        check_loads(self.x, self.x_scale)
        check_loads(self.levels, self.level_scale, field="levels")
        for row, values in enumerate(self.y):
            if len(values) != len(self.levels) or not values:
                reason = f"It has {len(values)} values for the {len(self.levels)} levels. Give one for each level."
                raise FieldError(reason, ("y", row))
            for value in values:
                check_scale(value, self.y_scale, ("y", row))

    def check_as(self, role: Role) -> None:
        for row, values in enumerate(self.y):
            for value in values:
                check_ordinate(value, role, ("y", row))


def states_read(function: FunctionOrValue, role: Role) -> set[str]:
    """The names of the states, hypotheses and axes that a function reads directly."""
    parts = [part for _, part, _ in nested(function, role) if isinstance(part, LoadFunction)]
    return {part.axis for part in parts if part.axis} | {p.state for p in parts if isinstance(p, ByState | TwoWay)}
