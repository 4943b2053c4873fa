import pytest

from damrisk_nb.widgets.base import CellError, Column, Fixed, Table

COLUMNS = [Column("Mode", "text"), Column("Small", "probability", removable=True)]


def table(on_change=None, rows=(("A", 0.1), ("B", 1 / 3)), **options):
    options.setdefault("new_column", lambda n: (Column(f"Load {n}", "probability", removable=True), 0.0))
    return Table("Modes", COLUMNS, rows, on_change, new_row=lambda n: [f"Mode {n}"] + [0.0] * 2, **options)


def test_editing_one_cell_rounds_no_other():
    heard = []
    table(heard.append).enter(0, 1, "1 in 5")
    assert heard == [[["A", 0.2], ["B", 1 / 3]]]


def test_a_pasted_block_grows_the_table_and_its_heading_names_the_columns():
    grid = table()
    grid.paste(0, 0, "Mode\tLow\tHigh\r\nX\t1%\t0,5\r\nY\t0\t1E-1\r\nZ\t0.2\t1\r\n")
    assert [column.name for column in grid.columns] == ["Mode", "Low", "High"]
    assert grid.rows == [["X", 0.01, 0.5], ["Y", 0, 0.1], ["Z", 0.2, 1]]


def test_every_bad_cell_of_a_paste_is_marked_and_nothing_is_reported_until_all_are_mended():
    heard = []
    grid = table(heard.append)
    grid.paste(0, 1, "1.3\n-1")
    assert set(grid.errors) == {(0, 1), (1, 1)}
    grid.enter(0, 1, "0.3")
    assert not heard
    grid.enter(1, 1, "0.4")
    assert (heard, grid.error) == ([[["A", 0.3], ["B", 0.4]]], "")


@pytest.mark.parametrize(("block", "reason"), [("0.1\t0.2\n", "does not fit"), ("0.1\n" * 15_000, "limit")])
def test_a_block_that_cannot_be_held_changes_nothing(block, reason):
    grid = table(pytest.fail, new_column=None)
    grid.paste(0, 1, block)
    assert reason in grid.error
    assert grid._state["cells"] == [["A", "0.1"], ["B", "0.333333"]]


def test_the_owner_can_mark_a_cell_and_revert_clears_it():
    def refuse(rows):
        raise CellError("Taken.", 1, 0)

    grid = table(refuse)
    grid.enter(1, 0, "A")
    assert (grid.errors, grid.rows[1][0]) == ({(1, 0): "Taken."}, "B")
    grid.revert()
    assert (grid.errors, grid._state["cells"][1][0]) == ({}, "B")


def test_fixed_cells_the_last_row_and_the_last_column_stay():
    grid = table(pytest.fail, rows=[(Fixed("Load"), 0.5)])
    grid.enter(0, 0, "Other")
    grid.remove_row(0)
    grid.remove_column(1)
    assert grid._state["cells"] == [["Load", "0.5"]]
