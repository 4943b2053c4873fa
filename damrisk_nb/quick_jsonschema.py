"""Import this before Altair or a Jupyter server, and either starts about a second sooner.

Both load jsonschema, which loads rfc3987_syntax, which spends that second compiling a grammar for web addresses that
neither of them uses. Here jsonschema gets a stand-in that loads the real one when an address is first checked.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

_SLOW = "rfc3987_syntax"


def _is_valid_syntax(term: str, value: str) -> bool:
    return import_module(_SLOW).is_valid_syntax(term, value)


if "jsonschema" not in sys.modules and _SLOW not in sys.modules and find_spec(_SLOW):
    sys.modules[_SLOW] = ModuleType(_SLOW)
    vars(sys.modules[_SLOW])["is_valid_syntax"] = _is_valid_syntax
    try:
        import_module("jsonschema")
    finally:
        del sys.modules[_SLOW]
