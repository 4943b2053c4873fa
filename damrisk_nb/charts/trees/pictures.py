"""What draws a tree, or a whole study."""

from typing import Any

from damrisk_nb.editing.tree_site import Site
from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.model import Component, EventTree, InputError, Study

from .full_tree import FullTree
from .mode_tree import ModeTree


def diagram_of(source: Any) -> ModeTree | FullTree:
    """A lone tree, or the full tree of a study or of its result."""
    if isinstance(source, EventTree):
        return ModeTree(Site(source))
    if isinstance(source, Study | Component):
        return FullTree(analyze(source, warn=False))
    if not isinstance(source, Result):
        raise InputError(
            f"A {type(source).__name__} cannot be drawn as a tree. Give an EventTree, a Study or a Result."
        )
    return FullTree(source)
