"""The figures of one response or exposure tree: at a load, along the loads, and over its uncertainty."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from damrisk_nb.engine.analysis import evaluation
from damrisk_nb.engine.analysis.pathways import Pathways
from damrisk_nb.model.functions import SUM_TOLERANCE, LoadFunction, Reference
from damrisk_nb.model.roles import Role, nested
from damrisk_nb.model.trees import REMAINDER, Branch, EventTree, descend

if TYPE_CHECKING:
    import pandas as pd

Rows = tuple[int, ...]  # a branch, by its row at each node from the root; () is the root

_RANKS = {"5th percentile": 5, "Median": 50, "95th percentile": 95}
_MOST_DRIVERS = 60
_CURVE_LOADS = 60
_CHECKED_LOADS = 25  # the most loads at which a tree is checked, beyond its own


class BranchFigures(NamedTuple):
    """A branch at one load."""

    pathway: str
    p: float  # given the branches before it
    probability: float  # of its whole pathway
    loss: float  # NaN where it has none of its own


class TreeUncertainty(NamedTuple):
    """How uncertain a tree's total is at one load, and which inputs make it so."""

    realizations: int
    statistics: dict[str, float]
    drivers: pd.DataFrame | None  # None where nothing varies
    warnings: tuple[str, ...]


class TreeFigures:
    """A tree compiled once in its surroundings, whose loads are on ``where["axis"]``."""

    def __init__(self, tree: EventTree, role: Role, where: evaluation.Surroundings) -> None:
        self.tree, self.role, self.where = tree, role, where
        self.branches: dict[Rows, Branch] = {tuple(map(int, path[1::2])): branch for path, branch in descend(tree)}
        self.pathways = Pathways(tree, role, where)
        self.pathways.at([0.0])  # a part on another axis is refused only when it is read
        self._totals: dict[tuple[bool, bool], dict[float, float]] = {}
        self._expected: Sequence[float] = ()

    def loads(self, whole_response: bool) -> list[float]:
        """The loads at which to look at the tree: none if nothing in it depends on load.

        Only in a ``whole_response`` does a reference without a mode surely name a branch of this same tree.
        """
        tree = self.tree
        parts = [part for _, part, _ in nested(tree, self.role) if isinstance(part, LoadFunction)][1:]
        by_load = any(isinstance(branch.p, tuple) for branch in self.branches.values())
        own = (
            [load + tree.shift for load in tree.x] if by_load and self.where.get("axis", tree.axis) == tree.axis else []
        )
        if all(whole_response and _brings_no_loads(part) for part in parts):
            return sorted(set(own))
        curve = evaluation.curve(tree, self.role, realizations=2, **self.where)["load"].to_numpy()
        picked = curve[np.unique(np.linspace(0, len(curve) - 1, _CHECKED_LOADS).round().astype(int))]
        varies = own or any(np.ptp(np.nan_to_num(part), axis=1).any() for part in self.pathways.at(picked))
        return sorted({*own, *picked.tolist()}) if varies else []

    def totals(self, loads: Sequence[float], best: bool = False, intervention: bool = True) -> NDArray[np.float64]:
        """The probability of breach, or an exposure tree's mean loss."""
        known = self._totals.setdefault((best, intervention), {})
        if any(load not in known for load in loads):
            where: evaluation.Surroundings = {**self.where, "intervention": intervention}
            wanted = sorted({*loads, *self._expected} - known.keys())
            found = evaluation.evaluate(self.tree, self.role, wanted, estimate="best" if best else "mean", **where)
            known.update(zip(wanted, found.tolist(), strict=True))
        return np.array([known[load] for load in loads])

    def expect(self, loads: Sequence[float]) -> None:
        """Name loads whose totals may be asked for, such as a slider's. Many cost about as much as one."""
        self._expected = loads

    def given(self, loads: Sequence[float]) -> dict[Rows, NDArray[np.float64]]:
        """Each branch's mean probability as it was entered, at some loads."""
        return dict(zip(self.branches, self.pathways.given(loads), strict=True))

    def at(self, load: float) -> tuple[dict[Rows, BranchFigures], dict[Rows, BranchFigures]]:
        """The figures of each branch, and of the outcome that each node of a response only implies."""
        columns = (self.pathways.names, *(column[:, 0].tolist() for column in self.pathways.at([load])))
        stated = {rows: BranchFigures(*row) for rows, *row in zip(self.branches, *columns, strict=True)}
        stated[()] = BranchFigures("", 1.0, 1.0, math.nan)
        implied = {}
        nodes: dict[Rows, EventTree | Branch] = {(): self.tree, **self.branches}
        for rows, node in nodes.items() if self.role == "response" else ():
            if node.branches and not _exhaustive(node.branches):
                left = left_over([stated[*rows, row].p for row in range(len(node.branches))])
                name = f"Not: {node.branches[0].name}" if len(node.branches) == 1 else "None of these"
                pathway = f"{stated[rows].pathway} > {name}" if rows else name
                implied[rows] = BranchFigures(pathway, left, stated[rows].probability * left, math.nan)
        return stated, implied

    def curves(self, loads: Sequence[float], progress: Callable[[float], None]) -> dict[str, pd.DataFrame]:
        """The mean and the band across some loads, with intervention and without it."""
        both = any(branch.intervention for branch in self.branches.values())
        cases = {"With intervention": True, "Without intervention": False} if both else {"Mean": True}
        along = np.unique([*np.linspace(loads[0], loads[-1], _CURVE_LOADS), *loads])
        frames = {}
        for done, (name, intervention) in enumerate(cases.items()):
            progress(done / len(cases))
            where: evaluation.Surroundings = {**self.where, "intervention": intervention}
            frames[name] = evaluation.curve(self.tree, self.role, along, **where)
        return frames

    def uncertainty(self, load: float) -> TreeUncertainty:
        count = 10_000 if len(self.branches) <= 300 else 2_000
        sample = evaluation.sample(self.tree, self.role, [load], count, **self.where)
        values = sample.values[0]
        ranks = {name: np.percentile(values, rank) for name, rank in _RANKS.items()}
        statistics = {"Mean": values.mean(), "Standard deviation": values.std(ddof=1), **ranks}
        varies = np.ptp(values) > 1e-12 * abs(values.mean())
        return TreeUncertainty(count, statistics, _drivers(sample) if varies else None, tuple(sample.warnings))


def left_over(probabilities: Sequence[float]) -> float:
    """What some outcomes leave of 1, without the noise of rounding."""
    left = 1 - math.fsum(probabilities)
    return left if left > 1e-15 else 0.0


def round_loads(low: float, high: float, count: int) -> list[float]:
    """Evenly spread loads from one to another, each rounded as far as keeps them apart."""
    high = high if high > low else low + (abs(low) / 100 or 1)
    return np.linspace(low, high, count).round(1 - math.floor(math.log10((high - low) / count))).tolist()


def _exhaustive(branches: Sequence[Branch]) -> bool:
    fixed = [branch.p for branch in branches if isinstance(branch.p, float)]
    if any(branch.p == REMAINDER for branch in branches):
        return True
    return len(fixed) == len(branches) > 1 and abs(1 - math.fsum(fixed)) <= SUM_TOLERANCE


def _brings_no_loads(part: LoadFunction) -> bool:
    if isinstance(part, Reference):
        return not (part.mode or part.shift)
    return isinstance(part, EventTree) and not part.x


def _drivers(sample: evaluation.Sample) -> pd.DataFrame:
    """Of very many inputs, only those that go most closely with the total are regressed on."""
    from .sensitivity import importance  # which loads pandas

    inputs = sample.inputs
    if inputs.shape[1] > _MOST_DRIVERS:
        varying = inputs.loc[:, np.ptp(inputs.to_numpy(), axis=0) > 0]
        x, y = varying.to_numpy(), sample.values[0]
        closeness = np.abs((y - y.mean()) @ x) / x.std(axis=0)
        inputs = varying.iloc[:, np.argsort(-closeness)[:_MOST_DRIVERS]]
    return importance(SimpleNamespace(values=sample.values, inputs=inputs))
