"""The builder of whole studies."""

from .builder import StudyBuilder

__all__ = ["StudyBuilder"]
