"""The forms of the functions that are formulas, trees and references."""

from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from damrisk_nb.model.addresses import join as join_address
from damrisk_nb.model.roles import nested
from damrisk_nb.model.trees import Branch, EventTree, descend

from ..base import Button, Choice, Markup, join, markup
from ..base.layout import Widget
from .form import Context, Form, reason_alone
from .notation import describe
from .value import ValueEditor, fields
from .words import counted

if TYPE_CHECKING:
    from .function import FunctionEditor

BRANCHES_LISTED = 12


class Body(Form):
    """The part of a function's editor that depends on its kind."""

    def __init__(self, editor: "FunctionEditor") -> None:
        self.editor, self.role = editor, editor.role
        super().__init__(editor.value, editor.commit, editor.context)

    def load_title(self) -> str:
        return self.context.axis_title(self.value.axis or self.context.axis)

    def uncertain_number(self, field: str, label: str, **options: Any) -> ValueEditor:
        editor = ValueEditor(label, getattr(self.value, field), self.setter(field), **options)
        self.follow(lambda: editor.show(getattr(self.value, field)))
        return editor

    def opener(self, label: str, *path: str) -> list[Widget]:
        opens = self.editor.open_tree
        return [Button(label, partial(opens, path), primary=True)] if opens else []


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
        terms = ("coefficient", "exponent", "threshold", "intercept")
        return (
            self.html(lambda: markup(formula, self.load_title())),
            *(self.uncertain_number(term, term.capitalize()) for term in terms),
        )


class ReferenceForm(Body):
    def build(self) -> Iterable[Widget]:
        source = Choice("Same probability, and the same draw, as", [], None, self._take)
        self.follow(lambda: source.set_options(self._sources(), (self.value.mode, self.value.branch)))
        return (source,)

    def _sources(self) -> dict[str, tuple[str, str]]:
        present = self.value.mode, self.value.branch
        sources = referable(self.context)
        return (
            sources
            if present in sources.values()
            else {describe(self.value).removeprefix("Same as "): present, **sources}
        )

    def _take(self, source: tuple[str, str]) -> None:
        with reason_alone():
            self.change(mode=source[0], branch=source[1])


def referable(context: Context) -> dict[str, tuple[str, str]]:
    """What a reference can name, as (mode, branch): other modes' whole responses first, and then every branch."""
    modes = context.component.modes if context.component else ()
    sources = {f"All of {mode.name}": (mode.name, "") for mode in modes if mode.name != context.mode}
    for mode in modes:
        for start, tree, role in nested(mode.response, "response"):
            if isinstance(tree, EventTree) and role == "response":
                names: dict[Any, list[str]] = {(): [tree.name] if start and tree.name else []}
                for path, branch in descend(tree):
                    names[path] = [*names[path[:-2]], branch.name]
                pathways = list(names.values())[1:]
                last_names = Counter(steps[-1] for steps in pathways)
                for steps in pathways:
                    alone = last_names[steps[-1]] == 1 and not start
                    label = f"{mode.name}: {steps[-1] if alone else ' > '.join(steps)}"
                    own = "" if mode.name == context.mode else mode.name
                    sources[label] = own, steps[-1] if alone else join_address("", *steps)
    return sources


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
        words = ["By load" if isinstance(p, tuple) else p.capitalize() if isinstance(p, str) else describe(p)]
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
            self._outcome("breach", "Load here if it fails"),
            self._outcome("no_breach", "Load here if it holds"),
        )

    def _outcome(self, field: str, label: str) -> Widget:
        def context() -> Context:
            return Context(self.value.upstream, "", self.context.measures)

        editor = type(self.editor)(
            label, getattr(self.value, field), "transform", self.setter(field), context=context(), chart=False
        )
        self.follow(lambda: editor.show(getattr(self.value, field), context()))
        return editor.add_class("dr-part")
