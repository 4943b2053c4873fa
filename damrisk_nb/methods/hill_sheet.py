"""A component as a table of modes by load ranges, and back."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from damrisk_nb.model.components import Combination, Component, Mode
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.functions import Loads, Table
from damrisk_nb.model.numbers import format_exact, format_number
from damrisk_nb.model.study import Study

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


def tabulate(source: Study | Component, name: str = "") -> Component:
    """A component as a worksheet: its mean probabilities and incremental life loss in each of its load ranges.

    Of a study it takes the component that is named, or else the one with the most modes.
    """
    component = source if isinstance(source, Component) else _component_of(source, name)
    if read_sheet(component):
        return component
    if not component.modes:
        raise InputError(f"{shown(component.name)} has no failure modes to combine. Add one, or choose another.")
    from damrisk_nb.engine.analysis.mean_risk import analyze

    given = component.combination
    kept = given.replace(dependence="independent") if given.method == "common_cause" else Combination()
    # Not frozen, so that the table gets the losses as they were given.
    alone: Any = component.replace(combination=Combination())
    if isinstance(source, Study):
        alone = Study(name=source.name, components=[alone], measures=source.measures, intervention=source.intervention)
    by_ranges = analyze(alone, method="ranges", warn=False)
    ends = by_ranges.ends
    ends = ends.assign(loss=ends["exposure_probability"] * ends["n"])
    ranges = ends.groupby(["index", "range"], sort=False)["load_probability"].first()
    cells = ends.groupby(["mode", "index", "range"]).agg({"response": "first", "loss": "sum"})
    modes = [mode.name for mode in component.modes]
    rows = [cells.loc[mode].reindex(ranges.index, fill_value=0.0) for mode in modes]
    sheet = Sheet(
        modes,
        _distinct([label for _, label in ranges.index]),
        ranges.tolist(),
        [row["response"].tolist() for row in rows],
        [row["loss"].tolist() for row in rows],
    )
    notes = "Tabulated over its load ranges, at mean values, with incremental life loss."
    if kept != given:
        notes += " The study combines its modes differently, so its totals will not match these."
    elif not isinstance(component.hazard, Loads):
        integrated = analyze(alone, warn=False).failure_probability
        if abs(by_ranges.failure_probability - integrated) > _SAME * integrated:
            notes += f" Integrated over every load, as on the other pages, its AFP is {format_number(integrated)}."
    return sheet.component(name=component.name, loading=component.loading, combination=kept, notes=notes)


def _component_of(study: Study, name: str) -> Component:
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
