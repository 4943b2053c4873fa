"""The adjusted curves, drawn with and without freezing."""

from collections.abc import Callable
from typing import Any

from damrisk_nb.charts.freezing import adjusted_curves
from damrisk_nb.methods.hill import Working
from damrisk_nb.widgets.base import ChartView, Columns, Html, Markup, Stack, notice, set_visible, table_html

from .working import split

_WHY = Markup(
    "<p><b>Floods rise slowly.</b> Once a mode is certain to breach, the dam never sees a higher load, so modes that "
    "need one should not gain a share. Freezing holds every adjusted probability from that load on.</p>"
    "<p><b>Earthquakes peak in seconds,</b> before any breach can relieve the load. Every mode feels the peak, so do "
    "not freeze (Hill et al., 2003; chapter I-5).</p>"
)


class Freezing(Stack):
    def __init__(self, current: Callable[[], Working]) -> None:
        self._current, self._words = current, Html()
        self.charts = {
            title: ChartView(adjusted_curves(title), name=f"Adjusted probabilities, {title.lower()}")
            for title in ("Not frozen", "Frozen")
        }
        self._pair = Columns(*self.charts.values())
        super().__init__(self._words, self._pair)
        self.refresh()

    def refresh(self) -> None:
        hill = self._current()
        ways = dict(zip(self.charts, (hill.with_freezing(False), hill.with_freezing(True)), strict=True))
        start = hill.certain_from
        if len(hill.loads) == 1:
            state = "Freezing needs several loads. Add some, or start from the example “A rising flood”."
        elif start is None:
            state = "No mode reaches a probability of 1, so freezing changes nothing here."
        else:
            certain = hill.modes[int(hill.unadjusted[:, start].argmax())]
            state = f"{certain} is certain to breach at {hill.loads[start]}, so freezing starts there."
        in_use = "Frozen" if hill.component.combination.freeze else "Not frozen"
        rows = [[f"{title} (in use)" if title == in_use else title, *way.after] for title, way in ways.items()]
        self._words.show(split(notice(state) + table_html(["", "AFP", "ALL"], rows, label="Freezing"), _WHY))
        set_visible(self._pair, len(hill.loads) > 1)
        for title, way in ways.items():
            self.charts[title].stream(points=_points(way))


def _points(hill: Working) -> list[dict[str, Any]]:
    return [
        {"mode": mode, "load": load, "order": column, "curve": curve, "p": values[row, column]}
        for curve, values in (("Adjusted", hill.adjusted), ("As given", hill.unadjusted))
        for row, mode in enumerate(hill.modes)
        for column, load in enumerate(hill.loads)
    ]
