"""A hazard chart on which the edges of load ranges can be dragged, or nudged by keyboard."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import traitlets

from ..base import ChartView, script


class EdgeChart(ChartView):
    """Puts a handle on each of ``edges``. ``on_move(edges, row)`` hears of a move, which never passes a neighbour."""

    _esm = script("chart.js", Path(__file__).with_suffix(".js"))

    edges = traitlets.List(traitlets.Float()).tag(sync=True)

    def __init__(self, name: str, on_move: Callable[[list[float], int], Any]) -> None:
        super().__init__(name=name)
        self._tell = on_move

    def drag(self, row: int, load: float, pixel: float) -> None:
        """Move an edge to the roundest load within about a ``pixel``, which is the load that one pixel spans."""
        if row >= len(self.edges):
            return
        digits, edges = _digits(pixel), list(self.edges)
        low, _, high = [-math.inf, *edges, math.inf][row : row + 3]
        edges[row] = round(min(max(load, low + 10**-digits), high - 10**-digits), digits) + 0.0
        if low < edges[row] < high and (edges[row] - self.edges[row]) * (load - self.edges[row]) > 0:
            self._tell(edges, row)

    def nudge(self, row: int, steps: int, pixel: float) -> None:
        if row < len(self.edges):
            self.drag(row, self.edges[row] + steps * 10 ** -_digits(pixel), pixel)

    _on_drag, _on_nudge = drag, nudge


def _digits(pixel: float) -> int:
    return -round(math.log10(pixel))
