"""An input that can be varied by one number, and the changes to a model that set it."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from damrisk_nb.model.base import as_number
from damrisk_nb.model.errors import FieldError, InputError, shown
from damrisk_nb.model.functions import SUM_TOLERANCE
from damrisk_nb.model.values import Distribution, LnNormal

Kind = Literal["probability", "factor", "shift", "loss", "weight", "correlation", "number"]

_PLAIN = {
    "Hazard factor": "How often the loads come (× the estimate)",
    "Hazard shift": "Change in the size of every load",
    "Response factor": "Chance of failure under load (× the estimate)",
    "Response shift": "Change in the load that it withstands",
    "Response": "Chance of failure under load",
    "Correlation between modes": "How far the ways of failing go together",
    "Correlation between hazards": "How far the loads come together",
}
_LOCATIONS = ("mean", "min", "mode", "max", "location", "values")  # the fields that move a distribution
_SEARCH_RATIO = 1e4  # how far above its base an unbounded factor or loss is searched
_SEARCH_WIDTHS = 20  # how many times its range an unbounded shift or number is searched, each way


class Group(Protocol):
    """Inputs that cannot be set by writing one number at their address."""

    def changes(self, values: Mapping[Any, float]) -> dict[str, Any]: ...


@dataclass(frozen=True, eq=False)
class Shares:
    """Probabilities that share a total of 1: the branches of a node, a mixture's weights or a hazard's loads.

    ``means`` has a row for each and a column for each load. ``highest`` holds the largest that each is given as.
    ``exhaustive`` says that nothing takes up the slack where they sum to 1.
    """

    addresses: Sequence[str]
    means: np.ndarray
    highest: np.ndarray
    by_load: Sequence[bool]
    exhaustive: bool

    def changes(self, values: Mapping[int, float]) -> dict[str, Any]:
        """Set some rows; a by-load row's value is a factor. The others give way, or fill in, in proportion."""
        rows = list(values)
        others = [row for row in range(len(self.addresses)) if row not in values]
        new = self.means.copy()
        for row, value in values.items():
            new[row] = np.minimum(new[row] * value, 1.0) if self.by_load[row] else value
        room, held = 1 - new[rows].sum(axis=0), new[others].sum(axis=0)
        full = self.exhaustive & (self.means.sum(axis=0) > 1 - 1e-6) & (len(self.addresses) > 1)
        if room.min() < -SUM_TOLERANCE or (not others and np.any(full & (room > 1e-6))):
            total = 1 - room[np.abs(room).argmax() if room.min() >= 0 else room.argmin()]
            raise InputError(
                f"These share a total of 1, but are set to sum to {shown(float(total))}. "
                "Change one back, and it will take up the difference."
            )
        moved = full | (held > room)
        if others and (moved.any() or np.any(self.highest[others].sum(axis=0) > room)):
            parts = np.where(held > 0, new[others] / np.where(held > 0, held, 1), 1 / len(others))
            new[others] = np.where(moved, parts * np.maximum(room, 0), new[others])
            rows += others
        return {
            self.addresses[row]: new[row].tolist() if self.by_load[row] or np.ptp(new[row]) else float(new[row, 0])
            for row in rows
        }


@dataclass(frozen=True, eq=False)
class Moved:
    """A distribution that is moved to a new centre with its spread kept, since risk may not be linear in it."""

    address: str
    distribution: Distribution
    centre: float

    @staticmethod
    def can_move(distribution: Distribution) -> bool:
        return any(field in distribution.__dict__ for field in (*_LOCATIONS, "mean_log"))

    def changes(self, values: Mapping[None, float]) -> dict[str, Any]:
        given, value = self.distribution.__dict__, values[None]
        if "mean_log" in given or isinstance(self.distribution, LnNormal):  # these are scaled, to stay above 0
            if not (ratio := value / self.centre) > 0:
                raise InputError(f"{shown(value)} cannot be the centre of a lognormal. Give a number above 0.")
            moved: dict[str, Any] = {name: given[name] * ratio for name in ("mean", "sd") if name in given}
            moved = moved or {"mean_log": given["mean_log"] + math.log10(ratio)}
        else:
            moved = {name: np.add(given[name], value - self.centre).tolist() for name in _LOCATIONS if name in given}
        return {self.address: self.distribution.replace(**moved)}


@dataclass(frozen=True)
class Input:
    """One input of a model.

    ``low`` and ``high`` are its 5th and 95th percentiles where the model has ``stated`` its uncertainty, and otherwise
    an assumed range. ``minimum`` and ``maximum`` bound what it can be while no other input moves. ``words`` are the
    names that some of its values have, such as "independent".
    """

    address: str
    label: str
    place: str
    kind: Kind
    base: float
    low: float
    high: float
    stated: bool
    minimum: float = -math.inf
    maximum: float = math.inf
    unit: str = ""
    words: tuple[tuple[str, float], ...] = ()

    @property
    def name(self) -> str:
        """The label with its place."""
        return f"{self.label} ({self.place})" if self.place else self.label

    @property
    def plain_label(self) -> str:
        """The label for a reader who does not know the words hazard, response, factor and shift."""
        if self.label in _PLAIN:
            return _PLAIN[self.label]
        if self.kind != "factor":
            return self.label
        return re.sub(r",? factor(?= \(after |$)", " (× the estimate)", self.label)

    @property
    def log(self) -> bool:
        """Whether it is best varied on a logarithmic scale."""
        return self.kind in ("probability", "factor", "loss")

    @property
    def paired(self) -> bool:
        """Whether it is one pair of a correlation matrix, whose bounds move with the other pairs."""
        return self.kind == "correlation" and not self.words

    @property
    def span(self) -> tuple[float, float]:
        """Round ends for a slider or a sweep, well beyond ``low`` and ``high``."""
        if self.log:
            centre = self.base or (1e-2 if self.kind == "probability" else 10.0)
            low, high = min(centre / 30, self.low or centre), max(centre * 10, self.high)
            low, high = 10.0 ** math.floor(math.log10(low)), 10.0 ** math.ceil(math.log10(high) - 1e-9)
            return low, min(high, self.maximum)
        if self.kind in ("weight", "correlation"):
            return self.minimum, self.maximum
        return self._widened(2.5)

    @property
    def reach(self) -> tuple[float, float]:
        """The ends of the search for a tipping point: its bounds, or far out where it has none."""
        if self.log:
            return self.minimum, min(self.maximum, _SEARCH_RATIO * (self.base or 1.0))
        return self.span if self.kind in ("weight", "correlation") else self._widened(_SEARCH_WIDTHS)

    def checked(self, value: Any) -> float:
        """The number that a value or a word gives it."""
        try:
            number = as_number(dict(self.words).get(value, value) if isinstance(value, str) else value)
        except FieldError as error:
            raise InputError(f"{self.name}: {error}") from None
        if not (self.paired or self.minimum <= number <= self.maximum):
            top = f" to {shown(self.maximum)}" if math.isfinite(self.maximum) else " up"
            raise InputError(f"{self.name}: {shown(number)} is out of range. Give a number from {self.minimum:g}{top}.")
        return number

    def _widened(self, times: float) -> tuple[float, float]:
        room = float(f"{times * (self.high - self.low or 1):.1g}")
        return max(self.base - room, self.minimum), min(self.base + room, self.maximum)
