"""Bad input is refused with its place, its value and a remedy."""

import pytest
from building import chain, close, dam, normal, one_load, system, table, tri

import damrisk_nb as dr
from damrisk_nb import Branch, EventTree, Reference
from damrisk_nb.model import limits

STUDY = system([dam(normal(100, 10), [0.1, 0.2, 0.3], 5)])
RESPONSE, CONSEQUENCE = "Dam/M1/response", "Dam/M1/consequence"


def tree(*branches):
    return {"kind": "event_tree", "branches": [{"name": name, "p": p, **dict(more)} for name, p, *more in branches]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {RESPONSE: table([1, 2, 3], [0, 40, 100])},
            'Component "Dam", mode "M1", response, y, row 2: 40 .*looks like percent',
        ),
        ({RESPONSE: tri(5, 10, 20)}, "10 is not a probability. It looks like percent"),
        ({RESPONSE: "0.1"}, '"0.1" is not a number'),
        ({RESPONSE: True}, "true is not a number"),
        ({RESPONSE: {"kind": "tabel"}}, 'Did you mean "table"'),
        ({RESPONSE: {"kind": "table", "x": [2, 1], "y": [0, 1]}}, "x, row 2: 1 follows 2"),
        ({RESPONSE: {"kind": "table", "x": [1, 2], "y": [0]}}, '"x" has 2 entries and "y" has 1'),
        ({RESPONSE: {"kind": "triangular", "min": 0.5, "mode": 0.2, "max": 1}}, "min of 0.5 is above the mode of 0.2"),
        ({RESPONSE: dr.Linear()}, 'A response cannot be of kind "linear"'),
        ({RESPONSE: normal(1, 1, axis="Depth")}, 'No transform before this is named "Depth"'),
        ({RESPONSE: {"kind": "mixture", "weights": [0.5, 0.4], "functions": [0.1, 0.2]}}, "weights sum to 0.9"),
        ({RESPONSE: tree(("A", -0.2), ("B", "remainder"))}, 'branch "A", p: -0.2 is not a probability'),
        ({RESPONSE: tree(("A", 0.8), ("B", 0.5))}, r"sum to 1.3: 0.8 \(A\) \+ 0.5 \(B\)"),
        ({RESPONSE: tree(("A", "remainder"), ("B", "remainder"))}, "both the remainder"),
        ({RESPONSE: tree(("A", 0.1), ("A", 0.1))}, 'Two are named "A"'),
        ({RESPONSE: tree(("A", "unlikley"))}, 'Did you mean "unlikely"'),
        ({RESPONSE: tree(("A", [0.1, 0.2]))}, "2 probabilities for the 0 loads"),
        ({RESPONSE: tree(("A", 0.1, ("intervention", True)))}, "leads to no breach"),
        ({RESPONSE: chain(Reference(branch="B"), Reference(branch="A"))}, 'in a circle: "[AB]" -> "[AB]" -> "[AB]"'),
        ({RESPONSE: tree(("A", Reference(branch="B")), ("B", "remainder"))}, "in a circle"),
        ({RESPONSE: Reference(mode="M2"), "Dam/M2/response": Reference(mode="M1")}, 'in a circle: "M[12]" -> "M[12]"'),
        ({RESPONSE: chain(0.1, Reference(branch="Z"))}, 'no branch "Z"'),
        ({CONSEQUENCE: -3}, "-3 is a negative loss"),
        (
            {CONSEQUENCE: tree(("Day", 0.6, ("consequence", 1)), ("Night", 0.3, ("consequence", 2)))},
            "must sum to 1. They sum to 0.9",
        ),
        (
            {CONSEQUENCE: tree(("Day", 0.6, ("consequence", 1)), ("Night", "remainder"))},
            'branch "Night": .* has no loss',
        ),
        ({CONSEQUENCE: dr.ByMeasure(measures=["Cost"], functions=[1])}, '"Cost" is not one of the study\'s measures'),
        ({"Dam/hazard": table([1, 2], [0.9, 0.99])}, "rises from 0.9 to 0.99 .* non-exceedance"),
        ({"Dam/hazard": table([1], [0.01])}, "only one load, which it would bring every year"),
        ({"Dam/hazard": table([1, 2], [50, 1])}, "looks like percent"),
        ({"Dam/hazard": dr.Normal(mean=1, sd=1)}, "A hazard is a function"),
        ({"Dam/hazard": {"kind": "loads", "x": [1, 2], "p": [0.9, 0.5]}}, "sum to 1.4"),
        ({"Dam/combination/method": "jiont"}, 'Did you mean "joint"'),
        ({"Dam/combination/dependence": -0.9}, "3 modes cannot all have a correlation of -0.9"),
        ({"Dam/combination/dependence": [[1, 0.5], [0.5, 1]]}, "2 by 2, for 3 modes"),
        ({"Dam/combination/dependence": [[1, 0.5, 0], [0.4, 1, 0], [0, 0, 1]]}, "Make it symmetric"),
        ({"Dam/combination/dependence": [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]}, "matrix is not valid"),
        ({"Dam/M2/name": "M1"}, 'Two are named "M1"'),
        ({"guideline": "usbr"}, "is not a guideline"),
    ],
)
def test_a_fault_is_named(changes, message):
    with pytest.raises(dr.InputError, match=message):
        STUDY.with_changes(changes)


def deep(levels):
    branch = Branch(name="End", p=0.9, breach=True)
    for _ in range(levels - 1):
        branch = Branch(name="On", p=0.9, branches=[branch])
    return EventTree(branches=[branch])


def test_the_deepest_tree_works_everywhere():
    study = system([dam(one_load(), [deep(limits.TREE_DEPTH)])])
    names = {}
    exec(study.to_python(), names)
    assert names["study"] == dr.Study.from_json(study.to_json()) == study
    assert dr.analyze(study).failure_probability == close(0.9**limits.TREE_DEPTH)


@pytest.mark.parametrize(
    "too_much",
    [
        lambda: deep(limits.TREE_DEPTH + 1),
        lambda: EventTree(branches=[Branch(name=str(n), p=0) for n in range(limits.TREE_NODES + 1)]),
        lambda: table(range(limits.ROWS + 1), [0] * (limits.ROWS + 1)),
        lambda: dam(one_load(), [0.0] * (limits.MODES + 1)),
        lambda: dam(one_load(), [0.1] * (limits.MODES_ENUMERATED + 1), method="joint", dependence="negative"),
        lambda: system([dam(one_load(), [], name=str(n)) for n in range(limits.COMPONENTS_CORRELATED + 1)], 0.5),
    ],
)
def test_a_limit_is_stated_when_it_is_passed(too_much):
    with pytest.raises(dr.InputError, match="the limit of"):
        too_much()


def test_arguments_go_by_name():
    with pytest.raises(TypeError, match=r"Gamma\(scale=..., shape=...\)"):
        dr.Gamma(1, 2)
