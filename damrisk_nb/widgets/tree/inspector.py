"""The fields of the selected branch, or of the tree itself."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from damrisk_nb.charts.trees.checks import Finding
from damrisk_nb.editing.tree_edits import Edit, branch_at, update
from damrisk_nb.editing.tree_templates import confirmed
from damrisk_nb.model.roles import Path

from ..base import Check, Choice, Disclosure, Html, NumberField, Row, Stack, TextField, join, notice, set_visible
from ..base.layout import Widget
from ..inputs import Context, FunctionEditor, Slot
from ..inputs.words import LOAD_SCALES, SCALES
from .kinds import Selection
from .probability import ProbabilityEditor

_GIVEN = 3  # of the branches before this one, those that are named
_FACTORS = {"more_likely": "More likely because", "less_likely": "Less likely because"}


class Inspector(Stack):
    """``commit(edit)`` makes an edit, or refuses it by raising ``InputError``."""

    _classes = ("dr-section", "dr-tree-inspector")

    def __init__(self, commit: Callable[[Edit], Any], open_tree: Callable[[Path], Any]) -> None:
        self._commit, self._open_tree = commit, open_tree
        self.name = TextField("Name", "", self._setter("name")).add_class("dr-tree-name")
        self.findings = Html()
        self.probability = ProbabilityEditor(commit, lambda path: open_tree(("p", *path)))
        self.breach = Check("Ends in breach", False, self._setter("breach"))
        self.intervention = Check("Unsuccessful intervention", False, self._setter("intervention"))
        self.has_loss = Check("Has its own consequence", False, self._switch_loss)
        self.loss, self.settings, self.link = Slot(), Slot(), Slot()
        self.factors = {
            field: TextField(label, "", self._lister(field), lines=2, placeholder="One factor a line")
            for field, label in _FACTORS.items()
        }
        self.notes = TextField("Rationale", "", self._setter("notes"), lines=3)
        self._link = Disclosure("Share a percentile", lambda: self.link)
        self._branch = Stack(
            Row(self.breach, self.intervention, self.has_loss, layout={"grid_gap": "0 12px"}),
            self.loss,
            *self.factors.values(),
        )
        super().__init__(
            self.name, self.probability, self.findings, self._branch, self.settings, self.notes, self._link
        )
        self._link.observe(lambda _: self._show_link(), "selected")

    def show(self, selection: Selection, findings: Sequence[Finding]) -> None:
        self._at = view, rows, _, _ = selection
        self._node = node = branch_at(view.tree, rows)
        self.name.label, self.name.value = "Name" if rows else "Name of the tree", node.name
        self.notes.label, self.notes.value = "Rationale" if rows else "Notes", node.notes
        before = [view.branches[rows[:depth]].name for depth in range(1, len(rows))]
        self.name.hint = f"Given: {'… > ' * (len(before) > _GIVEN)}{' > '.join(before[-_GIVEN:])}" if before else ""
        self.findings.show(join(notice(text, kind) for at, kind, text in findings if at == rows and kind == "warning"))
        set_visible(self.probability, bool(rows))
        set_visible(self._branch, bool(rows))
        self._show_link()
        if settings := self.settings.fill(None if rows else "tree", lambda: _Settings(self._setter)):
            settings.show(selection)
        if not rows:
            return
        self.probability.show(selection)
        self.breach.value, self.intervention.value = node.breach, node.intervention
        set_visible(self.breach, view.is_response and not node.branches)
        set_visible(self.intervention, view.is_response)
        self.has_loss.value = node.consequence is not None
        if editor := self.loss.fill(None if node.consequence is None else "loss", self._loss_editor):
            editor.show(node.consequence, self._loss_context())
        for field, control in self.factors.items():
            control.value = "\n".join(getattr(node, field))

    def _loss_editor(self) -> Widget:
        def take(loss: Any) -> None:
            self._commit(confirmed(update(self._at.view.tree, self._at.rows, consequence=loss)))

        def open_tree(path: Path) -> None:
            self._open_tree(("consequence", *path))

        loss, context = self._node.consequence, self._loss_context()
        return FunctionEditor(
            "Consequence", loss, "consequence", take, context=context, chart=False, open_tree=open_tree
        )

    def _loss_context(self) -> Context:
        """An end's loss takes no axis from a response."""
        return replace(self._at.context, axis="") if self._at.view.is_response else self._at.context

    def _show_link(self) -> None:
        hint = "Branches with the same word here are high or low together in a simulation."
        key = "link" if self._link.is_open else None
        if field := self.link.fill(key, lambda: TextField("Link", "", self._setter("link"), hint=hint)):
            field.value = self._node.link

    def _setter(self, field: str) -> Callable[[Any], Any]:
        return lambda value: self._commit(update(self._at.view.tree, self._at.rows, **{field: value}))

    def _lister(self, field: str) -> Callable[[str], Any]:
        return lambda text: self._setter(field)([line.strip() for line in text.splitlines() if line.strip()])

    def _switch_loss(self, own: bool) -> None:
        """A new consequence starts as the one that held there before."""
        view, rows = self._at.view, self._at.rows
        self._setter("consequence")(view.site.loss_before(rows) if own else None)


class _Settings(Stack):
    """What holds for the whole tree."""

    def __init__(self, setter: Callable[[str], Callable[[Any], Any]]) -> None:
        self._fields = {
            "axis": Choice("Loads are given on", [""], on_change=setter("axis")),
            "x_scale": Choice("Load scale", LOAD_SCALES, on_change=setter("x_scale")),
            "y_scale": Choice("Probability scale", SCALES, on_change=setter("y_scale")),
            "factor": NumberField("Factor", 1.0, setter("factor"), minimum=0, width="8em"),
            "shift": NumberField("Shift in load", 0.0, setter("shift"), width="8em"),
        }
        axis, x_scale, y_scale, factor, shift = self._fields.values()
        super().__init__(axis, Row(x_scale, y_scale), Row(factor, shift))

    def show(self, selection: Selection) -> None:
        tree, context = selection.view.tree, selection.context
        axes = [transform.name for transform in context.component.transforms] if context.component else []
        titles = {context.axis_title(axis): axis for axis in ["", *axes, tree.axis]}
        self._fields["axis"].set_options(titles, tree.axis)
        set_visible(self._fields["axis"], len(titles) > 1)
        for field, control in self._fields.items():
            control.value = getattr(tree, field)
