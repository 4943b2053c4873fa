"""A picker in the worksheet's style: for a mode on the matrix, or a category by its description."""

from pathlib import Path

from damrisk_nb.reports.register import MATRIX_STYLE

from ..base import Markup, Picker, markup

_CSS = "\n".join(path.read_text(encoding="utf-8") for path in (MATRIX_STYLE, Path(__file__).with_suffix(".css")))


class Board(Picker):
    _css = _CSS

    def _static_html(self) -> Markup:
        return markup("<style>{}</style>{}", Markup(_CSS), super()._static_html())
