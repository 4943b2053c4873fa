import json
import os
import textwrap
from uuid import uuid4

import pytest
from browser import firefox
from browser.harness import Server, Visitor, expect, find_chromium, write_notebook
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="session")
def chromium_path():
    path = find_chromium()
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need Chromium or Chrome on the PATH.")
    return path


@pytest.fixture(scope="module")
def chromium(chromium_path, tmp_path_factory):
    """The browser, which is Firefox instead under .ci/firefox."""
    # Not for the whole session: Playwright holds an event loop, which other tests must not find running.
    with sync_playwright() as playwright:
        if firefox.PROGRAM:
            browser = firefox.launch(playwright, tmp_path_factory.mktemp("downloads"))
        else:
            browser = playwright.chromium.launch(executable_path=chromium_path)
        yield browser
        browser.close()


@pytest.fixture
def new_page(chromium):
    """Opens a page as another person. The test fails if any page reaches outside or has a script error."""
    visitors = []

    def open_page(**options):
        visitors.append(Visitor(chromium, **options))
        return visitors[-1].page

    yield open_page
    problems = [problem for visitor in visitors for problem in visitor.outside + visitor.errors]
    for visitor in visitors:
        visitor.context.close()
    assert problems == []


@pytest.fixture
def page(new_page):
    return new_page()


def _shared(*arguments, **options):
    server = Server(*arguments, **options)
    yield server
    server.stop()


@pytest.fixture(scope="session")
def voila(chromium_path):
    """`damrisk app`, on the example dam."""
    yield from _shared("app", env={"DAMRISK_CULL_SECONDS": 20})


@pytest.fixture
def start_server(chromium_path):
    """Starts a server of the test's own, with the arguments of the `damrisk` command."""
    servers = []

    def start(*arguments, **options):
        servers.append(Server(*arguments, **options))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture(scope="session")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("notebooks")


@pytest.fixture(scope="session")
def scratch_server(chromium_path, scratch):
    yield from _shared("app", scratch, env={"DAMRISK_CULL_SECONDS": 20})


@pytest.fixture
def show(page, scratch, scratch_server):
    """Opens a notebook of the given code cells in Voila."""

    def open_code(*cells):
        name = f"{uuid4().hex}.ipynb"
        write_notebook(scratch / name, *map(textwrap.dedent, cells))
        page.goto(scratch_server.url(name))
        return page

    return open_code


@pytest.fixture
def lab(page, start_server, tmp_path):
    """Runs a notebook of the given code cells in JupyterLab, as `damrisk lab` opens it."""

    def open_code(*cells):
        folder, config = tmp_path / "lab", tmp_path / "lab-config"
        folder.mkdir()
        config.mkdir()
        write_notebook(folder / "scratch.ipynb", *map(textwrap.dedent, cells))
        settings = {"ServerApp": {"ip": "127.0.0.1"}, "LabApp": {"expose_app_in_browser": True}}
        (config / "jupyter_server_config.json").write_text(json.dumps(settings))
        server = start_server(
            "lab", folder, "--allow-root", env={"JUPYTER_CONFIG_DIR": config, "JUPYTER_TOKEN": "test"}
        )
        page.goto(f"{server.url()}lab/tree/scratch.ipynb?token=test")
        expect(page.locator(".jp-Notebook .jp-Cell").first).to_be_visible()
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        return page

    return open_code
