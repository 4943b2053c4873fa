"""The mean over the uncertain inputs in which a component's risk as a whole is not linear.

Where risk is linear in a function, that function's mean serves. The rest become weighted columns, which the engine
works out as it does realizations. Which inputs those are follows from the study's structure alone.
"""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from damrisk_nb.engine.functions.curves import NONE, keys_of, shared_keys
from damrisk_nb.engine.numerics.arrays import Array, ratio
from damrisk_nb.engine.numerics.quadrature import Quadrature, adapt, lobatto, relative, subdivide
from damrisk_nb.engine.probability.families import normal_between
from damrisk_nb.engine.probability.sampling import Weighted, replicate_error

from .cascade import Cascade
from .compiled import Compiled
from .component import Component, Resolution

_DEVIATES = np.array([-8.0, -5, -2.5, 0, 2.5, 5, 8])
_ONE_KEY = Quadrature(points=6, tolerance=2e-5, split=2, added_panels=60)
_TOLERANCE = 2e-3  # for several keys


def nonlinear_keys(compiled: Compiled) -> frozenset[str]:
    """The keys of uncertain transforms, of links between a hazard, states, responses and losses, and of freezing."""
    curves, hazard = compiled.curves, compiled.hazard
    responses = [mode.response.curves for mode in compiled.modes]
    losses = [compiled.non_failure.curves, *(mode.of_loss for mode in compiled.modes)]
    outcomes = list(compiled.states.outcomes.values())
    roles = [
        hazard.keys.difference(*(keys_of(compiled.states.outcomes[name]) for name in hazard.cases)),
        *(keys_of(curve for each in role for curve in each) for role in (responses, losses)),
        *map(keys_of, outcomes),
        *(levels.keys for levels in compiled.states.levels.values()),
    ]
    keys = shared_keys(roles) | keys_of(compiled.axes.used_by(curves)) | _freezing_keys(compiled)
    if isinstance(hazard, Cascade):
        above = hazard.above
        keys |= nonlinear_keys(above) | keys_of([*hazard.routes, *above.axes.used_by(hazard.routes)])
        keys |= keys_of(above.curves) if hazard.factor > 1 else NONE  # the upstream failure stops at 1
    groups = [*responses, *losses, *outcomes, *(mode.of_loss + losses[0] for mode in compiled.modes)]
    while keys:  # a mean curve cannot be averaged over some keys on its own while others vary by column
        more = keys.union(*(c.nonlinear | c.limited for group in groups if keys & keys_of(group) for c in group))
        if more == keys:
            break
        keys = more
    return keys


def _freezing_keys(compiled: Compiled) -> frozenset[str]:
    """The keys of the modes whose draws decide where freezing starts."""
    found = NONE
    for row, mode in enumerate(compiled.modes if compiled.model.combination.freeze else ()):
        if keys := mode.response.curve.keys:
            extremes = compiled.with_draws(Weighted.extremes(keys))
            alone = replace(
                extremes,
                model=extremes.model.model_copy(update={"modes": compiled.model.modes[row : row + 1]}),
                modes=extremes.modes[row : row + 1],
            )
            starts = Component(alone, Resolution(levels=0)).freezing_load
            found |= NONE if (starts == starts[..., :1]).all() else keys
    return found


def points_for(keys: Collection[str], totals: Callable[[Weighted], Array], most: int) -> tuple[Weighted, float]:
    """Weighted columns on which some totals [totals, columns] have their mean, and its relative error.

    Several keys get at most about ``most`` columns.
    """
    if len(keys) > 1:
        return _sampled(keys, totals, most)
    return _refined(min(keys), totals, _ONE_KEY if most < 2**14 else replace(_ONE_KEY, tolerance=1e-8))


def _normal_rule(low: Array, high: Array) -> tuple[Array, Array]:
    t, weights, _ = lobatto(_ONE_KEY.points)
    z = low[:, None] + (high - low)[:, None] * t
    weights = weights * np.exp(-z * z / 2)
    return z, weights * (normal_between(low, high) / weights.sum(axis=1))[:, None]


def _refined(key: str, totals: Callable[[Weighted], Array], rule: Quadrature) -> tuple[Weighted, float]:
    """Panels of the key's deviate, split until they agree with their halves."""

    def estimate(low: Array, high: Array) -> Array:
        z, weights = _normal_rule(low, high)
        unique, rows = np.unique(z, return_inverse=True)
        return (totals(Weighted("mean", {key: unique}, np.ones(len(unique))))[:, rows.reshape(z.shape)] * weights).sum(
            axis=-1
        )

    panels = adapt(estimate, _DEVIATES, rule)
    sums = panels.values.sum(axis=1, keepdims=True)
    rough = (panels.errors > rule.tolerance / 20 * sums).any(axis=0)  # the others serve whole
    edges = np.union1d(panels.edges, subdivide(panels.edges, 2)[1::2][rough])
    z, weights = _normal_rule(edges[:-1], edges[1:])
    unique, rows = np.unique(z, return_inverse=True)
    weights = np.bincount(rows.ravel(), weights.ravel())
    return Weighted("mean", {key: unique}, weights / weights.sum()), relative(panels.errors.sum(axis=1), sums[:, 0])


def _sampled(keys: Collection[str], totals: Callable[[Weighted], Array], most: int) -> tuple[Weighted, float]:
    """Sobol points: half of them wide, and half around where a first, wider look found the risk."""
    count, origin = len(keys), np.zeros(len(keys))
    wide, centre = 1 + min(1.2, 3 / count), origin
    for width in (wide, 1.5 * wide):
        draws = Weighted.over(keys, min(512, most), [(origin, width), (origin, 1.0)])
        values = totals(draws)
        if values[0].any():
            break
    proposals, points = [(origin, 1 + min(0.3, 1 / count))], min(1024, most)
    for turn in range(5):
        mass = ratio(values * draws.weights, draws.mean(values)).sum(axis=0) + 1e-300
        centre = np.array([draws.z[key] for key in sorted(keys)]) @ mass / mass.sum()
        centre *= max(1 - count * (mass @ mass) / mass.sum() ** 2 / (centre @ centre + 1e-300), 0.5)  # less its noise
        draws = Weighted.over(keys, points, [*proposals, (centre, 1 + min(0.15, 0.5 / count))])
        values = totals(draws)
        error = float(replicate_error(draws.by_replicate(values)).max())
        if error < _TOLERANCE or (turn and points >= most):
            break
        points = min(4 * points, most)
    return draws, error
