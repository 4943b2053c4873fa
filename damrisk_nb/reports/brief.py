"""Everything that a briefing says about one study. Each part is worked out when it is first asked for."""

from __future__ import annotations

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.engine.analysis.simulation import Simulation, simulate
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.methods.alternatives import Cases, case_of, has_intervention, unspread_costs
from damrisk_nb.methods.drivers import deciding_output, mode_shares
from damrisk_nb.methods.information import FEWEST_REALIZATIONS, information_table
from damrisk_nb.methods.staging import Staging
from damrisk_nb.methods.sureness import FEW, has_ranges, large_losses, risk_varies, sureness_of
from damrisk_nb.methods.verdict import counts_lives
from damrisk_nb.model.addresses import split
from damrisk_nb.model.errors import InputError, shown, study_remedy
from damrisk_nb.model.study import Study

from . import assumptions, findings, turning
from .words import INTERVENTION

if TYPE_CHECKING:
    import pandas as pd

    from damrisk_nb.methods.sensitivity import Sensitivity

REALIZATIONS = 10_000
INPUTS_TRIED = 250  # for tipping points
MANY_INPUTS, UNRANGED_TRIED = 100, 16  # in a study of many inputs, few of those that have no range are tried
BAND_REALIZATIONS = 2_000  # enough to draw the F-N curve's band
SECONDS_FOR_INPUTS = 20  # of this thread's processor time, after which no further input is tried
SLIDERS = 3
MODES_PLOTTED = 8  # more cannot be labelled so that they read at a glance


class Brief:
    """The first screen's words are ready at once; the rest may take seconds."""

    def __init__(self, study: Study, realizations: int = REALIZATIONS, seed: int = 0) -> None:
        if not isinstance(study, Study):
            raise InputError(f"A briefing takes a Study, but was given {shown(study)}. {study_remedy(study)}")
        self.study, self.realizations, self.seed = study, realizations, seed
        self._thread = threading.local()
        self._faults = dict(_faults(study))
        sound = [each for each in study.alternatives if each.name not in self._faults]
        self._cases = Cases(study.replace(alternatives=sound) if self._faults else study, seed=seed)
        self.result, self.verdict = self._cases.case().result, self._cases.case().verdict
        self.guideline = self.verdict.guideline
        self.of_lives, self.words = counts_lives(self.result.measure), findings.loss_words(self.result.measure)
        self.standing = findings.standing(self.result, self.verdict)
        self.figures = findings.figures(self.result, self.guideline)
        self.drivers = findings.drivers(self.result, self.verdict)
        self.shares = findings.shares(self.result, self.verdict)

    @contextmanager
    def following(self, progress: Callable[[int, int], object]) -> Iterator[None]:
        """In this block and thread, ``progress(done, total)`` hears of the slow parts, and may raise to stop one."""
        self._thread.progress = progress
        try:
            yield
        finally:
            del self._thread.progress

    def _progress(self, done: int, total: int) -> None:
        if hasattr(self._thread, "progress"):
            self._thread.progress(done, total)

    @cached_property
    def other_case(self) -> Result | None:
        """Without intervention, if the study counts on it; with it, if not."""
        if not has_intervention(self.study):
            return None
        return analyze(self.study, intervention=not self.study.intervention, warn=False)

    @cached_property
    def case(self) -> str:
        """Which estimate is shown."""
        counted = f", {INTERVENTION[self.study.intervention]}" if has_intervention(self.study) else ""
        return f"Mean estimate{counted}."

    @property
    def basis(self) -> list[str]:
        return list(assumptions.basis(self.result, self.other_case, self.guideline))

    @cached_property
    def record(self) -> dict[str, str]:
        return assumptions.record(self.study, self.sampled_cases.realizations, self.seed)

    @property
    def cases(self) -> Cases:
        """The study and those of its alternatives that can be applied."""
        return self._cases

    @cached_property
    def sampled_cases(self) -> Cases:
        """The cases, with the realizations asked for; or just a few, where no case has a range."""
        ranged = any(has_ranges(self._cases.case(name).study, self.seed) for name in self._cases.names)
        self._cases.realizations = self.realizations if ranged else min(self.realizations, FEW)
        return self._cases

    @cached_property
    def runs(self) -> Simulation:
        return self.sampled_cases.runs(progress=self._progress)

    @cached_property
    def sureness(self) -> tuple[findings.Finding, float | None]:
        sure = sureness_of(self.runs, self.result, self.verdict)
        return findings.sureness(sure, self.runs.realizations, self.result, self.verdict)

    @property
    def uncertain(self) -> bool:
        return risk_varies(self.runs)

    def cautions(self, sampled: bool = True) -> list[str]:
        """The warnings, apart from those that the answer already gives as doubts."""
        given = [*self.result.warnings, *(self.runs.warnings if sampled else ())]
        return [text for text in dict.fromkeys(given) if text not in self.verdict.doubts]

    @property
    def faults(self) -> list[str]:
        """What keeps an alternative, or its cost, out of the comparison."""
        return [f"Left out. {fault}" for fault in self._faults.values()] + unspread_costs(self.study)

    @cached_property
    def comparison(self) -> pd.DataFrame:
        return self.sampled_cases.table(sampled=True, progress=self._progress)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """The order in which to build the alternatives."""
        return Staging([self._cases.study]).table()

    @cached_property
    def information(self) -> pd.DataFrame | None:
        """The value of information, where the trials say how sure the verdict is."""
        if self.sureness[1] is None or self.runs.realizations < FEWEST_REALIZATIONS:
            return None
        table = information_table(self.runs, self.sampled_cases)
        return table if len(table) else None

    @cached_property
    def _sensitivity(self) -> Sensitivity:
        from damrisk_nb.methods.sensitivity import Sensitivity
        from damrisk_nb.methods.sensitivity.one_way import result_of

        found = Sensitivity(self._cases.study, output=deciding_output(self.result, self.verdict))
        result_of(found, known=self.result)
        return found

    @cached_property
    def what_if(self) -> tuple[pd.DataFrame, list[str]]:
        """The total that decides at each end of the analyst's what-if inputs, and why any is left out."""
        addresses, faults = [], []
        for address in self.study.what_if:
            try:
                addresses.append(self._sensitivity.input(address).address)
            except InputError as error:
                faults.append(f"One what-if input is left out. {error}")
        return self._in_plain_words(self._sensitivity.swings(addresses)), faults

    @cached_property
    def _tried(self) -> list[str]:
        """The addresses of the inputs, those whose mode or component carries most of the risk first."""
        carried: defaultdict[tuple[str, ...], float] = defaultdict(float)
        for mode in self.result.modes:
            carried[mode.component,] = carried[mode.component, mode.mode] = 0.0
        for part in mode_shares(self.result, self.verdict):
            carried[part.component,] += part.share
            carried[part.component, part.mode] += part.share

        def weight(address: str) -> float:
            steps = tuple(split(address))
            return carried.get(steps[:2], carried.get(steps[:1], math.inf))  # the system's own inputs bear on it all

        inputs = sorted(self._sensitivity.inputs, key=lambda each: weight(each.address), reverse=True)
        unranged = [each.address for each in inputs if not each.stated]
        skipped = set(unranged[UNRANGED_TRIED:] if len(inputs) > MANY_INPUTS else ())
        return [each.address for each in inputs if each.address not in skipped][:INPUTS_TRIED]

    def _for_each_input(self, work: Callable[[str], object]) -> list[str]:
        """Those reached, one at a time so that it can be followed and stopped. The sensitivity keeps the work."""
        deadline = time.thread_time() + SECONDS_FOR_INPUTS
        for done, address in enumerate(self._tried):
            if done and time.thread_time() >= deadline:
                return self._tried[:done]
            self._progress(done, len(self._tried))
            work(address)
        return self._tried

    @cached_property
    def sliders(self) -> list[str]:
        """The analyst's what-if inputs, or else the few that swing the deciding risk most."""
        if self.study.what_if:
            return list(self.study.what_if)
        reached = self._for_each_input(lambda address: self._sensitivity.ranked([address]))
        return [each.address for each in self._sensitivity.ranked(reached)[:SLIDERS]]

    @cached_property
    def tipping_points(self) -> pd.DataFrame:
        sensitivity = self._sensitivity
        return self._in_plain_words(sensitivity.tipping_points(self._for_each_input(sensitivity.tipping_point)))

    def _in_plain_words(self, table: pd.DataFrame) -> pd.DataFrame:
        inputs = [self._sensitivity.input(address) for address in table["address"]]
        fields = {"label": "plain_label", "kind": "kind", "unit": "unit"}
        return table.assign(**{column: [getattr(each, field) for each in inputs] for column, field in fields.items()})

    @cached_property
    def turning(self) -> tuple[findings.Finding, list[turning.Turn]]:
        if found := turning.without_turning(self.verdict):
            return found, []
        points = self.tipping_points
        return turning.turning(self.result, self.verdict, points, len(self._sensitivity.inputs) - len(points))

    @cached_property
    def loss_chances(self) -> list[tuple[float, float]]:
        return large_losses(self.result)

    @property
    def modes_unplotted(self) -> int:
        return max(0, len(self.result.modes) - MODES_PLOTTED)

    def points_chart(self, sampled: bool) -> Any:
        from damrisk_nb import charts

        if not self.of_lives:  # the result names the axis, and brings no guideline
            return charts.fn(self.result, modes=not self.modes_unplotted, width=470, height=400)
        # Bars on the total alone, and every point at the mean that the words give, not at the trials' mean.
        points = self.result.fn_points()
        if sampled and self.uncertain:
            points = points.join(self.runs.bounds()[["f_low", "f_high", "n_low", "n_high"]].tail(1))
        largest = [part.label for part in mode_shares(self.result, self.verdict)[:MODES_PLOTTED]]
        if self.modes_unplotted:
            points = points[points["total"] | points["label"].isin(largest)]
        return charts.fn(points, guideline=self.guideline, width=470, height=400)

    def curve_chart(self) -> Any:
        from damrisk_nb import charts

        cases: Any = self.result
        if self.uncertain:
            cases = simulate(self.study, min(self.realizations, BAND_REALIZATIONS), self.seed, warn=False)
        if self.uncertain and self.guideline.lines:  # the verdict is on the first of these
            cases = {"Mean estimate": self.result, "Trials": cases}
        return charts.fn_curve(cases, width=420, height=300)


def _faults(study: Study) -> Iterator[tuple[str, str]]:
    for alternative in study.alternatives:
        try:
            case_of(study, alternative.name)
        except InputError as error:
            yield alternative.name, str(error)
