"""Lets Altair and the Jupyter server start about a second sooner, in processes that are this program's own.

Both load jsonschema, which loads rfc3987_syntax, which spends that second compiling a grammar for web addresses that
neither of them uses. Importing this module acts only in a served page's kernel. A user's own kernel is left alone.
"""

import os
import sys
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

_SLOW = "rfc3987_syntax"


def import_jsonschema() -> None:
    """Import jsonschema with a stand-in for the grammar, which loads the real one when an address is first checked."""
    if "jsonschema" in sys.modules or _SLOW in sys.modules or not find_spec(_SLOW):
        return
    sys.modules[_SLOW] = ModuleType(_SLOW)
    vars(sys.modules[_SLOW])["is_valid_syntax"] = _is_valid_syntax
    try:
        import_module("jsonschema")
    finally:
        del sys.modules[_SLOW]


def _is_valid_syntax(term: str, value: str) -> bool:
    return import_module(_SLOW).is_valid_syntax(term, value)


if "VOILA_BASE_URL" in os.environ:
    import_jsonschema()
