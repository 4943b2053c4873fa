"""What is drawn on a plot so far, in pixels, and whether something more has room."""

import math
from collections.abc import Iterable
from typing import NamedTuple

Point = tuple[float, float]
Box = tuple[float, float, float, float]  # left, top, right, bottom


class Stroke(NamedTuple):
    """A straight line, ``half`` as thick to either side. A caption on a slant is a thick one."""

    start: Point
    end: Point
    half: float
    box: Box

    @classmethod
    def of(cls, start: Point, end: Point, half: float) -> "Stroke":
        (left, right), (top, bottom) = sorted((start[0], end[0])), sorted((start[1], end[1]))
        return cls(start, end, half, (left - half, top - half, right + half, bottom + half))

    def enters(self, box: Box) -> bool:
        left, top, right, bottom = box
        a, b, c, d = self.box
        if not (a < right and left < c and b < bottom and top < d):
            return False
        (x, y), (x1, y1) = self.start, self.end
        dx, dy = x1 - x, y1 - y
        off = dx * ((top + bottom) / 2 - y) - dy * ((left + right) / 2 - x)
        return abs(off) <= (abs(dy) * (right - left) + abs(dx) * (bottom - top)) / 2 + self.half * math.hypot(dx, dy)

    def touches(self, other: "Stroke") -> bool:
        if not overlap(self.box, other.box):
            return False
        if self._parts(other) and other._parts(self):
            return True
        gaps = *map(self.distance, other[:2]), *map(other.distance, self[:2])
        return min(gaps) < self.half + other.half

    def distance(self, point: Point) -> float:
        """From a point to the middle line."""
        (x, y), (x1, y1) = self.start, self.end
        dx, dy, px, py = x1 - x, y1 - y, point[0] - x, point[1] - y
        along = min(max((px * dx + py * dy) / (dx * dx + dy * dy or 1), 0), 1)
        return math.hypot(px - along * dx, py - along * dy)

    def _parts(self, other: "Stroke") -> bool:
        """Whether the other's ends lie on opposite sides of this line."""
        (x, y), (x1, y1) = self.start, self.end
        first, second = ((x1 - x) * (b - y) - (y1 - y) * (a - x) for a, b in other[:2])
        return first * second < 0


class Room:
    """``markers`` are the points' squares, ``texts`` the upright labels and ``strokes`` every line and caption."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.markers: list[Box] = []
        self.texts: list[Box] = []
        self.strokes: list[Stroke] = []

    def near(self, area: Box) -> "Room":
        """Only what reaches into an area, which is quicker to search."""
        part = Room(self.width, self.height)
        part.markers, part.texts = (
            [box for box in boxes if overlap(box, area)] for boxes in (self.markers, self.texts)
        )
        part.strokes = [stroke for stroke in self.strokes if overlap(stroke.box, area)]
        return part

    def takes_box(self, box: Box, apart: float = 1.5) -> bool:
        """``apart`` is the distance to keep from other labels."""
        return (
            self._holds(box)
            and not _any_overlap(box, self.markers)
            and not _any_overlap(grown(box, apart), self.texts)
            and not any(stroke.enters(box) for stroke in self.strokes)
        )

    def takes_stroke(self, stroke: Stroke) -> bool:
        return (
            self._holds(stroke.box)
            and not any(map(stroke.enters, self.markers + self.texts))
            and not any(map(stroke.touches, self.strokes))
        )

    def _holds(self, box: Box) -> bool:
        return box[0] >= 1 and box[1] >= 1 and box[2] <= self.width - 1 and box[3] <= self.height - 1


def overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def grown(box: Box, by: float) -> Box:
    return box[0] - by, box[1] - by, box[2] + by, box[3] + by


def centre(box: Box) -> Point:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def gap(box: Box, point: Point) -> float:
    """From a point to the nearest part of a box."""
    return math.hypot(max(box[0] - point[0], point[0] - box[2], 0), max(box[1] - point[1], point[1] - box[3], 0))


def _any_overlap(box: Box, others: Iterable[Box]) -> bool:
    left, top, right, bottom = box
    for a, b, c, d in others:  # noqa: SIM110  # a slider waits on this, and the loop is twice as quick
        if a < right and left < c and b < bottom and top < d:
            return True
    return False
