import json
import re
from pathlib import Path

from browser.harness import expect

import damrisk_nb as dr

FLAW, ADDRESS = "Flaw (Dam, Piping)", "Dam/Piping/response/Flaw/p"
TIPPING = 0.01  # 0.002 x 50 lives x this is the guideline's 1E-3
# In one step, because each repaint replaces the point.
TOP_OF_TOTAL = """(chart) => chart.querySelector('[aria-label^="Total: f"]').getBoundingClientRect().y"""


def study_file():
    tree = dr.EventTree(branches=[dr.Branch(name="Flaw", p=dr.Triangular(min=0.01, mode=0.02, max=0.09), breach=True)])
    mode = dr.Mode(name="Piping", response=tree, consequence=50)
    study = dr.Study(
        name="Invented", components=[dr.Component(name="Dam", hazard=dr.Loads(x=[1], p=[0.002]), modes=[mode])]
    )
    return {"name": "invented.json", "mimeType": "application/json", "buffer": study.to_json().encode()}


def test_a_slider_dragged_across_its_tipping_point_turns_the_verdict(page, voila):
    page.goto(voila.url("apps/sensitivity.ipynb"))
    expect(page.get_by_role("figure", name="f-N chart")).to_contain_text("Liquefaction")
    page.locator("input[type=file]").set_input_files(study_file())
    verdict, chart = page.get_by_role("group", name="Guideline"), page.get_by_role("figure", name="f-N chart")
    track, field = page.get_by_label(f"{FLAW} slider"), page.get_by_label(FLAW, exact=True)
    mark = page.locator(".dr-slider", has=track).get_by_text("tips", exact=True)
    total = chart.locator('[aria-label^="Total: f"]')
    expect(verdict).to_contain_text("Exceeded")
    expect(mark).to_be_visible()
    expect(total).to_be_visible()
    axis, start = chart.get_by_text("1E-5", exact=True).first.bounding_box(), chart.evaluate(TOP_OF_TOTAL)

    def drag_to(element, pixels=0):
        box, height = element.bounding_box(), track.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2 + pixels, height["y"] + height["height"] / 2, steps=12)

    drag_to(page.locator(".dr-slider", has=track).get_by_text("base", exact=True))
    page.mouse.down()
    drag_to(mark, -12)
    expect(verdict).to_contain_text("Met")
    expect(chart).to_contain_text("Base case")
    page.wait_for_function(f"(field) => field.value < {TIPPING}", arg=field.element_handle())
    assert chart.evaluate(TOP_OF_TOTAL) > start + 10
    assert chart.get_by_text("1E-5", exact=True).first.bounding_box() == axis
    drag_to(mark, 12)
    expect(verdict).to_contain_text("Exceeded")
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
    expect(verdict).to_contain_text("Met")

    for tab, text in [
        ("Tornado", "Input low"),
        ("One-way sweep", "Tipping point 0"),
        ("Tipping points", "base case exceeds"),
    ]:
        page.get_by_role("tab", name=tab).click()
        expect(page.get_by_text(re.compile(text)).first).to_be_visible()

    page.get_by_label("Name of the alternative").fill("No flaw")
    page.get_by_role("button", name="Keep as an alternative").click()
    expect(verdict).to_contain_text("Exceeded")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    kept = json.loads(Path(download.value.path()).read_text(encoding="utf-8"))["alternatives"][-1]
    assert (kept["name"], kept["changes"]) == ("No flaw", {ADDRESS: 0})
