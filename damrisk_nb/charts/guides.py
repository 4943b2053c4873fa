"""What the f-N and F-N charts draw behind the risk: guideline lines, the box and the diagonals."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal

from damrisk_nb.model.guidelines import Guideline, guideline_of
from damrisk_nb.model.numbers import format_number

from .axes import Axis
from .labels import Labels
from .room import Point
from .style import DASHES, LIMIT, Entry, Rows, layer, listed, nth, own, polyline, polylines

GuidelineOption = str | Guideline | Literal[False] | None
USUAL: list[Point] = [(1, 1e-6), (1e3, 1e-3)]  # the corners of a chart that has nothing to show


def chosen(option: GuidelineOption, result: Any = None) -> Guideline | None:
    """The guideline to draw. A study's own applies to its first measure, life loss, and to no other."""
    if option is False:
        return None
    if option is not None:
        return guideline_of(option)
    if result is None:
        return guideline_of("reclamation")
    from damrisk_nb.methods.verdict import counts_lives

    first = result.study.measures[0]
    return guideline_of(result.study.guideline) if measure_of(result) == first and counts_lives(first) else None


def measure_of(result: Any) -> Any:
    return getattr(result, "measure", None) or result.study.measures[0]


def loss_title(result: Any = None) -> str:
    if result is None:
        return "Life loss, N"
    measure = measure_of(result)
    return f"{measure.name}, N" + (f" ({measure.unit})" if measure.unit not in ("", "lives") else "")


def corners(guideline: Guideline | None) -> list[Point]:
    """Places that a chart must reach to show a guideline."""
    if guideline is None:
        return []
    places = [(line.n[0], line.f[0]) for line in guideline.lines] + [(line.n[1], line.f[1]) for line in guideline.lines]
    if guideline.annualized_life_loss:
        places += [(n, min(guideline.annualized_life_loss / n, 1)) for n in (1, 100)]
    if guideline.failure_probability:
        places.append((1, min(2 * guideline.failure_probability, 1)))
    if guideline.box:
        places.append((2 * guideline.box[0], guideline.box[1] / 2))
    return places


class Guides:
    """``exceedance`` asks for a guideline's F-N lines in place of its limits on the f-N chart."""

    def __init__(self, guideline: Guideline | None, x: Axis, y: Axis, exceedance: bool = False) -> None:
        self.x, self.y = x, y
        self.entries: list[Entry] = []
        self.notes: list[str] = []
        self.datasets: dict[str, Rows] = {"limits": [], "box": [], "diagonals": []}
        self._named: list[tuple[list[Point], str]] = []
        self._box: tuple[Point, Point, str] | None = None
        self._diagonals = [] if exceedance else self._add_diagonals()
        if guideline is None:
            return
        suffix = " (indicative)" if guideline.indicative else ""
        if not exceedance and (guideline.annualized_life_loss or guideline.failure_probability):
            self._add_limits(guideline)
        elif guideline.lines:
            for row, line in enumerate(guideline.lines):
                self._add_line(list(zip(line.n, line.f, strict=True)), line.name + suffix, nth(DASHES, row))
                self.entries.append(Entry(f"{guideline.name}: {line.name}{suffix}", LIMIT, dash=nth(DASHES, row)))
            if not exceedance:
                self.notes.append("This guideline limits the F-N curve; its line is drawn here for reference only.")
        else:
            self.notes.append(f"The {guideline.name} guideline has no line for an F-N chart.")
        if guideline.box and guideline.box[0] < x.high and guideline.box[1] > y.low:
            corner = x.clip(guideline.box[0]), y.clip(guideline.box[1])
            self.datasets["box"] = [{"x": corner[0], "y": corner[1], "x2": x.high, "y2": y.low}]
            self._box = corner, (x.high, y.low), suffix.strip()
            self.entries.append(Entry(f"Low probability, high consequence{suffix}", LIMIT, "square", fill="#fbe9e7"))

    def layers(self, *between: dict[str, Any]) -> list[dict[str, Any]]:
        """The layers, with others ``between`` the background and the guideline, which nothing may hide."""
        box = {"x": self.x.encode("x"), "y": self.y.encode("y"), "x2": {"field": "x2"}, "y2": {"field": "y2"}}
        return [
            layer("box", "rect", box, fill=LIMIT, fillOpacity=0.08, stroke=LIMIT, strokeWidth=1, strokeDash=[3, 2]),
            polylines("diagonals", self.x, self.y, color="#9aa6b2", strokeWidth=0.8, strokeDash=[4, 3]),
            *between,
            polylines("limits", self.x, self.y, color=LIMIT, strokeWidth=2, strokeDash=own("dash")),
        ]

    def label_limits(self, labels: Labels) -> None:
        """Keep labels off the guideline, and caption it. A limit with no room for its caption is given in a note."""
        for line, _ in self._named:
            labels.avoid(line)
        if self._box:
            corner, (right, bottom), _ = self._box
            labels.avoid([(corner[0], bottom), corner, (right, corner[1])])
        bare = [
            text
            for line, text in self._named
            if not any(labels.along(*piece, text, LIMIT, bold=True) for piece in reversed(list(pairwise(line))))
        ]
        self.notes.append(listed("Guideline", [text for text in bare if not any(text in e.text for e in self.entries)]))
        if self._box and self._box[2]:
            labels.within(*self._box, color=LIMIT)

    def label_diagonals(self, labels: Labels) -> None:
        for start, end, text in self._diagonals:
            labels.along(start, end, text)

    def _add_limits(self, guideline: Guideline) -> None:
        risk, probability = guideline.annualized_life_loss, guideline.failure_probability
        knee = self.x.clip(risk / probability) if risk and probability else self.x.low if risk else self.x.high
        if probability:
            self._add_line([(self.x.low, probability), (knee, probability)], f"AFP {format_number(probability)}")
        if risk:
            self._add_line([(knee, risk / knee), (self.x.high, risk / self.x.high)], f"ALL {format_number(risk)}")
            self._diagonals = [item for item in self._diagonals if item[2] != format_number(risk)]
        self.entries.append(Entry(f"{guideline.name} guideline", LIMIT))

    def _add_line(self, points: Sequence[Point], text: str, dash: Sequence[int] = (1, 0)) -> None:
        pieces = [piece for pair in pairwise(points) if (piece := self._clipped(*pair))]
        if not pieces:
            if len(set(points)) > 1:
                self.notes.append(f"Off the chart: the guideline {text}.")
            return
        self.datasets["limits"] += polyline(len(self._named), points, dash=list(dash))
        self._named.append(([pieces[0][0], *(end for _, end in pieces)], text))

    def _add_diagonals(self) -> list[tuple[Point, Point, str]]:
        x, y = self.x, self.y
        diagonals = []
        for power in range(math.floor(math.log10(x.low * y.low)), math.ceil(math.log10(x.high * y.high))):
            risk = float(f"1e{power}")
            if piece := self._clipped((x.low, risk / x.low), (x.high, risk / x.high)):
                self.datasets["diagonals"] += polyline(power, piece)
                diagonals.append((*piece, format_number(risk)))
        return diagonals

    def _clipped(self, start: Point, end: Point) -> tuple[Point, Point] | None:
        """The part of a line, straight on log scales, that lies on the chart."""
        first, last = 0.0, 1.0
        for axis, a, b in zip((self.x, self.y), start, end, strict=True):
            if a == b:
                if not axis.holds(a):
                    return None
                continue
            enters, leaves = sorted(math.log(edge / a) / math.log(b / a) for edge in (axis.low, axis.high))
            first, last = max(first, enters), min(last, leaves)
        if last - first < 1e-6 or start == end:
            return None
        head, tail = ((start[0] * (end[0] / start[0]) ** t, start[1] * (end[1] / start[1]) ** t) for t in (first, last))
        return head, tail
