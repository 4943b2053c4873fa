"""The controls for a branch's probability, one set for each way of giving it."""

from collections.abc import Callable, Iterable
from typing import Any

from damrisk_nb.editing.notation import parse_probability
from damrisk_nb.editing.placeholders import estimated
from damrisk_nb.editing.tree_edits import Edit, update
from damrisk_nb.model import ByState, Reference
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.roles import Path
from damrisk_nb.model.trees import descend
from damrisk_nb.model.values import VERBAL, Distribution, stated

from ..base import Choice, Html, NumberField, Stack, markup, set_visible
from ..base.layout import Widget
from ..base.waiting import revert_entries
from ..inputs import Form, FunctionEditor, ValueEditor
from ..inputs.value import fields
from .by_load import ByLoad
from .kinds import (
    DISTRIBUTION,
    FUNCTION,
    NUMBER,
    RANGE,
    REFERENCE,
    REST,
    STATE,
    TABLE,
    WORDS,
    Selection,
    kind_of,
    recastings,
)


class ProbabilityEditor(Stack):
    """``commit(edit)`` makes an edit, or refuses it by raising ``InputError``."""

    def __init__(self, commit: Callable[[Edit], Any], open_tree: Callable[[Path], Any]) -> None:
        self._commit, self._open_tree = commit, open_tree
        self.kind, self.slot = Choice("Probability given as", [NUMBER], on_change=self._convert), Stack()
        self._bodies: dict[str, Widget] = {}  # kept, so that moving between branches builds nothing
        self._entered: Any = None  # the branch as it was before the changes of kind
        self._made: Any = None
        self.p: Any = None
        super().__init__(self.kind, self.slot)
        self.add_class("dr-tree-probability")

    def show(self, selection: Selection) -> None:
        self._at, self.p = selection, selection.branch.p
        kind = kind_of(self.p)
        self.kind.set_options(selection.ways(), kind)
        if kind not in self._bodies:
            self._bodies[kind] = self._build(kind)
        body = self._bodies[kind]
        if body not in self.slot.children:
            revert_entries(self.slot)
            self.slot.children = (body,)
        if kind in (NUMBER, WORDS):
            body.value = self.p
        elif kind in (TABLE, REFERENCE):
            body.show(selection)
        elif kind != REST:
            body.show(self.p, selection.placement)

    @property
    def body(self) -> Any:
        return self.slot.children[0]

    def set(self, p: Any) -> None:
        """Take a probability that the user entered."""
        self._commit(update(self._at.view.tree, self._at.rows, p=p, notes=estimated(self._at.branch, p)))

    def _build(self, kind: str) -> Widget:
        scale = {f"{words.capitalize()} ({format_number(p)})": words for words, p in VERBAL.items()}
        builders: dict[str, Callable[[], Widget]] = {
            NUMBER: lambda: NumberField("Probability", self.p, self.set, probability=True, parse=parse_probability),
            WORDS: lambda: Choice("Descriptor", scale, self.p, self.set),
            RANGE: lambda: _Range(self.p, self.set),
            DISTRIBUTION: lambda: ValueEditor("Distribution", self.p, self.set, probability=True, number=False),
            TABLE: lambda: ByLoad(self._commit),
            FUNCTION: self._function,
            STATE: self._function,
            REFERENCE: lambda: _Same(self.set),
            REST: lambda: Html(markup('<p class="dr-muted">Whatever the other outcomes of its node leave over.</p>')),
        }
        return builders[kind]()

    def _function(self) -> FunctionEditor:
        options: dict[str, Any] = {"placement": self._at.placement, "chart": False, "open_tree": self._open_tree}
        editor = FunctionEditor(
            "Function", self.p, "response", self.set, barred=(object, Reference, ByState), **options
        )
        set_visible(editor.kind, not isinstance(self.p, ByState))
        return editor

    def _convert(self, kind: str) -> None:
        """Start each kind from the last probability that was really entered, so that looking around loses nothing."""
        if (self._at.view.site.path, self._at.rows, self.p) != self._made:
            self._entered = self._at
        refusal = InputError("There is no other branch that this one could take its probability from.")
        for edit in recastings(kind, self._entered, self._at):
            try:
                self._commit(self._on_entered_loads(edit()))
            except InputError as error:
                refusal = refusal if kind == REFERENCE else error
                continue
            self._made = self._at.view.site.path, self._at.rows, self.p
            return
        raise refusal

    def _on_entered_loads(self, edit: Edit) -> Edit:
        """Loads that only a look at the table brought go again."""
        by_load = any(isinstance(branch.p, tuple) for _, branch in descend(edit.tree))
        return edit if by_load else edit._replace(tree=edit.tree.replace(x=self._entered.view.tree.x))


class _Range(Form):
    def build(self) -> Iterable[Widget]:
        names = {"min": "Lowest", "mode": "Most likely", "max": "Highest"}
        options = {"probability": True, "parse": _parse_number, "width": "6.2em"}
        return (fields(*(self.number(field, name, **options) for field, name in names.items())),)


def _parse_number(text: str) -> float:
    value = parse_probability(text)
    if isinstance(value, Distribution):
        raise InputError("Enter one number, or a verbal descriptor.")
    return stated(value)[0]


class _Same(Stack):
    def __init__(self, set_p: Callable[[Any], Any]) -> None:
        def aim(target: Reference) -> None:
            set_p(self._p.replace(branch=target.branch, mode=target.mode))

        self._p: Any = None
        hint = "It takes the same draw too, so after that branch its mean can be higher."
        self.target = Choice("Takes its probability from", [""], on_change=aim, hint=hint)
        self.factor = NumberField("Times", 1.0, lambda factor: set_p(self._p.replace(factor=factor)), minimum=0)
        super().__init__(self.target, self.factor)

    def show(self, selection: Selection) -> None:
        site = selection.view.site
        self._p = selection.branch.p
        targets = site.targets(selection.rows)
        self.target.set_options(targets, next((t for t in targets.values() if site.same_target(t, self._p)), None))
        self.factor.value = self._p.factor
