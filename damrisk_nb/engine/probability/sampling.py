"""Where uncertain inputs get their numbers: their means, their best estimates, or a percentile in each column.

A *key* names one percentile. It is an input's address, or the link that several inputs share.
"""

import hashlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np
from scipy.special import logsumexp, ndtri

from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.sobol import REPLICATES, sobol
from damrisk_nb.model import limits
from damrisk_nb.model.base import whole_number
from damrisk_nb.model.errors import FieldError, InputError, one_of, shown

Estimate = Literal["mean", "mean_inputs", "best"]
Sampling = Literal["latin_hypercube", "monte_carlo"]
Pooling = Literal["", "limits", "rows"]
BLOCK = 10_000  # realizations in one Latin hypercube; a longer run joins several
TASK = 2_500  # realizations handed to a worker at once


@dataclass(frozen=True)
class Draws:
    """Every input at its mean, or at its best estimate. A subclass gives some keys a normal deviate in each column."""

    estimate: Estimate = "mean"

    @property
    def size(self) -> int:
        return 1

    @property
    def rough(self) -> bool:
        """Whether the columns are realizations, which need about 0.5% and not the engine's full accuracy."""
        return False

    def deviates(self, key: str) -> Array | None:
        return None

    def varies(self, keys: Collection[str]) -> bool:
        """Whether any of these keys differs from column to column."""
        return False

    def pooled(self, values: Array, step: Pooling) -> Array:
        """The input to a step that is not linear. Only ``Weighted`` columns change it."""
        return values

    def mean(self, values: Array) -> Array:
        """The mean over the columns."""
        return values.mean(axis=-1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Weighted(Draws):
    """Weighted points for some keys, with the others at their means: for the mean of what is not linear in them.

    The columns are ``replicates`` equal runs, each a whole estimate, so that their spread gives an error. With
    ``pooling``, the inputs to that kind of step are replaced by their means, which shows what the step itself does.
    """

    z: Mapping[str, Array] = field(default_factory=dict)
    weights: Array = field(default_factory=lambda: np.ones(1))
    replicates: int = 1
    pooling: Pooling = ""

    __eq__, __hash__ = object.__eq__, object.__hash__

    @classmethod
    def over(cls, keys: Collection[str], points: int, proposals: Sequence[tuple[Array, float]] = ()) -> "Weighted":
        """Evenly spaced deviates for one key; or Sobol points, from normals of the given centres and widths."""
        if len(keys) == 1:
            z = ((np.arange(points) + 0.5) * 17 / points - 8.5).reshape(-1, 4).T.reshape(1, -1)
            return cls._of(keys, z, -(z[0] ** 2) / 2, 4)
        proposals = proposals or [(np.zeros(len(keys)), 1 + min(0.35, 1 / len(keys)))]
        normal = ndtri(sobol(len(keys), points // REPLICATES // len(proposals), 0))
        z = np.concatenate([centre[:, None] + width * normal for centre, width in proposals], axis=-1)
        z = np.concatenate(z, axis=-1)
        densities = [-(((z.T - centre) / width) ** 2 / 2 + np.log(width)).sum(axis=1) for centre, width in proposals]
        return cls._of(keys, z, -(z * z).sum(axis=0) / 2 - logsumexp(densities, axis=0), REPLICATES)

    @classmethod
    def extremes(cls, keys: Collection[str]) -> "Weighted":
        """A few points, not for a mean but to find how far a function reaches: all keys together, and some apart."""
        apart = np.random.default_rng(0).choice([-6.0, 6], (len(keys), 12 * (len(keys) > 1)))
        z = np.hstack([np.tile([-6.0, -3, -1, 1, 3, 6], (len(keys), 1)), apart])
        return cls._of(keys, z, np.zeros(z.shape[1]), 1)

    @classmethod
    def of(cls, draws: "Sampled", keys: Collection[str]) -> "Weighted":
        """Realizations of some keys, as equally weighted points."""
        return cls("mean", {key: draws.deviates(key) for key in keys}, np.full(draws.size, 1 / draws.size))

    @classmethod
    def _of(cls, keys: Collection[str], z: Array, log_weights: Array, replicates: int) -> "Weighted":
        weights = np.exp(log_weights - log_weights.max()).reshape(replicates, -1)
        weights /= replicates * weights.sum(axis=1, keepdims=True)
        return cls("mean", dict(zip(sorted(keys), z, strict=True)), weights.ravel(), replicates)

    @property
    def size(self) -> int:
        return len(self.weights)

    def deviates(self, key: str) -> Array | None:
        return self.z.get(key)

    def varies(self, keys: Collection[str]) -> bool:
        return any(self.deviates(key) is not None for key in keys)

    def pooled(self, values: Array, step: Pooling) -> Array:
        if step != self.pooling or values.shape[-1] == 1:
            return values
        return np.repeat(self.by_replicate(values), self.size // self.replicates, axis=-1)

    def mean(self, values: Array) -> Array:
        return values if values.shape[-1] == 1 else (values @ self.weights)[..., None]

    def by_replicate(self, values: Array) -> Array:
        """Each replicate's mean, on the last axis."""
        if values.shape[-1] == 1:
            return np.repeat(values, self.replicates, axis=-1)
        runs = values.reshape(*values.shape[:-1], self.replicates, -1)
        return np.einsum("...rc,rc->...r", runs, self.weights.reshape(self.replicates, -1) * self.replicates)

    def columns(self, chosen: Array, weights: Array) -> "Weighted":
        """Some of the columns, with new weights."""
        return replace(self, z={key: z[chosen] for key, z in self.z.items()}, weights=weights, replicates=1)


def replicate_error(estimates: Array) -> Array:
    """Twice the standard error of the mean of replicates (the last axis), as a share of that mean."""
    count = estimates.shape[-1]
    error = 2 * estimates.std(axis=-1, keepdims=True) / np.sqrt(max(count - 1, 1))
    return error / (np.abs(estimates.mean(axis=-1, keepdims=True)) + 1e-300)


class Streams:
    """The normal deviates of a whole run, kept one block at a time. Only the seed and a key decide that key's.

    ``sources`` gives the keys whose streams some others take, as an alternative's moved inputs do.
    """

    def __init__(
        self, realizations: int, seed: int, sampling: Sampling, sources: Mapping[str, str] | None = None
    ) -> None:
        try:
            self.realizations = whole_number(realizations, 1, limits.REALIZATIONS)
        except FieldError as error:
            raise FieldError(error.reason, ("realizations",)) from None
        if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"The seed is {shown(seed)}. Give a whole number, 0 or more.")
        self.seed, self.sampling = int(seed), one_of("sampling", sampling, get_args(Sampling))
        self._sources = sources or {}
        self._kept: dict[str, tuple[int, Array]] = {}

    def block(self, key: str, block: int) -> Array:
        if self._kept.get(key, (None,))[0] != block:
            size = min(BLOCK, self.realizations - block * BLOCK)
            digest = hashlib.sha256(self._sources.get(key, key).encode()).digest()
            random = np.random.default_rng([self.seed, block, int.from_bytes(digest[:16])])
            u = random.random(size)
            if self.sampling == "latin_hypercube":
                u = (random.permutation(size) + u) / size
            self._kept[key] = block, ndtri(np.clip(u, 1e-16, 1 - 1e-16))
        return self._kept[key][1]

    def batches(self, size: int, start: int = 0, stop: int | None = None) -> Iterator["Sampled"]:
        """Batches of about that size, or less. Their sizes divide a task, and so a block."""
        stop = self.realizations if stop is None else stop
        size = max(each for each in (1, 2, 5, 10, 25, 50, 125, 250, 500, 1250, TASK) if each <= max(size, 1))
        return (Sampled("mean", self, np.arange(at, min(at + size, stop))) for at in range(start, stop, size))


@dataclass(frozen=True, eq=False)
class Sampled(Draws):
    """Some realizations of a run, all from one block, with their deviates stretched by ``width``."""

    streams: Streams = field(default_factory=lambda: Streams(1, 0, "latin_hypercube"))
    rows: Array = field(default_factory=lambda: np.zeros(1, dtype=int))
    width: float = 1.0

    __eq__, __hash__ = object.__eq__, object.__hash__

    @classmethod
    def pilot(cls, size: int, seed: int = 0, width: float = 1.0) -> "Sampled":
        """Fixed realizations, on which the work for any run can be planned."""
        return cls("mean", Streams(size, seed, "latin_hypercube"), np.arange(size), width)

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def rough(self) -> bool:
        return True

    def deviates(self, key: str) -> Array:
        return self.width * self.streams.block(key, int(self.rows[0]) // BLOCK)[self.rows % BLOCK]

    def varies(self, keys: Collection[str]) -> bool:
        return bool(keys)
