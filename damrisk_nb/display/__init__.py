"""How the parts of a study show themselves in a notebook: static HTML and SVG, which need no kernel or network."""

from base64 import b64encode
from html import escape

from damrisk_nb.model import EventTree, InputError, Mode
from damrisk_nb.model.base import Model
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.values import Distribution

from .outline import outline
from .pictures import distribution_svg, function_svg, tree_svg


def mime_bundle(model: Model) -> dict[str, str]:
    """What ``_repr_mimebundle_`` returns. What cannot be drawn on its own is outlined, with the reason."""
    try:
        if isinstance(model, Distribution):
            return {"image/svg+xml": distribution_svg(model)}
        if isinstance(model, EventTree):
            return {"image/svg+xml": tree_svg(model)}
        if isinstance(model, LoadFunction):
            return _with_outline(model, function_svg(model))
        if isinstance(model, Mode) and isinstance(model.response, EventTree):
            return _with_outline(model, tree_svg(model.response.replace(name=model.name)))
    except InputError as error:
        return {"text/html": _block(outline(model), f"<p>It is not drawn on its own. {escape(str(error))}</p>")}
    return {"text/html": _block(outline(model))}


def _with_outline(model: Model, svg: str) -> dict[str, str]:
    # As an image, since viewers of untrusted notebooks remove inline SVG from HTML.
    image = f'<img alt="Its drawing" src="data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}">'
    return {"text/html": _block(image, outline(model)), "image/svg+xml": svg}


def _block(*parts: str) -> str:
    cells = "".join(f"<div>{part}</div>" for part in parts)
    return f'<div class="tex2jax_ignore mathjax_ignore" style="display:flex;flex-wrap:wrap;gap:0 2em">{cells}</div>'
