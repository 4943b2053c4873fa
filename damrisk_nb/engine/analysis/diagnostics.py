"""What stands against a result: means that do not exist, and warnings about the study."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from damrisk_nb.engine.functions.curves import LOAD
from damrisk_nb.engine.functions.parametric import LARGEST
from damrisk_nb.engine.numerics.quadrature import relative
from damrisk_nb.engine.risk.cascade import Cascade
from damrisk_nb.engine.risk.combination import Competing
from damrisk_nb.engine.risk.component import Component
from damrisk_nb.engine.risk.integral import Integral
from damrisk_nb.engine.risk.study_risk import StudyRisk
from damrisk_nb.engine.risk.totals import totals_in
from damrisk_nb.model.components import is_placeholder, placeholders_in
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.lookalikes import lookalikes

LARGEST_LOSS = 1e20  # in any unit; a risk that rests on more has no mean
ROUGH = 0.05  # a relative error that is worth a warning, for load ranges and for sampled means
_HEAVY_ENDS = (0.6, 0.2)  # shares of the risk, below and beyond a hazard curve, that are worth a warning


@lru_cache(maxsize=128)
def chain_of(integral: Integral) -> list[Integral]:
    """A component, and then each dam upstream of it."""
    hazard = integral.at_means.hazard
    return [integral, *(chain_of(Integral(hazard.above, "gauss")) if isinstance(hazard, Cascade) else ())]


def refuse_endless(integral: Integral) -> None:
    """Refuse a loss without a limit, where the risk rests on its far tail: the sum would only show where it was cut."""
    unbounded = {address: curve for each in integral.at_means.curves for address, curve in each.unbounded}
    if not unbounded:
        return
    states = integral.at_means.axes.variables(unbounded.values()) - {LOAD}
    component = integral.sketch(integral.at_means.with_settings(enumerated=states))
    edges = component.edges()
    nodes = component.hazard.nodes(edges[:-1], edges[1:], 5)
    at, half = component.at(nodes), component.cases(nodes.load / 2, nodes.shares, lenient=True)
    risks = np.abs([nodes.weight * at.mean(each) for each in (at.totals.incremental, at.totals.background)])
    for address, curve in unbounded.items():
        loss, before = (each.inner().of(curve).max(axis=(0, 1)) for each in (at.cases, half))
        far = (loss > LARGEST_LOSS) | ((nodes.load >= LARGEST / 2) & (loss > before))
        if ((risks * far).sum(axis=1) > 1e-3 * risks.sum(axis=1)).any():
            raise InputError(
                f'The loss "{address}" has no mean that can be worked out: it grows without limit, and the tail of '
                "the hazard or of its own parameters is too heavy. Give it a limit (a line's max, or a table), or "
                "use a lighter tail."
            )


def refuse_falling(integral: Integral) -> None:
    """Competing modes are capacities, whose mean responses cannot fall."""
    for each in chain_of(integral):
        if isinstance(
            (component := Component(each.central, each.resolution(levels=0, path_parts=2))).combination, Competing
        ):
            component.incidence  # noqa: B018  (it checks them)


def partition_error(risk: StudyRisk) -> float:
    """For load ranges, the relative distance from the converged answer."""
    converged = StudyRisk(risk.study, risk.estimate, risk.settings, "gauss")
    exact = converged.totals.of_failure
    return max(converged.error, relative(risk.totals.of_failure - exact, exact))


def placeholders(risk: StudyRisk) -> list[str]:
    """A sentence for each input that is still a template's."""
    found = [
        f"{shown(each.name)} still has a template's invented numbers."
        for each in risk.study.hypotheses
        if is_placeholder(each)
    ]
    return list(dict.fromkeys([*found, *(text for each in risk.integrals for text in _placeholders_in(each))]))


@lru_cache(maxsize=128)
def _placeholders_in(integral: Integral) -> list[str]:
    found: list[str] = []
    for component in (each.model for each in chain_of(integral)):
        found += filter(None, map(placeholders_in, component.modes))
        parts = [(path[0], part) for path, part, _ in component.model_copy(update={"modes": ()}).functions()]
        for field, part in (*parts, *(("states", state) for state in component.states)):
            if is_placeholder(part):
                what = {"states": "A state", "transforms": "A transform", "hazard": "The hazard"}.get(
                    str(field), "A loss"
                )
                found.append(f"{what} of {shown(component.name)} still has a template's invented numbers.")
    return found


def cautions(risk: StudyRisk, partition: float) -> Iterator[str]:
    """The warnings about the study itself, which hold for a simulation too."""
    yield from placeholders(risk)
    for integral in risk.integrals:
        yield from _cautions_of(integral)
    if partition > ROUGH:
        yield f"These load ranges are {min(partition, 99.99):.0%} away from the converged answer. Use more of them."


@lru_cache(maxsize=128)
def _cautions_of(integral: Integral) -> list[str]:
    chain = chain_of(integral)
    found = [each.text for link in chain for each in lookalikes(link.model)]
    loads, whose = chain[-1].at_means.hazard.loads, "its" if len(chain) == 1 else "the upstream"
    if integral.partitioned or integral.at_means.hazard.discrete or len(loads) < 2:
        return found
    ends = zip(_shares_at_ends(integral), _HEAVY_ENDS, ("below the start", "beyond the end"), (0, -1), strict=True)
    return found + [
        f'{share:.0%} of the risk of "{integral.model.name}" comes from loads {where} of {whose} hazard '
        f"curve, which are all taken as {loads[end]:.6g}. Extend the curve."
        for share, heavy, where, end in ends
        if share > heavy
    ]


def _shares_at_ends(integral: Integral) -> tuple[float, float]:
    """How much of the failure probability or risk comes from the lumps at the hazard's first and last loads."""
    values, edges = totals_in(integral.panels.values).of_failure, integral.edges
    whole, last = values.sum(axis=1), np.searchsorted(integral.panels.low, len(edges) - 2)
    shares = [relative(values[:, 0], whole), relative(values[:, last:].sum(axis=1), whole)]
    if len(edges[0]) > 1 or shares[0] > 0.5:  # the first panel holds more than its lump
        for end, row in enumerate((0, -2)):
            nodes = integral.component.hazard.nodes(edges[[row]][:, :1], edges[[-1]][:, :1], 2)
            lumps = integral.component.totals(nodes.some(slice(len(nodes.load) // 3)))  # a cascade has one a route
            shares[end] = relative(integral.draws.mean(totals_in(lumps[..., 0]).of_failure)[:, 0], whole)
    return shares[0], shares[1]
