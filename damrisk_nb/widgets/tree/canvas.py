"""The drawing of a tree, with zoom, pan, folding, selection and export."""

import base64
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import traitlets

from damrisk_nb.charts.trees.layout import Diagram, first_folds, place
from damrisk_nb.charts.trees.svg import Picture, draw

from ..base import Control, Markup, markup, script
from ..base.buttons import safe_file_name


class Canvas(Control):
    """Shows a ``Diagram``. While nothing moves, as when the load changes, only the figures are sent."""

    _esm = script(Path(__file__).with_suffix(".js"))
    _css = Path(__file__).with_suffix(".css")

    label = traitlets.Unicode("Event tree").tag(sync=True)
    height = traitlets.Int().tag(sync=True)
    selected = traitlets.Unicode().tag(sync=True)
    commands = traitlets.List(traitlets.Any()).tag(sync=True)  # groups of name, label, title and key
    unavailable = traitlets.List(traitlets.Unicode()).tag(sync=True)
    _picture = traitlets.Dict().tag(sync=True)
    _figures = traitlets.List(traitlets.Unicode()).tag(sync=True)

    def __init__(
        self,
        sheets: Callable[[], Mapping[str, Any]],
        on_select: Callable[[str], Any] | None = None,
        on_command: Callable[[str], Any] | None = None,
        **traits: Any,
    ) -> None:
        super().__init__(**traits)
        self._sheets, self._select, self._on_command = sheets, on_select, on_command
        self.folds: set[str] = set()
        self._scene = 0
        self._drawn: Picture | None = None

    def show(self, diagram: Diagram, selected: str | None = None, afresh: bool = False) -> None:
        """Draw a diagram. With `afresh` it is another tree, so the folds and the zoom start again."""
        self.diagram = diagram
        if afresh or self._drawn is None:
            self.folds, self._scene, self._drawn = first_folds(diagram.root), self._scene + 1, None
        with self.hold_sync():
            if selected is not None:
                self.selected = selected
            self.folds = {key for key in self.folds if not self.selected.startswith(f"{key}.")}
            self._draw()

    def file(self, format: str) -> tuple[str, bytes]:
        """The name and content of an export: the picture as it is folded now, or the tables."""
        stem, picture = safe_file_name(self.diagram.title), draw(self.diagram, self.folds)
        if format == "Excel":
            from damrisk_nb.files.exports import to_excel

            return f"{stem}.xlsx", to_excel(self._sheets())
        return (f"{stem}.png", picture.png()) if format == "PNG" else (f"{stem}.svg", picture.svg().encode())

    def _draw(self) -> None:
        before, picture = self._drawn, draw(self.diagram, self.folds)
        self._drawn = picture
        with self.hold_sync():
            self._figures = picture.figures
            if before is None or before.parts != picture.parts:
                heights = [height for _, height in picture.parts]
                self._picture = {
                    "parts": picture.filled(),
                    "width": picture.width,
                    "heights": heights,
                    "scene": self._scene,
                }

    def _fold(self, folds: set[str]) -> None:
        self.folds = folds
        if hiding := [key for key in folds if self.selected.startswith(f"{key}.")]:
            self._on_select(min(hiding, key=len))
        self._draw()

    def _on_select(self, key: str) -> None:
        self.selected = key
        if self._select:
            self._select(key)

    def _on_fold(self, key: str = "") -> None:
        """Fold or unfold a node, by default the selected one."""
        key = key or self.selected
        if any(node.key == key and node.children for node in self.diagram.root.walk()) and key != self.diagram.root.key:
            self._fold(self.folds ^ {key})

    def _on_fold_level(self) -> None:
        open_nodes = [item for item in place(self.diagram.root, self.folds)[0][1:] if item.children]
        deepest = max((item.depth for item in open_nodes), default=0)
        self._fold(self.folds | {item.node.key for item in open_nodes if item.depth == deepest})

    def _on_unfold(self) -> None:
        self._fold(set())

    def _on_export(self, format: str, request: str) -> None:
        name, data = self.file(format)
        self.send({"type": "file", "request": request, "name": name}, [data])

    def _static_html(self) -> Markup:
        picture = base64.b64encode(self.file("SVG")[1]).decode("ascii")
        return markup('<img alt="{}" style="max-width: 100%" src="data:image/svg+xml;base64,{}">', self.label, picture)
