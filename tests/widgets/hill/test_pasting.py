"""Worksheets as people keep them in Excel."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb.methods.hill_sheet import read_sheet
from damrisk_nb.widgets import HillWorksheet
from damrisk_nb.widgets.base import answer, question
from damrisk_nb.widgets.hill.examples import EXAMPLES, as_own, three_modes
from damrisk_nb.widgets.hill.pasted import read_block


def pasted(block, start=None):
    """A worksheet after a paste on its first mode's name. Bars stand for tabs, and semicolons for new lines."""
    sheet = HillWorksheet(start)
    sheet._inputs.modes.paste(1, 0, block.replace("|", "\t").replace(";", "\r\n"))
    return sheet


@pytest.mark.parametrize(
    "block",
    [
        "Load probability|1E-3|1E-4|;Sliding|0.1|0.5|40;Piping|0.3|0.9|0.5",
        "Mode|Low|High|LOL;Flood probability|1E-3|1E-4|;Sliding|0.1|0.5|40;Piping|0.3|0.9|0.5",
        "|PLL|Low|High;Sliding|40|0.1|0.5;Piping|0.5|0.3|0.9;Probability of range||1E-3|1E-4;Total||0.4|1.4",
        "Pool (ft)|1680|1690|Life loss;P(load)|1E-3|1E-4|;Sliding|0.1|0.5|40;Piping|0.3|0.9|0.5",
        "PGA (g)|0.2|0.4|N;Annual probability|1E-3|1E-4|;Sliding|0.1|0.5|40;Piping|0.3|0.9|0.5",
        "Pool (ft)|Probability|Sliding|Piping;1680|1E-3|0.1|0.3;1690|1E-4|0.5|0.9;Life loss||40|0.5",
        "|Sliding|Piping|Flood probability|Sum;Q100|0.1|0.3|1E-3|0.4;PMF|0.5|0.9|1E-4|1.4;Fatalities|40|0.5||",
        "Lives|Low|Failure mode|High;|1E-3|Load probability|1E-4;40|0.1|Sliding|0.5;0.5|0.3|Piping|0.9",
        "Mode (%)|Low|High|Lives;Load probability (%)|0.1|0.01|;Sliding|10|50|40;Piping|30|90|0.5",
        "My dam|||;|||;Mode|Low|High|Lives;Range probability|1E-3|1E-4|;|||;Sliding|0.1|0.5|40;Piping|0.3|0.9|0.5",
        "Mode|A|B|Lives|AFP|Notes;Load prob.|1E-3|1E-4|||;Sliding|0.1|0.5|40|1.5E-4|Old;Piping|0.3|0.9|0.5|3.9E-4|",
    ],
)
def test_every_layout_gives_the_same_worksheet_and_nothing_of_the_example(block):
    sheet = pasted(block, EXAMPLES["The 50,000-year earthquake"]())
    found = read_sheet(sheet.value)
    assert (found.modes, found.load_probability) == (["Sliding", "Piping"], [1e-3, 1e-4])
    assert (found.response, found.life_loss) == ([[0.1, 0.5], [0.3, 0.9]], [[40, 40], [0.5, 0.5]])
    assert sheet.value.name == ("My dam" if block.startswith("My dam") else "My worksheet")
    assert (sheet.value.notes, sheet.value.loading, sheet.value.combination.intersection_loss) == ("", None, None)
    assert sheet.value.load_name == "" and not question()


@pytest.mark.parametrize(
    "name",
    ["Gate overload problem", "Annual probing shows voids", "Loss of life safety systems", "Total collapse", "Flood"],
)
def test_a_modes_name_never_passes_for_a_label(name):
    found = read_sheet(pasted(f"{name}|0.1|12;Load probability|0.02|;Sliding|0.3|7").value)
    assert (found.modes, found.load_probability, found.response) == ([name, "Sliding"], [0.02], [[0.1], [0.3]])


@pytest.mark.parametrize("block", ["Liquefaction|0.5;B|0.9", "Mode|Earthquake;Liquefaction|0.5;B|0.9"])
def test_what_a_paste_lacks_is_not_taken_from_the_example(block):
    sheet = pasted(block)
    found = read_sheet(sheet.value)
    assert (sheet.value.name, found.load_probability, found.life_loss) == ("My worksheet", [0], [[0], [0]])
    assert all(words in sheet._totals.value for words in ("needs each load", "needs each mode", "32%", "0.9 to 0.95"))


def test_a_revised_paste_keeps_the_users_own_life_loss_and_loads():
    own = pasted("Mode|Low|High|LOL;Load probability|1E-3|1E-4|;A|0.1|0.5|40;B|0.3|0.9|7").value.replace(name="Mine")
    sheet = pasted("Mode|High|Low;B|0.8|0.2;C|0.4|0.1", own)
    found = read_sheet(sheet.value)
    assert (sheet.value.name, found.load_probability, found.life_loss) == ("Mine", [1e-4, 1e-3], [[7, 7], [0, 0]])


def test_life_loss_by_load_is_read_and_its_own_table_believes_names():
    sheet = pasted("Pool (ft)|Probability|Sliding|Piping|Life loss;1680|1E-3|0.1|0.3|5;1690|1E-4|0.5|0.9|60")
    assert read_sheet(sheet.value)[1::3] == (["1680 ft", "1690 ft"], [[5, 60], [5, 60]])
    sheet._inputs.losses.paste(0, 1, "Mode\t1690\t1680\nPiping\t90\t9")
    assert read_sheet(sheet.value).life_loss == [[5, 60], [9, 90]]


def test_one_load_may_be_given_beside_each_mode():
    found = read_sheet(pasted("PFM|Load probability|Response|LOL;A|1E-3|0.1|4;B|0.001|0.2|5").value)
    assert (found.modes, found.load_probability, found.response) == (["A", "B"], [1e-3], [[0.1], [0.2]])


@pytest.mark.parametrize("row", ["AEP|0.01|0.002", "Return period (years)|100|500"])
def test_exceedance_probabilities_are_asked_about(row):
    sheet = pasted(f"Pool (ft)|1680|1690;{row};Sliding|0.1|0.5")
    assert not sheet.changed
    answer("Each load starts a range: take the differences")
    assert read_sheet(sheet.value).load_probability == [0.008, 0.002]


def test_a_block_that_could_run_either_way_is_asked_about():
    sheet = pasted("Load|North|South;Winter|0.1|0.2;Spring|0.3|0.4")
    answer("North, South")
    assert read_sheet(sheet.value).response == [[0.1, 0.3], [0.2, 0.4]]


@pytest.mark.parametrize(
    ("block", "reason"),
    [
        ("Mode|Low|Life loss, day|Life loss, night;A|0.1|0.5|0.9", "both"),
        ("PFM|Load probability|Response;A|1E-3|0.1;B|1E-2|0.2", "same loads"),
        ("1680|1E-3|0.1|0.3;1690|1E-4|0.5|0.9", "look like loads"),
        ("Mode|Low|High;A|0.1|1.3;B|0.2|0.4", "not a probability"),
    ],
)
def test_after_a_refused_paste_each_download_asks(block, reason):
    sheet, files = pasted(block), []
    assert reason in sheet._inputs.modes.error and not sheet.changed
    for button in (sheet._download, *sheet._exports):
        button.click(files.append)
        answer("Go back")
    assert files == []


def test_a_paste_with_a_bad_cell_waits_and_is_whole_once_that_is_corrected():
    sheet = pasted("Mode|Low;Load probability|1E-3;A|1.3;B|0.2")
    sheet._inputs.modes.enter(1, 1, "0.3")
    assert (sheet.value.name, read_sheet(sheet.value).life_loss) == ("My worksheet", [[0], [0]])


CELLS = st.sampled_from(
    ["", "0.1", "40", "Mode", "Pool (ft)", "Life loss", "Load probability", "AEP", "Total", "A", "B"]
)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.integers(1, 4).flatmap(lambda n: st.lists(st.lists(CELLS, min_size=n, max_size=n), min_size=1, max_size=4)))
def test_any_block_is_read_as_a_rectangle_or_refused_in_words(block):
    if any(map(any, block)):
        try:
            found = read_block(block)
        except dr.InputError:
            return
        assert {len(row) for row in [*found.response, found.loads, found.load_probability] if row} <= {found.width}
        assert len(found.modes) in (0, len(found.response)) and len(found.life_loss) in (0, len(found.response))


@pytest.mark.parametrize(
    ("row", "column", "block", "expected"),
    [
        (1, 1, "0.5\n0.6", {"response": [[0.5], [0.6], [0.2]], "life_loss": [[40], [5], [25]]}),
        (1, 0, "A\t0.5\nB\t0.6", {"modes": ["A", "B", "Liquefaction"], "life_loss": [[0], [0], [25]]}),
        (1, 0, "Liquefaction\t0.9", {"response": [[0.3], [0.1], [0.9]], "life_loss": [[40], [5], [25]]}),
        (1, 1, "PLL\n1\n0.5\n0.2", {"response": [[0.3], [0.1], [0.2]], "life_loss": [[1], [0.5], [0.2]]}),
        (4, 0, "PFM\tMCE\tEarthquake\nD\t0.9\t0.4", {"response": [[0.3, 0], [0.1, 0], [0.2, 0], [0.4, 0.9]]}),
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
def test_pasted_blocks_land_where_they_belong_or_are_refused(row, column, block, expected):
    sheet = HillWorksheet(as_own(three_modes()))
    sheet._inputs.modes.paste(row, column, block)
    found = read_sheet(sheet.value)._asdict()
    assert bool(sheet._inputs.modes.error) == (not sheet.changed) == (expected is None)
    assert {key: found[key] for key in expected or {}} == (expected or {})


def test_a_paste_takes_nothing_from_the_example_dam():
    study = dr.example()
    name = study.components[0].modes[0].name
    sheet = HillWorksheet(study, study.components[0].name)
    sheet._inputs.modes.paste(1, 0, f"{name}\t0.5\nMine\t0.2")
    assert (sheet.value.name, read_sheet(sheet.value).life_loss) == ("My worksheet", [[0], [0]])
