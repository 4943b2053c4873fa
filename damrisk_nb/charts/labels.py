"""Places labels so that they cover no other label, point or line, and plainly belong to their points."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count, pairwise, product
from typing import Any, NamedTuple

from .axes import Axis
from .room import Box, Point, Room, Stroke, centre, gap, grown
from .style import FONT_SIZE, LINE_HEIGHT, MUTED, TEXT, Rows, across, down, layer, own, text_width, wrap

_CLOSE = 3.5  # pixels from a point's edge to a label that needs no leader
_LEADERS = (13, 24, 38, 55)  # and to one that does
_LONG_LEADERS = (9, 15, 22, 30, 40, 52, 66, 82)  # for a number
_CLEARER = 6  # how much nearer its own point than any other a label without a leader must be
_CROSSING = 20  # pixels of leader worth adding so as not to cross a line
_MOST_LINES = 3
_TRIES = 3
_SMALL = 11
_CAPTION = 6  # half a caption's height

# A direction from the point, and the place on the label's edge that faces back, as shares of its width and height.
_Way = tuple[float, float, float, float]
_AROUND: list[_Way] = [
    (1, 0, 0, 0.5), (-1, 0, 1, 0.5), (0, -1, 0.5, 1), (0, 1, 0.5, 0),
    (0.8, -0.5, 0, 1), (-0.8, -0.5, 1, 1), (0.8, 0.5, 0, 0), (-0.8, 0.5, 1, 0),
]  # fmt: skip
_OUTWARD = [  # always on a slant, so that a leader is not taken for an error bar
    (x * dx, y * dy, across if x > 0 else 1 - across, down if y > 0 else 1 - down)
    for dx, dy, across, down in [
        (0.96, 0.28, 0, 0.5), (0.75, 0.66, 0, 0.1), (0.4, 0.92, 0.5, 0), (0.88, 0.48, 0, 0.3), (0.17, 0.98, 0.5, 0)
    ]
    for x, y in [(1, -1), (-1, 1), (-1, -1), (1, 1)]
]  # fmt: skip


class Name(NamedTuple):
    """What to call a point. One that ``leads`` keeps its name where the others must make do with numbers."""

    point: Point
    text: str
    radius: float
    bold: bool = False
    leads: bool = False


class _Spot(NamedTuple):
    text: str
    box: Box
    leader: Stroke | None


class Labels:
    """Reserve every point and line first, then write. Positions are stored as shares of the plot."""

    def __init__(self, x: Axis, y: Axis, width: float, height: float) -> None:
        self.x, self.y, self._room = x, y, Room(width, height)
        self.datasets: dict[str, Rows] = {"labels": [], "captions": [], "leaders": [], "backings": []}

    def reserve(self, point: Point, radius: float) -> None:
        self._room.markers.append(grown(self._pixels(point) * 2, radius))

    def avoid(self, line: Sequence[Point]) -> None:
        self._room.strokes += [Stroke.of(*ends, 1.5) for ends in pairwise(map(self._pixels, line))]

    def name(self, names: Sequence[Name]) -> tuple[dict[int, str], list[int]]:
        """Label points, the most important first. Gives the key to any numbers, and the rows that are left bare."""
        spots: dict[int, _Spot] = {}
        roomy = all(self._named(name, row, spots) for row, name in enumerate(names))
        groups = {} if roomy else self._number(names, spots)
        numbers = _numbers(names, groups)
        for row, spot in sorted(spots.items()):
            self._draw(names[row], spot, numbers.get(row))
        key = {numbers[row]: _keyed(numbers[row], *(names[its].text for its in rows)) for row, rows in groups.items()}
        keyed = {row for rows in groups.values() for row in rows}
        return dict(sorted(key.items())), [row for row in range(len(names)) if row not in spots and row not in keyed]

    def along(self, start: Point, end: Point, text: str, color: str = MUTED, bold: bool = False) -> bool:
        """Write beside a straight line, as near its end as there is room. Plain text stays near it, off the data."""
        (x0, y0), (x1, y1) = self._pixels(start), self._pixels(end)
        length, half = math.hypot(x1 - x0, y1 - y0), _width(text, bold, _SMALL) / 2
        for back in range(int(half) + 4, int(length - half if bold else min(length - half, half + 50)), 8):
            dx, dy = (x1 - x0) / length, (y1 - y0) / length
            for side in (_CAPTION + 2.5, -_CAPTION - 2.5):
                x, y, reach = x1 - back * dx + side * dy, y1 - back * dy - side * dx, max(half - 3, 0)
                caption = Stroke.of((x - reach * dx, y - reach * dy), (x + reach * dx, y + reach * dy), _CAPTION)
                if self._room.takes_stroke(caption):
                    self._room.strokes.append(caption)
                    angle = math.degrees(math.atan2(dy, dx))
                    upright = round(angle - math.copysign(180, angle) * (abs(angle) > 90), 1)
                    self._write("captions", (x, y), text, bold, color=color, angle=upright)
                    return True
        return False

    def within(self, corner: Point, opposite: Point, text: str, color: str = MUTED) -> None:
        """Write a line in the middle of a rectangle, if it has room."""
        (x0, y0), (x1, y1) = self._pixels(corner), self._pixels(opposite)
        x, y, half = (x0 + x1) / 2, (y0 + y1) / 2, text_width(text, _SMALL) / 2
        box = x - half, y - _CAPTION, x + half, y + _CAPTION
        if self._room.takes_box(box) and 2 * half < abs(x1 - x0) and abs(y1 - y0) > 2 * _CAPTION:
            self._room.texts.append(box)
            self._write("captions", (x, y), text, False, color=color, angle=0)

    def _number(self, names: Sequence[Name], spots: dict[int, _Spot]) -> dict[int, list[int]]:
        """Start again with a number for each point, the most hemmed in first. Then name those that still have room.

        Gives the rows under each number: a point with no room for its own shares that of one it touches.
        """
        while spots:
            self._leave(spots.popitem()[1])
        for row, name in enumerate(names):
            if name.leads:
                self._named(name, row, spots)
        places = [self._pixels(name.point) for name in names]
        rest = [row for row in range(len(names)) if row not in spots]
        widest = _numbers(names, rest)  # they can only fall, as names replace some
        order = sorted(rest, key=lambda row: -len(self._room.near(grown(places[row] * 2, 20)).markers))
        for tries_left in reversed(range(_TRIES)):
            for row in order:
                if spot := self._find(names[row], [f"{widest[row]} "], _LONG_LEADERS):
                    spots[row] = self._take(spot)
            if not tries_left or not 0 < sum(row not in spots for row in order) < len(order) / 3:
                break
            order.sort(key=lambda row: row in spots)  # those that the others shut in go first next time
            for row in spots.keys() & rest:
                self._leave(spots.pop(row))
        key = {row: [row] for row in rest if row in spots}
        for row in rest:
            if key and row not in key:
                apart, nearest = min((math.dist(places[row], places[other]), other) for other in key)
                key[nearest] += [row] * (apart <= names[row].radius + names[nearest].radius + 2)
        for row in [row for row, rows in key.items() if len(rows) == 1]:
            self._leave(number := spots[row])
            if self._named(names[row], row, spots):
                del key[row]
            else:
                self._take(number)
        return key

    def _named(self, name: Name, row: int, spots: dict[int, _Spot]) -> bool:
        if spot := self._find(name, _wrappings(name.text), _LEADERS):
            spots[row] = self._take(spot)
        return spot is not None

    def _find(self, name: Name, texts: Sequence[str], lengths: Sequence[float]) -> _Spot | None:
        """The best free place for one of the texts: beside the point, or else at the end of the shortest leader."""
        at = self._pixels(name.point)
        shapes = [(text, _width(text, name.bold) + 2, LINE_HEIGHT * (text.count("\n") + 1) - 1) for text in texts]
        reach = name.radius + lengths[-1] + max((max(shape[1:]) for shape in shapes), default=0) + 2 * _CLEARER
        room = self._room.near(grown(at * 2, reach))
        discs = ((centre(box), (box[2] - box[0]) / 2) for box in room.markers)
        others = [disc for disc in discs if math.dist(disc[0], at) > 3]  # a twin's label may be its own too
        others.sort(key=lambda disc: math.dist(disc[0], at))  # the likeliest to be in the way first

        def end_of(way: _Way, length: float) -> Point:
            return at[0] + (name.radius + length) * way[0], at[1] + (name.radius + length) * way[1]

        def free(length: float, ways: Iterable[_Way]) -> Iterator[tuple[str, _Way, Box]]:
            for (text, width, height), way in product(shapes, ways):
                x, y = end_of(way, length)
                left, top = x - way[2] * width, y - way[3] * height
                if way[2] == 0.5:  # above or below, it may slide to stay on the plot
                    left = max(min(max(left, 1), room.width - 1 - width, x - 4), x + 4 - width)
                if room.takes_box(box := (left, top, left + width, top + height), 1 + width / 30):
                    yield text, way, box

        for text, _, box in free(_CLOSE, _AROUND):
            if all(gap(box, middle) > gap(box, at) + _CLEARER for middle, _ in others):
                return _Spot(text, box, None)
        best, least, ways = None, math.inf, list(_OUTWARD)
        for length in lengths:
            if length >= least:
                break
            for text, way, box in free(length, tuple(ways)):
                if way not in ways or any(gap(box, middle) < size + 3 for middle, size in others):
                    continue
                leader = Stroke.of(at, end_of(way, length), 1)
                cost = length + _CROSSING * _crossings(leader, name.radius, others, room)
                if cost >= least:
                    ways.remove(way)  # a longer leader that way would be no better
                    continue
                best, least = _Spot(text, box, leader), cost
                if cost == length:
                    break
        return best

    def _take(self, spot: _Spot) -> _Spot:
        self._room.texts.append(spot.box)
        self._room.strokes += [spot.leader] if spot.leader else []
        return spot

    def _leave(self, spot: _Spot) -> None:
        self._room.texts.remove(spot.box)
        if spot.leader:
            self._room.strokes.remove(spot.leader)

    def _draw(self, name: Name, spot: _Spot, number: int | None) -> None:
        """A number stands in a frame, so that it is not read as a diagonal's."""
        (left, top, right, _), x = spot.box, self._pixels(name.point)[0]
        side = 1 if number or left < x < right else 0 if left >= x else 2
        origin = left + 1 + (right - left - 2) * side / 2, top + LINE_HEIGHT / 2
        self._write("labels", origin, str(number or spot.text), name.bold, align=("left", "center", "right")[side])
        self.datasets["backings"].append({**self._span(spot.box[:2], spot.box[2:]), "frame": int(bool(number))})
        if spot.leader:
            self.datasets["leaders"].append(self._span(*spot.leader[:2]))

    def _pixels(self, point: Point) -> Point:
        return self.x.share(point[0]) * self._room.width, (1 - self.y.share(point[1])) * self._room.height

    def _shares(self, at: Point) -> Point:
        return round(at[0] / self._room.width, 4), round(at[1] / self._room.height, 4)

    def _write(self, dataset: str, at: Point, text: str, bold: bool, **more: Any) -> None:
        x, y = self._shares(at)
        self.datasets[dataset].append({"text": text, "x": x, "y": y, "weight": "bold" if bold else "normal", **more})

    def _span(self, start: Point, end: Point) -> dict[str, float]:
        return dict(zip(("x", "y", "x2", "y2"), (*self._shares(start), *self._shares(end)), strict=True))


def under_points() -> list[dict[str, Any]]:
    """The layers that go beneath the points: leaders, and a backing that clears the grid from behind each label."""
    span = {"x": across(), "y": down(), "x2": across("x2"), "y2": down("y2")}
    paper: dict[str, Any] = {"fill": "white", "fillOpacity": 0.85, "cornerRadius": 4}
    return [
        layer("backings", "rect", None, **span, **paper, stroke=MUTED, strokeWidth=0.7, strokeOpacity=own("frame")),
        layer("leaders", "rule", None, **span, color=MUTED, strokeWidth=0.8),
    ]


def text_layers() -> list[dict[str, Any]]:
    place: dict[str, Any] = {"x": across(), "y": down(), "fontWeight": own("weight")}
    return [
        layer("captions", "text", TEXT, **place, angle=own("angle"), color=own("color"), fontSize=_SMALL),
        layer("labels", "text", TEXT, **place, align=own("align")),
    ]


def _crossings(leader: Stroke, radius: float, others: Sequence[tuple[Point, float]], room: Room) -> float:
    """How many lines a leader crosses: infinitely many if it meets text or another point."""
    if any(leader.distance(middle) < min(size + 2, math.dist(middle, leader.start)) - 0.5 for middle, size in others):
        return math.inf
    if any(map(leader.enters, room.texts)):
        return math.inf
    (x, y), (x1, y1) = leader[:2]
    hidden = radius / math.hypot(x1 - x, y1 - y)  # beneath its own point, where its error bars meet
    seen = Stroke.of((x + hidden * (x1 - x), y + hidden * (y1 - y)), leader.end, 0)
    met = [stroke for stroke in room.strokes if seen.touches(stroke)]
    return math.inf if any(stroke.half == _CAPTION for stroke in met) else len(met)


def _numbers(names: Sequence[Name], rows: Iterable[int]) -> dict[int, int]:
    """A number for each of the rows. A name such as "7. Dogwood" keeps its own, since a table may give the same one."""
    own = {row: int(found[1]) for row, name in enumerate(names) if (found := re.match(r"([1-9]\d{0,3})\. ", name.text))}
    fresh = count(max(own.values(), default=0) + 1)
    return {row: own[row] if list(own.values()).count(own.get(row, 0)) == 1 else next(fresh) for row in rows}


def _keyed(number: int, first: str, *others: str) -> str:
    return first.removeprefix(f"{number}. ") + f" (beside it: {'; '.join(others)})" * bool(others)


@lru_cache(maxsize=1000)
def _wrappings(text: str) -> list[str]:
    """Ways to break a name into lines. It is never cut short, since two names may differ only at their ends."""
    ways = dict.fromkeys(wrap(text, letters) or " " for letters in (20, 26, 12))
    whole = [way for way in ways if way.split() == text.split()]
    short = [way for way in whole if way.count("\n") < _MOST_LINES]
    return [way for way in short if min(map(len, way.split("\n"))) > 3] or short  # a line of "14" looks like a number


def _width(text: str, bold: bool, size: float = FONT_SIZE) -> float:
    return text_width(text, size) * (1.13 if bold else 1)
