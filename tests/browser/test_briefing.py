import json
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest
from browser.harness import PATIENCE, expect
from reports.dams import HOSTILE, dam, hostile_dam

import damrisk_nb as dr
from damrisk_nb.cli import main
from damrisk_nb.serving import notebooks_dir
from damrisk_nb.serving.launcher import SHARE

FIRST_SCREEN = ("The answer", "Expected lives lost a year", "How sure is that?", "What drives it?")


def group(page, name):
    return page.get_by_role("group", name=name, exact=True).first


def file(name, study):
    return {
        "name": name,
        "mimeType": "application/json",
        "buffer": study if isinstance(study, bytes) else study.to_json().encode(),
    }


def download(page, label):
    with page.expect_download() as event:
        page.get_by_role("button", name=label, exact=True).click()
    return event.value


def test_a_published_folder_answers_on_its_first_screen_and_cannot_be_changed(page, start_server, tmp_path):
    assert main(["publish", "example", "-o", str(tmp_path / "written")]) == 0
    folder = shutil.move(tmp_path / "written", tmp_path / "moved here")
    before = Path(folder, "study.json").read_bytes()
    server = start_server("app", "index.ipynb", cwd=folder)
    page.goto(server.link)
    expect(page.get_by_text("Study hash")).to_be_visible(timeout=2000 * PATIENCE)  # the last of many slow parts
    expect(group(page, "The answer")).to_contain_text("The risk is above the Reclamation guideline")
    expect(group(page, "How sure is that?")).to_contain_text("10,000 trials")
    expect(group(page, "What drives it?")).to_contain_text("Erosion along the conduit")
    chart = page.get_by_role("figure", name="f-N chart", exact=True).first
    expect(chart).to_contain_text("Total")
    for part in (chart, *(group(page, name) for name in FIRST_SCREEN)):
        expect(part).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("table", name="Alternatives")).to_contain_text("Filter the conduit")
    expect(page.locator("input[type=file]")).to_have_count(0)

    page.set_viewport_size({"width": 390, "height": 800})
    for table in page.get_by_role("table", name="Alternatives").all():
        assert table.evaluate("table => table.scrollWidth") <= 390
    page.set_viewport_size({"width": 1280, "height": 720})

    answer, sliders = group(page, "The answer").inner_text(), page.locator(".brief-part", has_text="Move a slider")
    figures = sliders.locator(".brief-moved")
    expect(figures).to_contain_text("Expected lives lost a year")
    unmoved = figures.inner_text()
    sliders.get_by_role("slider").first.press("Home")
    expect(figures).not_to_have_text(unmoved, use_inner_text=True)
    assert group(page, "The answer").inner_text() == answer and Path(folder, "study.json").read_bytes() == before
    assert page.request.get(f"{server.link}voila/files/study.json").status in (403, 404)


def test_an_uploaded_study_with_hostile_names_is_shown_as_text(page, voila):
    page.goto(voila.url("apps/briefing.ipynb"))
    expect(group(page, "The answer")).to_be_visible()
    page.locator("input[type=file]").set_input_files(file("bad.json", b"{"))
    expect(page.get_by_role("alert").filter(has_text="bad.json")).to_be_visible()
    page.locator("input[type=file]").set_input_files(file("dam.json", hostile_dam()))
    expect(page.get_by_role("heading", name=HOSTILE).first).to_be_visible()
    expect(group(page, "Chance of failure each year")).to_contain_text("1 in 5,000")
    saved = download(page, "Download report")
    assert "1 in 5,000" in saved.path().read_text("utf-8") and "<" not in saved.suggested_filename
    assert page.evaluate("window.broken") is None
    page.reload()
    expect(group(page, "Chance of failure each year")).to_contain_text("1 in 5,000")


@pytest.mark.parametrize("study", [dr.example(), hostile_dam()], ids=["example", "hostile"])
def test_the_report_opens_from_disk_with_no_network(new_page, tmp_path, study):
    dr.save(study, tmp_path / "dam.json")
    assert main(["report", str(tmp_path / "dam.json"), "-o", str(tmp_path / "dam.html"), "--realizations", "500"]) == 0
    page, asked = new_page(offline=True), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto((tmp_path / "dam.html").as_uri())
    expect(page.get_by_role("heading", level=1)).to_have_text(study.name)
    expect(group(page, "The answer")).to_be_in_viewport(ratio=1)
    expect(page.locator("figure svg").first).to_contain_text("Total")
    assert asked == [page.url] and page.evaluate("window.broken") is None
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 672, "height": 900})  # A4 less its margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 672


def test_a_portfolio_ranks_uploads_and_reports_the_bad_one(page, voila):
    page.goto(voila.url("apps/portfolio.ipynb"))
    table, chart = page.get_by_role("table", name="Dams"), page.get_by_role("figure", name="Portfolio f-N chart")
    expect(chart).to_contain_text("Alder Creek")
    files = [file("low.json", dam(1e-5, name="Low")), file("bad.json", b"[1"), file("high.json", hostile_dam())]
    page.locator("input[type=file]").set_input_files(files)
    expect(table.locator("tbody b")).to_have_text([HOSTILE, "Low"])
    expect(page.get_by_role("alert").filter(has_text="Left out: bad.json")).to_be_visible()
    expect(chart).to_contain_text("2. Low")
    page.get_by_label("Failure modes", exact=True).check()
    expect(chart).to_contain_text("2. Piping")
    with download(page, "Excel").path().open("rb") as saved:
        first = openpyxl.load_workbook(saved)["Dams"]["B2"]
    assert (first.value, first.data_type) == (HOSTILE, "s") and page.evaluate("window.broken") is None
    assert "'=1+1" in download(page, "CSV").path().read_text("utf-8")
    page.reload()
    expect(table.locator("tbody b")).to_have_text([HOSTILE, "Low"])


def test_the_apps_work_with_voila_as_a_jupyter_server_extension(page, start_server, tmp_path):
    """As Binder and JupyterHub run it: under a base address, with a token, and with binder/'s settings."""
    root, settings = tmp_path / "repository", tmp_path / "settings"
    shutil.copytree(notebooks_dir(), root / "notebooks")
    settings.mkdir()
    shutil.copy(Path(__file__).parents[2] / "binder/voila.json", settings)
    server_app = {"allow_root": True, "ip": "127.0.0.1", "base_url": "/user/a/"}
    (settings / "jupyter_server_config.json").write_text(json.dumps({"ServerApp": server_app}))
    environment = {"JUPYTER_CONFIG_DIR": settings, "JUPYTER_PATH": SHARE, "JUPYTER_TOKEN": "test"}
    server = start_server(program=(sys.executable, "-m", "jupyterlab"), cwd=root, env=environment)
    page.goto(f"{server.url()}user/a/voila/render/notebooks/index.ipynb?token=test")
    page.locator("a[href*='apps/briefing.ipynb']").first.click()
    expect(page.get_by_role("figure", name="f-N chart", exact=True).first).to_contain_text("Total")
    page.get_by_role("link", name="Dam and levee risk").click()
    for app in ("workbench.ipynb", "participant.ipynb"):  # the first holds the other pages
        page.locator(f"a[href*='apps/{app}']").first.click()
        expect(page.locator(".dr-panel :is(button, input)").locator("visible=true").first).to_be_visible()
        page.get_by_role("link", name="Dam and levee risk").click()
