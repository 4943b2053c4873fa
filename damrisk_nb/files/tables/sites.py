"""Seismic hazard as the USGS and OpenQuake write it: loads in the heading, and one row for each site."""

import re

from .period import stated_periods
from .question import TableQuestion
from .rows import Column, Layout, Row, is_numeric

_SITE_FACT = re.compile(r"name|.*site.*|id|lon\w*|lat\w*|vs.*|z\d.*|elev\w*|depth", re.IGNORECASE)
_OPENQUAKE_LEVEL = re.compile(r"poe[-_ ](?=[\d.,])", re.IGNORECASE)
_NAME_HEADINGS = ("name", "site", "site name", "site id", "custom site id")


def site_curve(rows: list[Row], site: str | int | None, notes: list[str]) -> Layout | None:
    """One site's curve as two columns, or None if the table is not laid out by site."""
    for start, written in enumerate(rows[:50]):
        levels = [_OPENQUAKE_LEVEL.sub("", cell) if isinstance(cell, str) else cell for cell in written.cells]
        header = Row(written.number, levels, frozenset(i for i, cell in enumerate(levels) if is_numeric(cell)))
        words = {header.text(i).lower().replace("_", " "): i for i in range(len(levels)) if i not in header.numeric}
        place = [words[word] for word in ("lon", "longitude", "lat", "latitude") if word in words]
        located, is_openquake = len(place) == 2, levels != written.cells
        named = next((words[word] for word in _NAME_HEADINGS if word in words), None)
        if len(header.numeric) >= (2 if is_openquake else 3) and (located or is_openquake or named is not None):
            body = [row for row in rows[start + 1 :] if row.numeric & header.numeric]
            break
    else:
        return None
    if not body:
        return None
    row, name = _choose_site(body, named, place, site)
    notes.append(f'The loads are in the heading, and the curve is the row of site "{name}".')

    in_table = {header.number, *(each.number for each in body)}
    lines = [each for each in rows if each.number not in in_table]
    if is_openquake or (located and any(period.is_clear for period in stated_periods(lines))):
        headings = "Ground motion", "PoE"
    elif located:
        headings = "Ground motion", "Annual rate"
        notes.append("This is the USGS layout, whose loads are ground motions and whose values are annual rates.")
    else:
        headings = "Load", "Value"
    # A value under a mistyped load is kept, so that it is refused rather than passed over.
    indexes = sorted(header.numeric | {i for i in row.numeric if not _SITE_FACT.fullmatch(header.text(i))})
    columns = [
        Column(number, heading, tuple(line.cells[i] for i in indexes), (f"row {line.number}",) * len(indexes))
        for number, heading, line in zip((1, 2), headings, (header, row), strict=True)
    ]
    return Layout(columns, [], lines)


def _choose_site(body: list[Row], named: int | None, place: list[int], site: str | int | None) -> tuple[Row, str]:
    def by_row(row: Row) -> str:
        return f"Row {row.number}" + (f" ({', '.join(map(row.text, place))})" if place else "")

    names = [(row.text(named) if named is not None else "") or by_row(row) for row in body]
    if len({name.lower() for name in names}) < len(names):
        names = [f"{name} (row {row.number})" for name, row in zip(names, body, strict=True)]
    wanted = str(site).strip().lower()
    matches = [i for i, name in enumerate(names) if site is None or name.lower() == wanted]
    matches = matches or [i for i, name in enumerate(names) if name.lower().startswith(f"{wanted} (")]
    matches = matches or [i for i, name in enumerate(names) if wanted in name.lower()]
    if len(matches) != 1:
        problem = f"The table has curves for {len(names):,} sites." if matches else f'No site is named "{site}".'
        raise TableQuestion(f"{problem} Which site is yours?", "site", {name: name for name in names})
    return body[matches[0]], names[matches[0]]
