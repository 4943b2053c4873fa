"""Refused entries wait with their subject, and no file is made without them unasked."""

import pytest

import damrisk_nb as dr
from damrisk_nb.files.documents import OtherDocument, kind_of, read_document
from damrisk_nb.widgets.base import (
    Column,
    Download,
    NumberField,
    Panel,
    Stack,
    Table,
    Tabs,
    Task,
    TextField,
    about,
    answer,
    ask,
    messages,
    question,
    waiting_in,
)


class Curves(Panel):
    """Builds its table afresh for each curve, and keeps one field for all."""

    def __init__(self):
        self.curves = {"A": [[1, 0.1], [2, 0.2]], "B": [[1, 0.1], [2, 0.2]]}
        self.form, self.field = Stack(), NumberField("Factor", 1.0, lambda _: None, minimum=0)
        self.download = Download("Download", lambda: repr(self.curves), "curves.txt")
        super().__init__(self.form, self.download)
        self.turn("A")

    def turn(self, name):
        with about(self.form, name):
            columns = [Column("Load"), Column("P", "probability")]
            self.table = Table("Curve", columns, self.curves[name], lambda rows: self.curves.update({name: rows}))
            self.form.children = (self.table, self.field)


def test_a_bad_cell_waits_among_good_edits_with_its_own_subject():
    page = Curves()
    page.table.enter(0, 1, "7")
    page.table.enter(1, 1, "0.9")
    page.field.enter("-1")
    page.turn("B")
    assert (page.table.error, page.field.error, page.table.texts) == ("", "", [[1, 0.1], [2, 0.2]])
    assert waiting_in(page) == ["A: Curve", "A: Factor"]
    page.turn("A")
    assert "too small" in page.field.error
    page.table.enter(0, 1, "0.7")
    assert page.curves == {"A": [[1, 0.7], [2, 0.9]], "B": [[1, 0.1], [2, 0.2]]}


def test_a_waiting_table_never_undoes_a_later_change_to_its_rows():
    page = Curves()
    page.table.enter(0, 1, "7")
    page.turn("B")
    page.curves["A"] = [[5, 0.5]]
    page.turn("A")
    assert (page.table.texts, waiting_in(page)) == ([[5, 0.5]], [])


def test_a_place_within_a_rebuilt_one_gets_its_entries_back():
    outer = Stack()

    def build():
        inner = Stack(field := NumberField("Chance", 0.1, lambda _: None, probability=True))
        with about(outer, "Mode"), about(inner, "Mode › Branch"):
            outer.children = (inner,)
        return field

    build().enter("2")
    with about(outer, "Study"):
        outer.children = ()
    assert "not a probability" in build().error


def test_a_tab_that_is_built_later_has_the_subject_of_its_place():
    field = TextField("Notes")
    tabs = Tabs({"First": Stack, "Second": lambda: Stack(field)})
    with about(tabs, "Mode 2"):
        pass
    tabs.selected = "Second"
    assert field.subject == "Mode 2"


@pytest.mark.parametrize(
    ("choice", "files", "left"), [("Go back", 0, 1), ("Download without it", 1, 1), ("Discard it and download", 1, 0)]
)
def test_download_asks_while_an_entry_waits(choice, files, left):
    page, saved = Curves(), []
    page.table.enter(0, 1, "7")
    page.turn("B")
    page.download.click(saved.append)
    assert (saved, question().detail) == ([], "A: Curve")
    answer(choice)
    assert (len(saved), len(waiting_in(page))) == (files, left)


def test_keys_typed_over_another_subjects_text_bring_none_of_it():
    heard = []
    words, number = TextField("Why", "Of B.", heard.append), NumberField("Chance", 0.5, heard.append)
    with about(Stack(words, number), "B"):
        pass
    for field, before, added in [(words, "Of A.", " More."), (number, "0.1", "5")]:
        typing = {"id": "1", "subject": "A", "before": before, "added": added}
        field._handle_custom_msg({"type": "enter", "entry": before + added, "typing": typing}, [])
    assert heard == ["Of B. More."]
    assert (number.value, "Press Enter" in number.error) == (0.5, True)


def test_a_question_does_nothing_until_it_is_answered():
    done = []
    ask("Which?", {"This": lambda: done.append("this"), "That": lambda: done.append("that")})
    assert (list(question().choices), done) == (["This", "That", "Cancel"], [])
    answer("That")
    assert done == ["that"]


@pytest.mark.parametrize("failure", [ZeroDivisionError("no"), SystemExit(1)])
def test_background_work_that_fails_out_of_sight_is_said(failure):
    def work(_progress):
        raise failure

    task = Task("Sampling")
    task.start(work, print)
    task.wait()
    assert not task.running and messages()[-1].startswith("Sampling: That did not work")


@pytest.mark.parametrize(
    ("fixture", "kind", "words"),
    [
        ("event_tree_1", "tree", "an event tree"),
        ("hill_worksheet_1", "worksheet", "a Hill worksheet"),
        ("meeting_format_1", "meeting", "an elicitation meeting"),
        ("screening_register_1", "register", "a screening register"),
    ],
)
def test_a_file_of_another_kind_is_named(request, fixture, kind, words):
    data = (request.config.rootpath / "tests" / "fixtures" / f"{fixture}.json").read_bytes()
    assert kind_of(data.decode()) == kind
    with pytest.raises(OtherDocument, match=f"^mine.json is {words}, not a study"):
        read_document(dr.Study, data, "mine.json")
