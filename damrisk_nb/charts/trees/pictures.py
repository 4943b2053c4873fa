"""A tree, or a whole study, as a picture in one call."""

from typing import Any

from damrisk_nb.model import Component, EventTree, InputError, Study
from damrisk_nb.model.tree_site import Site

from .full_tree import FullTree
from .layout import first_folds
from .mode_tree import ModeTree
from .svg import draw


def diagram_of(source: Any, address: str = "") -> ModeTree | FullTree:
    """A lone tree, the tree at an address of a study, or the full tree of a study or of its result."""
    if isinstance(source, EventTree) or address:
        return ModeTree(Site(source, address))
    if isinstance(source, Study | Component):
        from damrisk_nb import analyze

        return FullTree(analyze(source, warn=False))
    from damrisk_nb import Result

    if not isinstance(source, Result):
        raise InputError(
            f"A {type(source).__name__} cannot be drawn as a tree. Give an EventTree, a Study or a Result."
        )
    return FullTree(source)


def tree_svg(source: Any, load: float | None = None, *, address: str = "") -> str:
    """A picture that stands alone. Without a load, a tree that depends on one is drawn at its highest."""
    diagram = diagram_of(source, address).diagram(load)
    return draw(diagram, first_folds(diagram.root)).svg()
