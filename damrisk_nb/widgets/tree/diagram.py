"""A tree to look at, without the means to edit it."""

from typing import Any

import traitlets

from damrisk_nb.charts.trees import diagram_of

from ..base import Panel
from .canvas import Canvas


class TreeDiagram(Panel):
    """Draws an event tree at a load, or the full event tree of a study.

    Parameters
    ----------
    source : EventTree, Study or Result
        What to draw.
    load : float, optional
        The load at which a tree's figures are given, in the unit of its loads. The default is its highest.
    height : int
        The height of the drawing, in pixels.

    Attributes
    ----------
    value, load
        The source and the load, which can be assigned.

    Examples
    --------
    >>> "Sum of the ends" in dr.widgets.TreeDiagram(dr.example()).svg()
    True
    """

    value = traitlets.Any()
    load = traitlets.Float(None, allow_none=True)

    def __init__(self, source: Any, load: float | None = None, *, height: int = 360) -> None:
        self._canvas = Canvas(lambda: self._tree.sheets(self.load), height=height)
        super().__init__(self._canvas)
        self.show(source, load)

    def show(self, source: Any, load: float | None = None) -> None:
        """Set ``value`` and ``load`` together."""
        with self.hold_trait_notifications():
            self.value, self.load = source, load

    def svg(self) -> str:
        """The picture, as it is folded now."""
        return self._canvas.file("SVG")[1].decode()

    @traitlets.validate("value")
    def _read(self, proposal: Any) -> Any:
        self._tree = diagram_of(proposal.value)
        return proposal.value

    @traitlets.observe("value", "load")
    def _draw(self, _change: Any) -> None:
        self._canvas.show(self._tree.diagram(self.load))
