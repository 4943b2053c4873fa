"""Functions of load. The same kinds serve as hazards, transforms, responses and consequences."""

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from . import limits
from .base import Many, Model, Name, NonNegative, Number, Positive, Text, whole_number
from .errors import FieldError, shown
from .values import DISTRIBUTIONS, Distribution, Scale, Value, as_value, check_same_length, of_kind, stated

FUNCTIONS: dict[str, type["LoadFunction"]] = {}
SUM_TOLERANCE = 1e-9  # rounding in a sum of probabilities

_BOOTSTRAPPED = (
    "normal", "ln_normal", "log_normal", "pearson3", "log_pearson3", "gamma", "weibull", "exponential", "gumbel",
    "logistic", "gev", "generalized_logistic", "generalized_normal", "generalized_pareto", "kappa4",
)  # fmt: skip


class LoadFunction(Model):
    """What every kind of function may also have.

    ``axis`` names the transform whose output the function reads, in place of the load. The function is moved by
    ``shift`` along that axis and multiplied by ``factor``. Functions and branches with one ``link`` share a percentile.
    """

    name: Text = ""
    notes: Text = ""
    axis: Text = ""
    factor: NonNegative = 1.0
    shift: Number = 0.0
    link: Text = ""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.kind:
            FUNCTIONS[cls.kind] = cls


def as_function(value: Any) -> float | Distribution | LoadFunction:
    if isinstance(value, LoadFunction):
        return value
    return of_kind(value, FUNCTIONS | DISTRIBUTIONS) if isinstance(value, dict) else as_value(value)


def _as_distribution(value: Any) -> Distribution:
    value = as_value(value)
    if not isinstance(value, Distribution):
        raise FieldError(f"{shown(value)} is a number. Give a distribution, or use a table for a step.")
    return value


Function = Annotated[float | Distribution | LoadFunction, PlainValidator(as_function)]  # a value is a constant
RecordLength = Annotated[int, PlainValidator(lambda value: whole_number(value, 10, limits.RECORD_LENGTH))]


class Parametric(LoadFunction):
    """The distribution of the annual peak load (a hazard) or of the capacity (a response).

    With an effective ``record_length`` it is uncertain, by the parametric bootstrap.
    """

    kind = "parametric"
    distribution: Annotated[Distribution, PlainValidator(_as_distribution)]
    record_length: RecordLength | None = None
    estimator: Literal["moments", "l_moments", "likelihood"] = "moments"

    def _check(self) -> None:
        if self.record_length and self.distribution.kind not in _BOOTSTRAPPED:
            raise FieldError(
                f"A {self.distribution.kind} distribution is not fitted to a record. Remove the record length, or use "
                f"one of: {', '.join(_BOOTSTRAPPED)}.",
                ("record_length",),
            )


class Table(LoadFunction):
    """Ordinates ``y`` at rising loads ``x``, held beyond the ends. One percentile drives all the uncertain ones."""

    kind = "table"
    x: Many[Value]
    y: Many[Value]
    x_scale: Literal["linear", "log"] = "linear"
    y_scale: Scale | None = None  # normal in a hazard, linear elsewhere

    def _check(self) -> None:
        check_same_length(self, "x", "y")
        check_loads(self.x, self.x_scale)
        if self.y_scale in ("log", "normal"):
            for row, value in enumerate(self.y):
                given = stated(value)
                if min(given) < 0 or (self.y_scale == "normal" and max(given) > 1):
                    wrong = min(given) if min(given) < 0 else max(given)
                    hint = "It looks like percent: divide by 100" if 1 < wrong <= 100 else "Correct it"
                    reason = f"{shown(wrong)} is off a {self.y_scale} scale. {hint}, or choose another y_scale."
                    raise FieldError(reason, ("y", row))


class Nonparametric(LoadFunction):
    """A hazard of loads ``x`` at falling AEPs ``y``, as uncertain as a record of that length implies."""

    kind = "nonparametric"
    x: Many[Number]
    y: Many[Number]
    record_length: RecordLength
    extrapolate_to: Positive | None = None  # the AEP to which the last segment is extended
    x_scale: Literal["linear", "log"] = "log"

    def _check(self) -> None:
        check_same_length(self, "x", "y", least=2)
        check_loads(self.x, self.x_scale, strictly=True)
        for row, (above, aep) in enumerate(pairwise([1.0, *self.y])):
            if not 0 < aep < above:
                raise FieldError(
                    f"The AEP of {shown(aep)} is not between 0 and {shown(above)}. Give annual exceedance "
                    "probabilities (not percent, nor non-exceedance) that fall as the load rises.",
                    ("y", row),
                )


class Loads(LoadFunction):
    """A hazard of separate loads ``x``, each with its annual probability ``p``. Other years bring no load."""

    kind = "loads"
    x: Many[Number]
    p: Many[Value]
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
    """``intercept + slope * x``, kept between ``min`` and ``max`` where they are given."""

    kind = "linear"
    intercept: Value = 0.0
    slope: Value = 1.0
    min: Number | None = None
    max: Number | None = None

    def _check(self) -> None:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise FieldError(f"The min of {shown(self.min)} is above the max of {shown(self.max)}. Swap them.")


class Power(LoadFunction):
    """``intercept + coefficient * (x - threshold) ** exponent``, and ``intercept`` below the threshold."""

    kind = "power"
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


class _Weighted(Composite):
    weights: Many[NonNegative]

    def _check(self) -> None:
        super()._check()
        check_same_length(self, "weights", "functions")
        total = sum(self.weights)
        if abs(total - 1) > 1e-6:
            remedy = "They look like percent: divide by 100." if abs(total - 100) < 1 else "Make them sum to 1."
            raise FieldError(f"The weights sum to {shown(total)}. {remedy}", ("weights",))


class Mixture(_Weighted):
    """Scenarios, of which one holds: gates, debris, pool level, or day and night. An F-N curve keeps each loss."""

    kind = "mixture"


class Average(_Weighted):
    """One loss, the weighted average of several estimates."""

    kind = "average"


class Additive(Composite):
    """The sum of several losses or transforms."""

    kind = "additive"


class Series(Composite):
    """A response that fails when any independent part does. ``count`` repeats the parts: the length effect."""

    kind = "series"
    count: Positive = 1.0


class Parallel(Composite):
    """A response that fails only when all its independent parts do."""

    kind = "parallel"


class ByMeasure(Composite):
    """One consequence function for each of the study's named measures."""

    kind = "by_measure"
    measures: Many[Name]

    def _check(self) -> None:
        super()._check()
        check_same_length(self, "measures", "functions")
        if len(set(self.measures)) < len(self.measures):
            raise FieldError("A measure is listed twice. List each once.", ("measures",))


class Reference(LoadFunction):
    """The probability of another branch, or without ``branch`` the whole response of another mode; the same draw too.

    ``branch`` is a name, with those of its parents where it needs them (``"Gates fail/Erosion starts"``).
    """

    kind = "reference"
    branch: Text = ""
    mode: Text = ""

    def _check(self) -> None:
        if not self.branch and not self.mode:
            raise FieldError("The reference names nothing. Give a branch, a mode, or both.")
        if self.axis or self.link:
            raise FieldError("A reference takes its axis and link from what it names. Remove them here.")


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
