import os
import subprocess
import sys

import pytest

CODE = """
import sys
import damrisk_nb.charts.figure
from jsonschema import FormatChecker, _format

print(_format._rfc3987_is_valid_syntax.__module__.split(".")[0], "rfc3987_syntax" in sys.modules)
assert FormatChecker().conforms("urn:dam:1", "iri") and not FormatChecker().conforms("not an address", "iri")
"""


@pytest.mark.parametrize(
    ("environment", "said"), [({"VOILA_BASE_URL": "/"}, "damrisk_nb False"), ({}, "rfc3987_syntax True")]
)
def test_only_a_served_page_puts_off_the_address_grammar_and_addresses_are_still_checked(environment, said):
    run = subprocess.run([sys.executable, "-c", CODE], capture_output=True, text=True, env=os.environ | environment)
    assert (run.returncode, run.stdout.strip()) == (0, said), run.stderr
