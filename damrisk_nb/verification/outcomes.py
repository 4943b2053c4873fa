"""The outcomes of states and hypotheses in each simulated year."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..model import Cascade, Component, Hypothesis, InputError, State, Study
from ..model.errors import shown
from ..model.functions import nested
from .sampling import Array, Reader
from .structure import Copula, Events, Structure

Given = Mapping[str, str]


def by_outcome(
    states: Sequence[State | Hypothesis], reader: Reader, loads: Array, rng: np.random.Generator
) -> Iterator[tuple[Given, Array]]:
    """Each joint outcome that is drawn at some loads, and the years that have it."""
    if not states:
        yield reader.given, np.arange(len(loads))
        return
    rows, which = np.unique([reader.outcomes(each, loads, rng) for each in states], axis=1, return_inverse=True)
    for column, joint in enumerate(rows.T):
        drawn = {each.name: each.outcomes[row] for each, row in zip(states, joint, strict=True)}
        yield {**reader.given, **drawn}, np.flatnonzero(which.ravel() == column)


class ComponentYears:
    """Draws the states that a component's hazard reads, then the load, and then the other states at that load."""

    def __init__(self, reader: Reader, at_capacity: bool, own_draw: bool) -> None:
        self.reader, self._options, component = reader, (at_capacity, own_draw), reader.component
        self._before = component.states_in(component.hazard, "hazard")
        self._after = [state for state in component.states if state not in self._before]
        self._structures: dict[tuple[str, ...], Structure] = {}

    def _structure(self, given: Given) -> Structure:
        given = {state.name: state.outcomes[0] for state in self._after} | dict(given)
        if (key := tuple(given.values())) not in self._structures:
            self._structures[key] = Structure(replace(self.reader, given=given), *self._options)
        return self._structures[key]

    def simulate(self, u: Array, hypotheses: Given, rng: np.random.Generator) -> Events:
        every_year, by_mode = np.zeros((4, len(u))), np.zeros(len(self.reader.component.modes))
        for before, years in by_outcome(self._before, replace(self.reader, given=hypotheses), np.zeros(len(u)), rng):
            peaks = self._structure(before).loads(u[years], rng)
            years, peaks = years[~np.isnan(peaks)], peaks[~np.isnan(peaks)]
            for given, some in by_outcome(self._after, replace(self.reader, given=before), peaks, rng):
                *columns, counts = self._structure(given).events(peaks[some], rng)
                every_year[:, years[some]] = columns
                by_mode += counts
        return Events(every_year[0] > 0, every_year[1] > 0, every_year[2], every_year[3], by_mode)


def check_states(study: Study) -> None:
    """Refuse the states that are not simulated."""
    independent = Copula(study.system.dependence, len(study.components)).independent
    for component in study.components:
        cases = [(state, "it is continuous") for state in component.states if state.continuous]
        cases += [(state, "it belongs to an upstream dam") for state in _upstream_states(component)]
        if not independent:
            read = component.states_in(component.hazard, "hazard")
            cases += [(state, "it sets a hazard that is correlated with others") for state in read]
        for state, reason in cases:
            raise InputError(
                f"simulate_years cannot draw the state {shown(state.name)} of {shown(component.name)}, because "
                f"{reason}. Use analyze for this study."
            )


def _upstream_states(component: Component) -> Iterator[State]:
    for _, part, _ in nested(component.hazard, "hazard"):
        if isinstance(part, Cascade):
            yield from (*part.upstream.states, *_upstream_states(part.upstream))
