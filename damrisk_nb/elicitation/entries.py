"""What can be written in a meeting's history. An entry is never changed: a later one takes its place."""

import unicodedata
from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, PlainValidator

from damrisk_nb.model.base import Many, Model, Name, NonNegative, Text, as_number, whole_number
from damrisk_nb.model.errors import FieldError, InputError, shown, suggest
from damrisk_nb.model.functions import check_probability
from damrisk_nb.model.numbers import format_exact, format_number, parse_number
from damrisk_nb.model.values import VERBAL, Distribution, Triangular, Value, of_kind, stated

MAX_ESTIMATORS = 100
MAX_NAME = 60
MAX_TEXT = 4_000
TIME = "%Y-%m-%dT%H:%M:%SZ"
POINTS = ("low", "likely", "high")
CONFIDENCES = ("low", "moderate", "high")
METHODS = {
    "median": "Median",
    "mean": "Mean",
    "geometric_odds": "Geometric mean of odds",
    "linear": "Weighted linear pool",
    "consensus": "Consensus",
}


def read_probability(entry: Any) -> float | str:
    """A number from 0 to 1 in any notation, or a verbal descriptor, which stays in words."""
    if isinstance(entry, str):
        words = " ".join(entry.lower().split())
        if words in VERBAL:
            return words
        if words and not any(character.isdigit() for character in words):
            raise FieldError(f"{shown(entry)} is neither a number nor a verbal descriptor. {suggest(entry, VERBAL)}")
        try:
            entry = parse_number(entry)
        except InputError as error:
            raise FieldError(str(error)) from None
    number = as_number(entry)
    check_probability(number)
    return number


def written(point: float | str) -> str:
    """A probability as it was given: 0.03, or "unlikely (0.1)"."""
    return f"{point} ({format_exact(VERBAL[point])})" if isinstance(point, str) else format_exact(point)


def rounded(p: float) -> str:
    """A probability to three figures, in decimals as far down as a team's estimates usually go."""
    text = format_number(p)
    return f"{Decimal(text):f}" if p >= 1e-4 else text


def triangle(low: float, likely: float, high: float) -> float | Distribution:
    """Three values as the study holds them."""
    return likely if low == high else Triangular(min=low, mode=likely, max=high)


def _no_longer_than(limit: int) -> AfterValidator:
    def check(text: str) -> str:
        if len(text) > limit:
            raise FieldError(f"{len(text):,} characters are more than the limit of {limit:,}. Shorten it.")
        return text

    return AfterValidator(check)


Point = Annotated[float | str | None, PlainValidator(lambda entry: None if entry is None else read_probability(entry))]
Prose = Annotated[Text, _no_longer_than(MAX_TEXT)]
RoundNumber = Annotated[int, PlainValidator(lambda value: whole_number(value, 1, 999))]


def _in_utc(text: str) -> str:
    try:
        moment = datetime.fromisoformat(text)
        return (moment.astimezone(UTC) if moment.tzinfo else moment).strftime(TIME)
    except (ValueError, OverflowError):
        if text:
            raise FieldError(f"{shown(text)} is not a time. Write it like 2026-01-15T09:30:00Z.") from None
        return text


ENTRIES: dict[str, type["Entry"]] = {}


class Entry(Model):
    """One line of the history. ``time`` is in UTC."""

    namespace: ClassVar[str] = "damrisk_nb.elicitation"
    time: Annotated[Text, AfterValidator(_in_utc)] = ""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.kind:
            ENTRIES[cls.kind] = cls


def as_entry(entry: Any) -> Entry:
    if isinstance(entry, Entry):
        return entry
    if not isinstance(entry, dict):
        raise FieldError(f"Expected an entry (an object in curly brackets), but found {shown(entry)}.")
    return of_kind(entry, ENTRIES)


def fold(name: str) -> str:
    """A name without the differences that typing brings."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class Team(Entry):
    """The estimators, and their weights in the linear pool."""

    kind = "team"
    names: Many[Annotated[Name, _no_longer_than(MAX_NAME)]]
    weights: Many[NonNegative]

    def _check(self) -> None:
        if not 0 < len(self.names) <= MAX_ESTIMATORS:
            raise FieldError(f"There are {len(self.names)} estimators. Name from 1 to {MAX_ESTIMATORS}.", ("names",))
        if len(self.weights) != len(self.names) or not any(self.weights):
            raise FieldError("Give each estimator a weight, and at least one a weight above 0.", ("weights",))
        folded = [fold(name) for name in self.names]
        for row, name in enumerate(folded):
            if name in folded[:row]:
                raise FieldError(f"Two are named {shown(self.names[row])}. Give each their own name.", ("names", row))


class OnQuestion(Entry):
    """An entry about the question at an address."""

    question: Name


class Asked(OnQuestion):
    """The meeting turns to a question."""

    kind = "asked"


class Factors(OnQuestion):
    """What makes the event more likely and less likely, at all its loads."""

    kind = "factors"
    more_likely: Many[Prose] = ()
    less_likely: Many[Prose] = ()


class Estimate(OnQuestion):
    """One person's lowest reasonable, most likely and highest reasonable probability. Without them, an abstention.

    Each is a number or a verbal descriptor. ``source`` says how the estimate came.
    """

    kind = "estimate"
    estimator: Name
    round: RoundNumber = 1
    low: Point = None
    likely: Point = None
    high: Point = None
    confidence: Literal["low", "moderate", "high"] | None = None
    comment: Prose = ""
    source: Literal["facilitator", "form", "browser"] = "facilitator"

    @property
    def abstains(self) -> bool:
        return self.likely is None

    @property
    def numbers(self) -> tuple[float, ...]:
        """Low, likely and high as numbers; none for an abstention."""
        return tuple(stated(point)[0] for point in (self.low, self.likely, self.high) if point is not None)

    @property
    def value(self) -> float | Distribution:
        """The triangular distribution, or the one number."""
        if self.abstains:
            raise InputError(f"{shown(self.estimator)} abstained, and so has no value.")
        return triangle(*self.numbers)

    def _check(self) -> None:
        if self.numbers:
            check_order(self.low, self.likely, self.high)


def three_points(low: Any, likely: Any, high: Any) -> dict[str, Any]:
    """Entries as checked values by name. A likely value alone stands for all three."""
    points: dict[str, Any] = {}
    for name, entry in zip(POINTS, (low, likely, high), strict=True):
        try:
            blank = entry is None or (isinstance(entry, str) and not entry.strip())
            points[name] = None if blank else read_probability(entry)
        except FieldError as error:
            raise FieldError(error.reason, (name,)) from None
    if points["likely"] is not None and points["low"] is None and points["high"] is None:
        return dict.fromkeys(POINTS, points["likely"])
    check_order(**points)
    return points


def check_order(low: Any, likely: Any, high: Any) -> None:
    points = {"low": low, "likely": likely, "high": high}
    for lower, upper, blamed in (("low", "high", "low"), ("low", "likely", "low"), ("likely", "high", "high")):
        a, b = points[lower], points[upper]
        if a is not None and b is not None and stated(a)[0] > stated(b)[0]:
            reason = f"The {lower} value, {written(a)}, is above the {upper} value, {written(b)}. Put them in order."
            raise FieldError(reason, (blamed,))
    for name in ("likely", "low", "high"):
        if points[name] is None:
            raise FieldError("A value is missing. Give all three, or the likely value alone.", (name,))


class Reveal(OnQuestion):
    """A round closes, and its estimates are shown."""

    kind = "reveal"
    round: RoundNumber = 1


class NewRound(OnQuestion):
    """Another blind round opens."""

    kind = "new_round"
    round: RoundNumber


class Decision(OnQuestion):
    """A pool that the team accepts into the study. It keeps the value, so that a later release gives the same study."""

    kind = "decision"
    round: RoundNumber = 1
    method: Literal["median", "mean", "geometric_odds", "linear", "consensus"]
    value: Value
    rationale: Prose
    dissent: Prose = ""

    @property
    def numbers(self) -> tuple[float, float, float]:
        """Low, likely and high."""
        given = stated(self.value)
        return min(given), given[0], max(given)

    def _check(self) -> None:
        check_probability(self.value, ("value",))
        if not self.rationale.strip():
            raise FieldError("Write down why the team accepts this value.", ("rationale",))


class Withdrawal(OnQuestion):
    """The accepted value comes out of the study again."""

    kind = "withdrawal"
