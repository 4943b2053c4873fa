"""The page's side of the table reader: its questions, and reading a table another way."""

from widgets.study.driving import enter, find, text

import damrisk_nb as dr
from damrisk_nb.widgets.inputs.importer import Importer


def test_a_long_table_is_asked_about_and_its_ranges_can_be_read_as_pert():
    curves = []
    importer = Importer("consequence", curves.append)
    rows = ["Stage,Time of day,Low,Likely,High", "1,Day,0,0,0", "2,Day,0,5,120", "1,Night,0,0,0", "2,Night,3,9,150"]
    importer.read("losses.csv", "\n".join(rows).encode())
    assert '"Time of day"' in text(importer).replace("&#34;", '"') and curves == []
    find(importer, "Day and night").click()
    assert "41.7 at 2" in text(importer) and "equal weights" in text(importer)

    importer.view.children[-1].is_open = True
    enter(importer, "Ranges are read as", "PERT")
    find(importer, "Read the table").click()
    assert "23.3 at 2" in text(importer)
    assert curves[-1].functions[0].y[1] == dr.Pert(min=0, mode=5, max=120)
