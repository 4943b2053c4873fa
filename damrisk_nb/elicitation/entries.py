"""What can be written in a meeting's history. An entry is never changed: a later one takes its place."""

import unicodedata
from datetime import UTC, datetime
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, PlainValidator

from damrisk_nb.model.base import Flag, Many, Model, Name, NonNegative, Text, whole_number
from damrisk_nb.model.errors import FieldError, InputError, shown
from damrisk_nb.model.study import Study
from damrisk_nb.model.values import Distribution, Value, of_kind, stated

from .points import Quantity, check_value, read_number_or_words, three_points, triangle, written

MAX_ESTIMATORS = 100
MAX_NAME = 60
MAX_TEXT = 4_000
TIME = "%Y-%m-%dT%H:%M:%SZ"
CONFIDENCES = ("low", "moderate", "high")
METHODS = {
    "median": "Median",
    "mean": "Mean",
    "geometric_odds": "Geometric mean of odds",
    "linear": "Weighted linear pool",
    "consensus": "Consensus",
}
SOURCES = {"facilitator": "typed by the facilitator", "form": "from a form", "browser": "from their own browser"}


def method_name(method: str, quantity: Quantity) -> str:
    """A loss has no odds, so its geometric mean is of the values themselves."""
    return "Geometric mean" if (method, quantity) == ("geometric_odds", "loss") else METHODS[method]


def _no_longer_than(limit: int) -> AfterValidator:
    def check(text: str) -> str:
        if len(text) > limit:
            raise FieldError(f"{len(text):,} characters are more than the limit of {limit:,}. Shorten it.")
        return text

    return AfterValidator(check)


GivenPoint = Annotated[float | str | None, PlainValidator(lambda p: None if p is None else read_number_or_words(p))]
Prose = Annotated[Text, _no_longer_than(MAX_TEXT)]
EstimatorName = Annotated[Name, _no_longer_than(MAX_NAME)]
RoundNumber = Annotated[int, PlainValidator(lambda value: whole_number(value, 1, 999))]


def _in_utc(text: str) -> str:
    try:
        moment = datetime.fromisoformat(text)
        return (moment.astimezone(UTC) if moment.tzinfo else moment).strftime(TIME)
    except (ValueError, OverflowError):
        if text:
            raise FieldError(f"{shown(text)} is not a time. Write it like 2026-01-15T09:30:00Z.") from None
        return text


class Entry(Model):
    """One line of the history. ``time`` is in UTC."""

    namespace: ClassVar[str] = "damrisk_nb.elicitation"
    time: Annotated[Text, AfterValidator(_in_utc)] = ""


def fold(name: str) -> str:
    """A name without the differences that typing brings."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class Team(Entry):
    """The estimators, and their weights in the linear pool.

    Parameters
    ----------
    names : sequence of str
        Up to 100 different names or roles.
    weights : sequence of float
        One for each name. Only their ratios matter.

    Examples
    --------
    >>> dr.elicitation.Team(names=["Geology", "Hydraulics"], weights=[2, 1]).weights
    (2.0, 1.0)
    """

    kind = "team"
    names: Many[EstimatorName]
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


class NameCorrection(Entry):
    """An estimator goes on under another name, with their estimates, weight and phone.

    Parameters
    ----------
    estimator : str
        The name until now.
    corrected : str
        The name from now on.

    Examples
    --------
    >>> entry = dr.elicitation.NameCorrection(estimator="Geology", corrected="Geologist")
    >>> list(dr.elicitation.example().add(entry).estimators)[1]
    'Geologist'
    """

    kind = "name_correction"
    estimator: Name
    corrected: EstimatorName


class StudyChange(Entry):
    """The meeting goes on with a changed study. ``Meeting.change_study`` and the verbs for nodes and loads write it.

    Parameters
    ----------
    study : Study
        The study from now on, without the values that the team has accepted.
    description : str
        What changed, for the record.
    questions : sequence of (str, str)
        The address of each question that has moved, with the key of the question that it continues; a new question has
        an empty key. A question's key is the address at which it first stood.
    same_meaning : bool
        Whether only words changed, so that no estimate needs another look.

    Examples
    --------
    >>> meeting = dr.elicitation.example()
    >>> meeting.rename_node(meeting.current, "Erosion begins").entries[-1].description
    'Renamed "Erosion starts" to "Erosion begins"'
    """

    kind = "study_change"
    description: Prose = ""
    same_meaning: Flag = False
    questions: Many[Many[Text]] = ()
    study: Study

    def _check(self) -> None:
        for row, pair in enumerate(self.questions):
            if len(pair) != 2:
                raise FieldError("Give an address and a key, as a list of two.", ("questions", row))


class OnQuestion(Entry):
    """An entry about the question that stood at an address when the entry was made."""

    question: Name


class Asked(OnQuestion):
    """The meeting turns to a question.

    Parameters
    ----------
    question : str
        The question's address.

    Examples
    --------
    >>> meeting = dr.elicitation.example()
    >>> meeting.add(dr.elicitation.Asked(question=meeting.questions[2].address)).current.event
    'The exit is unfiltered'
    """

    kind = "asked"


class Factors(OnQuestion):
    """What makes the event more likely and less likely (or a loss higher and lower), at all its loads.

    Parameters
    ----------
    question : str
        The address of any of the node's questions.
    more_likely, less_likely : sequence of str
        One factor each.

    Examples
    --------
    >>> meeting = dr.elicitation.example()
    >>> entry = dr.elicitation.Factors(question=meeting.current.address, more_likely=["Erodible silt"])
    >>> meeting.add(entry).factors(meeting.current)
    (('Erodible silt',), ())
    """

    kind = "factors"
    more_likely: Many[Prose] = ()
    less_likely: Many[Prose] = ()


class Estimate(OnQuestion):
    """One person's lowest reasonable, most likely and highest reasonable value. Without them, an abstention.

    Parameters
    ----------
    question, estimator : str
        The question's address, and the person's name.
    round : int
        The round that it answers, from 1.
    low, likely, high : float or str, optional
        Probabilities, as numbers or verbal descriptors; or losses, in the unit of the study's first measure.
    confidence : {"low", "moderate", "high"}, optional
        It is recorded, and weighs nothing.
    comment : str
        The person's reasons.
    source : {"facilitator", "form", "browser"}
        How the estimate came.
    quantity : {"probability", "loss"}
        What the question asks for.
    asked_as : str
        The question as the person read it, if it has changed since.

    Examples
    --------
    >>> dr.elicitation.Estimate(question="Q", estimator="A", low="1 in 100", likely="unlikely", high=0.4).numbers
    (0.01, 0.1, 0.4)
    """

    kind = "estimate"
    estimator: Name
    round: RoundNumber = 1
    low: GivenPoint = None
    likely: GivenPoint = None
    high: GivenPoint = None
    confidence: Literal["low", "moderate", "high"] | None = None
    comment: Prose = ""
    source: Literal["facilitator", "form", "browser"] = "facilitator"
    quantity: Quantity = "probability"
    asked_as: Text = ""

    @property
    def abstains(self) -> bool:
        """Whether the person gave no values."""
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
            three_points(self.low, self.likely, self.high, self.quantity)
            if self.low is None:
                raise FieldError("A value is missing. Give all three.", ("low",))


def as_given(estimate: Estimate) -> str:
    """Low, likely and high as the person put them; nothing for an abstention."""
    return " / ".join(written(point) for point in (estimate.low, estimate.likely, estimate.high) if point is not None)


class Reveal(OnQuestion):
    """A round closes, and its estimates are shown.

    Parameters
    ----------
    question : str
        The question's address.
    round : int
        The round that is open.

    Examples
    --------
    >>> meeting = dr.elicitation.example()
    >>> meeting.next_round(meeting.current).reveal(meeting.current).entries[-1].round
    3
    """

    kind = "reveal"
    round: RoundNumber = 1


class NewRound(OnQuestion):
    """Another blind round opens.

    Parameters
    ----------
    question : str
        The question's address.
    round : int
        The number after that of the last round, which must have been revealed.

    Examples
    --------
    >>> meeting = dr.elicitation.example()
    >>> meeting.add(dr.elicitation.NewRound(question=meeting.current.address, round=3)).is_blind(meeting.current)
    True
    """

    kind = "new_round"
    round: RoundNumber


class Decision(OnQuestion):
    """A pool that the team accepts into the study. It keeps the value, so that a later release gives the same study.

    Parameters
    ----------
    question : str
        The question's address.
    round : int
        The revealed round that was pooled.
    method : {"median", "mean", "geometric_odds", "linear", "consensus"}
        How it was pooled.
    value : float or Distribution
        What goes into the study.
    rationale, dissent : str
        Why the team accepts it, and who does not.
    quantity : {"probability", "loss"}
        What the question asks for.

    Examples
    --------
    >>> meeting = dr.elicitation.example()
    >>> meeting.decision(meeting.questions[0]).numbers
    (0.0075, 0.02, 0.04)
    """

    kind = "decision"
    round: RoundNumber = 1
    method: Literal["median", "mean", "geometric_odds", "linear", "consensus"]
    value: Value
    rationale: Prose
    dissent: Prose = ""
    quantity: Quantity = "probability"

    @property
    def numbers(self) -> tuple[float, float, float]:
        """Low, likely and high."""
        given = stated(self.value)
        return min(given), given[0], max(given)

    def _check(self) -> None:
        check_value(self.value, self.quantity, ("value",))
        if not self.rationale.strip():
            raise FieldError("Write down why the team accepts this value.", ("rationale",))


class Withdrawal(OnQuestion):
    """The accepted value comes out of the study again.

    Parameters
    ----------
    question : str
        The question's address.

    Examples
    --------
    >>> meeting = dr.elicitation.example()
    >>> flaw = meeting.questions[0]
    >>> meeting.add(dr.elicitation.Withdrawal(question=flaw.address)).decision(flaw) is None
    True
    """

    kind = "withdrawal"


class Confirmation(OnQuestion):
    """The team has looked again at a question whose conditions changed, and its estimates still hold.

    Parameters
    ----------
    question : str
        The question's address.

    Examples
    --------
    >>> meeting = dr.elicitation.example()
    >>> meeting = meeting.rename_node(meeting.current, "Erosion begins")
    >>> meeting.add(dr.elicitation.Confirmation(question=meeting.current.address)).needs_review(meeting.current)
    False
    """

    kind = "confirmation"


_FORMAT_1 = (Team, Asked, Factors, Estimate, Reveal, NewRound, Decision, Withdrawal)
_KINDS = {kind.kind: kind for kind in (*_FORMAT_1, NameCorrection, StudyChange, Confirmation)}


def as_entry(entry: Any) -> Entry:
    if isinstance(entry, Entry):
        return entry
    if not isinstance(entry, dict):
        raise FieldError(f"Expected an entry (an object in curly brackets), but found {shown(entry)}.")
    return of_kind(entry, _KINDS)


def format_needed(entry: Entry) -> int:
    """The first format of the meeting file that can hold an entry."""
    return 1 if isinstance(entry, _FORMAT_1) and not {"quantity", "asked_as"} & set(entry.stated_fields()) else 2
