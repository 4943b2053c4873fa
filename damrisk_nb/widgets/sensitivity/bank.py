"""Sliders for some of a study's inputs, each marked with its base case and its tipping point."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from damrisk_nb.methods.sensitivity import Input, Sensitivity
from damrisk_nb.methods.sensitivity.one_way import result_of
from damrisk_nb.methods.verdict import Verdict, verdict
from damrisk_nb.model.numbers import format_number

from ..base import Slider, Stack, close_tree
from ..base.stages import Stage, Stages
from .priority import giving_way

Settings = Mapping[str, float]


class InputSlider(Slider):
    """The slider of one input. A dependence may be typed as its word."""

    def __init__(self, found: Input, value: float, on_change: Callable[[float], Any]) -> None:
        self.input = found
        low, high = found.span
        super().__init__(
            found.name,
            value,
            on_change,
            low=0 if found.log else low,  # which gives the track its stop at exactly 0
            high=high,
            log=found.log,
            probability=found.kind in ("probability", "weight"),
            minimum=None if found.paired else found.minimum,
            maximum=None if found.paired else found.maximum,
            unit=found.unit,
            marks={"base": found.base},
            hint=_range_words(found),
        )
        self.set_range(low, high)

    def tip(self, point: float | None, judged: Verdict) -> None:
        """Show the tipping point, on a track that reaches it. ``judged`` is the base case's verdict."""
        found, (low, high) = self.input, self.input.span
        caveat = "" if judged.settled else ", as far as the study goes"
        if point is None:
            self.hint = f"{_range_words(found)} No value of this alone turns the verdict{caveat}."
            return
        turn = "Meets" if judged.exceeds else "Exceeds"
        side = "above" if point > found.base else "below"
        if not found.log:
            room = (high - low) / 10
            low, high = min(low, _rounded(point - room, 2)), max(high, _rounded(point + room, 2))
        elif point > 0:
            low, high = min(low, _rounded(point / 3, 2)), max(high, _rounded(point * 3, 2))
        with self.hold_sync():
            self.hint = f"{_range_words(found)} {turn} the guideline {side} {format_number(point)}{caveat}."
            if not found.paired:
                self.set_range(max(low, found.minimum), min(high, found.maximum))
            self.set_marks({"base": found.base, "limit": point})

    def _read(self, entry: str) -> float:
        """The lowest correlation of seven modes is -1/6, which is shown, and so typed, as -0.167 or -0.166667."""
        for word, value in self.input.words:
            if entry.strip().casefold() in (word, format_number(value), format_number(value, 6)):
                return value
        return super()._read(entry)


class SliderBank(Stack):
    """``on_move(settings, address)`` hears of each move, with the value of every input that is off its base case."""

    _classes = ("dr-bank",)

    def __init__(self, sensitivity: Sensitivity, on_move: Callable[[Settings, str], None]) -> None:
        self.task = Stages("Finding tipping points")
        super().__init__(self.task)
        self.sensitivity, self._on_move = sensitivity, on_move
        self.sliders: dict[str, InputSlider] = {}
        self._settings: Settings = {}

    def offer(self, inputs: Sequence[Input]) -> None:
        """Show sliders for these inputs, in this order."""
        old = self.sliders
        self.sliders = {
            found.address: old.get(found.address)
            or InputSlider(found, self._position(found), partial(self._move, found))
            for found in inputs
        }
        self.children = (*self.sliders.values(), self.task)
        for address in old.keys() - self.sliders.keys():
            close_tree(old[address])
        self._fit_pairs()
        self.task.run(map(self._tipping, self.sliders.values()))

    def show(self, settings: Settings) -> None:
        """Put the handles at these values, and the rest at the base case."""
        before, self._settings = self._settings, settings
        for address, slider in self.sliders.items():
            if before.get(address) != settings.get(address):
                slider.value = self._position(slider.input)
        self._fit_pairs()

    def revert(self) -> None:
        for slider in self.sliders.values():
            slider.revert()

    def _position(self, found: Input) -> float:
        return self._settings.get(found.address, _shown_base(found))

    def _fit_pairs(self) -> None:
        """A pair's track ends where the rest of its matrix, as now set, would make it impossible."""
        for address, slider in self.sliders.items():
            if slider.input.paired:
                slider.set_range(*self.sensitivity.bounds(address, self._settings))

    def _move(self, found: Input, value: float) -> None:
        settings = {address: each for address, each in self._settings.items() if address != found.address}
        if value not in (found.base, _shown_base(found)):
            settings[found.address] = value  # last, so that a refusal names this one
        self._on_move(settings, found.address)

    def _tipping(self, slider: InputSlider) -> Stage:
        def fail(reason: str) -> None:
            slider.hint = f"{_range_words(slider.input)} Its tipping point was not found. {reason}"

        @giving_way()
        def work(_progress: Any) -> tuple[float | None, Verdict]:
            return self.sensitivity.tipping_point(slider.input.address), verdict(result_of(self.sensitivity))

        return Stage(self.task.label, work, lambda found: slider.tip(*found), fail)


def _shown_base(found: Input) -> float:
    """The base case as its field shows it: a mean of 0.0383333 is 0.0383, and a typed 1,690.25 stays so."""
    typed = _rounded(found.base, 6)
    return typed if math.isclose(typed, found.base, rel_tol=1e-12) else _rounded(found.base, 3)


def _rounded(value: float, figures: int) -> float:
    return float(format_number(value, figures).replace(",", ""))


def _range_words(found: Input) -> str:
    if found.minimum == found.maximum:
        return "The other correlations leave it no room."
    if found.low == found.high:
        return ""
    named = ", ".join(f"{format_number(value)} is {word}" for word, value in found.words)
    kind = "5th to 95th percentile" if found.stated else "Assumed range"
    return f"{named}. " * bool(named) + f"{kind}: {format_number(found.low, 2)} to {format_number(found.high, 2)}."
