"""The facilitator's page and a participant's. Each is imported when named, so that a phone's page loads less."""

from importlib import import_module
from typing import Any

_HOMES = {"Elicitation": "facilitator", "Participant": "participant"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
