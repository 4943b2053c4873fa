"""The pieces that a report is made of. Each is written as HTML and as Word from the same words and numbers."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple


class Heading(NamedTuple):
    text: str
    level: int = 2  # the report's title is level 1


class Paragraph(NamedTuple):
    """``lead`` goes first, in bold."""

    text: str
    lead: str = ""
    style: Literal["", "aside", "caution"] = ""


class Bullets(NamedTuple):
    items: Sequence[str]


class Cell(NamedTuple):
    """A table's cell with more than plain text. ``note`` goes beneath, in small type."""

    text: str
    note: str = ""
    strong: bool = False
    tone: str = ""


class ReportTable(NamedTuple):
    """``numbers`` lists the columns that are set to the right. A ``summary`` table is part of the briefing: its first
    column names the rows, and on a phone each row becomes a card."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    numbers: Sequence[int] = ()
    summary: bool = False

    def cells(self) -> list[list[Cell]]:
        return [[cell if isinstance(cell, Cell) else Cell(cell) for cell in row] for row in self.rows]

    def without_empty_columns(self) -> "ReportTable":
        kept = [at for at in range(len(self.headings)) if any(row[at] for row in self.rows)]
        return self._replace(
            headings=[self.headings[at] for at in kept],
            rows=[[row[at] for at in kept] for row in self.rows],
            numbers=[kept.index(at) for at in self.numbers if at in kept],
        )


class Picture(NamedTuple):
    """``draw`` gives a chart or the text of an SVG. It is called only by the formats that show pictures."""

    caption: str
    draw: Callable[[], Any]

    def svg(self) -> str:
        drawing = self.draw()
        if isinstance(drawing, str):
            return drawing
        import vl_convert

        return vl_convert.vegalite_to_svg(drawing.to_dict(validate=False))


Block = Heading | Paragraph | Bullets | ReportTable | Picture


def cautions(texts: Sequence[str]) -> list[Block]:
    return [Paragraph(text, style="caution") for text in texts]


def aside(*sentences: str) -> Paragraph:
    return Paragraph(" ".join(filter(None, sentences)), style="aside")
