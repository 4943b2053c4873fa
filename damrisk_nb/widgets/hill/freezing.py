"""The adjusted curves, drawn with and without freezing."""

from collections.abc import Callable
from typing import Any

import altair as alt

from damrisk_nb.charts.style import COLORS, CONFIG, SHAPES
from damrisk_nb.engine.hill import Working
from damrisk_nb.widgets.base import ChartView, Columns, Html, Markup, Stack, notice, table_html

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
            title: ChartView(_curves(title), name=f"Adjusted probabilities, {title.lower()}")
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
        self._pair.layout.display = "none" if len(hill.loads) == 1 else None
        for title, way in ways.items():
            self.charts[title].stream(points=_points(way))


def _points(hill: Working) -> list[dict[str, Any]]:
    return [
        {"mode": mode, "load": load, "order": column, "curve": curve, "p": values[row, column]}
        for curve, values in (("Adjusted", hill.adjusted), ("As given", hill.unadjusted))
        for row, mode in enumerate(hill.modes)
        for column, load in enumerate(hill.loads)
    ]


def _curves(title: str) -> Any:
    by_mode: dict[str, Any] = {"shorthand": "mode:N", "sort": None, "title": None}
    colours = alt.Scale(range=list(COLORS))
    base = alt.Chart(alt.NamedData("points")).encode(
        x=alt.X("load:O", sort=None, title="Load", axis=alt.Axis(labelAngle=0, labelOverlap=True, labelLimit=110)),
        y=alt.Y("p:Q", title="Probability of breach", scale=alt.Scale(domainMin=0)),
    )
    lines = base.mark_line().encode(
        color=alt.Color(**by_mode, scale=colours, legend=None),
        order="order:Q",
        strokeDash=alt.StrokeDash("curve:N", title=None, scale=alt.Scale(range=[[1, 0], [3, 4]])),
    )
    points = base.mark_point(filled=True, size=70, opacity=1).transform_filter("datum.curve == 'Adjusted'")
    points = points.encode(
        color=alt.Color(**by_mode, scale=colours),
        shape=alt.Shape(**by_mode, scale=alt.Scale(range=list(SHAPES))),
        tooltip=["mode:N", "load:O", alt.Tooltip("p:Q", title="adjusted", format=".3~g")],
    )
    chart = (lines + points).resolve_scale(color="independent", shape="independent", strokeDash="independent")
    chart = chart.properties(title=title, width="container", height=230, datasets={"points": []})
    return chart.configure(**CONFIG).configure_legend(orient="right", labelLimit=130, labelFontSize=12)
