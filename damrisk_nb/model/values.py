"""Values: a number, or a distribution for one. Shapes follow Hosking's signs, as RMC-TotalRisk's do."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import PlainValidator

from .base import Many, Model, NonNegative, Number, OrArray, Positive, as_number, register_kind
from .errors import FieldError, shown, suggest

Scale = Literal["linear", "log", "normal"]

VERBAL = {
    "virtually impossible": 0.001,
    "very unlikely": 0.01,
    "unlikely": 0.1,
    "neutral": 0.5,
    "likely": 0.9,
    "very likely": 0.99,
    "virtually certain": 0.999,
}

DISTRIBUTIONS: dict[str, type["Distribution"]] = {}


class Distribution(Model):
    """An uncertain number."""

    fitted_to_records: ClassVar[bool] = False  # whether it can take a record length, for the bootstrap
    _ordered: ClassVar[tuple[str, ...]] = ()  # fields that may not fall from one to the next
    _stated: ClassVar[tuple[str, ...]] = ()  # fields on the value's own scale, the most typical first

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        register_kind(DISTRIBUTIONS, cls)

    def _check(self) -> None:
        for low, high in pairwise(self._ordered):
            if getattr(self, low) > getattr(self, high):
                raise FieldError(
                    f"The {low} of {shown(getattr(self, low))} is above the {high} of {shown(getattr(self, high))}. "
                    f"Keep the order {', '.join(self._ordered)}."
                )

    def stated(self) -> tuple[float, ...]:
        """The numbers that were given on the value's own scale, the most typical first."""
        return tuple(getattr(self, name) for name in self._stated)


class Normal(Distribution):
    """The normal distribution.

    Parameters
    ----------
    mean, sd : float
        The mean and the standard deviation, in the value's own unit. They may be given in this order without their
        names.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Normal(100, 10)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    100, 116.4
    """

    kind = "normal"
    label = "Normal"
    fitted_to_records = True
    _stated = ("mean",)
    positional = ("mean", "sd")
    mean: Number
    sd: NonNegative

    if TYPE_CHECKING:

        def __init__(self, mean: float, sd: float) -> None: ...


class LnNormal(Distribution):
    """Lognormal, by the mean and standard deviation of the value itself.

    Parameters
    ----------
    mean, sd : float
        The mean and the standard deviation, in the value's own unit. The mean is above 0.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.LnNormal(mean=85, sd=20)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    85, 121.2
    """

    kind = "ln_normal"
    label = "Ln-normal"
    fitted_to_records = True
    _stated = ("mean",)
    mean: Positive
    sd: NonNegative


class _OfLogarithm(Distribution):
    mean_log: Number
    sd_log: NonNegative

    def _check(self) -> None:
        if abs(self.mean_log) > 50 or self.sd_log > 5:
            raise FieldError(
                f"A mean of {shown(self.mean_log)} with a standard deviation of {shown(self.sd_log)} is too large for "
                "a base-10 logarithm. Give the moments of the logarithm: 3 for a flow of 1,000."
            )

    def stated(self) -> tuple[float, ...]:
        return (10**self.mean_log,)


class LogNormal(_OfLogarithm):
    """Lognormal, by the mean and standard deviation of the base-10 logarithm.

    Parameters
    ----------
    mean_log, sd_log : float
        The mean and the standard deviation of the value's base-10 logarithm. A flow of 1,000 has a logarithm of 3.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.LogNormal(mean_log=3, sd_log=0.2)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    1112, 2133
    """

    kind = "log_normal"
    label = "Log-normal (base 10)"
    fitted_to_records = True


class LogPearson3(_OfLogarithm):
    """Log-Pearson type III, by the moments of the base-10 logarithm.

    Parameters
    ----------
    mean_log, sd_log : float
        The mean and the standard deviation of the value's base-10 logarithm. A flow of 1,000 has a logarithm of 3.
    skew_log : float
        The skew of that logarithm.

    References
    ----------
    Guidelines for Determining Flood Flow Frequency, Bulletin 17C (USGS).

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.LogPearson3(mean_log=3, sd_log=0.2, skew_log=-0.1)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    1110, 2105
    """

    kind = "log_pearson3"
    label = "Log-Pearson III"
    fitted_to_records = True
    skew_log: Number


class Pearson3(Distribution):
    """Pearson type III, by its moments.

    Parameters
    ----------
    mean, sd : float
        The mean and the standard deviation, in the value's own unit.
    skew : float
        The coefficient of skew, which has no unit.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Pearson3(mean=100, sd=10, skew=0.5)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    100, 117.7
    """

    kind = "pearson3"
    label = "Pearson III"
    fitted_to_records = True
    _stated = ("mean",)
    mean: Number
    sd: NonNegative
    skew: Number


class ProbitNormal(Distribution):
    """A probability with a given mean, whose normal deviate is normal with standard deviation ``sd_z``.

    Parameters
    ----------
    mean : float
        The mean probability, from 0 to 1.
    sd_z : float
        The standard deviation of the probability's normal deviate.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.ProbitNormal(mean=0.01, sd_z=0.3)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    0.01, 0.02648
    """

    kind = "probit_normal"
    label = "Probit-normal"
    _stated = ("mean",)
    mean: NonNegative
    sd_z: NonNegative

    def _check(self) -> None:
        if self.mean > 1:
            raise FieldError(f"{shown(self.mean)} is not a probability. Give a number from 0 to 1.", ("mean",))


class _ThreePoint(Distribution):
    _ordered = positional = ("min", "mode", "max")
    _stated = ("mode", "min", "max")
    min: Number
    mode: Number
    max: Number


class Triangular(_ThreePoint):
    """The triangular distribution, from the lowest reasonable, most likely and highest reasonable values.

    Parameters
    ----------
    min, mode, max : float
        The lowest, the most likely and the highest value, in its own unit. They may be given in this order without
        their names.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter I-5, Event Trees.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Triangular(1, 2, 6)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    3, 5
    """

    kind = "triangular"
    label = "Triangular"

    if TYPE_CHECKING:

        def __init__(self, min: float, mode: float, max: float) -> None: ...


class Pert(_ThreePoint):
    """The beta distribution whose mean is (min + 4 mode + max) / 6.

    Parameters
    ----------
    min, mode, max : float
        The lowest, the most likely and the highest value, in its own unit. They may be given in this order without
        their names.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Pert(1, 2, 9)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    3, 5.503
    """

    kind = "pert"
    label = "PERT"

    if TYPE_CHECKING:

        def __init__(self, min: float, mode: float, max: float) -> None: ...


class _Bounded(Distribution):
    _ordered = ("min", "max")
    min: Number
    max: Number

    def stated(self) -> tuple[float, ...]:
        return (self.min + self.max) / 2, self.min, self.max


class Uniform(_Bounded):
    """Equally likely between two bounds.

    Parameters
    ----------
    min, max : float
        The bounds, in the value's own unit. They may be given in this order without their names.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Uniform(10, 30)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    20, 29
    """

    kind = "uniform"
    label = "Uniform"
    positional = ("min", "max")

    if TYPE_CHECKING:

        def __init__(self, min: float, max: float) -> None: ...


class TruncatedNormal(_Bounded):
    """A normal distribution, of this mean and standard deviation before it is cut off at the bounds.

    Parameters
    ----------
    min, max : float
        The bounds, in the value's own unit.
    mean, sd : float
        Those of the normal distribution before it is cut off, in the same unit.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.TruncatedNormal(min=0, max=30, mean=10, sd=8)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    11.49, 23.11
    """

    kind = "truncated_normal"
    label = "Truncated normal"
    mean: Number
    sd: Positive

    def _check(self) -> None:
        super()._check()
        if not self.min - 30 * self.sd <= self.mean <= self.max + 30 * self.sd:
            raise FieldError(f"The mean of {shown(self.mean)} is too far outside the bounds. Move it nearer.")

    def stated(self) -> tuple[float, ...]:
        return min(max(self.mean, self.min), self.max), self.min, self.max


class GeneralizedBeta(_Bounded):
    """A beta distribution stretched between two bounds.

    Parameters
    ----------
    min, max : float
        The bounds, in the value's own unit.
    alpha, beta : float
        The two shapes, both above 0. The mean lies alpha / (alpha + beta) of the way from min to max.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.GeneralizedBeta(min=0, max=10, alpha=2, beta=3)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    4, 7.514
    """

    kind = "generalized_beta"
    label = "Generalized beta"
    alpha: Positive
    beta: Positive

    def stated(self) -> tuple[float, ...]:
        return self.min + (self.max - self.min) * self.alpha / (self.alpha + self.beta), self.min, self.max


class Gamma(Distribution):
    """The gamma distribution, whose mean is scale times shape.

    Parameters
    ----------
    scale : float
        In the value's own unit, and above 0.
    shape : float
        It has no unit, and is above 0.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Gamma(scale=2, shape=3)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    6, 12.59
    """

    kind = "gamma"
    label = "Gamma"
    fitted_to_records = True
    scale: Positive
    shape: Positive

    def stated(self) -> tuple[float, ...]:
        return (self.scale * self.shape,)


class Weibull(Distribution):
    """The two-parameter Weibull distribution.

    Parameters
    ----------
    scale : float
        In the value's own unit, and above 0.
    shape : float
        It has no unit, and is above 0.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Weibull(scale=10, shape=2)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    8.862, 17.31
    """

    kind = "weibull"
    label = "Weibull"
    fitted_to_records = True
    _stated = ("scale",)
    scale: Positive
    shape: Positive


class _Located(Distribution):
    _stated = ("location",)
    location: Number
    scale: Positive


class Exponential(_Located):
    """The exponential distribution, starting at ``location``.

    Parameters
    ----------
    location, scale : float
        In the value's own unit. The scale is above 0.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Exponential(location=100, scale=10)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    110, 130
    """

    kind = "exponential"
    label = "Exponential"
    fitted_to_records = True


class Gumbel(_Located):
    """Extreme value type I, for maxima.

    Parameters
    ----------
    location, scale : float
        In the value's own unit. The scale is above 0.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Gumbel(location=100, scale=10)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    105.8, 129.7
    """

    kind = "gumbel"
    label = "Gumbel"
    fitted_to_records = True


class Logistic(_Located):
    """The logistic distribution.

    Parameters
    ----------
    location, scale : float
        In the value's own unit. The scale is above 0.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Logistic(location=100, scale=10)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    100, 129.4
    """

    kind = "logistic"
    label = "Logistic"
    fitted_to_records = True


class _Shaped(_Located):
    shape: Number  # above 0, the distribution has an upper bound


class Gev(_Shaped):
    """Generalized extreme value. A negative shape gives a heavy upper tail.

    Parameters
    ----------
    location, scale : float
        In the value's own unit. The scale is above 0.
    shape : float
        Hosking's k, which has no unit. Above 0, the distribution has an upper bound.

    References
    ----------
    Hosking and Wallis, Regional Frequency Analysis (1997), appendix A.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Gev(location=100, scale=10, shape=-0.1)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    106.9, 134.6
    """

    kind = "gev"
    label = "GEV"
    fitted_to_records = True


class GeneralizedLogistic(_Shaped):
    """Hosking's generalized logistic. A negative shape gives a heavy upper tail.

    Parameters
    ----------
    location, scale : float
        In the value's own unit. The scale is above 0.
    shape : float
        Hosking's k, which has no unit. Above 0, the distribution has an upper bound.

    References
    ----------
    Hosking and Wallis, Regional Frequency Analysis (1997), appendix A.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.GeneralizedLogistic(location=100, scale=10, shape=-0.1)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    101.7, 134.2
    """

    kind = "generalized_logistic"
    label = "Generalized logistic"
    fitted_to_records = True


class GeneralizedNormal(_Shaped):
    """Hosking's generalized normal, a three-parameter lognormal. A negative shape gives a heavy upper tail.

    Parameters
    ----------
    location, scale : float
        In the value's own unit. The scale is above 0.
    shape : float
        Hosking's k, which has no unit. Above 0, the distribution has an upper bound.

    References
    ----------
    Hosking and Wallis, Regional Frequency Analysis (1997), appendix A.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.GeneralizedNormal(location=100, scale=10, shape=-0.1)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    100.5, 117.9
    """

    kind = "generalized_normal"
    label = "Generalized normal"
    fitted_to_records = True


class GeneralizedPareto(_Shaped):
    """Generalized Pareto. A negative shape gives a heavy upper tail.

    Parameters
    ----------
    location, scale : float
        In the value's own unit. The scale is above 0.
    shape : float
        Hosking's k, which has no unit. Above 0, the distribution has an upper bound.

    References
    ----------
    Hosking and Wallis, Regional Frequency Analysis (1997), appendix A.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.GeneralizedPareto(location=100, scale=10, shape=-0.1)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    111.1, 134.9
    """

    kind = "generalized_pareto"
    label = "Generalized Pareto"
    fitted_to_records = True


class Kappa4(_Shaped):
    """Hosking's four-parameter kappa: ``shape`` is his k, and ``shape2`` his h.

    Parameters
    ----------
    location, scale : float
        In the value's own unit. The scale is above 0.
    shape, shape2 : float
        Hosking's k and h, which have no unit.

    References
    ----------
    Hosking and Wallis, Regional Frequency Analysis (1997), appendix A.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Kappa4(location=100, scale=10, shape=-0.1, shape2=0.2)
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    107.8, 134.7
    """

    kind = "kappa4"
    label = "Kappa-4"
    fitted_to_records = True
    shape2: Number


class Percentiles(Distribution):
    """A value known by some of its percentiles, such as the 5th, 50th and 95th.

    ``interpolate`` passes through every point, straight on ``scale`` against the normal deviate. The other fits are
    least squares on the cumulative probabilities; ``pert_z`` is a PERT of a probability's normal deviate.

    Parameters
    ----------
    percentiles : sequence of float
        Rising ranks in percent, such as 5, 50 and 95.
    values : sequence of float
        The value at each rank, in its own unit.
    fit : {"interpolate", "normal", "ln_normal", "pert", "pert_z"}
        How a distribution is made from the points.
    scale : {"linear", "log", "normal"}
        The scale of the values on which ``interpolate`` is straight.

    Examples
    --------
    The mean and the 95th percentile:

    >>> value = dr.Percentiles(percentiles=[5, 50, 95], values=[1, 10, 100], scale="log")
    >>> print(f"{dr.mean(value):.4g}, {dr.quantile(value, 0.95):.4g}")
    26.64, 100
    """

    kind = "percentiles"
    label = "Percentiles"
    percentiles: OrArray[Many[Number]]
    values: OrArray[Many[Number]]
    fit: Literal["interpolate", "normal", "ln_normal", "pert", "pert_z"] = "interpolate"
    scale: Scale = "linear"

    def _check(self) -> None:
        ranks, values = self.percentiles, self.values
        check_same_length(self, "percentiles", "values", least=3 if self.fit.startswith("pert") else 2)
        if not all(a < b for a, b in pairwise(ranks)) or ranks[0] < 0 or ranks[-1] > 100 or ranks[-1] <= 1:
            raise FieldError("They must rise, between 0 and 100. Write them as in 5, 50, 95.", ("percentiles",))
        if (ranks[0] == 0, ranks[-1] == 100) not in [(False, False), (self.fit == "interpolate",) * 2]:
            raise FieldError('Give both 0 and 100, with the fit "interpolate", or neither.', ("percentiles",))
        for row, (low, high) in enumerate(pairwise(values), 1):
            if high < low:
                raise FieldError(f"{shown(high)} is below {shown(low)}. Put the lowest first.", ("values", row))
        in_z = self.fit == "pert_z" or self.scale == "normal"
        if (in_z or self.fit == "ln_normal" or self.scale == "log") and (values[0] < 0 or (in_z and values[-1] > 1)):
            wrong = values[0] if values[0] < 0 else values[-1]
            raise FieldError(f"{shown(wrong)} is off this fit's scale. Correct it, or choose another.", ("values",))

    def stated(self) -> tuple[float, ...]:
        middle = min(range(len(self.values)), key=lambda row: abs(self.percentiles[row] - 50))
        return self.values[middle], self.values[0], self.values[-1]


def check_same_length(owner: Model, first: str, second: str, least: int = 1) -> None:
    a, b = len(getattr(owner, first)), len(getattr(owner, second))
    if a != b:
        raise FieldError(f'"{first}" has {a} entries and "{second}" has {b}. Give them the same number.')
    if a < least:
        raise FieldError(f"There are {a} entries. Give at least {least}.", (first,))


def of_kind(data: dict[str, Any], kinds: dict[str, Any]) -> Any:
    """The model that a dictionary's "kind" names."""
    fields = dict(data)
    kind = fields.pop("kind", None)
    if kind is None:
        if "mixture" in kinds and {"day", "night"} <= {str(key).lower() for key in fields}:
            raise FieldError('"kind" is missing. Day and night are a mixture, whose weights are their shares of time.')
        raise FieldError(f'"kind" is missing. {suggest("", kinds)}')
    if not isinstance(kind, str) or kind not in kinds:
        raise FieldError(f"{shown(kind)} is not known here. {suggest(kind, kinds)}", ("kind",))
    return kinds[kind](**{str(key): value for key, value in fields.items()})


def as_value(value: Any) -> float | Distribution:
    if isinstance(value, Distribution):
        return value
    return of_kind(value, DISTRIBUTIONS) if isinstance(value, dict) else as_number(value)


def stated(value: float | str | Distribution) -> tuple[float, ...]:
    """The numbers given for a value or a verbal descriptor, the most typical first."""
    if isinstance(value, Distribution):
        return value.stated()
    return (VERBAL[value] if isinstance(value, str) else value,)


Value = Annotated[float | Distribution, PlainValidator(as_value)]
