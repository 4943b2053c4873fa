"""The event tree builder."""

import json
from collections.abc import Callable
from typing import Any

from damrisk_nb.charts.trees.branches import key_of, rows_in
from damrisk_nb.charts.trees.mode_tree import ModeTree
from damrisk_nb.editing.following import WayBack
from damrisk_nb.editing.placement import Placement
from damrisk_nb.editing.study_edits import with_tree_as_mode
from damrisk_nb.editing.tree_edits import Edit, Rows, fields_of
from damrisk_nb.editing.tree_site import Clip, Site, trees_of
from damrisk_nb.editing.tree_templates import TEMPLATES, templates_for
from damrisk_nb.files.study import is_study
from damrisk_nb.methods.tree_figures import round_loads
from damrisk_nb.model import EventTree, InputError, Study
from damrisk_nb.model.addresses import Path, at
from damrisk_nb.model.errors import shown
from damrisk_nb.model.trees import descend

from ..base import Choice, Columns, Editor, Html, Menu, Row, Stack, about, markup, say, set_visible
from ..base.panel import Host
from ..inputs import Slot
from . import commands
from .canvas import Canvas
from .full import FullTreeView
from .grid import GridView
from .inspector import Inspector
from .kinds import Selection
from .results import TreeResults

FULL_TREE = "The full tree of the study"

_CHOOSE, _BACK = "Choose…", "Back to the study"
_ADD = "Add this tree to the study as a mode"
_LAYOUTS = {"Drawing": False, "Grid": True}
_UNSAVED = "What you were editing is not downloaded. Undo brings it back while this page is open."


def _first_to_show(model: Any, paths: list[Path], top: Path) -> Path:
    """Of a whole study, the tree with most to see: one given by load, with the most branches."""
    if top or isinstance(model, EventTree):
        return top
    return max(paths, key=lambda path: (bool(at(model, path).x), len(list(descend(at(model, path))))), default=())


class EventTreeBuilder(Editor):
    """Draws and edits an event tree, or the trees of a study.

    Parameters
    ----------
    model : EventTree or Study, optional
        What to edit. The default is the template for internal erosion.
    address : str, optional
        With a study, the one tree to edit, such as ``"Flood/Overtopping/response"``. Without it, any of the study's
        trees can be picked, and so can its full tree.
    toolbar : bool
        Whether to show the title, Undo, Redo, Open, Download and Show Python.

    Attributes
    ----------
    value : EventTree or Study
        Whichever it was given, with the edits. It can be read, assigned and observed.

    Examples
    --------
    >>> builder = dr.widgets.EventTreeBuilder(dr.example(), address="Flood/Overtopping/response")
    >>> builder.value.get("Flood/Overtopping/response").kind
    'event_tree'
    """

    def __init__(self, model: EventTree | Study | None = None, *, address: str = "", toolbar: bool = True) -> None:
        title = "Event tree builder" if toolbar else ""
        super().__init__(TEMPLATES["Internal erosion"] if model is None else model, title=title, toolbar=toolbar)
        self.add_class("dr-tree-builder")
        if toolbar:
            self.add_class("dr-tree-page")
        self.on_change: Callable[[Any], Any] | None = None  # hears the user's edits, and may refuse one
        self._scope: Path = Site(self.value, address).path if address else ()  # only trees from here down are offered
        self._path = self._scope
        self._view: ModeTree | None = None
        self._rows: Rows = ()
        self._load = 0.0
        self._editing: Edit | None = None
        self._afresh, self._whole = True, False
        self._clip: Clip | None = None
        self._study: Study | None = None
        self._way_back = WayBack()
        self._inspected: Any = None
        self._places: dict[int, tuple[Any, Path, Rows]] = {}  # where each recent value was edited, for undo
        self._picker = Choice("Tree", [""], on_change=self._pick, hide_label=True, width="27em")
        self._templates = Menu("Start a new tree", [_CHOOSE], on_change=self._start, hide_label=True, width="15em")
        buttons = [[command._asdict() for command in group] for group in commands.GROUPS]
        self._canvas = Canvas(self._sheets, self._select, self._command, commands=buttons, height=350)
        self._inspector, self._results = Inspector(self._commit, self._open_inner), TreeResults(self._set_load)
        self._grid, self._layout = (
            Slot(),
            Choice("Show", _LAYOUTS, on_change=self._lay_out, buttons=True, hide_label=True),
        )
        self._as_grid = False
        drawing = Stack(self._canvas, self._grid, self._results).add_class("dr-tree-drawing")
        self._body, self._full = Columns(drawing, self._inspector, weights=(2.55, 1), min_width=310), Slot()
        self._hint = Html(markup('<p class="dr-muted">Click a branch to edit it. Its bold figure is the mean.</p>'))
        self.set_body(Row(self._picker, self._templates, self._layout, self._hint), self._body, self._full)
        self.render()

    def show(self, model: EventTree | Study, address: str = "") -> None:
        """Show a model from code, and with an address another of its trees."""
        top = Site(model, address).path if address else self._scope
        elsewhere, self._scope = top != self._scope, top
        if model != self.value:
            self.value = model
        elif elsewhere:
            self.render()

    def show_study(self, study: Study) -> None:
        """A lone tree stays in view while the study changes, and can then be added to it."""
        if isinstance(self.value, EventTree) and self._study is not None:
            self._study = study
        else:
            super().show_study(study)

    def turn_to_study(self, study: Study) -> None:
        self._study = None
        super().turn_to_study(study)

    # Files

    def check(self, value: Any) -> Any:
        if not isinstance(value, EventTree | Study):
            raise InputError(f"EventTreeBuilder edits an EventTree or a Study, not a {type(value).__name__}.")
        return value

    def parse(self, text: str) -> Any:
        return (Study if is_study(text) else EventTree).from_json(text)

    def draft(self, value: Any) -> str:
        """The file's content without its layout, which is slow for a large tree."""
        return json.dumps({"format": value.file_format, **value.to_data()})

    def file_name(self) -> str:
        return f"{self.value.name or 'Event tree'}.json"

    def _sheets(self) -> dict[str, Any]:
        return self._tree.sheets(self._load)

    # Showing

    @property
    def _tree(self) -> ModeTree:
        assert self._view is not None
        return self._view

    def render(self) -> None:
        model, top = self.value, self._scope
        if self.travelling and id(model) in self._places:
            _, self._path, self._rows = self._places[id(model)]
        trees = {title: path for title, path in trees_of(model) if path[: len(top)] == top}
        self._titles = {path: title for title, path in trees.items()}
        if top and top not in trees.values():
            raise InputError("The tree that this builder edits is no longer in the study. Show it another address.")
        if self._path not in trees.values():
            self._path = _first_to_show(model, list(trees.values()), top)
        free = isinstance(model, Study) and not top
        whole = free and (self._whole or not trees)
        self._study = model if free else self._study
        options: dict[str, Any] = trees | {FULL_TREE: FULL_TREE} if free else trees
        self._picker.set_options(options, FULL_TREE if whole else self._path)
        set_visible(self._picker, free or len(trees) > 1)
        set_visible(self._body, not whole)
        set_visible(self._layout, not whole)
        set_visible(self._hint, not whole and not self._as_grid)
        if full := self._full.fill("full" if whole else None, FullTreeView):
            full.show(model)
        else:
            self._show_tree(Site(model, self._path))
        self._offer_templates()

    def _show_tree(self, site: Site) -> None:
        before, view, edit = self._view, ModeTree(site), self._editing
        if edit:
            self._rows = edit.selected
            self._canvas.folds = {key_of(edit.moved[rows]) for rows in self._folded() if rows in edit.moved}
        self._afresh |= before is None or before.site.path != site.path
        self._afresh |= bool(before and not edit and before.tree.name != site.tree.name)
        if self._afresh and not self.travelling:
            self._rows = (0,)
        while self._rows and self._rows not in view.branches:
            self._rows = self._rows[:-1]
        if view.loads and (self._afresh or not before or not view.loads[0] <= self._load <= view.loads[-1]):
            self._load = view.typical_load
        self._view = view
        self._show_load()
        self._show_selection()
        self._show_grid()

    def _show_grid(self) -> None:
        set_visible(self._canvas, not self._as_grid)
        set_visible(self._body.children[1], not self._as_grid)
        with about(self._grid, self._subject(()) + " › Grid" * self._as_grid):
            if grid := self._grid.fill("grid" if self._as_grid else None, lambda: GridView(self._commit_grid)):
                grid.show(self._tree)

    def _subject(self, rows: Rows) -> str:
        """The branch in words that tell it from every other on the page."""
        names = (self._tree.branches[rows[:depth]].name for depth in range(1, len(rows) + 1))
        return " › ".join([self._titles[self._path], *names])

    def _folded(self) -> list[Rows]:
        return [rows_in(key) for key in self._canvas.folds]

    def _show_load(self) -> None:
        afresh, self._afresh = self._afresh, False
        self._canvas.show(self._tree.diagram(self._load), key_of(self._rows), afresh)
        self._results.show(self._tree, self._load, self._tree.placement.axis_title(self._tree.axis))

    def _show_selection(self) -> None:
        self._canvas.unavailable = list(commands.unavailable(self._tree.site, self._rows, bool(self._clip)))
        before, self._inspected = self._inspected, (self._path, self._rows, len(self._tree.branches))
        subject = self._subject(self._rows)
        with about(self._inspector, subject, renamed=self._renaming and before == self._inspected):
            self._inspector.show(Selection(self._tree, self._rows, self._load, subject), self._tree.findings)

    @property
    def _renaming(self) -> bool:
        """Whether an edit is being shown that moves no branch."""
        return self._editing is not None and all(old == new for old, new in self._editing.moved.items())

    def _offer_templates(self) -> None:
        heading = "Use a template…" if self._scope else "New mode…" if self._adds_modes else "New tree…"
        back = [_ADD, _BACK] if self._study and isinstance(self.value, EventTree) else []
        names = templates_for(self._tree.site.role if self._scope else "response" if self._adds_modes else None)
        self._templates.set_options({heading: _CHOOSE} | {name: name for name in [*names, *back]}, _CHOOSE)

    @property
    def _adds_modes(self) -> bool:
        """In the workbench, the study is never set aside for a lone tree."""
        return self.in_workbench and isinstance(self.value, Study)

    def join(self, host: Host) -> None:
        super().join(host)
        self._offer_templates()

    # What the user does

    def _pick(self, choice: Any) -> None:
        self._whole = choice == FULL_TREE
        self._path = self._path if self._whole else choice
        self.render()

    def _lay_out(self, as_grid: bool) -> None:
        self._as_grid = as_grid
        self.render()

    def _open_inner(self, path: Path) -> None:
        self._pick((*self._path, *fields_of(self._rows), *path))

    def _start(self, name: str) -> None:
        self._afresh = True
        try:
            if self._scope:
                self._commit(self._tree.site.start_again(self._tree.fitted(templates_for(self._tree.site.role)[name])))
            elif name == _ADD and self._study:
                self._add_mode(self._study, self.value)
            elif self._adds_modes:
                self._add_mode(self.value, self._fitted(templates_for("response")[name]))
            else:
                unsaved = self.changed and self.value not in templates_for(None).values()
                self._remember()
                self._change(self._study if name == _BACK else templates_for(None)[name])
                if unsaved:
                    say(_UNSAVED, "warning")
        finally:
            self._afresh = False

    def _fitted(self, template: EventTree) -> EventTree:
        """A template spread over the loads of the component that it is to join."""
        if not (template.x and self.value.components):
            return template
        low, _, high = Placement(self.value.components[self._component_row]).typical_loads()
        return template.replace(x=round_loads(low, high, len(template.x)), notes="")

    @property
    def _component_row(self) -> int:
        return int(self._path[1]) if self._path[:1] == ("components",) else 0

    def _add_mode(self, study: Study, tree: EventTree) -> None:
        """The mode joins the component whose tree is shown, or else the first."""
        row = self._component_row
        new = with_tree_as_mode(study, tree, study.components[row].name if study.components else None)
        self._whole, self._path = False, ("components", row, "modes", len(new.components[row].modes) - 1, "response")
        self._change(new)
        owner = shown(new.components[row].name)
        say(f"It is now a mode of {owner}, with no consequence yet. Give it one in the study builder.", "warning")

    def _commit_grid(self, edit: Edit) -> None:
        self._commit(edit._replace(selected=self._rows))

    def _set_load(self, load: float) -> None:
        self._load = load
        self._tree.figures.expect(self._results.slider.stops())
        self._show_load()

    def _select(self, key: str) -> None:
        if (rows := rows_in(key)) in self._tree.branches or not rows:
            self._rows = rows
            self._show_selection()

    def _command(self, name: str) -> None:
        site, rows = self._tree.site, self._rows
        if reason := commands.unavailable(site, rows, bool(self._clip)).get(name):
            return say(reason, "info")
        if name in ("copy", "copy_following", "cut"):
            self._clip = site.copy(rows, following=name == "copy_following")
            if name != "cut":
                say("Copied. Select the branch that it should follow, then paste.", "info")
                return self._show_selection()
        self._commit(
            site.paste(rows, self._clip) if name == "paste" and self._clip else commands.edit_for(name, site, rows)
        )

    def _commit(self, edit: Edit) -> None:
        """Make an edit to the tree in hand, or raise InputError."""
        model, notes = self._way_back.settle(self.value, self._tree.site.apply(edit))
        self._remember()
        self._editing = edit
        try:
            self._change(model)
        finally:
            self._editing = None
        self._remember()
        if notes:
            say(" ".join([*dict.fromkeys(notes), "Undo takes it back."]), "warning")

    def _change(self, model: Any) -> None:
        if self.on_change is None:
            self.edit(model)
            return
        before = self.value
        self.on_change(model)
        if self.value is before:
            self.edit(model)

    def _remember(self) -> None:
        self._places[id(self.value)] = (self.value, self._path, self._rows)
        kept = {id(value) for value in (*self.history.past, self.value, *self.history.future)}
        self._places = {key: place for key, place in self._places.items() if key in kept}
