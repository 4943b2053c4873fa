"""The step in the address bar."""

from collections.abc import Callable
from pathlib import Path

import traitlets

from ..base import Control, script


class Address(Control):
    """Writes ``step`` after the address's ``#``, and calls ``go(step)`` when the user changes that."""

    _esm = script(Path(__file__).with_suffix(".js"))

    step = traitlets.Unicode().tag(sync=True)

    def __init__(self, go: Callable[[str], None]) -> None:
        super().__init__()
        self._on_go = go
