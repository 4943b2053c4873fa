"""Many dams in order of risk."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.simulation import simulate
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.model.guidelines import Guideline
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.study import Study

from .drivers import mode_shares
from .verdict import LABELS, counts_lives, status_of, verdict

if TYPE_CHECKING:
    import pandas as pd

_RISK = ["failure_probability", "conditional_mean", "incremental"]


class Problem(NamedTuple):
    """A study that could not be ranked, and why. The message starts with the source."""

    source: str
    message: str


@dataclass(frozen=True)
class Standing:
    """What a ranking keeps of one study: plain numbers, which are cheap to send back from a worker."""

    name: str
    source: str
    measure: str
    unit: str
    of_lives: bool
    intervention: bool | str
    guideline: str
    ratio: float
    exceeds: bool
    doubts: tuple[str, ...]
    main_mode: str  # of the risk that decides
    failure_probability: float
    conditional_mean: float
    incremental: float
    modes: tuple[tuple[str, str, float, float], ...]  # component, mode, unadjusted probability and risk
    summary: dict[str, Any]
    warnings: tuple[str, ...]


def assess(
    study: Study, source: str = "", guideline: str | Guideline | None = None, realizations: int = 0, seed: int = 0
) -> Standing:
    """One study's mean risk against its own guideline, or the one given."""
    result = analyze(study, warn=False)
    judged, warnings = verdict(result, guideline), result.warnings
    summary, shares = result.to_dict() | {"verdict": judged.to_dict()}, mode_shares(result, judged)
    if realizations:
        runs = simulate(study, realizations, seed, warn=False)
        summary["realizations"] = runs.to_dict()["realizations"]
        warnings += runs.warnings
    return Standing(
        name=study.name,
        source=source,
        measure=result.measure.name,
        unit=result.measure.unit,
        of_lives=counts_lives(result.measure),
        intervention=result.intervention,
        guideline=judged.guideline.name,
        ratio=judged.ratio,
        exceeds=judged.exceeds,
        doubts=judged.doubts,
        main_mode=shares[0].label if shares else "",
        failure_probability=result.failure_probability,
        conditional_mean=result.conditional_mean,
        incremental=result.risk.incremental,
        modes=tuple((m.component, m.mode, m.unadjusted_probability, m.unadjusted_incremental) for m in result.modes),
        summary=summary,
        warnings=tuple(text for text in dict.fromkeys(warnings) if text not in judged.doubts),
    )


class Ranking:
    """Dams in falling order of annualized life loss, and then of annual failure probability.

    Attributes
    ----------
    dams, modes : pandas.DataFrame
        A dam's ``verdict`` is "Above", "At", "Below" or "Not settled", and its ``main_mode`` carries most of the risk
        that decides. A study whose first measure is not lives comes last.
    problems : tuple
        The source and message of each study that was left out.
    warnings : tuple of str
        The dams' doubts and warnings.
    """

    def __init__(self, outcomes: Iterable[Standing | Problem]) -> None:
        outcomes = list(outcomes)
        self.problems = tuple(outcome for outcome in outcomes if isinstance(outcome, Problem))
        ranked = [outcome for outcome in outcomes if isinstance(outcome, Standing)]
        ranked.sort(
            key=lambda dam: (not dam.of_lives, -dam.incremental, -dam.failure_probability, dam.name, dam.source)
        )
        self._dams = dict(zip(_labels(ranked), ranked, strict=True))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What makes the dams hard to compare, and then each dam's own warnings."""
        dams, texts = self._dams.values(), []
        if len({"lives" if dam.of_lives else dam.measure.casefold() for dam in dams}) > 1:
            measures = ", ".join(sorted({dam.measure for dam in dams}))
            texts.append(f"The studies' first measures differ ({measures}). Those that are not lives are ranked last.")
        if 0 < (without := sum(not dam.intervention for dam in dams)) < len(dams):
            texts.append(
                f"Intervention is left out of {without:,} of the {len(dams):,} studies, which ranks them higher."
            )
        texts += [f"{label} is not settled. {text}" for label, dam in self._dams.items() for text in dam.doubts]
        return (*texts, *(f"{label}: {text}" for label, dam in self._dams.items() for text in dam.warnings))

    @property
    def standings(self) -> dict[str, Standing]:
        """Each dam by its label, in order of rank."""
        return dict(self._dams)

    @property
    def counted(self) -> dict[str, Standing]:
        """The dams whose risks can be added: those in lives, or if there are none, those in the first dam's measure."""
        first = next(iter(self._dams.values()), None)
        return {
            label: dam
            for label, dam in self._dams.items()
            if first and (dam.of_lives if first.of_lives else (dam.measure, dam.unit) == (first.measure, first.unit))
        }

    @property
    def total(self) -> float:
        """The incremental risk of the dams that are counted."""
        return sum(dam.incremental for dam in self.counted.values())

    @cached_property
    def dams(self) -> pd.DataFrame:
        """One row a dam. ``ratio`` is its risk over its guideline, and ``share`` its part of the portfolio's risk."""
        import pandas as pd

        total, counted = self.total, self.counted
        columns = ["rank", "dam", *_RISK, "share", "guideline", "ratio", "exceeds", "main_mode", "source"]
        columns += ["settled", "verdict", "measure"]
        rows = [
            (
                *(rank, label, dam.failure_probability, dam.conditional_mean, dam.incremental),
                *(
                    dam.incremental / (total or 1) if label in counted else math.nan,
                    dam.guideline,
                    dam.ratio,
                    dam.exceeds,
                ),
                *(dam.main_mode, dam.source, not dam.doubts, LABELS[status_of(dam.ratio, not dam.doubts)], dam.measure),
            )
            for rank, (label, dam) in enumerate(self._dams.items(), 1)
        ]
        table = pd.DataFrame(rows, columns=columns)
        spreads = [dam.summary["realizations"] for dam in self._dams.values() if "realizations" in dam.summary]
        for key in ("p05", "p95") if spreads else ():
            table[f"incremental_{key}"] = [spread["incremental"][key] for spread in spreads]
        return table

    @cached_property
    def modes(self) -> pd.DataFrame:
        """The counted dams' failure modes in one order, each unadjusted, as on an f-N chart."""
        import pandas as pd

        rows = [
            (label, component, mode, f, risk / f if f else float("nan"), risk)
            for label, dam in self.counted.items()
            for component, mode, f, risk in dam.modes
        ]
        rows.sort(key=lambda row: (-row[5], -row[3]))
        ranked = [(rank, *row) for rank, row in enumerate(rows, 1)]
        return pd.DataFrame(ranked, columns=["rank", "dam", "component", "mode", *_RISK])

    def to_dict(self) -> dict[str, Any]:
        """What ``damrisk run --json`` prints for several studies."""
        studies = [
            {"rank": rank, "name": dam.name, "source": dam.source, **dam.summary}
            for rank, dam in enumerate(self._dams.values(), 1)
        ]
        return {"studies": studies, "problems": [problem._asdict() for problem in self.problems]}

    def __repr__(self) -> str:
        return f"<Ranking of {len(self._dams):,} dams, with {len(self.problems):,} left out>"

    def _repr_html_(self) -> str:
        from html import escape

        left_out = "".join(f"<p>Left out: {escape(problem.message)}</p>" for problem in self.problems)
        return self.dams.to_html(index=False, float_format=format_number, max_rows=60) + left_out


def _labels(dams: list[Standing]) -> list[str]:
    """Dams that share a name are told apart by their sources, and failing that by a count."""
    names = Counter(dam.name for dam in dams)
    labels: dict[str, None] = {}
    counts: Counter[str] = Counter()
    for dam in dams:
        label = stem = f"{dam.name} ({dam.source})" if names[dam.name] > 1 and dam.source else dam.name
        while label in labels:
            counts[stem] += 1
            label = f"{stem} ({counts[stem] + 1})"
        labels[label] = None
    return list(labels)
