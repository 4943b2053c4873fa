"""A study or a component inside chosen outcomes of its states and hypotheses."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from .components import Component
from .errors import one_of
from .states import Hypothesis, State
from .study import Study

_Whole = TypeVar("_Whole", Study, Component)
_Part = TypeVar("_Part", State, Hypothesis)


def given(whole: _Whole, outcomes: Mapping[str, str]) -> _Whole:
    """A copy in which each named discrete state or hypothesis is certain to have that outcome."""
    components: Sequence[Component] = whole.components if isinstance(whole, Study) else [whole]
    hypotheses: Sequence[Hypothesis] = whole.hypotheses if isinstance(whole, Study) else ()
    known = [*(each.name for each in hypotheses), *(s.name for c in components for s in c.states if s.outcomes)]
    for name in outcomes:
        one_of("state", name, known)
    changed = [each.replace(states=[_certain(state, outcomes) for state in each.states]) for each in components]
    if isinstance(whole, Component):
        return changed[0]
    return whole.replace(components=changed, hypotheses=[_certain(each, outcomes) for each in hypotheses])


def _certain(part: _Part, outcomes: Mapping[str, str]) -> _Part:
    if part.name not in outcomes or not part.outcomes:
        return part
    outcome = one_of("outcome", outcomes[part.name], part.outcomes)
    return part.replace(p=[float(each == outcome) for each in part.outcomes])
