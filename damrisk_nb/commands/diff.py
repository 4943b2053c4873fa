"""``damrisk diff``: what changed between two versions of a study, and what each change did to the risk."""

import json
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

from damrisk_nb.files.study import load
from damrisk_nb.methods.changes import diff
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.study import Study
from damrisk_nb.reports.findings import loss_words

from .progress import progress
from .terminal import printable, table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("before", metavar="BEFORE", help='the earlier study file, or "example" for the bundled dam')
    parser.add_argument("after", metavar="AFTER", help="the later study file")
    parser.add_argument("--json", action="store_true", help="print JSON, at full precision")


def run(args: Namespace) -> None:
    before, after = load(args.before), load(args.after)
    with progress("Comparing") as update:
        changes = diff(before, after, progress=update)
    if args.json:
        data = {**changes.attrs, "changes": changes.to_dict("records")}
        print(json.dumps(_without_nan(data), indent=2, allow_nan=False))
    elif len(changes):
        print("\n\n".join(_describe(changes, before, after)))
    else:
        print("No input differs.")


def _describe(changes: Any, before: Study, after: Study) -> Iterator[str]:
    first, last = changes.attrs["before"], changes.attrs["after"]
    words = [loss_words(study.measures[0]) for study in (before, after)]
    unit = f"{words[0].unit} a year".strip()
    count = f"{len(changes):,} change{'s' * (len(changes) > 1)}"
    yield printable(f"{count} from {_version(before)} to {_version(after)}.")
    risk = words[0].yearly if words[0] == words[1] else "Incremental risk (the measures differ)"
    rows = [
        [label, first[key], last[key]]
        for key, label in [("failure_probability", "Annual failure probability"), ("incremental", risk)]
    ]
    verdicts = [
        f"  {side}: {' '.join([totals['verdict'] + '.', *totals['doubts']])}"
        for side, totals in [("Before", first), ("After", last)]
    ]
    yield "\n".join([table(["", "Before", "After"], rows), *map(printable, verdicts)])

    def effect(probability: float, incremental: float) -> str:
        parts = [f"{_signed(incremental, first['incremental'], f' {unit}')}"] * bool(incremental)
        parts += [f"failure probability {_signed(probability, first['failure_probability'])}"] * bool(probability)
        return "; ".join(parts)

    for row in sorted(
        changes.itertuples(), key=lambda row: -abs(0 if math.isnan(row.incremental_change) else row.incremental_change)
    ):
        moved = (
            "" if math.isnan(row.incremental_change) else effect(row.failure_probability_change, row.incremental_change)
        )
        outcome = f"Effect: {moved}. {row.note}" if moved else row.note or "No effect on the risk."
        yield "\n".join(map(printable, [row.input, f"  {row.change}.", f"  {outcome}".rstrip()]))
    if together := changes.attrs["together"] and effect(*changes.attrs["together"].values()):
        yield printable(f"Each effect is that of the change alone. Acting on each other, they add: {together}.")


def _version(study: Study) -> str:
    origin = ", ".join(filter(None, [study.revision and f"revision {study.revision}", study.author, study.date]))
    return f"“{study.name}”" + f" ({origin})" * bool(origin)


def _signed(change: float, start: float, unit: str = "") -> str:
    sign = "+" * (change > 0)
    return f"{sign}{format_number(change)}{unit}" + (
        f" ({sign}{format_number(100 * change / start, 2)}%)" if start else ""
    )


def _without_nan(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _without_nan(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_without_nan(value) for value in data]
    return None if isinstance(data, float) and math.isnan(data) else data
