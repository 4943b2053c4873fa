"""Finds the formulas in a workbook that were never calculated. openpyxl reads them as empty cells."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ />]")


def uncalculated_cells(archive: zipfile.ZipFile, sheet: str) -> set[tuple[int, int]]:
    """The row and column, from 1, of each formula on the sheet that has no saved value."""
    book_part = next(target for kind, target in _relations(archive, "").values() if kind == "officeDocument")
    book = ElementTree.fromstring(archive.read(book_part))
    entry = next(entry for entry in book.iterfind("{*}sheets/{*}sheet") if entry.get("name") == sheet)
    relation = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
    part = _relations(archive, book_part)[relation][1]
    if not _FORMULA_TAG.search(archive.read(part)):
        return set()

    # Some libraries save 0 for every formula, and mark the workbook to be calculated when it is next opened.
    pending = any(option.get("fullCalcOnLoad") in ("1", "true") for option in book.iterfind("{*}calcPr"))
    formulas = [(place, cell.get("t"), cell.findtext("{*}v")) for place, cell in _formula_cells(archive, part)]
    placeholders = pending and all(value in (None, "", "0") for _, _, value in formulas)
    return {
        place
        for place, kind, value in formulas
        if value is None or (value == "" and kind != "str") or (value == "0" and placeholders)
    }


def _relations(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that this one points to, by its id."""
    folder, name = posixpath.split(part)
    relations = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return {
        each.attrib["Id"]: (
            each.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/"),
        )
        for each in relations
    }


def _formula_cells(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[tuple[int, int], ElementTree.Element]]:
    from openpyxl.utils import coordinate_to_tuple  # slow to import, and seldom needed

    row = 0
    with archive.open(part) as sheet:
        for _, element in ElementTree.iterparse(sheet):
            if element.tag.endswith("}row"):
                row, column = int(element.get("r", row + 1)), 0
                for cell in element:
                    column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                    if cell.find("{*}f") is not None:
                        yield (row, column), cell
                element.clear()
