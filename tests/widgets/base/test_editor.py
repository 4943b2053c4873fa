import json
from pathlib import Path

import pytest

from damrisk_nb.model.errors import InputError
from damrisk_nb.widgets.base import Editor, NumberField, messages

DRAFT = json.loads((Path(__file__).parents[2] / "fixtures" / "browser_draft_1.json").read_text("utf-8"))


class Counter(Editor):
    def __init__(self):
        super().__init__(1, title="<b>Count</b>")
        self.field = NumberField("Count", 1, self.edit, integer=True)
        self.set_body(self.field)

    def render(self):
        if self.value == 13:
            raise InputError("13 is unlucky.")
        self.field.value = self.value

    def dump(self, value):
        return str(value)

    def parse(self, text):
        if not text.isdigit():
            raise InputError("This is no count.")
        return int(text)


def test_code_and_clicks_share_one_history():
    editor = Counter()
    editor.field.enter("2")
    editor.value = 3
    editor.undo()
    assert (editor.value, editor.field.value, editor.changed) == (2, 2, True)
    editor.undo()
    assert (editor.value, editor.changed) == (1, False)
    editor.redo()
    editor.value = 5
    editor.redo()
    assert editor.value == 5


def test_a_drag_is_undone_in_one_step():
    editor = Counter()
    editor.value = 2
    for value in range(3, 9):
        editor.edit(value, merge="slider")
    editor.undo()
    assert editor.value == 2


def test_observers_never_see_a_value_that_is_refused():
    editor, heard = Counter(), []
    editor.observe(lambda change: heard.append(change.new), "value")
    editor.field.enter("2")
    editor.field.enter("13")
    assert (editor.value, editor.field.error, heard) == (2, "13 is unlucky.", [2])
    editor.undo()
    assert (editor.value, editor.field.error) == (2, "")
    with pytest.raises(InputError, match="not a str"):
        editor.value = "three"


def test_a_bad_file_is_named_and_loses_nothing():
    editor = Counter()
    editor._upload.receive("notes.json", b"many")
    assert (editor.value, editor._upload.error) == (1, "notes.json: This is no count.")
    editor._upload.receive("count.json", "7".encode("utf-16"))
    assert (editor.value, editor.changed, editor._upload.error) == (7, False, "")
    editor.undo()
    assert editor.value == 1


def test_a_draft_of_the_first_format_is_restored_and_a_newer_one_says_so():
    editor = Counter()
    message = {"type": "restore", "text": DRAFT["text"], "session": "earlier"}
    editor._keeper._handle_custom_msg({**message, "format": 99}, [])
    assert (editor.value, "newer version" in messages()[-1]) == (1, True)
    editor._keeper._handle_custom_msg({**message, "format": DRAFT["format"]}, [])
    assert editor.value == 42


def test_a_saved_notebook_gets_a_static_form_with_text_as_text():
    html = Counter()._repr_mimebundle_()["text/html"]
    assert "&lt;b&gt;Count&lt;/b&gt;" in html
    assert "Count: 1" in html
