"""The probability of each gate and event of a fault tree."""

from collections.abc import Sequence

from damrisk_nb.engine.analysis.evaluation import Surroundings, evaluate
from damrisk_nb.model.addresses import Path, at
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import LoadFunction, Reference
from damrisk_nb.model.gates import Gate


def node_probabilities(top: Gate, paths: Sequence[Path], load: float, where: Surroundings) -> list[float | None]:
    """The mean probability of the part at each path, over every state. None where it cannot be read on its own."""
    found: list[float | None] = []
    for path in paths:
        part, above = at(top, path), [at(top, path[:depth]) for depth in range(0, len(path), 2)]
        if isinstance(part, LoadFunction):
            axis = next((gate.axis for gate in reversed(above) if gate.axis), where.get("axis", ""))
            if not (part.axis or isinstance(part, Reference)) and axis:
                part = part.replace(axis=axis)
            if shift := sum(gate.shift for gate in above):
                part = part.replace(shift=part.shift + shift)
        try:
            found.append(float(evaluate(part, "response", load, **where)))
        except InputError:
            found.append(None)
    return found
