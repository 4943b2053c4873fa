import json
import re
from pathlib import Path

import pytest
from browser.harness import expect

import damrisk_nb as dr

FLAW, ADDRESS = "Flaw (Dam, Piping)", "Dam/Piping/response/Flaw/p"
TIPPING = 0.01  # 0.002 x 50 lives x this is the guideline's 1E-3
# The height of the total and of an axis's label on the chart, read in one step, because a repaint may replace them.
HEIGHTS = """(chart) => {
  const label = [...chart.querySelectorAll(".role-axis-label text")].find((text) => text.textContent === "1E-5");
  const parts = [chart.querySelector('[aria-label^="Total: f"]'), label];
  return parts.map((part) => part && part.getBoundingClientRect().y - chart.getBoundingClientRect().y);
}"""


def upload(page, component):
    text = dr.Study(name="Invented", components=[component]).to_json()
    page.locator("input[type=file]").set_input_files(
        {"name": "invented.json", "mimeType": "application/json", "buffer": text.encode()}
    )


def wait_for_tipping_points(page, sliders):
    """Each lengthens its slider's note, and so may move the sliders below."""
    expect(page.get_by_text(re.compile("the guideline (above|below)|turns the verdict"))).to_have_count(sliders)
    expect(page.get_by_role("progressbar")).to_have_count(0)


def piping():
    tree = dr.EventTree(branches=[dr.Branch(name="Flaw", p=dr.Triangular(min=0.01, mode=0.02, max=0.09), breach=True)])
    mode = dr.Mode(name="Piping", response=tree, consequence=50)
    return dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[0.002]), modes=[mode])


def test_a_slider_dragged_across_its_tipping_point_turns_the_verdict(page, voila):
    page.goto(voila.url("apps/sensitivity.ipynb"))
    expect(page.get_by_role("figure", name="f-N chart")).to_contain_text("Liquefaction")
    upload(page, piping())
    verdict, chart = page.get_by_role("group", name="Guideline"), page.get_by_role("figure", name="f-N chart")
    track, field = page.get_by_label(f"{FLAW} slider"), page.get_by_label(FLAW, exact=True)
    mark = page.locator(".dr-slider", has=track).get_by_text("limit", exact=True)
    expect(page.get_by_role("group", name="Annualized life loss")).to_contain_text("4E-3")
    expect(verdict).to_contain_text("Above")
    expect(chart).to_contain_text("Piping")
    expect(mark).to_be_visible()
    wait_for_tipping_points(page, 4)
    start, axis = chart.evaluate(HEIGHTS)

    def drag_to(element, pixels=0):
        box, height = element.bounding_box(), track.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2 + pixels, height["y"] + height["height"] / 2, steps=12)

    drag_to(page.locator(".dr-slider", has=track).get_by_text("base", exact=True))
    page.mouse.down()
    drag_to(mark, -12)
    expect(verdict).to_contain_text("Below")
    expect(chart).to_contain_text("Base case")
    page.wait_for_function(f"(field) => field.value < {TIPPING}", arg=field.element_handle())
    page.wait_for_function(f"(chart) => ({HEIGHTS})(chart)[0] > {start + 10}", arg=chart.element_handle())
    assert chart.evaluate(HEIGHTS)[1] == pytest.approx(axis, abs=0.01)
    drag_to(mark, 12)
    expect(verdict).to_contain_text("Above")
    page.wait_for_function(f"(field) => field.value > {TIPPING}", arg=field.element_handle())
    page.mouse.up()

    # By keyboard, and then back after a reload.
    track.press("Home")
    expect(field).to_have_value("0")
    expect(chart).to_contain_text("At zero: Piping")
    page.wait_for_function("Object.values(localStorage).some((text) => /values\\W+\\[0.0\\]/.test(text))")
    page.reload()
    page.get_by_role("button", name="Restore").click()
    expect(field).to_have_value("0")
    expect(verdict).to_contain_text("Below")

    for tab, text in [
        ("Tornado", "Input low"),
        ("One-way sweep", "Tipping point 0"),
        ("Tipping points", "base case is above"),
    ]:
        page.get_by_role("tab", name=tab).click()
        expect(page.get_by_text(re.compile(text)).first).to_be_visible()

    page.get_by_label("Name of the alternative").fill("No flaw")
    page.get_by_role("button", name="Keep as an alternative").click()
    expect(verdict).to_contain_text("Above")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    kept = json.loads(Path(download.value.path()).read_text(encoding="utf-8"))["alternatives"][-1]
    assert (kept["name"], kept["changes"]) == ("No flaw", {ADDRESS: 0})


def tab_to(page, target, key="Tab"):
    expect(target).to_be_enabled()
    for _ in range(60):
        page.keyboard.press(key)
        if target.evaluate("(element) => element === document.activeElement"):
            return
    pytest.fail(f"{key} does not reach {target}")


def test_a_matrix_is_varied_and_kept_by_keyboard_alone(show):
    page = show("""
        import damrisk_nb as dr
        from damrisk_nb import widgets

        modes = [dr.Mode(name=name, response=0.5, consequence=1) for name in "ABC"]
        combination = dr.Combination(dependence=[[1, 0, 0], [0, 1, 0], [0, 0, 1]])
        dam = dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[1]), modes=modes, combination=combination)
        widgets.SensitivitySliders(dam)
    """)
    total, keys = page.get_by_role("group", name="Annual failure probability"), page.keyboard
    first, second = (f"Correlation between A and {other} (Dam)" for other in "BC")
    expect(total).to_contain_text("0.875")
    expect(page.get_by_text("the most influential first")).to_be_visible()  # or ranking would reorder the sliders
    tab_to(page, page.get_by_label("Search the inputs"))
    keys.insert_text("between")
    expect(page.get_by_text("3 of 3 matching inputs")).to_be_visible()
    wait_for_tipping_points(page, 3)

    tab_to(page, page.get_by_label(first, exact=True))
    keys.type("0.8")
    keys.press("Enter")
    expect(page.locator(".dr-slider", has_text=second).get_by_text("-0.6", exact=True)).to_be_visible()
    tab_to(page, page.get_by_label(f"{second} slider"))
    expect(page.locator(":focus")).to_have_attribute("data-lm-suppress-shortcuts", "true")  # keeps keys from JupyterLab
    keys.press("End")
    expect(page.get_by_label(second, exact=True)).to_have_value("0.6")
    expect(total).to_contain_text("0.75")  # 7/8 - (asin 0.8 + asin 0.6) / 4 pi
    expect(page.locator('[aria-label^="Total: f 0.75"]')).to_be_visible()

    tab_to(page, page.get_by_role("button", name="Keep as an alternative"))
    keys.press("Enter")
    expect(page.get_by_label(first, exact=True)).to_have_value("0")
    tab_to(page, page.get_by_role("button", name="Download"), "Shift+Tab")
    with page.expect_download() as download:
        keys.press("Enter")
    kept = dr.load(download.value.path()).alternative("What if 1")
    assert kept.get("Dam/combination/dependence") == ((1, 0.8, 0.6), (0.8, 1, 0), (0.6, 0, 1))
