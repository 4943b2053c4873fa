"""A component's transforms, and where the rows of a table on one of them fall on the load or on a state's levels."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product

import numpy as np

from damrisk_nb.engine.functions.curves import NONE, Conditions, Curve, Knots, reads_of
from damrisk_nb.engine.numerics.arrays import Array, joined, with_dimensions
from damrisk_nb.engine.numerics.crossings import crossings
from damrisk_nb.engine.numerics.quadrature import nudge

Others = Callable[[frozenset[str]], Mapping[str, Array] | None]  # values for the other variables that an axis reads


class Axes:
    """``transforms`` are in order: each reads only the load, states, and transforms before it."""

    def __init__(self, transforms: Mapping[str, Curve]) -> None:
        self.transforms = transforms

    def behind(self, names: Iterable[str]) -> frozenset[str]:
        """These axes and states, with all those that they are worked out from."""
        found = frozenset(names)
        for name, curve in reversed(self.transforms.items()):  # type: ignore[call-overload]
            found |= curve.reads if name in found else NONE
        return found

    def variables(self, curves: Iterable[Curve]) -> frozenset[str]:
        """The load and the states that some curves depend on."""
        return self.behind(reads_of(curves)).difference(self.transforms)

    def used_by(self, curves: Iterable[Curve]) -> list[Curve]:
        names = self.behind(reads_of(curves))
        return [curve for name, curve in self.transforms.items() if name in names]

    def knots_along(
        self, variable: str, curves: Sequence[Curve], grid: Array, others: Others, dimensions: int, smooth: bool = True
    ) -> list[Array]:
        """The values of a variable at which the curves have kinks, as arrays [knots, ..., columns] of so many axes.

        Crossings are looked for between the points of a rising ``grid``.
        """
        of_transforms: list[Array] = []
        for group in (*([curve] for curve in self.used_by(curves)), curves):
            by_axis: dict[str | Curve, dict[Knots, None]] = {}
            for knots in (knots for curve in group for knots in curve.knots if smooth or not knots.smooth):
                by_axis.setdefault(knots.axis, {})[knots] = None
            found = []
            for axis, each in by_axis.items():
                values = _distinct([knots.values for knots in each])
                if axis == variable:
                    found.append(with_dimensions(values, dimensions))
                    continue
                curve = self.transforms.get(axis) if isinstance(axis, str) else axis
                needs = self.variables([curve]) if curve else NONE
                if curve and variable in needs and len(values) and (given := others(needs - {variable})) is not None:
                    sides = [known + side * 4 * nudge(known) for known in of_transforms for side in (-1, 1)]
                    points = joined(
                        [with_dimensions(grid, dimensions), *(np.clip(s, grid[0], grid[-1]) for s in sides)]
                    )
                    found.append(crossings(self._reader(curve, variable, given), np.sort(points, axis=0), values))
            of_transforms += [self._flat(each, variable) for each in found if len(each)]
        return of_transforms

    def _reader(self, curve: Curve, variable: str, given: Mapping[str, Array]) -> Callable[[Array], Array]:
        return lambda x: curve.at(Conditions({**given, variable: x}, self.transforms, lenient=True))

    @staticmethod
    def _flat(knots: Array, variable: str) -> Array:
        """On the load, the knots of all the states' cases make one list."""
        return knots if variable else knots.reshape(-1, 1, knots.shape[-1])


def every_case(values: Mapping[str, Array], names: Iterable[str]) -> dict[str, Array]:
    """Arrays [cases, 1] for every combination of some variables' values."""
    names = sorted(names)
    return dict(zip(names, np.array(list(product(*(values[name] for name in names)))).T[..., None], strict=True))


def _distinct(knots: Sequence[Array]) -> Array:
    """As one array [knots, columns], without the repeats of those that all columns share."""
    fixed = np.concatenate([np.empty(0), *(each[:, 0] for each in knots if each.shape[1] == 1)])
    fixed = np.sort(fixed[np.isfinite(fixed)])
    fixed = fixed[np.append(True, fixed[1:] != fixed[:-1])[: len(fixed)]]
    return joined([fixed[:, None], *(each for each in knots if each.shape[1] > 1)])
