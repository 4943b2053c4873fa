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
    """What holds when the load comes, such as the pool level or whether power is lost.

    A state varies from year to year, and is the same for all of a component's modes and losses. A discrete state is
    read through `ByState`. A continuous state is read as an ``axis``, or through `TwoWay`.

    Parameters
    ----------
    name : str
        The name by which functions read it.
    outcomes : sequence of str, optional
        The outcomes of a discrete state.
    p : sequence, optional
        The probability of each outcome, given the load: a value, a function of load or ``"remainder"``.
    unit : str, optional
        The unit of a continuous state's level.
    exceedance : function, optional
        For a continuous state, the probability that each level is exceeded when the load comes.
    notes : str, optional
        Its source, or the reasons for it.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter I-5, Event Trees.

    Examples
    --------
    >>> dr.State(name="Power", outcomes=["Lost", "On"], p=[0.1, "remainder"]).continuous
    False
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

    Parameters
    ----------
    name : str
        The name by which a `ByState` reads it.
    outcomes : sequence of str
        What could be true.
    p : sequence
        The degree of belief in each outcome: a value or ``"remainder"``.
    notes : str, optional
        Its source, or the reasons for it.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter I-5, Event Trees.

    Examples
    --------
    >>> fault = dr.Hypothesis(name="Fault", outcomes=["Active", "Inactive"], p=[0.2, 0.8])
    >>> rupture = dr.ByState(state="Fault", functions=[0.05, 0])
    >>> dr.evaluate(rupture, "response", [0], hypotheses=[fault]).round(6).tolist()
    [0.01]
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
    """One function for each outcome of a state or a hypothesis, in the order of the outcomes.

    Parameters
    ----------
    state : str
        The name of a discrete state of the component, or of a hypothesis of the study.
    functions : sequence of function or value
        What holds under each outcome.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    axis : str, optional
        The transform or continuous state that the function reads in place of the load.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.

    Examples
    --------
    >>> hour = dr.State(name="Hour", outcomes=["Day", "Night"], p=[0.5, 0.5])
    >>> mode = dr.Mode(name="Piping", response=0.001, consequence=dr.ByState(state="Hour", functions=[10, 30]))
    >>> pool = dr.Component(name="Pool", hazard=dr.Loads(x=[100], p=[1]), states=[hour], modes=[mode])
    >>> round(dr.analyze(pool).annualized_life_loss, 6)
    0.02
    """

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
    """A table over the load and a continuous state, such as ground motion and pool level.

    It is bilinear on its scales and held at its edges. One percentile drives all its uncertain values.

    Parameters
    ----------
    x : sequence of float
        Rising loads, in the unit of the table's axis.
    state : str
        The name of a continuous state of the component.
    levels : sequence of float
        Rising levels of that state, in its unit.
    y : sequence of sequences
        A row for each load, with a number or a distribution for each level.
    x_scale, level_scale : {"linear", "log"}
        The scales of the loads and of the levels on which it is straight.
    y_scale : {"linear", "log", "normal"}, optional
        The same for the values. The default is linear.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    axis : str, optional
        The transform or continuous state that the function reads in place of the load.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.

    Examples
    --------
    >>> slide = dr.TwoWay(x=[0.2, 0.6], state="Pool", levels=[600, 640], y=[[0, 0], [0.1, 0.5]])
    >>> dr.evaluate(slide, "response", [0.6], given={"Pool": 620}).round(6).tolist()
    [0.3]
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
