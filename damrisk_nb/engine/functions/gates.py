"""The gates of a fault tree. Correlated parts share one normal factor (Best Practices, A-8.7 and A-8.10)."""

from collections.abc import Sequence
from functools import singledispatch

import numpy as np
from scipy.special import bdtrc

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array, quiet, stack
from damrisk_nb.engine.probability.common_factor import sharpness_of
from damrisk_nb.engine.probability.copula import CommonFactor, Copula, Independent, Perfect
from damrisk_nb.model.gates import Gate

from .curves import NONE, Curve, combine, keys_of, shared_keys
from .scope import Scope, unknown_kind


def gate(function: Gate, parts: Sequence[Curve], scope: Scope) -> Curve:
    """The probability that a gate fails, from those of its parts."""
    count, rho = getattr(function, "count", 1), function.correlation
    linear = count == 1 and (rho == 0 or len(parts) == 1)
    sharpness = sharpness_of(int(np.ceil(count * len(parts))), counted=isinstance(function, model.AtLeast))
    copula: Copula = Independent() if rho == 0 else Perfect() if rho == 1 else CommonFactor(rho, sharpness)

    def fails(*p: Array) -> Array:
        inputs = stack(p) if linear else scope.draws.pooled(stack(p), "limits")
        return np.minimum(copula.average(lambda q: _independent(function, q)[None], np.minimum(inputs, 1))[0], 1)

    return combine(
        fails, parts, nonlinear=shared_keys(p.keys for p in parts), limited=NONE if linear else keys_of(parts)
    )


@singledispatch
def _independent(function: Gate, p: Array) -> Array:
    """The gate's probability, if its parts [parts, ...] fail independently."""
    raise unknown_kind(function, "gate")


@_independent.register
@quiet
def _series(function: model.Series, p: Array) -> Array:
    """With a count, the length effect of Appendix P, equation 21."""
    return -np.expm1(function.count * np.log1p(-p).sum(axis=0))


@_independent.register
def _parallel(function: model.Parallel, p: Array) -> Array:
    return p.prod(axis=0)


@_independent.register
def _at_least(function: model.AtLeast, p: Array) -> Array:
    if len(p) == 1:
        return bdtrc(function.k - 1, function.count, p[0])
    at_least = np.zeros((function.k + 1, *p.shape[1:]))  # of the parts so far, at least 0, 1, ... k fail
    at_least[0] = 1
    for each in (each for each in p for _ in range(function.count)):
        at_least[1:] += each * (at_least[:-1] - at_least[1:])
    return at_least[-1]
