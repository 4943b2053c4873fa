import pytest
from widgets.hosting import Host

import damrisk_nb as dr
from damrisk_nb import screening, widgets
from damrisk_nb.widgets.base import answer, messages, question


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
    mine = dr.example().replace(name="Mine")
    study.upload.receive("dam.json", mine.to_json().encode())
    study.place.click()
    assert sheet.value == screening.from_study(mine)  # in place of the invented register
    assert widgets.Screening(dr.example()).value == screening.from_study(dr.example())


def test_open_takes_a_study_file_too(sheet):
    study = dr.example().replace(name="Another dam")
    sheet.open_file("dam.json", study.to_json().encode())
    assert (sheet.value, sheet.study) == (screening.from_study(study), study)


def own_sheet(**fields):
    piping = screening.FailureMode(name="Piping", load_probability=0.01, response_probability=0.1, **fields)
    return widgets.Screening(screening.Register(name="Mine", modes=[piping, screening.FailureMode(name="Other")]))


def paste_reaches(sheet, block, row=0):
    table = form(sheet, "Consequence").reaches
    table.paste(row, 0, block.replace("|", "\t").replace(";", "\n"))
    return table


@pytest.mark.parametrize(
    "block",
    [
        "Reach|People|Homes|Depth (ft)|Warning (min);Town|2000||4|90;Farms||50|3|120",
        "Reach, People, Homes, Depth (ft), Warning (min);Town, 2000, , 4, 90;Farms, , 50, 3, 120",
        "Warning time (hours)|Flood depth, m|PAR|Location|Notes;1.5|1.2192|2000|Town|Flat;2|0.9144|150|Farms|",
        "Reach|People|Depth|Warning;||(ft)|hr;Town|2000|4|1.5;Farms|150|3|2;Total|2150||",
        "Valley||||;|Residences|Population at risk|Depth|Warning;Town||2,000|4|90;Farms|50|150|3|120",
    ],
)
def test_pasted_reaches_go_where_their_headings_say(sheet, block):
    paste_reaches(sheet, block)
    reaches = sheet.assessment.mode.reaches
    assert [(r.name, r.depth, r.warning_minutes) for r in reaches] == [("Town", 4, 90), ("Farms", 3, 120)]
    assert sheet.assessment.life_loss == pytest.approx(2150 * 0.0003, rel=1e-12)


def test_the_registers_own_export_pastes_back(sheet):
    own = own_sheet()
    paste_reaches(own, screening.reach_table(sheet.value).iloc[:3].to_csv(sep="\t"))
    assert own.assessment.life_loss == sheet.assessment.life_loss


def test_a_column_that_is_not_understood_is_asked_about():
    sheet = own_sheet()
    paste_reaches(sheet, "Reach|Souls|Velocity (ft/s)|Depth (ft)|Warning (min);Town|2000|60|4|90")
    assert "Souls" in question().text
    answer("It is people")
    answer("Leave it out")
    assert sheet.assessment.life_loss == pytest.approx(0.6, rel=1e-12)
    paste_reaches(sheet, "Town|1000||4|30")
    answer("Warning time, in minutes")
    assert sheet.assessment.life_loss == pytest.approx(5, rel=1e-12)
    assert "days" in paste_reaches(sheet, "Reach|People|Depth|Warning (days);Town|1|1|1").error


def test_a_reach_without_a_warning_time_gets_none_from_the_page_or_the_example(sheet):
    table = paste_reaches(sheet, "Reach|People|Depth (ft);Town|2000|4")
    assert list(table.errors) == [(0, 8)] and not sheet.changed


def test_unfinished_reaches_wait_with_their_mode():
    sheet = own_sheet()
    table = form(sheet, "Consequence").reaches
    table.add_row()
    table.enter(0, 1, "40")
    table.paste(1, 0, "Town\t2000\t\t4\t\t\t\t\t90")
    typed = table.texts
    form(sheet, "Description").fields["name"].enter("Erosion")
    sheet.selected = "Other"
    assert table.texts == [] and "Erosion: Reaches" in sheet._waiting.value
    units = form(sheet, "Dam, units and export").units
    units.enter("SI")
    assert "Finish these first" in units.error
    sheet.selected = "Erosion"
    assert table.texts == typed
    form(sheet, "Study").new.click()
    assert sheet.study is None and "Finish it first" in messages()[-1]
    table.paste(0, 3, "12\t\t\t\t\t0")
    assert sheet.assessment.life_loss == pytest.approx(40 * 0.15 + 0.6, rel=1e-12)


@pytest.mark.parametrize("hosted", [False, True])
def test_a_corrected_mode_offers_to_update_its_study(hosted):
    sheet = own_sheet(life_loss=20)
    host = hosted and Host(sheet, dr.Study(name="Mine", components=[]))
    (form(sheet, "Study").add if hosted else form(sheet, "Study").new).click()
    assert not sheet._offer.children
    form(sheet, "Likelihood").fields["response_probability"].enter("0.02")
    assert "0.01 × 0.1 = 1E-3 a year, and this register has 0.01 × 0.02" in sheet._offer.children[0].children[0].value
    sheet._offer.buttons["probability"].click()
    study = host.value if hosted else dr.Study.from_json(form(sheet, "Study").download.make())
    assert dr.analyze(study).failure_probability == pytest.approx(2e-4, rel=1e-12) and not sheet._offer.children

    form(sheet, "Description").fields["name"].enter("Erosion")
    form(sheet, "Study").add.click()
    answer('It is "Piping": rename that')
    assert [component.name for component in sheet.study.components] == ["Erosion"]


def test_only_the_users_study_is_offered_and_it_asks_before_it_overwrites():
    sheet = own_sheet(life_loss=20)
    study = form(sheet, "Study")
    assert sheet.study is None and study.place.layout.display == "none"
    host = Host(sheet, dr.example())
    assert study.place.layout.display == "none"
    host.change_study(screening.promote(own_sheet(life_loss=70).value, "Piping", dr.example().replace(name="Mine")))
    before = sheet.value
    study.place.click()
    assert sheet.value == before and question().detail == "Piping"
    answer("Keep the register's numbers")
    assert sheet.value.modes[:2] == before.modes and len(sheet.value.modes) > 2
