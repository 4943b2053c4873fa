"""Uncertainty: the risk in many realizations of the uncertain inputs."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.functions.log import counted
from damrisk_nb.engine.numerics.arrays import Array, ratio
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.probability.sampling import TASK, Sampling, Streams
from damrisk_nb.engine.risk.load_ranges import PARTITIONED
from damrisk_nb.engine.risk.study_risk import StudyRisk, as_study, settings_of
from damrisk_nb.engine.risk.totals import Totals
from damrisk_nb.model import limits
from damrisk_nb.model.errors import InputError, RiskWarning, check_aep, check_percentiles, one_of, shown
from damrisk_nb.model.guidelines import guideline_of
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.study import Intervention

from .bands import fn_curves, worst_against
from .checks import INDIVIDUAL_RISK, LIFE_LOSS, individual_risk, limits_of
from .diagnostics import cautions, partition_error
from .display import html_summary, words
from .mean_risk import raise_warnings
from .omissions import study_omissions
from .realizations import Batch, Plan, plan
from .result import ModeRisk, Risk, RiskType, risk_of

if TYPE_CHECKING:
    from pandas import DataFrame

_FEW = 100  # realizations, below which their standard error says too little
_ROUGH = 0.005  # a realization's relative error that is worth a warning
_APART = 0.02  # the same, for the gap between their mean and that of ``analyze``
_MAIN = ("annual failure probability", "incremental risk", "background risk")


def simulate(
    study: model.Study | model.Component,
    realizations: int = 10_000,
    seed: int = 0,
    *,
    sampling: Sampling = "latin_hypercube",
    measure: str | None = None,
    intervention: Intervention | None = None,
    progress: Callable[[int, int], Any] | None = None,
    executor: Executor | None = None,
    warn: bool = True,
) -> Simulation:
    """Draw every uncertain input and hypothesis, and work out the risk of each realization.

    The same study and seed give the same numbers, with or without an ``executor``. An alternative shares the draws of
    its base, so their difference is not noise.

    Parameters
    ----------
    study : Study or Component
        What to simulate.
    realizations : int
        How many to draw, up to a million.
    seed : int
        Chooses the draws.
    sampling : {"latin_hypercube", "monte_carlo"}
        How the percentiles are drawn.
    measure : str, optional
        The name of the kind of loss. The default is the study's first.
    intervention : bool, "first_phase" or "second_phase", optional
        Which intervention is credited. The default is the study's own choice.
    progress : callable, optional
        Called as ``progress(done, total)``. It may raise, to cancel.
    executor : concurrent.futures.Executor, optional
        Shares the work among processes.
    warn : bool
        Whether the warnings are also raised as ``RiskWarning``.

    Returns
    -------
    Simulation
        Each realization is within 0.5% of its converged value, or a warning says that it is not.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter I-5, Uncertainty.

    Examples
    --------
    >>> runs = dr.simulate(dr.example(), realizations=500, seed=1)
    >>> runs.failure_probability.shape
    (500,)
    """
    study = as_study(study)
    streams = Streams(realizations, seed, sampling)
    total, count = streams.realizations, sum(len(component.modes) for component in study.components)
    if total * count > limits.MODE_REALIZATIONS:
        raise InputError(
            f"{total:,} realizations are too many for {count:,} modes. "
            f"Ask for at most {limits.MODE_REALIZATIONS // count:,}."
        )
    mean = StudyRisk(study, "mean", settings_of(study, measure, intervention), study.method)
    its_plan = plan(mean, streams)
    rows, modes, events, done = np.empty((len(Totals._fields), total)), np.empty((count, 4, total)), Counter[str](), 0
    for batch in _batches(its_plan, executor):
        rows[:, batch.rows], modes[..., batch.rows] = batch.totals, batch.modes
        events += batch.events
        done += len(batch.rows)
        if progress:
            progress(done, total)
    totals, notes = Totals(*rows), [*its_plan.warnings, *counted(events, total)]
    if its_plan.error > _ROUGH:
        notes.append(
            f"The integration did not converge in some realizations: its error reaches about {its_plan.error:.1%}."
        )
    notes += _against_analysis(mean, totals)
    notes += cautions(mean, partition_error(mean) if study.method in PARTITIONED else 0.0)
    notes = list(dict.fromkeys([*notes, *(each.text for each in study_omissions(mean) if each.notable)]))
    names = [(component.name, mode.name) for component in study.components for mode in component.modes]
    if warn:
        raise_warnings(notes)
    return Simulation(
        study=study,
        realizations=total,
        seed=streams.seed,
        sampling=streams.sampling,
        measure=next(each for each in study.measures if each.name == its_plan.settings.measure),
        failure_probability=np.minimum(totals.failure_probability, 1),
        inundation_probability=np.minimum(totals.inundation_probability, 1),
        risk=risk_of(totals, np.asarray),
        modes=tuple(ModeRisk(*name, *own) for name, own in zip(names, modes, strict=True)),
        warnings=tuple(notes),
        _plan=its_plan,
    )


def _against_analysis(mean: StudyRisk, totals: Totals) -> list[str]:
    """A warning where the realizations' mean is clearly not that of ``analyze``."""
    drawn = totals.main
    if drawn.shape[1] < _FEW or not np.ptp(drawn, axis=1).any():
        return []
    means, expected = drawn.mean(axis=1), mean.totals.main
    gaps, noise = np.abs(means - expected), 4 * drawn.std(axis=1) / np.sqrt(drawn.shape[1])
    row = int(np.argmax(apart := (gaps > noise) * gaps / (np.minimum(means, expected) + 1e-30)))
    return [
        f"The mean {_MAIN[row]} of the realizations is {format_number(means[row])}, against "
        f"{format_number(expected[row])} with analyze. Either rare realizations carry the mean, or the conventions of "
        "analyze move it. Take the realizations' mean, once more of them no longer change it."
    ] * bool(apart[row] > _APART)


def _batches(its_plan: Plan, executor: Executor | None) -> Iterator[Batch]:
    total = its_plan.run[0]
    if executor is None:
        yield from its_plan.batches(0, total)
        return
    futures = [executor.submit(its_plan.task, start, min(start + TASK, total)) for start in range(0, total, TASK)]
    try:
        for future in futures:
            yield from future.result()
    finally:
        for future in futures:
            future.cancel()


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """The risk in many realizations, as `simulate` returns it. Its parameters are its attributes.

    Parameters
    ----------
    study : Study
        What was simulated.
    realizations, seed, sampling, measure
        The choices that it was simulated with.
    failure_probability, inundation_probability : array
        The annual probabilities in each realization.
    risk : Risk
        The five risks in each realization, in the measure's unit a year.
    modes : tuple of ModeRisk
        Each mode's part in each realization.
    warnings : tuple of str
        What the analyst should know about it.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter A-8, Combining and Portraying Risks.

    Examples
    --------
    >>> runs = dr.simulate(dr.example(), realizations=100)
    >>> runs.risk.incremental.shape
    (100,)
    """

    study: model.Study
    realizations: int
    seed: int
    sampling: Sampling
    measure: model.Measure
    failure_probability: Array
    inundation_probability: Array
    risk: Risk[Array]
    modes: tuple[ModeRisk[Array], ...]
    warnings: tuple[str, ...]
    _plan: Plan = field(repr=False)
    _kept: dict[Any, Any] = field(default_factory=dict, repr=False)

    @property
    def conditional_mean(self) -> Array:
        """The mean incremental loss in a year of failure."""
        return self.risk.incremental / np.where(self.failure_probability > 0, self.failure_probability, np.inf)

    @cached_property
    def inputs(self) -> DataFrame:
        """The value drawn for each uncertain input; for a curve, the mean of its uncertain ordinates; and for a
        hypothesis, the number of its outcome."""
        from pandas import DataFrame

        return DataFrame(self._plan.inputs(), index=range(self.realizations))

    @property
    def individual_risk(self) -> Array | None:
        """The annual chance that the most exposed person dies; None unless some mode has a ``fatality_rate``."""
        return individual_risk(self.study, (mode.failure_probability for mode in self.modes))

    def summary(self) -> DataFrame:
        """The mean, its standard error, the standard deviation and percentiles.

        The standard error is that of plain Monte Carlo, which a Latin hypercube betters.

        Returns
        -------
        pandas.DataFrame
            A row for the annual failure probability, and one for each risk.

        Examples
        --------
        >>> runs = dr.simulate(dr.example(), realizations=100)
        >>> runs.summary().columns.tolist()
        ['mean', 'sd', 'standard_error', 'p05', 'p50', 'p95']
        """
        from pandas import DataFrame

        return DataFrame.from_dict(self._summary(), orient="index")

    def bounds(self, low: float = 5, high: float = 95, *, deviations: float | None = None) -> DataFrame:
        """The f-N point of each unadjusted mode and of the total, with percentiles of f, N and their product.

        Parameters
        ----------
        low, high : float
            The percentiles of the band, in percent.
        deviations : float, optional
            Puts the bounds that many standard deviations either side of the mean instead, and not below 0 (Best
            Practices, A-8.16).

        Returns
        -------
        pandas.DataFrame
            ``f`` is annual, and ``n`` is in the measure's unit.

        Examples
        --------
        >>> runs = dr.simulate(dr.example(), realizations=100)
        >>> runs.bounds()["label"].iloc[-1]
        'Total'
        """
        from pandas import DataFrame

        from .frames import mode_labels

        check_percentiles(low, high)
        if deviations is not None and not deviations > 0:
            raise InputError(f"deviations is {shown(deviations)}. Give a number above 0, such as 1.")

        def ends(values: Array) -> Array:
            if deviations is None:
                return np.percentile(values, [low, high])
            return np.maximum(values.mean() + deviations * values.std(ddof=len(values) > 1) * np.array([-1, 1]), 0)

        points = [
            (label, mode.component, mode.mode, False, *mode[4:])
            for mode, label in zip(self.modes, mode_labels(self.modes), strict=True)
        ]
        rows = []
        for *head, f, risk in [*points, ("Total", "", "", True, self.failure_probability, self.risk.incremental)]:
            n = risk[f > 0] / f[f > 0] if f.any() else np.zeros(1)
            spread = [ends(values) for values in (f, n, risk)]
            rows.append(
                (*head, f.mean(), ratio(risk.mean(), f.mean()), *spread[0], *spread[1], risk.mean(), *spread[2])
            )
        columns = (
            "label component mode total f n f_low f_high n_low n_high incremental incremental_low incremental_high"
        )
        return DataFrame(rows, columns=columns.split())

    def ratios(self, guideline: str | model.Guideline | None = None) -> dict[str, Array]:
        """Each realization's value over each of a guideline's limits.

        Parameters
        ----------
        guideline : str or Guideline, optional
            A preset's name or a guideline. The default is the study's own.

        Returns
        -------
        dict
            An array for each limit, by its name. A ratio above 1 exceeds the limit.

        Examples
        --------
        >>> runs = dr.simulate(dr.example(), realizations=100)
        >>> runs.ratios()["Annualized life loss"].shape
        (100,)
        """
        if self.measure != self.study.measures[0]:
            raise InputError(f'Guidelines apply to "{self.study.measures[0].name}". Simulate that measure.')
        chosen = guideline_of(self.study.guideline if guideline is None else guideline)
        found = {
            name: (self.risk.incremental if name == LIFE_LOSS else self.failure_probability) / limit
            for name, limit in limits_of(chosen).items()
        }
        for line in () if found else chosen.lines:
            if line not in self._kept:
                self._kept[line] = np.resize(self._of_first(worst_against(self._plan, line)), self.realizations)
            found[line.name] = self._kept[line]
        if chosen.individual_risk and self.individual_risk is not None:
            found[INDIVIDUAL_RISK] = self.individual_risk / chosen.individual_risk
        return found

    def confidence(self, guideline: str | model.Guideline | None = None) -> dict[str, float]:
        """The share of realizations that exceed each of a guideline's limits, and ``"any"`` of them.

        Parameters
        ----------
        guideline : str or Guideline, optional
            A preset's name or a guideline. The default is the study's own.

        Returns
        -------
        dict
            A share from 0 to 1 for each limit, by its name.

        Examples
        --------
        >>> runs = dr.simulate(dr.example(), realizations=100)
        >>> 0 < runs.confidence()["any"] <= 1
        True
        """
        over = {name: ratios > 1 + 1e-12 for name, ratios in self.ratios(guideline).items()}
        return {
            name: float(np.mean(flags)) for name, flags in {**over, "any": np.any(list(over.values()), axis=0)}.items()
        }

    def assurance(self, aep: float = 0.01) -> float:
        """The share of realizations whose annual probability of inundation is at most this.

        It warns that the share is not settled where what the study leaves out could change it.

        Parameters
        ----------
        aep : float
            The target annual probability of inundation.

        Returns
        -------
        float
            A share from 0 to 1.

        Examples
        --------
        >>> runs = dr.simulate(dr.example(), realizations=100)
        >>> runs.assurance(0.01)
        1.0
        """
        check_aep(aep)
        within = self.inundation_probability <= aep * (1 + 1e-12)
        for each in study_omissions(StudyRisk(self.study, "mean", self._plan.settings, self.study.method)):
            if each.either_way or (self.inundation_probability[within] + each.inundation_probability > aep).any():
                warnings.warn(f"This assurance is not settled. {each.text}", RiskWarning, stacklevel=2)
        return float(np.mean(within))

    def fn_band(self, risk: RiskType = "incremental", low: float = 5, high: float = 95) -> DataFrame:
        """The mean and percentiles of the realizations' F-N curves, at each loss.

        Parameters
        ----------
        risk : {"incremental", "background", "total", "failure", "non_failure"}
            Which loss is counted.
        low, high : float
            The percentiles of the band, in percent.

        Returns
        -------
        pandas.DataFrame
            Annual probabilities of a loss of ``n`` or more.

        Examples
        --------
        >>> runs = dr.simulate(dr.example(), realizations=100)
        >>> runs.fn_band().columns.tolist()
        ['n', 'mean', 'low', 'median', 'high']
        """
        from pandas import DataFrame

        check_percentiles(low, high)
        if one_of("risk", risk, Risk._fields) not in self._kept:
            self._kept[risk] = fn_curves(self._plan, risk)
        n, f = self._kept[risk]
        spread = np.percentile(self._of_first(f), [low, 50, high], axis=1).reshape(3, -1)
        return DataFrame({"n": n, "mean": f.mean(axis=1), "low": spread[0], "median": spread[1], "high": spread[2]})

    def _of_first(self, values: Array) -> Array:
        if values.shape[-1] < self.realizations:
            text = f"Each F-N curve of this system is costly, so only the first {values.shape[-1]:,} are used."
            warnings.warn(text, RiskWarning, stacklevel=3)
        return values

    def to_dict(self) -> dict[str, Any]:
        """The summary, with the count, the seed and the warnings, ready for JSON.

        Returns
        -------
        dict
            Its entry ``"realizations"`` is what ``damrisk run --json`` prints under that key.

        Examples
        --------
        >>> runs = dr.simulate(dr.example(), realizations=100)
        >>> runs.to_dict()["count"]
        100
        """
        run = {"count": self.realizations, "seed": self.seed, "sampling": self.sampling}
        return {**run, "realizations": self._summary(), "warnings": list(self.warnings)}

    def _summary(self) -> dict[str, dict[str, float]]:
        found = {}
        for name, values in {"failure_probability": self.failure_probability, **self.risk._asdict()}.items():
            sd = float(values.std(ddof=1)) if np.ptp(values) > 0 else 0.0
            percentiles = dict(zip(("p05", "p50", "p95"), np.percentile(values, [5, 50, 95]).tolist(), strict=True))
            found[name] = {
                "mean": float(values.mean()),
                "sd": sd,
                "standard_error": sd / len(values) ** 0.5,
                **percentiles,
            }
        return found

    def _headline(self) -> tuple[str, list[list[str]]]:
        rows = [["", "Mean", "5%", "50%", "95%"]]
        for name, row in self._summary().items():
            label = "Annual failure probability" if name == "failure_probability" else f"{words(name)} risk"
            rows.append([label, *(format_number(row[column]) for column in ("mean", "p05", "p50", "p95"))])
        return f"{self.study.name}: {self.realizations:,} realizations, seed {self.seed}", rows

    def __repr__(self) -> str:
        title, rows = self._headline()
        return "\n".join([title, *(f"  {row[0]:28}" + "".join(f"{cell:>10}" for cell in row[1:]) for row in rows)])

    def _repr_html_(self) -> str:
        title, rows = self._headline()
        return html_summary(title, [rows], self.warnings)
