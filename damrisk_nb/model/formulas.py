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
    """The value of an expression. Its distributions are knowledge: each is drawn once in a realization.

    Parameters
    ----------
    expression : str
        Arithmetic in ``load`` and the variables, with ``+ - * / **``, ``pi``, and the functions abs, sqrt, exp, ln, log
        (which is natural too), log10, sin, cos, tan, atan, radians, min and max. Angles are in radians.
    variables : dict, optional
        A number, a distribution or a function for each name. Their units are yours to keep consistent.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    axis : str, optional
        The transform or continuous state that the function reads in place of the load.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.
    link : str, optional
        Functions and branches that have the same link are drawn at the same percentile.

    Examples
    --------
    >>> flow = dr.Formula(expression="c * max(load - 120, 0) ** 1.5", variables={"c": 300})
    >>> dr.evaluate(flow, "transform", [124]).round(6).tolist()
    [2400.0]
    """

    kind = "formula"
    label = "Formula"
    roles = ("transform", "response", "consequence")


class LimitState(Arithmetic):
    """The probability that an expression, such as capacity less demand, is at most 0.

    Its distributions are independent, and are integrated into the response.

    Parameters
    ----------
    expression : str
        Arithmetic in ``load`` and the variables, with ``+ - * / **``, ``pi``, and the functions abs, sqrt, exp, ln, log
        (which is natural too), log10, sin, cos, tan, atan, radians, min and max. Angles are in radians.
    variables : dict, optional
        A number, a distribution or a function for each name. Their units are yours to keep consistent.
    name, notes : str, optional
        A name can stand in addresses, and the notes give the source or the reasons.
    axis : str, optional
        The transform or continuous state that the function reads in place of the load.
    factor, shift : float, optional
        The function is multiplied by the factor, and moved along its axis by the shift, in the unit of that axis.

    References
    ----------
    Best Practices in Dam and Levee Safety Risk Analysis, chapter I-5, Event Trees.

    Examples
    --------
    >>> sliding = dr.LimitState(expression="strength - load", variables={"strength": dr.Normal(120, 5)})
    >>> dr.evaluate(sliding, "response", [120]).round(6).tolist()
    [0.5]
    """

    kind = "limit_state"
    label = "Limit state"
    roles = ("response",)

    def check_as(self, role: Role) -> None:
        for path, part, _ in nested(self, role):
            if isinstance(part, LoadFunction) and part.link:
                reason = "A limit state's distributions are integrated, so they share no percentile. Remove the link."
                raise under(FieldError(reason), self.__dict__, path)
