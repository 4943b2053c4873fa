"""Arithmetic typed as text. It is parsed into a tree of known operations, and never executed as Python."""

import ast
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from . import limits
from .errors import FieldError, shown, suggest

LOAD = "load"
CONSTANTS = {"pi": np.pi}
FUNCTIONS: dict[str, Any] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "atan": np.arctan,
    "radians": np.radians,
    "min": np.minimum,
    "max": np.maximum,
}
_OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_ALLOWED = f"Use numbers, names, + - * / **, brackets, and the functions {', '.join(FUNCTIONS)}."

Term = Callable[[Mapping[str, Any]], Any]


@dataclass(frozen=True)
class Expression:
    """A parsed expression, and the names that it needs values for."""

    term: Term
    names: frozenset[str]

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        """Its value, for numbers or arrays. It is NaN or infinite where the arithmetic is undefined."""
        with np.errstate(all="ignore"):
            return self.term(values)


@lru_cache(maxsize=512)
def parse(text: str) -> Expression:
    """Raise FieldError for anything but arithmetic."""
    if len(text) > limits.EXPRESSION_LENGTH:
        raise FieldError(f"It is longer than {limits.EXPRESSION_LENGTH:,} characters. Move a part into a variable.")
    text = " ".join(text.split())
    if not text:
        raise FieldError('It is empty. Write one such as "capacity - load".')
    if "^" in text:
        raise FieldError('"^" is not known here. Write a power with **, as in "load ** 1.5".')
    if odd := re.search(r"[^\w .,+\-*/()]", text):
        raise FieldError(f"{shown(odd[0])} is not arithmetic, in {shown(text)}. {_ALLOWED}")
    if np.cumsum([(each == "(") - (each == ")") for each in text]).max() > limits.EXPRESSION_DEPTH:
        raise _too_deep()
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval")
    except SyntaxError as error:
        raise FieldError(
            f"{shown(text)} cannot be read at character {error.offset or len(text)}. Check the brackets, and write "
            "every product with *."
        ) from None
    except (RecursionError, MemoryError):
        raise _too_deep() from None
    return _compile(tree.body, text, 0)


def _compile(node: ast.expr, text: str, depth: int) -> Expression:
    if depth > limits.EXPRESSION_DEPTH:
        raise _too_deep()
    source = shown(ast.get_source_segment(text, node))
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return _constant(number, source)
        case ast.Name(id=name):
            if name in FUNCTIONS:
                raise FieldError(f'{source} is a function. Give it a value in brackets, as in "{name}(load)".')
            if name in CONSTANTS:
                return _constant(CONSTANTS[name], source)
            return Expression(lambda values: values[name], frozenset([name]))
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            operation, operands = _OPERATORS[type(sign)], [operand]
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            operation, operands = _OPERATORS[type(operator)], [left, right]
        case ast.Call(func=ast.Name(id=name), args=operands, keywords=[]):
            if name not in FUNCTIONS:
                raise FieldError(f"{shown(name)} is not a function that can be used. {suggest(name, FUNCTIONS)}")
            operation = FUNCTIONS[name]
            if min(len(operands), 2) != operation.nin:
                raise FieldError(f"{source} needs {'one value' if operation.nin == 1 else 'two values or more'}.")
        case _:
            raise FieldError(f"{source} is not arithmetic. {_ALLOWED}")
    parts = [_compile(operand, text, depth + 1) for operand in operands]

    def term(values: Mapping[str, Any]) -> Any:
        found = [part.term(values) for part in parts]
        return operation(*found) if len(found) == 1 else reduce(operation, found)

    whole = Expression(term, frozenset().union(*(part.names for part in parts)))
    return whole if whole.names else _constant(whole.evaluate({}), source)


def _constant(number: float, source: str) -> Expression:
    if not abs(number) <= 1e100:
        raise FieldError(f"{source} is undefined or too large. Keep every number below 1E+100.")
    value = np.float64(number)
    return Expression(lambda _: value, frozenset())


def _too_deep() -> FieldError:
    return FieldError(f"It nests more than {limits.EXPRESSION_DEPTH} operations deep. Move a part into a variable.")
