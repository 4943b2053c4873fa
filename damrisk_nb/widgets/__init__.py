"""Views that edit or explain a model. Each holds the current model in an observable ``value``.

A widget's code is imported when it is first named, so that a page loads only what it shows.
"""

from ..lazy import lazy_names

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
__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
