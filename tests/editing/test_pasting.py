"""A pasted block's columns go where their headings say."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import damrisk_nb as dr
from damrisk_nb.editing.pasted_estimates import has_headings, read_branch, read_grid
from damrisk_nb.editing.pasted_two_way import Side, read_two_way
from damrisk_nb.files.grid import split_block

A = [dr.Triangular(min=0.01, mode=0.1, max=0.2), dr.Triangular(min=0.1, mode=0.3, max=0.5)]
PGA, POOL = Side("Peak ground acceleration (g)", 0.05, 1), Side("Pool (ft)", 600, 640)


def block(text):
    return split_block(text.replace("|", "\t").replace(";", "\n"))


@pytest.mark.parametrize(
    "text",
    [
        "Node|Estimate|1650|1660;Flaw|Low|0.01|0.1;|Likely|0.1|0.3;|High|0.2|0.5;Breach|Likely|0.9|0.9",
        "Pool (ft)|Event|High|Low|Best estimate;1660|Flaw|0.5|0.1|0.3;1650|Flaw|0.2|0.01|0.1;"
        "1650|Breach|||0.9;1660|Breach|||0.9",
        "Node|El. 1650|||El. 1660||;|Low|Likely|High|Low|Likely|High;Flaw|1%|10%|20%|0.1|0.3|0.5;Breach||0.9|||0.9|",
        "|Flaw|||Breach;Pool|LRV|MLV|HRV|MLV;1650|0.01|0.1|0.2|0.9;1660|0.1|0.3|0.5|0.9",
    ],
)
def test_a_teams_sheet_is_read_in_any_of_its_layouts(text):
    assert read_grid(block(text), ["Flaw", "Breach"]) == ([1650, 1660], {"Flaw": A, "Breach": [0.9, 0.9]})


def test_most_likely_values_alone_are_read_either_way_round():
    expected = ([1650, 1660], {"Flaw": [0.1, "likely"], "Breach": [0.5, 0.9]})
    assert read_grid(block("|1650|1660;Flaw|0.1|Likely;Breach|0.5|0.9"), []) == expected
    assert read_grid(block("Pool (ft)|Flaw|Breach;1650|0.1|0.5;1660|Likely|0.9"), []) == expected
    assert read_grid(block("0.1|0.2;0.3|Unlikely"), []) is None


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Node|Low|Likely|Comment;Flaw|0.1|0.2|Old pipe", '"Comment" is not a load'),
        ("Node|5th|50th|95th;Flaw|0.1|0.2|0.3;Breach|0.1|0.2|0.3", '"50th" is not a load'),
        ("Node|Likely (%);Flaw|1", "in percent"),
        ("Node|Low|Likely;Flaw|0.1|0.2", "three numbers"),
        ("Node|1650;Flaw|0.1;Flaw|0.2", "given twice"),
    ],
)
def test_a_heading_that_is_not_understood_is_never_guessed(text, reason):
    with pytest.raises(dr.InputError, match=reason):
        read_grid(block(text), ["Flaw"])


def test_likely_is_a_heading_over_numbers_and_a_value_among_descriptors():
    assert has_headings(block("Likely;0.1;0.2"))
    assert not has_headings(block("Likely;Very likely;0.999"))
    assert read_branch(block("High|Pool (ft)|Likely|Low;0.2|1650|0.1|0.01")) == ([1650], [{0: 0.01, 1: 0.1, 2: 0.2}])
    assert read_branch(block("Pool|5%|50%|95%;1650|0.1|0.2|0.3")) is None


@pytest.mark.parametrize(
    "text",
    [
        "|600|640;0.1|0|0.1;0.5|0.2|0.8",
        "PGA (g)|El. 600|El. 640;0.1|0|0.1;0.5|0.2|0.8",
        "Pool (ft)|0.1|0.5;640|0.1|0.8;600|0|0.2",
        "|Pool (ft)|;PGA|600|640;0.1|0|0.1;0.5|0.2|0.8",
        "Probability (%)|Pool|Acceleration;0|600|0.1;10|640|0.1;20|600|0.5;80|640|0.5",
        "600|0.1|0;600|0.5|0.2;640|0.1|0.1;640|0.5|0.8",
    ],
)
def test_a_two_way_table_is_read_as_a_grid_or_as_three_columns(text):
    pasted = read_two_way(block(text), PGA, POOL, probabilities=True)
    fields = pasted.fields(pasted.load_is_first(PGA, POOL))
    assert fields == {"x": [0.1, 0.5], "levels": [600, 640], "y": [[0, 0.1], [0.2, 0.8]]}


def test_a_two_way_table_with_a_gap_or_with_no_telling_its_sides():
    with pytest.raises(dr.InputError, match=r"no value at the load 0\.5 and the level 640"):
        read_two_way(block("|600|640;0.1|0|0.1;0.5|0.2|"), PGA, POOL, True).fields(True)
    tailwater = Side("Tailwater (ft)", 590, 620)
    assert (
        read_two_way(block("|600|610;605|0|0.1;615|0.2|0.8"), tailwater, POOL, True).load_is_first(tailwater, POOL)
        is None
    )


CELLS = st.sampled_from(
    ["", "Node", "Low", "Likely", "High", "Flaw", "1650", "0.1", "2", "Pool (ft)", "5%", "PERT(0, 1)"]
)


@given(st.integers(1, 4).flatmap(lambda n: st.lists(st.lists(CELLS, min_size=n, max_size=n), min_size=1, max_size=4)))
def test_any_block_is_read_or_refused_in_our_own_words(cells):
    for read in (
        lambda: read_grid(cells, ["Flaw"]),
        lambda: has_headings(cells) and read_branch(cells),
        lambda: read_two_way(cells, PGA, POOL, True),
    ):
        try:
            read()
        except dr.InputError as error:
            assert str(error).endswith(".") or str(error).endswith("?")
