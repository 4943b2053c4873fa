"""A function drawn on the axes that suit its role, with its band."""

from typing import TYPE_CHECKING, Any

from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import LoadFunction, Loads
from damrisk_nb.model.roles import nested

from ..base import ChartView, Html, Results
from .form import Context, shielded
from .starters import kind_of, typical_loads

if TYPE_CHECKING:
    from .function import FunctionEditor

WIDTH, HEIGHT = 250, 230


def has_curve(function: Any) -> bool:
    """A constant has none, nor has a single load."""
    return isinstance(function, LoadFunction) and not (isinstance(function, Loads) and len(function.x) == 1)


def function_chart(function: Any, role: Any, context: Context, title: str, **options: Any) -> Any:
    """A hazard's AEP on a probability scale, or any other function on the scales of its own table."""
    import damrisk_nb as dr
    from damrisk_nb import charts

    x_scale, size = getattr(function, "x_scale", "linear"), {"width": WIDTH, "height": HEIGHT, **options}
    if role == "hazard":
        frame = dr.hazard_curve(function)
        return charts.hazard(frame, load_title=context.axis_title(), load_scale=x_scale, **size)
    axis = function.axis or context.axis
    try:
        frame = _curve(function, role, context, axis)
    except InputError:  # a part of it may be read on another axis
        frame, axis = _curve(function, role, context, ""), ""
    y_scale = getattr(function, "y_scale", None) or "linear"
    return charts.curves(
        frame, x_title=context.axis_title(axis), y_title=title, x_scale=x_scale, y_scale=y_scale, **size
    )


def _curve(function: Any, role: Any, context: Context, axis: str) -> Any:
    """Over the function's own loads, or over the hazard's where it has none."""
    from numpy import linspace

    from damrisk_nb.engine.views import curve

    where: Any = {"component": context.component, "mode": context.mode, "axis": axis}
    where["measure"] = context.measures[0].name if context.measures else None
    parts = [part for _, part, _ in nested(function, role)]
    if any(getattr(part, "x", ()) or kind_of(part) in ("parametric", "reference") for part in parts):
        return curve(function, role, **where)
    low, _, high = typical_loads(context, axis)
    return curve(function, role, linspace(low, high, 61), **where)


class Preview(Results):
    """Follows an editor. A function that cannot be drawn can still be edited."""

    def __init__(self, editor: "FunctionEditor") -> None:
        self._editor, self._problem = editor, Html()
        self.chart = ChartView(name=f"{editor.label} curve")
        super().__init__(self.chart, self._problem)

    def refresh(self) -> None:
        editor = self._editor
        chart = None
        self._problem.show("")
        with shielded(self._problem, "The curve cannot be drawn."):
            if has_curve(editor.value):
                chart = function_chart(editor.value, editor.role, editor.context, editor.ordinate_title())
        self.chart.show(chart)
