"""A student takes a lesson, with the code hidden and with it shown. Any request to the outside fails the test."""

from browser.harness import expect
from course.lessons import LESSONS, cells
from course.test_tree_exercise import CREEP, UPLIFT, tree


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
    page.get_by_role("link", name="1. Risk and the rules").click()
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
    page.goto(voila.url("course/04_bounds.ipynb"))
    drawn(page)
    exercise = page.get_by_role("group", name="Add, or keep the bounds?")
    for option, reply in [("Report the sum", "Not yet."), ("Report the bounds", "Right")]:
        exercise.get_by_label(option).press("Space")
        page.keyboard.press("Enter")
        expect(exercise.get_by_role("status")).to_contain_text(reply)


def test_a_lesson_in_jupyterlab(lab):
    code = cells(LESSONS[0], "code")
    answer_wrongly_and_then_rightly(lab("\n".join(code[:-1])))  # one cell, which ends on that exercise
