"""Verification notebooks in Voila. Their families share one page, and every notebook is also run in a kernel."""

import re

import pytest
from browser.harness import expect

from damrisk_nb.verification.catalogue import CHECKS

KINDS = ("risk_01", "event_tree", "hazard_bootstrap", "comparison_damrae_01")


@pytest.mark.parametrize("check", [CHECKS[name] for name in KINDS], ids=lambda check: check.name)
def test_a_notebook_opens_and_follows_its_control(page, voila, check):
    page.goto(voila.url(f"verification/{check.name}.ipynb"))
    chart, verdict = page.get_by_role("figure"), page.get_by_role("group", name="Verdict")
    expect(chart.locator("svg").first).to_be_visible()
    expect(page.get_by_role("table", name=f"Table {check.tables[0]}")).to_contain_text("RMC-TotalRisk")
    expect(page.locator("pre.dr-code")).to_contain_text("def model(")
    if check.invented:
        expect(page.get_by_text("never counts as a pass")).to_be_visible()
    else:
        expect(verdict).to_contain_text("Passed")

    expect(chart).to_have_attribute("data-paints", re.compile("[1-9]"))
    paints = chart.get_attribute("data-paints")
    page.get_by_role("slider").first.press("Home")
    expect(chart).not_to_have_attribute("data-paints", paints)
    if not check.invented:
        expect(verdict).to_contain_text("no longer the published test")
        expect(page.get_by_role("button", name="Reset")).to_be_enabled()
        page.get_by_role("button", name="Reset").press("Enter")
        expect(verdict).to_contain_text("Passed")


def test_the_index_scores_the_tests_and_leads_to_a_brute_force_run(page, voila):
    page.goto(voila.url("verification/index.ipynb"))
    expect(page.get_by_role("group", name="Passed")).to_have_text(re.compile(r"83\s*of 93 tests"), timeout=180_000)
    expect(page.get_by_text("Running the tests")).to_be_hidden()
    expect(page.get_by_role("cell", name="Waiting")).to_have_count(0)  # the board is not drawn again after this
    page.get_by_role("link", name="Risk test 7:").click()
    expect(page.get_by_role("figure").get_by_text("Non-failure", exact=True)).to_be_in_viewport(ratio=1)  # the key
    page.get_by_role("button", name="Simulate the years").press("Enter")
    expect(page.get_by_role("table", name="Brute force")).to_contain_text("Standard error")
    expect(page.get_by_role("figure")).to_contain_text("1,000,000 simulated years")


def test_the_scoreboards_links_open_notebooks_in_jupyterlab(lab):
    page = lab(
        """
        from pathlib import Path

        from damrisk_nb import widgets
        from damrisk_nb.verification.notebooks import write

        write(Path())
        board = widgets.Scoreboard()
        board.task.cancel()
        board
        """
    )
    link = page.get_by_role("link", name="Linear interpolation", exact=True)
    expect(link).to_have_attribute("href", re.compile("/files/"))  # JupyterLab has taken the link over
    link.click()
    expect(page.get_by_role("tab", name="interpolation_linear.ipynb")).to_be_visible()
