"""What a report holds, whatever its format: the one-page summary, the briefing's sections, and every input."""

from datetime import date
from typing import NamedTuple

from . import appendix, sections
from .blocks import Block, Bullets, Paragraph, Picture, aside, cautions
from .brief import Brief


class Contents(NamedTuple):
    subtitle: str
    chart: Picture
    beside_chart: list[Block]
    sections: dict[str, list[Block]]
    appendix: list[Block]


def contents_of(brief: Brief) -> Contents:
    study, today = brief.study, date.today()
    origin = [f"Revision {study.revision}" if study.revision else "", study.author, str(study.date or "")]
    made = f"Risk report, made on {today.day} {today:%B %Y}. {brief.case}"
    basis: list[Block] = [*([Paragraph(study.notes)] if study.notes else ()), Bullets(brief.basis)]
    return Contents(
        f"{', '.join(filter(None, origin))}. {made}" if any(origin) else made,
        Picture("f-N chart", lambda: brief.points_chart(sampled=True)),
        [aside(sections.chart_guide(brief, brief.uncertain)), *cautions(brief.cautions())],
        sections.in_report(brief) | {"Assumptions": basis},
        list(appendix.blocks(brief)),
    )
