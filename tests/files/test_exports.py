import csv
import io
import math

import pandas as pd
from openpyxl import load_workbook

from damrisk_nb.files.exports import to_csv, to_excel

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1+1", "\t=1+1"]
HOSTILE = [*FORMULAS, "<b>\"x\" & 'y'</b>", "a,b\nc", "#N/A", "ダム 🌊", "-5"]
FRAME = pd.DataFrame({"=Name": HOSTILE, "Risk": [1 / 3e5] * len(HOSTILE)})


def test_csv_keeps_text_as_text_and_numbers_whole():
    heading, *rows = csv.reader(io.StringIO(to_csv(FRAME).decode("utf-8-sig"), newline=""))
    assert heading == ["'=Name", "Risk"]
    assert [row[0] for row in rows] == ["'" * (name in FORMULAS) + name for name in HOSTILE]
    assert {float(row[1]) for row in rows} == {1 / 3e5}


def test_excel_keeps_text_as_text():
    names = load_workbook(io.BytesIO(to_excel({"Risk": FRAME}))).active["A"]
    assert [cell.value for cell in names] == ["=Name", *HOSTILE]
    assert {cell.data_type for cell in names} == {"s"}


def test_any_name_makes_a_sheet():
    names = ["a/b: [c]?", "A B C", "x" * 40, "x" * 41, "", "History", "'q'"]
    book = load_workbook(io.BytesIO(to_excel(dict.fromkeys(names, FRAME))))
    assert book.sheetnames == ["a b c", "A B C 2", "x" * 31, "x" * 26 + " 2", "Sheet", "History 2", "q"]


def test_odd_cells():
    frame = pd.DataFrame({"Value": [math.nan, math.inf, True, "bell\x07"]}, index=pd.Index(list("abcd"), name="Mode"))
    rows = list(load_workbook(io.BytesIO(to_excel({"Odd": frame}))).active.values)
    assert rows == [("Mode", "Value"), ("a", None), ("b", "∞"), ("c", "Yes"), ("d", "bell ")]
