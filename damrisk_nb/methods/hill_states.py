"""A component inside one outcome of each of its states, where alone its modes are independent given the load."""

import re
from collections.abc import Mapping, Sequence

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.model import conditioning
from damrisk_nb.model.base import as_number
from damrisk_nb.model.components import Component, Mode, all_functions
from damrisk_nb.model.errors import InputError, shown, suggest
from damrisk_nb.model.functions import Loads, Table
from damrisk_nb.model.gates import Parallel
from damrisk_nb.model.numbers import format_exact, parse_number
from damrisk_nb.model.states import ByState, Hypothesis, State
from damrisk_nb.model.study import Study

Given = Mapping[str, str | float]  # an outcome for each discrete state and hypothesis, and a level for each other state
Condition = State | Hypothesis


def conditions_of(component: Component, study: Study | None) -> list[Condition]:
    """The component's states, and the study's hypotheses that it reads."""
    read = {function.state for _, function, _ in all_functions(component) if isinstance(function, ByState)}
    return [*component.states, *(each for each in (study.hypotheses if study else ()) if each.name in read)]


def check_given(component: Component, conditions: Sequence[Condition], given: Given) -> None:
    """There is an outcome or a level for each condition, and for nothing else."""
    names = [each.name for each in conditions]
    for name in given:
        if name not in names:
            raise InputError(f"{shown(component.name)} has no state {shown(name)}. {suggest(name, names)}")
    for each in conditions:
        if each.name not in given:
            wanted = f"one of {', '.join(each.outcomes)}" if each.outcomes else "a level"
            raise InputError(
                f"The modes of {shown(component.name)} share {shown(each.name)}, so the adjustment is made inside one "
                f"of its outcomes. In given, choose {wanted}."
            )
        if not each.outcomes:
            as_number(given[each.name])
        elif given[each.name] not in each.outcomes:
            outcome = given[each.name]
            raise InputError(f"{shown(each.name)} has no outcome {shown(outcome)}. {suggest(outcome, each.outcomes)}")


def made_certain(component: Component, given: Given) -> Component:
    """The component with each of its states always at its given outcome or level."""
    outcomes = {state.name: str(given[state.name]) for state in component.states if state.outcomes}
    return conditioning.given(component.replace(states=_at_levels(component.states, given)), outcomes)


def outcome_chances(component: Component, study: Study | None, given: Given, loads: Sequence[float]) -> list[float]:
    """The probability that every discrete state has its given outcome, at each of some rising loads."""
    discrete = [state for state in component.states if state.outcomes]
    if not discrete:
        return [1.0] * len(loads)
    holds = Parallel(functions=[ByState(state=state.name, functions=_indicator(state, given)) for state in discrete])
    probe = Component(
        name=component.name,
        hazard=Loads(x=loads, p=[1 / len(loads)] * len(loads)),
        modes=[Mode(name="The outcomes hold", response=holds, consequence=1)],
        transforms=component.transforms,
        states=_at_levels(component.states, given),
    )
    return analyze(alone_in(study, probe, given), warn=False).by_range["response"].tolist()


def alone_in(study: Study | None, component: Component, given: Given) -> Study | Component:
    """A component with its study's settings, and with the given hypotheses taken as true."""
    if study is None:
        return component
    read = [each for each in study.hypotheses if each.name in given]
    alone = Study(
        name=study.name,
        components=[component],
        measures=study.measures,
        intervention=study.intervention,
        hypotheses=read,
    )
    return conditioning.given(alone, {each.name: str(given[each.name]) for each in read})


def name_inside(component: str, conditions: Sequence[Condition], given: Given) -> str:
    """A worksheet's name, such as "Earthquake (Pool: High; Power: Lost)"."""
    outcomes = "; ".join(f"{each.name}: {_outcome_text(given[each.name])}" for each in conditions)
    return f"{component} ({outcomes})" if conditions else component


def given_by_name(name: str, component: str, conditions: Sequence[Condition]) -> dict[str, str | float] | None:
    """What `name_inside` was given, or nothing if the name is not one of this component's."""
    choices = ["|".join(map(re.escape, each.outcomes)) or r"-?\d+(?:\.\d+)?(?:E-?\d+)?" for each in conditions]
    outcomes = "; ".join(f"{re.escape(each.name)}: ({one})" for each, one in zip(conditions, choices, strict=True))
    found = re.fullmatch(re.escape(component) + (rf" \({outcomes}\)" if conditions else ""), name)
    if not found:
        return None
    pairs = zip(conditions, found.groups(), strict=True)
    return {each.name: text if each.outcomes else parse_number(text) for each, text in pairs}


def describe_inside(conditions: Sequence[Condition]) -> str:
    """What a worksheet's totals mean inside these conditions."""
    discrete = [each.name for each in conditions if isinstance(each, State) and each.outcomes]
    assumed = [each.name for each in conditions if each.name not in discrete]
    sentences = []
    if discrete:
        sentences.append(
            f"Each load's probability includes the chance of this outcome of {' and '.join(discrete)}, so these "
            "totals are one part of the component's, and the other outcomes add the rest."
        )
    if assumed:
        sentences.append(
            f"{' and '.join(assumed)} {'are' if assumed[1:] else 'is'} taken as certain, so the totals hold only if "
            "that is so, and are not the component's."
        )
    return " ".join(sentences)


def _at_levels(states: Sequence[State], given: Given) -> list[State]:
    """Each continuous state held at its level. A table needs two levels, and what lies beyond its ends sits at them."""

    def held(level: float) -> Table:
        return Table(x=[level, level + 1e-12 * (abs(level) or 1)], y=[0.5, 0.5])

    return [each if each.outcomes else each.replace(exceedance=held(float(given[each.name]))) for each in states]


def _indicator(condition: Condition, given: Given) -> list[float]:
    return [float(outcome == given[condition.name]) for outcome in condition.outcomes]


def _outcome_text(outcome: str | float) -> str:
    return outcome if isinstance(outcome, str) else format_exact(outcome)
