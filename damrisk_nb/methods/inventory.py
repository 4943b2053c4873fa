"""Every input of a function, a state or a hypothesis, laid out flat for a reviewer."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from damrisk_nb.engine.probability.distributions import best, mean, quantile
from damrisk_nb.model.addresses import item_address, join
from damrisk_nb.model.components import Cascade, Component
from damrisk_nb.model.functions import Composite, FunctionOrValue, LoadFunction, Loads, Role
from damrisk_nb.model.states import ByState, Hypothesis, State, TwoWay
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import REMAINDER, Branch, EventTree
from damrisk_nb.model.values import Distribution, Pert, Triangular, Uniform

from .describing import describe, number, spoken

BOUNDS: dict[Role, tuple[float, float]] = {
    "hazard": (0.0, 1.0),
    "response": (0.0, 1.0),
    "consequence": (0.0, math.inf),
    "transform": (-math.inf, math.inf),
}
_LISTED_APART = ("name", "notes", "functions", "branches", "variables", "x", "y", "p", "names", "levels", "upstream")


class Estimate(NamedTuple):
    """One number or distribution, at one load. A figure that does not apply is NaN.

    ``low``, ``likely`` and ``high`` are as they were given for a three-point estimate, and are otherwise the 5th, 50th
    and 95th percentiles.
    """

    address: str
    name: str
    load: float
    given_as: str
    low: float
    likely: float
    high: float
    mean: float


class Listed(NamedTuple):
    """One function, without those inside it, which follow it in the list."""

    address: str
    title: str
    role: Role
    function: FunctionOrValue | State | Hypothesis
    axis: str  # its own, or the one that it inherits
    settings: list[tuple[str, str]]
    estimates: list[Estimate]
    branches: list[tuple[str, str, Branch]]  # of a tree: each one's number, such as 1.2, its address, and itself


def listed(
    function: FunctionOrValue,
    role: Role,
    address: str,
    title: str,
    outcomes: Mapping[str, tuple[str, ...]],
    axis: str = "",
) -> Iterator[Listed]:
    """A function, and then each function inside it. ``outcomes`` are those of the states and hypotheses, by name."""
    if not isinstance(function, LoadFunction):
        yield Listed(address, title, role, function, axis, [], [estimate(address, "", function, role)], [])
        return
    axis, branches = (
        function.axis or axis,
        list(_branches(function, address)) if isinstance(function, EventTree) else [],
    )
    parts = list(_parts(function, role, address, outcomes, branches))
    estimates = list(_estimates(function, role, address, branches))
    estimates += [estimate(at, name, part, its) for at, name, part, its in parts if not isinstance(part, LoadFunction)]
    yield Listed(address, title, role, function, axis, _settings(function), estimates, branches)
    for at, name, part, its_role in parts:
        if isinstance(part, LoadFunction):
            inherited = axis if its_role == role or role == "consequence" else ""
            yield from listed(part, its_role, at, f"{title}: {name}", outcomes, inherited)


def listed_state(state: State | Hypothesis, address: str, outcomes: Mapping[str, tuple[str, ...]]) -> Iterator[Listed]:
    title = f"{'State' if isinstance(state, State) else 'Hypothesis'} “{state.name}”"
    rows = [
        (item_address(address, state, "p", row), *pair)
        for row, pair in enumerate(zip(state.outcomes, state.p, strict=True))
    ]
    estimates = [estimate(at, name, p, "response") for at, name, p in rows]
    settings = [("unit", state.unit)] if isinstance(state, State) and state.unit else []
    yield Listed(address, title, "response", state, "", settings, estimates, [])
    for at, name, p in rows:
        if isinstance(p, LoadFunction):
            yield from listed(p, "response", at, f"{title}: {name}", outcomes)
    if isinstance(state, State) and state.exceedance is not None:
        at = join(address, "exceedance")
        yield from listed(state.exceedance, "hazard", at, f"{title}: exceedance", outcomes, state.name)


def outcomes_of(study: Study, component: Component | None = None) -> dict[str, tuple[str, ...]]:
    states: list[State | Hypothesis] = [*study.hypotheses, *(component.states if component else ())]
    return {each.name: tuple(each.outcomes) for each in states}


def estimate(address: str, name: str, value: Any, role: Role, load: float = math.nan) -> Estimate:
    if isinstance(value, LoadFunction) or value == REMAINDER:
        words = f"{value.label}, below" if isinstance(value, LoadFunction) else "The remainder"
        return Estimate(address, name, load, words, math.nan, math.nan, math.nan, math.nan)
    central, low, high = float(mean(value, *BOUNDS[role])), math.nan, math.nan
    given_as = f"“{value}”" if isinstance(value, str) else ""
    if isinstance(value, Triangular | Pert | Uniform):
        given_as, low, high = value.label, value.min, value.max
    elif isinstance(value, Distribution):
        given_as, (low, high) = describe(value, 10), quantile(value, [0.05, 0.95]).tolist()
    return Estimate(address, name, load, given_as[:1].upper() + given_as[1:], low, best(value), high, central)


def _settings(function: LoadFunction) -> list[tuple[str, str]]:
    """The fields that are not left at their defaults, apart from its numbers by load and the functions inside it."""
    routes = ("breach", "no_breach") if isinstance(function, Cascade) else ()
    return [
        (
            spoken(field),
            value
            if field in ("axis", "link", "state", "expression", "loss", "mode", "branch")
            else describe(value, 10, None),
        )
        for field, value in function.stated_fields().items()
        if field not in (*_LISTED_APART, *routes) and (field == "distribution" or not isinstance(value, Distribution))
    ]


def _estimates(
    function: LoadFunction, role: Role, address: str, branches: list[tuple[str, str, Branch]]
) -> Iterator[Estimate]:
    loads = getattr(function, "x", ())
    for place, at, branch in branches:
        name = f"{place} {branch.name}"
        if isinstance(branch.p, tuple):
            for row, (load, p) in enumerate(zip(loads, branch.p, strict=True), 1):
                yield estimate(join(at, "p", str(row)), name, p, "response", load)
        else:
            yield estimate(join(at, "p"), name, branch.p, "response")
    field = "y" if hasattr(function, "y") else "p"
    for row, (x, y) in enumerate(zip(loads, getattr(function, field, ()), strict=False)):
        at = join(address, field, str(row + 1))
        if isinstance(function, TwoWay):
            for column, (level, value) in enumerate(zip(function.levels, y, strict=True), 1):
                yield estimate(join(at, str(column)), f"{function.state} {number(level, 10)}", value, role, x)
        elif any(isinstance(load, Distribution) for load in loads):
            yield estimate(join(address, "x", str(row + 1)), f"Load at an AEP of {describe(y, 10)}", x, "transform")
        else:
            yield estimate(
                at, function.names[row] if isinstance(function, Loads) and function.names else "", y, role, x
            )
    for field, value in function.__dict__.items():
        if isinstance(value, Distribution) and field not in ("distribution", "breach", "no_breach"):
            yield estimate(join(address, field), spoken(field).capitalize(), value, "transform")


def _parts(
    function: LoadFunction,
    role: Role,
    address: str,
    outcomes: Mapping[str, tuple[str, ...]],
    branches: list[tuple[str, str, Branch]],
) -> Iterator[tuple[str, str, FunctionOrValue, Role]]:
    """The address, name, value and role of each function directly inside one."""
    if isinstance(function, Composite):
        for row, (part, name) in enumerate(zip(function.functions, part_names(function, outcomes), strict=True)):
            yield item_address(address, function, "functions", row), name, part, role
    for place, at, branch in branches:
        if isinstance(branch.p, LoadFunction):
            yield join(at, "p"), f"{place} {branch.name}", branch.p, "response"
        if branch.consequence is not None:
            yield join(at, "consequence"), f"Loss on {place} {branch.name}", branch.consequence, "consequence"
    for name, variable in getattr(function, "variables", {}).items():
        yield join(address, "variables", name), name, variable, "transform"
    if isinstance(function, Cascade):
        yield join(address, "breach"), "Load here if it fails", function.breach, "transform"
        yield join(address, "no_breach"), "Load here if it holds", function.no_breach, "transform"


def part_names(function: Composite, outcomes: Mapping[str, tuple[str, ...]]) -> list[str]:
    """What each part stands for: an outcome, a measure, a consequence centre, or else its own name or number."""
    given = getattr(function, "measures", ()) or getattr(function, "centres", ())
    if isinstance(function, ByState):
        given = [f"{function.state} is {outcome}" for outcome in outcomes.get(function.state, ())]
    own = [getattr(part, "name", "") or f"part {row}" for row, part in enumerate(function.functions, 1)]
    return list(given) if len(given) == len(own) else own


def _branches(node: EventTree | Branch, address: str, place: str = "") -> Iterator[tuple[str, str, Branch]]:
    """Parents first. A chain counts up (1, 2, 3), and a fork adds a letter and starts again (3a, 3b, 3b.1)."""
    stack = [(node, address, place, 0)]
    while stack:
        current, at, stem, count = stack.pop()
        if isinstance(current, Branch):
            yield f"{stem}{count}" if count else stem.rstrip("."), at, current
        fork = len(current.branches) > 1
        for row in reversed(range(len(current.branches))):
            letter = chr(ord("a") + row) if row < 26 else f"-{row + 1}"
            below = (f"{stem}{count + 1}{letter}.", 0) if fork else (stem, count + 1)
            stack.append((current.branches[row], item_address(at, current, "branches", row), *below))
