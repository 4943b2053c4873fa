"""A component as a table of modes by load ranges, and back."""

from collections.abc import Sequence
from itertools import islice, product
from typing import Any, NamedTuple

from damrisk_nb.engine.analysis.evaluation import hazard_curve
from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.model.components import Combination, Component, Mode
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import Loads, Table
from damrisk_nb.model.numbers import format_exact, format_number
from damrisk_nb.model.states import State
from damrisk_nb.model.study import Study

from .hill_states import (
    Condition,
    Given,
    alone_in,
    check_given,
    conditions_of,
    describe_inside,
    made_certain,
    name_inside,
    outcome_chances,
)

_TRIED_OUTCOMES = 8
_SAME = 1e-3  # a relative difference that three figures hardly show


class Sheet(NamedTuple):
    """``response`` and ``life_loss`` have a row for each mode and a column for each load. ``notes`` are the modes'."""

    modes: Sequence[str]
    loads: Sequence[str]
    load_probability: Sequence[float]
    response: Sequence[Sequence[float]]
    life_loss: Sequence[Sequence[float]]
    notes: Sequence[str] = ()

    def component(self, like: Component | None = None, **fields: Any) -> Component:
        """The component that holds these numbers, with the name, notes and settings of ``like``."""
        same_loads = like is not None and isinstance(like.hazard, Loads) and len(like.hazard.x) == len(self.loads)
        x = like.hazard.x if same_loads else range(1, len(self.loads) + 1)  # type: ignore[union-attr]
        notes = self.notes or [""] * len(self.modes)

        def function(values: Sequence[float]) -> float | Table:
            return values[0] if len(set(values)) == 1 and len(values) == len(x) else Table(x=x, y=values)

        modes = [
            Mode(name=name, response=function(p), consequence=function(loss), notes=note)
            for name, p, loss, note in zip(self.modes, self.response, self.life_loss, notes, strict=True)
        ]
        fields |= {"hazard": Loads(x=x, p=self.load_probability, names=self.loads), "modes": modes}
        if like and not same_loads:
            fields |= {"load_name": "", "load_unit": "", "top": None}  # the loads are now only numbered
        return like.replace(**fields) if like else Component(**fields)


def read_sheet(component: Component) -> Sheet | None:
    """The table that a component is, or nothing if it holds more than a table can show."""
    hazard, combination = component.hazard, component.combination
    if not (isinstance(hazard, Loads) and (hazard.factor, hazard.shift) == (1, 0) and _are_numbers(hazard.p)):
        return None
    if (combination.method, combination.dependence) != ("common_cause", "independent"):
        return None
    if component.states:
        return None
    if component.non_failure != 0 or component.transforms or component.load_ranges or not component.modes:
        return None

    def row(function: Any) -> Any:
        if isinstance(function, Table) and _are_numbers(function.y) and len(function.y) == len(hazard.x):
            return list(function.y) if function == Table(x=hazard.x, y=function.y) else None
        return [function] * len(hazard.x) if isinstance(function, float) else None

    response = [row(mode.response) for mode in component.modes]
    life_loss = [row(mode.consequence) for mode in component.modes]
    if None in response or None in life_loss:
        return None
    numbered = [f"{format_exact(x)} {component.load_unit}".strip() for x in hazard.x]
    loads = _distinct([name.strip() or x for name, x in zip(hazard.names or numbered, numbered, strict=True)])
    modes, notes = [mode.name for mode in component.modes], [mode.notes for mode in component.modes]
    return Sheet(modes, loads, list(hazard.p), response, life_loss, notes)  # type: ignore[arg-type]


def range_probabilities(aeps: Sequence[float]) -> list[float]:
    """The probability of the range that each load starts, from the loads' annual exceedance probabilities.

    The loads may be in any order. The range of the highest has no top (chapter I-5).
    """
    if len(set(aeps)) < len(aeps):
        raise InputError("Two loads have the same exceedance probability. Merge them, or correct one.")
    return [aep - max((other for other in aeps if other < aep), default=0.0) for aep in aeps]


def tabulate(source: Study | Component, name: str = "", given: Given | None = None) -> Component:
    """A component as a worksheet: its mean probabilities and incremental life loss in each of its load ranges.

    Of a study it takes the component that is named, or else the one with the most modes. A component with states is
    tabulated inside the ``given`` outcome of each, and each load's probability then includes the chance of those.
    """
    study = source if isinstance(source, Study) else None
    component = source if isinstance(source, Component) else component_of(source, name)
    conditions, given = conditions_of(component, study), given or {}
    check_given(component, conditions, given)
    if read_sheet(component):
        return component
    if not component.modes:
        raise InputError(f"{shown(component.name)} has no failure modes to combine. Add one, or choose another.")

    stated = component.combination
    kept = stated.replace(dependence="independent") if stated.method == "common_cause" else Combination()
    # Not frozen, so that the table gets the losses as they were given.
    inside = made_certain(component.replace(combination=Combination()), given)
    alone = alone_in(study, inside, given)
    by_ranges = analyze(alone, method="ranges", warn=False)
    sheet, loads = _sheet_of(by_ranges)
    chances = outcome_chances(component, study, given, loads)
    sheet = sheet._replace(load_probability=[p * c for p, c in zip(sheet.load_probability, chances, strict=True)])

    notes = ["Tabulated over its load ranges, at mean values, with incremental life loss.", describe_inside(conditions)]
    if kept != stated:
        notes.append("The study combines its modes differently, so its totals will not match these.")
    elif not isinstance(component.hazard, Loads):
        integrated, by_range = analyze(alone, warn=False).failure_probability, by_ranges.failure_probability
        if integrated and abs(by_range - integrated) > _SAME * integrated:
            notes.append(
                f"These ranges give about {format_number(by_range / integrated, 3)} times the AFP of integrating over "
                "every load, as the other pages do."
                if conditions
                else f"Integrated over every load, as on the other pages, its AFP is {format_number(integrated)}."
            )
    title = name_inside(component.name, conditions, given)
    return sheet.component(name=title, loading=component.loading, combination=kept, notes=" ".join(filter(None, notes)))


def starting_outcomes(component: Component, study: Study | None, kept: Given | None = None) -> dict[str, str | float]:
    """Outcomes to open a worksheet on: those ``kept`` that still fit, and otherwise the riskiest of the first few.

    A continuous state starts at the level that is exceeded a tenth of the time.
    """
    choices: dict[str, Sequence[str | float]] = {}
    for each in conditions_of(component, study):
        old = (kept or {}).get(each.name)
        if each.outcomes:
            choices[each.name] = [str(old)] if old in each.outcomes else each.outcomes
        else:
            choices[each.name] = [old if isinstance(old, float) else _high_level(each)]
    candidates = [dict(zip(choices, row, strict=True)) for row in islice(product(*choices.values()), _TRIED_OUTCOMES)]

    def risk(given: Given) -> float:
        return analyze(tabulate(study or component, component.name, given), warn=False).annualized_life_loss

    return max(candidates, key=risk) if len(candidates) > 1 else candidates[0]


def _high_level(state: Condition) -> float:
    assert isinstance(state, State) and state.exceedance is not None
    return float(f"{hazard_curve(state.exceedance, [0.1])['mean'].iloc[0]:.4g}")


def _sheet_of(by_ranges: Result) -> tuple[Sheet, list[float]]:
    """The table of a component's analysis over its load ranges, and the load that stands for each range."""
    ends = by_ranges.ends
    weight = ends["exposure_probability"] * ends["state_probability"]
    ends = ends.assign(weight=weight, response=weight * ends["response"], loss=weight * ends["n"])[weight > 0]
    ranges = ends.groupby(["index", "range"], sort=False)["load_probability"].first()
    sums = ends.groupby(["mode", "index", "range"])[["weight", "response", "loss"]].sum()
    cells = sums.div(sums["weight"], axis=0).map(lambda value: float(f"{value:.14g}"))  # so that 1 stays certain
    modes = [mode.name for mode in by_ranges.study.components[0].modes]
    rows = [cells.loc[mode].reindex(ranges.index, fill_value=0.0) for mode in modes]
    names = _distinct([label for _, label in ranges.index])
    response, life_loss = ([row[column].tolist() for row in rows] for column in ("response", "loss"))
    return Sheet(modes, names, ranges.tolist(), response, life_loss), [load for load, _ in ranges.index]


def component_of(study: Study, name: str) -> Component:
    """The component that is named, or else the one with the most modes."""
    if not study.components:
        raise InputError(f"{shown(study.name)} has no components. Add one, or choose another study.")
    by_name = {component.name: component for component in study.components}
    if name and name not in by_name:
        raise InputError(f"There is no component {shown(name)}. Use one of: {', '.join(by_name)}.")
    return by_name[name] if name else max(study.components, key=lambda component: len(component.modes))


def _are_numbers(values: Sequence[Any]) -> bool:
    return all(isinstance(value, float) for value in values)


def _distinct(names: Sequence[str]) -> list[str]:
    return [f"{name} ({i})" if names.count(name) > 1 else name for i, name in enumerate(names, 1)]
