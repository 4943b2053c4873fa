"""The probabilities of a state's outcomes, and of a hypothesis's."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from scipy.special import ndtr

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.probability import distributions
from damrisk_nb.engine.probability.sampling import Sampled
from damrisk_nb.model.addresses import join
from damrisk_nb.model.functions import FunctionOrValue
from damrisk_nb.model.trees import REMAINDER

from .averaging import averaged
from .curves import Conditions, Curve, constant, keys_of, several
from .responses import probability
from .scope import PROBABILITY, Place, Scope
from .trees import summing_to_one

Outcomes = tuple[tuple[str, int], ...]  # a row for each hypothesis, by name


def state_address(state: model.State, scope: Scope) -> str:
    return join(scope.address, "states", state.name)


def outcome_probabilities(state: model.State, scope: Scope) -> Sequence[Curve]:
    """A curve for each outcome of a discrete state. They sum to 1."""
    address = state_address(state, scope)

    def build(other: Scope) -> list[Curve]:
        def entered(row: int, p: FunctionOrValue | str) -> Curve:
            place = Place(at := join(address, "p", str(row + 1)), at)
            return constant(distributions.mean(p)) if isinstance(p, str) else probability(p, place, other)

        given = [None if p == REMAINDER else entered(row, p) for row, p in enumerate(state.p)]
        curves = [curve for curve in given if curve]

        def compute(at: Conditions) -> list[Array]:
            log = None if at.lenient else at.log if at.values else other.log
            p = [curve and curve.at(at) for curve in given]
            found = summing_to_one(p, f'the probabilities of "{address}"', bool(keys_of(curves)), other, log)  # type: ignore[arg-type]
            return found if None in given else [each / sum(found) for each in found]

        return several(compute, len(given), curves, limited=keys_of(curves) if len(curves) > 1 else frozenset())

    return averaged(build, scope)


def beliefs(hypothesis: model.Hypothesis) -> Array:
    """The probability of each outcome. One that is itself uncertain counts at its mean."""
    p = np.array([0.0 if each == REMAINDER else distributions.mean(each, *PROBABILITY) for each in hypothesis.p])  # type: ignore[arg-type]
    p += np.array([each == REMAINDER for each in hypothesis.p]) * max(1 - p.sum(), 0)
    return p / p.sum()


def joint_outcomes(hypotheses: Sequence[model.Hypothesis], best: bool = False) -> Iterator[tuple[float, Outcomes]]:
    """Each possible joint outcome with its probability; or for a best estimate, only the likeliest."""
    choices = [
        [(1.0, int(p.argmax()))] if best else [(each, row) for row, each in enumerate(p) if each]
        for p in map(beliefs, hypotheses)
    ]
    for chosen in product(*choices):
        rows = tuple((hypothesis.name, row) for hypothesis, (_, row) in zip(hypotheses, chosen, strict=True))
        yield float(np.prod([p for p, _ in chosen])), rows


def hypothesis_key(hypothesis: model.Hypothesis) -> str:
    return join("hypotheses", hypothesis.name)


def drawn_outcomes(hypotheses: Sequence[model.Hypothesis], draws: Sampled) -> Iterator[tuple[Outcomes, Array]]:
    """Each joint outcome that was drawn, and the columns that drew it."""
    rows = [
        np.searchsorted(np.cumsum(beliefs(h))[:-1], ndtr(draws.deviates(hypothesis_key(h))), "right")
        for h in hypotheses
    ]
    if not rows:
        yield (), np.arange(draws.size)
        return
    joint, which = np.unique(rows, axis=1, return_inverse=True)
    for row, outcome in enumerate(joint.T.tolist()):
        yield tuple(zip((h.name for h in hypotheses), outcome, strict=True)), np.flatnonzero(which.ravel() == row)
