"""Editors for one value and one function, shared by the builders. Not part of the public contract."""

from .form import Context, Form, Slot
from .function import FunctionEditor
from .notation import describe, parse_value, value_text
from .value import ValueEditor

__all__ = ["Context", "Form", "FunctionEditor", "Slot", "ValueEditor", "describe", "parse_value", "value_text"]
