"""Which rule combines which failures: Reclamation's Risk Analysis Methodology, Appendix P, Table 1."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

from damrisk_nb.engine.risk.combining import unimodal_bounds
from damrisk_nb.model.errors import one_of
from damrisk_nb.model.functions import check_probability

Case = Literal["loadings", "modes", "segments", "foundation_segments", "dams"]
NARROW = 2.0  # section 3.3: bounds within about this factor are narrow enough to add

_WHY = {
    "loadings": "Static, flood and earthquake failures almost never fall in one year, so their probabilities and risks "
    "add. Where one load makes another worse, show that in the event tree.",
    "modes": "Modes under one load share it, so they are positively correlated by an unknown amount, and their union "
    "lies between the unimodal bounds.",
    "segments": "Segments of different height share the load, so their union lies between the unimodal bounds. Each "
    "has its own breach and loss, so their risks add.",
    "same_origin": "Foundations of one geologic origin tend to be weak together, so both the probability and the risk "
    "lie between the unimodal bounds.",
    "other_origin": "Foundations of different geologic origin fail for separate reasons, so their probabilities and "
    "risks add.",
    "dams": "Dams above one population are treated as the segments of one dam, after each has been analysed alone.",
}


class CombinationRule(NamedTuple):
    """``probability`` and ``risk`` are each ``"add"`` or ``"bounds"``. ``bounds`` are of the probabilities given."""

    probability: str
    risk: str
    reason: str
    bounds: tuple[float, float] | None = None


def combination_rule(
    case: Case, probabilities: Sequence[float] = (), *, similar_consequences: bool = True, same_origin: bool = True
) -> CombinationRule:
    """Whether to add probabilities and risks or to keep their unimodal bounds, and why.

    Parameters
    ----------
    case : {"loadings", "modes", "segments", "foundation_segments", "dams"}
        What is being combined.
    probabilities : list of float, optional
        Their probabilities of failure. Bounds that are within a factor of 2 then become "add".
    similar_consequences : bool
        For modes: whether their losses are alike.
    same_origin : bool
        For foundation segments: whether they have one geologic origin.

    Returns
    -------
    CombinationRule
        Its `probability` and `risk` are each "add" or "bounds", and `reason` says why.

    References
    ----------
    Reclamation, Risk Analysis Methodology, Appendix P, Table 1 and section 3.3.

    Examples
    --------
    >>> dr.combination_rule("modes").probability, dr.combination_rule("modes", [0.1, 0.001]).probability
    ('bounds', 'add')
    """
    one_of("case", case, get_args(Case))
    for row, p in enumerate(probabilities):
        check_probability(p, ("probabilities", row))
    key = case if case != "foundation_segments" else "same_origin" if same_origin else "other_origin"
    reason = _WHY[key]
    probability = "add" if key in ("loadings", "other_origin") else "bounds"
    risk = "bounds" if key == "same_origin" or (key == "modes" and similar_consequences) else "add"
    if key == "modes":
        reason += (
            " With similar losses, the risk has bounds too."
            if similar_consequences
            else " With different losses, the risks add."
        )
    if not len(probabilities):
        return CombinationRule(probability, risk, reason)
    lower, upper = map(float, unimodal_bounds(probabilities))
    if probability == "bounds" and upper <= NARROW * lower and sum(probabilities) <= min(NARROW * lower, 1):
        probability = risk = "add"
        reason += (
            f" Here the bounds, {lower:.3g} and {upper:.3g}, are within a factor of {NARROW:g}: narrow enough to add."
        )
    elif probability == "bounds":
        reason += f" Here they are {lower:.3g} and {upper:.3g}, against a sum of {sum(probabilities):.3g}: keep them."
    return CombinationRule(probability, risk, reason, (lower, upper))
