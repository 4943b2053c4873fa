"""The workbench and My studies, in a real browser's storage."""

import json
import re
from pathlib import Path

from browser.harness import expect

import damrisk_nb as dr

FIXTURES = Path(__file__).parents[1] / "fixtures"
STORED = json.loads((FIXTURES / "my_studies_1.json").read_text("utf-8"))
WORKBENCH = "apps/workbench.ipynb"

# What earlier visits left: records of the first format, and an editor's draft.
STORE = """async ([stored, draft]) => {
  const kept = { format: 1, saved: 1797865500000, text: draft };
  localStorage.setItem("damrisk:draft:SensitivitySliders:Any:abc", JSON.stringify(kept));
  localStorage.setItem(stored.typed.key, JSON.stringify({ ...stored.typed.entry, saved: Date.now() }));
  const opened = await new Promise((resolve) => (indexedDB.open("damrisk").onsuccess = resolve));
  const names = ["studies", "versions", "copies"];
  const transaction = opened.target.result.transaction(names, "readwrite");
  for (const name of names) for (const record of stored[name]) transaction.objectStore(name).put(record);
  await new Promise((resolve) => (transaction.oncomplete = resolve));
}"""
FILL_UP = "() => { IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError') } }"


def ready(page):
    expect(page.locator(".dr-host[data-ready=yes]")).to_be_visible()


def step(page, name):
    return page.get_by_role("tablist", name="Steps").get_by_role("tab", name=name)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def rename(page, name):
    page.get_by_label("Name of the study").fill(name)
    page.get_by_label("Name of the study").press("Enter")
    expect(page.get_by_role("heading", name=name).first).to_be_visible()


def listed(page):
    press(page, "My studies")
    return page.get_by_role("table", name="Studies").locator("tbody tr")


def test_earlier_work_is_listed_opened_and_gone_back_to(page, voila):
    page.goto(voila.url(WORKBENCH))
    ready(page)
    page.evaluate(STORE, [STORED, (FIXTURES / "slider_draft_1.json").read_text("utf-8")])
    page.reload()
    expect(page.get_by_text("1 earlier draft was carried over")).to_be_visible()
    rows = listed(page)
    expect(rows).to_have_count(2)  # the example was only looked at
    expect(rows.last).to_contain_text("8E-5")  # 0.01 x the flaw's mean of 0.04 x 0.2

    press(page, "Open: Invented Weir")
    expect(page.get_by_text("Seepage is clear")).to_be_visible()
    step(page, "Screen").click()
    expect(page.get_by_role("heading", name="1. Sliding")).to_be_visible()
    step(page, "Sliders").click()
    loss = page.get_by_role("group", name="Annualized life loss").filter(visible=True)
    expect(loss).to_contain_text("2E-3")

    # The address holds the step.
    page.reload()
    expect(loss).to_contain_text("2E-3")
    page.go_back()
    expect(step(page, "Screen")).to_have_attribute("aria-selected", "true")
    step(page, "Build").click()

    expect(listed(page)).to_have_count(2)  # the draft is carried over once
    press(page, "Versions: Invented Weir")
    expect(page.get_by_role("region", name="What changed")).to_contain_text(re.compile(r"20 to 50.*\+6E-4"))
    press(page, "Go back to this: version 1")
    expect(loss).to_contain_text("4E-4")
    press(page, "Undo")
    expect(loss).to_contain_text("1E-3")

    # A single page opens on the same study, and New adds to the list.
    page.goto(voila.url("apps/study.ipynb"))
    expect(page.get_by_text("Current study: Invented Weir")).to_be_visible()
    press(page, "New")
    expect(page.get_by_text("Current study: New study")).to_be_visible()
    expect(listed(page)).to_have_count(3)
    press(page, "Close")

    page.evaluate(FILL_UP)
    rename(page, "Unsaved")
    expect(page.get_by_text("storage is full: not saved")).to_be_visible()


def test_two_tabs_and_the_file_on_disk_never_overwrite_each_other(page, start_server, tmp_path):
    path, weir = tmp_path / "weir.json", dr.Study.from_json(STORED["studies"][0]["text"])
    dr.save(weir, path)
    server, other = start_server("app", path), page.context.new_page()
    for tab in (page, other):
        tab.goto(server.url(WORKBENCH))
        ready(tab)
    rename(page, "Upper Weir")
    expect(other.get_by_role("heading", name="Upper Weir").first).to_be_visible()
    expect(page.get_by_text("Not yet saved to weir.json")).to_be_visible()
    press(page, "Save")
    expect(page.get_by_text("Saved weir.json.")).to_be_visible()
    assert dr.load(path) == weir.replace(name="Upper Weir")

    # The other tab sleeps through a change, and then makes its own.
    other.evaluate("Object.defineProperty(document, 'hidden', { value: true })")
    rename(page, "Weir of the first tab")
    rename(other, "Weir of the second tab")
    expect(other.get_by_text("Nothing was overwritten")).to_be_visible()
    expect(listed(page)).to_have_text([re.compile("second tab"), re.compile("first tab")])
    press(page, "Close")
    other.close()

    dr.save(weir.replace(name="Edited in Python"), path)
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("weir.json has changed on disk")
    assert dr.load(path).name == "Edited in Python"
    press(page, "Replace the file")
    expect(page.get_by_text("Not yet saved")).to_have_count(0)
    assert dr.load(path).name == "Weir of the first tab"
    page.reload()
    expect(page.get_by_role("heading", name="Weir of the first tab").first).to_be_visible()
    expect(listed(page)).to_have_count(2)
