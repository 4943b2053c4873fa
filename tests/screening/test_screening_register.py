import itertools
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

import damrisk_nb as dr
from damrisk_nb import screening
from damrisk_nb.reports.register import amounts
from damrisk_nb.screening import FailureMode, Reach, Register
from damrisk_nb.screening.categories import CONSEQUENCES, LIKELIHOODS
from damrisk_nb.screening.example import invented_parts

FIXTURE = Path(__file__).parents[1] / "fixtures" / "screening_register_1.json"


def screened(**fields):
    return screening.assess(Register(name="Dam", modes=[FailureMode(name="A", **fields)]))["A"]


def test_format_1_opens_whole():
    register = screening.load(FIXTURE)
    assert register.to_json() == FIXTURE.read_text(encoding="utf-8")
    erosion, overtopping, sliding = screening.assess(register).values()
    assert [reach.severity for reach in erosion.reaches] == ["high", "medium", "low"]
    assert erosion.life_loss == pytest.approx(40 * 0.75 + 200 * 3 * 0.15 + 5000 * 0.0003, rel=1e-12, abs=0)
    assert [(each.likelihood, each.consequence, each.colour) for each in (erosion, overtopping, sliding)] == [
        ("Low", "9", "yellow"),
        ("High", "7", "red"),
        ("Remote", "8", "green"),
    ]


def test_save_reopen_and_show_python(tmp_path):
    register, names = screening.example(), {}
    screening.save(register, tmp_path / "register.json")
    exec(register.to_python(), names)
    assert screening.load(tmp_path / "register.json") == register == names["register"]


def test_other_files_say_what_they_are():
    with pytest.raises(dr.InputError, match="newer"):
        Register.from_json('{"format": 2, "name": "Dam", "more": 1}')
    with pytest.raises(dr.InputError, match="This is a study"):
        Register.from_json(dr.example().to_json())


def test_the_slides_confidence_example():
    sure = screened(likelihood="Low", consequence=9)
    assert (sure.colour, sure.investigate) == ("yellow", False)
    unsure = screened(likelihood="Low", consequence=9, likelihood_confidence="low", consequence_confidence="low")
    assert unsure.moves == (("Moderate", "9", "red"), ("Low", "10", "red"), ("Very Low", "8", "green"))
    assert (
        unsure.advice.startswith("Investigate") and "red at Moderate likelihood, or red at category 10" in unsure.advice
    )


def test_investigation_against_every_neighbour():
    cells = list(itertools.product(range(6), repeat=2))
    for (row, column), (up, across) in itertools.product(cells, itertools.product((0, 1), repeat=2)):
        each = screened(
            likelihood=LIKELIHOODS[row],
            consequence=CONSEQUENCES[column],
            likelihood_confidence=("moderate", "low")[up],
            consequence_confidence=("high", "low")[across],
        )
        near = [(r, c) for r, c in cells if abs(r - row) <= up and abs(c - column) <= across]
        colours = {screening.matrix_colour(LIKELIHOODS[r], CONSEQUENCES[c]) for r, c in near} - {each.colour}
        assert {move.colour for move in each.moves} == colours and each.investigate == bool(colours)


def test_a_chosen_category_wins_and_the_conflict_is_told():
    each = screened(likelihood="High", load_probability=1e-4, response_probability=0.5, life_loss=99.97)
    assert each.likelihood == "High" and "the numbers give Low" in each.conflicts[0]
    assert amounts(each) == ("5E-5 a year", "99.97 lives")
    assert screened(load_probability=0.1, life_loss=3).advice == "Not on the matrix yet: it needs a likelihood."


@given(st.integers(0, 2000), st.integers(0, 20_000), st.integers(1, 400), st.sampled_from(["US", "SI"]))
def test_units_change_no_result_and_convert_back(centi_depth, flow, width, units):
    reaches = [
        Reach(name="Deep", population=10, depth=centi_depth / 100, warning_minutes=0),
        Reach(name="Fast", population=10, breach_flow=flow, top_width=width, warning_minutes=0),
        Reach(name="Edge", population=10, breach_flow=50 * width, top_width=width, warning_minutes=0),
    ]
    register = Register(name="Dam", units=units, modes=[FailureMode(name="A", reaches=reaches)])
    other = register.in_units("SI" if units == "US" else "US")
    assert screening.assess(other)["A"].life_loss == screening.assess(register)["A"].life_loss
    assert other.in_units(units) == register


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"depth": 1}, "number of people"),
        ({"population": 1, "residences": 1, "depth": 1}, "people or residences"),
        ({"population": 1}, "Give a depth"),
        ({"population": 1, "breach_flow": 5}, "Give both"),
        ({"population": 1, "breach_flow": 5, "top_width": 0}, "above 0"),
        ({"population": 1, "breach_flow": 5, "top_width": 1, "dv": 2}, "not both"),
    ],
)
def test_bad_reaches(fields, cause):
    with pytest.raises(dr.InputError, match=cause):
        Reach(name="Town", warning_minutes=0, **fields)


def test_exports_keep_hostile_names_as_text(tmp_path):
    name = '=1+1<img src=x onerror="alert(1)">{0}'
    reach = Reach(name=name, population=100, depth=20, warning_minutes=0)
    mode = FailureMode(name=name, description=name, adverse=[name], likelihood="Low", reaches=[reach])
    register = Register(name=name, notes=name, modes=[mode, FailureMode(name="Unplaced")])
    for suffix in ("html", "xlsx", "csv"):
        screening.export(register, tmp_path / f"out.{suffix}")
        screening.export(Register(name="Empty"), tmp_path / f"empty.{suffix}")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "<img" not in page and "&lt;img" in page and "Unplaced" in page
    book = load_workbook(tmp_path / "out.xlsx")
    assert (book["Register"]["A2"].value, book["Register"]["A2"].data_type) == (name, "s")
    assert book["Reaches"]["M2"].value == 15 and book["Matrix"]["D5"].value == f"(yellow)\n{name}"
    assert "\"'=1+1" in (tmp_path / "out.csv").read_text(encoding="utf-8-sig")
    with pytest.raises(dr.InputError, match=r"\.xlsx, \.csv or \.html"):
        screening.export(register, tmp_path / "out.pdf")


def test_the_printed_register_shows_what_each_reach_rests_on(tmp_path):
    reaches = [
        Reach(name="Town", population=2000, depth=9.996, warning_minutes=90),
        Reach(name="Farms", residences=50, breach_flow=6000, top_width=100, warning_minutes=60.04),
    ]
    mode = FailureMode(name="A", load_probability=0.01, response_probability=0.25, reaches=reaches)
    screening.export(Register(name="Dam", modes=[mode]), tmp_path / "out.html")
    text = " ".join(re.sub("<[^>]*>", " ", (tmp_path / "out.html").read_text(encoding="utf-8")).split())
    assert "Depth (ft) DV (ft²/s) Severity Warning time" in text
    assert "Town 2,000 9.996 Low 90 min More warning × 0.0003 = 0.6" in text
    assert "Farms 150 50 homes 60 6,000 ÷ 100 Medium 60.04 min More warning × 0.02 = 3" in text
    assert "Load probability 0.01 a year Response, given the load 0.25" in text
    assert "nvented" not in text


def test_the_examples_numbers_stay_marked_until_they_are_replaced():
    assert all(invented_parts(mode) == ["likelihood", "life loss"] for mode in screening.example().in_units("SI").modes)
    mode = screening.example().modes[2].replace(name="Mine", description="My words")
    assert invented_parts(mode) == ["likelihood", "life loss"]
    assert invented_parts(mode.replace(response_probability=0.3)) == ["life loss"]
    assert invented_parts(mode.replace(response_probability=0.3, life_loss=12)) == []
    assert invented_parts(FailureMode(name="Landslide wave", likelihood="Remote", consequence="8")) == []
