"""The fields of the selected branch, or of the tree itself."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from damrisk_nb.editing.part_edits import with_scenarios
from damrisk_nb.editing.placeholders import estimated, own_notes, prompt_in, with_rationale
from damrisk_nb.editing.placement import Placement
from damrisk_nb.editing.tree_checks import Finding
from damrisk_nb.editing.tree_edits import Edit, branch_at, update, update_all
from damrisk_nb.model import Mixture
from damrisk_nb.model.components import is_placeholder
from damrisk_nb.model.roles import Path

from ..base import (
    Button,
    Check,
    Choice,
    Disclosure,
    Html,
    NumberField,
    Row,
    Stack,
    TextField,
    join,
    markup,
    notice,
    set_visible,
)
from ..base.layout import Widget
from ..inputs import FunctionEditor, Slot
from ..inputs.words import LOAD_SCALES, SCALES
from .kinds import Selection
from .probability import ProbabilityEditor

_GIVEN = 3  # of the branches before this one, those that are named
_INVENTED = '<span class="dr-badge dr-warning">Invented numbers</span>'
_PHASES = {"First: routine, such as drawdown or repair": None, "Second: emergency action": 2}
_FACTORS = {"more_likely": "More likely because", "less_likely": "Less likely because"}


class Inspector(Stack):
    """``commit(edit)`` makes an edit, or refuses it by raising ``InputError``."""

    _classes = ("dr-section", "dr-tree-inspector")

    def __init__(self, commit: Callable[[Edit], Any], open_tree: Callable[[Path], Any]) -> None:
        self._commit, self._open_tree = commit, open_tree
        self._release_losses: dict[Any, Any] = {}
        self.name = TextField("Name", "", self._setter("name")).add_class("dr-tree-name")
        self.findings = Html()
        self.probability = ProbabilityEditor(commit, lambda path: open_tree(("p", *path)))
        self.breach = Check("Ends in breach", False, lambda breach: self._change(breach=breach, release=False))
        self.release = Check("Releases water without a breach", False, self._switch_release)
        self.phase = Choice("Phase of the intervention", _PHASES, None, self._setter("phase"))
        keep = Button("Keep them as ours", lambda: self._change(notes=own_notes(self._node.notes)))
        self.invented = Row(Html(markup(_INVENTED)).add_class("dr-grow"), keep)
        self.intervention = Check(
            "Unsuccessful intervention", False, lambda on: self._change(intervention=on, phase=None)
        )
        self.has_loss = Check("Has its own consequence", False, self._switch_loss)
        self.loss, self.settings, self.link = Slot(), Slot(), Slot()
        self.factors = {
            field: TextField(label, "", self._lister(field), lines=2, placeholder="One factor a line")
            for field, label in _FACTORS.items()
        }
        self.notes = TextField("Rationale", "", self._take_notes, lines=3)
        self._link = Disclosure("Share a percentile", lambda: self.link)
        self._branch = Stack(
            Row(self.breach, self.release, self.intervention, self.has_loss, layout={"grid_gap": "0 12px"}),
            self.phase,
            self.loss,
            *self.factors.values(),
        )
        super().__init__(
            self.name,
            self.probability,
            self.invented,
            self.findings,
            self._branch,
            self.settings,
            self.notes,
            self._link,
        )
        self._link.observe(lambda _: self._show_link(), "selected")

    def show(self, selection: Selection, findings: Sequence[Finding]) -> None:
        self._at, view, rows = selection, selection.view, selection.rows
        self._node = node = branch_at(view.tree, rows)
        self.name.label, self.name.value = "Name" if rows else "Name of the tree", node.name
        self.notes.label, self.notes.value = "Rationale" if rows else "Notes", own_notes(node.notes)
        self.notes.hint = prompt_in(node.notes)
        set_visible(self.invented, is_placeholder(node))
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
        self.release.value, self.phase.value = node.release, 2 if node.phase == 2 else None
        set_visible(self.release, view.is_response and not node.branches and not node.breach)
        set_visible(self.phase, node.intervention)
        set_visible(self.intervention, view.is_response)
        set_visible(self.has_loss, not node.release)
        self.has_loss.value = node.consequence is not None
        if editor := self.loss.fill(None if node.consequence is None else (view.site.path, rows), self._loss_editor):
            editor.show(node.consequence, self._loss_placement())
        for field, control in self.factors.items():
            control.value = "\n".join(getattr(node, field))

    def _loss_editor(self) -> Widget:
        def take(loss: Any) -> None:
            self._change(consequence=loss, notes=estimated(self._node, self._node.p, loss))

        def open_tree(path: Path) -> None:
            self._open_tree(("consequence", *path))

        loss, placement = self._node.consequence, self._loss_placement()
        return FunctionEditor(
            "Consequence",
            loss,
            "consequence",
            take,
            placement=placement,
            chart=False,
            open_tree=open_tree,
            on_scenarios=self._take_scenarios,
        )

    def _take_scenarios(self, curves: Mixture) -> bool:
        """A day and night table that is pasted on the day's branch goes to the night's as well."""
        tree, rows = self._at.view.tree, self._at.rows
        if (node := with_scenarios(branch_at(tree, rows[:-1]), curves)) is None:
            return False
        changes = {
            (*rows[:-1], row): {"consequence": b.consequence, "notes": b.notes} for row, b in enumerate(node.branches)
        }
        self._commit(update_all(tree, changes)._replace(selected=rows))
        return True

    def _loss_placement(self) -> Placement:
        """An end's loss takes no axis from a response."""
        return replace(self._at.placement, axis="") if self._at.view.is_response else self._at.placement

    def _show_link(self) -> None:
        hint = "Branches with the same word here are high or low together in a simulation."
        key = "link" if self._link.is_open else None
        if field := self.link.fill(key, lambda: TextField("Link", "", self._setter("link"), hint=hint)):
            field.value = self._node.link

    def _setter(self, field: str) -> Callable[[Any], Any]:
        return lambda value: self._change(**{field: value})

    def _change(self, **fields: Any) -> None:
        self._commit(update(self._at.view.tree, self._at.rows, **fields))

    def _take_notes(self, text: str) -> None:
        self._change(notes=with_rationale(self._node.notes, text))

    def _switch_release(self, release: bool) -> None:
        """A release has a loss of its own, which starts at 0. It is kept while the box is unticked."""
        if release:
            self._change(release=True, consequence=self._release_losses.get(self._at.key, 0.0))
        else:
            self._release_losses[self._at.key] = self._node.consequence
            self._change(release=False, consequence=None)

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
        tree, placement = selection.view.tree, selection.placement
        axes = placement.axes()
        titles = {placement.axis_title(axis): axis for axis in ["", *axes, tree.axis]}
        self._fields["axis"].set_options(titles, tree.axis)
        set_visible(self._fields["axis"], len(titles) > 1)
        for field, control in self._fields.items():
            control.value = getattr(tree, field)
