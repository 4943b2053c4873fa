"""Altair charts, each a plain function of a result. They draw without a network, and save as SVG or PNG."""

from .bars import contributions, importance, tornado
from .exceedance import fn_curve
from .lines import curves, hazard, sweep
from .points import fn
from .spread import histogram
from .steps import spending, staging

__all__ = [
    "contributions",
    "curves",
    "fn",
    "fn_curve",
    "hazard",
    "histogram",
    "importance",
    "spending",
    "staging",
    "sweep",
    "tornado",
]
