"""The part of a function's editor that depends on its kind."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Protocol, get_args

from damrisk_nb.editing.notation import parameter_name
from damrisk_nb.editing.placement import Placement
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.roles import Path, Role
from damrisk_nb.model.values import Distribution

from ..base import Button
from ..base.layout import Widget
from .form import Form, OnChange
from .value import ValueEditor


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
        self, label: str, path: Path, take: OnChange, placement: Placement, role: Role, barred: Sequence[type] = ()
    ) -> Form: ...


class Body(Form):
    """As it stands, it has a control for each of the kind's own fields. A kind that needs more has a subclass."""

    def __init__(self, editor: Owner) -> None:
        self.editor, self.role = editor, editor.role
        super().__init__(editor.value, editor.commit, editor.placement)

    def build(self) -> Iterable[Widget]:
        return [
            self._control(field) for field in type(self.value).model_fields if field not in LoadFunction.model_fields
        ]

    def load_title(self) -> str:
        return self.placement.axis_title(self.value.axis or self.placement.axis)

    def uncertain_number(self, field: str, label: str, **options: Any) -> ValueEditor:
        editor = ValueEditor(label, getattr(self.value, field), self.setter(field), **options)
        self.follow(lambda: editor.show(getattr(self.value, field)))
        return editor

    def function(self, field: str, label: str, role: Role, placement: Callable[[], Placement]) -> Widget:
        """The editor of a function that this one holds in a field."""
        editor = self.editor.part_editor(label, (field,), self.setter(field), placement(), role)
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
