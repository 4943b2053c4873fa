"""Uncertainty: the risk in many realizations of the uncertain inputs."""

from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from damrisk_nb import model
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.engine.probability.sampling import TASK, Draws, Sampled, Sampling, Streams, counted
from damrisk_nb.engine.risk.integral import PARTITIONED
from damrisk_nb.engine.risk.study_risk import Solution, as_study, components_of, exceedance, settings_of
from damrisk_nb.model import limits
from damrisk_nb.model.errors import InputError, check_aep, one_of, shown
from damrisk_nb.model.guidelines import guideline_of
from damrisk_nb.model.numbers import format_number

from .checks import LIFE_LOSS, against_line, limits_of
from .diagnostics import COMPARED, MATTERS
from .mean_risk import cautions, error_of, raise_warnings
from .realizations import Batch, Plan, plan
from .result import ModeRisk, Risk, RiskType, html_summary, risk_of, words

if TYPE_CHECKING:
    from pandas import DataFrame

CURVES = 200  # realizations whose F-N curves are worked out
_FEW = 100  # realizations, below which their standard error says too little
_ROUGH = 0.02  # an error of integration that is worth a warning, beside the spread of the realizations


def simulate(
    study: model.Study | model.Component,
    realizations: int = 10_000,
    seed: int = 0,
    *,
    sampling: Sampling = "latin_hypercube",
    measure: str | None = None,
    intervention: bool | None = None,
    progress: Callable[[int, int], Any] | None = None,
    executor: Executor | None = None,
    warn: bool = True,
) -> "Simulation":
    """Draw every uncertain input, and work out the risk of each realization.

    The same study and seed give the same numbers, with or without an ``executor``. Each input's draws depend only on
    the seed and its address, so alternatives share them. ``progress(done, total)`` may raise to cancel.
    """
    study = as_study(study)
    streams = Streams(realizations, seed, sampling)
    total, count = streams.realizations, sum(len(component.modes) for component in study.components)
    if total * count > limits.MODE_REALIZATIONS:
        raise InputError(
            f"{total:,} realizations are too many for {count:,} modes. "
            f"Ask for at most {limits.MODE_REALIZATIONS // count:,}."
        )
    mean = Solution(study, Draws(), settings_of(study, measure, intervention), study.method)
    its_plan = plan(mean, streams)
    totals, modes, events, done = np.empty((6, total)), np.empty((count, 4, total)), Counter[str](), 0
    for batch in _batches(its_plan, executor):
        rows = slice(done, done := done + batch.totals.shape[1])
        totals[:, rows], modes[..., rows] = batch.totals, batch.modes
        events += batch.events
        if progress:
            progress(done, total)
    notes = [*its_plan.warnings, *counted(events, total)]
    if its_plan.error > _ROUGH:
        notes.append(
            f"The integration did not converge in some realizations: its error reaches about {its_plan.error:.0%}."
        )
    notes += _against_analysis(mean, totals)
    notes += cautions(mean, study.method, error_of(mean, study.method) if study.method in PARTITIONED else 0.0)
    names = [(component.name, mode.name) for component in study.components for mode in component.modes]
    if warn:
        raise_warnings(notes)
    return Simulation(
        study=study,
        realizations=total,
        seed=streams.seed,
        sampling=streams.sampling,
        measure=next(each for each in study.measures if each.name == its_plan.settings.measure),
        failure_probability=np.minimum(totals[0], 1),
        inundation_probability=np.minimum(totals[1], 1),
        risk=risk_of(totals),
        modes=tuple(ModeRisk(*name, *rows) for name, rows in zip(names, modes, strict=True)),
        warnings=tuple(notes),
        _plan=its_plan,
    )


def _against_analysis(mean: Solution, totals: Array) -> list[str]:
    """A warning where the realizations' mean is clearly not that of ``analyze``."""
    count, drawn = totals.shape[1], totals[[0, 2, 3]]
    if count < _FEW or not np.ptp(drawn, axis=1).any():
        return []
    means, at_means = drawn.mean(axis=1), mean.integral[0][[0, 2, 3]]
    gaps, noise = np.abs(means - at_means), 4 * drawn.std(axis=1) / np.sqrt(count)
    row = int(np.argmax(apart := (gaps > noise) * gaps / (np.minimum(means, at_means) + 1e-30)))
    return [
        f"The mean {list(COMPARED.values())[row]} of the realizations is {format_number(means[row])}, against "
        f"{format_number(at_means[row])} with each function at its mean. Risk is not linear in these inputs. "
        "Take the realizations' mean, once more of them no longer move it."
    ] * bool(apart[row] > MATTERS)


def _batches(its_plan: Plan, executor: Executor | None) -> Iterator[Batch]:
    total = its_plan.realizations
    if executor is None:
        yield from its_plan.batches(0, total)
        return
    futures = [executor.submit(its_plan.run, start, min(start + TASK, total)) for start in range(0, total, TASK)]
    try:
        for future in futures:
            yield from future.result()
    finally:
        for future in futures:
            future.cancel()


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """What ``simulate`` returns. Its arrays have an entry for each realization."""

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
    _kept: dict[str, list[tuple[Array, Array]]] = field(default_factory=dict, repr=False)

    @property
    def conditional_mean(self) -> Array:
        """The mean incremental loss in a year of failure."""
        return self.risk.incremental / np.where(self.failure_probability > 0, self.failure_probability, np.inf)

    @cached_property
    def inputs(self) -> "DataFrame":
        """The value drawn for each uncertain input; for a curve, the mean of its uncertain ordinates."""
        batches = []
        for draws in self._plan.streams().batches(TASK):
            for _ in components_of(self.study, draws, self._plan.settings):
                pass  # building a component draws its inputs
            batches.append(draws)
        return inputs_of(batches)

    def summary(self) -> "DataFrame":
        """The mean, its standard error, the standard deviation and percentiles. The standard error is that of plain
        Monte Carlo, which a Latin hypercube betters."""
        from pandas import DataFrame

        return DataFrame.from_dict(self._summary(), orient="index")

    def bounds(self, low: float = 5, high: float = 95) -> "DataFrame":
        """The f-N point of each unadjusted mode and of the total, with percentiles of f, N and their product."""
        from pandas import DataFrame

        from .frames import mode_labels, ratio

        check_percentiles(low, high)
        points = [
            (label, mode.component, mode.mode, False, *mode[4:])
            for mode, label in zip(self.modes, mode_labels(self.modes), strict=True)
        ]
        rows = []
        for *head, f, risk in [*points, ("Total", "", "", True, self.failure_probability, self.risk.incremental)]:
            n = risk[f > 0] / f[f > 0] if f.any() else [0]
            spread = [np.percentile(values, [low, high]) for values in (f, n, risk)]
            rows.append(
                (*head, f.mean(), ratio(risk.mean(), f.mean()), *spread[0], *spread[1], risk.mean(), *spread[2])
            )
        columns = (
            "label component mode total f n f_low f_high n_low n_high incremental incremental_low incremental_high"
        )
        return DataFrame(rows, columns=columns.split())

    def confidence(self, guideline: str | model.Guideline | None = None) -> dict[str, float]:
        """The share of realizations that exceed each of a guideline's limits, and ``"any"`` of them."""
        if self.measure != self.study.measures[0]:
            raise InputError(f'Guidelines apply to "{self.study.measures[0].name}". Simulate that measure.')
        chosen = guideline_of(self.study.guideline if guideline is None else guideline)
        over = {
            name: (self.risk.incremental if name == LIFE_LOSS else self.failure_probability) > limit * (1 + 1e-12)
            for name, limit in limits_of(chosen).items()
        }
        if not over:
            ratios = np.array([[against_line(each, line).ratio for line in chosen.lines] for each in self._solutions()])
            over = {line.name: column > 1 + 1e-12 for line, column in zip(chosen.lines, ratios.T, strict=True)}
        return {
            name: float(np.mean(flags)) for name, flags in {**over, "any": np.any(list(over.values()), axis=0)}.items()
        }

    def assurance(self, aep: float = 0.01) -> float:
        """The share of realizations whose annual probability of inundation is at most this."""
        check_aep(aep)
        return float(np.mean(self.inundation_probability <= aep * (1 + 1e-12)))

    def fn_band(self, risk: RiskType = "incremental", low: float = 5, high: float = 95) -> "DataFrame":
        """Percentiles of the F-N curve at each loss, from the first 200 realizations."""
        from pandas import DataFrame

        check_percentiles(low, high)
        one_of("risk", risk, Risk._fields)
        curves = list(self._curves(risk))
        losses, p = (np.concatenate(arrays) for arrays in zip(*curves, strict=True))
        n = np.empty(0)
        if len(losses):
            ends = np.quantile(losses, [1e-4, 1 - 1e-7], weights=losses * p, method="inverted_cdf")
            n = np.geomspace(ends[0] / 1.1, ends[1] * 1.1, 120)
        f = np.array([exceedance(*each, n) for each in curves])
        spread = np.percentile(f, [low, 50, high], axis=0).reshape(3, -1)
        return DataFrame({"n": n, "mean": f.mean(axis=0), "low": spread[0], "median": spread[1], "high": spread[2]})

    def to_dict(self) -> dict[str, Any]:
        """``"realizations"`` is what ``damrisk run --json`` prints under that key."""
        run = {"count": self.realizations, "seed": self.seed, "sampling": self.sampling}
        return {**run, "realizations": self._summary(), "warnings": list(self.warnings)}

    def _curves(self, risk: str) -> Iterator[tuple[Array, Array]]:
        """The first realizations' annual losses. Each takes a solution of its own, so a whole set is kept."""
        if risk in self._kept:
            yield from self._kept[risk]
            return
        curves = []
        for each in self._solutions():
            curves.append(each.annual_losses(risk))
            yield curves[-1]
        self._kept[risk] = curves

    def _solutions(self) -> Iterator[Solution]:
        streams = self._plan.streams()
        for at in range(min(self.realizations, CURVES)):
            yield Solution(
                self.study, Sampled(streams, at, at + 1), self._plan.settings, self.study.method, budget=20_000
            )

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


def inputs_of(batches: list[Sampled]) -> "DataFrame":
    from pandas import DataFrame

    columns = {key: np.concatenate([draws.inputs[key] for draws in batches]) for key in batches[0].inputs}
    return DataFrame(columns, index=range(sum(draws.size for draws in batches)))


def check_percentiles(low: float, high: float) -> None:
    if not 0 <= low <= high <= 100 or high <= 1:
        raise InputError(f"The percentiles are {shown(low)} and {shown(high)}. Give them as in 5 and 95.")
