"""Views that edit or explain a model. Each holds the current model in an observable ``value``.

A widget's code is imported when it is first named, so that a page loads only what it shows.
"""

from typing import TYPE_CHECKING

from ..lazy import lazy_names

if TYPE_CHECKING:
    from .base import served_study as served_study
    from .briefing import Briefing as Briefing
    from .elicitation import Elicitation as Elicitation
    from .elicitation import Participant as Participant
    from .hill import HillWorksheet as HillWorksheet
    from .portfolio import Portfolio as Portfolio
    from .screening import Screening as Screening
    from .sensitivity import SensitivitySliders as SensitivitySliders
    from .study import StudyBuilder as StudyBuilder
    from .tree import EventTreeBuilder as EventTreeBuilder
    from .tree import TreeDiagram as TreeDiagram
    from .verification import Scoreboard as Scoreboard
    from .verification import VerificationTest as VerificationTest
    from .workbench import CurrentStudy as CurrentStudy
    from .workbench import Workbench as Workbench

_HOMES = {
    "Briefing": "briefing",
    "CurrentStudy": "workbench",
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
    "Workbench": "workbench",
    "served_study": "base",
}

__all__ = list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
