"""The function that the user starts from after choosing a kind. It keeps what it can of the one before.

A new kind of function adds one starter here. The builders then offer it in its roles, with a form made from its fields.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from damrisk_nb.engine.analysis.evaluation import evaluate
from damrisk_nb.methods.recasting import rounded
from damrisk_nb.methods.tree_figures import left_over
from damrisk_nb.model import ByState, Formula, Hypothesis, LimitState, SharedLoss, State, TwoWay
from damrisk_nb.model.components import Cascade, Component, Mode, is_placeholder
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import (
    FUNCTIONS,
    ByMeasure,
    Composite,
    Linear,
    LoadFunction,
    Loads,
    Mixture,
    Nonparametric,
    Parametric,
    Power,
    Reference,
    Table,
)
from damrisk_nb.model.gates import Gate, Series
from damrisk_nb.model.roles import Role, nested
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import PLACEHOLDER, REMAINDER, Branch, EventTree
from damrisk_nb.model.values import Distribution, Normal, stated

from .gate_edits import as_gate
from .names import for_outcomes
from .paths import free_name, models_in
from .placeholders import marked, unmarked
from .placement import TABLE_AEPS, Placement, loads_of

CONSTANT = "constant"  # the kind of a value that stands for a function
SHARED = tuple(LoadFunction.model_fields)  # the fields that every kind of function has
HAZARD = Table(x=(100, 110, 120), y=(0.5, 0.01, 1e-4), notes=PLACEHOLDER)


class Start(NamedTuple):
    """What a starter is given. ``old`` is the function that was there, if any."""

    cls: type[LoadFunction]
    role: Role
    placement: Placement
    old: Any

    @property
    def kept(self) -> dict[str, Any]:
        """The old function's name, notes, axis and link."""
        fields = ("name", "notes", "axis", "link")
        return {field: getattr(self.old, field) for field in fields if isinstance(self.old, LoadFunction)}

    @property
    def axis(self) -> str:
        return getattr(self.old, "axis", "") or self.placement.axis

    @property
    def loads(self) -> list[float]:
        return self.placement.typical_loads(self.axis)

    @property
    def level(self) -> Any:
        """The old value, if it was the same at every load."""
        return 0.0 if self.old is None or isinstance(self.old, LoadFunction) else self.old

    @property
    def as_load(self) -> bool:
        """Whether to start by passing the load on unchanged, as a transform does that has no value to keep."""
        return (
            self.role == "transform" and not self.placement.variable and not isinstance(self.old, float | Distribution)
        )

    def as_part(self) -> Any:
        """The old function as the first part of a new one."""
        usable = self.old is not None and not isinstance(self.old, Loads | Cascade)
        return self.old if usable else starter(Table.kind, self.role, self.placement)


_Starter = TypeVar("_Starter", bound=Callable[[Start], LoadFunction])
_STARTERS: dict[type, Callable[[Start], LoadFunction]] = {}


def _starts(cls: type[LoadFunction]) -> Callable[[_Starter], _Starter]:
    def register(function: _Starter) -> _Starter:
        _STARTERS[cls] = function
        return function

    return register


def kind_of(function: Any) -> str:
    return function.kind if isinstance(function, LoadFunction) else CONSTANT


def starter(kind: str, role: Role, placement: Placement, old: Any = None) -> Any:
    """A valid function of a kind. A composite takes the old function as its first part, and gives it back."""
    if old is not None and kind_of(old) == kind:
        return old
    if isinstance(old, Composite) and len(old.functions) == 1 and old.stated_fields().keys() <= _WRAPPING:
        return starter(kind, role, placement, old.functions[0])
    if isinstance(old, Cascade):
        return starter(kind, role, placement, old.upstream.hazard)
    if isinstance(old, SharedLoss) and placement.component:
        named = next(each.function for each in placement.component.shared_losses if each.name == old.loss)
        return starter(kind, role, placement, named if old.stated_fields().keys() == {"loss"} else None)
    if kind == CONSTANT:
        return 0.0 if old is None else _tabulated(Start(Table, role, placement, old)).y[-1]
    cls = FUNCTIONS[kind]
    return next(_STARTERS[base] for base in cls.__mro__ if base in _STARTERS)(Start(cls, role, placement, old))


_WRAPPING = {
    "functions",
    "weights",
    "measures",
    "k",
    "state",
}  # all that a composite of one part says while it adds nothing


def new_component() -> Component:
    return Component(name="New component", hazard=HAZARD, modes=())


def new_mode(component: Component) -> Mode:
    """A mode that adds no risk until it is given numbers."""
    return Mode(name="New mode", response=blank_table(component), consequence=blank_table(component))


def blank_table(component: Component) -> Table:
    return starter(Table.kind, "response", Placement(component))


def new_state() -> State:
    return State(name="New state", outcomes=["Yes", "No"], p=[0.5, REMAINDER], notes=PLACEHOLDER)


def new_hypothesis() -> Hypothesis:
    return Hypothesis(name="New hypothesis", outcomes=["True", "False"], p=[0.5, REMAINDER], notes=PLACEHOLDER)


def with_curve(old: Any, curve: Table | Composite) -> Any:
    """A curve that was read from a table, in the place of a function whose name, axis and notes it keeps."""
    if not isinstance(old, LoadFunction):
        return curve
    old = unmarked(old)
    if not isinstance(curve, Table):
        return curve.replace(**{field: getattr(old, field) for field in SHARED})
    if isinstance(old, Nonparametric) and all(isinstance(value, float) for value in (*curve.x, *curve.y)):
        return old.replace(x=curve.x, y=curve.y)
    kept = (*SHARED, "x_scale", "y_scale") if isinstance(old, Table) else ("name", "notes", "axis")
    return curve.replace(**{field: getattr(old, field) for field in kept if field not in curve.stated_fields()})


# Curves


@_starts(LoadFunction)
def _from_defaults(start: Start) -> LoadFunction:
    return start.cls(**start.kept)


@_starts(Table)
def _tabulated(start: Start) -> Table:
    """The old function's mean, at the loads of its own tables."""
    old, role, kept = start.old, start.role, start.kept
    if isinstance(old, Table):
        return old
    if role == "hazard":
        if isinstance(old, Parametric):
            return Table(**kept, x=loads_of(old), y=TABLE_AEPS) if len(loads_of(old)) == len(TABLE_AEPS) else HAZARD
        if isinstance(old, Nonparametric):
            return Table(**kept, x=old.x, y=old.y)
        if old is None or len(loads_of(old)) < 2:
            return HAZARD
        return Table(**kept, x=loads_of(old), y=[rounded(aep, 6) for aep in evaluate(old, role, loads_of(old))])
    if not isinstance(old, LoadFunction):
        return Table(x=start.loads, y=start.loads if start.as_load else [start.level] * len(start.loads))
    parts = [p for _, p, _ in nested(old, role) if isinstance(p, LoadFunction) and p.axis in ("", start.axis)]
    loads = sorted({stated(load)[0] + part.shift for part in parts for load in getattr(part, "x", ())}) or start.loads
    with suppress(InputError):  # as where a part is read on another axis
        means = evaluate(old, role, loads, **start.placement.surroundings(start.axis))
        table = Table(**kept, x=loads, y=[rounded(mean, 6) for mean in means])
        return marked(table) if any(is_placeholder(part) for _, part in models_in(old)) else table
    return Table(**kept, x=loads, y=[0] * len(loads))


@_starts(Nonparametric)
def _with_record_length(start: Start) -> LoadFunction:
    table = _tabulated(start)
    points: list[tuple[float, float]] = []
    for load, aep in ((stated(x)[0], stated(y)[0]) for x, y in zip(table.x, table.y, strict=True)):
        if 0 < aep < 1 and (not points or (load > points[-1][0] and aep < points[-1][1])):
            points.append((load, aep))
    loads: Any
    aeps: Any
    loads, aeps = zip(*points, strict=True) if len(points) > 1 else (HAZARD.x, HAZARD.y)
    new = Nonparametric(**start.kept, x=loads, y=aeps, record_length=100, x_scale="log" if loads[0] > 0 else "linear")
    return new if len(points) > 1 else marked(new)


@_starts(Loads)
def _separate_loads(start: Start) -> LoadFunction:
    return marked(Loads(**start.kept, x=loads_of(start.old or HAZARD)[:1], p=[1]))


@_starts(Parametric)
def _distribution(start: Start) -> LoadFunction:
    loads = loads_of(start.old or HAZARD) if start.role == "hazard" else start.loads
    mean, span = (loads[0], loads[-1] - loads[0]) if start.role == "hazard" else (loads[2], loads[2] - loads[1])
    return marked(Parametric(**start.kept, distribution=Normal(mean=mean, sd=rounded(span / 4) or 1)))


@_starts(Linear)
def _straight_line(start: Start) -> LoadFunction:
    return Linear(**start.kept) if start.as_load else Linear(**start.kept, intercept=start.level, slope=0)


@_starts(Power)
def _power_law(start: Start) -> LoadFunction:
    return marked(Power(**start.kept, coefficient=1, exponent=1, threshold=start.loads[0]))


# Functions that hold or name others


@_starts(Cascade)
def _cascade(start: Start) -> LoadFunction:
    upstream = Component(name="Upstream dam", hazard=start.old or HAZARD, modes=())
    return Cascade(upstream=upstream, breach=Linear(), no_breach=Linear())


@_starts(Reference)
def _reference(start: Start) -> LoadFunction:
    for mode, branch in start.placement.referable().values():
        if mode:
            return Reference(name=start.kept.get("name", ""), mode=mode, branch=branch)
    raise InputError("There is nothing to refer to. Add another mode to this component first.")


@_starts(EventTree)
def _tree(start: Start) -> LoadFunction:
    """A tree that gives what the old function gave. Each scenario of a mixture of losses becomes a branch."""
    old = 0.0 if start.old is None else start.old
    if start.role == "response":
        empty = isinstance(old, Table) and not any(old.y)
        return EventTree(branches=[Branch(name="The dam breaches", p=0 if empty else old, breach=True)])
    if not isinstance(old, Mixture):
        day, night = Branch(name="Day", p=0.5, consequence=old), Branch(name="Night", p=REMAINDER, consequence=old)
        return EventTree(branches=[day, night])
    branches: list[Branch] = []
    for row, (weight, part) in enumerate(zip(old.weights, old.functions, strict=True), 1):
        name = free_name(getattr(part, "name", "").strip() or f"Scenario {row}", branches)
        loss = part.replace(name="") if isinstance(part, LoadFunction) else part
        branches.append(Branch(name=name, p=weight if row < len(old.weights) else REMAINDER, consequence=loss))
    return EventTree(**{field: getattr(old, field) for field in SHARED}, branches=branches)


@_starts(Composite)
def _composite(start: Start) -> LoadFunction:
    """The parts of a composite stay its parts, and so do the branches of a simple exposure tree."""
    old, own = start.old, start.cls.model_fields
    if isinstance(old, EventTree) and "weights" in own and start.role == "consequence":
        old = _as_mixture(old) or old
    if isinstance(old, Composite) and not isinstance(old, ByMeasure):
        fields = {field: value for field, value in old.__dict__.items() if field in own}
    else:
        fields = {"functions": [start.as_part()]}
    if "weights" in own:
        fields.setdefault("weights", [1 / len(fields["functions"])] * len(fields["functions"]))
    return start.cls(**fields)


@_starts(Gate)
def _gate(start: Start) -> LoadFunction:
    cls: Any = start.cls
    return as_gate(cls, start.old if isinstance(start.old, Gate) else Series(functions=[start.as_part()]))


@_starts(ByState)
def _by_state(start: Start) -> LoadFunction:
    """Every outcome starts with the old function, or with the scenario of its own name."""
    if not (outcomes := start.placement.outcomes()):
        raise InputError("There is no state yet. Add one under the component's States, or add a hypothesis.")
    if isinstance(start.old, Mixture):
        parts = {getattr(part, "name", ""): part for part in start.old.functions}
        for state, names in outcomes.items():
            if set(names) == set(parts):
                shared = {field: getattr(start.old, field) for field in SHARED}
                return ByState(**shared, state=state, functions=[parts[name] for name in names])
    state, part = next(iter(outcomes)), start.as_part()
    return ByState(state=state, functions=for_outcomes([part], [None] * len(outcomes[state])))


@_starts(TwoWay)
def _two_way(start: Start) -> LoadFunction:
    """The old curve, at every level."""
    if not (states := start.placement.continuous_states()):
        raise InputError("There is no continuous state yet. Add one under the component's States.")
    table, levels = _tabulated(start), start.placement.typical_loads(states[0].name)
    kept = {field: getattr(table, field) for field in (*SHARED, "x", "x_scale", "y_scale")}
    return TwoWay(**kept, state=states[0].name, levels=levels, y=[[value] * len(levels) for value in table.y])


@_starts(SharedLoss)
def _shared_loss(start: Start) -> LoadFunction:
    if not (losses := start.placement.component.shared_losses if start.placement.component else ()):
        raise InputError("There is no shared loss yet. Share a mode's loss, or add one under the component's Losses.")
    return SharedLoss(loss=losses[0].name)


@_starts(Formula)
def _formula(start: Start) -> LoadFunction:
    """The old value or curve becomes the formula's one variable."""
    old = _tabulated(start) if isinstance(start.old, LoadFunction) else start.level
    return Formula(expression="a", variables={"a": old})


@_starts(LimitState)
def _limit_state(start: Start) -> LoadFunction:
    old: Any = start.old if isinstance(start.old, Parametric) else _distribution(start)
    kept = {"name": old.name, "notes": old.notes, "axis": old.axis, "factor": old.factor, "shift": old.shift}
    return LimitState(**kept, expression="capacity - load", variables={"capacity": old.distribution})


@_starts(ByMeasure)
def _by_measure(start: Start) -> LoadFunction:
    measures = start.placement.measures or Study.model_fields["measures"].default
    return ByMeasure(functions=[start.as_part()], measures=[measures[0].name])


def _as_mixture(tree: EventTree) -> Mixture | None:
    """The scenarios of an exposure tree of one node with fixed shares."""
    given = [branch.p for branch in tree.branches if branch.p != REMAINDER]
    fixed = [p for p in given if isinstance(p, float)]
    if len(fixed) < len(given) or any(branch.branches or is_placeholder(branch) for branch in tree.branches):
        return None
    weights: Any = [rounded(left_over(fixed), 12) if branch.p == REMAINDER else branch.p for branch in tree.branches]
    losses: Any = [(branch.name, branch.consequence) for branch in tree.branches]
    parts = [loss.replace(name=name) if isinstance(loss, LoadFunction) else loss for name, loss in losses]
    return Mixture(**{field: getattr(tree, field) for field in SHARED}, functions=parts, weights=weights)
