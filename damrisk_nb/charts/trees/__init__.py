"""Event trees as engineers draw them. Not part of the public contract."""

from .pictures import diagram_of

__all__ = ["diagram_of"]
