"""What a user types or pastes in the builders goes where it was meant, and nothing else changes."""

import io

import openpyxl
import pytest
from widgets.study.driving import enter, find, go, text

import damrisk_nb as dr
from damrisk_nb.charts.trees.branches import key_of
from damrisk_nb.editing.tree_templates import TEMPLATES
from damrisk_nb.model.components import is_placeholder
from damrisk_nb.widgets import EventTreeBuilder, StudyBuilder
from damrisk_nb.widgets.base import Table, answer, question

DAY, NIGHT = dr.Table(name="Day", x=[100, 120], y=[1, 10]), dr.Table(name="Night", x=[100, 120], y=[5, 50])
REVISED = "Stage\tDay\tNight\n100\t2\t8\n120\t20\t80\n"
STARTS = "A flaw exists/Erosion starts"


def dam(consequence, response=None, **study):
    response = response or dr.Table(x=[100, 120], y=[0, 0.5])
    mode = dr.Mode(name="Piping", response=response, consequence=consequence)
    flood = dr.Component(name="Flood", hazard=dr.Table(x=[100, 120], y=[0.5, 1e-3]), modes=[mode])
    return dr.Study(name="Dam", components=[flood], **study)


def life_loss(study):
    return dr.analyze(study, warn=False).annualized_life_loss


def select(builder, *rows):
    builder._canvas._on_select(key_of(rows))


def test_a_revised_day_and_night_table_replaces_both_and_a_tree_has_the_same_risk():
    builder = StudyBuilder(dam(dr.Mixture(functions=[DAY, NIGHT], weights=[0.6, 0.4])))
    go(builder, "Piping", "Consequence")
    find(builder, "Part 1", Table).paste(0, 0, REVISED)
    find(builder, "Both day and night").click()
    revised = dr.Mixture(functions=[DAY.replace(y=[2, 20]), NIGHT.replace(y=[8, 80])], weights=[0.6, 0.4])
    assert builder.value == dam(revised)
    assert "equal weights" not in text(builder)

    enter(builder, "Consequence: kind", "event_tree")
    assert life_loss(builder.value) == pytest.approx(life_loss(dam(revised)), rel=1e-9, abs=0)
    find(builder, "Open in the tree builder").click()
    find(builder, "Consequence", Table).paste(0, 0, REVISED.replace("80", "90"))
    find(builder, "Both day and night").click()
    find(builder, "← Back to the study").click()
    enter(builder, "Consequence: kind", "mixture")
    assert builder.value == dam(revised.with_changes({"functions/Night/y/2": 90}))


def test_an_alternative_that_does_not_fit_can_still_be_edited_and_is_shown_in_few_figures():
    changes = {"Flood/Piping/response/y": [0, 0.1, 0.2], "Flood/Piping/consequence": 4 / 300}
    builder = StudyBuilder(dam(1, alternatives=[{"name": "Fix", "changes": changes}]))
    go(builder, "Alternatives")
    assert "<b>0.0133333</b>" in text(builder)
    find(builder, "Make changes").click()
    assert "These changes do not fit" in text(builder)
    enter(builder, "Unit of the load", "ft")
    assert builder.value.alternatives[0].changes == changes | {"Flood/load_unit": "ft"}
    go(builder, "Piping")
    find(builder, "Response", Table).enter(1, 1, "0.2")
    assert builder.value.alternative("Fix").get("Flood/Piping/response/y") == (0, 0.2)
    assert "do not fit" not in text(builder)


def test_a_template_stays_marked_until_its_last_number_is_replaced():
    builder = EventTreeBuilder(TEMPLATES["Internal erosion"])
    select(builder, 0, 0)
    enter(builder, "Rationale", "We have seen seepage.")
    table = find(builder, "By load")
    table.paste(0, 1, "1E-4\t2E-4\t3E-4\n2E-4\t3E-4\t4E-4\n3E-4\t4E-4\t5E-4")
    assert is_placeholder(builder.value.get(STARTS))
    table.paste(3, 1, "4E-4\t5E-4\t6E-4")
    assert builder.value.get(f"{STARTS}/notes") == "We have seen seepage."

    builder.value = TEMPLATES["Overtopping"]
    find(builder, "By load").paste(0, 0, "0\t0\n1\t0.3\n3\t0.7")
    cover = builder.value.branches[0]
    assert (builder.value.x, cover.p, cover.notes) == ((0, 1, 3), (0, 0.3, 0.7), "")
    select(builder, 0, 0)
    find(builder, "By load").enter(1, 2, "0.55")
    assert is_placeholder(builder.value.branches[0].branches[0])
    find(builder, "Keep them as ours").click()
    assert not is_placeholder(builder.value.branches[0].branches[0])


def test_a_starters_numbers_stay_marked_and_the_verdict_is_not_settled():
    builder = StudyBuilder(dam(1e-3).with_changes({"Flood/hazard/y/2": 1e-7}))
    assert "Above the guideline" in text(builder._summary)
    go(builder, "Piping")
    enter(builder, "Response: kind", "parametric")
    enter(builder, "Capacity: Mean", "190")
    assert "Not settled against the guideline" in text(builder._summary)
    assert "invented" in text(builder._summary)
    enter(builder, "Capacity: SD", "3")
    assert builder.value.get("Flood/Piping/response/notes") == ""
    assert "Below the guideline" in text(builder._summary)


def test_a_branch_takes_a_block_by_its_headings_and_its_ranges_come_back():
    builder = EventTreeBuilder(TEMPLATES["Internal erosion"])
    select(builder, 0, 0)
    enter(builder, "Low / likely / high at each load", False)
    find(builder, "By load").paste(
        2, 1, "Pool (ft)\tLow\tLikely\tHigh\n1650\t0.01\t0.1\t0.2\n1660\tUnlikely\t0.3\t0.5\n"
    )
    ranges = (dr.Triangular(min=0.01, mode=0.1, max=0.2), dr.Triangular(min=0.1, mode=0.3, max=0.5))
    assert (builder.value.x, builder.value.get(f"{STARTS}/p")) == ((1650, 1660), ranges)
    enter(builder, "Low / likely / high at each load", False)
    assert builder.value.get(f"{STARTS}/p") == (0.1, 0.3)
    select(builder, 0)
    select(builder, 0, 0)
    find(builder, "By load").paste(0, 1, "Likely\n0.1\n0.4")
    enter(builder, "Low / likely / high at each load", True)
    assert builder.value.get(f"{STARTS}/p") == (ranges[0], ranges[1].replace(mode=0.4))
    find(builder, "By load").paste(0, 0, "Pool\tProbability of failure (%)\n1650\t5\n1660\t40\n")
    assert builder.value.get(f"{STARTS}/p") == (0.05, 0.4)


def test_the_grid_is_edited_exported_and_pasted_back():
    builder = EventTreeBuilder(TEMPLATES["Liquefaction"])
    enter(builder, "Show", "Grid")
    grid = find(builder, "Estimates")
    grid.enter(4, 3, "0.25")
    expected = TEMPLATES["Liquefaction"].with_changes({"A loose, wet layer is continuous/It liquefies/p/2/mode": 0.25})
    assert builder.value == expected
    grid.enter(3, 3, "0.3")
    assert list(grid.errors) == [(4, 3)]
    grid.revert()

    sheet = openpyxl.load_workbook(io.BytesIO(find(builder, "Download the grid").make())).active
    copied = "\n".join("\t".join("" if cell is None else str(cell) for cell in row) for row in sheet.values)
    assert "It liquefies\tLikely\t0.01\t0.25\t0.6\t0.9" in copied
    builder.value = TEMPLATES["Liquefaction"]
    grid.paste(5, 4, copied)
    assert dr.pathways(builder.value, 0.2).equals(dr.pathways(expected, 0.2))
    assert not builder._tree.findings

    grid.add_column()
    grid.enter(-1, 6, "0.3")
    assert builder.value.x == (0.1, 0.2, 0.3, 0.4, 0.8)


def test_a_teams_sheet_becomes_a_tree_after_a_question():
    builder = EventTreeBuilder()
    enter(builder, "Show", "Grid")
    find(builder, "Estimates").paste(0, 2, "Node\t1650\t1660\nCrack\t0.1\t0.2\nErodes\t0.5\t0.5\n")
    assert ('no node "Crack"' in question().text, builder.changed) == (True, False)
    answer("Replace the tree by the 2 pasted nodes")
    assert list(dr.evaluate(builder.value, "response", [1650, 1660])) == [0.05, 0.1]


def test_the_whole_band_of_a_response_is_on_its_chart():
    wide = [dr.Percentiles(percentiles=[5, 50, 95], values=[p / 300, p, 2 * p], scale="log") for p in (0.02, 0.2)]
    builder = EventTreeBuilder(dr.EventTree(x=[1, 2], branches=[dr.Branch(name="A", p=wide, breach=True)]))
    spec = builder._results.tabs.views["Response curve"].chart.spec
    scale = next(
        layer["encoding"]["y"]["scale"] for layer in spec["layer"] if "scale" in layer["encoding"].get("y", {})
    )
    assert scale["domain"][0] <= min(point["y"] for point in spec["datasets"]["bands"]) < 1e-4
