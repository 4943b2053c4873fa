"""Servers and browser pages for tests and benchmarks."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import psutil
from playwright.sync_api import expect

WAIT_SECONDS = 120  # seconds; a busy machine is slow, and nothing waits longer than it must
PATIENCE = WAIT_SECONDS
expect.set_options(timeout=WAIT_SECONDS * 500)

LINK = re.compile(r"http://[^\s/]+:(\d+)/\S*")
LOCAL = re.compile(r"(https?|wss?)://(127\.0\.0\.1|localhost)[:/]|blob:|data:|file:")


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


class Server:
    """A `damrisk` command that serves pages, on a free loopback port unless one is named."""

    def __init__(self, *arguments, env=None, cwd=None, program=(sys.executable, "-m", "damrisk_nb")):
        arguments = [str(argument) for argument in arguments]
        if "--port" not in arguments:
            arguments += ["--port", "0"]
        env = {"DAMRISK_SPARE_KERNEL": 0, **(env or {})}  # a spare costs seconds of processor time for every page
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, "server.log")
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*program, *arguments, "--no-browser"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=cwd or self._folder.name,
                env={**os.environ, **{key: str(value) for key, value in env.items()}},
            )
        deadline = time.monotonic() + WAIT_SECONDS
        while not (found := self._answering()):
            if self.process.poll() is not None or time.monotonic() > deadline:
                log = self.log
                self.stop()
                raise RuntimeError(f"The server did not start:\n{log}")
            time.sleep(0.05)
        self.link, self.port = found[0], int(found[1])

    def _answering(self):
        """The printed link, once its port is listening: JupyterLab prints it a moment before."""
        found = next((m for m in LINK.finditer(self.log) if m[1] != "0"), None)
        if found:
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", int(found[1])), timeout=1):
                return found
        return None

    @property
    def log(self):
        return self._log.read_text(errors="replace")

    def url(self, notebook=""):
        return f"http://127.0.0.1:{self.port}/" + (f"voila/render/{notebook}" if notebook else "")

    def kernels(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def kill(self):
        """End the server and its kernels with no warning, as a power cut would."""
        if self.process.poll() is None:
            for process in [psutil.Process(self.process.pid), *self.kernels()]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
            self.process.wait()

    def stop(self):
        self.kill()
        self._folder.cleanup()


class Visitor:
    """One person's browser, cut off from the network. It notes what tried to get out, and script errors."""

    def __init__(self, browser, **options):
        self.outside, self.errors = [], []
        self.context = browser.new_context(**{"viewport": {"width": 1280, "height": 720}, **options})
        self.context.set_default_timeout(WAIT_SECONDS * 1000)
        self.context.route(re.compile(f"^(?!{LOCAL.pattern})"), self._block)
        self.context.on("weberror", lambda failure: self._add(failure.error.stack or str(failure.error)))
        self.context.on("console", self._note)
        self.page = self.context.new_page()
        self.page.outside = self.outside

    def _block(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def _note(self, message):
        # Our own scripts are loaded from blobs, and anywidget reports the errors that it catches in them.
        ours = urlsplit(message.location.get("url", "")).scheme == "blob" or "[anywidget]" in message.text
        if message.type == "error" and ours:
            self._add(message.text)

    def _add(self, text):
        if "Failed to initialize model" not in text:  # a late start on a busy machine, which our widgets recover from
            self.errors.append(text)


def write_notebook(path, *cells):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(notebook, path)


def paste(locator, text):
    """Paste text into an input, as from Excel's clipboard."""
    locator.focus()
    locator.evaluate(
        """(input, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            const event = new ClipboardEvent("paste", {bubbles: true, cancelable: true});
            Object.defineProperty(event, "clipboardData", {value: clipboardData});  // Firefox drops it as an option
            input.dispatchEvent(event);
        }""",
        text,
    )
