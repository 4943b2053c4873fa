"""The forms of the functions that are constants, lines, trees and references."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from damrisk_nb.editing.notation import counted, describe
from damrisk_nb.editing.placement import Placement
from damrisk_nb.model.trees import Branch, descend

from ..base import Choice, Markup, join, markup
from ..base.layout import Widget
from .body import Body
from .form import reason_alone
from .value import ValueEditor, fields

BRANCHES_LISTED = 12


class ConstantForm(Body):
    def build(self) -> Iterable[Widget]:
        editor = ValueEditor(self.editor.ordinate_title(), self.value, self.commit, probability=self.role == "response")
        self.follow(lambda: editor.show(self.value))
        return (editor,)


class ParametricForm(Body):
    def build(self) -> Iterable[Widget]:
        label = "Annual peak load" if self.role == "hazard" else "Capacity"
        years = self.number(
            "record_length", "Record length", integer=True, optional=True, unit="years", hint="Empty: no uncertainty"
        )
        estimators = {"Product moments": "moments", "L-moments": "l_moments", "Maximum likelihood": "likelihood"}
        estimator = self.shown_if(lambda: self.value.record_length, self.choice("estimator", "Fitted by", estimators))
        return self.uncertain_number("distribution", label, number=False), fields(years, estimator)


class LinearForm(Body):
    def build(self) -> Iterable[Widget]:
        return (
            self.html(lambda: markup('<p class="dr-formula">intercept + slope × {}</p>', self.load_title())),
            self.uncertain_number("intercept", "Intercept"),
            self.uncertain_number("slope", "Slope"),
            fields(
                self.number("min", "At least", optional=True, width="8em"),
                self.number("max", "At most", optional=True, width="8em"),
            ),
        )


class PowerForm(Body):
    def build(self) -> Iterable[Widget]:
        formula = '<p class="dr-formula">intercept + coefficient × ({} − threshold)<sup>exponent</sup></p>'
        return self.html(lambda: markup(formula, self.load_title())), *super().build()


class ReferenceForm(Body):
    def build(self) -> Iterable[Widget]:
        source = Choice("Same probability, and the same draw, as", [], None, self._take)
        self.follow(lambda: source.set_options(self._sources(), (self.value.mode, self.value.branch)))
        return (source,)

    def _sources(self) -> dict[str, tuple[str, str]]:
        present = self.value.mode, self.value.branch
        sources = self.placement.referable()
        return (
            sources
            if present in sources.values()
            else {describe(self.value).removeprefix("Same as "): present, **sources}
        )

    def _take(self, source: tuple[str, str]) -> None:
        with reason_alone():
            self.change(mode=source[0], branch=source[1])


class SharedLossForm(Body):
    def build(self) -> Iterable[Widget]:
        def losses() -> dict[str, str]:
            shared = self.placement.component.shared_losses if self.placement.component else ()
            return {name: name for name in (*(each.name for each in shared), self.value.loss)}

        return (self.choice("loss", "Shared loss", losses, width="18em"),)


class TreeForm(Body):
    def build(self) -> Iterable[Widget]:
        return *self.opener("Open in the tree builder"), self.html(self._branches)

    def _branches(self) -> Markup:
        found = list(descend(self.value))
        forks: dict[tuple[Any, ...], int] = {(): 0}
        items = []
        for path, branch in found[:BRANCHES_LISTED]:
            siblings = sum(other[:-1] == path[:-1] for other, _ in found)
            forks[path] = forks[path[:-2]] + (siblings > 1)
            indent = 12 * max(forks[path] - 1, 0)
            item = '<li style="margin-left: {}px">{}<span class="dr-muted">{}</span></li>'
            items.append(markup(item, indent, branch.name, self._about(branch)))
        if len(found) > BRANCHES_LISTED:
            more = counted(len(found) - BRANCHES_LISTED, "more branch", "more branches")
            items.append(markup('<li class="dr-muted">and {}</li>', more))
        return markup('<ul class="dr-branches" aria-label="Branches">{}</ul>', join(items))

    def _about(self, branch: Branch) -> str:
        p = branch.p
        words = ["By load" if isinstance(p, tuple) else describe(p)]
        if branch.consequence is not None:
            words.append(f"loss: {describe(branch.consequence)}")
        return " · ".join(words + ["breach"] * branch.breach)


class CascadeForm(Body):
    def build(self) -> Iterable[Widget]:
        def about() -> Markup:
            upstream = self.value.upstream
            return markup("<p>Upstream: <b>{}</b>, with {}.</p>", upstream.name, counted(len(upstream.modes), "mode"))

        return (
            self.html(about),
            *self.opener("Edit the upstream dam", "upstream"),
            self.function("breach", "Load here if it fails", "transform", self._upstream),
            self.function("no_breach", "Load here if it holds", "transform", self._upstream),
        )

    def _upstream(self) -> Placement:
        return replace(self.placement, component=self.value.upstream, mode="")
