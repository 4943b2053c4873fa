"""Event trees as engineers draw them. Not part of the public contract."""

from .pictures import diagram_of, tree_svg

__all__ = ["diagram_of", "tree_svg"]
