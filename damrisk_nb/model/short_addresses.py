"""Short addresses, for typing: the end of a full address, in which ``*`` stands for any steps."""

import re
from collections.abc import Mapping
from typing import Any

from .addresses import is_constant_loss, join, path_for_change, path_of, split, walk
from .errors import InputError

_ANY_STEPS = "(?:/[0-9]+)*"
_LISTED = 4
_MOST_WILDCARDS = 4


def full_address(model: Any, address: str) -> str:
    """The one address in the model that a short one fits. A full address is given back as it is."""
    try:
        path_of(model, address)
    except InputError as error:
        return _only_match(model, address, error)
    return address


def in_full(model: Any, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The same changes, each under its full address."""
    found: dict[str, Any] = {}
    for address, value in changes.items():
        try:
            path_for_change(model, address, value)
        except InputError as error:
            address = _only_match(model, address, error)
        if address in found:
            raise InputError(f'Two of the changes are to "{address}". Keep one of them.')
        found[address] = value
    return found


def advice_on(model: Any, changes: Mapping[str, Any]) -> str:
    """What to write for a short address in stored changes, where it could come to mean another place."""
    try:
        meant = [address for address in in_full(model, changes) if address not in changes]
    except InputError:
        return ""
    return f' An alternative needs the full address, "{meant[0]}".' if meant else ""


def _only_match(model: Any, short: str, otherwise: InputError) -> str:
    steps = split(short)
    if steps.count("*") > _MOST_WILDCARDS:
        raise InputError(f'The address "{short}" has too many wildcards. Use at most {_MOST_WILDCARDS}.') from None
    # Each step is written as a number, so that no character in a name can upset the pattern.
    codes = {step: f"/{number}" for number, step in enumerate(steps, 1)}
    pattern = re.compile("".join(_ANY_STEPS if step == "*" else codes[step] + r"\b" for step in steps) + "$")
    known = [address for address, _ in walk(model)]
    if steps[-1] == "factor":
        known += [
            join(address, "factor")
            for address, value in walk(model)
            if address.endswith(("consequence", "non_failure", "function"))
            and is_constant_loss(value, path_of(model, address))
        ]
    found = [each for each in known if pattern.search("".join(codes.get(step, "/0") for step in split(each)))]
    if not found:
        raise otherwise from None
    if len(found) > 1:
        listed = ", ".join(f'"{each}"' for each in found[:_LISTED]) + ", ..." * (len(found) > _LISTED)
        raise InputError(f'The address "{short}" fits {len(found):,} places: {listed}. Give more of it.') from None
    return found[0]
