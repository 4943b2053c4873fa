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
    """A response that fails when any part does. ``count`` repeats the parts: the length effect."""

    kind = "series"
    label = "Parts in series"
    count: Positive = 1.0


class Parallel(Gate):
    """A response that fails only when all its parts do."""

    kind = "parallel"
    label = "Parts in parallel"


class AtLeast(Gate):
    """A response that fails when at least ``k`` of its parts do. ``count`` repeats the parts."""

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
