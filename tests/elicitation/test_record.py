import io
import re
from pathlib import Path

import pytest
from openpyxl import load_workbook

import damrisk_nb as dr
from damrisk_nb import elicitation as el


def sheet(meeting, name, names=True):
    heading, *rows = load_workbook(io.BytesIO(el.record_excel(meeting, names)))[name].values
    return [dict(zip(heading, row, strict=True)) for row in rows]


def chosen(meeting):
    """The label and the low, likely, high and mean of each row that the record marks."""
    rows = re.findall(r'dr-chosen"><tr><th scope="row">(.*?)</th>(.*?)</tr>', el.record_html(meeting))
    return [(label, re.findall(r'"dr-figure">([\d.]+)<', cells)) for label, cells in rows]


@pytest.fixture
def revealed(meeting):
    flaw = meeting.current
    return meeting.estimate(flaw, "A", 0.1, 0.2, 0.3).estimate(flaw, "B", 0.6, 0.7, 0.8).reveal(flaw)


def test_a_later_weight_does_not_change_the_pool_that_was_accepted(revealed):
    meeting = revealed.name_estimators({"A": 4, "B": 1}).accept(revealed.current, "linear", "Why")
    meeting = meeting.name_estimators({"A": 1, "B": 9})
    [(label, figures)] = chosen(meeting)
    assert (label, figures[3]) == ("Weighted linear pool", "0.3")
    linear = [row for row in sheet(meeting, "Pools") if row["Pool"] == label]
    assert [(row["Mean"], row["Weights"], row["Accepted"] or "") for row in linear] == [
        (pytest.approx(0.45, rel=1e-12), "Weights: A 1, B 1", ""),
        (pytest.approx(0.3, rel=1e-12), "Weights: A 4, B 1", "Accepted"),
    ]


def test_a_later_round_does_not_either(revealed):
    flaw = revealed.current
    meeting = revealed.accept(flaw, "median", "Why").next_round(flaw).estimate(flaw, "B", likely=0.01).reveal(flaw)
    assert chosen(meeting) == [("Median", ["0.35", "0.45", "0.55", "0.45"])]
    assert [row["Likely"] for row in sheet(meeting, "Pools") if row["Pool"] == "Median"] == [0.45, 0.105]
    meeting = meeting.accept(flaw, (0.1, 0.2, 0.6), "Better")
    assert chosen(meeting) == [("Consensus", ["0.1", "0.2", "0.6", "0.3"])]
    assert "Accepted, and later replaced" in el.record_html(meeting) and chosen(meeting.withdraw(flaw)) == []


def test_without_names_nothing_known_of_a_person_stands_beside_their_numbers(meeting):
    flaw = meeting.current
    meeting = meeting.name_estimators({"Geology": 7, "Dams": 1}).estimate(flaw, "Geology", likely=0.1)
    meeting = meeting.estimate(flaw, "Dams", likely=0.2).reveal(flaw).accept(flaw, "linear", "Why")
    meeting = meeting.correct_name("Dams", "Design")
    book = " ".join(str(c) for s in load_workbook(io.BytesIO(el.record_excel(meeting, False))) for c in s.values)
    for record in (el.record_html(meeting, names=False), book):
        assert "Weights, by size: 7, 1" in record
        assert not re.search(r"Geology|Dams|Design|weight 7|typed by", record)
    assert sheet(meeting, "Team", names=False) == [{"Estimator": "Estimator 1"}, {"Estimator": "Estimator 2"}]


def test_a_verdict_that_is_not_settled_is_never_called_below(revealed):
    study = revealed.study.replace(measures=[dr.Measure(name="Damage", unit="$")])
    meeting = revealed.replace(study=study.with_changes({"Dam/hazard/p": [1e-6]}))
    assert {row["Verdict"] for row in sheet(meeting, "Risk")} == {"Not settled"}
    page = el.record_html(meeting)
    assert "not lives" in page and ">Below<" not in page and 'class="dr-risk-below"' not in page
    assert not el.effects(meeting).settled.any()


@pytest.mark.parametrize("given", ["1 in 300", "2 in 3", "1 in 70,000"])
def test_odds_are_echoed_as_they_were_given(meeting, given):
    meeting = meeting.estimate(meeting.current, "A", likely=given).reveal(meeting.current)
    assert sheet(meeting, "Estimates")[0]["As given"] == " / ".join([given] * 3)


def test_the_elicitation_package_holds_no_html():
    files = [path for path in Path(el.__file__).parent.iterdir() if path.is_file()]
    assert {path.suffix for path in files} == {".py"}
    assert not [path.name for path in files if re.search(r"markupsafe|</\w+>", path.read_text(encoding="utf-8"))]
