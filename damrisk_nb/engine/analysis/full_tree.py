"""The ends of a study's full event tree: load range, state, mode and exposure."""

from collections.abc import Callable, Iterator
from math import prod

import numpy as np
from pandas import DataFrame

from damrisk_nb.engine.numerics.arrays import Array, added, ratio
from damrisk_nb.engine.risk.component import AtLoads
from damrisk_nb.engine.risk.integral import Integral
from damrisk_nb.engine.risk.study_risk import StudyRisk
from damrisk_nb.model.addresses import split

_MOST_CASES = 64  # joint outcomes that are shown apart; past this, a state that one mode alone reads stays inside it
_COLUMNS = (
    "component range index load_probability mode response adjusted exposure exposure_probability f n incremental "
    "state state_probability"
)


def ends(risk: StudyRisk) -> DataFrame:
    """Hypotheses are shown as states. Continuous states are averaged over."""
    rows, outcomes = [], {each.name: each.outcomes for each in risk.study.hypotheses}
    for integrals in risk.by_component():
        own = []
        for integral, weight in integrals.items():
            believed = [f"{name}: {outcomes[name][row]}" for name, row in integral.at_means.scope.settings.given]
            for *head, f, n, state, chance in _ends_of(integral):
                own.append((*head, weight * f, n, weight * f * n, ", ".join([*believed, *state]), weight * chance))
        order = list(dict.fromkeys(row[1:3] for row in own))
        rows += sorted(own, key=lambda row: order.index(row[1:3])) if len(integrals) > 1 else own
    return DataFrame(rows, columns=_COLUMNS.split())


def _ends_of(whole: Integral) -> Iterator[tuple]:
    states = {state.name: state.outcomes for state in whole.model.states if state.outcomes}
    private = states.keys() & frozenset().union(*whole.component.private)
    shown = [name for name in states if name in private or name in whole.component.shared]
    apart = private and prod(len(states[name]) for name in shown) <= _MOST_CASES
    integral = whole.with_settings(enumerated=frozenset(private)) if apart else whole
    component, ranges = integral.component, integral.ranges
    nodes = component.hazard.measured(ranges.index[:, None], ranges.probabilities)
    at, inner = component.at(nodes), component.cases(nodes.load, nodes.shares).inner()
    shown = [name for name in shown if name in component.shared]
    weight = (nodes.weight + 1e-200) * at.chance
    joint = np.array(
        [np.broadcast_to(inner.flat(at.cases.conditions[name])[0, :, 0, 0], len(weight)) for name in shown]
    )
    cases, which = np.unique(joint.reshape(len(shown), len(weight)), axis=1, return_inverse=True)

    def sums(values: Array) -> Array:
        """[joint outcomes, ranges]."""
        found = integral.draws.mean(values * weight)[..., 0]
        return np.array([found[which.ravel() == case].sum(axis=0) for case in range(cases.shape[1])])

    chance, load = sums(np.ones(1)), integral.draws.mean(nodes.weight)[:, 0]
    leaves = list(_leaves(integral, at, sums))
    if apart:  # so that each mode's ends add up to its part of the result
        plain = whole.component.at(nodes)
        for row, name in enumerate(("adjusted", "incremental"), 5):
            wanted = whole.draws.mean(plain.mean(getattr(plain, name)) * (nodes.weight + 1e-200))[..., 0]
            scales = ratio(wanted, np.array([sums(each).sum(axis=0) for each in getattr(at, name)]))
            leaves = [(*leaf[:row], leaf[row] * scales[leaf[0]], *leaf[row + 1 :]) for leaf in leaves]
    for row, label in enumerate(ranges.labels):
        for case, outcome in enumerate(cases.T.astype(int)):
            state, total = (
                [f"{name}: {states[name][each]}" for name, each in zip(shown, outcome, strict=True)],
                chance[case, row],
            )
            for mode, exposure, *arrays in leaves:
                response, adjusted, exposed, f, incremental, n = (each[case, row] for each in arrays)
                head = whole.model.name, label, ranges.index[row], load[row], whole.model.modes[mode].name
                means = (
                    ratio(response, total),
                    ratio(adjusted, total),
                    exposure,
                    ratio(f, adjusted) if adjusted else ratio(exposed, total),
                )
                n = incremental / f if f else ratio(n, exposed)
                yield *head, *means, f * (load[row] > 0), n, state, total / chance[:, row].sum()


def _leaves(integral: Integral, at: AtLoads, sums: Callable[[Array], Array]) -> Iterator[tuple]:
    """Each mode's row and exposure, with its sums of: the response, the adjusted one, the exposure, and the end's
    probability, risk and loss."""
    for mode, (ends, losses) in enumerate(zip(at.overlap.ends, integral.component.losses, strict=True)):
        adjusted, increment = at.adjusted[mode], at.overlap.increment[mode]
        response_sums = sums(at.p[mode]), sums(adjusted)
        step = len(ends.share) // len(losses)  # the cases of a state that it alone reads
        for end, (loss, address) in enumerate(zip(losses, integral.at_means.modes[mode].loss_addresses, strict=True)):
            steps, rows = split(address), slice(end * step, (end + 1) * step)
            own = steps[-2] if "response" in steps[2:-1] else ""
            for label in dict.fromkeys(loss.labels):
                scenarios = [row for row, each in enumerate(loss.labels) if each == label]
                exposed = ends.share[rows].sum(axis=0) * at.overlap.weights[scenarios].sum(axis=0)
                lost = added(
                    at.overlap.weights[row] * (ends.share[rows] * ends.extra[row][rows]).sum(axis=0)
                    for row in scenarios
                )
                # Where modes fail together, a mode's part of the risk is not its probability times its own loss.
                incremental = at.incremental[mode] * np.where(increment > 0, ratio(lost, increment), exposed)
                found = map(sums, (exposed, adjusted * exposed, incremental, lost))
                yield mode, ", ".join(filter(None, [own, label])), *response_sums, *found
