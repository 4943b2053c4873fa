"""A sequence of alternatives: the path of the total down the f-N chart, and the risk left against the money spent."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.numbers import format_number

from .axes import Axis
from .guides import GuidelineOption
from .labels import Labels, Name, text_layers, under_points
from .lines import PlottedCurve, draw, keep_off
from .points import FnPlot
from .style import ACCENT, check_size, described, figure, footer, layer, listed

if TYPE_CHECKING:
    from altair import LayerChart

_START = "As it stands"
_MOST_LABELS = 15
_MONEY = ((1e9, "billions"), (1e6, "millions"), (1e3, "thousands"))


def staging(
    steps: Any, *, guideline: GuidelineOption = None, title: str = "", width: int = 440, height: int = 380
) -> "LayerChart":
    """The f-N chart of each dam's total, from where it stands through each step of a sequence.

    Parameters
    ----------
    steps : pandas.DataFrame
        What ``sequence`` returned.
    guideline : str, Guideline or False, optional
        The one to draw. The default is the one that the steps were judged by, if they share one.
    title : str, optional
    width, height : int, optional
        Of the plot, in pixels.

    Returns
    -------
    altair.LayerChart

    Examples
    --------
    >>> chart = dr.charts.staging(dr.sequence(dr.example()))
    """
    from .figure import figure_of

    about = _about(steps)
    dams = list(dict.fromkeys(steps["dam"])) or list(about["points"])
    points, paths = [], []
    for dam in dams:
        own = steps[steps["dam"] == dam]
        path = [about["points"][dam], *zip(own["conditional_mean"], own["failure_probability"], strict=True)]
        names = [dam if len(dams) > 1 else _START, *map("{}. {}".format, own["step"], own["alternative"])]
        points += [{"label": name, "n": n, "f": f} for name, (n, f) in zip(names, path, strict=True)]
        paths.append(path)
    plot = FnPlot(points, about["guideline"] or False if guideline is None else guideline, width=width, height=height)
    plot.paths = paths
    if not about["of_lives"]:
        plot.x = replace(plot.x, title=f"{about['measure']}, N")
    return figure_of(plot.specification(title))


def spending(steps: Any, *, title: str = "", width: int = 440, height: int = 260) -> "LayerChart":
    """The incremental risk that is left after each step of a sequence, against the money spent so far.

    Parameters
    ----------
    steps : pandas.DataFrame
        What ``sequence`` returned, for one dam or many.
    title : str, optional
    width, height : int, optional
        Of the plot, in pixels.

    Returns
    -------
    altair.LayerChart

    Examples
    --------
    >>> chart = dr.charts.spending(dr.sequence(dr.example()))
    """
    check_size(width, height)
    about = _about(steps)
    rows = [row for row in steps.itertuples() if not math.isnan(row.spent)]
    most = max((row.spent for row in rows), default=0.0)
    size, word = next(((size, f", in {word}") for size, word in _MONEY if most >= 2 * size), (1.0, ""))
    line = [(0.0, about["start"]), *((row.spent / size, row.remaining) for row in rows)]
    texts = [_START, *(f"{row.step}. {row.alternative}" for row in rows)]
    cost = "Building cost" if about["spending"] == "capital_cost" else "Cost a year"
    x = Axis.around(f"{cost} so far{word}", [0, 1.05 * most / size])
    risk = "Expected lives lost a year" if about["of_lives"] else f"{about['measure']} a year"
    y = Axis.around(risk, [0, *(1.08 * left for _, left in line)])
    layers, data, _, notes = draw([PlottedCurve("", line)], x, y, "")
    labels = Labels(x, y, width, height)
    for point in line:
        labels.reserve(point, 5)
    keep_off(labels, [PlottedCurve("", line)])
    names = [Name(point, text, 5) for point, text in zip(line[:_MOST_LABELS], texts, strict=False)]
    key, bare = labels.name(names)
    data["points"] = [
        {"x": spent, "y": left, "about": f"{text}: {format_number(spent * size)} spent, {format_number(left)} left"}
        for (spent, left), text in zip(line, texts, strict=True)
    ]
    place = {"x": x.encode("x"), "y": y.encode("y"), **described()}
    layers += [
        *under_points(),
        layer("points", "point", place, fill=ACCENT, stroke=ACCENT, size=60, opacity=1),
        *text_layers(),
    ]
    notes.append(listed("No room to label", [texts[row] for row in bare]))
    notes.append(listed("No cost is given for", list(steps["alternative"][steps["spent"].isna()])))
    data |= labels.datasets | footer([], notes, width, numbered=key)
    return figure(layers, data, x, y, title=title, width=width, height=height)


def _about(steps: Any) -> dict[str, Any]:
    if "spending" not in getattr(steps, "attrs", {}):
        raise InputError(f"Expected the table that sequence returns, but found {shown(steps)}.")
    return steps.attrs
