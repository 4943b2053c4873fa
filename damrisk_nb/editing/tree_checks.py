"""What a reviewer would question in a tree that is valid."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.trees import PLACEHOLDER, REMAINDER, Branch, EventTree
from damrisk_nb.model.values import Distribution, stated

from .tree_edits import Rows, branch_at, leads_to_breach

_ROUNDING = 1e-9


class Finding(NamedTuple):
    rows: Rows  # the branch on which it is drawn
    kind: str  # "warning", or "info" for a placeholder
    text: str


def check_tree(
    tree: EventTree, is_response: bool, loads: Sequence[float], p: Mapping[Rows, Any], total: Any
) -> list[Finding]:
    """Check a tree, given each branch's mean probability and the tree's total at rising loads."""
    findings: list[Finding] = []
    for rows in [(), *p]:
        node = branch_at(tree, rows)
        outcomes = {(*rows, row): branch for row, branch in enumerate(node.branches)}
        findings += _check_sum(outcomes, loads, p)
        if is_response:
            findings += _check_falls(outcomes, loads, p)
        if rows and node.notes.startswith(PLACEHOLDER):
            findings.append(Finding(rows, "info", "This is still the template's invented placeholder."))
    if is_response and tree.branches and not leads_to_breach(tree):
        findings.append(Finding((), "warning", "No pathway ends in breach. Mark the ends that do."))
    if is_response and (fall := _first_fall(total, loads)):
        findings.append(Finding((), "warning", f"The tree's probability of breach {fall}"))
    return sorted(findings, key=lambda finding: finding.rows)


def _check_sum(outcomes: Mapping[Rows, Branch], loads: Sequence[float], p: Mapping[Rows, Any]) -> Iterator[Finding]:
    """A lone branch has its complement implied. Several should sum to 1, in the mean and in every draw."""
    if len(outcomes) < 2:
        return
    last = list(outcomes)[-1]
    given = [branch.p for branch in outcomes.values() if branch.p != REMAINDER]
    sums = np.sum([p[rows] for rows, branch in outcomes.items() if branch.p != REMAINDER], axis=0)

    def worded(row: Any) -> str:
        where = f" at a load of {format_number(loads[row], 6)}" if np.ptp(sums) > _ROUNDING else ""
        return f"The outcomes of this node sum to {format_number(sums[row], 4)}{where}"

    if len(given) == len(outcomes) and sums.min() < 1 - _ROUNDING:
        remedy = "The rest counts as no breach. Make one the remainder, or add the missing outcome."
        yield Finding(last, "warning", f"{worded(sums.argmin())}, not 1. {remedy}")
    if sums.max() > 1 + _ROUNDING:
        yield Finding(last, "warning", f"{worded(sums.argmax())} in the mean, and are scaled down to 1. Lower them.")
    elif len(given) > 1:
        count = max(len(value) if isinstance(value, tuple) else 1 for value in given)
        rows = [[value[row] if isinstance(value, tuple) else value for value in given] for row in range(count)]
        highest = max(sum(max(stated(v)) for v in row if isinstance(v, float | str | Distribution)) for row in rows)
        if highest > 1 + _ROUNDING:
            text = (
                f"At their highest, the outcomes of this node sum to {format_number(highest, 4)}. Draws that pass 1 "
                "are scaled down to it."
            )
            yield Finding(last, "warning", text)


def _check_falls(outcomes: Mapping[Rows, Branch], loads: Sequence[float], p: Mapping[Rows, Any]) -> Iterator[Finding]:
    """An outcome may give way to another that also leads to breach, and one that leads to none is meant to fall."""
    for rows, branch in outcomes.items():
        if branch.p == REMAINDER or not _first_fall(p[rows], loads):
            continue
        harmful = [other for other, outcome in outcomes.items() if leads_to_breach(outcome)]
        stated_harm = np.sum([p[other] for other in harmful if outcomes[other].p != REMAINDER], axis=0)
        if len(outcomes) == 1 or (rows in harmful and _first_fall(stated_harm, loads)):
            yield Finding(rows, "warning", f"The probability {_first_fall(p[rows], loads)}")


def _first_fall(values: Any, loads: Sequence[float]) -> str:
    falls = values[1:] < values[:-1] * (1 - _ROUNDING)
    if not falls.any():
        return ""
    start = end = int(np.argmax(falls))
    while end < len(falls) and falls[end]:
        end += 1
    before, after = (format_number(values[row]) for row in (start, end))
    low, high = (format_number(loads[row], 6) for row in (start, end))
    return f"falls from {before} to {after} as the load rises from {low} to {high}."
