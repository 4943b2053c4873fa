import io
from pathlib import Path

import pandas as pd
import pytest

import damrisk_nb as dr
from damrisk_nb.methods.hill_sheet import read_sheet
from damrisk_nb.widgets import HillWorksheet
from damrisk_nb.widgets.base.layout import static_html
from damrisk_nb.widgets.hill.examples import EXAMPLES

FIXTURE = Path(__file__).parents[1] / "fixtures" / "hill_worksheet_1.json"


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


@pytest.mark.parametrize(
    ("row", "column", "block", "expected"),
    [
        (1, 1, "0.5\n0.6", {"response": [[0.5], [0.6], [0.2]], "life_loss": [[40], [5], [25]]}),
        (1, 0, "A\t0.5\t12\nB\t0.6\t1", {"response": [[0.5], [0.6], [0.2]], "life_loss": [[12], [1], [25]]}),
        (1, 0, "A\t0.5\t0.7\nB\t0.6\t1", {"response": [[0.5, 0.7], [0.6, 1], [0.2, 0]], "load_probability": [1e-3, 0]}),
        (0, 1, "1E-3\t1E-4\n0.5\t0.7", {"load_probability": [1e-3, 1e-4], "loads": ["Earthquake", "Load 2"]}),
        (-1, 1, "Low\tHigh\n1%\t0.1%", {"load_probability": [0.01, 0.001], "loads": ["Low", "High"]}),
        (1, 0, "Mode\t1680\t1690\nA\t0.1\t0.2", {"modes": ["A"], "loads": ["1680", "1690"]}),
        (1, 0, "A\t40\t100\nB\t20\t50", None),
        (1, 0, "A\t0.1\t\nTotal\t0.1\t", {"modes": ["A", "Gate arm buckling", "Liquefaction"]}),
        (1, 1, "0,5\t1.200\n0,25\t1,500", {"response": [[0.5], [0.25], [0.2]], "life_loss": [[1200], [1.5], [25]]}),
        (1, 1, "0.5\t1,200\n0.25\t1.500", {"life_loss": [[1200], [1.5], [25]]}),
        (1, 1, "n/a\n0.2", None),
        (1, 0, "Mode 1\t30\nMode 2\t0.5", None),
        (1, 0, "A\tO.5\nB\t0.2", None),
        (
            1,
            0,
            "PFM\tLives\t0.2-0.4 g\tOver 0.4 g\r\nLoad probability\t\t1/1,000\t1E-4\r\n"
            "A\t0,5\t0,1\t1\r\nB\t9\t0\t20%\r\n",
            {
                "modes": ["A", "B"],
                "loads": ["0.2-0.4 g", "Over 0.4 g"],
                "load_probability": [1e-3, 1e-4],
                "response": [[0.1, 1], [0, 0.2]],
                "life_loss": [[0.5, 0.5], [9, 9]],
            },
        ),
    ],
)
def test_pasted_blocks_land_where_they_belong_or_are_refused(sheet, row, column, block, expected):
    sheet._inputs.modes.paste(row, column, block)
    found = read_sheet(sheet.value)._asdict()
    assert bool(sheet._inputs.modes.error) == (not sheet.changed) == (expected is None)
    assert {key: found[key] for key in expected or {}} == (expected or {})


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
    assert "Other dam: Earthquake" in sheet._start.options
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
