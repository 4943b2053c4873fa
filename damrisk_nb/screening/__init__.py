"""Qualitative screening of potential failure modes, after the FERC workshop slides "Qualitative Risk Analysis"."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .assessment import assess
from .categories import (
    consequence_category,
    fatality_rate,
    flood_severity,
    likelihood_category,
    matrix_colour,
)
from .example import example
from .placement import from_study
from .promotion import promote
from .register import FailureMode, Reach, Register
from .saving import load, save
from .tables import reach_table, register_table

if TYPE_CHECKING:
    from ..reports.register import export

__all__ = [
    "FailureMode", "Reach", "Register", "assess", "consequence_category", "example", "export",
    "fatality_rate", "flood_severity", "from_study", "likelihood_category", "load", "matrix_colour", "promote",
    "reach_table", "register_table", "save",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """`export` is offered here, but lives with the other reports."""
    if name != "export":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module("damrisk_nb.reports.register").export
