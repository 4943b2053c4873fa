"""An ordinary Firefox under Playwright, which drives it over WebDriver BiDi. See .ci/firefox."""

import contextlib
import os
import shutil
import time
from types import SimpleNamespace

from browser.harness import WAIT_SECONDS
from playwright.sync_api import Page

PROGRAM = os.environ.get("DAMRISK_TEST_FIREFOX")


def launch(playwright, downloads):
    """Firefox saves a file that a script has made without telling its driver, so the folder is watched instead."""

    @contextlib.contextmanager
    def expect_download(page, **_options):
        download, deadline = SimpleNamespace(), time.monotonic() + WAIT_SECONDS
        yield download
        while not (len(files := list(downloads.iterdir())) == 1 and files[0].suffix != ".part" and _size(files[0])):
            assert time.monotonic() < deadline, "Nothing was downloaded."
            page.wait_for_timeout(100)
        kept = downloads.with_name(f"download-{time.monotonic_ns()}")
        kept.mkdir()
        path = files[0].rename(kept / files[0].name)
        download.value = SimpleNamespace(
            path=lambda: path, suggested_filename=path.name, save_as=lambda target: shutil.copy(path, target)
        )

    Page.expect_download = expect_download
    preferences = {"browser.download.alwaysOpenPanel": False}  # the panel would take the next key
    return playwright.firefox.launch(
        channel="moz-firefox", executable_path=PROGRAM, downloads_path=downloads, firefox_user_prefs=preferences
    )


def _size(path):
    return path.stat().st_size if path.exists() else 0
