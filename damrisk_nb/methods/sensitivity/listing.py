"""Finds the inputs of a study, a component or a lone response."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from damrisk_nb.engine.probability.distributions import best, mean, quantile
from damrisk_nb.methods.input_names import distinct
from damrisk_nb.methods.inventory import BOUNDS, part_names
from damrisk_nb.model import Component, Study
from damrisk_nb.model.addresses import get, item_address, join, path_of, split
from damrisk_nb.model.components import Cascade
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.formulas import Arithmetic, LimitState
from damrisk_nb.model.functions import (
    ByMeasure,
    Composite,
    FunctionOrValue,
    Linear,
    LoadFunction,
    Loads,
    Parametric,
    Power,
    Reference,
    Table,
)
from damrisk_nb.model.gates import Gate
from damrisk_nb.model.roles import Role, nested
from damrisk_nb.model.states import Hypothesis, State, TwoWay
from damrisk_nb.model.trees import REMAINDER, Branch, EventTree
from damrisk_nb.model.values import VERBAL, Distribution, stated

from .correlations import correlation_inputs, gate_input
from .inputs import Group, Input, Kind, Moved, Shares
from .stated_ranges import PERCENTILES, RiskByLoad

ASSUMED = 2.0  # the range of an input without stated uncertainty: half and double, of the odds for a probability
_SAME_BAND = 1e-9  # a band that is this nearly as wide at every load needs no weighing


class _Reading(NamedTuple):
    """What a function inherits from those around it."""

    mode: str = ""
    axis: str = ""
    shift: float = 0.0

    def within(self, function: LoadFunction) -> "_Reading":
        inherited = self.shift if function.axis in ("", self.axis) else 0.0
        return _Reading(self.mode, function.axis or self.axis, inherited + function.shift)


class Listing:
    """``inputs`` by address, in the model's order, and for those that are set together, their ``groups`` and key."""

    def __init__(self, model: Study | Component | LoadFunction, estimate: str) -> None:
        self.model, self._estimate = model, estimate
        self.inputs: dict[str, Input] = {}
        self.groups: dict[str, tuple[Group, Any]] = {}
        self._loss = model.measures[0].name if isinstance(model, Study) else "Life loss"
        self._units: dict[str, str] = {}
        self._hypotheses = model.hypotheses if isinstance(model, Study) else ()
        self._outcomes = {each.name: tuple(each.outcomes) for each in self._hypotheses}
        self._risk: RiskByLoad | None = None  # of the component in hand
        self._reading = _Reading()  # of the function in hand
        if isinstance(model, Study):
            for row, hypothesis in enumerate(model.hypotheses):
                self._state(hypothesis, item_address("", model, "hypotheses", row), "Hypothesis")
            for row, component in enumerate(model.components):
                self._component(component, item_address("", model, "components", row), component.name)
            self._dependence(model, "system/dependence", "")
        elif isinstance(model, Component):
            self._component(model, "", "")
        else:
            self._function(model, "response", "", "Response", "", whole=True)
        labels = distinct([(found.label, found.place) for found in self.inputs.values()], list(self.inputs))
        self.inputs = {at: replace(self.inputs[at], label=label) for at, label in zip(self.inputs, labels, strict=True)}

    def find(self, address: str) -> Input:
        """A listed input, however its address is spelt, or one made for any other number or distribution."""
        if address in self.inputs:
            return self.inputs[address]
        path = path_of(self.model, address)
        mirrored = (*path[:-2], path[-1], path[-2]) if path[-3:-2] == ("dependence",) else path
        for known in self.inputs.values():
            if path_of(self.model, known.address) in (path, mirrored):
                return known
        value, steps = get(self.model, address), split(address)
        if path[-1:] == ("dependence",) and isinstance(value, tuple):
            raise InputError(f'"{address}" is a matrix. Name a pair by its row and column, as in "{address}/1/2".')
        if not isinstance(value, float | Distribution):
            raise InputError(
                f'"{address}" holds {shown(value)}, which one number cannot set. '
                'Name a number or a distribution, such as a branch\'s "p" or a function\'s "factor".'
            )
        label, place = steps[-1].replace("_", " ").capitalize(), ", ".join(steps[:-1])
        if steps[-1] == "factor" and isinstance(value, float):
            return Input(address, label, place, "factor", value, value / ASSUMED, value * ASSUMED, False, 0.0)
        return self._value(address, label, place, "number", value, BOUNDS["transform"])

    def _add(self, found: Input) -> None:
        self.inputs[found.address] = found

    def _component(self, component: Component, address: str, place: str) -> None:
        if isinstance(component.hazard, Cascade):
            upstream = component.hazard.upstream
            self._component(upstream, join(address, "hazard", "upstream"), _within(place, upstream.name))
        axes: list[Any] = [*component.transforms, *component.states]
        self._units = {"": component.load_unit, **{each.name: each.unit for each in axes}}
        self._outcomes |= {each.name: tuple(each.outcomes) for each in component.states}
        self._risk = RiskByLoad(component, self._hypotheses, self._loss if isinstance(self.model, Study) else None)
        self._function(component.hazard, "hazard", join(address, "hazard"), "Hazard", place, whole=True)
        for row, transform in enumerate(component.transforms):
            at = join(item_address(address, component, "transforms", row), "function")
            self._function(transform.function, "transform", at, transform.name, place)
        for row, state in enumerate(component.states):
            self._state(state, item_address(address, component, "states", row), place)
        for row, shared in enumerate(component.shared_losses):
            at = join(item_address(address, component, "shared_losses", row), "function")
            self._function(shared.function, "consequence", at, self._loss, _within(place, shared.name))
        for row, mode in enumerate(component.modes):
            self._reading = _Reading(mode.name)
            at, where = item_address(address, component, "modes", row), _within(place, mode.name)
            self._function(mode.response, "response", join(at, "response"), "Response", where, whole=True)
            self._function(mode.consequence, "consequence", join(at, "consequence"), self._loss, where)
        self._reading = _Reading()
        if component.non_failure != 0:
            at = join(address, "non_failure")
            self._function(component.non_failure, "consequence", at, f"{self._loss} without failure", place)
        if component.combination.method != "exclusive":
            self._dependence(component, join(address, "combination", "dependence"), place)

    def _state(self, state: State | Hypothesis, address: str, place: str) -> None:
        if isinstance(state, State) and isinstance(curve := state.exceedance, LoadFunction):
            risk, self._risk, self._reading = self._risk, None, _Reading(axis=state.name)  # it is not read on the load
            self._function(curve, "hazard", join(address, "exceedance"), state.name, place, whole=True)
            self._risk, self._reading = risk, _Reading()
            if found := self.inputs.get(join(address, "exceedance", "factor")):  # it scales the chances, not the levels
                self.inputs[found.address] = replace(found, label=f"Chance of a high {state.name} factor")
        rows = [
            (item_address(address, state, "p", row), f"{state.name}: {outcome}", p)
            for row, (outcome, p) in enumerate(zip(state.outcomes, state.p, strict=True))
        ]
        given = [row for row in rows if row[2] != REMAINDER and not isinstance(row[2], LoadFunction)]
        if given and len(rows) > 1:
            addresses, labels, values = [row[0] for row in given], [row[1] for row in given], [row[2] for row in given]
            self._share(addresses, labels, place, "probability", values, exhaustive=len(given) == len(rows))
        for at, label, p in rows:
            if isinstance(p, LoadFunction):
                self._function(p, "response", at, label, place)
            elif isinstance(state, Hypothesis) and at in self.inputs and 0.05 < self.inputs[at].base < 0.95:
                self._add(replace(self.inputs[at], low=0.0, high=1.0, stated=True))  # it will turn out true, or false

    def _function(
        self, function: FunctionOrValue, role: Role, address: str, label: str, place: str, whole: bool = False
    ) -> None:
        """``whole`` marks a hazard or a response itself, which can be shifted, and not a part of one."""
        if not isinstance(function, LoadFunction):
            if role == "transform":
                self._number(function, address, label, place)
            else:
                kind: Kind = "loss" if role == "consequence" else "probability"
                self._add(self._value(address, label, place, kind, function, BOUNDS[role]))
            return
        outer, self._reading = self._reading, self._reading.within(function)
        if isinstance(function, Loads):
            self._loads(function, address, place)
        else:
            self._factor(function, role, address, label, place, whole)
        if whole and (step := _shift_step(function)):
            shift, unit = function.shift, self._units.get(self._reading.axis, "")
            at = join(address, "shift")
            self._add(Input(at, f"{label} shift", place, "shift", shift, shift - step, shift + step, False, unit=unit))
        if isinstance(function, EventTree):
            self._tree(function, role, address, label, place)
        elif isinstance(function, Composite):
            self._composite(function, role, address, label, place)
        elif isinstance(function, Linear | Power):
            for field, value in function.__dict__.items():
                if isinstance(value, Distribution):
                    self._number(value, join(address, field), f"{label}: {field}", place)
        elif isinstance(function, Arithmetic):
            self._variables(function, address, label, place)
        if isinstance(function, Gate) and len(function.functions) * getattr(function, "count", 1) > 1:
            self._add(gate_input(function, address, label, place))
        self._reading = outer

    def _variables(self, function: Arithmetic, address: str, label: str, place: str) -> None:
        for name, value in function.variables.items():
            at, words = join(address, "variables", name), f"{label}: {name}"
            if not (isinstance(function, LimitState) and isinstance(value, Distribution)):
                self._function(value, "transform", at, words, place)
            elif Moved.can_move(value):  # its spread is part of the response, and is no range for its mean
                self._number(value, at, f"{label}: mean of {name}", place)
                found = self.inputs[at]
                low, high = ((found.base + end) / 2 for end in (found.low, found.high))
                self._add(replace(found, low=low, high=high, stated=False))

    def _number(self, value: float | Distribution, address: str, label: str, place: str) -> None:
        self._add(found := self._value(address, label, place, "number", value, BOUNDS["transform"]))
        if isinstance(value, Distribution) and Moved.can_move(value):
            self.groups[address] = Moved(address, value, found.base), None

    def _factor(self, function: LoadFunction, role: Role, address: str, label: str, place: str, whole: bool) -> None:
        if isinstance(function, ByMeasure) or (isinstance(function, Reference) and not whole):
            return
        parts = (
            [part for _, part, its in nested(function, role) if its == role] if role == "consequence" else [function]
        )
        low, high, given = self._ratios(function, role, [y for part in parts for y in _ordinates(part)])
        if isinstance(function, EventTree) and role == "response":
            low = high = 1.0  # its branches carry its uncertainty, which must not be counted twice
        if given or role != "transform":
            at, base = join(address, "factor"), function.factor
            label += " factor" if whole or label == self._loss else ", factor"
            self._add(Input(at, label, place, "factor", base, base * low, base * high, given, 0.0))

    def _loads(self, hazard: Loads, address: str, place: str) -> None:
        names = [name or f"load {x:g}" for name, x in zip(hazard.names or [""] * len(hazard.x), hazard.x, strict=True)]
        addresses = [item_address(address, hazard, "p", row) for row in range(len(names))]
        labels = [f"Annual probability of {name[0].lower()}{name[1:]}" for name in names]
        self._share(addresses, labels, place, "probability", hazard.p, exhaustive=True)

    def _composite(self, function: Composite, role: Role, address: str, label: str, place: str) -> None:
        names = part_names(function, self._outcomes)
        if weights := getattr(function, "weights", ())[: len(names) * (len(names) > 1)]:
            addresses = [item_address(address, function, "weights", row) for row in range(len(names))]
            self._share(addresses, [f"{label}: weight of {name}" for name in names], place, "weight", weights, True)
        for row, part in enumerate(function.functions):
            words = f"{label}: {names[row]}"
            if isinstance(function, ByMeasure):
                words = label.replace(self._loss, function.measures[row], 1)
            self._function(part, role, item_address(address, function, "functions", row), words, place)

    def _tree(self, tree: EventTree, role: Role, address: str, label: str, place: str) -> None:
        exposure = role == "consequence"
        nodes: list[tuple[EventTree | Branch, str]] = [(tree, address)]
        while nodes:
            node, at = nodes.pop()
            below = [
                (each, item_address(at, node, "branches", row), each.name) for row, each in enumerate(node.branches)
            ]
            given = [item for item in below if item[0].p != REMAINDER and not isinstance(item[0].p, LoadFunction)]
            if given and not (exposure and len(below) == 1):
                self._share(
                    [join(there, "p") for _, there, _ in given],
                    [f"Share of exposure: {name}" if exposure else name for _, _, name in given],
                    place,
                    "weight" if exposure else "probability",
                    [branch.p for branch, _, _ in given],
                    exhaustive=len(given) == len(below),
                    tree=tree,
                )
            for branch, there, name in below:
                if isinstance(branch.p, LoadFunction):
                    self._function(branch.p, "response", join(there, "p"), name, place)
                if branch.consequence is not None:
                    words = f"{label if exposure else self._loss}: {name}"
                    inner, self._reading = self._reading, self._reading if exposure else _Reading(self._reading.mode)
                    self._function(branch.consequence, "consequence", join(there, "consequence"), words, place)
                    self._reading = inner
            nodes.extend((branch, there) for branch, there, _ in reversed(below))

    def _share(
        self,
        addresses: list[str],
        labels: list[str],
        place: str,
        kind: Kind,
        values: Sequence[Any],
        exhaustive: bool,
        tree: Any = None,
    ) -> None:
        bounds = BOUNDS["response"]
        by_load = [isinstance(value, tuple) for value in values]
        loads = max(len(value) if isinstance(value, tuple) else 1 for value in values)
        cells = [value if isinstance(value, tuple) else [value] * loads for value in values]
        means = np.array([[self._central(cell, bounds) for cell in row] for row in cells])
        highest = np.array([[max(stated(cell)) for cell in row] for row in cells])
        totals = means.sum(axis=0)
        shares = Shares(addresses, means / np.where(totals > 1 + 1e-12, totals, 1), highest, by_load, exhaustive)
        for row, (address, label, value) in enumerate(zip(addresses, labels, values, strict=True)):
            self.groups[address] = shares, row
            if by_load[row]:
                curve = Table(x=tree.x, y=[VERBAL.get(p, p) for p in value], x_scale=tree.x_scale, y_scale=tree.y_scale)
                low, high, given = self._ratios(curve, "response", value)
                self._add(Input(address, f"{label}, factor", place, "factor", 1.0, low, high, given, 0.0))
            else:
                self._add(self._value(address, label, place, kind, value, bounds, float(shares.means[row].max())))

    def _dependence(self, owner: Study | Component, address: str, place: str) -> None:
        for found, group, key in correlation_inputs(owner, address, place):
            self._add(found)
            self.groups[found.address] = group, key

    def _value(
        self,
        address: str,
        label: str,
        place: str,
        kind: Kind,
        value: Any,
        bounds: tuple[float, float],
        base: float | None = None,
    ) -> Input:
        base = self._central(value, bounds) if base is None else base
        if isinstance(value, Distribution):
            low, high = np.clip(quantile(value, PERCENTILES), *bounds).tolist()
        elif kind in ("probability", "weight"):
            low, high = (base * k / (1 - base + base * k) for k in (1 / ASSUMED, ASSUMED))
        elif kind == "loss":
            low, high = base / ASSUMED, base * ASSUMED
        else:
            low, high = (base + side * (abs(base) or 1) / 10 for side in (-1, 1))
        return Input(address, label, place, kind, base, low, high, isinstance(value, Distribution), *bounds)

    def _ratios(self, function: LoadFunction, role: Role, ordinates: Sequence[Any]) -> tuple[float, float, bool]:
        """The factors that move the risk as a curve's 5th and 95th percentiles do, and whether it has any."""
        bounds, ratios = BOUNDS[role], []
        for value in ordinates:
            if isinstance(value, float | str | Distribution) and (central := self._central(value, bounds)) > 0:
                ends = quantile(value, PERCENTILES) if isinstance(value, Distribution) else [central] * 2
                ratios.append(np.maximum(np.clip(ends, *bounds) / central, 0))
        uncertain = [each for each in ratios if each[0] != each[1]]
        if not (uncertain or _has_band(function)):
            return 1 / ASSUMED, ASSUMED, False
        if self._risk and role != "transform" and (not uncertain or np.ptp(ratios, axis=0).max() > _SAME_BAND):
            placed = function.replace(axis=self._reading.axis, shift=self._reading.shift)
            with suppress(InputError):  # such as a curve that cannot be read by itself
                if weighed := self._risk.ratios(placed, role, self._reading.mode):
                    return *weighed, True
        if not uncertain:
            return 1 / ASSUMED, ASSUMED, False
        low, high = np.median(uncertain, axis=0).tolist()
        return low, high, True

    def _central(self, value: Any, bounds: tuple[float, float]) -> float:
        return float(mean(value, *bounds) if self._estimate == "mean" else min(max(best(value), bounds[0]), bounds[1]))


def _ordinates(part: FunctionOrValue) -> Sequence[Any]:
    if isinstance(part, TwoWay):
        return [value for row in part.y for value in row]
    return part.y if isinstance(part, Table) else [part]


def _has_band(function: LoadFunction) -> bool:
    """Whether a curve is uncertain other than by its ordinates: by the length of its record, or by its loads."""
    loads = getattr(function, "x", ())
    return bool(getattr(function, "record_length", None)) or any(isinstance(x, Distribution) for x in loads)


def _within(place: str, name: str) -> str:
    return f"{place}, {name}" if place else name


def _shift_step(function: LoadFunction) -> float:
    """An assumed shift: a twentieth of the loads' range, but no more than a tenth of a typical load."""
    loads: list[float] = []
    for _, part, role in nested(function, "response"):
        if role == "consequence" or getattr(part, "axis", "") not in ("", function.axis):
            continue
        if isinstance(part, Parametric):
            loads += quantile(part.distribution, [0.05, 0.5, 0.95]).tolist()
        loads += [stated(x)[0] for x in getattr(part, "x", ())]
    if not loads:
        return 0.0
    return float(f"{min((max(loads) - min(loads)) / 20, abs(median(loads)) / 10 or math.inf):.1g}")
