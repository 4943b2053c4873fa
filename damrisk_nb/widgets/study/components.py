"""The pages of a component and of a failure mode."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from damrisk_nb.editing import study_edits
from damrisk_nb.editing.paths import models_in
from damrisk_nb.editing.placeholders import marked
from damrisk_nb.editing.starters import blank_table
from damrisk_nb.model import Mode, NamedLoss, SharedLoss, Transform
from damrisk_nb.model.addresses import at
from damrisk_nb.model.functions import Linear

from ..base import Button, Html, Tabs
from ..base.layout import Widget
from ..inputs import Slot
from ..inputs.form import within
from ..inputs.value import fields
from .dependence import CombinationPage
from .page import Page, heading, muted
from .places import Place
from .ranges import RangesPage
from .states import StatesPage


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
            "States": StatesPage,
            "Transforms": _Transforms,
            "Losses": _Losses,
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


class _Losses(Page):
    def build(self) -> Iterable[Widget]:
        note = "What the load would cost even if nothing failed. Incremental risk leaves it out."
        shared = "A loss that is given once, for several modes to use, so that copies of it cannot drift apart."
        return (
            heading("Loss without failure", note),
            self.function("non_failure", "Loss without failure", "consequence"),
            heading("Shared losses", shared),
            *self.chooser("shared_losses", "shared loss", _SharedLoss, self._new_loss),
        )

    def _new_loss(self) -> NamedLoss:
        return NamedLoss(name="New loss", function=marked(blank_table(self.value)))


class _SharedLoss(Page):
    def build(self) -> Iterable[Widget]:
        remove = Button("Remove shared loss", partial(self.session.remove, self.path))
        editor = self.function("function", "Loss for several modes", "consequence", barred=(SharedLoss,))
        return self.head("Name of the shared loss", remove), self.html(self._users), editor

    def _users(self) -> str:
        def uses(mode: Mode) -> bool:
            return any(isinstance(part, SharedLoss) and part.loss == self.value.name for _, part in models_in(mode))

        modes = [mode.name for mode in at(self.session.shown, self.path[:-2]).modes if uses(mode)]
        return muted(f"A change here holds for: {', '.join(modes)}." if modes else "No mode uses it yet.")


class _Details(Page):
    def build(self) -> Iterable[Widget]:
        def axes() -> dict[str, str]:
            return {"The load itself": "", **{self.placement.axis_title(axis): axis for axis in self.placement.axes()}}

        top = self.number("top", "Top of the structure", optional=True, hint="From it up, land floods with no breach")
        top.layout.width = "18em"
        return (
            self.text("segment", "Segment", hint="Components with one segment share a subtotal", width="24em"),
            fields(top, self.shown_if(lambda: self.placement.axes(), self.choice("top_axis", "Measured on", axes))),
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
        hint = "Optional. The chance that the most exposed person dies if it breaches, for individual risk"
        rate = self.number("fatality_rate", "Fatality rate", probability=True, optional=True, hint=hint, width="22em")
        share = Button("Share this loss with other modes", self._share).add_class("dr-beside-fields")
        self._shared = Slot()
        self.follow(self._show_shared)
        return (
            Html(muted(note)),
            self.function("consequence", "Consequence", "consequence"),
            self._shared,
            fields(rate, self.shown_if(lambda: not isinstance(self.value.consequence, SharedLoss), share)),
        )

    def _show_shared(self) -> None:
        """A shared loss is edited here as well as under the component's losses."""
        loss, names = (
            self.value.consequence,
            [each.name for each in at(self.session.shown, self.path[:-2]).shared_losses],
        )
        path = (*self.path[:-2], "shared_losses", names.index(loss.loss)) if isinstance(loss, SharedLoss) else None
        if page := self._shared.fill(path, lambda: _SharedLoss(self.session, path or ()).add_class("dr-part")):
            page.refresh()

    def _share(self) -> None:
        news = "Modes with the same loss now share it. In any other, choose the kind “A shared loss”."
        self.session.apply(study_edits.share_loss(self.session.shown, self.path), news=news)


class _Notes(Page):
    def build(self) -> Iterable[Widget]:
        hint = "From the flaw and the load, through each step, to the breach"
        return (self.text("notes", "Description of the mode", lines=10, hint=hint),)
