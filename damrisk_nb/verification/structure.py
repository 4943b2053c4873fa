"""What happens to one component in each simulated year (the verification report's Algorithms 1, 2, 3 and 5)."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from ..model import ByState
from .sampling import FARTHEST, Array, Curve, Reader, capacities, peak_loads, pick, tabulate

_CERTAIN = 1 - 1e-12
_RAREST = 1e-12  # no simulation is long enough to meet a load beyond this probability


class Copula:
    """Uniform draws whose normal deviates have a given correlation."""

    def __init__(self, dependence: Any, count: int) -> None:
        words = {"independent": 0.0, "positive": 1.0, "negative": -1 / max(count - 1, 1)}
        matrix = np.array(np.broadcast_to(words.get(dependence, dependence), (count, count)), dtype=float)
        np.fill_diagonal(matrix, 1)
        self.count, self.independent = count, bool((matrix == np.eye(count)).all())
        if not self.independent:
            variances, directions = np.linalg.eigh(matrix)
            self._root = directions * np.sqrt(np.where(variances > 1e-9, variances, 0))

    def draw(self, rng: np.random.Generator, years: int) -> Array:
        shape = self.count, years
        return rng.random(shape) if self.independent else ndtr(self._root @ rng.standard_normal(shape))


def combined(rule: str, losses: Array, counted: Array) -> Array:
    """Each year's loss from the rows that count in it, or 0 where none does."""
    if rule == "minimum":
        return np.where(counted.any(axis=0), losses.min(axis=0, where=counted, initial=np.inf), 0)
    if rule == "maximum":
        return losses.max(axis=0, where=counted, initial=0)
    total = losses.sum(axis=0, where=counted)
    return total if rule == "additive" else total / np.maximum(counted.sum(axis=0), 1)


class Events(NamedTuple):
    """One entry a year, but for ``by_mode``: each mode's count of failures, with joint ones shared equally."""

    failed: Array
    flooded: Array
    loss: Array
    non_failure: Array
    by_mode: Array


def _hazard_given(reader: Reader) -> Any:
    """The hazard that holds in the reader's outcome, so that its kind can be told."""
    hazard = reader.component.hazard
    while isinstance(hazard, ByState) and not hazard.shift and hazard.factor == 1:
        hazard = hazard.functions[reader.row_of(hazard)]
    return hazard


class Structure:
    """A component in one outcome of all its states."""

    def __init__(self, reader: Reader, at_capacity: bool = False, own_draw: bool = True) -> None:
        """``own_draw`` says that no other component's load depends on this one's."""
        self.reader, self.at_capacity = reader, at_capacity
        self.component = component = reader.component
        self.combination = component.combination
        self.copula = Copula(self.combination.dependence, len(component.modes))
        self.responses = [reader.curve(mode.response, "response", mode.name) for mode in component.modes]
        self.ends = [reader.ends(mode.response, mode) for mode in component.modes]
        self.non_failure = reader.loss(component.non_failure)
        self.hazard = _hazard_given(reader)
        self.upstream: Structure | None = None
        if self.hazard.kind == "cascade":
            known = {each.name: reader.given[each.name] for each in reader.hypotheses}
            self.upstream = Structure(replace(reader, component=self.hazard.upstream, given=known))
        self.routed = own_draw and self.hazard.factor == 1

    @cached_property
    def _peaks(self) -> Curve:
        coarse = bool(self.upstream) and self._separate_loads() is None
        return peak_loads(self.reader.curve(self.hazard, "hazard"), coarse)

    def loads(self, u: Array, rng: np.random.Generator) -> Array:
        """Each year's peak load, or NaN. Below another dam, that dam's year is simulated first."""
        if not (self.upstream and self.routed):
            return self._peaks(u)
        loads = self.upstream.loads(u, rng)
        loaded = ~np.isnan(loads)
        breached = self.upstream.failures(loads[loaded], rng)[0].any(axis=0)
        loads[loaded] = np.where(breached, *self._routes(loads[loaded]))
        return loads

    def _routes(self, loads: Array) -> list[Array]:
        assert self.upstream
        hazard, curve = self.hazard, self.upstream.reader.curve
        return [curve(route, "transform")(loads) + hazard.shift for route in (hazard.breach, hazard.no_breach)]

    def _separate_loads(self) -> Array | None:
        """The only loads that can occur, if the hazard is a list of them."""
        hazard = self.hazard
        if self.upstream and (above := self.upstream._separate_loads()) is not None:
            return np.unique(self._routes(above))
        return np.array(hazard.x) + hazard.shift if hazard.kind == "loads" else None

    @cached_property
    def _capacities(self) -> list[Curve]:
        highest = self._peaks(np.array([1 - _RAREST]))[0]
        modes = zip(self.responses, self.component.modes, strict=True)
        return [capacities(response, highest, mode.name) for response, mode in modes]

    def _probabilities(self, loads: Array) -> Array:
        return np.array([response(loads) for response in self.responses]).reshape(len(self.responses), len(loads))

    @cached_property
    def _freezing_load(self) -> float:
        """The first load at which a mode is certain to fail."""

        def likeliest(x: Array) -> Array:
            return self._probabilities(x).max(axis=0, initial=0)

        separate = self._separate_loads()
        loads = tabulate(likeliest)[0] if separate is None else separate
        for _ in range(5 if separate is None else 1):
            certain = np.flatnonzero(likeliest(loads) >= _CERTAIN)
            if not len(certain):
                return np.inf
            loads = np.linspace(loads[max(certain[0] - 1, 0)], loads[certain[0]], 200)
        return float(loads[-1])

    def _held(self, loads: Array) -> Array:
        return np.minimum(loads, self._freezing_load) if self.combination.freeze else loads

    def failures(self, loads: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Which modes fail in each year, and the percentiles of their capacities: each [modes, years]."""
        p, method, years = self._probabilities(self._held(loads)), self.combination.method, len(loads)
        u = self.copula.draw(rng, years)
        failed, rows = u < p, np.arange(len(p))[:, None]
        if method == "joint" or len(p) < 2:
            return failed, u
        if method == "competing":
            strengths = np.full(p.shape, np.inf)
            for row, capacity in enumerate(self._capacities):
                strengths[row, failed[row]] = capacity(u[row, failed[row]])
            return failed & (rows == strengths.argmin(axis=0)), u
        # One mode takes the year. Under common cause the union is never worked out: it is that some mode has failed.
        fails = failed.any(axis=0) if method == "common_cause" else rng.random(years) < p.sum(axis=0)
        chosen, within = pick(p, rng.random(years))
        return fails & (rows == chosen), within * p

    def events(self, peaks: Array, rng: np.random.Generator) -> Events:
        failed, percentiles = self.failures(peaks, rng)
        scenario = rng.random(len(peaks))  # day or night, say, for all of the component's losses
        non_failure, losses = self.non_failure(peaks, scenario), np.zeros(failed.shape)
        for row, (shares, ends) in enumerate(self.ends):
            years = np.flatnonzero(failed[row])
            held = self._held(peaks[years])
            at = held if self.combination.freeze_consequences else peaks[years]
            if self.at_capacity:
                capacity = self._capacities[row](percentiles[row, years])
                at = np.where(capacity > -FARTHEST, np.minimum(capacity, at), at)  # else it fails at any load
            chosen = pick(shares(held), rng.random(len(years)))[0]
            for end, its_loss in enumerate(ends):
                losses[row, years[chosen == end]] = its_loss(at[chosen == end], scenario[years[chosen == end]])
        loss = combined(self.combination.consequences, np.maximum(losses, non_failure), failed)
        fails = np.asarray(failed.any(axis=0))
        by_mode = (failed[:, fails] / failed[:, fails].sum(axis=0)).sum(axis=1)
        return Events(fails, fails | self._overtopped(peaks), loss, non_failure, by_mode)

    def _overtopped(self, peaks: Array) -> Array:
        component = self.component
        if component.top is None:
            return np.zeros(len(peaks), dtype=bool)
        levels = {transform.name: transform.function for transform in component.transforms}
        level = self.reader.curve(levels[component.top_axis], "transform")(peaks) if component.top_axis else peaks
        return level >= component.top
