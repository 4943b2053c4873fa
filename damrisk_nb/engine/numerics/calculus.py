"""Derivatives and linear regression, on which the sensitivity measures rest."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from damrisk_nb.model.errors import InputError, shown

_STEP = float(np.finfo(float).eps ** (1 / 3))  # balances rounding against truncation in a central difference


def derivative(
    f: Callable[[Any], Any], x: ArrayLike, *, step: float = _STEP, bounds: tuple[Any, Any] = (-np.inf, np.inf)
) -> Any:
    """The derivative of a function at a number, or its partial derivatives at a point, by central differences.

    Parameters
    ----------
    f : callable
        It takes a number or an array like ``x``, and may return an array.
    x : float or array
        Where the derivative is taken.
    step : float
        The step, as a share of the size of each coordinate. At 0 it is the step itself.
    bounds : pair
        ``f`` is never called outside them. Beside one, the difference is one-sided and of the same order.

    Returns
    -------
    float or array
        In the unit of ``f`` over that of ``x``, with a row for each coordinate.

    References
    ----------
    Smith, Verification of the RMC-TotalRisk Software (USACE, draft), equation 29.

    Examples
    --------
    >>> round(float(dr.derivative(lambda x: x**3, 2)), 6)
    12.0
    """
    point = np.array(x, dtype=float, ndmin=1)
    if point.ndim > 1 or not np.isfinite(point).all():
        raise InputError("A derivative is taken at a finite number, or at a list of them. Correct the point.")
    if not 0 < step < np.inf:
        raise InputError(f"The step of {shown(step)} is not above 0. Give a share of the input, such as 1e-5.")
    lows, highs = (np.broadcast_to(np.asarray(bound, dtype=float), point.shape) for bound in bounds)

    def moved(row: int, by: float) -> np.ndarray:
        shifted = point.copy()
        shifted[row] += by
        return np.asarray(f(shifted if np.ndim(x) else float(shifted[0])), dtype=float)

    slopes = []
    for row, (at, low, high) in enumerate(zip(point, lows, highs, strict=True)):
        if not low <= at <= high or low == high:
            raise InputError(f"{shown(at)} has no room between the bounds {shown(low)} and {shown(high)}. Widen them.")
        h = min(step * (abs(at) or 1.0), (high - low) / 4)
        h = (at + h) - at  # a step that floating point can take exactly
        if low <= at - h and at + h <= high:
            slopes.append((moved(row, h) - moved(row, -h)) / (2 * h))
        else:
            h = h if at - h < low else -h
            slopes.append((4 * moved(row, h) - 3 * moved(row, 0.0) - moved(row, 2 * h)) / (2 * h))
    return np.array(slopes) if np.ndim(x) else slopes[0][()]


class Regression(NamedTuple):
    """A least-squares fit. The arrays have one entry for each input.

    ``standardized`` is a coefficient times its input's standard deviation over the output's. For independent inputs,
    its square is the input's contribution to variance.
    """

    intercept: float
    coefficients: np.ndarray
    coefficient_errors: np.ndarray
    standardized: np.ndarray
    standard_error: float  # of the residuals
    r_squared: float


def regress(x: ArrayLike, y: ArrayLike) -> Regression:
    """Fit ``y`` by a straight line in the columns of ``x``, which has one row for each observation.

    An input that never varies gets a coefficient of 0, and inputs that move as one share theirs.

    Parameters
    ----------
    x : array
        A row for each observation, and a column for each input.
    y : array
        The output of each observation.

    Returns
    -------
    Regression
        It has the intercept, coefficients, coefficient_errors, standardized coefficients, standard_error and r_squared.

    References
    ----------
    Smith, Verification of the RMC-TotalRisk Software (USACE, draft).

    Examples
    --------
    >>> dr.regress([1, 2, 3, 4], [3, 5, 7, 9]).coefficients.round(6).tolist()
    [2.0]
    """
    inputs, output = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    inputs = inputs[:, None] if inputs.ndim == 1 else inputs
    if inputs.ndim != 2 or output.shape != inputs.shape[:1]:
        raise InputError(f"x has the shape {inputs.shape} and y {output.shape}. Give x one row for each value of y.")
    if not (np.isfinite(inputs).all() and np.isfinite(output).all()):
        raise InputError("The data have missing or infinite values. Remove those rows.")
    rows, columns = inputs.shape
    if rows < columns + 2:
        raise InputError(f"{rows} observations are too few for {columns} inputs. Give at least {columns + 2}.")

    # Scaled to unit length, an input of 1e-9 is fitted as well as one of 1e6.
    centred = np.where(np.ptp(inputs, axis=0) > 0, inputs - inputs.mean(axis=0), 0.0)
    lengths = np.linalg.norm(centred, axis=0)
    lengths[lengths == 0] = 1.0
    scaled = centred / lengths
    target = output - output.mean() if np.ptp(output) > 0 else np.zeros(rows)
    u, singular, vt = np.linalg.svd(scaled, full_matrices=False)
    kept = singular > 1e-10
    inverse = vt[kept].T / singular[kept]
    solution = inverse @ (u.T @ target)[kept]

    residual, total = float(np.sum((target - scaled @ solution) ** 2)), float(target @ target)
    standard_error = float(np.sqrt(residual / (rows - kept.sum() - 1)))
    coefficients = solution / lengths
    return Regression(
        intercept=float(output.mean() - inputs.mean(axis=0) @ coefficients),
        coefficients=coefficients,
        coefficient_errors=standard_error * np.linalg.norm(inverse, axis=1) / lengths,
        standardized=solution / np.sqrt(total or 1.0),
        standard_error=standard_error,
        r_squared=1 - residual / total if total else 0.0,
    )
