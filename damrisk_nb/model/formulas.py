"""Functions given as arithmetic: formulas, and limit states (Best Practices, chapter I-5, System Response)."""

import keyword
import unicodedata
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from . import limits
from .addresses import Named
from .base import Text, inside
from .errors import FieldError, shown, suggest, under
from .expressions import CONSTANTS, FUNCTIONS, LOAD, parse
from .functions import FunctionOrValue, LoadFunction, Parts, Role, as_function, nested


def _as_variables(value: Any) -> Named:
    if not isinstance(value, Mapping):
        raise FieldError(f'Expected names with their values, as in {{"slope": 0.5}}, but found {shown(value)}.')
    if len(value) > limits.VARIABLES:
        raise FieldError(f"{len(value):,} variables are more than the limit of {limits.VARIABLES}. Combine some.")
    variables = {}
    for name, given in value.items():
        if not isinstance(name, str) or not name.isidentifier() or unicodedata.normalize("NFKC", name) != name:
            raise FieldError(f"{shown(name)} cannot name a variable. Start with a letter, and use no spaces or signs.")
        if name in (LOAD, *CONSTANTS, *FUNCTIONS) or keyword.iskeyword(name):
            raise FieldError(f"{shown(name)} already has a meaning in an expression. Choose another name.")
        try:
            variables[name] = as_function(given)
        except FieldError as error:
            raise under(error, {}, (name,)) from None
    return Named(variables)


class Arithmetic(LoadFunction):
    """An ``expression`` in ``load`` and named ``variables``. Each variable is a value, or a function on any axis."""

    expression: Text
    variables: Annotated[Mapping[str, FunctionOrValue], PlainValidator(_as_variables)] = Named()

    def _check(self) -> None:
        with inside(self, "expression"):
            known = [LOAD, *self.variables]
            for name in sorted(parse(self.expression).names.difference(known)):
                raise FieldError(f"{shown(name)} is not one of the variables. {suggest(name, known)} Or add it.")

    def parts(self, role: Role) -> Parts:
        for name, variable in self.variables.items():
            yield ("variables", name), variable, "transform"


class Formula(Arithmetic):
    """The value of an expression. Its distributions are knowledge: each is drawn once in a realization."""

    kind = "formula"
    label = "Formula"
    roles = ("transform", "response", "consequence")


class LimitState(Arithmetic):
    """The probability that an expression, such as capacity less demand, is at most 0.

    Its distributions are independent, and are integrated into the response.
    """

    kind = "limit_state"
    label = "Limit state"
    roles = ("response",)

    def check_as(self, role: Role) -> None:
        for path, part, _ in nested(self, role):
            if isinstance(part, LoadFunction) and part.link:
                reason = "A limit state's distributions are integrated, so they share no percentile. Remove the link."
                raise under(FieldError(reason), self.__dict__, path)
