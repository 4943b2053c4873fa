"""What a notebook learns when it asks about a model: its signature, the names to complete, and a short repr."""

from collections.abc import Iterable, Mapping
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Any, dataclass_transform

from pydantic import BaseModel

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

_REPR_WIDTH = 200
_FIELD_WIDTH = 45
_LAST_IN_SIGNATURE = ("name", "notes", "axis", "factor", "shift", "link")
_INTERNAL = frozenset(
    (
        *("check_as", "children", "file_format", "fitted_to_records", "label", "later_fields", "namespace"),
        *("parts", "positional", "roles", "stated", "stated_fields", "states_in"),
        *(name for name in dir(BaseModel) if not name.startswith("_")),
    )
)


def own_names(names: Iterable[str], fields: Mapping[str, Any]) -> list[str]:
    """The names that are worth completing: the fields and our public methods, without Pydantic's."""
    return [name for name in names if name in fields or name not in _INTERNAL]


@dataclass_transform(kw_only_default=True)
class ModelType(ModelMetaclass):
    """Gives a model class a signature without validators in it."""

    @property
    def __signature__(cls) -> Signature:
        model: Any = cls

        def parameter(name: str) -> Parameter:
            field = model.model_fields[name]
            kind = Parameter.POSITIONAL_OR_KEYWORD if name in model.positional else Parameter.KEYWORD_ONLY
            return Parameter(name, kind, default=Parameter.empty if field.is_required() else field.default)

        def order(name: str) -> tuple[bool, bool]:
            optional = not model.model_fields[name].is_required()
            return optional, optional and name in _LAST_IN_SIGNATURE

        return Signature([parameter(name) for name in sorted(model.model_fields, key=order)])

    @__signature__.setter
    def __signature__(cls, _pydantic_signature: Any) -> None:
        """Pydantic assigns its own when it builds the class."""

    def __dir__(cls) -> list[str]:
        return own_names(super().__dir__(), {})


def short_repr(name: str, fields: Mapping[str, Any]) -> str:
    """The call that builds a small model. In a large one, each long field is only counted or named."""
    texts = {field: repr(value) for field, value in fields.items()}
    if sum(len(field) + len(text) + 3 for field, text in texts.items()) > _REPR_WIDTH:
        texts = {field: _cut(fields[field]) if len(text) > _FIELD_WIDTH else text for field, text in texts.items()}
    return f"{name}({', '.join(f'{field}={text}' for field, text in texts.items())})"


def _cut(value: Any) -> str:
    if isinstance(value, str):
        return repr(value[: _FIELD_WIDTH - 5] + "...")
    if isinstance(value, tuple | Mapping):
        return f"<{len(value):,} item{'s' * (len(value) != 1)}>"
    return f"<{type(value).__name__}>"
