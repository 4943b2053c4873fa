"""Where a mean risk would mislead: it does not exist, or an input's mean does not stand for the input."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

import numpy as np

from damrisk_nb.engine.functions.curves import keys_of
from damrisk_nb.engine.functions.parametric import LARGEST
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.quadrature import Rule, adapt
from damrisk_nb.engine.probability.sampling import Averaging
from damrisk_nb.engine.risk.cascade import Cascade
from damrisk_nb.engine.risk.component import BACKGROUND, FAILURE, INCREMENTAL, REPLACED, Component
from damrisk_nb.engine.risk.integral import PARTITIONED, Solved
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import format_number

MATTERS = 0.02  # a relative difference between two means that is worth a warning
BEYOND_BELIEF = 1e20  # a loss, in any unit
COMPARED = {FAILURE: "annual failure probability", INCREMENTAL: "incremental risk", BACKGROUND: "background risk"}
_RULE = Rule(points=5, tolerance=1e-3, split=4, added_panels=150)


def refuse_endless(solved: Solved) -> None:
    """Refuse a loss without a limit, where the risk rests on its far tail: the sum would only show where it was cut."""
    component = solved.component
    if not component.context.unbounded:
        return
    x, weights = component.hazard.nodes(solved.panels.low, solved.panels.high, 5)
    risks = np.abs([weights * row for row in component.integrand(component.at(x))[INCREMENTAL : BACKGROUND + 1]])
    for address, curve in component.context.unbounded.items():
        far = (curve.at(x) > BEYOND_BELIEF) | ((x >= LARGEST / 2) & (curve.at(x) > curve.at(x / 2)))
        if ((risks * far).sum(axis=1) > 1e-3 * risks.sum(axis=1)).any():
            raise InputError(
                f'The loss "{address}" has no mean that can be worked out: it grows without limit, and the tail of '
                "the hazard or of its own parameters is too heavy. Give it a limit (a line's max, or a table), or "
                "use a lighter tail."
            )


def overlooked(solved: Solved) -> Iterator[str]:
    """A warning if the mean risk moves when averaged over uncertain transforms and links, as ``simulate`` does."""
    component = solved.component
    totals, inputs = solved.integral[0], {}
    if totals[REPLACED] > totals[INCREMENTAL] / 4:
        words = "the uncertain losses, of which one can fall below the non-failure loss"
        inputs = dict.fromkeys(keys_of([component.non_failure, *component.losses]), words)
    if not component.draws.at_means or not (inputs := inputs | _curved(component)):
        return
    if inputs.keys() & component.context.nonlinear:  # the mean curves are already averaged over some of them
        found = _mean_over(inputs.keys() | component.context.nonlinear, solved)
    else:  # as a ratio, in which what the rough sums leave out cancels
        plain, found = (_mean_over(keys, solved) for keys in ((), inputs))
        found *= np.divide(totals[:3], plain, out=np.ones(3), where=plain > 0)
    gaps = {row: abs(found[row] - totals[row]) / (min(found[row], totals[row]) + 1e-30) for row in COMPARED}
    if gaps[row := max(gaps, key=gaps.__getitem__)] > MATTERS:
        yield (
            f'The {COMPARED[row]} of "{component.model.name}" is {format_number(totals[row])} with each function '
            f"at its mean, but about {format_number(found[row])} when it is averaged over "
            f"{_listed(inputs.values())}. Take the mean from a simulation."
        )


def _listed(words: Iterable[str]) -> str:
    names = list(dict.fromkeys(words))
    return " and ".join(names[:3]) + " and others" * (len(names) > 3)


def _curved(component: Component) -> dict[str, str]:
    """The keys in which risk is not linear, such as those of transforms and of links between roles, in words."""
    hazard, found = component.hazard, dict(component.context.curved)
    transforms = list(component.context.axes.items())
    responses, losses = (its.curve for its in component.responses), (component.non_failure, *component.losses)
    for key, uses in Counter([*hazard.curve.keys, *keys_of(responses), *keys_of(losses)]).items():
        if uses > 1:
            found[key] = f'the link "{key.split("/")[1]}"'
    if isinstance(hazard, Cascade):
        found |= _curved(hazard.upstream)
        transforms += zip(("no_breach", "breach"), hazard.routes, strict=True)
    found |= {key: f'the uncertain transform "{name}"' for name, curve in transforms for key in curve.keys}
    return dict(sorted(found.items()))


def _mean_over(keys: Collection[str], solved: Solved) -> Array:
    """The first totals, to about 1%, averaged over some keys."""
    mean, draws = solved.component, Averaging(keys, 256, 1 + min(0.5, 1.5 / max(len(keys), 1)))
    draws.sampled = True  # so that, as in a simulation, copulas and competing modes are worked out more roughly
    component = Component(mean.model, mean.address, draws, mean.settings)
    component.candidates = mean.candidates
    if solved.method in PARTITIONED:
        return draws.mean(component.totals(solved.ranges.nodes(component.hazard, solved.method))[:3, :, 0])[:, 0]
    edges = mean.edges()

    def estimate(low: Array, high: Array) -> Array:
        return draws.weights @ component.totals(component.hazard.nodes(low, high, _RULE.points), len(low))[:3]

    found = estimate(edges[:-1], edges[1:]) if mean.hazard.discrete else adapt(estimate, edges, _RULE).values
    return found.sum(axis=-1)
