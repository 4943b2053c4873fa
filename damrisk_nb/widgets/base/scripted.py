"""A widget with JavaScript of its own."""

from pathlib import Path
from typing import Any
from uuid import uuid4

import anywidget
import traitlets


def script(*files: str | Path) -> str:
    """Join JavaScript files between the shared ones, since an anywidget module cannot import a sibling.

    A bare name is a file of this folder.
    """
    *own, last = ((Path(__file__).parent / file).read_text("utf-8") for file in ("dom.js", *files, "late_start.js"))
    return "\n".join([*own, ""]).replace("\nexport default {", "\nconst ownWidget = {") + last


class Scripted(anywidget.AnyWidget):
    _id = traitlets.Unicode().tag(sync=True)  # by which its script finds its own model

    def __init__(self, **traits: Any) -> None:
        identity = uuid4().hex
        super().__init__(model_id=identity, _id=identity, **traits)
