"""``damrisk verify``: run the verification tests and print the scoreboard."""

import argparse
import json

from ..verification.catalogue import CHECKS, tally
from ..verification.check import FAILED, REPORT, Outcome, percent


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print every figure, as JSON")


def run(args: argparse.Namespace) -> int:
    outcomes: list[Outcome] = []
    if not args.json:
        print(f"Tests from {REPORT}.\nEach shows its largest difference from the report's reference column.")
    for check in CHECKS.values():
        if not args.json and (not outcomes or outcomes[-1].check.family != check.family):
            print(f"\n{check.family.name}")
        outcomes.append(check.run())
        if not args.json:
            print(_line(outcomes[-1]), flush=True)
    counts = tally(outcomes)
    if args.json:
        summary = {status.replace(" ", "_"): count for status, count in counts.items()}
        print(json.dumps({"summary": summary, "tests": [outcome.to_dict() for outcome in outcomes]}, indent=2))
    else:
        print(f"\n{len(outcomes)} tests: " + ", ".join(f"{count} {status}" for status, count in counts.items()) + ".")
    return 1 if counts[FAILED] else 0


def _line(outcome: Outcome) -> str:
    check, worst, status = outcome.check, outcome.worst, outcome.status
    figures = f"{percent(worst.difference):>9}  {worst.rating:<14}" if worst else " " * 25
    line = f"  {check.title:<54} {check.cited:<18} {figures} {status.upper() if status == FAILED else status}"
    if worst and status == FAILED:
        line += f"\n      {worst.published.figure}: {worst.value:.7g} against {worst.published.reference}"
    return f"{line}\n      {outcome.problem}" if outcome.problem else line
