"""Where uncertain inputs get their numbers: their means, their best estimates, or a percentile for each key."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any, Literal, get_args

import numpy as np
from scipy.special import ndtri

from damrisk_nb.engine.functions.curves import Curve, constant
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.integrators import sobol
from damrisk_nb.model import limits
from damrisk_nb.model.base import whole_number
from damrisk_nb.model.errors import FieldError, InputError, one_of, shown
from damrisk_nb.model.values import Distribution, Percentiles, Pert, Triangular

from . import distributions

Sampling = Literal["latin_hypercube", "monte_carlo"]
BLOCK = 10_000  # realizations in one Latin hypercube; a longer run joins several
TASK = 2_500  # realizations handed to a worker at once


class Draws:
    """Means, or best estimates. A subclass gives a normal deviate for each realization of some keys."""

    size = 1
    sampled = False  # whether the columns are realizations that a user sees

    def __init__(self, best: bool = False) -> None:
        self.best = best
        self.warnings: dict[str, str] = {}
        self.events: dict[str, Array] = {}  # what happened, and in which realizations
        self.inputs: dict[str, Array] = {}

    @property
    def at_means(self) -> bool:
        return type(self) is Draws and not self.best

    def deviates(self, key: str) -> Array | None:
        return None

    def warn(self, message: str) -> None:
        self.warnings[message] = message

    def note(self, happened: Array, event: str, warning: str = "") -> None:
        """Count an event by realization (the last axis), or warn that it happened to the means."""
        if happened.any():
            if self.sampled:
                columns = np.asarray(happened.reshape(-1, happened.shape[-1]).any(axis=0))
                self.events[event] = self.events.get(event, columns) | columns
            elif warning:
                self.warn(warning)

    def counts(self) -> Counter[str]:
        return Counter({event: int(np.broadcast_to(at, self.size).sum()) for event, at in self.events.items()})

    def values(self, rows: Sequence[Any], key: str, address: str, low: float = -np.inf, high: float = np.inf) -> Array:
        """An array [rows, realizations]. One percentile drives all the rows, and each stays within the bounds."""
        uncertain = [row for row, value in enumerate(rows) if isinstance(value, Distribution)]
        z = self.deviates(key) if uncertain else None
        if z is None:
            return np.array([self._central(value, address, low, high) for value in rows])[:, None]
        drawn = np.empty((len(rows), len(z)))
        groups: dict[str, list[int]] = {}
        for row, value in enumerate(rows):
            if isinstance(value, Percentiles):
                drawn[row] = distributions.law(value).quantile(z)
            elif isinstance(value, Pert):
                drawn[row] = distributions.pert_draws(value, z)
            elif isinstance(value, Distribution):
                groups.setdefault(value.kind, []).append(row)
            else:
                drawn[row] = distributions.mean(value)
        for kind, group in groups.items():
            columns = {
                name: np.array([[getattr(rows[row], name)] for row in group]) for name in rows[group[0]].__dict__
            }
            drawn[group] = distributions.law_of(kind, **columns).quantile(z)
        self.note((drawn < low) | (drawn > high), f'a draw of "{address}" was clipped to {_range(low, high)}')
        np.clip(drawn, low, high, out=drawn)
        self.inputs.setdefault(key, drawn[uncertain].mean(axis=0))
        return drawn

    def _central(self, value: Any, address: str, low: float, high: float) -> float:
        if isinstance(value, float):
            return value
        if self.best:
            return min(max(distributions.best(value), low), high)
        clipped = distributions.mean(value, low, high)
        inside = isinstance(value, str) or (isinstance(value, Triangular) and low <= value.min and value.max <= high)
        if not inside and abs((free := distributions.mean(value)) - clipped) > 1e-3 * abs(clipped):
            self.warnings.setdefault(  # one for a whole table
                address,
                f'"{address}" can fall outside {_range(low, high)}. Clipping moves a mean from {free:.4g} to '
                f"{clipped:.4g}. A bounded distribution avoids this.",
            )
        return clipped


def counted(events: Counter[str], realizations: int) -> tuple[str, ...]:
    """Warnings from the sum of some batches' ``counts``."""
    return tuple(f"In {times:,} of {realizations:,} realizations, {event}." for event, times in events.items())


def _range(low: float, high: float) -> str:
    return f"the range {low:g} to {high:g}" if high < np.inf else f"the range from {low:g} up"


class Sampled(Draws):
    """Realizations `start` to `stop` of a run. Each key has its own stream, which only the seed and the key decide."""

    sampled = True

    def __init__(self, run: "Streams", start: int, stop: int) -> None:
        super().__init__()
        self.run, self.start, self.size = run, start, stop - start

    def deviates(self, key: str) -> Array:
        block, offset = divmod(self.start, BLOCK)
        return self.run.block(key, block)[offset : offset + self.size]


class Streams:
    """The normal deviates of a whole run, kept one block at a time."""

    def __init__(self, realizations: int, seed: int, sampling: Sampling) -> None:
        try:
            self.realizations = whole_number(realizations, 1, limits.REALIZATIONS)
        except FieldError as error:
            raise FieldError(error.reason, ("realizations",)) from None
        if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"The seed is {shown(seed)}. Give a whole number, 0 or more.")
        self.seed, self.sampling = int(seed), one_of("sampling", sampling, get_args(Sampling))
        self._kept: dict[str, tuple[int, Array]] = {}

    def block(self, key: str, block: int) -> Array:
        if self._kept.get(key, (None,))[0] != block:
            size = min(BLOCK, self.realizations - block * BLOCK)
            random = np.random.default_rng(
                [self.seed, block, int.from_bytes(hashlib.sha256(key.encode()).digest()[:16])]
            )
            u = random.random(size)
            if self.sampling == "latin_hypercube":
                u = (random.permutation(size) + u) / size
            self._kept[key] = block, ndtri(np.clip(u, 1e-16, 1 - 1e-16))
        return self._kept[key][1]

    def batches(self, size: int, start: int = 0, stop: int | None = None) -> Iterator[Sampled]:
        """Batches of about that size, or less. Their sizes divide a task, and so a block."""
        stop = self.realizations if stop is None else stop
        size = max(each for each in (1, 2, 5, 10, 25, 50, 125, 250, 500, 1250) if each <= max(size, 1))
        return (Sampled(self, at, min(at + size, stop)) for at in range(start, stop, size))


class Averaging(Draws):
    """Quadrature points for some keys, with the others at their means: for a mean that is not linear in those keys."""

    def __init__(self, keys: Collection[str], points: int = 4096, width: float = 1) -> None:
        """Several keys take that many Sobol points, drawn `width` times as wide; one takes a quarter, evenly spaced."""
        super().__init__()
        if len(keys) == 1:
            z, width = np.linspace(-8.5, 8.5, points // 4 + 1)[None], np.inf
        else:
            z = width * ndtri(sobol(len(keys), points, 0, 1)[0]) if keys else np.empty((0, 1))
        exponents = (z * z).sum(axis=0) * (width**-2 - 1) / 2
        self.weights = np.exp(exponents - exponents.max())
        self.weights /= self.weights.sum()
        self.size, self._z = z.shape[1], dict(zip(sorted(keys), z, strict=True))

    @classmethod
    def extremes(cls, keys: Collection[str]) -> "Averaging":
        """A few points, not for a mean but to find how far a function reaches: all keys together, and some apart."""
        draws = cls(())
        apart = np.random.default_rng(0).choice([-6.0, 6], (len(keys), 12 * (len(keys) > 1)))
        z = np.hstack([np.tile([-6.0, -1, 1, 6], (len(keys), 1)), apart])
        draws.size, draws._z = z.shape[1], dict(zip(sorted(keys), z, strict=True))
        return draws

    def deviates(self, key: str) -> Array | None:
        return self._z.get(key)

    def mean(self, values: Array) -> Array:
        return values if values.shape[-1] == 1 else (values @ self.weights)[..., None]

    def mean_curve(self, curve: Curve) -> Curve:
        def at(x: Array) -> Array:
            pieces = [x[i : i + 256].reshape(-1, 1) for i in range(0, len(x), 256)]
            return np.concatenate([np.broadcast_to(self.mean(curve.at(p)), p.shape) for p in pieces]).reshape(x.shape)

        if curve.rows is not None and curve.grid is None:
            return constant(self.mean(curve.rows), curve.keys)
        return Curve(at, curve.knots, curve.keys, span=curve.span)

    def noise(self, curve: Curve) -> Curve:
        """Half the gap between the means of the two halves of the Sobol points, relative to their mean."""

        def at(x: Array) -> Array:
            values = (np.broadcast_to(curve.at(load[None]), (1, self.size)) for load in x)
            weights = self.weights.reshape(2, -1)
            halves = np.array([np.average(each.reshape(2, -1), 1, weights) for each in values])
            return np.abs(np.diff(halves)) / (halves.sum(axis=1, keepdims=True) + 1e-300)

        return Curve(at)
