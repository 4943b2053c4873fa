"""A workbook and an elicitation form with formulas: refused as a library writes them, read as LibreOffice saves them."""

import os
import shutil
import subprocess

import pytest


def saved_by_libreoffice(folder, *names):
    program = shutil.which("soffice")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This test needs LibreOffice.")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", *names]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return [(folder / "saved" / name).read_bytes() for name in names]
