"""Places labels on a chart so that they cover neither each other nor the points."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from .axes import Axis
from .style import FONT_SIZE, INK, LINE_HEIGHT, MUTED, TEXT, Rows, across, down, layer, own, text_width, wrap

Point = tuple[float, float]
Box = tuple[float, float, float, float]  # left, top, right, bottom, in pixels

_GAPS = (3, 14, 28, 46, 70)  # between a point's edge and its label; beyond the first, a leader joins them
_DIRECTIONS = [(math.cos(a), -math.sin(a)) for a in map(math.radians, (0, 180, 90, 270, 35, 145, 325, 215, 65, 245))]
_ALOOF = 14  # from the centre of another point
_SMALL = 11


class Labels:
    """Reserve every point first, then label in order of importance. Positions are stored as shares of the plot."""

    def __init__(self, x: Axis, y: Axis, width: float, height: float) -> None:
        self.x, self.y, self.width, self.height = x, y, width, height
        self._taken: list[Box] = []
        self._points: list[Point] = []
        self._lines: list[Box] = []  # covered only as a last resort
        self.datasets: dict[str, Rows] = {"labels": [], "leaders": [], "backings": []}

    def pixels(self, point: Point) -> Point:
        return self.x.share(point[0]) * self.width, (1 - self.y.share(point[1])) * self.height

    def reserve(self, point: Point, radius: float) -> None:
        self._points.append(self.pixels(point))
        self._taken.append(_square(self._points[-1], radius))

    def avoid(self, line: Sequence[Point]) -> None:
        for start, end in pairwise(map(self.pixels, line)):
            self._lines += [_square(at, 2) for at in _steps(start, end, 12)]

    def beside(self, point: Point, text: str, radius: float, color: str = INK, bold: bool = False) -> bool:
        """Label a point, if there is room anywhere near it."""
        at = self.pixels(point)
        text = wrap(text, 20 if len(text) <= 36 else 26, 2) or " "
        size = text_width(text) * (1.08 if bold else 1) + 2, LINE_HEIGHT * (text.count("\n") + 1)
        # A label close to another point would seem to be that point's.
        others = [other for other in self._points if math.dist(other, at) > 3]
        apart = self._taken + [_square(other, _ALOOF) for other in others]
        for gaps, obstacles in ((_GAPS[:3], apart + self._lines), (_GAPS[:4], apart), (_GAPS[1:], self._taken)):
            for gap, anchor, box in _candidates(at, radius, size, gaps):
                if not self._free(box, obstacles):
                    continue
                middle = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
                if gap == _GAPS[0] and any(math.dist(other, middle) < math.dist(at, middle) for other in others):
                    continue  # it needs a leader
                self._taken.append(box)
                side = 0 if box[0] >= at[0] else 2 if box[2] <= at[0] else 1
                origin = box[0] + size[0] * side / 2, box[1] + LINE_HEIGHT / 2
                self._write(origin, text, color, align=("left", "center", "right")[side], bold=bold)
                self.datasets["backings"].append(self._span(box[:2], box[2:]))
                if gap > _GAPS[0]:
                    self.datasets["leaders"].append(self._span(at, anchor))
                    self._lines += [_square(step, 1) for step in _steps(at, anchor, 8)]
                return True
        return False

    def along(self, start: Point, end: Point, text: str, color: str = MUTED, bold: bool = False) -> bool:
        """Write beside a straight line, as near its end as there is room. Plain text keeps off other lines too."""
        obstacles = self._taken if bold else self._taken + self._lines
        (x0, y0), (x1, y1) = self.pixels(start), self.pixels(end)
        length, half = math.hypot(x1 - x0, y1 - y0), text_width(text, _SMALL) * (1.08 if bold else 1) / 2
        if length < 2 * half + 6:
            return False
        dx, dy = (x1 - x0) / length, (y1 - y0) / length
        for back in range(int(half) + 4, int(length - half), 10):
            for side in (9, -9):
                x, y = x1 - back * dx + side * dy, y1 - back * dy - side * dx
                boxes = [
                    _square(at, 5) for at in _steps((x - half * dx, y - half * dy), (x + half * dx, y + half * dy), 9)
                ]
                if all(self._free(box, obstacles) for box in boxes):
                    self._taken += boxes
                    angle = math.degrees(math.atan2(dy, dx))
                    self._write((x, y), text, color, bold=bold, size=_SMALL, angle=angle - 180 * (abs(angle) > 90))
                    return True
        return False

    def within(self, corner: Point, opposite: Point, text: str, color: str = MUTED) -> bool:
        """Write in the middle of a rectangle."""
        (x0, y0), (x1, y1) = self.pixels(corner), self.pixels(opposite)
        x, y = (x0 + x1) / 2, (y0 + y1) / 2
        half_width, half_height = text_width(text, _SMALL) / 2, LINE_HEIGHT * (text.count("\n") + 1) / 2
        box = x - half_width, y - half_height, x + half_width, y + half_height
        if 2 * half_width > abs(x1 - x0) or 2 * half_height > abs(y1 - y0) or not self._free(box, self._taken):
            return False
        self._taken.append(box)
        self._write((x, box[1] + LINE_HEIGHT / 2), text, color, size=_SMALL)
        return True

    def _free(self, box: Box, obstacles: Sequence[Box]) -> bool:
        left, top, right, bottom = box
        if left < 1 or top < 1 or right > self.width - 1 or bottom > self.height - 1:
            return False
        for a, b, c, d in obstacles:  # noqa: SIM110  # a slider waits on this, and the loop is twice as quick
            if a < right and left < c and b < bottom and top < d:
                return False
        return True

    def _write(
        self,
        at: Point,
        text: str,
        color: str,
        align: str = "center",
        bold: bool = False,
        size: int = FONT_SIZE,
        angle: float = 0,
    ) -> None:
        font = {"color": color, "align": align, "weight": "bold" if bold else "normal", "size": size}
        place = {"x": round(at[0] / self.width, 4), "y": round(at[1] / self.height, 4), "angle": round(angle, 1)}
        self.datasets["labels"].append({"text": text, **place, **font})

    def _span(self, start: Sequence[float], end: Sequence[float]) -> dict[str, float]:
        shares = start[0] / self.width, start[1] / self.height, end[0] / self.width, end[1] / self.height
        return {name: round(share, 4) for name, share in zip(("x", "y", "x2", "y2"), shares, strict=True)}


def under_points() -> list[dict[str, Any]]:
    """The layers that go beneath the points: leaders, and a pale backing for each label."""
    span = {"x": across(), "y": down(), "x2": across("x2"), "y2": down("y2")}
    return [
        layer("backings", "rect", None, **span, color="white", opacity=0.7),
        layer("leaders", "rule", None, **span, color=MUTED, strokeWidth=0.7),
    ]


def text_layer() -> dict[str, Any]:
    font = {"color": own("color"), "align": own("align"), "fontWeight": own("weight"), "fontSize": own("size")}
    return layer("labels", "text", TEXT, x=across(), y=down(), angle=own("angle"), **font)


def _candidates(at: Point, radius: float, size: Point, gaps: Sequence[float]) -> Iterator[tuple[float, Point, Box]]:
    for gap in gaps:
        for dx, dy in _DIRECTIONS:
            reach = (radius + gap) / max(abs(dx), abs(dy))
            x, y = at[0] + reach * dx, at[1] + reach * dy
            left = x - size[0] * (0 if dx > 0.1 else 1 if dx < -0.1 else 0.5)
            top = y - size[1] * (0 if dy > 0.1 else 1 if dy < -0.1 else 0.5)
            yield gap, (x, y), (left, top, left + size[0], top + size[1])


def _square(at: Point, radius: float) -> Box:
    return at[0] - radius, at[1] - radius, at[0] + radius, at[1] + radius


def _steps(start: Point, end: Point, stride: float) -> list[Point]:
    count = max(math.ceil(math.dist(start, end) / stride), 1)
    return [
        (start[0] + (end[0] - start[0]) * i / count, start[1] + (end[1] - start[1]) * i / count)
        for i in range(count + 1)
    ]
