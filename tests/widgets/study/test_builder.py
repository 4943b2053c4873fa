"""The study builder, driven through its controls."""

import io

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from widgets.study.driving import enter, find, go, open_tab, text, visible
from widgets.study.studies import HOSTILE, studies, tangled

import damrisk_nb as dr
from damrisk_nb.charts.trees.branches import key_of
from damrisk_nb.model.numbers import format_number
from damrisk_nb.widgets import StudyBuilder
from damrisk_nb.widgets.base import Disclosure, Table, Tabs, close_tree, messages


def look_at_everything(builder):
    """Open every page, tab and fold."""
    for place in list(builder._outline.places.values()):
        if not place.page.startswith("add"):
            builder.session.go(place)
            for tabs in [part for part in visible(builder) if type(part) is Tabs]:
                for name in tabs._builders:
                    tabs.selected = name
                    for fold in [part for part in visible(tabs) if isinstance(part, Disclosure)]:
                        fold.is_open = True
                    yield text(builder)
            yield text(builder)


@pytest.fixture
def builder():
    return StudyBuilder(dr.example())


@settings(max_examples=4, phases=[Phase.generate])
@given(studies())
def test_opening_looking_at_and_saving_any_study_changes_nothing(study):
    builder = StudyBuilder(dr.Study(name="Empty", components=[]))
    find(builder, "Open").receive("study.json", study.to_json().encode("utf-16"))
    for page in look_at_everything(builder):
        assert "<img" not in page
        assert "fault in this program" not in page
    assert not builder.changed
    assert find(builder, "Download").make() == study.to_json()
    assert dr.Study.from_json(study.to_json()) == builder.value == study
    names = {}
    exec(builder.python(), names)
    assert names["study"] == study
    close_tree(builder)


def test_an_edit_changes_nothing_else_and_retyping_an_entry_is_no_edit(builder):
    go(builder, "Flood")
    table = find(builder, "Hazard", Table)
    rows = table.rows
    table.enter(0, 0, "1,665.0")
    assert not builder.changed
    table.enter(3, 1, "1 in 100")
    assert builder.value == dr.example().with_changes({"Flood/hazard/y/4/mean": 0.01})
    assert format_number(dr.analyze(builder.value).annualized_life_loss) in text(builder._summary)
    builder.undo()
    assert (builder.value, builder.changed, table.rows) == (dr.example(), False, rows)


def test_names_are_followed_from_every_page():
    builder = StudyBuilder(tangled())
    find(builder, "Measures").enter(1, 0, "Repairs")
    go(builder, "Dam", "Transforms")
    enter(builder, "Name of the transform", "Head")
    enter(builder, "Name of the component", HOSTILE)
    go(builder, "Piping")
    enter(builder, "Name of the failure mode", "Erosion")
    study = builder.value
    assert study.components[0].modes[0].consequence.measures == ("Lives", "Repairs")
    assert (study.components[0].top_axis, study.get(study.what_if[0])) == ("Head", 0.5)
    for name in (alternative.name for alternative in study.alternatives):
        assert (
            dr.analyze(study.alternative(name), warn=False).risk
            == dr.analyze(tangled().alternative(name), warn=False).risk
        )
    find(builder, "Name of the failure mode").enter("Sliding")
    assert "Two are named" in find(builder, "Name of the failure mode").error


def test_a_loss_that_is_clipped_is_warned_of(builder):
    go(builder, "Liquefaction", "Consequence")
    enter(builder, "Consequence: kind", "constant")
    enter(builder, "Life loss (lives): kind", "Normal")
    enter(builder, "Life loss (lives): Mean", "10")
    enter(builder, "Life loss (lives): SD", "50")
    assert builder.value.get("Earthquake/Liquefaction/consequence") == dr.Normal(mean=10, sd=50)
    assert "clip" in text(builder._summary).lower()


def test_what_is_in_use_stays_and_a_removal_says_what_went_with_it(builder):
    go(builder, "Flood", "Transforms")
    find(builder, "Remove transform").click()
    assert "still in use" in messages()[-1]
    assert builder.value == dr.example()
    find(builder, "Remove").click()
    assert '"Raise the crest 3 ft" lost its changes' in messages()[-1]
    assert len(builder.value.components) == len(builder.value.what_if) == 2
    builder.undo()
    assert builder.value == dr.example()


def test_the_first_measure_stays_first():
    builder = StudyBuilder(tangled())
    find(builder, "Measures").remove_row(0)
    assert "stays first" in find(builder, "Measures").error
    assert builder.value == tangled()


def test_undo_leaves_a_page_whose_part_is_gone(builder):
    go(builder, "Add component")
    go(builder, "Add mode to New component")
    assert "placeholder hazard" in text(builder)
    assert "still has a response and a consequence of 0" in text(builder)
    builder.undo()
    assert find(builder, "Name of the component").value == "New component"
    builder.undo()
    assert find(builder, "Name of the study").value == dr.example().name


def test_an_alternative_is_made_by_editing_the_study(builder):
    go(builder, "Alternatives")
    find(builder, "Add alternative").click()
    enter(builder, "Name of the alternative", "Densify")
    find(builder, "Make changes").click()
    go(builder, "Earthquake")
    find(builder, "Hazard", Table).enter(7, 0, "1.5")
    go(builder, "Overtopping")
    find(builder, "Remove").click()
    changes = builder.value.alternatives[-1].changes
    assert list(changes) == ["Flood/Overtopping", "Earthquake/hazard/x"]
    assert builder.value.replace(alternatives=builder.value.alternatives[:-1]) == dr.example()
    expected = dr.analyze(builder.value.alternative("Densify")).annualized_life_loss
    assert format_number(expected) in text(builder._summary)
    assert f"was {format_number(dr.analyze(dr.example()).annualized_life_loss)}" in text(builder._summary)
    find(builder, "Done").click()
    assert "Earthquake › hazard › loads" in text(builder)
    next(b for b in visible(builder) if getattr(b, "tooltip", "") == "Remove Flood › Overtopping").click()
    assert list(builder.value.alternatives[-1].changes) == ["Earthquake/hazard/x"]


def test_a_slider_stays_on_its_load_and_an_alternative_outlasts_a_change_of_kind():
    study = dr.example().replace(what_if=["Flood/hazard/y/3"])
    builder = StudyBuilder(study)
    go(builder, "Flood")
    find(builder, "Hazard", Table).remove_row(0)
    assert builder.value.what_if == ("Flood/hazard/y/2",)
    before, address = builder.value, "Normal operation/Erosion along the conduit/response"
    go(builder, "Erosion along the conduit")
    enter(builder, "Response: kind", "constant")
    assert "keeps it whole" in messages()[-1]
    assert builder.value.alternative("Filter the conduit").get(address) == study.alternative("Filter the conduit").get(
        address
    )
    enter(builder, "Response: kind", "event_tree")
    assert builder.value == before


def test_what_if_sliders_are_searched_for_or_addressed(builder):
    go(builder, "What-if sliders")
    enter(builder, "Search the inputs", "slope slides")
    find(builder, "Add slider").click()
    assert "The slope slides" in builder.value.what_if[-1]
    find(builder, "Or the address of any number").enter("Flod/hazard/shift")
    assert 'Did you mean "Flood"' in find(builder, "Or the address of any number").error
    enter(builder, "Or the address of any number", "Flood/hazard/shift")
    assert builder.value.what_if[-1] == "Flood/hazard/shift"


def test_a_matrix_is_typed_below_its_diagonal_or_pasted_whole(builder):
    go(builder, "Flood", "Combination")
    enter(builder, "Dependence between the capacities", "Correlation matrix")
    matrix = find(builder, "Correlations")
    matrix.enter(2, 1, "0.9")
    assert builder.value.get("Flood/combination/dependence") == ((1, 0, 0.9), (0, 1, 0), (0.9, 0, 1))
    matrix.enter(1, 1, "0.9")
    assert "not valid" in matrix.error
    matrix.paste(1, 1, "1\t0.5\t0.2\n0.4\t1\t0.3\n0.2\t0.3\t1")
    assert any("symmetric" in reason for reason in matrix.errors.values())
    matrix.paste(1, 1, "\tA\tB\tC\nA\t1\t0.5\t0.2\nB\t0.5\t1\t0.3\nC\t0.2\t0.3\t1")
    assert not matrix.error
    go(builder, "Add mode to Flood")
    assert builder.value.get("Flood/combination/dependence")[0] == (1, 0.5, 0.2, 0)


def test_our_own_guideline_judges_the_risk(builder):
    assert "Above the guideline" in text(builder._summary)
    go(builder, "Guideline")
    enter(builder, "Guideline", "ancold_existing")
    assert "Limit of tolerability” (indicative)" in text(builder._summary)
    enter(builder, "Guideline", "reclamation")
    enter(builder, "Guideline", "Our own")
    enter(builder, "Annualized life loss limit", "1")
    enter(builder, "Failure probability limit", "1 in 10")
    find(builder, "Lines").paste(0, 0, "Upper\t1\t1E-2\nUpper\t100\t1E-4\nLower\t1\t1E-4\nLower\t100\t1E-6")
    assert builder.value.guideline.lines[1] == dr.Line(name="Lower", n=[1, 100], f=[1e-4, 1e-6])
    assert "Below the guideline" in text(builder._summary)


def test_load_ranges_show_their_error_against_the_converged_answer(builder):
    go(builder, "Flood", "Load ranges")
    edges = find(builder, "Edges")
    edges.add_row()
    edges.enter(8, 0, "1682")
    assert builder.value.get("Flood/load_ranges/edges")[3] == 1682
    flood = builder.value.components[1]
    ranges, converged = (dr.analyze(flood, method=m, warn=False).annualized_life_loss for m in ("ranges", "gauss"))
    assert f"{100 * (ranges / converged - 1):+.1f}%" in text(builder)
    assert {"y": 1682} in find(builder, "Load ranges on the hazard curve").spec["datasets"]["edges"]


def test_an_edge_is_dragged_and_nudged_to_round_loads_and_never_past_its_neighbour(builder):
    go(builder, "Flood", "Load ranges")
    chart, before = find(builder, "Load ranges on the hazard curve"), builder.value.get("Flood/load_ranges/edges")
    chart.drag(2, before[2] + 0.4321, 0.12)
    chart.nudge(2, -1, 0.12)
    assert builder.value.get("Flood/load_ranges/edges") == (*before[:2], before[2] + 0.3, *before[3:])
    assert find(builder, "Edges").rows[2] == [before[2] + 0.3]
    chart.drag(2, 9999, 0.12)
    assert builder.value.get("Flood/load_ranges/edges")[2:4] == (before[3] - 0.1, before[3])

    enter(builder, "Divide the load", "Equal bins")
    assert not chart.edges
    enter(builder, "Divide the load", "Decades of AEP")
    decades = chart.edges
    chart.nudge(0, 1, 1)
    assert builder.value.get("Flood/load_ranges/edges") == (round(decades[0] + 1), *decades[1:])


def test_a_study_that_cannot_be_worked_out_is_kept_with_the_last_good_answer():
    falling = dr.Mode(name="Falls", response=dr.Table(x=[1670, 1690], y=[0.5, 0.1]), consequence=1)
    builder = StudyBuilder(dr.example().with_changes({"Flood/modes/Falls": falling}))
    before = builder.session.calculation.result
    go(builder, "Flood", "Combination")
    enter(builder, "How the modes combine", "Competing modes")
    assert "cannot be worked out" in text(builder._summary)
    assert builder.session.calculation.result is before
    assert builder._summary._results.stale


def test_the_uncertainty_is_run_cancelled_and_never_shown_for_another_study(builder):
    go(builder, "Results", "Uncertainty")
    task = builder.session.calculation.simulation
    enter(builder, "Realizations", "1,000,000")
    find(builder, "Run").click()
    task.cancel()
    enter(builder, "Realizations", "200")
    find(builder, "Run").click()
    task.wait()
    share = dr.simulate(dr.example(), 200, warn=False).confidence()["any"]
    assert f"Of 200 realizations, <b>{format_number(100 * share)}%</b>" in text(builder._summary)
    workbook = openpyxl.load_workbook(io.BytesIO(find(builder, "Download the tables").make()))
    assert "Uncertainty" in workbook.sheetnames
    builder.value = builder.value.replace(intervention=False)
    assert "realizations," not in text(builder)


def test_a_mode_opens_in_the_tree_builder_and_a_component_in_the_worksheet(builder):
    go(builder, "Overtopping")
    open_tab(builder, "Consequence")
    find(builder, "Open in the tree builder").click()
    tree = builder._wide.view.tree
    tree._select(key_of((0,)))
    enter(tree, "Name", "Daytime")
    assert builder.value.get("Flood/Overtopping/consequence/Daytime/p") == 0.6
    builder.undo()
    assert tree.value == builder.value == dr.example()
    find(builder, "← Back to the study").click()
    assert find(builder, "Consequence: kind").value == "event_tree"
    go(builder, "Flood")
    find(builder, "Hill worksheet").click()
    assert builder._wide.view.worksheet.value.modes[0].name == "Overtopping"
    assert "This is a copy of Flood." in text(builder)
    assert not builder.changed


def test_a_bad_file_or_value_leaves_the_study(builder):
    find(builder, "Open").receive("dam.json", b'{"format": 99}')
    assert "newer" in find(builder, "Open").error
    with pytest.raises(dr.InputError, match="edits a Study"):
        builder.value = "dam.json"
    with pytest.raises(dr.InputError, match="edits a Study"):
        StudyBuilder("dam.json")
    assert builder.value == dr.example()
