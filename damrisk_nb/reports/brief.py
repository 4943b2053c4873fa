"""Everything that a briefing says about one study. Each part is worked out when it is first asked for."""

from __future__ import annotations

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.engine.analysis.simulation import CURVES, Simulation, simulate
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.methods.alternatives import case_of, compare, has_intervention
from damrisk_nb.methods.verdict import verdict
from damrisk_nb.model.addresses import split
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.study import Study

from . import assumptions, choices, findings

if TYPE_CHECKING:
    import pandas as pd

    from damrisk_nb.methods.sensitivity import Sensitivity

REALIZATIONS = 10_000
INPUTS_TRIED = 60  # for tipping points; each costs about ten analyses
PATIENCE = 20  # seconds of this thread's CPU, after which no further input is tried
SLIDERS = 3
MODES_PLOTTED = 8  # more cannot be labelled so that they read at a glance
_FEW = 10
_LARGEST_LOSS = 12  # as a power of ten


class Brief:
    """The first screen's words are ready at once; the rest may take seconds."""

    def __init__(self, study: Study, realizations: int = REALIZATIONS, seed: int = 0) -> None:
        if not isinstance(study, Study):
            raise InputError(f"A briefing takes a Study, but was given {shown(study)}. Open a file with load first.")
        self.study, self.realizations, self.seed = study, realizations, seed
        self._thread = threading.local()
        self.result = analyze(study, warn=False)
        self.verdict = verdict(self.result)
        self.guideline = self.verdict.guideline
        self.standing = findings.standing(self.result, self.verdict)
        self.figures = findings.figures(self.result, self.guideline)
        self.drivers = findings.drivers(self.result, self.guideline)
        self.shares = findings.shares(self.result, self.guideline)
        self.alternative_notes = {alternative.name: alternative.notes for alternative in study.alternatives}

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

    @property
    def case(self) -> str:
        """Which estimate is shown."""
        intervention = f", {'with' if self.study.intervention else 'without'} intervention"
        return f"Mean estimate{intervention if has_intervention(self.study) else ''}."

    @property
    def basis(self) -> list[str]:
        return list(assumptions.basis(self.result, self.other_case, self.guideline))

    @property
    def record(self) -> dict[str, str]:
        return assumptions.record(self.study, self._trials, self.seed)

    @cached_property
    def _trials(self) -> int:
        """The realizations asked for; or just a few, where no case has a range and all would be alike."""
        few = min(self.realizations, _FEW)
        names = (each.name for each in self.study.alternatives if each.name not in self._faults)
        for case in chain([self.study], map(self.study.alternative, names)):
            runs = simulate(case, few, self.seed, warn=False)
            if len(runs.inputs.columns) or np.ptp(runs.risk.total) or np.ptp(runs.failure_probability):
                return self.realizations
        return few

    @cached_property
    def runs(self) -> Simulation:
        return simulate(self.study, self._trials, self.seed, progress=self._progress, warn=False)

    @cached_property
    def sureness(self) -> tuple[findings.Finding, float | None]:
        return findings.sureness(self.runs, self.verdict)

    @property
    def uncertain(self) -> bool:
        return self.sureness[1] is not None

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys([*self.result.warnings, *self.runs.warnings]))

    @cached_property
    def _faults(self) -> dict[str, str]:
        faults = {}
        for alternative in self.study.alternatives:
            try:
                case_of(self.study, alternative.name)
            except InputError as error:
                faults[alternative.name] = str(error)
        return faults

    @property
    def broken_alternatives(self) -> list[str]:
        return [f"Left out. {fault}" for fault in self._faults.values()]

    def compared(self, realizations: int) -> pd.DataFrame:
        sound = [alternative for alternative in self.study.alternatives if alternative.name not in self._faults]
        study = self.study.replace(alternatives=sound)
        return compare(study, realizations=realizations, seed=self.seed, progress=self._progress, warn=False)

    @cached_property
    def comparison(self) -> pd.DataFrame:
        return self.compared(self._trials)

    @cached_property
    def _sensitivity(self) -> Sensitivity:
        from damrisk_nb.methods.sensitivity import Sensitivity

        return Sensitivity(self.study)

    @cached_property
    def swings(self) -> pd.DataFrame:
        """The risk at each end of the analyst's what-if inputs."""
        return self._sensitivity.swings(self.study.what_if)

    @cached_property
    def _tried(self) -> list[str]:
        """The addresses of the inputs, or of those whose mode or component carries most of the risk."""
        quantity = findings.driving_quantity(self.result, self.guideline)
        carried: defaultdict[tuple[str, ...], float] = defaultdict(float)
        for mode in self.result.modes:
            for place in (mode[:1], mode[:2]):
                carried[place] += getattr(mode, quantity)

        def weight(address: str) -> float:
            steps = tuple(split(address))
            return carried.get(steps[:2], carried.get(steps[:1], math.inf))  # the system's own inputs bear on it all

        return sorted((each.address for each in self._sensitivity.inputs), key=weight, reverse=True)[:INPUTS_TRIED]

    def _for_each_input(self, work: Callable[[str], object]) -> list[str]:
        """Those reached, one at a time so that it can be followed and stopped. The sensitivity keeps the work."""
        deadline = time.thread_time() + PATIENCE
        for done, address in enumerate(self._tried):
            if done and time.thread_time() >= deadline:
                return self._tried[:done]
            self._progress(done, len(self._tried))
            work(address)
        return self._tried

    @cached_property
    def sliders(self) -> list[str]:
        """The analyst's what-if inputs, or else the few that swing the risk most."""
        if self.study.what_if:
            return list(self.study.what_if)
        reached = self._for_each_input(lambda address: self._sensitivity.ranked([address]))
        return [each.address for each in self._sensitivity.ranked(reached)[:SLIDERS]]

    @cached_property
    def tipping_points(self) -> pd.DataFrame:
        sensitivity = self._sensitivity
        points = sensitivity.tipping_points(self._for_each_input(sensitivity.tipping_point))
        inputs = [sensitivity.input(address) for address in points["address"]]
        return points.assign(**{key: [getattr(each, key) for each in inputs] for key in ("kind", "unit")})

    @cached_property
    def turning(self) -> tuple[findings.Finding, list[choices.Turn]]:
        points = self.tipping_points
        return choices.turning(self.result, self.verdict, points, len(self._sensitivity.inputs) - len(points))

    @cached_property
    def loss_chances(self) -> list[tuple[float, float]]:
        """The annual chance of losing 1, 10, 100 or more lives, up to the first that the study does not reach."""
        # At their means, losses of 40 to 150 would never reach 100. So the realizations' curves are averaged.
        counts = 10.0 ** np.arange(_LARGEST_LOSS + 1)
        curves: list[np.ndarray] = []
        risk = "incremental"
        for loss, p in self.runs._curves(risk) if self.uncertain else [self.result._solution.annual_losses(risk)]:
            self._progress(len(curves), CURVES)
            curves.append((loss >= counts[:, None] * (1 - 1e-12)) @ p)
        chances = np.mean(curves, axis=0)
        if self.uncertain and (sampled := self.runs.failure_probability[: len(curves)].mean()):
            chances *= self.result.failure_probability / sampled  # so few realizations miss the mean a little
        return list(zip(counts.tolist(), chances.tolist(), strict=True))[: np.count_nonzero(chances) + 1][-6:]

    @cached_property
    def line_finding(self) -> str:
        lines = self.guideline.lines
        return findings.curve_against_line(findings.line_verdict(self.result, self.guideline)) if lines else ""

    @property
    def modes_unplotted(self) -> int:
        return max(0, len(self.result.modes) - MODES_PLOTTED)

    def points_chart(self, sampled: bool) -> Any:
        from damrisk_nb import charts

        # Bars on the total alone, and every point at the mean that the words give, not at the trials' mean.
        points = self.result.fn_points()
        if sampled and self.uncertain:
            points = points.join(self.runs.bounds()[["f_low", "f_high", "n_low", "n_high"]].tail(1))
        by_chance = findings.driving_quantity(self.result, self.guideline) == "failure_probability"
        size = (points["f"] if by_chance else points["f"] * points["n"])[~points["total"]]
        points = points.drop(size.nsmallest(self.modes_unplotted).index)
        return charts.fn(points, guideline=self.guideline, width=470, height=400)

    def curve_chart(self) -> Any:
        from damrisk_nb import charts

        cases: Any = self.runs if self.uncertain else self.result
        if self.uncertain and self.guideline.lines:  # the verdict is on the first of these
            cases = {"Inputs at their means": self.result, "Trials": self.runs}
        return charts.fn_curve(cases, width=420, height=300)
