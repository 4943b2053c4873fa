"""What a first study meets on its way: placeholders, day and night, and the order of its parts."""

import pytest
from widgets.study.driving import enter, find, go, open_tab, text

import damrisk_nb as dr
from damrisk_nb.editing.tree_templates import PLACEHOLDER
from damrisk_nb.widgets import StudyBuilder
from damrisk_nb.widgets.base import Table
from damrisk_nb.widgets.study import reminders

HAZARD = dr.Table(x=[200, 220], y=[0.5, 1e-4])

pytestmark = pytest.mark.usefixtures("either_path")


def dam(response=1e-6, consequence=1, names=("Piping",)):
    modes = [dr.Mode(name=name, response=response, consequence=consequence) for name in names]
    return dr.Study(name="Dam", components=[dr.Component(name="Flood", hazard=HAZARD, modes=modes)])


@pytest.mark.parametrize("kind", ["event_tree", "mixture"])
def test_a_new_mode_is_unfinished_whatever_kind_is_chosen_and_is_never_shown_as_safe(kind):
    builder = StudyBuilder(dam())
    assert "dr-good" in text(builder._summary) and "Not settled" not in text(builder._summary)
    go(builder, "Flood")
    go(builder, "Add mode to Flood")
    for tab in ("Response", "Consequence"):
        open_tab(builder, tab)
        builder._page.view.tabs.views[tab].children[1]._choose(kind)
    assert builder.value.get("Flood/New mode/consequence").kind == kind
    summary = text(builder._summary)
    assert "still has a response and a consequence of 0" in summary
    assert "Not settled against the guideline" in summary and "dr-good" not in summary


def test_a_templates_numbers_are_unfinished():
    tree = dr.EventTree(branches=[dr.Branch(name="Flaw", p=0.1, breach=True, notes=f"{PLACEHOLDER} Look.")])
    assert list(reminders.unfinished(dam(tree))) == ['"Piping" still has a template\'s invented numbers on 1 branch.']
    assert not list(reminders.unfinished(dr.example()))


def test_a_table_on_another_datum_is_pointed_out():
    metres = dr.Table(x=[61, 67], y=[0, 1])
    assert "from 61 to 67, but its hazard runs from 200 to 220" in text(StudyBuilder(dam(metres))._summary)
    for study in (dam(metres.replace(shift=150)), dam(metres.replace(x=[210, 230])), dr.example()):
        assert not list(reminders.off_the_hazard(study))


@pytest.mark.parametrize("headings", ["Night\tDay", "Life loss (night)\tLife loss (daytime)"])
def test_day_and_night_columns_become_scenarios_with_day_first(headings):
    builder = StudyBuilder(dam(consequence=dr.Table(x=[200, 220], y=[0, 0])))
    go(builder, "Piping", "Consequence")
    find(builder, "Consequence", Table).paste(0, 0, f"Stage\t{headings}\n200\t30\t10\n220\t60\t20\n")
    find(builder, "Both day and night").click()
    day, night = (dr.Table(name=name, x=[200, 220], y=y) for name, y in (("Day", [10, 20]), ("Night", [30, 60])))
    assert builder.value.get("Flood/Piping/consequence") == dr.Mixture(functions=[day, night], weights=[0.5, 0.5])
    assert "equal weights" in text(builder) and "Not used" not in text(builder)


def test_a_hazards_heading_names_the_load_unless_the_user_has():
    def named_by(heading):
        find(builder, "Hazard", Table).paste(0, 0, f"{heading}\tAEP\n201\t0.5\n221\t0.001\n")
        component = builder.value.components[0]
        assert component.hazard.x == (201, 221)
        return component.load_name, component.load_unit

    builder = StudyBuilder(dam())
    go(builder, "Flood")
    assert named_by("Stage (ft)") == ("Stage", "ft")
    builder.undo()
    assert builder.value == dam()
    assert named_by("Mean") == ("", "")
    assert named_by("Peak_flow [m3/s]") == ("Peak flow", "m3/s")
    assert named_by("SA(1.0)") == ("SA(1.0)", "")
    enter(builder, "Name of the load", "Pool")
    assert named_by("Stage (ft)") == ("Pool", "")


def test_a_mode_moves_with_its_page_but_not_in_an_alternative():
    def order():
        return "".join(mode.name for mode in builder.value.components[0].modes)

    builder = StudyBuilder(dam(names="ABC").replace(alternatives=[{"name": "Repair", "changes": {}}]))
    go(builder, "C")
    for expected in ("ACB", "CAB", "CAB"):
        go(builder, "Move up")
        assert order() == expected
    enter(builder, "Name of the failure mode", "D")
    go(builder, "Move down")
    assert order() == "ADB"
    builder.session.edit_alternative("Repair")
    go(builder, "B")
    with pytest.raises(dr.InputError, match="keeps the study's order"):
        go(builder, "Move up")
