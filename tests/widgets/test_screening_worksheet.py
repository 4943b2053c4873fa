import pytest

import damrisk_nb as dr
from damrisk_nb import screening, widgets


@pytest.fixture
def sheet():
    return widgets.Screening()


def form(sheet, name):
    sheet._tabs.selected = name
    return sheet._tabs.views[name]


def test_visiting_everything_changes_nothing(sheet):
    for mode in sheet.value.modes:
        sheet.selected = mode.name
        for name in ("Likelihood", "Consequence", "Study", "Dam, units and export", "Description"):
            form(sheet, name)
    sheet.open_file("saved.json", sheet.dump(sheet.value).encode("utf-16"))
    assert sheet.value == screening.example() and not sheet.changed


def test_renaming_keeps_the_mode_open_and_undo_returns_to_it(sheet):
    sheet.selected = "Saddle dike erodes"
    name = form(sheet, "Description").fields["name"]
    name.enter("Landslide wave")
    assert "Two are named" in name.error
    name.enter("Dike")
    assert (sheet.selected, name.error) == ("Dike", "")
    sheet.selected = "Landslide wave"
    sheet.undo()
    assert sheet.selected == name.value == "Saddle dike erodes"


def test_a_refused_entry_does_not_follow_to_another_mode(sheet):
    reaches = form(sheet, "Consequence").reaches
    reaches.enter(0, 2, "7")
    assert "people or residences" in reaches.errors[0, 2]
    sheet.selected = "Foundation liquefies"  # whose reaches are the same
    assert not reaches.errors


def test_from_an_empty_register_to_the_matrix():
    sheet = widgets.Screening(screening.Register(name="Dam", units="SI"))
    form(sheet, "Description").fields["adverse"].enter("One\n\nTwo")
    form(sheet, "Likelihood").guide.pick(2)
    form(sheet, "Consequence").reaches.paste(0, 0, "Town\t\t300\t4\t\t\t\t\t5")
    assert sheet.value.modes[0].adverse == ("One", "Two")
    assert (sheet.assessment.life_loss, sheet.assessment.colour) == (135, "yellow")
    sheet._remove.click()
    assert sheet.selected is None and not sheet.value.modes


def test_units_convert_the_open_table(sheet):
    form(sheet, "Consequence")
    form(sheet, "Dam, units and export").units.enter("SI")
    reaches = form(sheet, "Consequence").reaches
    assert (reaches.columns[3].name, reaches.rows[0][3]) == ("Depth (m)", 6.7056)
    reaches.enter(0, 1, "80")
    assert sheet.value.in_units("US").modes[0].reaches[1:] == screening.example().modes[0].reaches[1:]


def test_promoting_two_modes_and_placing_a_study(sheet):
    study = form(sheet, "Study")
    study.new.click()
    sheet.selected = "Landslide wave"
    study.add.click()
    promoted = dr.Study.from_json(study.download.make())
    assert [component.name for component in promoted.components] == ["Erosion along the conduit", "Landslide wave"]
    study.upload.receive("dam.json", dr.example().to_json().encode())
    study.place.click()
    assert sheet.value == screening.from_study(dr.example(), screening.example())
    assert widgets.Screening(dr.example()).value == screening.from_study(dr.example())


def test_open_takes_a_study_file_too(sheet):
    study = dr.example().replace(name="Another dam")
    sheet.open_file("dam.json", study.to_json().encode())
    assert (sheet.value, sheet.study) == (screening.from_study(study), study)
