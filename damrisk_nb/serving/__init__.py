"""Serving notebooks as web pages. Not part of the public contract; the ``damrisk`` command is."""

from .launcher import serve
from .notebooks import notebooks_dir

__all__ = ["notebooks_dir", "serve"]
