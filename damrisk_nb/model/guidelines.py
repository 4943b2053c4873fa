"""The lines that a risk is judged against."""

from itertools import pairwise
from typing import Annotated, Any

from pydantic import PlainValidator

from .base import Flag, Many, Model, Name, OrArray, Positive
from .errors import FieldError, shown, suggest
from .values import check_same_length


class Line(Model):
    """A limit on an F-N chart, straight between its points on log scales.

    Parameters
    ----------
    name : str
        Its label.
    n : sequence of float
        Rising life losses, in lives.
    f : sequence of float
        The limit on the annual probability of losing that many lives or more.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> own = dr.Guideline(name="Owner", lines=[dr.Line(name="Societal", n=[1, 1000], f=[1e-3, 1e-6])])
    >>> dr.analyze(dr.example()).checks(own)[0].name
    'Societal'
    """

    name: Name
    n: OrArray[Many[Positive]]
    f: OrArray[Many[Positive]]

    def _check(self) -> None:
        check_same_length(self, "n", "f", least=2)
        if any(after < before for before, after in pairwise(self.n)):
            raise FieldError("The life losses fall. Put them in rising order.", ("n",))
        if max(self.f) > 1:
            raise FieldError(f"{shown(max(self.f))} is not a probability. Give a number up to 1.", ("f",))


class Guideline(Model):
    """Limits on annualized life loss and annual failure probability, and lines for the F-N chart.

    Parameters
    ----------
    name : str
        Whose guideline it is.
    annualized_life_loss : float, optional
        A limit, in lives a year.
    failure_probability : float, optional
        A limit on the annual probability of failure.
    lines : sequence of Line, optional
        F-N lines. They decide the verdict only where neither of those limits is given.
    box : pair of float, optional
        The corner (life loss, annual probability) of the low-probability, high-consequence region.
    indicative : bool
        Labels the lines and the box as not checked against the agency's own documents.
    individual_risk : float, optional
        A limit on the annual risk to the most exposed person, for studies with fatality rates.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> own = dr.Guideline(name="Owner", failure_probability=1e-3)
    >>> dr.verdict(dr.analyze(dr.example()), own).exceeds
    False
    """

    name: Name
    annualized_life_loss: Positive | None = None
    failure_probability: Positive | None = None
    lines: Many[Line] = ()
    box: OrArray[Many[Positive]] = ()  # type: ignore[assignment]
    indicative: Flag = False
    individual_risk: Positive | None = None

    def _check(self) -> None:
        if len(self.box) not in (0, 2):
            raise FieldError("Give a life loss and an annual probability, as in [1000, 1e-6].", ("box",))
        for field in ("failure_probability", "individual_risk"):
            if (getattr(self, field) or 0) > 1:
                raise FieldError(
                    f"{shown(getattr(self, field))} is not a probability. Give a number up to 1.", (field,)
                )
        if not (self.annualized_life_loss or self.failure_probability or self.lines or self.individual_risk):
            raise FieldError("The guideline sets no limit. Give a life loss, a failure probability or a line.")


_SOCIETAL = {
    "lines": [{"name": "F = 1E-3 / N", "n": [1, 1000], "f": [1e-3, 1e-6]}],
    "box": [1000, 1e-6],
    "individual_risk": 1e-4,
}
_PRESETS: dict[str, dict[str, Any]] = {
    "reclamation": {
        "name": "Reclamation",
        "annualized_life_loss": 1e-3,
        "failure_probability": 1e-4,
        "box": [1000, 1e-6],
    },
    "usace": {"name": "USACE", "annualized_life_loss": 1e-3, **_SOCIETAL},
    "ferc": {"name": "FERC", **_SOCIETAL},
    "ancold_existing": {
        "name": "ANCOLD 2003, existing dams",
        "individual_risk": 1e-4,
        "lines": [{"name": "Limit of tolerability", "n": [1, 100, 100_000], "f": [1e-3, 1e-5, 1e-5]}],
    },
    "ancold_new": {
        "name": "ANCOLD 2003, new dams",
        "individual_risk": 1e-5,
        "lines": [{"name": "Limit of tolerability", "n": [1, 100, 100_000], "f": [1e-4, 1e-6, 1e-6]}],
    },
}
PRESETS = tuple(_PRESETS)


def guideline_of(choice: str | Guideline) -> Guideline:
    """A preset by its name, or the user's own guideline as it is."""
    choice = _as_choice(choice)
    return choice if isinstance(choice, Guideline) else Guideline(**_PRESETS[choice], indicative=True)


def _as_choice(value: Any) -> str | Guideline:
    if isinstance(value, dict):
        return Guideline(**value)
    if not isinstance(value, Guideline) and (not isinstance(value, str) or value not in _PRESETS):
        raise FieldError(f"{shown(value)} is not a guideline. {suggest(value, _PRESETS)}")
    return value


GuidelineChoice = Annotated[str | Guideline, PlainValidator(_as_choice)]
