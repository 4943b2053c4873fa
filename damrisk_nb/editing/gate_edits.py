"""Edits of a fault tree: gates within gates, over the events at its foot."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from damrisk_nb.model.addresses import Path, at
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.gates import AtLeast, Gate, Parallel, Series

from .paths import free_name, replaced


class FaultNode(NamedTuple):
    """A gate or an event. A value has no name of its own, so a named one is held by a gate of one part."""

    path: Path  # from the top gate
    name: str
    function: Any  # without any such holder
    function_path: Path

    @property
    def is_gate(self) -> bool:
        return isinstance(self.function, Gate)


def fault_nodes(part: Any, path: Path = ()) -> Iterator[FaultNode]:
    """Every node of a fault tree, each gate before its parts."""
    if path and _holds_a_value(part):
        yield FaultNode(path, part.name, part.functions[0], (*path, "functions", 0))
        return
    yield FaultNode(path, getattr(part, "name", ""), part, path)
    for row, inner in enumerate(part.functions if isinstance(part, Gate) else ()):
        yield from fault_nodes(inner, (*path, "functions", row))


def with_node(top: Gate, path: Path, name: str, function: Any) -> Gate:
    """The fault tree with another name or function at a node."""
    return replaced(top, {path: _named(function, name)})


def with_new_part(top: Gate, path: Path, gate: bool) -> tuple[Gate, Path]:
    """One more event or gate under the gate at a path, and its own path. It starts by changing nothing."""
    parent, names = at(top, path), [node.name for node in fault_nodes(top)]
    new = _named(float(isinstance(parent, Parallel)), free_name("New event", names))
    if gate:
        new = (Series if isinstance(parent, Parallel) else Parallel)(name=free_name("New gate", names), functions=[new])
    return replaced(top, {(*path, "functions"): (*parent.functions, new)}), (*path, "functions", len(parent.functions))


def under_new_gate(top: Gate, path: Path) -> Gate:
    """The node at a path as the one part of a new gate, which takes its place and so far changes nothing."""
    part, name = at(top, path), free_name("New gate", [node.name for node in fault_nodes(top)])
    return replaced(top, {path: Parallel(name=name if path else "", functions=[part])})


def without_node(top: Gate, path: Path) -> Gate:
    siblings = at(top, path[:-1])
    if len(siblings) == 1:
        raise InputError("A gate needs at least one part. Remove the gate, or change this part.")
    return replaced(top, {path[:-1]: tuple(part for row, part in enumerate(siblings) if row != path[-1])})


def as_gate(cls: type[Gate], gate: Gate) -> Gate:
    """A gate of another kind over the same parts."""
    fields = {field: value for field, value in gate.__dict__.items() if field in cls.model_fields}
    if cls is AtLeast:
        fields["count"] = max(round(fields.get("count", 1)), 1)
        fields.setdefault("k", len(gate.functions) if isinstance(gate, Parallel) else 1)
    return cls(**fields)


def _named(function: Any, name: str) -> Any:
    if isinstance(function, LoadFunction):
        return function.replace(name=name)
    return Series(name=name, functions=[function]) if name else function


def _holds_a_value(part: Any) -> bool:
    alone = isinstance(part, Series) and len(part.functions) == 1 and not isinstance(part.functions[0], LoadFunction)
    return alone and part.stated_fields().keys() == {"name", "functions"}
