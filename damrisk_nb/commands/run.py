"""``damrisk run``: one study's risk, or a ranking of several."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.engine.analysis.simulation import Simulation, simulate
from damrisk_nb.files.portfolio import names_many, rank
from damrisk_nb.files.study import load
from damrisk_nb.methods.alternatives import has_intervention
from damrisk_nb.methods.portfolio import Ranking
from damrisk_nb.methods.verdict import verdict
from damrisk_nb.model.numbers import format_number
from damrisk_nb.reports.words import QUANTITIES, RISKS

from .options import add_sampling, check_sampling

MODES_LISTED = 20  # of a portfolio
LONGEST_NAME = 48  # in a table; --json has each in full


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "studies", nargs="+", metavar="STUDY", help='a study file, a folder of them, or "example" for the bundled dam'
    )
    parser.add_argument("--json", action="store_true", help="print JSON, at full precision")
    add_sampling(parser)


def run(args: Namespace) -> int:
    check_sampling(args)
    if len(args.studies) > 1 or names_many(args.studies[0]):
        return _run_many(args)
    study = load(args.studies[0])
    result = analyze(study)
    runs = simulate(study, args.realizations, args.seed) if args.realizations else None
    if args.json:
        _print_json(result.to_dict() | ({"realizations": runs.to_dict()["realizations"]} if runs else {}))
    else:
        print("\n\n".join(_describe(result, runs)))
    return 0


def _run_many(args: Namespace) -> int:
    ranking = rank(args.studies, realizations=args.realizations or 0, seed=args.seed, warn=False)
    if args.json:
        _print_json(ranking.to_dict())
    elif len(ranking.dams):
        print("\n\n".join(_describe_ranking(ranking)))
    sys.stdout.flush()  # so that the problems come last, where they are seen
    for text in ranking.warnings:
        print(f"Warning: {text}", file=sys.stderr)
    for problem in ranking.problems:
        print(f"damrisk: {problem.message}", file=sys.stderr)
    return 2 if ranking.problems else 0


def _print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def _describe(result: Result, runs: Simulation | None) -> Iterator[str]:
    study, measure = result.study, result.measure
    both = {"": result}
    if has_intervention(study):
        other = analyze(study, intervention=not result.intervention, warn=False)
        both = {_case(result): result, _case(other): other}
    loss = _printable(measure.name.lower() + (f" ({measure.unit})" if measure.unit else ""))
    yield f"{_printable(study.name)}\nMean estimate: each uncertain input is at its mean. Risks are {loss} a year."
    rows = [["Annual failure probability", *(case.failure_probability for case in both.values())]]
    rows += [[label, *(getattr(case.risk, key) for case in both.values())] for key, label in RISKS.items()]
    rows.append(["Mean incremental loss in a failure", *(case.conditional_mean for case in both.values())])
    yield _table(["", *both], rows)
    yield _standing(result)
    for name, case in both.items() if result.modes else ():
        total = sum(mode.incremental for mode in case.modes)
        modes = [
            [m.mode, m.component, m.failure_probability, m.incremental, m.incremental / total * 100 if total else 0.0]
            for m in sorted(case.modes, key=lambda mode: -mode.incremental)
        ]
        title = f"By mode{name and ', '}{name.lower()} (adjusted for overlap)"
        yield f"{title}\n" + _table(["Mode", "Component", "Probability", "Incremental risk", "Share, %"], modes)
    if runs:
        spread, keys = runs.to_dict()["realizations"], ("mean", "sd", "p05", "p50", "p95")
        rows = [[label, *(spread[key][column] for column in keys)] for key, label in QUANTITIES.items()]
        title = f"Uncertainty, from {runs.realizations:,} realizations with seed {runs.seed}"
        yield f"{title}\n" + _table(["", "Mean", "SD", "5%", "Median", "95%"], rows)


def _case(result: Result) -> str:
    return "With intervention" if result.intervention else "Without intervention"


def _standing(result: Result) -> str:
    judged = verdict(result)
    rows = [[check.name, check.value, check.limit, check.ratio] for check in judged.checks]
    name = _printable(judged.guideline.name) + (", indicative" if judged.guideline.indicative else "")
    return f"{'Above' if judged.exceeds else 'Not above'} the guideline ({name})\n" + _table(
        ["", "Estimate", "Guideline", "Ratio"], rows
    )


def _describe_ranking(ranking: Ranking) -> Iterator[str]:
    dams, modes = ranking.dams, ranking.modes
    risk = {"failure_probability": "Probability", "conditional_mean": "Lives lost", "incremental": "Lives a year"}
    spread = {"incremental_p05": "5%", "incremental_p95": "95%"} if "incremental_p05" in dams else {}
    columns = {"rank": "Rank", "dam": "Dam", **risk, **spread, "ratio": "Times guideline", "main_mode": "Main mode"}
    title = f"Dams by mean annualized life loss. Above their guideline: {dams.exceeds.sum():,} of {len(dams):,}."
    yield f"{title}\n" + _table(list(columns.values()), dams[list(columns)].to_numpy(object).tolist())
    if len(modes):
        columns = {"rank": "Rank", "dam": "Dam", "component": "Component", "mode": "Mode", **risk}
        first = f", the first {MODES_LISTED} of {len(modes):,}" if len(modes) > MODES_LISTED else ""
        rows = modes[list(columns)].head(MODES_LISTED).to_numpy(object).tolist()
        yield f"Failure modes (unadjusted){first}\n" + _table(list(columns.values()), rows)


def _table(heading: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """Text to the left and numbers to the right of their columns."""
    cells = [[_shortened(cell) if isinstance(cell, str) else format_number(cell) for cell in row] for row in rows]
    lines = [list(heading), *cells] if any(heading) else cells
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pads = [str.ljust if isinstance(cell, str) else str.rjust for cell in (rows[0] if rows else heading)]
    padded = ([pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)] for line in lines)
    return "\n".join("  ".join(["", *line]).rstrip() for line in padded)


def _shortened(text: str) -> str:
    """Without its middle, since like names often differ only at the end."""
    return _printable(text if len(text) <= LONGEST_NAME else f"{text[: LONGEST_NAME - 19]}...{text[-16:]}")


def _printable(text: str) -> str:
    """A name on one line, and with nothing in it that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
