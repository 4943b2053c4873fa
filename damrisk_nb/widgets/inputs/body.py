"""The part of a function's editor that depends on its kind."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Protocol, get_args

from damrisk_nb.editing.notation import parameter_name
from damrisk_nb.editing.placement import Placement
from damrisk_nb.model.addresses import at
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.roles import Path, Role
from damrisk_nb.model.values import Distribution

from ..base import Button, Html, about
from ..base.layout import Widget
from .form import Form, OnChange, Slot
from .value import ValueEditor
from .words import LOAD_SCALES, SCALES


class Owner(Protocol):
    """What a body needs of the editor that holds it."""

    label: str
    role: Role
    value: Any
    placement: Placement
    open_tree: Callable[[Path], Any] | None

    def commit(self, value: Any) -> None: ...

    def ordinate_name(self) -> str: ...

    def ordinate_title(self) -> str: ...

    def read_table(self, name: str, data: bytes) -> None: ...

    def part_editor(
        self,
        label: str,
        path: Path,
        function: Any,
        take: OnChange,
        placement: Placement,
        role: Role,
        barred: Sequence[type] = (),
    ) -> Form: ...


class Body(Form):
    """As it stands, it has a control for each of the kind's own fields. A kind that needs more has a subclass."""

    wide = False  # whether it needs the whole width, with its curve beneath it

    def __init__(self, editor: Owner) -> None:
        self.editor, self.role = editor, editor.role
        super().__init__(editor.value, editor.commit, editor.placement)

    def build(self) -> Iterable[Widget]:
        return [
            self._control(field) for field in type(self.value).model_fields if field not in LoadFunction.model_fields
        ]

    def load_title(self) -> str:
        return self.placement.axis_title(self.value.axis or self.placement.axis)

    def value_scales(self) -> dict[str, Any]:
        """The scales on which values are interpolated. The role's usual one is left unstated, unless it was stated."""
        usual = "normal" if self.role == "hazard" else "linear"
        fitting = SCALES if self.role in ("hazard", "response") or self.value.y_scale == "normal" else LOAD_SCALES
        return {name: None if scale == usual != self.value.y_scale else scale for name, scale in fitting.items()}

    def uncertain_number(self, field: str, label: str, **options: Any) -> ValueEditor:
        editor = ValueEditor(label, getattr(self.value, field), self.setter(field), **options)
        self.follow(lambda: editor.show(getattr(self.value, field)))
        return editor

    def function(self, field: str, label: str, role: Role, placement: Callable[[], Placement]) -> Widget:
        """The editor of a function that this one holds in a field."""
        editor = self.editor.part_editor(
            label, (field,), getattr(self.value, field), self.setter(field), placement(), role
        )
        self.follow(lambda: editor.show(getattr(self.value, field), placement()))
        return editor.add_class("dr-part")

    def opener(self, label: str, *path: str) -> list[Widget]:
        opens = self.editor.open_tree
        return [Button(label, partial(opens, path), primary=True)] if opens else []

    def _control(self, field: str) -> Widget:
        label, value = parameter_name(field), getattr(self.value, field)
        kinds = get_args(type(self.value).model_fields[field].annotation)
        if LoadFunction in kinds:
            return self.function(field, label, self.role, lambda: self.placement)
        if Distribution in kinds:
            return self.uncertain_number(field, label)
        if isinstance(value, bool):
            return self.switch(field, label)
        if isinstance(value, str):
            return (
                self.choice(field, label, {parameter_name(word): word for word in kinds})
                if kinds
                else self.text(field, label)
            )
        return self.number(field, label, optional=type(None) in kinds, width="8em")


class PartSlot(Slot):
    """Holds the editor of one of a function's parts at a time. A refused entry waits with its own part."""

    def __init__(self, body: Body) -> None:
        super().__init__()
        self._body = body

    def show(
        self,
        label: str,
        path: Path,
        take: OnChange,
        placement: Placement,
        role: Role | None = None,
        barred: Sequence[type] = (),
    ) -> None:
        editor, function = self._body.editor, at(self._body.value, path)
        placement = replace(placement, subject=" › ".join(filter(None, (placement.subject, editor.label, label))))
        key = label, path, placement.measures
        build = partial(editor.part_editor, label, path, function, take, placement, role or editor.role, barred)
        with about(self, placement.subject, renamed=key == self.key):
            self.fill(key, build).show(function, placement)

    def clear(self) -> None:
        with about(self, ""):
            self.fill(None, Html)
