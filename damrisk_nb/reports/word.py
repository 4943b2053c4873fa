"""A report as a Word document, with Word's own headings, captions and tables, so that it can be edited and cited."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Emu, Mm, Pt, RGBColor

from .blocks import Block, Bullets, Cell, Heading, Paragraph, Picture, ReportTable
from .brief import Brief
from .contents import contents_of
from .words import percent

_NAVY, _MUTED, _WARNING = "12344D", "556371", "8A5A00"
_TONES = {"above": "B3261E", "close": _WARNING, "below": "17608F"}
_PARAGRAPH_STYLES = {"": "Normal", "aside": "Note", "caution": "Caution"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PAGE, _MARGIN = (Mm(210), Mm(297)), Mm(18)
_PIXEL, _TWIP = 9525, 635  # in Word's English metric units
_SUMMARY_CHART = Mm(100)  # high, so that the summary keeps to one page
_SHORT_TABLE = 8  # rows, which are kept on one page
_PICTURE_PIXELS = 2e6  # the most in one picture


def word_report(brief: Brief) -> bytes:
    contents, document = contents_of(brief), WordDocument(brief.study.name, brief.study.author)
    sure, others = brief.sureness[0], brief.shares[1:]
    figures = [
        Cell(each.value + " (above)" * each.above, each.note, True, "above" * each.above) for each in brief.figures
    ]
    bars = "; ".join(f"{share.label}, {percent(share.share)}" for share in others)
    document.paragraph(contents.subtitle, "Subtitle")
    document.add([Heading("Summary")])
    document.paragraph(brief.standing.lead, "Answer")
    document.add([Paragraph(brief.standing.detail), Bullets(brief.verdict.doubts)])
    document.table(ReportTable("", [each.label for each in brief.figures], [figures]))
    document.add([Heading("How sure is that?", 3), Paragraph(sure.detail, sure.lead), Heading("What drives it?", 3)])
    document.add([Paragraph(brief.drivers.detail + f" The rest: {bars}." * bool(others), brief.drivers.lead)])
    document.picture(contents.chart, _SUMMARY_CHART)
    document.add(contents.beside_chart)
    document.break_before_next = True
    for title, blocks in contents.sections.items():
        document.add([Heading(title), *blocks])
    document.add(
        [
            Heading("Record"),
            ReportTable("How to get these numbers again", ["Item", "Value"], list(brief.record.items())),
        ]
    )
    document.turn_page()
    document.add(contents.appendix)
    return document.to_bytes()


class WordDocument:
    """Writes blocks on A4 pages. Users' text is only ever the text of a run."""

    def __init__(self, title: str, author: str = "") -> None:
        self._document, self._captions = docx.Document(), Counter[str]()
        self.break_before_next = False
        properties = self._document.core_properties
        properties.title, properties.author, properties.comments = _clean(title)[:255], _clean(author)[:255], ""
        self._set_styles()
        page = self._document.sections[0]
        page.page_width, page.page_height = _PAGE
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
        page.footer_distance, self._room = Mm(9), (_PAGE[0] - 2 * _MARGIN, _PAGE[1] - 2 * _MARGIN)
        footer = page.footer.paragraphs[0]
        footer.alignment, footer.style = WD_ALIGN_PARAGRAPH.RIGHT, self._styles["Note"]
        footer.add_run(f"{_clean(title)}, page ")
        _add_field(footer, "PAGE", 1)
        self.paragraph(title, "Title")

    def add(self, blocks: Iterable[Block]) -> None:
        for are_pictures, run in groupby(blocks, lambda block: isinstance(block, Picture)):
            if are_pictures:
                self._pictures([block for block in run if isinstance(block, Picture)])
                continue
            for block in run:
                if isinstance(block, Heading):
                    self.paragraph(block.text, f"Heading {block.level - 1}")
                elif isinstance(block, Paragraph):
                    self.paragraph(block.text, _PARAGRAPH_STYLES[block.style], block.lead)
                elif isinstance(block, Bullets):
                    for text in block.items:
                        self.paragraph(text, "List Bullet")
                elif isinstance(block, ReportTable):
                    self.table(block)

    def _pictures(self, pictures: Sequence[Picture]) -> None:
        """Several stand side by side, in a table without lines."""
        if len(pictures) == 1:
            self.picture(pictures[0])
            return
        columns = min(len(pictures), 3 if self._room[0] > self._room[1] else 2)
        grid = self._document.add_table(-(-len(pictures) // columns), columns)
        for row in grid.rows:
            row._tr.get_or_add_trPr().append(parse_xml(f"<w:cantSplit {nsdecls('w')}/>"))
        for picture, cell in zip(pictures, (cell for row in grid.rows for cell in row.cells), strict=False):
            empty = cell.paragraphs[0]._p
            cell._tc.extend([each._p for each in self.picture(picture, widest=self._room[0] // columns - Mm(5))])
            cell._tc.remove(empty)
        self.paragraph("", "Table Text")

    def paragraph(self, text: str, style: str = "Normal", lead: str = "") -> Any:
        paragraph = self._document.add_paragraph()
        paragraph._p.style = self._styles[style].style_id  # by its id: finding a style by name is slow
        if lead:
            paragraph.add_run(f"{_clean(lead)} ").bold = True
        paragraph.add_run(_clean(text))
        if self.break_before_next:
            paragraph.paragraph_format.page_break_before, self.break_before_next = True, False
        return paragraph

    def table(self, table: ReportTable) -> None:
        """Written as XML in one piece: python-docx takes seconds to fill thousands of cells one by one."""
        if table.caption:
            self._caption("Table", table.caption).paragraph_format.keep_with_next = True
        rows = table.cells()
        widths = _column_widths(table.headings, rows, self._room[0] // _TWIP, fill=table.summary or not table.caption)
        lines = "".join(
            f'<w:{side} w:val="single" w:sz="4" w:color="D3DAE1"/>' for side in ("top", "bottom", "insideH")
        )
        head = _row([Cell(text, strong=True) for text in table.headings], widths, table.numbers, heading=True)
        short = len(rows) <= _SHORT_TABLE
        body = "".join(_row(row, widths, table.numbers, keep=short and row is not rows[-1]) for row in rows)
        xml = (
            f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblStyle w:val="TableNormal"/>'
            f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblBorders>{lines}</w:tblBorders>'
            '<w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>'
            + "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
            + f"</w:tblGrid>{head}{body}</w:tbl>"
        )
        self.paragraph("", "Table Text")._p.addprevious(parse_xml(xml))

    def picture(self, picture: Picture, tallest: int | None = None, widest: int | None = None) -> list[Any]:
        """Adds a picture and its caption, and gives their two paragraphs."""
        import vl_convert

        svg = picture.svg()
        width, height = (float(re.findall(rf'\s{side}="([\d.]+)"', svg[:600])[0]) for side in ("width", "height"))
        png = vl_convert.svg_to_png(svg, scale=min(2, (_PICTURE_PIXELS / (width * height)) ** 0.5))
        fit = min(0.85 * _PIXEL, (widest or self._room[0]) / width, (tallest or 0.85 * self._room[1]) / height)
        paragraph = self.paragraph("")
        paragraph.paragraph_format.keep_with_next = True
        shape = paragraph.add_run().add_picture(io.BytesIO(png), width=Emu(int(width * fit)))
        shape._inline.docPr.set("descr", _clean(picture.caption))
        return [paragraph, self._caption("Figure", picture.caption)]

    def turn_page(self) -> None:
        """Go on in landscape, which suits event trees and wide tables."""
        page = self._document.add_section()
        page.orientation, page.page_width, page.page_height = WD_ORIENT.LANDSCAPE, _PAGE[1], _PAGE[0]
        self._room = self._room[::-1]

    def to_bytes(self) -> bytes:
        out = io.BytesIO()
        self._document.save(out)
        return out.getvalue()

    def _caption(self, kind: str, text: str) -> Any:
        """Numbered by a field, so that Word can renumber it and list it."""
        self._captions[kind] += 1
        paragraph = self.paragraph(f"{kind} ", "Caption")
        _add_field(paragraph, f"SEQ {kind} \\* ARABIC", self._captions[kind])
        paragraph.add_run(f". {_clean(text)}")
        return paragraph

    def _set_styles(self) -> None:
        styles = self._document.styles
        self._styles: dict[str, Any] = {"List Bullet": styles["List Bullet"]}
        for name, size, color, before, after in [
            ("Normal", 10, "1C2733", 0, 5),
            ("Title", 20, _NAVY, 0, 4),
            ("Subtitle", 10, _MUTED, 0, 4),
            ("Heading 1", 14, _NAVY, 12, 4),
            ("Heading 2", 12, _NAVY, 8, 2),
            ("Heading 3", 11, _TONES["below"], 8, 2),
            ("Caption", 9, _NAVY, 4, 3),
            ("Answer", 14, _NAVY, 0, 3),
            ("Note", 8.5, _MUTED, 0, 4),
            ("Caution", 9.5, _WARNING, 2, 4),
            ("Table Text", 8.5, "1C2733", 1.5, 1.5),
        ]:
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
            style = self._styles[name] = styles[name]
            for theme_font in style.element.findall(f"{qn('w:rPr')}/{qn('w:rFonts')}"):
                theme_font.getparent().remove(theme_font)
            style.font.name, style.font.size, style.font.color.rgb = "Arial", Pt(size), RGBColor.from_string(color)
            spacing = style.paragraph_format
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05
        self._styles["Answer"].font.bold, self._styles["Subtitle"].font.italic = True, False


def _add_field(paragraph: Any, code: str, shown: int) -> None:
    field = f'<w:fldSimple {nsdecls("w")} w:instr=" {code} "><w:r><w:t>{shown}</w:t></w:r></w:fldSimple>'
    paragraph._p.append(parse_xml(field))


def _row(
    cells: Sequence[Cell], widths: Sequence[int], numbers: Sequence[int], heading: bool = False, keep: bool = False
) -> str:
    """A heading row is repeated on each page. ``keep`` holds a row on the page of the next."""
    shading = '<w:shd w:val="clear" w:color="auto" w:fill="F3F6F9"/>' * heading
    parts = [f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * heading}</w:trPr>"]
    for at, (cell, width) in enumerate(zip(cells, widths, strict=True)):
        options = "<w:keepNext/>" * (heading or keep) + '<w:jc w:val="right"/>' * (at in numbers)
        start = f'<w:p><w:pPr><w:pStyle w:val="TableText"/>{options}</w:pPr>'
        note = f"{start}{_run(cell.note, color=_MUTED)}</w:p>" if cell.note else ""
        text = _run(cell.text, cell.strong, _TONES.get(cell.tone, ""))
        parts.append(
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{shading}</w:tcPr>{start}{text}</w:p>{note}</w:tc>'
        )
    return "".join(parts) + "</w:tr>"


def _run(text: str, bold: bool = False, color: str = "") -> str:
    look = "<w:b/>" * bold + f'<w:color w:val="{color}"/>' * bool(color)
    lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in _clean(text).split("\n"))
    return f"<w:r>{f'<w:rPr>{look}</w:rPr>' * bool(look)}{lines}</w:r>"


def _column_widths(headings: Sequence[str], rows: Sequence[Sequence[Cell]], room: int, fill: bool) -> list[int]:
    """In twentieths of a point. Each column gets room for its longest word, and then long texts share what is left."""
    letter, padding = 108, 330
    least, wanted = [], []
    for heading, *cells in zip(headings, *rows, strict=True):
        texts = {text for cell in cells for text in (cell.text, cell.note)}
        longest_word = max((len(word) for text in (heading, *texts) for word in text.split()), default=1)
        longest_figure = max((len(cell.text) for cell in cells if len(cell.text) <= 11), default=0)  # as "1 in 13,000"
        least.append(min(max(longest_word, longest_figure), 22) * letter + padding)
        wanted.append(
            max(
                least[-1],
                min(max(map(len, texts), default=0), 110) * letter + padding,
                min(len(heading), 16) * letter + padding,
            )
        )
    if sum(wanted) <= room or sum(least) >= room:
        chosen = wanted if sum(wanted) <= room else least
        return [int(width * room / sum(chosen)) if fill or chosen is least else width for width in chosen]
    spare = (room - sum(least)) / (sum(wanted) - sum(least))
    return [int(low + (high - low) * spare) for low, high in zip(least, wanted, strict=True)]


def _clean(text: str) -> str:
    return _NOT_XML.sub(" ", text)
