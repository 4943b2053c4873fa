"""A result's tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from pandas import DataFrame

from damrisk_nb.engine.numerics.arrays import Array, added, ratio
from damrisk_nb.engine.probability.copula import independent_union
from damrisk_nb.engine.risk.annual_losses import AnnualLosses
from damrisk_nb.engine.risk.study_risk import StudyRisk
from damrisk_nb.model.errors import check_aep

from .breakdowns import by_centre, by_state, in_pieces
from .breakdowns import by_range as by_range
from .diagnostics import LARGEST_LOSS
from .full_tree import ends as ends

if TYPE_CHECKING:
    from .result import ModeRisk, Result

_OF_FAILURE = ("failure_probability", "incremental")
_CURVE_STEP = 0.008  # relative; an F-N curve keeps a row for each such fall in F, down to 1E-10


def by_mode(result: "Result") -> DataFrame:
    parts = {component.name: component for component in result.study.components}
    rows = [
        (
            *mode[:2],
            parts[mode.component].loading or "",
            parts[mode.component].segment,
            *mode[2:4],
            ratio(mode[3], mode[2]),
            *mode[4:],
        )
        for mode in result.modes
    ]
    columns = "component mode loading segment failure_probability incremental conditional_mean "
    columns += "unadjusted_probability unadjusted_incremental"
    return DataFrame(rows, columns=columns.split())


def subtotals(result: "Result", risk: StudyRisk, by: str) -> DataFrame:
    if by not in ("component", "loading", "segment", "mode", "range"):
        return by_centre(risk) if by == "centre" else by_state(risk, None if by == "state" else by)
    table = result.by_range if by == "range" else result.by_mode
    sums = (
        table.groupby(["component", by] if by == "range" else by, sort=False)[["failure_probability", "incremental"]]
        .sum()
        .reset_index()
    )
    return sums.assign(share=ratio(sums["incremental"], sums["incremental"].sum()))


def fn_points(result: "Result", adjusted: bool) -> DataFrame:
    loadings = {component.name: component.loading or "" for component in result.study.components}
    rows = []
    for mode, label in zip(result.modes, mode_labels(result.modes), strict=True):
        f, risk = mode[2:4] if adjusted else mode[4:]
        rows.append((label, mode.component, mode.mode, loadings[mode.component], f, ratio(risk, f), False))
    rows.append(("Total", "", "", "", result.failure_probability, result.conditional_mean, True))
    return DataFrame(rows, columns=["label", "component", "mode", "loading", "f", "n", "total"])


def mode_labels(modes: Sequence["ModeRisk"]) -> list[str]:
    """A mode's name, with its component's where another mode has it too."""
    names = [mode.mode for mode in modes] + ["Total"]
    return [f"{mode.mode} ({mode.component})" if names.count(mode.mode) > 1 else mode.mode for mode in modes]


def bounds(risk: StudyRisk) -> DataFrame:
    """Appendix P, equations 19 and 24, load by load: the union lies between the largest probability and the independent
    union, and the risk between the largest and the sum."""
    rows = []
    for component, integrals in zip(risk.study.components, risk.by_component(), strict=True):
        sums = np.zeros((2, 4))
        for integral, weight in integrals.items():
            sums[:, 1] += weight * integral.totals.of_failure
            for nodes, at in in_pieces(integral, integral.nodes(4000 // integral.draws.size + 100)):
                risks = at.p * at.overlap.increment
                for row, (parts, highest) in enumerate([(at.p, independent_union(at.p)), (risks, risks.sum(axis=0))]):
                    for column, each in ((0, parts.max(axis=0, initial=0)), (2, highest), (3, parts.sum(axis=0))):
                        sums[row, column] += weight * integral.draws.mean(nodes.weight * at.mean(each)).sum()
        rows += [(component.name, name, *row) for name, row in zip(_OF_FAILURE, sums, strict=True)]
    return DataFrame(rows, columns=["component", "quantity", "lower", "estimate", "upper", "plain_sum"])


def partition_error(partitioned: StudyRisk, converged: StudyRisk) -> DataFrame:
    rows = []
    for component, *both in zip(
        partitioned.study.components, partitioned.by_component(), converged.by_component(), strict=True
    ):
        rough, exact = (added(weight * each.totals.of_failure for each, weight in its.items()) for its in both)
        count = len(next(iter(both[0])).ranges.index)
        rows += [
            (component.name, count, name, a, b, ratio(a - b, b))
            for name, a, b in zip(_OF_FAILURE, rough, exact, strict=True)
        ]
    return DataFrame(rows, columns=["component", "ranges", "quantity", "partitioned", "converged", "error"])


def fn_curve(losses: AnnualLosses) -> DataFrame:
    n, p, f = losses.loss, losses.p, losses.exceedance(losses.loss)
    if len(n):  # losses that carry under a billionth of the risk would only stretch the chart
        tail = np.cumsum((n * p)[::-1])[::-1]
        wanted = ((tail > 1e-9 * tail[0]) | (f > 1e-10)) & (
            (np.cumsum(p) > 1e-4 * f[0]) | (tail[0] - tail + n * p > 1e-9 * tail[0])
        )
        n, f = n[wanted], f[wanted]
    if len(n) > 400:
        fall = np.log(f[0] / np.maximum(f, 1e-10)) / _CURVE_STEP + 5 * np.log(np.maximum(1e-10 / f, 1))
        cell = np.floor(fall) + np.floor(200 * np.log(n / n[0]) / np.log(n[-1] / n[0]))
        step = np.diff(cell, prepend=-1)
        keep = (step > 0) | np.append(step[1:] > 1, True)
        n, f = n[keep], f[keep]
    curve = DataFrame({"n": n, "f": f})
    curve.attrs["error"] = losses.error
    return curve


def statistics(result: "Result", study_risk: StudyRisk, aep: float) -> DataFrame:
    """Years without a loss count as 0. The conditional mean is over the years in which that kind of loss can occur."""
    check_aep(aep)
    failing = result.failure_probability
    rows = {}
    for (risk, mean), chance in zip(result.risk._asdict().items(), [failing, 1, 1, failing, 1 - failing], strict=True):
        n, p, _ = losses = study_risk.annual_losses(risk)
        centre = p @ n
        variance = p @ (n - centre) ** 2 + max(1 - p.sum(), 0) * centre**2
        if p @ (n * n * (n > LARGEST_LOSS)) > 1e-2 * variance:  # a tail too heavy to have one
            variance = np.inf
        beyond: Array = n[losses.exceedance(n) > aep * (1 + 1e-12)]
        at_risk = beyond[-1] if len(beyond) else 0.0
        rows[risk] = (
            mean,
            ratio(mean, chance),
            np.sqrt(variance),
            at_risk,
            at_risk + p @ np.maximum(n - at_risk, 0) / aep,
        )
    return DataFrame.from_dict(
        rows, orient="index", columns=["mean", "conditional_mean", "sd", "value_at_risk", "conditional_value_at_risk"]
    )
