"""The same curve, however the table is written. All numbers are invented."""

import io
import math
import pickle

import pandas as pd
import pytest
from openpyxl import Workbook

from damrisk_nb.files.tables import TableQuestion, read_table
from damrisk_nb.model.errors import InputError

X, AEP = [1200.5, 1210.25, 1225.0, 1240.125], [0.5, 0.1, 0.01, 0.0001]
PLAIN = "Stage (ft),AEP\n1200.5,0.5\n1210.25,0.1\n1225,0.01\n1240.125,0.0001\n"


def curve(source, as_="hazard", **answers):
    function = read_table(source, as_, **answers).function
    return list(function.x), list(function.y)


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


SPELLINGS = {
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + PLAIN.replace(",", ";"),
    "quoted decimal comma": 'Stage,AEP\n"1200,5","0,5"\n"1210,25","0,1"\n1225,"0,01"\n"1240,125","0,0001"\n',
    "thousands": 'Stage,AEP\n"1,200.5",0.5\n"1,210.25",0.1\n"1,225",0.01\n"1,240.125",1E-4\n',
    "continental thousands": "Stage;AEP\n1.200,5;0,5\n1.210,25;0,1\n1.225;0,01\n1.240,125;1E-4\n",
    "aligned": "Stage (ft)   AEP\n1200.5       0.5\n1210.25      0.1\n1225         0.01\n1240.125     0.0001\n",
    "upper case": PLAIN.upper(),
    "old Mac lines": PLAIN.replace("\n", "\r"),
    "titles and empty rows": "Example Dam, 2024\n\nRun 3,,\n" + PLAIN.replace("\n", "\n,\n") + "Source: invented\n",
    "row of units": PLAIN.replace("Stage (ft),AEP", "Stage,AEP\n(ft),(1/yr)"),
    "units in cells": "Stage,AEP\n1200.5 ft,0.5\n1210.25 ft,0.1\n1225 ft,0.01\n1240.125 ft,0.0001\n",
    "no heading": PLAIN.partition("\n")[2],
    "columns and rows shuffled": "AEP,Pool\n0.01,1225\n0.5,1200.5\n0.0001,1240.125\n0.1,1210.25\n",
    "other columns": "No.,Note,Elev,AEP\n1,a,1200.5,0.5\n2,,1210.25,0.1\n3,c,1225,0.01\n4,d,1240.125,0.0001\n",
    "across": "Stage,1200.5,1210.25,1225,1240.125\nAEP,0.5,0.1,0.01,0.0001\n",
    "percent heading": "Stage,AEP (%)\n1200.5,50\n1210.25,10\n1225,1\n1240.125,0.01\n",
    "percent cells": "Stage,AEP\n1200.5,50%\n1210.25,10%\n1225,1%\n1240.125,0.01%\n",
    "odds": "Stage\tAEP\n1200.5\t1/2\n1210.25\t1 in 10\n1225\t1:100\n1240.125\t1/10,000\n",
    "return period": "Return period (yr),Stage\n2,1200.5\n10,1210.25\n100,1225\n10000,1240.125\n",
    "both": "Return period,AEP,Stage\n2,0.5,1200.5\n10,0.1,1210.25\n100,0.01,1225\n9999,0.0001,1240.125\n",
    "non-exceedance": "Stage,Non-exceedance probability\n1200.5,0.5\n1210.25,0.9\n1225,0.99\n1240.125,0.9999\n",
    "repeated row": PLAIN + "1225,0.01\n",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(name):
    assert curve(SPELLINGS[name]) == (X, AEP)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp1250"])
def test_encodings(encoding, tmp_path):
    path = tmp_path / "curve.csv"
    path.write_bytes(("Barrage élevé\r\n" + PLAIN.replace("\n", "\r\n")).encode(encoding))
    assert curve(path) == curve(str(path)) == curve(path.read_bytes()) == (X, AEP)


def test_frames():
    frame = pd.DataFrame({"AEP": AEP, "Stage": X})
    for source in (frame, frame[::-1], frame.set_index("Stage"), frame.set_index("AEP")["Stage"]):
        assert curve(source) == (X, AEP)
    assert curve(pd.DataFrame(zip(X, AEP, strict=True))) == (X, AEP)


def test_any_sheet_of_a_workbook():
    table = [["Example Dam"], [], [None, "Stage", "AEP"], *([None, *row] for row in zip(X, AEP, strict=True))]
    assert curve(workbook(Notes=[["Read me"]], Curve=table)) == (X, AEP)
    two = workbook(Old=[["Stage", "AEP"], [1, 0.5], [2, 0.1]], New=table)
    with pytest.raises(TableQuestion) as asked:
        read_table(two)
    assert (asked.value.option, list(asked.value.choices)) == ("sheet", ["Old", "New"])
    assert curve(two, sheet="new") == (X, AEP)
    with pytest.raises(InputError, match="Its sheets are: Old, New"):
        read_table(two, sheet="Other")


def test_a_cell_shown_as_percent_is_not_divided_twice():
    book = Workbook()
    for row in [["Stage", "AEP (%)"], [1, 0.5], [2, 0.01234]]:
        book.active.append(row)
    for cell in book.active["B"]:
        cell.number_format = "0.00%"
    book.save(out := io.BytesIO())
    assert curve(out.getvalue()) == ([1, 2], [0.5, 0.01234])


@pytest.mark.parametrize(
    ("heading", "written", "aep"),
    [
        ("Annual rate of exceedance", 2, 1 - math.exp(-2)),
        ("ARI (years)", 10, 1 - math.exp(-0.1)),
        ("Probability of exceedance in 50 years", 0.1, 1 - 0.9 ** (1 / 50)),
    ],
)
def test_rates_become_probabilities(heading, written, aep):
    last = 1e6 if "ARI" in heading else 1e-6
    assert curve(f"PGA (g),{heading}\n0.1,{written}\n0.9,{last}\n")[1][0] == pytest.approx(aep, rel=1e-12, abs=0)


def test_usgs_layout():
    text = "name,lon,lat,0.01,0.1,0.5,2\nSite A,-120,38,3e-3,3e-3,1e-4,0.0\nSite B,-121,37,2e-3,1e-3,0.0,0.0\n"
    with pytest.raises(TableQuestion, match="site='Site A'; or site='Site B'"):
        read_table(text)
    reading = read_table(text, site="site b")
    assert (list(reading.function.x), reading.function.x_scale) == ([0.01, 0.1, 0.5, 2], "log")
    assert list(reading.function.y) == pytest.approx([1 - math.exp(-2e-3), 1 - math.exp(-1e-3), 0, 0], rel=1e-12, abs=0)
    assert "annual rate" in " ".join(reading.notes)
    with pytest.raises(InputError, match=r'Row 1, "Ground motion": "O\.5" is not a number'):
        read_table(text.replace("0.5", "O.5"), site="Site B")


@pytest.mark.parametrize(
    ("text", "as_", "cause", "option", "answer", "expected"),
    [
        ("Stage,P(f)\n1,0\n2,40\n3,100", "response", "looks like percent", "probability", "percent", [0, 0.4, 1]),
        ("Stage,AEP\n1,0.5\n2,0.9", "hazard", "non-exceedance", "probability", "non_exceedance", [0.5, 0.1]),
        ("Stage,AEP\n1,2\n2,50", "hazard", "percent or a return period", "probability", "return_period", [0.5, 0.02]),
        ("Stage,Frequency\n1,0.5\n2,0.1", "hazard", "probability or a rate", "probability", "aep", [0.5, 0.1]),
        ("Stage;Loss\n1;1,200\n2;3,400", "consequence", "could be 1200 or 1.2", "decimal", ",", [1.2, 3.4]),
        ("Stage,Day loss,Night loss\n1,2,3\n2,4,6", "consequence", "More than one", "value", "Night loss", [3, 6]),
        ("Stage,Flow,AEP\n1,20,0.5\n2,40,0.1", "hazard", "More than one", "load", "Flow", [0.5, 0.1]),
        ("0.1,0.5\n0.2,0.1", "hazard", "More than one", "load", 1, [0.5, 0.1]),
    ],
)
def test_what_is_ambiguous_is_asked(text, as_, cause, option, answer, expected):
    with pytest.raises(TableQuestion, match=cause) as asked:
        read_table(text, as_)
    assert asked.value.option == option and answer in asked.value.choices.values()
    assert str(pickle.loads(pickle.dumps(asked.value))) == str(asked.value)
    assert curve(text, as_, **{option: answer})[1] == expected


@pytest.mark.parametrize(
    ("text", "as_", "cause"),
    [
        ("Stage,AEP\n1,0.5\n2,0.01\n3,0.02\n4,0.001", "hazard", r"Row 4.*rises from 0.01 at load 2 \(row 3\)"),
        ("Stage,AEP\n1,0.5\n2,\n3,0.02\n4,0.01", "hazard", 'Row 3, "AEP" is empty'),
        ("Stage,AEP\n1,0.5\n2,0.1\n3,0.O2", "hazard", 'Row 4.*"0.O2" is not a number'),
        ("Stage,AEP\n1,#N/A\n2,0.1\n3,0.02", "hazard", "Row 2.*not a number"),
        ("Stage,AEP\n1,0.5\n2,-0.1", "hazard", "cannot be negative"),
        ("Stage,AEP x 10^-4\n1,0.5\n2,0.1", "hazard", "scaled"),
        ("Stage,Loss\n1,5\n2,-1", "consequence", "Row 3.*loss cannot be negative"),
        ("Stage,Loss\n1,500\n2,1,200\n3,900", "consequence", "comma inside a number"),
        ("Stage,Loss\n1,5\n2,6\nNight\n1,7\n2,8", "consequence", "Row 4.*interrupts"),
        ("Stage,Loss\n1,5\n1,6", "consequence", "Every load"),
        ("Stage,AEP\n1,0.5\n2,0.1", "response", "Check that it is a response table"),
        ("Stage,Probability of non-failure\n1,1\n2,0.7", "response", "No column holds the probability of failure"),
        ("Stage,AEP\n1,0.5\n", "hazard", "two rows"),
        ("Stage,AEP\n1,0.5\n2,0.1", "fragility", "Choose one of"),
        ("no-such-file.csv", "hazard", "does not exist"),
    ],
)
def test_refusals_give_the_place_and_the_cause(text, as_, cause):
    with pytest.raises(InputError, match=cause):
        read_table(text, as_)


def test_close_loads_stay_distinct_and_zero_stays_zero():
    reading = read_table("Stage,SRP\n200.001,1E-5\n200,0\n", "response", y_scale="log")
    assert (list(reading.function.x), list(reading.function.y)) == ([200, 200.001], [0, 1e-5])
    assert "from 200 to 200.001" in reading.notes[-1] and reading.function.y_scale == "log"


def test_notes_say_what_was_used_and_left():
    notes = read_table("Title\nID,Stage,Return period\n1,10,2\n2,20,100\n").notes
    assert notes[:4] == (
        "Left out the text above the table (row 1).",
        'Not used: "ID".',
        'Load: "Stage".',
        'Exceedance probability: "Return period", written as a return period T in years, so AEP = 1/T.',
    )


@pytest.mark.parametrize("mark", ".,")
def test_a_step_just_past_a_whole_number_shows_the_decimal_mark(mark):
    reading = read_table(f"200\t0\n200{mark}001\t1\n", "response")
    assert reading.function.x == (200, 200.001)
    assert any(f'since "200{mark}001" is next to 200' in note for note in reading.notes)


@pytest.mark.parametrize("cells", [("1", "1.000"), ("1", "1.200"), ("100", "100.500"), ("199", "200.001")])
def test_what_could_be_thousands_is_still_asked_about(cells):
    with pytest.raises(TableQuestion, match="decimal mark"):
        read_table("Stage\tLoss\n1\t{}\n2\t{}\n".format(*cells), "consequence")
