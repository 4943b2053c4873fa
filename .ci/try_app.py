"""Start an installed `damrisk app`, and go from its index to a working page in Chromium."""

import sys

from browser.harness import Server, Visitor, expect, find_chromium
from playwright.sync_api import sync_playwright

server = Server("app", program=[sys.argv[1]], env={"PYTHONPATH": "", "DAMRISK_SPARE_KERNEL": 1})
try:
    with sync_playwright() as playwright:
        visitor = Visitor(playwright.chromium.launch(executable_path=find_chromium()))
        visitor.page.goto(server.link)
        visitor.page.get_by_role("link", name="Hill worksheet").click()
        expect(visitor.page.get_by_role("table", name="Adjusted probabilities")).to_contain_text("0.496")
        assert visitor.outside + visitor.errors == [], visitor.outside + visitor.errors
    print("damrisk app serves the index and the Hill worksheet.")
finally:
    print(server.log)
    server.stop()
