"""The worksheet for qualitative screening."""

from .worksheet import Screening

__all__ = ["Screening"]
