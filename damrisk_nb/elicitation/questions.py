"""The probabilities of a study that a team can be asked for."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from damrisk_nb.model.addresses import item_address, join
from damrisk_nb.model.components import Component
from damrisk_nb.model.functions import Composite, LoadFunction, Mixture, Table
from damrisk_nb.model.numbers import format_exact
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import REMAINDER, Branch, EventTree


@dataclass(frozen=True)
class Question:
    """The probability of one event at one load, given the events before it.

    ``address`` is where the answer goes in the study, and ``owner`` is the branch or mode that keeps its reasons.
    ``load`` is empty where one answer serves every load.
    """

    address: str
    owner: str
    component: str
    mode: str
    event: str
    load: str = ""
    given: tuple[str, ...] = ()
    note: str = ""

    @property
    def label(self) -> str:
        """The event and its load, for lists."""
        return f"{self.event} ({self.load})" if self.load else self.event

    @property
    def conditions(self) -> tuple[str, ...]:
        """Everything that is taken as true, the load first."""
        return (self.load, *self.given) if self.load else self.given

    @property
    def text(self) -> str:
        """The whole question in a sentence or two."""
        given = f", given: {'; '.join(self.conditions)}" if self.conditions else ""
        return f'What is the probability of "{self.event}"{given}? {self.note}'.strip()

    @property
    def reference(self) -> str:
        """A short mark for forms. It changes when the question does, and no spreadsheet takes it for a number."""
        return "Q-" + hashlib.sha256(f"{self.address}\n{self.load}".encode()).hexdigest()[:10].upper()


def questions(study: Study) -> tuple[Question, ...]:
    """Every probability that the responses state, in tree order and by rising load.

    Remainders, references and parametric responses follow from other inputs, and are not asked.
    """
    return tuple(by_address(study).values())


@lru_cache(maxsize=8)
def by_address(study: Study) -> dict[str, Question]:
    found: list[Question] = []
    for row, component in enumerate(study.components):
        place = item_address("", study, "components", row)
        for number, mode in enumerate(component.modes):
            owner = item_address(place, component, "modes", number)
            start = Question(join(owner, "response"), owner, component.name, mode.name, f"Breach: {mode.name}")
            found.extend(_within(mode.response, start, _Axis(component)))
    return {question.address: question for question in found}


@dataclass(frozen=True)
class _Axis:
    """What a function's loads stand for."""

    component: Component
    name: str = ""
    shift: float = 0.0

    def inside(self, function: LoadFunction) -> "_Axis":
        if function.axis:
            return _Axis(self.component, function.axis, function.shift)
        return replace(self, shift=self.shift + function.shift)

    def words(self, load: Any) -> str:
        name, unit = self.component.load_name or "Load", self.component.load_unit
        if self.name:
            name, unit = self.name, next(t.unit for t in self.component.transforms if t.name == self.name)
        return f"{name} {format_exact(float(f'{load + self.shift:.12g}'))} {unit}".strip()

    def only_load(self) -> str:
        """The load of a component that has just one."""
        loads: Any = getattr(self.component.hazard, "x", ())
        if getattr(self.component.hazard, "kind", "") != "loads" or len(loads) != 1:
            return ""
        return _Axis(self.component, shift=getattr(self.component.hazard, "shift", 0.0)).words(loads[0])


def _within(function: Any, question: Question, axis: _Axis) -> Iterator[Question]:
    if not isinstance(function, LoadFunction):
        if function != REMAINDER:
            load = axis.only_load()
            note = "" if load else "One answer serves every load."
            yield replace(question, load=load, note=f"{note} {question.note}".strip())
        return
    axis = axis.inside(function)
    if function.factor != 1:
        note = f"The study multiplies the result by {format_exact(function.factor)}."
        question = replace(question, note=f"{question.note} {note}".strip())
    if isinstance(function, Table):
        yield from _by_load(function.x, replace(question, address=join(question.address, "y")), axis)
    elif isinstance(function, EventTree):
        yield from _branches(function, function, question, axis)
    elif isinstance(function, Composite):
        for row, part in enumerate(function.functions):
            name = getattr(part, "name", "")
            inner = replace(question, address=item_address(question.address, function, "functions", row))
            if isinstance(function, Mixture):
                inner = replace(inner, given=(*question.given, name or f"Scenario {row + 1}"))
            else:
                part_words = f"{name or f'Part {row + 1}'} alone"
                if getattr(function, "count", 1) != 1:
                    part_words += f", in one of {format_exact(function.count)} lengths"  # type: ignore[attr-defined]
                inner = replace(inner, given=(*question.given, part_words))
            yield from _within(part, inner, axis)


def _branches(tree: EventTree, node: EventTree | Branch, parent: Question, axis: _Axis) -> Iterator[Question]:
    for row, branch in enumerate(node.branches):
        owner = item_address(parent.address, node, "branches", row)
        question = replace(parent, address=join(owner, "p"), owner=owner, event=branch.name)
        if isinstance(branch.p, tuple):
            yield from _by_load(tree.x, question, axis)
        else:
            yield from _within(branch.p, question, axis)
        yield from _branches(tree, branch, replace(parent, address=owner, given=(*parent.given, branch.name)), axis)


def _by_load(loads: Any, question: Question, axis: _Axis) -> Iterator[Question]:
    for row, load in enumerate(loads):
        words = axis.words(load)
        if row + 1 < len(loads) and loads[row + 1] == load:
            words += ", just below"
        elif row and loads[row - 1] == load:
            words += ", just above"
        yield replace(question, address=join(question.address, str(row + 1)), load=words)
