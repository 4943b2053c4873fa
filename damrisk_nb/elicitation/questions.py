"""The probabilities and losses of a study that a team can be asked for."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from damrisk_nb.model.addresses import item_address, join
from damrisk_nb.model.components import Component
from damrisk_nb.model.functions import (
    Average,
    ByMeasure,
    Composite,
    LoadFunction,
    Loads,
    Mixture,
    Table,
)
from damrisk_nb.model.gates import Series
from damrisk_nb.model.numbers import format_exact
from damrisk_nb.model.states import ByState, Hypothesis, State, TwoWay
from damrisk_nb.model.study import Measure, Study
from damrisk_nb.model.trees import REMAINDER, Branch, EventTree
from damrisk_nb.model.values import stated

from .points import Quantity


@dataclass(frozen=True)
class Curve:
    """One node's values at several loads. ``function`` is the tree or table whose loads can be changed, if any."""

    address: str
    function: str
    shift: float  # from the listed loads to those that the team is told


@dataclass(frozen=True)
class Question:
    """The probability of one event, or one loss, at one load and given the events before it.

    ``address`` is where the answer goes in the study, and ``owner`` is the branch, mode or component that keeps its
    reasons. ``load`` is empty where one answer serves every load.
    """

    address: str
    owner: str
    component: str
    mode: str
    event: str
    load: str = ""
    given: tuple[str, ...] = ()
    note: str = ""
    quantity: Quantity = "probability"
    unit: str = ""  # of a loss
    curve: Curve | None = None
    is_branch: bool = False  # whether it asks for the probability of a branch of a response's tree
    shares_factors: bool = False  # with its owner's other questions
    remainder: str = ""  # of an outcome of a state: the address of the one that takes what is left

    @property
    def label(self) -> str:
        """The event and its load, for lists."""
        return f"{self.event} ({self.load})" if self.load else self.event

    @property
    def place(self) -> str:
        """The component and the failure mode."""
        return ": ".join(filter(None, [self.component, self.mode]))

    @property
    def node(self) -> str:
        """An address that the same question has at all its loads."""
        return self.owner if self.shares_factors else self.curve.address if self.curve else self.address

    @property
    def conditions(self) -> tuple[str, ...]:
        """Everything that is taken as true, the load first."""
        return (self.load, *self.given) if self.load else self.given

    @cached_property
    def text(self) -> str:
        """The whole question in a sentence or two."""
        given = f", given: {'; '.join(self.conditions)}" if self.conditions else ""
        if self.quantity == "loss":
            return f'What is "{self.event}"{f", in {self.unit}" if self.unit else ""}{given}? {self.note}'.strip()
        return f'What is the probability of "{self.event}"{given}? {self.note}'.strip()

    @property
    def factor_headings(self) -> tuple[str, str]:
        return ("Higher", "Lower") if self.quantity == "loss" else ("More likely", "Less likely")

    @property
    def reference(self) -> str:
        """A short mark for forms. It changes when the question does, and no spreadsheet takes it for a number."""
        return "Q-" + hashlib.sha256(f"{self.address}\n{self.load}".encode()).hexdigest()[:10].upper()


def questions(study: Study) -> tuple[Question, ...]:
    """Every probability that a team can be asked for, in tree order and by rising load."""
    return tuple(question for question in by_address(study).values() if question.quantity == "probability")


@lru_cache(maxsize=256)  # a meeting goes through each of its study's changes again for every new entry
def by_address(study: Study) -> dict[str, Question]:
    """Each mode's probabilities and then its losses; then the states, the other losses and the hypotheses.

    Remainders, references and parametric functions follow from other inputs, and are not asked.
    """
    found: list[Question] = []
    for row, component in enumerate(study.components):
        place, walk = item_address("", study, "components", row), _Walk(study, component)
        for number, mode in enumerate(component.modes):
            owner = item_address(place, component, "modes", number)
            event = f"Breach: {mode.name}"
            start = Question(join(owner, "response"), owner, component.name, mode.name, event, shares_factors=True)
            found.extend(walk.within(mode.response, start))
            found.extend(walk.losses(mode.consequence, join(owner, "consequence"), start, f"Breach by {mode.name}"))
        for number, state in enumerate(component.states):
            found.extend(walk.outcomes(state, item_address(place, component, "states", number), "States"))
        for number, loss in enumerate(component.shared_losses):
            start = Question(place, place, component.name, "Shared losses", "")
            address = join(item_address(place, component, "shared_losses", number), "function")
            found.extend(
                replace(q, event=f"{q.event}: {loss.name}")
                for q in walk.losses(loss.function, address, start, loss.name)
            )
        if component.non_failure != 0:
            start = Question(place, place, component.name, "No breach", "")
            found.extend(walk.losses(component.non_failure, join(place, "non_failure"), start, "No breach"))
    for row, hypothesis in enumerate(study.hypotheses):
        found.extend(_Walk(study).outcomes(hypothesis, item_address("", study, "hypotheses", row), "Hypotheses"))
    return {question.address: question for question in found}


@dataclass(frozen=True)
class _Walk:
    """A place within a component's functions, which knows what the loads there stand for."""

    study: Study
    component: Component | None = None
    axis: str = ""
    shift: float = 0.0

    @property
    def measure(self) -> Measure:
        return self.study.measures[0]

    def outcomes(self, state: State | Hypothesis, owner: str, heading: str) -> Iterator[Question]:
        """Outcomes sum to 1, so one is not asked: the remainder, or else the last."""
        last = state.p.index(REMAINDER) if REMAINDER in state.p else len(state.p) - 1
        for row, (outcome, p) in enumerate(zip(state.outcomes, state.p, strict=True)):
            if row != last:
                address, remainder = (join(owner, "p", str(number + 1)) for number in (row, last))
                about = self.component.name if self.component else "", heading, f"{state.name}: {outcome}"
                note = f'"{state.outcomes[last]}" takes what is left.'
                yield from self.within(p, Question(address, owner, *about, note=note, remainder=remainder))

    def losses(self, function: object, address: str, parent: Question, outcome: str) -> Iterator[Question]:
        """The questions of a consequence function, which takes no axis from the response that it ends."""
        about = parent.component, parent.mode, self.measure.name
        given = (*parent.given, outcome)
        start = Question(address, parent.owner, *about, given=given, quantity="loss", unit=self.measure.unit)
        return replace(self, axis="", shift=0.0).within(function, start)

    def within(self, function: object, question: Question) -> Iterator[Question]:
        if not isinstance(function, LoadFunction):
            if function != REMAINDER:
                load = self._only_load()
                note = "" if load or not self.component else "One answer serves every load."
                yield replace(question, load=load, note=f"{note} {question.note}".strip())
            return
        shift = function.shift + (0 if function.axis else self.shift)
        inside = replace(self, axis=function.axis or self.axis, shift=shift)
        if function.factor != 1:
            note = f"The study multiplies the result by {format_exact(function.factor)}."
            question = replace(question, note=f"{question.note} {note}".strip())
        if isinstance(function, Table):
            loads = [stated(load)[0] for load in function.x]
            yield from inside._by_load(loads, question.address, replace(question, address=join(question.address, "y")))
        elif isinstance(function, TwoWay):
            yield from inside._two_way(function, question)
        elif isinstance(function, EventTree):
            yield from inside._branches(function, question.address, function, question)
        elif isinstance(function, Composite):
            for row, part in enumerate(function.functions):
                if not isinstance(function, ByMeasure) or function.measures[row] == self.measure.name:
                    inner = replace(question, address=item_address(question.address, function, "functions", row))
                    yield from inside.within(part, _given(inner, self._part_words(function, row)))

    def _branches(self, tree: EventTree, site: str, node: EventTree | Branch, parent: Question) -> Iterator[Question]:
        for row, branch in enumerate(node.branches):
            owner = item_address(parent.address, node, "branches", row)
            after = _given(replace(parent, address=owner), branch.name)
            if parent.quantity == "probability":
                question = replace(
                    parent,
                    address=join(owner, "p"),
                    owner=owner,
                    event=branch.name,
                    is_branch=True,
                    shares_factors=True,
                )
                if isinstance(branch.p, tuple):
                    yield from self._by_load(tree.x, site, question)
                else:
                    yield from self.within(branch.p, question)
            yield from self._branches(tree, site, branch, after)
            if branch.consequence is None:
                continue
            address, after = join(owner, "consequence"), replace(after, owner=owner)
            if parent.quantity == "loss":
                yield from self.within(branch.consequence, replace(after, address=address))
            else:
                for loss in self.losses(branch.consequence, address, after, "Release" if branch.release else "Breach"):
                    yield replace(loss, event=f"{loss.event}, after {branch.name}")

    def _two_way(self, table: TwoWay, question: Question) -> Iterator[Question]:
        for column, level in enumerate(table.levels, 1):
            words = replace(self, axis=table.state, shift=0.0)._words(level)
            at_level = replace(question, event=f"{question.event}, {words}", given=(*question.given, words))
            curve = Curve(join(question.address, "y", "1", str(column)), "", self.shift)
            for row in self._by_load(table.x, "", replace(at_level, address=join(question.address, "y"))):
                yield replace(row, address=join(row.address, str(column)), curve=curve)

    def _by_load(self, loads: Sequence[float], function: str, question: Question) -> Iterator[Question]:
        curve = Curve(question.address, function, self.shift)
        for row, load in enumerate(loads):
            words = self._words(load)
            if row + 1 < len(loads) and loads[row + 1] == load:
                words += ", just below"
            elif row and loads[row - 1] == load:
                words += ", just above"
            yield replace(question, address=join(question.address, str(row + 1)), load=words, curve=curve)

    def _words(self, load: float) -> str:
        assert self.component
        units = {part.name: part.unit for part in self.component.transforms} | {
            state.name: state.unit for state in self.component.states
        }
        name = self.axis or self.component.load_name or "Load"
        unit = units.get(self.axis, "") if self.axis else self.component.load_unit
        return f"{name} {format_exact(float(f'{load + self.shift:.12g}'))} {unit}".strip()

    def _only_load(self) -> str:
        """The load of a component that has just one."""
        hazard = self.component and self.component.hazard
        if not isinstance(hazard, Loads) or len(hazard.x) != 1:
            return ""
        return replace(self, axis="", shift=hazard.shift)._words(hazard.x[0])

    def _part_words(self, function: Composite, row: int) -> str:
        """What is taken as true in one part of a function."""
        name = getattr(function.functions[row], "name", "")
        if isinstance(function, ByMeasure):
            return ""
        if isinstance(function, ByState):
            states: list[State | Hypothesis] = [
                *(self.component.states if self.component else ()),
                *self.study.hypotheses,
            ]
            return f"{function.state}: {next(s for s in states if s.name == function.state).outcomes[row]}"
        if isinstance(function, Mixture):
            return name or f"Scenario {row + 1}"
        if isinstance(function, Average):
            return name or f"Estimate {row + 1}"
        count, alike = getattr(function, "count", 1), "lengths" if isinstance(function, Series) else "like parts"
        return f"{name or f'Part {row + 1}'} alone" + f", in one of {format_exact(count)} {alike}" * (count != 1)


def _given(question: Question, condition: str) -> Question:
    """The question under one more condition. A loss has no name of its own, so it is known by its conditions."""
    if not condition:
        return question
    event = f"{question.event}, {condition}" if question.quantity == "loss" else question.event
    return replace(question, event=event, given=(*question.given, condition))
