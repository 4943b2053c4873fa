"""Sliders for some of a study's inputs, each marked with its base case and its tipping point."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from damrisk_nb.engine.sensitivity import Input, Sensitivity
from damrisk_nb.model.numbers import format_number

from ..base import Slider, Stack, Task, close_tree
from ..base.task import Progress

Settings = Mapping[str, float]


class SliderBank(Stack):
    """``on_move(settings, address)`` hears of each move, with the value of every input that is off its base case."""

    _classes = ("dr-bank",)

    def __init__(self, sensitivity: Sensitivity, on_move: Callable[[Settings, str], None]) -> None:
        self.task = Task("Finding tipping points")
        super().__init__(self.task, layout={"grid_gap": "4px"})
        self.sensitivity, self._on_move = sensitivity, on_move
        self.sliders: dict[str, Slider] = {}
        self._settings: Settings = {}

    def offer(self, inputs: Sequence[Input]) -> None:
        """Show sliders for these inputs, in this order."""
        old = self.sliders
        self.sliders = {found.address: old.get(found.address) or self._slider(found) for found in inputs}
        self.children = (*self.sliders.values(), self.task)
        for address in old.keys() - self.sliders.keys():
            close_tree(old[address])

        self.task.start(partial(each, inputs, self.sensitivity.tipping_point), lambda _: self._mark_all(inputs))

    def show(self, settings: Settings) -> None:
        """Put the handles at these values, and the rest at the base case."""
        before, self._settings = self._settings, settings
        for address in self.sliders.keys() & {*before, *settings}:
            if before.get(address) != settings.get(address):
                self.sliders[address].value = self._position(self.sensitivity.input(address))

    def revert(self) -> None:
        for slider in self.sliders.values():
            slider.revert()

    def _position(self, found: Input) -> float:
        return self._settings.get(found.address, rounded_base(found))

    def _slider(self, found: Input) -> Slider:
        low, high = found.span
        slider = Slider(
            found.name,
            self._position(found),
            partial(self._move, found),
            low=0 if found.log else low,  # which gives the track its stop at exactly 0
            high=high,
            log=found.log,
            probability=found.kind in ("probability", "weight"),
            minimum=found.minimum,
            maximum=found.maximum,
            unit=found.unit,
            marks={"base": found.base},
            hint=_range_words(found),
        )
        slider.set_range(low, high)
        return slider

    def _move(self, found: Input, value: float) -> None:
        settings = {**self._settings, found.address: value}
        if value == rounded_base(found):
            del settings[found.address]
        self._on_move(settings, found.address)

    def _mark_all(self, inputs: Sequence[Input]) -> None:
        for found in inputs:
            self._mark(found, self.sensitivity.tipping_point(found.address))

    def _mark(self, found: Input, point: float | None) -> None:
        slider, (low, high) = self.sliders[found.address], found.span
        if point is None:
            slider.hint = f"{_range_words(found)} No value of this alone turns the verdict."
            return
        turn = "Meets" if self.sensitivity.exceeds else "Exceeds"
        side = "above" if point > found.base else "below"
        slider.hint = f"{_range_words(found)} {turn} the guideline {side} {format_number(point)}."
        if not found.log:
            room = (high - low) / 10
            low, high = min(low, _round(point - room)), max(high, _round(point + room))
        elif point > 0:
            low, high = min(low, _round(point / 3)), max(high, _round(point * 3))
        slider.set_range(max(low, found.minimum), min(high, found.maximum))
        slider.set_marks({"base": found.base, "tips": point})


def each(inputs: Sequence[Input], work: Callable[[str], Any], progress: Progress) -> None:
    """Work through the inputs one by one. A Sensitivity remembers, so the table that follows costs nothing."""
    for count, found in enumerate(inputs):
        progress(count / len(inputs))
        work(found.address)


def rounded_base(found: Input) -> float:
    """The base case as its field shows it: a mean of 0.0383333 is 0.0383, and a typed 1,690.25 stays so."""
    typed = float(f"{found.base:.6g}")
    if abs(typed - found.base) <= 1e-12 * abs(typed):
        return typed
    return float(format_number(found.base).replace(",", ""))


def _round(value: float) -> float:
    return float(format_number(value, 2).replace(",", ""))


def _range_words(found: Input) -> str:
    if found.low == found.high:
        return ""
    kind = "5th to 95th percentile" if found.stated else "Assumed range"
    return f"{kind}: {format_number(found.low, 2)} to {format_number(found.high, 2)}."
