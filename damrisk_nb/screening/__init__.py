"""Qualitative screening of potential failure modes, after the FERC workshop slides "Qualitative Risk Analysis"."""

from .assessment import assess
from .categories import (
    consequence_category,
    fatality_rate,
    flood_severity,
    likelihood_category,
    matrix_colour,
)
from .example import example
from .register import FailureMode, Reach, Register
from .saving import export, load, save
from .studies import from_study, promote
from .tables import reach_table, register_table

__all__ = [
    "FailureMode", "Reach", "Register", "assess", "consequence_category", "example", "export",
    "fatality_rate", "flood_severity", "from_study", "likelihood_category", "load", "matrix_colour", "promote",
    "reach_table", "register_table", "save",
]  # fmt: skip
