"""A distribution, a function or a tree as SVG."""

from typing import Any

import numpy as np
from pandas import DataFrame

from damrisk_nb import charts
from damrisk_nb.charts.trees import diagram_of
from damrisk_nb.charts.trees.fault_tree import fault_tree_svg
from damrisk_nb.charts.trees.svg import draw
from damrisk_nb.editing.gate_edits import fault_nodes
from damrisk_nb.engine.analysis.evaluation import curve, mean
from damrisk_nb.engine.probability.distributions import cdf, quantile
from damrisk_nb.methods.gate_figures import node_probabilities
from damrisk_nb.model import ByState, EventTree, Formula, InputError, Parametric, Reference, SharedLoss, Table, TwoWay
from damrisk_nb.model.functions import LoadFunction, Role, nested
from damrisk_nb.model.gates import Gate
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.roles import check_role
from damrisk_nb.model.values import Distribution

_SIZE: dict[str, Any] = {"width": 380, "height": 200}
_BINS = 200
_MOST_CURVES = 6
_TAIL = 0.002  # the probability beyond each end of an unbounded distribution's drawing
_QUANTITIES = {"response": "Probability", "consequence": "Value", "transform": "Value"}


def distribution_svg(value: Distribution) -> str:
    """Its density, with a mark at the mean."""
    tail = 0 if hasattr(value, "max") else _TAIL
    low, high = quantile(value, [tail, 1 - tail])
    if not 0 < high - low < np.inf:
        raise InputError("It has no spread that can be drawn.")
    edges = np.linspace(low, high, _BINS + 1)
    shape = {"load": (edges[1:] + edges[:-1]) / 2, "mean": np.diff(cdf(value, edges)) / np.diff(edges)}
    try:
        average = mean(value)
    except InputError:
        average = None
    fifth, last = map(format_number, quantile(value, [0.05, 0.95]))
    title = f"{value.label}: {'no mean' if average is None else f'mean {format_number(average)}'}"
    x_title = f"Value (5th to 95th percentile: {fifth} to {last})"
    return _svg(charts.curves(DataFrame(shape), x_title=x_title, y_title="Density", at=average, title=title, **_SIZE))


def tree_svg(tree: EventTree) -> str:
    """The tree, with its figures at its highest load."""
    _refuse_dependent(tree)
    return draw(diagram_of(tree).diagram()).svg()


def function_svg(function: LoadFunction) -> str:
    """Its mean and band by load. A gate whose parts are the same at every load is drawn as a fault tree."""
    if isinstance(function, TwoWay):
        return _family_svg(function)
    _refuse_dependent(function)
    if isinstance(function, Gate) and not any(_has_loads(part) for _, part, _ in nested(function, "response")):
        nodes = list(fault_nodes(function))
        return fault_tree_svg(nodes, node_probabilities(function, [node.path for node in nodes], 0.0, {}))
    role, x_title = _likely_role(function), function.axis or "Load"
    x_scale = getattr(function, "x_scale", "linear")
    if role == "hazard":
        return _svg(charts.hazard(function, load_scale=x_scale, title="Read as a hazard", **_SIZE))
    frame = curve(function, role)
    y_title = "Probability of at most this load" if isinstance(function, Parametric) else _QUANTITIES[role]
    x_scale = x_scale if frame["load"].min() > 0 else "linear"
    return _svg(charts.curves(frame, x_title=x_title, y_title=y_title, x_scale=x_scale, **_SIZE))


def _family_svg(table: TwoWay) -> str:
    """A curve for each of its levels, or for some of many."""
    levels = table.levels[:: -(-len(table.levels) // _MOST_CURVES)]
    family = {f"{table.state} {level:g}": curve(table, "transform", given={table.state: level}) for level in levels}
    return _svg(charts.curves(family, x_title=table.axis or "Load", y_title="Value", **_SIZE))


def _has_loads(part: Any) -> bool:
    return isinstance(part, LoadFunction) and not isinstance(part, Gate)


def _refuse_dependent(function: LoadFunction) -> None:
    for _, part, _ in nested(function, function.roles[0]):
        if isinstance(part, ByState | TwoWay | SharedLoss) or (
            isinstance(part, Reference) and (part.mode or part is function)
        ):
            raise InputError("It reads a state, a shared loss or a part of a mode, which only its component has.")


def _likely_role(function: LoadFunction) -> Role:
    """A function does not know its role. Falling probabilities are taken as a hazard, and others as a response."""
    if isinstance(function, Formula):
        return "transform"
    if isinstance(function, Parametric):
        return "response"
    level = isinstance(function, Table) and function.y[0] == function.y[-1]
    roles: tuple[Role, ...] = ("hazard", "response", "transform", "consequence")
    for role in roles[level:]:
        try:
            check_role(function, role)
        except InputError:
            continue
        return role
    raise InputError("Its parts suit no one role.")


def _svg(chart: Any) -> str:
    return chart._repr_mimebundle_()["image/svg+xml"]
