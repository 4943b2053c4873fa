"""One input at a time: swings, derivatives, sweeps and tipping points."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from damrisk_nb.engine.analysis.evaluation import evaluate
from damrisk_nb.engine.analysis.mean_risk import analyze, reanalyze
from damrisk_nb.engine.analysis.result import Result
from damrisk_nb.engine.numerics.arrays import Array
from damrisk_nb.engine.numerics.calculus import derivative
from damrisk_nb.engine.numerics.cancellation import cached_property
from damrisk_nb.methods.verdict import checks_of, is_line
from damrisk_nb.model import Component, Study
from damrisk_nb.model.errors import InputError, shown, suggest
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.guidelines import Guideline, guideline_of
from damrisk_nb.model.short_addresses import advice_in_full

from .correlations import Matrix
from .inputs import Group, Input
from .listing import Listing
from .shortcuts import Shortcuts
from .tipping import exceeded, nearest_turn

if TYPE_CHECKING:
    import pandas as pd

OUTPUTS = ("incremental", "failure_probability", "total", "failure", "non_failure", "background")
_SWEEP = 25
_STRAIGHT = 2e-3  # how far a parabola may leave its chord, as a share of the change, and stand in for an analysis


class _Totals(NamedTuple):
    output: float
    failure_probability: float
    incremental: float
    ratios: tuple[float, ...]  # to each of the guideline's limits

    def as_array(self) -> Array:
        return np.array([*self[:3], *self.ratios])

    @classmethod
    def of(cls, values: Array) -> "_Totals":
        output, probability, incremental, *ratios = values.tolist()
        return cls(output, probability, incremental, tuple(ratios))


class Sensitivity:
    """How a result answers to each input of a study, a component or a lone response such as an event tree.

    Parameters
    ----------
    model : Study, Component or function
        What to vary.
    output : str, optional
        ``"failure_probability"`` or one of the five risks. The default is the incremental risk, and for a lone
        response its probability of breach.
    load : float, optional
        Where a lone response is read, in the unit of its loads.
    guideline : str, Guideline or float, optional
        In place of the study's own. A number is a limit on the output.
    estimate : {"mean", "best"}, optional
        Whether the inputs start from their means or from their most likely values.

    Examples
    --------
    >>> found = dr.Sensitivity(dr.example())
    >>> found.ranked()[0].place
    'Normal operation, Erosion along the conduit'
    >>> found.evaluate({"Flood/hazard/factor": 2}) > found.base
    True
    """

    def __init__(
        self,
        model: Study | Component | LoadFunction,
        *,
        output: str | None = None,
        load: float | None = None,
        guideline: str | Guideline | float | None = None,
        estimate: Literal["mean", "best"] = "mean",
    ) -> None:
        if not isinstance(model, Study | Component | LoadFunction):
            raise InputError(f"Expected a study, a component or an event tree, but found {shown(model)}.")
        self._alone = isinstance(model, LoadFunction)
        known = OUTPUTS[1:2] if self._alone else OUTPUTS
        if output is not None and output not in known:
            raise InputError(f"{shown(output)} is not an output here. {suggest(output, known)}")
        self.model, self.output, self.load, self.estimate = model, output or known[0], load, estimate
        self._by_deciding_limit = output is None and not self._alone
        self._guideline: Guideline | float | None = None
        if isinstance(guideline, int | float):
            if not guideline > 0:
                raise InputError(f"{shown(guideline)} is not a limit. Give a number above 0.")
            self._guideline = float(guideline)
        elif not self._alone:
            self._guideline = guideline_of(guideline or getattr(model, "guideline", "reclamation"))
        self._listing = Listing(model, estimate)
        if self._alone and load is None and any(each.kind == "shift" for each in self.inputs):
            raise InputError("This response changes with the load. Give the load to look at, as in load=1680.")
        self._known: defaultdict[str, dict[float, _Totals]] = defaultdict(dict)  # by address and value
        self._tipping_points: dict[str, float | None] = {}

    @property
    def inputs(self) -> tuple[Input, ...]:
        """The inputs, in the model's order."""
        return tuple(self._listing.inputs.values())

    def input(self, address: str) -> Input:
        """One of the inputs, or any other number or distribution in the model, by its full address."""
        try:
            return self._listing.find(address)
        except InputError as error:
            raise InputError(f"{error}{advice_in_full(self.model, address, 'Sensitivity')}") from None

    @property
    def base(self) -> float:
        """The output with nothing changed."""
        return self._base.output

    @property
    def exceeds(self) -> bool:
        """Whether the guideline is exceeded with nothing changed."""
        return exceeded(self._base.ratios)

    def changes(self, values: Mapping[str, float]) -> dict[str, Any]:
        """What ``with_changes`` or an Alternative needs to set inputs, by address, to these values."""
        changes, groups = self._grouped(values)
        for group, its_values in groups.items():
            changes |= group.changes(its_values)
        return changes

    def bounds(self, address: str, values: Mapping[str, float]) -> tuple[float, float]:
        """The least and the most that an input can be while others are set. Only a matrix's pairs move each other's."""
        found = self.input(address)
        group, key = self._listing.groups.get(found.address, (None, (0, 0)))
        if isinstance(group, Matrix) and (moved := self._grouped(values)[1].get(group)):
            group.changes(moved)  # refuses a matrix that is not valid
            return group.bounds(moved)[key]
        return found.minimum, found.maximum

    def apply(self, values: Mapping[str, float]) -> Any:
        """The model with inputs set. A probability or a loss that is set is no longer uncertain."""
        return self.model.with_changes(self.changes(values)) if values else self.model

    def evaluate(self, values: Mapping[str, float]) -> float:
        """The output with inputs set."""
        return self._totals(self.apply(values), judged=False).output

    def ranked(self, addresses: Iterable[str] | None = None) -> list[Input]:
        """The inputs, with the largest swing first: in the ``output``, if one was given, and otherwise in the risk
        that stands highest against the guideline."""
        ratios = self._base.ratios
        column = 3 + int(np.argmax(ratios)) if self._by_deciding_limit and any(ratios) else 0
        return sorted(self._chosen(addresses), key=lambda found: -self._swing(found, column)[2])

    def swings(self, addresses: Iterable[str] | None = None) -> "pd.DataFrame":
        """The output with each input at its low and at its high, the largest swing first."""
        rows = [(found, (self.base, *self._swing(found))) for found in self._chosen(addresses)]
        rows.sort(key=lambda row: -row[1][-1])
        return self._table(rows, ["low", "high", "stated"], ["at_base", "at_low", "at_high", "swing"])

    def derivatives(self, addresses: Iterable[str] | None = None) -> "pd.DataFrame":
        """The output's slope in each input, and its elasticity: percent of output for each percent of input."""
        rows = []
        for found in self._chosen(addresses):
            slope = self._slope(found)
            rows.append((found, (slope, slope * found.base / self.base + 0.0 if self.base else math.nan)))
        rows.sort(key=lambda row: -abs(np.nan_to_num(row[1][1])))
        return self._table(rows, [], ["derivative", "elasticity"])

    def sweep(self, address: str, values: Iterable[float] | None = None) -> "pd.DataFrame":
        """The output over a range of one input. ``ratio`` is above 1 where the guideline is exceeded."""
        import pandas as pd

        found = self.input(address)
        tipping = self.tipping_point(address) if self._guideline else None
        if values is None:
            marked = [x for x in (found.base, tipping) if x is not None and (x > 0 or not found.log)]
            ends = min([found.span[0], *marked]), max([found.span[1], *marked])
            grid = np.clip((np.geomspace if found.log else np.linspace)(*ends, _SWEEP), *ends)
            outcomes = {x: at for x in sorted({*grid.tolist(), *marked}) if (at := self._tried(found, x))}
        else:
            outcomes = {x: self._at(found, found.checked(x)) for x in values}
        frame = pd.DataFrame(
            [(x, *at[:3], max(at.ratios, default=math.nan)) for x, at in outcomes.items()],
            columns=["value", "output", "failure_probability", "incremental", "ratio"],
        )
        frame.attrs = {
            **self._about(),
            "input": found.name + (f", {found.unit}" if found.unit else ""),
            "log": found.log,
            "base": (found.base, self.base),
            "tipping_point": None if tipping is None else (tipping, self._at(found, tipping).output),
        }
        return frame.drop(columns=["failure_probability", "incremental"]) if self._alone else frame

    def tipping_point(self, address: str) -> float | None:
        """The value nearest its base at which this input alone turns the verdict, or None if none in its reach does."""
        if self._guideline is None:
            raise InputError("A lone response has no guideline. Give a limit on its probability, as in guideline=0.01.")
        found = self.input(address)
        if found.address not in self._tipping_points:
            self._tipping_points[found.address] = self._nearest_turn(found)
        return self._tipping_points[found.address]

    def tipping_points(self, addresses: Iterable[str] | None = None) -> "pd.DataFrame":
        """Each input's tipping point, NaN where it has none. A ``plausible`` one lies between its low and high."""
        rows = []
        for found in self.ranked(addresses):
            point = self.tipping_point(found.address)
            rows.append((found, (math.nan, False) if point is None else (point, found.low <= point <= found.high)))
        rows.sort(key=lambda row: (not row[1][1], math.isnan(row[1][0])))
        return self._table(rows, ["low", "high", "stated"], ["tipping_point", "plausible"])

    def _grouped(self, values: Mapping[str, float]) -> tuple[dict[str, Any], dict[Group, dict[Any, float]]]:
        """The checked values of the inputs that stand alone, by address, and those of each group, by key."""
        alone: dict[str, Any] = {}
        groups: dict[Group, dict[Any, float]] = {}
        for address, given in values.items():
            found = self.input(address)
            group, key = self._listing.groups.get(found.address, (None, found.address))
            (alone if group is None else groups.setdefault(group, {}))[key] = found.checked(given)
        return alone, groups

    @cached_property
    def _result(self) -> Result:
        return analyze(self.model, estimate=self.estimate, warn=False)  # type: ignore[arg-type]

    @cached_property
    def _base(self) -> _Totals:
        return self._totals(self.model)

    def _totals(self, model: Any, judged: bool = True) -> _Totals:
        limit = self._guideline
        if self._alone:
            p = float(evaluate(model, "response", [self.load or 0.0], estimate=self.estimate)[0])
            return _Totals(p, p, math.nan, (p / limit,) if isinstance(limit, float) else ())
        result = self._result if model is self.model else reanalyze(model, self._result)
        output = getattr(result if self.output == "failure_probability" else result.risk, self.output)
        ratios: tuple[float, ...] = ()
        if judged and isinstance(limit, Guideline):
            ratios = tuple(check.ratio for check in checks_of(result, limit))
        elif judged and limit:
            ratios = (output / limit,)
        return _Totals(output, result.failure_probability, result.risk.incremental, ratios)

    @cached_property
    def _shortcuts(self) -> Shortcuts:
        found = Shortcuts(self._listing)
        if isinstance(self._guideline, Guideline) and any(map(is_line, checks_of(self._result, self._guideline))):
            found.straight.clear()  # an F-N curve against a line is not straight in a loss
        return found

    def _nearest_turn(self, found: Input) -> float | None:
        if scaling := self._shortcuts.scalings.get(found.address):
            point = self.tipping_point(scaling.factor.address)
            if point is not None and point / scaling.per_unit <= scaling.exact_up_to:
                return point / scaling.per_unit
            if scaling.most < (scaling.factor.reach[1] if point is None else point):
                return None  # even made certain, the node does not scale the response far enough
        return nearest_turn(found, lambda x: self._at(found, x).ratios)

    def _equivalent(self, found: Input, value: float) -> tuple[Input, float]:
        """The response's factor and its value, for a node that only scales the response."""
        scaling = self._shortcuts.scalings.get(found.address)
        return (
            (scaling.factor, value * scaling.per_unit) if scaling and value <= scaling.exact_up_to else (found, value)
        )

    def _at(self, found: Input, value: float) -> _Totals:
        if value == found.base:
            return self._base
        found, value = self._equivalent(found, value)
        known = self._known[found.address]
        if value not in known:
            far = max(known, key=lambda x: abs(x - found.base), default=found.base)
            if found.address in self._shortcuts.straight and (straight := self._along_line(found, far, value)):
                return straight
            known[value] = self._totals(self.apply({found.address: value}))
        return known[value]

    def _along_line(self, found: Input, through: float, value: float) -> _Totals | None:
        """None where the two points are too alike for the line to be carried that far."""
        if through == found.base:
            return None
        base, steps = self._base.as_array(), (value - found.base) / (through - found.base)
        change = self._known[found.address][through].as_array() - base
        if abs(steps) > 2 and abs(change[2]) < 1e-5 * base[2]:
            return None
        change[np.abs(change) < 1e-6 * base] *= abs(steps) <= 2  # the noise of integration is not carried far
        return _Totals.of(np.maximum(base + steps * change, 0))

    def _between(self, found: Input, value: float) -> _Totals | None:
        """A parabola through a response's factor at three known values, where the risk is nearly straight in it."""
        factor, x = self._equivalent(found, value)
        known = {factor.base: self._base, **self._known[factor.address]}
        below, above = [each for each in known if each < factor.base], [each for each in known if each > factor.base]
        a = max((each for each in below if each <= x), default=None)
        b = min((each for each in above if each >= x), default=None)
        if factor is found or a is None or b is None:
            return None
        base = self._base.as_array()
        down, up = ((known[each].as_array() - base) / (each - factor.base) for each in (a, b))
        if np.any(np.abs(up - down) > _STRAIGHT * np.abs(up) + 1e-7 * base):
            return None
        return _Totals.of(base + (x - factor.base) * (down + (up - down) * (x - a) / (b - a)))

    def _tried(self, found: Input, value: float) -> _Totals | None:
        """The outcome, or None where the rest of the model does not admit the value."""
        _ = self._base  # a fault of the model itself is not the value's
        try:
            return self._at(found, value)
        except InputError:
            return None

    def _swing(self, found: Input, column: int = 0) -> tuple[float, float, float]:
        """One of the totals, by default the output, at the input's low and high, and the distance between them."""
        ends = (self._between(found, x) or self._tried(found, x) for x in (found.low, found.high))
        low, high = (float(at.as_array()[column]) if at else math.nan for at in ends)
        known, base = [x for x in (low, high) if not math.isnan(x)], float(self._base.as_array()[column])
        return low, high, abs(high - low) if len(known) == 2 else max((abs(x - base) for x in known), default=0.0)

    def _slope(self, found: Input) -> float:
        if found.minimum == found.maximum:
            return math.nan
        size = found.base if found.log and found.base else found.high - found.low or 1.0
        step = 1e-2 if found.kind == "correlation" else 1e-4  # well above the error of the integrals
        bounds = (found.minimum - found.base) / size, (found.maximum - found.base) / size

        def output(t: float) -> float:
            at = self._tried(found, min(max(found.base + t * size, found.minimum), found.maximum))
            return at.output if at else math.nan

        return float(derivative(output, 0.0, step=step, bounds=bounds)) / size

    def _chosen(self, addresses: Iterable[str] | None) -> list[Input]:
        if addresses is None:
            return list(self.inputs)
        return [self.input(address) for address in ([addresses] if isinstance(addresses, str) else addresses)]

    def _about(self) -> dict[str, Any]:
        """What a chart needs to know of the output: its name, and the guideline's limit on it."""
        measure = self.model.measures[0].name if isinstance(self.model, Study) else "Life loss"
        name, field = {
            "incremental": (annualized(measure), "annualized_life_loss"),
            "failure_probability": ("Annual failure probability", "failure_probability"),
        }.get(self.output, (f"{self.output.replace('_', '-').capitalize()} risk", ""))
        limit = self._guideline if isinstance(self._guideline, float) else getattr(self._guideline, field, None)
        return {"output": "Probability of breach" if self._alone else name, "limit": limit}

    def _table(self, rows: list[tuple[Input, Any]], fields: list[str], columns: list[str]) -> "pd.DataFrame":
        import pandas as pd

        fields = ["address", "label", "place", "base", *fields]
        data = [[*(getattr(found, field) for field in fields), *values] for found, values in rows]
        frame = pd.DataFrame(data, columns=fields + columns)
        frame.attrs = self._about()
        return frame


def annualized(measure: str) -> str:
    return f"Annualized {measure[0].lower()}{measure[1:]}"


def result_of(sensitivity: Sensitivity, known: Result | None = None) -> Result:
    """The base case's Result, which is worked out once, or not at all if it is ``known``."""
    if known is not None:
        sensitivity.__dict__["_result"] = known
    return sensitivity._result
