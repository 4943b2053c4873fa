"""Views that edit or explain a model. Each holds the current model in an observable ``value``.

A widget's code is imported when it is first named, so that a page loads only what it shows.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "Briefing": "briefing",
    "Elicitation": "elicitation",
    "EventTreeBuilder": "tree",
    "HillWorksheet": "hill",
    "Participant": "elicitation",
    "Portfolio": "portfolio",
    "Scoreboard": "verification",
    "Screening": "screening",
    "SensitivitySliders": "sensitivity",
    "StudyBuilder": "study",
    "VerificationTest": "verification",
    "TreeDiagram": "tree",
    "served_study": "base",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
