"""The gates of a fault tree: responses that fail when some of their parts do (Best Practices, A-8.7 and A-8.10)."""

from typing import Annotated

from pydantic import PlainValidator

from . import limits
from .base import Fraction, Positive, whole_number
from .errors import FieldError
from .functions import Composite, Role, check_no_losses

Count = Annotated[int, PlainValidator(lambda value: whole_number(value, 1, limits.GATE_PARTS))]


class Gate(Composite):
    """A response made of parts, whose capacities have one ``correlation`` from 0 (independent) to 1."""

    roles = ("response",)
    correlation: Fraction = 0.0

    def check_as(self, role: Role) -> None:
        check_no_losses(self)


class Series(Gate):
    """A response that fails when any of its parts does: an OR gate.

    Parameters
    ----------
    functions : sequence of function or value
        Each part's probability of failure.
    count : float
        How many times the parts are repeated, as along a levee (the length effect). It need not be whole.
    correlation : float
        The correlation between the parts' capacities, from 0 (independent) to 1.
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
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> reaches = dr.Series(functions=[0.1], count=3)
    >>> dr.evaluate(reaches, "response", [0]).round(6).tolist()
    [0.271]
    """

    kind = "series"
    label = "Parts in series"
    count: Positive = 1.0


class Parallel(Gate):
    """A response that fails only when all its parts do: an AND gate.

    Parameters
    ----------
    functions : sequence of function or value
        Each part's probability of failure.
    correlation : float
        The correlation between the parts' capacities, from 0 (independent) to 1.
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
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> power = dr.Parallel(functions=[0.1, 0.05])
    >>> dr.evaluate(power, "response", [0]).round(6).tolist()
    [0.005]
    """

    kind = "parallel"
    label = "Parts in parallel"


class AtLeast(Gate):
    """A response that fails when at least ``k`` of its parts do.

    Parameters
    ----------
    functions : sequence of function or value
        Each part's probability of failure.
    k : int
        How many must fail.
    count : int
        How many times the parts are repeated.
    correlation : float
        The correlation between the parts' capacities, from 0 (independent) to 1.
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
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> gates = dr.AtLeast(k=2, functions=[0.1], count=3)
    >>> dr.evaluate(gates, "response", [0]).round(6).tolist()
    [0.028]
    """

    kind = "at_least"
    label = "At least some of the parts"
    k: Count
    count: Count = 1

    def _check(self) -> None:
        super()._check()
        parts = self.count * len(self.functions)
        if parts > limits.GATE_PARTS:
            raise FieldError(f"{parts:,} parts are more than the limit of {limits.GATE_PARTS:,}. Group some.")
        if self.k > parts:
            raise FieldError(f"{self.k} cannot fail when there are only {parts}. Lower k, or add parts.", ("k",))
