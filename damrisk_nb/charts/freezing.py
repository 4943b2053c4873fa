"""Adjusted probabilities across the loads of a Hill worksheet, as in Figure I-5-12 of Best Practices."""

from typing import Any

from .figure import alt
from .style import COLORS, CONFIG, SHAPES


def adjusted_curves(title: str) -> Any:
    """A chart of the dataset ``points``, whose rows have a mode, load, order, curve and p."""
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
