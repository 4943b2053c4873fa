"""Risk by brute force: simulate years one by one, and count.

It follows Algorithms 1 to 5 of Verification of the RMC-TotalRisk Software, and A-8.14 of Best Practices in Dam and
Levee Safety Risk Analysis. It shares no combining or integration code with ``analyze``, so each checks the other.
"""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..model import Component, InputError, RiskWarning, Study
from ..model.errors import shown, suggest
from ..model.study import Intervention
from .outcomes import ComponentYears, Given, by_outcome, check_states
from .sampling import Array, Reader
from .structure import Copula, combined

if TYPE_CHECKING:
    import pandas as pd

_MOST_YEARS = 10**10
_FEW_FAILURES = 100


class Risks(NamedTuple):
    incremental: float
    background: float
    total: float
    failure: float
    non_failure: float


_QUANTITIES = ("failure_probability", "inundation_probability", *Risks._fields)


@dataclass(frozen=True, eq=False)
class Years:
    """The means over simulated years. ``standard_error`` has an entry for both probabilities and each risk."""

    study: Study = field(repr=False)
    years: int
    seed: int
    breach_at: str
    failure_probability: float
    inundation_probability: float
    risk: Risks
    standard_error: Mapping[str, float] = field(repr=False)
    warnings: tuple[str, ...]
    _by_mode: Array = field(repr=False)
    _counts: Array = field(repr=False)  # of each risk's losses, by their first three figures

    def summary(self) -> "pd.DataFrame":
        """The mean and standard error of each quantity."""
        import pandas as pd

        means = [self.failure_probability, self.inundation_probability, *self.risk]
        return pd.DataFrame({"mean": means, "standard_error": self.standard_error.values()}, index=_QUANTITIES)

    def standard_errors_from(self, result: Any) -> dict[str, float]:
        """How far each quantity lies above that of a result from ``analyze``, in its own standard errors."""
        ours, theirs = ([each.failure_probability, each.inundation_probability, *each.risk] for each in (self, result))
        # Where every year failed, or none, the years show no spread, but the result's probability implies one.
        least = [(p * (1 - p) / self.years) ** 0.5 for p in theirs[:2]] + [0.0] * len(Risks._fields)
        rows = zip(self.standard_error.items(), ours, theirs, least, strict=True)
        return {name: (a - b) / max(error or floor, 1e-12 * max(theirs), 1e-300) for (name, error), a, b, floor in rows}

    @property
    def by_mode(self) -> "pd.DataFrame":
        """The share of years in which each mode failed. Modes that fail together share the year equally."""
        import pandas as pd

        names = [(component.name, mode.name) for component in self.study.components for mode in component.modes]
        return pd.DataFrame(names, columns=["component", "mode"]).assign(failure_probability=self._by_mode / self.years)

    def fn_curve(self, risk: str = "incremental") -> "pd.DataFrame":
        """The share ``f`` of years with a loss of ``n`` or more, and its standard error, at losses of three figures."""
        import pandas as pd

        if risk not in Risks._fields:
            raise InputError(f"{shown(risk)} is not a kind of risk. {suggest(risk, Risks._fields)}")
        counts = self._counts[Risks._fields.index(risk), 1:]
        f = np.cumsum(counts[::-1])[::-1][counts > 0] / self.years
        return pd.DataFrame({"n": _levels()[counts > 0], "f": f, "standard_error": np.sqrt(f * (1 - f) / self.years)})

    def _repr_html_(self) -> str:
        table = self.summary().rename(index=_in_words, columns=_in_words).to_html(float_format="{:.4g}".format)
        return f"<p>{self.years:,} simulated years, with each breach at the {self.breach_at}</p>{table}"


def _in_words(name: str) -> str:
    return name.replace("non_", "non-").replace("_", " ").capitalize() + " risk" * (name in Risks._fields)


@cache
def _levels() -> Array:
    return np.array([float(f"{digits}e{power}") for power in range(-11, 14) for digits in range(100, 1000)])


def simulate_years(
    study: Study | Component,
    years: int = 1_000_000,
    seed: int = 0,
    *,
    breach_at: str = "peak",
    tolerance: float | None = None,
    measure: str | None = None,
    intervention: Intervention | None = None,
    progress: Callable[[int, int], Any] | None = None,
    warn: bool = True,
) -> Years:
    """Draw each year's hypotheses, states, load, capacities and exposure, and count the losses.

    Every function is at its mean inputs, so the result tends to that of ``analyze(study, estimate="mean_inputs")``.
    Releases without a breach are not counted.

    Parameters
    ----------
    study : Study or Component
        What to simulate. A continuous state is refused, as is a state of an upstream dam or of a correlated hazard.
    years : int
        How many years to draw. About 100 over the annual failure probability give a standard error of 10%.
    seed : int
        Chooses the draws.
    breach_at : {"peak", "capacity"}
        With ``"capacity"``, a mode's loss is read at the load that broke it and not at the year's peak. A probability
        that is there at any load, however low, keeps the peak's loss.
    tolerance : float, optional
        Sampling stops once the total risk's 95% interval is within this share of it (HEC-FDA's rule).
    measure : str, optional
        The name of the kind of loss. The default is the study's first.
    intervention : bool, "first_phase" or "second_phase", optional
        Which intervention is credited. The default is the study's own choice.
    progress : callable, optional
        Called as ``progress(done, total)``. It may raise, to cancel.
    warn : bool
        Whether the warnings are also raised as ``RiskWarning``.

    Returns
    -------
    Years
        Both annual probabilities and the five risks, with their standard errors.

    References
    ----------
    Verification of the RMC-TotalRisk Software, Algorithms 1 to 5.

    Examples
    --------
    >>> from damrisk_nb.verification import risk_test
    >>> years = dr.simulate_years(risk_test(1), 100_000, seed=1)
    >>> round(years.failure_probability, 2)
    0.07
    """
    study = Study(name=study.name, components=[study]) if isinstance(study, Component) else study
    _check(study, years, seed, breach_at, tolerance)
    check_states(study)
    measures = [each.name for each in study.measures]
    if measure is not None and measure not in measures:
        raise InputError(f"{shown(measure)} is not one of the study's measures. {suggest(measure, measures)}")
    settings = study.intervention if intervention is None else intervention, measure or measures[0]
    hazards = Copula(study.system.dependence, len(study.components))
    readers = [
        Reader(component, *settings, settings[1] == measures[0], study.hypotheses) for component in study.components
    ]
    structures = [ComponentYears(reader, breach_at == "capacity", hazards.independent) for reader in readers]
    widest = max(len(structures), *(len(component.modes) for component in study.components))
    batch = min(10_000 if tolerance else 50_000, 2**20 // widest)

    rng, done, settled, by_mode = np.random.default_rng(seed), 0, False, 0.0
    sums, counts = np.zeros((2, len(_QUANTITIES))), np.zeros((len(Risks._fields), len(_levels()) + 1), dtype=np.int64)
    while done < years and not settled:
        draws = hazards.draw(rng, min(batch, int(years) - done))
        cases = [
            _system(structures, study.system.consequences, draws[:, some], given, rng)
            for given, some in by_outcome(study.hypotheses, readers[0], np.zeros(draws.shape[1]), rng)
        ]
        rows, modes = np.hstack([each for each, _ in cases]), np.sum([each for _, each in cases], axis=0)
        done, by_mode = done + rows.shape[1], by_mode + modes
        sums += rows.sum(axis=1), (rows**2).sum(axis=1)
        for count, losses in zip(counts, rows[2:], strict=True):
            levels = np.searchsorted(_levels(), np.sort(losses[losses > 0]) * (1 + 1e-9), side="right")
            count += np.bincount(levels, minlength=len(count))
        means = sums[0] / done
        errors = np.sqrt(np.maximum(sums[1] / done - means**2, 0) / max(done - 1, 1))
        total = _QUANTITIES.index("total")
        settled = bool(tolerance and means[total] > 0 and 1.96 * errors[total] <= tolerance * means[total])
        if progress:
            progress(done, int(years))

    notes = []
    if sums[0, 0] < _FEW_FAILURES and any(component.modes for component in study.components):
        notes.append(
            f"Only {sums[0, 0]:.0f} of {done:,} simulated years had a failure, too few to trust the risks or their "
            "standard errors. Simulate more years, or use analyze."
        )
    if tolerance and not settled:
        notes.append(f"After {done:,} years the total risk is not yet within the tolerance of {shown(tolerance)}.")
    for note in notes if warn else ():
        warnings.warn(note, RiskWarning, stacklevel=2)
    failure, inundation, *risks = means.tolist()
    standard_error = dict(zip(_QUANTITIES, errors.tolist(), strict=True))
    found = failure, inundation, Risks(*risks), standard_error, tuple(notes), np.asarray(by_mode), counts
    return Years(study, done, seed, breach_at, *found)


def _system(
    structures: list[ComponentYears], rule: str, draws: Array, given: Given, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Each of the quantities in each year (Algorithm 4), and each mode's count of failures."""
    *columns, by_mode = zip(
        *(each.simulate(u, given, rng) for each, u in zip(structures, draws, strict=True)), strict=True
    )
    failed, flooded, loss, non_failure = map(np.array, columns)
    failure, survivors = combined(rule, loss, failed), combined(rule, non_failure, ~failed)
    incremental, background = combined(rule, loss - non_failure, failed), combined(rule, non_failure, failed | True)
    rows = [failed.any(axis=0), flooded.any(axis=0), incremental, background, failure + survivors, failure, survivors]
    return np.array(rows), np.concatenate(by_mode)


def _check(study: Any, years: Any, seed: Any, breach_at: Any, tolerance: Any) -> None:
    if not isinstance(study, Study):
        raise InputError(f"{shown(study)} is not a study. Give a Study or a Component; load reads one from a file.")
    if not study.components:
        raise InputError("The study has no components, so there is nothing to simulate. Add one.")
    if not isinstance(years, Integral | float) or not 1 <= float(years) <= _MOST_YEARS or float(years) % 1:
        raise InputError(f"{shown(years)} is not a number of years. Give a whole number from 1 to {_MOST_YEARS:,}.")
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"{shown(seed)} is not a seed. Give a whole number, 0 or more.")
    if breach_at not in ("peak", "capacity"):
        raise InputError(f"{shown(breach_at)} is not known for breach_at. {suggest(breach_at, ['peak', 'capacity'])}")
    if tolerance is not None and not (isinstance(tolerance, float) and 0 < tolerance < 1):
        raise InputError(f"{shown(tolerance)} is not a tolerance. Give a share between 0 and 1, such as 0.01.")
