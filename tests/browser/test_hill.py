"""The Hill worksheet, used as a student would use it."""

import re

from browser.harness import expect, paste

BLOCK = "Piping\t0.5\r\nSliding\t0.9\r\nOvertopping\t0\r\n"


def paste_and_be_refused(page):
    adjusted = page.get_by_role("table", name="Adjusted probabilities")
    expect(adjusted.get_by_role("row", name="Monolith sliding 0.3 0.248 0.257")).to_be_visible()
    paste(page.get_by_label("Modes: Failure mode, row 2"), BLOCK)
    # 0.5 and 0.9 times 0.95 / 1.4; and each one alone plus half of 0.45.
    for row in ("Piping 0.5 0.339 0.275", "Sliding 0.9 0.611 0.675", "Total 1.4 0.95 0.95"):
        expect(adjusted.get_by_role("row", name=row)).to_be_visible()
    expect(page.get_by_role("group", name="Error of summing")).to_contain_text("32%")

    cell = page.get_by_label("Modes: Load 1, row 2")
    cell.fill("1.3")
    cell.press("Enter")
    expect(page.get_by_text("1.3 is not a probability: it must be between 0 and 1")).to_be_visible()
    expect(cell).to_have_value("1.3")
    expect(cell).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_text("Out of date").first).to_be_visible()
    expect(adjusted).to_contain_text("0.339")
    page.keyboard.press("Control+z")
    expect(cell).to_have_value("0.5")
    return adjusted


def see_the_freezing_curves(page):
    page.get_by_label("Start from").select_option("A rising flood")
    page.get_by_role("tab", name="Freezing").press("Enter")
    expect(page.get_by_role("figure", name="Adjusted probabilities, frozen")).to_contain_text("Overtopping")


def test_from_the_index_to_a_worksheet_that_survives_a_reload(page, voila):
    page.goto(voila.link)
    page.get_by_role("link", name="Hill worksheet").click()
    adjusted = paste_and_be_refused(page)

    page.reload()
    page.get_by_role("button", name="Restore").press("Enter")
    expect(adjusted.get_by_role("row", name="Piping 0.5 0.339 0.275")).to_be_visible()

    # By keyboard: a new mode takes the focus, and Tab goes on to its probability.
    page.get_by_role("button", name="Add mode").press("Enter")
    expect(page.get_by_label("Modes: Failure mode, row 5")).to_be_focused()
    for text in ("Gate", "1 in 2", "7"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    expect(adjusted.get_by_role("row", name="Total 1.9 0.975 0.975")).to_be_visible()
    expect(page.get_by_label("Modes: Life loss, row 5")).to_have_value("7")

    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").press("Enter")
    assert re.search(r"Hill's share,Gate,0\.256578", download.value.path().read_text("utf-8-sig"))
    see_the_freezing_curves(page)
    assert page.outside == []


def test_the_same_worksheet_in_jupyterlab(lab):
    page = lab("from damrisk_nb import widgets\nwidgets.HillWorksheet()")
    paste_and_be_refused(page)
    see_the_freezing_curves(page)
    assert not page.evaluate("jupyterapp.isPluginActivated('@jupyterlab/apputils-extension:announcements')")


def test_work_survives_a_server_that_is_killed(page, start_server):
    server = start_server("app")
    page.goto(server.url("apps/hill.ipynb"))
    paste(page.get_by_label("Modes: Failure mode, row 2"), BLOCK)
    page.wait_for_function("Object.values(localStorage).some((draft) => draft.includes('Piping'))")
    server.kill()
    page.goto(start_server("app", "--port", server.port).url("apps/hill.ipynb"))
    page.get_by_role("button", name="Restore").press("Enter")
    expect(page.get_by_label("Modes: Failure mode, row 2")).to_have_value("Piping")


def test_a_page_that_starts_late_still_follows_its_kernel(page, voila):
    """anywidget gives a widget two seconds to start. Here every widget misses that."""
    page.add_init_script("AbortSignal.timeout = ((wait) => () => wait(0))(AbortSignal.timeout.bind(AbortSignal))")
    with page.expect_event("pageerror", lambda error: "Failed to initialize model" in error.message):
        page.goto(voila.url("apps/hill.ipynb"))
    paste_and_be_refused(page)
    see_the_freezing_curves(page)
