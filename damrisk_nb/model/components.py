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

    Parameters
    ----------
    name : str
        It differs from those of the component's other modes.
    response : function or value
        The probability of breach, given the load.
    consequence : function or value
        The whole loss if it breaches, in the unit of the study's first measure. The component's non-failure loss is
        taken off it to give the incremental loss.
    notes : str, optional
        Its source, or the reasons for it.
    fatality_rate : float, optional
        The chance, from 0 to 1, that the most exposed person dies if it breaches. It gives the individual risk.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> mode = dr.Mode(name="Piping", response=0.001, consequence=12)
    >>> pool = dr.Component(name="Pool", hazard=dr.Loads(x=[100], p=[1]), modes=[mode])
    >>> round(dr.analyze(pool).annualized_life_loss, 6)
    0.012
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
    """A loss that is given once, for any of a component's modes to use through a ``SharedLoss``.

    Parameters
    ----------
    name : str
        The name that a `SharedLoss` gives.
    function : function or value
        The loss, in the unit of the study's first measure.

    Examples
    --------
    >>> dr.NamedLoss(name="Breach", function=dr.Triangular(10, 20, 60)).function.mode
    20.0
    """

    name: Name
    function: Function

    def _check(self) -> None:
        with inside(self, "function"):
            check_role(self.function, "consequence")
            if any(isinstance(part, SharedLoss) for _, part, _ in nested(self.function, "consequence")):
                raise FieldError("A shared loss cannot use another. Give its function in full.")


class Transform(Model):
    """A state function, such as stage from flow. Other functions read it by giving its name as their ``axis``.

    Parameters
    ----------
    name : str
        The name that other functions give as their ``axis``.
    function : function or value
        Its value at each load. It may read an earlier transform.
    unit : str, optional
        The unit of that value.

    Examples
    --------
    >>> stage = dr.Transform(name="Stage", function=dr.Table(x=[0, 9000], y=[100, 130]), unit="ft")
    >>> flood = dr.Component(name="Flood", hazard=dr.Table(x=[0, 9000], y=[0.9, 1e-6]), transforms=[stage], modes=[])
    >>> overtopping = dr.Table(x=[120, 130], y=[0, 1], axis="Stage")
    >>> dr.evaluate(overtopping, "response", [7500], component=flood).round(6).tolist()
    [0.5]
    """

    name: Name
    function: Function
    unit: Text = ""

    def _check(self) -> None:
        with inside(self, "function"):
            check_role(self.function, "transform")


class Combination(Model):
    """How the modes under one load combine.

    Parameters
    ----------
    method : {"common_cause", "competing", "joint", "exclusive"}
        Hill's common cause adjustment shares the probability of any breach among the modes. Of competing modes, the
        weakest fails. Joint modes can fail together, and exclusive ones are simply added.
    dependence : str, float or matrix
        The dependence between the modes' capacities: ``"independent"``, ``"positive"``, ``"negative"``, one correlation
        for all pairs, or a correlation matrix.
    consequences : {"additive", "average", "maximum", "minimum"}
        The loss when joint modes fail together.
    freeze : bool
        Holds the adjusted probabilities from the first load at which one mode is certain to fail.
    freeze_consequences : bool
        Holds the losses from that load too.
    intersection_loss : float, optional
        The life loss that the Hill worksheet gives to two or more modes breaching together. `analyze` does not use it.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> modes = [dr.Mode(name=name, response=0.5, consequence=1) for name in ("Piping", "Sliding")]
    >>> pool = dr.Component(name="Pool", hazard=dr.Loads(x=[100], p=[0.01]), modes=modes)
    >>> round(dr.analyze(pool.replace(combination=dr.Combination(dependence="positive"))).failure_probability, 6)
    0.005
    """

    method: Literal["common_cause", "competing", "joint", "exclusive"] = "common_cause"
    dependence: OrArray[Dependence] = "independent"  # type: ignore[assignment]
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
    """A partition of the load into ranges. One below the first edge and one above the last complete it.

    Parameters
    ----------
    edges : sequence of float, optional
        The rising loads between the ranges, in the unit of the load. With ``bins``, the lowest and the highest.
    bins : int, optional
        A number of equal ranges.
    spacing : {"load", "aep"}
        Whether bins are equal in load, or in the normal deviate of the annual exceedance probability (AEP).
    index : {"midpoint", "geometric", "aep"}
        The load that stands for a range: the mean or the geometric mean of its edges, or the load at the geometric mean
        of their AEPs.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter I-5, Event Trees.

    Examples
    --------
    >>> hazard, ranges = dr.Table(x=[100, 130], y=[0.9, 1e-6]), dr.LoadRanges(edges=[110, 120])
    >>> dr.analyze(dr.Component(name="Flood", hazard=hazard, modes=[], load_ranges=ranges)).load_edges()
    [110.0, 120.0]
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
    """One structure or segment under one loading, with its failure modes.

    Parameters
    ----------
    name : str
        It differs from those of the study's other components.
    hazard : function
        The annual probability that each load is exceeded, or separate `Loads`.
    modes : sequence of Mode
        Its potential failure modes.
    loading : {"static", "hydrologic", "seismic"}, optional
        The kind of loading, by which results can be summed.
    segment : str, optional
        The part of the dam or levee, by which results can be summed too.
    load_name, load_unit : str, optional
        They label the hazard's axis.
    states : sequence of State, optional
        What else holds when the load comes.
    transforms : sequence of Transform, optional
        Other axes that follow from the load, such as stage from flow.
    shared_losses : sequence of NamedLoss, optional
        Losses that several modes use.
    non_failure : function or value
        The loss if nothing fails, in the unit of the study's first measure.
    combination : Combination
        How the modes combine. The default is the common cause adjustment of independent modes.
    load_ranges : LoadRanges, optional
        The ranges by which results are listed, and by which the method ``"ranges"`` integrates.
    top : float, optional
        The level from which the land behind floods even without a breach, in the unit of ``top_axis``.
    top_axis : str, optional
        The transform that ``top`` is on. The default is the load.
    notes : str, optional
        Its source, or the reasons for it.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> mode = dr.Mode(name="Piping", response=0.001, consequence=12)
    >>> pool = dr.Component(name="Pool", hazard=dr.Loads(x=[100], p=[1]), modes=[mode])
    >>> round(dr.analyze(pool).failure_probability, 6)
    0.001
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
        """Every function of the component, to any depth.

        Returns
        -------
        iterator of tuple
            The path of fields and rows, the function, and its role.

        Examples
        --------
        >>> mode = dr.Mode(name="Piping", response=0.001, consequence=12)
        >>> pool = dr.Component(name="Pool", hazard=dr.Loads(x=[100], p=[1]), modes=[mode])
        >>> [role for path, function, role in pool.functions()]
        ['hazard', 'consequence', 'response', 'consequence']
        """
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
    """A hazard that comes through an upstream dam. That dam's own losses are not counted.

    Parameters
    ----------
    upstream : Component
        The upstream dam, with its own hazard and modes.
    breach, no_breach : function or value
        They turn the upstream load into the load here, in years when that dam fails and when it holds.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    factor : float, optional
        It multiplies the upstream dam's probability of failure.
    shift : float, optional
        It moves the hazard along the load here.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.

    References
    ----------
    Smith, Verification of the RMC-TotalRisk Software (USACE, draft).

    Examples
    --------
    >>> mode = dr.Mode(name="Piping", response=0.001, consequence=12)
    >>> pool = dr.Component(name="Pool", hazard=dr.Loads(x=[100], p=[1]), modes=[mode])
    >>> inflow = dr.Cascade(upstream=pool, breach=9000, no_breach=500)
    >>> dr.evaluate(inflow, "hazard", [5000]).round(6).tolist()
    [0.001]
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
