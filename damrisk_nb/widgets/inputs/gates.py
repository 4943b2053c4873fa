"""The form of a gate: its whole fault tree is drawn, and the chosen gate or event is edited beneath."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from damrisk_nb.charts.trees.fault_tree import fault_tree_svg, title_of
from damrisk_nb.editing.gate_edits import (
    FaultNode,
    as_gate,
    fault_nodes,
    under_new_gate,
    with_new_part,
    with_node,
    without_node,
)
from damrisk_nb.editing.paths import exists
from damrisk_nb.editing.placement import Placement
from damrisk_nb.methods.gate_figures import node_probabilities
from damrisk_nb.model.addresses import Path, at
from damrisk_nb.model.gates import AtLeast, Gate, Parallel, Series

from ..base import Button, Choice, Computation, Markup, Picker, Results, Row, Slider, Stack, TextField, set_visible
from ..base.layout import Widget
from .body import Body, PartSlot
from .form import Form, Slot, reason_alone, within
from .value import fields

_GATES = {"Any part does (OR)": Series, "Every part does (AND)": Parallel, "At least some do": AtLeast}


class FaultTreeForm(Body):
    wide = True

    def build(self) -> Iterable[Widget]:
        self._path: Path = ()
        self._figures: dict[Path, float | None] = {}
        self._loads: list[float] = []
        self.drawing = Picker(lambda row: self._pick(self._nodes[row].path)).add_class("dr-fault-tree")
        results = Results(self.drawing)
        self._computation = Computation("Working out the gates", results)
        self.load = Slider("Load", 0.0, self._work_out, low=0, high=1)
        self.node = Choice("Gate or event to edit", [], None, self._pick, width="17em")
        self.name = TextField("Name of the gate or event", "", self._rename, width="17em")
        self._remove = Button("Remove part", self._remove_node)
        self._gate, self._event = Slot(), PartSlot(self)
        self.follow(self._show_tree)
        add = (Button(f"Add {word}", partial(self._add, word == "gate")) for word in ("event", "gate"))
        return (
            self._computation.over(results),
            self.load,
            Row(*add, Button("Put under a new gate", self._wrap), self._remove),
            Stack(fields(self.node, self.name), self._gate, self._event).add_class("dr-part"),
        )

    @property
    def _selected(self) -> FaultNode:
        return next(node for node in self._nodes if node.path == self._path)

    def _show_tree(self) -> None:
        self._nodes = list(fault_nodes(self.value))
        while not any(node.path == self._path for node in self._nodes):
            self._path = self._path[:-2]
        loads = self.placement.typical_loads(self.value.axis or self.placement.axis)
        if loads != self._loads:
            self._loads, self.load.value = loads, loads[1]
            self.load.set_range(loads[0], loads[-1])
        self.load.label = f"Mean probabilities at {self.load_title()}"
        self._show_selection()
        self._work_out(self.load.value)

    def _work_out(self, load: float) -> None:
        paths, where = (
            [node.path for node in self._nodes],
            self.placement.surroundings(self.value.axis or self.placement.axis),
        )

        def take(found: list[float | None]) -> None:
            self._figures = dict(zip(paths, found, strict=True))
            self._draw()

        work = partial(node_probabilities, self.value, paths, load, where)
        self._computation.ask(work, take, lambda _: take([None] * len(paths)), about=work.args)

    def _draw(self) -> None:
        figures = [self._figures.get(node.path) for node in self._nodes]
        self.drawing.show(Markup(fault_tree_svg(self._nodes, figures, self._path)))

    def _pick(self, path: Path) -> None:
        self._path = path
        self._show_selection()

    def _show_selection(self) -> None:
        node = self._selected
        numbers = {n.path: ".".join(str(int(row) + 1) for row in n.path[1::2]) or "Top" for n in self._nodes}
        self.node.set_options({f"{numbers[n.path]}: {title_of(n)}": n.path for n in self._nodes}, node.path)
        self.name.revert()
        self.name.value, self._remove.disabled = node.name, not node.path
        if form := self._gate.fill(node.path if node.is_gate else None, lambda: _GateForm(node.function, self._take)):
            form.show(node.function)
        set_visible(self._event, not node.is_gate)
        if node.is_gate:
            self._event.clear()
        else:
            label = f"Event {numbers[node.path]}"
            self._event.show(
                label, node.function_path, self._take, self._event_placement(), barred=tuple(_GATES.values())
            )
        self._draw()

    def _event_placement(self) -> Placement:
        above = (at(self.value, self._path[:depth]).axis for depth in range(len(self._path) - 2, -1, -2))
        return replace(self.placement, axis=next(filter(None, above), self.placement.axis))

    def _take(self, function: Any) -> None:
        node = self._selected
        same_kind = type(function) is type(node.function)
        name = getattr(function, "name", node.name) if same_kind else node.name
        with within(*node.path):
            self.commit(with_node(self.value, node.path, name, function))

    def _rename(self, name: str) -> None:
        with reason_alone():
            self.commit(with_node(self.value, self._path, name, self._selected.function))

    def _add(self, gate: bool) -> None:
        top, path = with_new_part(self.value, self._path if self._selected.is_gate else self._path[:-2], gate)
        self.commit(top)
        self._pick(path if exists(self.value, path) else ())

    def _wrap(self) -> None:
        self.commit(under_new_gate(self.value, self._path))

    def _remove_node(self) -> None:
        parent = self._path[:-2]
        self.commit(without_node(self.value, self._path))
        self._pick(parent)


class _GateForm(Form):
    def build(self) -> Iterable[Widget]:
        self._entered: Any = None  # the gate before its kind was changed, so that changing back loses nothing
        self._made: Any = None
        kind, counts = Choice("Fails when", _GATES, type(self.value), self._choose, width="13em"), Slot()

        def show() -> None:
            kind.value = next(cls for cls in _GATES.values() if isinstance(self.value, cls))
            counts.fill(kind.value, lambda: _Counts(self.value, self.commit)).show(self.value)

        self.follow(show)
        hint = "Between the capacities: 0 if independent, 1 if they fail together"
        return fields(kind, counts), self.number("correlation", "Correlation", hint=hint, width="28em")

    def _choose(self, cls: type[Gate]) -> None:
        if self.value != self._made:
            self._entered = self.value
        with reason_alone():
            self.commit(as_gate(cls, self._entered))
        self._made = self.value


class _Counts(Form):
    def build(self) -> Iterable[Widget]:
        controls = []
        if isinstance(self.value, AtLeast):
            controls.append(self.number("k", "How many", integer=True, width="6em"))
        if hasattr(self.value, "count"):
            hint = "Of these parts: like gates, or reaches"
            controls.append(
                self.number("count", "Repeats", integer=isinstance(self.value, AtLeast), hint=hint, width="10em")
            )
        return (fields(*controls),)
