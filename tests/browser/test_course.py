"""A student takes a lesson, with the code hidden and with it shown. Any request to the outside fails the test."""

import re

from browser.harness import expect
from course.lessons import LESSONS, cells
from course.test_tree_exercise import CREEP, UPLIFT, tree

from damrisk_nb.course import Progress


def drawn(page):
    """Until its chart is drawn the page can still shift, and a click can miss."""
    expect(page.get_by_role("figure", name="Chart").locator("svg").first).to_be_visible()


def answer_wrongly_and_then_rightly(page):
    exercise = page.get_by_role("group", name="A longer chain")
    field, reply = exercise.get_by_label("Your answer"), exercise.get_by_role("status")
    field.press_sequentially("0.6\n")  # key by key, since fill() passes a field that swallows its keys
    expect(reply).to_contain_text("Not yet. You added.")
    field.fill("48.8%")
    expect(reply).to_be_empty()
    exercise.get_by_role("button", name="Check").click()
    expect(reply).to_have_text("Right: 0.488.")
    return exercise


def test_a_lesson_in_voila(page, voila):
    page.goto(voila.url("course/index.ipynb"))
    page.get_by_role("link", name=re.compile("^1. Risk and the rules")).click()
    drawn(page)
    exercise = answer_wrongly_and_then_rightly(page)
    solution = page.get_by_text("The chain survives only if")
    expect(solution).to_have_count(0)
    exercise.get_by_role("button", name="Worked solution").click()
    expect(solution).to_be_visible()

    formula = page.locator(".dr-formula").filter(has_text="ALL = AFP × N")
    expect(formula).to_contain_text("2E-5 × 20 = 4E-4")
    page.get_by_label("Life loss, N slider").press("End")
    expect(formula).to_contain_text("2E-5 × 10,000 = 0.2")
    expect(page.get_by_text("import damrisk_nb")).to_have_count(0)

    page.reload()
    expect(exercise.get_by_role("status")).to_have_text("Right: 0.488.")
    expect(exercise.get_by_label("Your answer")).to_have_value("48.8%")
    drawn(page)
    page.get_by_role("link", name="Lesson 2.").press("Enter")
    expect(page).to_have_title("Lesson 2. Event trees and response curves")
    drawn(page)
    draw_a_tree_wrongly_and_then_rightly(page)
    come_back_in_another_tab(page, voila)


def come_back_in_another_tab(page, voila):
    page.get_by_role("group", name="Two pathways").get_by_label("Your answer").fill("0.1 and")
    tab = page.context.new_page()
    tab.goto(page.url)
    page.close()
    expect(tab.get_by_role("group", name="The buttress dam's tree").get_by_role("status")).to_contain_text("Right")
    expect(tab.get_by_role("treeitem", name="b6")).to_be_attached()
    unchecked = tab.get_by_role("group", name="Two pathways")
    expect(unchecked.get_by_label("Your answer")).to_have_value("0.1 and")
    expect(unchecked.get_by_role("status")).to_be_empty()

    tab.goto(voila.url("course/index.ipynb"))
    progress = tab.get_by_role("group", name="Your progress")
    expect(progress).to_contain_text("Your progress: 2 of")
    expect(progress.get_by_role("link", name="Lesson 2. Event trees and response curves: 1 of 3 right")).to_be_visible()
    progress.get_by_role("button", name="Forget my answers").click()
    progress.get_by_role("button", name="Forget them").click()
    expect(progress).to_contain_text("Your progress: 0 of")


def draw_a_tree_wrongly_and_then_rightly(page):
    exercise = page.get_by_role("group", name="The buttress dam's tree")
    check, reply = exercise.get_by_role("button", name="Check my tree"), exercise.get_by_role("status")
    check.press("Enter")
    expect(reply).to_contain_text("No pathway ends in breach")
    page.get_by_label("Ends in breach").press("Space")
    expect(reply).to_be_empty()
    check.press("Enter")
    expect(reply).to_contain_text("The breach comes too soon")

    drawn = tree(UPLIFT, CREEP).to_json().encode()
    page.locator("input[type=file]").set_input_files({"name": "a.json", "mimeType": "text/plain", "buffer": drawn})
    expect(page.get_by_role("treeitem", name="b6")).to_be_attached()
    check.press("Enter")
    expect(reply).to_contain_text("Right")
    exercise.get_by_role("button", name="Worked solution").press("Enter")
    expect(page.locator(".dr-solution")).to_contain_text("Weakened")


def test_choosing_an_answer(page, voila):
    """The page also finds an answer that the first format left in the tab."""
    key = Progress().lessons[3]["exercises"][0]["key"]
    page.add_init_script(f"sessionStorage.setItem('damrisk-answer-1:{key}', '0.595')")
    page.goto(voila.url("course/04_bounds.ipynb"))
    drawn(page)
    expect(page.get_by_role("group", name="The upper bound").get_by_role("status")).to_have_text("Right: 0.595.")
    page.wait_for_function(f"JSON.parse(localStorage['damrisk-answer-2:{key}'] ?? '{{}}').solved")
    exercise = page.get_by_role("group", name="Add, or keep the bounds?")
    for option, reply in [("Report the sum", "Not yet."), ("Report the bounds", "Right")]:
        exercise.get_by_label(option).press("Space")
        page.keyboard.press("Enter")
        expect(exercise.get_by_role("status")).to_contain_text(reply)


def test_a_lesson_in_jupyterlab(lab):
    code = cells(LESSONS[0], "code")
    answer_wrongly_and_then_rightly(lab("\n".join(code[:-1])))  # one cell, which ends on that exercise
