"""``damrisk run``: one study's risk, or a ranking of several."""

import json
import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.engine.analysis.simulation import Simulation, simulate
from damrisk_nb.files.portfolio import names_many, rank
from damrisk_nb.files.study import load
from damrisk_nb.methods.alternatives import has_intervention
from damrisk_nb.methods.drivers import deciding_output
from damrisk_nb.methods.portfolio import Ranking
from damrisk_nb.methods.verdict import LABELS, verdict, wording
from damrisk_nb.model.errors import RiskWarning
from damrisk_nb.reports.words import INTERVENTION, QUANTITIES, RISKS, capital

from .options import add_sampling, check_sampling
from .progress import progress
from .terminal import printable, table

MODES_LISTED = 20  # of a portfolio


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
    with progress("Sampling") as update:
        runs = simulate(study, args.realizations, args.seed, progress=update, warn=False) if args.realizations else None
    for text in runs.warnings if runs else ():  # after the bar has gone
        warnings.warn(text, RiskWarning, stacklevel=1)
    if args.json:
        data = result.to_dict() | {"verdict": verdict(result).to_dict()}
        _print_json(data | ({"realizations": runs.to_dict()["realizations"]} if runs else {}))
    else:
        print("\n\n".join(_describe(result, runs)))
    return 0


def _run_many(args: Namespace) -> int:
    with progress("Ranking") as update:
        ranking = rank(args.studies, realizations=args.realizations or 0, seed=args.seed, progress=update, warn=False)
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
    loss = printable(measure.name.lower() + (f" ({measure.unit})" if measure.unit else ""))
    yield f"{printable(study.name)}\nMean estimate: averaged over the uncertain inputs. Risks are {loss} a year."
    rows = [["Annual failure probability", *(case.failure_probability for case in both.values())]]
    rows += [[label, *(getattr(case.risk, key) for case in both.values())] for key, label in RISKS.items()]
    rows.append(["Mean incremental loss in a failure", *(case.conditional_mean for case in both.values())])
    if result.individual_risk is not None:
        rows.append(["Individual risk", *(case.individual_risk for case in both.values())])
    yield table(["", *both], rows)
    yield _standing(result)
    output = deciding_output(result, verdict(result))
    share = "Share, %" if output == "incremental" else "Share of probability, %"
    for name, case in both.items() if result.modes else ():
        parts = [(getattr(mode, output), mode) for mode in case.modes]
        total = sum(part for part, _ in parts) or 1
        modes = [
            [m.mode, m.component, m.failure_probability, m.incremental, part / total * 100]
            for part, m in sorted(parts, key=lambda pair: -pair[0])
        ]
        title = f"By mode{name and ', '}{name.lower()} (adjusted for overlap)"
        yield f"{title}\n" + table(["Mode", "Component", "Probability", "Incremental risk", share], modes)
    if runs:
        spread, keys = runs.to_dict()["realizations"], ("mean", "sd", "p05", "p50", "p95")
        rows = [[label, *(spread[key][column] for column in keys)] for key, label in QUANTITIES.items()]
        title = f"Uncertainty, from {runs.realizations:,} realizations with seed {runs.seed}"
        yield f"{title}\n" + table(["", "Mean", "SD", "5%", "Median", "95%"], rows)
        if any(component.top is not None for component in study.components):
            yield _assurance(runs)


def _assurance(runs: Simulation) -> str:
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", RiskWarning)
        share = f"{100 * runs.assurance():.3g}% of realizations flood in at most 1 year in 100"
    if not doubts:
        return f"Assurance: {share}."
    lines = [f"Assurance is not settled. As far as the study goes, {share}.", *(f"  {d.message}" for d in doubts)]
    return "\n".join(map(printable, lines))


def _case(result: Result) -> str:
    return capital(INTERVENTION[result.intervention])


def _standing(result: Result) -> str:
    judged = verdict(result)
    rows = [[check.name, check.value, check.limit, check.ratio] for check in judged.checks]
    words = wording(judged)
    lines = [words.headline.removesuffix(")") + ", indicative" * judged.guideline.indicative + ")"]
    lines += [f"  {doubt}" for doubt in words.doubts] + [f"  {words.detail}"] * (words.status in ("at", "unsettled"))
    checks = [table(["", "Estimate", "Guideline", "Ratio"], rows)] if rows else []
    return "\n".join([*map(printable, lines), *checks])


def _describe_ranking(ranking: Ranking) -> Iterator[str]:
    dams, modes = ranking.dams, ranking.modes
    of_lives = all(dam.of_lives for dam in ranking.standings.values())
    loss = ("Lives lost", "Lives a year") if of_lives else ("Loss", "Loss a year")
    risk = {"failure_probability": "Probability", "conditional_mean": loss[0], "incremental": loss[1]}
    spread = {"incremental_p05": "5%", "incremental_p95": "95%"} if "incremental_p05" in dams else {}
    columns = {"rank": "Rank", "dam": "Dam", **({} if of_lives else {"measure": "Measure"}), **risk, **spread}
    columns |= {"ratio": "Times guideline", "verdict": "Verdict", "main_mode": "Main mode"}
    above, unsettled = (dams["verdict"].eq(LABELS[status]).sum() for status in ("above", "unsettled"))
    title = f"Dams by mean annualized {'life ' * of_lives}loss. Above their guideline: {above:,} of {len(dams):,}."
    title += f" Not settled: {unsettled:,}." * bool(unsettled)
    yield f"{title}\n" + table(list(columns.values()), dams[list(columns)].to_numpy(object).tolist())
    if len(modes):
        columns = {"rank": "Rank", "dam": "Dam", "component": "Component", "mode": "Mode", **risk}
        first = f", the first {MODES_LISTED} of {len(modes):,}" if len(modes) > MODES_LISTED else ""
        rows = modes[list(columns)].head(MODES_LISTED).to_numpy(object).tolist()
        yield f"Failure modes (unadjusted){first}\n" + table(list(columns.values()), rows)
