"""What a study leaves out, and the most that each such thing could change its risk."""

from collections.abc import Iterator
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from damrisk_nb.engine.functions.curves import LOAD, knots_of
from damrisk_nb.engine.functions.hazards import Nodes
from damrisk_nb.engine.numerics.arrays import Array, ratio
from damrisk_nb.engine.risk.cascade import Cascade
from damrisk_nb.engine.risk.compiled import Compiled
from damrisk_nb.engine.risk.integral import Integral
from damrisk_nb.engine.risk.study_risk import StudyRisk
from damrisk_nb.model.errors import shown
from damrisk_nb.model.numbers import format_number

from .conventions import conventions
from .diagnostics import ROUGH, chain_of, placeholders

_NAMES = ("annual failure probability", "incremental risk")


class Omission(NamedTuple):
    """Something that a result leaves out, and the most that it could add to the totals.

    Attributes
    ----------
    text : str
        A sentence that names it and its remedy.
    failure_probability, incremental, inundation_probability : float
        The most that it could add to each, which is infinite if nothing bounds it.
    either_way : bool
        Whether it could also lower them by as much.
    notable : bool
        Whether it is worth a warning, whatever the guideline.
    """

    text: str
    failure_probability: float = np.inf
    incremental: float = np.inf
    either_way: bool = True
    inundation_probability: float = 0.0
    notable: bool = True


def omissions(risk: StudyRisk) -> Iterator[Omission]:
    yield from study_omissions(risk)
    totals = risk.totals.of_failure
    for reason, change in conventions(risk):
        shares = ratio(np.abs(change), totals)
        if shares[row := int(shares[1] > 1.2 * shares[0])] > 0.01:
            text = (
                f"The {_NAMES[row]} is {format_number(totals[row])}, but the mean of many realizations would be about "
                f"{format_number(totals[row] + change[row])}, because {reason}. Simulate the study to see it."
            )
            yield Omission(
                text, abs(change[0]), abs(change[1]), bool((change < 0).any()), notable=bool(shares.max() > ROUGH)
            )


def rough_curve(error: float) -> str:
    return (
        f"This F-N curve may be out by about {min(error, 9.99):.0%} in places. It is closer for fewer components, and "
        "for one correlation in place of a matrix."
    )


def study_omissions(risk: StudyRisk) -> Iterator[Omission]:
    """Those that hold for a simulation too."""
    yield from map(Omission, placeholders(risk))
    found: dict[str, Omission] = {}
    for integral, weight in risk.integrals.items():
        found |= {text: Omission(text) for text in _sharing_no_load(integral)}
        if beyond := _beyond_the_hazard(integral):
            before = found.get(beyond.text, Omission("", 0.0, 0.0))
            added = {
                name: getattr(before, name) + weight * getattr(beyond, name)
                for name in ("failure_probability", "incremental", "inundation_probability")
            }
            found[beyond.text] = beyond._replace(**added)
    yield from found.values()


@lru_cache(maxsize=128)
def _beyond_the_hazard(integral: Integral) -> Omission | None:
    """Loads beyond a hazard's last are taken at that load. At worst, they all bring the worst response and loss."""
    chain = [each.at_means.hazard for each in chain_of(integral)]
    first, compiled = chain[-1], integral.at_means
    last, width = first.loads[-1], np.ptp(first.loads) or 1.0
    if first.discrete or len(chain) > 3 or (aep := first.aep(np.array([[last]])).item()) < 1e-15:
        return None
    component = integral.sketch()
    here = compiled.hazard.loads[-1]
    reach = here + (np.ptp(compiled.hazard.loads) or 1.0) * np.r_[0, np.geomspace(0.01, 30, 12)]
    kinks = component.knots(component.curves, reach, smooth=True)[:, 0]
    kinks = np.unique(kinks[(kinks >= here) & (kinks <= reach[-1])])
    transforms = compiled.axes.used_by(component.curves)
    if len(chain) == 1 and not (kinks > here).any() and not any(c.open_ended for c in (*component.curves, *transforms)):
        return None
    furthest = kinks[-1] if len(kinks) and kinks[-1] > here and len(chain) == 1 else last + width
    loads = np.linspace(last, furthest, 9) if len(chain) > 1 else np.union1d(np.linspace(last, furthest, 9), kinks)
    nodes = Nodes(np.append(loads, furthest + 1e-9 * width)[:, None], np.ones((len(loads) + 1, 1)))
    for cascade in (each for each in chain[::-1] if isinstance(each, Cascade)):
        nodes = cascade.passed_on(nodes, lenient=True)
    at = component.at(nodes, lenient=True)

    def by_load(values: Array) -> Array:
        return (
            (at.mean(values) * nodes.weight)
            .reshape(*values.shape[:-3], len(loads) + 1, compiled.hazard.route_count)
            .sum(axis=-1)
        )

    totals, p = at.totals, by_load(at.p)
    worst = [by_load(each) for each in (totals.failure_probability, totals.incremental, totals.inundation_probability)]
    added = [aep * float(each.max() - each[0]) for each in worst]
    if not any(added):
        return None
    causes = []
    if added[0] or added[1]:
        gains = by_load(at.incremental if added[1] else at.adjusted)
        row = int((gains.max(axis=1) - gains[:, 0]).argmax())
        start = loads[max(int((p[row] > p[row, 0] * (1 + 1e-9)).argmax()) - 1, 0)]
        what = "only starts to fail beyond it" if not p[row, 0] else "goes on rising beyond it"
        where = f" (from {start:.6g})" * bool(not p[row, 0] and start > last)
        causes.append(f"{shown(compiled.model.modes[row].name)} {what}{where}")
    above_top = compiled.model.top is not None and worst[2][0] < 1 - 1e-9 and worst[2].max() > 1 - 1e-9
    causes += [f"the top, {compiled.model.top:.6g}, is not reached"] if above_top else []
    if not causes:
        return None
    text = (
        f"The {'upstream ' * (len(chain) > 1)}hazard curve of {shown(compiled.model.name)} ends at {last:.6g}, with an "
        f"AEP of {format_number(aep)}, but {', and '.join(causes)}. Extend the curve."
    )
    unseen = (added[0] or added[1]) and not p[row, 0] and (np.array(added[:2]) > 0.2 * integral.totals.of_failure).any()
    notable = bool(unseen or (above_top and added[2] > integral.totals.inundation_probability))
    return Omission(text, added[0], added[1], False, added[2], notable)


@lru_cache(maxsize=128)
def _sharing_no_load(integral: Integral) -> list[str]:
    """A table that lies wholly below the hazard's loads, or far above them, is probably on another datum or unit."""
    found = []
    for compiled in (each.at_means for each in chain_of(integral)):
        curves, reach_of = compiled.curves, cache(partial(_reach, compiled))
        for knots in knots_of([*curves, *compiled.axes.used_by(curves)]):
            if not knots.address or not isinstance(knots.axis, str) or not len(knots.values):
                continue
            reach, first, last = reach_of(knots.axis), knots.values.min(), knots.values.max()
            low, high = reach[0], reach[-1]
            above = first > high + (high - low) * (not compiled.hazard.discrete)
            if last < low and not compiled.hazard.discrete if knots.smooth else last < low or above:
                where = shown(knots.axis) if knots.axis else "loads"
                span = f"{low:.6g}" if low == high else f"{low:.6g} to {high:.6g}"
                found.append(
                    f'"{knots.address}" is given for {where} from {first:.6g} to {last:.6g}, but '
                    f"{shown(compiled.model.name)} only has {span}, so one end value is used throughout. Check their "
                    "units and datum."
                )
    return list(dict.fromkeys(found))


def _reach(compiled: Compiled, axis: str) -> Array:
    """The values that an axis takes, without the impossibly rare ends of a distribution's loads."""
    if axis != LOAD or not compiled.hazard.direct:
        return compiled.domain.edges(axis)
    loads = compiled.hazard.loads
    aep = compiled.hazard.aep(loads[:, None])[:, 0]
    return loads[max(int((aep < 1 - 1e-6).argmax()) - 1, 0) : int((aep > 1e-16).sum()) + 1]
