"""One study through every step, with one history, and what is sent to the browser and the disk."""

import json
from pathlib import Path

import pytest
from widgets.study.driving import enter, find, text

import damrisk_nb as dr
from damrisk_nb import widgets
from damrisk_nb.widgets.base import Upload, answer, messages, question
from damrisk_nb.widgets.base.control import walk
from damrisk_nb.widgets.workbench.my_studies import MyStudies
from damrisk_nb.widgets.workbench.steps import STEPS

FIXTURES = Path(__file__).parents[1] / "fixtures"
RECORD = json.loads((FIXTURES / "my_studies_1.json").read_text("utf-8"))["studies"][0]
WEIR = dr.Study.from_json(RECORD["text"])
RESPONSE = "Dam/Piping/response"

pytestmark = pytest.mark.usefixtures("either_path")


class Browser:
    """Holds the records that a page sends, by id."""

    def __init__(self, page, record=None):
        self.records, self._text = {}, None
        self.studies = next(part for part in walk(page) if isinstance(part, MyStudies))
        self.studies.send = self._hear
        self.tell("start", record=record, carried=0, outdated=False)

    def tell(self, kind, **content):
        self.studies._handle_custom_msg({"type": kind, **content}, [])

    def _hear(self, message):
        if message["type"] == "save":
            self._text = message["work"].get("text", self._text)
            self.records[message["work"]["id"]] = {"format": 1, "revision": 1, **message["work"], "text": self._text}

    @property
    def latest(self):
        return self.records[self.studies.id]


def upload(page, name, data):
    control = find(page, "Open", Upload)
    control.receive(name, data)
    return control.error


def test_every_step_shows_the_study_as_another_step_left_it():
    bench = widgets.Workbench(WEIR)
    for step in STEPS:
        bench.step = step
    bench.step = "Build"
    bench.page.edit(changed := WEIR.with_changes({RESPONSE: 0.007}))
    assert bench.value == changed
    for step in ("Trees", "Sliders", "Briefing"):
        bench.step = step
        assert bench.page.value == changed
    for step in ("Hill", "Report"):
        bench.step = step
        assert "7E-5" in text(bench)
    bench.undo()
    assert bench.value == WEIR and "2E-5" in text(bench)


def test_one_history_runs_through_the_register_the_study_and_the_sliders():
    bench = widgets.Workbench(WEIR)
    bench.step = "Screen"
    register, empty = bench.page, bench.page.value
    find(register, "Add a mode").click()
    bench.step = "Build"
    enter(bench, "Name of the study", "Upper Weir")
    bench.step = "Sliders"
    sliders = bench.page
    sliders.move({RESPONSE: 0.004})
    assert bench.value == WEIR.replace(name="Upper Weir")  # a move is only a look
    sliders.keep("Worse")
    assert bench.value.alternative("Worse").get(RESPONSE) == 0.004 and not sliders.settings

    sliders.undo()
    assert (sliders.settings, bench.value.alternatives) == ({RESPONSE: 0.004}, ())
    bench.undo()
    assert sliders.settings == {}
    bench.undo()
    assert sliders.base == bench.value == WEIR and messages()[-1] == "That change was made under Build."
    bench.undo()
    bench.step = "Screen"
    assert register.value == empty
    for _ in range(4):
        bench.redo()
    assert len(register.value.modes) == len(empty.modes) + 1
    assert (bench.value.name, len(bench.value.alternatives)) == ("Upper Weir", 1)


def test_download_asks_about_a_moved_slider_and_offers_the_base_first():
    bench, saved = widgets.Workbench(WEIR), []
    bench.step = "Sliders"
    bench.page.move({RESPONSE: 0.004})
    for choice in (0, 2, 1):
        find(bench, "Download").click(saved.append)
        answer(list(question().choices)[choice])
    base, moved, kept = map(dr.Study.from_json, saved)
    assert (base, moved) == (WEIR, WEIR.with_changes({RESPONSE: 0.004}))
    assert kept == bench.value and kept.get(RESPONSE) == 0.002 and kept.alternative("What if 1") == moved


def test_a_stored_record_opens_whole_and_a_newer_one_is_left_alone():
    bench = widgets.Workbench()
    browser = Browser(bench, RECORD)
    assert (bench.value, browser.records) == (WEIR, {})
    bench.step = "Sliders"
    assert bench.page.settings == {RESPONSE: 0.004}
    enter(bench, "Name of the alternative", "Worse")
    find(bench, "Keep as an alternative").click()
    assert list(browser.latest["sheets"]) == ["Screen"]  # though that step has not been opened
    bench.step = "Screen"
    assert [mode.name for mode in bench.page.value.modes] == ["Sliding"]
    browser.tell("open", record={**RECORD, "id": "other", "format": 2})
    assert "newer version" in messages()[-1] and browser.studies.id == RECORD["id"]


def test_a_study_given_in_a_notebook_is_not_replaced_by_the_browsers():
    bench = widgets.Workbench(dr.example())
    Browser(bench, RECORD)
    assert bench.value == dr.example()


@pytest.mark.parametrize("make", [widgets.Workbench, lambda: widgets.CurrentStudy(widgets.StudyBuilder())])
def test_new_and_open_add_to_the_list_and_undo_does_not_cross_them(make):
    page = make()
    browser = Browser(page)
    assert browser.records == {}
    enter(page, "Name of the study", "Mine")
    assert "invented numbers" in text(page)
    find(page, "New").click()
    assert upload(page, "weir.json", WEIR.to_json().encode()) == ""
    assert find(page, "Undo").disabled and page.value == WEIR and "invented numbers" not in text(page)
    assert [record["name"] for record in browser.records.values()] == ["Mine", "New study", "Invented Weir"]


def test_a_single_page_saves_a_kept_alternative_but_not_a_move():
    page = widgets.CurrentStudy(sliders := widgets.SensitivitySliders())
    browser = Browser(page, RECORD)
    sliders.move({RESPONSE: 0.004})
    assert (page.value, browser.records) == (WEIR, {})
    sliders.keep("Worse")
    assert dr.Study.from_json(browser.latest["text"]).alternative("Worse").get(RESPONSE) == 0.004
    assert browser.latest["sheets"]["Screen"] == RECORD["sheets"]["Screen"]
    sliders.undo()
    assert dr.Study.from_json(browser.latest["text"]) == WEIR


def test_a_step_that_cannot_show_the_study_says_what_it_needs():
    bench = widgets.Workbench(dr.Study(name="Empty", components=()))
    bench.step = "Sliders"
    assert bench.page is None and "needs a failure mode" in text(bench)
    bench.value = WEIR
    assert bench.page.base == WEIR


def test_a_file_of_another_kind_is_put_to_use():
    bench = widgets.Workbench(WEIR)
    tree = (FIXTURES / "event_tree_1.json").read_bytes()
    assert upload(bench, "tree.json", tree) == ""
    assert question().text == "tree.json is an event tree, not a study."
    answer("Add it as a mode of Dam")
    assert bench.value.components[0].modes[1].response.branches == dr.EventTree.from_json(tree.decode()).branches

    upload(bench, "register.json", RECORD["sheets"]["Screen"].encode())
    answer("Make it this study's register")
    assert bench.page.value.modes[0].name == "Sliding"

    meeting = json.loads((FIXTURES / "meeting_format_1.json").read_text("utf-8"))
    upload(bench, "meeting.json", json.dumps(meeting).encode())
    answer("Open its study, with the accepted values")
    assert bench.value.name == meeting["study"]["name"]


@pytest.fixture
def launched(tmp_path, monkeypatch):
    dr.save(WEIR, path := tmp_path / "weir.json")
    for variable in ("DAMRISK_STUDY", "DAMRISK_SAVE_TO"):
        monkeypatch.setenv(variable, str(path))
    return path


def test_save_asks_before_it_replaces_what_it_has_not_seen(launched):
    bench = widgets.Workbench()
    bench.value = mine = WEIR.replace(notes="Mine")
    find(bench, "Save").click()
    assert dr.load(launched) == mine

    dr.save(theirs := WEIR.replace(notes="Theirs"), launched)
    find(bench, "Save").click()
    answer("Open the file as it is now")
    assert bench.value == dr.load(launched) == theirs

    find(bench, "New").click()
    find(bench, "Save").click()
    assert question().text == "New study did not come from weir.json."
    launched.write_text("half a file")
    answer("Replace the file")
    assert launched.read_text() == "half a file"  # it changed again, so the question is put again
    answer("Replace the file")
    assert dr.load(launched).name == "New study"


def test_a_server_that_others_can_reach_offers_no_save(launched, monkeypatch):
    monkeypatch.delenv("DAMRISK_SAVE_TO")
    assert "Save" not in [getattr(part, "description", "") for part in walk(widgets.Workbench())]


def test_the_gated_example_is_marked_as_invented():
    assert "Invented example" in text(widgets.Workbench(dr.example("gated")))
