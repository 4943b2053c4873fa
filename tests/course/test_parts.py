"""The pieces that lessons are made of."""

import numpy as np
import pytest
from course.lessons import words
from hypothesis import given
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb import course
from damrisk_nb.course.marking import mark


@pytest.fixture
def exercise():
    return course.Exercise(
        "Risk",
        "What is it? <b>",
        answer=np.array([2.5e-4]),
        unit="a year",
        mistakes=[(6e-4, "You added.")],
        solution=["Multiply."],
    )


def test_the_public_names():
    names = "Example Exercise Explorer against_source choice formula probability relative slider table text"
    assert set(names.split()) <= set(course.__all__)


@pytest.mark.parametrize("entry", ["2.5E-4", "0.025%", "1 in 4,000", "1/4000", "0,00025", " 2.52e-4 a year"])
def test_an_answer_is_right_however_it_is_written(exercise, entry):
    assert exercise.check(entry)
    assert exercise.feedback == "Right: 2.5E-4 a year."


@pytest.mark.parametrize(
    ("entry", "hint"),
    [
        ("6.01E-4", "You added."),
        ("2.6E-4", "close"),
        ("2.5E-3", "power of ten"),
        ("4000", "one over"),
        ("0.99975", "one minus"),
        ("1E-3", "too high"),
        ("0", "too low"),
        ("-2.5E-4", "too low"),
        ("", "A number is needed"),
        ("lots", "not a number"),
    ],
)
def test_a_wrong_answer_gets_a_hint_and_not_the_answer(exercise, entry, hint):
    assert not exercise.check(entry)
    assert hint in exercise.feedback and "2.5E-4" not in exercise.feedback


def test_a_percentage_without_its_sign():
    assert "% sign" in mark("49.6", 0.496, {}).message


@given(st.floats(1e-12, 1e9), st.floats(allow_nan=False, allow_infinity=False))
def test_three_figures_are_enough_and_nothing_far_off_is_right(answer, other):
    assert mark(f"{answer:.2e}", answer, {}).right
    assert not mark(repr(other), answer, {}).right or other == pytest.approx(answer, rel=0.0101, abs=0)


def test_the_solution_shows_only_when_asked_for(exercise):
    assert "Multiply" not in words(exercise) and "What is it? <b>" in words(exercise)
    assert "Multiply" not in exercise._repr_mimebundle_()["text/html"]
    exercise.reveal()
    assert "Multiply" in words(exercise)
    exercise.reveal(False)
    assert "Multiply" not in words(exercise)


def test_assigning_a_value_marks_it(exercise):
    exercise.value = "2.5E-4"
    assert exercise.right


def test_options():
    pick = course.Exercise("Rule", "Which?", options=["Add", "Bound"], answer="Add", solution=[])
    assert not pick.check("") and "Choose" in pick.feedback
    assert not pick.check("Bound") and pick.check("Add")


@pytest.mark.parametrize(
    ("entries", "reason"),
    [
        ({"answer": 0.5, "mistakes": [(0.504, "")]}, "cannot be told from"),
        ({"answer": "Add", "options": ["Bound"]}, "among its options"),
        ({"answer": [1, 2]}, "One number"),
    ],
)
def test_an_exercise_that_could_not_be_marked_is_refused(entries, reason):
    with pytest.raises(dr.InputError, match=reason):
        course.Exercise("Title", "Question", solution=[], **entries)


def test_an_explorer_follows_fields_and_code_and_keeps_its_last_good_result():
    def work(a, b):
        if a == 1:
            raise dr.InputError("Not certain, please.")
        return [course.formula("Union = {}", dr.hill_adjustment([a, b]).union)]

    explorer = course.Explorer("Two", work, a=course.probability("A", 0.5), b=course.choice("B", [0.2, 0.4]))
    field = explorer._fields["a"]
    field.enter("1 in 10")
    assert explorer.value == {"a": 0.1, "b": 0.2} and "Union = 0.28" in words(explorer)
    explorer.value = {"b": 0.4}
    assert explorer._fields["b"].value == 0.4 and "Union = 0.46" in words(explorer)
    field.enter("1")
    assert field.error == "Not certain, please." and explorer.value["a"] == 0.1 and "0.46" in words(explorer)
    with pytest.raises(dr.InputError, match="no input"):
        explorer.value = {"c": 1}
    explorer.reset()
    assert (field.value, field.error) == (0.5, "") and "Union = 0.6" in words(explorer)


@pytest.mark.parametrize(
    ("value", "printed", "agrees"),
    [
        (4.96e-4, "5E-4", True),
        (4.4e-4, "5E-4", False),
        (0.0827, "0.083", True),
        (0.0824, "0.083", False),
        (0.474, "47%", True),
        (0.476, "47%", False),
        (1.9e-5, "0.95/50,000", True),
        (1.92e-5, "0.95/50,000", False),
        ("yellow", "Yellow", True),
    ],
)
def test_a_source_agrees_to_its_printed_digits(value, printed, agrees):
    assert ("Agrees" in course.against_source("a book", {"It": (value, printed)})) == agrees


def test_writing():
    pairs = [(0.6, 0.496), (0.968, 1), (5, 2), (1, 1), (0, 0), (1, 0)]
    expected = ["21% above", "3.2% below", "2.5 times", "equal to", "equal to", "above"]
    assert [course.relative(*pair) for pair in pairs] == expected
    assert "&lt;i&gt;" in course.text("{}", "<i>") and "&lt;i&gt;" in course.table({"<b>": ["<i>"]})
    assert words(course.Example("", course.text("{} {} {:.0%}", 0.0025, 2.5e-4, 0.5))).endswith("0.0025 2.5E-4 50%\n")
    with pytest.raises(dr.InputError, match="differ in length"):
        course.table({"A": [1], "B": [1, 2]})


@pytest.mark.parametrize(
    ("entry", "mistakes", "hint"),
    [
        ("0.512", [], "one minus"),
        ("0.512", [(0.512, "It holds.")], "It holds."),
        ("0.5", [(0.507, "You rounded the links.")], "You rounded the links."),
        ("0.495", [(0.507, "You rounded the links.")], "close"),
    ],
)
def test_a_wrong_method_that_lands_near_the_answer_is_named(entry, mistakes, hint):
    exercise = course.Exercise("Chain", "How likely?", answer=0.488, mistakes=mistakes, solution=[])
    assert not exercise.check(entry) and hint in exercise.feedback
