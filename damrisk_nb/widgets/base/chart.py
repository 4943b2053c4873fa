"""An Altair chart that needs no network and follows a slider."""

from __future__ import annotations

import base64
import math
import re
from pathlib import Path
from typing import Any

import traitlets

from . import vega
from .buttons import safe_file_name
from .control import Control, script
from .html import Markup, markup
from .served import under_voila

Records = list[dict[str, Any]]
_HASHED = re.compile(r"data-[0-9a-f]{32}")  # how Altair names a dataset by its content


class ChartView(Control):
    """Embeds a chart once. While the specification stays the same, only datasets that changed are sent."""

    _esm = script("chart.js")
    _css = Path(__file__).with_suffix(".css")

    name = traitlets.Unicode().tag(sync=True)
    exports = traitlets.Bool().tag(sync=True)
    _file_stem = traitlets.Unicode().tag(sync=True)
    _embedded = traitlets.Dict().tag(sync=True)  # a whole specification, with the data it first had
    _streamed = traitlets.Dict().tag(sync=True)  # the datasets that have changed since

    def __init__(self, chart: Any = None, *, name: str = "chart", exports: bool = True) -> None:
        super().__init__(name=name, exports=exports, _file_stem=safe_file_name(name))
        self.show(chart)

    @property
    def spec(self) -> dict[str, Any]:
        """The Vega-Lite specification of what is shown now."""
        return {**self._embedded, "datasets": {**self._embedded.get("datasets", {}), **self._streamed}}

    def show(self, chart: Any) -> None:
        """Show an Altair chart or a Vega-Lite dictionary; ``None`` shows nothing."""
        self.chart = chart
        spec = {} if chart is None else _specification(chart)
        data, first = spec.get("datasets", {}), self._embedded.get("datasets", {})
        if data.keys() == first.keys() and {**spec, "datasets": None} == {**self._embedded, "datasets": None}:
            self._streamed = {name: rows for name, rows in data.items() if rows != first[name]}
        else:
            with self.hold_sync():
                self._embedded, self._streamed = spec, {}

    def stream(self, **datasets: Any) -> None:
        """Replace named datasets with DataFrames or lists of records."""
        if unknown := datasets.keys() - self._embedded.get("datasets", {}).keys():
            raise KeyError(f"The chart has no dataset named {', '.join(sorted(unknown))}")
        self._streamed = {**self._streamed, **{name: _records(rows) for name, rows in datasets.items()}}

    def svg(self) -> str:
        import vl_convert

        spec = self.spec
        if spec.get("width") == "container":
            spec["width"] = 560
        return vl_convert.vegalite_to_svg(spec)

    def _on_bundle(self) -> None:
        self.send({"type": "bundle"}, [vega.bundle()])

    def _static_html(self) -> Markup:
        if not self._embedded:
            return Markup()
        picture = base64.b64encode(self.svg().encode("utf-8")).decode("ascii")
        return markup('<img alt="{}" style="max-width: 100%" src="data:image/svg+xml;base64,{}">', self.name, picture)

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        bundle = super()._repr_mimebundle_(**kwargs)
        if bundle and self._embedded and not under_voila():
            bundle[0]["image/svg+xml"] = self.svg()
        return bundle


def _specification(chart: Any) -> dict[str, Any]:
    if not isinstance(chart, dict):
        import altair

        with altair.data_transformers.enable("default", max_rows=None):
            chart = chart.to_dict(validate=False)
    names: dict[str, str] = {}

    def settle(node: Any, key: str = "") -> Any:
        """Number Altair's own names by first use, so that two builds of one chart compare equal."""
        if isinstance(node, dict):
            return {k: settle(v, k) for k, v in node.items()}
        if isinstance(node, list | tuple):
            return [settle(item, key) for item in node]
        if key == "name" and isinstance(node, str) and _HASHED.fullmatch(node):
            return names.setdefault(node, f"data-{len(names)}")
        return _plain(node)

    spec = settle({key: value for key, value in chart.items() if key != "datasets"})
    spec["datasets"] = {names.get(name, name): _records(rows) for name, rows in chart.get("datasets", {}).items()}
    return spec


def _records(rows: Any) -> Records:
    if hasattr(rows, "to_dict"):
        rows = rows.to_dict("records")
    return [{key: _plain(value) for key, value in row.items()} for row in rows]


def _plain(value: Any) -> Any:
    """A value that JSON can carry: no NumPy scalar, infinity or NaN."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
