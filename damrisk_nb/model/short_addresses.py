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
    for address, value in changes.items():
        try:
            path_for_change(model, address, value)
        except InputError:
            return advice_in_full(model, address, "An alternative")
    return ""


def advice_in_full(model: Any, address: str, taker: str) -> str:
    """A sentence with the full address that was probably meant, for a taker of full addresses only. It may be empty."""
    try:
        meant = full_address(model, address)
    except InputError:
        meant = _with_skipped_steps(model, address)
    return f' {taker} needs the full address, "{meant}".' if meant not in ("", address) else ""


def _with_skipped_steps(model: Any, address: str) -> str:
    """The one shortest address that has these steps in order, and ends with the last of them. It may be empty."""
    steps = [step for step in split(address) if step != "*"] if isinstance(address, str) else []
    found: list[tuple[int, str]] = []
    for each, _ in walk(model):
        its_steps = split(each)
        remaining = iter(its_steps)
        if steps and its_steps[-1:] == steps[-1:] and all(step in remaining for step in steps):
            found.append((len(its_steps), each))
    found.sort()
    return found[0][1] if found and (len(found) == 1 or found[0][0] < found[1][0]) else ""


def _no_match(model: Any, short: str, error: InputError) -> InputError:
    """Why a short address fits nowhere. `error` is what it gave when it was read as a full one."""
    if meant := _with_skipped_steps(model, short):
        return InputError(f'The address "{short}" leads nowhere. Did you mean "{meant}"?')
    steps = split(short)
    starts = [each for each, _ in walk(model) if split(each)[-1:] == steps[:1]]
    if len(starts) == 1 and "*" not in steps:  # the first step is sound, so a later one is at fault
        try:
            path_of(model, join(starts[0], *steps[1:]))
        except InputError as later:
            return later
    return error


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
        raise _no_match(model, short, otherwise) from None
    if len(found) > 1:
        listed = ", ".join(f'"{each}"' for each in found[:_LISTED]) + ", ..." * (len(found) > _LISTED)
        raise InputError(f'The address "{short}" fits {len(found):,} places: {listed}. Give more of it.') from None
    return found[0]
