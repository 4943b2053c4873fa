"""What a study rests on, in words: its settings, its inputs, and the team's reasons for them."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import version
from typing import Any, NamedTuple

from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.engine.probability.distributions import best, mean
from damrisk_nb.methods.describing import describe, number
from damrisk_nb.methods.inventory import BOUNDS, outcomes_of, part_names
from damrisk_nb.methods.verdict import counts_lives
from damrisk_nb.model import functions
from damrisk_nb.model.components import Component, Mode
from damrisk_nb.model.formulas import Arithmetic
from damrisk_nb.model.functions import FunctionOrValue
from damrisk_nb.model.gates import AtLeast, Gate
from damrisk_nb.model.guidelines import Guideline
from damrisk_nb.model.numbers import format_exact
from damrisk_nb.model.roles import Role, nested
from damrisk_nb.model.states import Hypothesis, State
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import EventTree, descend
from damrisk_nb.model.values import Distribution, Pert, Triangular, stated

from .findings import loss_words
from .words import capital, listed, odds, percent, times

Bounds = tuple[float, float]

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


class _Names(NamedTuple):
    """What a component's functions refer to by name."""

    units: dict[str, str]
    outcomes: dict[str, tuple[str, ...]]
    shared_losses: dict[str, FunctionOrValue]


def record(study: Study, realizations: int, seed: int) -> dict[str, str]:
    """What it takes to get the same numbers again. The hash is of the study's file as ``save`` writes it."""
    combinations = dict.fromkeys(COMBINATIONS[part.combination.method] for part in study.components if part.modes)
    origin = {"Author": study.author, "Date": study.date, "Revision": study.revision}
    return {
        **{name: str(value) for name, value in origin.items() if value},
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
    background, words = result.risk.background, loss_words(result.measure)
    yield f"The {words.loss} is what a failure adds to what the same flood or earthquake would cost anyway." + (
        f" That other loss averages {words.a_year(background)}, and is not in the figures." if background else ""
    )
    if result.release_probability:
        yield (
            f"Water can also be released without a breach, with a chance of {odds(result.release_probability)} a year. "
            f"The loss from that averages {words.a_year(result.release_risk)}, and is not in the figures."
        )
    if other:
        counted, case = ("count on", "Without") if result.intervention else ("leave out", "With")
        counted += {"first_phase": " routine", "second_phase": " emergency"}.get(str(result.intervention), "")
        change = (
            f", {times(other.risk.incremental / risk)} the figure shown" if (risk := result.risk.incremental) else ""
        )
        yield (
            f"The figures {counted} intervention: the chance that people notice a failure under way and stop it. "
            f"{case} it, the chance of failure is {odds(other.failure_probability)} a year and the expected loss is "
            f"{words.a_year(other.risk.incremental)}{change}."
        )
    for hypothesis in study.hypotheses:
        yield f"One thing is not known, and the figures average over it. {_chances(hypothesis, {})}"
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
    parts += [_chances(state, {"": component.load_unit}) for state in component.states if state.outcomes]
    notes = [*_notes(component.hazard, "hazard"), *_notes(component.non_failure, "consequence")]
    notes += [note for transform in component.transforms for note in _notes(transform.function, "transform")]
    return " ".join(filter(None, [*parts, component.notes, *notes]))


def _chances(state: State | Hypothesis, units: dict[str, str]) -> str:
    chances = ("the rest" if p == "remainder" else estimate(p, units) for p in state.p)
    each = (f"“{outcome}” ({chance})" for outcome, chance in zip(state.outcomes, chances, strict=True))
    return f"{state.name} is {' or '.join(each)}."


def steps(component: Component, mode: Mode, study: Study) -> list[Step]:
    """A mode's events and losses, with the reasons given for each."""
    measure = study.measures[0]
    units = {"": component.load_unit} | {transform.name: transform.unit for transform in component.transforms}
    units |= {state.name: state.unit for state in component.states}
    shared = {loss.name: loss.function for loss in component.shared_losses}
    names = _Names(units, outcomes_of(study, component), shared)
    loss = shared[mode.consequence.loss] if isinstance(mode.consequence, functions.SharedLoss) else mode.consequence
    title = "Lives lost" if counts_lives(measure) else measure.name
    return [
        *_steps("Chance of breach", mode.response, "response", names),
        *_steps("Losses" if isinstance(loss, functions.ByMeasure) else title, mode.consequence, "consequence", names),
    ]


def _steps(name: str, function: FunctionOrValue, role: Role, names: _Names, depth: int = 0) -> Iterator[Step]:
    if isinstance(function, EventTree):
        yield from _branches(function, names, f"{name}, " if role == "consequence" else "", depth)
        if function.notes or function.factor != 1 or function.shift:
            yield Step(name, f"The steps above{_moved(function)}", function.notes, depth=depth)
        return
    words = estimate(function, names.units, BOUNDS[role])
    yield Step(name, capital(words), getattr(function, "notes", ""), depth=depth)
    yield from _inner_steps(function, role, names, depth + 1)


def _inner_steps(function: Any, role: Role, names: _Names, depth: int) -> Iterator[Step]:
    """The parts or the variables of a function, or the shared loss that it stands for."""
    if isinstance(function, functions.SharedLoss):
        yield from _steps(function.loss, names.shared_losses[function.loss], role, names, depth)
    elif isinstance(function, Arithmetic):
        for name, value in function.variables.items():
            yield from _steps(name, value, "transform", names, depth)
    elif isinstance(function, functions.Composite):
        weights = getattr(function, "weights", ())
        for row, label in enumerate(part_names(function, names.outcomes)):
            weight = f" (weight {format_exact(weights[row])})" if weights else ""
            yield from _steps(capital(label) + weight, function.functions[row], role, names, depth)


def _branches(tree: EventTree, names: _Names, prefix: str, start: int) -> Iterator[Step]:
    inner: dict[tuple[Any, ...], int] = {(): start}  # the indent of the branches below each path
    forks: dict[tuple[Any, ...], bool] = {(): len(tree.branches) > 1}
    for path, branch in descend(tree):
        depth = inner[path[:-2]]
        inner[path], forks[path] = depth + forks[path[:-2]], len(branch.branches) > 1
        if isinstance(branch.p, Sequence) and not isinstance(branch.p, str):
            chance = _by_load(tree.x, branch.p, tree.axis, names.units)
        else:
            chance = "the rest" if branch.p == "remainder" else estimate(branch.p, names.units)
        if prefix:
            chance = f"{percent(branch.p) if isinstance(branch.p, float) else chance} of the time"
        if branch.consequence is not None:
            loss = estimate(branch.consequence, names.units, BOUNDS["consequence"])
            kind = "loss without a breach" if branch.release else "loss"
            chance = f"{loss}; {chance}" if prefix else f"{chance}; {kind}: {loss}"
        notes = " ".join(
            filter(None, [branch.notes, getattr(branch.p, "notes", ""), getattr(branch.consequence, "notes", "")])
        )
        yield Step(prefix + branch.name, capital(chance), notes, branch.more_likely, branch.less_likely, depth)
        yield from _inner_steps(branch.p, "response", names, depth + 1)
        yield from _inner_steps(branch.consequence, "consequence", names, depth + 1)


def estimate(function: FunctionOrValue | str, units: dict[str, str], bounds: Bounds = BOUNDS["response"]) -> str:
    """A value or a function in a few words. An uncertain value is given with the mean, which the figures rest on."""
    if isinstance(function, Triangular | Pert):
        given = f"most likely {number(function.mode)} (range {number(function.min)} to {number(function.max)})"
        return f"mean {_mean(function, bounds)}; {given}"
    if isinstance(function, Distribution):
        return f"mean {_mean(function, bounds)}; {describe(function)}"
    if isinstance(function, functions.Table):
        return _by_load(function.x, function.y, function.axis, units, bounds) + _moved(function)
    if not isinstance(function, functions.LoadFunction):
        return describe(function)
    return (_gate(function) if isinstance(function, Gate) else describe(function)) + _moved(function)


def _gate(gate: Gate) -> str:
    count = getattr(gate, "count", 1)
    if isinstance(gate, AtLeast):
        words = f"at least {gate.k} of {len(gate.functions) * count} parts"
    else:
        words = describe(gate) + f", {number(count)} times over" * (count != 1)
    return words + f", {_dependence(gate.correlation)}" * bool(gate.correlation)


def _hazard(hazard: FunctionOrValue, unit: str) -> str:
    if isinstance(hazard, functions.Loads) and len(hazard.x) <= 4:
        pairs = zip(hazard.x, hazard.p, strict=True)
        text = listed([f"{number(x)}{unit} (chance {odds(stated(p)[0])} a year)" for x, p in pairs])
    elif isinstance(hazard, functions.Loads | functions.Table | functions.Nonparametric):
        text = f"a table of {len(hazard.x):,} loads, from {_typical(hazard.x[0])} to {_typical(hazard.x[-1])}{unit}"
    elif isinstance(hazard, functions.Parametric):
        text = describe(hazard)
    else:
        return describe(hazard)
    return text + _moved(hazard)


def _by_load(loads: Any, values: Any, axis: str, units: dict[str, str], bounds: Bounds = BOUNDS["response"]) -> str:
    unit = f" {units.get(axis, '')}".rstrip()

    def span(write: Callable[[Any], str]) -> str:
        ends = [f"{write(values[row])} at {_typical(loads[row])}{unit}" for row in (0, -1)]
        return f"from {ends[0]} to {ends[1]}" + (f" ({axis})" if axis else "") if len(loads) > 1 else write(values[0])

    if not any(isinstance(value, Distribution) for value in values):
        return span(_typical)
    likely = " to ".join(dict.fromkeys(number(best(values[row]), 3) for row in (0, -1)))
    peaked = all(isinstance(value, Triangular | Pert) for value in values if isinstance(value, Distribution))
    return f"mean {span(lambda value: _mean(value, bounds))}; {'most likely' if peaked else 'best estimate'} {likely}"


def _mean(value: Any, bounds: Bounds) -> str:
    return number(mean(value, *bounds), 3)


def _moved(function: functions.LoadFunction) -> str:
    factor = f", times {number(function.factor)}" if function.factor != 1 else ""
    return factor + (f", moved by {number(function.shift)} along the load" if function.shift else "")


def _notes(function: FunctionOrValue, role: Role) -> list[str]:
    return [getattr(part, "notes", "") for _, part, _ in nested(function, role)]


def _dependence(dependence: Any) -> str:
    if isinstance(dependence, str):
        return {"positive": "fully correlated", "negative": "negatively correlated"}.get(dependence, dependence)
    return f"correlated ({number(dependence)})" if isinstance(dependence, float) else "correlated, pair by pair"


def _typical(value: Any) -> str:
    return number(stated(value)[0])
