"""Which inputs matter: one at a time at the mean (``Sensitivity``), and together in a simulation (``importance``)."""

from .inputs import Input
from .one_way import Sensitivity
from .variance import importance

__all__ = ["Input", "Sensitivity", "importance"]
