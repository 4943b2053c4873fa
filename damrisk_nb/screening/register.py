"""A register of potential failure modes."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator

from ..model import limits
from ..model.base import Many, Model, Name, NonNegative, Number, Positive, Text, check_names
from ..model.errors import FieldError, InputError, shown, suggest
from ..model.functions import check_probability
from .categories import FOOT, PEOPLE_PER_RESIDENCE, Consequence, Likelihood, Severity, Units

Confidence = Literal["low", "moderate", "high"]
_NAMESPACE = "damrisk_nb.screening"
_POWERS_OF_LENGTH = {"depth": 1, "dv": 2, "breach_flow": 3, "top_width": 1}


class Reach(Model):
    """A stretch of valley downstream, in its register's units.

    Parameters
    ----------
    name : str
    population, residences : float
        Give one: the people at risk, or their homes, which count as 3 people each.
    depth : float, optional
        The flood's depth, in feet or metres.
    dv : float, optional
        Depth times velocity, in ft²/s or m²/s.
    breach_flow, top_width : float, optional
        In cfs and feet, or m³/s and metres. Their ratio stands in place of `dv`.
    severity : {"low", "medium", "high"}, optional
        If it is not given, it follows from the depth and the DV.
    warning_minutes : float
        The time that people have to spare. It is negative where the flood comes first.

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> screening.Reach(name="Farms", residences=50, depth=3, warning_minutes=120).population_at_risk
    150.0
    """

    namespace = _NAMESPACE
    name: Name
    population: NonNegative | None = None
    residences: NonNegative | None = None
    depth: NonNegative | None = None
    dv: NonNegative | None = None
    breach_flow: NonNegative | None = None
    top_width: Positive | None = None
    severity: Severity | None = None
    warning_minutes: Number

    @property
    def population_at_risk(self) -> float:
        """The people, as they are given or as 3 to a residence."""
        return self.population if self.population is not None else PEOPLE_PER_RESIDENCE * (self.residences or 0.0)

    @property
    def depth_velocity(self) -> float | None:
        """DV as it is given, or as the breach flow over the top width."""
        return self.breach_flow / self.top_width if self.breach_flow is not None and self.top_width else self.dv

    def _check(self) -> None:
        if self.population is None and self.residences is None:
            raise FieldError("Give the number of people at risk, or of residences.", ("population",))
        if self.population is not None and self.residences is not None:
            raise FieldError(
                "Give people or residences. To count both, put each in a reach of its own.", ("residences",)
            )
        if (self.breach_flow is None) != (self.top_width is None):
            missing = "breach_flow" if self.breach_flow is None else "top_width"
            raise FieldError("DV is the breach flow over the top width. Give both, or neither.", (missing,))
        if self.dv is not None and self.breach_flow is not None:
            raise FieldError("Give DV, or the breach flow and top width, but not both.", ("dv",))
        if self.severity is None and self.depth is None and self.depth_velocity is None:
            raise FieldError("Give a depth, a DV, a breach flow and top width, or a severity.", ("depth",))


class FailureMode(Model):
    """One potential failure mode. It is on the matrix once it has a likelihood and a consequence.

    Parameters
    ----------
    name, description : str
    pfma_category : {"I", "II", "III", "IV"}, optional
    loading : {"static", "hydrologic", "seismic"}, optional
    adverse, favourable : list of str
        The factors that make it more and less likely.
    likelihood : str, optional
        A chosen category, from "Remote" to "Very High". It wins over the probabilities.
    probability : float, optional
        The annual failure probability from a fuller analysis. It wins over the next two.
    load_probability, response_probability : float, optional
        The annual probability of the load, and that of failure given the load.
    consequence : str, optional
        A chosen category: "0-6", or "7" to "11". It wins over the life loss.
    life_loss : float, optional
        Lives lost in a failure, from a fuller analysis. It wins over the reaches.
    reaches : list of Reach
    likelihood_confidence, consequence_confidence : {"low", "moderate", "high"}

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> screening.FailureMode(name="Piping", likelihood="Low", consequence=9).consequence
    '9'
    """

    namespace = _NAMESPACE
    children = "reaches"
    name: Name
    description: Text = ""
    pfma_category: Literal["I", "II", "III", "IV"] | None = None
    loading: Literal["static", "hydrologic", "seismic"] | None = None
    adverse: Many[Text] = ()
    favourable: Many[Text] = ()
    likelihood: Likelihood | None = None
    probability: Number | None = None
    load_probability: Number | None = None
    response_probability: Number | None = None
    likelihood_confidence: Confidence = "moderate"
    consequence: Annotated[Consequence | None, BeforeValidator(lambda c: str(c) if type(c) is int else c)] = None
    life_loss: NonNegative | None = None
    reaches: Many[Reach] = ()
    consequence_confidence: Confidence = "moderate"

    def _check(self) -> None:
        check_names(self, "reaches")
        for field in ("probability", "load_probability", "response_probability"):
            check_probability(getattr(self, field) or 0.0, (field,))


class Register(Model):
    """The potential failure modes of a dam.

    Parameters
    ----------
    name, notes : str
    units : {"US", "SI"}
        Feet and cfs, or metres and cubic metres a second.
    modes : list of FailureMode

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> piping = screening.FailureMode(name="Piping", likelihood="Low", consequence="9")
    >>> screening.Register(name="Invented Dam", modes=[piping]).mode("Piping").likelihood
    'Low'
    """

    kind = "screening_register"
    namespace = _NAMESPACE
    children = "modes"
    name: Name
    notes: Text = ""
    units: Units = "US"
    modes: Many[FailureMode] = ()

    def mode(self, name: str) -> FailureMode:
        """The mode of that name."""
        names = [mode.name for mode in self.modes]
        if name not in names:
            raise InputError(f"The register has no mode {shown(name)}. {suggest(name, names)}")
        return self.modes[names.index(name)]

    def in_units(self, units: Units) -> Self:
        """The same register, with its depths, flows and widths converted."""
        if self.replace(units=units) == self:
            return self
        factor = FOOT if units == "SI" else 1 / FOOT
        modes = [mode.replace(reaches=[_scaled(reach, factor) for reach in mode.reaches]) for mode in self.modes]
        return self.replace(units=units, modes=modes)

    def to_data(self) -> dict[str, Any]:
        return {"kind": self.kind, "name": self.name, "units": self.units} | super().to_data()  # units always show

    @classmethod
    def from_data(cls, data: Any) -> Self:
        if isinstance(data, dict) and "components" in data:
            raise InputError("This is a study, not a screening register. Place its modes on the matrix instead.")
        return super().from_data(data)

    def _check(self) -> None:
        check_names(self, "modes")
        if len(self.modes) > limits.MODES:
            raise FieldError(f"{len(self.modes):,} are more than the limit of {limits.MODES:,}. Split it.", ("modes",))


def _scaled(reach: Reach, factor: float) -> Reach:
    changes = {}
    for field, power in _POWERS_OF_LENGTH.items():
        if (value := getattr(reach, field)) is not None:
            exact = value * factor**power
            tidy = float(f"{exact:.12g}")  # so that converting back gives what was typed
            changes[field] = tidy if abs(tidy - exact) <= 2e-15 * exact else exact
    return reach.replace(**changes)
