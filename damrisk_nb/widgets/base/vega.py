"""The JavaScript that draws charts, built once from vl-convert and kept on disk."""

import contextlib
import os
from functools import cache
from importlib.metadata import version
from pathlib import Path
from uuid import uuid4

from jupyter_core.paths import jupyter_data_dir


def cache_path() -> Path:
    return Path(jupyter_data_dir(), "damrisk_nb", f"vega-{version('vl-convert-python')}.js")


@cache
def bundle() -> bytes:
    """Vega, Vega-Lite and Vega-Embed as one script. Building it takes seconds, and reading it back does not."""
    path = cache_path()
    with contextlib.suppress(OSError):
        return path.read_bytes()
    import vl_convert

    source = vl_convert.javascript_bundle().encode("utf-8")  # type: ignore[call-arg]
    with contextlib.suppress(OSError):  # a read-only home only costs time
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"{uuid4().hex}.tmp")
        partial.write_bytes(source)
        os.replace(partial, path)
    return source
