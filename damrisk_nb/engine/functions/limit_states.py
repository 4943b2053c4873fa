"""The probability that a limit state is at most 0, by line sampling (Koutsourelakis, Pradlwarter and Schuëller, 2004).

The variables are worked in their normal deviates. Each likely way to fail gives a direction, and owns the part of the
space that is nearest to it. The probability is exact along each line in that direction, and Sobol points average the
lines, so a small probability is as accurate as a large one. Arrays of deviates are [variables, ..., points].
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy.special import ndtr, ndtri

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array, quiet
from damrisk_nb.engine.numerics.crossings import crossings
from damrisk_nb.engine.numerics.sobol import REPLICATES, sobol
from damrisk_nb.engine.probability.sampling import Draws, Weighted, replicate_error
from damrisk_nb.model.errors import InputError

from .averaging import Costly, Points, in_chunks, size_of
from .curves import Conditions, Curve, Knots, combine, derived
from .ordinates import expression_of, undefined, variables_of
from .scope import Place, Scope

_ALONG = np.r_[-8.5, -5, np.arange(-3, 9.1, 1.0), 12, 18, 36]  # deviates at which a line is searched for its crossings
_DIRECTIONS = 4  # ways to fail that are followed
_LINES = (16, 128, 1024)  # in each replicate; more are tried until the error is small
_TOLERANCE = 4e-3


def limit_state(function: model.LimitState, place: Place, scope: Scope) -> Curve:
    own = place._replace(key=place.address, shared=False)
    return _compiled(function, own, scope.afresh(draws=Draws(), responses=(), shared_losses=()))


@lru_cache(maxsize=64)
def _compiled(function: model.LimitState, place: Place, scope: Scope) -> Curve:
    """It depends on no draw, so every realization shares one curve."""
    lines = _Lines(function, place, scope)
    margin = lines.margin
    if not margin.keys:
        knots = [Knots(margin, np.zeros((1, 1)))]
        return combine(lambda g: (g <= 0).astype(float), [derived(lines.checked_margin, [margin])], knots=knots)
    costly = Costly(lambda points: lines.probability(points)[:1], [margin], scope, 1e-4, deviates=True)
    like = Curve(
        margin.at, margin.reads, tuple(k for k in margin.knots if isinstance(k.axis, str)), open_ended=margin.open_ended
    )
    errors = [lambda at: costly.error(at, lambda points: lines.probability(points)[1:])]
    return derived(lambda at: np.minimum(costly.at(at)[0], 1), [like], errors=errors)


class _Lines:
    def __init__(self, function: model.LimitState, place: Place, scope: Scope) -> None:
        self._function, self._place, self._scope = function, place, scope
        self._variables = variables_of(function, place, scope.afresh(draws=Draws("best")))
        self.margin = expression_of(function, self._variables)
        self._keys = sorted(self.margin.keys)

    def checked_margin(self, conditions: Conditions) -> Array:
        margin = self.margin.at(conditions)
        if np.isnan(margin).any() and not conditions.lenient:
            raise undefined(self._place, self._variables, conditions, np.isnan(margin))
        return margin

    def probability(self, points: Points) -> Array:
        """The probability's normal deviate and its relative error, [2, points]."""
        return in_chunks(self._either_way, points, 32)

    def _either_way(self, points: Points) -> Array:
        """Where the expression is undefined, it must not matter whether that counts as failure."""
        undefined_somewhere: list[bool] = []
        found = self._solve(points, 1.0, undefined_somewhere)
        if any(undefined_somewhere):
            gap = ndtr(self._solve(points, -1.0, [])[0]) - ndtr(found[0])
            if (gap > 1e-10 + 0.01 * ndtr(found[0])).any():
                where = ", ".join(
                    f"{name or 'the load'} is {values[gap.argmax()]:.6g}" for name, values in points.items()
                )
                raise InputError(
                    f'The limit state "{self._place.address or self._function.expression}" is undefined with a '
                    f"probability of {gap.max():.2g}{f', where {where}' * bool(where)}. Keep what is under a root, a "
                    'logarithm or a power from going below 0, as in "sqrt(max(depth, 0))", or use a bounded '
                    "distribution."
                )
        return found

    def _solve(self, points: Points, if_undefined: float, seen: list[bool]) -> Array:
        def margin(z: Array, which: Array) -> Array:
            """At deviates [variables, ..., which points]."""
            flat = z.reshape(len(z), -1)
            draws = Weighted("mean", dict(zip(self._keys, flat, strict=True)), np.ones(flat.shape[1]))
            curve = expression_of(
                self._function, variables_of(self._function, self._place, self._scope.afresh(draws=draws))
            )
            at = {name: np.broadcast_to(values[which], z.shape[1:]).reshape(1, -1) for name, values in points.items()}
            values = np.broadcast_to(curve.at(Conditions(at, lenient=True)), (1, flat.shape[1])).reshape(z.shape[1:])
            seen.append(bool(np.isnan(values).any()))
            return np.nan_to_num(values, nan=if_undefined) if seen[-1] else values

        count, every = len(self._keys), np.arange(size_of(points))
        side = np.where(margin(np.zeros((count, len(every))), every) > 0, 1.0, -1.0)  # the rarer side is integrated

        def rare_side(z: Array, which: Array = every) -> Array:
            values = margin(z, which)
            return side[which] * np.where(values == 0, -1e-300, values)

        directions, distances = _directions(rare_side, count, len(every))
        found, rough = np.zeros((2, len(every))), every
        for lines in _LINES if count > 1 else (0,):
            for some in np.array_split(rough, len(rough) * lines // 1024 + 1):
                if len(some):
                    means = _along_lines(
                        partial(rare_side, which=some), directions[..., some], distances[:, some], lines
                    )
                    p = np.clip(np.where(side[some, None] > 0, means, 1 - means), 0, 1)
                    rarer = np.clip(ndtri(np.clip(means.mean(axis=-1), 0, 1)), -38.5, 38.5)
                    found[:, some] = side[some] * rarer, replicate_error(p)[:, 0]
            rough = np.flatnonzero((found[1] > _TOLERANCE) & (found[0] > -6.7))
        return found


def _unit(z: Array) -> Array:
    return z / np.maximum(np.linalg.norm(z, axis=0), 1e-300)


@quiet
def _directions(margin: Callable[[Array], Array], count: int, points: int) -> tuple[Array, Array]:
    """Directions [variables, ways, points] to the nearest failures, and their distances; infinite for unused ways."""
    if count == 1:
        return np.array([[[1.0], [-1.0]]]).repeat(points, axis=2), np.zeros((2, points))
    rays = np.hstack([np.eye(count), -np.eye(count), _unit(ndtri(sobol(count, 16, 1, 1)[0]))])
    z = np.repeat(np.hstack([np.zeros((count, 1)), 4 * rays])[..., None], points, axis=2)
    steps = 1e-3 * np.hstack([np.zeros((count, 1)), np.eye(count)])[..., None, None]
    tried = [z[:, 1:]]
    for turn in range(10):  # Hasofer and Lind's iteration toward the nearest point of failure, with shortening steps
        values = margin(z[:, None] + steps)
        slope = (values[1:] - values[0]) / 1e-3
        target = np.nan_to_num(
            slope * ((slope * z).sum(axis=0) - values[0]) / (slope * slope).sum(axis=0), posinf=0, neginf=0
        )
        target *= np.minimum(1, 10 / np.maximum(np.linalg.norm(target, axis=0), 1e-300))
        z = np.where(target.any(axis=0), z + (target - z) / (1 + max(turn - 3, 0) / 2), z)
        tried += [z] * (turn in (0, 9))
    rays = _unit(np.concatenate(tried[::-1], axis=1))
    rays[0] += ~rays.any(axis=0)
    reach = np.arange(0, 13.0)[:, None, None]
    hits = crossings(lambda t: margin(rays[:, None] * t), reach, np.zeros((1, 1)), 4)
    far = np.where(hits > 0, hits, 14.0).min(axis=0, initial=14.0) + 1e-6 * np.arange(rays.shape[1])[:, None]
    directions: list[Array] = []
    distances: list[Array] = []
    while len(distances) < _DIRECTIONS:
        nearest, distance = far.argmin(axis=0)[None], far.min(axis=0)
        if distances:  # a way that is ten thousand times less likely than the first is left to the others' lines
            distance = np.where((distance < 14) & (distance**2 < distances[0] ** 2 + 18), distance, np.inf)
            if not np.isfinite(distance).any():
                break
        directions.append(np.take_along_axis(rays, nearest[None], axis=1))
        distances.append(distance)
        # A failure beyond the plane through this one belongs to the same way.
        far = np.where(far * (rays * directions[-1]).sum(axis=0) > 0.85 * np.minimum(distance, 14) - 1e-3, np.inf, far)
    return np.concatenate(directions, axis=1), np.array(distances)


@quiet
def _along_lines(margin: Callable[[Array], Array], directions: Array, distances: Array, lines: int) -> Array:
    """Each replicate's probability [points, replicates] that the margin is below 0."""
    count, replicates = len(directions), REPLICATES if lines else 1
    normal = np.concatenate(ndtri(sobol(count, lines, 0)), axis=1)[..., None] if lines else np.zeros((count, 1, 1))
    total = np.zeros((normal.shape[1], distances.shape[1]))
    for way, (direction, distance) in enumerate(zip(directions.swapaxes(0, 1)[:, :, None], distances, strict=True)):
        starts = normal - direction * (normal * direction).sum(axis=0)
        low = np.full(total.shape, -np.inf)
        for other in (other for other in range(len(distances)) if other != way):  # the line's stretch in its own part
            rival = directions[:, other, None]
            border = ((starts * rival).sum(axis=0) - distances[other] + distance) / (
                1 - (rival * direction).sum(axis=0)
            )
            low = np.where(np.isfinite(distances[other]), np.fmax(low, border), low)

        def along(t: Array, starts: Array = starts, direction: Array = direction) -> Array:
            return margin(starts[:, None] + direction[:, None] * t)

        grid = (_ALONG if lines else np.r_[np.arange(0, 9.01, 0.125), 12, 18, 36])[:, None, None]
        roots = crossings(along, grid, np.zeros((1, 1)), 16 if lines else 40, 1e-6 if lines else 1e-12)
        failing = along(grid[:1])[0] < 0
        entering = np.where(failing, -1, 1) * (-1) ** np.arange(len(roots))[:, None, None] * (roots > grid[0])
        mass = failing * ndtr(-low) + (entering * ndtr(-np.maximum(roots, low))).sum(axis=0)
        total += np.where(np.isfinite(distance), mass, 0)
    return total.reshape(replicates, -1, total.shape[1]).mean(axis=1).T
