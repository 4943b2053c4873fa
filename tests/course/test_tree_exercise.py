"""Lesson 2's buttress dam, drawn in the ways that students draw it."""

import pytest
from course.lessons import shown
from hypothesis import given
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb import course, widgets
from damrisk_nb.course.tree_marking import mark_tree
from damrisk_nb.widgets.base.control import walk

LATER = (0.3, 0.5, 0.9)
UPLIFT, CREEP = (0.2, 0.1, *LATER), ("remainder", 0.25, 0.2, *LATER)


def chain(letter, chances, breach=True, then=()):
    """Branches named a1, a2 and so on."""
    for number, p in reversed(list(enumerate(chances, 1))):
        then = [dr.Branch(name=f"{letter}{number}", p=p, branches=then, breach=breach and not then)]
    return then[0]


def tree(*pathways, **options):
    return dr.EventTree(branches=[chain(letter, p, **options) for letter, p in zip("abc", pathways, strict=False)])


def with_every_no(node):
    branches = [with_every_no(branch) for branch in node.branches]
    return node.replace(branches=branches + [dr.Branch(name="No", p="remainder")] * (len(branches) == 1))


@pytest.fixture
def exercise():
    [found] = shown(2, course.TreeExercise)
    start = found.value
    yield found
    found.value = start


COLLAPSE_OR_NOT = [dr.Branch(name="Fall", p=0.6, breach=True), dr.Branch(name="Stand", p="remainder", breach=True)]
RIGHT = {
    "plain": tree(UPLIFT, CREEP),
    "outcomes swapped, remainder typed": tree((0.8, *CREEP[1:]), UPLIFT),
    "every no drawn": with_every_no(tree(UPLIFT, CREEP)),
    "a certain event added": tree((*UPLIFT, 1), ("remainder", 1, *CREEP[1:])),
    "a breach whether or not the rest collapse": tree(UPLIFT, CREEP, then=COLLAPSE_OR_NOT),
    "in words and ranges": tree((0.2, "unlikely", dr.Triangular(min=0.2, mode=0.3, max=0.4), 0.5, "likely"), CREEP),
}


@pytest.mark.parametrize("drawn", RIGHT.values(), ids=RIGHT)
def test_a_right_tree_however_it_is_drawn(exercise, drawn):
    exercise.value = drawn
    assert exercise.check() and exercise.feedback.endswith("add up to 0.0081.")  # (0.02 + 0.04) × 0.135


@pytest.mark.parametrize(
    ("drawn", "hint"),
    [
        (tree((*UPLIFT, 0.6), (*CREEP, 0.6)), "already lost"),
        (tree(UPLIFT), "uplift pathway alone"),
        (tree((0.8, *CREEP[1:])), "creep pathway alone"),
        (tree(UPLIFT, CREEP[1:]), "where uplift does not rise"),
        (tree((0.2, 0.25, 0.1, 0.2, *LATER)), "both are needed"),
        (tree(UPLIFT[:2], CREEP[:3]), "not yet released"),
        (tree([0.2], ["remainder"], breach=False), "No pathway ends in breach"),
        (dr.EventTree(branches=[]), "No pathway ends in breach"),
        (dr.EventTree(branches=[chain("a", UPLIFT), chain("b", CREEP, False)]), "“b6” is complete"),
        (tree(UPLIFT, CREEP[:-1]), "too soon on the pathway from “b1” to “b5”"),
        (tree([1]), "too soon"),
        (tree((0.2, 0.1, 0.5, 0.9), CREEP), "missing before “a3”"),
        (tree(UPLIFT, (*CREEP, 0.6)), "need “b7”"),
        (tree(UPLIFT, ("remainder", 0.25, 0.1, *LATER)), "probability of “b3”"),
        (tree(UPLIFT, CREEP).replace(factor=2), "factor"),
        (tree([0.0081]), "total is right"),
        (tree((0.2, 0.1, 0.5, 0.3, 0.9), CREEP), "order they happen"),
        (dr.EventTree(x=[1, 2], branches=[chain("a", [[0.1, 0.2]])]), "depends on the load"),
        (dr.example(), "whole study"),
    ],
)
def test_a_wrong_tree_gets_its_hint_and_not_the_answer(exercise, drawn, hint):
    exercise.value = drawn
    assert not exercise.check()
    assert hint in exercise.feedback and "0.0081" not in exercise.feedback


def test_a_pathway_too_few_or_too_many():
    two, three = tree([0.1], [0.2]), tree([0.1], [0.2], [0.3, 0.5])
    assert "another pathway" in mark_tree(two, three, []).message
    assert "a breach too many: the pathway from “c1” to “c2”" in mark_tree(three, two, []).message


@given(*[st.lists(st.sampled_from([0, 0.1, 0.2, 0.25, 0.3, 0.5, 0.9, 1]), max_size=6)] * 2)
def test_only_the_answers_own_events_are_right(first, second):
    same = [[p for p in pathway if p != 1] for pathway in (first, second)] == [[0.1], [0.5]]
    answer = tree((0.2, 0.1), (0.8, 0.5))
    assert mark_tree(tree((0.2, *first), ("remainder", *second)), answer, []).right == same


def test_an_edit_in_the_builder_clears_the_mark(exercise):
    builder = next(part for part in walk(exercise) if isinstance(part, widgets.EventTreeBuilder))
    builder.value = RIGHT["plain"]
    assert exercise.check()
    builder.undo()
    assert (exercise.value, exercise.right, exercise.feedback) == (builder.value, False, "")


def test_a_mistake_with_the_answers_total_is_refused():
    one, other = tree([0.1]), tree([0.2, 0.5])
    with pytest.raises(dr.InputError, match="same total"):
        course.TreeExercise("Title", "Draw it.", start=one, answer=one, mistakes=[(other, "Split")], solution=[])
