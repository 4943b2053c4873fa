"""Editors for one value and one function, shared by the builders. Not part of the public contract."""

from .form import Form, Slot
from .function import FunctionEditor
from .value import ValueEditor

__all__ = ["Form", "FunctionEditor", "Slot", "ValueEditor"]
