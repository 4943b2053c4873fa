import io
import re
from xml.etree import ElementTree

import openpyxl
import pytest
from browser.harness import expect, paste

import damrisk_nb as dr

TABLE_40 = {
    "Initiation": (0.5, 0.8, 1.0),
    "Continuation": (0.6, 0.7, 0.9),
    "Progression": (0.2, 0.3, 0.7),
    "Unsuccessful intervention": (0.8, 0.9, 1.0),
    "Breach": (0.4, 0.5, 0.8),
}
RANGE = ("Lowest", "Most likely", "Highest")


def field(page, label):
    return page.locator(".dr-tree-inspector").get_by_label(label, exact=True)


def enter(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True).locator("visible=true").first


def branch(page, name):
    return page.get_by_role("treeitem", name=name, exact=True)


def click(page, name):
    branch(page, name).locator(".box").first.click()
    expect(field(page, "Name")).to_have_value(name)


def new_event_is_shown(page):
    """The name comes first, and the last branch's probability fields are replaced after it."""
    expect(field(page, "Name")).to_have_value("New event")
    expect(field(page, "Probability given as")).to_have_value("Number")
    expect(field(page, "Probability")).to_have_value("1")
    expect(field(page, "Lowest")).to_have_count(0)


def total(page):
    return page.get_by_role("group", name="Probability of breach").locator(".dr-tile-value")


def saved(page, name):
    with page.expect_download() as download:
        button(page, name).click()
    return download.value.path().read_bytes()


def test_the_piping_tree_of_table_40_by_mouse(page, voila):
    page.goto(voila.url("apps/event_tree.ipynb"))
    expect(page.get_by_role("figure", name="Response curve").locator("svg").first).to_be_visible()  # after the rest
    page.get_by_label("Start a new tree").select_option("Empty tree")
    expect(page.get_by_role("treeitem")).to_have_count(1)
    expect(field(page, "Name of the tree")).to_be_visible()
    for name, numbers in TABLE_40.items():
        button(page, "Add next").click()
        new_event_is_shown(page)
        enter(page, "Name", name)
        field(page, "Probability given as").select_option("Low / likely / high")
        for label, number in zip(RANGE, numbers, strict=True):
            enter(page, label, str(number))
        expect(branch(page, name)).to_contain_text(" / ".join(f"{number:g}" for number in numbers))
    expect(total(page)).to_have_text("0.1147")

    button(page, "Undo").click()  # the last highest value goes back to 1
    expect(total(page)).to_have_text("0.1282")
    button(page, "Redo").click()
    expect(total(page)).to_have_text("0.1147")

    click(page, "Unsuccessful intervention")
    field(page, "Unsuccessful intervention").press("Space")
    expect(page.get_by_role("group", name="Without intervention")).to_contain_text("0.1274")
    page.get_by_role("tab", name="Variance").press("Enter")
    expect(page.get_by_role("figure", name="Contribution to variance")).to_contain_text("Progression")

    button(page, "Add outcome").click()
    expect(branch(page, "New outcome")).to_contain_text("0.1")
    expect(field(page, "Probability given as")).to_have_value("Remainder")
    field(page, "Probability given as").select_option("Number")
    expect(field(page, "Probability")).to_have_value("0.1")
    enter(page, "Probability", "1 in 2")
    expect(page.get_by_text("The branches sum to 1.4")).to_be_visible()
    enter(page, "Probability", "5%")
    expect(branch(page, "New outcome").locator(".flag.warning")).to_be_visible()
    button(page, "Delete").click()
    expect(branch(page, "New outcome")).to_have_count(0)

    tree = dr.EventTree.from_json(saved(page, "Download").decode())
    assert dr.evaluate(tree, "response", [0])[0] == pytest.approx(2.3 * 2.2 * 1.2 * 2.7 * 1.7 / 3**5, rel=1e-9, abs=0)
    assert "Continuation" in "".join(ElementTree.fromstring(saved(page, "SVG")).itertext())
    assert saved(page, "PNG").startswith(b"\x89PNG")
    assert openpyxl.load_workbook(io.BytesIO(saved(page, "Excel")))["Pathways"].max_row == 7


def test_the_piping_tree_of_table_40_by_keyboard(show):
    page = show("import damrisk_nb as dr, damrisk_nb.widgets as w\nw.EventTreeBuilder(dr.EventTree(branches=[]))")
    tree, keys = page.get_by_role("tree"), page.keyboard
    expect(page.get_by_role("treeitem")).to_have_count(1)
    expect(field(page, "Name of the tree")).to_be_visible()
    for _ in range(40):
        if not tree.evaluate("tree => tree === document.activeElement"):
            keys.press("Tab")
    for name, numbers in TABLE_40.items():
        expect(tree).to_be_focused()
        keys.press("n")
        new_event_is_shown(page)
        keys.type(f"{name}\n")
        keys.press("Tab")
        keys.press("l")
        for label in RANGE:
            expect(field(page, label)).to_have_value("1")
        for number in numbers:
            keys.press("Tab")
            keys.type(f"{number}\n")
        keys.press("Escape")
    expect(total(page)).to_have_text("0.1147")

    keys.press("ArrowLeft")
    keys.press("ArrowLeft")
    expect(field(page, "Name")).to_have_value("Progression")
    keys.press("Shift+Delete")
    expect(total(page)).to_have_text("0.2867")
    keys.press("Control+z")
    expect(total(page)).to_have_text("0.1147")
    expect(branch(page, "Progression")).to_have_attribute("aria-selected", "true")
    keys.press("Control+y")
    expect(total(page)).to_have_text("0.2867")
    keys.press("Control+z")
    expect(field(page, "Name")).to_have_value("Progression")

    keys.press("Shift+ArrowLeft")
    expect(branch(page, "Progression")).to_have_attribute("aria-level", "3")
    keys.press("Space")
    expect(page.get_by_role("treeitem")).to_have_count(3)
    expect(branch(page, "Progression")).to_contain_text("0.115")
    keys.press("ArrowRight")
    expect(page.get_by_role("treeitem")).to_have_count(6)

    for key in ("Control+c", "o", "Escape", "Control+v"):
        keys.press(key)
    expect(branch(page, "Breach")).to_have_count(2)
    expect(total(page)).to_have_text("0.1835")  # 1.6 times as much: the remainder of 0.6 leads to a copy


def test_the_load_slider_the_checks_and_the_full_tree(page, voila):
    page.goto(voila.url("apps/event_tree.ipynb"))
    page.get_by_label("Tree", exact=True).select_option("Flood: Overtopping")
    expect(page.get_by_role("figure", name="Response curve")).to_contain_text("Overtopping depth (ft)")
    slider = page.get_by_label("Overtopping depth (ft) slider")
    slider.press("End")
    expect(total(page)).to_have_text("1")
    slider.press("Home")
    expect(branch(page, "The grass cover fails").locator(".figure")).to_have_text("0")

    paste(page.get_by_label("By load: Lowest, row 4"), "0.1\t0.2\t0.3")
    expect(branch(page, "The grass cover fails").locator(".flag.warning")).to_be_visible()
    expect(page.locator(".dr-tree-inspector")).to_contain_text("falls from 0.5 to 0.2 as the load rises from 1 to 2")

    hostile = '<img src=x onerror="document.title=1"> & more'
    enter(page, "Name", hostile)
    expect(branch(page, hostile)).to_be_visible()
    assert page.locator(".dr-tree img").count() == 0

    study = dr.Study.from_json(saved(page, "Download").decode())
    page.get_by_label("Tree", exact=True).select_option("The full tree of the study")
    tree = page.get_by_role("tree", name="Full event tree")
    sums = tree.locator(".dr-tree-foot .figure")
    expect(sums).to_have_count(3)
    expected = dr.analyze(study, method="ranges", warn=False).annualized_life_loss
    assert float(sums.last.text_content()) == pytest.approx(expected, rel=5e-3, abs=0)  # three figures are shown

    expect(page.get_by_text("Working out the full tree")).to_be_hidden()
    page.evaluate("async () => { for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame) }")  # to be fitted
    frame = tree.bounding_box()
    page.mouse.move(frame["x"] + 30, frame["y"] + 300)
    page.mouse.down()
    element, before = tree.element_handle(), tree.evaluate("tree => tree.scrollTop")
    page.mouse.move(frame["x"] + 30, frame["y"] + 100, steps=4)
    page.mouse.up()
    page.wait_for_function("([tree, top]) => Math.abs(tree.scrollTop - top) <= 2", arg=[element, before + 200])
    button(page, "Fit").click()
    page.wait_for_function("t => t.scrollHeight <= t.clientHeight && t.scrollWidth <= t.clientWidth", arg=element)
    button(page, "Actual size").click()
    button(page, "Zoom in").click()
    expect(button(page, "Actual size")).to_have_text(re.compile("125%"))


def test_in_jupyterlab_the_keys_go_to_the_tree_and_not_to_the_notebook(lab):
    page = lab("from damrisk_nb import widgets\nwidgets.EventTreeBuilder()")
    expect(page.get_by_role("figure").locator("svg").first).to_be_visible()  # the page has stopped moving
    click(page, "Erosion starts")
    for key in ("ArrowRight", "Shift+Delete"):
        page.keyboard.press(key)
    expect(branch(page, "No filter stops it")).to_have_count(0)
    page.keyboard.press("Control+z")
    expect(field(page, "Name")).to_have_value("No filter stops it")
    expect(page.locator(".jp-Notebook .jp-Cell")).to_have_count(1)


def test_at_a_notebooks_width_the_whole_tree_is_in_view(page, voila):
    page.set_viewport_size({"width": 860, "height": 720})
    page.goto(voila.url("apps/event_tree.ipynb"))
    expect(page.get_by_role("tree", name="Event tree").get_by_text("Outcome", exact=True)).to_be_in_viewport(ratio=1)


def test_no_label_overlaps_another_in_the_widest_font_and_a_sheet_is_pasted_into_the_grid(page, voila):
    page.goto(voila.url("apps/event_tree.ipynb"))
    page.add_style_tag(content='.dr-tree text { font-family: "DejaVu Sans", Verdana !important }')
    page.get_by_label("Start a new tree").select_option("Liquefaction")
    expect(branch(page, "The slope slides")).to_be_visible()
    overlaps = page.evaluate("""() => {
        const texts = [...document.querySelectorAll(".dr-tree-sheet text")].filter((text) => !text.closest(".flag"));
        const boxes = texts.map((text) => [text.textContent, text.getBoundingClientRect()]);
        const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 4 < b.bottom && b.top + 4 < a.bottom;
        const before = (a, i) => boxes.slice(0, i).filter(([, b]) => meet(a, b));
        return boxes.flatMap(([one, a], i) => before(a, i).map(([two]) => [one, two]));
    }""")
    assert overlaps == []

    page.get_by_text("Grid", exact=True).click()
    paste(page.get_by_label("Estimates: 0.1, row 1", exact=True), "Node\t1\t2\nCrack\t0.1\t0.2\nErodes\t0.5\t0.5\n")
    button(page, "Replace the tree by the 2 pasted nodes").click()
    expect(page.get_by_label("Estimates: 2, row 2", exact=True)).to_have_value("0.2")
    page.get_by_label("Load slider").press("End")
    expect(total(page)).to_have_text("0.1")
