"""Whatever comes in, the reader gives a function or our own error; and every question can be answered."""

import contextlib
import io
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from damrisk_nb.files.exports import to_excel
from damrisk_nb.files.tables import TableQuestion, read_table
from damrisk_nb.model.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:The file is not UTF-8")

KINDS = st.sampled_from(["hazard", "response", "consequence", "transform"])
QUANTITIES = ["Stage", "AEP", "AEP (%)", "Return period", "Rate", "P(f)", "Loss", "name", "lon", "lat", ""]
QUANTITIES += ["Reach", "Iteration", "Day loss", "Night loss", "Reliability index", "poe-0.1", "Variance"]
STATISTICS = ["Mean", "Median", "Mode", "Upper", "Lower", "5%", "95%", "0%", "Min", "Max", "SD"]
HEADINGS = st.sampled_from(QUANTITIES + STATISTICS)
NUMBERS = st.sampled_from(["0", "1", "0.5", "0.1", "0.01", "1e-300", "2", "40", "1e99"])
CELLS = NUMBERS | st.sampled_from(["", "-1", "1,200", "1.200", "5%", "1/10", "1e308", "x", '"', "3 ft", "Total", "Day"])
WORKBOOK = to_excel({"Curve": pd.DataFrame({"Stage": [1, 2], "AEP": [0.5, 0.1]})})


def read_answering(source, as_):
    answers = {}
    for _ in range(12):
        try:
            function = read_table(source, as_, **answers).function
        except TableQuestion as question:
            answer = next(iter(question.choices.values()))
            assert answers.get(question.option) != answer, "the same question was asked again"
            answers[question.option] = answer
        except InputError as error:
            assert str(error).endswith(".")
            return
        else:
            assert len(function.x) >= 2 and type(function).from_json(function.to_json()) == function
            return
    pytest.fail("the questions never end")


@st.composite
def tables(draw):
    width, height = draw(st.integers(2, 5)), draw(st.integers(2, 4))
    if draw(st.booleans()):
        columns = [draw(st.lists(CELLS, min_size=height, max_size=height)) for _ in range(width)]
    else:
        cells = st.lists(NUMBERS, min_size=height, max_size=height)
        columns = [sorted(draw(cells), key=float, reverse=draw(st.booleans())) for _ in range(width)]
    for column in columns[: draw(st.sampled_from([0, 0, 0, width]))]:
        column.insert(0, draw(HEADINGS))
    rows = zip(*([draw(HEADINGS), *column] for column in columns), strict=True)
    return "\n".join(map(draw(st.sampled_from(",;\t ")).join, rows))


@settings(max_examples=300)
@given(tables(), KINDS)
def test_tables(text, as_):
    read_answering(text.encode(), as_)


@settings(max_examples=200)
@given(st.binary(max_size=60) | st.text('01.,;\t\n "e-%a', max_size=40).map(str.encode), KINDS)
def test_bytes(data, as_):
    read_answering(data, as_)


@given(st.integers(0, 700), st.binary(max_size=3), st.booleans())
def test_damaged_workbooks(at, junk, inside):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(WORKBOOK)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            new.writestr(name, data[: -at - 3] + junk + data[-at:] if "sheet1" in name else data)
    read_answering(out.getvalue() if inside else WORKBOOK[: 5 * at] + junk + WORKBOOK[5 * at + 3 :], "hazard")


@settings(max_examples=100)
@given(
    st.lists(st.integers(1, 10**8), min_size=2, max_size=6, unique=True),
    st.sampled_from([("\t", ",", "."), (";", ".", ","), (";", " ", ","), (",", "", "."), ("\t", "", ",")]),
    st.sampled_from([0, 1, 3]),
)
def test_a_table_is_read_rightly_or_asked_about(numbers, style, places):
    separator, thousands, decimal = style
    losses = [number / 10**places for number in numbers]
    marks = str.maketrans({",": thousands, ".": decimal})
    lines = [f"{load}{separator}{f'{loss:,.{places}f}'.translate(marks)}" for load, loss in enumerate(losses)]
    text = "\n".join([f"Stage{separator}Loss", *lines])
    assert list(read_table(text, "consequence", decimal=decimal).function.y) == losses
    with contextlib.suppress(TableQuestion):
        assert list(read_table(text, "consequence").function.y) == losses
