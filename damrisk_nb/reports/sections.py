"""The sections of a briefing after its first screen, for the page and for every format of the report."""

from collections.abc import Callable

from damrisk_nb.methods.drivers import deciding_output
from damrisk_nb.model.numbers import format_number

from . import choices, findings
from .blocks import Block, Cell, Paragraph, Picture, ReportTable, aside, cautions
from .brief import Brief
from .turning import more_study
from .words import about, odds, quoted

TITLES = {
    "alternatives": "What could be done?",
    "order": "In what order?",
    "information": "Would more study change the answer?",
    "what_if": "What if the inputs were different?",
    "turning": "What would have to be true for the answer to change?",
    "losses": "How likely is a large loss of life?",
    "modes": "The risk from each way of failing",
    "assumptions": "Assumptions and reasons",
}
TURNS_SHOWN = 6


def alternatives(brief: Brief, sampled: bool = True) -> list[Block]:
    if not brief.cases.alternatives:
        return cautions(brief.faults)
    table = brief.comparison if sampled else brief.cases.table()
    return [*choices.alternatives(brief.cases, table), *cautions(brief.faults)]


def order(brief: Brief) -> list[Block]:
    """Shown where at least two alternatives are worth building, and the first has a cost."""
    from damrisk_nb import charts

    if len(brief.cases.alternatives) < 2 or len(steps := brief.steps) < 2 or steps["annual_cost"].isna().all():
        return []
    found = choices.order(steps, brief.cases)
    left_out = [f"{quoted(each.alternative)} is left out because {each.reason}." for each in steps.attrs["left_out"]]
    return [
        Paragraph(found.detail, found.lead),
        choices.steps_table(steps, brief.words),
        *([aside(*left_out)] if left_out else ()),
        Picture("The total risk after each step", lambda: charts.staging(steps, height=300)),
        Picture("The risk that is left, against the money spent", lambda: charts.spending(steps, height=300)),
    ]


def information(brief: Brief) -> list[Block]:
    if brief.information is None:
        return []
    found = more_study(brief.information, brief.study)
    return [
        Paragraph(found.detail, found.lead),
        aside("No investigation gives an exact answer, so a real one would tell less."),
    ]


def what_if(brief: Brief) -> list[Block]:
    if not brief.study.what_if:
        return []
    swings, faults = brief.what_if
    if not len(swings):
        return cautions(faults)
    by_chance = deciding_output(brief.result, brief.verdict) == "failure_probability"
    write: Callable[[float], str] = odds if by_chance else about
    rows: list[list[str | Cell]] = [
        [
            Cell(row.label, row.place),
            f"{format_number(row.base)} {row.unit}".strip(),
            Cell(f"{format_number(row.low)} to {format_number(row.high)}", "An assumed range" * (not row.stated)),
            f"{write(row.at_low)} to {write(row.at_high)}",
        ]
        for row in swings.itertuples()
    ]
    headings = ["Input", "Now", "From low to high", "Chance of failure each year" if by_chance else brief.words.yearly]
    words = "The analyst picked these inputs. Each is moved alone, from a low value to a high one."
    return [Paragraph(words), ReportTable("What if", headings, rows, (1, 2, 3), True), *cautions(faults)]


def turning(brief: Brief) -> list[Block]:
    if not brief.result.failure_probability:
        return []
    found, turns = brief.turning
    if not turns:
        return [Paragraph(found.detail, found.lead)]
    rows: list[list[str | Cell]] = [
        [Cell(turn.label, turn.place), turn.now, turn.needed, Cell(turn.judgement, strong=turn.plausible)]
        for turn in turns[:TURNS_SHOWN]
    ]
    return [
        Paragraph(found.detail, found.lead),
        ReportTable("Tipping points", ["Input", "Now", "Would have to be", "Within its range?"], rows, (1,), True),
        aside(
            "“Now” is the input's mean, and its range holds nine in ten of its values.",
            "A figure with × multiplies the study's estimate." * any(t.kind == "factor" for t in turns[:TURNS_SHOWN]),
            f"The {TURNS_SHOWN} nearest of {len(turns):,} such inputs are shown." * (len(turns) > TURNS_SHOWN),
        ),
    ]


def losses(brief: Brief) -> list[Block]:
    if not (brief.of_lives and brief.result.risk.incremental):
        return []
    rows = [
        [f"{about(count)} or more", odds(chance) if chance else "None found"] for count, chance in brief.loss_chances
    ]
    by_lines = findings.line_verdict(brief.result, brief.guideline)
    return [
        Paragraph("The curve (an F-N chart) gives the chance each year of losing a given number of lives or more."),
        ReportTable("Chance of a loss", ["Lives lost", "Chance each year"], rows, (1,), True),
        *([Paragraph(findings.curve_against_line(by_lines))] if by_lines else ()),
        aside(
            "The table averages over the ranges given for the inputs." * brief.uncertain,
            "A real loss could be larger than any that the study allows for.",
        ),
        Picture("F-N chart", brief.curve_chart),
    ]


def modes(brief: Brief) -> list[Block]:
    result = brief.result
    table = result.by_mode.sort_values(deciding_output(result, brief.verdict), ascending=False, kind="stable")
    rows: list[list[str | Cell]] = [
        [row.mode, row.component, *map(format_number, (row.failure_probability, row.conditional_mean, row.incremental))]
        for row in table.itertuples()
    ]
    totals = map(format_number, (result.failure_probability, result.conditional_mean, result.risk.incremental))
    rows.append([Cell(text, strong=True) for text in ("Total", "", *totals)])
    yearly = "Annualized life loss" if brief.of_lives else brief.words.yearly
    headings = ["Failure mode", "Part of the study", "Annual failure probability", brief.words.if_it_fails, yearly]
    return [
        ReportTable("Risk by failure mode", headings, rows, (2, 3, 4), True),
        aside(
            "Annualized life loss is the engineers' name for expected lives lost a year." * brief.of_lives,
            "Modes under one load are adjusted here so that a failure counts once; the first chart shows each before "
            "that adjustment.",
        ),
    ]


def chart_guide(brief: Brief, bars: bool) -> str:
    """How to read the first chart."""
    if not brief.result.risk.incremental:
        return (
            "This chart plots the chance of failure against the loss, so a study that finds no loss has no point on it."
        )
    further = "costs more lives" if brief.of_lives else "costs more"
    sentences = [
        f"Each point is a way to fail. Higher is more likely (1E-4 is 1 in 10,000), and further right {further}."
    ]
    if not brief.of_lives:
        return sentences[0] if not brief.modes_unplotted else "The point is the total of every way to fail."
    if brief.modes_unplotted:
        sentences.append(
            f"The total counts every mode, but the chart leaves out the smallest {brief.modes_unplotted:,}."
        )
    if brief.guideline.annualized_life_loss or brief.guideline.failure_probability:
        sentences.append("The total is held against the red line.")
    elif brief.guideline.lines:
        sentences.append("This guideline is judged on the curve of losses further down, and not by these points.")
    return " ".join(sentences + ["The total's bars span nine trials in ten."] * bars)


def in_report(brief: Brief) -> dict[str, list[Block]]:
    """The sections that the study has what it needs for, by their titles."""
    made = (alternatives, order, information, what_if, turning, losses, modes)
    return {TITLES[section.__name__]: blocks for section in made if (blocks := section(brief))}
