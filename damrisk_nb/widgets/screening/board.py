"""HTML in which a click picks something: a mode on the matrix, or a category by its description."""

from collections.abc import Callable
from pathlib import Path

import traitlets
from markupsafe import escape

from damrisk_nb.screening.drawing import STYLE

from ..base import Control, Markup, markup
from ..base.control import script

_CSS = "\n".join(path.read_text(encoding="utf-8") for path in (STYLE, Path(__file__).with_suffix(".css")))


class Board(Control):
    """Calls `pick` with the `data-row` number of what was clicked."""

    _esm = script(Path(__file__).with_suffix(".js"))
    _css = _CSS

    html = traitlets.Unicode().tag(sync=True)

    def __init__(self, pick: Callable[[int], None]) -> None:
        super().__init__()
        self.pick = pick

    def show(self, content: Markup) -> None:
        self.html = str(escape(content))

    def _on_pick(self, row: int) -> None:
        self.pick(row)

    def _static_html(self) -> Markup:
        return markup("<style>{}</style>{}", Markup(_CSS), Markup(self.html))
