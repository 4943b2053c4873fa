import subprocess
import sys

CODE = """
import sys
import damrisk_nb.charts.figure
assert "altair" in sys.modules and "rfc3987_syntax" not in sys.modules

from jsonschema import FormatChecker
assert FormatChecker().conforms("urn:dam:1", "iri") and not FormatChecker().conforms("not an address", "iri")
"""


def test_charts_do_not_wait_for_the_address_grammar_and_addresses_are_still_checked():
    run = subprocess.run([sys.executable, "-c", CODE], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
