import io
from pathlib import Path

import pandas as pd
import pytest
from widgets.hosting import Host

import damrisk_nb as dr
from damrisk_nb.editing.study_edits import rename
from damrisk_nb.methods.hill_sheet import read_sheet
from damrisk_nb.widgets import HillWorksheet
from damrisk_nb.widgets.base.layout import static_html
from damrisk_nb.widgets.hill.examples import EXAMPLES

FIXTURE = Path(__file__).parents[2] / "fixtures" / "hill_worksheet_1.json"


@pytest.fixture
def sheet():
    return HillWorksheet()


def every_tab(sheet):
    """The HTML of each tab, but for the charts."""
    html = {}
    for name in sheet._tabs._builders:
        sheet._tabs.selected = name
        view = sheet._tabs.views[name]
        html[name] = str(static_html(view._words if name == "Freezing" else view))
    return html


def test_it_opens_on_the_chapters_example_with_the_working_written_out(sheet):
    tabs = every_tab(sheet)
    assert "1 − (1 − 0.3)(1 − 0.1)(1 − 0.2) = <b>0.496</b>" in tabs["Working"]
    assert "0.3 × 0.8267 = <b>0.248</b>" in tabs["Working"]
    assert "0.216 + 0.024/2 + 0.054/2 + 0.006/3 = <b>0.257</b>" in tabs["Shares"]
    assert "0.1 × 0.8267 = <b>0.083</b>" in tabs["Working"]
    assert "No breach 0.504" in tabs["Permutations"]
    assert "narrow: a factor of 1.65" in tabs["Add or bound?"]


def test_the_earthquake_example_has_its_three_cases(sheet):
    sheet._start.enter("The 50,000-year earthquake")
    tabs = every_tab(sheet)
    assert "<b>32%</b>" in tabs["Working"]
    for lives in ("3.12E-4", "4.6E-4", "6.4E-4"):  # 0.95 / 1.4 of the sum; the sum; 1E-5 + 1.8E-4 + 4.5E-4
        assert f">{lives}</span></b>" in tabs["Intersection and life loss"]
    assert sheet._start.value is None


def test_rows_and_columns_are_added_renamed_and_removed_with_their_life_loss(sheet):
    table = sheet._inputs.modes
    table.add_column()
    sheet._by_load.enter(True)
    sheet._inputs.losses.enter(2, 2, "99")
    table.enter(3, 0, "Flow slide")
    table.enter(-1, 2, "Great")
    table.remove_row(1)
    table.add_row()
    assert read_sheet(sheet.value).life_loss == [[5, 5], [25, 99], [0, 0]]
    table.remove_column(1)
    found = read_sheet(sheet.value)
    assert (found.modes, found.loads) == (["Gate arm buckling", "Flow slide", "Mode 3"], ["Great"])
    assert found.life_loss == [[5], [99], [0]]
    assert "A load probability of 0" in sheet._cautions.value


@pytest.mark.parametrize(
    ("cell", "text", "reason"),
    [
        ((1, 1), "1.3", "between 0 and 1"),
        ((2, 0), "Spillway erosion", "Two modes are named"),
        ((-1, 2), "1,680 ft", "Two loads are named"),
        ((0, 3), "1", "load probabilities sum to"),
        ((1, 6), "-4", "0 or more"),
    ],
)
def test_a_bad_entry_is_marked_where_it_was_typed(cell, text, reason):
    sheet = HillWorksheet(EXAMPLES["A rising flood"]())
    sheet._inputs.modes.enter(*cell, text)
    assert reason in sheet._inputs.modes.errors[cell]
    assert not sheet.changed


def test_the_curves_are_drawn_both_ways():
    sheet = HillWorksheet(EXAMPLES["A rising flood"]())
    sheet._tabs.selected = "Freezing"

    def last_overtopping(title):
        points = sheet._tabs.views["Freezing"].charts[title].spec["datasets"]["points"]
        return [p["p"] for p in points if (p["mode"], p["curve"]) == ("Overtopping", "Adjusted")][-1]

    assert last_overtopping("Frozen") == pytest.approx(0.2 / 1.25, rel=1e-12)
    assert last_overtopping("Not frozen") == pytest.approx(1 / 2.9, rel=1e-12)


def test_show_python_and_the_file_both_rebuild_the_worksheet(sheet):
    sheet._upload.receive(FIXTURE.name, FIXTURE.read_bytes())
    assert sheet.value.combination == dr.Combination(freeze=True, intersection_loss=75)
    assert read_sheet(sheet.value).life_loss == [[10, 20], [30, 30]]
    names = {}
    exec(sheet.python(), names)
    assert sheet.value in names.values()
    assert dr.Component.from_json(sheet._download.make()) == sheet.value


def test_a_study_opens_on_its_component_and_a_bad_one_names_the_mode(sheet):
    text = dr.example().replace(name="Other dam").to_json()
    sheet._upload.receive("dam.json", text.encode())
    assert sheet.value == HillWorksheet(dr.example(), "Flood").value
    assert "Earthquake" in sheet._origin.component.options
    sheet._upload.receive("bad.json", text.replace('"consequence"', '"consequense"', 1).encode())
    assert 'mode "Erosion along the conduit"' in sheet._upload.error


def test_the_downloads_hold_the_adjusted_values_and_names_stay_text(sheet):
    sheet._inputs.modes.enter(1, 0, "=1+1<script>")
    sheet._inputs.modes.enter(-1, 1, "<script>")
    for frame, name in [
        (pd.read_csv(io.BytesIO(sheet._export("as_csv"))), "'=1+1<script>"),
        (pd.read_excel(io.BytesIO(sheet._export("as_excel"))), "=1+1<script>"),
    ]:
        row = frame[frame["Quantity"] == "Hill's share"].iloc[0].tolist()
        assert row[1:] == [name, pytest.approx(0.248), pytest.approx(2.48e-4), pytest.approx(2.48e-4 * 40)]
    assert "<script>" not in "".join([*every_tab(sheet).values(), static_html(sheet._columns)])


@pytest.mark.parametrize("p", [[0], [0, 0], [1, 1], [1e-12] * 3, [0.3] * 10, [0.1] * 30])
def test_every_tab_copes_with_the_extremes(p):
    sheet = HillWorksheet(dr.hill_adjustment(p).component)
    html = "".join(every_tab(sheet).values())
    assert "n/a" not in html
    assert "∞" not in html
    assert sheet._export("as_excel").startswith(b"PK")


def test_a_drag_moves_one_probability_and_is_undone_at_once(sheet):
    sheet._sliders.is_open = True
    for step in (150, 180, 200):
        sheet._slider_set[1].slide(step)
    assert read_sheet(sheet.value).response == [[0.3], [1], [0.2]]
    sheet.undo()
    assert (sheet.changed, sheet._slider_set[1].value) == (False, 0.1)


def origin(sheet):
    return sheet._origin._words.value


def test_an_examples_numbers_stay_marked_and_its_title_goes_with_the_last(sheet):
    table = sheet._inputs.modes
    assert "This is a worked example" in origin(sheet)
    table.paste(1, 1, "0.5\n0.6\n0.7")
    table.enter(1, 0, "Renamed")
    assert "the load probability of Earthquake; the life loss of Renamed, Gate arm buckling, Liq" in origin(sheet)
    assert b"worked example" in sheet._export("as_csv")
    table.paste(1, 2, "1\n2\n3")
    assert sheet.value.name == "Three seismic modes"
    table.enter(0, 1, "2E-3")
    assert (sheet.value.name, sheet.value.notes, origin(sheet)) == ("My worksheet", "", "")
    assert "example" not in sheet.value.to_json()


def test_a_modes_notes_follow_its_renaming():
    own = dr.hill_adjustment({"A": 0.1, "B": 0.2}).component.with_changes({"A/notes": "Seen in 1998"})
    sheet = HillWorksheet(own)
    sheet._inputs.modes.enter(1, 0, "Piping")
    assert sheet.value.modes[0].notes == "Seen in 1998"


def test_freezing_lands_in_the_hosts_study_and_edited_numbers_do_not():
    sheet = HillWorksheet(toolbar=False)
    host = Host(sheet, start := dr.example().with_changes({"Flood/combination/freeze": False}))
    assert sheet.value == HillWorksheet(start, "Flood").value
    sheet._freeze.enter(True)
    assert host.value == start.with_changes({"Flood/combination/freeze": True}) and sheet.value.combination.freeze

    host.change_study(changed := rename(start, ("components", 1), "Storm"))
    assert sheet.value == HillWorksheet(changed, "Storm").value

    sheet._inputs.modes.enter(1, 1, "0.123")
    sheet._freeze.enter(True)
    assert host.value == changed and "differ from" in origin(sheet)
    sheet._origin.use_freezing.click()
    assert host.value == changed.with_changes({"Storm/combination/freeze": True})
    assert read_sheet(sheet.value).response[0][0] == 0.123
    sheet._origin.restore.click()
    assert sheet.value == HillWorksheet(host.value, "Storm").value

    host.change_study(dr.Study(name="Empty", components=[]))
    assert "no failure modes yet" in origin(sheet) and sheet.value == HillWorksheet(host.value).value


def test_the_worksheet_is_inside_a_chosen_outcome_and_keeps_it_as_the_study_changes():
    response = dr.ByState(state="Pool", functions=[0.01, 0.8])
    quake = dr.Component(
        name="Quake",
        hazard=dr.Loads(x=[1], p=[1e-3]),
        modes=[dr.Mode(name=name, response=response, consequence=10) for name in "ABC"],
        states=[dr.State(name="Pool", outcomes=["Low", "High"], p=[0.9, 0.1])],
    )
    sheet = HillWorksheet(quake)
    assert sheet.value.name == "Quake (Pool: High)" and "9.92E-5" in sheet._totals.value
    host = Host(sheet, study := dr.Study(name="Dam", components=[quake]))
    sheet._origin.outcomes["Pool"].enter("Low")
    assert read_sheet(sheet.value)[2:4] == ([pytest.approx(9e-4)], [[0.01]] * 3) and not sheet.holds_own_work()
    host.change_study(study.with_changes({"Quake/hazard": dr.Loads(x=[1, 2], p=[2e-3, 1e-4])}))
    assert read_sheet(sheet.value).load_probability == pytest.approx([1.8e-3, 9e-5])
    sheet._freeze.enter(True)
    assert host.value.components[0].combination.freeze and sheet.value.name == "Quake (Pool: Low)"
