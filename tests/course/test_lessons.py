"""Every lesson runs, its examples match their sources, and each answer matches a figure worked without the engine."""

import re
from datetime import datetime, timedelta
from itertools import pairwise

import nbformat
import pytest
from course.lessons import FOLDER, LESSONS, NUMBERS, cells, formulas, shown, words
from nbclient import NotebookClient

from damrisk_nb import course
from damrisk_nb.model.numbers import parse_number
from damrisk_nb.widgets.base import Slider

# For each exercise: its answer by hand, and the commonest wrong one by hand with a word from its hint.
BY_HAND = {
    1: {
        "From load to life loss": (0.04 * 150 / 2000, 0.04 / 2000, "AFP"),
        "A longer chain": (1 - 0.8**3, 3 * 0.2, "added"),
        "Expected life loss": (3e-4 * 10 + 2e-5 * 200, 3.2e-4 * 105, "averaged"),
    },
    2: {
        "Two pathways": (0.2 * 0.3 + 0.8 * 0.05, 0.2 * 0.3 + 0.05, "gate opens"),
        "The buttress dam": ((0.2 * 0.1 + 0.8 * 0.25 * 0.2) * 0.3 * 0.5 * 0.9, 0.06 * 0.135 * 0.6, "already lost"),
    },
    3: {
        "One range": (0.002 - 0.0004, 0.002, "also counts"),
        "All the ranges": (0.0016 * 0.01 + 0.0003 * 0.2 + 0.0001 * 0.6, 2e-5 + 8e-5 + 6e-5, "by AEPs"),
    },
    4: {
        "The upper bound": (1 - 0.6 * 0.75 * 0.9, 0.75, "plain sum"),
        "The lower bound, by the year": (0.002 * 0.4, 0.002 * 0.1, "smallest"),
        "Add, or keep the bounds?": ("Report the bounds", "Report the sum", "lower bound"),  # 0.0159 / 0.005 > 2
    },
    5: {
        "Hill's method": (0.6 * (1 - 0.4 * 0.8) / 0.8, 0.6 * 0.8 + 0.06, "equal shares"),
        "Equal shares": (0.2 * 0.4 + 0.12 / 2, 0.2 * 0.68 / 0.8, "Hill"),
        "Freezing": (0.25 / 1.25, 1 / 2, "without freezing"),
    },
    6: {
        "Which goes first?": (0.1 * (5 - (10**2 - 5**2) / 20), 0.5 / 1.5, "Hill"),  # the integral of 0.1 (1 - x / 10)
        "Two valleys": (0.5 * 10 + 0.4 * 30, 17 * 0.7 / 0.9, "adjusted"),
        "One town": (0.3 * 10 + 0.2 * 30 + 0.2 * 30, 17, "again"),
    },
    7: {
        "A long levee": (1 - 0.98**40, 40 * 0.02, "expected number"),
        "Two gates, one power line": (0.03 + 0.97 * 0.01, 0.01, "power"),
        "The dam below": (0.002 * (0.25 * 0.8 + 0.75 * 0.1), 0.002 * 0.1, "ignores"),
        "A main dam and a saddle dike": ("Bound the probability, add the risks", "Add both", "share"),  # Table 1
    },
    8: {
        "Incremental risk": (0.002 * 0.25 * 60, 0.002 * 0.25 * 80, "all 80"),
        "Night, day and intervention": (0.1 * 0.002 * 0.3 * (22.5 + 7.5), 0.1 * 0.002 * 0.7 * 30, "not succeed"),
        "Before the peak": (4 * (12**2 - 6**2) / 2 / 8, 0.75 * 48, "peak"),
    },
    9: {
        "The mean risk": (0.01 * (0.015 / 3) * (90 / 3), 0.01 * 0.002 * 20, "best estimate"),
        "One consistent realization": (2.36e-4 - 2.54e-5, 2.36e-4 - 7.32e-6, "both edges"),
    },
    10: {
        "The total on an f-N chart": (7e-3 / 2.5e-4, 455 / 3, "plain average"),
        "A point on the F-N curve": (4e-5 + 1e-5, 4e-5, "little f"),
    },
    11: {
        "Life loss": (360 * 0.15 + 8000 * 0.005, 120 * 0.15 + 40, "people"),
        "Likelihood": ("Moderate", "High", "flood alone"),  # 2E-4 is in the decade up to 1E-3
        "Against the guideline": (2e-4 * 94 / 1e-3, 2e-4 * 94, "itself"),
    },
    12: {
        "Inside each pool": (1e-3 * (0.8 * 0.05 * 4 + 0.2 * 0.5 * 60), 1e-3 * 0.14 * 15.2, "averaged"),
        "Two gates of three": (0.02 + 0.98 * (3 * 0.01 * 0.9 + 0.001), 3 * 0.118**2 * 0.882 + 0.118**3, "its own"),
        "State or hypothesis?": ("As a hypothesis", "As a state", "year to year"),
    },
}
SAMPLED = {"Before the peak": 4 * 16.7 / 1000 / 27}  # four standard errors of a million floods, whose SD is 16.7

PAGES = ("index", "instructor")

lessons = pytest.mark.parametrize("number", NUMBERS)


def test_the_course_runs_in_a_kernel(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))
    sources = [source for path in LESSONS for source in ["%reset -f", *cells(path, "code")]]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    NotebookClient(notebook, store_widget_state=False, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.outputs]
    assert [output for output in outputs if output.output_type == "stream"] == []
    assert len(outputs) == sum(len(shown(number)) for number in NUMBERS)
    for output in outputs:  # live, and readable without a kernel too
        assert {"application/vnd.jupyter.widget-view+json", "text/html"} <= output.data.keys()


@lessons
def test_each_answer_is_the_one_worked_by_hand(number):
    exercises = {exercise.title: exercise for exercise in shown(number, course.Exercise)}
    assert exercises.keys() == BY_HAND[number].keys()
    for title, (right, wrong, hint) in BY_HAND[number].items():
        exercise = exercises[title]
        expected = right if isinstance(right, str) else pytest.approx(right, rel=SAMPLED.get(title, 1e-9), abs=0)
        assert exercise.answer == expected, title
        typed = (lambda x: x) if isinstance(right, str) else "{:.2E}".format
        assert not exercise.check(typed(wrong)) and hint in exercise.feedback, title
        for mistake, its_hint in exercise.mistakes.items():
            assert not exercise.check(typed(mistake)) and its_hint in exercise.feedback, title
        assert exercise.check(typed(right)), title


@lessons
def test_each_solution_reaches_the_answer(number):
    for exercise in shown(number, course.Exercise):
        exercise.reveal()
        if not isinstance(exercise.answer, str):
            results = [result for _, _, result in formulas(exercise)]
            assert pytest.approx(exercise.answer, rel=0.005, abs=0) in results, exercise.title


def check_formulas(widget):
    for line, worked, result in formulas(widget):  # each number shown is rounded to three figures
        assert worked == pytest.approx(result, rel=0.015, abs=0), line


@lessons
def test_the_formulas_are_true_as_they_are_shown(number):
    for widget in shown(number, course.Example | course.Explorer | course.Exercise):
        getattr(widget, "reveal", lambda: None)()
        check_formulas(widget)
    assert any(formulas(explorer) for explorer in shown(number, course.Explorer))


@lessons
def test_every_input_moves_the_result_and_survives_its_extremes(number):
    for explorer in shown(number, course.Explorer):
        for name, field in explorer._fields.items():
            seen = {words(explorer._text)}
            ends = [field._low, field._high] if isinstance(field, Slider) else field.options
            for entry in [*ends, *([0] if isinstance(field, Slider) and field._reader.keywords["probability"] else [])]:
                field.enter(str(entry))
                assert field.error == "", (explorer.title, name, entry)
                assert not re.search(r"\b(nan|inf|n/a)\b", words(explorer._text)), (explorer.title, name, entry)
                check_formulas(explorer)
                seen.add(words(explorer._text) + str([view.spec for view in explorer._charts.children]))
            explorer.reset()
            assert len(seen) > 2, (explorer.title, name)


def test_the_examples_differ_from_their_sources_only_at_the_known_slip():
    rows = {n: [row for e in shown(n, course.Example) for row in words(e).splitlines()] for n in NUMBERS}
    assert all(any("| Agrees |" in row for row in lesson) for lesson in rows.values())
    assert [row.strip() for lesson in rows.values() for row in lesson if "| Differs |" in row] == [
        "AFP of A alone | 1E-6 | 9E-6 | Differs |",
        "AFP of B alone | 9E-6 | 1E-6 | Differs |",
        "Share of the ALL from both together | 70.3% | 80% | Differs |",
    ]


@lessons
def test_every_number_in_the_prose_is_in_the_code_or_its_results(number):
    def found(text):
        return {
            float(f"{parse_number(each):.3g}")
            for each in re.findall(r"(?<![\w.])\d+(?:,\d{3})*\.?\d*(?:[eE]-\d+)?", text)
        }

    prose = "\n".join(cells(LESSONS[number - 1], "markdown"))
    citations = r"\*Sources?:.*|\]\(.*?\)|[AI]-\d[-.\d]*|[Ll]essons? \d+( and \d+)?|\(\d{4}\)|Table 1|`.*?`"
    code = "\n".join(cells(LESSONS[number - 1], "code")).replace("_000", "000")
    known = found(code) | found("\n".join(words(widget) for widget in shown(number)))
    assert found(re.sub(citations, "", prose)) - known <= RULES.get(number, set())


# Stated rules and not results; test_discoveries holds the engine to each.
RULES = {4: {2}, 11: {0.0003, 0.02, 0.03}}


@lessons
def test_a_lesson_has_all_its_parts(number):
    path = LESSONS[number - 1]
    first, *_, last = cells(path, "markdown")
    assert first.startswith(f"# Lesson {number}. ") and "By the end you can" in first
    assert "*Source" in last and "(index.ipynb)" in last
    assert number == len(LESSONS) or f"]({LESSONS[number].name})**" in last
    assert all(shown(number, kind) for kind in (course.Example, course.Explorer, course.Exercise))
    assert all("Try this" in words(explorer) for explorer in shown(number, course.Explorer))
    assert all(f"({path.name})" in "".join(cells(FOLDER / f"{page}.ipynb", "markdown")) for page in PAGES)
    for cell in nbformat.read(path, 4).cells:
        assert not cell.get("outputs")
        assert "answer=" not in cell.source or cell.metadata.jupyter.source_hidden
    assert not re.search(r"damrisk_nb\.(?!course )|\._\w", "\n".join(cells(path, "code")))  # public names only
    assert "$" not in "".join(cells(path, "markdown"))  # no formula waits on MathJax


def test_the_index_counts_the_exercises_that_the_lessons_show():
    for number, lesson in zip(NUMBERS, course.Progress().lessons, strict=True):
        exercises = shown(number, course.Exercise | course.TreeExercise)
        assert lesson["exercises"] == [{"title": each.title, "key": each._form.form["key"]} for each in exercises]


def test_the_timetable_adds_up():
    rows = re.findall(r"^\| (\d\d:\d\d) \| (\d*) ?\|", cells(FOLDER / "instructor.ipynb", "markdown")[0], re.M)
    assert len(rows) > len(LESSONS)
    for (start, minutes), (end, _) in pairwise(rows):
        assert f"{datetime.strptime(start, '%H:%M') + timedelta(minutes=int(minutes)):%H:%M}" == end
