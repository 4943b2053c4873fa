"""The event tree builder, and the drawing alone."""

from .builder import EventTreeBuilder
from .diagram import TreeDiagram

__all__ = ["EventTreeBuilder", "TreeDiagram"]
