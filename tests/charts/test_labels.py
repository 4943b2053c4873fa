"""Labels are checked as the renderer measures them, against points that are stepped along each line."""

import itertools
import math
import re
from functools import cache

import numpy as np
import pytest
import vl_convert

import damrisk_nb as dr
from damrisk_nb import charts

KINDS = ("Piping", "Overtopping", "WAVE WASH", "Slide")
PLACES = ("left", "at the main dam", "MMM", "right abutment", "dike", "toe", "gate 1", "gate 2", "crest", "adit")
LONG = "Backward erosion piping through the glacial foundation sands beneath the {}"


@cache
def text_width(line, size, weight):
    font = {"font": "Liberation Sans", "fontSize": size, "fontWeight": weight, "text": line}
    spec = {"marks": [{"type": "text", "encode": {"enter": {key: {"value": each} for key, each in font.items()}}}]}
    return float(re.search(r'width="([\d.]+)"', vl_convert.vega_to_svg(spec))[1]) - 1


def steps(start, end):
    return np.linspace(start, end, int(math.dist(start, end)) + 2)


def distances(box, points):
    points = np.reshape(points, (-1, 2))
    return np.hypot(*np.maximum(np.maximum(box[:2] - points, points - box[2:]), 0).T)


class Drawn:
    """An f-N chart in pixels."""

    def __init__(self, chart):
        data, size = chart.datasets, np.array([chart.width, chart.height])
        axes = chart.to_dict(validate=False)["layer"][0]["encoding"]
        ends = np.log([axes["x"]["scale"]["domain"], axes["y"]["scale"]["domain"][::-1]]).T

        def place(n, f):
            return (np.log([n, f]) - ends[0]) / (ends[1] - ends[0]) * size

        self.points = {row["label"]: place(row["n"], row["f"]) for row in data["points"]}
        self.leaders = [(size * (row["x"], row["y"]), size * (row["x2"], row["y2"])) for row in data["leaders"]]
        lines = [(place(row["n"], row["f"]), place(row["n2"], row["f2"])) for row in data["bars"]]
        for one, other in itertools.pairwise(data["limits"]):
            if one["series"] == other["series"]:
                lines.append((place(one["x"], one["y"]), place(other["x"], other["y"])))
        self.lines = np.concatenate([steps(*line) for line in lines])
        self.captions = []
        for row in data["captions"]:
            angle = math.radians(row["angle"])
            half = np.array([math.cos(angle), math.sin(angle)]) * text_width(row["text"], 11, row["weight"]) / 2
            self.captions.append(steps(size * (row["x"], row["y"]) - half, size * (row["x"], row["y"]) + half))
        notes = [row["text"].replace("\n", " ") for row in data["notes"]]
        self.key = {number: text for number, text in itertools.pairwise(notes) if number.isdigit()}
        self.notes, self.boxes = " ".join(notes), {}
        for row in data["labels"]:
            lines = row["text"].split("\n")
            width = max(text_width(line, 12, row["weight"]) for line in lines)
            left = row["x"] * size[0] - width * {"left": 0, "center": 0.5, "right": 1}[row["align"]]
            top = row["y"] * size[1] - 6
            name = self.key.get(row["text"], " ".join(lines)).split(" (beside it")[0]
            self.boxes[name] = np.array([left, top, left + width, top + 14 * len(lines) - 2])


def crowd(count, bars=False, names=None):
    random = np.random.default_rng(count)
    names = names or [f"{kind} {where}" for where in PLACES for kind in KINDS]
    rows = [{"label": name, "n": 10 ** random.normal(1.5, 0.5), "f": 10 ** random.normal(-5, 0.7)} for name in names]
    spread = {"n_low": 0.5, "n_high": 2, "f_low": 0.2, "f_high": 3} if bars else {}
    return [{**row, **{key: row[key[0]] * k for key, k in spread.items()}} for row in rows[:count]]


def two_cases():
    study = dr.example()
    return {
        "Now": dr.analyze(study, warn=False),
        "Then": dr.analyze(study.alternative("Filter the conduit"), warn=False),
    }


CASES = {
    "the example": lambda: dr.analyze(dr.example(), warn=False),
    "two cases": two_cases,
    "12 with bars": lambda: crowd(12, bars=True),
    "40": lambda: crowd(40),
    "long names": lambda: crowd(5, names=[LONG.format(where) for where in PLACES]),
}


@pytest.mark.parametrize("size", [(440, 380), (300, 240)])
@pytest.mark.parametrize("case", CASES)
def test_a_label_touches_nothing_and_plainly_belongs_to_its_point(case, size):
    drawn = Drawn(charts.fn(CASES[case](), width=size[0], height=size[1]))
    assert len(drawn.boxes) >= min(len(drawn.points) / 2, 20)
    for a, b in itertools.combinations(drawn.boxes.values(), 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
    for caption in drawn.captions:
        others = np.concatenate([drawn.lines, list(drawn.points.values()), *(steps(*each) for each in drawn.leaders)])
        assert np.linalg.norm(caption[:, None] - others, axis=-1).min() > 4
    for name, box in drawn.boxes.items():
        own = drawn.points.get(name, drawn.points.get(f"{name} (Now)"))
        assert distances(box, drawn.lines).min() > 0.5, name
        assert distances(box, list(drawn.points.values())).min() > 4, name
        assert all(distances(box, caption).min() > 3 for caption in drawn.captions), name
        leaders = [(start, end) for start, end in drawn.leaders if math.dist(start, own) < 0.1]
        foreign = [steps(start, end) for start, end in drawn.leaders if math.dist(start, own) >= 0.1]
        assert all(distances(box, line).min() > 0 for line in foreign), name
        if not any(distances(box, end)[0] < 12 for _, end in leaders):
            others = [point for point in drawn.points.values() if math.dist(point, own) > 3]
            assert distances(box, own)[0] < min(distances(box, others).min(), 16), name
    if case != "two cases":  # where a mode that has not moved is named once
        assert all(name in drawn.boxes or name in drawn.notes for name in drawn.points)


def test_long_names_are_numbered_and_given_in_full():
    names = [LONG.format(where) for where in PLACES[:3]]
    assert sorted(Drawn(charts.fn(crowd(3, names=names), width=300)).key.values()) == sorted(names)


def test_a_name_that_starts_with_its_rank_keeps_that_number():
    names = {rank: LONG.format(where) for rank, where in zip(("7", "2", "130"), PLACES, strict=False)}
    chart = charts.fn(crowd(3, names=[f"{rank}. {name}" for rank, name in names.items()]))
    assert Drawn(chart).key == names and {row["text"] for row in chart.datasets["labels"]} == set(names)


def test_long_names_beside_bars_keep_the_ends_that_tell_them_apart():
    modes = [dr.Mode(name=LONG.format(where), response=0.1, consequence=1) for where in ("crest", "adit")]
    result = dr.analyze(dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[0.01]), modes=modes))
    for height in (None, 64, 30):
        rows = charts.contributions(result, height=height).datasets["names"]
        assert [row["text"].split()[-1] for row in rows] == ["crest", "adit"]
