"""A narrow code page, a full disk and a closed folder each give one message at most, and no traceback."""

import os
import subprocess
import sys

import pytest

import damrisk_nb as dr

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="The faults are imitated with Linux's means")
# The package is loaded first, since another user may not be able to read it.
AS_NOBODY = """
import contextlib, io, os, sys
from damrisk_nb.cli import main
with contextlib.redirect_stdout(io.StringIO()):
    main(["run", "example"])
    import damrisk_nb.commands.app, damrisk_nb.commands.publish, damrisk_nb.commands.report
if os.getuid() == 0:
    os.setuid(65534)
for arguments in sys.argv[1:]:
    assert main(arguments.split()) == 2, arguments
"""


def damrisk(*arguments, limit="unlimited", **options):
    command = [
        "sh",
        "-c",
        f'ulimit -f {limit} && exec "$@"',
        "sh",
        sys.executable,
        "-B",
        "-m",
        "damrisk_nb",
        *arguments,
    ]
    return subprocess.run(command, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options})


def test_a_name_outside_the_code_page_is_escaped(tmp_path):
    dr.save(dr.example().replace(name="Pool ≥ crest"), tmp_path / "dam.json")
    done = damrisk("run", tmp_path / "dam.json", env=os.environ | {"PYTHONIOENCODING": "cp1252:surrogateescape"})
    assert done.returncode == 0 and done.stdout.startswith(rb"Pool \u2265 crest")


def test_output_to_a_full_disk_is_one_message():
    with open("/dev/full", "w") as full:
        done = damrisk("run", "example", stdout=full)
    assert done.returncode == 2
    assert done.stderr.decode().splitlines()[-1].endswith("Free some space on the disk, and try again.")
    assert b"Traceback" not in done.stderr and b"Exception" not in done.stderr


def test_a_workbook_that_does_not_fit_is_one_message_and_leaves_the_old_file(tmp_path):
    (tmp_path / "dam.xlsx").write_text("Last week's")
    done = damrisk("report", "example", "-o", "dam.xlsx", "--realizations", "10", limit=1, cwd=tmp_path)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1), done.stderr.decode()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["Last week's"]


def test_a_study_in_a_closed_folder_is_one_message(tmp_path):
    (closed := tmp_path / "closed").mkdir()
    dr.save(dr.example(), closed / "dam.json")
    closed.chmod(0)
    tmp_path.chmod(0o755)
    commands = ["run closed/dam.json", "run closed", "app closed/dam.json", "publish closed/dam.json -o site"]
    commands += ["report closed/dam.json -o a.html"]
    done = subprocess.run([sys.executable, "-c", AS_NOBODY, *commands], cwd=tmp_path, capture_output=True, text=True)
    closed.chmod(0o700)
    messages = [line for line in done.stderr.splitlines() if not line.startswith("Warning")]
    assert done.returncode == 0 and len(messages) == len(commands), done.stderr
    assert all(message.startswith("damrisk: ") for message in messages)
