"""The study builder in Voila, by mouse and keyboard alone."""

import json
import re
from pathlib import Path

import pytest
from browser.harness import expect, paste
from scipy import integrate, interpolate, stats

import damrisk_nb as dr
from damrisk_nb.cli import main
from damrisk_nb.model.numbers import format_number

# Invented tables, as they come from Excel. The hazard's columns are swapped, and it gives return periods.
HAZARD = "Return period (years)\tStage (ft)\n2\t200\n100\t210\n10,000\t218\n1,000,000\t224\n"
MODES = {
    "Piping": ("Stage\tProbability of failure\n205\t0\n215\t0.1%\n224\t2%\n", "Stage\tLife loss\n200\t5\n224\t40\n"),
    "<b>Overtopping</b>": ("218\t0\n220\t0.5\n222\t1\n", "Stage\tLife loss\n218\t10\n224\t25\n"),
}


def type_in(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")


def paste_table(page, label, text):
    paste(page.get_by_role("table", name=label, exact=True).get_by_role("textbox").first, text)
    expect(page.get_by_text("from the pasted table").locator("visible=true")).to_be_visible()


def failure_probability():
    """The union of the two modes over the hazard, worked out without the engine."""

    def union(z):
        stage = interpolate.make_interp_spline(knots, [200, 210, 218, 224], k=1)(z)
        piping = interpolate.make_interp_spline([200, 205, 215, 224], [0, 0, 0.001, 0.02], k=1)(stage)
        return 1 - (1 - piping) * (1 - min(max((stage - 218) / 4, 0), 1))

    knots = stats.norm.isf([0.5, 1e-2, 1e-4, 1e-6])
    within = integrate.quad(
        lambda z: union(z) * stats.norm.pdf(z), knots[0], knots[-1], epsabs=0, epsrel=1e-8, limit=200
    )
    return within[0] + 1e-6


def test_a_two_mode_study_from_pasted_tables(page, voila, tmp_path, capsys):
    page.goto(voila.url("apps/study.ipynb"))
    outline = page.get_by_role("navigation", name="Parts of the study")
    probability = page.get_by_role("group", name="Annual failure probability")
    expect(probability).to_contain_text(format_number(dr.analyze(dr.example()).failure_probability))

    page.get_by_role("button", name="New", exact=True).click()
    expect(page.get_by_label("Name of the study")).to_have_value("New study")
    type_in(page, "Name of the study", "Invented dam")
    page.get_by_role("button", name="Add the first component").click()
    type_in(page, "Name of the component", "Flood")
    paste_table(page, "Hazard", HAZARD)
    expect(page.get_by_text(re.compile("written as .*return period"))).to_be_visible()
    expect(page.get_by_role("figure", name="Hazard curve")).to_contain_text("Annual exceedance probability")

    for name, (response, consequence) in MODES.items():
        outline.get_by_role("button", name="Add mode to Flood").press("Enter")
        page.keyboard.type(name + "\n")  # at once, before the new mode's page has come
        expect(outline.get_by_role("button", name=name, exact=True)).to_be_visible()
        expect(page.get_by_label("Name of the failure mode")).to_have_value(name)
        expect(page.get_by_label("Name of the failure mode")).to_be_focused()
        paste_table(page, "Response", response)
        page.get_by_role("tab", name="Response").press("ArrowRight")
        paste_table(page, "Consequence", consequence)
    expect(probability).to_contain_text(format_number(failure_probability()))
    expect(page.get_by_role("figure", name="f-N chart")).to_contain_text("<b>Overtopping</b>")

    # A refused entry is marked where it was typed, and the results are marked as out of date.
    page.get_by_role("tab", name="Response").click()
    type_in(page, "Response: Probability, row 2", "40")
    expect(page.get_by_text("It looks like percent")).to_be_visible()
    expect(page.locator(".dr-summary").get_by_text("Out of date")).to_be_visible()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_label("Response: Probability, row 2")).to_have_value("0.5")

    with page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=True).click()
    file = Path(tmp_path, download.value.suggested_filename)
    download.value.save_as(file)
    assert not main(["run", str(file), "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert printed["failure_probability"] == pytest.approx(failure_probability(), rel=1e-5, abs=0)
    expect(page.get_by_role("group", name="Annualized life loss")).to_contain_text(
        format_number(printed["risk"]["incremental"])
    )

    page.get_by_role("button", name="Show Python").click()
    names = {}
    exec(page.locator("pre.dr-code").text_content(), names)
    assert names["study"] == dr.load(file)
    assert dr.analyze(names["study"], warn=False).risk._asdict() == printed["risk"]


def test_an_alternative_through_the_tree_builder_and_the_uncertainty(page, voila):
    page.goto(voila.url("apps/study.ipynb"))
    outline = page.get_by_role("navigation", name="Parts of the study")
    outline.get_by_role("button", name="Study", exact=True).press("End")
    for key in ("ArrowUp", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    page.get_by_role("button", name="Add alternative").click()
    expect(page.get_by_label("Name of the alternative")).to_have_value("New alternative")
    page.get_by_role("button", name="Make changes").click()
    expect(page.get_by_text("Editing the alternative")).to_be_visible()
    outline.get_by_role("button", name="Erosion along the conduit").click()
    page.get_by_role("button", name="Open in the tree builder").click()
    page.get_by_label("Probability given as").select_option("Number")
    type_in(page, "Probability", "1 in 1,000")
    address = "Normal operation/Erosion along the conduit/response/A flaw runs along the conduit/p"
    changed = dr.example().with_changes({address: 0.001})
    expect(page.get_by_role("group", name="Risk of the study")).to_contain_text(
        format_number(dr.analyze(changed).annualized_life_loss)
    )
    page.get_by_role("button", name="Done").click()
    expect(page.get_by_text(re.compile(r"From Triangular\(.*\) to 0.001$"))).to_be_visible()

    outline.get_by_role("button", name="Results").click()
    page.get_by_role("tab", name="Uncertainty").click()
    type_in(page, "Realizations", "1,000,000")
    page.get_by_role("button", name="Run", exact=True).click()
    page.locator(".dr-summary").get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("progressbar").locator("visible=true")).to_have_count(0)
    type_in(page, "Realizations", "300")
    page.get_by_role("button", name="Run uncertainty").click()
    expect(page.get_by_role("status").filter(has_text="Of 300 realizations")).to_be_visible()


def test_a_gated_dam_with_a_shared_state_a_fault_tree_and_a_limit_state(page, voila):
    def press(name):
        page.get_by_role("button", name=name, exact=True).locator("visible=true").click()

    def choose(label, option):
        page.get_by_label(label, exact=True).select_option(option)

    def add(button, label, first, name):
        press(button)
        expect(page.get_by_label(label, exact=True)).to_have_value(first)
        type_in(page, label, name)

    page.goto(voila.url("apps/study.ipynb"))
    probability = page.get_by_role("group", name="Annual failure probability")
    expect(probability).to_be_visible()
    press("New")
    add("Add the first component", "Name of the component", "New component", "Flood")
    paste_table(page, "Hazard", HAZARD)
    page.get_by_role("tab", name="States").click()
    add("Add state", "Name of the state", "New state", "Power")
    paste(page.get_by_label("Outcomes: Outcome, row 1"), "Lost\t1%\nOn\tremainder")
    expect(page.get_by_text("These probabilities are invented")).to_be_hidden()

    add("Add mode to Flood", "Name of the failure mode", "New mode", "Gates")
    choose("Response: kind", "Same at every load")
    type_in(page, "Probability", "0.05")
    expect(probability).to_contain_text("0.05")
    choose("Response: kind", "Parts in series")
    add("Add event", "Name of the gate or event", "New event", "Power is lost")
    choose("Event 2: kind", "One for each outcome of a state")
    type_in(page, "Event 2: by outcome: Probability, row 1", "1")
    tree = page.get_by_role("img", name="Fault tree")
    expect(tree).to_contain_text("0.0595")
    tree.locator("[data-row='0']").click()
    expect(page.get_by_label("Fails when")).to_be_visible()
    press("Put under a new gate")
    expect(page.get_by_label("Fails when")).to_have_value("Every part does (AND)")
    choose("Fails when", "At least some do")
    expect(page.get_by_label("How many")).to_be_visible()
    for label in ("Repeats", "How many"):
        type_in(page, label, "3")
    expect(probability).to_contain_text(format_number(0.01 + 0.99 * 0.05**3))

    choose("Response: kind", "Limit state")
    page.get_by_label("Expression").fill("capacity -")
    expect(page.get_by_text("cannot be read at character")).to_be_visible()
    page.get_by_label("Expression").press_sequentially(" load - waves")
    expect(page.get_by_text("Not among the variables yet: waves.")).to_be_visible()
    press("Add the variables")
    expect(page.get_by_label("Variables: Variable, row 2")).to_have_value("waves")
    expect(page.get_by_role("figure", name="Response curve")).to_contain_text("Stage (ft)")
    expect(page.get_by_text("Not settled against the guideline")).to_be_visible()


def test_while_the_risk_is_slow_to_come_an_edge_is_dragged_and_nudged(show, tmp_path):
    page = show(f"""
        import os, time
        from damrisk_nb import analyze, widgets
        from damrisk_nb.engine.numerics.cancellation import checkpoint
        from damrisk_nb.widgets.base import computation
        from damrisk_nb.widgets.study import calculation

        def held(study, warn):
            while not os.path.exists({str(tmp_path / "go")!r}):
                checkpoint()
                time.sleep(0.01)
            return analyze(study, warn=warn)

        calculation.analyze, computation.FOREGROUND_SECONDS = held, 0
        widgets.StudyBuilder()
    """)
    summary = page.locator(".dr-summary")
    summary.get_by_role("button", name="Cancel").press("Enter")
    expect(summary.get_by_role("button", name="Resume")).to_be_focused()
    page.get_by_role("navigation").get_by_role("button", name="Flood", exact=True).click()
    page.get_by_role("tab", name="Load ranges").click()

    edge, cell = page.get_by_role("slider", name="Edge 2"), page.get_by_label(re.compile("Edges: .*, row 2"))
    expect(edge).to_have_attribute("aria-valuenow", "1675.5")
    edge.drag_to(page.get_by_role("slider", name="Edge 4"))
    expect(cell).to_have_value("1679.9")  # just short of its neighbour
    expect(edge).to_be_focused()
    page.keyboard.press("PageDown")
    expect(cell).to_have_value("1678.9")

    expect(summary.get_by_role("button", name="Cancel")).to_be_visible()
    (tmp_path / "go").touch()
    expect(summary).to_contain_text(format_number(dr.analyze(dr.example()).annualized_life_loss))
    expect(summary.get_by_role("progressbar")).to_have_count(0)


def test_in_jupyterlab_the_results_stay_in_view_and_a_mode_moves_by_keyboard(lab):
    page = lab("from damrisk_nb import widgets\nwidgets.StudyBuilder()")
    outline = page.get_by_role("navigation", name="Parts of the study")
    outline.get_by_role("button", name="Spillway erosion").click()
    expect(outline.get_by_role("button", name="Move up")).to_be_visible()
    for key in ("Home", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(outline).to_contain_text(re.compile("Spillway erosion.*Overtopping"))

    outline.get_by_role("button", name="Flood", exact=True).click()
    table, curve = page.get_by_role("table", name="Hazard", exact=True), page.get_by_role("figure", name="Hazard curve")
    expect(curve).to_contain_text("Annual exceedance probability")
    assert curve.bounding_box()["x"] > table.bounding_box()["x"] + table.bounding_box()["width"]
    page.get_by_label("AEP scale").scroll_into_view_if_needed()
    expect(page.get_by_role("group", name="Annualized life loss")).to_be_in_viewport(ratio=1)
