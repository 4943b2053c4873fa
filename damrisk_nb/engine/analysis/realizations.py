"""The work of a simulation: a plan of where to integrate, and batches of realizations evaluated on it."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.functions.curves import NONE, keys_of
from damrisk_nb.engine.functions.log import Log
from damrisk_nb.engine.functions.scope import Settings
from damrisk_nb.engine.functions.states import Outcomes, drawn_outcomes, hypothesis_key
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.probability.sampling import TASK, Sampled, Sampling, Streams
from damrisk_nb.engine.risk.compiled import compile_component
from damrisk_nb.engine.risk.component import Component
from damrisk_nb.engine.risk.study_risk import StudyRisk, settings_for
from damrisk_nb.engine.risk.totals import Totals, modes_in, totals_in
from damrisk_nb.model.addresses import item_address
from damrisk_nb.model.shared_draws import source_of

from .coupling import Coupling, coupling_for
from .diagnostics import refuse_endless, refuse_falling
from .grids import CLOSE, TOLERANCE, Grid, grid_for

_CELLS = 2**23  # numbers that a batch may hold at once


@dataclass
class Batch:
    rows: Array  # which realizations of the run
    totals: Totals
    modes: Array  # [modes, 4, realizations]
    events: Counter[str]


@dataclass(frozen=True, eq=False)
class Plan:
    """All that a worker needs. It holds no functions, so any executor can send it."""

    study: model.Study
    settings: Settings
    run: tuple[int, int, Sampling]  # the count of realizations, the seed and the sampling
    sources: Mapping[str, str]
    couplings: Mapping[Outcomes, Coupling]  # for each joint outcome of the hypotheses
    work: int  # numbers that one realization holds at once
    error: float  # relative, of the integration in the worst of a pilot's realizations
    warnings: tuple[str, ...]  # those that hold whatever is drawn

    def streams(self) -> Streams:
        return Streams(*self.run, self.sources)

    def compiled(self, start: int, stop: int, work: int = 0) -> Iterator[tuple[Sampled, Outcomes, list[Component]]]:
        """The components, for batches of realizations that each have one joint outcome of the hypotheses."""
        size = int(np.clip(_CELLS // max(work, self.work, 1), 1, TASK // 2))
        for task in self.streams().batches(TASK, start, stop):
            for outcomes, columns in drawn_outcomes(self.study.hypotheses, task):
                for at in range(0, len(columns), size):
                    draws = replace(task, rows=task.rows[columns[at : at + size]])
                    yield draws, outcomes, self.components(draws, outcomes)

    def components(self, draws: Sampled, outcomes: Outcomes) -> list[Component]:
        found = []
        for row, (each, grid) in enumerate(zip(self.study.components, self.couplings[outcomes].grids, strict=True)):
            address = item_address("", self.study, "components", row)
            found.append(
                grid.component(compile_component(each, address, draws, settings_for(each, self.settings, outcomes)))
            )
        return found

    def batches(self, start: int, stop: int) -> Iterator[Batch]:
        for draws, outcomes, components in self.compiled(start, stop):
            coupling, log = self.couplings[outcomes], Log()
            own, modes = np.zeros((len(Totals._fields), len(components), draws.size)), [np.zeros((0, 4, draws.size))]
            for row, (grid, component) in enumerate(zip(coupling.grids, components, strict=True)):
                log.include(component.compiled.scope.log)
                own[:, row] = totals_in(found := grid.totals(component, log))
                modes.append(np.stack(modes_in(found), axis=1))
            yield Batch(
                draws.rows, coupling.totals(components, Totals(*own)), np.concatenate(modes), log.counts(draws.size)
            )

    def task(self, start: int, stop: int) -> list[Batch]:
        return list(self.batches(start, stop))

    def inputs(self) -> dict[str, Array]:
        """The value drawn for each key. An input of one outcome of a hypothesis is drawn in every realization."""
        found: dict[str, list[Array]] = {}
        for draws in self.streams().batches(TASK):
            drawn = {hypothesis_key(each): np.zeros(draws.size) for each in self.study.hypotheses}
            for outcomes, columns in drawn_outcomes(self.study.hypotheses, draws):
                for values, (_, row) in zip(drawn.values(), outcomes, strict=True):
                    values[columns] = row + 1
            for outcomes in self._each_outcome_once():
                for component in self.components(draws, outcomes):
                    drawn = {**drawn, **component.compiled.scope.log.inputs, **drawn}
            for key, values in drawn.items():
                found.setdefault(key, []).append(values)
        return {key: np.concatenate(values) for key, values in found.items()}

    def _each_outcome_once(self) -> list[Outcomes]:
        """Enough joint outcomes for every component to meet each of its own."""
        seen: set[tuple[str, Outcomes]] = set()
        found = []
        for outcomes in self.couplings:
            own = {(each.name, settings_for(each, self.settings, outcomes).given) for each in self.study.components}
            found += [outcomes] * bool(own - seen)
            seen |= own
        return found


def plan(at_means: StudyRisk, streams: Streams) -> Plan:
    grids: dict[object, tuple[Grid, float]] = {}
    warnings: dict[str, None] = {}
    keys = NONE.union(map(hypothesis_key, at_means.study.hypotheses))
    components = at_means.study.components
    small = sum(len(each.modes) for each in components) <= 8 and not any(each.states for each in components)
    tolerance = CLOSE if small else TOLERANCE
    for integral in at_means.integrals:
        refuse_endless(integral)
        refuse_falling(integral)
        grids[integral], compiled = grid_for(integral, tolerance), integral.at_means
        warnings |= compiled.scope.log.warnings
        keys = keys.union(compiled.hazard.keys, keys_of([*compiled.curves, *compiled.axes.transforms.values()]))
        keys = keys.union(*(each.keys for each in compiled.states.levels.values()))
    couplings, error, work = {}, 0.0, 0
    for case in at_means.cases:
        coupling, its_error = coupling_for(case.system, case.integrals, [grids[each][0] for each in case.integrals])
        couplings[case.outcomes] = coupling
        error = max(error, its_error + max((grids[each][1] for each in case.integrals), default=0.0))
        built = [grid.component(each.at_means) for grid, each in zip(coupling.grids, case.integrals, strict=True)]
        work = max(work, coupling.work(built), *(8 * each.width for each in built))
    run = streams.realizations, streams.seed, streams.sampling
    return Plan(
        at_means.study, at_means.settings, run, _sources(at_means.study, keys), couplings, work, error, tuple(warnings)
    )


def _sources(study: model.Study, keys: Collection[str]) -> dict[str, str]:
    """The stream of each key that an alternative has moved. Two keys never share one, whatever the file says."""
    pairs = {pair[0]: pair[1] for pair in study.draws_from}
    sources = {key: source_of(key, pairs) for key in keys}
    uses = Counter(sources.values())
    return {key: source for key, source in sources.items() if source != key and uses[source] == 1}
