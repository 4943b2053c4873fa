"""A result's tables."""

from typing import TYPE_CHECKING, Any

import numpy as np
from pandas import DataFrame

from damrisk_nb.engine.functions.consequences import pair
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.probability import copula
from damrisk_nb.engine.risk.component import FAILURE, INCREMENTAL
from damrisk_nb.engine.risk.study_risk import Solution, exceedance
from damrisk_nb.model.addresses import split
from damrisk_nb.model.errors import check_aep

from .diagnostics import BEYOND_BELIEF

if TYPE_CHECKING:
    from .result import Result

_CURVE_STEPS = 200  # an F-N curve keeps a point for each such part of its width and of its height


def ratio(top: Any, bottom: Any) -> Any:
    """0 where the bottom is 0."""
    return top / np.where(np.asarray(bottom) > 0, bottom, np.inf)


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


def subtotals(result: "Result", by: str) -> DataFrame:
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


def mode_labels(modes: Any) -> list[str]:
    """A mode's name, with its component's where another mode has it too."""
    names = [mode.mode for mode in modes] + ["Total"]
    return [f"{mode.mode} ({mode.component})" if names.count(mode.mode) > 1 else mode.mode for mode in modes]


def by_range(solution: Solution) -> DataFrame:
    rows = []
    for solved in solution.solved:
        component, ranges = solved.component, solved.ranges
        x, weights = solved.nodes(knots=ranges.edges)
        count = len(ranges.index)
        p = ranges.probabilities(component.hazard)[:, 0]
        outcome = component.at(x)
        values = np.broadcast_arrays(outcome.p, outcome.adjusted, outcome.incremental)
        if solved.method == "gauss" or solved.method == "simpson" or ranges.discrete:
            sums = np.zeros((count, 3, len(outcome.p)))
            np.add.at(sums, ranges.of(x[:, 0]), (np.array(values) * weights)[..., 0].transpose(2, 0, 1))
            means = ratio(np.maximum(sums, 0), p[:, None, None])
            if not p.all():  # a range that never occurs still has a response
                there = component.at(ranges.index[:, None])
                means[p == 0] = np.array(np.broadcast_arrays(there.p, there.adjusted, there.incremental))[
                    ..., 0
                ].transpose(2, 0, 1)[p == 0]
        else:
            means = np.array(values)[..., 0].transpose(2, 0, 1)
            if solved.method == "trapezoid":
                means = (np.concatenate([means[:1], means]) + np.concatenate([means, means[-1:]])) / 2
        for *head, chance, mean in zip(ranges.labels, *ranges.bounds, ranges.index, p, means, strict=True):
            for mode, (response, adjusted, risk) in zip(component.model.modes, mean.T, strict=True):
                rows.append(
                    (
                        component.model.name,
                        *head,
                        chance,
                        mode.name,
                        min(response, 1),
                        min(adjusted, 1),
                        chance * adjusted,
                        chance * risk,
                    )
                )
    columns = (
        "component range lower upper index load_probability mode response adjusted failure_probability incremental"
    )
    return DataFrame(rows, columns=columns.split())


def ends(solution: Solution) -> DataFrame:
    rows = []
    for solved in solution.solved:
        component, ranges = solved.component, solved.ranges
        x, p = ranges.index[:, None], ranges.probabilities(component.hazard)[:, 0]
        at = component.at(x)
        loads = np.minimum(x, component.freezing_load) if component.model.combination.freeze_consequences else x
        lists = [component.non_failure.at(x)[0], *(each.at(loads)[0] for each in component.losses)]
        picks = pair([(weights, np.arange(len(weights))[:, None, None]) for weights in lists])[1][1:]
        shape = (len(at.weights), len(x), 1)
        # Where modes fail together, a mode's part of the risk is not its probability times its own loss.
        uplift = np.where(at.adjusted > 0, ratio(at.incremental, at.adjusted) - at.increment, 0)[..., 0]
        leaves = []
        for end, mode in enumerate(component.owner):
            steps = split(component.loss_addresses[end])
            own = steps[-2] if "response" in steps[2:-1] else ""
            labels, count = component.losses[end].labels, len(lists[end + 1])
            if len(labels) != count:  # a sum of scenarios with unlike weights has more than any of its parts
                labels = [f"Scenario {row + 1}" for row in range(count)]
            for scenario, label in enumerate(labels):
                weights = np.broadcast_to(at.weights * (picks[end] == scenario), shape)
                chance = weights.sum(axis=0)
                n = ratio((weights * (at.loss[end] - at.non_failure)).sum(axis=0), chance)[:, 0]
                increment = np.broadcast_to(at.increment[mode], x.shape)[:, 0]
                n = n + uplift[mode] * np.where(increment > 0, ratio(n, increment), 1)
                leaves.append((mode, ", ".join(filter(None, [own, label])), (chance * at.share[end])[:, 0], n))
        for row, label in enumerate(ranges.labels):
            for mode, exposure, chance, n in leaves:
                response, adjusted = at.p[mode, row, 0], at.adjusted[mode, row, 0]
                f = p[row] * adjusted * chance[row]
                name = component.model.modes[mode].name
                rows.append(
                    (
                        component.model.name,
                        label,
                        x[row, 0],
                        p[row],
                        name,
                        response,
                        adjusted,
                        exposure,
                        chance[row],
                        f,
                        n[row],
                        f * n[row],
                    )
                )
    columns = (
        "component range index load_probability mode response adjusted exposure exposure_probability f n incremental"
    )
    return DataFrame(rows, columns=columns.split())


def bounds(solution: Solution) -> DataFrame:
    """Appendix P, equations 19 and 24, load by load: the union lies between the largest probability and the independent
    union, and the risk between the largest and the sum."""
    rows = []
    for solved in solution.solved:
        x, weights = solved.nodes(4000)
        at = solved.component.at(x)
        risks = at.p * at.increment
        for quantity, row, parts, highest in [
            ("failure_probability", FAILURE, at.p, copula.independent_union(at.p)),
            ("incremental", INCREMENTAL, risks, risks.sum(axis=0)),
        ]:
            lower, upper, plain = (
                (weights * each).sum() for each in (parts.max(axis=0, initial=0), highest, parts.sum(axis=0))
            )
            rows.append((solved.component.model.name, quantity, lower, solved.integral[0][row], upper, plain))
    return DataFrame(rows, columns=["component", "quantity", "lower", "estimate", "upper", "plain_sum"])


def partition_error(partitioned: Solution, converged: Solution) -> DataFrame:
    rows = []
    for rough, exact in zip(partitioned.solved, converged.solved, strict=True):
        for quantity, row in [("failure_probability", FAILURE), ("incremental", INCREMENTAL)]:
            found, right = rough.integral[0][row], exact.integral[0][row]
            rows.append(
                (
                    rough.component.model.name,
                    len(rough.ranges.index),
                    quantity,
                    found,
                    right,
                    ratio(found - right, right),
                )
            )
    return DataFrame(rows, columns=["component", "ranges", "quantity", "partitioned", "converged", "error"])


def fn_curve(solution: Solution, risk: str) -> DataFrame:
    n, p = solution.annual_losses(risk)
    f = exceedance(n, p, n)
    if len(n):  # losses that carry under a billionth of the risk would only stretch the chart
        tail = np.cumsum((n * p)[::-1])[::-1]
        wanted = (tail > 1e-9 * tail[0]) & ((np.cumsum(p) > 1e-4 * f[0]) | (tail[0] - tail + n * p > 1e-9 * tail[0]))
        n, f = n[wanted], f[wanted]
    if len(n) > 2 * _CURVE_STEPS:
        cell = sum(np.floor(_CURVE_STEPS * np.abs(np.log(v / v[0])) / (np.ptp(np.log(v)) or 1)) for v in (n, f))
        step = np.diff(cell, prepend=-1)
        keep = (step > 0) | np.append(step[1:] > 1, True)
        n, f = n[keep], f[keep]
    return DataFrame({"n": n, "f": f})


def statistics(result: "Result", solution: Solution, aep: float) -> DataFrame:
    """Years without a loss count as 0. The conditional mean is over the years in which that kind of loss can occur."""
    check_aep(aep)
    failing = result.failure_probability
    rows = {}
    for (risk, mean), chance in zip(result.risk._asdict().items(), [failing, 1, 1, failing, 1 - failing], strict=True):
        n, p = solution.annual_losses(risk)
        centre = p @ n
        variance = p @ (n - centre) ** 2 + max(1 - p.sum(), 0) * centre**2
        if p @ (n * n * (n > BEYOND_BELIEF)) > 1e-2 * variance:  # a tail too heavy to have one
            variance = np.inf
        beyond: Array = n[exceedance(n, p, n) > aep * (1 + 1e-12)]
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
