"""A component: one structure or segment under one loading, with its failure modes."""

from typing import Annotated, Literal

from pydantic import PlainValidator

from . import limits
from .base import (
    Flag,
    Fraction,
    Many,
    Model,
    Name,
    NonNegative,
    Number,
    OrArray,
    Text,
    check_names,
    inside,
    whole_number,
)
from .dependence import Correlation, Dependence, check_size
from .errors import FieldError, shown, suggest, under
from .functions import Function, FunctionOrValue, LoadFunction, Parts, Reference, Role, SharedLoss, check_loads, nested
from .references import References
from .roles import check_role
from .states import ByState, State, TwoWay, check_outcomes, states_read
from .trees import PLACEHOLDER, EventTree, descend

LossRule = Literal["additive", "average", "maximum", "minimum"]

_LOSSES = ("non_failure", "shared_losses")


class Mode(Model):
    """A potential failure mode: its probability of breach at each load, and the loss if it breaches.

    ``fatality_rate`` is the chance that the most exposed person dies if it breaches.
    """

    name: Name
    response: Function
    consequence: Function
    notes: Text = ""
    fatality_rate: Fraction | None = None

    def _check(self) -> None:
        with inside(self, "response"):
            check_role(self.response, "response")
        with inside(self, "consequence"):
            check_role(self.consequence, "consequence")


def placeholders_in(mode: Mode) -> str:
    """A warning if the mode still has a template's numbers, and otherwise nothing."""
    functions = [part for _, part, _ in (*nested(mode.response, "response"), *nested(mode.consequence, "consequence"))]
    trees = [function for function in functions if isinstance(function, EventTree)]
    count = sum(is_placeholder(branch) for tree in trees for _, branch in descend(tree))
    where = "" if not count else " on 1 branch" if count == 1 else f" on {count:,} branches"
    invented = count or any(map(is_placeholder, functions))
    return f"{shown(mode.name)} still has a template's invented numbers{where}." if invented else ""


def is_placeholder(part: object) -> bool:
    """Whether a branch, a function or a state is still marked as a template's."""
    return getattr(part, "notes", "").startswith(PLACEHOLDER)


class NamedLoss(Model):
    """A loss that is given once, for any of a component's modes to use through a ``SharedLoss``."""

    name: Name
    function: Function

    def _check(self) -> None:
        with inside(self, "function"):
            check_role(self.function, "consequence")
            if any(isinstance(part, SharedLoss) for _, part, _ in nested(self.function, "consequence")):
                raise FieldError("A shared loss cannot use another. Give its function in full.")


class Transform(Model):
    """A state function, such as stage from flow. Other functions read it by giving its name as their ``axis``."""

    name: Name
    function: Function
    unit: Text = ""

    def _check(self) -> None:
        with inside(self, "function"):
            check_role(self.function, "transform")


class Combination(Model):
    """How the modes under one load combine. ``consequences`` is the rule for modes that fail together (``joint``).

    ``freeze`` holds the adjusted probabilities from the first load at which one mode is certain to fail, and
    ``freeze_consequences`` holds the losses from there too. ``intersection_loss`` is the life loss that the Hill
    worksheet gives to two or more modes breaching together; ``analyze`` does not use it.
    """

    method: Literal["common_cause", "competing", "joint", "exclusive"] = "common_cause"
    dependence: Dependence = "independent"
    consequences: LossRule = "additive"
    freeze: Flag = False
    freeze_consequences: Flag = False
    intersection_loss: NonNegative | None = None

    def _check(self) -> None:
        if self.freeze and self.method != "common_cause":
            raise FieldError(f'Freezing is part of "common_cause", not "{self.method}". Turn it off.', ("freeze",))
        if self.freeze_consequences and not self.freeze:
            raise FieldError("Losses freeze with the probabilities. Turn on freeze too.", ("freeze_consequences",))


class LoadRanges(Model):
    """A partition of the load, by ``edges`` or into ``bins`` that are equal in load or in the AEP's normal deviate.

    A range below the first edge and one above the last complete it. ``index`` picks the load that stands for a range:
    the mean or geometric mean of its edges, or the load at the geometric mean of their AEPs.
    """

    edges: OrArray[Many[Number]] = ()  # type: ignore[assignment]
    bins: Annotated[int, PlainValidator(lambda value: whole_number(value, 1, limits.BINS))] | None = None
    spacing: Literal["load", "aep"] = "load"
    index: Literal["midpoint", "geometric", "aep"] = "midpoint"

    def _check(self) -> None:
        check_loads(self.edges, "linear", strictly=True, field="edges")
        if not self.edges and not self.bins:
            raise FieldError("There are no ranges. Give edges or a number of bins.")
        if self.edges and self.bins and len(self.edges) != 2:
            raise FieldError("With bins, the edges are the lowest and the highest load. Give two, or none.", ("edges",))
        if self.index == "geometric" and self.edges and self.edges[0] <= 0:
            raise FieldError(f"{shown(self.edges[0])} has no geometric mean. Choose another index.", ("edges", 0))


class Component(Model):
    """One structure or segment under one loading.

    ``load_name`` and ``load_unit`` label the hazard's axis. ``top`` is the level, on ``top_axis``, from which the land
    behind floods even without a breach.
    """

    children = "modes"
    later_fields = ("states", "shared_losses")
    name: Name
    hazard: Function
    modes: Many[Mode]
    loading: Literal["static", "hydrologic", "seismic"] | None = None
    segment: Text = ""
    load_name: Text = ""
    load_unit: Text = ""
    states: Many[State] = ()
    transforms: Many[Transform] = ()
    shared_losses: Many[NamedLoss] = ()
    non_failure: Function = 0.0
    combination: Combination = Combination()
    load_ranges: LoadRanges | None = None
    top: Number | None = None
    top_axis: Text = ""
    notes: Text = ""

    def functions(self) -> Parts:
        """Every function of the component, to any depth, with its path and role."""
        yield from nested(self.hazard, "hazard", ("hazard",))
        for row, state in enumerate(self.states):
            for path, function, role in state.parts():
                yield from nested(function, role, ("states", row, *path))
        for row, shared in enumerate(self.shared_losses):
            yield from nested(shared.function, "consequence", ("shared_losses", row, "function"))
        for row, transform in enumerate(self.transforms):
            yield from nested(transform.function, "transform", ("transforms", row, "function"))
        yield from nested(self.non_failure, "consequence", ("non_failure",))
        for row, mode in enumerate(self.modes):
            yield from nested(mode.response, "response", ("modes", row, "response"))
            yield from nested(mode.consequence, "consequence", ("modes", row, "consequence"))

    def _check(self) -> None:
        for field in ("modes", "transforms", "states", "shared_losses"):
            check_names(self, field)
        with inside(self, "hazard"):
            check_role(self.hazard, "hazard")
        with inside(self, "non_failure"):
            check_role(self.non_failure, "consequence")
        self._check_count()
        continuous = [state.name for state in self.states if state.continuous]
        axes = [*continuous, *(transform.name for transform in self.transforms)]
        if self.top_axis and self.top_axis not in axes:
            raise FieldError(
                f"No transform is named {shown(self.top_axis)}. {suggest(self.top_axis, axes)}", ("top_axis",)
            )
        functions = [(path, part) for path, part, _ in self.functions() if isinstance(part, LoadFunction)]
        for path, function in functions:
            try:
                known = axes[: len(continuous) + int(path[1])] if path[0] == "transforms" else axes
                self._check_names_in(function, known, in_loss="consequence" in path or path[0] in _LOSSES)
                if isinstance(function, Reference) and path[0] == "states":
                    raise FieldError("A state's probability cannot be a reference. Give it its own value.")
            except FieldError as error:
                raise under(error, self.__dict__, path) from None
        self._check_states()
        try:
            if any(isinstance(function, Reference) for _, function in functions):
                References({mode.name: mode.response for mode in self.modes}).check()
        except FieldError as error:
            row = [mode.name for mode in self.modes].index(str(error.path[0]))
            raise under(FieldError(error.reason), self.__dict__, ("modes", row, "response", *error.path[1:])) from None

    def _check_names_in(self, function: LoadFunction, axes: list[str], in_loss: bool) -> None:
        """Every axis, state and loss that a function names is there. The study looks for hypotheses."""
        if function.axis and function.axis not in axes:
            reason = f"No transform before this is named {shown(function.axis)}, nor any continuous state."
            raise FieldError(f"{reason} {suggest(function.axis, axes)}", ("axis",))
        if isinstance(function, Reference) and in_loss:
            raise FieldError('An exposure tree cannot hold a reference. Give both branches one "link".')
        if isinstance(function, SharedLoss) and function.loss not in (names := [s.name for s in self.shared_losses]):
            raise FieldError(f"There is no shared loss {shown(function.loss)}. {suggest(function.loss, names)}")
        if isinstance(function, TwoWay) and function.state not in (
            names := [s.name for s in self.states if s.continuous]
        ):
            reason = f"There is no continuous state {shown(function.state)}. {suggest(function.state, names)}"
            raise FieldError(reason, ("state",))
        if isinstance(function, ByState):
            for state in self.states:
                if state.name == function.state:
                    check_outcomes(function, state)

    def _check_states(self) -> None:
        """States do not depend on each other, and the hazard's do not depend on the load."""
        if sum(state.continuous for state in self.states) > limits.CONTINUOUS_STATES:
            reason = f"At most {limits.CONTINUOUS_STATES} states may be continuous. Give the others a few outcomes."
            raise FieldError(reason, ("states",))
        for row, state in enumerate(self.states):
            with inside(self, "states", row):
                if any(transform.name == state.name for transform in self.transforms):
                    raise FieldError("A transform has this name too. Give each its own name.")
                for _, function, role in state.parts():
                    if other := self.states_in(function, role):
                        raise FieldError(
                            f"It depends on the state {shown(other[0].name)}, but states are independent of each "
                            "other. Make one state of their joint outcomes."
                        )
        with inside(self, "hazard"):
            for state in self.states_in(self.hazard, "hazard"):
                if any(isinstance(p, LoadFunction) and not _fixed(p) for p in state.p):
                    raise FieldError(
                        f"It depends on {shown(state.name)}, whose probabilities depend on the load. Give that state "
                        "fixed probabilities."
                    )
            for _, part, _ in nested(self.hazard, "hazard"):
                if isinstance(part, ByState) and any(state.name == part.state for state in self.states):
                    kinds = {getattr(each, "kind", "") for _, each, _ in nested(part, "hazard")} - {"by_state"}
                    if "cascade" in kinds or ("loads" in kinds and len(kinds) > 1):
                        raise FieldError(
                            "A state's hazards must all be curves, or all be separate loads. Make another kind a "
                            "component of its own."
                        )

    def states_in(self, function: FunctionOrValue, role: Role) -> list[State]:
        """The component's states that a function reads, itself or through transforms."""
        names = states_read(function, role) if self.states else set()
        for transform in reversed(self.transforms):
            if transform.name in names:
                names |= states_read(transform.function, "transform")
        return [state for state in self.states if state.name in names]

    def _check_count(self) -> None:
        count, method = len(self.modes), self.combination.method
        with inside(self, "combination", "dependence"):
            check_size(self.combination.dependence, count, "modes")
        common = Correlation.of(self.combination.dependence, count).common
        limit, case = limits.MODES, ""
        if method in ("joint", "competing") and (common is None or common < 0):
            limit, case = limits.MODES_ENUMERATED, f' for "{method}" with a negative correlation or a matrix'
        elif method == "common_cause" and common is None:
            limit, case = limits.MODES_CORRELATED, " with a correlation matrix"
        if count > limit:
            raise FieldError(f"{count:,} modes are more than the limit of {limit:,}{case}. Group some.", ("modes",))


def _fixed(p: FunctionOrValue) -> bool:
    """Whether a probability is the same at every load."""
    return all(isinstance(part, ByState) or not isinstance(part, LoadFunction) for _, part, _ in nested(p, "response"))


class Cascade(LoadFunction):
    """A hazard that comes through an upstream dam.

    ``breach`` and ``no_breach`` turn the upstream load into the load here, in years when that dam fails and when it
    holds. The upstream dam's own losses are not counted.
    """

    kind = "cascade"
    label = "Through an upstream dam"
    roles = ("hazard",)
    upstream: Component
    breach: Function
    no_breach: Function

    def _check(self) -> None:
        for field in ("breach", "no_breach"):
            with inside(self, field):
                check_role(getattr(self, field), "transform")
                axes = [transform.name for transform in self.upstream.transforms]
                for _, part, _ in nested(getattr(self, field), "transform"):
                    if isinstance(part, LoadFunction) and part.axis and part.axis not in axes:
                        raise FieldError(
                            f"The upstream dam has no transform {shown(part.axis)}. {suggest(part.axis, axes)}"
                        )
                if states := self.upstream.states_in(getattr(self, field), "transform"):
                    raise FieldError(
                        f"The load that is passed on cannot depend on the state {shown(states[0].name)}. Give it as a "
                        "function of the upstream load."
                    )


def all_functions(component: Component) -> Parts:
    """The component's functions, and those of the dams upstream of it."""
    for path, function, role in component.functions():
        yield path, function, role
        if isinstance(function, Cascade):
            yield from nested(function.breach, "transform", (*path, "breach"))
            yield from nested(function.no_breach, "transform", (*path, "no_breach"))
            for steps, part, part_role in all_functions(function.upstream):
                yield (*path, "upstream", *steps), part, part_role
