"""Functions of load. The same kinds serve as hazards, transforms, responses and consequences."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, get_args

from pydantic import PlainValidator

from . import limits
from .addresses import Path
from .base import Many, Model, Name, NonNegative, Number, OrArray, Positive, Text, register_kind, whole_number
from .errors import FieldError, shown, under
from .values import DISTRIBUTIONS, Distribution, Scale, Value, as_value, check_same_length, of_kind, stated

if TYPE_CHECKING:
    from pandas import DataFrame

FUNCTIONS: dict[str, type["LoadFunction"]] = {}
SUM_TOLERANCE = 1e-9  # rounding in a sum of probabilities

Role = Literal["hazard", "transform", "response", "consequence"]
ROLES: tuple[Role, ...] = get_args(Role)
Parts = Iterator[tuple[Path, "FunctionOrValue", Role]]  # the functions within one, with their paths and roles


class LoadFunction(Model):
    """What every kind of function may also have.

    ``axis`` names the transform whose output the function reads, in place of the load. The function is moved by
    ``shift`` along that axis and multiplied by ``factor``. Functions and branches with one ``link`` share a percentile.
    """

    roles: ClassVar[tuple[Role, ...]] = ()  # the roles that this kind can play

    name: Text = ""
    notes: Text = ""
    axis: Text = ""
    factor: NonNegative = 1.0
    shift: Number = 0.0
    link: Text = ""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        register_kind(FUNCTIONS, cls)

    def parts(self, role: Role) -> Parts:
        """The functions directly inside this one, when it plays a role."""
        yield from ()

    def check_as(self, role: Role) -> None:
        """Raise FieldError where its own fields do not suit a role. Its parts are checked in their turn."""


FunctionOrValue = float | Distribution | LoadFunction


def nested(function: FunctionOrValue, role: Role, path: Path = ()) -> Parts:
    """A function and all those within it, to any depth."""
    yield path, function, role
    for steps, part, part_role in function.parts(role) if isinstance(function, LoadFunction) else ():
        yield from nested(part, part_role, path + steps)


def as_function(value: Any) -> FunctionOrValue:
    if isinstance(value, LoadFunction):
        return value
    if isinstance(value, Model) and not isinstance(value, Distribution):
        raise FieldError(
            f"Expected a function or a value, but found {shown(value)}. "
            "Give one such as a mode's response or a component's hazard."
        )
    if callable(value):
        raise FieldError("A Python function cannot be kept in a study. Give a Table of its values, or a Formula.")
    return of_kind(value, FUNCTIONS | DISTRIBUTIONS) if isinstance(value, dict) else as_value(value)


def _as_distribution(value: Any) -> Distribution:
    value = as_value(value)
    if not isinstance(value, Distribution):
        raise FieldError(f"{shown(value)} is a number. Give a distribution, or use a table for a step.")
    return value


Function = Annotated[FunctionOrValue, PlainValidator(as_function)]  # a value is a constant
RecordLength = Annotated[int, PlainValidator(lambda value: whole_number(value, 10, limits.RECORD_LENGTH))]


class Table(LoadFunction):
    """Values at rising loads, straight between them and held beyond the ends.

    A table can be a hazard, a transform, a response or a consequence. One percentile drives all its uncertain values.

    Parameters
    ----------
    x : sequence of float
        Rising loads, in the unit of the table's axis. A hazard's loads may be distributions.
    y : sequence of float or distribution
        The value at each load: an annual exceedance probability (AEP) in a hazard, a probability of breach in a
        response, and a loss in a consequence.
    x_scale : {"linear", "log"}
        The scale of the loads on which it is straight between points.
    y_scale : {"linear", "log", "normal"}, optional
        The same for the values. The default is normal in a hazard, and linear elsewhere.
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
    >>> loss = dr.Table(x=[100, 110], y=[0, dr.Triangular(10, 20, 60)])
    >>> dr.evaluate(loss, "consequence", [105, 120]).round(6).tolist()
    [15.0, 30.0]
    """

    kind = "table"
    label = "Table"
    roles = ROLES
    x: OrArray[Many[Value]]
    y: OrArray[Many[Value]]
    x_scale: Literal["linear", "log"] = "linear"
    y_scale: Scale | None = None  # normal in a hazard, linear elsewhere

    def to_frame(self) -> "DataFrame":
        """The table's rows.

        Returns
        -------
        pandas.DataFrame
            The columns are ``x`` and ``y``. An uncertain value stays a distribution.

        Examples
        --------
        >>> dr.Table(x=[100, 110], y=[0, 1]).to_frame()["y"].tolist()
        [0.0, 1.0]
        """
        from pandas import DataFrame, Series

        return DataFrame({"x": Series(self.x), "y": Series(self.y)})

    def _check(self) -> None:
        check_same_length(self, "x", "y")
        check_loads(self.x, self.x_scale)
        for row, value in enumerate(self.y):
            check_scale(value, self.y_scale, ("y", row))

    def check_as(self, role: Role) -> None:
        for row, value in enumerate(self.y):
            check_ordinate(value, role, ("y", row))
        if any(isinstance(load, Distribution) for load in self.x):
            if role != "hazard":
                raise FieldError("Only a hazard's loads can be uncertain. Put the uncertainty in y.", ("x",))
            if any(isinstance(aep, Distribution) for aep in self.y):
                raise FieldError("Both the loads and the AEPs are uncertain. Keep the uncertainty in one of them.")
        if role == "hazard":
            if self.x[0] == self.x[-1]:
                raise FieldError(
                    "The table has only one load, which it would bring every year. Add rows, or use the kind "
                    '"loads" for one load with its annual probability.'
                )
            for row, (before, aep) in enumerate(pairwise(stated(value)[0] for value in self.y), 1):
                if aep > before:
                    raise FieldError(
                        f"The AEP rises from {shown(before)} to {shown(aep)} as the load rises. It looks like "
                        "non-exceedance probability: give 1 minus each value.",
                        ("y", row),
                    )


class Parametric(LoadFunction):
    """The distribution of the annual peak load (a hazard) or of the capacity (a response).

    With an effective ``record_length`` it is uncertain, by the parametric bootstrap.

    Parameters
    ----------
    distribution : distribution
        Of the annual peak or of the capacity, in the unit of the load.
    record_length : int, optional
        The effective length of the record, in years, from 10 to 10,000.
    estimator : {"moments", "l_moments", "likelihood"}
        How the distribution is fitted to each bootstrapped record.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    axis : str, optional
        The transform or continuous state that the function reads in place of the load.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.

    References
    ----------
    Smith, Verification of the RMC-TotalRisk Software (USACE, draft).

    Examples
    --------
    >>> capacity = dr.Parametric(distribution=dr.Normal(120, 5))
    >>> dr.evaluate(capacity, "response", [120]).round(6).tolist()
    [0.5]
    """

    kind = "parametric"
    label = "Distribution"
    roles = ("hazard", "response")
    distribution: Annotated[Distribution, PlainValidator(_as_distribution)]
    record_length: RecordLength | None = None
    estimator: Literal["moments", "l_moments", "likelihood"] = "moments"

    def _check(self) -> None:
        if self.record_length and not self.distribution.fitted_to_records:
            fitted = [kind for kind, cls in DISTRIBUTIONS.items() if cls.fitted_to_records]
            raise FieldError(
                f"A {self.distribution.kind} distribution is not fitted to a record. Remove the record length, or use "
                f"one of: {', '.join(fitted)}.",
                ("record_length",),
            )


class Nonparametric(LoadFunction):
    """A hazard of loads ``x`` at falling AEPs ``y``, as uncertain as a record of that length implies.

    Parameters
    ----------
    x : sequence of float
        Rising loads, in their own unit.
    y : sequence of float
        The annual exceedance probability (AEP) of each.
    record_length : int
        The effective length of the record, in years, from 10 to 10,000.
    extrapolate_to : float, optional
        The AEP to which the last segment is extended.
    x_scale : {"linear", "log"}
        The scale of the loads on which it is straight between points.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    axis : str, optional
        The transform or continuous state that the function reads in place of the load.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.

    References
    ----------
    Smith, Verification of the RMC-TotalRisk Software (USACE, draft).

    Examples
    --------
    >>> flow = dr.Nonparametric(x=[500, 2000, 4000], y=[0.5, 0.01, 0.001], record_length=60)
    >>> dr.hazard_curve(flow, [0.01])["best"].round().tolist()
    [2000.0]
    """

    kind = "nonparametric"
    label = "Table with a record length"
    roles = ("hazard",)
    x: OrArray[Many[Number]]
    y: OrArray[Many[Number]]
    record_length: RecordLength
    extrapolate_to: Positive | None = None  # the AEP to which the last segment is extended
    x_scale: Literal["linear", "log"] = "log"

    def _check(self) -> None:
        check_same_length(self, "x", "y", least=2)
        check_loads(self.x, self.x_scale)
        if self.x[0] == self.x[-1]:
            raise FieldError("Every load is the same. Give at least two different loads.", ("x",))
        for row, (above, aep) in enumerate(pairwise([1.0, *self.y])):
            if not 0 < aep < above:
                raise FieldError(
                    f"The AEP of {shown(aep)} is not between 0 and {shown(above)}. Give annual exceedance "
                    "probabilities (not percent, nor non-exceedance) that fall as the load rises.",
                    ("y", row),
                )


class Loads(LoadFunction):
    """A hazard of separate loads ``x``, each with its annual probability ``p``. Other years bring no load.

    Parameters
    ----------
    x : sequence of float
        Rising loads, in their own unit.
    p : sequence of float or distribution
        The annual probability of each load itself, and not of exceeding it. They sum to at most 1.
    names : sequence of str, optional
        A name for each load.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    axis : str, optional
        The transform or continuous state that the function reads in place of the load.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter I-5, Event Trees.

    Examples
    --------
    >>> pool = dr.Loads(x=[100, 110], p=[0.9, 0.1], names=["Normal", "High"])
    >>> pool.p
    (0.9, 0.1)
    """

    kind = "loads"
    label = "Separate loads"
    roles = ("hazard",)
    x: OrArray[Many[Number]]
    p: OrArray[Many[Value]]
    names: Many[Text] = ()

    def _check(self) -> None:
        check_same_length(self, "x", "p")
        if self.names:
            check_same_length(self, "x", "names")
        check_loads(self.x, "linear", strictly=True)
        for row, value in enumerate(self.p):
            check_probability(value, ("p", row))
        total = sum(stated(value)[0] for value in self.p)
        if total > 1 + SUM_TOLERANCE:
            raise FieldError(
                f"The load probabilities sum to {shown(total)}. Give each load the probability of its own range, "
                "not an exceedance probability, so that they sum to at most 1.",
                ("p",),
            )


class Linear(LoadFunction):
    """``intercept + slope * x``, kept between ``min`` and ``max`` where they are given.

    Parameters
    ----------
    intercept, slope : float or distribution
        The value at a load of 0, and its rise for each unit of load.
    min, max : float, optional
        Bounds on the value, in its own unit.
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
    >>> depth = dr.Linear(intercept=-120, min=0)
    >>> dr.evaluate(depth, "transform", [118, 122]).round(6).tolist()
    [0.0, 2.0]
    """

    kind = "linear"
    label = "Straight line"
    roles = ("transform", "consequence")
    intercept: Value = 0.0
    slope: Value = 1.0
    min: Number | None = None
    max: Number | None = None

    def _check(self) -> None:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise FieldError(f"The min of {shown(self.min)} is above the max of {shown(self.max)}. Swap them.")


class Power(LoadFunction):
    """``intercept + coefficient * (x - threshold) ** exponent``, and ``intercept`` below the threshold.

    Parameters
    ----------
    coefficient, exponent : float or distribution
        The exponent is above 0.
    threshold : float or distribution
        The load at which the rise starts, in the unit of the load.
    intercept : float or distribution
        The value up to the threshold, in the value's own unit.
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
    >>> weir = dr.Power(coefficient=300, exponent=1.5, threshold=120)
    >>> dr.evaluate(weir, "transform", [124]).round(6).tolist()
    [2400.0]
    """

    kind = "power"
    label = "Power law"
    roles = ("transform", "consequence")
    coefficient: Value
    exponent: Value
    threshold: Value = 0.0
    intercept: Value = 0.0

    def _check(self) -> None:
        if min(stated(self.exponent)) <= 0:
            raise FieldError(f"{shown(min(stated(self.exponent)))} is too low. Give a number above 0.", ("exponent",))


class Composite(LoadFunction):
    """A function made of others, which are drawn independently unless linked."""

    functions: Many[Function]

    def _check(self) -> None:
        if not self.functions:
            raise FieldError("The list is empty. Add a function.", ("functions",))
        names = [part.name for part in self.functions if isinstance(part, LoadFunction) and part.name]
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise FieldError(f"Two are named {shown(twice)}. Give each its own name.", ("functions",))

    def parts(self, role: Role) -> Parts:
        for row, part in enumerate(self.functions):
            yield ("functions", row), part, role


class _Weighted(Composite):
    weights: OrArray[Many[NonNegative]]

    def _check(self) -> None:
        super()._check()
        check_same_length(self, "weights", "functions")
        total = sum(self.weights)
        if abs(total - 1) > 1e-6:
            remedy = "They look like percent: divide by 100." if abs(total - 100) < 1 else "Make them sum to 1."
            raise FieldError(f"The weights sum to {shown(total)}. {remedy}", ("weights",))


class Mixture(_Weighted):
    """Scenarios, of which one holds: gates, debris, pool level, or day and night. An F-N curve keeps each loss.

    Parameters
    ----------
    functions : sequence of function or value
        The function that holds in each scenario.
    weights : sequence of float
        The probability of each scenario. They sum to 1. Use a `State` where several modes share the scenarios.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    axis : str, optional
        The transform or continuous state that the function reads in place of the load.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.

    References
    ----------
    Smith, Verification of the RMC-TotalRisk Software (USACE, draft).

    Examples
    --------
    >>> loss = dr.Mixture(functions=[10, 30], weights=[0.5, 0.5])
    >>> dr.evaluate(loss, "consequence", [0]).round(6).tolist()
    [20.0]
    """

    kind = "mixture"
    label = "Mixture of scenarios"
    roles = ("hazard", "response", "consequence")

    def check_as(self, role: Role) -> None:
        for path, part, _ in nested(self, role) if role == "hazard" else ():
            if isinstance(part, LoadFunction) and part.kind in ("loads", "cascade"):
                reason = f'A mixture of hazards cannot hold "{part.kind}". Make it a component of its own.'
                raise under(FieldError(reason), self.__dict__, path)


class Average(_Weighted):
    """One loss, the weighted average of several estimates.

    Parameters
    ----------
    functions : sequence of function or value
        The estimates, in the unit of the loss.
    weights : sequence of float
        The weight of each. They sum to 1.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    axis : str, optional
        The transform or continuous state that the function reads in place of the load.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.

    References
    ----------
    Smith, Verification of the RMC-TotalRisk Software (USACE, draft).

    Examples
    --------
    >>> loss = dr.Average(functions=[10, 30], weights=[0.75, 0.25])
    >>> dr.evaluate(loss, "consequence", [0]).round(6).tolist()
    [15.0]
    """

    kind = "average"
    label = "Weighted average"
    roles = ("consequence",)


class Additive(Composite):
    """The sum of several losses or transforms.

    Parameters
    ----------
    functions : sequence of function or value
        The parts, all in one unit.
    centres : sequence of str, optional
        The consequence centre on which each part falls. The default is the part's own name.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    axis : str, optional
        The transform or continuous state that the function reads in place of the load.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.

    References
    ----------
    Smith, Verification of the RMC-TotalRisk Software (USACE, draft).

    Examples
    --------
    >>> loss = dr.Additive(functions=[2, 15], centres=["Campground", "Town"])
    >>> dr.evaluate(loss, "consequence", [0]).round(6).tolist()
    [17.0]
    """

    kind = "additive"
    label = "Sum of parts"
    roles = ("transform", "consequence")
    centres: Many[Name] = ()

    def _check(self) -> None:
        super()._check()
        if self.centres:
            check_same_length(self, "centres", "functions")

    def centre(self, row: int) -> str:
        """The consequence centre of a part: the one listed, or else the part's own name."""
        return self.centres[row] if self.centres else getattr(self.functions[row], "name", "")


class ByMeasure(Composite):
    """One consequence function for each of the study's named measures.

    Parameters
    ----------
    measures : sequence of str
        Names of the study's measures.
    functions : sequence of function or value
        The loss in each measure, in that measure's unit.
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
    >>> loss = dr.ByMeasure(measures=["Life loss", "Damage"], functions=[12, 4e7])
    >>> float(dr.evaluate(loss, "consequence", 0, measure="Damage"))
    40000000.0
    """

    kind = "by_measure"
    label = "One for each measure"
    roles = ("consequence",)
    measures: Many[Name]

    def _check(self) -> None:
        super()._check()
        check_same_length(self, "measures", "functions")
        if len(set(self.measures)) < len(self.measures):
            raise FieldError("A measure is listed twice. List each once.", ("measures",))

    def check_as(self, role: Role) -> None:
        for path, part, _ in self.parts(role):
            if isinstance(part, ByMeasure):
                reason = "It is already under one measure. Give that measure's function alone."
                raise under(FieldError(reason), self.__dict__, path)


class Reference(LoadFunction):
    """The probability of another branch, or the whole response of another mode, with the same draw.

    Parameters
    ----------
    branch : str, optional
        The name of a branch, with those of its parents where it needs them (``"Gates fail/Erosion starts"``).
    mode : str, optional
        The mode that it is in. Without a branch, the reference is to that mode's whole response.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.

    Examples
    --------
    >>> tree = dr.EventTree.chain({"First pump": 0.1, "Second pump": dr.Reference(branch="First pump")})
    >>> dr.evaluate(tree, "response", [0]).round(6).tolist()
    [0.01]
    """

    kind = "reference"
    label = "Same as another"
    roles = ("response",)
    branch: Text = ""
    mode: Text = ""

    def _check(self) -> None:
        if not self.branch and not self.mode:
            raise FieldError("The reference names nothing. Give a branch, a mode, or both.")
        if self.axis or self.link:
            raise FieldError("A reference takes its axis and link from what it names. Remove them here.")


class SharedLoss(LoadFunction):
    """One of the component's ``shared_losses``, by name, so that several modes have one loss and not copies of it.

    Parameters
    ----------
    loss : str
        The name of a `NamedLoss` of the component.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.

    Examples
    --------
    >>> mode = dr.Mode(name="Piping", response=0.001, consequence=dr.SharedLoss(loss="Breach", factor=0.5))
    >>> losses = [dr.NamedLoss(name="Breach", function=40)]
    >>> pool = dr.Component(name="Pool", hazard=dr.Loads(x=[100], p=[1]), modes=[mode], shared_losses=losses)
    >>> round(dr.analyze(pool).annualized_life_loss, 6)
    0.02
    """

    kind = "shared_loss"
    label = "A shared loss"
    roles = ("consequence",)
    loss: Name

    def _check(self) -> None:
        if self.axis or self.link:
            raise FieldError("A shared loss has the axis and link that it was given. Remove them here.")


def check_loads(loads: Any, scale: str, strictly: bool = False, field: str = "x") -> None:
    typical = [stated(load)[0] for load in loads]
    for row, (before, load) in enumerate(pairwise(typical), 1):
        if load < before or (strictly and load == before):
            raise FieldError(f"{shown(load)} follows {shown(before)}. Put the loads in rising order.", (field, row))
    if scale == "log" and typical and typical[0] < 0:
        raise FieldError(f"{shown(typical[0])} is off a log scale. Choose a linear x_scale.", (field, 0))


def check_probability(value: Any, path: tuple[str | int, ...] = ()) -> None:
    for number in stated(value):
        if not 0 <= number <= 1:
            remedy = "It looks like percent: divide by 100." if 2 <= number <= 100 else "Give a number from 0 to 1."
            raise FieldError(f"{shown(number)} is not a probability. {remedy}", path)


def check_ordinate(value: Any, role: Role, path: Path) -> None:
    if role == "hazard" and isinstance(value, float) and value > 1:
        remedy = "It looks like percent: divide by 100." if 2 <= value <= 100 else "Give a number from 0 to 1."
        raise FieldError(f"{shown(value)} is not a probability. {remedy} A return period T is 1/T.", path)
    if role in ("hazard", "response"):
        check_probability(value, path)
    elif role == "consequence" and min(stated(value)) < 0:
        raise FieldError(f"{shown(min(stated(value)))} is a negative loss. Give 0 or more.", path)


def check_scale(value: float | Distribution, scale: Scale | None, path: Path) -> None:
    given = stated(value) if scale in ("log", "normal") else (0.0,)
    if min(given) < 0 or (scale == "normal" and max(given) > 1):
        wrong = min(given) if min(given) < 0 else max(given)
        hint = "It looks like percent: divide by 100" if 1 < wrong <= 100 else "Correct it"
        raise FieldError(f"{shown(wrong)} is off a {scale} scale. {hint}, or choose another y_scale.", path)


def check_no_losses(function: LoadFunction) -> None:
    """A response that is multiplied into another has no ends of its own to carry a loss."""
    for path, part, role in function.parts("response"):
        if role == "response" and any(inner == "consequence" for _, _, inner in nested(part, role)):
            reason = "A tree inside this function cannot have consequences at its ends. Remove them."
            raise under(FieldError(reason), function.__dict__, path)
