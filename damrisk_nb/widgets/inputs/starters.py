"""The function that the user starts from after choosing a kind. It keeps what it can of the one before."""

from collections.abc import Sequence
from typing import Any

from damrisk_nb.model.components import Cascade, Component
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import FUNCTIONS, ByMeasure, Composite, Linear, LoadFunction, Mixture, Table
from damrisk_nb.model.roles import Role
from damrisk_nb.model.study import Measure, Study
from damrisk_nb.model.trees import Branch, EventTree
from damrisk_nb.model.values import stated

from .form import Context
from .recast import rounded
from .words import CONSTANT

SHARED = tuple(LoadFunction.model_fields)  # what every kind of function has
HAZARD = Table(x=(100, 110, 120), y=(0.5, 0.01, 1e-4))  # a placeholder


def kind_of(function: Any) -> str:
    return function.kind if isinstance(function, LoadFunction) else CONSTANT


def starter(kind: str, role: Role, context: Context, old: Any = None) -> Any:
    """A valid function of a kind. A composite takes the old function as its first part, and gives it back."""
    if old is not None and kind_of(old) == kind:
        return old
    if kind != CONSTANT and issubclass(FUNCTIONS[kind], Composite):
        return _composite(kind, role, context, old)
    if isinstance(old, Composite):
        return starter(kind, role, context, old.functions[0])
    if kind == CONSTANT:
        return old.y[-1] if isinstance(old, Table) else 0.0
    if kind == "cascade":
        upstream = Component(name="Upstream dam", hazard=old or HAZARD, modes=())
        return Cascade(upstream=upstream, breach=Linear(), no_breach=Linear())
    if isinstance(old, Cascade):
        return starter(kind, role, context, old.upstream.hazard)
    shared = {field: getattr(old, field) for field in SHARED if isinstance(old, LoadFunction)}
    shared |= {"factor": 1, "shift": 0}
    if kind == "reference":
        return FUNCTIONS[kind](**{**shared, "axis": "", "link": ""}, **_first_source(context))
    if kind == "event_tree":
        return _tree(role, old).replace(name=shared.get("name", ""), notes=shared.get("notes", ""))
    loads = [] if role == "hazard" else typical_loads(context, shared.get("axis") or context.axis)
    return FUNCTIONS[kind](**shared, **(_hazard(kind, old) if role == "hazard" else _curve(kind, role, loads, old)))


def with_curve(old: Any, curve: Table | Mixture) -> Any:
    """A curve that was read from a table, in the place of a function whose name, axis and notes it keeps."""
    if not isinstance(old, LoadFunction):
        return curve
    if isinstance(curve, Mixture):
        return curve.replace(**{field: getattr(old, field) for field in SHARED})
    if old.kind == "nonparametric" and all(isinstance(value, float) for value in (*curve.x, *curve.y)):
        return old.replace(x=curve.x, y=curve.y)
    kept = (*SHARED, "x_scale", "y_scale") if isinstance(old, Table) else ("name", "notes", "axis")
    return curve.replace(**{field: getattr(old, field) for field in kept if field not in curve.stated_fields()})


def with_part(composite: Any, role: Role, context: Context, measures: Sequence[Measure]) -> Any:
    """One more part, which has no weight and no loss until the user gives it some."""
    new = starter("table", role, context) if role in ("hazard", "response") else 0.0
    fields: dict[str, Any] = {"functions": [*composite.functions, new]}
    if hasattr(composite, "weights"):
        fields["weights"] = [*composite.weights, 0]
    if isinstance(composite, ByMeasure):
        unused = [measure.name for measure in measures if measure.name not in composite.measures]
        if not unused:
            raise InputError("Every measure of loss already has its part. Add a measure to the study first.")
        fields["measures"] = [*composite.measures, unused[0]]
    return composite.replace(**fields)


def without_part(composite: Any, row: int) -> Any:
    """One part fewer. The other weights keep their proportions."""
    lists = (field for field in ("functions", "weights", "measures") if hasattr(composite, field))
    fields = {field: [item for r, item in enumerate(getattr(composite, field)) if r != row] for field in lists}
    if weights := fields.get("weights"):
        fields["weights"] = [weight / sum(weights) if sum(weights) else 1 / len(weights) for weight in weights]
    return composite.replace(**fields)


def typical_loads(context: Context, axis: str = "") -> list[float]:
    """A low, a middling and a high load of the component, on an axis."""
    if context.component is None:
        return [0.0, 5.0, 10.0]
    loads = _loads_of(context.component.hazard)
    if axis:
        from damrisk_nb.engine.analysis.evaluation import evaluate

        transform = next(t.function for t in context.component.transforms if t.name == axis)
        loads = sorted(evaluate(transform, "transform", loads, component=context.component).tolist())
    low, high = rounded(loads[0], 6), rounded(loads[-1], 6)
    high = high if high > low else low + 1
    return [low, rounded((low + high) / 2, 6), high]


def _loads_of(hazard: Any) -> list[float]:
    if isinstance(hazard, Composite):
        return sorted(load for part in hazard.functions for load in _loads_of(part))
    if isinstance(hazard, Cascade):
        return _loads_of(hazard.upstream.hazard)
    if hasattr(hazard, "x"):
        return [stated(load)[0] for load in hazard.x]
    return _points(hazard)[0]


def _points(hazard: Any) -> tuple[list[float], list[float]]:
    """Loads and AEPs of a hazard that has them, or else the placeholder's."""
    if kind_of(hazard) == "parametric":
        from damrisk_nb.engine.probability.distributions import quantile

        aeps = [0.5, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6]
        return [rounded(float(quantile(hazard.distribution, 1 - aep)), 6) for aep in aeps], aeps
    table = hazard if kind_of(hazard) in ("table", "nonparametric") else HAZARD
    return [stated(load)[0] for load in table.x], [stated(aep)[0] for aep in table.y]


def _hazard(kind: str, old: Any) -> dict[str, Any]:
    x, y = _points(old)
    if kind == "table":
        return {"x": x, "y": y}
    if kind == "loads":
        return {"x": x[:1], "p": [1]}
    if kind == "parametric":
        return {"distribution": {"kind": "normal", "mean": x[0], "sd": rounded((x[-1] - x[0]) / 4) or 1}}
    points: list[tuple[float, float]] = []
    for load, aep in zip(x, y, strict=True):
        if 0 < aep < 1 and (not points or (load > points[-1][0] and aep < points[-1][1])):
            points.append((load, aep))
    loads, aeps = zip(*points, strict=True) if len(points) > 1 else _points(HAZARD)
    return {"x": loads, "y": aeps, "record_length": 100, "x_scale": "log" if loads[0] > 0 else "linear"}


def _curve(kind: str, role: Role, loads: list[float], old: Any) -> dict[str, Any]:
    level = 0.0 if old is None or isinstance(old, LoadFunction) else old
    if kind == "table":
        return {"x": loads, "y": loads if role == "transform" else [level] * len(loads)}
    if kind == "parametric":
        return {"distribution": {"kind": "normal", "mean": loads[2], "sd": rounded((loads[2] - loads[1]) / 4)}}
    if kind == "power":
        return {"coefficient": 1, "exponent": 1, "threshold": loads[0]}
    return {} if role == "transform" else {"intercept": level, "slope": 0}


def _tree(role: Role, old: Any) -> EventTree:
    """A tree that gives what the old function gave."""
    old = 0.0 if old is None else old
    if role == "response":
        empty = isinstance(old, Table) and not any(old.y)
        return EventTree(branches=[Branch(name="The dam breaches", p=0 if empty else old, breach=True)])
    day, night = Branch(name="Day", p=0.5, consequence=old), Branch(name="Night", p="remainder", consequence=old)
    return EventTree(branches=[day, night])


def _composite(kind: str, role: Role, context: Context, old: Any) -> Any:
    if isinstance(old, Composite) and not isinstance(old, ByMeasure) and kind != "by_measure":
        fields = {field: getattr(old, field) for field in (*SHARED, "functions")}
    else:
        usable = old is not None and kind_of(old) not in ("loads", "cascade")
        fields = {"functions": [old if usable else starter("table", role, context)]}
    count = len(fields["functions"])
    if "weights" in FUNCTIONS[kind].model_fields:
        fields["weights"] = getattr(old, "weights", [1 / count] * count)
    if kind == "by_measure":
        fields["measures"] = [(context.measures or Study.model_fields["measures"].default)[0].name]
    return FUNCTIONS[kind](**fields)


def _first_source(context: Context) -> dict[str, Any]:
    from .kinds import referable

    for mode, branch in referable(context).values():
        if mode:
            return {"mode": mode, "branch": branch}
    raise InputError("There is nothing to refer to. Add another mode to this component first.")
