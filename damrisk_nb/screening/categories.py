"""The categories, fatality rates and matrix of FERC's "Qualitative Risk Analysis" slides."""

from bisect import bisect_right
from typing import Literal, get_args

from ..model.base import as_number
from ..model.errors import InputError, shown, suggest
from ..model.functions import check_probability

Likelihood = Literal["Remote", "Very Low", "Low", "Moderate", "High", "Very High"]
Consequence = Literal["0-6", "7", "8", "9", "10", "11"]
Severity = Literal["low", "medium", "high"]
Colour = Literal["green", "yellow", "red"]
Units = Literal["US", "SI"]

LIKELIHOODS: tuple[Likelihood, ...] = get_args(Likelihood)
CONSEQUENCES: tuple[Consequence, ...] = get_args(Consequence)
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
PROBABILITY_EDGES = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2)
LIFE_LOSS_EDGES = (1.0, 10.0, 100.0, 1e3, 1e4)
PEOPLE_PER_RESIDENCE = 3
FOOT = 0.3048  # metres
DEEP, FAST = 10.0, 50.0  # the depth in feet and the DV in square feet a second at which severity is medium

FATALITY_RATES = {  # by warning, at low, medium and high severity
    "No warning": (0.01, 0.15, 0.75),
    "Some warning": (0.005, 0.03, 0.4),
    "More warning": (0.0003, 0.02, 0.2),
}
_MATRIX = ("ggggyy", "gggyyr", "ggyyrr", "yyyrrr", "yrrrrr", "yrrrrr")  # from Remote up, and from 0-6 across
_COLOURS: dict[str, Colour] = {"g": "green", "y": "yellow", "r": "red"}


def likelihood_category(probability: float, response: float = 1.0) -> Likelihood:
    """The likelihood category of an annual failure probability. The categories are decades from 1E-6 to 1E-2.

    Parameters
    ----------
    probability : float
        The annual probability of failure, or of the load if `response` is given.
    response : float, optional
        The probability of failure, given that load.

    Returns
    -------
    str
        "Remote", "Very Low", "Low", "Moderate", "High" or "Very High".

    References
    ----------
    FERC, "Qualitative Risk Analysis" (workshop slides).

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> screening.likelihood_category(0.001, response=0.2)
    'Moderate'
    """
    for factor in (probability, response):
        check_probability(as_number(factor))
    return LIKELIHOODS[_decade(probability * response, PROBABILITY_EDGES)]


def consequence_category(life_loss: float) -> Consequence:
    """The consequence category of a potential life loss. The categories are decades from 1 to 10,000 lives.

    Parameters
    ----------
    life_loss : float
        Lives lost in a failure.

    Returns
    -------
    str
        "0-6" for under one life, and then "7" to "11".

    References
    ----------
    FERC, "Qualitative Risk Analysis" (workshop slides).

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> screening.consequence_category(135)
    '9'
    """
    return CONSEQUENCES[_decade(_amount(life_loss, "life loss"), LIFE_LOSS_EDGES)]


def matrix_colour(likelihood: str, consequence: str | int) -> Colour:
    """The colour of a cell of the matrix.

    Parameters
    ----------
    likelihood : str
        A likelihood category, from "Remote" to "Very High".
    consequence : str or int
        A consequence category: "0-6", or 7 to 11.

    Returns
    -------
    str
        "green", "yellow" or "red".

    References
    ----------
    FERC, "Qualitative Risk Analysis" (workshop slides).

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> screening.matrix_colour("Low", 9)
    'yellow'
    """
    row, column = _rank(likelihood, LIKELIHOODS, "likelihood"), _rank(consequence, CONSEQUENCES, "consequence")
    return _COLOURS[_MATRIX[row][column]]


def flood_severity(
    *, depth: float | None = None, dv: float | None = None, swept_clean: bool = False, units: Units = "US"
) -> Severity:
    """The severity of a flood, from its depth, from its DV, or from the worse of the two.

    Parameters
    ----------
    depth : float, optional
        In feet, or in metres. Severity is medium from 10 ft.
    dv : float, optional
        The breach flow over the top width, in ft²/s or m²/s. Severity is medium from 50 ft²/s.
    swept_clean : bool
        No number marks high severity: it is the judgement that a sudden failure leaves the area swept clean.
    units : {"US", "SI"}

    Returns
    -------
    str
        "low", "medium" or "high".

    References
    ----------
    FERC, "Qualitative Risk Analysis" (workshop slides).

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> screening.flood_severity(depth=4, units="SI")
    'medium'
    """
    foot = (1.0, FOOT)[_rank(units, get_args(Units), "system of units")]
    if swept_clean:
        return "high"
    if depth is None and dv is None:
        raise InputError("Nothing sets the flood severity. Give a depth or a DV.")
    deep = _rounded(_amount(depth or 0, "depth") / foot) >= DEEP
    fast = _rounded(_amount(dv or 0, "DV") / foot**2) >= FAST
    return "medium" if deep or fast else "low"


def warning_category(minutes: float) -> str:
    """The row of the fatality rates. The minutes are those to spare, and are negative where the flood comes first."""
    return "No warning" if as_number(minutes) < 15 else "Some warning" if minutes <= 60 else "More warning"


def fatality_rate(severity: str, warning_minutes: float) -> float:
    """The share of the population at risk that is lost.

    Parameters
    ----------
    severity : {"low", "medium", "high"}
    warning_minutes : float
        The time that people have to spare. The rate falls at 15 minutes, and again after 60.

    Returns
    -------
    float

    References
    ----------
    FERC, "Qualitative Risk Analysis" (workshop slides).

    Examples
    --------
    >>> from damrisk_nb import screening
    >>> screening.fatality_rate("medium", 30)
    0.03
    """
    return FATALITY_RATES[warning_category(warning_minutes)][_rank(severity, SEVERITIES, "flood severity")]


def _decade(value: float, edges: tuple[float, ...]) -> int:
    """An edge belongs to the category above it, except the last: the top category is "more than"."""
    value = _rounded(value)
    return bisect_right(edges, value) - (value == edges[-1])


def _rounded(value: float) -> float:
    """To 12 figures, or floating-point error could put 0.001 x 0.01 on the wrong side of an edge."""
    return float(f"{value:.12g}")


def _amount(value: float, name: str) -> float:
    if as_number(value) < 0:
        raise InputError(f"The {name} is {shown(value)}. Give 0 or more.")
    return value


def _rank(name: object, names: tuple[str, ...], what: str) -> int:
    lowered = [each.lower() for each in names]
    if str(name).lower() not in lowered:
        raise InputError(f"{shown(name)} is not a {what} here. {suggest(name, names)}")
    return lowered.index(str(name).lower())
