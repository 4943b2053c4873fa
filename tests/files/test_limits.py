"""Past a limit, the refusal is clear and needs little memory."""

import io
import tracemalloc
import zipfile

import pandas as pd
import pytest

from damrisk_nb.files.exports import to_excel
from damrisk_nb.files.grid import MAX_ROWS
from damrisk_nb.files.tables import read_table
from damrisk_nb.files.text import MAX_FILE_BYTES
from damrisk_nb.model.errors import InputError


def workbook_with(body):
    plain, out = to_excel({"Curve": pd.DataFrame({"Stage": [1]})}), io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(plain)) as old,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", body + b"</sheetData>"))
    return out.getvalue()


TOO_MUCH = {
    "20 MB": lambda: b"1" * (MAX_FILE_BYTES + 1),
    "20,000 rows": lambda: b"1,2\n" * 4_000_000,
    "1,000 columns": lambda: b"1,2\n" + b"12," * 6_000_000,
    "a huge row": lambda: workbook_with(b"<row>" + b"<c/>" * 5_000_000 + b"</row>"),
    "Unpacked, the workbook": lambda: workbook_with(b" " * 51_000_000),
    'Sheet "Curve" has more than the limit of 20,000 rows': lambda: workbook_with(
        b'<row r="30000"><c r="A30000"><v>1</v></c></row>'
    ),
}


@pytest.mark.parametrize("cause", TOO_MUCH)
def test_refusal_under_a_cap_on_memory(cause):
    data = TOO_MUCH[cause]()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read_table(data)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_a_huge_file_is_not_read_whole(tmp_path):
    with open(path := tmp_path / "huge.csv", "wb") as file:
        file.truncate(10 * MAX_FILE_BYTES)
    with pytest.raises(InputError, match=r"huge\.csv is larger than the limit of 20 MB"):
        read_table(path)


def test_a_table_at_the_limit_is_read():
    text = "Stage,Loss\n" + "".join(f"{row},{2 * row}\n" for row in range(MAX_ROWS - 1))
    assert read_table(text, "consequence").function.y[-1] == 2 * (MAX_ROWS - 2)
