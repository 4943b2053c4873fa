"""A specification as an Altair chart. Altair is slow to import, so nothing loads this before it is needed."""

from typing import Any

from damrisk_nb import quick_jsonschema  # noqa: F401

# isort: split
import altair as alt
from altair.utils.schemapi import debug_mode


class Figure(alt.LayerChart):
    """A layered chart that shows itself as SVG, because Altair's own display needs a network."""

    def _repr_mimebundle_(self, *_: Any, **__: Any) -> Any:
        import vl_convert

        return {"image/svg+xml": vl_convert.vegalite_to_svg(self.to_dict(validate=False)), "text/plain": "Chart"}


def figure_of(spec: dict[str, Any]) -> Figure:
    with debug_mode(False):  # validating each layer costs more than the analysis; the tests validate whole charts
        layers = [
            alt.Chart(
                data=alt.NamedData(**part["data"]),
                mark=alt.MarkDef(**part["mark"]),
                encoding=alt.FacetedEncoding(**part["encoding"]),
            )
            for part in spec["layer"]
        ]
        return Figure(**{**spec, "layer": layers, "config": alt.Config(**spec["config"])})
