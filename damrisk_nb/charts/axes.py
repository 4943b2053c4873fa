"""Axes with fixed ends, whose numbers are written as everywhere else in the package."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Self

from damrisk_nb.model.errors import InputError, shown, suggest
from damrisk_nb.model.numbers import format_number

Ends = Sequence[float]
Domain = Sequence[Ends | None]

SCALES = ("linear", "log", "normal")
MOST_DECADES = 10  # of an axis that chooses its own ends; what lies below is listed as off the chart
_PROBABILITIES = (*(10.0**k for k in range(-12, 0)), 0.5, 0.9, 0.99, 0.999)
_deviate = NormalDist().inv_cdf


@dataclass(frozen=True)
class Axis:
    """``normal`` is a probability scale: its data are drawn as normal deviates, which ``place`` gives."""

    title: str
    low: float
    high: float
    scale: str = "linear"
    reverse: bool = False
    percent: bool = False

    def __post_init__(self) -> None:
        if self.scale not in SCALES:
            raise InputError(f"{shown(self.scale)} is not a scale. {suggest(self.scale, SCALES)}")
        if not (self.low < self.high and self.admits(self.low) and self.admits(self.high)):
            raise InputError(
                f"{shown(self.low)} to {shown(self.high)} is not a range for a {self.scale} axis. Give the lower end "
                "first, above 0 on a log scale, and between 0 and 1 on a normal one."
            )

    @classmethod
    def around(
        cls, title: str, values: Iterable[float], scale: str = "linear", ends: Ends | None = None, **options: Any
    ) -> Self:
        """An axis with these ``ends``, or else with round ones that hold the values."""
        if ends is not None:
            return cls(title, float(ends[0]), float(ends[1]), scale, **options)
        kept = [float(value) for value in values if _admits(scale, value)] or [0.1, 0.5]
        low, high = min(kept), max(kept)
        if scale == "log":
            top = math.ceil(math.log10(high) - 1e-9)
            bottom = min(max(math.floor(math.log10(low) + 1e-9), top - MOST_DECADES), top - 1)
            low, high = _power(bottom), _power(top)
        elif scale == "normal":
            low = max((p for p in _PROBABILITIES[:-1] if p <= low * (1 + 1e-9)), default=_PROBABILITIES[0])
            high = min((p for p in _PROBABILITIES if p >= high * (1 - 1e-9) and p > low), default=_PROBABILITIES[-1])
        else:
            if high - low <= 1e-9 * abs(high):
                low, high = (min(0, 2 * low), max(0, 2 * high)) if high else (0, 1)
            step = _round_step((high - low) / 10)
            low, high = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
        return cls(title, low, high, scale, **options)

    @classmethod
    def close_around(cls, title: str, values: Iterable[float], margin: float = 0.0) -> Self:
        """A log axis that need not end on a decade. ``margin`` is the share of its length left free at each end."""
        kept = [value for value in values if _admits("log", value)] or [1.0]
        high = max(kept)
        low = max(min(kept), high / 10**MOST_DECADES)
        room = max((high / low) ** (margin / (1 - 2 * margin)), 1.05)
        return cls(title, low / room, high * room, "log")

    def admits(self, value: float) -> bool:
        """Whether the scale has a place for the value, within the ends or not."""
        return _admits(self.scale, value)

    def holds(self, value: float) -> bool:
        slack = 1e-9 * (self.high - self.low if self.scale == "linear" else abs(value))
        return self.admits(value) and self.low - slack <= value <= self.high + slack

    def clip(self, value: float) -> float:
        return min(max(float(value), self.low), self.high)

    def place(self, value: float) -> float:
        """A value as the chart's data hold it."""
        return _deviate(value) if self.scale == "normal" else float(value)

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        low, at, high = (math.log(x) if self.scale == "log" else self.place(x) for x in (self.low, value, self.high))
        return (high - at if self.reverse else at - low) / (high - low)

    def encode(self, field: str) -> dict[str, Any]:
        """The Vega-Lite channel for a field, without the axis, which ``style.figure`` draws."""
        return {"field": field, "type": "quantitative"}

    def channel(self, field: str, pixels: float, spacing: float) -> dict[str, Any]:
        """The channel that sets the scale and draws the axis, with labels at least ``spacing`` pixels apart."""
        named, minor = self._ticks(pixels / spacing)
        places = [self.place(value) for value in named]
        texts = [f"{format_number(100 * value)}%" if self.percent else self._text(value) for value in named]
        row = f"indexof({json.dumps(places)}, datum.value)"
        axis = {
            "title": self.title or None,
            "values": sorted([*places, *map(self.place, minor)]),
            "labelExpr": f"{json.dumps(texts)}[{row}] || ''",
            "gridOpacity": {"condition": {"test": f"{row} < 0", "value": 0.35}, "value": 1},
        }
        scale = {
            "type": "log" if self.scale == "log" else "linear",
            "domain": [self.place(self.low), self.place(self.high)],
            "reverse": self.reverse,
            "nice": False,
            **({} if self.scale == "log" else {"zero": False}),
        }
        return {**self.encode(field), "scale": scale, "axis": axis}

    def _text(self, value: float) -> str:
        if self.scale == "log" and self.low < 1e-3 and value < 1:
            return f"{value:.3E}".replace(".000", "").replace("00E", "E").replace("E-0", "E-")  # one style an axis
        return format_number(value, 6)

    def _ticks(self, room: float) -> tuple[list[float], list[float]]:
        """Ticks with labels, of which about ``room`` fit, and ticks without."""
        if self.scale == "linear" or (self.scale == "log" and self.high < 4 * self.low):
            step = _round_step((self.high - self.low) / max(min(room, 8) / (1 + (self.scale == "log") / 2), 2))
            steps = range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1)
            return [float(f"{count * step:.12g}") for count in steps], []
        if self.scale == "normal":
            named: list[float] = []
            inside = [p for p in _PROBABILITIES if self.holds(p)]
            for p in reversed(inside):
                if not named or abs(self.share(p) - self.share(named[-1])) * room >= 0.6:
                    named.append(p)
            return named, [p for p in inside if p not in named]
        decades = math.log10(self.high / self.low)
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        digits = (1, 2, 5) if (decades < 2.5 and 3 * decades <= room + 1) or decades < 1 else (1,)
        stride = math.ceil(decades / max(room * 1.4, 1))
        every = [(d, k) for k in powers for d in (range(1, 10) if decades <= 7 else [1]) if self.holds(_power(k, d))]
        named = [_power(k, d) for d, k in every if d in digits and k % stride == 0]
        return named, [_power(k, d) for d, k in every if _power(k, d) not in named]


def _admits(scale: str, value: float) -> bool:
    return math.isfinite(value) and (scale == "linear" or (value > 0 and (scale == "log" or value < 1)))


def _power(exponent: int, digit: int = 1) -> float:
    return float(f"{digit}e{exponent}")


def _round_step(least: float) -> float:
    exponent = math.floor(math.log10(least))
    return next(step for digit in (1, 2, 5, 10) if (step := _power(exponent, digit)) >= least * (1 - 1e-9))
