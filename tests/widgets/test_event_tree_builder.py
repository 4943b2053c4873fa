import io
from pathlib import Path

import openpyxl
import pytest

import damrisk_nb as dr
from damrisk_nb import Branch, EventTree, InputError, Reference, Triangular, widgets
from damrisk_nb.editing.paths import address_of
from damrisk_nb.editing.tree_site import trees_of
from damrisk_nb.editing.tree_templates import TEMPLATES, templates_for
from damrisk_nb.widgets.base import messages
from damrisk_nb.widgets.tree import kinds
from damrisk_nb.widgets.tree.builder import FULL_TREE

FIXTURE = Path(__file__).parents[1] / "fixtures" / "event_tree_1.json"
OVERTOPPING = "Flood/Overtopping/response"
SPREAD = Triangular(min=0.1, mode=0.2, max=0.6)


def pair(first=0.5, second=SPREAD, **tree):
    return EventTree(branches=[Branch(name="A", p=first, branches=[Branch(name="B", p=second, breach=True)])], **tree)


def select(builder, *rows):
    builder._canvas._on_select(".".join(["tree", *map(str, rows)]))
    return builder._inspector


def totals(builder):
    return builder._canvas.diagram.totals[-1]


def test_a_stored_tree_of_format_1_opens_whole():
    builder = widgets.EventTreeBuilder()
    builder.open_file(FIXTURE.name, FIXTURE.read_bytes())
    tree = builder.value
    assert EventTree.from_json(builder.dump(tree)) == tree
    assert tree.get("Flaw/more_likely") == ("Hand-compacted fill", "Settlement")
    assert tree.get("Flaw/Gates work/Erosion starts/p") == Reference(branch="Gates jam/Erosion starts", factor=0.5)
    jammed = 0.1 * 0.4 * 0.3  # the gates, erosion and intervention, at the highest load
    assert dr.evaluate(tree, "response", 120) == pytest.approx(0.3 * (jammed + 0.9 * 0.2), rel=1e-12, abs=0)
    scope = {}
    exec(builder.python(), scope)
    assert scope["event_tree"] == tree


def test_a_file_that_is_newer_or_no_tree_is_refused_and_nothing_is_lost():
    builder = widgets.EventTreeBuilder(pair())
    for data, reason in [
        (FIXTURE.read_bytes().replace(b'"format": 1', b'"format": 2'), "newer"),
        (b'{"kind": "table", "x": [1], "y": [0]}', "event_tree"),
        (pair(second=Reference(branch="C")).to_json().encode(), 'no branch "C"'),
        (b"[]", "curly brackets"),
    ]:
        with pytest.raises(InputError, match=reason):
            builder.open_file("tree.json", data)
        assert builder.value == pair()
    builder.open_file("dam.json", dr.example().to_json().encode())
    assert builder.value == dr.example()


def test_looking_at_every_branch_of_a_study_changes_nothing():
    builder = widgets.EventTreeBuilder(dr.example())
    for title, _ in trees_of(dr.example()):
        builder._picker.enter(title)
        assert builder._picker.error == ""
        for rows in [(), *builder._tree.branches]:
            select(builder, *rows)
    builder._picker.enter(FULL_TREE)
    assert builder._full.view.canvas.diagram.total_label == "Sum of the ends"
    assert builder.value == dr.example()
    assert not builder.changed


def test_a_probability_can_be_given_in_every_way_and_looking_around_loses_nothing():
    builder = widgets.EventTreeBuilder(pair())
    editor = select(builder, 0, 0).probability
    expected = {
        kinds.NUMBER: "0.1",
        kinds.WORDS: "0.05",
        kinds.DISTRIBUTION: "0.125",
        kinds.TABLE: "0.15",
        kinds.FUNCTION: "0.15",
        kinds.REFERENCE: "0.25",
        kinds.REST: "0.5",
        kinds.RANGE: "0.15",
    }
    for kind, total in expected.items():
        editor.kind.enter(kind)
        assert (editor.kind.error, editor.kind.value, totals(builder)) == ("", kind, total)
    assert builder.value.get("A/B/p") == SPREAD


def test_a_table_by_load_is_pasted_and_its_faults_are_marked_in_their_cells():
    builder = widgets.EventTreeBuilder(pair([0.1, 0.3], [0.2, 0.4], x=[10, 20]))
    table = select(builder, 0).probability.body.table
    table.paste(0, 0, "10\t1/100\n15\tUnlikely\n20\tPERT(0.1, 0.2, 0.9)")
    assert builder.value.get("A/p") == (0.01, "unlikely", dr.Pert(min=0.1, mode=0.2, max=0.9))
    assert builder.value.get("A/B/p") == (0.2, 0.3, 0.4)
    table.enter(2, 0, "12")
    assert list(table.errors) == [(2, 0)]
    assert builder.value.x == (10, 15, 20)
    table.revert()
    table.paste(3, 0, "12\t0.05")
    assert (builder.value.x, builder.value.get("A/p/2"), table.rows[1]) == ((10, 12, 15, 20), 0.05, [12, 0.05])


def test_the_load_moves_the_figures_and_sends_no_new_picture():
    builder = widgets.EventTreeBuilder(pair(0.5, [0.2, 0.4], x=[10, 20]))
    picture = builder._canvas._picture
    builder._results.slider.enter("12.5")
    assert totals(builder) == "0.125"
    assert builder._canvas._picture is picture
    assert builder._results.tabs.views["Response curve"].chart.spec["datasets"]["at"] == [{"x": 12.5}]


def test_factors_rationale_and_intervention_are_kept_on_the_branch():
    builder = widgets.EventTreeBuilder(pair())
    inspector = select(builder, 0, 0)
    inspector.factors["more_likely"].enter("Loose fill\n\n Old pipe ")
    inspector.notes.enter("Because.")
    inspector.intervention.enter(True)
    branch = builder.value.get("A/B")
    assert (branch.more_likely, branch.notes, branch.intervention) == (("Loose fill", "Old pipe"), "Because.", True)
    assert "Without intervention" in builder._results.totals.value
    inspector.breach.enter(False)
    assert 'Branch "B": It is marked as intervention, but leads to no breach' in inspector.breach.error


def test_an_end_takes_its_own_consequence_starting_from_the_modes():
    study = dr.example()
    builder = widgets.EventTreeBuilder(study, address=OVERTOPPING)
    inspector = select(builder, 0, 0)
    inspector.has_loss.enter(True)
    before, after = (dr.analyze(s, warn=False).annualized_life_loss for s in (study, builder.value))
    assert (inspector.has_loss.error, after) == ("", pytest.approx(before, rel=1e-9, abs=0))
    assert builder._results.slider.label == "Peak reservoir level (ft)"  # the loss is read on the load, not the depth
    builder._open_inner(("consequence",))
    assert [node.name for node in builder._canvas.diagram.root.children] == ["Day", "Night"]


def test_a_reference_to_another_mode_is_drawn_on_an_axis_that_both_share():
    builder = widgets.EventTreeBuilder(dr.example(), address=OVERTOPPING)
    editor = select(builder, 0, 0).probability
    editor.kind.enter(kinds.REFERENCE)
    editor.body.target.enter("Spillway erosion: A slab lifts")
    builder._results.slider.enter("1698")
    assert totals(builder) == "0.6667"


def test_an_owner_hears_the_users_edits_only_and_may_refuse_one():
    study, heard = dr.example(), []
    builder = widgets.EventTreeBuilder(study, address=OVERTOPPING, toolbar=False)

    def hear(new):
        if "No" in new.get(OVERTOPPING).branches[0].name:
            raise InputError("Not that name.")
        heard.append(new)
        builder.show(new, OVERTOPPING)

    builder.on_change = hear
    name = select(builder, 0).name
    name.enter("No")
    assert (name.error, builder.value) == ("Not that name.", study)
    name.enter("Cover fails")
    builder._command("insert_after")
    assert (len(heard), name.value) == (2, "New event")
    builder.show(study, "Earthquake/Liquefaction/response")
    assert (len(heard), name.value) == (2, "The alluvium liquefies")


@pytest.mark.parametrize("address", [address_of(dr.example(), path) for _, path in trees_of(dr.example())][:4])
def test_every_template_fits_a_studys_tree(address):
    builder = widgets.EventTreeBuilder(dr.example(), address=address, toolbar=False)
    for name, template in templates_for(builder._tree.site.role).items():
        builder._templates.enter(name)
        tree = builder.value.get(address)
        assert (builder._templates.error, tree.branches) == ("", template.branches)
        assert tree.axis == dr.example().get(address).axis


def test_undo_returns_to_the_tree_and_the_branch_that_changed():
    builder = widgets.EventTreeBuilder(dr.example())
    builder._picker.enter("Flood: Overtopping")
    select(builder, 0, 0).name.enter("Headcut")
    builder._picker.enter("Earthquake: Liquefaction")
    builder.undo()
    assert builder._inspector.name.value == "A headcut reaches the reservoir"
    builder.redo()
    builder._templates.enter("Gate failure")
    assert builder.value == TEMPLATES["Gate failure"]
    assert "not downloaded" in str(messages()[-1])
    builder._templates.enter("Back to the study")
    assert builder.value.get(OVERTOPPING).branches[0].branches[0].name == "Headcut"


def test_a_command_that_makes_no_sense_says_why():
    builder = widgets.EventTreeBuilder(pair())
    builder._command("paste")
    assert "Copy a branch first." in str(messages()[-1])
    assert builder.value == pair()


def test_a_fold_follows_its_branch_and_opens_for_a_new_one():
    builder = widgets.EventTreeBuilder(pair())
    builder._canvas._on_fold("tree.0")
    builder._command("insert_before")
    assert builder._canvas.folds == {"tree.0.0"}
    select(builder, 0, 0)
    builder._command("insert_after")
    assert builder._canvas.folds == set()


def test_the_workbook_holds_every_pathway_at_every_load_and_names_stay_text():
    builder = widgets.EventTreeBuilder(pair(0.5, [0.2, 0.4], x=[10, 20]))
    select(builder, 0).name.enter("=1+1")
    name, data = builder._canvas.file("Excel")
    sheet = openpyxl.load_workbook(io.BytesIO(data))["Pathways"]
    assert name == "Event tree.xlsx"
    assert list(sheet.values)[4:] == [
        (20, "=1+1 > B", 0.2, "Yes"),
        (20, "=1+1 > Not: B", 0.3, "No"),
        (20, "Not: =1+1", 0.5, "No"),
    ]
    assert sheet["B5"].data_type == "s"


def test_a_large_tree_is_sampled_in_the_background():
    ends = [
        Branch(name=f"End {n}", p=[0.001, Triangular(min=0, mode=0.002, max=0.004)], breach=True) for n in range(200)
    ]
    curve = widgets.EventTreeBuilder(EventTree(x=[0, 1], branches=ends))._results.tabs.views["Response curve"]
    curve.task.wait(120)
    assert curve.task.error == ""
    assert curve.chart.spec["datasets"]["lines"][-1]["y"] == pytest.approx(0.4, rel=1e-9, abs=0)


def test_a_saved_notebook_shows_the_drawing():
    for widget in (widgets.EventTreeBuilder(pair()), widgets.TreeDiagram(dr.example())):
        assert "data:image/svg+xml;base64," in widget._repr_mimebundle_()["text/html"]


def test_the_drawing_alone_follows_its_value_and_load():
    diagram = widgets.TreeDiagram(pair(0.5, [0.2, 0.4], x=[10, 20]))
    assert ">0.2<" in diagram.svg()
    diagram.load = 15
    assert ">0.15<" in diagram.svg()
    diagram.value = dr.analyze(dr.example(), warn=False)
    assert "Sum of the ends" in diagram.svg()
    with pytest.raises(InputError, match="cannot be drawn"):
        diagram.value = 3


def test_a_remainder_beside_a_table_by_load_can_be_given_in_every_other_way():
    branches = [Branch(name="A", p=[0.1, 0.7], breach=True), Branch(name="B", p="remainder")]
    expected = {kinds.NUMBER: 0.3, kinds.TABLE: (0.9, 0.3), kinds.WORDS: "virtually impossible"}
    for kind, p in expected.items():
        builder = widgets.EventTreeBuilder(EventTree(x=[1, 2], branches=branches))
        builder._results.slider.enter("1")
        select(builder, 1).probability.kind.enter(kind)
        assert builder.value.get("B/p") == p


def test_in_the_workbench_a_template_becomes_a_mode_and_undo_is_shared():
    bench = widgets.Workbench(dr.example())
    bench.step = "Trees"
    builder = bench.page
    builder._picker.enter("Flood: Overtopping")
    builder._templates.enter("Gate failure")
    mode = bench.value.get("Flood/modes")[-1]
    assert (mode.name, mode.response.branches) == ("Gate failure", TEMPLATES["Gate failure"].branches)
    builder.undo()
    assert builder.value == bench.value == dr.example()


def test_a_lone_tree_is_added_to_the_study_as_it_is_by_then():
    builder = widgets.EventTreeBuilder(dr.example())
    builder._templates.enter("Gate failure")
    builder.show_study(dr.example().replace(notes="Edited on another page"))
    assert builder.value == TEMPLATES["Gate failure"]
    builder._templates.enter("Add this tree to the study as a mode")
    assert (builder.value.notes, builder.value.components[0].modes[-1].name) == (
        "Edited on another page",
        "Gate failure",
    )
