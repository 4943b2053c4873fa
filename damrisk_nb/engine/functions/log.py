"""What the engine noticed while it worked. It is collected apart from the curves, which never change."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from damrisk_nb.engine.numerics.arrays import Array


@dataclass
class Log:
    warnings: dict[str, None] = field(default_factory=dict)  # that hold whatever is drawn
    about_means: dict[str, str] = field(default_factory=dict)  # warnings on the mean inputs, one for each subject
    events: dict[str, Array] = field(default_factory=dict)  # what happened, and in which columns
    loads: dict[str, tuple[float, float]] = field(default_factory=dict)  # between which loads an event happened
    inputs: dict[str, Array] = field(default_factory=dict)  # the value drawn for each key

    def warn(self, message: str) -> None:
        self.warnings[message] = None

    def note(self, happened: Array, event: str, about_means: str = "", loads: Array | None = None) -> None:
        """Count an event by column. ``about_means`` is the warning if it happened to the mean inputs."""
        if not happened.any():
            return
        columns = np.asarray(happened.reshape(-1, happened.shape[-1]).any(axis=0))
        self.events[event] = self.events.get(event, False) | columns
        if about_means and len(columns) == 1:
            self.about_means[event] = about_means
        if loads is not None:
            loads, happened = np.broadcast_arrays(loads, happened)
            low, high = self.loads.get(event, (np.inf, -np.inf))
            self.loads[event] = min(low, loads[happened].min()), max(high, loads[happened].max())

    def include(self, other: "Log") -> None:
        """Add what was noticed in compiling other functions."""
        self.warnings |= other.warnings
        self.about_means |= other.about_means
        self.events |= other.events
        self.inputs = {**self.inputs, **other.inputs, **self.inputs}

    def counts(self, columns: int) -> Counter[str]:
        return Counter({event: int(np.broadcast_to(at, columns).sum()) for event, at in self.events.items()})

    def on_means(self) -> list[str]:
        """The warnings for a result at the mean inputs."""
        found = [*self.warnings, *self.about_means.values()]
        for event, (low, high) in self.loads.items():
            first, last = f"{low:.6g}", f"{high:.6g}"
            where = f"a load of {first}" if first == last else f"loads from {first} to {last}"
            found.append(f"At {where}, {event}.")
        return found


def counted(events: Counter[str], realizations: int) -> tuple[str, ...]:
    """Warnings from the sum of some batches' ``counts``."""
    return tuple(f"In {times:,} of {realizations:,} realizations, {event}." for event, times in events.items())
