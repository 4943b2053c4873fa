"""Whether a function can serve as a hazard, a transform, a response or a consequence."""

from .addresses import Path as Path
from .base import inside
from .errors import FieldError
from .functions import FUNCTIONS, FunctionOrValue, LoadFunction, check_ordinate
from .functions import Role as Role
from .functions import nested as nested


def kinds_for(role: Role) -> dict[str, type[LoadFunction]]:
    """The kinds of function that can play a role."""
    return {kind: cls for kind, cls in FUNCTIONS.items() if role in cls.roles}


def check_role(function: FunctionOrValue, role: Role) -> None:
    """Raise FieldError where a function cannot play the role."""
    if not isinstance(function, LoadFunction):
        if role == "hazard":
            raise FieldError(
                'A hazard is a function, not a value. Use "parametric" for the distribution of the annual peak, or '
                '"loads" for one load with its annual probability.'
            )
        check_ordinate(function, role, ())
        return
    if role not in function.roles:
        raise FieldError(f'A {role} cannot be of kind "{function.kind}". Use one of: {", ".join(kinds_for(role))}.')
    if role == "hazard" and function.axis:
        raise FieldError("A hazard is read on the load itself. Remove the axis.", ("axis",))
    for path, part, part_role in function.parts(role):
        with inside(function, *path):
            check_role(part, part_role)
    function.check_as(role)
