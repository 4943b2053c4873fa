"""The frozen, validated value that every part of a study is."""

import json
import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, PlainValidator, ValidationError

from . import addresses, limits, short_addresses, writing
from .errors import FieldError, InputError, shown, suggest, under
from .introspection import ModelType, own_names, short_repr


def as_number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        remedy = "Write it without quotes, such as 0.001." if isinstance(value, str) else "Give one, such as 0.001."
        raise FieldError(f"{shown(value)} is not a number. {remedy}")
    if not abs(value) <= 1e100 or math.isnan(value):  # type: ignore[operator]
        raise FieldError(f"{shown(value)} is out of range. Give a finite number below 1E+100.")
    return float(value) + 0.0  # no negative zero


def _as_text(value: Any) -> str:
    if not isinstance(value, str):
        raise FieldError(f"{shown(value)} is not text. Put it in quotes.")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise FieldError("The text holds a broken character. Type it again.") from None
    return str(value)


def _as_name(value: Any) -> str:
    if not _as_text(value).strip():
        raise FieldError("The name is empty. Give one.")
    return str(value)


def as_fraction(value: Any) -> float:
    number = as_number(value)
    if not 0 <= number <= 1:
        remedy = "It looks like percent: divide by 100." if 1 < number <= 100 else "Give a number from 0 to 1."
        raise FieldError(f"{shown(number)} is not between 0 and 1. {remedy}")
    return number


def _as_flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise FieldError(f"{shown(value)} is neither true nor false. Give one of those, without quotes.")
    return value


def as_items(value: Any) -> tuple[Any, ...]:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        raise FieldError(f"Expected a list, but found {shown(value)}. Put the entries in square brackets.")
    if len(value) > limits.ROWS:
        raise FieldError(f"{len(value):,} entries are more than the limit of {limits.ROWS:,}. Thin them out.")
    return tuple(value)


def _at_least(lowest: float, strictly: bool = False) -> AfterValidator:
    def check(value: float) -> float:
        if value < lowest or (strictly and value == lowest):
            raise FieldError(
                f"{shown(value)} is too low. Give a number {'above' if strictly else 'of at least'} {lowest}."
            )
        return value

    return AfterValidator(check)


def whole_number(value: Any, lowest: int, highest: int) -> int:
    number = as_number(value)
    if number != int(number) or not lowest <= number <= highest:
        raise FieldError(f"{shown(number)} is out of range. Give a whole number from {lowest:,} to {highest:,}.")
    return int(value)


Number = Annotated[float, PlainValidator(as_number)]
Positive = Annotated[Number, _at_least(0, strictly=True)]
NonNegative = Annotated[Number, _at_least(0)]
Fraction = Annotated[float, PlainValidator(as_fraction)]
Text = Annotated[str, PlainValidator(_as_text)]
Name = Annotated[str, PlainValidator(_as_name)]
Flag = Annotated[bool, PlainValidator(_as_flag)]

_T = TypeVar("_T")
if TYPE_CHECKING:
    import numpy as np

    Many = Sequence

    class OrArray(Generic[_T]):
        """Tells a type checker that a field also takes a NumPy array, though it never gives one back."""

        def __get__(self, model: object, cls: type) -> _T: ...
        def __set__(self, model: object, value: _T | np.ndarray) -> None: ...

else:
    OrArray = Annotated[_T, "or an array"]
    Many = Annotated[tuple[_T, ...], BeforeValidator(as_items)]  # any sequence goes in; a tuple is kept


class Model(BaseModel, metaclass=ModelType):
    """A value that cannot change. ``replace`` and ``with_changes`` give changed copies."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    kind: ClassVar[str] = ""  # written to the file where a field can hold one of several classes
    label: ClassVar[str] = ""  # what a page or a report calls this kind
    file_format: ClassVar[int] = 1
    namespace: ClassVar[str] = "damrisk_nb"  # where generated Python finds the class
    children: ClassVar[str] = ""  # the field whose items an address enters by name alone
    later_fields: ClassVar[tuple[str, ...]] = ()  # while unused, these leave their names to children in older addresses
    positional: ClassVar[tuple[str, ...]] = ()  # fields whose order nobody could mistake, so they need no names

    def __init__(self, /, *unnamed: Any, **data: Any) -> None:
        if unnamed and len(unnamed) <= len(self.positional):
            if twice := [name for name in self.positional[: len(unnamed)] if name in data]:
                raise TypeError(f"{type(self).__name__} was given {twice[0]} twice: by its place and by its name.")
            data.update(zip(self.positional, unnamed, strict=False))
        elif unnamed:
            names = ", ".join(f"{name}=..." for name, field in type(self).model_fields.items() if field.is_required())
            raise TypeError(f"{type(self).__name__} takes its arguments by name: {type(self).__name__}({names})")
        try:
            super().__init__(**data)
        except ValidationError as error:
            raise _translate(type(self), error, data) from None

    def model_post_init(self, _context: Any, /) -> None:
        self._check()

    def _check(self) -> None:
        """Raise FieldError where fields that are each valid do not fit together."""

    def replace(self, **fields: Any) -> Self:
        """A copy with some fields replaced.

        Parameters
        ----------
        **fields
            The new values. ``None`` restores a field's default.

        Returns
        -------
        Self
            The copy, which is checked as a new model is.

        Examples
        --------
        >>> dr.Triangular(1, 2, 3).replace(max=5)
        Triangular(min=1.0, mode=2.0, max=5.0)
        """
        values, known = {**self.__dict__, **fields}, type(self).model_fields
        for name, value in fields.items():
            if value is None and name in known and not known[name].is_required():
                del values[name]
        return type(self)(**values)

    def get(self, address: str) -> Any:
        """The part or the input at an address.

        Parameters
        ----------
        address : str
            Names, fields and rows from 1, joined by ``/``. The end of an address will do where it fits one place only,
            and ``*`` stands for any steps.

        Returns
        -------
        object
            A model, a number, some text or a tuple.

        Examples
        --------
        >>> dr.example().get("Flood/Overtopping").name
        'Overtopping'
        """
        return addresses.get(self, self.full_address(address))

    def with_changes(self, changes: Mapping[str, Any]) -> Self:
        """A copy with the value at each address replaced.

        Parameters
        ----------
        changes : dict
            The new value at each address, as `get` takes addresses. ``None`` removes an item or restores a default.

        Returns
        -------
        Self
            The copy. The changes are checked together, so weights or bounds can move at once.

        Examples
        --------
        >>> wetter = dr.example().with_changes({"Flood/hazard/factor": 2})
        >>> wetter.get("Flood/hazard/factor")
        2.0
        """
        return addresses.with_changes(self, short_addresses.in_full(self, changes))

    def full_address(self, address: str) -> str:
        """The full address that a short one stands for. Alternatives, sliders and sensitivities need it.

        Parameters
        ----------
        address : str
            Names, fields and rows from 1, joined by ``/``. The end of an address will do where it fits one place only,
            and ``*`` stands for any steps.

        Returns
        -------
        str

        Examples
        --------
        >>> dr.example().full_address("Overtopping/consequence")
        'Flood/Overtopping/consequence'
        """
        return short_addresses.full_address(self, address)

    def stated_fields(self) -> dict[str, Any]:
        """The fields that differ from their defaults, the name first."""
        fields = type(self).model_fields
        stated = {name: value for name, value in self.__dict__.items() if value != fields[name].default}
        return dict(sorted(stated.items(), key=lambda item: _FIELD_ORDER.get(item[0], 0)))

    def to_data(self) -> dict[str, Any]:
        """The model as a study file holds it, without the fields that are at their defaults.

        Returns
        -------
        dict
            Of dictionaries, lists, numbers and text.

        Examples
        --------
        >>> dr.Uniform(1, 2).to_data()
        {'kind': 'uniform', 'min': 1, 'max': 2}
        """
        data = {name: plain(value) for name, value in self.stated_fields().items()}
        return {"kind": self.kind, **data} if self.kind else data

    @classmethod
    def from_data(cls, data: Any) -> Self:
        """The model that `to_data` or a file describes.

        Parameters
        ----------
        data : dict
            Its fields. An unknown key is an error.

        Returns
        -------
        Self

        Examples
        --------
        >>> dr.Uniform.from_data({"min": 1, "max": 2})
        Uniform(min=1.0, max=2.0)
        """
        if not isinstance(data, dict):
            raise InputError(f"Expected an object in curly brackets, but found {shown(data)}.")
        _check_nesting(data)
        fields = dict(data)
        version = fields.pop("format", cls.file_format)
        if type(version) is int and version > cls.file_format:
            raise InputError(
                f"This file has format {shown(version)}, from a newer damrisk-nb; this one reads format "
                f"{cls.file_format}. Upgrade damrisk-nb to open it."
            )
        if isinstance(version, bool) or version not in range(1, cls.file_format + 1):
            raise FieldError(f"{shown(version)} is not a format number. Write {cls.file_format}.", ("format",))
        if cls.kind and fields.pop("kind", cls.kind) != cls.kind:
            raise FieldError(f'Expected "{cls.kind}", but found {shown(data["kind"])}.', ("kind",))
        return cls(**fields)

    def to_json(self) -> str:
        """The text of a file that holds this model.

        Returns
        -------
        str

        Examples
        --------
        >>> print(dr.Uniform(1, 2).to_json().strip())
        {"format": 1, "kind": "uniform", "min": 1, "max": 2}
        """
        return writing.json_text({"format": self.file_format, **self.to_data()}) + "\n"

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The model in a file's text. The text is data only: nothing in it is executed.

        Parameters
        ----------
        text : str
            JSON, as `to_json` writes it.

        Returns
        -------
        Self

        Examples
        --------
        >>> dr.Study.from_json(dr.example().to_json()) == dr.example()
        True
        """
        return cls.from_data(_parse_json(text))

    def to_python(self) -> str:
        """A script that builds an equal model.

        Returns
        -------
        str

        Examples
        --------
        >>> dr.Uniform(1, 2).to_python().splitlines()[-1]
        'uniform = dr.Uniform(min=1, max=2)'
        """
        return writing.python_script(self)

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        yield from self.stated_fields().items()

    def __repr__(self) -> str:
        return short_repr(type(self).__name__, self.stated_fields())

    __str__ = __repr__

    def __dir__(self) -> list[str]:
        return own_names(super().__dir__(), self.__dict__)

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, str]:
        """How a notebook shows it. The drawing is done by the top layer, which is found by name."""
        return import_module("damrisk_nb.display").mime_bundle(self)


def register_kind(kinds: dict[str, Any], cls: type[Model]) -> None:
    """Let files name a class by its kind. A subclass never takes over a kind that is already known."""
    if cls.kind:
        kinds.setdefault(cls.kind, cls)


_FIELD_ORDER = {"name": -1, "axis": 1, "factor": 1, "shift": 1, "link": 1, "notes": 2, "branches": 3, "modes": 3}


def plain(value: Any) -> Any:
    """A field's value as JSON data."""
    if isinstance(value, Model):
        return value.to_data()
    if isinstance(value, Mapping):
        return {_as_text(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return _as_text(value)
    number = value if isinstance(value, int) and abs(value) < 2**64 else as_number(value)
    return int(number) if number == int(number) and abs(number) < 1e15 else number


@contextmanager
def inside(owner: Model, *path: str | int) -> Iterator[None]:
    """Place any FieldError of the block under a field of the owner."""
    try:
        yield
    except FieldError as error:
        raise under(error, owner.__dict__, path) from None


def check_names(owner: Model, field: str) -> None:
    """Names are addresses, so siblings may not share one."""
    seen = set()
    for item in getattr(owner, field):
        if item.name in seen:
            raise FieldError(f"Two are named {shown(item.name)}. Give each its own name.", (field,))
        if item.name:
            seen.add(item.name)


def _translate(cls: type[Model], error: ValidationError, data: dict[str, Any]) -> FieldError:
    # A misspelt key also leaves a field missing; the spelling is the cause.
    first = min(error.errors(), key=lambda entry: entry["type"] != "extra_forbidden")
    path, kind, value, context = first["loc"], first["type"], first["input"], first.get("ctx", {})
    if kind == "extra_forbidden":
        return FieldError(f"The key {shown(path[-1])} is not known here. {suggest(path[-1], cls.model_fields)}")
    if kind == "missing":
        return FieldError(f'"{path[-1]}" is missing. Add it.')
    cause = context.get("error")
    if not isinstance(cause, FieldError):
        if kind == "literal_error":
            reason = f"{shown(value)} is not known. {suggest(value, context['expected'].split(chr(39))[1::2])}"
        elif kind == "model_type":
            reason = f"Expected a {context['class_name']} (an object in curly brackets), but found {shown(value)}."
        else:
            reason = str(cause) if cause else f"{first['msg']}, but it is {shown(value)}."
        cause = FieldError(reason)
    return under(cause, data, path)


def _parse_json(text: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for key, value in pairs:
            if key in data:
                raise InputError(f"The key {shown(key)} appears twice in one object. Keep one of them.")
            data[key] = value
        return data

    if not text.strip():
        raise InputError("The file is empty. Choose a saved file.")
    try:
        return json.loads(text, object_pairs_hook=unique, parse_int=lambda s: int(s) if len(s) < 20 else float(s))
    except json.JSONDecodeError as error:
        near = " ".join(text[max(error.pos - 25, 0) : error.pos + 25].split())
        raise InputError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON ({error.msg.lower()}), near {near!a}. "
            "Check the commas, straight quotes and brackets there."
        ) from None
    except RecursionError:
        raise _too_deep() from None


def _check_nesting(data: Any) -> None:
    level = [data]
    for _ in range(limits.NESTING):
        level = [
            item
            for holder in level
            for item in (holder.values() if isinstance(holder, dict) else holder)
            if isinstance(item, dict | list)
        ]
        if not level:
            return
    raise _too_deep()


def _too_deep() -> InputError:
    return InputError(f"The file nests too deeply. A tree may be {limits.TREE_DEPTH} nodes deep; split a deeper one.")
