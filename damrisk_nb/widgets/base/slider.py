"""A slider with a field beside it."""

import math
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import traitlets

from damrisk_nb.model.numbers import format_number

from .control import script
from .entries import entry_text, read_number
from .fields import Field, OnChange

STEPS = 200
_ZERO_GAP = 6  # steps between the stop for exactly 0 and the low end of a logarithmic track
_DECADES = 6  # of a logarithmic track whose low end is given as 0


class Slider(Field):
    """``low`` and ``high`` bound the track; ``minimum`` and ``maximum`` bound what may be typed.

    The value changes only when the user moves the handle, so showing it never rounds it.
    A logarithmic track that starts at 0, or has held a 0, has a stop for exactly 0 at its left end.
    """

    _esm = script("entry.js", "slider.js")
    _css = Path(__file__).with_suffix(".css")

    _step = traitlets.Int().tag(sync=True)
    _track = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        label: str,
        value: float,
        on_change: OnChange = None,
        *,
        low: float,
        high: float,
        log: bool = False,
        probability: bool = False,
        minimum: float | None = None,
        maximum: float | None = None,
        unit: str = "",
        marks: Mapping[str, float] | None = None,
        **common: Any,
    ) -> None:
        self._log, self._marks, self._zero = log, dict(marks or {}), False
        self._reader = partial(read_number, probability=probability, minimum=minimum, maximum=maximum)
        super().__init__(label, value, on_change, {"unit": unit, "steps": STEPS}, **common)
        self.set_range(low, high)

    def set_range(self, low: float, high: float) -> None:
        """Move the ends of the track."""
        if not low <= high or (self._log and (low < 0 or high <= 0)):
            raise ValueError(f"{low} to {high} is not a range for the slider {self.label!r}")
        self._zero = self._log and (self._zero or low == 0 or self.value == 0)
        self._low, self._high = (high / 10**_DECADES if self._log and low == 0 else low), high
        self.set_marks(self._marks)

    def set_marks(self, marks: Mapping[str, float]) -> None:
        """Name values on the track, such as the base case. Those beyond its ends are left out."""
        self._marks = dict(marks)
        left = 0 if self._zero else self._low
        with self.hold_sync():
            self._step = self._step_of(self.value)
            self._track = {
                "ends": [_end(left), _end(self._high)],
                "decades": [[format_number(x), self._step_of(x)] for x in self._decades()],
                "marks": [[name, self._step_of(x)] for name, x in self._marks.items() if left <= x <= self._high],
            }

    def slide(self, step: int) -> None:
        """Move the handle, as the user would, to a step from 0 to ``STEPS``."""
        self._take(entry_text(self._value_at(step)))

    def revert(self) -> None:
        with self.hold_sync():
            super().revert()
            if self._log and self.value == 0 and not self._zero:
                self.set_range(self._low, self._high)
            self._step = self._step_of(self.value)

    def _decades(self) -> list[float]:
        """A few powers of ten along the track, which show that it is logarithmic."""
        if not self._log:
            return []
        low, high = math.floor(math.log10(self._low)), math.ceil(math.log10(self._high))
        return [10.0**power for power in range(high, low, -max(math.ceil((high - low) / 4), 1))]

    def _step_of(self, value: float) -> int:
        if self._low == self._high or (self._log and value <= 0):
            return 0
        scale = math.log if self._log else float
        share = (scale(value) - scale(self._low)) / (scale(self._high) - scale(self._low))
        first = _ZERO_GAP if self._zero else 0
        return round(first + (STEPS - first) * min(max(share, 0), 1))

    def _value_at(self, step: int) -> float:
        first = _ZERO_GAP if self._zero else 0
        if step < first:
            return 0.0
        if step == first or self._low == self._high:
            return self._low
        if step >= STEPS:
            return self._high
        share, steps = (step - first) / (STEPS - first), STEPS - first
        if self._log:
            value = self._low * (self._high / self._low) ** share
            stride = value * math.log(self._high / self._low) / steps
        else:
            value, stride = self._low + share * (self._high - self._low), (self._high - self._low) / steps
        # The roundest number that still tells this step from its neighbours.
        return min(max(round(value, -math.floor(math.log10(stride))), self._low), self._high) + 0.0

    def _read(self, entry: str) -> float:
        return self._reader(entry)

    def _write(self, value: float) -> str:
        return entry_text(value)

    def _on_slide(self, step: int) -> None:
        if not self.disabled:
            self.slide(step)


def _end(value: float) -> str:
    """A track's end in full where that is short, as a stage of 1671.5 is."""
    return format_number(value, 6 if float(f"{value:.6g}") == value else 3)
