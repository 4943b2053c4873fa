"""What a study's structure says about its inputs, so that most of them need no analysis of their own.

Scaling a node that lies on every pathway to breach is the same as scaling the mode's response. And where nothing is
lost without a failure, and losses add, the risk is a straight line in each loss and in each weight of a loss.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from damrisk_nb.model.addresses import item_address, join, split
from damrisk_nb.model.components import Component, Mode
from damrisk_nb.model.functions import LoadFunction, Reference
from damrisk_nb.model.study import Study
from damrisk_nb.model.trees import REMAINDER, Branch, EventTree, descend

from .inputs import Input, Shares
from .listing import Listing


class Scaling(NamedTuple):
    """A node that stands for the ``factor`` of its mode's response, while its probabilities stay under 1."""

    factor: Input
    per_unit: float  # the response's factor for each unit of the node's input
    exact_up_to: float  # the value of the node's input at which its first load reaches 1
    most: float  # the response's factor that the node gives at no load more than


class Shortcuts:
    """``scalings`` and ``straight`` are by the inputs' addresses."""

    def __init__(self, listing: Listing) -> None:
        self.scalings: dict[str, Scaling] = {}
        self.straight: set[str] = set()
        self._listing, study = listing, listing.model
        if not isinstance(study, Study) or any(map(_is_entangled, study.components)):
            return
        for row, component in enumerate(study.components):
            address = item_address("", study, "components", row)
            for number, mode in enumerate(component.modes):
                at = item_address(address, component, "modes", number)
                self.scalings |= dict(self._scalings(mode, join(at, "response"), study.intervention is True))
                if _losses_add(study, component):
                    self.straight |= set(self._losses(join(at, "consequence")))

    def _scalings(self, mode: Mode, address: str, intervention: bool) -> Iterator[tuple[str, Scaling]]:
        tree, factor = mode.response, self._listing.inputs.get(join(address, "factor"))
        if not (isinstance(tree, EventTree) and factor and factor.base and tree.y_scale != "normal"):
            return
        node: EventTree | Branch = tree
        while len(given := [row for row, each in enumerate(node.branches) if each.p != REMAINDER]) == 1:
            if any(_can_breach(each) for each in node.branches if each.p == REMAINDER):
                return
            address, node = item_address(address, node, "branches", given[0]), node.branches[given[0]]
            shares, row = self._listing.groups.get(at := join(address, "p"), (None, 0))
            if isinstance(shares, Shares) and (intervention or not node.intervention) and _can_breach(node):
                found, means = self._listing.inputs[at], shares.means[row]
                if found.base > 0 and means.max() > 0:
                    with np.errstate(divide="ignore"):
                        most = float(factor.base / means.min())
                    yield at, Scaling(factor, factor.base / found.base, found.base / float(means.max()), most)

    def _losses(self, address: str) -> Iterator[str]:
        for at, found in self._listing.inputs.items():
            if found.kind in ("loss", "factor", "weight") and f"{at}/".startswith(f"{address}/"):
                steps = split(at[len(address) :])
                if "p" not in steps and "variables" not in steps:  # exposure branches and formulas are not straight
                    yield at


def _can_breach(branch: Branch) -> bool:
    return branch.breach or any(end.breach for _, end in descend(branch))


def _is_entangled(component: Component) -> bool:
    """Whether an input can act in a second place, through a reference or a link."""
    for _, function, _ in component.functions():
        branches = descend(function) if isinstance(function, EventTree) else ()
        if isinstance(function, Reference) or (isinstance(function, LoadFunction) and function.link):
            return True
        if any(branch.link for _, branch in branches):
            return True
    return False


def _losses_add(study: Study, component: Component) -> bool:
    rules = [study.system.consequences] * (len(study.components) > 1)
    rules += [component.combination.consequences] * (component.combination.method == "joint")
    return component.non_failure == 0 and set(rules) <= {"additive", "average"}
