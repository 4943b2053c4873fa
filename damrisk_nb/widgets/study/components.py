"""The pages of a component and of a failure mode."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from damrisk_nb.model.components import Transform
from damrisk_nb.model.functions import Linear

from ..base import Button, Html, Tabs
from ..base.layout import Widget
from ..inputs.form import within
from ..inputs.value import fields
from .dependence import CombinationPage
from .page import Page, muted
from .places import Place
from .ranges import RangesPage


class _Part(Page):
    """A named part with tabs, which can be copied and removed."""

    def part(self, label: str, views: dict[str, Any], *buttons: Widget) -> Iterable[Widget]:
        if isinstance(self.path[-1], int):  # an upstream dam is in no list
            buttons += (Button("Duplicate", self._duplicate), Button("Remove", partial(self.session.remove, self.path)))
        self.tabs = Tabs({name: partial(page, self.session, self.path) for name, page in views.items()}, label)
        self._followers.append(self.tabs.refresh)
        return self.head(f"Name of the {label.lower()}", *buttons), self.tabs

    def _duplicate(self) -> None:
        self.session.add(self.path[:-1], self.value.replace(name=f"{self.value.name} (copy)"))


class ComponentPage(_Part):
    def build(self) -> Iterable[Widget]:
        views = {
            "Hazard": _Hazard,
            "Transforms": _Transforms,
            "Loss without failure": _NonFailure,
            "Combination": lambda session, path: CombinationPage(session, (*path, "combination")),
            "Load ranges": RangesPage,
            "Details": _Details,
        }
        hill = Button("Hill worksheet", partial(self.session.open_wide, Place("worksheet", self.path)))
        return self.part("Component", views, *[hill] * isinstance(self.path[-1], int))


class ModePage(_Part):
    def build(self) -> Iterable[Widget]:
        return self.part("Failure mode", {"Response": _Response, "Consequence": _Consequence, "Description": _Notes})


class _Hazard(Page):
    def build(self) -> Iterable[Widget]:
        loadings = {"Not stated": None, "Static": "static", "Hydrologic": "hydrologic", "Seismic": "seismic"}
        load = fields(
            self.text("load_name", "Name of the load", placeholder="e.g. Reservoir level", width="15em"),
            self.text("load_unit", "Unit of the load", placeholder="e.g. ft", width="8em"),
            self.choice("loading", "Loading", loadings),
        )
        self._taken: tuple[str, str] | None = None
        self._editor = self.function("hazard", "Hazard", "hazard", self._take)
        return load, self._editor

    def _take(self, hazard: Any) -> None:
        """A table's heading names the load, in the same step of Undo, unless the user has named it."""
        named, (name, unit) = self._editor.importer.load, (self.value.load_name, self.value.load_unit)
        if (name, unit) == self._taken:
            name = unit = ""
        if named is None or name or unit not in ("", named[1]):
            self.session.put((*self.path, "hazard"), hazard)
        else:
            with within("hazard"):
                self.change(hazard=hazard, load_name=named[0], load_unit=named[1])
            self._taken = named


class _NonFailure(Page):
    def build(self) -> Iterable[Widget]:
        note = "What the load would cost even if nothing failed. Incremental risk leaves it out."
        return Html(muted(note)), self.function("non_failure", "Loss without failure", "consequence")


class _Details(Page):
    def build(self) -> Iterable[Widget]:
        def axes() -> dict[str, str]:
            return {"The load itself": "", **{self.placement.axis_title(t.name): t.name for t in self.value.transforms}}

        top = self.number("top", "Top of the structure", optional=True, hint="From it up, land floods with no breach")
        top.layout.width = "18em"
        return (
            self.text("segment", "Segment", hint="Components with one segment share a subtotal", width="24em"),
            fields(top, self.shown_if(lambda: self.value.transforms, self.choice("top_axis", "Measured on", axes))),
            self.text("notes", "Notes on the component", lines=6),
        )


class _Transforms(Page):
    def build(self) -> Iterable[Widget]:
        note = "A transform gives curves another axis to be read against: stage from flow, or depth from stage."
        new = partial(Transform, name="New transform", function=Linear())
        return Html(muted(note)), *self.chooser("transforms", "transform", _Transform, new)


class _Transform(Page):
    def build(self) -> Iterable[Widget]:
        remove = Button("Remove transform", partial(self.session.remove, self.path))
        unit = self.text("unit", "Unit", width="7em")
        return self.head("Name of the transform", unit, remove), self.function("function", "Transform", "transform")


class _Response(Page):
    def build(self) -> Iterable[Widget]:
        note = "The probability of breach at each load. Choose Event tree to build it step by step."
        return Html(muted(note)), self.function("response", "Response", "response")


class _Consequence(Page):
    def build(self) -> Iterable[Widget]:
        note = "The whole loss if this mode breaches, at each load. An event tree here is an exposure tree."
        return Html(muted(note)), self.function("consequence", "Consequence", "consequence")


class _Notes(Page):
    def build(self) -> Iterable[Widget]:
        hint = "From the flaw and the load, through each step, to the breach"
        return (self.text("notes", "Description of the mode", lines=10, hint=hint),)
