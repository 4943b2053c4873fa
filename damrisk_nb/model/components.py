"""A component: one structure or segment under one loading, with its failure modes."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from . import limits
from .base import Flag, Many, Model, Name, NonNegative, Number, Text, check_names, inside, under, whole_number
from .dependence import Dependence, check_size, correlation
from .errors import FieldError, shown, suggest
from .functions import Function, LoadFunction, Reference, check_loads
from .references import References
from .roles import Path, Role, check_role, nested
from .trees import PLACEHOLDER, EventTree, descend

Rule = Literal["additive", "average", "maximum", "minimum"]


class Mode(Model):
    """A potential failure mode: its probability of breach at each load, and the loss if it breaches."""

    name: Name
    response: Function
    consequence: Function
    notes: Text = ""

    def _check(self) -> None:
        with inside(self, "response"):
            check_role(self.response, "response")
        with inside(self, "consequence"):
            check_role(self.consequence, "consequence")


def placeholders_in(mode: Mode) -> str:
    """A warning if the mode still has a template's numbers, and otherwise nothing."""
    functions = [*nested(mode.response, "response"), *nested(mode.consequence, "consequence")]
    trees = [function for _, function, _ in functions if isinstance(function, EventTree)]
    count = sum(branch.notes.startswith(PLACEHOLDER) for tree in trees for _, branch in descend(tree))
    branches = "1 branch" if count == 1 else f"{count:,} branches"
    return f"{shown(mode.name)} still has a template's invented numbers on {branches}." if count else ""


class Transform(Model):
    """A state function, such as stage from flow. Other functions read it by giving its name as their ``axis``."""

    name: Name
    function: Function
    unit: Text = ""

    def _check(self) -> None:
        with inside(self, "function"):
            check_role(self.function, "transform")


class Combination(Model):
    """How the modes under one load combine. ``consequences`` is the rule for modes that fail together (``joint``).

    ``freeze`` holds the adjusted probabilities from the first load at which one mode is certain to fail, and
    ``freeze_consequences`` holds the losses from there too. ``intersection_loss`` is the life loss that the Hill
    worksheet gives to two or more modes breaching together; ``analyze`` does not use it.
    """

    method: Literal["common_cause", "competing", "joint", "exclusive"] = "common_cause"
    dependence: Dependence = "independent"
    consequences: Rule = "additive"
    freeze: Flag = False
    freeze_consequences: Flag = False
    intersection_loss: NonNegative | None = None

    def _check(self) -> None:
        if self.freeze and self.method != "common_cause":
            raise FieldError(f'Freezing is part of "common_cause", not "{self.method}". Turn it off.', ("freeze",))
        if self.freeze_consequences and not self.freeze:
            raise FieldError("Losses freeze with the probabilities. Turn on freeze too.", ("freeze_consequences",))


class LoadRanges(Model):
    """A partition of the load, by ``edges`` or into ``bins`` that are equal in load or in the AEP's normal deviate.

    A range below the first edge and one above the last complete it. ``index`` picks the load that stands for a range:
    the mean or geometric mean of its edges, or the load at the geometric mean of their AEPs.
    """

    edges: Many[Number] = ()
    bins: Annotated[int, PlainValidator(lambda value: whole_number(value, 1, limits.BINS))] | None = None
    spacing: Literal["load", "aep"] = "load"
    index: Literal["midpoint", "geometric", "aep"] = "midpoint"

    def _check(self) -> None:
        check_loads(self.edges, "linear", strictly=True, field="edges")
        if not self.edges and not self.bins:
            raise FieldError("There are no ranges. Give edges or a number of bins.")
        if self.edges and self.bins and len(self.edges) != 2:
            raise FieldError("With bins, the edges are the lowest and the highest load. Give two, or none.", ("edges",))
        if self.index == "geometric" and self.edges and self.edges[0] <= 0:
            raise FieldError(f"{shown(self.edges[0])} has no geometric mean. Choose another index.", ("edges", 0))


class Component(Model):
    """One structure or segment under one loading.

    ``load_name`` and ``load_unit`` label the hazard's axis. ``top`` is the level, on ``top_axis``, from which the land
    behind floods even without a breach.
    """

    children = "modes"
    name: Name
    hazard: Function
    modes: Many[Mode]
    loading: Literal["static", "hydrologic", "seismic"] | None = None
    segment: Text = ""
    load_name: Text = ""
    load_unit: Text = ""
    transforms: Many[Transform] = ()
    non_failure: Function = 0.0
    combination: Combination = Combination()
    load_ranges: LoadRanges | None = None
    top: Number | None = None
    top_axis: Text = ""
    notes: Text = ""

    def functions(self) -> Iterator[tuple[Path, Any, Role]]:
        """Every function of the component, to any depth, with its path and role."""
        yield from nested(self.hazard, "hazard", ("hazard",))
        for row, transform in enumerate(self.transforms):
            yield from nested(transform.function, "transform", ("transforms", row, "function"))
        yield from nested(self.non_failure, "consequence", ("non_failure",))
        for row, mode in enumerate(self.modes):
            yield from nested(mode.response, "response", ("modes", row, "response"))
            yield from nested(mode.consequence, "consequence", ("modes", row, "consequence"))

    def _check(self) -> None:
        check_names(self, "modes")
        check_names(self, "transforms")
        with inside(self, "hazard"):
            check_role(self.hazard, "hazard")
        with inside(self, "non_failure"):
            check_role(self.non_failure, "consequence")
        self._check_count()
        axes = [transform.name for transform in self.transforms]
        if self.top_axis and self.top_axis not in axes:
            raise FieldError(
                f"No transform is named {shown(self.top_axis)}. {suggest(self.top_axis, axes)}", ("top_axis",)
            )
        references = References({mode.name: mode.response for mode in self.modes})
        referring = False
        for path, function, _ in self.functions():
            known = axes[: int(path[1])] if path[0] == "transforms" else axes
            if isinstance(function, LoadFunction) and function.axis and function.axis not in known:
                reason = f"No transform before this is named {shown(function.axis)}. {suggest(function.axis, known)}"
                raise under(FieldError(reason), self.__dict__, (*path, "axis"))
            if isinstance(function, Reference):
                referring = True
                with inside(self, *path):
                    if "consequence" in path or path[0] == "non_failure":
                        raise FieldError('An exposure tree cannot hold a reference. Give both branches one "link".')
        try:
            if referring:
                references.check()
        except FieldError as error:
            row = [mode.name for mode in self.modes].index(str(error.path[0]))
            raise under(FieldError(error.reason), self.__dict__, ("modes", row, "response", *error.path[1:])) from None

    def _check_count(self) -> None:
        count, method = len(self.modes), self.combination.method
        with inside(self, "combination", "dependence"):
            check_size(self.combination.dependence, count, "modes")
        rho = correlation(self.combination.dependence, count)
        limit, case = limits.MODES, ""
        if method in ("joint", "competing") and not (isinstance(rho, float) and rho >= 0):
            limit, case = limits.MODES_ENUMERATED, f' for "{method}" with a negative correlation or a matrix'
        elif method == "common_cause" and not isinstance(rho, float):
            limit, case = limits.MODES_CORRELATED, " with a correlation matrix"
        if count > limit:
            raise FieldError(f"{count:,} modes are more than the limit of {limit:,}{case}. Group some.", ("modes",))


class Cascade(LoadFunction):
    """A hazard that comes through an upstream dam.

    ``breach`` and ``no_breach`` turn the upstream load into the load here, in years when that dam fails and when it
    holds. The upstream dam's own losses are not counted.
    """

    kind = "cascade"
    upstream: Component
    breach: Function
    no_breach: Function

    def _check(self) -> None:
        for field in ("breach", "no_breach"):
            with inside(self, field):
                check_role(getattr(self, field), "transform")
                axes = [transform.name for transform in self.upstream.transforms]
                for _, part, _ in nested(getattr(self, field), "transform"):
                    if isinstance(part, LoadFunction) and part.axis and part.axis not in axes:
                        raise FieldError(
                            f"The upstream dam has no transform {shown(part.axis)}. {suggest(part.axis, axes)}"
                        )
