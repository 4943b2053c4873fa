"""The controls for a branch's probability, one set for each way of giving it."""

from bisect import bisect
from collections.abc import Callable, Iterable
from typing import Any

from damrisk_nb.editing.tree_edits import Edit, set_by_load, update
from damrisk_nb.editing.tree_templates import confirmed
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.functions import Reference, check_probability
from damrisk_nb.model.numbers import format_number
from damrisk_nb.model.roles import Path
from damrisk_nb.model.values import VERBAL, Distribution, Triangular, stated

from ..base import CellError, Check, Choice, Column, Html, NumberField, Stack, Table, markup
from ..base.control import walk
from ..base.fields import Field
from ..base.layout import Widget
from ..inputs import Form, FunctionEditor, ValueEditor, parse_value, value_text
from ..inputs.value import fields
from ..inputs.words import with_unit
from .kinds import DISTRIBUTION, FUNCTION, NUMBER, RANGE, REFERENCE, REST, TABLE, WORDS, Selection, kind_of, recastings

_FUNCTIONS = ("table", "parametric", "mixture", "series", "parallel", "event_tree")


def parse_probability(text: str) -> Any:
    """A number, a verbal descriptor or a distribution."""
    words = " ".join(text.lower().split())
    return words if words in VERBAL else parse_value(text)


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
        self._at, self.p = selection, selection.view.branches[selection.rows].p
        kinds = [
            NUMBER,
            WORDS,
            RANGE,
            DISTRIBUTION,
            TABLE,
            FUNCTION,
            *[REFERENCE] * selection.view.site.can_refer,
            REST,
        ]
        kind = kind_of(self.p)
        self.kind.set_options(kinds, kind)
        if kind not in self._bodies:
            self._bodies[kind] = self._build(kind)
        body = self._bodies[kind]
        if body not in self.slot.children:
            for part in walk(self.slot):
                if isinstance(part, Field | Table) and part.error:
                    part.revert()
            self.slot.children = (body,)
        if kind in (NUMBER, WORDS):
            body.value = self.p
        elif kind in (TABLE, REFERENCE):
            body.show(selection)
        elif kind != REST:
            body.show(self.p, selection.context)

    @property
    def body(self) -> Any:
        return self.slot.children[0]

    def set(self, p: Any) -> None:
        """Take a probability that the user entered."""
        self._commit(confirmed(update(self._at.view.tree, self._at.rows, p=p)))

    def _build(self, kind: str) -> Widget:
        scale = {f"{words.capitalize()} ({format_number(p)})": words for words, p in VERBAL.items()}
        builders: dict[str, Callable[[], Widget]] = {
            NUMBER: lambda: NumberField("Probability", self.p, self.set, probability=True, parse=parse_probability),
            WORDS: lambda: Choice("Descriptor", scale, self.p, self.set),
            RANGE: lambda: _Range(self.p, self.set),
            DISTRIBUTION: lambda: ValueEditor("Distribution", self.p, self.set, probability=True, number=False),
            TABLE: lambda: _ByLoad(self._commit),
            FUNCTION: lambda: FunctionEditor(
                "Function",
                self.p,
                "response",
                self.set,
                context=self._at.context,
                chart=False,
                kinds=_FUNCTIONS,
                open_tree=self._open_tree,
            ),
            REFERENCE: lambda: _Same(self.set),
            REST: lambda: Html(markup('<p class="dr-muted">Whatever the other outcomes of its node leave over.</p>')),
        }
        return builders[kind]()

    def _convert(self, kind: str) -> None:
        """Start each kind from the last probability that was really entered, so that looking around loses nothing."""
        if (self._at.view.site.path, self._at.rows, self.p) != self._made:
            self._entered = self._at
        refusal = InputError("There is no other branch that this one could take its probability from.")
        for edit in recastings(kind, self._entered, self._at):
            try:
                self._commit(edit())
            except InputError as error:
                refusal = refusal if kind == REFERENCE else error
                continue
            self._made = self._at.view.site.path, self._at.rows, self.p
            return
        raise refusal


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
        self._p = selection.view.branches[selection.rows].p
        targets = site.targets(selection.rows)
        self.target.set_options(targets, next((t for t in targets.values() if site.same_target(t, self._p)), None))
        self.factor.value = self._p.factor


class _ByLoad(Stack):
    def __init__(self, commit: Callable[[Edit], Any]) -> None:
        self._commit = commit
        self._values: Any = ()
        self.table = Table("By load", [], [], self._take, row_word="load")
        self.ranges = Check("Low / likely / high at each load", False, self._switch)
        super().__init__(self.table, self.ranges)

    def show(self, selection: Selection) -> None:
        self._at, tree = selection, selection.view.tree
        self._values = selection.view.branches[selection.rows].p
        self.ranges.value = wide = any(isinstance(value, Triangular) for value in self._values)
        load = Column(with_unit("Load", selection.view.unit_of(selection.context.axis)))
        middle = Column("Most likely" if wide else "Probability", "probability", parse=parse_probability)
        low, high = (Column(name, "probability", optional=True, parse=_parse_number) for name in ("Lowest", "Highest"))
        rows: list[list[Any]] = []
        for x, value in zip(tree.x, self._values, strict=True):
            if isinstance(value, Triangular):
                rows.append([x, value.min, value.mode, value.max])
            else:
                entry = value_text(value) if isinstance(value, Distribution) else value
                rows.append([x, None, entry, None] if wide else [x, entry])
        self.table.show(rows, [load, low, middle, high] if wide else [load, middle])

    def _switch(self, wide: bool) -> None:
        threes = [(stated(value) * 3)[:3] for value in self._values]
        values = [Triangular(min=low, mode=likely, max=high) if wide else likely for likely, low, high in threes]
        self._commit(update(self._at.view.tree, self._at.rows, p=values))

    def _take(self, rows: list[list[Any]]) -> None:
        values = []
        for number, (_, *entries) in enumerate(rows):
            three: list[Any] = entries if len(entries) == 3 else [None, entries[0], None]
            low, value, high = three
            try:
                if (low is None) != (high is None) or (low is not None and isinstance(value, Distribution)):
                    raise FieldError("Give three numbers, or leave both Lowest and Highest empty.")
                values.append(value if low is None else Triangular(min=low, mode=stated(value)[0], max=high))
                check_probability(values[-1])
            except FieldError as error:
                raise CellError(error.reason, number, 1 + len(entries) // 2) from None
        loads = [row[0] for row in rows]
        if tuple(loads[:-1]) == self._at.view.tree.x:  # a load that is added at the end goes to its place
            place = bisect(loads[:-1], loads[-1])
            loads.insert(place, loads.pop())
            values.insert(place, values.pop())
        try:
            edit = set_by_load(self._at.view.tree, self._at.rows, loads, values)
        except FieldError as error:
            if error.path[:1] == ("x",):
                raise CellError(error.reason, int(error.path[1]), 0) from None
            raise
        self._commit(edit if tuple(values) == self._values else confirmed(edit))
