import io
import zipfile

import pytest
from openpyxl import Workbook

import damrisk_nb as dr
from damrisk_nb.files.grid import read_sheets

HAZARD = [["Stage", "AEP"], [100, 0.1], [110, 0.01], ["=A3+10", "=B3/10"], ["=A4+10", "=B4/10"]]


def workbook(**sheets):
    book, out = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def rewritten(data, *changes):
    """The workbook as another library would have written its formulas."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode().replace("<v></v>", "<v/>").replace("<v />", "<v/>")
            for before, after in changes:
                text = text.replace(before, after)
            new.writestr(name, text)
    return out.getvalue()


@pytest.mark.parametrize(
    "changes", [[], [("<v/>", "")], [("<v/>", "<v>0</v>")], [('"><f>', '" t="str"><f>'), ("<v/>", "")]]
)
def test_a_tail_of_formulas_without_values_is_refused(changes):
    data = rewritten(workbook(Curve=HAZARD), *changes)
    for read in (dr.read_table, read_sheets):
        with pytest.raises(
            dr.InputError, match=r'"Curve", cell A4 holds a formula with no saved value.*3 more.*save it'
        ):
            read(data)


def test_a_formula_whose_saved_value_is_empty_text_is_an_empty_cell():
    data = rewritten(workbook(Curve=HAZARD), ('"><f>', '" t="str"><f>'))
    assert dr.read_table(data).function.x == (100, 110)


def test_another_sheets_formulas_matter_only_if_they_could_be_the_table():
    assert dr.read_table(workbook(Curve=HAZARD[:3], Notes=[["=TODAY()"]])).function.x == (100, 110)
    with pytest.raises(dr.TableQuestion, match="2 sheets"):
        dr.read_table(workbook(Old=HAZARD[:3], New=[HAZARD[0], *HAZARD[3:]]))
