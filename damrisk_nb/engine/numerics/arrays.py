"""The array type, and the scales on which tables are straight."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

Array = NDArray[Any]

TINY = 1e-16  # stands for 0 on a log or normal scale
quiet = np.errstate(all="ignore")  # a decorator: infinite deviates and empty branches of `where` are meant


def to_scale(y: Any, scale: str) -> Any:
    if scale == "linear":
        return y
    y = np.where(y <= 0, TINY, y)
    return np.log(y) if scale == "log" else ndtri(np.minimum(y, 1 - TINY))


def from_scale(t: Any, scale: str) -> Any:
    if scale == "linear":
        return t
    y = np.exp(t) if scale == "log" else ndtr(t)
    y = np.where(np.abs(y - TINY) < 1e-12 * TINY, 0.0, y)
    return y if scale == "log" else np.where(y >= 1 - 2 * TINY, 1.0, y)
