import math
from itertools import combinations, count, product
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb import Branch, EventTree, Triangular
from damrisk_nb.charts.trees import diagram_of
from damrisk_nb.charts.trees.layout import FAN, Node, first_folds, place, text_width, wrap
from damrisk_nb.charts.trees.svg import draw
from damrisk_nb.editing.tree_templates import TEMPLATES


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def warnings(*branches, **tree):
    findings = diagram_of(EventTree(branches=branches, **tree)).findings
    return [(finding.rows, finding.text) for finding in findings if finding.kind == "warning"]


def end(name, p, breach=True):
    return Branch(name=name, p=p, breach=breach)


LABELS = st.text("aW i", min_size=1, max_size=90).filter(str.strip)
NODES = st.recursive(
    st.builds(Node, st.just(""), LABELS, detail=st.sampled_from(["", "by load"])),
    lambda below: st.builds(Node, st.just(""), LABELS, children=st.lists(below, min_size=1, max_size=4)),
    max_leaves=25,
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(NODES)
def test_no_label_touches_another_or_a_leader_line_and_each_fits_its_branch(node):
    placed, _, height = place(Node("root", "Root", children=[node]))
    for item in placed[1:]:
        assert 0 <= item.y - item.above < item.y + item.below <= height
        assert all(item.x + FAN + text_width(line) <= item.end for line in item.lines)
    for first, second in combinations(placed[1:], 2):
        if first.depth == second.depth:
            assert first.y + first.below <= second.y - second.above
        left, right = sorted((first, second), key=lambda item: item.depth)
        if left.depth < right.depth and not left.children:
            assert not right.y - right.above <= left.y <= right.y + right.below


def test_names_wrap_between_words_and_a_long_word_is_broken():
    assert wrap("A pipe holds open and grows", 90) == ("A pipe holds", "open and", "grows")
    assert "".join(wrap("x" * 30, 90)) == "x" * 30
    assert wrap("word " * 200, 90)[-1].endswith("…")


def test_only_a_large_tree_opens_folded():
    keys = map(str, count())

    def bush(depth):
        return Node(next(keys), "Event", children=[bush(depth - 1) for _ in range(2 * bool(depth))])

    assert first_folds(bush(7)) == set()
    large = bush(10)
    assert len(place(large, first_folds(large))[0]) == 255


def test_a_drawing_shows_each_probability_its_complement_and_every_pathway():
    tree = EventTree(branches=[Branch(name="Flaw", p=0.2, branches=[end("Erodes", [0.1, 0.5])])], x=[0, 10])
    shown = texts(draw(diagram_of(tree).diagram(5)).svg())
    assert shown[shown.index("Flaw") :] == [
        *("Flaw", "0.2", "Erodes", "0.3", "by load", "0.06", "Breach"),
        *("No", "0.7", "0.14", "No breach", "No", "0.8", "0.8", "No breach", "Probability of breach", "0.06"),
    ]


def test_a_change_of_load_changes_only_the_figures():
    view = diagram_of(TEMPLATES["Liquefaction"])
    low, high = (draw(view.diagram(load)) for load in (0.2, 0.8))
    assert low.parts == high.parts
    assert low.figures != high.figures


def test_names_stay_text():
    name = "</text><script>&\"'\x00\\1"
    svg = draw(diagram_of(EventTree(name=name, branches=[end(name, 0.5)])).diagram()).svg()
    assert "<script" not in svg
    assert name.replace("\x00", " ") in texts(svg)


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_template_passes_its_checks_and_its_ends_sum_to_one(name):
    view = diagram_of(TEMPLATES[name])
    assert {finding.kind for finding in view.findings} == {"info"}
    ends = view.ends(view.typical_load)
    assert math.fsum(end.probability for end in ends) == pytest.approx(1, rel=1e-12, abs=0)
    total = math.fsum(end.probability * (end.breach if view.is_response else end.loss) for end in ends)
    assert total == pytest.approx(view.total(view.typical_load), rel=1e-12, abs=0)


def test_outcomes_that_fall_short_of_one_or_can_pass_it_are_flagged():
    assert warnings(end("A", 0.3)) == warnings(end("A", 0.3), end("B", 0.7, False)) == []
    [(rows, text)] = warnings(end("A", 0.3), end("B", [0.7, 0.6], False), x=[1, 2])
    assert rows == (1,) and "sum to 0.9 at a load of 2, not 1" in text
    wide = Triangular(min=0.1, mode=0.3, max=0.6)
    [(_, text)] = warnings(end("A", wide), end("B", wide), end("C", "remainder", False))
    assert "sum to 1.2" in text
    [(_, text)] = warnings(end("A", dr.Table(x=[1, 2], y=[0, wide])), end("B", 0.8), end("C", "remainder", False))
    assert "sum to 1.133 at a load of 2 in the mean" in text


def test_a_probability_that_falls_with_load_is_flagged_unless_it_gives_way():
    found = warnings(end("A", [0.1, 0.4, 0.3, 0.2]), x=[1, 2, 3, 4])
    assert found[1] == ((0,), "The probability falls from 0.4 to 0.2 as the load rises from 2 to 4.")
    assert found[0][0] == ()
    assert "falls" in warnings(end("A", dr.Table(x=[1, 2, 3], y=[0.1, 0.4, 0.3])))[1][1]
    assert warnings(end("Fails", [0.1, 0.4]), end("Holds", [0.9, 0.6], False), x=[1, 2]) == []


def test_a_tree_without_a_breach_is_flagged():
    assert warnings(end("A", 0.3, False)) == [((), "No pathway ends in breach. Mark the ends that do.")]


def test_the_ends_of_the_full_tree_sum_to_the_engines_totals_for_the_ranges():
    study = dr.example()
    diagram = diagram_of(study).diagram()
    for node, component in zip(diagram.root.children, study.components, strict=True):
        result = dr.analyze(component, method="ranges", warn=False)
        ends = [end for end in node.walk() if not end.children and not end.implied]
        for column, total in ((0, result.failure_probability), (2, result.annualized_life_loss)):
            assert sum(float(end.cells[column]) for end in ends) == pytest.approx(total, rel=5e-3, abs=0)  # 3 figures
            assert float(node.cells[column]) == pytest.approx(total, rel=5e-3, abs=0)
    table = diagram_of(study).sheets()["Pathways"]
    total = dr.analyze(study, method="ranges", warn=False).annualized_life_loss
    assert table["ALL"].sum() == pytest.approx(total, rel=1e-12, abs=0)


def test_the_variance_of_table_40_is_shared_as_in_table_43():
    triples = [(0.5, 0.8, 1), (0.6, 0.7, 0.9), (0.2, 0.3, 0.7), (0.8, 0.9, 1), (0.4, 0.5, 0.8)]
    branches = []
    for name, (low, mode, high) in zip("EDCBA", reversed(triples), strict=True):
        branches = [
            Branch(name=name, p=Triangular(min=low, mode=mode, max=high), branches=branches, breach=not branches)
        ]
    spread = diagram_of(EventTree(branches=branches)).figures.uncertainty(0)
    assert spread.statistics["Standard deviation"] == pytest.approx(0.0409, rel=0.02, abs=0)
    assert list(spread.drivers["contribution"]) == pytest.approx([0.574, 0.177, 0.141, 0.057, 0.016], abs=0.015)


FIXTURE = EventTree.from_json((Path(__file__).parents[1] / "fixtures" / "event_tree_1.json").read_text("utf-8"))
WIDE = Triangular(min=0, mode=0.2, max=0.9)
TREES = {
    **TEMPLATES,
    "stored": FIXTURE,
    "scaled": FIXTURE.replace(y_scale="log", shift=2, factor=0.5),
    "one draw twice": EventTree(branches=[Branch(name="A", p=WIDE, branches=[end("B", dr.Reference(branch="A"))])]),
    "function": EventTree(branches=[Branch(name="A", p=dr.Table(x=[1, 3], y=[0, WIDE]), branches=[end("B", 0.3)])]),
}


@pytest.mark.parametrize("name", TREES)
def test_the_figures_drawn_are_the_engines_at_any_load(name):
    view = diagram_of(TREES[name])
    loads, role = np.linspace(min(view.loads, default=0) - 1, max(view.loads, default=0) + 1, 7), view.site.role
    readings = view.figures.pathways.at(loads)
    ends = np.array([not branch.branches for branch in view.branches.values()])
    worth = np.array([[branch.breach] for branch in view.branches.values()]) if view.is_response else readings.loss
    summed = (readings.probability * np.nan_to_num(worth))[ends].sum(axis=0) * view.tree.factor
    if view.tree.y_scale == "linear":  # on another scale, a sum is not interpolated as its terms are
        np.testing.assert_allclose(summed, dr.evaluate(view.tree, role, loads), rtol=1e-12)
    for column, load in enumerate(loads):
        table = dr.pathways(view.tree, load, role=role)
        for quantity, values in readings._asdict().items():
            np.testing.assert_allclose(values[:, column], table[quantity], rtol=1e-12)
    for best, intervention in product((False, True), repeat=2):
        expected = dr.evaluate(view.tree, role, loads, estimate="best" if best else "mean", intervention=intervention)
        np.testing.assert_allclose([view.total(x, best, intervention) for x in loads], expected, rtol=1e-12)


def test_the_one_driver_among_very_many_inputs_is_found():
    small = [end(f"End {n}", Triangular(min=0, mode=1e-4, max=2e-4)) for n in range(99)]
    drivers = diagram_of(EventTree(branches=[*small, end("Large", WIDE)])).figures.uncertainty(0).drivers
    assert (drivers["label"][0], drivers["contribution"][0]) == ("Large", pytest.approx(1, rel=1e-3, abs=0))
