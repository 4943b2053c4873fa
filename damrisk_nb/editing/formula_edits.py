"""Edits of the variables of a formula or a limit state."""

import re
from collections.abc import Sequence
from typing import Any

from damrisk_nb.model.components import is_placeholder
from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.expressions import LOAD, parse
from damrisk_nb.model.formulas import Arithmetic

from .placeholders import marked
from .tracing import sources

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


def missing_variables(function: Arithmetic, expression: str) -> list[str]:
    """The names in an expression that the function has no variable for, in the order in which they are written."""
    unknown = parse(expression).names - {LOAD, *function.variables}
    return sorted(unknown, key=expression.find)


def with_expression(function: Arithmetic, expression: str) -> Arithmetic:
    """Each new name becomes a variable with the invented value of 1. A starter's one variable goes if it is unused."""
    if not (missing := missing_variables(function, expression)):
        return function.replace(expression=expression)
    unused = (
        is_placeholder(function)
        and len(function.variables) == 1
        and not parse(expression).names & {*function.variables}
    )
    variables = {**({} if unused else function.variables), **dict.fromkeys(missing, 1)}
    return marked(function.replace(expression=expression, variables=variables))


def with_variables(function: Arithmetic, names: Sequence[str], values: Sequence[Any]) -> Arithmetic:
    """The function with these variables. None keeps a variable's value, and the expression follows a new name."""
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two are named {shown(twice[0])}. Give each its own name.")
    old = tuple(function.variables)
    was = [None if row is None else old[row] for row in sources(old, tuple(names))]
    renamed = {before: name for before, name in zip(was, names, strict=True) if before}
    for name in parse(function.expression).names.intersection(old) - renamed.keys():
        raise InputError(f"The expression still uses {shown(name)}. Take it out of the expression first.")
    variables = {
        name: function.variables.get(before or "", 1) if value is None else value
        for name, before, value in zip(names, was, values, strict=True)
    }
    function.replace(expression=LOAD, variables=variables)  # so that a bad name is refused as a name
    expression = _NAME.sub(lambda word: renamed.get(word[0], word[0]), function.expression)
    return function.replace(expression=expression, variables=variables)
