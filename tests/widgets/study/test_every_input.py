"""Every class, field and choice of the model can be reached through the builder's controls.

A crawler works each control that it can see. What it manages to change is then held against the model itself, so a
field that is added to the model without a control fails here.
"""

import typing

from widgets.study.driving import enter, find, go, visible

import damrisk_nb as dr
from damrisk_nb.charts.trees.branches import key_of
from damrisk_nb.editing.paths import models_in
from damrisk_nb.model.base import Model
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.widgets import StudyBuilder
from damrisk_nb.widgets.base import Button, Check, Choice, NumberField, Table, Tabs, TextField
from damrisk_nb.widgets.inputs import Form, FunctionEditor, ValueEditor
from damrisk_nb.widgets.inputs.drawing import Drawing
from damrisk_nb.widgets.inputs.gates import FaultTreeForm
from damrisk_nb.widgets.study import ranges
from damrisk_nb.widgets.study.alternatives import _Comparison
from damrisk_nb.widgets.study.calculation import Calculation
from damrisk_nb.widgets.tree.results import TreeResults

CLASSES = [cls for name in dr.model.__all__ if isinstance(cls := getattr(dr, name), type) and issubclass(cls, Model)]
# Cells that are judged together: weights, a guideline's box, and its lines.
BLOCKS = [
    (0, 1, "0.4\n0.6"),
    (0, 0, "10\t0.001"),
    *((0, 0, f"{n}\t1\t0.1\n{n}\t10\t0.01\n{n}\t99\t0.001") for n in "LM"),
]


def name_of(cls, field):
    """The fields that every function shares have one form."""
    return "LoadFunction" if issubclass(
        cls, LoadFunction
    ) and field in LoadFunction.model_fields else cls.__name__, field


def words_of(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return typing.get_args(annotation)
    return [word for part in typing.get_args(annotation) for word in words_of(part)]


def numbers_near(value):
    near = [value * 1.01, value * 0.99] if isinstance(value, float) and value else []
    return [*map(repr, near), "20", "0.001", "-1"]


class Crawler:
    def __init__(self, builder):
        self.builder, self.worked, self.changed, self.made = builder, set(), set(), set()
        self.kinds = []  # lists that have been stepped through whole, which need not be again
        builder.observe(self._record, "value")

    def _record(self, change):
        before = dict(models_in(change.old))
        for path, part in models_in(change.new):
            self.made |= {(*name_of(type(part), f), word) for f, word in part.__dict__.items() if isinstance(word, str)}
            if type(before.get(path)) is type(part):
                fields = (field for field, value in part.__dict__.items() if value != getattr(before[path], field))
                self.changed |= {name_of(type(part), field) for field in fields}

    def controls(self, widget, owner=()):
        """Each control that can be seen, under a key that is the same wherever its form is used."""
        if getattr(widget.layout, "display", None) == "none":
            return
        if isinstance(widget, Form) and not isinstance(widget, ValueEditor):
            kind = None if isinstance(widget, FunctionEditor) else type(widget.value)
            owner = type(widget), kind, widget.role if isinstance(widget, FunctionEditor) else None
        if isinstance(widget, Button | Check | Choice | NumberField | Table | Tabs | TextField):
            label = widget.description if isinstance(widget, Button) else getattr(widget, "label", "")
            label = widget.hint if "dr-captioned" in widget._dom_classes else label
            names = tuple(widget._builders) if isinstance(widget, Tabs) else label
            yield (owner, type(widget).__name__, names), widget
        for child in getattr(widget, "children", ()):
            yield from self.controls(child, owner)

    def seen(self):
        return list(self.controls(self.builder._wide.view or self.builder._page.view))

    def crawl(self, old=()):
        """Work the controls from last to first, so that a form is done before the list that replaces it."""
        for key, control in reversed([entry for entry in self.seen() if entry not in old]):
            if key not in self.worked and (key, control) in self.seen():
                self.worked.add(key)
                before = self.seen()
                for _ in self.work(control):
                    self.crawl(before)
                    before = self.seen()

    def work(self, control):
        if isinstance(control, Tabs):
            for name in control._builders:
                control.selected = name
                yield
        elif isinstance(control, Choice):
            first, options = control.value, tuple(control.options.values())
            known = control.label.endswith(": kind") and any(set(options) <= other for other in self.kinds)
            self.kinds.append(set(options))
            for option in [*options[: 2 if known else None], first]:
                control.enter(option)
                control.revert()
                yield
        elif isinstance(control, Check):
            control.enter(not control.value)
            yield
        elif isinstance(control, Button):
            if control.description.startswith("Add"):
                control.click()
                yield
        elif isinstance(control, Table):
            self.fill(control)
        else:
            for entry in numbers_near(control.value) if isinstance(control, NumberField) else [f"{control.label}!"]:
                control.enter(entry)
                if not control.error:
                    break
            control.revert()
            yield

    def fill(self, table):
        for block in BLOCKS:
            table.paste(*block)
            table.revert()
        for column, value in enumerate(table.rows[-1] if table.rows else ()):
            for entry in [f"{value}!"] if isinstance(value, str) else numbers_near(value):
                table.enter(len(table.rows) - 1, column, entry)
                refused = table.error
                table.revert()
                if not refused:
                    break


def test_every_kind_of_input_can_be_made(monkeypatch):
    for slow, method in [
        (Calculation, "start"),
        (Drawing, "draw"),
        (_Comparison, "_compare"),
        (TreeResults, "show"),
        (FaultTreeForm, "_work_out"),
    ]:
        monkeypatch.setattr(slow, method, lambda *_, **__: None)  # what is only shown has its own tests
    monkeypatch.setattr(ranges, "_answer", lambda *_: ("", "", None, []))
    builder = StudyBuilder(dr.Study(name="Empty", components=[]), toolbar=False)
    crawler = Crawler(builder)
    find(builder, "Measures").paste(1, 0, "Damage\t$\nRepairs\t$")
    for _ in range(2):
        go(builder, "Add component")
    go(builder, "New component", "Transforms")
    find(builder, "Add transform").click()
    go(builder, "New component", "Losses")
    find(builder, "Add shared loss").click()
    find(builder, "Add shared loss").click()
    go(builder, "New component", "States")
    for continuous in (False, False, True, True):
        find(builder, "Add state").click()
        enter(builder, "The state is", continuous)
    for _ in range(3):
        go(builder, "Add mode to New component")
    start = builder.value

    for page in (
        "New mode",
        "New component",
        "Study",
        "Hypotheses",
        "System",
        "Guideline",
        "What-if sliders",
        "Alternatives",
    ):
        builder.value = start
        go(builder, page)
        crawler.crawl()
    find(builder, "Discount rate").enter("3%")
    enter(builder, "Period", "50")
    crawler.worked.clear()
    crawler.crawl()
    find(builder, "Make changes").click()
    enter(builder, "Unit of the load", "m")
    find(builder, "Done").click()

    go(builder, "New component")
    enter(builder, "Hazard: kind", "cascade")
    for label in ("Load here if it fails", "Load here if it holds"):
        enter(builder, f"{label}: kind", "table")
    find(builder, "Edit the upstream dam").click()
    enter(builder, "Name of the component", "Upper dam")

    go(builder, "New mode")
    enter(builder, "Response: kind", "two_way")
    find(builder, "Response", Table).enter(-1, 1, "-1")
    for kind in ("formula", "limit_state"):
        enter(builder, "Response: kind", kind)
        enter(builder, "Expression", "load / 1000")
    enter(builder, "Response: kind", "parametric")
    enter(builder, "Capacity: kind", "truncated_normal")
    enter(builder, "Capacity: Mean", "119")

    for name in ("New mode 2", "New mode"):
        go(builder, name)
        enter(builder, "Response: kind", "event_tree")
    go(builder, "New mode 3")
    enter(builder, "Response: kind", "reference")
    for source in list(next(c for c in visible(builder) if "same draw" in getattr(c, "label", "")).options)[-2:]:
        enter(builder, "Same probability, and the same draw, as", source)
    go(builder, "New mode")
    find(builder, "Open in the tree builder").click()
    tree = builder._wide.view.tree
    enter(tree, "Probability given as", "Table by load")
    for rows in ((0,), ()):
        tree._select(key_of(rows))
        crawler.crawl()
    tree._select(key_of((0,)))
    tree._command("add_outcome")
    enter(tree, "Releases water without a breach", True)
    tree._select(key_of((0,)))
    tree._command("insert_after")

    fields = {name_of(cls, field) for cls in CLASSES for field in cls.model_fields}
    fields.remove(("Study", "draws_from"))  # which is worked out, and never entered
    words = {
        (*name_of(cls, field), word)
        for cls in CLASSES
        for field, info in cls.model_fields.items()
        for word in words_of(info.annotation)
    }
    words.remove(("TwoWay", "y_scale", "linear"))  # which is what no scale means
    assert len(fields) > 150
    missed = sorted((fields - crawler.changed) | (words - crawler.made))
    assert not missed, f"No control reaches {missed}"
