"""HTML in which a click picks a row."""

from collections.abc import Callable

import traitlets
from markupsafe import escape

from .control import Control, script
from .html import Markup


class Picker(Control):
    """Calls ``pick`` with the ``data-row`` number of what was clicked. Focus and scrolling outlast a ``show``."""

    _esm = script("picker.js")

    html = traitlets.Unicode().tag(sync=True)

    def __init__(self, pick: Callable[[int], None]) -> None:
        super().__init__()
        self.pick = pick

    def show(self, content: Markup) -> None:
        self.html = str(escape(content))

    def _on_pick(self, row: int) -> None:
        self.pick(row)

    def _static_html(self) -> Markup:
        return Markup(self.html)
