"""Nothing typed is lost, and it belongs to what it was typed for: in the controls that every page is built from."""

import json

from browser.harness import expect, write_notebook

PAGE = """
import json, time
from damrisk_nb.widgets.base import *

class Notes(Editor):
    def __init__(self):
        super().__init__({name: {"notes": f"About {name}.", "p": 0.1, "rows": [[1, 0.1], [2, 0.2]]} for name in "AB"})
        self.open = "A"
        self.notes = TextField("Rationale", "", lambda text: self.put(notes=text), lines=3)
        self.p = NumberField("Chance", 0.1, lambda p: self.put(p=p), probability=True)
        columns = [Column("Load"), Column("P", "probability")]
        self.table = Table("Curve", columns, [], lambda rows: self.put(rows=rows))
        self.form, self.echo = Stack(self.notes, self.p, self.table), Html().add_class("echo")
        picks = [Button(f"Pick {name}", lambda name=name: self.pick(name)) for name in "AB"]
        self.set_body(Row(*picks, Button("Say", lambda: say("Done."))), self.form, TextField("Loose"), self.echo)
        self.render()

    def put(self, **fields):
        self.edit({**self.value, self.open: {**self.value[self.open], **fields}})

    def pick(self, name):
        time.sleep(0.7)  # a slow page, on which keys come before it has turned
        self.open = name
        self.render()

    def render(self):
        with about(self.form, f"Branch {self.open}"):
            part = self.value[self.open]
            self.notes.value, self.p.value = part["notes"], part["p"]
            self.table.show(part["rows"])
        self.echo.show(json.dumps(self.value))

    dump, parse = staticmethod(json.dumps), staticmethod(json.loads)

Notes()
"""


def test_what_is_typed_outlasts_a_click_elsewhere_a_reload_and_a_stopped_server(page, start_server, tmp_path):
    write_notebook(tmp_path / "notes.ipynb", PAGE)
    server = start_server("app", tmp_path / "notes.ipynb")
    page.goto(server.link)
    notes, chance, echo = page.get_by_label("Rationale"), page.get_by_label("Chance"), page.locator(".echo")

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def cell(column, row):
        return page.get_by_label(f"Curve: {column}, row {row}")

    def type_on(field, text):
        field.click()
        field.press("Control+End")
        field.press_sequentially(text)

    # Keys typed just after a click on B are B's, though the field still shows A's text.
    type_on(notes, " First.")
    press("Pick B")
    type_on(notes, " Second.")
    expect(echo).to_contain_text('"About B. Second."')
    expect(echo).to_contain_text('"About A. First."')
    notes.press_sequentially(" More.")
    expect(echo).to_contain_text('"About B. Second. More."')
    press("Undo")  # a paragraph is one edit, however often its writer paused
    expect(notes).to_have_value("About B.")

    # One bad cell and a good one wait together, and Download asks.
    cell("P", 1).fill("7")
    cell("P", 2).fill("0.9")
    press("Pick A")
    expect(cell("P", 2)).to_have_value("0.2")
    press("Download")
    expect(page.get_by_role("dialog")).to_contain_text("Branch B: Curve")
    with page.expect_download() as download:
        press("Download without it")
    assert json.loads(download.value.path().read_text())["B"]["rows"] == [[1, 0.1], [2, 0.2]]
    press("Pick B")
    expect(cell("P", 1)).to_have_value("7")
    expect(cell("P", 2)).to_have_value("0.9")
    press("Pick A")
    expect(notes).to_have_value("About A. First.")

    # A message covers no field, and goes away.
    page.set_viewport_size({"width": 700, "height": 420})
    press("Say")
    box = page.locator(".dr-toasts", has_text="Done.").bounding_box()
    for field in page.locator(".dr :is(input:visible, textarea)").all():
        other = field.bounding_box()
        apart = [
            box[at] + box[size] <= other[at] or other[at] + other[size] <= box[at]
            for at, size in [("x", "width"), ("y", "height")]
        ]
        assert any(apart)

    # The server stops. The page says so, and keeps what is typed after that.
    server.kill()
    expect(page.get_by_text("The server has stopped")).to_be_in_viewport()
    page.get_by_label("Loose").fill("In no model")
    type_on(notes, " Typed in the dark.")
    chance.fill("1")  # the start of 1E-4
    expect(page.get_by_text("Done.")).to_have_count(0)
    start_server("app", tmp_path / "notes.ipynb", "--port", server.port)
    page.reload()
    press("Restore")
    expect(echo).to_contain_text('"About A. First. Typed in the dark.", "p": 0.1')
    expect(chance).to_have_value("1")
    expect(page.get_by_text("Press Enter to use it")).to_be_visible()
    expect(page.get_by_label("Loose")).to_have_value("In no model")
    type_on(chance, "E-4\n")
    expect(echo).to_contain_text('"p": 0.0001')

    # The table of the branch that is not open is listed until it is.
    expect(page.get_by_text("Typed in Branch B: Curve")).to_be_visible()
    press("Pick B")
    expect(cell("P", 1)).to_have_value("7")
    expect(page.get_by_text("Typed in Branch")).to_have_count(0)
    cell("P", 1).fill("0.7")
    cell("P", 1).press("Enter")
    expect(echo).to_contain_text("[[1, 0.7], [2, 0.9]]")
    page.wait_for_function("Object.keys(localStorage).filter((key) => key.includes(':typed:')).length === 1")  # Loose
