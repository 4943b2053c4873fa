"""The Hill worksheet: the common cause adjustment, with its working shown."""

from .worksheet import HillWorksheet

__all__ = ["HillWorksheet"]
