"""The editors of one value and one function."""

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from widgets.study.driving import enter, find, text
from widgets.study.studies import VALUES, any_distribution, functions, tangled

import damrisk_nb as dr
from damrisk_nb.editing.notation import describe, parse_value, value_text
from damrisk_nb.editing.placement import Placement
from damrisk_nb.model.functions import ROLES
from damrisk_nb.model.roles import kinds_for
from damrisk_nb.model.values import DISTRIBUTIONS
from damrisk_nb.widgets.base import Table
from damrisk_nb.widgets.inputs import FunctionEditor, ValueEditor

HAZARD = dr.Table(x=[100, 110, 120], y=[0.5, 0.01, 1e-4])
RESPONSE = dr.Table(x=[100, 110, 120], y=[0, 0.1, 0.5])
LOW = dr.Triangular(min=0.01, mode=0.1, max=0.2)


def editor_of(function, role, **options):
    editor = FunctionEditor("Curve", function, role, lambda _: None, **{"chart": False, **options})
    return editor, (lambda: find(editor, "Curve", Table))


@given(VALUES)
def test_a_value_is_read_back_from_its_text(value):
    assert parse_value(value_text(value)) == value


@given(
    st.from_regex(r"(normal|pert|Percentiles|gev|x)\([-0-9.,;:% efit]{0,14}\)", fullmatch=True) | st.text(max_size=9)
)
def test_any_text_gives_a_value_or_our_own_error(entry):
    try:
        value = parse_value(entry)
    except dr.InputError:
        return
    assert parse_value(value_text(value)) == value


def test_the_ways_of_writing_a_distribution():
    assert parse_value("triangular(1/100,10%,0.2)") == LOW
    assert parse_value("Normal(1,200, 50)") == parse_value("NORMAL(1200,0; 50)") == dr.Normal(mean=1200, sd=50)
    with pytest.raises(dr.InputError, match=r"Write Ln-normal.*the two differ"):
        parse_value("Lognormal(3, 0.2)")
    with pytest.raises(dr.InputError, match=r"PERT\(Lowest, Most likely, Highest\)"):
        parse_value("pert(1, 2)")


@pytest.mark.parametrize(
    "start", [0.0, 1.0, 1e-7, *map(any_distribution, ["pert", "normal", "gev", "percentiles"])], ids=value_text
)
def test_stepping_through_every_distribution_and_back_loses_nothing(start):
    editor = ValueEditor("P", start, lambda _: None, probability=True)
    first = editor.kind.value
    assert set(editor.kind.options.values()) == {"number", *DISTRIBUTIONS}
    for kind in [*DISTRIBUTIONS, first]:
        enter(editor, "P: kind", kind)
        assert getattr(editor.value, "kind", "number") == kind
    assert editor.value == start


def test_three_points_can_be_retyped_from_left_to_right():
    heard = []
    editor = ValueEditor("Loss", dr.Triangular(min=1, mode=2, max=3), heard.append)
    for name, entry in [("Lowest", "10"), ("Most likely", "20")]:
        find(editor, f"Loss: {name}").enter(entry)
        assert "is above" in find(editor, f"Loss: {name}").error
    enter(editor, "Loss: Highest", "30")
    assert heard == [dr.Triangular(min=10, mode=20, max=30)]
    assert not find(editor, "Loss: Lowest").error


def test_the_owner_can_refuse_a_value():
    def refuse(_):
        raise dr.InputError("Not now.")

    editor = ValueEditor("P", 0.1, refuse)
    find(editor, "P").enter("0.2")
    assert (editor.value, find(editor, "P").error) == (0.1, "Not now.")


@pytest.mark.parametrize("role", ROLES)
def test_every_kind_is_offered_and_stepping_through_them_loses_nothing(role):
    states = [dr.State(name="Gates", outcomes=["Jam", "Open"], p=[0.1, 0.9]), dr.State(name="Pool", exceedance=HAZARD)]
    study = tangled().with_changes({"Dam/states": states, "Dam/shared_losses": [dr.NamedLoss(name="Town", function=3)]})
    start = HAZARD if role == "hazard" else RESPONSE.replace(name="Mine", factor=0.5)
    editor, _ = editor_of(start, role, placement=Placement(study.components[0], "Sliding", study.measures), chart=True)
    for kind in [*kinds_for(role), "table"]:
        enter(editor, "Curve: kind", kind)
        assert editor.value.kind == kind
        assert "cannot be drawn" not in text(editor)
    assert editor.value == start


@settings(max_examples=25, phases=[Phase.generate])
@given(st.sampled_from(["response", "consequence"]).flatmap(lambda role: st.tuples(functions(role), st.just(role))))
def test_an_edit_of_one_cell_changes_nothing_else(case):
    editor, _ = editor_of(*case)
    assert editor.value == case[0]
    if isinstance(editor.value, dr.Table):
        find(editor, "Curve", Table).enter(0, 0, "199")
        assert editor.value == case[0].with_changes({"x/1": 199})


@pytest.mark.parametrize("kind", DISTRIBUTIONS)
def test_a_table_holds_every_distribution_exactly(kind):
    start = RESPONSE.replace(y=[1 / 3, any_distribution(kind), any_distribution(kind)])
    editor, table = editor_of(start, "response")
    table().enter(0, 0, "99")
    assert editor.value == start.with_changes({"x/1": 99})


def test_a_response_in_percent_is_refused_typed_or_pasted():
    editor, table = editor_of(RESPONSE, "response")
    table().enter(1, 1, "40")
    assert "looks like percent" in table().errors[1, 1]
    table().revert()
    table().paste(0, 0, "100\t0\n110\t40\n120\t100")
    assert "percent" in text(editor)
    assert editor.value == RESPONSE


def test_a_rising_aep_is_refused_typed_or_pasted():
    editor, table = editor_of(HAZARD, "hazard")
    table().enter(2, 1, "0.9")
    assert "non-exceedance" in table().errors[2, 1]
    table().revert()
    table().paste(0, 0, "Stage\tAEP\n100\t0.5\n110\t0.99\n120\t0.9999")
    assert "non-exceedance" in text(editor)
    assert editor.value == HAZARD


def test_the_reader_can_be_told_what_it_did_not_ask():
    editor, table = editor_of(HAZARD, "hazard")
    table().paste(0, 0, "Stage\tAEP\n100\t0.5\n110\t0.1")
    editor.importer.view.children[-1].is_open = True
    enter(editor, "Written as", "Percent")
    find(editor, "Read the table").click()
    assert editor.value == dr.Table(x=[100, 110], y=[0.005, 0.001])


def test_close_loads_and_an_exact_zero_are_kept_and_shown():
    editor, table = editor_of(RESPONSE.replace(y_scale="log"), "response")
    table().paste(0, 0, "200\t0\n200.001\t1/3")
    table().enter(1, 1, "2/3")
    assert editor.value == dr.Table(x=[200, 200.001], y=[0, 2 / 3], y_scale="log")
    assert [row[0] for row in table()._state["cells"]] == ["200", "200.001"]


def test_an_added_row_finds_its_place_and_a_mistyped_load_is_refused():
    editor, table = editor_of(RESPONSE, "response")
    table().add_row()
    table().paste(3, 0, "105\t0.02")
    assert editor.value == dr.Table(x=[100, 105, 110, 120], y=[0, 0.02, 0.1, 0.5])
    table().enter(3, 0, "12")
    assert "rising order" in table().errors[3, 0]


def test_an_upload_asks_its_question_and_says_what_it_took():
    editor, _ = editor_of(HAZARD.replace(notes="Kept"), "hazard")
    find(editor, "Upload a table").receive("pool.csv", b"Stage (ft);Flow (cfs);Return period\n10;500;2\n12;900;100\n")
    assert "Which is it?" in text(editor)
    assert editor.value.x == HAZARD.x
    find(editor, "Flow (cfs)").click()
    assert editor.value == dr.Table(x=[500, 900], y=[0.5, 0.01], notes="Kept")
    assert all(words in text(editor) for words in ("pool.csv", "Load: ", "return period"))
    editor.show(HAZARD)
    assert "pool.csv" not in text(editor)


def test_uncertainty_columns_leave_a_certain_value_alone():
    editor, table = editor_of(RESPONSE, "response")
    enter(editor, "Uncertainty", "Triangular")
    assert editor.value == RESPONSE
    assert [column.name for column in table().columns] == ["Load", "Lowest", "Most likely", "Highest"]
    table().enter(1, 1, "0.01")
    assert "Fill in the whole row" in table().errors[1, 3]
    table().enter(1, 3, "0.2")
    assert editor.value.y == (0, LOW, 0.5)
    for spread in ("None", "Normal", "Percentiles", "Any, written out"):
        enter(editor, "Uncertainty", spread)
    table().enter(2, 1, "Uniform(0.4, 0.6)")
    assert editor.value.y == (0, LOW, dr.Uniform(min=0.4, max=0.6))


def test_a_block_that_fits_the_columns_replaces_every_row():
    editor, table = editor_of(RESPONSE, "response")
    enter(editor, "Uncertainty", "Triangular")
    table().paste(0, 0, "100\t\t0\t\n105\t0.01\t0.1\t0.2\n")
    assert editor.value == dr.Table(x=[100, 105], y=[0, LOW])


def test_percentile_columns_of_the_load_can_be_renamed_and_added():
    editor, table = editor_of(HAZARD, "hazard")
    enter(editor, "Uncertainty", "Percentiles")
    enter(editor, "In the", "Load")
    table().paste(0, 0, "99\t100\t102\t0.5\n107\t110\t114\t0.01")
    table().enter(-1, 0, "10%")
    table().add_column()
    table().paste(0, 3, "103\n116")
    assert editor.value.x[1] == dr.Percentiles(percentiles=[10, 50, 95, 98], values=[107, 110, 114, 116])
    assert editor.value.y == (0.5, 0.01)


def test_a_mixture_is_made_around_the_curve_and_its_weights_are_judged_together():
    editor, _ = editor_of(RESPONSE, "response")
    enter(editor, "Curve: kind", "mixture")
    find(editor, "Add part").click()
    find(editor, "Part 2", Table).enter(2, 1, "0.9")
    weights = find(editor, "Curve: weights")
    weights.enter(0, 1, "0.7")
    assert "sum to 0.7" in weights.error
    weights.enter(1, 1, "30%")
    assert (editor.value.weights, editor.value.functions[0], editor.value.functions[1].y[2]) == (
        (0.7, 0.3),
        RESPONSE,
        0.9,
    )
    find(editor, "Remove part").click()
    assert editor.value == dr.Mixture(weights=[1], functions=[RESPONSE])


def test_a_curve_is_drawn_with_its_band_and_a_level_tree_as_one_figure():
    editor, _ = editor_of(RESPONSE.replace(y=[0, LOW, 0.5]), "response", chart=True)
    assert editor.preview.chart.spec["datasets"]["bands"]
    editor.show(dr.EventTree(branches=[dr.Branch(name="Breach", p=dr.Uniform(min=0.1, max=0.3), breach=True)]))
    assert editor.preview.chart.chart is None
    assert ">0.2<" in text(editor.preview)
    assert "0.11 to 0.29" in text(editor.preview)


def test_a_long_table_stays_folded():
    editor, _ = editor_of(dr.Table(x=range(5000), y=[0.1] * 5000), "response")
    with pytest.raises(AssertionError, match="0 controls"):
        find(editor, "Curve", Table)


def test_a_voting_gate_is_described_by_how_many_must_fail():
    assert describe(dr.AtLeast(k=2, count=3, functions=[0.004])) == "At least 2 of 3 parts"
