"""A result's totals, divided by load range, by the outcomes of a state, and by consequence centre."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from pandas import DataFrame

from damrisk_nb import model
from damrisk_nb.engine.functions.hazards import Nodes
from damrisk_nb.engine.numerics.arrays import Array, added, ratio, stack
from damrisk_nb.engine.numerics.quadrature import nudge, thinned
from damrisk_nb.engine.risk.component import AtLoads
from damrisk_nb.engine.risk.integral import Integral
from damrisk_nb.engine.risk.load_ranges import Ranges
from damrisk_nb.engine.risk.study_risk import StudyRisk

UNASSIGNED = "No centre named"


def in_pieces(integral: Integral, nodes: Nodes) -> Iterator[tuple[Nodes, AtLoads]]:
    step = max(2**20 // (integral.component.width * integral.draws.size), 1)
    for start in range(0, len(nodes.load), step):
        some = nodes.some(slice(start, start + step))
        yield some, integral.component.at(some)


def _grouped(integral: Integral, values: Array, groups: Array, count: int) -> Array:
    """Sums [..., groups] of values [..., cases, loads, columns], averaged over the columns."""
    values = values * getattr(integral.draws, "weights", 1)
    shape = np.broadcast_shapes(values.shape[-3:], groups.shape)
    rows = np.broadcast_to(values, values.shape[:-3] + shape).reshape(-1, np.prod(shape))
    groups = np.broadcast_to(groups, shape).ravel()
    return np.reshape([np.bincount(groups, row, count) for row in rows], (*values.shape[:-3], count))


def by_range(risk: StudyRisk) -> DataFrame:
    rows = []
    for component, integrals in zip(risk.study.components, risk.by_component(), strict=True):
        first = next(iter(integrals))
        sums: dict[tuple[str, float, float, float], Array] = defaultdict(float)  # type: ignore[arg-type]
        for integral, weight in integrals.items():
            alike = not (integral.partitioned or integral.ranges.discrete or first.ranges.discrete)
            ranges = first.ranges if alike else integral.ranges
            for *head, found in zip(
                ranges.labels, *ranges.bounds, ranges.index, _in_ranges(integral, ranges), strict=True
            ):
                sums[tuple(head)] = sums[tuple(head)] + weight * found  # type: ignore[index]
        for key, found in sums.items():
            for mode, (chance, response, adjusted, incremental) in zip(component.modes, found.T, strict=True):
                p = chance * (chance > 1e-190)
                means = min(response / chance, 1), min(adjusted / chance, 1)
                rows.append((component.name, *key, p, mode.name, *means, adjusted * bool(p), incremental * bool(p)))
    columns = (
        "component range lower upper index load_probability mode response adjusted failure_probability incremental"
    )
    return DataFrame(rows, columns=columns.split())


def _in_ranges(integral: Integral, ranges: Ranges) -> Array:
    """[ranges, 4, modes]: the range's probability, and that times the response, the adjusted one and the risk."""
    component, count = integral.component, len(ranges.index)

    def values(at: AtLoads, weight: Array) -> Array:
        return stack([np.ones((1, 1, 1, 1)), at.p, at.adjusted, at.incremental]) * (at.chance * weight)

    if integral.method == "ranges" and not ranges.discrete:
        nodes = integral.nodes()
        found = _grouped(integral, values(component.at(nodes), nodes.weight), np.arange(count)[:, None], count)
    elif (
        integral.partitioned and not ranges.discrete
    ):  # the trapezoid rule: half of a range stands at each of its edges
        halves = [
            component.hazard.measured(edges[:, None], lambda part: ranges.probabilities(part) / 2)
            for edges in (np.r_[ranges.edges[0], ranges.edges], np.r_[ranges.edges, ranges.edges[-1]])
        ]
        found = added(
            _grouped(integral, values(component.at(each), each.weight), np.arange(count)[:, None], count)
            for each in halves
        )
    else:
        pieces = in_pieces(integral, integral.nodes(knots=ranges.edges))
        found = added(
            _grouped(integral, values(at, nodes.weight), ranges.of(nodes.load), count) for nodes, at in pieces
        )
    found = np.maximum(found, 0)
    if (never := ~(found[0] > 1e-190).any(axis=0)).any():  # a range that never occurs still has a response
        there = component.at(Nodes(ranges.index[:, None], np.ones((1, 1))))
        found[..., never] = _grouped(
            integral, values(there, np.full((1, 1), 1e-200)), np.arange(count)[:, None], count
        )[..., never]
    return found.transpose(2, 0, 1)


def by_state(risk: StudyRisk, only: str | None) -> DataFrame:
    """The parts of the modes' plain sums that come with each outcome. Each state's outcomes add up to the whole."""
    sums: dict[tuple[str, str, str], Array] = defaultdict(lambda: np.zeros(2))
    for hypothesis in (each for each in risk.study.hypotheses if only in (None, each.name)):
        for case in risk.cases:
            outcome = hypothesis.outcomes[dict(case.outcomes)[hypothesis.name]]
            sums["", hypothesis.name, outcome] += case.weight * case.own.of_failure.sum(axis=1)
    for integral, weight in risk.integrals.items():
        for state in (each for each in integral.model.states if only in (None, each.name)):
            for outcome, found in _by_outcome(integral, state):
                sums[integral.model.name, state.name, outcome] += weight * found
    columns = ["component", "state", "outcome", "failure_probability", "incremental"]
    table = DataFrame([(*head, *found) for head, found in sums.items()], columns=columns)
    whole = table.groupby(["component", "state"])["incremental"].transform("sum")
    return table.assign(share=ratio(table["incremental"], whole))


def _by_outcome(integral: Integral, state: model.State) -> Iterator[tuple[str, Array]]:
    """A continuous state's outcomes are bands between its levels."""
    labels, cuts = list(state.outcomes), np.arange(len(state.outcomes) - 1) + 0.5
    if state.continuous:
        levels = integral.at_means.states.levels[state.name]
        inner = levels.loads[1:-1][np.abs(levels.aep(levels.loads[1:-1, None])[:, 0] - 0.5) < 0.5 - 1e-6]
        edges = thinned(inner, 9) if len(inner) else levels.loads[-1:]
        labels = [f"{label} {state.unit}".strip() for label in Ranges(edges, edges, False).labels]
        cuts = edges - nudge(edges) / 2
    apart = integral.with_settings(enumerated=frozenset([state.name]))
    found = added(
        _grouped(
            apart,
            stack([at.adjusted, at.incremental]) * (at.chance * nodes.weight),
            np.searchsorted(cuts, at.cases.inner().flat(at.cases.conditions[state.name])[0]),
            len(labels),
        )
        for nodes, at in in_pieces(apart, apart.nodes())
    )
    return zip(labels, _scaled_to(found, np.array(integral.modes[:2])).sum(axis=1).T, strict=True)


def _scaled_to(parts: Array, wholes: Array) -> Array:
    """Parts [..., parts] that add up to each mode's own total, which overlaps with others' can move slightly."""
    parts = np.maximum(parts, 0)
    return parts * ratio(wholes, parts.sum(axis=-1))[..., None]


def by_centre(risk: StudyRisk) -> DataFrame:
    """Each mode's incremental risk, divided in proportion to what it would be from each centre alone."""
    sums: dict[str, float] = defaultdict(float)
    for integral, weight in risk.integrals.items():
        sums_of_losses = (
            f for _, f, role in integral.model.functions() if isinstance(f, model.Additive) and role == "consequence"
        )
        centres = list(dict.fromkeys([*(f.centre(row) for f in sums_of_losses for row in range(len(f.functions))), ""]))
        alone = np.transpose([integral.with_settings(centre=centre).modes.incremental for centre in centres])
        for centre, found in zip(centres, _scaled_to(alone, integral.modes.incremental).sum(axis=0), strict=True):
            sums[centre or UNASSIGNED] += weight * found
    table = DataFrame([each for each in sums.items() if each[1]], columns=["centre", "incremental"])
    return table.assign(share=ratio(table["incremental"], table["incremental"].sum()))
