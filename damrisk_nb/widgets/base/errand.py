"""Earlier names of ``computation``."""

from .computation import Computation as Errand
from .computation import computations_in as errands_in
from .computation import deadline

__all__ = ["Errand", "deadline", "errands_in"]
