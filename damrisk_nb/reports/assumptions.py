"""What a study rests on, in words: its settings, its inputs, and the team's reasons for them."""

import hashlib
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from typing import Any, NamedTuple

from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.model import functions
from damrisk_nb.model.components import Component, Mode
from damrisk_nb.model.guidelines import Guideline
from damrisk_nb.model.numbers import format_exact
from damrisk_nb.model.roles import Role, nested
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import EventTree, descend
from damrisk_nb.model.values import VERBAL, Distribution, Pert, Triangular, stated

from .words import about, capital, listed, odds, percent, quoted, times

METHODS = {
    "gauss": "Adaptive Gauss-Lobatto integration over the loads",
    "ranges": "Load ranges, each at its index value",
    "trapezoid": "Trapezoid bins over the loads",
    "simpson": "Adaptive Simpson integration over the loads",
}
COMBINATIONS = {
    "common_cause": "the common cause adjustment",
    "competing": "competing failures, the weakest first",
    "joint": "joint failures",
    "exclusive": "a plain sum, as if no two could happen together",
}


class Step(NamedTuple):
    """One input of a failure mode. ``depth`` is its indent, which grows only where a tree forks."""

    name: str
    estimate: str
    notes: str = ""
    more_likely: Sequence[str] = ()
    less_likely: Sequence[str] = ()
    depth: int = 0


def record(study: Study, realizations: int, seed: int) -> dict[str, str]:
    """What it takes to get the same numbers again. The hash is of the study's file as ``save`` writes it."""
    combinations = dict.fromkeys(COMBINATIONS[part.combination.method] for part in study.components if part.modes)
    return {
        "Version": f"damrisk-nb {version('damrisk-nb')}",
        "Method": f"Mean estimate. {METHODS[study.method]}. Modes combined by {'; '.join(combinations) or 'no rule'}.",
        "Realizations": f"{realizations:,}, by Latin hypercube sampling",
        "Seed": str(seed),
        "Study hash (SHA-256)": hashlib.sha256(study.to_json().encode()).hexdigest(),
    }


def basis(result: Result, other: Result | None, guideline: Guideline) -> Iterator[str]:
    """What the figures mean and leave out. ``other`` is the case with intervention switched, if there is one."""
    study = result.study
    yield (
        "The figures are mean estimates: averages over the range given for each input. They cover only the failure "
        "modes and loads listed here, and the trials cover only the ranges that the study gives."
    )
    background = result.risk.background
    yield "Lives lost are those that a failure adds to what the same flood or earthquake would cost anyway." + (
        f" That other loss averages {about(background)} lives a year, and is not in the figures." if background else ""
    )
    if other:
        counted, case = ("count on", "Without") if result.intervention else ("leave out", "With")
        change = (
            f", {times(other.risk.incremental / risk)} the figure shown" if (risk := result.risk.incremental) else ""
        )
        yield (
            f"The figures {counted} intervention: the chance that people notice a failure under way and stop it. "
            f"{case} it, the chance of failure is {odds(other.failure_probability)} a year and the expected loss is "
            f"{about(other.risk.incremental)} lives a year{change}."
        )
    if len(study.components) > 1:
        rule = {"additive": "sum", "maximum": "largest", "minimum": "smallest"}.get(
            study.system.consequences, "average"
        )
        yield (
            f"The loads on its {len(study.components):,} parts are {_dependence(study.system.dependence)}. "
            f"If several parts fail in one year, the loss is the {rule} of theirs."
        )
    yield (
        f"The guideline ({guideline.name}) is a mark for judging risk. Being below it does not rule out a failure."
        + (
            " Lines and boxes marked indicative have not been checked against the agency's own documents."
            if guideline.indicative
            else ""
        )
    )


def loading(component: Component) -> str:
    """A component's load and how its modes combine, followed by the team's notes."""
    unit = f" {component.load_unit}".rstrip()
    parts = [f"{component.load_name or 'Load'}: {_hazard(component.hazard, unit)}."]
    if len(component.modes) > 1:
        combination = component.combination
        frozen = ", frozen once one is certain" if combination.freeze else ""
        method = COMBINATIONS[combination.method]
        parts.append(f"Its modes are {_dependence(combination.dependence)}, and combined by {method}{frozen}.")
    notes = [*_notes(component.hazard, "hazard"), *_notes(component.non_failure, "consequence")]
    notes += [note for transform in component.transforms for note in _notes(transform.function, "transform")]
    return " ".join(filter(None, [*parts, component.notes, *notes]))


def steps(component: Component, mode: Mode) -> list[Step]:
    """A mode's events and losses, with the reasons given for each."""
    units = {"": component.load_unit} | {transform.name: transform.unit for transform in component.transforms}
    return [
        *_steps("Chance of breach", mode.response, units, losses=False),
        *_steps("Lives lost", mode.consequence, units, losses=True),
    ]


def _steps(name: str, function: Any, units: dict[str, str], losses: bool, depth: int = 0) -> Iterator[Step]:
    if isinstance(function, EventTree):
        yield from _branches(function, units, f"{name}, " if losses else "", depth)
        if function.notes or function.factor != 1 or function.shift:
            yield Step(name, f"The steps above{_moved(function)}", function.notes, depth=depth)
        return
    yield Step(name, capital(describe(function, units)), getattr(function, "notes", ""), depth=depth)
    for number, part in enumerate(getattr(function, "functions", ()), 1):
        labels = getattr(function, "measures", ())
        label = labels[number - 1] if labels else getattr(part, "name", "") or f"Part {number}"
        weights = getattr(function, "weights", ())
        label += f" (weight {format_exact(weights[number - 1])})" if weights else ""
        yield from _steps(label, part, units, losses, depth + 1)


def _branches(tree: EventTree, units: dict[str, str], prefix: str, start: int) -> Iterator[Step]:
    inner: dict[tuple[Any, ...], int] = {(): start}  # the indent of the branches below each path
    forks: dict[tuple[Any, ...], bool] = {(): len(tree.branches) > 1}
    for path, branch in descend(tree):
        depth = inner[path[:-2]]
        inner[path], forks[path] = depth + forks[path[:-2]], len(branch.branches) > 1
        if isinstance(branch.p, tuple):
            estimate = _by_load(tree.x, branch.p, tree.axis, units)
        else:
            estimate = "the rest" if branch.p == "remainder" else describe(branch.p, units)
        if prefix:
            estimate = f"{percent(branch.p) if isinstance(branch.p, float) else estimate} of the time"
        if branch.consequence is not None:
            loss = describe(branch.consequence, units)
            estimate = f"{loss}; {estimate}" if prefix else f"{estimate}; lives lost: {loss}"
        notes = " ".join(
            filter(None, [branch.notes, getattr(branch.p, "notes", ""), getattr(branch.consequence, "notes", "")])
        )
        yield Step(prefix + branch.name, capital(estimate), notes, branch.more_likely, branch.less_likely, depth)


def describe(function: Any, units: dict[str, str]) -> str:
    """A value or a function in a few words. The study's file holds it in full."""
    if isinstance(function, str):
        return f"{function} ({format_exact(VERBAL[function])})"
    if isinstance(function, Triangular | Pert):
        return f"{_number(function.mode)} (range {_number(function.min)} to {_number(function.max)})"
    if isinstance(function, Distribution):
        fields = [f"{_spoken(key)} {_number(x)}" for key, x in function.__dict__.items() if isinstance(x, float)]
        return f"{_spoken(function.kind)} distribution ({', '.join(fields) or f'about {_typical(function)}'})"
    if not isinstance(function, functions.LoadFunction):
        return _number(function)
    if isinstance(function, functions.Table):
        text = _by_load(function.x, function.y, function.axis, units)
    elif isinstance(function, functions.Parametric):
        text = f"by load, from a {describe(function.distribution, units)}"
    elif isinstance(function, functions.Reference):
        text = "the same as " + " in ".join(quoted(name) for name in (function.branch, function.mode) if name)
    elif isinstance(function, functions.Composite):
        count = getattr(function, "count", 1)
        repeats = f", {_number(count)} times over" if count != 1 else ""
        text = f"{len(function.functions):,} parts ({_spoken(function.kind)}){repeats}"
    else:
        text = f"by load ({_spoken(function.kind)})"
    return text + _moved(function)


def _hazard(hazard: Any, unit: str) -> str:
    if isinstance(hazard, functions.Loads) and len(hazard.x) <= 4:
        pairs = zip(hazard.x, hazard.p, strict=True)
        text = listed([f"{_number(x)}{unit} (chance {odds(stated(p)[0])} a year)" for x, p in pairs])
    elif isinstance(hazard, functions.Loads | functions.Table | functions.Nonparametric):
        text = f"a table of {len(hazard.x):,} loads, from {_typical(hazard.x[0])} to {_typical(hazard.x[-1])}{unit}"
    elif isinstance(hazard, functions.Parametric):
        text = f"a {describe(hazard.distribution, {})}"
    else:
        return describe(hazard, {})
    return text + _moved(hazard)


def _by_load(loads: Any, values: Any, axis: str, units: dict[str, str]) -> str:
    unit = f" {units.get(axis, '')}".rstrip()
    ends = [f"{_typical(values[row])} at {_typical(loads[row])}{unit}" for row in (0, -1)]
    return f"from {ends[0]} to {ends[1]}" + (f" ({axis})" if axis else "") if len(loads) > 1 else _typical(values[0])


def _moved(function: functions.LoadFunction) -> str:
    factor = f", times {_number(function.factor)}" if function.factor != 1 else ""
    return factor + (f", moved by {_number(function.shift)} along the load" if function.shift else "")


def _notes(function: Any, role: Role) -> list[str]:
    return [getattr(part, "notes", "") for _, part, _ in nested(function, role)]


def _dependence(dependence: Any) -> str:
    if isinstance(dependence, str):
        return {"positive": "fully correlated", "negative": "negatively correlated"}.get(dependence, dependence)
    return f"correlated ({_number(dependence)})" if isinstance(dependence, float) else "correlated, pair by pair"


def _typical(value: Any) -> str:
    return _number(stated(value)[0])


def _number(x: float) -> str:
    return format_exact(float(f"{x:.6g}"))


def _spoken(name: str) -> str:
    words = {"ln_normal": "lognormal", "log_normal": "lognormal", "sd": "standard deviation", "gev": "GEV"}
    return words.get(name, name.replace("_", " ").replace("pearson3", "Pearson III"))
