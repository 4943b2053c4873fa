import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import format_exact, format_number, format_one_in, parse_number

FINITE = st.floats(allow_nan=False, allow_infinity=False)
SPELLINGS = {
    1e-4: ["1E-4", "0.01%", "0,01 %", "1/10,000", "1 in 10,000", "1-in-10 000", "1:10000", "0,0001", ".0001"],
    1.2e-4: ["1,2E-4", "1.2×10⁻⁴", "1.2 x 10^-4", "1.2x10-4", "1.2e−04", "1,200E-4"],
    1e4: ["10⁴", "10^4", "10,000", "10\u202f000", "10'000", "$10,000", " +1e4\n", "１００００"],
    1200.5: ["1,200.5", "1.200,5", "1 200,5", "1200,5"],
    1.2e6: ["1,200,000", "1.200.000"],
    -0.2: ["−0.2", "-0,2", "-1/5", "-20%"],
    1.234: ["1.234"],
    0.001: ["0,001"],
    7e-4: ["0.07%"],
}


@pytest.mark.parametrize(("text", "value"), [(text, value) for value, texts in SPELLINGS.items() for text in texts])
def test_spellings(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needed"),
        ("1 in 10.000", "ambiguous"),
        ("1,234%", "ambiguous"),
        ("1/0", "above zero"),
        ("1e999", "too large"),
        ("1e-999", "too small"),
        ("9" * 200, "too long"),
        *[
            (text, "not a number")
            for text in ["nan", "inf", "1_000", "1,2,3", "1 1/2", "1 2", "1\t000", "2²", "10-4", "e5", ".", "1/2/2024"]
        ],
    ],
)
def test_refusals_give_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_number(text)


def test_a_known_decimal_mark_settles_thousands():
    assert [parse_number("1,234", mark) for mark in ".,"] == [1234, 1.234]
    assert [parse_number("1.234", mark) for mark in ".,"] == [1.234, 1234]
    with pytest.raises(InputError):
        parse_number("0.5", ",")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.24812, "0.248"),
        (1250, "1,250"),
        (3803.47, "3,803"),
        (1.2e-4, "1.2E-4"),
        (0.1 + 0.2, "0.3"),
        (0.0099999, "0.01"),
        (0.9999, "0.9999"),
        (1 - 1e-16, "1"),
        (99.99, "100"),
        (-0.0, "0"),
        (2.5e13, "2.5E13"),
        (math.nan, "n/a"),
    ],
)
def test_format_number(value, text):
    assert format_number(value) == text


def test_exact_and_odds():
    assert [format_exact(x) for x in (200, 200.001, 1e-4, 0.001, 0)] == ["200", "200.001", "1E-4", "0.001", "0"]
    assert [format_one_in(p) for p in (1e-4, 3e-5, 0.4, 0)] == ["1 in 10,000", "1 in 33,300", "1 in 2.5", "0"]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(FINITE)
def test_written_numbers_read_back(x):
    assert parse_number(format_exact(x)) == x
    if 1e-300 < abs(x) < 1e300:
        assert parse_number(format_number(x)) == pytest.approx(x, rel=5.01e-3, abs=0)


@settings(derandomize=True, deadline=None, max_examples=600)
@given(st.text(max_size=12) | st.text("0123456789.,eE+-%/ in^x'²⁻", max_size=12), st.sampled_from([None, ".", ","]))
def test_any_text_gives_a_finite_number_or_our_error(text, mark):
    try:
        assert math.isfinite(parse_number(text, mark))
    except InputError as error:
        assert str(error).endswith((".", "%."))
