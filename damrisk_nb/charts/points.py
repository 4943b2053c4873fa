"""The f-N chart (Best Practices in Dam and Levee Safety Risk Analysis, A-8.16)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from damrisk_nb.model.numbers import format_number

from .axes import Axis, Domain
from .cases import Bounds, RiskPoint, percentiles, read_cases, read_marks
from .guides import USUAL, GuidelineOption, Guides, chosen, corners, loss_title
from .labels import Labels, Name, text_layers, under_points
from .style import (
    ACCENT,
    COLORS,
    INK,
    MUTED,
    SHAPES,
    Entry,
    Rows,
    check_size,
    described,
    footer,
    layer,
    listed,
    nth,
    own,
    specification,
)

if TYPE_CHECKING:
    from altair import LayerChart

_LOADINGS = ("static", "hydrologic", "seismic")
_MOST_LABELS = 60
_CROWD = 100  # more points than this are drawn small and faint, so that the guideline shows through


def fn(
    cases: Any,
    *,
    guideline: GuidelineOption = None,
    adjusted: bool = False,
    modes: bool = True,
    marks: Mapping[str, Any] | None = None,
    bounds: Bounds | str = (5, 95),
    cloud: bool = True,
    domain: Domain | None = None,
    title: str = "",
    width: int = 440,
    height: int = 380,
) -> "LayerChart":
    """Annual failure probability against life loss, for each mode and the total.

    Parameters
    ----------
    cases : Result, Simulation, dict of them by name, or table
        A table has the columns label, f (a year) and n.
    guideline : str, Guideline or False, optional
        The default is the study's own.
    adjusted : bool, optional
        Whether the modes are adjusted for overlap. The total always is.
    modes : bool, optional
        Without them, each case is one point.
    marks : dict, optional
        More points by name, as results or as (N, f).
    bounds : pair of float, str or None, optional
        The percentiles of a simulation's error bars, or words for those of a table.
    cloud : bool, optional
        Whether a simulation's first 1,000 realizations are drawn.
    domain : pair of pairs, optional
        Fixes the axes, as ((lowest x, highest x), (lowest y, highest y)).
    title : str, optional
    width, height : int, optional
        Of the plot, in pixels.

    Returns
    -------
    altair.LayerChart

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, section 16.

    Examples
    --------
    >>> chart = dr.charts.fn(dr.analyze(dr.example()))
    """
    from .figure import figure_of

    plot = FnPlot(cases, guideline, adjusted, modes, marks, bounds, cloud, domain, width, height)
    return figure_of(plot.specification(title))


@dataclass
class _Dot:
    point: RiskPoint
    name: str  # in full, for the pointer and the notes
    label: str
    color: str
    shape: str
    fill: str
    radius: float = 5
    leads: bool = False  # as a total or a mark does, among the labels


class FnPlot:
    """The chart's data apart from Altair, so that a slider can stream ``datasets()`` alone."""

    def __init__(
        self,
        cases: Any,
        guideline: GuidelineOption = None,
        adjusted: bool = False,
        modes: bool = True,
        marks: Mapping[str, Any] | None = None,
        bounds: Bounds | str = (5, 95),
        cloud: bool = True,
        domain: Domain | None = None,
        width: int = 440,
        height: int = 380,
    ) -> None:
        check_size(width, height)
        self._cases, self._size = read_cases(cases, adjusted, bounds, cloud), (width, height)
        self._entries: list[Entry] = []
        self.paths: list[list[tuple[float, float]]] = []  # points, as (N, f), that are joined in order
        self._dots = self._style(modes) + [
            _Dot(point, point.label, point.label, INK, "cross", "white", leads=True) for point in read_marks(marks)
        ]
        first = self._cases[0].source
        limits = chosen(guideline, first)
        places = [(dot.point.n, dot.point.f) for dot in self._dots if dot.point.n > 0 and dot.point.f > 0]
        for bar in (dot.point for dot in self._dots if dot.point.n_bar and dot.point.f_bar and dot.point.total):
            places += zip(bar.n_bar or (), bar.f_bar or (), strict=True)
        reach = [(n * k, min(f * k, 1)) for n, f in places for k in (0.85, 1.15)] + corners(limits) or USUAL
        n_ends, f_ends = domain or (None, None)
        self.x = Axis.around(loss_title(first), (n for n, _ in reach), "log", n_ends)
        self.y = Axis.around("Annual failure probability, f", (f for _, f in reach), "log", f_ends)
        self._guides = Guides(limits, self.x, self.y)
        self._meaning = self._explain(modes and first is not None, adjusted, bounds)

    def specification(self, title: str = "") -> dict[str, Any]:
        width, height = self._size
        return specification(self._layers(), self.datasets(), self.x, self.y, title=title, width=width, height=height)

    def _layers(self) -> list[dict[str, Any]]:
        crowded = len(self._dots) > _CROWD
        place = {"x": self.x.encode("n"), "y": self.y.encode("f")}
        span = {**place, "x2": {"field": "n2"}, "y2": {"field": "f2"}}
        paint = {"shape": own("shape"), "fill": own("fill"), "stroke": own("color"), "size": own("size")}
        cloud = layer("cloud", "point", place, shape=own("shape"), fill=own("color"), stroke=None, size=12, opacity=0.2)
        return [
            *self._guides.layers(cloud, *under_points()),
            layer("bars", "rule", span, color=own("color"), strokeWidth=own("weight")),
            layer(
                "points",
                "point",
                {**place, **described()},
                **paint,
                strokeWidth=0.5 if crowded else 1.5,
                opacity=0.5 if crowded else 1,
            ),
            *text_layers(),
        ]

    def datasets(self) -> dict[str, Rows]:
        shown = [dot for dot in self._dots if self._holds(dot.point.n, dot.point.f)]
        if len(self._dots) > _CROWD:
            shown = [replace(dot, radius=dot.radius / 2) for dot in shown]
        labels = Labels(self.x, self.y, *self._size)
        for dot in shown:
            labels.reserve((dot.point.n, dot.point.f), dot.radius + 1)
        bars = [bar for dot in shown for bar in self._bars(dot, labels)]
        for start, end in (pair for path in self.paths for pair in pairwise(path)):
            if self._holds(*start) and self._holds(*end):
                labels.avoid([start, end])
                bars.append({"n": start[0], "f": start[1], "n2": end[0], "f2": end[1], "color": ACCENT, "weight": 1.8})
        self._guides.label_limits(labels)
        ranked = sorted(
            (d for d in shown if d.label), key=lambda d: (not d.leads, not d.point.total, -d.point.n * d.point.f)
        )
        most = _MOST_LABELS // 3 if len(self._dots) > _CROWD else _MOST_LABELS
        names = [Name((d.point.n, d.point.f), d.label, d.radius, d.radius > 6, d.leads) for d in ranked[:most]]
        key, unplaced = labels.name(names)
        bare = [f"{dot.name} ({_values(dot.point)})" for dot in (*(ranked[row] for row in unplaced), *ranked[most:])]
        self._guides.label_diagonals(labels)
        cloud, cloud_note = self._cloud()
        notes = [self._meaning, cloud_note, *self._guides.notes, *self._missing(), listed("No room to label", bare)]
        return {
            **self._guides.datasets,
            **labels.datasets,
            **footer(self._entries + self._guides.entries, notes, self._size[0], numbered=key),
            "cloud": cloud,
            "bars": bars,
            "points": [_row(dot) for dot in sorted(shown, key=lambda dot: -dot.radius)],
        }

    def _style(self, modes: bool) -> list[_Dot]:
        """One case is keyed by loading, and several by case. Totals alone need no key: each bears its name."""
        several = len(self._cases) > 1
        keyed = several and (modes or any(case.cloud for case in self._cases))
        dots: list[_Dot] = []
        for row, case in enumerate(self._cases):
            color, shape = (nth(COLORS, row), nth(SHAPES, row)) if keyed else (ACCENT, "circle")
            if keyed:
                self._entries.append(Entry(case.name, color, shape))
            for point in case.points:
                name = f"{point.label} ({case.name})" if several else point.label
                if point.total and not modes and case.name:
                    dots.append(_Dot(point, case.name, case.name, color, shape, color, 6))
                elif point.total:
                    paint = (color, shape, color, 7) if several else (INK, "diamond", INK, 8)
                    dots.append(_Dot(point, name, name, *paint, leads=True))
                elif modes and several:
                    twins = [dot.point for dot in dots if dot.point.label == point.label]
                    label = "" if any(_near(point, twin) for twin in twins) else name if twins else point.label
                    for dot in dots:  # once a mode has moved, each of its points names its case
                        if label and dot.label == point.label:
                            dot.label = dot.name
                    dots.append(_Dot(point, name, label, color, shape, "transparent", 4.5))
                elif modes:
                    dots.append(self._by_loading(point))
        self._entries.sort(key=lambda entry: 0 if keyed else COLORS.index(entry.color))
        return dots

    def _by_loading(self, point: RiskPoint) -> _Dot:
        if point.loading not in _LOADINGS:
            color, shape = (
                (MUTED, "triangle-down") if any(p.loading for p in self._cases[0].points) else (ACCENT, "circle")
            )
            return _Dot(point, point.label, point.label, color, shape, color)
        row = _LOADINGS.index(point.loading)
        entry = Entry(point.loading.capitalize(), COLORS[row], SHAPES[row])
        if entry not in self._entries:
            self._entries.append(entry)
        return _Dot(point, point.label, point.label, entry.color, entry.shape, entry.color)

    def _explain(self, modes: bool, adjusted: bool, bounds: Bounds | str) -> str:
        first = self._cases[0].source
        words = [f"Diagonals: equal annualized {'life loss' if self.x.title.startswith('Life') else 'loss'}, f × N."]
        if getattr(first, "estimate", "") == "best":
            words.append("Best estimates, not means.")
        if modes:
            words.append(
                "Modes and total are adjusted." if adjusted else "Modes are unadjusted; the total is adjusted."
            )
        if bounds and any(dot.point.f_bar or dot.point.n_bar for dot in self._dots):
            words.append("Points are means." * (first is not None))
            words.append(f"Bars: {bounds if isinstance(bounds, str) else percentiles(bounds)}.")
        return " ".join(filter(None, words))

    def _holds(self, n: float, f: float) -> bool:
        return self.x.holds(n) and self.y.holds(f)

    def _bars(self, dot: _Dot, labels: Labels) -> Rows:
        point, lines = dot.point, []
        if point.n_bar:
            lines.append([(self.x.clip(n), point.f) for n in point.n_bar])
        if point.f_bar:
            lines.append([(point.n, self.y.clip(f)) for f in point.f_bar])
        for line in lines:
            labels.avoid(line)
        paint = {"color": dot.color, "weight": 1.8 if point.total else 1}
        return [{"n": n, "f": f, "n2": n2, "f2": f2, **paint} for (n, f), (n2, f2) in lines]

    def _cloud(self) -> tuple[Rows, str]:
        rows = [
            {"n": n, "f": f, "color": nth(COLORS, row), "shape": nth(SHAPES, row)}
            for row, case in enumerate(self._cases)
            for n, f in case.cloud
            if self._holds(n, f)
        ]
        clouds = [case for case in self._cases if case.cloud]
        if not clouds:
            return [], ""
        drawn, made = sum(len(case.cloud) for case in clouds), sum(case.source.realizations for case in clouds)
        lost = f"; {drawn - len(rows):,} of those are off the chart or at zero" if len(rows) < drawn else ""
        return rows, f"Cloud: the total in {drawn:,} of {made:,} realizations{lost}."

    def _missing(self) -> list[str]:
        off: list[str] = []
        zero: list[str] = []
        cut = []
        for dot in self._dots:
            point = dot.point
            if not self._holds(point.n, point.f):
                (off if point.n > 0 and point.f > 0 else zero).append(f"{dot.name} ({_values(point)})")
            elif not all(map(self.x.holds, point.n_bar or ())) or not all(map(self.y.holds, point.f_bar or ())):
                cut.append(dot.name)
        return [listed("Off the chart", off), listed("At zero", zero), listed("Bars that run off the chart", cut)]


def _near(point: RiskPoint, other: RiskPoint) -> bool:
    return math.isclose(point.n, other.n, rel_tol=0.15) and math.isclose(point.f, other.f, rel_tol=0.15)


def _values(point: RiskPoint) -> str:
    return f"f {format_number(point.f)}" + (f", N {format_number(point.n)}" if point.f else "")


def _row(dot: _Dot) -> dict[str, Any]:
    point = dot.point
    about = f"{dot.name}: {_values(point)}, f × N {format_number(point.f * point.n)}"
    paint = {"color": dot.color, "shape": dot.shape, "fill": dot.fill, "size": 3.6 * dot.radius**2}
    return {"label": dot.name, "n": point.n, "f": point.f, "total": point.total, "about": about, **paint}
