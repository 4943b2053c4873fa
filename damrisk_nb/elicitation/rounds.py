"""Each revealed round as the team saw it: the estimates, the pools under the weights of the time, and what it chose."""

from typing import Literal, NamedTuple

from .entries import Estimate
from .pooling import Pool, all_pools
from .questions import Question
from .state import Acceptance, Person, Topic

Fate = Literal["", "accepted", "replaced", "withdrawn"]


class ShownPool(NamedTuple):
    """``pool`` may be the reason why there is none. Only a linear pool has ``weights``, by estimator."""

    method: str
    pool: Pool | str
    weights: dict[str, float]
    fate: Fate = ""


class ShownRound(NamedTuple):
    number: int
    question: Question
    estimates: list[Estimate]
    pools: list[ShownPool]


def shown_rounds(topic: Topic) -> list[ShownRound]:
    rounds = []
    for number, one in enumerate(topic.rounds, 1):
        if one.question is None:
            continue
        estimates = [answer.estimate for answer in topic.standing(number).values()]
        pools = _pools(estimates, one.weights)
        for accepted in topic.acceptances:
            if accepted.decision.round == number:
                chosen = _accepted_pool(accepted, estimates)
                same = [row for row, seen in enumerate(pools) if seen[:3] == chosen[:3]]
                row = same[0] if same else len(pools)
                pools[row : row + 1] = [chosen._replace(fate=_fate(topic, accepted))]
        rounds.append(ShownRound(number, one.question, estimates, pools))
    return rounds


def is_as_accepted(topic: Topic, pool: Pool | str | None) -> bool:
    """Whether a pool is the one in the study."""
    decision = topic.accepted.decision if topic.accepted else None
    return bool(decision and isinstance(pool, Pool) and (pool.method, pool.value) == (decision.method, decision.value))


def _pools(estimates: list[Estimate], weights: dict[Person, float]) -> list[ShownPool]:
    answered = {estimate.estimator for estimate in estimates if not estimate.abstains}
    by_name = {person.name: weight for person, weight in weights.items() if person.name in answered}
    pools = all_pools(estimates, by_name).items()
    return [ShownPool(method, pool, by_name if method == "linear" else {}) for method, pool in pools]


def _accepted_pool(accepted: Acceptance, estimates: list[Estimate]) -> ShownPool:
    """The value that the decision keeps, which is what counts even if pooling has changed since."""
    from damrisk_nb.engine.probability.distributions import mean  # slow to import

    decision = accepted.decision
    again = next((seen for seen in _pools(estimates, accepted.weights) if seen.method == decision.method), None)
    if again and isinstance(again.pool, Pool) and again.pool.value == decision.value:
        return again
    pool = Pool(decision.method, *decision.numbers, float(mean(decision.value)), decision.value)
    return ShownPool(decision.method, pool, again.weights if again else {})


def _fate(topic: Topic, accepted: Acceptance) -> Fate:
    if accepted is topic.accepted:
        return "accepted"
    return "withdrawn" if accepted is topic.acceptances[-1] else "replaced"
