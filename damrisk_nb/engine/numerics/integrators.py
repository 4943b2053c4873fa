"""The engine's integrators, for any function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from damrisk_nb.model.errors import InputError, one_of

from .arrays import Array
from .quadrature import GAUSS, SIMPSON, adapt, inner_nodes, lobatto
from .sobol import replicated, sobol


class Integral(NamedTuple):
    """``error`` is absolute: an estimate of the rule's, or for Sobol points a standard error."""

    value: float
    error: float
    evaluations: int
    converged: bool


def integrate(
    f: Callable[[Array], Any],
    bounds: Any,
    *,
    method: Literal["gauss", "simpson", "sobol"] = "gauss",
    tolerance: float = 1e-8,
    seed: int = 0,
) -> Integral:
    """Integrate a function of arrays to a relative tolerance.

    Parameters
    ----------
    f : callable
        It takes an array of points. Under ``sobol``, the array has a row for each dimension.
    bounds : pair, or sequence of pairs
        ``(a, b)``, or under ``sobol`` one such pair for each dimension.
    method : {"gauss", "simpson", "sobol"}
        The first two are adaptive, in one dimension. ``sobol`` stops at about a million points.
    tolerance : float
        The relative error to aim for.
    seed : int
        Chooses the Sobol points.

    Returns
    -------
    Integral
        It has the value, its absolute error, the number of evaluations, and whether it converged.

    References
    ----------
    Smith, Verification of the RMC-TotalRisk Software (USACE, draft).

    Examples
    --------
    >>> round(dr.integrate(lambda x: x**2, (0, 3)).value, 6)
    9.0
    """
    one_of("method", method, ("gauss", "simpson", "sobol"))
    box = np.atleast_2d(np.asarray(bounds, dtype=float))
    if box.shape[1:] != (2,) or not np.isfinite(box).all() or (box[:, 0] >= box[:, 1]).any():
        raise InputError(f"The bounds are {bounds}. Give finite pairs (a, b), with a below b.")
    if len(box) > 1 and method != "sobol":
        raise InputError(f'"{method}" works in one dimension. Use "sobol" for {len(box)}.')
    count = 0

    def values(x: Array) -> Array:
        nonlocal count
        count += x.shape[-1]
        y = np.broadcast_to(np.asarray(f(x), dtype=float), x.shape[-1:])
        if not np.isfinite(y).all():
            raise InputError(f"The function is not finite at {x[..., ~np.isfinite(y)][..., 0]}. Move the bounds.")
        return y

    if method == "sobol":
        width = np.diff(box)

        def means(points: int) -> Array:
            return np.array(
                [values(box[:, :1] + width * u).mean() * width.prod() for u in sobol(len(box), points, seed)]
            )

        value, error = replicated(means, tolerance, 2**10, 2**17)
        return Integral(float(value), float(error), count, bool(error <= tolerance * abs(value)))
    rule = replace(GAUSS if method == "gauss" else SIMPSON, tolerance=tolerance / 10)

    def estimate(low: Array, high: Array) -> Array:
        x = inner_nodes(low, high, rule.points)
        return values(x.ravel()).reshape(x.shape) @ lobatto(rule.points)[1] * (high - low)

    panels = adapt(estimate, np.linspace(*box[0], 8), rule)  # type: ignore[call-overload]
    converged = panels.errors.max() <= tolerance * np.abs(panels.values).sum()
    return Integral(float(panels.values.sum()), float(panels.errors.sum()), count, bool(converged))
